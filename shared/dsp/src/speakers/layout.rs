//! Where speakers stand, and the standard arrangements.

use glam::Vec3;

use crate::sphere::direction;

#[derive(Clone, Debug, PartialEq)]
pub struct Speaker {
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    /// Counted from 0.
    pub channel: usize,
}

impl Speaker {
    pub fn direction(&self) -> Vec3 {
        direction(self.azimuth_deg, self.elevation_deg)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub speakers: Vec<Speaker>,
    /// Channels, counted from 0.
    pub subwoofers: Vec<usize>,
}

impl Layout {
    /// The width of a bus that carries every speaker.
    pub fn channels(&self) -> usize {
        let speakers = self.speakers.iter().map(|speaker| speaker.channel);
        speakers.chain(self.subwoofers.iter().copied()).max().map_or(0, |last| last + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Stereo,
    Quad,
    Surround5_1,
    Surround7_1,
    Surround7_1_4,
    Octagon,
    Cube,
}

/// A channel's azimuth and elevation in degrees, or `None` for low-frequency effects.
type Place = Option<(f32, f32)>;

const fn at(azimuth_deg: i32, elevation_deg: i32) -> Place {
    Some((azimuth_deg as f32, elevation_deg as f32))
}

/// The elevation of a cube's corner, atan(1/√2).
const CORNER_DEG: f32 = 35.264_39;

impl Standard {
    /// The channels in the order of WAV, FLAC, VST3 and CLAP, which put rear before side speakers.
    /// Surround angles are those of ITU-R BS.2051.
    #[rustfmt::skip]
    pub fn places(self) -> &'static [Place] {
        const SURROUND: &[Place] = &[
            at(30, 0), at(-30, 0), at(0, 0), None, at(135, 0), at(-135, 0), at(90, 0), at(-90, 0),
            at(45, 45), at(-45, 45), at(135, 45), at(-135, 45),
        ];
        match self {
            Self::Stereo => &SURROUND[..2],
            Self::Quad => const { &[at(45, 0), at(-45, 0), at(135, 0), at(-135, 0)] },
            Self::Surround5_1 => const { &[at(30, 0), at(-30, 0), at(0, 0), None, at(110, 0), at(-110, 0)] },
            Self::Surround7_1 => &SURROUND[..8],
            Self::Surround7_1_4 => SURROUND,
            Self::Octagon => const { &[
                at(0, 0), at(45, 0), at(90, 0), at(135, 0), at(180, 0), at(-135, 0), at(-90, 0), at(-45, 0),
            ] },
            Self::Cube => &[
                Some((45.0, -CORNER_DEG)), Some((-45.0, -CORNER_DEG)),
                Some((135.0, -CORNER_DEG)), Some((-135.0, -CORNER_DEG)),
                Some((45.0, CORNER_DEG)), Some((-45.0, CORNER_DEG)),
                Some((135.0, CORNER_DEG)), Some((-135.0, CORNER_DEG)),
            ],
        }
    }

    /// Allocates.
    pub fn layout(self) -> Layout {
        let mut layout = Layout { speakers: Vec::new(), subwoofers: Vec::new() };
        for (channel, place) in self.places().iter().enumerate() {
            match *place {
                Some((azimuth_deg, elevation_deg)) => {
                    layout.speakers.push(Speaker { azimuth_deg, elevation_deg, channel });
                }
                None => layout.subwoofers.push(channel),
            }
        }
        layout
    }
}
