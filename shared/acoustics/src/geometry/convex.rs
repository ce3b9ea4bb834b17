//! Turns faces into as few convex polygons as it easily can, because each polygon splits every beam.

use std::collections::{BTreeMap, HashMap};

use earcut::Earcut;
use glam::Vec3A;

use super::polygon::area_vector;
use super::{Face, Polygon};

/// Vertices this close are one, and a corner this far off a plane is in it.
const WELD_M: f32 = 2e-4;
const LEAST_AREA_M2: f32 = 1e-7;

pub(super) fn polygons(vertices: &[Vec3A], faces: &[&Face]) -> Vec<Polygon> {
    let mut firsts = HashMap::new();
    let mut weld = |(index, vertex): (usize, &Vec3A)| {
        *firsts.entry((*vertex / WELD_M).round().as_i64vec3()).or_insert(index)
    };
    let welded: Vec<_> = vertices.iter().enumerate().map(&mut weld).collect();
    let places =
        |corners: &[usize]| corners.iter().map(|&corner| vertices[corner]).collect::<Vec<_>>();

    // The key drops the second of a face that was exported with both its sides.
    let mut pieces = BTreeMap::new();
    for face in faces {
        let corners: Vec<_> = face.corners.iter().map(|&corner| welded[corner]).collect();
        let mut key = corners.clone();
        key.sort_unstable();
        pieces.entry(key).or_insert_with(|| {
            let is_whole = is_convex(&places(&corners));
            let parts =
                if is_whole { vec![corners] } else { triangles(&corners, &places(&corners)) };
            let has_area =
                |corners: &Vec<usize>| area_vector(&places(corners)).length() > LEAST_AREA_M2;
            parts
                .into_iter()
                .filter(has_area)
                .map(|corners| Face { corners, surface: face.surface })
                .collect::<Vec<_>>()
        });
    }
    let mut pieces: Vec<_> = pieces.into_values().flatten().collect();
    while join_neighbours(&mut pieces, &places) {}
    pieces
        .iter()
        .map(|piece| Polygon::new(without_straight_corners(places(&piece.corners)), piece.surface))
        .collect()
}

/// Each corner's turn: its distance from the line between its neighbours, along the normal.
fn turns(corners: &[Vec3A]) -> impl Iterator<Item = f32> {
    let (normal, count) = (area_vector(corners).normalize_or_zero(), corners.len());
    (0..count).map(move |index| {
        let [before, at, after] = [count - 1, 0, 1].map(|step| corners[(index + step) % count]);
        (at - before).cross(after - at).dot(normal) / before.distance(after)
    })
}

/// Whether it is also flat.
fn is_convex(corners: &[Vec3A]) -> bool {
    let normal = area_vector(corners).normalize_or_zero();
    turns(corners).all(|turn| turn > -WELD_M)
        && corners.iter().all(|&corner| (corner - corners[0]).dot(normal).abs() < WELD_M)
}

fn without_straight_corners(corners: Vec<Vec3A>) -> Vec<Vec3A> {
    let kept: Vec<_> = corners
        .iter()
        .zip(turns(&corners))
        .filter(|(_, turn)| *turn > 0.01 * WELD_M)
        .map(|(&corner, _)| corner)
        .collect();
    if kept.len() < 3 { corners } else { kept }
}

fn triangles(corners: &[usize], places: &[Vec3A]) -> Vec<Vec<usize>> {
    let normal = area_vector(places).normalize_or(Vec3A::Z);
    let ((u, v), mut indices) = (normal.any_orthonormal_pair(), Vec::<u32>::new());
    Earcut::new().earcut(
        places.iter().map(|&place| [u, v].map(|axis| f64::from((place - places[0]).dot(axis)))),
        &[],
        &mut indices,
    );
    indices
        .chunks(3)
        .map(|triangle| triangle.iter().map(|&index| corners[index as usize]).collect())
        .collect()
}

/// Joins pairs that share an edge and stay convex, and says whether there were any.
fn join_neighbours(pieces: &mut Vec<Face>, places: &impl Fn(&[usize]) -> Vec<Vec3A>) -> bool {
    let (mut edges, mut is_changed, count) =
        (HashMap::<_, (usize, usize)>::new(), vec![false; pieces.len()], pieces.len());
    for index in 0..count {
        let own = pieces[index].corners.clone();
        for edge in 0..own.len() {
            let (from, to) = (own[edge], own[(edge + 1) % own.len()]);
            let Some((other, other_edge)) =
                edges.insert((from.min(to), from.max(to)), (index, edge))
            else {
                continue;
            };
            if other == index || is_changed[other] || pieces[other].surface != pieces[index].surface
            {
                continue;
            }
            let mut rest = pieces[other].corners.clone();
            rest.rotate_left(other_edge);
            // Files do not always wind neighbours the same way.
            let is_reversed = rest[0] == from;
            let mut rest = rest.split_off(2);
            if is_reversed {
                rest.reverse();
            }
            let joined = [&own[..=edge], &rest, &own[edge + 1..]].concat();
            if is_convex(&places(&joined)) {
                (pieces[index].corners, pieces[other].corners) = (joined, Vec::new());
                (is_changed[index], is_changed[other]) = (true, true);
                break;
            }
        }
    }
    pieces.retain(|piece| !piece.corners.is_empty());
    pieces.len() < count
}
