//! Gives each of 16 signals a spectrum of its own, with a gain and a cascade of high shelves.
//!
//! The shelves' edges are fixed, so a fixed matrix estimates their gains. Steep spectra make a shelf
//! non-linear, which a few passes against the exact response correct.

use std::f32::consts::PI;

use bytemuck::{Pod, Zeroable};
use nalgebra::SMatrix;

use super::spectrum::{POINTS, Spectrum, point_hz};
use crate::block::{ROW_VECTORS, Row, ramp};
use crate::engine::Setup;
use crate::filter::{Section, filter_group, filter_lane};
use crate::simd::*;

const SHELVES: usize = 12;
const SHELVES_AT_ONCE: usize = 4;
const _: () = assert!(SHELVES.is_multiple_of(SHELVES_AT_ONCE));
/// In octaves from 1 kHz. These, the Q and the ridge were searched for the least error on air and
/// on absorbers, from 44.1 to 192 kHz.
const EDGES: [f32; SHELVES] = [-4.5, -3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.67, 3.04, 3.66, 3.79, 3.8];
const Q: f32 = 0.89;
const RIDGE: f32 = 0.045;
const PASSES: usize = 3;
/// The last point is above hearing, and only keeps the response there from running away.
const TOP_WEIGHT: f32 = 0.02;
const MAX_SHELF_NEPERS: f32 = 5.0;
/// -61 dB: the first estimate goes no deeper below the loudest point.
const DEEPEST_NEPERS: f32 = -7.0;
/// -32 dB: errors below this are not corrected.
const FLOOR_NEPERS: f32 = -3.68;
const HIGHEST_CYCLES: f32 = 0.47;
/// Up to so many rows are filtered sooner one by one.
const FEW_ROWS: usize = 3;
/// 0.02 dB: while a [`Colour`] moves, its filters are kept until their spectrum is this far off.
const COLOUR_SLACK_NEPERS: f32 = 0.002;
/// The factor of x in a section's squared magnitude, 1 + k·x + x².
const K: f32 = 1.0 / (Q * Q) - 2.0;

pub(super) struct Designer {
    /// After the bilinear transform's warping.
    edges: [f32; SHELVES],
    /// The square of each point's frequency over each edge.
    ratios: [[f32; SHELVES]; POINTS],
    /// From a spectrum to each shelf's gain, and last to the constant.
    estimate: [Spectrum; SHELVES + 1],
}

impl Designer {
    pub fn new(sample_rate_hz: f32) -> Self {
        let warp = |hertz: f32| (PI * (hertz / sample_rate_hz).min(HIGHEST_CYCLES)).tan();
        let is_carried = |hertz: f32| hertz < HIGHEST_CYCLES * sample_rate_hz;
        let edges_hz = EDGES.map(|octave| 1000.0 * octave.exp2());
        let edges = edges_hz.map(warp);
        let ratios: [_; POINTS] =
            std::array::from_fn(|point| edges.map(|edge| (warp(point_hz(point)) / edge).powi(2)));
        let basis = SMatrix::<f64, POINTS, { SHELVES + 1 }>::from_fn(|point, shelf| {
            match ratios[point].get(shelf) {
                Some(&x) if is_carried(edges_hz[shelf]) => {
                    ((K * x / 2.0 + x * x) / (1.0 + K * x + x * x)).into()
                }
                Some(_) => 0.0,
                None => 1.0,
            }
        });
        let mut weighted = basis.transpose();
        for (point, mut column) in weighted.column_iter_mut().enumerate() {
            let weight = if point + 1 == POINTS { TOP_WEIGHT } else { 1.0 };
            column *= f64::from(weight * f32::from(is_carried(point_hz(point))));
        }
        let mut normal = weighted * basis;
        (0..SHELVES).for_each(|shelf| normal[(shelf, shelf)] += f64::from(RIDGE));
        let estimate = normal.try_inverse().expect("the ridge keeps it regular") * weighted;
        let estimate =
            std::array::from_fn(|row| std::array::from_fn(|point| estimate[(row, point)] as f32));
        Self { edges, ratios, estimate }
    }

