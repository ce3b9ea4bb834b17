//! Drives an engine from buffers of any size and width.
//!
//! Audio is cut on a fixed grid of blocks, whatever sizes it arrives in, so the result does not
//! depend on them. The runner also does what every plugin needs: it drops samples that are not
//! sound, detects the order, fades bypass, and lets the engine sleep through silence.

mod buffers;

pub use buffers::{Buffers, Planar};

use std::ops::Range;

use crate::block::{BLOCK_FRAMES, Block, MAX_CHANNELS, ROW_VECTORS, Row};
use crate::engine::{Cue, Engine, Setup};
use crate::glide::Glide;
use crate::order::Detector;
use crate::shelf::Shelf;
use crate::simd::*;
use buffers::{copy_sound, pass_silence, silence};

/// An output under this (-140 dBFS) has ended.
const INAUDIBLE: f32 = 1e-7;
const BYPASS_FADE_S: f32 = 0.02;

pub struct Runner<E: Engine> {
    pub settings: E::Settings,
    pub bypass: bool,
    pub offline: bool,
    /// Set when the engine has put out a sample that is not finite.
    pub has_faulted: bool,
    engine: E,
    assets: Shelf<E::Assets>,
    setup: Setup,
    input: Block,
    output: Block,
    position: usize,
    call_frames: usize,
    /// The outputs that have had sound in this call. The others are silenced all at once, at its end.
    outputs_written: usize,
    detector: Detector,
    bypass_fade: Glide<1>,
    /// After bypass the engine's input fades in first, or a reverb would echo the cut.
    feed_fade: Glide<1>,
    faded_input: Block,
    /// Since the end of the last block with any input.
    silent_frames: u64,
    /// The engine is cleared and not being run.
    asleep: bool,
    briefing: Option<Briefing<E::Settings>>,
}

/// What a sleeping engine was last told, and its tail then.
struct Briefing<S> {
    settings: S,
    cue: Cue,
    tail_s: f32,
}

impl<E: Engine> Runner<E> {
    pub fn new(setup: Setup, settings: E::Settings, assets: Shelf<E::Assets>) -> Self {
        Self {
            engine: E::new(&setup, &settings, &assets),
            assets,
            settings,
            bypass: false,
            offline: false,
            has_faulted: false,
            setup,
            input: Block::default(),
            output: Block::default(),
            position: 0,
            call_frames: 0,
            outputs_written: 0,
            detector: Detector::new(&setup),
            bypass_fade: Glide::new(&setup, BYPASS_FADE_S),
            feed_fade: Glide::new(&setup, BYPASS_FADE_S),
            faded_input: Block::default(),
            silent_frames: u64::MAX,
            asleep: true,
            briefing: None,
        }
    }

    /// How long sound goes on after the input ends; infinite if it never stops.
    pub fn tail_s(&self) -> f32 {
        self.engine.tail_s(&self.settings)
    }

    /// The tail at the last update, if the engine sleeps. To work it out can take longer than a silent call.
    pub fn sleeping_tail_s(&self) -> Option<f32> {
        self.briefing.as_ref().map(|last| last.tail_s)
    }

    /// The frame within the block that comes next.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The highest Ambisonic order heard lately on the input, if anything has been.
    pub fn signal_order(&self) -> Option<usize> {
        self.detector.heard()
    }

    /// The outputs from this one on held only zeros in the last call.
    pub fn outputs_written(&self) -> usize {
        self.outputs_written
    }

    pub fn engine(&self) -> &E {
        &self.engine
    }

    /// Returns to the state after construction, with the current settings.
    pub fn reset(&mut self) {
        self.sleep();
        self.detector.forget();
        self.position = 0;
        self.input.channels = 0;
        self.silent_frames = u64::MAX;
    }

    /// Processes the first `frames` of `buffers`.
    pub fn process(&mut self, buffers: &mut impl Buffers, frames: usize) {
        let mut done = if self.doze(buffers, frames) { frames } else { 0 };
        while done < frames {
            done = self.step(buffers, done..frames);
        }
    }

