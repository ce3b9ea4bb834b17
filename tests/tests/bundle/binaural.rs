use glam::DVec3;

use crate::support::*;

pub fn ears(plugin: &mut dyn Host, order: usize, direction: DVec3) -> Signal {
    plugin.reset();
    plugin.run(&plane_wave(order, direction, &impulse(1024)))
}

/// The mean level, in dB, of both ears around a frequency.
pub fn level_db(responses: &[Signal], hertz: f64, rate: f64) -> f64 {
    let powers = responses
        .iter()
        .flatten()
        .flat_map(|ear| [0.9, 1.0, 1.1].map(|near| response(ear, hertz * near, rate).norm_sqr()));
    db(powers.sum::<f64>() / (6 * responses.len()) as f64)
}

/// Some of the built-in head's measurements, spread over the sphere.
pub fn measurements() -> (Vec<DVec3>, Vec<Signal>) {
    let head = periphon_formats::head::built_in();
    let picks = sphere(100).map(|aim| head.nearest(aim.as_vec3()));
    picks.map(|pick| (head.directions[pick].as_dvec3(), head.responses[pick].to_vec())).unzip()
}

#[test]
fn the_level_is_the_measured_heads_at_every_order_and_sample_rate() {
    let (directions, measured) = measurements();
    let mut worst_db = 0.0;
    for rate in [44100.0, 48000.0, 88200.0, 192_000.0] {
        let mut plugin = Format::Clap.start("Binaural", &[], rate);
        for order in 1..=7 {
            let decoded: Vec<_> =
                directions.iter().map(|&direction| ears(&mut *plugin, order, direction)).collect();
            for hertz in [100.0, 500.0, 1500.0, 4000.0, 8000.0, 15000.0] {
                worst_db = largest([
                    worst_db,
                    (level_db(&decoded, hertz, rate) - level_db(&measured, hertz, RATE)).abs(),
                ]);
            }
        }
    }
    println!("diffuse level within {worst_db:.2} dB of the head's");
    assert!(worst_db < 0.5);
}

#[test]
fn the_ears_get_the_measured_differences_of_time_and_level_with_no_added_delay() {
    let (directions, measured) = measurements();
    let mut plugin = start("Binaural", &[]);
    let onset = |ears: &Signal| {
        let threshold = 0.3 * peak(ears) as f32;
        ears.iter()
            .filter_map(|ear| ear.iter().position(|sample| sample.abs() > threshold))
            .min()
            .unwrap() as f64
    };
    for (order, allowed_us, allowed_db) in [(3, 15.0, 1.5), (7, 10.0, 0.8)] {
        let (mut time_us, mut level_db, mut lateness) = (0.0, 0.0, 0.0);
        for (&direction, due) in directions.iter().zip(&measured) {
            let got = ears(&mut *plugin, order, direction);
            time_us +=
                (interaural_delay_us(&got, RATE) - interaural_delay_us(due, RATE)).abs() / 100.0;
            level_db += (interaural_level_db(&got) - interaural_level_db(due)).abs() / 100.0;
            lateness += (onset(&got) - onset(due)) / 100.0;
        }
        println!(
            "order {order}: ITD off by {time_us:.1} us, ILD by {level_db:.2} dB, onset by {lateness:.1} frames"
        );
        assert!(time_us < allowed_us && level_db < allowed_db && lateness.abs() < 5.0);
    }
}

#[test]
fn a_source_on_the_left_is_earlier_and_louder_on_the_left() {
    // A sphere of 8.75 cm radius delays low frequencies from the side by 3r/c, or 765 us.
    let side = ears(&mut *start("Binaural", &[]), 5, DVec3::Y);
    assert!(
        (interaural_delay_us(&side, RATE) - 765.0).abs() < 80.0
            && interaural_level_db(&side) > 10.0
    );
}

#[test]
fn auto_uses_the_filters_of_the_signals_order_from_the_first_sample() {
    for order in 1..=7 {
        let input = plane_wave(order, towards(50.0, 20.0), &noise(1, 500)[0]);
        assert_eq!(
            start("Binaural", &[]).run(&input),
            start("Binaural", &[("Order", &order.to_string())]).run(&input)
        );
    }
}

#[test]
fn auto_rises_at_once_and_falls_slowly_without_clicks() {
    let [low, high] =
        [1, 5].map(|order| plane_wave(order, towards(50.0, 20.0), &sine(3000.0, 48000)));
    let [due_low, due_high] = [(&low, "1"), (&high, "5")]
        .map(|(input, order)| start("Binaural", &[("Order", order)]).run(input));
    let error_in = |got: &Signal, due: &Signal, frames: std::ops::Range<usize>| {
        error_db(&cut(got, frames.clone()), &cut(due, frames))
    };
    let mut plugin = start("Binaural", &[]);
    plugin.run(&low);
    assert!(error_in(&plugin.run(&high), &due_high, 1100..48000) < -100.0);
    let falling = plugin.run(&low);
    assert!(
        error_in(&falling, &due_low, 1000..20000) > -20.0
            && error_in(&falling, &due_low, 26000..48000) < -100.0
    );
    assert!(splatter_db(&falling, 3000.0, 1000.0) < -65.0);
}
