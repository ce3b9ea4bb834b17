//! Presets and scenes, and with them all that can be typed: values, Nodes' rules and tables.

#![no_main]

use periphon_fuzz::saved;

fn take(bytes: &[u8]) {
    // Any other folder's files are none of the fuzzer's business.
    if !bytes.iter().any(|byte| b"/\\".contains(byte)) {
        let _ = periphon::check(saved(bytes));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| take(bytes));
