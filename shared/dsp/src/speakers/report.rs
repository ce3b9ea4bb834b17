//! How well a decoder does, by Gerzon's energy vector.

use glam::Vec3;
use nalgebra::DMatrix;

use super::Layout;
use crate::harmonics;
use crate::order;
use crate::sphere::{angles_deg, direction, even_grid};

/// A rig that reaches this far down is judged on the whole sphere.
const SURROUNDS_BELOW_DEG: f32 = -25.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    /// The directions that were judged.
    pub region: &'static str,
    /// The loudest direction over the quietest.
    pub loudness_spread_db: f32,
    /// The energy vector's length, where 1 is a single speaker: the mean, and the least.
    pub re: [f32; 2],
    /// Its angle from the source: the mean, and the most.
    pub error_deg: [f32; 2],
}

impl Report {
    /// The level in dB and the energy vector of a source in each of some directions. `gains` has a
    /// row for each of the layout's speakers.
    pub fn at(layout: &Layout, gains: &DMatrix<f32>, aims: &[Vec3]) -> Vec<(f32, Vec3)> {
        let feeds = gains * harmonics::table(aims, order::reached_by(gains.ncols())).transpose();
        let speakers = layout.directions();
        let found = feeds.column_iter().map(|feeds| {
            let energy = feeds.norm_squared().max(1e-12);
            let vector: Vec3 =
                feeds.iter().zip(&speakers).map(|(feed, speaker)| speaker * (feed * feed)).sum();
            (10.0 * energy.log10(), vector / energy)
        });
        found.collect()
    }

    /// The same, summed up over what the rig covers.
    pub fn measure(layout: &Layout, gains: &DMatrix<f32>) -> Self {
        let (region, aims) = region(layout);
        let (mut levels_db, mut lengths, mut errors_deg) = (Vec::new(), Vec::new(), Vec::new());
        for ((level_db, vector), aim) in Self::at(layout, gains, &aims).into_iter().zip(&aims) {
            levels_db.push(level_db);
            lengths.push(vector.length());
            errors_deg.push(vector.cross(*aim).length().atan2(vector.dot(*aim)).to_degrees());
        }
        let mean = |values: &[f32]| values.iter().sum::<f32>() / values.len() as f32;
        let least = |values: &[f32]| values.iter().copied().fold(f32::MAX, f32::min);
        let most = |values: &[f32]| values.iter().copied().fold(f32::MIN, f32::max);
        Self {
            region,
            loudness_spread_db: most(&levels_db) - least(&levels_db),
            re: [mean(&lengths), least(&lengths)],
            error_deg: [mean(&errors_deg), most(&errors_deg)],
        }
    }
}

fn region(layout: &Layout) -> (&'static str, Vec<Vec3>) {
    let lowest_deg =
        layout.speakers.iter().map(|speaker| speaker.elevation_deg).fold(90.0, f32::min);
    let (name, mut aims): (_, Vec<_>) = if layout.is_flat() {
        ("the horizon", (0..360).map(|azimuth| direction(azimuth as f32, 0.0)).collect())
    } else if lowest_deg < SURROUNDS_BELOW_DEG {
        ("the whole sphere", even_grid(2000))
    } else {
        ("the upper half", even_grid(4000).into_iter().filter(|aim| aim.z >= 0.0).collect())
    };
    if layout.widest_gap_deg() < 180.0 {
        return (name, aims);
    }
    // Speakers on one side are judged only between the outermost.
    let middle_deg = angles_deg(layout.directions().into_iter().sum()).0;
    let offset_deg = |azimuth_deg: f32| crate::sphere::wrapped_deg(azimuth_deg - middle_deg);
    let offsets = layout.speakers.iter().map(|speaker| offset_deg(speaker.azimuth_deg));
    let (right, left) =
        offsets.fold((-3.0, 3.0), |(right, left), offset| (offset.min(right), offset.max(left)));
    aims.retain(|aim| (right..=left).contains(&offset_deg(angles_deg(*aim).0)));
    ("the sector that the speakers span", aims)
}
