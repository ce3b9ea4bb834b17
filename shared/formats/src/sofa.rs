//! Reads head-related impulse responses from SOFA (AES69) files.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use hdf5_reader::Hdf5File;
use periphon_dsp::binaural::{HEAD_RATE_HZ, Head};
use periphon_dsp::sphere::direction;

/// Reads a set at 48 kHz with spherical positions and its delays in the responses.
pub fn read_head(path: &Path) -> Result<Head> {
    let file = Hdf5File::open(path).context("it is not a SOFA file")?;
    let variable = |name: &str| -> Result<(Vec<u64>, Vec<f32>)> {
        let dataset = file.dataset(name).with_context(|| format!("it has no {name}"))?;
        let values = dataset.read_array::<f64>()?.iter().map(|&value| value as f32).collect();
        Ok((dataset.shape().to_vec(), values))
    };
    let (shape, samples) = variable("Data.IR")?;
    let [count, 2, taps @ (1..)] = shape[..] else { bail!("its responses are not for two ears") };
    let positions = variable("SourcePosition")?.1;
    ensure!(positions.len() as u64 == 3 * count, "it does not have a position for each response");
    ensure!(variable("Data.SamplingRate")?.1 == [HEAD_RATE_HZ], "its sample rate is not 48 kHz");
    let ears =
        |pair: &[f32]| [0, 1].map(|ear| pair[ear * taps as usize..][..taps as usize].to_vec());
    Ok(Head {
        directions: positions
            .chunks(3)
            .map(|position| direction(position[0], position[1]))
            .collect(),
        responses: samples.chunks(2 * taps as usize).map(ears).collect(),
    })
}
