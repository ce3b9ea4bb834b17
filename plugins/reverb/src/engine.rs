//! Mixes the input field with the tail of a feedback delay network.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use periphon_dsp::Isa;
use periphon_dsp::block::{BLOCK_FRAMES, Block, Row};
use periphon_dsp::engine::{Cue, Engine, Setup};
use periphon_dsp::fdn::{BANDS, Character, Fdn, tilted_decay_s};
use periphon_dsp::glide::{AUTOMATION_GLIDE_S, Glide};
use periphon_dsp::order::{self, MAX_ORDER, Order};
use periphon_dsp::shelf::Shelf;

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
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            order: Order::Auto,
            mix_percent: 25.0,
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
        }
    }
}

impl Settings {
    fn character(&self) -> Character {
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
    dry_gains: Glide<{ MAX_ORDER + 1 }>,
    wet_gains: Glide<{ MAX_ORDER + 1 }>,
    input_order: usize,
}

impl Engine for ReverbEngine {
    type Settings = Settings;
    type Assets = ();

    fn new(setup: &Setup, _: &Settings, _: &Shelf<()>) -> Self {
        Self {
            isa: setup.isa,
            fdn: Fdn::new(setup),
            dry_gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            wet_gains: Glide::new(setup, AUTOMATION_GLIDE_S),
            input_order: 0,
        }
    }

    fn tail_s(&self, settings: &Settings) -> f32 {
        let Character { decay_s, pre_delay_s, freeze, .. } = settings.character();
        let longest_s = decay_s.into_iter().fold(0.0, f32::max);
        if freeze { f32::INFINITY } else { pre_delay_s + ONSET_S + longest_s * TAIL_DB / 60.0 }
    }

    fn inputs_used(&self) -> usize {
        order::channels(self.input_order.max(order::highest_open(&self.dry_gains.ends()[0])))
    }

    fn update(&mut self, settings: &Settings, cue: &Cue) {
        self.fdn.update(&settings.character(), cue.jump);
        self.input_order = settings.order.limit(cue.inputs);
        // The tail has the energy of its source and is unrelated to it, so this keeps the level.
        let mix = settings.mix_percent / 100.0;
        let [dry, wet] = [1.0 - mix, mix].map(|share| (share * FRAC_PI_2).sin());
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
            self.fdn.feed(input.playing());
        }
    }

    fn clear(&mut self) {
        self.fdn.clear();
    }
}
