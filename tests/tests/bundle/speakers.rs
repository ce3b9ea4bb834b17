use glam::DVec3;

use crate::support::*;

/// Each channel's azimuth and elevation, or `None` for the LFE.
pub type Places = &'static [Option<(f64, f64)>];

#[rustfmt::skip]
pub const LAYOUTS: [(&str, Places); 7] = [
    ("Stereo", &[Some((30.0, 0.0)), Some((-30.0, 0.0))]),
    ("Quad", &[Some((45.0, 0.0)), Some((-45.0, 0.0)), Some((135.0, 0.0)), Some((-135.0, 0.0))]),
    ("5.1", &[Some((30.0, 0.0)), Some((-30.0, 0.0)), Some((0.0, 0.0)), None, Some((110.0, 0.0)), Some((-110.0, 0.0))]),
    ("7.1", &[
        Some((30.0, 0.0)), Some((-30.0, 0.0)), Some((0.0, 0.0)), None,
        Some((135.0, 0.0)), Some((-135.0, 0.0)), Some((90.0, 0.0)), Some((-90.0, 0.0)),
    ]),
    ("7.1.4", &[
        Some((30.0, 0.0)), Some((-30.0, 0.0)), Some((0.0, 0.0)), None,
        Some((135.0, 0.0)), Some((-135.0, 0.0)), Some((90.0, 0.0)), Some((-90.0, 0.0)),
        Some((45.0, 45.0)), Some((-45.0, 45.0)), Some((135.0, 45.0)), Some((-135.0, 45.0)),
    ]),
    ("Octagon", &[
        Some((0.0, 0.0)), Some((45.0, 0.0)), Some((90.0, 0.0)), Some((135.0, 0.0)),
        Some((180.0, 0.0)), Some((-135.0, 0.0)), Some((-90.0, 0.0)), Some((-45.0, 0.0)),
    ]),
    ("Cube", &[
        Some((45.0, -35.26)), Some((-45.0, -35.26)), Some((135.0, -35.26)), Some((-135.0, -35.26)),
        Some((45.0, 35.26)), Some((-45.0, 35.26)), Some((135.0, 35.26)), Some((-135.0, 35.26)),
    ]),
];

/// The energy that each output gets from a unit plane wave.
pub fn energies(plugin: &mut dyn Host, order: usize, direction: DVec3) -> Vec<f64> {
    plugin.reset();
    plugin
        .run(&plane_wave(order, direction, &[1.0]))
        .iter()
        .map(|channel| dot(channel, channel))
        .collect()
}

/// Gerzon's energy vector, which predicts the direction that is heard.
pub fn energy_vector(energies: &[f64], places: Places) -> DVec3 {
    let parts = places
        .iter()
        .zip(energies)
        .filter_map(|(place, energy)| place.map(|(az, el)| towards(az, el) * *energy));
    parts.sum::<DVec3>() / energies.iter().sum::<f64>()
}

#[test]
fn a_source_at_a_speaker_is_loudest_on_its_channel_and_other_channels_are_silent() {
    for (layout, places) in LAYOUTS {
        let mut plugin = start("Speakers", &[("Layout", layout)]);
        for (channel, &(azimuth, elevation)) in
            places.iter().enumerate().filter_map(|(i, place)| Some((i, place.as_ref()?)))
        {
            let energies = energies(&mut *plugin, 7, towards(azimuth, elevation));
            assert_eq!(
                energies[channel],
                largest(energies.iter().copied()),
                "{layout}, channel {channel}"
            );
            for (output, energy) in energies.iter().enumerate() {
                assert_eq!(*energy > 0.0, places.get(output).is_some_and(Option::is_some));
            }
        }
    }
}

#[test]
fn loudness_is_neutral_and_even_in_every_direction_at_every_order() {
    for (layout, _) in periphon_dsp::speakers::STANDARDS {
        let mut plugin = start("Speakers", &[("Layout", layout), ("Flat Rings", "3D")]);
        let spreads_db: Vec<_> = (1..=7)
            .map(|order| {
                let levels_db: Vec<_> = sphere(300)
                    .map(|from| db(energies(&mut *plugin, order, from).iter().sum()))
                    .collect();
                assert!((levels_db.iter().sum::<f64>() / 300.0).abs() < 0.1);
                spread(&levels_db)
            })
            .collect();
        println!("{layout}: loudness varies by {spreads_db:.2?} dB at orders 1 to 7");
        assert!(
            largest(spreads_db) < if ["Cube", "4+6+4+1"].contains(&layout) { 0.5 } else { 1.5 }
        );
    }
}

#[test]
fn sources_are_heard_where_they_are() {
    let ring: Vec<_> = (0..72).map(|step| towards(5.0 * f64::from(step), 0.0)).collect();
    let dome: Vec<_> = sphere(300).filter(|direction| direction.z > 0.17).collect();
    let cases = [
        (5, 3, &ring, 1.0),
        (1, 1, &ring, 1.0),
        (6, 1, &dome, 1.0),
        (3, 5, &ring, 15.0),
        (4, 5, &dome, 17.0),
    ];
    for (index, order, directions, allowed_deg) in cases {
        let (layout, places) = LAYOUTS[index];
        let mut plugin = start("Speakers", &[("Layout", layout)]);
        let error_deg = |&from: &DVec3| {
            angle_deg(energy_vector(&energies(&mut *plugin, order, from), places), from)
        };
        let worst_deg = largest(directions.iter().map(error_deg));
        println!("{layout} at order {order}: off by up to {worst_deg:.1}°");
        assert!(worst_deg < allowed_deg);
    }
}

#[test]
fn a_change_of_layout_or_order_is_a_crossfade() {
    let input = plane_wave(7, towards(100.0, 0.0), &sine(300.0, 16384));
    for change in [("Layout", "Cube"), ("Order", "1"), ("Weights", "In-Phase")] {
        let mut plugin = start("Speakers", &[]);
        plugin.set_offline(true);
        let output = switched(&mut *plugin, &input, &[change]);
        assert!(splatter_db(&output, 300.0, 1000.0) < -65.0);
        assert_eq!(
            cut(&output, 10000..16384),
            cut(&start("Speakers", &[change]).run(&input), 10000..16384)
        );
    }
}
