//! An input file, with the plugins that take it to the bus.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use periphon_converter::{Converter, Format};
use periphon_dsp::engine::Setup;
use periphon_dsp::gain_from_db;
use periphon_dsp::order;
use periphon_dsp::source::Input;
use periphon_dsp::speakers::LayoutChoice;
use periphon_encoder::Encoder;
use periphon_formats::audio::{Content, Info, Reader};
use periphon_panner::{Output, Panner};

use super::stage::{Series, Signal, Stage, signal};
use crate::recipe::{CONVERTER, ENCODER, PANNER, Recipe};
use crate::room::scene_notes;

pub struct Track {
    path: PathBuf,
    reader: Reader,
    samples: Signal,
    pub series: Series,
    /// A field has no encoder to apply its gain.
    gain: f32,
    pub is_field: bool,
    /// What a Panner plays on.
    pub layout: Option<LayoutChoice>,
    pub notes: Vec<String>,
}

impl Track {
    /// `index` picks the file's tables in the recipe. An encoder fills at most `bus_width` channels.
    pub fn new(
        path: PathBuf,
        reader: Reader,
        recipe: &Recipe,
        index: usize,
        bus_width: usize,
    ) -> Result<Self> {
        let samples = signal(reader.info().channels);
        let mut track = Self {
            path,
            reader,
            samples,
            series: Series::default(),
            gain: 1.0,
            is_field: false,
            layout: None,
            notes: Vec::new(),
        };
        if recipe.has(PANNER) {
            track.pan(recipe, index)?
        } else {
            track.encode(recipe, index, bus_width)?
        }
        Ok(track)
    }

    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn setup(&self) -> Setup {
        Setup::new(self.reader.info().sample_rate_hz as f32)
    }

    fn pan(&mut self, recipe: &Recipe, index: usize) -> Result<()> {
        let patch = recipe.patch::<Panner>(index)?;
        let (mut settings, assets) = (patch.settings(), patch.assets()?);
        let stated =
            states(recipe, PANNER, index, "input").then_some(settings.scene.placement.input);
        settings.scene.placement.input =
            source_input(self.samples.len(), stated).with_context(|| self.name())?;
        self.layout = (settings.plan.output == Output::Speakers).then_some(settings.plan.layout);
        let outputs =
            self.layout.map_or(2, |layout| assets.staging.rig(layout, 0).layout.channels());
        self.notes = [patch.notes, scene_notes(&settings.scene, &assets.scene.room)].concat();
        self.series.0.push(Stage::new::<Panner>(self.setup(), settings, assets, outputs));

        Ok(())
    }

    fn encode(&mut self, recipe: &Recipe, index: usize, bus_width: usize) -> Result<()> {
        let patch = recipe.patch::<Encoder>(index)?;
        let (mut settings, files, info) = (patch.settings(), patch.assets()?, *self.reader.info());
        let stated =
            states(recipe, ENCODER, index, "input").then_some(settings.scene.placement.input);
        self.is_field = stated.is_none() && is_field(&info);
        if self.is_field {
            self.gain = gain_from_db(settings.scene.placement.gain_db);
            return self.convert(recipe, index);
        }
        settings.scene.placement.input =
            source_input(info.channels, stated).with_context(|| self.name())?;
        let width = order::channels(settings.order.limit(bus_width));
        self.notes = [patch.notes, scene_notes(&settings.scene, &files.room)].concat();
        self.series.0.push(Stage::new::<Encoder>(self.setup(), settings, files, width));
        Ok(())
    }

    /// Applies the converter's first half. The chain applies the second after its other plugins.
    fn convert(&mut self, recipe: &Recipe, index: usize) -> Result<()> {
        let (mut settings, channels) =
            (recipe.patch::<Converter>(index)?.settings(), self.samples.len());
        settings.to = Default::default();
        match (states(recipe, CONVERTER, index, "from"), self.reader.info().content) {
            (false, Content::FuMa) => settings.from.format = Format::FuMa,
            (false, Content::Unmarked) if channels == 4 => {
                self.notes.push(format!(
                    "{} is taken as AmbiX; if it is not, use --input Quad or --from",
                    self.name()
                ));
            }
            _ => {}
        }
        let passed = order::channels(settings.order_on(channels));
        let fits = match settings.from.format {
            Format::Capsules => channels == 4,
            Format::FuMa => [4, 9, 10, 16].contains(&channels),
            Format::AmbiX | Format::N3d => true,
        };
        ensure!(
            fits,
            "{}: it has {channels} channels; A-Format has 4, and FuMa 4, 9 or 16",
            self.name()
        );
        self.series.0.push(Stage::new::<Converter>(self.setup(), settings, (), passed));
        Ok(())
    }

    pub fn channels(&self) -> usize {
        self.series.channels(self.samples.len())
    }

    /// Adds the next step to the bus, and says for how many frames the file was still playing.
    pub fn play_into(&mut self, bus: &mut Signal) -> Result<usize> {
        let playing = self.reader.read(&mut self.samples).with_context(|| self.name())?;
        let is_finite = self.samples.iter().flatten().all(|sample| sample.is_finite());
        ensure!(is_finite, "{}: it holds samples that are NaN or infinite", self.name());
        for (sum, channel) in bus.iter_mut().zip(self.series.process(&self.samples)) {
            sum.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += self.gain * sample);
        }
        Ok(playing)
    }
}

fn states(recipe: &Recipe, plugin: &str, index: usize, key: &str) -> bool {
    recipe.table(plugin, index).is_some_and(|table| table.0.contains_key(key))
}

pub fn is_field(info: &Info) -> bool {
    // REAPER's tracks have even widths, so orders 2, 4 and 6 come with a spare channel.
    let full = order::channels(order::of_bus(info.channels));
    info.content != Content::Unmarked
        || (full > 1 && [full, full.next_multiple_of(2)].contains(&info.channels))
}

fn source_input(channels: usize, stated: Option<Input>) -> Result<Input> {
    match stated.or(Input::with_channels(channels)) {
        Some(input) if input.channels() == channels => Ok(input),
        Some(input) => bail!(
            "it has {channels} channels, but the input that was chosen has {}",
            input.channels()
        ),
        None => bail!(
            "its {channels} channels are not mono, stereo or a bed, nor a field that this chain can take"
        ),
    }
}
