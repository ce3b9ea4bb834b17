//! The form in which projects keep a rig.

use anyhow::{Context, Result};
use periphon_dsp::speakers::{Bass, DMatrix, IemWeighting, Layout, Ready, Rig, Subwoofer};
use serde_json::{Value, json};

use super::iem::{WEIGHTS, weights};
use super::{channel, distance, matrix, speaker};
use crate::json::{self, member};

const VERSION: u64 = 1;
const BASS: [(&str, Bass); 3] =
    [("off", Bass::Off), ("add", Bass::Add), ("redirect", Bass::Redirect)];

pub(super) fn write(Rig { layout, decoder, bass }: &Rig) -> Vec<u8> {
    let rows = |gains: &DMatrix<f32>| {
        gains.row_iter().map(|row| row.iter().copied().collect()).collect::<Vec<Vec<_>>>()
    };
    let speakers = layout.speakers.iter().map(|s| {
        json!({"azimuth": s.azimuth_deg, "elevation": s.elevation_deg, "distance": s.distance_m, "channel": s.channel + 1})
    });
    let subwoofers = layout
        .subwoofers
        .iter()
        .map(|s| json!({"distance": s.distance_m, "channel": s.channel + 1}));
    let decoder = decoder.as_ref().map(|ready| {
        json!({
            "gains": rows(&ready.gains),
            "low_gains": ready.low_band.as_ref().map(|band| rows(&band.0)),
            "crossover": ready.low_band.as_ref().map(|band| band.1),
            "iem_weights": WEIGHTS.iter().find(|entry| Some(IemWeighting(entry.1)) == ready.weighting).map(|entry| entry.0),
            "delays": ready.compensates[0],
            "levels": ready.compensates[1],
        })
    });
    let root = json!({
        "version": VERSION,
        "speakers": speakers.collect::<Vec<_>>(),
        "subwoofers": subwoofers.collect::<Vec<_>>(),
        "bass": BASS.iter().find(|entry| entry.1 == *bass).map(|entry| entry.0),
        "decoder": decoder,
    });
    root.to_string().into()
}

pub(super) fn read(bytes: &[u8]) -> Result<Rig> {
    let root = json::stored(bytes, VERSION)?;
    let number = |object: &Value, key: &str| {
        json::number(object, key)?.with_context(|| format!("the stored {key} is missing"))
    };
    let read_speaker = |s: &Value| {
        speaker(
            number(s, "azimuth")?,
            number(s, "elevation")?,
            json::number(s, "distance")?,
            channel(number(s, "channel")?)?,
        )
    };
    let read_subwoofer = |s: &Value| {
        anyhow::Ok(Subwoofer {
            distance_m: distance(json::number(s, "distance")?)?,
            channel: channel(number(s, "channel")?)?,
        })
    };
    let gains = |value: &Value| matrix(&json::rows(value, "the stored matrix")?);
    let read_decoder = |d: &Value| {
        anyhow::Ok(Ready {
            gains: gains(&d["gains"])?,
            low_band: member(d, "low_gains")
                .map(|low| anyhow::Ok((gains(low)?, number(d, "crossover")?)))
                .transpose()?,
            weighting: json::word(d, "iem_weights")
                .map(|name| weights(&name).map(IemWeighting))
                .transpose()?,
            compensates: [json::flag(d, "delays")?, json::flag(d, "levels")?],
        })
    };
    let layout = Layout {
        speakers: json::list(&root["speakers"], "the stored layout")?
            .iter()
            .map(read_speaker)
            .collect::<Result<_>>()?,
        subwoofers: json::list(&root["subwoofers"], "the stored layout")?
            .iter()
            .map(read_subwoofer)
            .collect::<Result<_>>()?,
    };
    let bass = BASS.iter().find(|entry| root["bass"] == entry.0).map_or(Bass::Off, |entry| entry.1);
    Ok(Rig { layout, decoder: member(&root, "decoder").map(read_decoder).transpose()?, bass })
}
