//! Lets a CLAP host stop calling an idle plugin, and asks for calls again.
//!
//! The host resumes by itself for sound and events. Whatever else needs the audio thread, such as
//! loaded state or an opened editor, must [rouse](Slumber::rouse) it.

use std::sync::RwLock;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

const AWAKE: u8 = 0;
const ASLEEP: u8 = 1;
/// Since the last call began.
const ROUSED: u8 = 2;

#[derive(Default)]
pub(crate) struct Slumber {
    state: AtomicU8,
    /// Read while the host is being asked for calls. That is only ever tried, so it never waits.
    asking: RwLock<()>,
}

impl Slumber {
    /// At the start of a call.
    #[inline]
    pub fn end(&self) {
        if self.state.load(Relaxed) != AWAKE {
            self.state.swap(AWAKE, AcqRel);
        }
    }

    /// At the end of an idle call. It fails if there has been news since the call began.
    #[inline]
    pub fn try_begin(&self) -> bool {
        self.state.compare_exchange(AWAKE, ASLEEP, AcqRel, Relaxed).is_ok()
    }

    /// After a change. Calls `wake` if the host must be asked for calls.
    pub fn rouse(&self, wake: impl FnOnce()) {
        let asking = self.asking.try_read();
        if self.state.swap(ROUSED, AcqRel) == ASLEEP && asking.is_ok() {
            wake();
        }
    }

    /// When calls have ended for good. A load may outlive the plugin, and must then leave the host alone.
    pub fn cancel(&self) {
        let _alone = self.asking.write();
        self.end();
    }
}
