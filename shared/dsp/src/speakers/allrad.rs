//! All-round Ambisonic decoding (AllRAD): decode to a dense, even set of virtual speakers, and pan
//! each of those onto the rig.

use glam::Vec3;
use nalgebra::DMatrix;

use super::decoder::{Basis, weighted};
use super::{Vbap, Weights};
use crate::harmonics;
use crate::order::{self, MAX_ORDER};

const LEVELLING_PASSES: usize = 12;
/// How far levelling may change a virtual speaker's gain.
const MAX_LEVELLING: f32 = 2.0;

pub(super) struct Allrad {
    basis: Basis,
    /// From each virtual speaker to the real ones.
    panning: DMatrix<f32>,
    /// The virtual speakers' harmonics.
    table: DMatrix<f32>,
}

impl Allrad {
    pub fn new(basis: Basis, speakers: &[Vec3], grid: &[Vec3]) -> Self {
        let flattened: Vec<_> =
            speakers.iter().map(|speaker| speaker.with_z(0.0).normalize_or(Vec3::X)).collect();
        let vbap = Vbap::design(if basis.ring { &flattened } else { speakers });
        let mut panning = DMatrix::zeros(speakers.len(), grid.len());
        for (gains, &direction) in panning.as_mut_slice().chunks_mut(speakers.len()).zip(grid) {
            vbap.pan(direction, gains);
        }
        Self { basis, panning, table: harmonics::table(grid, MAX_ORDER) }
    }

    /// Plain AllRAD is loudest where speakers are sparse. Turning the virtual speakers down there,
    /// and up elsewhere, evens that out.
    pub fn decoder(&self, order: usize, weights: Weights) -> DMatrix<f32> {
        let table: DMatrix<f32> = self.table.columns(0, order::channels(order)).into();
        let plane_waves = table.transpose();
        let sampling = self.basis.normalised(self.basis.normalised(table));
        let sampling = weighted(sampling, &weights.gains(order, self.basis.ring));
        let (mut trims, mut trimmed) = (vec![1.0; sampling.nrows()], self.panning.clone());
        for _ in 0..LEVELLING_PASSES {
            let feeds = &trimmed * &sampling * &plane_waves;
            let mean_energy = feeds.norm_squared() / feeds.ncols() as f32;
            for (index, (trim, mut column)) in
                trims.iter_mut().zip(trimmed.column_iter_mut()).enumerate()
            {
                let wanted = *trim * (mean_energy / feeds.column(index).norm_squared()).sqrt();
                let before =
                    std::mem::replace(trim, wanted.clamp(1.0 / MAX_LEVELLING, MAX_LEVELLING));
                column *= *trim / before;
            }
        }
        trimmed * sampling
    }
}
