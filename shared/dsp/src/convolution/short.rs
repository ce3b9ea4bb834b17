//! Convolution in partitions of one block.
//!
//! A block that arrives in parts is transformed again with each part; later frames are still zero
//! and cannot affect earlier ones.

use super::Filters;
use super::spectra::Spectra;
use super::transform::Transform;
use crate::block::{Block, Row};
use crate::simd::*;

pub struct Convolver {
    spectra: Spectra,
    previous: Block,
}

impl Convolver {
    /// Has room for filters with as many inputs and taps as these.
    pub fn new(isa: Isa, largest: &Filters) -> Self {
        Self { spectra: Spectra::new(Transform::new(isa, 1), largest), previous: Block::default() }
    }

    pub fn clear(&mut self) {
        self.previous.channels = 0;
        self.spectra.clear();
    }

    /// Takes the current block, as far as it has arrived.
    pub fn listen(&mut self, input: &[Row]) {
        self.spectra.expect(input.len());
        vectorised!(self.spectra.transform.isa, simd => for channel in 0..self.spectra.inputs() {
            let older = self.previous.playing().get(channel..).unwrap_or_default();
            self.spectra.listen(simd, channel, [older, input.get(channel..).unwrap_or_default()]);
        });
    }

    /// Sets the first outputs' signals for the current block.
    pub fn render(&mut self, filters: &Filters, outputs: &mut [Row]) {
        vectorised!(self.spectra.transform.isa, simd => for (output, row) in outputs.iter_mut().enumerate() {
            if self.spectra.reaches(filters, output) {
                self.spectra.multiply::<_, false>(simd, filters, output, 0);
                self.spectra.transform.inverse(simd, std::slice::from_mut(row));
            } else {
                *row = Row::SILENT;
            }
        });
    }

    /// Moves on from a block that has arrived whole.
    pub fn advance(&mut self, input: &[Row]) {
        self.previous.channels = input.len().min(self.spectra.inputs());
        self.previous.rows[..self.previous.channels]
            .copy_from_slice(&input[..self.previous.channels]);
        self.spectra.advance();
    }
}
