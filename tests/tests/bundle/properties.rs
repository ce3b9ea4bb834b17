//! Laws that must hold for any numbers, tried on seeded random ones.

use fastrand::Rng;
use glam::DVec3;
use periphon_dsp::block::{BLOCK_FRAMES, Block, Row};
use periphon_dsp::convolution::{LongConvolver, Wiring};
use periphon_dsp::engine::Setup;
use periphon_dsp::glide::Glide;
use periphon_dsp::speakers::Vbap;
use periphon_dsp::{Isa, harmonics, sphere};

use crate::convolver::convolved;
use crate::support::*;

/// A failure's output names its seed.
fn for_seeds(count: u64, mut holds: impl FnMut(&mut Rng)) {
    for seed in 0..count {
        println!("seed {seed}");
        holds(&mut Rng::with_seed(seed).fork());
    }
}

/// Often a right angle, where formulas have their special cases.
fn angle(random: &mut Rng) -> f64 {
    if random.u8(..4) == 0 {
        90.0 * f64::from(random.i8(-2..=2))
    } else {
        (3600.0 * random.f64()).round() / 10.0 - 180.0
    }
}

fn aim(random: &mut Rng) -> DVec3 {
    towards(angle(random), angle(random))
}

#[test]
fn harmonics_are_those_of_the_explicit_formula() {
    for_seeds(500, |random| {
        let direction = aim(random);
        let got = harmonics::of(Isa::detect(), direction.as_vec3(), 7);
        let errors =
            got.iter().zip(harmonics(7, direction)).map(|(&got, due)| (f64::from(got) - due).abs());
        assert!(largest(errors) < 1e-5);
    });
}

#[test]
fn angles_that_are_read_from_an_orientation_give_it_back() {
    for_seeds(2000, |random| {
        let angles_deg = [(); 3].map(|()| angle(random));
        let [yaw, pitch, roll] = angles_deg.map(|angle| angle as f32);
        let read_deg = sphere::euler_deg(sphere::orientation(yaw, pitch, roll)).map(f64::from);
        assert!(rotation(read_deg).abs_diff_eq(rotation(angles_deg), 1e-3), "{angles_deg:?}");
    });
}

#[test]
fn turning_a_plane_wave_gives_the_wave_from_the_turned_direction() {
    let (mut rotator, source) = (start("Rotator", &[]), noise(1, 64).remove(0));
    for_seeds(300, |random| {
        let (angles_deg, direction, order) =
            ([(); 3].map(|()| angle(random)), aim(random), random.usize(1..=7));
        for (name, angle) in ["Yaw", "Pitch", "Roll"].into_iter().zip(angles_deg) {
            rotator.set(name, &angle.to_string());
        }
        rotator.reset();
        let due = plane_wave(order, rotation(angles_deg) * direction, &source);
        assert!(error_db(&rotator.run(&plane_wave(order, direction, &source)), &due) < -90.0);
    });
}

#[test]
fn a_conversion_and_its_reverse_leave_a_field_as_it_was() {
    let input = noise(16, 64);
    for_seeds(40, |random| {
        let format = ["AmbiX", "N3D", "FuMa"][random.usize(..3)];
        let [sid, phase, mirror] = [(); 3].map(|()| ["Off", "On"][random.usize(..2)]);
        let [mut there, mut back] = ["To", "From"].map(|side| {
            let names = [format!("{side} SID Order"), format!("{side} Condon-Shortley")];
            start(
                "Converter",
                &[
                    (side, format),
                    (&names[0], sid),
                    (&names[1], phase),
                    ("Mirror Left-Right", mirror),
                ],
            )
        });
        assert!(error_db(&back.run(&there.run(&input)), &input) < -120.0);
    });
}

