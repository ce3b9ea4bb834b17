//! Decodes an Ambisonic field for loudspeakers.

mod engine;
mod params;

use periphon_host::{Bus, Param, Plugin};

pub use engine::Settings;

pub struct Speakers;

impl Plugin for Speakers {
    type Engine = engine::SpeakersEngine;
    type Remote = ();

    const KEY: &str = "speakers";
    const NAME: &str = "Periphon Speakers";
    const DESCRIPTION: &str = "Decodes an Ambisonic field for loudspeakers";
    const CLAP_ID: &str = "org.periphon.speakers";
    const VST3_ID: [u8; 16] = *b"PeriphonSpeakers";
    const INPUT: Bus = Bus::Ambisonic;
    const OUTPUT: Bus = Bus::Discrete;

    fn params() -> Vec<Param<Settings>> {
        params::all()
    }
}
