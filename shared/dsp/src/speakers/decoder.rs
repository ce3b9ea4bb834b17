//! Chooses and designs the decoding matrices for a rig.

use glam::Vec3;
use nalgebra::DMatrix;

use super::allrad::Allrad;
use super::{Layout, Rig, Weights, inversion};
use crate::harmonics::{self, index_in_order};
use crate::order::{self, MAX_ORDER};
use crate::sphere::{direction, even_grid};

/// A flat ring counts as even if no gap is this much wider than the mean.
const EVEN_GAP_RATIO: f32 = 1.3;
/// A direction this near to a speaker counts as covered by the rig.
const COVERED_DEG: f32 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The file's own decoder if it has one, or else AllRAD.
    Auto,
    Allrad,
    EnergyPreserving,
    ModeMatching,
}

/// How a flat rig is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rings {
    /// In two dimensions if it is an even ring.
    Auto,
    /// Sharper on the horizon, but raised sources get quieter.
    TwoD,
    ThreeD,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Design {
    pub method: Method,
    pub weights: Weights,
    pub rings: Rings,
    /// Whether the bass gets basic weights.
    pub dual_band: bool,
    pub crossover_hz: f32,
}

impl Default for Design {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            weights: Weights::MaxRe,
            rings: Rings::Auto,
            dual_band: false,
            crossover_hz: 400.0,
        }
    }
}

impl Design {
    /// The rig's own decoder, if that is what plays.
    pub fn ready<'a>(&self, rig: &'a Rig) -> Option<&'a super::Ready> {
        rig.decoder.as_ref().filter(|_| self.method == Method::Auto)
    }

    pub fn is_2d(&self, layout: &Layout) -> bool {
        let count = layout.speakers.len();
        let is_even = count >= 3 && layout.widest_gap_deg() < EVEN_GAP_RATIO * 360.0 / count as f32;
        layout.is_flat() && (self.rings == Rings::TwoD || (self.rings == Rings::Auto && is_even))
    }
}

/// Matrices from AmbiX channels to speakers, for each order from 0 up.
#[derive(Clone)]
pub struct Decoder {
    pub gains: Vec<DMatrix<f32>>,
    /// The same for the bass, and the crossover in Hz.
    pub low_band: Option<(Vec<DMatrix<f32>>, f32)>,
}

impl Decoder {
    /// Unless the decoder is ready-made, a plane wave comes out with unit energy.
    pub fn design(rig: &Rig, design: &Design) -> Self {
        if let Some(ready) = design.ready(rig) {
            let orders =
                |gains| (0..=MAX_ORDER).map(|order| ready.at_order(gains, order)).collect();
            let low_band =
                ready.low_band.as_ref().map(|(gains, crossover_hz)| (orders(gains), *crossover_hz));
            return Self { gains: orders(&ready.gains), low_band };
        }
        let (basis, speakers) =
            (Basis { ring: design.is_2d(&rig.layout) }, rig.layout.directions());
        let mut grid = basis.grid();
        let inverts = matches!(design.method, Method::EnergyPreserving | Method::ModeMatching);
        if inverts {
            grid.retain(|aim| {
                speakers
                    .iter()
                    .any(|speaker| speaker.angle_between(*aim).to_degrees() < COVERED_DEG)
            });
        }
        let allrad = (!inverts).then(|| Allrad::new(basis, &speakers, &grid));
        let at_order = |weights: Weights, order: usize| {
            let gains = match &allrad {
                Some(allrad) => allrad.decoder(order, weights),
                None => inversion::decoder(basis, &speakers, order, weights, design.method),
            };
            let table = harmonics::table(&grid, order::reached_by(gains.ncols()));
            let mean_energy = (table * gains.transpose()).norm_squared() / grid.len() as f32;
            gains / mean_energy.sqrt()
        };
        let orders = |weights| (0..=MAX_ORDER).map(|order| at_order(weights, order)).collect();
        let low_band = design.dual_band.then(|| (orders(Weights::Basic), design.crossover_hz));
        Self { gains: orders(design.weights), low_band }
    }
}

/// The harmonics that a decoder works with: all of them, or on a ring only the circular ones.
#[derive(Clone, Copy)]
pub(super) struct Basis {
    pub ring: bool,
}

impl Basis {
    /// Directions spread evenly over the sphere or the horizon.
    pub fn grid(self) -> Vec<Vec3> {
        if self.ring {
            (0..360).map(|azimuth| direction(azimuth as f32, 0.0)).collect()
        } else {
            even_grid(2400)
        }
    }

    /// How many speakers an order needs.
    pub fn size(self, order: usize) -> usize {
        if self.ring { 2 * order + 1 } else { order::channels(order) }
    }

    /// Scales each AmbiX channel of a matrix to a mean power of 1 over the grid, or to zero if unused.
    pub fn normalised(self, mut matrix: DMatrix<f32>) -> DMatrix<f32> {
        let front = harmonics::table(&[Vec3::X], MAX_ORDER);
        for (channel, mut column) in matrix.column_iter_mut().enumerate() {
            let n = order::of_channel(channel);
            column *= match (self.ring, index_in_order(channel).unsigned_abs() == n) {
                (false, _) => ((2 * n + 1) as f32).sqrt(),
                (true, true) if n == 0 => 1.0,
                (true, true) => 2f32.sqrt() / front[order::channels(n) - 1],
                (true, false) => 0.0,
            };
        }
        matrix
    }
}

/// Multiplies the columns of each order by a gain.
pub(super) fn weighted(mut matrix: DMatrix<f32>, gains: &[f32; MAX_ORDER + 1]) -> DMatrix<f32> {
    for (channel, mut column) in matrix.column_iter_mut().enumerate() {
        column *= gains[order::of_channel(channel)];
    }
    matrix
}
