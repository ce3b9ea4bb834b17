//! Changes the sample rate of a short filter, keeping its frequency response and its timing.

use std::f64::consts::PI;

/// The kernel's reach to either side, in samples of the lower rate.
const REACH: f64 = 24.0;

/// Resamples filters of one length by `ratio`, the new rate over the old.
///
/// A streaming resampler would add delay and keep the level of samples, not of the response.
pub fn resample(responses: &[[Vec<f32>; 2]], ratio: f64) -> Vec<[Vec<f32>; 2]> {
    if ratio == 1.0 {
        return responses.to_vec();
    }
    let taps = responses.first().map_or(0, |[left, _]| left.len());
    let bandwidth = ratio.min(1.0);
    let kernel = |distance: f64| {
        let x = distance * bandwidth;
        let sinc = if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        (sinc * (0.5 + 0.5 * (PI * x / REACH).cos()) * bandwidth / ratio) as f32
    };
    let weights: Vec<(usize, Vec<f32>)> = (0..(taps as f64 * ratio).ceil() as usize)
        .map(|tap| {
            let (centre, reach) = (tap as f64 / ratio, REACH / bandwidth);
            let sources = (centre - reach).ceil() as usize..taps.min((centre + reach) as usize + 1);
            (sources.start, sources.map(|source| kernel(source as f64 - centre)).collect())
        })
        .collect();
    let apply = |response: &Vec<f32>| {
        let tap = |(first, weights): &(usize, Vec<f32>)| {
            response[*first..]
                .iter()
                .zip(weights)
                .map(|(value, weight)| value * weight)
                .sum::<f32>()
        };
        weights.iter().map(tap).collect()
    };
    responses.iter().map(|ears| ears.each_ref().map(apply)).collect()
}
