//! FLAC, decoded by Symphonia.

use std::fs::File;
use std::io::Seek;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

use super::{Content, Info, Source};

struct Flac {
    packets: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    info: Info,
    frames_read: u64,
}

pub(super) fn open(mut file: File) -> Result<(Info, Box<dyn Source>)> {
    file.rewind()?;
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let packets = symphonia::default::get_probe()
        .probe(&Default::default(), stream, Default::default(), Default::default())
        .ok()
        .context("it is not a WAV, FLAC or CAF file, or its header is damaged")?;
    let describe = || {
        let track = packets.default_track(TrackType::Audio)?;
        let params = track.codec_params.as_ref()?.audio()?;
        let info = Info {
            format: "FLAC",
            channels: params.channels.as_ref()?.count(),
            sample_rate_hz: params.sample_rate?,
            frames: track.num_frames,
            content: Content::Unmarked,
        };
        Some((
            info,
            symphonia::default::get_codecs()
                .make_audio_decoder(params, &Default::default())
                .ok()?,
        ))
    };
    let (info, decoder) = describe().context("its FLAC header is damaged")?;
    Ok((info, Box::new(Flac { packets, decoder, info, frames_read: 0 })))
}

impl Source for Flac {
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<()> {
        let read = self.frames_read;
        let damaged = |error| anyhow!("it is damaged or cut short after {read} frames ({error})");
        samples.clear();
        let Some(packet) = self.packets.next_packet().map_err(damaged)? else {
            // The decoder skips frames that fail their checksum, so only the count shows them.
            let stated = self.info.frames.unwrap_or(read);
            ensure!(
                read >= stated,
                "it is damaged or cut short: {read} of its {stated} frames can be read"
            );
            return Ok(());
        };
        let audio = self.decoder.decode(&packet).map_err(damaged)?;
        samples.resize(audio.samples_interleaved(), 0.0);
        audio.copy_to_slice_interleaved(&mut samples[..]);
        self.frames_read += (samples.len() / self.info.channels) as u64;
        Ok(())
    }
}
