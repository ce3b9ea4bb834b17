//! Vector-base amplitude panning over the whole sphere, for a rig that may cover only part of it.
//!
//! Imaginary speakers close the gaps, and pass what they get on to real ones.

use std::f32::consts::FRAC_PI_2;

use glam::{Mat3, Quat, Vec2, Vec3};

use super::hull;
use crate::block::MAX_CHANNELS;

/// An axis further than this from every speaker gets an imaginary one.
const AXIS_GAP_DEG: f32 = 58.0;
/// So does the centre of any face that is wider than this in radius.
const FACE_GAP_DEG: f32 = 75.0;
/// An imaginary speaker with no real neighbour feeds the nearest, and those within this margin.
const TIE_DEG: f32 = 10.0;

/// Speakers this close share one signal.
const SAME_PLACE_DEG: f32 = 1.5;
/// A spread source is panned as this many directions.
const SPREAD_DIRECTIONS: usize = 32;

struct Triangle {
    corners: [usize; 3],
    /// From a direction to the corners' gains.
    inverse: Mat3,
}

struct Imaginary {
    /// The places that it feeds.
    heirs: Vec<usize>,
    /// It stands in a gap, not amid a face that was already a good base.
    in_gap: bool,
}

pub struct Vbap {
    /// For each distinct direction, the speakers that stand there.
    places: Vec<Vec<usize>>,
    gaps: Vec<Vec3>,
    triangles: Vec<Triangle>,
    imaginary: Vec<Imaginary>,
}

impl Vbap {
    /// Takes the unit vectors of at least one speaker.
    pub fn design(all: &[Vec3]) -> Self {
        let mut places: Vec<Vec<usize>> = Vec::new();
        for (index, speaker) in all.iter().enumerate() {
            match places
                .iter_mut()
                .find(|place| all[place[0]].distance(*speaker) < SAME_PLACE_DEG.to_radians())
            {
                Some(place) => place.push(index),
                None => places.push(vec![index]),
            }
        }
        let speakers = &places.iter().map(|place| all[place[0]]).collect::<Vec<_>>();
        let mut points = speakers.clone();
        let far = |axis: &Vec3| {
            speakers.iter().all(|s| s.angle_between(*axis).to_degrees() > AXIS_GAP_DEG)
        };
        points.extend(Vec3::AXES.iter().flat_map(|&axis| [axis, -axis]).filter(far));
        let faces = loop {
            let faces = hull::faces(&points);
            let lowest = faces.iter().map(|face| face.height).fold(1.0, f32::min);
            if lowest > FACE_GAP_DEG.to_radians().cos() {
                break faces;
            }
            // Equal gaps are closed together, which keeps a symmetric rig symmetric.
            points.extend(
                faces.iter().filter(|face| face.height < lowest + 1e-4).map(|face| face.normal),
            );
        };
        let gaps_end = points.len();
        let mut corner_sets = Vec::new();
        for face in &faces {
            if let [a, b, c] = face.corners[..] {
                corner_sets.push([a, b, c]);
            } else {
                // Splitting along a diagonal would favour one side, so split from the middle.
                let next = face.corners.iter().cycle().skip(1);
                corner_sets
                    .extend(face.corners.iter().zip(next).map(|(&a, &b)| [a, b, points.len()]));
                points.push(
                    face.corners.iter().map(|&corner| points[corner]).sum::<Vec3>().normalize(),
                );
            }
        }
        let imaginary = (speakers.len()..points.len())
            .map(|index| Imaginary {
                heirs: heirs(
                    speakers,
                    points[index],
                    corner_sets.iter().filter(|set| set.contains(&index)),
                ),
                in_gap: index < gaps_end,
            })
            .collect();
        let triangle = |corners: [usize; 3]| {
            let [a, b, c] = corners.map(|corner| points[corner]);
            Triangle { corners, inverse: Mat3::from_cols(a, b, c).inverse() }
        };
        let triangles = corner_sets.into_iter().map(triangle).collect();
        Self { gaps: points[speakers.len()..gaps_end].to_vec(), places, triangles, imaginary }
    }

    /// Where imaginary speakers close a gap.
    pub fn gaps(&self) -> &[Vec3] {
        &self.gaps
    }

    /// Writes a gain for each speaker, with unit energy in all.
    pub fn pan(&self, direction: Vec3, gains: &mut [f32]) {
        gains.fill(0.0);
        let candidates =
            self.triangles.iter().map(|triangle| (triangle, triangle.inverse * direction));
        let inside = candidates.max_by(|a, b| a.1.min_element().total_cmp(&b.1.min_element()));
        let Some((triangle, weights)) = inside else { return };
        let mut feed = |place: usize, gain: f32| {
            let speakers = &self.places[place];
            speakers
                .iter()
                .for_each(|&speaker| gains[speaker] += gain / (speakers.len() as f32).sqrt());
        };
        let weights = weights.max(Vec3::ZERO).normalize_or_zero().to_array();
        for (corner, weight) in triangle.corners.into_iter().zip(weights) {
            let Some(index) = corner.checked_sub(self.places.len()) else {
                feed(corner, weight);
                continue;
            };
            let Imaginary { heirs, in_gap } = &self.imaginary[index];
            // A source at the edge of a gap stays on the speakers there, and spreads only deep in it.
            let passed =
                if *in_gap { weight.powi(4) } else { weight } / (heirs.len() as f32).sqrt();
            heirs.iter().for_each(|&heir| feed(heir, passed));
        }
        normalise(gains);
    }

    /// The same for a source spread over a cap around the front of `facing`.
    pub fn pan_spread(&self, facing: Quat, opening_deg: f32, gains: &mut [f32]) {
        if opening_deg <= 0.0 {
            return self.pan(facing * Vec3::X, gains);
        }
        gains.fill(0.0);
        let (mut part, depth) = ([0.0; MAX_CHANNELS], 1.0 - (opening_deg / 2.0).to_radians().cos());
        // Rings of equal area, each with four directions that mirror one another.
        for ring in 0..SPREAD_DIRECTIONS / 4 {
            let front = 1.0 - depth * (4 * ring + 2) as f32 / SPREAD_DIRECTIONS as f32;
            let turn = Vec2::from_angle(FRAC_PI_2 * (0.3 + 0.618 * ring as f32).fract())
                * (1.0 - front * front).sqrt();
            for (left, up) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                self.pan(
                    facing * Vec3::new(front, left * turn.x, up * turn.y),
                    &mut part[..gains.len()],
                );
                gains.iter_mut().zip(part).for_each(|(gain, part)| *gain += part);
            }
        }
        normalise(gains);
    }
}

fn normalise(gains: &mut [f32]) {
    let norm = gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
    gains.iter_mut().for_each(|gain| *gain /= norm);
}

fn heirs<'a>(
    speakers: &[Vec3],
    place: Vec3,
    triangles: impl Iterator<Item = &'a [usize; 3]>,
) -> Vec<usize> {
    let mut heirs: Vec<_> = triangles.flatten().copied().filter(|&i| i < speakers.len()).collect();
    heirs.sort_unstable();
    heirs.dedup();
    if heirs.is_empty() {
        let angle_deg = |index: usize| speakers[index].angle_between(place).to_degrees();
        let nearest_deg = (0..speakers.len()).map(angle_deg).fold(180.0, f32::min);
        heirs.extend((0..speakers.len()).filter(|&index| angle_deg(index) < nearest_deg + TIE_DEG));
    }
    heirs
}