#[test]
fn partitioned_convolution_is_plain_convolution() {
    for_seeds(24, |random| {
        let (inputs, outputs) = (random.usize(1..4), random.usize(1..4));
        let wiring =
            [Wiring::Matrix { inputs, outputs }, Wiring::Parallel(inputs), Wiring::Shared(inputs)]
                [random.usize(..3)];
        // Near the lengths at which a level begins.
        let taps = 3 * (16 << (2 * random.usize(..6))) + random.usize(..5) - 2;
        let (last, first) = wiring.feeding(wiring.outputs() - 1);
        let responses: Signal = (0..first + last.len())
            .map(|_| (0..taps).map(|_| random.f32() - 0.5).collect())
            .collect();
        let input = noise(inputs, (taps + 2000).next_multiple_of(BLOCK_FRAMES));

        let mut convolver = LongConvolver::design(
            &Setup::new(RATE as f32),
            wiring,
            std::slice::from_ref(&responses),
        );
        let (mut block, mut output) = (Block::default(), vec![Vec::new(); wiring.outputs()]);
        for start in (0..input[0].len()).step_by(BLOCK_FRAMES) {
            let rows: Vec<_> =
                input.iter().map(|channel| Row(*channel[start..].first_chunk().unwrap())).collect();
            convolver.update(0, wiring.outputs(), start == 0);
            convolver.process(&rows, &mut block, true);
            output.iter_mut().zip(block.playing()).for_each(|(all, row)| all.extend(row.0));
        }
        let due = |channel| {
            let (inputs, first) = wiring.feeding(channel);
            sum(input[inputs]
                .iter()
                .zip(&responses[first..])
                .map(|(input, taps)| vec![convolved(input, taps)]))
            .remove(0)
        };
        assert!(error_db(&output, &(0..wiring.outputs()).map(due).collect::<Signal>()) < -120.0);
    });
}

#[test]
fn panning_on_any_rig_keeps_the_power_and_is_exact_at_a_speaker() {
    for_seeds(150, |random| {
        let speakers: Vec<_> = (0..random.usize(1..20)).map(|_| aim(random).as_vec3()).collect();
        let (vbap, mut gains) = (Vbap::design(&speakers), vec![0.0; speakers.len()]);
        for direction in (0..20).map(|_| aim(random).as_vec3()).chain([speakers[0]]) {
            gains.fill(0.0);
            vbap.pan(direction, &mut gains);
            assert!(
                (dot(&gains, &gains) - 1.0).abs() < 1e-3 && gains.iter().all(|&gain| gain >= 0.0),
                "{gains:?}"
            );
        }
        let elsewhere =
            speakers.iter().zip(&gains).filter(|(speaker, _)| speaker.distance(speakers[0]) > 0.05);
        assert!(
            elsewhere.map(|(_, gain)| gain * gain).sum::<f32>() < 1e-4,
            "{speakers:?}, {gains:?}"
        );
    });
}

#[test]
fn a_glide_stays_between_its_targets_and_arrives_exactly() {
    for_seeds(200, |random| {
        let (mut glide, mut target) = (Glide::new(&Setup::new(RATE as f32), 0.04), 0.0);
        for block in 0..200 {
            target = if block < 170 && random.u8(..3) == 0 { random.f32() } else { target };
            glide.update([target], block == 0);
            assert!((-1e-5..1.00001).contains(&glide.at(random.f32())[0]));
        }
        assert_eq!(glide.at(1.0), [target]);
    });
}

#[test]
fn swapping_source_and_listener_leaves_a_rooms_pressure_response_as_it_was() {
    let desk = Desk::new();
    for_seeds(8, |random| {
        let size_m = [(); 3].map(|()| (3.0 + 9.0 * random.f64()).round());
        let [a, b] = [(); 2].map(|()| size_m.map(|side_m| 0.8 * side_m * (random.f64() - 0.5)));
        let [there, back] = [standing(a, b), standing(b, a)].map(|places| {
            let preset = format!("{}{PLAIN_WALLS}{places}reflection_order = 3", box_room(size_m));
            desk.response("Encoder", &preset, 9600)
        });
        assert!(
            error_db(&there[..1], &back[..1]) < -50.0
                && error_db(&there[1..4], &back[1..4]) > -10.0
        );
    });
}
