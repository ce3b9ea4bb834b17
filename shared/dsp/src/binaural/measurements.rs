//! Brings a head as it was measured into the one form that the engines take.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec3;
use num_complex::Complex32;

use super::resample::Resampling;
use super::spectrum::{Transform, fade_out};
use super::{HEAD_RATE_HZ, Head, MAX_HEAD_TAPS, Pair};
use crate::sphere::even_grid;

/// Denser sets are thinned to about 5°, which keeps projects small.
const MAX_DIRECTIONS: usize = 1536;
/// A measurement at 1.5 times the radius wins over one that is about 25° nearer in direction.
const RADIUS_PREFERENCE: f32 = 1.1;
/// The earliest sound comes this many taps into every head, as in the built-in one.
const LEAD_TAPS: f64 = 10.0;
/// Delays are rounded to this, so that responses can share their resampling weights.
const DELAY_STEPS_PER_TAP: f64 = 8.0;

pub struct Measurement {
    /// A unit vector.
    pub direction: Vec3,
    pub radius_m: f32,
    pub responses: Pair,
    /// To be added to each ear's response, in samples.
    pub delays: [f32; 2],
}

impl Measurement {
    /// The tap at which either ear first reaches a tenth of the peak, and the same with its delay.
    pub fn onset(&self) -> (usize, f32) {
        let peak = self.responses.iter().flatten().fold(0f32, |peak, tap| peak.max(tap.abs()));
        let first = |ear: usize| self.responses[ear].iter().position(|tap| tap.abs() >= 0.1 * peak);
        let onsets =
            (0..2).filter_map(|ear| first(ear).map(|tap| (tap, tap as f32 + self.delays[ear])));
        onsets.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }
}

/// At least one measurement, none silent, and all of one length.
pub struct Measurements {
    pub sample_rate_hz: f32,
    pub all: Vec<Measurement>,
}

impl Measurements {
    /// The farthest measurement of each direction, at 48 kHz, without the delay that all share,
    /// and as loud as the built-in head.
    pub fn to_head(&self, loudness: f32) -> Head {
        let kept: Vec<_> = self.picks().into_iter().map(|pick| &self.all[pick]).collect();
        let ratio = f64::from(HEAD_RATE_HZ / self.sample_rate_hz);
        let mut onsets: Vec<_> = kept.iter().map(|measurement| measurement.onset().1).collect();
        onsets.sort_by(f32::total_cmp);
        // A few noisy measurements must not decide where all begin.
        let start = (f64::from(onsets[onsets.len() / 50]) - LEAD_TAPS / ratio).floor();
        let latest = kept.iter().flat_map(|measurement| measurement.delays).fold(0.0, f32::max);
        let length = (kept[0].responses[0].len() as f64 + f64::from(latest) - start) * ratio;
        let taps = if length < 150.0 { MAX_HEAD_TAPS / 2 } else { MAX_HEAD_TAPS };

        let mut weights = BTreeMap::new();
        let mut convert = |measurement: &&Measurement| {
            [0, 1].map(|ear| {
                let steps =
                    ((start - f64::from(measurement.delays[ear])) * DELAY_STEPS_PER_TAP).round();
                let new = || Resampling::new(ratio, steps / DELAY_STEPS_PER_TAP, taps);
                fade_out(
                    weights
                        .entry(steps as i64)
                        .or_insert_with(new)
                        .apply(&measurement.responses[ear]),
                    taps,
                )
            })
        };
        let directions = kept.iter().map(|measurement| measurement.direction).collect();
        let mut head = Head { directions, responses: kept.iter().map(&mut convert).collect() };
        let gain = (loudness / head.loudness()).sqrt();
        head.responses.iter_mut().flatten().flatten().for_each(|tap| *tap *= gain);
        head
    }

    /// Choosing the best for each point of a grid drops duplicates and nearer shells in one go.
    fn picks(&self) -> BTreeSet<usize> {
        let places: Vec<_> =
            self.all.iter().map(|m| (m.direction, RADIUS_PREFERENCE * m.radius_m.ln())).collect();
        let best = |aim: Vec3| {
            let mut best = (0, f32::MIN);
            for (index, (direction, bonus)) in places.iter().enumerate() {
                let score = bonus - direction.distance(aim);
                if score > best.1 {
                    best = (index, score);
                }
            }
            best.0
        };
        // A small set is kept whole, by also aiming at each of its own directions.
        let own = places.iter().map(|place| place.0).filter(|_| places.len() <= MAX_DIRECTIONS);
        even_grid(MAX_DIRECTIONS).into_iter().chain(own).map(best).collect()
    }
}

/// Responses from the real and imaginary parts at evenly spaced frequencies, from `first_bin` steps
/// up to half the sample rate.
pub fn from_transfer_functions(real: &[Pair], imaginary: &[Pair], first_bin: usize) -> Vec<Pair> {
    let size = 2 * (first_bin + real[0][0].len() - 1);
    let mut transform = Transform::new(size);
    let mut taps = |real: &[f32], imaginary: &[f32]| {
        let bins = real.iter().zip(imaginary).map(|(&re, &im)| Complex32::new(re, im));
        transform
            .inverse(std::iter::repeat_n(real[0].hypot(imaginary[0]).into(), first_bin).chain(bins))
    };
    let mut pairs: Vec<Pair> = real
        .iter()
        .zip(imaginary)
        .map(|(re, im)| [0, 1].map(|ear| taps(&re[ear], &im[ear])))
        .collect();
    // Simulations refer to the head's centre, so the near ear comes before time zero and wraps round.
    let energy_at = |tap: usize| {
        pairs.iter().flatten().map(|ear| ear[tap] * ear[tap]).filter(|e| e.is_finite()).sum::<f32>()
    };
    let loudest = (0..size)
        .map(|tap| (energy_at(tap), tap))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default()
        .1;
    pairs.iter_mut().flatten().for_each(|ear| ear.rotate_left((loudest + size - size / 2) % size));
    // Programs differ in the sign of the phase. With the other one, the louder ear would come later.
    let leads = |pair: &Pair| {
        let [left, right] = pair.each_ref().map(|ear| {
            let moment = |power: i32| {
                ear.iter()
                    .enumerate()
                    .map(|(tap, value)| (tap as f32).powi(power) * value * value)
                    .sum::<f32>()
            };
            (moment(0), moment(1) / moment(0))
        });
        (left.0 / right.0).ln() * (right.1 - left.1)
    };
    if pairs.iter().map(leads).filter(|lead| lead.is_finite()).sum::<f32>() < 0.0 {
        pairs.iter_mut().flatten().for_each(|ear| ear.reverse());
    }
    pairs
}
