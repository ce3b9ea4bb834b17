//! What an instance takes to start and to keep, and how the cost grows with their number.

use std::process::Command;

use anyhow::{Result, ensure};
use periphon_tests::{Built, ClapPlugin, Host, PLUGINS, resident_mb};

use super::timing::{Player, RATE_HZ, elapsed_us, quantile};

/// The task by which this program starts itself again.
pub const ONE_PLUGIN: &str = "bench-one-plugin";

pub fn memory_and_start(_: &Built) -> Result<()> {
    println!(
        "\nAt order 7 and the defaults. Times are of the first instance; memory is resident, after 2 s of sound."
    );
    println!("{:10} ms to create  ms to activate  MB for each of many", "");
    for name in PLUGINS {
        // A process of its own has no tables ready, and no freed memory to reuse.
        ensure!(
            Command::new(std::env::current_exe()?).args([ONE_PLUGIN, name]).status()?.success(),
            "{name} could not be measured"
        );
    }
    Ok(())
}

pub fn of_one_plugin(built: &Built, name: &str) -> Result<()> {
    let (mut kept, count) =
        (vec![ClapPlugin::load(built, "Rotator")], if name == "Encoder" { 100 } else { 10 });
    let create_ms = elapsed_us(|| kept.push(ClapPlugin::load(built, name))) / 1000.0;
    let activate_ms = elapsed_us(|| kept[1].activate(RATE_HZ)) / 1000.0;
    let before_mb = resident_mb();
    for _ in 0..count {
        let mut player = Player::load(built, name, &[], 64, 256);
        player.times_us(375);
        kept.push(player.plugin);
    }
    println!(
        "{name:10} {create_ms:12.1} {activate_ms:15.1} {:20.2}",
        (resident_mb() - before_mb) / f64::from(count)
    );
    Ok(())
}

/// The fewer sources, the order, the reflection order and the paths of each source.
const CROWDS: [(usize, usize, usize, usize); 6] =
    [(6, 3, 0, 1), (2, 3, 2, 25), (6, 3, 2, 25), (40, 3, 2, 25), (6, 7, 2, 25), (6, 7, 5, 231)];

pub fn growth(built: &Built) -> Result<()> {
    println!("\nMoving Encoders at block 256, which take turns on one track's buffers");
    println!(
        "sources order paths  µs for all  for ten times as many  ratio  ns a channel and path"
    );
    for (sources, order, bounces, paths) in CROWDS {
        let mut crowds = [sources, 10 * sources]
            .map(|sources| (crowd(built, sources, order, bounces), Vec::new()));
        // In turns, as the machine's speed drifts.
        for _ in 0..5 {
            for (players, rounds_us) in &mut crowds {
                rounds_us.extend((0..30).map(|_| round_us(players)));
            }
        }
        let [few_us, many_us] = crowds.map(|(_, rounds_us)| quantile(&rounds_us, 0.5));
        let each_ns = 100.0 * many_us / (sources * paths * (order + 1) * (order + 1)) as f64;
        println!(
            "{sources:7} {order:5} {paths:5} {few_us:11.0} {many_us:22.0} {:6.1} {each_ns:22.0}",
            many_us / few_us
        );
    }
    Ok(())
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
fn round_us(players: &mut [Player]) -> f64 {
    let (first, others) = players.split_first_mut().expect("there are sources");
    let borrowing_us = |player: &mut Player| {
        std::mem::swap(&mut player.buffers, &mut first.buffers);
        let time_us = player.step_us();
        std::mem::swap(&mut player.buffers, &mut first.buffers);
        time_us
    };
    others.iter_mut().map(borrowing_us).sum::<f64>() + first.step_us()
}
