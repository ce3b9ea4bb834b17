//! A mesh that is ready for tracing.

use std::cell::Cell;
use std::ops::ControlFlow;

use glam::{Vec3, Vec3A};

use super::tree::{Bounds, Tree};
use super::{Face, Frustum, Polygon, Survey, convex};

/// What lies this near to either end of a line does not block it.
const CLEARANCE_M: f32 = 3e-4;

pub struct Space {
    pub(crate) polygons: Vec<Polygon>,
    tree: Tree,
    pub survey: Survey,
}

/// The reciprocal of a direction, kept finite so that no product with it is NaN.
pub(super) fn per_step(direction: Vec3A) -> Vec3A {
    direction.recip().clamp(Vec3A::splat(-1e30), Vec3A::splat(1e30))
}

impl Space {
    pub(super) fn new(vertices: &[Vec3A], faces: &[Face], surfaces: usize) -> Self {
        let mut polygons = convex::polygons(vertices, faces);
        let mut space =
            Self { tree: Tree::new(&mut polygons), polygons, survey: Survey::default() };
        let exposures;
        (space.survey, exposures) = Survey::of(&space, surfaces);
        space
            .polygons
            .iter_mut()
            .zip(exposures)
            .for_each(|(polygon, is_exposed)| polygon.is_exposed = is_exposed);
        space
    }

    pub fn polygon_count(&self) -> usize {
        self.polygons.len()
    }

    pub(super) fn bounds(&self) -> Bounds {
        if self.polygons.is_empty() {
            Bounds { min: Vec3A::ZERO, max: Vec3A::ZERO }
        } else {
            self.tree.bounds()
        }
    }

    /// The lowest and the highest coordinates.
    pub fn corners_m(&self) -> [Vec3; 2] {
        [self.bounds().min.into(), self.bounds().max.into()]
    }

    /// The polygon that a ray with a unit direction meets first, and how far away.
    pub(crate) fn cast(&self, origin: Vec3A, direction: Vec3A) -> Option<(usize, f32)> {
        let (nearest_m, mut found) = (Cell::new(f32::MAX), None);
        let _ = self.trace(origin, direction, &nearest_m, |index, distance_m| {
            nearest_m.set(distance_m);
            found = Some((index, distance_m));
            ControlFlow::Continue(())
        });
        found
    }

    pub(crate) fn sees(&self, from: Vec3A, to: Vec3A) -> bool {
        let (direction, length_m) = (to - from).normalize_and_length();
        let (start, rest_m) =
            (from + direction * CLEARANCE_M, Cell::new(length_m - 2.0 * CLEARANCE_M));
        self.trace(start, direction, &rest_m, |_, _| ControlFlow::Break(())).is_continue()
    }

    #[inline(always)]
    fn trace(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        limit_m: &Cell<f32>,
        mut hit: impl FnMut(usize, f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let per_step = per_step(direction);
        let enters = |bounds: &Bounds| {
            let [near, far] = bounds.crossing(origin, per_step);
            near.max(0.0) <= far.min(limit_m.get())
        };
        self.tree.search(enters, |index| {
            let distance_m = self.polygons[index].steps_from(origin, direction);
            let is_hit = distance_m > 0.0
                && distance_m < limit_m.get()
                && self.polygons[index].contains(origin + direction * distance_m);
            if is_hit { hit(index, distance_m) } else { ControlFlow::Continue(()) }
        })
    }

    /// Where a ray that has hit a polygon goes on from, and the normal on its side.
    pub(crate) fn landing(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        (index, distance_m): (usize, f32),
    ) -> (Vec3A, Vec3A) {
        let normal = self.polygons[index].plane.normal;
        // Stopping short, unlike stepping off the plane, cannot pass through the next wall.
        (
            origin + direction * (distance_m - CLEARANCE_M).max(0.5 * distance_m),
            if normal.dot(direction) < 0.0 { normal } else { -normal },
        )
    }

    /// Calls `visit` with every polygon that may reach into a frustum.
    pub(crate) fn within(&self, frustum: &Frustum, mut visit: impl FnMut(usize, &Polygon)) {
        let _ = self.tree.search(
            |bounds| frustum.may_meet_box(bounds),
            |index| {
                if frustum.may_meet(&self.polygons[index].corners) {
                    visit(index, &self.polygons[index]);
                }
                ControlFlow::Continue(())
            },
        );
    }

    /// Whether a place is in the air of the room.
    pub(crate) fn contains(&self, place: Vec3A) -> bool {
        self.survey.samples.iter().any(|&sample| self.sees(place, sample))
    }
}
