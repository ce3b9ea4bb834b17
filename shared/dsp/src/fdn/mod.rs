//! A feedback delay network that takes an Ambisonic field and gives a diffuse one.
//!
//! ```text
//! field ─ pre-delay ─ mix ─ diffusers ─ mix ─(+)─ damping ─ 64 lines ─ mix ─┬─ tail
//!                                             └──────── modulation ─────────┘
//! ```
//!
//! The mixes are Hadamard matrices and modulation rotates pairs of lines, so only the damping
//! loses energy. It does so in proportion to each line's length, which makes the decay a pure
//! exponential. Every line is longer than a block, so a block of the tail is known before its input.

mod damping;
mod decay;

mod hadamard;
mod lengths;
mod modulation;

pub(crate) use decay::DECAY_NEPERS;
pub use decay::{BAND_CENTRES_HZ, BANDS, MID_BAND, tilted_decay_s};

use std::f32::consts::FRAC_PI_2;

use bytemuck::Zeroable;

use crate::block::{MAX_CHANNELS, ROW_VECTORS, Row, Rows, silent_rows};
use crate::delay::{Delays, Lengths};
use crate::engine::Setup;
use crate::glide::{AUTOMATION_GLIDE_S, Glide};
use crate::noise::Noise;
use crate::order::{self, MAX_ORDER};
use crate::simd::*;
use crate::switch::Switch;
use damping::Damping;
use decay::{Curve, DecayDesigner};

use hadamard::hadamard;
use lengths::{DIFFUSER_S, Geometry};
use modulation::Modulation;

const LINES: usize = MAX_CHANNELS;

pub const MAX_SIZE_M: f32 = 40.0;
pub const MAX_PRE_DELAY_S: f32 = 0.25;

/// The energy that each order of a plane wave feeds in. W leads, because a room's tail follows the
/// power of a source. The rest let each direction excite a tail of its own, and are small enough
/// above order 1 that the level stays within 0.2 dB at any order.
const ORDER_SHARES: [f32; MAX_ORDER + 1] = [0.72, 0.25, 0.015, 0.008, 0.005, 0.004, 0.003, 0.003];
const RESIZE_FADE_S: f32 = 0.02;
/// Each fade between line lengths costs the tail about 1 dB, so a moving size is followed in steps.
const RESIZE_INTERVAL_S: f32 = 0.3;
/// The most gain that the band with the longest decay may have.
const MAX_BAND_GAIN: f32 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Character {
    /// The time to fall by 60 dB in each octave band.
    pub decay_s: [f32; BANDS],
    /// The mean length of the lines, as a distance in air.
    pub size_m: f32,
    pub pre_delay_s: f32,
    /// From 0 to 1.
    pub diffusion: f32,
    /// From 0 to 1.
    pub modulation: f32,
    /// Holds the tail and lets nothing in.
    pub freeze: bool,
}

impl Character {
    /// The mean time that sound waits, without loss, before it enters the lines.
    pub fn wait_s(&self) -> f32 {
        self.pre_delay_s
            + (self.diffusion * FRAC_PI_2).sin().powi(2) * DIFFUSER_S.0.midpoint(DIFFUSER_S.1)
    }
}

pub struct Fdn {
    isa: Isa,
    geometry: Geometry,
    designer: DecayDesigner,
    pre_delay_lengths: Switch<Lengths>,
    line_lengths: Switch<Lengths>,
    curve: Glide<{ size_of::<Curve>() / size_of::<f32>() }>,
    diffusion: Glide<1>,
    /// Until the size may change again.
    resize_wait_blocks: usize,
    resize_interval_blocks: usize,
    /// The gain that gives the tail unit energy, at the start and the end of the block.
    level: [f32; 2],
    line_feeds: [f32; LINES],
    channel_feeds: [f32; MAX_CHANNELS],
    diffuser_signs: [f32; LINES],
    /// The most input channels that have played since the last clearing.
    channels_heard: usize,
    pre_delays: Delays,
    diffusers: Delays,
    lines: Delays,
    damping: Damping,
    modulation: Modulation,
    tail: Box<Rows>,
    feed: Box<Rows>,
    spare: Box<Rows>,
}

