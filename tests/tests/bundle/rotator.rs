use std::net::UdpSocket;
use std::time::Duration;

use glam::DVec3;
use rosc::{OscBundle, OscMessage, OscPacket, OscType};

use crate::support::*;

const MIRRORS: [&str; 3] = ["Mirror Front-Back", "Mirror Left-Right", "Mirror Up-Down"];

#[test]
fn rotation_and_mirrors_equal_encoding_at_the_new_place() {
    let (mut plugin, mut random) =
        (start("Rotator", &[]), uniform(11).map(|value| (value * 360.0).round() - 180.0));
    let gimbal_locks = [[30.0, 90.0, 40.0], [-100.0, -90.0, 10.0], [180.0, 180.0, 180.0], [0.0; 3]];
    let random_angles: Vec<_> = (0..60).map(|_| [(); 3].map(|_| random.next().unwrap())).collect();
    let (source, mut worst_db) = (noise(1, 64).remove(0), f64::MIN);
    for ((case, angles), from) in
        gimbal_locks.into_iter().chain(random_angles).enumerate().zip(sphere(64))
    {
        let flips = [1, 2, 4].map(|bit| case & bit != 0);
        for axis in 0..3 {
            plugin.set(["Yaw", "Pitch", "Roll"][axis], &angles[axis].to_string());
            plugin.automate(MIRRORS[axis], 0, flips[axis].into());
        }
        plugin.reset();
        let to = rotation(angles) * DVec3::select(flips.into(), -from, from);
        let order = 1 + case % 7;
        worst_db = largest([
            worst_db,
            error_db(
                &plugin.run(&plane_wave(order, from, &source)),
                &plane_wave(order, to, &source),
            ),
        ]);
    }
    println!("worst error: {worst_db:.1} dB");
    assert!(worst_db < -100.0);
}

#[test]
fn a_jump_keeps_the_level_and_makes_no_click() {
    let input = plane_wave(7, towards(20.0, 10.0), &sine(300.0, 16384));
    let turns: [Settings; 3] = [
        &[("Yaw", "180")],
        &[("Pitch", "90"), ("Roll", "-179")],
        &[("Yaw", "-90"), ("Roll", "90")],
    ];
    for turn in turns {
        let output = switched(&mut *start("Rotator", &[]), &input, turn);
        assert!(splatter_db(&output, 300.0, 1000.0) < -65.0, "{turn:?}");
        for frames in (0..16384 - 80).step_by(80).map(|start| start..start + 80) {
            assert!(
                db(energy(&cut(&output, frames.clone())) / energy(&cut(&input, frames))).abs()
                    < 0.3
            );
        }
    }
    for change in [(MIRRORS[1], "On"), ("Order", "2")] {
        assert!(
            splatter_db(&switched(&mut *start("Rotator", &[]), &input, &[change]), 300.0, 1000.0)
                < -65.0
        );
    }
}

fn message(address: &str, args: impl IntoIterator<Item = impl Into<OscType>>) -> OscPacket {
    OscPacket::Message(OscMessage {
        addr: address.into(),
        args: args.into_iter().map(Into::into).collect(),
    })
}

fn send(port: u16, bytes: &[u8]) {
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(bytes, ("127.0.0.1", port)).unwrap();
}

/// Where a source in front ends up after 10 ms.
fn front_source(plugin: &mut dyn Host) -> DVec3 {
    direction_of(&cut(&plugin.run(&plane_wave(3, DVec3::X, &[0.5; 512])), 480..512))
}

/// Sends a packet, as a tracker would again and again, until the source has moved.
fn track(plugin: &mut dyn Host, port: u16, packet: &OscPacket, due: DVec3) {
    let arrived = (0..500).any(|_| {
        send(port, &rosc::encoder::encode(packet).unwrap());
        std::thread::sleep(Duration::from_millis(10));
        angle_deg(front_source(plugin), due) < 0.02
    });
    assert!(arrived, "{packet:?} left the source at {}", front_source(plugin));
}

#[test]
fn it_undoes_a_head_pose_that_arrives_over_osc() {
    for format in FORMATS {
        let port = free_port();
        let mut plugin = format.start("Rotator", &[("OSC Port", &port.to_string())], RATE);
        let undone = rotation([30.0, 20.0, 10.0]).transpose() * DVec3::X;
        track(&mut *plugin, port, &message("/ypr", [30f32, 20.0, 10.0]), undone);
        let bundle =
            OscBundle { timetag: (0, 1).into(), content: vec![message("/ypr", [270, 0, 0])] };
        track(&mut *plugin, port, &OscPacket::Bundle(bundle), DVec3::Y);
        track(
            &mut *plugin,
            port,
            &message("/quaternion", [0.951549, 0.038135, 0.189308, 0.239298]),
            undone,
        );

        // The scene turns first, and the head is undone after that.
        plugin.set("Yaw", "90");
        track(&mut *plugin, port, &message("/ypr", [0, 0, 90]), DVec3::NEG_Z);
        plugin.set_offline(true);
        assert!(angle_deg(front_source(&mut *plugin), DVec3::Y) < 0.02);
    }
}

#[test]
fn a_port_chosen_while_playing_is_shared_survives_junk_and_is_released() {
    let (taken, mut plugins) =
        (UdpSocket::bind("127.0.0.1:0").unwrap(), [(); 2].map(|_| start("Rotator", &[])));
    let port = taken.local_addr().unwrap().port();
    for plugin in &mut plugins {
        plugin.set("OSC Port", &port.to_string());
        front_source(&mut **plugin);
    }
    drop(taken);
    for plugin in &mut plugins {
        track(&mut **plugin, port, &message("/ypr", [90, 0, 0]), DVec3::NEG_Y);
    }
    for junk in
        [message("/ypr", [f32::NAN; 3]), message("/quaternion", [0; 4]), message("/ypr", ["left"])]
    {
        send(port, &rosc::encoder::encode(&junk).unwrap());
    }
    send(port, b"#bundle\0 and nothing that a bundle should hold");
    std::thread::sleep(Duration::from_millis(50));
    assert!(angle_deg(front_source(&mut *plugins[0]), DVec3::NEG_Y) < 0.02);
    track(&mut *plugins[1], port, &message("/ypr", [0, 0, 0]), DVec3::X);
    drop(plugins);
    UdpSocket::bind(("127.0.0.1", port)).unwrap();
}
