//! Builds and runs the engines that a preset describes.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use periphon_binaural::Binaural;
use periphon_dsp::engine::{Engine, Setup};
use periphon_dsp::order::{self, MAX_ORDER, Order};
use periphon_dsp::runner::{Planar, Runner};
use periphon_encoder::{Encoder, Input};
use periphon_formats::audio::{Content, Info, Reader};
use periphon_host::{Plugin, Settings};
use periphon_reverb::Reverb;
use periphon_rotator::Rotator;
use periphon_speakers::Speakers;

use crate::preset::{Preset, Table};

/// A buffer for each channel.
type Signal = Vec<Vec<f32>>;

pub const STEP_FRAMES: usize = 1024;

fn signal(channels: usize) -> Signal {
    vec![vec![0.0; STEP_FRAMES]; channels]
}

/// An engine with its output.
struct Stage {
    run: Box<dyn FnMut(&mut Planar)>,
    output: Signal,
    tail_s: f32,
}

impl Stage {
    fn new<P: Plugin>(setup: Setup, settings: Settings<P>, outputs: usize) -> Self {
        let mut runner = Runner::<P::Engine>::new(setup, settings);
        runner.offline = true;
        let run = Box::new(move |buffers: &mut Planar| runner.process(buffers, STEP_FRAMES));
        Self { run, output: signal(outputs), tail_s: P::Engine::tail_s(&settings) }
    }

    fn process(&mut self, inputs: &Signal) -> &Signal {
        (self.run)(&mut Planar { inputs, outputs: &mut self.output });
        &self.output
    }
}

struct Track {
    path: PathBuf,
    reader: Reader,
    samples: Signal,
    encoder: Option<Stage>,
}

pub struct Chain {
    tracks: Vec<Track>,
    bus: Signal,
    stages: Vec<Stage>,
}

impl Chain {
    /// The readers must share one sample rate. Without `order`, the bus is as wide as they need.
    pub fn new(files: Vec<(PathBuf, Reader)>, preset: &Preset, order: Order) -> Result<Self> {
        let setup = Setup::new(files[0].1.info().sample_rate_hz as f32);
        let (mut tracks, mut needed) = (Vec::new(), 0);
        for ((path, reader), table) in files.into_iter().zip(&preset.encoders) {
            let info = *reader.info();
            let mut settings =
                table.as_ref().map(Table::settings::<Encoder>).transpose()?.unwrap_or_default();
            let stated = table.as_ref().map(|table| table.has("input").then_some(settings.input));
            let encoder =
                match choose_input(&info, stated).with_context(|| path.display().to_string())? {
                    Some(input) => {
                        settings.input = input;
                        let width = order::channels(
                            settings.order.limit(order::channels(order.limit(usize::MAX))),
                        );
                        Some(Stage::new::<Encoder>(setup, settings, width))
                    }
                    None => None,
                };
            needed = needed.max(encoder.as_ref().map_or(info.channels, |stage| stage.output.len()));
            tracks.push(Track { path, reader, samples: signal(info.channels), encoder });
        }
        let width = order::channels(match order {
            Order::Auto => order::of_bus(needed),
            Order::Fixed(order) => order.min(MAX_ORDER),
        });
        let stages = [
            stage::<Reverb>(setup, preset, |_| width)?,
            stage::<Rotator>(setup, preset, |_| width)?,
            stage::<Binaural>(setup, preset, |_| 2)?,
            stage::<Speakers>(setup, preset, |settings| settings.layout.layout().channels())?,
        ];
        Ok(Self { tracks, bus: signal(width), stages: stages.into_iter().flatten().collect() })
    }

    pub fn channels(&self) -> usize {
        self.stages.last().map_or(self.bus.len(), |stage| stage.output.len())
    }

    pub fn tail_s(&self) -> f32 {
        let encoders = self.tracks.iter().filter_map(|track| track.encoder.as_ref());
        encoders.map(|stage| stage.tail_s).fold(0.0, f32::max)
            + self.stages.iter().map(|stage| stage.tail_s).sum::<f32>()
    }

    /// Renders the next [`STEP_FRAMES`], and says for how many of them a file was still playing.
    pub fn step(&mut self) -> Result<(&Signal, usize)> {
        self.bus.iter_mut().for_each(|channel| channel.fill(0.0));
        let mut playing = 0;
        for Track { path, reader, samples, encoder } in &mut self.tracks {
            playing =
                playing.max(reader.read(samples).with_context(|| path.display().to_string())?);
            let is_finite = samples.iter().flatten().all(|sample| sample.is_finite());
            ensure!(is_finite, "{}: it holds samples that are NaN or infinite", path.display());
            let field = encoder.as_mut().map_or(&*samples, |encoder| encoder.process(samples));
            for (sum, channel) in self.bus.iter_mut().zip(field) {
                sum.iter_mut().zip(channel).for_each(|(sum, sample)| *sum += sample);
            }
        }
        Ok((self.stages.iter_mut().fold(&self.bus, |signal, stage| stage.process(signal)), playing))
    }
}

fn stage<P: Plugin>(
    setup: Setup,
    preset: &Preset,
    outputs: impl Fn(&Settings<P>) -> usize,
) -> Result<Option<Stage>> {
    let settings = preset.get(P::KEY).map(Table::settings::<P>).transpose()?;
    Ok(settings.map(|settings| Stage::new::<P>(setup, settings, outputs(&settings))))
}

/// How to encode a file, or `None` if it is a field already. `stated` is there if the user gave the
/// file an encoder, and holds the input if they named one.
fn choose_input(info: &Info, stated: Option<Option<Input>>) -> Result<Option<Input>> {
    let channels = info.channels;
    ensure!(info.content != Content::FuMa, "it is FuMa B-format; only AmbiX fields can be read");
    // REAPER's tracks have even widths, so orders 2, 4 and 6 come with a spare channel.
    let full = order::channels(order::of_bus(channels));
    let is_field = info.content == Content::AmbiX
        || (full > 1 && (channels == full || channels == full.next_multiple_of(2)));
    match (stated, Input::with_channels(channels)) {
        (Some(Some(input)), _) => {
            let takes = input.channels();
            ensure!(
                takes == channels,
                "it has {channels} channels, but the input that was chosen has {takes}"
            );
            Ok(Some(input))
        }
        (None, _) if is_field => Ok(None),
        (Some(None), Some(_)) if is_field => {
            bail!(
                "its 4 channels count as AmbiX, which --yaw can turn; to place it as a bed, add --input Quad"
            )
        }
        (Some(None), None) if is_field => {
            bail!("it is an AmbiX field, which has no position; turn it with --yaw")
        }
        (_, Some(input)) => Ok(Some(input)),
        (_, None) => {
            bail!("its {channels} channels are not mono, stereo, 5.1, 7.1, 7.1.4 or an AmbiX field")
        }
    }
}
