//! Fits decoding filters to a head by magnitude least squares (MagLS).
//!
//! At low frequencies the filters match the head's complex response, and so its time differences.
//! Higher up a limited order cannot follow the phase and the ear does not use it, so they match
//! only the magnitude.

use std::f32::consts::TAU;

use glam::Vec3;
use num_complex::Complex32;

use super::spectrum::{Transform, fade_out};
use super::{HEAD_RATE_HZ, Pair};
use crate::simd::*;
use crate::{harmonics, order};

pub(super) const DIRECTIONS: usize = 1024;
const TILES: usize = DIRECTIONS / LANES;
const ITERATIONS: usize = 8;
/// An error counts fully at this share of the mean magnitude, less above it and more below. That
/// leans the fit towards errors in decibels, which is what the shadowed ear needs.
const FULL_WEIGHT_LEVEL: f32 = 0.5;
/// The iteration would diverge from 2.
const MAX_WEIGHT: f32 = 1.9;

/// Real and imaginary part for the left ear, then for the right.
type Ears<T> = [T; 4];
/// A value for each ear in each direction.
type Field = [Ears<Lanes>; TILES];

/// The spectra to be matched.
pub(super) struct Targets {
    directions: Vec<Vec3>,
    /// From 0 to half the sample rate; the filters get one tap fewer than there are bins.
    bins: Vec<Field>,
    /// The mean time of the responses' peaks, where the part without a measured phase is put.
    centre_taps: f32,
}

impl Targets {
    /// Takes [`DIRECTIONS`] responses that each stand for the same area.
    pub fn new(taps: usize, responses: impl Iterator<Item = (Vec3, Pair)>) -> Self {
        let mut transform = Transform::new(2 * taps);
        let bins = vec![[[Lanes::ZERO; 4]; TILES]; transform.bins()];
        let mut targets = Self { directions: Vec::new(), bins, centre_taps: 0.0 };
        // Writing each value straight to its bin would evict the last from the cache.
        let (mut tile, mut weights) = (vec![[Lanes::ZERO; 4]; transform.bins()], 0.0);
        for (index, (direction, pair)) in responses.enumerate() {
            targets.directions.push(direction);
            for (ear, response) in pair.iter().enumerate() {
                for (target, bin) in tile.iter_mut().zip(transform.forward(response)) {
                    target[2 * ear].0[index % LANES] = bin.re;
                    target[2 * ear + 1].0[index % LANES] = bin.im;
                }
                let peak = response
                    .iter()
                    .map(|tap| tap.abs())
                    .enumerate()
                    .max_by(|a, b| a.1.total_cmp(&b.1));
                let (tap, height) = peak.unwrap_or_default();
                (targets.centre_taps, weights) =
                    (targets.centre_taps + tap as f32 * height, weights + height);
            }
            if (index + 1) % LANES == 0 {
                targets
                    .bins
                    .iter_mut()
                    .zip(&tile)
                    .for_each(|(field, ears)| field[index / LANES] = *ears);
            }
        }
        targets.centre_taps = (targets.centre_taps / weights).round();
        targets
    }
}

/// A left and a right filter for each channel of an order.
pub(super) fn design(order: usize, targets: &Targets) -> Vec<Pair> {
    let (basis, taps) = (Basis::new(order, &targets.directions), targets.bins.len() - 1);
    let cutoff_hz = if order == 0 { 200.0 } else { (600.0 * order as f32).clamp(1200.0, 2000.0) };
    let step = Complex32::cis(-TAU * targets.centre_taps / (2 * taps) as f32);
    let mut gains = vec![[0.0; 4]; order::channels(order)];
    let mut spectra = vec![[Vec::new(), Vec::new()]; gains.len()];
    let mut field = [[Lanes::ZERO; 4]; TILES];
    for (bin, target) in targets.bins.iter().enumerate() {
        let energies = [0, 1].map(|ear| energy(target, ear));
        if bin as f32 * HEAD_RATE_HZ / (2 * taps) as f32 <= cutoff_hz {
            basis.fit(target, &mut gains);
        } else {
            // Starting from the bin below keeps the phase smooth, and so the filters short.
            let ears: &mut [Complex32] = bytemuck::cast_slice_mut(&mut gains);
            ears.iter_mut().for_each(|gain| *gain *= step);
            let levels =
                energies.map(|energy| FULL_WEIGHT_LEVEL * (energy / DIRECTIONS as f32).sqrt());
            for _ in 0..ITERATIONS {
                basis.render(&gains, &mut field);
                basis.approach_magnitudes(target, levels, &mut field);
                basis.fit(&field, &mut gains);
            }
        }
        // What the fit cannot follow it loses. Restoring that makes all orders equally loud.
        basis.render(&gains, &mut field);
        for ear in 0..2 {
            let makeup = (energies[ear] / (energy(&field, ear) + 1e-20)).sqrt();
            for (spectrum, gain) in spectra.iter_mut().zip(&gains) {
                spectrum[ear].push(Complex32::new(gain[2 * ear], gain[2 * ear + 1]) * makeup);
            }
        }
    }
    let mut transform = Transform::new(2 * taps);
    spectra
        .into_iter()
        .map(|ears| ears.map(|bins| fade_out(transform.inverse(bins), taps)))
        .collect()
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
    /// All channels of each tile in turn.
    harmonics: Vec<Lanes>,
    /// Indexed by `[channel][tile]`.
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
        let columns = pack(&table);
        let harmonics =
            (0..TILES).flat_map(|tile| columns.iter().map(move |column| column[tile])).collect();
        Self { isa: Isa::detect(), harmonics, inverse: pack(&(&table * gram)) }
    }

    /// What the ears get from each direction with these channel gains.
    fn render(&self, gains: &[Ears<f32>], field: &mut Field) {
        vectorised!(self.isa, simd => for (harmonics, ears) in self.harmonics.chunks(gains.len()).zip(field.iter_mut()) {
            let mut sums = [splat(simd, 0.0); 4];
            for (harmonic, gains) in harmonics.iter().zip(gains) {
                for (sum, &gain) in sums.iter_mut().zip(gains) {
                    *sum = harmonic.get(simd).mul_add(gain, *sum);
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

    /// Moves the magnitudes of `field` towards those of `target`, and keeps its phases.
    fn approach_magnitudes(&self, target: &Field, levels: [f32; 2], field: &mut Field) {
        vectorised!(self.isa, simd => for (wanted, got) in target.iter().zip(field.iter_mut()) {
            let ears = wanted.as_chunks::<2>().0.iter().zip(got.as_chunks_mut::<2>().0);
            for ((wanted, got), level) in ears.zip(levels) {
                let (due, now) = (power(simd, wanted).sqrt(), power(simd, got).sqrt() + 1e-12);
                let weight = (splat(simd, level) / (due * now + 1e-24).sqrt()).min(MAX_WEIGHT);
                let scale = weight.mul_add(due / now - 1.0, 1.0);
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
