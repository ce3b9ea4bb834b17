//! Rotates and mirrors a sound field.
//!
//! A rotation mixes channels only within each order. Its matrix is the one that takes the harmonics
//! of 16 probe directions to the harmonics of the rotated probes: one vector evaluation and one
//! small product with a fixed inverse. No angles are involved, so there is no gimbal lock.

use glam::{Mat3, Quat, Vec3};

use crate::block::MAX_CHANNELS;
use crate::harmonics::{self, Harmonics};
use crate::mix::Matrix;
use crate::order::{self, MAX_ORDER};
use crate::simd::*;
use crate::sphere::direction;

/// The probes wind up one hemisphere by this azimuth each. Of all half-degree steps it gives the
/// best worst-case condition number over orders 1 to 7, which is 7.4.
const PROBE_STEP_DEG: f32 = 158.5;

pub struct Rotation {
    isa: Isa,
    probes: [Lanes; 3],
    /// The pseudo-inverse of the probes' harmonics: `[order][probe]`, a lane for each channel.
    inverses: Box<[[Lanes; LANES]; MAX_ORDER + 1]>,
    rotated: Box<Harmonics>,
}

impl Rotation {
    pub fn new(isa: Isa) -> Self {
        let probes: [Vec3; LANES] = std::array::from_fn(|index| {
            let height = (index as f32 + 0.5) / LANES as f32;
            direction(index as f32 * PROBE_STEP_DEG, height.asin().to_degrees())
        });
        let table = harmonics::table(&probes, MAX_ORDER).cast::<f64>();
        let inverses = std::array::from_fn(|n| {
            let values = table.columns_range(order::channels_of(n));
            let gram = values.tr_mul(&values).try_inverse().expect("the probes span every order");
            let inverse = values * gram;
            std::array::from_fn(|probe| {
                Lanes(std::array::from_fn(|lane| {
                    inverse.get((probe, lane)).map_or(0.0, |&v| v as f32)
                }))
            })
        });
        Self {
            isa,
            probes: harmonics::coordinates(&probes),
            inverses: Box::new(inverses),
            rotated: Box::new([Lanes::ZERO; MAX_CHANNELS]),
        }
    }

    /// Makes `matrix` move a source at `d` to `turn · mirror(d)`, with a gain for each order.
    ///
    /// Each axis of `mirror` is 1 to keep it, -1 to flip it, or between while it fades.
    pub fn fill(&mut self, turn: Quat, mirror: Vec3, order_gains: &[f32], matrix: &mut Matrix) {
        let top = order_gains.len() - 1;
        let rows = Mat3::from_quat(turn).transpose().to_cols_array_2d();
        let at_rest = turn.xyz() == Vec3::ZERO;
        let entries = matrix.shape_by_order(top);
        vectorised!(self.isa, simd => {
            let [x, y, z] = [self.probes[0].get(simd), self.probes[1].get(simd), self.probes[2].get(simd)];
            let mut turned = [x; 3];
            for (axis, row) in turned.iter_mut().zip(rows) {
                *axis = x.mul_add(row[0], y.mul_add(row[1], z * row[2]));
            }
            harmonics::evaluate(simd, turned, top, &mut self.rotated);
            for (n, &gain) in order_gains.iter().enumerate() {
                let column_gains = mirror_signs(n, mirror).get(simd) * gain;
                for channel in order::channels_of(n) {
                    let mut sum = splat(simd, 0.0);
                    // Rounding would leave the default setting a hair short of transparent.
                    if at_rest || n == 0 {
                        sum[channel - n * n] = 1.0;
                    } else {
                        for (inverse, &value) in self.inverses[n].iter().zip(&self.rotated[channel].0) {
                            sum = inverse.get(simd).mul_add(value, sum);
                        }
                    }
                    entries[channel].set(sum * column_gains);
                }
            }
        });
    }
}

#[inline(always)]
fn mirror_signs(n: usize, mirror: Vec3) -> Lanes {
    let mut signs = Lanes([1.0; LANES]);
    if mirror != Vec3::ONE {
        for (sign, channel) in signs.0.iter_mut().zip(order::channels_of(n)) {
            *sign = harmonics::mirror_sign(channel, mirror);
        }
    }
    signs
}
