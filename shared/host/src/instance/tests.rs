//! No plugin is known to fail, so this one does on request.

use std::ops::Range;

use periphon_dsp::block::{Block, Row};
use periphon_dsp::engine::{Cue, Engine};
use periphon_dsp::runner::Planar;
use periphon_dsp::shelf::Shelf;

use super::*;
use crate::console::Console;
use crate::{Bus, Param};

const PANIC: f32 = 2.0;
const POISON: f32 = 3.0;

/// Passes its input, with a gain that only clearing mends.
struct Faulty(f32);

impl Engine for Faulty {
    type Settings = ();
    type Assets = ();

    fn new(_: &Setup, (): &(), _: &Shelf<()>) -> Self {
        Self(1.0)
    }

    fn tail_s(&self, (): &()) -> f32 {
        0.0
    }

    fn inputs_used(&self) -> usize {
        1
    }

    fn update(&mut self, (): &(), _: &Cue) {}

    fn process(&mut self, input: &Block, output: &mut Block, _: Range<usize>) {
        let first = input.rows[0][0];
        self.0 *= if [PANIC, POISON].contains(&first) { f32::NAN } else { 1.0 };
        assert!(first != PANIC);
        output.assign(periphon_dsp::Isa::detect(), input.playing(), &Row::ramp(self.0, self.0));
    }

    fn clear(&mut self) {
        self.0 = 1.0;
    }
}

impl Plugin for Faulty {
    type Engine = Self;
    type Editor = ();

    const KEY: &str = "faulty";
    const NAME: &str = "Faulty";
    const DESCRIPTION: &str = "";
    const CLAP_ID: &str = "";
    const VST3_ID: [u8; 16] = [0; 16];
    const INPUT: Bus = Bus::Discrete;
    const OUTPUT: Bus = Bus::Discrete;

    fn params() -> Vec<Param<()>> {
        Vec::new()
    }

    fn editor(_: Console<Self>) {}
}

#[test]
fn a_panic_or_a_nan_in_an_engine_gives_silence_and_the_sound_comes_back() {
    let instance = Instance::new(Arc::new(Store::<Faulty>::new()));
    assert!(instance.activate(48000.0));
    for (input, due) in [(0.5, 0.5), (PANIC, 0.0), (0.5, 0.5), (POISON, 0.0), (0.5, 0.5)] {
        let (inputs, mut outputs) = ([vec![input; 128]], [vec![9.0; 128]]);
        let outcome = instance.process(
            (&mut Planar { inputs: &inputs, outputs: &mut outputs }, 128),
            false,
            |_| (),
            |_| (),
        );
        assert_eq!((outcome.has_failed, &outputs[0][..]), (due == 0.0, &[due; 128][..]), "{input}");
    }
}