    /// Takes a whole call at once if the engine sleeps and nothing in it would wake it, and says whether it did.
    pub fn doze(&mut self, buffers: &mut impl Buffers, frames: usize) -> bool {
        if !self.is_at_rest() || frames == 0 {
            return false;
        }
        let widths = usable_widths(buffers);
        self.call_frames = frames;
        self.update_bypass(true);
        self.update_engine(widths);
        let is_silent = self.may_sleep_on()
            && pass_silence(self.setup.isa, buffers, self.inputs_used().min(widths.0), frames);
        if is_silent {
            (self.position, self.outputs_written) = ((self.position + frames) % BLOCK_FRAMES, 0);
        }
        is_silent
    }

    fn is_bypassing(&self) -> bool {
        self.bypass_fade.ends() != [[0.0]; 2]
    }

    fn inputs_used(&self) -> usize {
        if self.is_bypassing() { MAX_CHANNELS } else { self.engine.inputs_used() }
    }

    /// Whether the engine sleeps and, as of its last update, makes no sound of its own.
    fn may_sleep_on(&self) -> bool {
        self.sleeping_tail_s().is_some_and(f32::is_finite)
    }

    fn is_at_rest(&self) -> bool {
        self.asleep && self.silent_frames > 0 && self.input.channels == 0
    }

    /// Processes `frames` of `buffers` up to the end of the current block, and returns the frame
    /// that comes next. Settings may be changed between steps, which must cover a call from its frame 0.
    pub fn step(&mut self, buffers: &mut impl Buffers, frames: Range<usize>) -> usize {
        self.call_frames = frames.end;
        let count = frames.len().min(BLOCK_FRAMES - self.position);
        let part = self.position..self.position + count;
        let frames = frames.start..frames.start + count;
        let widths = usable_widths(buffers);

        if part.start == 0 {
            self.input.channels = 0;
        }
        let at_rest = self.is_at_rest();
        if part.start == 0 || at_rest {
            self.update_bypass(at_rest);
        }
        if part.start == 0 || self.asleep {
            self.update_engine(widths);
        }
        self.read(buffers, self.inputs_used().min(widths.0), frames.start, part.clone());

        if self.feed_fade.ends() == [[0.0]; 2] {
            self.sleep();
            self.output.channels = 0;
        } else {
            self.run_engine(widths, part.clone());
        }
        if self.is_bypassing() {
            let [[from], [to]] = self.bypass_fade.ends();
            self.output.scale(self.setup.isa, &Row::ramp(1.0 - from, 1.0 - to));
            self.output.add(self.setup.isa, 0, self.input.playing(), &Row::ramp(from, to));
        }
        if !self.write(buffers, frames.start, part.clone()) {
            // No input and no setting is known to cause this, but it must never reach a speaker.
            self.has_faulted = true;
            self.sleep();
            silence(self.setup.isa, buffers, 0..self.outputs_written, frames.end);
        }

        self.position = part.end % BLOCK_FRAMES;
        if self.position == 0 {
            self.end_block();
        }
        frames.end
    }

    fn update_bypass(&mut self, jump: bool) {
        let is_out = self.bypass && (jump || self.bypass_fade.at(1.0) == [1.0]);
        self.feed_fade.update([f32::from(!is_out)], jump || is_out);
        self.bypass_fade.update([f32::from(self.bypass || self.feed_fade.at(1.0) != [1.0])], jump);
    }

    fn update_engine(&mut self, (inputs, outputs): (usize, usize)) {
        let signal_order = self.detector.order();
        let cue = Cue {
            inputs,
            outputs,
            call_frames: self.call_frames,
            signal_order,
            revision: self.assets.revision(),
            jump: self.asleep,
            offline: self.offline,
        };
        let is_briefed = |last: &Briefing<_>| last.cue == cue && last.settings == self.settings;
        if !self.asleep {
            self.engine.update(&self.settings, &cue);
        } else if !self.briefing.as_ref().is_some_and(is_briefed) || self.engine.is_waiting() {
            self.engine.update(&self.settings, &cue);
            self.briefing = Some(Briefing { settings: self.settings, cue, tail_s: self.tail_s() });
        }
    }

