//! What `render`, `ir` and `inspect` say about a room.

use glam::Vec3;
use periphon_acoustics::room::{Geometry, Room};
use periphon_acoustics::routes::{Effort, Finder, Findings, Query};
use periphon_acoustics::scene::{RoomFiles, Scene};

const USUAL_SIZES_M: std::ops::Range<f32> = 1.0..300.0;

fn place(at_m: Vec3) -> String {
    let [x, y, z] = at_m.to_array().map(|value| (value * 100.0).round() / 100.0 + 0.0);
    format!("{x}, {y}, {z}")
}

pub fn room_notes(room: &Room) -> Vec<String> {
    let (unassigned, mut notes) = (
        room.surfaces.iter().filter(|surface| !surface.is_assigned).collect::<Vec<_>>(),
        Vec::new(),
    );
    if let Some(first) = unassigned.first() {
        let names: Vec<_> =
            unassigned.iter().take(8).map(|surface| format!("{:?}", surface.name)).collect();
        let more = if unassigned.len() > names.len() { " and more" } else { "" };
        notes.push(format!(
            "no material is named for {}{more}, so {} is used",
            names.join(", "),
            first.material_name
        ));
    }
    if let Geometry::Mesh(space) = &room.geometry {
        let size_m = (space.corners_m()[1] - space.corners_m()[0]).max_element();
        if !USUAL_SIZES_M.contains(&size_m) {
            notes
                .push(format!("the mesh is {size_m:.1} m across; if that is wrong, set mesh_unit"));
        }
    }
    notes
}

/// Also whether the source and the listener are where they should be.
pub fn scene_notes(scene: &Scene, files: &RoomFiles) -> Vec<String> {
    let Some(room) = Room::new(&scene.room, files) else { return Vec::new() };
    let mut finder = Finder::new(room);
    let findings = finder.find(&Query { order: 0, ..Query::of(scene) }, Effort::Quick);
    notes_on(scene, files, &finder.room, &findings)
}

/// The same, for a room that has been searched.
pub fn notes_on(scene: &Scene, files: &RoomFiles, room: &Room, findings: &Findings) -> Vec<String> {
    let (mut notes, query) = (room_notes(room), Query::of(scene));
    let has_materials = files.materials.is_some() || !files.assignments.0.is_empty();
    if has_materials
        && matches!(room.geometry, Geometry::Box(_))
        && scene.room.walls.iter().all(Option::is_some)
    {
        notes.push("no wall of the box is set to File, so your materials are not used".into());
    }
    if findings.standing.is_listener_outside {
        let outcome = match &room.geometry {
            Geometry::Box(_) => "the reflections are those at the nearest place inside".into(),
            Geometry::Mesh(space) => {
                format!("a place inside is {}", place(space.largest().middle_m))
            }
        };
        notes.push(format!(
            "the listener at {} is outside the room; {outcome}",
            place(query.listener_m)
        ));
        return notes;
    }
    if findings.standing.reach_m.is_some() {
        notes.push(format!("the source at {} is outside the room; it is heard directly, with the reflections of one at the wall", place(query.source_m)));
    }
    notes.extend(findings.detour.map(|detour| {
        format!(
            "the source is hidden, and is heard round a corner by a detour of {:.2} m",
            detour.extra_m
        )
    }));
    notes
}
