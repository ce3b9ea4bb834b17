//! A room in plan and elevation, with its paths and its echogram.

mod drawing;
mod echogram;
mod sketch;

use std::sync::{Arc, Mutex};

use egui::{Align2, Rect, Ui};
use periphon_acoustics::scene::{Scene, SceneFiles};
use periphon_dsp::sync::lock;

pub use sketch::Sketch;

use super::beside;
use crate::theme::{DIM, caption, card};
use crate::{Derived, Desk};
use drawing::{Drawing, Side};
use sketch::Surveyor;

#[derive(Default)]
pub struct RoomPicture {
    /// For a revision of the files, a scene, and a count of the times that the search has gone on.
    sketch: Derived<(u64, Scene, usize), Option<Sketch>>,
    surveyor: Arc<Mutex<Surveyor>>,
    /// A drawing keeps its scale while something in it is dragged.
    frames: [Option<drawing::Frame>; 2],
}

impl RoomPicture {
    pub fn update(&mut self, ui: &Ui, scene: &Scene, (revision, files): (u64, SceneFiles)) {
        let (scene, surveyor) = (*scene, self.surveyor.clone());
        let round = self.sketch().map_or(0, |sketch| sketch.next_round);
        self.sketch.update(ui.ctx(), (revision, scene, round), move || {
            lock(&surveyor).sketch(&scene, revision, &files)
        });
    }

    pub fn sketch(&self) -> Option<&Sketch> {
        self.sketch.get()?.as_ref()
    }

    pub fn drawings(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        desk: &Desk,
        scene: &Scene,
        has_source: bool,
    ) {
        let Some(Some(sketch)) = self.sketch.get() else {
            let text = if desk.loaded("mesh").is_none() && desk.is("room", "Mesh") {
                "Choose an OBJ file under Room, or a room under Presets"
            } else {
                "Measuring the room…"
            };
            caption(
                ui.painter(),
                card(ui.painter(), rect, "Room").center(),
                Align2::CENTER_CENTER,
                text,
                DIM,
            );
            return;
        };
        let (plan, elevation) = beside(rect, rect.width() * 0.47);
        for ((side, rect), frame) in
            [(Side::Plan, plan), (Side::Elevation, elevation)].into_iter().zip(&mut self.frames)
        {
            Drawing { side, sketch, scene, desk, has_source }.show(ui, rect, frame);
        }
    }

    pub(crate) fn echogram(&self, ui: &Ui, rect: Rect, scene: &Scene) {
        echogram::show(&ui.painter_at(rect), rect, self.sketch(), scene);
    }
}
