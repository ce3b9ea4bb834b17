//! The convex hull of points on the unit sphere.

use glam::{DVec3, Vec3};

/// Points this near to a face's plane belong to the face. It only absorbs rounding.
const FLATNESS: f64 = 1e-5;

pub(super) struct Face {
    /// Outwards, and so also the centre of the circle through the corners.
    pub normal: Vec3,
    /// The cosine of that circle's angular radius.
    pub height: f32,
    /// Indices, in turn around the face. Four speakers in a plane make one face, not two triangles.
    pub corners: Vec<usize>,
}

/// Tries every triple of points, which is quick enough for a rig and has no degenerate cases.
/// The points must be distinct, and not all in one plane.
pub(super) fn faces(points: &[Vec3]) -> Vec<Face> {
    let points: Vec<DVec3> = points.iter().map(|point| point.as_dvec3().normalize()).collect();
    let count = points.len();
    let triples = (0..count)
        .flat_map(|a| (a + 1..count).flat_map(move |b| (b + 1..count).map(move |c| [a, b, c])));
    let mut faces: Vec<Face> = Vec::new();
    for triple in triples {
        let [a, b, c] = triple.map(|index| points[index]);
        let Some(normal) = (b - a).cross(c - a).try_normalize() else { continue };
        let bounds = |normal: &DVec3| points.iter().all(|point| normal.dot(*point - a) < FLATNESS);
        let Some(normal) = [normal, -normal].into_iter().find(bounds) else { continue };
        if faces.iter().any(|face| triple.iter().all(|index| face.corners.contains(index))) {
            continue;
        }
        let mut corners: Vec<_> =
            (0..count).filter(|&i| normal.dot(points[i] - a) > -FLATNESS).collect();
        let (across, along) = normal.any_orthonormal_pair();
        let angle = |index: usize| points[index].dot(along).atan2(points[index].dot(across));
        corners.sort_by(|&first, &second| angle(first).total_cmp(&angle(second)));
        faces.push(Face { normal: normal.as_vec3(), height: normal.dot(a) as f32, corners });
    }
    faces
}
