//! Headphone corrections.

#![no_main]

use periphon_dsp::binaural::HeadphoneFilter;
use periphon_fuzz::loadable;

fn take(bytes: &[u8]) {
    loadable::<HeadphoneFilter>(bytes);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| take(bytes));