    /// The shelves' gains and the constant for a spectrum whose peak is 0.
    #[inline(always)]
    fn fit<S: Simd>(&self, simd: S, shape: &[Lanes; POINTS]) -> [f32x16<S>; SHELVES + 1] {
        let mut gains = [splat(simd, 0.0); SHELVES + 1];
        let mut errors = [splat(simd, 0.0); POINTS];
        for (error, due) in errors.iter_mut().zip(shape) {
            *error = due.get(simd).max(DEEPEST_NEPERS);
        }
        for pass in 0..=PASSES {
            for (gain, factors) in gains.iter_mut().zip(&self.estimate) {
                for (error, &factor) in errors.iter().zip(factors) {
                    *gain = error.mul_add(factor, *gain);
                }
                *gain = gain.max(-MAX_SHELF_NEPERS).min(MAX_SHELF_NEPERS);
            }
            if pass == PASSES {
                break;
            }
            let mut shifts = [[splat(simd, 0.0); 2]; SHELVES];
            for (shift, gain) in shifts.iter_mut().zip(&gains) {
                let up = exp(*gain * 0.5);
                *shift = [up, splat(simd, 1.0) / up];
            }
            for ((error, due), ratios) in errors.iter_mut().zip(shape).zip(&self.ratios) {
                let mut power = splat(simd, 1.0);
                // In pairs, which halves the divisions and still cannot overflow.
                for (shifts, ratios) in shifts.chunks(2).zip(ratios.chunks(2)) {
                    let mut sides = [splat(simd, 1.0); 2];
                    for (shift, &ratio) in shifts.iter().zip(ratios) {
                        for (side, shift) in sides.iter_mut().zip(shift) {
                            let x = *shift * ratio.min(1e6);
                            *side *= (x + K).mul_add(x, 1.0);
                        }
                    }
                    power *= sides[0] / sides[1];
                }
                let got = ln(power.max(1e-30)).mul_add(0.5, gains[SHELVES]);
                *error = due.get(simd).max(FLOOR_NEPERS) - got.max(FLOOR_NEPERS);
            }
        }
        gains
    }
}

/// Nothing but lanes, so that a signal can be moved to another by copying.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Tone {
    /// The gain at the start and the end of the block.
    levels: [Lanes; 2],
    /// What the sections were designed for.
    shape: [Lanes; POINTS],
    /// The logarithm of the gain that belongs to the sections, and so does not ramp.
    makeup: Lanes,
    sections: [Section; SHELVES],
}

impl Tone {
    /// Begins a block in which nothing changes.
    pub fn hold(&mut self) {
        self.levels[0] = self.levels[1];
    }

    /// Begins a block that ends at `spectrum` times `gain`. The filters are kept unless the shape has
    /// changed by more than `slack` nepers.
    #[inline(always)]
    pub fn aim<S: Simd>(
        &mut self,
        designer: &Designer,
        spectrum: &[f32x16<S>; POINTS],
        gain: f32x16<S>,
        slack: f32,
    ) {
        let (simd, mut peak) = (gain.simd, spectrum[0]);
        for value in spectrum {
            peak = peak.max(*value);
        }
        self.hold();
        self.levels[1].set(exp(peak) * gain);
        let mut change = splat(simd, 0.0);
        for (value, old) in spectrum.iter().zip(&self.shape) {
            change = change.max(((*value - peak).max(DEEPEST_NEPERS) - old.get(simd)).abs());
        }
        if change.reduce_max() <= slack {
            return;
        }
        if self.is_flat() {
            self.clear();
        }
        for (value, shape) in spectrum.iter().zip(&mut self.shape) {
            shape.set((*value - peak).max(DEEPEST_NEPERS));
        }
        let gains = designer.fit(simd, &self.shape);
        let mut at_0_hz = splat(simd, 1.0);
        for ((section, gain), edge) in self.sections.iter_mut().zip(gains).zip(designer.edges) {
            let shift = exp(gain * 0.25);
            Section::factor(splat(simd, edge) / shift, 1.0 / Q, &mut section.zeros);
            Section::factor(shift * edge, 1.0 / Q, &mut section.poles);
            at_0_hz *= section.zeros[1].get(simd) / section.poles[1].get(simd);
        }
        self.makeup.set(gains[SHELVES] - ln(at_0_hz));
    }

