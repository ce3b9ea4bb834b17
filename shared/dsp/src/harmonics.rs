//! Real spherical harmonics, for 16 directions at a time.

use glam::Vec3;
use nalgebra::DMatrix;

use crate::block::MAX_CHANNELS;
use crate::order::{self, MAX_ORDER};
use crate::simd::*;

/// How many directions one evaluation takes.
pub const DIRECTIONS: usize = LANES;

/// Indexed by channel, with a lane for each direction.
pub(crate) type Harmonics = [Lanes; MAX_CHANNELS];

/// `f64::sqrt` is not available in constants.
const fn sqrt(value: f64) -> f64 {
    let (mut root, mut step) = (value + 1.0, 0);
    while step < 80 {
        root = (root + value / root) / 2.0;
        step += 1;
    }
    root
}

/// Indexed by `[m][n]`. With `q` the Schmidt-normalised Legendre function over `sinᵐ`, the pair
/// `(a, b)` gives `q(n) = a·z·q(n-1) - b·q(n-2)`. Where `n = m`, `a` is `q` itself.
const RECURRENCE: [[(f32, f32); MAX_ORDER + 1]; MAX_ORDER + 1] = {
    let mut table = [[(0.0, 0.0); MAX_ORDER + 1]; MAX_ORDER + 1];
    let (mut m, mut diagonal) = (0, 1.0);
    while m <= MAX_ORDER {
        if m > 1 {
            diagonal *= sqrt((2 * m - 1) as f64 / (2 * m) as f64);
        }
        table[m][m].0 = diagonal as f32;
        let mut n = m + 1;
        while n <= MAX_ORDER {
            let norm = sqrt((n * n - m * m) as f64);
            let before = sqrt(((n - 1) * (n - 1) - m * m) as f64);
            table[m][n] = (((2 * n - 1) as f64 / norm) as f32, (before / norm) as f32);
            n += 1;
        }
        m += 1;
    }
    table
};

/// Fills the channels up to `order` for the unit vectors `(x, y, z)`.
#[inline(always)]
pub(crate) fn evaluate<S: Simd>(
    simd: S,
    [x, y, z]: [f32x16<S>; 3],
    order: usize,
    out: &mut Harmonics,
) {
    for_each(
        simd,
        [x, y, z],
        order,
        #[inline(always)]
        |_, channel, value| out[channel].set(value),
    );
}

/// Gives each of the same, with its order and its channel.
#[inline(always)]
pub(crate) fn for_each<S: Simd>(
    simd: S,
    [x, y, z]: [f32x16<S>; 3],
    order: usize,
    mut take: impl FnMut(usize, usize, f32x16<S>),
) {
    // The real and imaginary parts of (x + iy)ᵐ.
    let (mut cos, mut sin) = (splat(simd, 1.0), splat(simd, 0.0));
    for (m, factors) in RECURRENCE.iter().enumerate().take(order + 1) {
        let (mut before, mut q) = (splat(simd, 0.0), splat(simd, factors[m].0));
        for (n, &(a, b)) in factors.iter().enumerate().take(order + 1).skip(m) {
            if n > m {
                (before, q) = (q, (z * a).mul_sub(q, before * b));
            }
            if m > 0 {
                take(n, n * n + n - m, q * sin);
            }
            take(n, n * n + n + m, q * cos);
        }
        (cos, sin) = (cos.mul_sub(x, sin * y), sin.mul_add(x, cos * y));
    }
}

/// The x, y and z of up to 16 directions, a lane each.
pub(crate) fn coordinates(directions: &[Vec3]) -> [Lanes; 3] {
    let mut axes = [Lanes::ZERO; 3];
    for (lane, direction) in directions.iter().enumerate() {
        [axes[0].0[lane], axes[1].0[lane], axes[2].0[lane]] = direction.to_array();
    }
    axes
}

/// Fills the channels up to `order` for up to 16 unit vectors.
pub(crate) fn tile(isa: Isa, directions: &[Vec3], order: usize, out: &mut Harmonics) {
    let [x, y, z] = coordinates(directions);
    vectorised!(isa, simd => evaluate(simd, [x.get(simd), y.get(simd), z.get(simd)], order, out));
}

