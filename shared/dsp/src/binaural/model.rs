//! A head as magnitudes and delays, which unlike responses can be interpolated without comb filters.

use std::f32::consts::TAU;

use glam::Vec3;
use num_complex::Complex32;

use super::halves::for_each_of;
use super::spectrum::Transform;
use super::{HEAD_RATE_HZ, Head};
use crate::glide::s_curve;

pub(super) const MODEL_FFT_SIZE: usize = 512;
const BINS: usize = MODEL_FFT_SIZE / 2 + 1;
/// The ear takes its time differences from these bins, 190 Hz to 1.4 kHz.
const DELAY_BINS: std::ops::Range<usize> = 2..16;
const DELAY_STEP_TAPS: f32 = 0.5;
const MAX_DELAY_TAPS: f32 = 0.002 * HEAD_RATE_HZ;
const DELAY_STEPS: usize = (MAX_DELAY_TAPS / DELAY_STEP_TAPS) as usize;
const NEIGHBOURS: usize = 6;
/// Between these distances from the nearest measurement, the generic head takes over.
const GAP_DEG: (f32, f32) = (10.0, 35.0);

#[derive(Clone)]
pub(super) struct Ear {
    pub magnitudes: [f32; BINS],
    /// What a minimum-phase filter must be delayed by to match the bass.
    pub delay_taps: f32,
}

impl Ear {
    const SILENT: Self = Self { magnitudes: [0.0; BINS], delay_taps: 0.0 };

    fn add(&mut self, other: &Self, weight: f32) {
        self.magnitudes
            .iter_mut()
            .zip(other.magnitudes)
            .for_each(|(sum, value)| *sum += weight * value);
        self.delay_taps += weight * other.delay_taps;
    }
}

pub(super) struct Model {
    /// From the bottom up.
    directions: Vec<Vec3>,
    ears: Vec<[Ear; 2]>,
}

impl Model {
    pub fn analyse(head: &Head) -> Self {
        let turns = |bin: usize| {
            let radians_per_step = TAU * bin as f32 * DELAY_STEP_TAPS / MODEL_FFT_SIZE as f32;
            std::array::from_fn(|step| Complex32::cis(radians_per_step * step as f32))
        };
        let turns: Vec<[_; DELAY_STEPS]> = DELAY_BINS.map(turns).collect();
        let analyse = |transform: &mut Transform, response: &Vec<f32>| {
            let bins = transform.forward(response).to_vec();
            let magnitudes: [f32; BINS] = std::array::from_fn(|bin| bins[bin].norm_sqr().sqrt());
            let minimum = transform.minimum_phase_logarithms(&magnitudes);
            let mut fits = [0.0; DELAY_STEPS];
            for (bin, turns) in DELAY_BINS.zip(&turns) {
                let excess = bins[bin] * Complex32::cis(-minimum[bin].im)
                    / bins[bin].norm().max(f32::MIN_POSITIVE);
                fits.iter_mut().zip(turns).for_each(|(fit, turn)| *fit += (excess * turn).re);
            }
            (magnitudes, [1.0, -1.0].map(|polarity| peak(&fits, polarity)))
        };
        let mut upwards: Vec<_> = head.directions.iter().copied().zip(&head.responses).collect();
        upwards.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
        let analysed = for_each_of(upwards.len(), MODEL_FFT_SIZE, |transform, index| {
            upwards[index].1.each_ref().map(|response| analyse(transform, response))
        });
        // Some sets were measured with inverted polarity.
        let total = |polarity: usize| {
            analysed.iter().flatten().map(|(_, peaks)| peaks[polarity].1).sum::<f32>()
        };
        let polarity = usize::from(total(1) > total(0));
        let ear = |(magnitudes, peaks): (_, [(f32, f32); 2])| Ear {
            magnitudes,
            delay_taps: peaks[polarity].0 * DELAY_STEP_TAPS,
        };
        Self {
            directions: upwards.iter().map(|measured| measured.0).collect(),
            ears: analysed.into_iter().map(|pair| pair.map(ear)).collect(),
        }
    }

    /// The nearest measurements with their weights, which fall to zero at the next one out, so
    /// that the result is continuous (Franke and Little's form of Shepard's method).
    fn neighbours(&self, direction: Vec3) -> (f32, Vec<(usize, f32)>) {
        let mut nearest = [(0, 16.0); NEIGHBOURS + 1];
        let level = self.directions.partition_point(|measured| measured.z < direction.z);
        // Downwards and upwards in turn, each until the height alone is too far off.
        for distance in 0.. {
            let mut is_near = false;
            for index in [level.wrapping_sub(distance + 1), level + distance] {
                let Some(&measured) = self.directions.get(index) else { continue };
                is_near |= (measured.z - direction.z).powi(2) < nearest[NEIGHBOURS].1;
                let squared = measured.distance_squared(direction);
                if squared < nearest[NEIGHBOURS].1 {
                    let place = nearest.partition_point(|near| near.1 <= squared);
                    nearest.copy_within(place..NEIGHBOURS, place + 1);
                    nearest[place] = (index, squared);
                }
            }
            if !is_near {
                break;
            }
        }
        let chords = nearest.map(|(index, squared)| (index, squared.sqrt().max(1e-4)));
        let limit = chords[NEIGHBOURS].1 * 1.001;
        let weights = chords.map(|(index, chord)| (index, (1.0 / chord - 1.0 / limit).powi(2)));
        let weights = &weights[..NEIGHBOURS.min(self.directions.len())];
        let total: f32 = weights.iter().map(|weight| weight.1).sum();
        let gap_deg = (2.0 * (chords[0].1 / 2.0).min(1.0).asin()).to_degrees();
        (gap_deg, weights.iter().map(|&(index, weight)| (index, weight / total)).collect())
    }

