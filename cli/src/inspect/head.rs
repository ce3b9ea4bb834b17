//! Describes a SOFA file.

use std::path::Path;

use anyhow::Result;
use periphon_dsp::binaural::Measurement;
use periphon_dsp::sphere::angles_deg;
use periphon_formats::head::built_in;
use periphon_formats::sofa::{self, Hrtf};
use serde_json::json;

use super::{Findings, rounded};

/// From this gap on, the built-in head has a large part in the sound.
const NOTABLE_GAP_DEG: f32 = 20.0;

pub(super) fn describe(path: &Path) -> Result<Findings> {
    let Hrtf { convention, count, measurements, mut notes } = sofa::read(path)?;
    let (all, sample_rate_hz) = (&measurements.all, measurements.sample_rate_hz);
    let span = |value: fn(&Measurement) -> f32| {
        all.iter()
            .map(value)
            .fold([f32::MAX, f32::MIN], |[low, high], value| [low.min(value), high.max(value)])
    };
    let (elevations_deg, radii_m) =
        (span(|m| angles_deg(m.direction).1).map(|deg| deg.round() + 0.0), span(|m| m.radius_m));
    let (taps, longest_delay) =
        (all[0].responses[0].len(), span(|m| m.delays[0].max(m.delays[1]))[1]);
    let head = measurements.to_head(built_in().loudness());
    let (used, gap_deg) = (head.directions.len(), head.widest_gap_deg());
    if gap_deg > NOTABLE_GAP_DEG {
        notes.push("where it has no measurements, the built-in head fills in, fitted to its colour and size".into());
    }

    let radii = if radii_m[1] - radii_m[0] < 0.005 {
        format!("{:.2} m", radii_m[1])
    } else {
        format!("{:.2} to {:.2} m; the farthest is used", radii_m[0], radii_m[1])
    };
    let delays = if longest_delay > 0.0 {
        format!("in their own field, up to {longest_delay:.0} samples")
    } else {
        "in the responses".into()
    };
    let lines = vec![
        format!("An HRTF (SOFA, {convention})"),
        format!("Directions:  {count}, of which {used} are used"),
        format!("Elevations:  {} to {}°", elevations_deg[0], elevations_deg[1]),
        format!("Widest gap:  {gap_deg:.0}° from any measurement"),
        format!("Distance:    {radii}"),
        format!("Responses:   {taps} taps at {sample_rate_hz} Hz"),
        format!("Delays:      {delays}"),
    ];
    let json = json!({
        "kind": "hrtf", "convention": convention, "directions": count, "directions_used": used,
        "sample_rate": sample_rate_hz, "taps": taps, "elevations": elevations_deg, "radii": radii_m.map(rounded),
        "widest_gap": gap_deg.round(),
    });
    Ok(Findings { lines, json, notes })
}
