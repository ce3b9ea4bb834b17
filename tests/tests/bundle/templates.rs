//! REAPER's track templates, as far as they can be tried without it. Ardour's is tried in `ardour.rs`.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use crate::support::*;

/// A template's plugins in order, each with its state.
fn plugins(template: &str) -> Vec<Box<dyn Host>> {
    let path =
        periphon_tests::workspace().join(format!("presets/templates/{template}.RTrackTemplate"));
    let plugin = |block: &str| {
        let mut lines = block.split('>').next().unwrap().lines().map(str::trim);
        let heading = lines.next().unwrap();
        let mut plugin = Format::Vst3.load(heading.split(' ').next().unwrap());
        assert!(heading.contains(&format!("{{{}}}", plugin.id())), "{heading}");
        let bytes: Vec<_> = lines.flat_map(|line| BASE64.decode(line).unwrap()).collect();
        // After two words come a mask for each pin, and then sizes and flags.
        let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
        let (inputs, outputs) = plugin.widths();
        assert_eq!((word(8), word(12 + 8 * inputs)), (inputs, outputs));
        let state = 28 + 8 * (inputs + outputs);
        assert!(plugin.load_state(&bytes[state + 8..][..word(state)]));
        plugin
    };
    std::fs::read_to_string(path)
        .unwrap()
        .split("<VST \"VST3: Periphon ")
        .skip(1)
        .map(plugin)
        .collect()
}

#[test]

fn reapers_templates_hold_a_third_order_chain_with_a_tracked_monitor() {
    let (mut mix, mut source) = (plugins("Periphon mix"), plugins("Periphon source"));
    let [reverb, rotator, binaural, left, _] = &mut mix[..] else {
        panic!("{} plugins", mix.len())
    };
    assert_eq!(
        [binaural.text("OSC Port"), left.text("Order"), source[0].text("Order")],
        ["9000", "3", "3"]
    );
    binaural.set("OSC Port", "Off");
    let ears =
        [left, reverb, rotator, binaural].into_iter().fold(noise(1, 9600), |signal, plugin| {
            plugin.activate(RATE);
            plugin.run(&signal)
        });
    assert!(interaural_level_db(&ears) > 3.0);
}
