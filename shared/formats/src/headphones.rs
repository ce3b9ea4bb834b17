//! Headphone corrections: an impulse response, or the parametric text of AutoEq and Equalizer APO.

use std::f64::consts::FRAC_1_SQRT_2;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use periphon_dsp::binaural::{HeadphoneFilter, MAX_HEADPHONE_FILTER_S, Pair};
use periphon_dsp::engine::SAMPLE_RATES_HZ;
use periphon_dsp::filter::{EqBand, EqShape};
use serde_json::{Value, json};

use crate::audio::Reader;
use crate::{FileKind, Imported, Loadable, json, text};

const VERSION: u64 = 1;
const MAX_BANDS: usize = 64;
const MAX_GAIN_DB: f64 = 40.0;
/// Longer files are not even read.
const MAX_FILE_S: f32 = 10.0;
/// A response ends where this share of its energy is left.
const NEGLIGIBLE: f32 = 1e-8;
/// Each shape's codes; the first is the one that is stored.
const SHAPES: [(&[&str], EqShape); 5] = [
    (&["pk", "peq", "modal"], EqShape::Peak),
    (&["lsc", "ls", "lsq"], EqShape::LowShelf),
    (&["hsc", "hs", "hsq"], EqShape::HighShelf),
    (&["lpq", "lp"], EqShape::LowPass),
    (&["hpq", "hp"], EqShape::HighPass),
];

pub(crate) fn is_equaliser(text: &str) -> bool {
    let has_fc = |line: &str| line.contains("filter") && line.contains("fc");
    text.to_lowercase()
        .lines()
        .any(|line| has_fc(line) || line.contains("preamp:") || line.contains("graphiceq:"))
}

pub fn shape_code(shape: EqShape) -> &'static str {
    SHAPES.iter().find(|entry| entry.1 == shape).map_or("", |entry| entry.0[0])
}

fn shape(code: &str) -> Result<EqShape> {
    let entry = SHAPES.iter().find(|entry| entry.0.contains(&code));
    Ok(entry
        .with_context(|| {
            format!("the filter type {} is not PK, LSC, HSC, LP or HP", code.to_uppercase())
        })?
        .1)
}

impl Loadable for HeadphoneFilter {
    const KIND: FileKind = FileKind::Headphones;

    fn import(path: &Path) -> Result<Imported<Self>> {
        let (value, format) = match FileKind::of(path)? {
            FileKind::Audio => (read_response(path)?, "headphone filter, as an impulse response"),
            FileKind::Sofa => {
                bail!("it is a SOFA file; a headphone filter is a WAV file or a ParametricEQ text")
            }
            _ => (parse(&text::read(path)?)?, "headphone filter, as a parametric equaliser"),
        };
        Ok(Imported { value, format: format.into(), notes: Vec::new() })
    }

    fn to_stored(&self) -> Vec<u8> {
        let band = |band: &EqBand| {
            json!([shape_code(band.shape), [band.frequency_hz, band.gain_db, band.q]])
        };
        let value = match self {
            Self::Response { sample_rate_hz, ears } => {
                json!({"version": VERSION, "rate": sample_rate_hz, "ears": ears})
            }
            Self::Parametric { preamp_db, ears } => {
                let bands = ears.each_ref().map(|bands| bands.iter().map(band).collect::<Vec<_>>());
                json!({"version": VERSION, "preamp": preamp_db, "bands": bands})
            }
        };
        value.to_string().into()
    }

    fn from_stored(bytes: &[u8]) -> Result<Self> {
        let value = json::stored(bytes, VERSION)?;
        if let Some(sample_rate_hz) = json::number(&value, "rate")? {
            let ears = json::rows(&value["ears"], "the filter")?
                .try_into()
                .ok()
                .context("the filter is not for two ears")?;
            return response(sample_rate_hz, ears);
        }
        let number = |value: &Value| value.as_f64().context("the filter is damaged");
        let band = |band: &Value| {
            let [frequency_hz, gain_db, q] =
                [number(&band[1][0])?, number(&band[1][1])?, number(&band[1][2])?];
            checked(EqBand {
                shape: shape(band[0].as_str().unwrap_or_default())?,
                frequency_hz,
                gain_db,
                q,
            })
        };
        let ear = |ear: usize| {
            json::list(&value["bands"][ear], "the filter")?
                .iter()
                .map(band)
                .collect::<Result<Vec<_>>>()
        };
        parametric([number(&value["preamp"][0])?, number(&value["preamp"][1])?], [ear(0)?, ear(1)?])
    }
}

fn read_response(path: &Path) -> Result<HeadphoneFilter> {
    let mut reader = Reader::open(path)?;
    let (channels, sample_rate_hz) = (reader.info().channels, reader.info().sample_rate_hz as f32);
    ensure!(channels <= 2, "it has {channels} channels; a headphone filter has 1 or 2");
    let mut ears = vec![vec![0.0; (MAX_FILE_S * sample_rate_hz) as usize]; channels];
    let frames = reader.read(&mut ears)?;
    let energy_at = |frame: usize| ears.iter().map(|ear| ear[frame] * ear[frame]).sum::<f32>();
    let (limit, mut left) = (NEGLIGIBLE * (0..frames).map(energy_at).sum::<f32>(), 0.0);
    ensure!(limit.is_finite(), "it holds samples that are NaN or infinite");
    let last = (0..frames).rposition(|frame| {
        left += energy_at(frame);
        left > limit
    });
    let taps = last.context("it is silent")? + 1;
    response(sample_rate_hz, [0, channels - 1].map(|channel| ears[channel][..taps].to_vec()))
}

