//! A measured directivity, as spherical harmonics at each point of the spectrum.

use glam::Vec3;
use nalgebra::DMatrix;

use super::spectrum::{MID_POINT, POINTS, from_bands};
use crate::block::MAX_CHANNELS;
use crate::fdn::BANDS;
use crate::harmonics;
use crate::order::{self, MAX_ORDER};
use crate::sphere::even_grid;

const GRID_DIRECTIONS: usize = 1200;
const NEIGHBOURS: usize = 4;

/// Amplitudes, with the source facing along X.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern(pub [[f32; MAX_CHANNELS]; POINTS]);

impl Pattern {
    pub const SILENT: Self = Self([[0.0; MAX_CHANNELS]; POINTS]);

    /// Takes at least one unit vector, each with its amplitude in each band. In every band the
    /// loudest direction becomes 1, because a recording already has the source's own colour.
    pub fn design(measured: &[(Vec3, [f32; BANDS])]) -> Self {
        let peaks: [f32; BANDS] = std::array::from_fn(|band| {
            measured.iter().map(|m| m.1[band]).fold(f32::MIN_POSITIVE, f32::max)
        });
        let grid = even_grid(GRID_DIRECTIONS);
        let at = |aim: &Vec3| {
            let mut near: Vec<_> =
                measured.iter().map(|m| (1.0 / (m.0.distance_squared(*aim) + 1e-4), m.1)).collect();
            let count = NEIGHBOURS.min(near.len());
            near.select_nth_unstable_by(count - 1, |a, b| b.0.total_cmp(&a.0));
            let total: f32 = near[..count].iter().map(|m| m.0).sum();
            from_bands(&std::array::from_fn(|band| {
                near[..count].iter().map(|m| m.0 * m.1[band]).sum::<f32>() / total / peaks[band]
            }))
        };
        let (table, values) = (
            harmonics::table(&grid, MAX_ORDER),
            DMatrix::from_row_iterator(grid.len(), POINTS, grid.iter().flat_map(at)),
        );
        let factors =
            table.tr_mul(&table).try_inverse().expect("the grid is dense") * table.tr_mul(&values);
        Self(std::array::from_fn(|point| std::array::from_fn(|channel| factors[(channel, point)])))
    }

    /// The mean over all directions of the amplitude and of its square, at 1 kHz.
    pub(super) fn means(&self) -> [f32; 2] {
        let factors = &self.0[MID_POINT];
        let power = |(channel, factor): (usize, &f32)| {
            factor * factor / (2 * order::of_channel(channel) + 1) as f32
        };
        [factors[0], factors.iter().enumerate().map(power).sum()]
    }
}
