//! `periphon export`: decoders for the IEM plugins, and presets for VST3 hosts.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::Args;
use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::order::Order;
use periphon_dsp::speakers::{Decoder, IemWeighting, Weights};
use periphon_formats::FileKind;
use periphon_formats::output::write_whole;
use periphon_formats::rig::to_iem_json;
use periphon_host::Plugin;
use periphon_speakers::Speakers;

use crate::chain::choose_layout;
use crate::recipe::{self, BINAURAL, CONVOLVER, ENCODER, Recipe, SPEAKERS, for_plugin};

pub const EXAMPLES: &str = "\
Examples:
  periphon export rig.csv --order 3 -o rig.json
  periphon export 7.1.4 --set speakers.decoder=energy-preserving -o 714.json
  periphon export me.sofa --set binaural.headphones=ParametricEQ.txt -o me.vstpreset";

/// What a decoder is exported at unless the user says.
const USUAL_ORDER: usize = 5;

#[derive(Args)]
pub struct Flags {
    /// A built-in layout, or the file of a layout, a head, a headphone filter, a mesh, materials or a preset
    source: String,
    /// A .json file for IEM's decoders, or a .vstpreset file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The plugin that a .vstpreset is for [default: the one that takes the source]
    #[arg(long, value_name = "NAME")]
    plugin: Option<String>,
    /// The decoder's order, 1 to 7 [default: 5, or a ready decoder's own]
    #[arg(long, value_name = "N")]
    order: Option<String>,
    /// Any parameter, as in speakers.weights=basic; may be repeated
    #[arg(long, value_name = "PLUGIN.KEY=VALUE")]
    set: Vec<String>,
}

pub fn run(flags: &Flags) -> Result<()> {
    let (recipe, plugin) = flags.recipe()?;
    let name = flags.output.display().to_string();
    recipe.check_output([Path::new(&flags.source)], &flags.output)?;
    let bytes = match flags.output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("json") if plugin == SPEAKERS => iem_decoder(&recipe, &flags.output)?,
        Some("json") => bail!("{}: it has no layout to make a decoder for", flags.source),
        Some("vstpreset") => for_plugin!(plugin, vst3_preset(&recipe))?,
        _ => bail!("{name}: the name of an export must end in .json or .vstpreset"),
    };
    write_whole(&flags.output, &bytes).context(name)
}

impl Flags {
    /// The values, and the plugin that is to be exported.
    fn recipe(&self) -> Result<(Recipe, &'static str)> {
        let (path, chosen) =
            (Path::new(&self.source), self.plugin.as_deref().map(recipe::key).transpose()?);
        let kind = if path.exists() {
            FileKind::of(path).with_context(|| self.source.clone())?
        } else {
            FileKind::Rig
        };
        let mut recipe = Recipe::new((kind == FileKind::Preset).then_some(path), 1)?;
        chosen
            .filter(|_| recipe.has(periphon_host::room::KEY))
            .map(|plugin| recipe.add(plugin))
            .transpose()?;
        recipe.spread_room(None)?;
        let plugin = match (chosen, kind, &recipe.plugins()[..]) {
            (Some(plugin), ..) | (None, FileKind::Preset, &[plugin]) => plugin,
            (None, FileKind::Preset, plugins) => {
                bail!("{}: it has {}; choose one with --plugin", self.source, plugins.join(", "))
            }
            (None, FileKind::Rig, _) => SPEAKERS,
            (None, FileKind::Mesh | FileKind::Materials, _) => ENCODER,
            (None, ..) => BINAURAL,
        };
        match kind {
            FileKind::Preset => {}
            FileKind::Rig => {
                choose_layout(&mut recipe, plugin, &self.source, "the source, if not a file,")?
            }
            FileKind::Mesh => recipe.set(plugin, "mesh", &self.source, "a mesh")?,
            FileKind::Materials => {
                recipe.set(plugin, "materials", &self.source, "a list of materials")?
            }
            FileKind::Sofa | FileKind::Audio if plugin == CONVOLVER => {
                recipe.set(plugin, "response", &self.source, "a response")?
            }
            FileKind::Sofa if plugin == ENCODER => {
                recipe.set(plugin, "directivity_file", &self.source, "a directivity")?
            }
            FileKind::Sofa => recipe.set(plugin, "hrtf", &self.source, "a head")?,
            FileKind::Audio | FileKind::Headphones => {
                recipe.set(plugin, "headphones", &self.source, "a headphone filter")?
            }
        }
        self.order.iter().try_for_each(|order| recipe.set(plugin, "order", order, "--order"))?;
        recipe.set_all(&self.set)?;
        recipe.spread_room(None)?;
        Ok((recipe, plugin))
    }
}

fn vst3_preset<P: Plugin>(recipe: &Recipe) -> Result<Vec<u8>> {
    let patch = recipe.patch::<P>(0)?;
    patch.notes.iter().for_each(|note| eprintln!("note: {note}"));
    patch.to_vst3_preset()
}

fn iem_decoder(recipe: &Recipe, output: &Path) -> Result<Vec<u8>> {
    let patch = recipe.patch::<Speakers>(0)?;
    let (settings, mut notes) = (patch.settings(), patch.notes.clone());
    let (rig, design) = (settings.plan.rig(&patch.assets()?), settings.plan.design);
    let ready = design.ready(&rig);
    let order = match settings.order {
        Order::Auto => ready.map_or(USUAL_ORDER, |ready| ready.order()),
        fixed => fixed.limit(MAX_CHANNELS),
    };
    // IEM reweights for a lower order, but only in three dimensions.
    let own_weighting =
        IemWeighting(if design.is_2d(&rig.layout) { Weights::Basic } else { design.weights });
    let weighting = ready
        .map_or(Some(own_weighting), |ready| ready.weighting)
        .unwrap_or(IemWeighting(Weights::Basic));
    let decoder = Decoder::design(&rig, &design);
    if decoder.low_band.is_some() {
        notes.push("IEM's format has one band, so the low one is left out".into());
    }
    if rig.layout.subwoofers.len() > 1 {
        notes.push("IEM's format has one subwoofer, so the others are left out".into());
    }
    notes.iter().for_each(|note| eprintln!("note: {note}"));
    let name = output.file_stem().unwrap_or_default().display().to_string();
    Ok(to_iem_json(&name, &rig.layout, &decoder.gains[order], weighting).into())
}
