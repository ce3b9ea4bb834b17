//! A bank of delay lines with whole-sample lengths, written and read a block at a time.

use super::LINES;
use crate::block::{BLOCK_FRAMES, ROW_VECTORS, Row, Rows};
use crate::simd::*;
use crate::switch::Switch;

/// For each line, how many frames before the next block to be written a read begins.
pub(super) type Lengths = [u32; LINES];

#[derive(Clone, Copy)]
struct Ring {
    /// Where the ring starts in the bank's memory.
    first_row: usize,
    /// A copy of the first row follows these, so that no read wraps.
    rows: usize,
    next_row: usize,
    /// Older frames count as silence, which makes clearing free.
    frames_written: usize,
}

pub(super) struct Delays {
    memory: Vec<Row>,
    rings: [Ring; LINES],
}

impl Delays {
    pub fn new(longest: &Lengths) -> Self {
        let mut total_rows = 0;
        let rings = longest.map(|frames| {
            let (first_row, rows) = (total_rows, (frames as usize).div_ceil(BLOCK_FRAMES));
            total_rows += rows + 1;
            Ring { first_row, rows, next_row: 0, frames_written: 0 }
        });
        Self { memory: vec![Row::SILENT; total_rows], rings }
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.frames_written = 0);
    }

    /// Appends a block to each of the first `lines`; those beyond `rows` get silence.
    pub fn write(&mut self, isa: Isa, rows: &[Row], lines: usize) {
        vectorised!(isa, _ => for (line, ring) in self.rings[..lines].iter_mut().enumerate() {
            let row = rows.get(line).unwrap_or(&Row::SILENT);
            self.memory[ring.first_row + ring.next_row] = *row;
            if ring.next_row == 0 {
                self.memory[ring.first_row + ring.rows] = *row;
            }
            ring.next_row = if ring.next_row + 1 == ring.rows { 0 } else { ring.next_row + 1 };
            ring.frames_written = ring.frames_written.saturating_add(BLOCK_FRAMES);
        });
    }

    /// Reads a block from each line. Lengths must be at least a block.
    pub fn read(&self, isa: Isa, lengths: &Lengths, rows: &mut [Row]) {
        let memory: &[f32] = bytemuck::cast_slice(&self.memory);
        vectorised!(isa, _ => for ((row, ring), &length) in rows.iter_mut().zip(&self.rings).zip(lengths) {
            let (next, length) = (ring.next_row * BLOCK_FRAMES, length as usize);
            let start = if length > next { next + ring.rows * BLOCK_FRAMES } else { next } - length;
            row.copy_from_slice(&memory[ring.first_row * BLOCK_FRAMES + start..][..BLOCK_FRAMES]);
            if length > ring.frames_written {
                row[..(length - ring.frames_written).min(BLOCK_FRAMES)].fill(0.0);
            }
        });
    }

    /// Reads while fading from one set of lengths to another, which unlike sliding keeps the pitch.
    pub fn read_faded(
        &self,
        isa: Isa,
        lengths: &Switch<Lengths>,
        rows: &mut [Row],
        spare: &mut Rows,
    ) {
        self.read(isa, lengths.current(), rows);
        let Some(previous) = lengths.previous() else { return };
        self.read(isa, previous, &mut spare[..rows.len()]);
        // Gains that sum to one can never add energy to the loop.
        let [rising, falling] = lengths.gains();
        vectorised!(isa, simd => for (row, old) in rows.iter_mut().zip(spare.iter()) {
            for vector in 0..ROW_VECTORS {
                let fading = old.get(simd, vector) * falling.get(simd, vector);
                row.set(vector, row.get(simd, vector).mul_add(rising.get(simd, vector), fading));
            }
        });
    }
}
