//! Lets a CLAP host stop calling an idle plugin, and asks for calls again.
//!
//! The host resumes by itself for sound and events. Whatever else needs the audio thread, such as
//! loaded state or an opened editor, must [rouse](Slumber::rouse) it.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

const AWAKE: u8 = 0;
const ASLEEP: u8 = 1;
/// Since the last call began.
const ROUSED: u8 = 2;

#[derive(Default)]
pub(crate) struct Slumber(AtomicU8);

impl Slumber {
    /// At the start of a call, and when the plugin is deactivated.
    #[inline]
    pub fn end(&self) {
        if self.0.load(Relaxed) != AWAKE {
            self.0.swap(AWAKE, AcqRel);
        }
    }

    /// At the end of an idle call. It fails if there has been news since the call began.
    #[inline]
    pub fn try_begin(&self) -> bool {
        self.0.compare_exchange(AWAKE, ASLEEP, AcqRel, Relaxed).is_ok()
    }

    /// After a change. Says whether the host must be asked for calls.
    pub fn rouse(&self) -> bool {
        self.0.swap(ROUSED, AcqRel) == ASLEEP
    }
}
