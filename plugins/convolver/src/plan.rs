//! What is made of a file's channels: their wiring, their convention and their trim.

use std::f32::consts::FRAC_PI_2;

use glam::Vec3;
use periphon_acoustics::scene::Trouble;
use periphon_dsp::block::MAX_CHANNELS;
use periphon_dsp::convert::{Convention, Scaling, Sequence};
use periphon_dsp::convolution::Wiring;
use periphon_dsp::order::{self, Order};
use periphon_formats::audio::Content;
use periphon_formats::response::{MAX_RESPONSE_S, RoomResponse, Spot};

const FADE_IN_S: f32 = 0.001;
/// Of what is left after the trim.
const FADE_OUT_SHARE: f32 = 0.1;
/// For the choice of a measurement, facing away by a radian counts as so far.
const METRES_PER_RAD: f32 = 0.1;
/// Another measurement must be this much nearer, so that a listener between two does not flutter.
const HYSTERESIS: f32 = 0.97;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routing {
    Auto,
    /// The first input goes to all channels.
    Mono,
    /// The mean of the first two inputs does.
    Stereo,
    Parallel,
    /// The channels are each input's outputs in turn.
    Matrix,
    /// Each channel is an output, with the inputs' responses one after another.
    EndToEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Auto,
    AmbiX,
    N3d,
    FuMa,
    Plain,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plan {
    pub order: Order,
    pub routing: Routing,
    /// 0 for as many as there are outputs.
    pub matrix_inputs: u16,
    pub format: Format,
    /// From 1; 0 is the first too.
    pub source: u16,
    pub start_ms: f32,
    pub end_s: f32,
    pub normalises: bool,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            order: Order::Auto,
            routing: Routing::Auto,
            matrix_inputs: 0,
            format: Format::Auto,
            source: 0,
            start_ms: 0.0,
            end_s: MAX_RESPONSE_S,
            normalises: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub wiring: Wiring,
    /// If the output is a field: the file's own convention.
    pub convention: Option<Convention>,
    /// Of each response, before the trim.
    pub frames: usize,
    /// The channels from one input's responses to the next's.
    stride: usize,
    /// Whether the inputs are a field too.
    takes_field: bool,
}

impl Shape {
    /// The outputs that fit on a bus.
    pub fn outputs_on(&self, width: usize) -> usize {
        let width =
            if self.convention.is_some() { order::channels(order::of_bus(width)) } else { width };
        self.wiring.outputs().min(width)
    }
}

impl Plan {
    pub fn shape(&self, response: &RoomResponse) -> Result<Shape, Trouble> {
        let (channels, mut frames) = (response.channels(), response.frames());
        let stated = Some(usize::from(self.matrix_inputs)).filter(|&inputs| inputs > 0);
        let may_be_field = |width: usize| match self.format {
            Format::Plain => false,
            Format::Auto if response.content == Content::Unmarked => order::is_field_width(width),
            _ => width >= 4,
        };
        let inputs = match (self.routing, response.emitters) {
            _ if response.lost.is_some() => return Err(Trouble::ResponseLost),
            (Routing::Auto, Some(emitters)) => Some(emitters),
            (Routing::Auto, None) => may_be_field(channels).then_some(1),
            (Routing::Mono | Routing::Stereo, _) => Some(1),
            (Routing::Parallel, _) => None,
            (Routing::Matrix, emitters) => stated.or(emitters).or(Some(channels.isqrt())),
            (Routing::EndToEnd, _) => stated.or(Some(channels)),
        };
        let Some(mut inputs) = inputs else {
            let wiring = if channels == 1 {
                Wiring::Shared(MAX_CHANNELS)
            } else {
                Wiring::Parallel(channels.min(MAX_CHANNELS))
            };
            return Ok(Shape { wiring, convention: None, frames, stride: 0, takes_field: false });
        };
        let is_end_to_end = self.routing == Routing::EndToEnd;
        if inputs > MAX_CHANNELS
            || !(if is_end_to_end { frames } else { channels }).is_multiple_of(inputs)
        {
            return Err(Trouble::MatrixMisfit);
        }
        let stride = if is_end_to_end { 0 } else { channels / inputs };
        let mut outputs = if is_end_to_end { channels } else { stride }.min(MAX_CHANNELS);
        frames /= if is_end_to_end { inputs } else { 1 };
        let convention = may_be_field(outputs).then(|| self.convention(response.content));
        let takes_field = convention.is_some() && inputs == outputs;
        if let Some(convention) = convention {
            outputs = order::channels(self.order.limit(outputs).min(convention.highest_order()));
            inputs = if takes_field { outputs } else { inputs };
        }
        Ok(Shape {
            wiring: Wiring::Matrix { inputs, outputs },
            convention,
            frames,
            stride,
            takes_field,
        })
    }

    fn convention(&self, content: Content) -> Convention {
        let (scaling, sequence) = match (self.format, content) {
            (Format::FuMa, _) | (Format::Auto, Content::FuMa) => (Scaling::FuMa, Sequence::FuMa),
            (Format::N3d, _) => (Scaling::N3d, Sequence::Acn),
            _ => (Scaling::Sn3d, Sequence::Acn),
        };
        Convention { scaling, sequence, condon_shortley: false }
    }

    /// The measurements of the chosen source, or of the last if there are fewer.
    pub fn spots<'a>(
        &self,
        response: &'a RoomResponse,
    ) -> impl Iterator<Item = &'a Spot> + use<'a> {
        let source = usize::from(self.source).min(response.sources()).saturating_sub(1);
        response.spots.iter().filter(move |spot| spot.source == source)
    }

    /// A measurement's responses in the wiring's order and in AmbiX, each with its factor.
    pub fn routes<'a>(shape: &Shape, spot: &'a Spot) -> Vec<(&'a [f32], f32)> {
        let Wiring::Matrix { inputs, outputs } = shape.wiring else {
            return spot.channels.iter().take(MAX_CHANNELS).map(|taps| (&taps[..], 1.0)).collect();
        };
        let place = |channel| {
            shape.convention.map_or((channel, 1.0), |convention| convention.place(channel))
        };
        let route = |route: usize| {
            let (output, output_factor) = place(route / inputs);
            let (input, input_factor) =
                if shape.takes_field { place(route % inputs) } else { (route % inputs, 1.0) };
            let start = if shape.stride == 0 { input * shape.frames } else { 0 };
            (
                &spot.channels[input * shape.stride + output][start..][..shape.frames],
                input_factor / output_factor,
            )
        };
        (0..inputs * outputs).map(route).collect()
    }

    /// It leaves at least one tap, which is 0 if nothing is left.
    pub fn trim(&self, (taps, factor): (&[f32], f32), sample_rate_hz: f32) -> Vec<f32> {
        let frame = |time_s: f32| ((time_s * sample_rate_hz).round() as usize).min(taps.len());
        let (start, end) = (frame(self.start_ms / 1000.0), frame(self.end_s));
        let mut kept: Vec<_> = taps[start.min(end)..end].iter().map(|tap| tap * factor).collect();
        let fade = |taps: &mut dyn Iterator<Item = &mut f32>, frames: f32| {
            let gain = |frame: usize| (FRAC_PI_2 * (frame as f32 + 0.5) / frames).sin().powi(2);
            taps.take(frames as usize).enumerate().for_each(|(frame, tap)| *tap *= gain(frame));
        };
        let (fade_in, fade_out) =
            ((FADE_IN_S * sample_rate_hz).min(start as f32), FADE_OUT_SHARE * kept.len() as f32);
        fade(&mut kept.iter_mut(), fade_in);
        fade(&mut kept.iter_mut().rev(), if end < taps.len() { fade_out } else { 0.0 });
        kept.resize(kept.len().max(1), 0.0);
        kept
    }
}

/// The measurement for a listener; each has a place and a way that it faces, which only matters
/// with two ears. The one that is being `heard` is favoured.
pub fn nearest(
    measured: impl Iterator<Item = [Vec3; 2]>,
    listener: [Vec3; 2],
    shape: &Shape,
    heard: Option<usize>,
) -> usize {
    let metres_per_rad = if shape.wiring.outputs() == 2 { METRES_PER_RAD } else { 0.0 };
    let remoteness_m = measured.enumerate().map(|(index, [place_m, view])| {
        let favour = if heard == Some(index) { HYSTERESIS } else { 1.0 };
        (
            index,
            favour * (place_m.distance(listener[0]) + metres_per_rad * view.distance(listener[1])),
        )
    });
    remoteness_m.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0)
}
