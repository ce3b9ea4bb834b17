//! Near-field compensation. A speaker at distance r boosts the bass of order n by θₙ(s)/sⁿ, where θ
//! is the reverse Bessel polynomial and s = ikr. These filters are the inverse.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use crate::filter::Biquad;

pub(super) fn filters(order: usize, distance_m: f32, sample_rate_hz: f32) -> Vec<Biquad> {
    if order == 0 {
        return Vec::new();
    }
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    // The factor of sᵏ in θ, whose roots are the eigenvalues of its companion matrix.
    let factor = |k: usize| {
        factorial(2 * order - k)
            / (factorial(k) * factorial(order - k) * 2f64.powi((order - k) as i32))
    };
    let companion = DMatrix::from_fn(order, order, |row, column| {
        if column + 1 == order { -factor(row) } else { f64::from(row == column + 1) }
    });
    let cycles_per_frame = f64::from(crate::SPEED_OF_SOUND_M_S / distance_m / sample_rate_hz) / TAU;
    let roots = companion.complex_eigenvalues();
    let section = |root: &num_complex::Complex64| match root.im {
        ..-1e-6 => None,
        ..1e-6 => Some(Biquad::analogue([0.0, 1.0, 0.0], [-root.re, 1.0, 0.0], cycles_per_frame)),
        _ => Some(Biquad::analogue(
            [0.0, 0.0, 1.0],
            [root.norm_sqr(), -2.0 * root.re, 1.0],
            cycles_per_frame,
        )),
    };
    roots.iter().filter_map(section).collect()
}
