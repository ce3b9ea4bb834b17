//! Turns an echogram into sound: noise from the rays' directions, with each band's energy.

use fastrand::Rng;
use glam::Vec3;
use periphon_dsp::{Isa, harmonics, order};
use rayon::prelude::*;

use super::Echogram;
use super::bands::Splitter;
use super::rays::BIN_S;
use crate::BANDS;

/// Neighbouring bands cross over within this many octaves.
const CROSSOVER_OCTAVES: f32 = 0.25;

/// Adds to an Ambisonic response whose first frame is `start_s` after the sound left.
pub fn add_tail(
    field: &mut [Vec<f32>],
    echogram: &Echogram,
    gain: f32,
    start_s: f32,
    sample_rate_hz: f32,
) {
    let (frames, isa, mut random) = (field[0].len(), Isa::detect(), Rng::with_seed(1));
    let bin_of = |frame: usize| ((start_s + frame as f32 / sample_rate_hz) / BIN_S) as usize;
    let mut noise = vec![Vec::with_capacity(frames); field.len()];
    for frame in 0..frames {
        let directions = echogram.bins.get(bin_of(frame)).map_or(&[][..], |bin| &bin.directions);
        let (direction, sign) = (
            random.choice(directions).copied().unwrap_or(Vec3::X),
            if random.bool() { 1.0 } else { -1.0 },
        );
        let harmonics = harmonics::of(isa, direction, order::of_bus(field.len()));
        noise.iter_mut().zip(harmonics).for_each(|(channel, gain)| channel.push(sign * gain));
    }
    let splitter = Splitter::new(frames, sample_rate_hz);
    let shape = |band: usize| {
        let above = |ratio: f32, edge: f32| {
            ((ratio.log2() - edge) / CROSSOVER_OCTAVES + 0.5).clamp(0.0, 1.0)
        };
        let mask = splitter.mask(band, |ratio| if band == 0 { 1.0 } else { above(ratio, -0.5) } - if band + 1 == BANDS { 0.0 } else { above(ratio, 0.5) });
        let scale = gain * gain / (echogram.rays as f32 * BIN_S * sample_rate_hz);
        let envelope = |frame: usize| {
            echogram.bins.get(bin_of(frame)).map_or(0.0, |bin| (scale * bin.energy[band]).sqrt())
        };
        (mask, (0..frames).map(envelope).collect::<Vec<_>>())
    };
    let shapes: Vec<_> = (0..BANDS).map(shape).collect();
    field.par_iter_mut().zip(noise).for_each(|(channel, noise)| {
        let spectrum = splitter.spectrum(noise.into_iter());
        for (mask, envelope) in &shapes {
            let samples = splitter.band(&spectrum, mask).into_iter().zip(envelope);
            channel.iter_mut().zip(samples).for_each(|(sum, (sample, gain))| *sum += sample * gain);
        }
    });
}
