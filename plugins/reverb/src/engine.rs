//! Mixes the input field with the tail of a feedback delay network.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use periphon_acoustics::live::Tail;
use periphon_acoustics::room::Formula;
use periphon_acoustics::scene::{RoomFiles, RoomSettings};
use periphon_dsp::Isa;
use periphon_dsp::block::{BLOCK_FRAMES, Block, Row};
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::fdn::{BANDS, Character, Fdn, tilted_decay_s};
use periphon_dsp::glide::{AUTOMATION_GLIDE_S, Glide};
use periphon_dsp::order::{self, MAX_ORDER, Order};
use periphon_dsp::shelf::Shelf;

use crate::room::Continuation;

const USUAL_MIX_PERCENT: f32 = 25.0;
/// The reported tail lasts until the level has fallen by this much.
const TAIL_DB: f32 = 90.0;
/// Covers the longest line's first pass.
const ONSET_S: f32 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecayMode {
    /// A time at 1 kHz with low and high multipliers.
    Simple,
    Bands,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub order: Order,
    pub mix_percent: f32,
    pub decay_mode: DecayMode,
    pub decay_s: f32,
    pub low_multiplier: f32,
    pub high_multiplier: f32,
    pub band_decay_s: [f32; BANDS],
    pub size_m: f32,
    pub pre_delay_ms: f32,
    pub diffusion_percent: f32,
    pub modulation_percent: f32,
    pub freeze: bool,
    /// A room takes the place of the decay, the size and the level.
    pub room: RoomSettings,
    pub formula: Formula,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            order: Order::Auto,
            mix_percent: USUAL_MIX_PERCENT,
            decay_mode: DecayMode::Simple,
            decay_s: 1.5,
            low_multiplier: 1.0,
            high_multiplier: 1.0,
            band_decay_s: [1.5; BANDS],
            size_m: 12.0,
            pre_delay_ms: 0.0,
            diffusion_percent: 80.0,
            modulation_percent: 40.0,
            freeze: false,
            room: RoomSettings::default(),
            formula: Formula::Eyring,
        }
    }
}

impl Settings {
    pub(crate) fn character(&self) -> Character {
        Character {
            decay_s: match self.decay_mode {
                DecayMode::Simple => {
                    tilted_decay_s(self.decay_s, self.low_multiplier, self.high_multiplier)
                }
                DecayMode::Bands => self.band_decay_s,
            },
            size_m: self.size_m,
            pre_delay_s: self.pre_delay_ms / 1000.0,
            diffusion: self.diffusion_percent / 100.0,
            modulation: self.modulation_percent / 100.0,
            freeze: self.freeze,
        }
    }
}

pub struct ReverbEngine {
    isa: Isa,
    fdn: Fdn,
    continuation: Continuation,
    dry_gains: Glide<{ MAX_ORDER + 1 }>,
    wet_gains: Glide<{ MAX_ORDER + 1 }>,
    input_order: usize,
}

impl Engine for ReverbEngine {
    type Settings = Settings;
    type Assets = RoomFiles;

    fn new(setup: &Setup, settings: &Settings, files: &Shelf<RoomFiles>) -> Self {
        Self {
            isa: setup.isa,
            fdn: Fdn::new(setup),
            continuation: Continuation::new(setup, settings, files),
            dry_gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            wet_gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            input_order: 0,
        }
    }

    fn tail_s(&self, settings: &Settings) -> f32 {
        let Character { mut decay_s, mut pre_delay_s, freeze, .. } = settings.character();
        if let Some(room) = self.continuation.room() {
            decay_s = Tail::decay_s(room, settings.formula);
            pre_delay_s += self.continuation.tail.pre_delay_s();
        }
        let longest_s = decay_s.into_iter().fold(0.0, f32::max);
        if freeze { f32::INFINITY } else { pre_delay_s + ONSET_S + longest_s * TAIL_DB / 60.0 }
    }

    fn inputs_used(&self) -> usize {
        order::channels(self.input_order.max(order::highest_open(&self.dry_gains.ends()[0])))
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        self.continuation.update(&mut self.fdn, settings, cue);
        self.input_order = settings.order.limit(cue.inputs);
        // The tail has the energy of its source and is unrelated to it, so this keeps the level.
        let gains = |percent: f32| {
            [100.0 - percent, percent].map(|share| (share / 100.0 * FRAC_PI_2).sin())
        };
        let [mut dry, mut wet] = gains(settings.mix_percent);
        // In a room both have their true level at the usual mix, and the mix can only take one away.
        if self.continuation.room().is_some() {
            let [usual_dry, usual_wet] = gains(USUAL_MIX_PERCENT);
            (dry, wet) = ((dry / usual_dry).min(1.0), (wet / usual_wet).min(1.0));
        }
        let dry_open = order::gate(settings.order.limit(cue.inputs.min(cue.outputs)));
        let wet_open = order::gate(settings.order.in_use(cue.outputs, cue));
        self.dry_gains.update(dry_open.map(|open| open * dry), cue.jump);
        // In a diffuse SN3D field each channel of order n has 1 / (2n + 1) of the power of W.
        let wet_gains = std::array::from_fn(|n| wet_open[n] * wet / ((2 * n + 1) as f32).sqrt());
        self.wet_gains.update(wet_gains, cue.jump);
    }

    fn process(&mut self, input: &Block, output: &mut Block, frames: Range<usize>) {
        if frames.start == 0 {
            self.fdn.sound();
        }
        output.channels = 0;
        for (source, gains) in
            [(&self.fdn.tail()[..], &self.wet_gains), (input.playing(), &self.dry_gains)]
        {
            let [from, to] = gains.ends();
            for n in (0..=MAX_ORDER).filter(|&n| from[n] != 0.0 || to[n] != 0.0) {
                let rows =
                    source.get(n * n..order::channels(n).min(source.len())).unwrap_or_default();
                output.add(self.isa, n * n, rows, &Row::ramp(from[n], to[n]));
            }
        }
        if frames.end == BLOCK_FRAMES {
            self.fdn.feed(self.continuation.process(input));
        }
    }

    fn clear(&mut self) {
        self.fdn.clear();
        self.continuation.tail.clear();
    }
}
