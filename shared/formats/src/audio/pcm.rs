//! Uncompressed samples, and the header reading that WAV and CAF share.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use anyhow::{Context, Result, ensure};

use super::Source;

const FRAMES_PER_READ: u64 = 1024;

pub(super) type Input = BufReader<File>;

/// The next `N` bytes of a header.
pub(super) fn take<const N: usize>(input: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).ok().context("its header is cut short")?;
    Ok(bytes)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Signed,
    /// 8-bit WAV.
    Offset,
    Float,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Encoding {
    pub number: Number,
    pub frame_bytes: usize,
    pub channels: usize,
    pub big_endian: bool,
}

pub(super) struct Pcm {
    input: Input,
    encoding: Encoding,
    pub frames_left: u64,
    bytes: Vec<u8>,
}

impl Pcm {
    /// The audio is `size_bytes` from `start`, or the rest of the file if no size is given.
    pub fn new(
        mut input: Input,
        encoding: Encoding,
        start: u64,
        size_bytes: Option<u64>,
    ) -> Result<Self> {
        let Encoding { number, frame_bytes, channels, .. } = encoding;
        ensure!(channels > 0, "its header says that it has no channels");
        let sizes: &[usize] = if number == Number::Float { &[4, 8] } else { &[1, 2, 3, 4] };
        ensure!(
            sizes.iter().any(|size| size * channels == frame_bytes),
            "its header is damaged: {frame_bytes} bytes cannot be a frame of {channels} channels"
        );
        let present = input.get_ref().metadata()?.len().saturating_sub(start);
        let [stated, present] =
            [size_bytes.unwrap_or(present), present].map(|size| size / frame_bytes as u64);
        ensure!(stated <= present, "it is cut short: {present} of its {stated} frames are there");
        input.seek(SeekFrom::Start(start))?;
        Ok(Self { input, encoding, frames_left: stated, bytes: Vec::new() })
    }
}

impl Source for Pcm {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let Encoding { number, frame_bytes, channels, big_endian } = self.encoding;
        let (frames, size) = (self.frames_left.min(FRAMES_PER_READ), frame_bytes / channels);
        self.frames_left -= frames;
        self.bytes.resize(frames as usize * frame_bytes, 0);
        self.input.read_exact(&mut self.bytes)?;
        if big_endian {
            self.bytes.chunks_mut(size).for_each(<[u8]>::reverse);
        }
        let scale = |value: i32| value as f32 / -(i32::MIN as f32);
        let bytes = &self.bytes;
        samples.clear();
        match (number, size) {
            (Number::Float, 4) => convert(bytes, samples, f32::from_le_bytes),
            (Number::Float, _) => convert(bytes, samples, |bytes| f64::from_le_bytes(bytes) as f32),
            (Number::Offset, 1) => convert(bytes, samples, |[a]| (f32::from(a) - 128.0) / 128.0),
            (_, 1) => convert(bytes, samples, |[a]| scale(i32::from_le_bytes([0, 0, 0, a]))),
            (_, 2) => convert(bytes, samples, |[a, b]| scale(i32::from_le_bytes([0, 0, a, b]))),
            (_, 3) => convert(bytes, samples, |[a, b, c]| scale(i32::from_le_bytes([0, a, b, c]))),
            _ => convert(bytes, samples, |bytes| scale(i32::from_le_bytes(bytes))),
        }
        Ok(())
    }
}

fn convert<const N: usize>(bytes: &[u8], samples: &mut Vec<f32>, sample: impl Fn([u8; N]) -> f32) {
    samples.extend(bytes.as_chunks().0.iter().map(|&bytes| sample(bytes)));
}
