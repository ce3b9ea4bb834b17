//! Builds and runs the engines that a recipe describes.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use periphon_binaural::Binaural;
use periphon_converter::Converter;
use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::engine::Setup;
use periphon_dsp::order::{self, Order};
use periphon_dsp::speakers::LayoutChoice;
use periphon_formats::audio::Reader;
use periphon_host::preset::Table;
use periphon_host::{Assets, Patch, Plugin, Settings};
use periphon_reverb::Reverb;
use periphon_rotator::Rotator;
use periphon_speakers::Speakers;

use super::stage::{Series, Signal, Stage, signal};
use super::track::Track;
use crate::recipe::{BINAURAL, CONVERTER, PANNER, Recipe, SPEAKERS};

pub struct Chain {
    setup: Setup,
    pub tracks: Vec<Track>,
    bus: Signal,
    series: Series,
    /// What the output's channels are for, if they are speaker feeds in a layout's own order.
    pub layout: Option<LayoutChoice>,
    pub notes: Vec<String>,
}

impl Chain {
    /// The readers must share one sample rate. Without `order`, the bus is as wide as they need.
    /// `field_format` is the convention for an output that is a field.
    pub fn new(
        files: Vec<(PathBuf, Reader)>,
        recipe: &Recipe,
        order: Order,
        field_format: Option<&str>,
    ) -> Result<Self> {
        let setup = Setup::new(files[0].1.info().sample_rate_hz as f32);
        let widest = order::channels(order.limit(MAX_CHANNELS));
        let track = |(index, (path, reader))| Track::new(path, reader, recipe, index, widest);
        let tracks = files.into_iter().enumerate().map(track).collect::<Result<Vec<_>>>()?;
        let needed = tracks.iter().map(Track::channels).max().unwrap_or(0);
        let width = if order == Order::Auto || recipe.has(PANNER) { needed } else { widest };
        let mut notes: Vec<_> = tracks.iter().flat_map(|track| track.notes.clone()).collect();
        notes.dedup();
        let mut chain = Self {
            setup,
            layout: tracks[0].layout,
            tracks,
            bus: signal(width),
            series: Series::default(),
            notes,
        };

        chain.append::<Reverb>(recipe, |_, _| width)?;
        chain.append::<Rotator>(recipe, |_, _| width)?;
        chain.append::<Binaural>(recipe, |_, _| 2)?;
        if let Some(speakers) = chain.append::<Speakers>(recipe, |settings, staging| {
            settings.plan.rig(staging).layout.channels()
        })? {
            chain.layout =
                Some(speakers.plan.layout).filter(|_| speakers.plan.added_subwoofers == 0);
        }
        if [PANNER, SPEAKERS].iter().any(|plugin| {
            recipe.table(plugin, 0).is_some_and(|table| table.0.contains_key("routing"))
        }) {
            chain.layout = None;
        }
        chain.convert_output(recipe, field_format)?;
        Ok(chain)
    }

    /// Adds a plugin if the recipe has it, and returns its settings.
    fn append<P: Plugin>(
        &mut self,
        recipe: &Recipe,
        outputs: impl Fn(&Settings<P>, &Assets<P>) -> usize,
    ) -> Result<Option<Settings<P>>> {
        let Some(table) = recipe.table(P::KEY, 0) else { return Ok(None) };
        let patch = Patch::<P>::new(table)?;
        let (settings, assets) = (patch.settings(), patch.assets()?);
        let outputs = outputs(&settings, &assets);
        self.series.0.push(Stage::new::<P>(self.setup, settings, assets, outputs));
        self.notes.extend(patch.notes);
        Ok(Some(settings))
    }

    fn convert_output(&mut self, recipe: &Recipe, field_format: Option<&str>) -> Result<()> {
        let mut table = recipe.table(CONVERTER, 0).cloned().unwrap_or_else(Table::default);
        table.0.retain(|key, _| key.starts_with("to"));
        field_format.inspect(|format| table.set("to", format, "--to"));
        let settings = Patch::<Converter>::new(&table)?.settings();
        if settings.to != Default::default() {
            ensure!(
                !recipe.has(BINAURAL) && !recipe.has(SPEAKERS),
                "the decoders take AmbiX, so converter.to cannot be used with them"
            );
            let outputs = order::channels(settings.order_on(self.bus.len()));
            self.series.0.push(Stage::new::<Converter>(self.setup, settings, (), outputs));
        }
        Ok(())
    }

    pub fn channels(&self) -> usize {
        self.series.channels(self.bus.len())
    }

    pub fn tail_s(&self) -> f32 {
        self.tracks.iter().map(|track| track.series.tail_s()).fold(0.0, f32::max)
            + self.series.tail_s()
    }

    /// Renders the next step, and says for how many of its frames a file was still playing.
    pub fn step(&mut self) -> Result<(&Signal, usize)> {
        self.bus.iter_mut().for_each(|channel| channel.fill(0.0));
        let mut playing = 0;
        for track in &mut self.tracks {
            playing = playing.max(track.play_into(&mut self.bus)?);
        }
        Ok((self.series.process(&self.bus), playing))
    }
}
