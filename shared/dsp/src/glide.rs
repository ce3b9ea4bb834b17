//! Smoothing for settings.
//!
//! Every change of target starts an S-curve of fixed length, and the curves add up. That makes a
//! linear filter: a stream of automation steps comes out as one smooth movement. Unlike a one-pole
//! filter it arrives, exactly and at a known time.

use std::collections::VecDeque;

use glam::{Quat, Vec4};

use crate::block::{BLOCK_FRAMES, Block, Row};
use crate::engine::Setup;
use crate::{Isa, gain_from_db};

/// Long enough to join the automation steps of host blocks up to 1024 frames.
pub const AUTOMATION_GLIDE_S: f32 = 0.04;
/// With the wait for the next block, a new head pose is fully heard within 10 ms.
pub const HEAD_GLIDE_S: f32 = 0.008;

/// Rises from 0 to 1, with no slope or curvature at either end.
#[inline]
pub(crate) fn s_curve(progress: f32) -> f32 {
    progress * progress * progress * (10.0 + progress * (6.0 * progress - 15.0))
}

/// The S-curve's first spectral null lies at this many cycles over its length.
const FIRST_NULL: f32 = 1.835;
const MAX_CALL_FRAMES: usize = 8192;

struct Step<const N: usize> {
    change: [f32; N],
    /// The first block in which it is over.
    end: i64,
    progress_per_block: f32,
}

/// Smooths `N` values together.
pub struct Glide<const N: usize> {
    target: [f32; N],
    /// Oldest first. Some may be over, behind a longer one.
    steps: VecDeque<Step<N>>,
    now: i64,
    blocks: u32,
    blocks_since_change: u32,
    call_blocks: f32,
    ends: [[f32; N]; 2],
}

impl<const N: usize> Glide<N> {
    pub fn new(setup: &Setup, duration_s: f32) -> Self {
        let blocks = setup.blocks(duration_s);
        Self {
            target: [0.0; N],
            // There is a step for each block at most, and up to three stretched ones overlap.
            steps: VecDeque::with_capacity(blocks + 4),
            now: 0,
            blocks: blocks as u32,
            blocks_since_change: u32::MAX,
            call_blocks: 0.0,
            ends: [[0.0; N]; 2],
        }
    }

    /// Changes that come with every one of a host's long calls are stretched until they join up.
    #[inline]
    pub fn expect_calls_of(&mut self, frames: usize) {
        self.call_blocks = frames.min(MAX_CALL_FRAMES) as f32 / BLOCK_FRAMES as f32;
    }

    /// Begins the next block, and says whether the values move in it.
    #[inline]
    pub fn update(&mut self, target: [f32; N], jump: bool) -> bool {
        self.blocks_since_change = self.blocks_since_change.saturating_add(1);
        // Without short cuts the comparison takes one vector operation.
        let is_same = target
            .iter()
            .zip(&self.target)
            .fold(true, |is_same, (new, old)| is_same & (new == old));
        if is_same && !jump && self.steps.is_empty() {
            self.ends[0] = self.ends[1];
            return false;
        }
        self.advance(target, jump)
    }

    fn advance(&mut self, target: [f32; N], jump: bool) -> bool {
        self.now += 1;
        while self.steps.pop_front_if(|step| jump || step.end <= self.now).is_some() {}
        if jump {
            (self.ends[1], self.blocks_since_change) = (target, u32::MAX);
        } else if target != self.target {
            let is_stream = (self.blocks_since_change as f32 - self.call_blocks).abs() < 1.0;
            let stretched =
                if is_stream && self.steps.len() < 3 { self.call_blocks * FIRST_NULL } else { 0.0 };
            let blocks = self.blocks.max(stretched.round() as u32);
            let change = std::array::from_fn(|index| target[index] - self.target[index]);
            if self.steps.len() == self.steps.capacity() {
                self.steps.retain(|step| step.end > self.now);
            }
            self.steps.push_back(Step {
                change,
                end: self.now + i64::from(blocks),
                progress_per_block: 1.0 / blocks as f32,
            });
            self.blocks_since_change = 0;
        }
        self.target = target;
        self.ends = [self.ends[1], self.evaluate(1.0)];
        !self.steps.is_empty()
    }

    /// The values at the start and at the end of the block.
    pub fn ends(&self) -> [[f32; N]; 2] {
        self.ends
    }

    /// The values when `progress` (0 to 1) of the block has passed.
    #[inline]
    pub fn at(&self, progress: f32) -> [f32; N] {
        if progress == 1.0 { self.ends[1] } else { self.evaluate(progress) }
    }

