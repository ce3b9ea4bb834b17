//! How the cost grows with the number of sources.

use std::hint::black_box;

use anyhow::Result;
use periphon_tests::Built;

use super::timing::{Player, quantile};

/// The fewer sources, the order, the reflection order and the paths of each source.
const CROWDS: [(usize, usize, usize, usize); 6] =
    [(6, 3, 0, 1), (2, 3, 2, 25), (6, 3, 2, 25), (40, 3, 2, 25), (6, 7, 2, 25), (6, 7, 5, 231)];

/// More than a core's own caches hold.
const OTHER_WORK_BYTES: usize = 4 << 20;

pub fn run(built: &Built) -> Result<()> {
    println!(
        "\nMoving Encoders at block 256, which take turns on one track's buffers: alone, and with other work between blocks"
    );
    let columns = "  µs for all  ten times as many  ratio";
    println!("sources order paths{columns}{columns}  ns a channel and path");
    for (sources, order, bounces, paths) in CROWDS {
        let mut crowds =
            [sources, 10 * sources].map(|sources| crowd(built, sources, order, bounces));
        let times_us =
            [0, OTHER_WORK_BYTES].map(|other_bytes| medians_us(&mut crowds, other_bytes));
        print!("{sources:7} {order:5} {paths:5}");
        for [few_us, many_us] in times_us {
            print!("{few_us:12.0} {many_us:18.0} {:6.1}", many_us / few_us);
        }
        let routes = 10 * sources * paths * (order + 1) * (order + 1);
        println!("{:23.0}", 1000.0 * times_us[1][1] / routes as f64);
    }
    Ok(())
}

/// The sum of each source's median, as a longer round would catch more of the system's interruptions.
///
/// The other work stands for the rest of a project, which uses the same caches. It is not timed.
fn medians_us(crowds: &mut [Vec<Player>; 2], other_bytes: usize) -> [f64; 2] {
    let (mut other, mut rounds_us) = (vec![0u8; other_bytes], [Vec::new(), Vec::new()]);
    // In turns, as the machine's speed drifts.
    for _ in 0..10 {
        for (players, rounds_us) in crowds.iter_mut().zip(&mut rounds_us) {
            for _ in 0..15 {
                black_box(&mut other).iter_mut().step_by(64).for_each(|byte| *byte ^= 1);
                rounds_us.push(round_us(players));
            }
        }
    }
    rounds_us.map(|rounds_us| {
        let times_us =
            |source: usize| rounds_us.iter().map(|round| round[source]).collect::<Vec<_>>();
        (0..rounds_us[0].len()).map(|source| quantile(&times_us(source), 0.5)).sum()
    })
}

/// It has played for a second, so that its memory is in use.
fn crowd(built: &Built, sources: usize, order: usize, bounces: usize) -> Vec<Player> {
    let (room, bounces, order) =
        (if bounces > 0 { "Box" } else { "Off" }, bounces.max(1).to_string(), order.to_string());
    let settings = [("Room", room), ("Reflection Order", &*bounces), ("Order", &*order)];
    let mut players: Vec<_> =
        (0..sources).map(|_| Player::load(built, "Encoder", &settings, 1, 256)).collect();
    players.iter_mut().for_each(|player| player.moving = Some("Azimuth"));
    (0..200).for_each(|_| _ = round_us(&mut players));
    players
}

/// A host's thread has one set of buffers for all the tracks that it plays.
fn round_us(players: &mut [Player]) -> Vec<f64> {
    let (first, others) = players.split_first_mut().expect("there are sources");
    let borrowing_us = |player: &mut Player| {
        std::mem::swap(&mut player.buffers, &mut first.buffers);
        let time_us = player.step_us();
        std::mem::swap(&mut player.buffers, &mut first.buffers);
        time_us
    };
    let mut times_us: Vec<_> = others.iter_mut().map(borrowing_us).collect();
    times_us.push(first.step_us());
    times_us
}
