//! Fits decoding filters to a head by magnitude least squares (MagLS).
//!
//! At low frequencies the filters match the head's complex response, and so its time differences.
//! Higher up a limited order cannot follow the phase and the ear does not use it, so they match
//! only the magnitude.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::Vec3;
use num_complex::Complex32;
use rustfft::FftPlanner;

use super::{HEAD_RATE_HZ, Head};
use crate::harmonics;
use crate::order::{self, MAX_ORDER};
use crate::simd::*;
use crate::sphere::even_grid;

/// The filters' length at [`HEAD_RATE_HZ`].
pub const DECODER_TAPS: usize = 128;
const FADE_TAPS: usize = 16;
const FFT_SIZE: usize = 256;
const BINS: usize = FFT_SIZE / 2 + 1;
const DIRECTIONS: usize = 1024;
const TILES: usize = DIRECTIONS / LANES;
const ITERATIONS: usize = 12;
/// Where the part without a measured phase is centred in time: with the head's own arrivals.
const CENTRE_TAPS: f32 = 22.0;

/// Real and imaginary part for the left ear, then for the right.
type Ears<T> = [T; 4];
/// A value for each ear in each direction.
type Field = [Ears<Lanes>; TILES];

/// Filters for each order from 0 up, with a left and a right response for each channel.
pub struct Decoder(pub Vec<Vec<[Vec<f32>; 2]>>);

impl Decoder {
    pub fn design(head: &Head) -> Self {
        // Measurements picked by an even grid carry equal areas, however the head was sampled.
        let picks: Vec<_> =
            even_grid(DIRECTIONS).into_iter().map(|aim| head.nearest(aim)).collect();
        let directions: Vec<_> = picks.iter().map(|&pick| head.directions[pick]).collect();
        let mut targets: Vec<Field> = vec![[[Lanes::ZERO; 4]; TILES]; BINS];
        let fft = FftPlanner::new().plan_fft_forward(FFT_SIZE);
        for (index, &pick) in picks.iter().enumerate() {
            for (ear, response) in head.responses[pick].iter().enumerate() {
                let mut bins = [Complex32::ZERO; FFT_SIZE];
                bins.iter_mut().zip(response).for_each(|(bin, &tap)| bin.re = tap);
                fft.process(&mut bins);
                for (target, bin) in targets.iter_mut().zip(bins) {
                    target[index / LANES][2 * ear].0[index % LANES] = bin.re;
                    target[index / LANES][2 * ear + 1].0[index % LANES] = bin.im;
                }
            }
        }
        Self((0..=MAX_ORDER).map(|order| design_order(order, &directions, &targets)).collect())
    }
}

fn design_order(order: usize, directions: &[Vec3], targets: &[Field]) -> Vec<[Vec<f32>; 2]> {
    let basis = Basis::new(order, directions);
    let cutoff_hz = if order == 0 { 200.0 } else { (600.0 * order as f32).clamp(1200.0, 2000.0) };
    let step = Complex32::cis(-TAU * CENTRE_TAPS / FFT_SIZE as f32);
    let mut gains = vec![[0.0; 4]; order::channels(order)];
    let mut spectra = vec![[[Complex32::ZERO; FFT_SIZE]; 2]; gains.len()];
    let mut field = [[Lanes::ZERO; 4]; TILES];
    for (bin, target) in targets.iter().enumerate() {
        if bin as f32 * HEAD_RATE_HZ / FFT_SIZE as f32 <= cutoff_hz {
            basis.fit(target, &mut gains);
        } else {
            // Starting from the bin below keeps the phase smooth, and so the filters short.
            let ears: &mut [Complex32] = bytemuck::cast_slice_mut(&mut gains);
            ears.iter_mut().for_each(|gain| *gain *= step);
            for _ in 0..ITERATIONS {
                basis.render(&gains, &mut field);
                basis.impose_magnitudes(target, &mut field);
                basis.fit(&field, &mut gains);
            }
        }
        // What the fit cannot follow it loses. Restoring that makes all orders equally loud.
        basis.render(&gains, &mut field);
        for ear in 0..2 {
            let makeup = (energy(target, ear) / energy(&field, ear).max(f32::MIN_POSITIVE)).sqrt();
            for (spectrum, gain) in spectra.iter_mut().zip(&gains) {
                spectrum[ear][bin] = Complex32::new(gain[2 * ear], gain[2 * ear + 1]) * makeup;
            }
        }
    }
    let inverse = FftPlanner::new().plan_fft_inverse(FFT_SIZE);
    let to_taps = |mut bins: [Complex32; FFT_SIZE]| {
        // With the negative frequencies left empty, the two real bins must count half.
        bins[0] *= 0.5;
        bins[BINS - 1] *= 0.5;
        inverse.process(&mut bins);
        let fade =
            |tap| (((DECODER_TAPS - tap) as f32 / FADE_TAPS as f32).min(1.0) * FRAC_PI_2).sin();
        (0..DECODER_TAPS).map(|tap| bins[tap].re * fade(tap) * 2.0 / FFT_SIZE as f32).collect()
    };
    spectra.into_iter().map(|ears| ears.map(to_taps)).collect()
}

