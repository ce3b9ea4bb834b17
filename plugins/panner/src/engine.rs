//! Follows the source, and hands it to the renderer for the chosen output.

use std::ops::Range;

use periphon_dsp::binaural::{Corrected, Equalisation, Listening};
use periphon_dsp::block::Block;
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::relay::{Relay, Stage};
use periphon_dsp::shelf::Shelf;
use periphon_dsp::source::{Placement, Source};
use periphon_dsp::speakers::{LayoutChoice, Staging};
use periphon_formats::head::built_in_ears;

use crate::downmix::Downmix;
use crate::headphones::Headphones;
use crate::speakers::Speakers;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Output {
    #[default]
    Headphones,
    Speakers,
    /// Plain stereo at the loudness of Headphones, for comparison.
    Downmix,
}

/// The settings that take a new renderer.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Plan {
    pub output: Output,
    pub layout: LayoutChoice,
    pub ambience: bool,
    pub equalisation: Equalisation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub placement: Placement,
    pub plan: Plan,
    pub emphasis_percent: f32,
    pub ambience_decay_s: f32,
    pub ambience_level_db: f32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            placement: Placement::default(),
            plan: Plan::default(),
            emphasis_percent: 0.0,
            ambience_decay_s: 0.3,
            ambience_level_db: -10.0,
        }
    }
}

#[derive(Clone, Default)]
pub struct Assets {
    pub listening: Listening,
    pub staging: Staging,
}

/// What renderers follow from block to block.
pub struct Control {
    pub source: Source,
    pub settings: Settings,
}

pub struct PannerEngine {
    control: Control,
    /// Built for a revision of the assets and a plan.
    relay: Relay<(u64, Plan), Box<dyn Stage<Control = Control>>>,
}

impl Engine for PannerEngine {
    type Settings = Settings;
    type Assets = Assets;

    fn new(setup: &Setup, settings: &Settings, assets: &Shelf<Assets>) -> Self {
        let (request, fixed, assets, built_in) =
            ((assets.revision(), settings.plan), *setup, assets.clone(), built_in_ears());
        let build = move |(_, plan): &(u64, Plan)| -> Box<dyn Stage<Control = Control>> {
            let Assets { listening: Listening { ears, headphones }, staging } = assets.get();
            let (setup, ears, headphones) =
                (&fixed, ears.as_deref().unwrap_or(&built_in), headphones.as_deref());
            match plan.output {
                Output::Speakers => {
                    Box::new(Speakers::design(setup, &staging.rig(plan.layout, 0).layout))
                }
                Output::Headphones => Box::new(Corrected::design(
                    setup,
                    Headphones::design(setup, ears, plan.ambience),
                    ears,
                    headphones,
                    plan.equalisation,
                )),
                Output::Downmix => {
                    // The headphones' correction stays, but the head has no part in this sound.
                    let equalisation = Equalisation { diffuse_field: false, ..plan.equalisation };
                    Box::new(Corrected::design(
                        setup,
                        Downmix::design(setup, ears),
                        ears,
                        headphones,
                        equalisation,
                    ))
                }
            }
        };
        Self {
            control: Control { source: Source::new(setup), settings: *settings },
            relay: Relay::new(setup, request, build),
        }
    }

    fn tail_s(&self, _: &Settings) -> f32 {
        self.relay.current().tail_s()
    }

    fn inputs_used(&self) -> usize {
        self.control.source.channels()
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        self.control.source.update(&settings.placement, cue);
        self.control.settings = *settings;
        self.relay.update((cue.revision, settings.plan), &self.control, cue);
    }

    fn process(&mut self, input: &Block, output: &mut Block, frames: Range<usize>) {
        self.relay.process(input, output, frames);
    }

    fn clear(&mut self) {
        self.relay.clear();
    }
}
