//! Mirrors the field, turns it, and then undoes the listener's head pose.

use std::ops::Range;

use glam::Quat;
use periphon_dsp::Isa;
use periphon_dsp::block::Block;
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::glide::{AUTOMATION_GLIDE_S, Glide, Turn};
use periphon_dsp::mix::{Motion, MovingMatrix};
use periphon_dsp::order::{self, MAX_ORDER, Order};
use periphon_dsp::rotation::Rotation;
use periphon_dsp::shelf::Shelf;
use periphon_dsp::sphere::orientation;

/// With the wait for the next block, a new pose is fully heard within 10 ms.
const HEAD_GLIDE_S: f32 = 0.008;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub order: Order,
    pub yaw_deg: f32,
    pub pitch_deg: f32,
    pub roll_deg: f32,
    /// Along X, Y and Z.
    pub mirrors: [bool; 3],
    /// Where the head pose comes from; 0 for nowhere.
    pub osc_port: u16,
    pub head: Quat,
}

pub struct RotatorEngine {
    isa: Isa,
    scene: Turn,
    head: Turn,
    mirror: Glide<3>,
    order_gains: Glide<{ MAX_ORDER + 1 }>,
    rotation: Rotation,
    matrix: MovingMatrix,
    /// The matrix is only kept up to the order that the signal has.
    built_order: usize,
    moving: bool,
}

impl RotatorEngine {
    fn highest_open(&self) -> usize {
        let [from, to] = self.order_gains.ends();
        order::highest_open(&from).max(order::highest_open(&to))
    }

    fn build(&mut self, order: usize, restart: bool) {
        let motion = Motion::of(self.moving, self.scene.step_rad() + self.head.step_rad(), order);
        self.matrix.update(motion, restart || order > self.built_order, |progress, matrix| {
            let turn = self.head.at(progress).conjugate() * self.scene.at(progress);
            let gains = self.order_gains.at(progress);
            let top = order::highest_open(&gains).min(order);
            self.rotation.fill(turn, self.mirror.at(progress).into(), &gains[..=top], matrix);
        });
        self.built_order = order;
    }
}

impl Engine for RotatorEngine {
    type Settings = Settings;
    type Assets = ();

    fn new(setup: &Setup, _: &Settings, _: &Shelf<()>) -> Self {
        Self {
            scene: Turn::new(setup, AUTOMATION_GLIDE_S),
            head: Turn::new(setup, HEAD_GLIDE_S),
            mirror: Glide::new(setup, AUTOMATION_GLIDE_S),
            order_gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            rotation: Rotation::new(setup.isa),
            matrix: MovingMatrix::default(),
            isa: setup.isa,
            built_order: 0,
            moving: false,
        }
    }

    fn tail_s(&self, _: &Settings) -> f32 {
        0.0
    }

    fn inputs_used(&self) -> usize {
        order::channels(self.highest_open())
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        let scene = orientation(settings.yaw_deg, settings.pitch_deg, settings.roll_deg);
        let open = order::gate(settings.order.limit(cue.inputs.min(cue.outputs)));
        self.scene.expect_calls_of(cue.call_frames);
        self.moving = self.scene.update(scene, cue.jump)
            | self.head.update(settings.head, cue.jump)
            | self
                .mirror
                .update(settings.mirrors.map(|flip| if flip { -1.0 } else { 1.0 }), cue.jump)
            | self.order_gains.update(open, cue.jump);
        self.build(cue.signal_order.min(self.highest_open()), cue.jump);
    }

    fn process(&mut self, input: &Block, output: &mut Block, _: Range<usize>) {
        let heard = order::reached_by(input.channels).min(self.highest_open());
        if heard > self.built_order {
            self.build(heard, true);
        }
        self.matrix.apply(self.isa, input, output);
    }
}
