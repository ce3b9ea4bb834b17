//! The compact form of a head, and the one that is built in.
//!
//! All numbers are little-endian: the tag, then version, direction count and tap count as `u32`,
//! the value of one sample step as `f32`, and for each direction its x, y and z as `f32` followed by
//! the left and the right response as `i16`.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::Vec3;
use periphon_dsp::binaural::{Ears, Head, MAX_HEAD_TAPS};
use periphon_dsp::sync::Shared;

use crate::sofa::Hrtf;
use crate::{FileKind, Imported, Loadable};

const TAG: &[u8; 8] = b"PERIHEAD";
const VERSION: u32 = 1;
const HEADER_BYTES: usize = 16;
const DIRECTION_BYTES: usize = 12;
/// Far more than thinning leaves.
const MAX_DIRECTIONS: u32 = 10_000;

/// The Neumann KU100; `data/README.md` has its credit and licence.
pub fn built_in() -> Head {
    decode(include_bytes!("../data/ku100.head")).expect("the built-in head is well formed")
}

/// The built-in head with all that is derived from it, shared by whoever holds it at the same time.
pub fn built_in_ears() -> Arc<Ears> {
    static SHARED: Shared<Ears> = Shared::empty();
    SHARED.get_or(|| Ears::new(built_in(), None))
}

impl Loadable for Ears {
    const KIND: FileKind = FileKind::Sofa;

    fn import(path: &Path) -> Result<Imported<Self>> {
        let (Hrtf { convention, measurements, notes, .. }, generic) =
            (crate::sofa::read(path)?, built_in_ears());
        let head = measurements.to_head(generic.head().loudness());
        ensure!(
            head.responses.iter().flatten().flatten().all(|tap| tap.is_finite()),
            "its responses hold no sound"
        );
        Ok(Imported {
            value: Self::new(head, Some(generic)),
            format: format!("SOFA file, {convention}"),
            notes,
        })
    }

    fn to_stored(&self) -> Vec<u8> {
        encode(self.head())
    }

    fn from_stored(bytes: &[u8]) -> Result<Self> {
        Ok(Self::new(decode(bytes)?, Some(built_in_ears())))
    }
}

pub fn encode(head: &Head) -> Vec<u8> {
    let taps = head.taps();
    let peak =
        head.responses.iter().flatten().flatten().fold(0f32, |peak, tap| peak.max(tap.abs()));
    let step = peak / f32::from(i16::MAX);
    let mut bytes = TAG.to_vec();
    let header = [VERSION, head.directions.len() as u32, taps as u32, step.to_bits()];
    bytes.extend(header.iter().flat_map(|field| field.to_le_bytes()));
    for (direction, ears) in head.directions.iter().zip(&head.responses) {
        bytes.extend(direction.to_array().iter().flat_map(|axis| axis.to_le_bytes()));
        bytes.extend(
            ears.iter().flatten().flat_map(|tap| ((tap / step).round() as i16).to_le_bytes()),
        );
    }
    bytes
}

fn decode(bytes: &[u8]) -> Result<Head> {
    let parts = bytes.strip_prefix(TAG).and_then(|rest| rest.split_at_checked(HEADER_BYTES));
    let (header, body) = parts.context("it is not a stored head")?;
    let field = |bytes: &[u8], index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
    let [version, count, taps, step] = [0, 1, 2, 3].map(|index| field(header, index));
    ensure!(version == VERSION, "the stored head has format {version}, from a newer Periphon");
    let (step, ear_bytes) = (f32::from_bits(step), 2 * taps as usize);
    let entry_bytes = DIRECTION_BYTES + 2 * ear_bytes;
    let is_whole = entry_bytes.checked_mul(count as usize) == Some(body.len());
    let has_usual_taps = [MAX_HEAD_TAPS / 2, MAX_HEAD_TAPS].contains(&(taps as usize));
    ensure!(
        is_whole
            && (1..=MAX_DIRECTIONS).contains(&count)
            && has_usual_taps
            && step > 0.0
            && step < 1.0,
        "the stored head is damaged"
    );
    let entry = |bytes: &[u8]| {
        let direction = Vec3::from([0, 1, 2].map(|axis| f32::from_bits(field(bytes, axis))));
        let response = |ear: usize| {
            let samples = bytes[DIRECTION_BYTES + ear * ear_bytes..][..ear_bytes].as_chunks().0;
            samples.iter().map(|&sample| f32::from(i16::from_le_bytes(sample)) * step).collect()
        };
        (direction, [response(0), response(1)])
    };
    let (directions, responses): (Vec<_>, _) = body.chunks(entry_bytes).map(entry).unzip();
    ensure!(
        directions.iter().all(|direction| direction.is_normalized()),
        "the stored head is damaged"
    );
    Ok(Head { directions, responses })
}
