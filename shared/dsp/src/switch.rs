//! Crossfades for settings that cannot glide, such as a delay length or a set of filters.

use crate::block::Row;
use crate::engine::Setup;
use crate::glide::s_curve;

/// Fades from one choice to the next. A choice made during a fade waits for its end.
pub struct Switch<T> {
    current: T,
    previous: Option<T>,
    block: usize,
    blocks: usize,
}

impl<T: Copy + PartialEq> Switch<T> {
    pub fn new(setup: &Setup, duration_s: f32, initial: T) -> Self {
        Self { current: initial, previous: None, block: 0, blocks: setup.blocks(duration_s) }
    }

    /// Whether the next update can act on a new choice.
    pub fn is_ready(&self) -> bool {
        self.previous.is_none() || self.block + 1 == self.blocks
    }

    /// Begins the next block.
    pub fn update(&mut self, wanted: T, jump: bool) {
        if jump || self.is_ready() {
            self.previous = (!jump && wanted != self.current).then_some(self.current);
            (self.current, self.block) = (wanted, 0);
        } else {
            self.block += 1;
        }
    }

    pub fn current(&self) -> &T {
        &self.current
    }

    /// The choice that is fading out.
    pub fn previous(&self) -> Option<&T> {
        self.previous.as_ref()
    }

    /// The current choice's share at the start and the end of the block.
    pub fn shares(&self) -> [f32; 2] {
        match self.previous {
            Some(_) => [0, 1].map(|end| s_curve((self.block + end) as f32 / self.blocks as f32)),
            None => [1.0; 2],
        }
    }

    /// The gains, frame by frame, of the current choice and of the previous one.
    pub fn gains(&self) -> [Row; 2] {
        let [from, to] = self.shares();
        [Row::ramp(from, to), Row::ramp(1.0 - from, 1.0 - to)]
    }
}
