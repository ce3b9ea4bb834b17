//! Planes, and convex polygons that reflect on both sides.

use glam::{Affine3A, Mat3A, Vec3A};

/// A point this near to a polygon counts as on it, which closes the seams between them.
const SEAM_M: f32 = 2e-4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    pub normal: Vec3A,
    pub offset_m: f32,
}

impl Plane {
    pub fn through(point: Vec3A, normal: Vec3A) -> Self {
        Self { normal, offset_m: normal.dot(point) }
    }

    pub fn height_m(&self, point: Vec3A) -> f32 {
        self.normal.dot(point) - self.offset_m
    }

    pub fn mirrored(&self, point: Vec3A) -> Vec3A {
        point - 2.0 * self.height_m(point) * self.normal
    }

    pub fn mirror(&self) -> Affine3A {
        let [x, y, z] = Vec3A::AXES.map(|axis| axis.reflect(self.normal));
        Affine3A { matrix3: Mat3A::from_cols(x, y, z), translation: self.mirrored(Vec3A::ZERO) }
    }
}

pub(crate) struct Polygon {
    /// Anticlockwise, seen from the side that the normal points to.
    pub corners: Vec<Vec3A>,
    pub centre: Vec3A,
    pub area_m2: f32,
    pub plane: Plane,
    /// Through each edge, facing inwards.
    pub sides: Vec<Plane>,
    /// The sides of smaller polygons that lie on it, such as a rug on a floor.
    pub covers: Vec<Vec<Plane>>,
    pub surface: usize,
    /// Whether sound can reach its front and its back.
    pub is_exposed: [bool; 2],
}

/// Twice the area, along the normal.
pub(crate) fn area_vector(corners: &[Vec3A]) -> Vec3A {
    corners.windows(2).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0])).sum()
}

impl Polygon {
    pub fn new(corners: Vec<Vec3A>, surface: usize) -> Self {
        let (centre, area) =
            (corners.iter().sum::<Vec3A>() / corners.len() as f32, 0.5 * area_vector(&corners));
        let plane = Plane::through(centre, area.normalize_or(Vec3A::Z));
        let mut polygon = Self {
            corners,
            centre,
            area_m2: area.length(),
            plane,
            sides: Vec::new(),
            covers: Vec::new(),
            surface,
            is_exposed: [true; 2],
        };
        polygon.sides = polygon
            .edges()
            .map(|[a, b]| Plane::through(a, plane.normal.cross(b - a).normalize_or_zero()))
            .collect();
        polygon
    }

    pub fn edges(&self) -> impl Iterator<Item = [Vec3A; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
    }

    /// Takes a point in its plane.
    pub fn contains(&self, point: Vec3A) -> bool {
        let is_inside =
            |sides: &Vec<Plane>| sides.iter().all(|side| side.height_m(point) >= -SEAM_M);
        is_inside(&self.sides) && !self.covers.iter().any(is_inside)
    }

    pub fn touches(&self, point: Vec3A) -> bool {
        self.plane.height_m(point).abs() < 2.0 * SEAM_M && self.contains(point)
    }

    /// How many times `step` it is from `origin` to its plane; not finite if they are parallel.
    pub fn steps_from(&self, origin: Vec3A, step: Vec3A) -> f32 {
        -self.plane.height_m(origin) / self.plane.normal.dot(step)
    }
}
