//! The lossless mix between lines.
//!
//! With the 64 lines laid out as a square, the Hadamard matrix is a mix of eight along each of its
//! sides, in either order. The network does its other work between those halves, while the values
//! are in registers.

use crate::simd::*;

pub(super) const SIDE: usize = 8;
/// Makes both halves together orthonormal.
pub(super) const NORM: f32 = 1.0 / SIDE as f32;

/// Mixes the vectors that `take` gives for each place from 0 to 7.
#[inline(always)]
pub(super) fn mix_eight<S: Simd>(take: impl Fn(usize) -> f32x16<S>) -> [f32x16<S>; SIDE] {
    let values = [take(0), take(1), take(2), take(3), take(4), take(5), take(6), take(7)];
    butterflies(butterflies(butterflies(values)))
}

#[inline(always)]
fn butterflies<S: Simd>([a, b, c, d, e, f, g, h]: [f32x16<S>; SIDE]) -> [f32x16<S>; SIDE] {
    [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h]
}
