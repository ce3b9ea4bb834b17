//! The flags of `periphon render`, which are shorthand for values in a preset.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use crate::recipe::{BINAURAL, CONVERTER, ENCODER, PANNER, REVERB, ROTATOR, Recipe, SPEAKERS};

pub const EXAMPLES: &str = "\
Examples:
  periphon render voice.wav --azimuth 60 -o out.wav
  periphon render voice.wav bass.flac --azimuth 30 --azimuth -30 --decay 1.2 -o out.wav
    periphon render voice.wav --distance 6 --room presets/rooms/concert-hall.toml -o out.wav
  periphon render field.caf --hrtf me.sofa --headphones ParametricEQ.txt -o out.wav
  periphon render field.caf --yaw 90 --to rig.csv -o out.wav
  periphon render film-5.1.wav --panner --set panner.ambience=on -o out.wav
  periphon render microphone.wav --from a-format --to ambix -o out.wav
  periphon render voice.wav --preset presets/hall.toml --set reverb.mix=40 -o out.wav";

const SOURCES: &str = "Sources (give a flag once for all files, or once for each)";
const FIELD: &str = "The whole field";
const OUTPUT: &str = "The output";

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Flags {
    /// WAV, FLAC or CAF files, which are mixed. Those of 4, 9, 16 … 64 channels count as AmbiX
    #[arg(required = true, value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// A TOML file that describes the chain; flags override it
    #[arg(short, long, value_name = "FILE")]
    preset: Option<PathBuf>,
    /// Any parameter, as in reverb.size=20; may be repeated
    #[arg(long, value_name = "PLUGIN.KEY=VALUE")]
    set: Vec<String>,
    /// A preset with a room, an OBJ mesh, or a box's size such as 12x9x4; adds reflections and a tail
    #[arg(long, value_name = "ROOM")]
    pub room: Option<String>,
    /// A file of materials for the room
    #[arg(long, value_name = "FILE")]
    pub materials: Option<String>,
    /// Pans straight to the output, with no Ambisonic bus
    #[arg(long)]
    panner: bool,
    /// Show no progress, notes or summary
    #[arg(short, long)]
    pub quiet: bool,

    /// Positive to the left
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = SOURCES)]
    azimuth: Vec<String>,
    /// Positive upwards
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, help_heading = SOURCES)]
    elevation: Vec<String>,
    /// The level is neutral at 1 m
    #[arg(long, value_name = "METRES", help_heading = SOURCES)]
    distance: Vec<String>,
    /// From -60 to 20
    #[arg(long, value_name = "DB", allow_hyphen_values = true, help_heading = SOURCES)]
    gain: Vec<String>,
    /// Mono, Stereo, Quad, 5.1, 5.1.2, 5.1.4, 7.1 or 7.1.4 [default: by the file's channels]
    #[arg(long, value_name = "KIND", help_heading = SOURCES)]
    input: Vec<String>,
    /// What a field is, if not AmbiX: N3D, FuMa or A-Format
    #[arg(long, value_name = "FORMAT", help_heading = SOURCES)]
    from: Vec<String>,

    /// The Ambisonic order, 1 to 7
    #[arg(long, value_name = "N", help_heading = FIELD)]
    pub order: Option<String>,
    /// Adds a reverb with this decay time
    #[arg(long, value_name = "SECONDS", help_heading = FIELD)]
    decay: Option<String>,
    /// Adds a reverb with this mix; 100 is all wet
    #[arg(long, value_name = "PERCENT", help_heading = FIELD)]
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

    /// The .wav or .caf file to write
    #[arg(short, long, value_name = "FILE", help_heading = OUTPUT)]
    pub output: PathBuf,
    /// binaural (the default without a preset), ambix, n3d, fuma, a layout such as 5.1, or a layout's file
    #[arg(long, value_name = "TARGET", help_heading = OUTPUT)]
    to: Option<String>,
    /// A SOFA file with the head to listen through
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    hrtf: Option<String>,
    /// A correction for the headphones: a WAV filter or an AutoEq ParametricEQ text
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    headphones: Option<String>,
    /// The sample rate [default: the highest of the inputs']
    #[arg(long, value_name = "HZ", help_heading = OUTPUT)]
    pub rate: Option<u32>,
    /// How much to add after the inputs end [default: the whole tail]
    #[arg(long, value_name = "SECONDS", help_heading = OUTPUT)]
    pub tail: Option<f64>,
}

/// Makes a plugin play on a built-in layout, or on the one in a file.
pub fn choose_layout(recipe: &mut Recipe, plugin: &str, layout: &str, origin: &str) -> Result<()> {
    let path = Path::new(layout);
    let is_file = path.is_file()
        || path
            .extension()
            .and_then(|end| end.to_str())
            .is_some_and(|end| end.starts_with(char::is_alphabetic));
    recipe
        .add(plugin)?
        .iter_mut()
        .for_each(|table| table.0.retain(|key, _| key != "layout" && key != "layout_file"));
    recipe.set(plugin, if is_file { "layout_file" } else { "layout" }, layout, origin)
}

impl Flags {
    /// Whether a flag gives a position, which a field cannot have.
    pub fn places_a_source(&self) -> bool {
        [&self.azimuth, &self.elevation, &self.distance].iter().any(|values| !values.is_empty())
    }

