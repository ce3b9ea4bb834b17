//! Changes the sample rate and the delay of a short filter, keeping its frequency response.
//!
//! A streaming resampler would add delay, and would keep the level of samples, not of the response.

use std::f64::consts::PI;

use super::Pair;
use crate::simd::*;

/// The kernel's reach to either side, in samples of the lower rate.
const REACH: f64 = 24.0;

/// For each 16 new taps, the first old one that counts and the weights from there on.
pub(super) struct Resampling {
    taps: usize,
    tiles: Vec<(usize, Vec<Lanes>)>,
}

impl Resampling {
    /// `ratio` is the new rate over the old. The new filter begins at the old tap `start`, which
    /// may be fractional or negative.
    pub fn new(ratio: f64, start: f64, taps: usize) -> Self {
        let bandwidth = ratio.min(1.0);
        let weights = |tap: usize| {
            let (centre, reach) = (start + tap as f64 / ratio, REACH / bandwidth);
            if ratio == 1.0 && centre.fract() == 0.0 {
                return (centre as usize, vec![f32::from(centre >= 0.0)]);
            }
            let sources = (centre - reach).ceil() as usize..(centre + reach).ceil() as usize;
            let weight = |source| {
                (windowed_sinc((source as f64 - centre) * bandwidth, REACH) * bandwidth / ratio)
                    as f32
            };
            (sources.start, sources.map(weight).collect())
        };
        let tile = |first_tap: usize| {
            let lanes: [_; LANES] = std::array::from_fn(|lane| weights(first_tap + lane));
            let (first, mut tile) = (lanes[0].0, Vec::new());
            for (lane, (start, weights)) in lanes.into_iter().enumerate() {
                tile.resize(tile.len().max(start - first + weights.len()), Lanes::ZERO);
                for (lanes, weight) in tile[start - first..].iter_mut().zip(weights) {
                    lanes.0[lane] = weight;
                }
            }
            (first, tile)
        };
        Self { taps, tiles: (0..taps).step_by(LANES).map(tile).collect() }
    }

    /// The whole of a filter with so many taps, from one rate to another.
    pub fn whole(taps: usize, from_hz: f32, to_hz: f32) -> Self {
        let ratio = f64::from(to_hz) / f64::from(from_hz);
        Self::new(ratio, 0.0, (taps as f64 * ratio).ceil() as usize)
    }

    /// The same for a filter that starts or ends sharply. At another rate that rings to either
    /// side, so the result is delayed by the kernel's reach.
    pub fn with_ringing(taps: usize, from_hz: f32, to_hz: f32) -> Self {
        let ratio = f64::from(to_hz) / f64::from(from_hz);
        let reach = if ratio == 1.0 { 0.0 } else { REACH / ratio.min(1.0) };
        Self::new(ratio, -reach, ((taps as f64 + 2.0 * reach) * ratio).ceil() as usize)
    }

    pub fn apply(&self, response: &[f32]) -> Vec<f32> {
        let mut taps = vec![0.0; self.tiles.len() * LANES];
        vectorised!(Isa::detect(), simd => for (index, (first, tile)) in self.tiles.iter().enumerate() {
            let mut sum = splat(simd, 0.0);
            for (&value, weights) in response.get(*first..).unwrap_or_default().iter().zip(tile) {
                sum = weights.get(simd).mul_add(value, sum);
            }
            store(sum, &mut taps, index);
        });
        taps.truncate(self.taps);
        taps
    }

    pub fn apply_to_pair(&self, [left, right]: &Pair) -> Pair {
        [self.apply(left), self.apply(right)]
    }
}

/// The ideal interpolator, under a Hann window that reaches zero at ±`reach`.
pub(super) fn windowed_sinc(x: f64, reach: f64) -> f64 {
    let sinc = if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    sinc * (0.5 + 0.5 * (PI * x / reach).cos())
}
