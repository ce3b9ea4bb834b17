//! Splits a long signal into octave bands, with no delay.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::BAND_CENTRES_HZ;

pub(super) struct Splitter {
    sample_rate_hz: f32,
    transforms: [Arc<dyn Fft<f32>>; 2],
}

impl Splitter {
    pub fn new(frames: usize, sample_rate_hz: f32) -> Self {
        let (size, mut planner) = (frames.next_power_of_two(), FftPlanner::new());
        Self {
            sample_rate_hz,
            transforms: [planner.plan_fft_forward(size), planner.plan_fft_inverse(size)],
        }
    }

    pub fn spectrum(&self, samples: impl Iterator<Item = f32>) -> Vec<Complex32> {
        let mut bins: Vec<_> = samples.map(Complex32::from).collect();
        bins.resize(self.transforms[0].len(), Complex32::ZERO);
        self.transforms[0].process(&mut bins);
        bins
    }

    /// The gain at each bin, from a function of the frequency over a band's centre.
    pub fn mask(&self, band: usize, gain: impl Fn(f32) -> f32) -> Vec<f32> {
        let size = self.transforms[0].len();
        let hertz =
            |bin: usize| (bin.min(size - bin) as f32).max(1e-3) * self.sample_rate_hz / size as f32;
        (0..size).map(|bin| gain(hertz(bin) / BAND_CENTRES_HZ[band]) / size as f32).collect()
    }

    /// What rings before the start comes round at the end.
    pub fn band(&self, spectrum: &[Complex32], mask: &[f32]) -> Vec<f32> {
        let mut bins: Vec<_> = spectrum.iter().zip(mask).map(|(bin, gain)| bin * gain).collect();
        self.transforms[1].process(&mut bins);
        bins.into_iter().map(|bin| bin.re).collect()
    }
}
