//! T30, EDT and C80 by ISO 3382-1.

use std::f32::consts::SQRT_2;

use super::bands::Splitter;
use crate::{BAND_CENTRES_HZ, BANDS};

/// Room for a filter's ringing, before and after.
const MARGIN_S: f32 = 0.5;
const CURVE_STEP_S: f32 = 0.001;

pub struct BandFigures {
    pub band: usize,
    /// `None` where the response has no such part.
    pub t30_s: Option<f32>,
    pub edt_s: Option<f32>,
    pub c80_db: Option<f32>,
    /// The energy still to come, for each millisecond from the first sound.
    pub curve_db: Vec<f32>,
}

/// For each band that the sample rate carries; none for silence.
pub fn figures(response: &[f32], sample_rate_hz: f32) -> Vec<BandFigures> {
    let peak = response.iter().fold(0f32, |peak, sample| peak.max(sample.abs()));
    let Some(onset) = response.iter().position(|sample| sample.abs() > 0.1 * peak) else {
        return Vec::new();
    };
    let margin = (MARGIN_S * sample_rate_hz) as usize;
    let splitter = Splitter::new(response.len() + 2 * margin, sample_rate_hz);
    let spectrum =
        splitter.spectrum(std::iter::repeat_n(0.0, margin).chain(response.iter().copied()));
    let measure = |band: usize| {
        // The magnitude of a sixth-order Butterworth octave filter.
        let mask = splitter
            .mask(band, |ratio| (1.0 + ((ratio - 1.0 / ratio) * SQRT_2).powi(6)).sqrt().recip());
        let mut remaining: Vec<_> = splitter
            .band(&spectrum, &mask)
            .into_iter()
            .map(|sample| f64::from(sample).powi(2))
            .collect();
        (1..remaining.len()).rev().for_each(|frame| remaining[frame - 1] += remaining[frame]);
        // What the filter spreads to before the first sound belongs to it.
        let share = |step: usize| {
            let frame = margin + onset + (step as f32 * CURVE_STEP_S * sample_rate_hz) as usize;
            if step == 0 { 1.0 } else { (remaining[frame] / remaining[0]) as f32 }
        };
        let steps = ((response.len() - onset) as f32 / sample_rate_hz / CURVE_STEP_S) as usize;
        let curve_db: Vec<_> =
            (0..steps).map(|step| 10.0 * share(step).max(1e-20).log10()).collect();
        let c80_db = (steps > 80)
            .then(|| 10.0 * (1.0 / share(80) - 1.0).log10())
            .filter(|db| db.is_finite());
        BandFigures {
            band,
            t30_s: decay_s(&curve_db, -5.0, -35.0),
            edt_s: decay_s(&curve_db, 0.0, -10.0),
            c80_db,
            curve_db,
        }
    };
    (0..BANDS).filter(|&band| BAND_CENTRES_HZ[band] < 0.4 * sample_rate_hz).map(measure).collect()
}

/// The time to fall by 60 dB along the line that fits a part of a curve best.
pub(super) fn decay_s(curve_db: &[f32], from_db: f32, to_db: f32) -> Option<f32> {
    let part = &curve_db[curve_db.iter().position(|&db| db <= from_db)?
        ..curve_db.iter().position(|&db| db < to_db)?];
    let steps = || (0..part.len()).map(|step| step as f64 - (part.len() as f64 - 1.0) / 2.0);
    let slope = steps().zip(part).map(|(step, &db)| step * f64::from(db)).sum::<f64>()
        / steps().map(|step| step * step).sum::<f64>();
    // A level stretch between two echoes is no decay.
    (part.len() > 2 && slope as f32 * (part.len() as f32) < 0.3 * (to_db - from_db))
        .then(|| -60.0 / slope as f32 * CURVE_STEP_S)
}
