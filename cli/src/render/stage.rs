//! One plugin's engine in a chain, with its output.

use periphon_dsp::engine::Setup;
use periphon_dsp::runner::{Planar, Runner};
use periphon_dsp::shelf::Shelf;
use periphon_host::{Assets, Plugin, Settings};

/// A buffer for each channel.
pub type Signal = Vec<Vec<f32>>;

pub const STEP_FRAMES: usize = 1024;

pub fn signal(channels: usize) -> Signal {
    vec![vec![0.0; STEP_FRAMES]; channels]
}

pub struct Stage {
    run: Box<dyn FnMut(&mut Planar)>,
    output: Signal,
    tail_s: f32,
}

impl Stage {
    pub fn new<P: Plugin>(
        setup: Setup,
        settings: Settings<P>,
        assets: Assets<P>,
        outputs: usize,
    ) -> Self {
        let mut runner = Runner::<P::Engine>::new(setup, settings, Shelf::new(assets));
        runner.offline = true;
        // An empty step lets the engine take its settings, on which its tail can depend.
        runner.step(&mut Planar { inputs: &[], outputs: &mut [] }, 0..0);
        let tail_s = runner.tail_s();
        Self {
            run: Box::new(move |buffers| runner.process(buffers, STEP_FRAMES)),
            output: signal(outputs),
            tail_s,
        }
    }
}

/// Stages in series.
#[derive(Default)]
pub struct Series(pub Vec<Stage>);

impl Series {
    pub fn channels(&self, inputs: usize) -> usize {
        self.0.last().map_or(inputs, |stage| stage.output.len())
    }

    pub fn tail_s(&self) -> f32 {
        self.0.iter().map(|stage| stage.tail_s).sum()
    }

    /// Plays a signal that is all in memory, followed by silence.
    pub fn play(&mut self, input: &Signal, frames: usize) -> Signal {
        let (mut step, mut output) =
            (signal(input.len()), vec![Vec::new(); self.channels(input.len())]);
        for start in (0..frames).step_by(STEP_FRAMES) {
            for (step, channel) in step.iter_mut().zip(input) {
                step.iter_mut().enumerate().for_each(|(frame, sample)| {
                    *sample = channel.get(start + frame).copied().unwrap_or(0.0)
                });
            }
            output
                .iter_mut()
                .zip(self.process(&step))
                .for_each(|(all, part)| all.extend(&part[..STEP_FRAMES.min(frames - start)]));
        }
        output
    }

    pub fn process<'a>(&'a mut self, input: &'a Signal) -> &'a Signal {
        self.0.iter_mut().fold(input, |inputs, stage| {
            (stage.run)(&mut Planar { inputs, outputs: &mut stage.output });
            &stage.output
        })
    }
}
