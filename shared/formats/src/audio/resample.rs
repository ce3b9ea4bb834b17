//! Changes a file's sample rate as it is read.

use anyhow::Result;
use rubato::audioadapter_buffers::direct::{InterleavedSlice, SequentialSliceOfVecs};
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::{Reader, Source};

/// Sets the filter's length, and so how near to half the lower rate the passband reaches.
const CHUNK_FRAMES: usize = 2048;

pub(super) struct Resampled {
    reader: Reader,
    resampler: Fft<f32>,
    input: Vec<Vec<f32>>,
    /// The filter's delay that has yet to be dropped.
    delay_frames: usize,
    frames_read: u64,
    frames_given: u64,
}

impl Resampled {
    pub fn new(reader: Reader, sample_rate_hz: u32) -> Result<Self> {
        let (from_hz, to_hz) = (reader.info.sample_rate_hz as usize, sample_rate_hz as usize);
        let (channels, window) = (reader.info.channels, WindowFunction::BlackmanHarris2);
        let resampler =
            Fft::new_custom(from_hz, to_hz, CHUNK_FRAMES, 1, channels, window, FixedSync::Both)?;
        let input = vec![vec![0.0; resampler.input_frames_next()]; channels];
        let delay_frames = resampler.output_delay();
        Ok(Self { reader, resampler, input, delay_frames, frames_read: 0, frames_given: 0 })
    }
}

impl Source for Resampled {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let (channels, frames) = (self.input.len(), self.resampler.output_frames_next());
        self.frames_read += self.reader.read(&mut self.input)? as u64;
        samples.resize(frames * channels, 0.0);
        let input = SequentialSliceOfVecs::new(&self.input, channels, self.input[0].len())?;
        let mut output = InterleavedSlice::new_mut(samples, channels, frames)?;
        self.resampler.process_into_buffer(&input, &mut output, None)?;

        // The delay is half a chunk, so something is always left.
        let delay_frames = std::mem::take(&mut self.delay_frames);
        samples.drain(..delay_frames * channels);
        let due = (self.frames_read as f64 * self.resampler.resample_ratio() - 1e-6).ceil() as u64;
        let kept = (due - self.frames_given).min((frames - delay_frames) as u64);
        samples.truncate(kept as usize * channels);
        self.frames_given += kept;
        Ok(())
    }
}
