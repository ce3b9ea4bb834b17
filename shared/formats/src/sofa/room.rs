//! Room responses in a SOFA file: SRIRs, BRIRs, or any other set of impulse responses.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use glam::Vec3;
use periphon_dsp::block::MAX_CHANNELS;

use super::file::{SofaFile, Variable};
use super::responses::{delays, sample_rate_hz};
use crate::response::{MAX_TAPS, Spot};

/// Sources that agree to so many parts of a metre are the same.
const SOURCE_GRID_PER_M: f32 = 100.0;

/// Delays are stored as silence, so they could make a small file take much memory.
const MAX_STRETCH: usize = 16;

pub(crate) struct Room {
    pub convention: String,
    pub sample_rate_hz: u32,
    pub emitters: usize,
    pub spots: Vec<Spot>,
}

pub(crate) fn read_room(path: &Path) -> Result<Room> {
    super::guarded(path, interpret)
}

fn interpret(file: &SofaFile) -> Result<Room> {
    ensure!(file.has("Data.IR"), "it has no Data.IR; only impulse responses can be convolved with");
    let (Variable { shape, values }, rate_hz) = (file.variable("Data.IR")?, sample_rate_hz(file)?);
    // Version 1 of SOFA has the emitters before the samples, and version 2 after them.
    let (count, receivers, emitters, frames, strides) = match shape[..] {
        [count, receivers, frames] => (count, receivers, 1, frames, [0, 1]),
        [count, receivers, emitters, frames] if frames > emitters => {
            (count, receivers, emitters, frames, [frames, 1])
        }
        [count, receivers, frames, emitters] => (count, receivers, emitters, frames, [1, emitters]),
        _ => bail!("its data is not laid out by measurement, receiver and sample"),
    };
    ensure!(
        receivers.max(emitters) <= MAX_CHANNELS,
        "it has {receivers} receivers and {emitters} emitters; the most is {MAX_CHANNELS} of each"
    );
    let delays = delays(file, [count, receivers * emitters], rate_hz)?;
    let earliest = delays.iter().copied().fold(0.0, f32::min);
    let delay = |index: usize| (delays[index % delays.len()] - earliest).round() as usize;
    let length = frames + (0..delays.len()).map(delay).max().unwrap_or(0);
    ensure!(
        values.len() / frames * length <= MAX_TAPS,
        "with its delays it has more than {MAX_TAPS} taps"
    );

    ensure!(
        length <= frames * MAX_STRETCH || values.len() / frames * length <= MAX_TAPS / MAX_STRETCH,
        "its delays are over {MAX_STRETCH} times as long as its responses"
    );

    let [sources, listeners, views] =
        ["SourcePosition", "ListenerPosition", "ListenerView"].map(|name| {
            let places = super::places_of_each(file, (name, name), count)?;
            let place = |(direction, radius_m): (Vec3, f32)| {
                direction * if radius_m > 0.0 { radius_m } else { 1.0 }
            };
            let places: Vec<_> = places.into_iter().map(place).collect();
            ensure!(places.iter().all(|place| place.is_finite()), "its {name} is not finite");
            Ok(places)
        });
    let (sources, listeners, views, mut numbers) = (sources?, listeners?, views?, HashMap::new());
    let spot = |index: usize| {
        let channel = |channel: usize| {
            let (emitter, row) = (channel / receivers, index * receivers + channel % receivers);
            let own =
                values[row * emitters * frames + emitter * strides[0]..].iter().step_by(strides[1]);
            let mut taps = vec![0.0; length];
            taps[delay(row * emitters + emitter)..][..frames]
                .iter_mut()
                .zip(own)
                .for_each(|(tap, value)| *tap = *value);
            taps
        };
        let next = numbers.len();
        Spot {
            source: *numbers
                .entry((sources[index] * SOURCE_GRID_PER_M).round().as_ivec3())
                .or_insert(next),
            source_m: sources[index],
            listener_m: listeners[index],
            view: views[index].normalize_or(Vec3::X),
            channels: (0..emitters * receivers).map(channel).collect(),
        }
    };
    let spots = (0..count).map(spot).collect();
    Ok(Room {
        convention: file.attribute("SOFAConventions"),
        sample_rate_hz: rate_hz.round() as u32,
        emitters,
        spots,
    })
}
