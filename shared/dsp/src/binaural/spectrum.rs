//! Spectra of short filters, for design work.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::simd::*;

/// The FFT of real signals of one size. Spectra run from 0 to half the sample rate.
pub(super) struct Transform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    taps: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let scratch =
            vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self {
            taps: forward.make_input_vec(),
            bins: forward.make_output_vec(),
            forward,
            inverse,
            scratch,
        }
    }

    pub fn bins(&self) -> usize {
        self.bins.len()
    }

    pub fn forward(&mut self, taps: &[f32]) -> &[Complex32] {
        self.taps.fill(0.0);
        self.taps.iter_mut().zip(taps).for_each(|(value, &tap)| *value = tap);
        self.forward
            .process_with_scratch(&mut self.taps, &mut self.bins, &mut self.scratch)
            .expect("the plan gave the lengths");
        &self.bins
    }

    pub fn inverse(&mut self, bins: impl IntoIterator<Item = Complex32>) -> Vec<f32> {
        self.bins.fill(Complex32::ZERO);
        self.bins.iter_mut().zip(bins).for_each(|(value, bin)| *value = bin);
        for end in [0, self.bins() - 1] {
            self.bins[end].im = 0.0;
        }
        self.inverse
            .process_with_scratch(&mut self.bins, &mut self.taps, &mut self.scratch)
            .expect("the plan gave the lengths, and both ends are real");
        let scale = 1.0 / self.taps.len() as f32;
        self.taps.iter().map(|tap| tap * scale).collect()
    }

    /// The filter with these magnitudes that has the least delay.
    pub fn minimum_phase(&mut self, magnitudes: &[f32], taps: usize) -> Vec<f32> {
        let mut bins = self.minimum_phase_logarithms(magnitudes).to_vec();
        vectorised!(Isa::detect(), simd => for bins in bins.chunks_mut(LANES) {
            let (mut re, mut im) = (Lanes::ZERO, Lanes::ZERO);
            for (lane, bin) in bins.iter().enumerate() {
                (re.0[lane], im.0[lane]) = (bin.re, bin.im);
            }
            let (magnitude, (sin, cos)) = (exp(re.get(simd)), sin_cos(im.get(simd)));
            re.set(magnitude * cos);
            im.set(magnitude * sin);
            for (lane, bin) in bins.iter_mut().enumerate() {
                *bin = Complex32::new(re.0[lane], im.0[lane]);
            }
        });
        fade_out(self.inverse(bins), taps)
    }

    /// The level and the phase of that filter in each bin, by folding its cepstrum.
    pub fn minimum_phase_logarithms(&mut self, magnitudes: &[f32]) -> &[Complex32] {
        // A floor keeps the logarithm of an empty band from swamping the cepstrum.
        let floor = magnitudes
            .iter()
            .fold(f32::MIN_POSITIVE, |floor, magnitude| floor.max(magnitude * 1e-3));
        let mut levels = magnitudes.to_vec();
        levels.resize(magnitudes.len().next_multiple_of(LANES), 1.0);
        vectorised!(Isa::detect(), simd => for vector in 0..levels.len() / LANES {
            store(ln(load(simd, &levels, vector).max(floor)), &mut levels, vector);
        });
        let mut cepstrum = self.inverse(levels[..magnitudes.len()].iter().map(Complex32::from));
        cepstrum.truncate(self.bins());
        cepstrum[1..magnitudes.len() - 1].iter_mut().for_each(|value| *value *= 2.0);
        self.forward(&cepstrum)
    }
}

/// Cuts a filter to a length, fading over the last eighth.
pub(super) fn fade_out(mut taps: Vec<f32>, length: usize) -> Vec<f32> {
    taps.resize(length, 0.0);
    let fade = length / 8;
    for (left, tap) in taps.iter_mut().rev().take(fade).enumerate() {
        *tap *= ((left + 1) as f32 / fade as f32 * std::f32::consts::FRAC_PI_2).sin();
    }
    taps
}

/// The mean of power gains from 0 to half the sample rate, for pink noise from 150 Hz to 16 kHz with
/// the treble weighted up by 4 dB, as in ITU-R BS.1770.
pub(super) fn loudness(powers: &[f32], sample_rate_hz: f32) -> f32 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for (bin, power) in powers.iter().enumerate() {
        let hertz = bin as f32 * sample_rate_hz / (2 * powers.len() - 2) as f32;
        if (150.0..16000.0).contains(&hertz) {
            let treble = (hertz / 1680.0).powi(4);
            let weight = (1.0 + 2.5 * treble) / (1.0 + treble) / hertz;
            (sum, weights) = (sum + weight * power, weights + weight);
        }
    }
    sum / weights
}