fn response(sample_rate_hz: f32, ears: Pair) -> Result<HeadphoneFilter> {
    let is_sound = SAMPLE_RATES_HZ.contains(&sample_rate_hz)
        && !ears[0].is_empty()
        && ears[0].len() == ears[1].len();
    ensure!(is_sound, "the filter is damaged");
    ensure!(
        ears[0].len() as f32 <= MAX_HEADPHONE_FILTER_S * sample_rate_hz,
        "it sounds for more than {MAX_HEADPHONE_FILTER_S} s, so it is a recording or a room, not a headphone filter"
    );
    Ok(HeadphoneFilter::Response { sample_rate_hz, ears })
}

fn parametric(preamp_db: [f64; 2], ears: [Vec<EqBand>; 2]) -> Result<HeadphoneFilter> {
    ensure!(
        ears.iter().all(|bands| bands.len() <= MAX_BANDS),
        "it has more than {MAX_BANDS} filters for an ear"
    );
    ensure!(
        preamp_db.iter().all(|db| db.abs() <= MAX_GAIN_DB),
        "its preamp is beyond ±{MAX_GAIN_DB} dB"
    );
    Ok(HeadphoneFilter::Parametric { preamp_db, ears })
}

fn checked(band: EqBand) -> Result<EqBand> {
    ensure!(
        (5.0..=24000.0).contains(&band.frequency_hz),
        "Fc {} is outside 5 to 24000 Hz",
        band.frequency_hz as f32
    );
    ensure!(
        band.gain_db.abs() <= MAX_GAIN_DB,
        "Gain {} is beyond ±{MAX_GAIN_DB} dB",
        band.gain_db as f32
    );
    ensure!((0.01..=100.0).contains(&band.q), "Q {} is outside 0.01 to 100", band.q as f32);
    Ok(band)
}

fn parse(text: &str) -> Result<HeadphoneFilter> {
    let (mut preamp_db, mut ears, mut sides) = ([0.0; 2], [Vec::new(), Vec::new()], vec![0, 1]);
    for (number, line) in text::numbered_lines(&text.to_lowercase()) {
        let line =
            line.split('#').next().unwrap_or_default().replace("hz", " hz ").replace("db", " db ");
        let Some((command, rest)) = line.split_once(':') else { continue };
        let words: Vec<_> = rest.split_whitespace().collect();
        let at_line = || format!("line {number}");
        match command.trim().trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()) {
            "preamp" => {
                let gain_db = words.first().and_then(|word| text::number(word));
                let gain_db = gain_db.context("the preamp has no gain").with_context(at_line)?;
                sides.iter().for_each(|&side| preamp_db[side] += f64::from(gain_db));
            }
            "channel" => {
                let names = [["l", "1", "all"], ["r", "2", "all"]];
                sides = (0..2)
                    .filter(|&side| words.iter().any(|word| names[side].contains(word)))
                    .collect();
            }
            "filter" => {
                let band = parse_band(&words).with_context(at_line)?;
                sides.iter().for_each(|&side| ears[side].extend(band));
            }
            "graphiceq" => bail!(
                "it is a GraphicEQ file; use the ParametricEQ.txt or the WAV file of the same headphones"
            ),
            _ if words.contains(&"fc") => {
                bail!("line {number}: a filter's line must start with \"Filter\"")
            }
            "include" | "convolution" => {
                bail!("line {number} refers to another file; load that one instead")
            }
            _ => {}
        }
    }
    ensure!(
        ears.iter().any(|bands| !bands.is_empty()),
        "it has no line such as \"Filter 1: ON PK Fc 100 Hz Gain -3 dB Q 1\""
    );
    parametric(preamp_db, ears)
}

/// `None` for a filter that is switched off.
fn parse_band(words: &[&str]) -> Result<Option<EqBand>> {
    let shape = match words {
        ["off", ..] | ["on", "none", ..] => return Ok(None),
        ["on", code, ..] => shape(code)?,
        _ => bail!("a filter starts with ON or OFF and its type"),
    };
    let after = |key: &str| {
        let word = words
            .iter()
            .position(|word| *word == key)
            .map(|index| words.get(index + 1).copied().unwrap_or_default());
        word.map(|word| {
            text::number(word)
                .map(f64::from)
                .with_context(|| format!("{key} is {word:?}, not a number"))
        })
        .transpose()
    };
    let from_octaves = after("oct")?.map(|octaves| (octaves / 2.0).exp2() / (octaves.exp2() - 1.0));
    let usual_q = (shape != EqShape::Peak).then_some(FRAC_1_SQRT_2);
    let usual_gain_db = matches!(shape, EqShape::LowPass | EqShape::HighPass).then_some(0.0);
    let band = EqBand {
        shape,
        frequency_hz: after("fc")?.context("the filter has no Fc")?,
        gain_db: after("gain")?.or(usual_gain_db).context("the filter has no Gain")?,
        q: after("q")?.or(from_octaves).or(usual_q).context("the filter has no Q")?,
    };
    checked(band).map(Some)
}