    /// The preset, if there is one, with the flags laid over it.
    pub fn recipe(&self) -> Result<Recipe> {
        let files = self.inputs.len();
        let mut recipe = Recipe::new(self.preset.as_deref(), files)?;
        let placer = if self.panner
            || recipe.has(PANNER)
            || self.set.iter().any(|set| set.starts_with("panner."))
        {
            PANNER
        } else {
            ENCODER
        };
        if placer == PANNER {
            recipe.add(PANNER)?;
        }
        let per_source = [
            (placer, "azimuth", &self.azimuth),
            (placer, "elevation", &self.elevation),
            (placer, "distance", &self.distance),
            (placer, "gain", &self.gain),
            (placer, "input", &self.input),
            (CONVERTER, "from", &self.from),
        ];
        for (plugin, key, values) in
            per_source.into_iter().filter(|(.., values)| !values.is_empty())
        {
            let count = values.len();
            ensure!(
                count == 1 || count == files,
                "--{key} is given {count} times for {files} files"
            );
            let tables = recipe.add(plugin)?.iter_mut();
            tables
                .zip(values.iter().cycle())
                .for_each(|(table, value)| table.set(key, value, &format!("--{key}")));
        }
        let listener = if placer == PANNER { PANNER } else { BINAURAL };
        let single = [
            (REVERB, "decay", &self.decay),
            (REVERB, "mix", &self.mix),
            (ROTATOR, "yaw", &self.yaw),
            (ROTATOR, "pitch", &self.pitch),
            (ROTATOR, "roll", &self.roll),
            (listener, "hrtf", &self.hrtf),
            (listener, "headphones", &self.headphones),
        ];
        recipe.set_flags(&single)?;
        if let Some(room) = &self.room {
            ensure!(
                self.decay.is_none(),
                "a room has its own decay, so --decay cannot be used with --room"
            );
            recipe.choose_room(room, self.materials.is_some())?;
            if placer == PANNER {
                recipe.set(PANNER, "ambience", "On", "--room")?
            } else {
                recipe.add(REVERB).map(drop)?
            }
        }
        ensure!(
            self.materials.is_none() || recipe.has(periphon_host::room::KEY),
            "--materials needs --room"
        );
        recipe.set_flags(&[(periphon_host::room::KEY, "materials", &self.materials)])?;
        recipe.set_all(&self.set)?;
        recipe.spread_room(Some("A"))?;
        if placer == PANNER {
            self.aim_panner(&mut recipe)?
        } else {
            self.choose_decoder(&mut recipe)?
        }
        Ok(recipe)
    }

    /// The convention that `--to` asks for, if the output is a field.
    pub fn field_format(&self) -> Option<&str> {
        self.to
            .as_deref()
            .filter(|to| ["ambix", "n3d", "fuma"].contains(&to.to_lowercase().as_str()))
    }

    fn aim_panner(&self, recipe: &mut Recipe) -> Result<()> {
        let other = recipe.plugins().into_iter().find(|&plugin| plugin != PANNER);
        ensure!(
            other.is_none(),
            "Panner has no Ambisonic bus, so it cannot be combined with [{}]",
            other.unwrap_or_default()
        );
        ensure!(
            self.field_format().is_none(),
            "Panner makes no Ambisonic field; leave it out, or choose another --to"
        );
        match self.to.as_deref() {
            None => Ok(()),
            Some(to) if to.eq_ignore_ascii_case(BINAURAL) => {
                recipe.set(PANNER, "output", "Headphones", "--to")
            }
            Some(to) if to.eq_ignore_ascii_case("downmix") => {
                recipe.set(PANNER, "output", to, "--to")
            }
            Some(layout) => {
                recipe.set(PANNER, "output", "Speakers", "--to")?;
                choose_layout(recipe, PANNER, layout, "--to, if not binaural or a file,")
            }
        }
    }

    fn choose_decoder(&self, recipe: &mut Recipe) -> Result<()> {
        let converts_for_output = recipe
            .table(CONVERTER, 0)
            .is_some_and(|table| table.0.keys().any(|key| key.starts_with("to")));
        let by_default = self.preset.is_none() && !recipe.has(SPEAKERS) && !converts_for_output;
        match self.to.as_deref().or(by_default.then_some(BINAURAL)) {
            Some(to) if to.eq_ignore_ascii_case(BINAURAL) => {
                recipe.remove(SPEAKERS);
                recipe.add(BINAURAL)?;
            }
            Some(to) => {
                ensure!(
                    self.hrtf.is_none() && self.headphones.is_none(),
                    "--hrtf and --headphones need --to binaural"
                );
                recipe.remove(BINAURAL);
                match self.field_format() {
                    Some(_) => recipe.remove(SPEAKERS),
                    None => choose_layout(
                        recipe,
                        SPEAKERS,
                        to,
                        "--to, if not binaural, ambix, n3d, fuma or a file,",
                    )?,
                }
            }
            None => {}
        }
        ensure!(
            !(recipe.has(BINAURAL) && recipe.has(SPEAKERS)),
            "the chain has both [binaural] and [speakers]; choose one with --to"
        );
        Ok(())
    }
}
