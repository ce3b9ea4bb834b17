//! A bank of delay lines with whole-sample lengths, written and read a block at a time.

use crate::block::{BLOCK_FRAMES, Block, MAX_CHANNELS, ROW_VECTORS, Row, Rows, silent_rows};
use crate::engine::Setup;
use crate::relay::FADE_S;
use crate::simd::*;
use crate::switch::Switch;

/// A delay in frames for each line.
pub(crate) type Lengths = [u32; MAX_CHANNELS];

#[derive(Clone, Copy)]
struct Ring {
    /// Where the ring starts in the bank's memory.
    first_row: usize,
    /// A copy of the first row follows these, so that no read wraps.
    rows: usize,
    current_row: usize,
    /// Older frames count as silence, which makes clearing free.
    frames_written: usize,
}

pub(crate) struct Delays {
    isa: Isa,
    memory: Vec<Row>,
    rings: [Ring; MAX_CHANNELS],
}

impl Delays {
    pub fn new(isa: Isa, longest: &Lengths) -> Self {
        let mut total_rows = 0;
        let rings = longest.map(|frames| {
            let (first_row, rows) = (total_rows, (frames as usize).div_ceil(BLOCK_FRAMES) + 1);
            total_rows += rows + 1;
            Ring { first_row, rows, current_row: 0, frames_written: 0 }
        });
        Self { isa, memory: vec![Row::SILENT; total_rows], rings }
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(|ring| ring.frames_written = 0);
    }

    /// Sets the current block of the first `lines`; those beyond `rows` get silence.
    pub fn write(&mut self, rows: &[Row], lines: usize) {
        vectorised!(self.isa, simd => for (line, ring) in self.rings[..lines].iter().enumerate() {
            prefetch(simd, &self.memory, ring.first_row + ring.current_row + 1);
            let row = rows.get(line).unwrap_or(&Row::SILENT);
            self.memory[ring.first_row + ring.current_row] = *row;
            if ring.current_row == 0 {
                self.memory[ring.first_row + ring.rows] = *row;
            }
        });
    }

    /// Moves the first `lines` on to the next block.
    pub fn advance(&mut self, lines: usize) {
        for ring in &mut self.rings[..lines] {
            ring.current_row =
                if ring.current_row + 1 == ring.rows { 0 } else { ring.current_row + 1 };
            ring.frames_written = ring.frames_written.saturating_add(BLOCK_FRAMES);
        }
    }

    /// Reads the current block, delayed. A line of at least a block can be read before it is written.
    pub fn read(&self, lengths: &Lengths, rows: &mut [Row]) {
        let memory: &[f32] = bytemuck::cast_slice(&self.memory);
        vectorised!(self.isa, _ => for ((row, ring), &length) in rows.iter_mut().zip(&self.rings).zip(lengths) {
            let (now, length) = (ring.current_row * BLOCK_FRAMES, length as usize);
            let start = if length > now { now + ring.rows * BLOCK_FRAMES } else { now } - length;
            row.copy_from_slice(&memory[ring.first_row * BLOCK_FRAMES + start..][..BLOCK_FRAMES]);
            if length > ring.frames_written {
                row[..(length - ring.frames_written).min(BLOCK_FRAMES)].fill(0.0);
            }
        });
    }

    /// Reads while fading from one set of lengths to another, which unlike sliding keeps the pitch.
    pub fn read_faded(&self, lengths: &Switch<Lengths>, rows: &mut [Row], spare: &mut Rows) {
        self.read(lengths.current(), rows);
        let Some(previous) = lengths.previous() else { return };
        self.read(previous, &mut spare[..rows.len()]);
        // Gains that sum to one can never add energy to a loop.
        let [rising, falling] = lengths.gains();
        vectorised!(self.isa, simd => for (row, old) in rows.iter_mut().zip(spare.iter()) {
            for vector in 0..ROW_VECTORS {
                let fading = old.get(simd, vector) * falling.get(simd, vector);
                row.set(vector, row.get(simd, vector).mul_add(rising.get(simd, vector), fading));
            }
        });
    }
}

/// One delay for all channels, which crossfades to a new length.
pub struct PreDelay {
    sample_rate_hz: f32,
    delays: Delays,
    lengths: Switch<Lengths>,
    /// The most channels that have played since the last clearing.
    channels: usize,
    output: Block,
    spare: Box<Rows>,
}

impl PreDelay {
    pub fn new(setup: &Setup, longest_s: f32) -> Self {
        Self {
            sample_rate_hz: setup.sample_rate_hz,
            delays: Delays::new(
                setup.isa,
                &[(longest_s * setup.sample_rate_hz).ceil() as u32; MAX_CHANNELS],
            ),
            lengths: Switch::new(setup, FADE_S, [0; MAX_CHANNELS]),
            channels: 0,
            output: Block::default(),
            spare: silent_rows(),
        }
    }

    /// Begins the next block.
    pub fn update(&mut self, delay_s: f32, jump: bool) {
        self.lengths.update([(delay_s * self.sample_rate_hz).round() as u32; MAX_CHANNELS], jump);
    }

    /// The state moves on only if the block is `complete`.
    pub fn process<'a>(&'a mut self, input: &'a Block, complete: bool) -> &'a Block {
        self.channels = self.channels.max(input.channels);
        self.delays.write(input.playing(), self.channels);
        let is_delayed = self.lengths.current()[0] > 0 || self.lengths.previous().is_some();
        if is_delayed {
            self.output.channels = self.channels;
            self.delays.read_faded(
                &self.lengths,
                &mut self.output.rows[..self.channels],
                &mut self.spare,
            );
        }
        if complete {
            self.delays.advance(self.channels);
        }
        if is_delayed { &self.output } else { input }
    }

    pub fn clear(&mut self) {
        self.delays.clear();
        self.channels = 0;
    }
}
