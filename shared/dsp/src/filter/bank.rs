//! A cascade of filters for each channel, with 16 channels in the lanes of a vector.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::Biquad;
use crate::block::{BLOCK_FRAMES, Block, ROW_VECTORS, Row};
use crate::simd::*;

/// How many of a [`Bank`]'s sections run at once.
const STAGES: usize = 3;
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
                vectorised!(self.isa, simd => filter_group::<_, STAGES>(simd, rows, sections, complete));
            }
        }
        vectorised!(self.isa, simd => for (row, &gain) in block.rows.iter_mut().zip(&self.gains) {
            for vector in 0..ROW_VECTORS {
                row.set(vector, row.get(simd, vector) * gain);
            }
        });
    }
}

/// Some lanes of a [`Section`], in registers.
#[derive(Clone, Copy)]
struct Running<V> {
    /// What each state takes of the input, and of the first state.
    of_input: [V; 2],
    of_first: [V; 2],
    state: [V; 2],
}

impl<V> Running<V> {
    #[inline(always)]
    fn load<S: Simd>(simd: S, section: &Section, first_lane: usize) -> Self
    where
        V: SimdFloat<S, Element = f32>,
    {
        let mut fields = [V::splat(simd, 0.0); 6];
        for (value, field) in fields.iter_mut().zip(bytemuck::cast_ref::<_, [Lanes; 6]>(section)) {
            *value = V::from_slice(simd, &field.0[first_lane..][..V::LEN]);
        }
        let [zero_1, zero_2, pole_1, pole_2, first, second] = fields;
        Self {
            of_input: [zero_1 - pole_1, zero_2 - pole_2],
            of_first: [V::splat(simd, 1.0) - pole_1, -pole_2],
            state: [first, second],
        }
    }

    /// One frame. The states do not wait for the output, so the steps of a cascade overlap.
    #[inline(always)]
    fn step<S: Simd>(&mut self, x: V) -> V
    where
        V: SimdFloat<S, Element = f32>,
    {
        let [first, second] = self.state;
        self.state = [
            first.mul_add(self.of_first[0], x.mul_add(self.of_input[0], second)),
            first.mul_add(self.of_first[1], x.mul_add(self.of_input[1], second)),
        ];
        x + first
    }
}

/// Runs 16 rows through sections, so many `AT_ONCE`, of which their count must be a multiple.
/// Three or four hide each other's latency.
///
/// It takes the lanes one register at a time, so that the states stay in registers.
#[inline(always)]
pub(crate) fn filter_group<S: Simd, const AT_ONCE: usize>(
    simd: S,
    rows: &mut [Row],
    sections: &mut [Section],
    complete: bool,
) {
    assert!(sections.len().is_multiple_of(AT_ONCE));
    let (width, zero) = (S::f32s::LEN, S::f32s::splat(simd, 0.0));
    let (rows, mut frames) = (cast_slice_mut(&mut rows[..LANES]), [Lanes::ZERO; BLOCK_FRAMES]);
    transpose::<S, LANES, BLOCK_FRAMES>(simd, rows, cast_slice_mut(&mut frames));
    for sections in sections.as_chunks_mut::<AT_ONCE>().0 {
        for first in (0..LANES / width).map(|part| part * width) {
            let mut stages = [Running::<S::f32s>::load(simd, &sections[0], first); AT_ONCE];
            for (stage, section) in stages.iter_mut().zip(&*sections) {
                *stage = Running::load(simd, section, first);
            }
            for frame in &mut frames {
                let mut value = S::f32s::from_slice(simd, &frame.0[first..][..width]);
                for stage in &mut stages {
                    value = stage.step(value);
                }
                value.store_slice(&mut frame.0[first..][..width]);
            }
            for (stage, section) in stages.iter().zip(&mut *sections).filter(|_| complete) {
                for (value, stored) in stage.state.iter().zip(&mut section.state) {
                    let kept = value.abs().simd_gt(NEGLIGIBLE).select(*value, zero);
                    kept.store_slice(&mut stored.0[first..][..width]);
                }
            }
        }
    }
    transpose::<S, BLOCK_FRAMES, LANES>(simd, cast_slice(&frames), rows);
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
    let mut stages = Running::<f32x16<S>>::load(simd, bytemuck::cast_ref(&across), 0);
    let mut y = splat(simd, 0.0);
    let (last, mut outputs) = (sections.len() - 1, [0.0; BLOCK_FRAMES + LANES]);
    let mut frames = Lanes(std::array::from_fn(|index| -(index as f32))).get(simd);
    for step in 0..BLOCK_FRAMES + last {
        let x = splat(simd, row[step % BLOCK_FRAMES]).slide::<{ LANES - 1 }>(y);
        let old = stages.state;
        y = stages.step(x);
        let is_in_block = frames.simd_ge(0.0) & frames.simd_lt(BLOCK_FRAMES as f32);
        let new = stages.state;
        stages.state = [is_in_block.select(new[0], old[0]), is_in_block.select(new[1], old[1])];
        frames += 1.0;
        outputs[step] = y[last];
    }
    row.copy_from_slice(&outputs[last..][..BLOCK_FRAMES]);
    for (factor, state) in stages.state.into_iter().enumerate().filter(|_| complete) {
        let state = state.abs().simd_gt(NEGLIGIBLE).select(state, splat(simd, 0.0)).to_array();
        sections
            .iter_mut()
            .zip(state)
            .for_each(|(section, value)| section.state[factor].0[lane] = value);
    }
}
