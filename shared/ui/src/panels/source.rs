//! A source's place and physics.

use egui::Ui;
use periphon_acoustics::scene::{Reference, Scene};
use periphon_dsp::source::Input;

use crate::pictures::place_source;
use crate::{Desk, INPUT};

pub fn source(ui: &mut Ui, desk: &mut Desk, scene: &Scene) {
    desk.section(ui, ("Source", ""), true, |ui, desk| {
        let mut knobs = match scene.anchor {
            Reference::Listener => vec!["azimuth", "elevation", "distance", "gain"],
            Reference::Room => vec!["source_x", "source_y", "source_z", "gain"],
        };
        let more: &[&str] = match desk.text("input").as_str() {
            "Mono" => &["size"],
            "Stereo" => &["width", "roll", "size"],
            _ => &["roll", "size"],
        };
        if let [lone] = more {
            desk.knobs(ui, &knobs);
            desk.rows(ui, &[lone]);
        } else {
            knobs.extend(more);
            desk.knobs(ui, &knobs);
        }
        desk.rows(ui, &["input", "anchor", "mute"]);
        // The source stays where it is when its anchor changes.
        let anchor = if desk.is("anchor", "Room") { Reference::Room } else { Reference::Listener };
        if anchor != scene.anchor
            && ui.input(|input| input.pointer.any_click() || !input.keys_down.is_empty())
        {
            place_source(desk, &Scene { anchor, ..*scene }, scene.source_m());
        }
    });
}

/// If the input has too few channels for what it is said to be.
pub fn input_warning(desk: &Desk, input: Input) -> Option<String> {
    desk.too_narrow(INPUT, &format!("a {} input", desk.text("input")), input.channels())
}

pub fn physics(ui: &mut Ui, desk: &mut Desk) {
    let summary =
        if desk.value("directivity") + desk.value("rear_low_pass") > 0.0 { "On" } else { "" };
    desk.section(ui, ("Directivity", summary), false, |ui, desk| {
        desk.knobs(ui, &["directivity", "sharpness", "heading", "tilt"]);
        desk.rows(ui, &["heading_from", "rear_low_pass"]);
        desk.file_row(ui, "directivity_file", "Cardioid family");
    });
    desk.section(ui, ("Distance cues", ""), false, |ui, desk| {
        desk.knobs(ui, &["distance_gain", "air", "doppler", "proximity"]);
        desk.rows(ui, &["time_of_flight", "distance_exponent", "reference_distance", "near_boost"]);
    });
}
