//! Writes a layout and its decoder for IEM's SimpleDecoder and AllRADecoder.

use periphon_dsp::order;
use periphon_dsp::speakers::{DMatrix, IemWeighting, Layout, Vbap};
use periphon_dsp::sphere::angles_deg;
use serde_json::{Value, json};

use super::iem::WEIGHTS;

/// `gains` take AmbiX and include the weights. IEM applies those itself, so they are divided out.
pub fn to_iem_json(
    name: &str,
    layout: &Layout,
    gains: &DMatrix<f32>,
    weighting: IemWeighting,
) -> String {
    let top = order::reached_by(gains.ncols());
    let added = weighting.gains(top, top);
    // Going through text keeps an f32's short form.
    let short = |value: f32| value.to_string().parse::<f64>().unwrap_or_default();
    let gain = |(channel, gain): (usize, &f32)| {
        let n = order::of_channel(channel);
        short(gain / added[n] / ((2 * n + 1) as f32).sqrt())
    };
    let matrix: Vec<Vec<_>> =
        gains.row_iter().map(|row| row.iter().enumerate().map(gain).collect()).collect();
    let mut decoder = json!({
        "Name": name,
        "Description": format!("A decoder of order {top}, exported by Periphon."),
        "ExpectedInputNormalization": "n3d",
        "Weights": WEIGHTS.iter().find(|entry| entry.1 == weighting.0).map(|entry| entry.0),
        "WeightsAlreadyApplied": false,
        "Matrix": matrix,
        "Routing": layout.speakers.iter().map(|speaker| speaker.channel + 1).collect::<Vec<_>>(),
    });
    if let Some(subwoofer) = layout.subwoofers.first() {
        decoder["SubwooferChannel"] = (subwoofer.channel + 1).into();
    }

    let element = |(azimuth_deg, elevation_deg), radius, is_imaginary: bool, channel: usize| {
        json!({
            "Azimuth": short(azimuth_deg), "Elevation": short(elevation_deg), "Radius": short(radius),
            "IsImaginary": is_imaginary, "Channel": channel + 1, "Gain": 1.0,
        })
    };
    let real = layout.speakers.iter().map(|s| {
        element((s.azimuth_deg, s.elevation_deg), s.distance_m.unwrap_or(1.0), false, s.channel)
    });
    // AllRADecoder cannot close a rig's gaps by itself.
    let vbap = Vbap::design(&layout.directions());
    let imaginary = vbap
        .gaps()
        .iter()
        .zip(layout.channels()..)
        .map(|(&gap, channel)| element(angles_deg(gap), 1.0, true, channel));
    let speakers: Vec<Value> = real.chain(imaginary).collect();
    let root = json!({
        "Name": name,
        "Description": "Exported by Periphon.",
        "Decoder": decoder,
        "LoudspeakerLayout": {"Name": name, "Loudspeakers": speakers},
    });
    format!("{root:#}\n")
}