impl Fdn {
    pub fn new(setup: &Setup) -> Self {
        let mut noise = Noise::new(1);
        let mut geometry = Geometry::new(setup.sample_rate_hz, &mut noise);
        let longest = geometry.lines(MAX_SIZE_M);
        let longest_pre_delays = geometry.pre_delays(MAX_PRE_DELAY_S);
        let designer = DecayDesigner::new(setup.sample_rate_hz);
        Self {
            isa: setup.isa,
            pre_delay_lengths: Switch::new(setup, RESIZE_FADE_S, longest_pre_delays),
            line_lengths: Switch::new(setup, RESIZE_FADE_S, longest),
            curve: Glide::new(setup, AUTOMATION_GLIDE_S),
            diffusion: Glide::new(setup, AUTOMATION_GLIDE_S),
            resize_wait_blocks: 0,
            resize_interval_blocks: setup.blocks(RESIZE_INTERVAL_S),
            level: [0.0; 2],
            // A network at rest holds energy in proportion to length, so it is fed that way too.
            line_feeds: geometry.shares().map(|share| (share * LINES as f32).sqrt() * noise.sign()),
            channel_feeds: std::array::from_fn(|channel| {
                ORDER_SHARES[order::of_channel(channel)].sqrt() * noise.sign()
            }),
            diffuser_signs: [(); LINES].map(|_| noise.sign()),
            channels_heard: 0,
            pre_delays: Delays::new(setup.isa, &longest_pre_delays),
            diffusers: Delays::new(setup.isa, geometry.diffusers()),
            lines: Delays::new(setup.isa, &geometry.line_limits()),
            damping: Damping::new(setup.isa, designer.edges()),
            modulation: Modulation::new(setup, &mut noise),
            geometry,
            designer,
            tail: silent_rows(),
            feed: silent_rows(),
            spare: silent_rows(),
        }
    }

    pub fn clear(&mut self) {
        self.channels_heard = 0;
        self.pre_delays.clear();
        self.diffusers.clear();
        self.lines.clear();
        self.damping.clear();
        self.modulation.clear();
    }

    /// Takes the settings for the next block.
    pub fn update(&mut self, character: &Character, jump: bool) {
        self.pre_delay_lengths.update(self.geometry.pre_delays(character.pre_delay_s), jump);
        self.resize(character, jump);
        // Without loss the level is zero too, so a frozen network takes no input.
        let curve = if character.freeze {
            Curve::zeroed()
        } else {
            self.designer.curve(&character.decay_s)
        };
        self.curve.update(bytemuck::cast(curve), jump);
        self.diffusion.update([character.diffusion], jump);
        self.modulation.depth = character.modulation;

        let curve: Curve = bytemuck::cast(self.curve.at(1.0));
        let lengths_s = self.geometry.seconds(&self.line_lengths);
        self.level[0] = self.level[1];
        if self.damping.update(&curve, &lengths_s, jump) {
            let [mid, slowest] =
                [curve.mid_rate, curve.slowest_rate].map(|rate| self.unit_level(rate, &lengths_s));
            self.level[1] = mid.min(slowest * MAX_BAND_GAIN);
        }
        if jump {
            self.level[0] = self.level[1];
        }
    }

    fn resize(&mut self, character: &Character, jump: bool) {
        self.resize_wait_blocks = self.resize_wait_blocks.saturating_sub(1);
        let mut lengths = *self.line_lengths.current();
        if jump || (self.resize_wait_blocks == 0 && !character.freeze) {
            let wanted = self.geometry.lines(character.size_m);
            self.resize_wait_blocks =
                if jump || wanted == lengths { 0 } else { self.resize_interval_blocks };
            lengths = wanted;
        }
        self.line_lengths.update(lengths, jump);
    }

