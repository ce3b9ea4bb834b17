//! WAV, RF64, CAF and FLAC, and room responses.

#![no_main]

use periphon_formats::response::RoomResponse;
use periphon_fuzz::loadable;

fn take(bytes: &[u8]) {
    loadable::<RoomResponse>(bytes);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| take(bytes));
