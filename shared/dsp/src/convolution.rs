//! Convolves many inputs into two ears, with no latency.
//!
//! This is uniformly partitioned overlap-save. A block that arrives in parts is transformed again
//! with each part; later frames are still zero and cannot affect earlier ones.
//!
//! Two real blocks `a, b` travel as one complex block `a + ib`. Weighting frame n by e^(iπn/128)
//! turns the FFT's cyclic convolution into one that wraps with a factor of i, so the imaginary part
//! of the result is the linear convolution for `b`. That takes a 64-point complex FFT with no
//! special bins, in place of a real one of 128 points.

use std::f32::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::block::{BLOCK_FRAMES, Block, ROW_VECTORS, Row};
use crate::simd::*;

/// Real parts, then imaginary parts.
type Split = [Row; 2];
/// Real and imaginary parts in turn, as the FFT wants them.
type Interleaved = [Row; 2];

fn twist() -> Split {
    let angles = Row::PROGRESS.map(|progress| (progress - Row::PROGRESS[0]) * PI / 2.0);
    [Row(angles.map(f32::cos)), Row(angles.map(f32::sin))]
}

/// A left and a right filter for each input, ready for a [`Convolver`].
pub struct Filters {
    inputs: usize,
    partitions: usize,
    /// Indexed by `[partition][vector of bins][input]`: left real, left imaginary, then the right.
    spectra: Vec<[Lanes; 4]>,
}

impl Filters {
    pub fn design(responses: &[[Vec<f32>; 2]]) -> Self {
        let inputs = responses.len();
        let taps = responses.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let partitions = taps.div_ceil(BLOCK_FRAMES);
        let mut spectra = vec![[Lanes::ZERO; 4]; partitions * ROW_VECTORS * inputs];
        let (fft, [cos, sin]) = (FftPlanner::new().plan_fft_forward(BLOCK_FRAMES), twist());
        for (input, ears) in responses.iter().enumerate() {
            for (ear, response) in ears.iter().enumerate() {
                for (partition, taps) in response.chunks(BLOCK_FRAMES).enumerate() {
                    let mut bins = [Complex32::ZERO; BLOCK_FRAMES];
                    for (n, tap) in taps.iter().enumerate() {
                        bins[n] = Complex32::new(cos[n], sin[n]) * (tap / BLOCK_FRAMES as f32);
                    }
                    fft.process(&mut bins);
                    for (bin, value) in bins.iter().enumerate() {
                        let entry =
                            &mut spectra[(partition * ROW_VECTORS + bin / LANES) * inputs + input];
                        entry[2 * ear].0[bin % LANES] = value.re;
                        entry[2 * ear + 1].0[bin % LANES] = value.im;
                    }
                }
            }
        }
        Self { inputs, partitions, spectra }
    }
}

/// The spectra of one block of input.
struct Slot {
    channels: usize,
    /// Indexed by `[vector of bins][channel]`: real, imaginary.
    bins: [Vec<[Lanes; 2]>; ROW_VECTORS],
}

/// Holds the input's history, from which any number of filter sets can be rendered.
pub struct Convolver {
    isa: Isa,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    twist: Split,
    previous: Block,
    /// Newest first.
    history: Vec<Slot>,
    work: Vec<Interleaved>,
    scratch: Vec<Complex32>,
}

impl Convolver {
    /// Has room for filters with as many inputs and taps as these.
    pub fn new(isa: Isa, largest: &Filters) -> Self {
        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(BLOCK_FRAMES);
        let inverse = planner.plan_fft_inverse(BLOCK_FRAMES);
        let scratch_len = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let slot = |_| Slot {
            channels: 0,
            bins: std::array::from_fn(|_| vec![[Lanes::ZERO; 2]; largest.inputs]),
        };
        Self {
            isa,
            forward,
            inverse,
            twist: twist(),
            previous: Block::default(),
            history: (0..largest.partitions.max(1)).map(slot).collect(),
            work: vec![[Row::SILENT; 2]; largest.inputs.max(2)],
            scratch: vec![Complex32::ZERO; scratch_len],
        }
    }

    pub fn clear(&mut self) {
        self.previous.channels = 0;
        self.history.iter_mut().for_each(|slot| slot.channels = 0);
    }