    /// The input gain at which each row of the tail has the energy of the source.
    fn unit_level(&self, rate: f32, lengths_s: &[f32; LINES]) -> f32 {
        let (mut first_pass, mut kept) = (0.0, 0.0);
        for (length_s, feed) in lengths_s.iter().zip(self.line_feeds) {
            let energy = (-2.0 * rate * length_s).exp() / LINES as f32;
            first_pass += energy * feed * feed;
            kept += energy;
        }
        (LINES as f32 * (1.0 - kept).max(0.0) / first_pass).sqrt()
    }

    /// The gain for W alone at which each row, with its decay undone, has the energy of the source in
    /// every second. A frozen network has none.
    pub fn unit_density_gain(&self) -> f32 {
        let total_s: f32 = self.geometry.seconds(&self.line_lengths).iter().sum();
        if self.level[1] > 1e-3 { (total_s / ORDER_SHARES[0]).sqrt() / self.level[1] } else { 0.0 }
    }

    /// Computes this block's tail. Call it once before each [`feed`](Self::feed).
    pub fn sound(&mut self) {
        self.lines.read_faded(&self.line_lengths, &mut self.tail[..], &mut self.spare);

        hadamard(self.isa, &mut self.tail);
    }

    /// Uncorrelated signals of equal level, any of which can serve as a channel of a diffuse field.
    pub fn tail(&self) -> &Rows {
        &self.tail
    }

    /// Takes this block's input and closes the loop.
    pub fn feed(&mut self, field: &[Row]) {
        self.channels_heard = self.channels_heard.max(field.len());
        let (heard, unheard) = self.feed.split_at_mut(self.channels_heard);
        self.pre_delays.write(field, heard.len());
        self.pre_delays.read_faded(&self.pre_delay_lengths, heard, &mut self.spare);
        self.pre_delays.advance(heard.len());
        unheard.fill(Row::SILENT);

        vectorised!(self.isa, simd => for (row, &feed) in heard.iter_mut().zip(&self.channel_feeds) {
            for vector in 0..ROW_VECTORS {
                row.set(vector, row.get(simd, vector) * feed);
            }
        });
        self.diffuse();

        let levels = Row::ramp(self.level[0], self.level[1]);
        vectorised!(self.isa, simd => self.modulation.process(simd, &self.tail, #[inline(always)] |line, vector, looped| {
            let fresh = self.feed[line].get(simd, vector) * levels.get(simd, vector);
            self.feed[line].set(vector, fresh.mul_add(self.line_feeds[line], looped) * self.damping.gain(simd, line, vector));
        }));
        // Damping comes before the lines, so they hold only what is about to be heard. After them, a
        // longer decay would release the boost that was meant to make up for a shorter one.
        self.damping.shape(&mut self.feed);
        self.lines.write(&self.feed[..], LINES);
        self.lines.advance(LINES);
    }

    /// Gives every line 64 echoes of the input in place of one, as far as diffusion says.
    fn diffuse(&mut self) {
        let [from, to] = self.diffusion.ends().map(|[amount]| (amount * FRAC_PI_2).sin_cos());
        let (delayed_gains, direct_gains) = (Row::ramp(from.0, to.0), Row::ramp(from.1, to.1));
        hadamard(self.isa, &mut self.feed);
        self.diffusers.read(self.geometry.diffusers(), &mut self.spare[..]);
        self.diffusers.write(&self.feed[..], LINES);
        self.diffusers.advance(LINES);
        vectorised!(self.isa, simd => for line in 0..LINES {
            // These signs are a bent function. Without them the second mix would undo the first for
            // the undelayed part; with them, each line gets an equal share.
            let sign = if (line & (line >> 3)).count_ones() % 2 == 0 { 1.0 } else { -1.0 };
            for vector in 0..ROW_VECTORS {
                let direct = self.feed[line].get(simd, vector) * direct_gains.get(simd, vector) * sign;
                self.feed[line].set(vector, self.spare[line].get(simd, vector).mul_add(delayed_gains.get(simd, vector) * self.diffuser_signs[line], direct));
            }
        });
        hadamard(self.isa, &mut self.feed);
    }
}
