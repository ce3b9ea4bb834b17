//! Cross-checks against the IEM Plug-in Suite, so that a mix can move between the two.

use periphon_tests::IemPlugin;

use crate::support::*;

/// IEM's angles run from -180° to 180°.
fn normalised(angle_deg: f32) -> f32 {
    0.5 + angle_deg / 360.0
}

/// Compares the second halves, after both plugins' opening fades.
fn difference_db(ours: &mut dyn Host, theirs: &mut IemPlugin, input: &Signal) -> f64 {
    error_db(&cut(&ours.run(input), 2048..4096), &cut(&theirs.run(input), 2048..4096))
}

// One test, because the IEM plugins expect to be created on one thread.
#[test]
fn encoder_and_rotator_agree_with_iem() {
    if !available(IemPlugin::path("StereoEncoder")) {
        return;
    }
    for (order, [a, b, c]) in
        [(1, [30.0, 20.0, 10.0]), (3, [-120.0, -45.0, 70.0]), (7, [165.0, 60.0, -100.0f32])]
    {
        let [order_text, a_text, b_text, c_text] =
            [order, a as i32, b as i32, c as i32].map(|value| value.to_string());
        let order = ("Ambisonics Order", (order + 1) as f32 / 8.0);

        let angles = [("Azimuth Angle", a), ("Elevation Angle", b), ("Roll Angle", c)]
            .map(|(name, deg)| (name, normalised(deg)));
        let mut theirs = IemPlugin::load(
            "StereoEncoder",
            &[&[order, ("Stereo Width", 0.625)], &angles[..]].concat(),
        );
        let settings = [
            ("Order", &*order_text),
            ("Azimuth", &a_text),
            ("Elevation", &b_text),
            ("Roll", &c_text),
        ];
        let mut ours =
            start("Encoder", &[&[("Input", "Stereo"), ("Width", "90")], &settings[..]].concat());
        let encoder_db = difference_db(&mut *ours, &mut theirs, &noise(2, 4096));

        let angles = [("Yaw Angle", a), ("Pitch Angle", b), ("Roll Angle", c)]
            .map(|(name, deg)| (name, normalised(deg)));
        let mut theirs = IemPlugin::load("SceneRotator", &[&[order], &angles[..]].concat());
        let mut ours = start(
            "Rotator",
            &[("Order", &order_text), ("Yaw", &a_text), ("Pitch", &b_text), ("Roll", &c_text)],
        );
        let rotator_db = difference_db(&mut *ours, &mut theirs, &noise(64, 4096));

        println!(
            "order {order_text}: Encoder differs by {encoder_db:.0} dB, Rotator by {rotator_db:.0} dB"
        );
        assert!(encoder_db < -90.0 && rotator_db < -90.0);
    }
}
