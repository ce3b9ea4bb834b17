use glam::DVec3;

use crate::support::*;

#[test]
fn a_mono_source_is_its_input_times_the_harmonics() {
    let input = noise(2, 300);
    assert!(
        error_db(&start("Encoder", &[]).run(&input), &plane_wave(7, DVec3::X, &input[0])) < -120.0
    );
    let places = [
        (60.0, 0.0),
        (-135.0, 40.0),
        (180.0, -10.0),
        (0.0, 90.0),
        (20.0, -90.0),
        (-7.5, 3.0),
        (99.0, 71.0),
    ];
    for (order, (azimuth, elevation)) in (1..).zip(places) {
        let [order_text, azimuth_text, elevation_text] =
            [order as f64, azimuth, elevation].map(|v| v.to_string());
        let settings =
            [("Order", &*order_text), ("Azimuth", &azimuth_text), ("Elevation", &elevation_text)];
        let due = plane_wave(order, towards(azimuth, elevation), &input[0]);
        assert!(error_db(&start("Encoder", &settings).run(&input), &due) < -100.0, "order {order}");
    }
}

#[test]
fn level_follows_gain_and_falls_6_db_for_each_doubling_of_distance() {
    let input = noise(1, 300);
    for (distance, gain, due_db) in [("2", "0", -6.02), ("0.5", "-10", -3.98), ("100", "20", -20.0)]
    {
        let output =
            start("Encoder", &[("Distance", distance), ("Gain", gain), ("Air", "0")]).run(&input);
        assert!((db(energy(&output[..1]) / energy(&input)) - due_db).abs() < 0.01);
    }
}

#[test]
fn stereo_channels_lie_half_the_width_either_side_and_roll_lifts_the_left() {
    let input = noise(2, 300);
    let cases = [("0", [(130.0, 0.0), (50.0, 0.0)]), ("90", [(90.0, 40.0), (90.0, -40.0)])];
    for (roll, places) in cases {
        let settings = [("Input", "Stereo"), ("Azimuth", "90"), ("Width", "80"), ("Roll", roll)];
        let due = sum(places
            .iter()
            .zip(&input)
            .map(|(place, source)| plane_wave(7, towards(place.0, place.1), source)));
        assert!(error_db(&start("Encoder", &settings).run(&input), &due) < -100.0);
    }
}

#[test]
fn beds_keep_their_speakers_angles_and_turn_as_one() {
    let input = noise(12, 300);
    for (bed, places) in crate::speakers::LAYOUTS
        .iter()
        .filter(|layout| ["Quad", "5.1", "7.1", "7.1.4"].contains(&layout.0))
    {
        let channel = |(place, source): (&Option<(f64, f64)>, &Vec<f32>)| match place {
            Some((azimuth, elevation)) => {
                plane_wave(7, towards(azimuth + 20.0, *elevation), source)
            }
            None => [source.clone()].into_iter().chain(vec![vec![0.0; 300]; 63]).collect(),
        };
        let output = start("Encoder", &[("Input", bed), ("Azimuth", "20")]).run(&input);
        assert!(error_db(&output, &sum(places.iter().zip(&input).map(channel))) < -100.0, "{bed}");
    }
}

#[test]
fn a_large_source_is_the_mean_of_the_plane_waves_that_it_covers() {
    let centre = towards(-50.0, 25.0);
    for size in [90.0, 360.0] {
        let covered: Vec<_> = sphere(20_000)
            .filter(|&direction| angle_deg(direction, centre) <= size / 2.0)
            .collect();
        let due = sum(covered
            .iter()
            .map(|&direction| plane_wave(7, direction, &[1.0 / covered.len() as f32])));
        let settings = [("Azimuth", "-50"), ("Elevation", "25"), ("Size", &size.to_string())];
        assert!(
            error_db(&start("Encoder", &settings).run(&vec![vec![1.0]]), &due) < -45.0,
            "{size}°"
        );
    }
}

#[test]
fn fast_sweeps_round_the_back_and_over_the_poles_make_no_zipper_noise() {
    let input = vec![sine(1000.0, 48000)];
    let round: fn(f64) -> (f64, f64) = |turn_deg| (turn_deg, 0.0);
    let over: fn(f64) -> (f64, f64) = |turn_deg| {
        let (up, front) = turn_deg.to_radians().sin_cos();
        (if front < 0.0 { -150.0 } else { 30.0 }, up.asin().to_degrees())
    };
    for (path, name) in [(round, "round"), (over, "over")] {
        for block in [64, 256, 1024, 2048] {
            // Two turns a second spread a tone by 14 Hz at order 7.
            let place = |frame: usize| path(720.0 * frame as f64 / RATE);
            let output = automated(&mut *start("Encoder", &[]), &input, block, |plugin, frame| {
                plugin.set("Azimuth", &place(frame).0.to_string());
                plugin.set("Elevation", &place(frame).1.to_string());
            });
            let stepped_frame = |frame: usize| {
                let (azimuth, elevation) = place(frame / block * block);
                harmonics(1, towards(azimuth, elevation))[3] as f32 * input[0][frame]
            };
            let stepped_db =
                splatter_db(&vec![(0..48000).map(stepped_frame).collect()], 1000.0, 150.0);
            let zipper_db = splatter_db(&output, 1000.0, 150.0);
            println!(
                "{name}, blocks of {block}: {zipper_db:.0} dB; unsmoothed at order 1: {stepped_db:.0} dB"
            );
            assert!(zipper_db < -60.0 && stepped_db > -60.0);
            // Nearer to the tone, this shows a movement that stops and starts.
            assert!(name == "over" || splatter_db(&output, 1000.0, 20.0) < -35.0);
        }
    }
}

#[test]
fn a_jump_of_any_parameter_makes_no_click() {
    let input = vec![sine(300.0, 16384); 12];
    let jumps = [
        ("Azimuth", "180"),
        ("Elevation", "-90"),
        ("Distance", "0.1"),
        ("Size", "360"),
        ("Width", "360"),
    ];
    for jump in jumps.into_iter().chain([
        ("Order", "1"),
        ("Input", "7.1.4"),
        ("Gain", "-60"),
        ("Roll", "170"),
    ]) {
        let output = switched(&mut *start("Encoder", &[("Input", "Stereo")]), &input, &[jump]);
        assert!(splatter_db(&output, 300.0, 1000.0) < -65.0, "{jump:?}");
    }
}
