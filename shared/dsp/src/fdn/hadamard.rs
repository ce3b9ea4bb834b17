//! The lossless mix between lines.

use crate::block::{ROW_VECTORS, Rows};
use crate::simd::*;

/// Multiplies the 64 rows by the orthonormal Hadamard matrix, in two passes of eight rows at a time.
pub(super) fn hadamard(isa: Isa, rows: &mut Rows) {
    vectorised!(isa, simd => {
        for group in 0..8 {
            mix_eight(simd, rows, group * 8, 1, 1.0);
        }
        for group in 0..8 {
            mix_eight(simd, rows, group, 8, 0.125);
        }
    });
}

#[inline(always)]
fn mix_eight<S: Simd>(simd: S, rows: &mut Rows, first: usize, stride: usize, gain: f32) {
    for vector in 0..ROW_VECTORS {
        let mut values = [splat(simd, 0.0); 8];
        for (index, value) in values.iter_mut().enumerate() {
            *value = rows[first + index * stride].get(simd, vector);
        }
        for (index, value) in butterflies(butterflies(butterflies(values))).into_iter().enumerate()
        {
            rows[first + index * stride].set(vector, value * gain);
        }
    }
}

#[inline(always)]
fn butterflies<S: Simd>([a, b, c, d, e, f, g, h]: [f32x16<S>; 8]) -> [f32x16<S>; 8] {
    [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h]
}
