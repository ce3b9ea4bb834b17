//! The decoder for the built-in head, designed once for all instances that exist together.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use periphon_dsp::binaural::Decoder;

static SHARED: Mutex<Weak<Decoder>> = Mutex::new(Weak::new());

pub fn decoder() -> Arc<Decoder> {
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    shared.upgrade().unwrap_or_else(|| {
        let decoder = Arc::new(Decoder::design(&periphon_formats::head::built_in()));
        *shared = Arc::downgrade(&decoder);
        decoder
    })
}