    fn evaluate(&self, progress: f32) -> [f32; N] {
        let mut values = self.target;
        for step in &self.steps {
            let remaining = s_curve(
                ((step.end - self.now) as f32 - progress).max(0.0) * step.progress_per_block,
            );
            for (value, change) in values.iter_mut().zip(step.change) {
                *value -= change * remaining;
            }
        }
        values
    }
}

/// A smoothed gain for all channels.
pub struct Gain(Isa, Glide<1>);

impl Gain {
    pub fn new(setup: &Setup) -> Self {
        Self(setup.isa, Glide::new(setup, AUTOMATION_GLIDE_S))
    }

    /// Begins the next block.
    pub fn update(&mut self, level_db: f32, jump: bool) {
        self.1.update([gain_from_db(level_db)], jump);
    }

    pub fn apply(&self, block: &mut Block) {
        let [[from], [to]] = self.1.ends();
        if (from, to) != (1.0, 1.0) {
            block.scale(self.0, &Row::ramp(from, to));
        }
    }
}

/// Smooths an orientation along the shortest turn, so angles may wrap and pass through the poles.
/// It keeps the orientations at the start and the end of the block.
pub struct Turn(Glide<4>, [Quat; 2]);

impl Turn {
    pub fn new(setup: &Setup, duration_s: f32) -> Self {
        Self(Glide::new(setup, duration_s), [Quat::IDENTITY; 2])
    }

    /// See [`Glide::expect_calls_of`].
    pub fn expect_calls_of(&mut self, frames: usize) {
        self.0.expect_calls_of(frames);
    }

    /// Begins the next block, and says whether the orientation moves in it.
    #[inline]
    pub fn update(&mut self, target: Quat, jump: bool) -> bool {
        // A quaternion and its negative are the same orientation; the nearer is the short way.
        let flip = Vec4::from(target).dot(self.0.target.into()) < 0.0;
        let is_moving = self.0.update(if flip { -target } else { target }.to_array(), jump);
        let end = unit(self.0.ends[1]);
        self.1 = [if jump { end } else { self.1[1] }, end];
        is_moving
    }

    #[inline]
    pub fn at(&self, progress: f32) -> Quat {
        if progress == 1.0 { self.1[1] } else { unit(self.0.at(progress)) }
    }

    /// The angle turned in this block, as a chord: good for the small turns that matter.
    #[inline]
    pub fn step_rad(&self) -> f32 {
        let [from, to] = self.1;
        2.0 * (to - from).length()
    }
}

/// A [`Turn`] that is usually none, and costs nothing then.
pub struct RareTurn {
    turn: Turn,
    is_turned: bool,
}

impl RareTurn {
    pub fn new(setup: &Setup, duration_s: f32) -> Self {
        Self { turn: Turn::new(setup, duration_s), is_turned: true }
    }

    /// Begins the next block, and says whether the orientation moves in it.
    #[inline]
    pub fn update(&mut self, target: Quat, jump: bool) -> bool {
        let is_moving =
            (self.is_turned || target != Quat::IDENTITY) && self.turn.update(target, jump);
        self.is_turned = is_moving || target != Quat::IDENTITY;
        is_moving
    }

    /// Turns an orientation further.
    #[inline]
    pub fn apply(&self, progress: f32, orientation: Quat) -> Quat {
        if self.is_turned { self.turn.at(progress) * orientation } else { orientation }
    }

    #[inline]
    pub fn step_rad(&self) -> f32 {
        if self.is_turned { self.turn.step_rad() } else { 0.0 }
    }
}

fn unit(parts: [f32; 4]) -> Quat {
    Vec4::from(parts).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_half_done_at_half_time_and_exact_at_the_end() {
        let mut glide = Glide::new(&Setup::new(48000.0), 0.04);
        glide.update([0.3], true);
        let values: Vec<_> = (0..31).map(|_| (glide.update([0.7], false), glide.at(1.0))).collect();
        assert!((values[14].1[0] - 0.5).abs() < 1e-6);
        assert_eq!(values[29..], [(true, [0.7]), (false, [0.7])]);
    }

    #[test]
    fn a_turn_across_the_back_takes_the_short_way() {
        let mut turn = Turn::new(&Setup::new(48000.0), 0.04);
        turn.update(Quat::from_rotation_z(170f32.to_radians()), true);
        while turn.update(Quat::from_rotation_z(-170f32.to_radians()), false) {
            assert!((turn.at(0.5) * glam::Vec3::X).x < -0.98);
        }
    }
}
