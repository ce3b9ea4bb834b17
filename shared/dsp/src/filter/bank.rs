//! A cascade of filters for each channel, with 16 channels in the lanes of a vector.

use bytemuck::{Pod, Zeroable};

use super::Biquad;
use crate::block::{BLOCK_FRAMES, Block, ROW_VECTORS, Row};
use crate::simd::*;

/// Sections run three at a time, which hides their latency and still fits the registers.
pub(crate) const STAGES: usize = 3;
/// A state below this is zeroed before it can turn denormal and slow.
const NEGLIGIBLE: f32 = 1e-24;

/// A [`Biquad`] without its gain, for each lane. All zeros passes the signal unchanged.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Section {
    pub zeros: [Lanes; 2],
    pub poles: [Lanes; 2],
    pub state: [Lanes; 2],
}

impl Section {
    /// Writes the bilinear transform of `s² + damping·ω·s + ω²` as zeros or poles, and returns its
    /// leading factor.
    #[inline(always)]
    pub fn factor<S: Simd>(omega: f32x16<S>, damping: f32, out: &mut [Lanes; 2]) -> f32x16<S> {
        let (damping, square) = (omega * damping, omega * omega);
        let leading = damping + square + 1.0;
        out[0].set((damping * 2.0 + square * 4.0) / leading);
        out[1].set(square * 4.0 / leading);
        leading
    }
}

pub struct Bank {
    isa: Isa,
    gains: Vec<f32>,
    /// The cascade of each group of 16 channels.
    groups: Vec<Vec<Section>>,
}

impl Bank {
    /// Takes the filters of each channel in turn.
    pub fn new(isa: Isa, cascades: impl IntoIterator<Item = Vec<Biquad>>) -> Self {
        let cascades: Vec<_> = cascades.into_iter().collect();
        let gain = |cascade: &Vec<Biquad>| {
            cascade.iter().map(|biquad| biquad.gain).product::<f64>() as f32
        };
        let group = |cascades: &[Vec<Biquad>]| {
            let mut sections = Vec::new();
            for (lane, cascade) in cascades.iter().enumerate() {
                for (index, biquad) in
                    cascade.iter().filter(|biquad| biquad.zeros != biquad.poles).enumerate()
                {
                    sections.resize(
                        sections.len().max((index + 1).next_multiple_of(STAGES)),
                        Section::zeroed(),
                    );
                    for factor in 0..2 {
                        sections[index].zeros[factor].0[lane] = biquad.zeros[factor] as f32;
                        sections[index].poles[factor].0[lane] = biquad.poles[factor] as f32;
                    }
                }
            }
            sections
        };
        Self {
            isa,
            gains: cascades.iter().map(gain).collect(),
            groups: cascades.chunks(LANES).map(group).collect(),
        }
    }

    pub fn clear(&mut self) {
        self.groups.iter_mut().flatten().for_each(|section| section.state = [Lanes::ZERO; 2]);
    }

    /// Filters the bank's channels in place. The state moves on only if the block is `complete`.
    pub fn process(&mut self, block: &mut Block, complete: bool) {
        block.widen(self.gains.len());
        for (rows, sections) in block.rows.chunks_mut(LANES).zip(&mut self.groups) {
            if !sections.is_empty() {
                vectorised!(self.isa, simd => filter_group(simd, rows, sections, complete));
            }
        }
        vectorised!(self.isa, simd => for (row, &gain) in block.rows.iter_mut().zip(&self.gains) {
            for vector in 0..ROW_VECTORS {
                row.set(vector, row.get(simd, vector) * gain);
            }
        });
    }
}

/// Runs 16 rows through sections whose count is a multiple of [`STAGES`].
#[inline(always)]
pub(crate) fn filter_group<S: Simd>(
    simd: S,
    rows: &mut [Row],
    sections: &mut [Section],
    complete: bool,
) {
    let (zero, rows) = (splat(simd, 0.0), &mut rows[..LANES]);
    let mut frames = [zero; BLOCK_FRAMES];
    for (vector, tile) in frames.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        for (value, row) in tile.iter_mut().zip(rows.iter()) {
            *value = row.get(simd, vector);
        }
        *tile = transpose(*tile);
    }
    for stages in sections.as_chunks_mut::<STAGES>().0 {
        let mut states = [[zero; 2]; STAGES];
        for (state, section) in states.iter_mut().zip(stages.iter()) {
            *state = [section.state[0].get(simd), section.state[1].get(simd)];
        }
        for value in &mut frames {
            for ([first, second], Section { zeros, poles, .. }) in
                states.iter_mut().zip(stages.iter())
            {
                let (x, y) = (*value, *value + *first);
                *first = (-y)
                    .mul_add(poles[0].get(simd), x.mul_add(zeros[0].get(simd), *first + *second));
                *second = (-y).mul_add(poles[1].get(simd), x.mul_add(zeros[1].get(simd), *second));
                *value = y;
            }
        }
        for (state, section) in states.iter().zip(stages).filter(|_| complete) {
            for (value, stored) in state.iter().zip(&mut section.state) {
                stored.set(value.abs().simd_gt(NEGLIGIBLE).select(*value, zero));
            }
        }
    }
    for (vector, tile) in frames.as_chunks::<LANES>().0.iter().enumerate() {
        for (value, row) in transpose(*tile).into_iter().zip(rows.iter_mut()) {
            row.set(vector, value);
        }
    }
}
