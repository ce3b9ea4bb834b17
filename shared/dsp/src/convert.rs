//! Other Ambisonic conventions, and tetrahedral microphones.

use std::f64::consts::TAU;

use glam::Vec3;

use crate::filter::Biquad;
use crate::harmonics::index_in_order;
use crate::order::{self, MAX_ORDER};

pub const MAX_FUMA_ORDER: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scaling {
    #[default]
    Sn3d,
    N3d,
    FuMa,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sequence {
    #[default]
    Acn,
    Sid,
    FuMa,
}

/// The default is AmbiX.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Convention {
    pub scaling: Scaling,
    pub sequence: Sequence,
    pub condon_shortley: bool,
}

impl Convention {
    pub fn highest_order(self) -> usize {
        if self.scaling == Scaling::FuMa || self.sequence == Sequence::FuMa {
            MAX_FUMA_ORDER
        } else {
            MAX_ORDER
        }
    }

    /// Where an AmbiX channel goes in this convention, and the factor that it takes on there.
    pub fn place(self, acn: usize) -> (usize, f32) {
        let (n, m) = (order::of_channel(acn), index_in_order(acn));
        let (rank, is_sine) = (m.unsigned_abs(), usize::from(m < 0));
        let index = match self.sequence {
            Sequence::Acn => acn - n * n,
            // Both put each cosine before its sine. FuMa starts from the middle, except in X, Y, Z.
            Sequence::FuMa if n > 1 => (2 * rank + is_sine).saturating_sub(1),
            Sequence::Sid | Sequence::FuMa => 2 * (n - rank) + is_sine,
        };
        let squared: f32 = match (self.scaling, n, rank) {
            (Scaling::N3d, ..) => (2 * n + 1) as f32,
            (Scaling::FuMa, 0, _) => 0.5,
            (Scaling::FuMa, 2, 1..) => 4.0 / 3.0,
            (Scaling::FuMa, 3, 1) => 45.0 / 32.0,
            (Scaling::FuMa, 3, 2) => 9.0 / 5.0,
            (Scaling::FuMa, 3, 3) => 8.0 / 5.0,
            _ => 1.0,
        };
        (
            n * n + index,
            if self.condon_shortley && rank % 2 == 1 { -squared.sqrt() } else { squared.sqrt() },
        )
    }
}

/// How a tetrahedral microphone is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mounting {
    Upright,
    /// Hanging, with its front still to the front.
    Inverted,
    /// Tipped forwards, so that its top points to the front and its front to the floor.
    EndFire,
}

impl Mounting {
    /// What a cardioid capsule adds to W, Y, Z and X. They come in the order front-left-up,
    /// front-right-down, back-left-down, back-right-up.
    pub fn capsule_gains(self, capsule: usize) -> [f32; 4] {
        let [x, y, z] =
            [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]][capsule];
        let aim = match self {
            Self::Upright => Vec3::new(x, y, z),
            Self::Inverted => Vec3::new(x, -y, -z),
            Self::EndFire => Vec3::new(z, y, -x),
        };
        let first_order = aim * 3f32.sqrt() / 2.0;
        [0.5, first_order.y, first_order.z, first_order.x]
    }
}

/// The filters for W and for X, Y and Z that make up for capsules being apart.
///
/// They are least-squares fits, for ideal cardioids and s = ikr, to a flat diffuse-field response
/// up to kr = 6 and to equal phase up to kr = 2.
pub fn spacing_filters(radius_m: f32, sample_rate_hz: f32) -> [Biquad; 2] {
    // The bilinear transform is made exact here, where the filters change most.
    const MATCHED_KR: f64 = 2.0;
    let hertz = MATCHED_KR * f64::from(crate::SPEED_OF_SOUND_M_S / radius_m) / TAU;
    let cycles_per_frame = (hertz / f64::from(sample_rate_hz)).min(0.3);
    let kr = MATCHED_KR * cycles_per_frame * f64::from(sample_rate_hz) / hertz;
    let factors = |first: f64, second: f64| [1.0, first * kr, second * kr * kr];
    [[0.579, 0.177, 0.309, 0.128], [0.563, 0.117, 0.998, 0.165]].map(|[b1, b2, a1, a2]| {
        Biquad::analogue(factors(b1, b2), factors(a1, a2), cycles_per_frame)
    })
}
