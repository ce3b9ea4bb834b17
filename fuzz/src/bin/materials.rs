//! Lists of materials, and assignments.

#![no_main]

use periphon_acoustics::material::Materials;
use periphon_formats::room::parse_assignments;
use periphon_fuzz::loadable;

fn take(bytes: &[u8]) {
    loadable::<Materials>(bytes);
    let _ = parse_assignments(&String::from_utf8_lossy(bytes));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| take(bytes));
