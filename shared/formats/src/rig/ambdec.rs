//! AmbDec's `.ambdec` decoders, version 3.

use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::convert::Convention;
use periphon_dsp::speakers::{DMatrix, Layout, Ready, Rig};
use periphon_dsp::{gain_from_db, order};

use super::ambix::{numbers, scaling};
use super::{matrix, speaker};
use crate::text;

#[derive(Default)]
struct Band {
    order_gains: Vec<f32>,
    /// Each with its line.
    rows: Vec<(usize, Vec<f32>)>,
}

#[derive(Default)]
struct File {
    channel_mask: Option<u64>,
    convention: Option<Convention>,
    speaker_count: Option<f32>,
    crossover_hz: Option<f32>,
    ratio_db: f32,
    compensates: [bool; 2],
    wants_near_field: bool,
    layout: Layout,
    /// The high or only band, and the low one.
    bands: [Band; 2],
    open_band: usize,
}

/// Takes text in lower case.
pub(super) fn parse(text: &str, notes: &mut Vec<String>) -> Result<Rig> {
    let mut file = File::default();
    for (number, line) in text::numbered_lines(text) {
        let words: Vec<_> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        file.read_line(number, &words).with_context(|| format!("line {number}"))?;
    }
    let found = file.layout.speakers.len();
    let stated = file.speaker_count.unwrap_or(found as f32);
    ensure!(stated == found as f32, "it announces {stated} speakers and lists {found}");
    if file.wants_near_field {
        notes.push("it asks for near-field compensation, which is the setting near_field".into());
    }
    let is_dual = !file.bands[1].rows.is_empty();
    let half_ratio = if is_dual { gain_from_db(file.ratio_db / 2.0) } else { 1.0 };
    let low_band = is_dual.then(|| {
        anyhow::Ok((file.gains(1, 1.0 / half_ratio)?, file.crossover_hz.unwrap_or(400.0)))
    });
    let ready = Ready {
        gains: file.gains(0, half_ratio)?,
        low_band: low_band.transpose()?,
        weighting: None,
        compensates: file.compensates,
    };
    Ok(Rig { layout: file.layout, decoder: Some(ready), ..Rig::default() })
}

impl File {
    fn read_line(&mut self, number: usize, words: &[&str]) -> Result<()> {
        let one = |word: &str| anyhow::Ok(numbers(&[word])?[0]);
        match *words {
            ["/version", version, ..] => ensure!(
                version == "3",
                "this is version {version} of the format; only 3 can be read"
            ),
            ["/dec/chan_mask", mask, ..] => {
                let mask = u64::from_str_radix(mask.trim_start_matches("0x"), 16).ok();
                self.channel_mask = Some(mask.context("the channel mask is not hexadecimal")?);
            }
            ["/dec/coeff_scale", name, ..] => {
                self.convention = Some(Convention { scaling: scaling(name)?, ..Default::default() })
            }
            ["/dec/speakers", count, ..] => self.speaker_count = Some(one(count)?),
            ["/opt/xover_freq", hertz, ..] => self.crossover_hz = Some(one(hertz)?),
            ["/opt/xover_ratio", ratio_db, ..] => self.ratio_db = one(ratio_db)?,
            ["/opt/delay_comp", state, ..] => self.compensates[0] = state == "on",
            ["/opt/level_comp", state, ..] => self.compensates[1] = state == "on",
            ["/opt/nfeff_comp", place, ..] => {
                self.wants_near_field = ["input", "output"].contains(&place)
            }
            ["/matrix/{" | "/hfmatrix/{", ..] => self.open_band = 0,
            ["/lfmatrix/{", ..] => self.open_band = 1,
            ["add_spkr", _, distance_m, azimuth_deg, elevation_deg, ..] => {
                let channel = self.layout.speakers.len();
                self.layout.speakers.push(speaker(
                    one(azimuth_deg)?,
                    one(elevation_deg)?,
                    Some(one(distance_m)?),
                    channel,
                )?);
            }
            ["add_spkr", ..] => {
                bail!("add_spkr needs a name, a distance, an azimuth and an elevation")
            }
            ["order_gain", ref gains @ ..] => {
                self.bands[self.open_band].order_gains = numbers(gains)?
            }
            ["add_row", ref gains @ ..] => {
                self.bands[self.open_band].rows.push((number, numbers(gains)?))
            }
            _ => {}
        }
        Ok(())
    }

    fn gains(&self, band: usize, scale: f32) -> Result<DMatrix<f32>> {
        let mask = self.channel_mask.context("it has no /dec/chan_mask")?;
        let convention = self.convention.context("it has no /dec/coeff_scale")?;
        let channels: Vec<_> =
            (0..MAX_CHANNELS).filter(|channel| mask >> channel & 1 == 1).collect();
        let Band { order_gains, rows } = &self.bands[band];
        let expand = |(line, gains): &(usize, Vec<f32>)| {
            ensure!(
                gains.len() == channels.len(),
                "line {line} has {} gains, but the channel mask has {}",
                gains.len(),
                channels.len()
            );
            let mut row = vec![0.0; channels.last().map_or(0, |last| last + 1)];
            for (&channel, gain) in channels.iter().zip(gains) {
                let order_gain = order_gains.get(order::of_channel(channel)).unwrap_or(&1.0);
                row[channel] = gain * order_gain * convention.place(channel).1 * scale;
            }
            Ok(row)
        };
        matrix(&rows.iter().map(expand).collect::<Result<Vec<_>>>()?)
    }
}
