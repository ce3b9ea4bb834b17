//! Filters for any direction, looked up and interpolated on the audio thread.
//!
//! The table has rings of minimum-phase filters, which mix without cancelling, and keeps their
//! delays apart. A direction gets the mix of four, shifted by the mix of their delays.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::Vec3;

use super::halves::for_each_of;
use super::kernel::{Kernel, SHIFT_TAPS};
use super::model::{Ear, MODEL_FFT_SIZE};
use super::resample::{Resampling, windowed_sinc};
use super::spectrum::{Transform, loudness};
use super::{HEAD_RATE_HZ, Pair};
use crate::Isa;

/// 3.75° apart, so that the usual multiples of 15° are met exactly; likewise within a ring.
const RINGS: usize = 49;
const RING_MULTIPLE: usize = 24;
const FILTER_TAPS: usize = 128;
/// Room for the ringing that resampling puts before a filter's sharp start.
const LEAD_TAPS: f32 = 12.0;
/// How finely the fractional delay's weights are tabulated.
const SHIFT_STEPS: usize = 64;

#[derive(Clone)]
struct Entry {
    taps: Pair,
    delay_taps: [f32; 2],
}

pub struct Table {
    sample_rate_hz: f32,
    /// From the bottom up, each starting in front and going to the left.
    rings: Vec<Vec<Entry>>,
    shifts: Vec<[f32; SHIFT_TAPS]>,
    /// Every response ends within this many taps.
    span_taps: usize,
}

impl Table {
    pub(super) fn design(ears_at: impl Fn(Vec3) -> [Ear; 2] + Sync) -> Self {
        let ring = |transform: &mut Transform, ring: usize| {
            let elevation = PI * ring as f32 / (RINGS - 1) as f32 - FRAC_PI_2;
            let count = match (elevation.cos() * (2 * RINGS - 2) as f32).round() as usize {
                0 => 1,
                count => count.next_multiple_of(RING_MULTIPLE),
            };
            let entry = |step: usize| {
                let ears = ears_at(crate::sphere::direction(
                    360.0 * step as f32 / count as f32,
                    elevation.to_degrees(),
                ));
                let taps = ears
                    .each_ref()
                    .map(|ear| transform.minimum_phase(&ear.magnitudes, FILTER_TAPS));
                Entry { taps, delay_taps: ears.map(|ear| ear.delay_taps) }
            };
            (0..count).map(entry).collect()
        };
        Self::new(HEAD_RATE_HZ, for_each_of(RINGS, MODEL_FFT_SIZE, ring))
    }

    fn new(sample_rate_hz: f32, rings: Vec<Vec<Entry>>) -> Self {
        let reach = (SHIFT_TAPS / 2) as f64;
        let shift = |step: usize| {
            std::array::from_fn(|tap| {
                windowed_sinc(tap as f64 + 1.0 - reach - step as f64 / SHIFT_STEPS as f64, reach)
                    as f32
            })
        };
        let latest = rings.iter().flatten().flat_map(|entry| entry.delay_taps).fold(0.0, f32::max);
        let span_taps = latest as usize + rings[0][0].taps[0].len() + SHIFT_TAPS;
        Self { sample_rate_hz, rings, shifts: (0..=SHIFT_STEPS).map(shift).collect(), span_taps }
    }

    pub(super) fn resampled(&self, sample_rate_hz: f32) -> Self {
        let ratio = sample_rate_hz / self.sample_rate_hz;
        let taps = ((FILTER_TAPS as f32 + LEAD_TAPS) * ratio).ceil() as usize;
        let resampling = Resampling::new(ratio.into(), (-LEAD_TAPS).into(), taps);
        let entry = |entry: &Entry| Entry {
            taps: resampling.apply_to_pair(&entry.taps),
            delay_taps: entry.delay_taps.map(|delay| (delay - LEAD_TAPS) * ratio),
        };
        Self::new(
            sample_rate_hz,
            self.rings.iter().map(|ring| ring.iter().map(entry).collect()).collect(),
        )
    }

    pub fn span_taps(&self) -> usize {
        self.span_taps
    }

    /// An empty filter with room for any of this table's. Allocates.
    pub fn kernel(&self) -> Kernel {
        Kernel::new(self.rings[0][0].taps[0].len(), self.span_taps)
    }

    fn corners(&self, direction: Vec3) -> [(&Entry, f32); 4] {
        let height =
            (direction.z.atan2(direction.truncate().length()) / PI + 0.5) * (RINGS - 1) as f32;
        let (lower, turns) = (
            (height as usize).min(RINGS - 2),
            (direction.y.atan2(direction.x) / TAU).rem_euclid(1.0),
        );
        let up = height - lower as f32;
        std::array::from_fn(|corner| {
            let ring = &self.rings[lower + corner / 2];
            let along = turns * ring.len() as f32;
            let weight =
                [1.0 - up, up][corner / 2] * [1.0 - along.fract(), along.fract()][corner % 2];
            (&ring[(along as usize + corner % 2) % ring.len()], weight)
        })
    }

    /// Adds one ear's response for a direction to a filter.
    pub fn add(&self, isa: Isa, direction: Vec3, ear: usize, gain: f32, kernel: &mut Kernel) {
        let corners = self.corners(direction);
        let delay_taps: f32 =
            corners.iter().map(|(entry, weight)| entry.delay_taps[ear] * weight).sum();
        let steps = (delay_taps - delay_taps.floor()) * SHIFT_STEPS as f32;
        let step = (steps as usize).min(SHIFT_STEPS - 1);
        let (before, after) = (&self.shifts[step], &self.shifts[step + 1]);
        let shift: [f32; SHIFT_TAPS] = std::array::from_fn(|tap| {
            gain * (before[tap] + (after[tap] - before[tap]) * (steps - step as f32))
        });

        let first = delay_taps.floor() as isize + 1 - (SHIFT_TAPS / 2) as isize;
        kernel.add_shifted(
            isa,
            corners.map(|(entry, weight)| (&entry.taps[ear][..], weight)),
            &shift,
            first,
        );
    }

    /// Both ears' whole responses. Allocates.
    pub fn responses(&self, direction: Vec3) -> Pair {
        [0, 1].map(|ear| {
            let mut kernel = self.kernel();
            self.add(Isa::detect(), direction, ear, 1.0, &mut kernel);
            kernel.taps[..self.span_taps].to_vec()
        })
    }

    /// The summed power gain of both ears for programme-like noise. Allocates.
    pub fn loudness(&self, direction: Vec3) -> f32 {
        let mut transform = Transform::new((4 * self.span_taps).next_power_of_two());
        let ear = |taps: &Vec<f32>| {
            let powers: Vec<_> = transform.forward(taps).iter().map(|bin| bin.norm_sqr()).collect();
            loudness(&powers, self.sample_rate_hz)
        };
        self.responses(direction).iter().map(ear).sum()
    }
}
