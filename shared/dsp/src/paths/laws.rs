//! What a path's length, and the direction in which it leaves the source, do to its spectrum.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::Pattern;
use super::spectrum::{POINTS, Spectrum, point_hz};
use crate::block::MAX_CHANNELS;
use crate::harmonics;
use crate::order::MAX_ORDER;
use crate::simd::*;

const NEAREST_M: f32 = 0.1;
const REAR_CUTOFF_HZ: f32 = 2000.0;
const PROXIMITY_CORNER_HZ: f32 = 200.0;
/// 12 dB, reached at 25 cm.
const MAX_PROXIMITY_NEPERS: f32 = 1.386;
/// -80 dB, for the null behind a source; and -40 dB, below which no measurement is exact.
const QUIETEST: [f32; 2] = [1e-4, 1e-2];

/// A weighted mean of two sets is a valid set, so it can glide.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Laws {
    /// The amplitude is the length in metres to minus this power.
    pub distance_exponent: f32,
    /// The loss in a metre of air.
    pub air: Spectrum,
    /// From 0 for the same in all directions, to 1 for the whole pattern.
    pub directivity: f32,
    /// γ in ((1 + cos α) / 2)^γ.
    pub sharpness: f32,
    /// How much a measured pattern takes the place of that one.
    pub measured: f32,
    /// The gain straight behind the source.
    pub rear: Spectrum,
    /// The gain for each neper by which the source is nearer than 1 m.
    pub proximity: Spectrum,
}

impl Laws {
    /// For [`rear`](Self::rear), at an amount from 0 to 1.
    pub fn rear_low_pass(amount: f32) -> Spectrum {
        std::array::from_fn(|point| {
            -0.5 * amount * (point_hz(point) / REAR_CUTOFF_HZ).powi(2).ln_1p()
        })
    }

    /// For [`proximity`](Self::proximity), at an amount from 0 to 1.
    pub fn proximity_shelf(amount: f32) -> Spectrum {
        std::array::from_fn(|point| {
            amount / (1.0 + (point_hz(point) / PROXIMITY_CORNER_HZ).powi(2))
        })
    }

    /// Whether it matters which way the source faces.
    pub fn is_directional(&self) -> bool {
        self.directivity != 0.0 || self.rear[POINTS - 1] != 0.0
    }

    /// The source's power at 1 kHz, over that of one which is as loud in all directions.
    pub fn radiated_power(&self, pattern: &Pattern) -> f32 {
        let (amount, rest) = (self.directivity, 1.0 - self.directivity);
        let power = |[mean, square]: [f32; 2]| {
            rest * rest + 2.0 * rest * amount * mean + amount * amount * square
        };
        let formula = power([1.0, 2.0].map(|n| 1.0 / (n * self.sharpness + 1.0)));
        if self.measured > 0.0 {
            formula + (power(pattern.means()) - formula) * self.measured
        } else {
            formula
        }
    }

    /// The gain of one path, which leaves in the direction `departure` of the source's own axes.
    pub fn gains(&self, isa: Isa, pattern: &Pattern, length_m: f32, departure: Vec3) -> Spectrum {
        vectorised!(isa, simd => {
            let (mut points, mut gains) = ([splat(simd, 0.0); POINTS], [0.0; POINTS]);
            let departure = [splat(simd, departure.x), splat(simd, departure.y), splat(simd, departure.z)];
            self.add(pattern, splat(simd, length_m), departure, &mut points);
            for (gain, point) in gains.iter_mut().zip(points) {
                *gain = point[0];
            }
            gains
        })
    }

    /// Adds the same for 16 paths.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &self,
        pattern: &Pattern,
        length_m: f32x16<S>,
        departure: [f32x16<S>; 3],
        points: &mut [f32x16<S>; POINTS],
    ) {
        let (simd, far) = (length_m.simd, ln(length_m.max(NEAREST_M)));
        // A source is neutral at 1 m, so the air of that first metre comes in over the second.
        let air_m = length_m.min(length_m.mul_add(2.0, -2.0)).max(0.0);
        let near = (-far).max(0.0).min(MAX_PROXIMITY_NEPERS);
        let behind = departure[0].mul_add(-0.5, 0.5);
        let mut level = far * -self.distance_exponent;
        let rest = 1.0 - self.directivity;
        if self.directivity > 0.0 {
            let lobe = exp(ln(departure[0].mul_add(0.5, 0.5).max(1e-12)) * self.sharpness);
            level +=
                ln(lobe.mul_add(self.directivity, rest).max(QUIETEST[0])) * (1.0 - self.measured);
        }
        for (index, point) in points.iter_mut().enumerate() {
            let with_air = air_m.mul_add(-self.air[index], *point + level);
            *point = (behind * behind)
                .mul_add(self.rear[index], near.mul_add(self.proximity[index], with_air));
        }
        if self.directivity > 0.0 && self.measured > 0.0 {
            let mut values = [Lanes::ZERO; MAX_CHANNELS];
            harmonics::evaluate(simd, departure, MAX_ORDER, &mut values);
            for (point, factors) in points.iter_mut().zip(&pattern.0) {
                let mut gain = splat(simd, 0.0);
                for (value, &factor) in values.iter().zip(factors) {
                    gain = value.get(simd).mul_add(factor, gain);
                }
                *point += ln(gain.mul_add(self.directivity, rest).max(QUIETEST[1])) * self.measured;
            }
        }
    }
}
