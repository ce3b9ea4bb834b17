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

/// One frame. The factors are the two zeros' and the two poles'.
#[inline(always)]
fn run_section<S: Simd>(
    x: f32x16<S>,
    factors: &[f32x16<S>; 4],
    [first, second]: &mut [f32x16<S>; 2],
) -> f32x16<S> {
    let y = x + *first;
    *first = (-y).mul_add(factors[2], x.mul_add(factors[0], *first + *second));
    *second = (-y).mul_add(factors[3], x.mul_add(factors[1], *second));
    y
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
    let mut tiles =
        [tile(simd, rows, 0), tile(simd, rows, 1), tile(simd, rows, 2), tile(simd, rows, 3)];
    for stages in sections.as_chunks_mut::<STAGES>().0 {
        // Copied, so that they stay in registers where there are enough.
        let (mut states, mut factors) = ([[zero; 2]; STAGES], [[zero; 4]; STAGES]);
        for ((state, factors), Section { zeros, poles, state: stored }) in
            states.iter_mut().zip(&mut factors).zip(stages.iter())
        {
            *state = [stored[0].get(simd), stored[1].get(simd)];
            *factors =
                [zeros[0].get(simd), zeros[1].get(simd), poles[0].get(simd), poles[1].get(simd)];
        }
        for value in tiles.as_flattened_mut() {
            for (state, factors) in states.iter_mut().zip(&factors) {
                *value = run_section(*value, factors, state);
            }
        }
        for (state, section) in states.iter().zip(stages).filter(|_| complete) {
            for (value, stored) in state.iter().zip(&mut section.state) {
                stored.set(value.abs().simd_gt(NEGLIGIBLE).select(*value, zero));
            }
        }
    }
    for (vector, tile) in tiles.iter().enumerate() {
        for (value, row) in transpose(*tile).into_iter().zip(rows.iter_mut()) {
            row.set(vector, value);
        }
    }
}

/// One vector of each of 16 rows, as a vector for each frame.
#[inline(always)]
fn tile<S: Simd>(simd: S, rows: &[Row], vector: usize) -> [f32x16<S>; LANES] {
    let mut tile = [splat(simd, 0.0); LANES];
    for (value, row) in tile.iter_mut().zip(&rows[..LANES]) {
        *value = row.get(simd, vector);
    }
    transpose(tile)
}

/// [`filter_group`] for one row alone, which is in `lane` of up to 16 sections.
///
/// Here the sections lie across the vector, each a frame behind the one before it.
#[inline(always)]
pub(crate) fn filter_lane<S: Simd>(
    simd: S,
    row: &mut Row,
    lane: usize,
    sections: &mut [Section],
    complete: bool,
) {
    let mut across = [Lanes::ZERO; 6];
    for (index, section) in sections.iter().enumerate() {
        let fields: &[Lanes; 6] = bytemuck::cast_ref(section);
        across.iter_mut().zip(fields).for_each(|(all, field)| all.0[index] = field.0[lane]);
    }
    let [zero_1, zero_2, pole_1, pole_2, first, second] = &across;
    let (mut states, mut y) = ([first.get(simd), second.get(simd)], splat(simd, 0.0));
    let factors = [zero_1.get(simd), zero_2.get(simd), pole_1.get(simd), pole_2.get(simd)];
    let (last, mut outputs) = (sections.len() - 1, [0.0; BLOCK_FRAMES + LANES]);
    let mut frames = Lanes(std::array::from_fn(|index| -(index as f32))).get(simd);
    for step in 0..BLOCK_FRAMES + last {
        let x = splat(simd, row[step % BLOCK_FRAMES]).slide::<{ LANES - 1 }>(y);
        let mut next = states;
        y = run_section(x, &factors, &mut next);
        let is_in_block = frames.simd_ge(0.0) & frames.simd_lt(BLOCK_FRAMES as f32);
        states = [is_in_block.select(next[0], states[0]), is_in_block.select(next[1], states[1])];
        frames += 1.0;
        outputs[step] = y[last];
    }
    row.copy_from_slice(&outputs[last..][..BLOCK_FRAMES]);
    for (factor, state) in states.into_iter().enumerate().filter(|_| complete) {
        let state = state.abs().simd_gt(NEGLIGIBLE).select(state, splat(simd, 0.0)).to_array();
        sections
            .iter_mut()
            .zip(state)
            .for_each(|(section, value)| section.state[factor].0[lane] = value);
    }
}
