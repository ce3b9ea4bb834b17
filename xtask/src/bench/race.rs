//! Our plugins and IEM's, taking turns on the same noise with one parameter moving.

use anyhow::Result;
use periphon_tests::{Built, IemPlugin, Looped};

use super::timing::{Player, RATE_HZ, elapsed_us, quantile, sway, workers_us};

const TURNS: usize = 9;
const TURN_BLOCKS: usize = 150;
/// Longer than Reverb's tail.
const SETTLING_S: f64 = 4.0;

struct Case {
    title: &'static str,
    /// `None` for the whole field.
    fed: Option<usize>,
    /// Each with its name, its settings and its moving parameter. IEM's first setting is its order.
    ours: (&'static str, &'static [(&'static str, &'static str)], Option<&'static str>),
    theirs: (&'static str, &'static [(&'static str, f32)], Option<&'static str>),
}

#[rustfmt::skip]
const CASES: [Case; 6] = [
    Case { title: "Encoder, stereo", fed: Some(2),
        ours: ("Encoder", &[("Input", "Stereo")], Some("Azimuth")),
        theirs: ("StereoEncoder", &[("Ambisonics Order", 0.0)], Some("Azimuth Angle")) },
    Case { title: "Encoder, 230 reflections", fed: Some(1),
        ours: ("Encoder", &[("Room", "Box"), ("Reflection Order", "5")], Some("Azimuth")),
        theirs: ("RoomEncoder", &[("Output Ambisonics Order", 0.0), ("number of reflections", 230.0 / 236.0)], Some("source position x")) },
    Case { title: "Reverb", fed: None,
        ours: ("Reverb", &[], None),
        theirs: ("FdnReverb", &[("Fdn Size (internal)", 0.0)], None) },
    Case { title: "Reverb, decay by band", fed: None,
        ours: ("Reverb", &[("High Multiplier", "0.5")], None),
        theirs: ("FdnReverb", &[("Fdn Size (internal)", 0.0)], None) },
    Case { title: "Rotator", fed: None,
        ours: ("Rotator", &[("Pitch", "36"), ("Roll", "18")], Some("Yaw")),
        theirs: ("SceneRotator", &[("Ambisonics Order", 0.0), ("Pitch Angle", 0.6), ("Roll Angle", 0.55)], Some("Yaw Angle")) },
    Case { title: "Binaural", fed: None,
        ours: ("Binaural", &[], None),
        theirs: ("BinauralDecoder", &[("Input Ambisonic Order", 0.0)], None) },
];

/// Gives a function that plays a turn and gives its times.
fn peer(
    case: &Case,
    order: usize,
    fed: usize,
    frames: usize,
) -> Option<impl FnMut() -> Vec<f64> + use<>> {
    let ((name, settings, moving), is_reverb) = (case.theirs, case.theirs.0 == "FdnReverb");
    let mut settings = IemPlugin::path(name).exists().then(|| settings.to_vec())?;
    // Its network has 32 or 64 lines; ours always has 64.
    settings[0].1 =
        if is_reverb { [0.5, 1.0][usize::from(order > 4)] } else { (order + 1) as f32 / 8.0 };
    let mut plugin = IemPlugin::load_for_blocks(name, &settings, frames);
    let (moving, mut buffers) =
        (moving.map(|name| plugin.index_of(name)), Looped::new(plugin.widths(), frames));
    buffers.feed(fed, 0.3);
    let mut step_us = move |block| {
        let (call, value) = (buffers.call(), sway(block) as f32);
        // Ours gets the change as an event within its call, so here it counts too.
        elapsed_us(|| {
            moving.inspect(|&index| plugin.set(index, value));
            plugin.call(call)
        })
    };
    // Some build their filters on another thread, once they have played.
    for block in 0..30 {
        step_us(block);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    Some(move || (0..TURN_BLOCKS).map(&mut step_us).collect())
}

pub fn run(built: &Built) -> Result<()> {
    println!("\nMicroseconds a block. The ratio counts our workers' time too.");
    println!("{:25} order block   ours  99.9%    raw workers silent denormal     IEM  ratio", "");
    for case in &CASES {
        for (order, frames) in [(3, 64), (3, 256), (7, 64), (7, 256)] {
            let ((name, settings, moving), fed) =
                (case.ours, case.fed.unwrap_or((order + 1) * (order + 1)));
            let mut theirs = peer(case, order, fed, frames);
            let mut ours = Player::load(
                built,
                name,
                &[settings, &[("Order", &order.to_string())]].concat(),
                fed,
                frames,
            );
            ours.moving = moving;
            ours.times_us(TURN_BLOCKS);
            let (before_us, mut times_us) = (workers_us(), [Vec::new(), Vec::new()]);
            for _ in 0..TURNS {
                times_us[0].extend(ours.times_us(TURN_BLOCKS));
                times_us[1].extend(theirs.as_mut().map_or(vec![f64::NAN], |turn| turn()));
            }
            let workers_us = (workers_us() - before_us) / (TURNS * TURN_BLOCKS) as f64;
            let [median_us, peer_us] = times_us.map(|times_us| quantile(&times_us, 0.5));
            let [tail_us, raw_us] = [ours.own_times_us(3000), ours.times_us(9000)]
                .map(|times_us| quantile(&times_us, 0.999));
            ours.moving = None;
            let [silent_us, denormal_us] = [0.0, 1e-39].map(|level| {
                ours.buffers.feed(fed, level);
                ours.times_us((SETTLING_S * RATE_HZ) as usize / frames);
                quantile(&ours.times_us(TURN_BLOCKS), 0.5)
            });
            println!(
                "{:25} {order:5} {frames:5} {median_us:6.1} {tail_us:6.1} {raw_us:6.1} {workers_us:7.1} {silent_us:6.1} {denormal_us:8.1} {peer_us:7.1} {:6.1}",
                case.title,
                peer_us / (median_us + workers_us)
            );
        }
    }
    Ok(())
}
