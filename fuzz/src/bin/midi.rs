//! Head trackers' MIDI; 0xFF parts the messages.

#![no_main]

use periphon_control::tracking::{MIDI_TRACKERS, Tracker, Tracking};

fn take(bytes: &[u8]) {
    for (_, midi) in MIDI_TRACKERS {
        let (mut tracker, mut tracking) =
            (Tracker::new().0, Tracking { midi, prediction_ms: 20.0, ..Tracking::default() });
        for message in bytes.split(|&byte| byte == 0xFF) {
            tracker.midi.receive(message);
            assert!(tracker.pose(&mut tracking, false, 0.001).is_normalized());
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| take(bytes));
