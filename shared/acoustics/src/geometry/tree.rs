//! A hierarchy of boxes around polygons, split by the surface-area heuristic.

use std::ops::{ControlFlow, Range};

use glam::Vec3A;

use super::Polygon;

const LEAF_POLYGONS: usize = 3;
const MAX_DEPTH: usize = 48;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Bounds {
    const EMPTY: Self = Self { min: Vec3A::MAX, max: Vec3A::MIN };
    /// Keeps a flat box from being missed by rounding.
    const MARGIN_M: f32 = 1e-3;

    fn with(self, polygon: &Polygon) -> Self {
        let add = |bounds: Self, &corner: &Vec3A| Self {
            min: bounds.min.min(corner - Self::MARGIN_M),
            max: bounds.max.max(corner + Self::MARGIN_M),
        };
        polygon.corners.iter().fold(self, add)
    }

    fn half_area(&self) -> f32 {
        let size = self.max - self.min;
        size.x * size.y + size.y * size.z + size.z * size.x
    }

    pub fn contains(&self, point: Vec3A) -> bool {
        (point.cmpge(self.min) & point.cmple(self.max)).all()
    }

    /// In how many steps a line enters and leaves; it takes the reciprocal of a step.
    pub fn crossing(&self, origin: Vec3A, per_step: Vec3A) -> [f32; 2] {
        let [a, b] = [self.min, self.max].map(|corner| (corner - origin) * per_step);
        [a.min(b).max_element(), a.max(b).min_element()]
    }
}

struct Node {
    bounds: Bounds,
    /// For a leaf. A branch has none, and its first child follows it.
    polygons: Range<u32>,
    second_child: u32,
}

pub(super) struct Tree(Vec<Node>);

impl Tree {
    /// Sorts the polygons into its own order.
    pub fn new(polygons: &mut [Polygon]) -> Self {
        let mut tree = Self(Vec::new());
        tree.grow(polygons, 0, 0);
        tree
    }

    fn grow(&mut self, polygons: &mut [Polygon], first: u32, depth: usize) {
        let (index, count) = (self.0.len(), polygons.len());
        let is_leaf = count <= LEAF_POLYGONS || depth + 2 == MAX_DEPTH;
        let bounds = polygons.iter().fold(Bounds::EMPTY, Bounds::with);
        self.0.push(Node {
            bounds,
            polygons: first..first + if is_leaf { count as u32 } else { 0 },
            second_child: 0,
        });
        if is_leaf {
            return;
        }
        let sort = |polygons: &mut [Polygon], axis: usize| {
            polygons.sort_by_cached_key(|polygon| (polygon.centre[axis] * 1e4) as i64)
        };
        let areas = |polygons: &mut dyn Iterator<Item = &Polygon>| {
            let grow = |bounds: &mut Bounds, polygon| {
                *bounds = bounds.with(polygon);
                Some(bounds.half_area())
            };
            polygons.scan(Bounds::EMPTY, grow).collect::<Vec<_>>()
        };
        let mut best = (f32::INFINITY, 0, count / 2);
        for axis in 0..3 {
            sort(polygons, axis);
            let (before, after) = (areas(&mut polygons.iter()), areas(&mut polygons.iter().rev()));
            for split in 1..count {
                let cost = before[split - 1] * split as f32
                    + after[count - split - 1] * (count - split) as f32;
                if cost < best.0 {
                    best = (cost, axis, split);
                }
            }
        }
        let (_, axis, split) = best;
        sort(polygons, axis);
        self.grow(&mut polygons[..split], first, depth + 1);
        self.0[index].second_child = self.0.len() as u32;
        self.grow(&mut polygons[split..], first + split as u32, depth + 1);
    }

    pub fn bounds(&self) -> Bounds {
        self.0[0].bounds
    }

    /// Calls `visit` with each polygon whose boxes all pass `enters`, until it breaks.
    #[inline(always)]
    pub fn search(
        &self,
        enters: impl Fn(&Bounds) -> bool,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut stack, mut waiting) = ([0u32; MAX_DEPTH], 1);
        while waiting > 0 {
            waiting -= 1;
            let index = stack[waiting];
            let node = &self.0[index as usize];
            if !enters(&node.bounds) {
                continue;
            }
            if node.second_child != 0 {
                (stack[waiting], stack[waiting + 1]) = (node.second_child, index + 1);
                waiting += 2;
            }
            node.polygons.clone().try_for_each(|polygon| visit(polygon as usize))?;
        }
        ControlFlow::Continue(())
    }
}