/// The channels up to `order` for one unit vector.
pub fn of(isa: Isa, direction: Vec3, order: usize) -> [f32; MAX_CHANNELS] {
    let mut values = [Lanes::ZERO; MAX_CHANNELS];
    tile(isa, &[direction], order, &mut values);
    std::array::from_fn(|channel| values[channel].0[0])
}

/// A row of harmonics for each unit vector. Allocates.
pub fn table(directions: &[Vec3], order: usize) -> DMatrix<f32> {
    let mut table = DMatrix::zeros(directions.len(), order::channels(order));
    let (isa, mut values) = (Isa::detect(), [Lanes::ZERO; MAX_CHANNELS]);
    for (index, group) in directions.chunks(LANES).enumerate() {
        tile(isa, group, order, &mut values);
        for (mut column, values) in table.column_iter_mut().zip(&values) {
            column.rows_mut(index * LANES, group.len()).copy_from_slice(&values.0[..group.len()]);
        }
    }
    table
}

/// A channel's index m within its order: negative for the sines, positive for the cosines.
pub const fn index_in_order(channel: usize) -> isize {
    let n = order::of_channel(channel);
    channel as isize - (n * n + n) as isize
}

/// A harmonic is odd or even along each axis, so a mirror only changes its sign.
/// Each axis of `mirror` is 1 to keep it, -1 to flip it, or between while it fades.
pub fn mirror_sign(channel: usize, mirror: Vec3) -> f32 {
    let (n, m) = (order::of_channel(channel), index_in_order(channel));
    let odd = glam::BVec3::new((m % 2 != 0) != (m < 0), m < 0, (n + m.unsigned_abs()) % 2 == 1);
    Vec3::select(odd, mirror, Vec3::ONE).element_product()
}

/// The gain for each order that spreads a plane wave evenly over a cap, keeping its pressure.
#[inline]
pub fn cap_weights(opening_deg: f32) -> [f32; MAX_ORDER + 1] {
    // The mean of Pₙ over the cap is (1 + c)·Pₙ′(c) / (n(n + 1)), which stays exact as it closes.
    let mut weights = [1.0; MAX_ORDER + 1];
    if opening_deg == 0.0 {
        return weights;
    }
    let c = (opening_deg / 2.0).to_radians().cos();
    let (mut before, mut slope) = (0.0, 1.0);
    for (order, weight) in weights.iter_mut().enumerate().skip(1) {
        let n = order as f32;
        *weight = (1.0 + c) * slope / (n * (n + 1.0));
        (before, slope) = (slope, ((2.0 * n + 1.0) * c * slope - (n + 1.0) * before) / n);
    }
    weights
}

/// The Legendre polynomials at `x`.
pub(crate) fn legendre(x: f32) -> [f32; MAX_ORDER + 1] {
    let mut values = [1.0; MAX_ORDER + 1];
    values[1] = x;
    for order in 2..=MAX_ORDER {
        let (a, b) = RECURRENCE[0][order];
        values[order] = a * x * values[order - 1] - b * values[order - 2];
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sphere::even_grid;

    #[test]
    fn sn3d_harmonics_are_orthogonal_with_power_one_over_2n_plus_1() {
        let table = table(&even_grid(20_000), MAX_ORDER);
        let gram = table.tr_mul(&table) / 20_000.0;
        for (row, column) in (0..64).flat_map(|row| (0..64).map(move |column| (row, column))) {
            let due =
                if row == column { 1.0 / (2 * order::of_channel(row) + 1) as f32 } else { 0.0 };
            assert!((gram[(row, column)] - due).abs() < 5e-4, "{row}, {column}");
        }
    }

    #[test]
    fn cap_weights_are_the_mean_of_plane_waves_in_the_cap() {
        let inside = |direction: &Vec3| direction.z > 40f32.to_radians().cos();
        let cap: Vec<_> = even_grid(100_000).into_iter().filter(inside).collect();
        let mean = table(&cap, MAX_ORDER).row_mean();
        for (n, weight) in cap_weights(80.0).into_iter().enumerate() {
            assert!((mean[n * n + n] - weight).abs() < 2e-3, "order {n}");
        }
        assert_eq!(cap_weights(0.0), [1.0; 8]);
    }
}
