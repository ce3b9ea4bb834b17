//! The flags of `periphon render`, which are shorthand for settings in a preset.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::preset::{BINAURAL, ENCODER, Preset, REVERB, ROTATOR, SPEAKERS};

pub const EXAMPLES: &str = "\
Examples:
  periphon render voice.wav --azimuth 60 -o out.wav
  periphon render voice.wav bass.flac --azimuth 30 --azimuth -30 --decay 1.2 -o out.wav
  periphon render field.caf --yaw 90 --to 7.1.4 -o out.wav
  periphon render voice.wav --preset presets/hall.toml --set reverb.mix=40 -o out.wav";

#[derive(Args)]
pub struct Render {
    /// WAV, FLAC or CAF files, which are mixed. Those of 4, 9, 16 … 64 channels count as AmbiX
    #[arg(required = true, value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// The .wav or .caf file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// A TOML file that describes the chain; flags override it
    #[arg(short, long, value_name = "FILE")]
    preset: Option<PathBuf>,
    /// binaural (the default without a preset), ambix, or a speaker layout such as 5.1
    #[arg(long, value_name = "TARGET")]
    to: Option<String>,
    /// The Ambisonic order, 1 to 7
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub order: Option<String>,
    /// Any parameter, as in reverb.size=20; may be repeated
    #[arg(long, value_name = "PLUGIN.KEY=VALUE")]
    set: Vec<String>,
    /// The output's sample rate [default: the highest of the inputs']
    #[arg(long, value_name = "HZ")]
    pub rate: Option<u32>,
    /// How much to add after the inputs end [default: the whole tail]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    pub tail: Option<f64>,
    /// Show no progress and no summary
    #[arg(short, long)]
    pub quiet: bool,

    /// Positive to the left
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = SOURCES)]
    azimuth: Vec<String>,
    /// Positive upwards
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = SOURCES)]
    elevation: Vec<String>,
    /// The level is neutral at 1 m
    #[arg(long, value_name = "METRES", allow_hyphen_values = true, help_heading = SOURCES)]
    distance: Vec<String>,
    /// From -60 to 20
    #[arg(long, value_name = "DB", allow_hyphen_values = true, help_heading = SOURCES)]
    gain: Vec<String>,
    /// Mono, Stereo, Quad, 5.1, 7.1 or 7.1.4 [default: by the file's channels]
    #[arg(long, value_name = "KIND", help_heading = SOURCES)]
    input: Vec<String>,

    /// Adds a reverb with this decay time
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, help_heading = FIELD)]
    decay: Option<String>,
    /// Adds a reverb with this mix; 100 is all wet
    #[arg(long, value_name = "PERCENT", allow_hyphen_values = true, help_heading = FIELD)]
    mix: Option<String>,
    /// Turns the scene to the left
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = FIELD)]
    yaw: Option<String>,
    /// Tips its front down
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = FIELD)]
    pitch: Option<String>,
    /// Lifts its left side
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = FIELD)]
    roll: Option<String>,
}

const SOURCES: &str = "Sources (give a flag once for all files, or once for each)";
const FIELD: &str = "The whole field";

impl Render {
    /// The preset, if there is one, with the flags laid over it.
    pub fn preset(&self) -> Result<Preset> {
        let files = self.inputs.len();
        let mut preset = match &self.preset {
            Some(path) => Preset::read(path, files).with_context(|| path.display().to_string())?,
            None => Preset::new(files),
        };
        let per_source = [
            ("azimuth", &self.azimuth),
            ("elevation", &self.elevation),
            ("distance", &self.distance),
            ("gain", &self.gain),
            ("input", &self.input),
        ];
        for (key, values) in per_source {
            let count = values.len();
            ensure!(
                count <= 1 || count == files,
                "--{key} is given {count} times for {files} files"
            );
            for (file, value) in values.iter().cycle().take(files).enumerate() {
                preset.encoder(file).set(key, value, &format!("--{key}"));
            }
        }
        let for_field = [
            (REVERB, "decay", &self.decay),
            (REVERB, "mix", &self.mix),
            (ROTATOR, "yaw", &self.yaw),
            (ROTATOR, "pitch", &self.pitch),
            (ROTATOR, "roll", &self.roll),
        ];
        for (plugin, key, value) in for_field {
            if let Some(value) = value {
                preset.table(plugin)?.set(key, value, &format!("--{key}"));
            }
        }
        for assignment in &self.set {
            let parts = assignment
                .split_once('=')
                .and_then(|(path, value)| Some((path.split_once('.')?, value)));
            let ((plugin, key), value) = parts
                .with_context(|| format!("--set {assignment} is not of the form reverb.size=20"))?;
            let origin = format!("--set {plugin}.{key}");
            if plugin.eq_ignore_ascii_case(ENCODER) {
                (0..files).for_each(|file| preset.encoder(file).set(key, value, &origin));
            } else {
                preset.table(plugin).context(origin.clone())?.set(key, value, &origin);
            }
        }
        self.choose_decoder(&mut preset)?;
        Ok(preset)
    }

    fn choose_decoder(&self, preset: &mut Preset) -> Result<()> {
        let by_default = self.preset.is_none() && preset.get(SPEAKERS).is_none();
        match self
            .to
            .as_deref()
            .map(str::to_lowercase)
            .as_deref()
            .or(by_default.then_some(BINAURAL))
        {
            Some("ambix") => [BINAURAL, SPEAKERS].iter().for_each(|plugin| preset.remove(plugin)),
            Some(BINAURAL) => {
                preset.remove(SPEAKERS);
                preset.table(BINAURAL)?;
            }
            Some(layout) => {
                preset.remove(BINAURAL);
                preset.table(SPEAKERS)?.set("layout", layout, "--to, if not binaural or ambix,");
            }
            None => {}
        }
        let has_both = preset.get(BINAURAL).is_some() && preset.get(SPEAKERS).is_some();
        ensure!(!has_both, "the chain has both [binaural] and [speakers]; choose one with --to");
        Ok(())
    }
}
