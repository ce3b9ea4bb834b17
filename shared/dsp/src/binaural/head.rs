//! A set of head-related impulse responses, in the one form that the engines take.

use glam::Vec3;

use super::spectrum::Transform;
use crate::sphere::even_grid;

/// The sample rate of every [`Head`].
pub const HEAD_RATE_HZ: f32 = 48000.0;
pub const MAX_HEAD_TAPS: usize = 256;

/// The left and the right ear's response.
pub type Pair = [Vec<f32>; 2];

#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    /// Unit vectors towards the sources.
    pub directions: Vec<Vec3>,
    /// One for each direction, all of one length.
    pub responses: Vec<Pair>,
}

impl Head {
    pub fn taps(&self) -> usize {
        self.responses.first().map_or(0, |[left, _]| left.len())
    }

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

    /// How far a direction can be from any measurement.
    pub fn widest_gap_deg(&self) -> f32 {
        let gap_deg =
            |aim: Vec3| aim.angle_between(self.directions[self.nearest(aim)]).to_degrees();
        even_grid(1024).into_iter().map(gap_deg).fold(0.0, f32::max)
    }

    /// The power in each bin, as a mean over both ears and the whole sphere.
    pub(super) fn diffuse_powers(&self, transform: &mut Transform) -> Vec<f32> {
        const AIMS: usize = 256;
        let mut powers = vec![0.0; transform.bins()];
        for ear in even_grid(AIMS).into_iter().flat_map(|aim| &self.responses[self.nearest(aim)]) {
            let bins = transform.forward(ear);
            powers
                .iter_mut()
                .zip(bins)
                .for_each(|(power, bin)| *power += bin.norm_sqr() / (2 * AIMS) as f32);
        }
        powers
    }

    /// The power gain of a diffuse field of programme-like noise.
    pub fn loudness(&self) -> f32 {
        let mut transform = Transform::new(2 * MAX_HEAD_TAPS);
        super::spectrum::loudness(&self.diffuse_powers(&mut transform), HEAD_RATE_HZ)
    }
}
