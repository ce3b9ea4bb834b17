//! Turns and mirrors an Ambisonic field, and follows a head tracker.

mod engine;
mod params;
mod remote;

use periphon_host::{Bus, Param, Plugin};

pub use engine::Settings;

pub struct Rotator;

impl Plugin for Rotator {
    type Engine = engine::RotatorEngine;
    type Remote = remote::HeadTracking;

    const KEY: &str = "rotator";
    const NAME: &str = "Periphon Rotator";
    const DESCRIPTION: &str = "Turns and mirrors an Ambisonic field, and follows a head tracker";
    const CLAP_ID: &str = "org.periphon.rotator";
    const VST3_ID: [u8; 16] = *b"PeriphonRotator_";
    const INPUT: Bus = Bus::Ambisonic;
    const OUTPUT: Bus = Bus::Ambisonic;

    fn params() -> Vec<Param<Settings>> {
        params::all()
    }
}
