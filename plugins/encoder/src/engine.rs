//! Encodes each input channel as a plane wave.

use std::ops::Range;

use glam::Vec3;
use periphon_dsp::Isa;
use periphon_dsp::block::Block;
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::glide::{AUTOMATION_GLIDE_S, Glide};
use periphon_dsp::harmonics::cap_weights;
use periphon_dsp::mix::{Motion, MovingMatrix};
use periphon_dsp::order::{self, MAX_ORDER, Order};
use periphon_dsp::shelf::Shelf;
use periphon_dsp::source::{MAX_SOURCE_CHANNELS, Placement, Source};

/// The room around the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Room {
    /// A free field.
    #[default]
    Off,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub order: Order,
    pub placement: Placement,
    pub room: Room,
}

pub struct EncoderEngine {
    isa: Isa,
    source: Source,
    open_orders: Glide<{ MAX_ORDER + 1 }>,
    matrix: MovingMatrix,
}

impl Engine for EncoderEngine {
    type Settings = Settings;
    type Assets = ();

    fn new(setup: &Setup, _: &Settings, _: &Shelf<()>) -> Self {
        let open_orders = Glide::new(setup, AUTOMATION_GLIDE_S);
        Self {
            isa: setup.isa,
            source: Source::new(setup),
            open_orders,
            matrix: MovingMatrix::default(),
        }
    }

    fn tail_s(&self, _: &Settings) -> f32 {
        0.0
    }

    fn inputs_used(&self) -> usize {
        self.source.channels()
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        let order = settings.order.limit(cue.outputs);
        self.source.update(&settings.placement, cue);
        let moving =
            self.open_orders.update(order::gate(order), cue.jump) || self.source.is_moving();
        self.matrix.update(
            Motion::of(moving, self.source.step_rad(), order),
            cue.jump,
            |progress, matrix| {
                let (pose, open) = (self.source.at(progress), self.open_orders.at(progress));
                let spread = cap_weights(pose.size_deg);
                matrix.clear();
                for (input, gain) in pose.inputs() {
                    let mut directions = [Vec3::ZERO; MAX_SOURCE_CHANNELS];
                    directions
                        .iter_mut()
                        .zip(pose.directions(input))
                        .for_each(|(slot, direction)| *slot = direction);
                    let gains: [f32; MAX_ORDER + 1] =
                        std::array::from_fn(|n| gain * open[n] * spread[n]);
                    matrix.add_sources(
                        self.isa,
                        &directions[..input.channels()],
                        &gains[..=order::highest_open(&open)],
                    );
                }
            },
        );
    }

    fn process(&mut self, input: &Block, output: &mut Block, _: Range<usize>) {
        self.matrix.apply(self.isa, input, output);
    }
}
