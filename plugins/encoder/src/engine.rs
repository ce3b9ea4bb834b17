//! Encodes each input channel as a plane wave.

use std::ops::Range;

use glam::Vec3;
use periphon_dsp::block::Block;
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::glide::{AUTOMATION_GLIDE_S, Glide, Turn};
use periphon_dsp::harmonics::{DIRECTIONS, cap_weights};
use periphon_dsp::mix::{Matrix, Motion, MovingMatrix};
use periphon_dsp::order::{self, MAX_ORDER, Order};
use periphon_dsp::speakers::Standard;
use periphon_dsp::sphere::{direction, orientation};
use periphon_dsp::{Isa, gain_from_db};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    Mono,
    Stereo,
    Bed(Standard),
}

pub(crate) const INPUTS: [(&str, Input); 6] = [
    ("Mono", Input::Mono),
    ("Stereo", Input::Stereo),
    ("Quad", Input::Bed(Standard::Quad)),
    ("5.1", Input::Bed(Standard::Surround5_1)),
    ("7.1", Input::Bed(Standard::Surround7_1)),
    ("7.1.4", Input::Bed(Standard::Surround7_1_4)),
];

impl Input {
    pub fn channels(self) -> usize {
        match self {
            Self::Mono => 1,
            Self::Stereo => 2,
            Self::Bed(bed) => bed.places().len(),
        }
    }

    /// The input that usually has so many channels.
    pub fn with_channels(count: usize) -> Option<Self> {
        INPUTS.iter().map(|input| input.1).find(|input| input.channels() == count)
    }

    /// Where a channel lies when the source faces the front; zero for low-frequency effects.
    fn direction(self, channel: usize, width_deg: f32) -> Vec3 {
        match self {
            Self::Mono => Vec3::X,
            Self::Stereo => direction([0.5, -0.5][channel] * width_deg, 0.0),
            Self::Bed(bed) => {
                bed.places()[channel].map_or(Vec3::ZERO, |place| direction(place.0, place.1))
            }
        }
    }
}

/// The room around the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    /// A free field.
    Off,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub order: Order,
    pub input: Input,
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    pub distance_m: f32,
    pub roll_deg: f32,
    /// The angle between a stereo source's channels.
    pub width_deg: f32,
    /// The opening of the cap over which each channel is spread.
    pub size_deg: f32,
    pub gain_db: f32,
    pub room: Room,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            order: Order::Auto,
            input: Input::Mono,
            azimuth_deg: 0.0,
            elevation_deg: 0.0,
            distance_m: 1.0,
            roll_deg: 0.0,
            width_deg: 60.0,
            size_deg: 0.0,
            gain_db: 0.0,
            room: Room::Off,
        }
    }
}

pub struct EncoderEngine {
    source: Source,
    matrix: MovingMatrix,
}

/// The settings as they glide.
struct Source {
    isa: Isa,
    facing: Turn,
    width_deg: Glide<1>,
    order_gains: Glide<{ MAX_ORDER + 1 }>,
    /// The share of each of [`INPUTS`], so that a change of input is a crossfade.
    inputs: Glide<{ INPUTS.len() }>,
}

impl Source {
    fn fill(&self, progress: f32, matrix: &mut Matrix) {
        let (facing, [width_deg]) = (self.facing.at(progress), self.width_deg.at(progress));
        let gains = self.order_gains.at(progress);
        matrix.clear();
        for ((_, input), share) in INPUTS.into_iter().zip(self.inputs.at(progress)) {
            if share != 0.0 {
                let mut directions = [Vec3::ZERO; DIRECTIONS];
                let directions = &mut directions[..input.channels()];
                for (channel, direction) in directions.iter_mut().enumerate() {
                    *direction = facing * input.direction(channel, width_deg);
                }
                let shared = gains.map(|gain| gain * share);
                matrix.add_sources(self.isa, directions, &shared[..=order::highest_open(&gains)]);
            }
        }
    }
}

impl Engine for EncoderEngine {
    type Settings = Settings;

    fn new(setup: &Setup, _: &Settings) -> Self {
        let source = Source {
            isa: setup.isa,
            facing: Turn::new(setup, AUTOMATION_GLIDE_S),
            width_deg: Glide::new(setup, AUTOMATION_GLIDE_S),
            order_gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            inputs: Glide::new(setup, AUTOMATION_GLIDE_S),
        };
        Self { source, matrix: MovingMatrix::new(setup.isa) }
    }

    fn tail_s(_: &Settings) -> f32 {
        0.0
    }

    fn inputs_used(&self) -> usize {
        self.matrix.inputs()
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        let order = settings.order.limit(cue.outputs);
        let gain = gain_from_db(settings.gain_db) / settings.distance_m;
        let (open, spread) = (order::gate(order), cap_weights(settings.size_deg));
        // A positive pitch tips the front down.
        let facing = orientation(settings.azimuth_deg, -settings.elevation_deg, settings.roll_deg);

        let source = &mut self.source;
        source.facing.expect_calls_of(cue.call_frames);
        source.order_gains.expect_calls_of(cue.call_frames);
        let moving = source.facing.update(facing, cue.jump)
            | source.width_deg.update([settings.width_deg], cue.jump)
            | source
                .order_gains
                .update(std::array::from_fn(|n| gain * open[n] * spread[n]), cue.jump)
            | source
                .inputs
                .update(INPUTS.map(|input| f32::from(input.1 == settings.input)), cue.jump);
        let [[was_wide], [wide]] = source.width_deg.ends();
        let step_rad = source.facing.step_rad() + (wide - was_wide).abs().to_radians() / 2.0;
        let motion = Motion::of(moving, step_rad, order);
        self.matrix.update(motion, cue.jump, |progress, matrix| source.fill(progress, matrix));
    }

    fn process(&mut self, input: &Block, output: &mut Block, _: Range<usize>) {
        self.matrix.apply(input, output);
    }
}