    fn is_flat(&self) -> bool {
        self.shape.iter().rev().all(|point| *point == Lanes::ZERO)
    }

    pub fn clear(&mut self) {
        self.sections.iter_mut().for_each(|section| section.state = [Lanes::ZERO; 2]);
    }

    /// Takes 16 rows, of which the first `used` matter.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, rows: &mut [Row], used: usize, complete: bool) {
        let mut makeup = Lanes([1.0; LANES]);
        if !self.is_flat() {
            if used <= FEW_ROWS {
                for (lane, row) in rows[..used].iter_mut().enumerate() {
                    filter_lane(simd, row, lane, &mut self.sections, complete);
                }
            } else {
                rows[used..LANES].fill(Row::SILENT);
                filter_group::<_, SHELVES_AT_ONCE>(simd, rows, &mut self.sections, complete);
            }
            makeup.set(exp(self.makeup.get(simd)));
        }
        for (lane, row) in rows[..used].iter_mut().enumerate() {
            let (from, to) =
                (self.levels[0].0[lane] * makeup.0[lane], self.levels[1].0[lane] * makeup.0[lane]);
            for vector in 0..ROW_VECTORS {
                row.set(vector, row.get(simd, vector) * ramp(simd, from, to, vector));
            }
        }
    }
}

/// One spectrum for up to 16 channels.
pub struct Colour {
    isa: Isa,
    designer: Designer,
    spectrum: Spectrum,
    /// Whether the filters were designed for just that spectrum.
    is_exact: bool,
    is_neutral: bool,
    tone: Box<Tone>,
}

impl Colour {
    pub fn new(setup: &Setup) -> Self {
        let (designer, tone) = (Designer::new(setup.sample_rate_hz), bytemuck::zeroed_box());
        Self {
            isa: setup.isa,
            designer,
            spectrum: [f32::NAN; POINTS],
            is_exact: false,
            is_neutral: true,
            tone,
        }
    }

    /// Begins the next block. The spectrum must move smoothly.
    pub fn update(&mut self, spectrum: &Spectrum, jump: bool) {
        let is_same = *spectrum == self.spectrum;
        if !is_same || !self.is_exact {
            (self.spectrum, self.is_exact) = (*spectrum, is_same || jump);
            let slack = if self.is_exact { 0.0 } else { COLOUR_SLACK_NEPERS };
            vectorised!(self.isa, simd => {
                let mut points = [splat(simd, 0.0); POINTS];
                for (point, &value) in points.iter_mut().zip(spectrum) {
                    *point = splat(simd, value);
                }
                self.tone.aim(&self.designer, &points, splat(simd, 1.0), slack);
            });
        }
        if is_same || jump {
            self.tone.hold();
        }
        self.is_neutral = (is_same || jump) && *spectrum == [0.0; POINTS];
    }

    /// Whether this block would pass unchanged.
    pub fn is_neutral(&self) -> bool {
        self.is_neutral
    }

    /// Takes 16 rows, of which the first `used` matter. The state moves on if the block is `complete`.
    pub fn process(&mut self, rows: &mut [Row], used: usize, complete: bool) {
        vectorised!(self.isa, simd => self.tone.process(simd, rows, used, complete));
    }

    pub fn clear(&mut self) {
        self.tone.clear();
    }
}