fn energy(field: &Field, ear: usize) -> f32 {
    let mut sums = [0.0; LANES];
    for part in field.iter().flat_map(|tile| &tile[2 * ear..2 * ear + 2]) {
        sums.iter_mut().zip(part.0).for_each(|(sum, value)| *sum += value * value);
    }
    sums.iter().sum()
}

/// The harmonics of one order at the fit's directions, and their pseudo-inverse.
struct Basis {
    isa: Isa,
    /// Indexed by `[channel][tile]`, like `inverse`.
    harmonics: Vec<[Lanes; TILES]>,
    inverse: Vec<[Lanes; TILES]>,
}

impl Basis {
    fn new(order: usize, directions: &[Vec3]) -> Self {
        let table = harmonics::table(directions, order);
        let gram = (table.transpose() * &table).try_inverse().expect("the grid spans every order");
        let pack = |matrix: &nalgebra::DMatrix<f32>| {
            let mut columns = vec![[Lanes::ZERO; TILES]; matrix.ncols()];
            bytemuck::cast_slice_mut(&mut columns).copy_from_slice(matrix.as_slice());
            columns
        };
        Self { isa: Isa::detect(), harmonics: pack(&table), inverse: pack(&(&table * gram)) }
    }

    /// What the ears get from each direction with these channel gains.
    fn render(&self, gains: &[Ears<f32>], field: &mut Field) {
        vectorised!(self.isa, simd => for (tile, ears) in field.iter_mut().enumerate() {
            let mut sums = [splat(simd, 0.0); 4];
            for (harmonic, gains) in self.harmonics.iter().zip(gains) {
                for (sum, &gain) in sums.iter_mut().zip(gains) {
                    *sum = harmonic[tile].get(simd).mul_add(gain, *sum);
                }
            }
            for (part, sum) in ears.iter_mut().zip(sums) {
                part.set(sum);
            }
        });
    }

    /// The channel gains that come nearest to a field.
    fn fit(&self, field: &Field, gains: &mut [Ears<f32>]) {
        vectorised!(self.isa, simd => for (inverse, gains) in self.inverse.iter().zip(gains.iter_mut()) {
            let mut sums = [splat(simd, 0.0); 4];
            for (weights, ears) in inverse.iter().zip(field) {
                for (sum, part) in sums.iter_mut().zip(ears) {
                    *sum = weights.get(simd).mul_add(part.get(simd), *sum);
                }
            }
            for (gain, sum) in gains.iter_mut().zip(sums) {
                *gain = sum.reduce_sum();
            }
        });
    }

    /// Gives `field` the magnitudes of `target` and keeps its phases.
    fn impose_magnitudes(&self, target: &Field, field: &mut Field) {
        vectorised!(self.isa, simd => for (wanted, got) in target.iter().zip(field.iter_mut()) {
            for (wanted, got) in wanted.as_chunks::<2>().0.iter().zip(got.as_chunks_mut::<2>().0) {
                let scale = (power(simd, wanted) / (power(simd, got) + 1e-20)).sqrt();
                for part in got {
                    part.set(part.get(simd) * scale);
                }
            }
        });
    }
}

#[inline(always)]
fn power<S: Simd>(simd: S, [re, im]: &[Lanes; 2]) -> f32x16<S> {
    re.get(simd).mul_add(re.get(simd), im.get(simd) * im.get(simd))
}
