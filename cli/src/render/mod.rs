//! `periphon render`: streams files through a chain.

mod chain;
mod flags;
pub mod stage;
mod track;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use periphon_dsp::speakers::LayoutChoice;
use periphon_encoder::Encoder;
use periphon_formats::audio::{Reader, Spec, Writer};
use periphon_formats::output::is_same_file;
use periphon_host::Patch;
use periphon_host::preset::Table;

use chain::Chain;
pub use flags::{EXAMPLES, Flags, choose_layout};
use stage::STEP_FRAMES;
pub use track::is_field;

use crate::recipe::CONVERTER;

const MAX_TAIL_S: f64 = 3600.0;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn run(flags: &Flags) -> Result<()> {
    let recipe = flags.recipe()?;
    let mut bus = Table::default();
    bus.set("order", flags.order.as_deref().unwrap_or("Auto"), "--order");
    let order = Patch::<Encoder>::new(&bus)?.settings().order;
    let files = open(flags)?;
    let rate_hz = files[0].1.info().sample_rate_hz;
    let input_frames =
        files.iter().filter_map(|(_, reader)| reader.info().frames).max().unwrap_or(0);

    let mut chain = Chain::new(files, &recipe, order, flags.field_format())?;
    let fields = chain.tracks.iter().filter(|track| track.is_field).count();
    ensure!(
        fields < chain.tracks.len() || !flags.places_a_source(),
        "{}: it is a field, which has no position; turn it with --yaw, or if it is a bed, say which with --input",
        flags.inputs[0].display()
    );
    let converts_input = recipe
        .table(CONVERTER, 0)
        .is_some_and(|table| table.0.keys().any(|key| !key.starts_with("to")));
    ensure!(
        fields > 0 || !converts_input,
        "no input is a field or has 4 channels, so there is nothing to convert from"
    );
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
    let layout = if let Some(LayoutChoice::Standard(standard)) = chain.layout {
        Some(standard)
    } else {
        None
    };
    let mut writer =
        Writer::create(&flags.output, Spec { channels, sample_rate_hz: rate_hz, layout })
            .context(name.clone())?;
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
        chain.notes.iter().for_each(|note| eprintln!("note: {note}"));
        let (length_s, peak_db) = (frames as f64 / f64::from(rate_hz), 20.0 * peak.log10());
        let warning = if peak > 1.0 { " (it will clip when played; lower --gain)" } else { "" };
        eprintln!(
            "{name}: {channels} channels, {rate_hz} Hz, {length_s:.2} s, peak {peak_db:.1} dBFS{warning}"
        );
    }
    Ok(())
}

/// The inputs, all at the output's sample rate.
fn open(flags: &Flags) -> Result<Vec<(PathBuf, Reader)>> {
    let open = |path: &Path| {
        ensure!(
            !is_same_file(path, &flags.output),
            "it is both an input and the output; choose another name for the output"
        );
        Reader::open(path)
    };
    let readers =
        flags.inputs.iter().map(|path| open(path).with_context(|| path.display().to_string()));
    let readers = readers.collect::<Result<Vec<_>>>()?;
    let highest_hz = readers.iter().map(|reader| reader.info().sample_rate_hz).max();
    let rate_hz = flags.rate.or(highest_hz).context("there is no input")?;
    flags
        .inputs
        .iter()
        .cloned()
        .zip(readers)
        .map(|(path, reader)| Ok((path, reader.resampled(rate_hz)?)))
        .collect()
}
