//! The audio thread's use of the heap.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

use periphon_tests::heap::{heap_calls, real_time_heap_calls};

use crate::support::*;

#[test]
fn the_counter_sees_the_bundles_allocations() {
    // The VST3 host itself allocates nothing while it activates.
    let mut reverb = Format::Vst3.load("Reverb");
    let before = heap_calls();
    reverb.activate(RATE);
    assert!(heap_calls() > before + 5);
}

#[test]
fn the_audio_thread_never_allocates_or_frees() {
    let (sound, quiet, port) = (noise(64, 700), silence(30_000), free_port().to_string());
    for (format, name) in every_plugin() {
        let mut plugin = format.start(name, &[], RATE);
        // Waiting for the workers makes sure that their products are swapped in too.
        plugin.set_offline(true);
        let (params, mut random) = (plugin.param_names(), uniform(5));
        for round in 0..if ["Speakers", "Nodes"].contains(&name) { 60 } else { 150 } {
            for param in params.iter().filter(|_| round > 0) {
                let (chance, value) = (random.next().unwrap(), random.next().unwrap());
                match param.as_str() {
                    "OSC Port" => plugin.set(param, if value < 0.5 { &port } else { "Off" }),
                    // The other names belong to other tests.
                    "Room Name" => plugin.set(param, if value < 0.5 { "P" } else { "None" }),
                    "OSC From" => {}
                    "Bypass" => plugin.automate(param, 0, value * 0.6),
                    _ if chance < 0.3 => plugin.automate(param, (chance * 800.0) as usize, value),
                    _ => {}
                }
            }
            if round == 55 {
                (0..3000).for_each(|frame| plugin.automate(&params[0], frame / 20, 0.5));
            }
            for packet in [
                message("/ypr", [round, 9, 0]),
                message("/adm/obj/*/aed", [round, 0, 1]),
                message("/junk", [0]),
            ] {
                Sender::to(port.parse().unwrap()).send(&packet);
            }
            if params.iter().any(|param| param == "Tracker") {
                plugin.send_midi(&[0xB0, 16, round as u8 & 127]);
                plugin.send_midi(&[
                    0xF0,
                    0,
                    0x21,
                    0x42,
                    0x40,
                    0,
                    1,
                    round as u8 & 127,
                    0,
                    0,
                    0,
                    0,
                    0xF7,
                ]);
            }
            let output = plugin.run_in_blocks(
                if round % 50 == 49 { &quiet } else { &sound },
                &[256, 1, 100],
                false,
            );
            let peak = peak(&output);
            let mut shown = || {
                params
                    .iter()
                    .map(|param| format!("{param} {}; ", plugin.text(param)))
                    .collect::<String>()
            };
            assert!(peak < 1e4, "{format:?} {name} reached {peak} with {}", shown());
            if round % 40 == 39 {
                plugin.reset();
            }
        }
        plugin.deactivate();
        assert_eq!(real_time_heap_calls(), 0, "{format:?} {name}");
    }
}
