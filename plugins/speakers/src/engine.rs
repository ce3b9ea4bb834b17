//! Applies the decoder for a layout at the order in use.

use std::ops::Range;

use periphon_dsp::Isa;
use periphon_dsp::block::{Block, Row};
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::glide::Gain;
use periphon_dsp::mix::{Matrix, mix};
use periphon_dsp::order::{self, Order};
use periphon_dsp::speakers::{Standard, allrad};
use periphon_dsp::worker::PerOrder;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub order: Order,
    pub layout: Standard,
    pub gain_db: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { order: Order::Auto, layout: Standard::Stereo, gain_db: 0.0 }
    }
}

pub struct SpeakersEngine {
    isa: Isa,
    decoders: PerOrder<Standard, Matrix>,
    gain: Gain,
    allowed_inputs: usize,
}

impl Engine for SpeakersEngine {
    type Settings = Settings;

    fn new(setup: &Setup, settings: &Settings) -> Self {
        let decoders = PerOrder::new(setup, settings.layout, |standard| allrad(&standard.layout()));
        Self { isa: setup.isa, decoders, gain: Gain::new(setup), allowed_inputs: 0 }
    }

    fn tail_s(_: &Settings) -> f32 {
        0.0
    }

    fn inputs_used(&self) -> usize {
        self.decoders.playing().map(Matrix::inputs).fold(self.allowed_inputs, usize::max)
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        self.allowed_inputs = order::channels(settings.order.limit(cue.inputs));
        self.decoders.update(settings.layout, settings.order.in_use(cue.inputs, cue), cue);
        self.gain.update(settings.gain_db, cue.jump);
    }

    fn process(&mut self, input: &Block, output: &mut Block, _: Range<usize>) {
        let current = self.decoders.current();
        match self.decoders.fading() {
            None => mix(self.isa, &[(current, &Row::ONES)], input, output),
            Some((previous, [rising, falling])) => {
                mix(self.isa, &[(current, &rising), (previous, &falling)], input, output);
            }
        }
        self.gain.apply(output);
    }
}
