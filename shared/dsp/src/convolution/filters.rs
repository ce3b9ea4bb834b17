//! Responses as spectra, in the order in which they are multiplied.

use std::ops::Range;

use super::transform::{Tile, Transform};
use crate::block::{BLOCK_FRAMES, Row};
use crate::pages::Pages;
use crate::simd::*;

/// Which inputs reach which outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wiring {
    /// Its responses are listed output by output.
    Matrix { inputs: usize, outputs: usize },
    /// So many channels, each with its own response.
    Parallel(usize),
    /// So many channels, all with one response.
    Shared(usize),
}

impl Wiring {
    pub fn inputs(self) -> usize {
        let (Self::Matrix { inputs, .. } | Self::Parallel(inputs) | Self::Shared(inputs)) = self;
        inputs
    }

    pub fn outputs(self) -> usize {
        let (Self::Matrix { outputs, .. } | Self::Parallel(outputs) | Self::Shared(outputs)) = self;
        outputs
    }

    /// The inputs that reach an output, and the first of their responses.
    pub fn feeding(self, output: usize) -> (Range<usize>, usize) {
        match self {
            Self::Matrix { inputs, .. } => (0..inputs, output * inputs),
            Self::Parallel(_) => (output..output + 1, output),
            Self::Shared(_) => (output..output + 1, 0),
        }
    }
}

pub struct Filters {
    pub(super) wiring: Wiring,
    pub(super) partitions: usize,
    /// Indexed by `[output][tile][input][partition]`.
    pub(super) tiles: Pages<Tile>,
}

impl Filters {
    /// For a [`Convolver`](super::Convolver).
    pub fn design(isa: Isa, wiring: Wiring, responses: &[impl AsRef<[f32]>]) -> Self {
        let taps = responses.iter().map(|response| response.as_ref().len()).max().unwrap_or(0);
        Self::of_part(&mut Transform::new(isa, 1), wiring, responses, 0..taps)
    }

    pub(super) fn of_part(
        transform: &mut Transform,
        wiring: Wiring,
        responses: &[impl AsRef<[f32]>],
        taps: Range<usize>,
    ) -> Self {
        let (blocks, inputs) = (transform.blocks(), wiring.feeding(0).0.len());
        let frames = blocks * BLOCK_FRAMES;
        let partitions = taps.len().div_ceil(frames).max(1);
        let mut tiles = Pages::resident(responses.len() * blocks * partitions);
        let mut padded = vec![Row::SILENT; blocks];
        for (index, response) in responses.iter().map(AsRef::as_ref).enumerate() {
            let own = response.get(taps.start..taps.end.min(response.len())).unwrap_or_default();
            for (partition, taps) in own.chunks(frames).enumerate() {
                padded.fill(Row::SILENT);
                for (padded, tap) in
                    bytemuck::cast_slice_mut::<_, f32>(&mut padded).iter_mut().zip(taps)
                {
                    *padded = tap / frames as f32;
                }
                let first =
                    ((index / inputs * blocks) * inputs + index % inputs) * partitions + partition;
                let tiles = &mut tiles[first..];
                vectorised!(transform.isa, simd => transform.forward(simd, [&padded, &[]], tiles, inputs * partitions));
            }
        }
        Self { wiring, partitions, tiles }
    }
}
