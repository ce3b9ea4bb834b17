//! Test signals, and cutting and joining them.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

use periphon_formats::audio::{Reader, Spec, Writer};

use super::{Host, RATE, Signal};

/// Repeatable numbers from 0 to 1.
pub fn uniform(seed: u64) -> impl Iterator<Item = f64> {
    // Neighbouring seeds give related sequences, so they are scattered first.
    let mut generator = fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..));
    std::iter::repeat_with(move || generator.f64())
}

/// Unrelated white noise on each channel.
pub fn noise(channels: usize, frames: usize) -> Signal {
    let channel =
        |seed| uniform(seed as u64).take(frames).map(|value| (value - 0.5) as f32).collect();
    (0..channels).map(channel).collect()
}

pub fn sine(hertz: f64, frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| (0.5 * (TAU * hertz * frame as f64 / RATE).sin()) as f32).collect()
}

pub fn impulse(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| f32::from(frame == 0)).collect()
}

pub fn silence(frames: usize) -> Signal {
    vec![vec![0.0; frames]]
}

pub fn cut(signal: &Signal, frames: Range<usize>) -> Signal {
    signal.iter().map(|channel| channel[frames.clone()].to_vec()).collect()
}

pub fn sum(signals: impl IntoIterator<Item = Signal>) -> Signal {
    let add = |a: Vec<f32>, b: Vec<f32>| a.iter().zip(b).map(|(a, b)| a + b).collect();
    signals
        .into_iter()
        .reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| add(a, b)).collect())
        .unwrap()
}

/// Plays a signal in blocks, and calls `before` with the first frame of each.
pub fn automated(
    plugin: &mut dyn Host,
    input: &Signal,
    block: usize,
    mut before: impl FnMut(&mut dyn Host, usize),
) -> Signal {
    let mut output = vec![Vec::new(); plugin.widths().1];
    for start in (0..input[0].len()).step_by(block) {
        before(plugin, start);
        let part = plugin.run_in_blocks(
            &cut(input, start..input[0].len().min(start + block)),
            &[block],
            false,
        );
        output.iter_mut().zip(part).for_each(|(all, part)| all.extend(part));
    }
    output
}

/// Plays a signal, and changes settings halfway through.
pub fn switched(plugin: &mut dyn Host, input: &Signal, settings: super::Settings) -> Signal {
    let half = input[0].len().div_ceil(2);
    automated(plugin, input, half, |plugin, start| {
        plugin.set_all(if start > 0 { settings } else { &[] })
    })
}

pub fn write_file(path: &Path, signal: &Signal, rate: f64) {
    let mut writer = Writer::create(path, Spec::plain(signal.len(), rate as u32)).unwrap();
    writer.write(signal, signal[0].len()).unwrap();
    writer.finish().unwrap();
}

pub fn read_file(path: &Path) -> Signal {
    Reader::open(path).unwrap().read_to_end().unwrap()
}
