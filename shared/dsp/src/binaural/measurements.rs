//! Brings a head as it was measured into the one form that the engines take.

use std::collections::{BTreeMap, BTreeSet};
use std::f32::consts::TAU;

use glam::Vec3;
use num_complex::Complex32;

use super::resample::Resampling;
use super::spectrum::{Transform, fade_out};
use super::{HEAD_RATE_HZ, Head, MAX_HEAD_TAPS, Pair};
use crate::sphere::even_grid;

/// Denser sets are thinned to about 5°, which keeps projects small.
const MAX_DIRECTIONS: usize = 1536;
/// In the near field, a measurement at 1.5 times the radius wins over one that is about 25° nearer
/// in direction. Beyond it, distance only breaks ties.
const RADIUS_PREFERENCE: [f32; 2] = [1.1, 0.01];
const FAR_FIELD_M: f32 = 1.0;
/// How much sooner than the head's centre an ear hears a source that faces it.
const EAR_LEAD_S: f32 = 0.000_25;
/// No head explains an onset this far from the usual one.
const ODD_ONSET_S: f32 = 0.000_3;
/// A head barely changes the level at this frequency.
const UNSHADOWED_HZ: f32 = 400.0;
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
    /// The farthest measurement of each direction, at 48 kHz, without the delay and the loss on the
    /// way to the head, and as loud as the built-in one.
    pub fn to_head(&self, loudness: f32) -> Head {
        let kept: Vec<_> = self.picks().into_iter().map(|pick| &self.all[pick]).collect();
        let ratio = f64::from(HEAD_RATE_HZ / self.sample_rate_hz);
        let (lateness, gains) = (self.lateness(&kept), self.distance_gains(&kept));
        let mut onsets: Vec<_> =
            kept.iter().zip(&lateness).map(|(m, late)| m.onset().1 - late).collect();
        onsets.sort_by(f32::total_cmp);
        // A few noisy measurements must not decide where all begin.
        let start = (f64::from(onsets[onsets.len() / 50]) - LEAD_TAPS / ratio).floor();
        let latest = kept.iter().flat_map(|measurement| measurement.delays).fold(0.0, f32::max);
        let length = (kept[0].responses[0].len() as f64 + f64::from(latest) - start) * ratio;
        let taps = if length < 150.0 { MAX_HEAD_TAPS / 2 } else { MAX_HEAD_TAPS };

        let mut weights = BTreeMap::new();
        let convert = |(index, measurement): (usize, &&Measurement)| {
            let start = start + f64::from(lateness[index]);
            [0, 1].map(|ear| {
                let steps =
                    ((start - f64::from(measurement.delays[ear])) * DELAY_STEPS_PER_TAP).round();
                let new = || Resampling::new(ratio, steps / DELAY_STEPS_PER_TAP, taps);
                let mut response = weights
                    .entry(steps as i64)
                    .or_insert_with(new)
                    .apply(&measurement.responses[ear]);
                response.iter_mut().for_each(|tap| *tap *= gains[index]);
                fade_out(response, taps)
            })
        };
        let directions = kept.iter().map(|measurement| measurement.direction).collect();
        let mut head =
            Head { directions, responses: kept.iter().enumerate().map(convert).collect() };
        let gain = (loudness / head.loudness()).sqrt();
        head.responses.iter_mut().flatten().flatten().for_each(|tap| *tap *= gain);
        head
    }

    /// The samples by which each comes late, through its distance or the recorder's latency.
    fn lateness(&self, kept: &[&Measurement]) -> Vec<f32> {
        let at_centre =
            |m: &&Measurement| m.onset().1 + EAR_LEAD_S * self.sample_rate_hz * m.direction.y.abs();
        let onsets: Vec<_> = kept.iter().map(at_centre).collect();
        let mut sorted = onsets.clone();
        sorted.sort_by(f32::total_cmp);
        let offsets = onsets.iter().map(|onset| onset - sorted[sorted.len() / 2]);
        let is_odd = |offset: &f32| offset.abs() > ODD_ONSET_S * self.sample_rate_hz;
        // A tidy set keeps its own timing, which is truer than that of a sphere.
        let is_tidy = offsets.clone().filter(is_odd).count() <= kept.len() / 50;
        offsets.map(|offset| if is_tidy && !is_odd(&offset) { 0.0 } else { offset }).collect()
    }

    /// The radii, if the levels fall with them. Some files have that loss taken out already.
    fn distance_gains(&self, kept: &[&Measurement]) -> Vec<f32> {
        let step = Complex32::cis(TAU * UNSHADOWED_HZ / self.sample_rate_hz);
        let level = |taps: &Vec<f32>| {
            taps.iter().fold(Complex32::ZERO, |sum, tap| sum * step + tap).norm().ln()
        };
        let levels: Vec<_> =
            kept.iter().map(|m| m.responses.iter().map(level).sum::<f32>() / 2.0).collect();
        let scatter = |gains: &[f32]| {
            let levels = || levels.iter().zip(gains).map(|(level, gain)| level + gain.ln());
            let mean = levels().sum::<f32>() / kept.len() as f32;
            levels().map(|level| (level - mean).abs()).sum::<f32>()
        };
        let (radii, ones): (Vec<_>, Vec<_>) =
            kept.iter().map(|m| (m.radius_m / kept[0].radius_m, 1.0)).unzip();
        if scatter(&radii) < scatter(&ones) { radii } else { ones }
    }

    /// Choosing the best for each point of a grid drops duplicates and nearer shells in one go.
    fn picks(&self) -> BTreeSet<usize> {
        let [near, far] = RADIUS_PREFERENCE;
        let bonus = |radius_m: f32| near * radius_m.min(FAR_FIELD_M).ln() + far * radius_m.ln();
        let places: Vec<_> = self.all.iter().map(|m| (m.direction, bonus(m.radius_m))).collect();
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
