//! Each engine on every vector instruction set that this processor has, against the scalar path.

use periphon_dsp::Isa;
use periphon_dsp::engine::Setup;
use periphon_dsp::runner::{Planar, Runner};
use periphon_host::Plugin;

use crate::support::*;

/// Starts with busy settings and glides back to the defaults, so the moving kernels run too.
fn play<P: Plugin>(isa: Isa) -> Signal {
    let (params, mut settings) = (P::params(), periphon_host::Settings::<P>::default());
    for (name, text) in busy(P::NAME.trim_start_matches("Periphon ")) {
        let param = params.iter().find(|param| param.name == *name).unwrap();
        param.set(&mut settings, param.kind.parse(text).unwrap());
    }
    let mut runner = Runner::<P::Engine>::new(
        Setup { sample_rate_hz: RATE as f32, isa },
        settings,
        Default::default(),
    );
    runner.offline = true;
    let (inputs, mut played) = (noise(64, 3000), Vec::new());
    for settings in [settings, Default::default()] {
        let mut outputs = vec![vec![0.0; 3000]; 64];
        runner.settings = settings;
        runner.process(&mut Planar { inputs: &inputs, outputs: &mut outputs }, 3000);
        played.extend(outputs);
    }
    played
}

#[test]
fn vector_paths_agree_with_the_scalar_path() {
    let engines = [
        play::<periphon_encoder::Encoder>,
        play::<periphon_reverb::Reverb>,
        play::<periphon_rotator::Rotator>,
        play::<periphon_binaural::Binaural>,
        play::<periphon_speakers::Speakers>,
        play::<periphon_panner::Panner>,
        play::<periphon_converter::Converter>,
        play::<periphon_convolver::Convolver>,
        play::<periphon_nodes::Nodes>,
    ];
    for (name, play) in PLUGINS.iter().zip(engines) {
        let due = play(Isa::scalar());
        for isa in Isa::supported() {
            // A reflection's delay rounds to about a ten-thousandth of a frame.
            let (error_db, allowed_db) = (
                error_db(&play(isa), &due),
                if ["Encoder", "Nodes"].contains(name) { -75.0 } else { -110.0 },
            );
            assert!(error_db < allowed_db, "{name} on {isa:?}: {error_db}");
        }
    }
}
