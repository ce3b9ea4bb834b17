//! A short filter that is rebuilt on the audio thread and applied tap by tap.

use std::ops::Range;

use crate::block::{BLOCK_FRAMES, ROW_VECTORS, Row};
use crate::simd::*;

/// The length of the fractional delay.
pub(super) const SHIFT_TAPS: usize = 16;

pub struct Kernel {
    pub(super) taps: Vec<f32>,
    /// The other taps are zero.
    used: Range<usize>,
    /// Scratch, with zeros either side.
    mixed: Vec<f32>,
}

impl Kernel {
    pub(super) fn new(filter_taps: usize, span_taps: usize) -> Self {
        let mixed = vec![0.0; filter_taps + 2 * SHIFT_TAPS + LANES];
        Self { taps: vec![0.0; span_taps + LANES], used: 0..0, mixed }
    }

    fn cover(&mut self, taps: Range<usize>) {
        let used = if self.used.is_empty() { &taps } else { &self.used };
        self.used = used.start.min(taps.start)..used.end.max(taps.end);
    }

    /// Adds the weighted sum of four filters, convolved with `shift` and beginning at the tap `first`.
    pub(super) fn add_shifted(
        &mut self,
        isa: Isa,
        [a, b, c, d]: [(&[f32], f32); 4],
        shift: &[f32; SHIFT_TAPS],
        first: isize,
    ) {
        // What would come before time zero is only the faint start of the ringing.
        let (skipped, first) = ((-first).max(0) as usize, first.max(0) as usize);
        let length = a.0.len() + SHIFT_TAPS - 1 - skipped;
        vectorised!(isa, simd => {
            let mixed = self.mixed[SHIFT_TAPS..].iter_mut();
            for ((((mixed, a_tap), b_tap), c_tap), d_tap) in mixed.zip(a.0).zip(b.0).zip(c.0).zip(d.0) {
                *mixed = a_tap * a.1 + b_tap * b.1 + c_tap * c.1 + d_tap * d.1;
            }
            for vector in 0..length.div_ceil(LANES) {
                let mut sum = load(simd, &self.taps[first..], vector);
                for (tap, &weight) in shift.iter().enumerate() {
                    sum = load(simd, &self.mixed[SHIFT_TAPS + skipped - tap..], vector).mul_add(weight, sum);
                }
                store(sum, &mut self.taps[first..], vector);
            }
        });
        self.cover(first..first + length);
    }

    pub fn clear(&mut self) {
        self.taps[std::mem::take(&mut self.used)].fill(0.0);
    }

    /// Adds a plain gain with a delay.
    pub fn add_tap(&mut self, tap: usize, gain: f32) {
        self.taps[tap] += gain;
        self.cover(tap..tap + 1);
    }

    /// Adds the filtered block, weighted frame by frame, to `output`. The block is the end of
    /// `history`, and the table's span of earlier frames comes before it.
    pub fn apply(&self, isa: Isa, history: &[f32], weights: &Row, output: &mut Row) {
        let now = history.len() - BLOCK_FRAMES;
        vectorised!(isa, simd => {
            let mut sums = [splat(simd, 0.0); ROW_VECTORS];
            let windows = history[now + 1 - self.used.end.max(1)..history.len() - self.used.start].windows(BLOCK_FRAMES);
            for (window, &tap) in windows.zip(self.taps[self.used.clone()].iter().rev()) {
                for (vector, sum) in sums.iter_mut().enumerate() {
                    *sum = load(simd, window, vector).mul_add(tap, *sum);
                }
            }
            for (vector, sum) in sums.into_iter().enumerate() {
                output.set(vector, sum.mul_add(weights.get(simd, vector), output.get(simd, vector)));
            }
        });
    }
}