    fn run_engine(&mut self, widths: (usize, usize), mut part: Range<usize>) {
        if self.asleep {
            if self.input.channels == 0 && self.may_sleep_on() {
                self.output.channels = 0;
                return;
            }
            self.wake(widths);
            part.start = 0;
        }
        let [[from], [to]] = self.feed_fade.ends();
        if from < 1.0 {
            self.faded_input.assign(self.setup.isa, self.input.playing(), &Row::ramp(from, to));
        }
        let input = if from < 1.0 { &self.faded_input } else { &self.input };
        self.engine.process(input, &mut self.output, part);
    }

    fn wake(&mut self, widths: (usize, usize)) {
        // Only the first frame of a sound is sure to be here at every block size.
        let rows = self.input.playing();
        let playing_at = |frame: usize| rows.iter().rposition(|row| row[frame] != 0.0);
        self.detector.hear((0..BLOCK_FRAMES).find_map(playing_at).map_or(0, |last| last + 1));
        self.briefing = None;
        self.update_engine(widths);
        (self.asleep, self.briefing) = (false, None);
    }

    fn end_block(&mut self) {
        self.detector.hear(self.input.channels);
        if self.input.channels > 0 {
            self.silent_frames = 0;
            return;
        }
        self.silent_frames = self.silent_frames.saturating_add(BLOCK_FRAMES as u64);
        let silent_s = self.silent_frames as f32 / self.setup.sample_rate_hz;
        let faint = |row: &Row| row.iter().all(|sample| sample.abs() < INAUDIBLE);
        if silent_s > self.tail_s() && self.output.playing().iter().all(faint) {
            self.sleep();
        }
    }

    fn sleep(&mut self) {
        if !self.asleep {
            self.engine.clear();
            self.asleep = true;
        }
    }

    /// Fills `part` of the input block, and counts its channels up to the last that plays.
    fn read(&mut self, buffers: &impl Buffers, channels: usize, first: usize, part: Range<usize>) {
        let held = self.input.channels;
        let rows = &mut self.input.rows[..channels];
        let mut playing = held;
        vectorised!(self.setup.isa, simd => for (channel, row) in rows.iter_mut().enumerate() {
            let samples = buffers.input(channel, first..first + part.len());
            let plays = if let Some(Ok(whole)) = samples.map(<&[f32; BLOCK_FRAMES]>::try_from) {
                copy_sound(simd, whole, row)
            } else {
                let mut padded = if channel < held { *row } else { Row::SILENT };
                if let Some(samples) = samples {
                    padded[part.clone()].copy_from_slice(samples);
                }
                copy_sound(simd, &padded, row)
            };
            if plays {
                playing = playing.max(channel + 1);
            }
        });
        self.input.channels = playing;
    }

    /// Says whether all of the output is finite.
    fn write(&mut self, buffers: &mut impl Buffers, first: usize, part: Range<usize>) -> bool {
        let (rows, width) = (self.output.playing(), buffers.widths().1);
        let before = if first == 0 { 0 } else { self.outputs_written };
        self.outputs_written = rows.len().min(width).max(before);
        if first > 0 && before < self.outputs_written {
            silence(self.setup.isa, buffers, before..self.outputs_written, first);
        }
        if first + part.len() == self.call_frames {
            silence(self.setup.isa, buffers, self.outputs_written..width, self.call_frames);
        }
        vectorised!(self.setup.isa, simd => {
            let mut sums = [splat(simd, 0.0); ROW_VECTORS];
            for channel in 0..self.outputs_written {
                let row = rows.get(channel).unwrap_or(&Row::SILENT);
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum += row.get(simd, vector);
                }
                if let Some(samples) = buffers.output(channel, first..first + part.len()) {
                    // A length known to the compiler makes this a few vector moves, not a call.
                    match <&mut [f32; BLOCK_FRAMES]>::try_from(&mut *samples) {
                        Ok(whole) => for vector in 0..ROW_VECTORS { store(row.get(simd, vector), whole, vector) },
                        Err(_) => samples.copy_from_slice(&row[part.clone()]),
                    }
                }
            }
            ((sums[0] + sums[1]) + (sums[2] + sums[3])).abs().simd_lt(f32::INFINITY).all_true()
        })
    }
}

fn usable_widths(buffers: &impl Buffers) -> (usize, usize) {
    let (inputs, outputs) = buffers.widths();
    (inputs.min(MAX_CHANNELS), outputs.min(MAX_CHANNELS))
}
