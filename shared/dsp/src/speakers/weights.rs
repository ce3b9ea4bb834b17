//! The gain for each order that shapes a decoded source.

use std::f32::consts::PI;

use crate::harmonics;
use crate::order::MAX_ORDER;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weights {
    /// The right velocity at the centre, with strong side lobes.
    Basic,
    /// The most concentrated energy.
    MaxRe,
    /// No speaker in opposite phase, for listeners far from the centre.
    InPhase,
}

impl Weights {
    /// For decoding in three dimensions, or on a `ring` in two.
    pub fn gains(self, order: usize, ring: bool) -> [f32; MAX_ORDER + 1] {
        let top = order as f32;
        match (self, ring) {
            (Self::Basic, _) => [1.0; _],
            (Self::MaxRe, false) => max_re(order, 1.51),
            (Self::MaxRe, true) => {
                std::array::from_fn(|n| (n as f32 * PI / (2.0 * top + 2.0)).cos())
            }
            (Self::InPhase, _) => {
                // The factorials of the usual formulas, taken one order at a time.
                let factor =
                    |n: usize| (top + 1.0 - n as f32) / (top + n as f32 + f32::from(!ring));
                std::array::from_fn(|n| (1..=n).map(factor).product())
            }
        }
    }
}

/// Zotter and Frank's approximation, with its constant as `offset`.
pub(super) fn max_re(order: usize, offset: f32) -> [f32; MAX_ORDER + 1] {
    harmonics::legendre((137.9 / (order as f32 + offset)).to_radians().cos())
}
