//! What a tracker's numbers mean.

use std::f32::consts::PI;

use glam::{Quat, Vec4};
use periphon_dsp::sphere::orientation;

/// Which of the three numbers is the yaw, which the pitch and which the roll.
pub type AngleOrder = [u8; 3];

pub const ANGLE_ORDERS: [(&str, AngleOrder); 6] = [
    ("Yaw Pitch Roll", [0, 1, 2]),
    ("Yaw Roll Pitch", [0, 2, 1]),
    ("Pitch Yaw Roll", [1, 0, 2]),
    ("Pitch Roll Yaw", [2, 0, 1]),
    ("Roll Yaw Pitch", [1, 2, 0]),
    ("Roll Pitch Yaw", [2, 1, 0]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AngleUnit {
    Degrees,
    Radians,
    /// From 0 for -180° to 1 for 180°.
    Normalised,
}

pub const ANGLE_UNITS: [(&str, AngleUnit); 3] = [
    ("Degrees", AngleUnit::Degrees),
    ("Radians", AngleUnit::Radians),
    ("0 to 1", AngleUnit::Normalised),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numbers {
    Angles([f32; 3]),
    Quaternion([f32; 4]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub numbers: Numbers,
    /// What numbers at this address usually mean.
    pub usual: Convention,
}

/// The head's pose is `axes · Q · mount⁻¹`, where the other fields say how the numbers give Q.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Convention {
    pub order: AngleOrder,
    pub unit: AngleUnit,
    pub has_w_last: bool,
    /// Negates yaw, pitch and roll; or a quaternion's z, y and x.
    pub flips: [bool; 3],
    /// The numbers say how the scene is to turn, which is the inverse.
    pub is_scene: bool,
    /// The yaw, pitch and roll of the sender's axes in the room.
    pub axes_deg: [f32; 3],
    /// The same for the sensor on the head.
    pub mount_deg: [f32; 3],
}

impl Default for Convention {
    fn default() -> Self {
        Self::HEAD
    }
}

impl Convention {
    pub const HEAD: Self = Self {
        order: [0, 1, 2],
        unit: AngleUnit::Degrees,
        has_w_last: false,
        flips: [false; 3],
        is_scene: false,
        axes_deg: [0.0; 3],
        mount_deg: [0.0; 3],
    };

    /// Q: the sensor's orientation in the sender's own axes. `None` for a quaternion of no length.
    pub(super) fn sensor(&self, numbers: Numbers) -> Option<Quat> {
        let [z, y, x] = self.flips.map(|flip| if flip { -1.0 } else { 1.0 });
        let turn = match numbers {
            Numbers::Angles(angles) => {
                let [yaw, pitch, roll] = self.order.map(|index| {
                    let angle = angles[usize::from(index)];
                    match self.unit {
                        AngleUnit::Degrees => angle % 360.0,
                        AngleUnit::Radians => (angle % (2.0 * PI)).to_degrees(),
                        AngleUnit::Normalised => angle.fract() * 360.0 - 180.0,
                    }
                });
                orientation(z * yaw, y * pitch, x * roll)
            }
            Numbers::Quaternion(mut parts) => {
                parts.rotate_left(usize::from(!self.has_w_last));
                let parts = Vec4::from(parts) * Vec4::new(x, y, z, 1.0);
                // The square of a tiny length has too few digits left to normalise by.
                Quat::from_vec4(parts.try_normalize().filter(|unit| unit.is_normalized())?)
            }
        };
        Some(if self.is_scene { turn.conjugate() } else { turn })
    }

    pub fn pose(&self, numbers: Numbers) -> Option<Quat> {
        let [axes, mount] =
            [self.axes_deg, self.mount_deg].map(|[yaw, pitch, roll]| orientation(yaw, pitch, roll));
        Some(axes * self.sensor(numbers)? * mount.conjugate())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quaternion_of_any_length_gives_a_rotation_or_nothing() {
        for exponent in -45..39 {
            let pose = Convention::HEAD.pose(Numbers::Quaternion([2.57 * 10f32.powi(exponent); 4]));
            assert!(pose.is_some() || exponent.abs() > 15);
            assert!(
                pose.is_none_or(|pose| pose.abs_diff_eq(Quat::from_array([0.5; 4]), 1e-3)),
                "{exponent}"
            );
        }
    }
}
