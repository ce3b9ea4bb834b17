//! Convolves the field with the decoding filters for the order in use.

use std::ops::Range;

use periphon_dsp::Isa;
use periphon_dsp::binaural::{DECODER_TAPS, HEAD_RATE_HZ, resample};
use periphon_dsp::block::{BLOCK_FRAMES, Block, Row};
use periphon_dsp::convolution::{Convolver, Filters};
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::glide::Gain;
use periphon_dsp::order::{self, Order};
use periphon_dsp::worker::PerOrder;

use crate::built_in;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub order: Order,
    pub gain_db: f32,
}

pub struct BinauralEngine {
    isa: Isa,
    filters: PerOrder<(), Filters>,
    convolver: Convolver,
    gain: Gain,
    allowed_inputs: usize,
}

impl Engine for BinauralEngine {
    type Settings = Settings;

    fn new(setup: &Setup, _: &Settings) -> Self {
        let ratio = f64::from(setup.sample_rate_hz) / f64::from(HEAD_RATE_HZ);
        let decoder = built_in::decoder();
        let design = move |_: &()| {
            decoder.0.iter().map(|set| Filters::design(&resample(set, ratio))).collect()
        };
        Self {
            isa: setup.isa,
            filters: PerOrder::new(setup, (), design),
            convolver: Convolver::new(setup.isa, (DECODER_TAPS as f64 * ratio).ceil() as usize),
            gain: Gain::new(setup),
            allowed_inputs: 0,
        }
    }

    fn tail_s(_: &Settings) -> f32 {
        DECODER_TAPS as f32 / HEAD_RATE_HZ
    }

    fn inputs_used(&self) -> usize {
        self.filters.playing().map(Filters::inputs).fold(self.allowed_inputs, usize::max)
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        self.allowed_inputs = order::channels(settings.order.limit(cue.inputs));
        self.filters.update((), settings.order.in_use(cue.inputs, cue), cue);
        self.gain.update(settings.gain_db, cue.jump);
    }

    fn process(&mut self, input: &Block, output: &mut Block, frames: Range<usize>) {
        self.convolver.listen(input.playing());
        output.channels = 0;
        let ears = self.convolver.render(self.filters.current());
        match self.filters.fading() {
            None => output.add(self.isa, 0, &ears, &Row::ONES),
            Some((previous, [rising, falling])) => {
                output.add(self.isa, 0, &ears, &rising);
                output.add(self.isa, 0, &self.convolver.render(previous), &falling);
            }
        }
        self.gain.apply(output);
        if frames.end == BLOCK_FRAMES {
            self.convolver.advance(input.playing());
        }
    }

    fn clear(&mut self) {
        self.convolver.clear();
    }
}
