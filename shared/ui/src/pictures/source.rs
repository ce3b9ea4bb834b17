//! The picture of Encoder and Panner: the sphere, or the room.

use egui::{Rect, Ui};
use glam::Vec3;
use periphon_acoustics::room::Room;
use periphon_acoustics::scene::{Reference, Scene, SceneFiles, Shape};
use periphon_dsp::sphere::angles_deg;

use super::{RoomPicture, above, sphere, tabs};
use crate::Desk;

const ECHOGRAM_HEIGHT: f32 = 150.0;

/// Moves the source to a place in the room, by the parameters that its anchor chooses.
pub(crate) fn place_source(desk: &Desk, scene: &Scene, place_m: Vec3) {
    let offset_m = place_m - Vec3::from(scene.room.listener_m);
    let (azimuth_deg, elevation_deg) = angles_deg(offset_m);
    let values = match scene.anchor {
        Reference::Listener => [
            ("azimuth", azimuth_deg),
            ("elevation", elevation_deg),
            ("distance", offset_m.length()),
        ],
        Reference::Room => {
            [("source_x", place_m.x), ("source_y", place_m.y), ("source_z", place_m.z)]
        }
    };
    values.into_iter().for_each(|(id, value)| desk.set_if_moved(id, value));
}

#[derive(Default)]
pub struct SourcePicture {
    room: RoomPicture,
    /// 0 for the room.
    tab: usize,
}

impl SourcePicture {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        desk: &mut Desk,
        scene: &Scene,
        files: (u64, SceneFiles),
    ) {
        if scene.room.shape != Shape::Off {
            self.room.update(ui, scene, files);
            let hint = [
                if scene.room.shape == Shape::Box {
                    "Drag the source, the listener or a wall"
                } else {
                    "Drag the source or the listener"
                },
                "Drag the source; the wheel sets its size",
            ][self.tab];
            rect = tabs(ui, rect, &["Room", "Sphere"], &mut self.tab, hint);
            if self.tab == 0 {
                let (drawings, echogram) = above(rect, ECHOGRAM_HEIGHT);
                self.room.drawings(ui, drawings, desk, scene, true);
                return self.room.echogram(ui, echogram, scene);
            }
        }
        sphere::show(ui, rect, desk, scene);
    }

    pub fn room(&self) -> Option<&Room> {
        self.room.sketch().map(|sketch| &sketch.room)
    }
}