    /// Takes the current block, as far as it has arrived.
    pub fn listen(&mut self, input: &[Row]) {
        let previous = self.previous.playing();
        let slot = &mut self.history[0];
        slot.channels = input.len().max(previous.len()).min(slot.bins[0].len());
        let work = &mut self.work[..slot.channels];
        let [cos, sin] = &self.twist;
        vectorised!(self.isa, simd => for (channel, work) in work.iter_mut().enumerate() {
            let older = previous.get(channel).unwrap_or(&Row::SILENT);
            let newer = input.get(channel).unwrap_or(&Row::SILENT);
            for vector in 0..ROW_VECTORS {
                let (a, b) = (older.get(simd, vector), newer.get(simd, vector));
                let (cos, sin) = (cos.get(simd, vector), sin.get(simd, vector));
                join(a.mul_sub(cos, b * sin), a.mul_add(sin, b * cos), work, vector);
            }
        });
        if !work.is_empty() {
            self.forward.process_with_scratch(bytemuck::cast_slice_mut(work), &mut self.scratch);
        }
        vectorised!(self.isa, simd => for (channel, work) in work.iter().enumerate() {
            for (vector, bins) in slot.bins.iter_mut().enumerate() {
                let (re, im) = part(simd, work, vector);
                bins[channel][0].set(re);
                bins[channel][1].set(im);
            }
        });
    }

    /// The two ears' signals for the current block.
    pub fn render(&mut self, filters: &Filters) -> [Row; 2] {
        let work = &mut self.work[..2];
        let history = &self.history[..filters.partitions.min(self.history.len())];
        vectorised!(self.isa, simd => for vector in 0..ROW_VECTORS {
            // Eight separate sums keep the multipliers busy.
            let mut sums = [[splat(simd, 0.0); 2]; 4];
            for (partition, slot) in history.iter().enumerate() {
                let first = (partition * ROW_VECTORS + vector) * filters.inputs;
                let spectra = &filters.spectra[first..][..filters.inputs];
                for ([re, im], filter) in slot.bins[vector][..slot.channels].iter().zip(spectra) {
                    let (re, im) = (re.get(simd), im.get(simd));
                    for (sums, part) in sums.iter_mut().zip(filter) {
                        let part = part.get(simd);
                        *sums = [re.mul_add(part, sums[0]), im.mul_add(part, sums[1])];
                    }
                }
            }
            for (ear, work) in work.iter_mut().enumerate() {
                let (by_real, by_imaginary) = (sums[2 * ear], sums[2 * ear + 1]);
                join(by_real[0] - by_imaginary[1], by_real[1] + by_imaginary[0], work, vector);
            }
        });
        self.inverse.process_with_scratch(bytemuck::cast_slice_mut(work), &mut self.scratch);
        let mut ears = [Row::SILENT; 2];
        let [cos, sin] = &self.twist;
        vectorised!(self.isa, simd => for (ear, work) in ears.iter_mut().zip(work.iter()) {
            for vector in 0..ROW_VECTORS {
                let (re, im) = part(simd, work, vector);
                ear.set(vector, im.mul_sub(cos.get(simd, vector), re * sin.get(simd, vector)));
            }
        });
        ears
    }

    /// Moves on from a block that has arrived whole.
    pub fn advance(&mut self, input: &[Row]) {
        self.previous.rows[..input.len()].copy_from_slice(input);
        self.previous.channels = input.len();
        self.history.rotate_right(1);
    }
}

#[inline(always)]
fn join<S: Simd>(re: f32x16<S>, im: f32x16<S>, out: &mut Interleaved, vector: usize) {
    let (low, high) = re.interleave(im);
    out[vector / 2].set(vector % 2 * 2, low);
    out[vector / 2].set(vector % 2 * 2 + 1, high);
}

#[inline(always)]
fn part<S: Simd>(simd: S, values: &Interleaved, vector: usize) -> (f32x16<S>, f32x16<S>) {
    let row = &values[vector / 2];
    row.get(simd, vector % 2 * 2).deinterleave(row.get(simd, vector % 2 * 2 + 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::noise::Noise;

    #[test]
    fn it_equals_direct_convolution() {
        let mut noise = Noise::new(1);
        let mut signal = |length| (0..length).map(|_| noise.sample()).collect::<Vec<_>>();
        let responses = [[signal(150), signal(150)], [signal(150), signal(7)]];
        let inputs = [signal(640), signal(640)];
        let filters = Filters::design(&responses);
        let mut convolver = Convolver::new(Isa::detect(), &filters);
        for start in (0..640).step_by(BLOCK_FRAMES) {
            let rows = inputs.each_ref().map(|input| Row(input[start..][..64].try_into().unwrap()));
            convolver.listen(&rows);
            let ears = convolver.render(&filters);
            convolver.advance(&rows);
            for (ear, frame) in (0..2).flat_map(|ear| (0..64).map(move |frame| (ear, frame))) {
                let direct = |input: usize| -> f32 {
                    let past = inputs[input][..=start + frame].iter().rev();
                    past.zip(&responses[input][ear]).map(|(sample, tap)| sample * tap).sum()
                };
                assert!((ears[ear][frame] - direct(0) - direct(1)).abs() < 2e-5);
            }
        }
    }
}
