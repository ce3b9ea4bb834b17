//! A short room around the virtual speakers, which helps to move them out of the head.

use glam::Vec3;
use periphon_dsp::binaural::{Decoding, Ears};
use periphon_dsp::block::{Block, Row};
use periphon_dsp::engine::Setup;
use periphon_dsp::fdn::{Character, Fdn, tilted_decay_s};
use periphon_dsp::glide::{AUTOMATION_GLIDE_S, Glide};
use periphon_dsp::mix::{Motion, MovingMatrix};
use periphon_dsp::relay::Stage;
use periphon_dsp::{Isa, gain_from_db};

use crate::downmix::Matching;
use crate::engine::Control;

const SIZE_M: f32 = 5.0;
const HIGH_MULTIPLIER: f32 = 0.7;

pub struct Ambience {
    isa: Isa,
    /// Encodes the sources at first order.
    sends: MovingMatrix,
    fdn: Fdn,
    decoding: Decoding,
    /// The direct sound's and the room's, which together keep the level.
    gains: Glide<2>,
    blocks: [Block; 2],
    has_tail: bool,
    decay_s: f32,
}

impl Ambience {
    pub fn design(setup: &Setup, ears: &Ears) -> Self {
        Self {
            isa: setup.isa,
            sends: MovingMatrix::default(),
            fdn: Fdn::new(setup),
            decoding: Decoding::design(setup, ears, 1),
            gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            blocks: Default::default(),
            has_tail: false,
            decay_s: 1.0,
        }
    }

    pub fn update(
        &mut self,
        Control { source, settings }: &Control,
        matching: &Matching,
        jump: bool,
    ) {
        self.decay_s = settings.ambience_decay_s;
        let decay_s = tilted_decay_s(self.decay_s, 1.0, HIGH_MULTIPLIER);
        let character = Character {
            decay_s,
            size_m: SIZE_M,
            pre_delay_s: 0.0,
            diffusion: 1.0,
            modulation: 0.0,
            freeze: false,
        };
        self.fdn.update(&character, jump);
        let level = gain_from_db(settings.ambience_level_db);
        self.gains.update([1.0, level].map(|gain| gain / level.hypot(1.0)), jump);
        self.sends.update(
            Motion::of(source.is_moving(), source.step_rad(), 1),
            jump,
            |progress, matrix| {
                let pose = source.at(progress);
                matrix.clear();
                for (input, gain) in pose.inputs() {
                    // A room is as loud wherever the source stands in it.
                    let gain = gain * pose.distance_m * matching.gains(input)[0];
                    for (channel, Vec3 { x, y, z }) in pose.directions(input).enumerate() {
                        matrix.add_column(
                            channel,
                            &[f32::from([x, y, z] != [0.0; 3]), y, z, x],
                            gain,
                        );
                    }
                }
            },
        );
    }

    /// Adds the room to the direct sound in `output`.
    pub fn process(&mut self, input: &Block, output: &mut Block, complete: bool) {
        if !self.has_tail {
            self.fdn.sound();
        }
        self.has_tail = !complete;
        let ([field, ears], [from, to]) = (&mut self.blocks, self.gains.ends());
        field.assign(self.isa, &self.fdn.tail()[..1], &Row::ONES);
        let first_order = 3f32.sqrt().recip();
        field.add(self.isa, 1, &self.fdn.tail()[1..4], &Row::ramp(first_order, first_order));
        self.decoding.process(field, ears, complete);
        output.scale(self.isa, &Row::ramp(from[0], to[0]));
        output.add(self.isa, 0, ears.playing(), &Row::ramp(from[1], to[1]));
        if complete {
            self.sends.apply(self.isa, input, field);
            self.fdn.feed(field.playing());
        }
    }

    pub fn clear(&mut self) {
        self.has_tail = false;
        self.fdn.clear();
        self.decoding.clear();
    }

    /// Until it has fallen by 90 dB.
    pub fn tail_s(&self) -> f32 {
        1.5 * self.decay_s
    }
}
