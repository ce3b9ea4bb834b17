//! Core Audio Format headers, with AmbiX's adaptor matrix.

use std::io::{Seek, SeekFrom};

use anyhow::{Context, Result, ensure};
use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::order;

use super::pcm::{Encoding, Input, Number, Pcm, take};
use super::{Content, Info, Source, Spec};

const IS_FLOAT: u32 = 1;
const IS_LITTLE_ENDIAN: u32 = 2;
/// The two ids that extended AmbiX files have used for their matrix.
const MATRIX_IDS: [&[u8; 16]; 2] =
    [b"\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89", b"IEM.AT/AMBIX/XML"];

pub(super) fn open(mut input: Input) -> Result<(Info, Box<dyn Source>)> {
    let file_bytes = input.get_ref().metadata()?.len();
    take::<8>(&mut input)?;
    let (mut format, mut matrix, mut data) = (None, None, None);
    while input.stream_position()? + 12 <= file_bytes {
        let id = take::<4>(&mut input)?;
        // A size of -1 means that the chunk runs to the end of the file.
        let size = u64::try_from(i64::from_be_bytes(take(&mut input)?)).ok();
        let start = input.stream_position()?;
        match &id {
            b"desc" => format = Some(read_description(&mut input)?),
            b"uuid" if MATRIX_IDS.contains(&&take(&mut input)?) => {
                let big_endian =
                    format.is_none_or(|(encoding, _): (Encoding, _)| encoding.big_endian);
                matrix = Some(read_matrix(&mut input, big_endian)?);
            }
            // The audio follows a count of edits.
            b"data" => data = Some((start + 4, size.map(|size| size.saturating_sub(4)))),
            _ => {}
        }
        input.seek(SeekFrom::Start(
            size.map_or(file_bytes, |size| (start + size).min(file_bytes)),
        ))?;
    }
    let (encoding, sample_rate_hz) =
        format.context("its header has no description of the audio")?;
    let (start, size_bytes) = data.context("it has no audio data")?;
    let pcm = Pcm::new(input, encoding, start, size_bytes)?;
    let (channels, frames) = (encoding.channels, Some(pcm.frames_left));
    let info = Info { format: "CAF", channels, sample_rate_hz, frames, content: Content::Unmarked };
    let Some(rows) = matrix else { return Ok((info, Box::new(pcm))) };
    ensure!(rows[0].len() <= channels, "its AmbiX matrix takes more channels than the file has");
    let info = Info {
        format: "extended AmbiX CAF",
        channels: rows.len(),
        content: Content::AmbiX,
        ..info
    };
    Ok((info, Box::new(Adapted { pcm, channels, rows, stored: Vec::new() })))
}

fn read_description(input: &mut Input) -> Result<(Encoding, u32)> {
    let sample_rate_hz = f64::from_be_bytes(take(input)?).round() as u32;
    let codec = take::<4>(input)?;
    ensure!(
        &codec == b"lpcm",
        "it is a compressed CAF file ({}); save it as PCM",
        codec.escape_ascii()
    );
    let mut field = || take(input).map(u32::from_be_bytes);
    let (flags, frame_bytes, _, channels) =
        (field()?, field()? as usize, field()?, field()? as usize);
    let number = if flags & IS_FLOAT != 0 { Number::Float } else { Number::Signed };
    Ok((
        Encoding { number, frame_bytes, channels, big_endian: flags & IS_LITTLE_ENDIAN == 0 },
        sample_rate_hz,
    ))
}

/// The matrix is in the byte order of the samples.
fn read_matrix(input: &mut Input, big_endian: bool) -> Result<Vec<Vec<f32>>> {
    let mut word =
        || take(input).map(if big_endian { u32::from_be_bytes } else { u32::from_le_bytes });
    let (rows, columns) = (word()? as usize, word()? as usize);
    ensure!(
        rows == order::channels(order::of_bus(rows)) && (1..=MAX_CHANNELS).contains(&columns),
        "its AmbiX matrix of {rows} by {columns} is not for an order up to 7"
    );
    (0..rows).map(|_| (0..columns).map(|_| word().map(f32::from_bits)).collect()).collect()
}

/// Rebuilds the full field from an extended AmbiX file, leaving out any extra channels.
struct Adapted {
    pcm: Pcm,
    channels: usize,
    rows: Vec<Vec<f32>>,
    stored: Vec<f32>,
}

impl Source for Adapted {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        self.pcm.next(&mut self.stored)?;
        samples.clear();
        for frame in self.stored.chunks(self.channels) {
            let sample = |row: &Vec<f32>| {
                row.iter().zip(frame).map(|(gain, value)| gain * value).sum::<f32>()
            };
            samples.extend(self.rows.iter().map(sample));
        }
        Ok(())
    }
}

/// The header for little-endian 32-bit floats.
pub(super) fn header(&Spec { channels, sample_rate_hz, .. }: &Spec, frames: u64) -> Vec<u8> {
    let frame_bytes = 4 * channels as u32;
    let fields = [IS_FLOAT | IS_LITTLE_ENDIAN, frame_bytes, 1, channels as u32, 32];
    [
        &b"caff\x00\x01\x00\x00desc"[..],
        &32u64.to_be_bytes(),
        &f64::from(sample_rate_hz).to_be_bytes(),
        b"lpcm",
        &fields.map(u32::to_be_bytes).concat(),
        b"data",
        &(4 + frames * u64::from(frame_bytes)).to_be_bytes(),
        &[0; 4],
    ]
    .concat()
}
