//! SOFA files as heads, directivities and room responses.

#![no_main]

use periphon_dsp::binaural::Ears;
use periphon_dsp::paths::Pattern;
use periphon_formats::response::RoomResponse;
use periphon_fuzz::loadable;

fn take(bytes: &[u8]) {
    loadable::<Ears>(bytes);
    loadable::<Pattern>(bytes);
    loadable::<RoomResponse>(bytes);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| take(bytes));
