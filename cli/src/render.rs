//! `periphon render`: streams files through a chain.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use periphon_encoder::Encoder;
use periphon_formats::audio::{Reader, Writer};

use crate::chain::{Chain, STEP_FRAMES};
use crate::flags::Render;
use crate::preset::Table;

const MAX_TAIL_S: f64 = 3600.0;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn run(flags: &Render) -> Result<()> {
    let preset = flags.preset()?;
    let mut bus = Table::default();
    bus.set("order", flags.order.as_deref().unwrap_or("Auto"), "--order");
    let order = bus.settings::<Encoder>()?.order;

    let open = |path: &Path| {
        let is_output = path
            .canonicalize()
            .is_ok_and(|path| flags.output.canonicalize().is_ok_and(|out| out == path));
        ensure!(
            !is_output,
            "it is both an input and the output; choose another name for the output"
        );
        Reader::open(path)
    };
    let readers =
        flags.inputs.iter().map(|path| open(path).with_context(|| path.display().to_string()));
    let readers = readers.collect::<Result<Vec<_>>>()?;
    let highest_hz = readers.iter().map(|reader| reader.info().sample_rate_hz).max();
    let rate_hz = flags.rate.or(highest_hz).context("there is no input")?;
    let readers =
        readers.into_iter().map(|reader| reader.resampled(rate_hz)).collect::<Result<Vec<_>>>()?;
    let input_frames = readers.iter().filter_map(|reader| reader.info().frames).max().unwrap_or(0);

    let mut chain =
        Chain::new(flags.inputs.iter().cloned().zip(readers).collect(), &preset, order)?;
    let tail_s = flags.tail.unwrap_or(chain.tail_s().into());
    ensure!(
        tail_s.is_finite() || flags.tail.is_some(),
        "the chain never falls silent; say how much to add with --tail"
    );
    ensure!((0.0..=MAX_TAIL_S).contains(&tail_s), "--tail takes 0 to {MAX_TAIL_S} s, not {tail_s}");
    let tail_frames = (tail_s * f64::from(rate_hz)).ceil() as u64;

    // Ending in order, not at once, lets the unfinished file be removed.
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))?;
    let (name, channels) = (flags.output.display().to_string(), chain.channels());
    let mut writer = Writer::create(&flags.output, channels, rate_hz).context(name.clone())?;
    let progress = if flags.quiet {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(input_frames + tail_frames)
    }
    .with_style(ProgressStyle::with_template("{wide_bar} {percent:>3}%  {eta} left")?)
    .with_finish(ProgressFinish::AndClear);
    let (mut frames, mut peak, mut tail_left) = (0, 0f32, tail_frames);
    loop {
        ensure!(!INTERRUPTED.load(Ordering::Relaxed), "interrupted; {name} was not written");
        let (signal, playing) = chain.step()?;
        let from_tail = tail_left.min((STEP_FRAMES - playing) as u64);
        let count = playing + from_tail as usize;
        writer.write(signal, count).with_context(|| name.clone())?;
        peak = signal
            .iter()
            .flat_map(|channel| &channel[..count])
            .fold(peak, |peak, sample| peak.max(sample.abs()));
        (frames, tail_left) = (frames + count as u64, tail_left - from_tail);
        progress.set_position(frames);
        if count < STEP_FRAMES {
            break;
        }
    }
    writer.finish().context(name.clone())?;
    drop(progress);

    if !flags.quiet {
        let (length_s, peak_db) = (frames as f64 / f64::from(rate_hz), 20.0 * peak.log10());
        let warning = if peak > 1.0 { " (it will clip when played; lower the gain)" } else { "" };
        eprintln!(
            "{name}: {channels} channels, {rate_hz} Hz, {length_s:.2} s, peak {peak_db:.1} dBFS{warning}"
        );
    }
    Ok(())
}
