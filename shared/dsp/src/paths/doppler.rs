//! How delays follow their paths' lengths.
//!
//! Sliding a delay shifts the pitch, so a delay slides only by the Doppler amount. What it then lags
//! is made up by a crossfade, once the movement rests or the lag has grown.

use super::line::{Line, MAX_STEP_FRAMES};
use crate::block::{ROW_VECTORS, Row};
use crate::engine::Setup;
use crate::simd::*;
use crate::switch::Switch;

const FADE_S: f32 = 0.05;
/// During movement, a lag must be this long and this old before it is made up.
const TOLERATED_S: f32 = 0.005;
const PATIENCE_S: f32 = 0.5;

/// One path's delay, in frames.
#[derive(Clone, Copy)]
pub(super) struct Delay {
    wanted: f32,
    /// At the start and the end of the block.
    heard: [f32; 2],
    fading: [f32; 2],
}

impl Delay {
    /// It starts at the first value that it is asked to follow.
    pub const UNSET: Self = Self { wanted: f32::NAN, heard: [0.0; 2], fading: [0.0; 2] };

    pub fn is_zero(&self) -> bool {
        self.heard == [0.0; 2]
    }

    pub fn longest_frames(&self) -> f32 {
        self.heard[1].max(self.wanted)
    }
}

/// Leads any number of delays, which all make up their lag at the same time.
pub(super) struct Doppler {
    /// Counts the crossfades.
    fade: Switch<u8>,
    starts_fade: bool,
    amount: f32,
    lag_frames: f32,
    tolerated_frames: f32,
    still_blocks: usize,
    lagging_blocks: usize,
    /// Until movement counts as resting, and until a lag is made up anyway.
    limits_blocks: [usize; 2],
}

impl Doppler {
    pub fn new(setup: &Setup) -> Self {
        Self {
            fade: Switch::new(setup, FADE_S, 0),
            starts_fade: false,
            amount: 1.0,
            lag_frames: 0.0,
            tolerated_frames: TOLERATED_S * setup.sample_rate_hz,
            still_blocks: 0,
            lagging_blocks: 0,
            limits_blocks: [FADE_S, PATIENCE_S].map(|time_s| setup.blocks(time_s)),
        }
    }

    /// Begins the next block. Every delay must then be [led](Self::lead).
    pub fn update(&mut self, amount: f32, jump: bool) {
        let [rest, patience] = self.limits_blocks;
        let is_due =
            (self.still_blocks >= rest && self.lag_frames > 0.0) || self.lagging_blocks >= patience;
        self.starts_fade = is_due && self.fade.is_ready();
        self.fade.update(self.fade.current().wrapping_add(self.starts_fade.into()), jump);
        let is_lagging = self.lag_frames > self.tolerated_frames && !self.starts_fade && !jump;
        self.lagging_blocks = if is_lagging { self.lagging_blocks + 1 } else { 0 };
        (self.amount, self.lag_frames, self.still_blocks) =
            (amount, 0.0, self.still_blocks.saturating_add(1));
    }

    #[inline(always)]
    pub fn lead(&mut self, delay: &mut Delay, wanted: f32, jump: bool) {
        if jump || delay.wanted.is_nan() {
            *delay = Delay { wanted, heard: [wanted; 2], fading: [wanted; 2] };
        }
        if self.starts_fade {
            (delay.fading[1], delay.heard[1]) = (delay.heard[1], delay.wanted);
        }
        let change = wanted - delay.wanted;
        // Anything faster is a jump, not a flight.
        let step =
            if (change * self.amount).abs() > MAX_STEP_FRAMES { 0.0 } else { change * self.amount };
        let keeps_up = step == change && delay.heard[1] == delay.wanted;
        delay.heard = [delay.heard[1], if keeps_up { wanted } else { delay.heard[1] + step }];
        delay.fading = [delay.fading[1], delay.fading[1] + step];
        delay.wanted = wanted;
        self.lag_frames = self.lag_frames.max((wanted - delay.heard[1]).abs());
        if change != 0.0 {
            self.still_blocks = 0;
        }
    }

    /// [`lead`](Self::lead) for a path that has not moved.
    pub fn hold(&mut self, delay: &mut Delay) {
        self.lead(delay, delay.wanted, false);
    }

    pub fn is_fading(&self) -> bool {
        self.fade.previous().is_some()
    }

    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, line: &Line, delay: &Delay, row: &mut Row) {
        line.read(simd, delay.heard, row);
        if self.is_fading() {
            let (mut old, [from, to]) = (Row::SILENT, self.fade.shares());
            line.read(simd, delay.fading, &mut old);
            for vector in 0..ROW_VECTORS {
                let (old, share) =
                    (old.get(simd, vector), crate::block::ramp(simd, from, to, vector));
                row.set(vector, (row.get(simd, vector) - old).mul_add(share, old));
            }
        }
    }
}
