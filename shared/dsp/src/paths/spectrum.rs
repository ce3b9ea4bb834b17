//! The frequencies at which a path's gain is worked out.

use crate::fdn::{BANDS, MID_BAND};

pub const POINTS: usize = 16;
/// Octaves from 1 kHz. They crowd in the treble, where the loss in air bends most.
const OCTAVES: [f32; POINTS] =
    [-5.0, -4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 1.5, 2.0, 2.5, 3.0, 3.25, 3.5, 3.75, 4.0, 4.2];
/// The point at the centre of each octave band.
pub const BAND_POINTS: [usize; BANDS] = [0, 1, 2, 3, 4, 5, 6, 8, 10, 14];
pub const MID_POINT: usize = BAND_POINTS[MID_BAND];

/// The natural logarithm of an amplitude at each point, so that effects add.
pub type Spectrum = [f32; POINTS];

pub fn point_hz(point: usize) -> f32 {
    1000.0 * OCTAVES[point].exp2()
}

/// Draws straight lines between the values of the octave bands.
pub fn from_bands(bands: &[f32; BANDS]) -> Spectrum {
    OCTAVES.map(|octave| {
        let place = (octave + MID_BAND as f32).min((BANDS - 1) as f32);
        let below = (place as usize).min(BANDS - 2);
        bands[below] + (bands[below + 1] - bands[below]) * (place - below as f32)
    })
}
