//! Convolver's window.

mod envelope;
mod spots;
mod wiring;

use periphon_dsp::convolution::Wiring;
use periphon_dsp::order;
use periphon_formats::response::RoomResponse;
use periphon_host::console::Console;
use periphon_ui::egui::{Align2, Button, Rect, Ui, vec2};
use periphon_ui::panels::{self, Calibration};
use periphon_ui::pictures::{above, beside};
use periphon_ui::theme::{DIM, caption, card};
use periphon_ui::{Derived, Desk, OUTPUT, OrderInUse, Tip, View, note};

use crate::plan::{Plan, Routing, Shape};
use crate::{Convolver, RESPONSE};
use envelope::Envelope;

#[rustfmt::skip]
const TIPS: &[Tip] = &[
    Tip("response", "File", "An impulse response: WAV, FLAC, CAF, or a SOFA file of a room."),
    Tip("mix", "", "100 % is the convolved sound alone."),
    Tip("gain", "", "Of the convolved sound."),
    Tip("pre_delay", "", "Holds the convolved sound back."),
    Tip("trim_start", "Start", "Cuts off the beginning, such as silence or the direct sound."),
    Tip("trim_end", "End", "Cuts off the end, with a fade."),
    Tip("normalise", "", "Makes the response as loud as its input."),
    Tip("routing", "", "Auto plays a mono input through an Ambisonic file, and other files channel by channel."),
    Tip("matrix_inputs", "Inputs", "Auto takes the matrix as square."),
    Tip("format", "", "The convention of an Ambisonic file. The output is AmbiX."),
    Tip("source", "", "Which of the file's source positions is played."),
];

pub struct ConvolverView {
    chosen: Option<usize>,
    console: Console<Convolver>,
    /// For a revision of the file, a shape and a measurement.
    envelope: Derived<(u64, Shape, usize), Envelope>,
    calibration: Calibration,
}

impl ConvolverView {
    pub fn new(console: Console<Convolver>) -> Self {
        Self {
            console,
            chosen: None,
            envelope: Derived::default(),
            calibration: Calibration::default(),
        }
    }

    fn shape(&self) -> Option<Shape> {
        self.console.settings().plan.shape(&*self.console.assets().1?).ok()
    }
}

/// Takes the picture's place while there is nothing to play.
fn invitation(ui: &mut Ui, rect: Rect, desk: &mut Desk, response: Option<&RoomResponse>) {
    let centre = card(ui.painter(), rect, "Response").center();
    let text = match response {
        None => "There is no response yet, so the sound passes unchanged.\nTake one of a real room, or make one with `periphon ir`.".into(),
        Some(RoomResponse { lost: Some(_), .. }) => "The project only refers to this long response, and it cannot be read.".into(),
        Some(response) => format!("The file has {} channels of {} frames.", response.channels(), response.frames()),
    };
    caption(ui.painter(), centre - vec2(0.0, 16.0), Align2::CENTER_BOTTOM, text, DIM);
    let button = Rect::from_center_size(centre + vec2(0.0, 16.0), vec2(170.0, 32.0));
    ui.put(button, Button::new("Choose a file…").selected(true))
        .clicked()
        .then(|| desk.choose_file(RESPONSE));
}

impl View for ConvolverView {
    fn picture(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        let ((revision, loaded), settings) = (self.console.assets(), self.console.settings());
        let Some((response, shape)) = loaded.clone().zip(self.shape()) else {
            return invitation(ui, rect, desk, loaded.as_deref());
        };
        let (upper, mut lower) = above(rect, rect.height() * 0.42);
        let heard = spots::heard(&response, &settings, &shape, desk, &mut self.chosen);
        if response.spots.len() > 1 {
            let map;
            (lower, map) = beside(lower, lower.width() * 0.5);
            spots::show(ui, map, desk, &response, heard);
        }
        wiring::show(&ui.painter_at(lower), lower, desk, &shape, settings.plan.routing);
        let measure = move || {
            Envelope::new(&Plan::routes(&shape, &response.spots[heard]), response.sample_rate_hz)
        };
        envelope::show(
            ui,
            upper,
            desk,
            self.envelope.update(ui.ctx(), (revision, shape, heard), measure),
        );
    }

    fn controls(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (settings, loaded) = (self.console.settings(), self.console.assets().1);
        let response = loaded.as_deref().filter(|response| response.lost.is_none());
        desk.section(ui, ("Response", ""), true, |ui, desk| {
            desk.file_row(ui, RESPONSE, "Choose…");
            if let Some(response) = response {
                let keeping =
                    if response.is_embedded() { "kept in the project" } else { "kept by its path" };
                let kilohertz = response.sample_rate_hz as f32 / 1000.0;
                note(ui, format!("{} channels at {kilohertz} kHz, {keeping}", response.channels()));
            }
            desk.rows(ui, &["routing"]);
            matches!(settings.plan.routing, Routing::Matrix | Routing::EndToEnd)
                .then(|| desk.rows(ui, &["matrix_inputs"]));
            desk.rows(ui, &["format", "normalise"]);
        });
        desk.section(ui, ("Sound", ""), true, |ui, desk| {
            desk.knobs(ui, &["mix", "gain", "pre_delay"]);
            desk.rows(ui, &["trim_start", "trim_end"]);
        });
        if let Some(response) = response.filter(|response| response.spots.len() > 1) {
            desk.section(ui, ("Listener", ""), true, |ui, desk| {
                (response.sources() > 1).then(|| desk.rows(ui, &["source"]));
                desk.knobs(ui, &["listener_x", "listener_y", "listener_z"]);
            });
        }
        panels::tracker(ui, desk, false, Some(&mut self.calibration));
    }

    fn tips(&self) -> &'static [Tip] {
        TIPS
    }

    fn order(&self, desk: &Desk) -> Option<OrderInUse> {
        let own = order::of_bus(
            self.shape().filter(|shape| shape.convention.is_some())?.wiring.outputs(),
        );
        let used = OrderInUse::of(desk)?;
        Some(if own < used.order {
            OrderInUse { order: own, reason: "that of the response".into(), advice: None }
        } else {
            used
        })
    }

    fn warning(&self, desk: &Desk) -> Option<String> {
        let Some(shape) = self.shape() else { return self.console.assets().1?.lost.clone() };

        let needs_all = shape.convention.is_none() && !matches!(shape.wiring, Wiring::Shared(_));
        desk.too_narrow(OUTPUT, "this response", shape.wiring.outputs()).filter(|_| needs_all)
    }
}