    /// Interpolates a head that was measured all round.
    pub fn at(&self, direction: Vec3) -> [Ear; 2] {
        self.blend(&self.neighbours(direction).1)
    }

    fn blend(&self, weights: &[(usize, f32)]) -> [Ear; 2] {
        let mut ears = [Ear::SILENT; 2];
        for &(index, weight) in weights {
            ears.iter_mut().zip(&self.ears[index]).for_each(|(sum, ear)| sum.add(ear, weight));
        }
        ears
    }
}

/// The position, between steps, and the height of the highest of `fits` times `polarity`.
fn peak(fits: &[f32], polarity: f32) -> (f32, f32) {
    let mut best = (1, f32::MIN);
    for (step, fit) in fits[..fits.len() - 1].iter().enumerate().skip(1) {
        if polarity * fit >= best.1 {
            best = (step, polarity * fit);
        }
    }
    let best = best.0;
    let (before, top, after) = (fits[best - 1], fits[best], fits[best + 1]);
    let offset = 0.5 * (before - after) / (before - 2.0 * top + after);
    (best as f32 + if offset.abs() <= 1.0 { offset } else { 0.0 }, polarity * top)
}

/// A head with gaps, completed by a generic one that is fitted to it in colour and in size.
pub(super) struct Completed<'a> {
    own: &'a Model,
    generic: &'a Model,
    colour: [f32; BINS],
    /// The factor and the offset from the generic head's delays to this one's.
    size: (f32, f32),
    /// The generic head's delays in each measured direction.
    generic_delays: Vec<[f32; 2]>,
}

impl<'a> Completed<'a> {
    pub fn new(own: &'a Model, generic: &'a Model) -> Self {
        let matched: Vec<_> =
            own.directions.iter().map(|&direction| generic.at(direction)).collect();
        let pairs = || own.ears.iter().flatten().zip(matched.iter().flatten());
        // A few neighbouring bins keep the notches of a small set out of the overall colour.
        let power = |ear: &Ear, bin: usize| {
            ear.magnitudes[bin - bin / 8..BINS.min(bin + bin / 8 + 1)]
                .iter()
                .map(|m| m * m)
                .sum::<f32>()
        };
        let mut totals = [Ear::SILENT; 2];
        for (own, generic) in pairs() {
            for (total, ear) in totals.iter_mut().zip([own, generic]) {
                total
                    .magnitudes
                    .iter_mut()
                    .zip(ear.magnitudes)
                    .for_each(|(total, value)| *total = total.hypot(value));
                total.delay_taps += ear.delay_taps / (2 * matched.len()) as f32;
            }
        }
        let colour =
            std::array::from_fn(|bin| (power(&totals[0], bin) / power(&totals[1], bin)).sqrt());
        let (own_mean, generic_mean) = (totals[0].delay_taps, totals[1].delay_taps);
        let moment = |pick: fn((&Ear, &Ear)) -> f32| {
            pairs().map(|pair| pick(pair) * (pair.1.delay_taps - generic_mean)).sum::<f32>()
        };
        // The 1s keep the size neutral for a set with no sideways measurement.
        let factor = ((moment(|pair| pair.0.delay_taps) + 1.0)
            / (moment(|pair| pair.1.delay_taps) + 1.0))
            .clamp(0.5, 1.5);
        let generic_delays =
            matched.iter().map(|pair| pair.each_ref().map(|ear| ear.delay_taps)).collect();
        Self {
            own,
            generic,
            colour,
            size: (factor, own_mean - factor * generic_mean),
            generic_delays,
        }
    }

    pub fn at(&self, direction: Vec3) -> [Ear; 2] {
        let (gap_deg, weights) = self.own.neighbours(direction);
        let generic_share =
            s_curve(((gap_deg - GAP_DEG.0) / (GAP_DEG.1 - GAP_DEG.0)).clamp(0.0, 1.0));
        let (own, generic) = (self.own.blend(&weights), self.generic.at(direction));
        [0, 1].map(|side| {
            let (mut own, mut generic) = (own[side].clone(), generic[side].clone());
            // Between measurements, the delay follows the curve that the generic head has there.
            let straight: f32 = weights
                .iter()
                .map(|&(index, weight)| weight * self.generic_delays[index][side])
                .sum();
            own.delay_taps += self.size.0 * (generic.delay_taps - straight);
            generic.delay_taps = self.size.0 * generic.delay_taps + self.size.1;
            generic
                .magnitudes
                .iter_mut()
                .zip(self.colour)
                .for_each(|(magnitude, colour)| *magnitude *= colour);
            let mut ear = Ear::SILENT;
            ear.add(&own, 1.0 - generic_share);
            ear.add(&generic, generic_share);
            ear.delay_taps = ear.delay_taps.clamp(0.0, MAX_DELAY_TAPS);
            ear
        })
    }
}
