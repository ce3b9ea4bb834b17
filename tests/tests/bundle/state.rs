//! Saving and loading.

use crate::support::*;

/// Moves every parameter off its default, but keeps sound coming and opens no port.
fn scramble(plugin: &mut dyn Host) {
    for (name, value) in plugin.param_names().into_iter().zip(uniform(3)) {
        if !["Bypass", "Freeze", "OSC Port", "Pre-delay"].contains(&name.as_str()) {
            plugin.automate(&name, 0, 0.55 + 0.4 * value);
        }
    }
}

fn texts(plugin: &mut dyn Host) -> Vec<String> {
    plugin.param_names().iter().map(|name| plugin.text(name)).collect()
}

#[test]
fn loaded_state_sounds_like_the_instance_that_saved_it() {
    let input = noise(64, 6000);
    for (format, name) in every_plugin() {
        let mut original = format.load(name);
        scramble(&mut *original);
        original.activate(RATE);
        let (state, due) = (original.save(), original.run(&input));
        assert!(error_db(&format.start(name, &[], RATE).run(&input), &due) > -20.0);

        let (mut inactive, mut active) = (format.load(name), format.start(name, &[], RATE));
        assert!(inactive.load_state(&state) && active.load_state(&state));
        inactive.activate(RATE);
        active.set_offline(true);
        for mut restored in [inactive, active] {
            assert_eq!(texts(&mut *restored), texts(&mut *original));
            assert_eq!(restored.run(&input), due, "{format:?} {name}");
        }
    }
}

#[test]
fn broken_foreign_or_newer_state_keeps_the_current_settings() {
    for format in FORMATS {
        let (state, foreign) = (format.load("Encoder").save(), format.load("Rotator").save());
        let mut newer = state.clone();
        let marker = br#""format":""#;
        newer[state.windows(marker.len()).position(|window| window == marker).unwrap()
            + marker.len()] = b'9';

        let mut plugin = format.load("Encoder");
        scramble(&mut *plugin);
        let before = texts(&mut *plugin);
        for bad in [&state[..state.len() / 2], &[], &[0xFF; 99], &foreign, &newer] {
            plugin.load_state(bad);
            assert_eq!(texts(&mut *plugin), before);
        }
    }
}

#[test]
fn every_parameter_reads_back_the_text_that_it_shows() {
    for (format, name) in every_plugin() {
        let mut plugin = format.load(name);
        for param in plugin.param_names() {
            for value in [0.0, 0.37, 1.0] {
                plugin.automate(&param, 0, value);
                let shown = plugin.text(&param);
                plugin.set(&param, &shown);
                assert_eq!(plugin.text(&param), shown, "{format:?} {name} {param}");
            }
        }
    }
}
