//! All-round Ambisonic decoding (AllRAD): decode to a dense, even set of virtual speakers, and pan
//! each of those onto the rig.

use nalgebra::DMatrix;

use super::vbap::Vbap;
use super::{Layout, Speaker};
use crate::harmonics;
use crate::mix::Matrix;
use crate::order::{self, MAX_ORDER};
use crate::sphere::even_grid;

const VIRTUAL_SPEAKERS: usize = 2400;
const LEVELLING_PASSES: usize = 6;
/// How far levelling may change a virtual speaker's gain.
const MAX_LEVELLING: f32 = 2.0;

/// A max-rE decoder for each order from 0 up. A plane wave comes out with unit energy.
pub fn allrad(layout: &Layout) -> Vec<Matrix> {
    let directions: Vec<_> = layout.speakers.iter().map(Speaker::direction).collect();
    let (vbap, grid) = (Vbap::design(&directions), even_grid(VIRTUAL_SPEAKERS));
    let mut panning = DMatrix::zeros(directions.len(), grid.len());
    for (gains, &direction) in panning.as_mut_slice().chunks_mut(directions.len()).zip(&grid) {
        vbap.pan(direction, gains);
    }
    let route = |decoder: DMatrix<f32>| {
        Matrix::from_fn(layout.channels(), decoder.ncols(), |channel, input| {
            let speaker = layout.speakers.iter().position(|speaker| speaker.channel == channel);
            speaker.map_or(0.0, |speaker| decoder[(speaker, input)])
        })
    };
    (0..=MAX_ORDER)
        .map(|order| route(levelled(&panning, &harmonics::table(&grid, order))))
        .collect()
}

/// Plain AllRAD is loudest where speakers are sparse. Turning the virtual speakers down there, and
/// up elsewhere, evens that out.
fn levelled(panning: &DMatrix<f32>, table: &DMatrix<f32>) -> DMatrix<f32> {
    let order = order::reached_by(table.ncols());
    let weights = harmonics::legendre((137.9 / (order as f32 + 1.51)).to_radians().cos());
    let mut sampling = table.clone();
    for (channel, mut column) in sampling.column_iter_mut().enumerate() {
        let n = order::of_channel(channel);
        column *= (2 * n + 1) as f32 * weights[n];
    }
    let plane_waves = table.transpose();
    let (mut trims, mut trimmed) = (vec![1.0; table.nrows()], panning.clone());
    let mut decoder = DMatrix::zeros(0, 0);
    for _ in 0..=LEVELLING_PASSES {
        decoder = &trimmed * &sampling;
        let feeds = &decoder * &plane_waves;
        let mean_energy = feeds.norm_squared() / feeds.ncols() as f32;
        decoder /= mean_energy.sqrt();
        for (index, trim) in trims.iter_mut().enumerate() {
            let wanted = *trim * (mean_energy / feeds.column(index).norm_squared()).sqrt();
            *trim = wanted.clamp(1.0 / MAX_LEVELLING, MAX_LEVELLING);
            trimmed.set_column(index, &(panning.column(index) * *trim));
        }
    }
    decoder
}
