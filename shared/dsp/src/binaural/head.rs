//! A set of head-related impulse responses.

use glam::Vec3;

/// The sample rate of every [`Head`].
pub const HEAD_RATE_HZ: f32 = 48000.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    /// Unit vectors towards the sources.
    pub directions: Vec<Vec3>,
    /// The left and the right ear's response for each direction, all of one length.
    pub responses: Vec<[Vec<f32>; 2]>,
}

impl Head {
    /// The index of the measurement nearest to a unit vector.
    pub fn nearest(&self, direction: Vec3) -> usize {
        let mut best = (0, f32::MIN);
        for (index, measured) in self.directions.iter().enumerate() {
            if measured.dot(direction) > best.1 {
                best = (index, measured.dot(direction));
            }
        }
        best.0
    }
}
