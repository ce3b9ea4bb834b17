use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::speakers::{Bass, Method, Rings, Weights};
use periphon_host::{Param, Unit, common};

use crate::Settings;

const METHODS: [(&str, Method); 4] = [
    ("Auto", Method::Auto),
    ("AllRAD", Method::Allrad),
    ("Energy-Preserving", Method::EnergyPreserving),
    ("Mode-Matching", Method::ModeMatching),
];
const WEIGHTS: [(&str, Weights); 3] =
    [("Basic", Weights::Basic), ("Max-rE", Weights::MaxRe), ("In-Phase", Weights::InPhase)];
const RINGS: [(&str, Rings); 3] =
    [("Auto", Rings::Auto), ("2D", Rings::TwoD), ("3D", Rings::ThreeD)];
const BASS: [(&str, Option<Bass>); 4] = [
    ("Auto", None),
    ("Off", Some(Bass::Off)),
    ("Add", Some(Bass::Add)),
    ("Redirect", Some(Bass::Redirect)),
];

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    vec![
        common::order(|s: &mut Settings| &mut s.order),
        common::layout(|s: &mut Settings| &mut s.plan.layout),
        P::gain(|s| &mut s.gain_db),
        P::choice("decoder", "Decoder", &METHODS, |s| &mut s.plan.design.method),
        P::choice("weights", "Weights", &WEIGHTS, |s| &mut s.plan.design.weights),
        P::choice("flat_rings", "Flat Rings", &RINGS, |s| &mut s.plan.design.rings),
        P::switch("dual_band", "Dual Band", |s| &mut s.plan.design.dual_band),
        P::number("crossover", "Crossover", 100.0..=2000.0, Unit::Hertz, |s| {
            &mut s.plan.design.crossover_hz
        })
        .centred_on(500.0),
        P::switch("delay_compensation", "Delay Compensation", |s| {
            &mut s.plan.feeding.delay_compensation
        }),
        P::switch("gain_compensation", "Gain Compensation", |s| {
            &mut s.plan.feeding.gain_compensation
        }),
        P::switch("near_field", "Near-Field Compensation", |s| &mut s.plan.near_field),
        P::choice("bass", "Bass Management", &BASS, |s| &mut s.plan.bass),
        P::number("bass_crossover", "Bass Crossover", 40.0..=200.0, Unit::Hertz, |s| {
            &mut s.plan.feeding.bass_crossover_hz
        }),
        P::number("subwoofer_gain", "Subwoofer Gain", -20.0..=20.0, Unit::Decibels, |s| {
            &mut s.plan.feeding.subwoofer_gain_db
        }),
        P::count("added_subwoofers", "Added Subwoofers", "None", 16, |s| {
            &mut s.plan.added_subwoofers
        }),
        P::count("test_noise", "Test Noise", "Off", MAX_CHANNELS as u16, |s| &mut s.test_channel)
            .left_out_of_presets(),
    ]
}
