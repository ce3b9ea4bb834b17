//! Speakers' window.

mod maps;
mod rig;
mod table;

use periphon_dsp::speakers::{Bass, Layout, LayoutChoice, Rig};
use periphon_formats::Loadable;
use periphon_host::console::Console;
use periphon_ui::egui::{Button, Rect, Ui, vec2};
use periphon_ui::pictures::{beside, tabs};
use periphon_ui::theme::ROW_HEIGHT;
use periphon_ui::{Derived, Desk, OUTPUT, Tip, View, note};

use crate::Speakers;
use crate::stage::Plan;
use maps::Maps;

#[rustfmt::skip]
const TIPS: &[Tip] = &[
    Tip("decoder", "Method", "Auto is the file's own decoder, or else AllRAD, which suits any rig."),
    Tip("weights", "", "Max-rE is the sharpest. In-Phase has no sound from the opposite side."),
    Tip("flat_rings", "", "For a rig on the horizon. 2D is sharper, but raised sources get quieter."),
    Tip("dual_band", "", "Gives the bass basic weights."),
    Tip("crossover", "", "Between the two bands."),
    Tip("delay_compensation", "Delays", "Delays nearer speakers to match the farthest."),
    Tip("gain_compensation", "Levels", "Turns nearer speakers down to match the farthest."),
    Tip("near_field", "Near field", "Undoes the bass boost that a speaker's distance gives to each order."),
    Tip("bass", "Management", "Add copies the bass to the subwoofers. Redirect also takes it from the speakers."),
    Tip("bass_crossover", "Crossover", "Below this, sound goes to the subwoofers."),
    Tip("subwoofer_gain", "Level", "Of the subwoofers."),
    Tip("added_subwoofers", "Added subs", "On the channels after the layout's."),
    Tip("test_noise", "", "Pink noise on this output. Clicking a speaker does the same."),
];
const TABLE_WIDTH: f32 = 262.0;
const EDITED: &str = "Edited layout";

/// All that an edit of the layout replaces.
struct Earlier {
    /// Its name and its stored form.
    file: Option<(String, Vec<u8>)>,
    routing: String,
    /// Of [`REPLACED_IDS`].
    values: [f32; 2],
}

const REPLACED_IDS: [&str; 2] = ["layout", "added_subwoofers"];

pub struct SpeakersView {
    history: Vec<Earlier>,
    console: Console<Speakers>,
    tab: usize,
    /// The layout as it is being dragged.
    draft: Option<Layout>,
    /// For a revision of the files, a plan and an order.
    maps: Derived<(u64, Plan, usize), Maps>,
}

impl SpeakersView {
    pub fn new(console: Console<Speakers>) -> Self {
        Self { history: Vec::new(), console, tab: 0, draft: None, maps: Derived::default() }
    }

    fn rig(&self) -> Rig {
        self.console.settings().plan.rig(&self.console.assets().1)
    }

    /// Makes what is shown the loaded layout, with its routing and its added subwoofers as part of it.
    fn keep(&mut self, desk: &mut Desk, layout: Layout) {
        let rig = self.rig();
        let earlier = Earlier {
            file: desk
                .loaded("layout_file")
                .zip(self.console.assets().1.rig.map(|rig| rig.to_stored())),
            routing: desk.loaded("routing").unwrap_or_default(),
            values: REPLACED_IDS.map(|id| desk.value(id)),
        };
        let replaced =
            earlier.file.as_ref().filter(|_| !desk.is("layout", "File")).map(|file| file.0.clone());
        let bass = if layout.subwoofers.len() > rig.layout.subwoofers.len()
            || desk.value("added_subwoofers") > 0.0
        {
            Bass::Redirect
        } else {
            rig.bass
        };
        if desk.store("layout_file", EDITED, Rig { layout, decoder: None, bass }.to_stored()) {
            self.history.push(earlier);
            replaced.inspect(|name| {
                desk.complain(format!("This has taken the place of {name}. Undo brings that back."))
            });
            desk.choose("layout", "File");
            desk.reset(&["added_subwoofers"]);
            desk.loaded("routing").inspect(|_| desk.unload("routing"));
            rig.decoder.inspect(|_| desk.complain("The file's own decoder does not fit the edited layout, so one is designed in its place."));
        }
    }
}

impl Earlier {
    fn restore(self, desk: &mut Desk) {
        match self.file {
            Some((name, bytes)) => _ = desk.store("layout_file", &name, bytes),
            None => desk.unload("layout_file"),
        }
        (!self.routing.is_empty()).then(|| desk.set_text("routing", self.routing));
        REPLACED_IDS.into_iter().zip(self.values).for_each(|(id, value)| desk.set(id, value));
    }
}

/// Starts the noise on a channel, or stops it there.
fn toggle_noise(desk: &Desk, channel: usize) {
    desk.set("test_noise", if has_noise(desk, channel) { 0.0 } else { channel as f32 + 1.0 });
}

fn has_noise(desk: &Desk, channel: usize) -> bool {
    desk.value("test_noise") as usize == channel + 1
}

impl View for SpeakersView {
    fn picture(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        let ((picture, list), rig) = (beside(rect, TABLE_WIDTH), self.rig());
        let undo =
            Rect::from_min_size(picture.right_top() - vec2(60.0, 0.0), vec2(60.0, ROW_HEIGHT));
        if !self.history.is_empty() && ui.put(undo, Button::new("Undo")).clicked() {
            return self.history.pop().into_iter().for_each(|earlier| earlier.restore(desk));
        }
        let hint = if self.history.is_empty() { "From above" } else { "" };
        let picture = tabs(ui, picture, &["Levels", "Loudness", "rE"], &mut self.tab, hint);
        let (key, design) = (
            (self.console.assets().0, self.console.settings().plan),
            self.console.settings().plan.design,
        );
        let (order, own) = (self.order(desk).map_or(3, |order| order.order.max(1)), rig.clone());
        let maps = self
            .maps
            .update(ui.ctx(), (key.0, key.1, order), move || Maps::new(&own, &design, order));

        let mut layout = self.draft.take().unwrap_or(rig.layout.clone());
        let is_dragged = rig::show(ui, picture, desk, &mut layout, maps, self.tab);
        table::show(ui, list, desk, &mut layout);
        if is_dragged {
            self.draft = Some(layout);
        } else if layout != rig.layout {
            self.keep(desk, layout);
        }
    }

    fn controls(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let rig = self.rig();
        desk.section(ui, ("Rig", ""), true, |ui, desk| {
            desk.rows(ui, &["layout"]);
            desk.file_row(ui, "layout_file", "Choose…");
            desk.text_row(ui, "routing", "1 2 3 …");
            desk.rows(ui, &["gain", "test_noise"]);
        });
        desk.section(ui, ("Decoder", ""), true, |ui, desk| {
            desk.rows(ui, &["decoder"]);
            if self.console.settings().plan.design.ready(&rig).is_some() {
                note(ui, "The file's own decoder is playing.");
                return;
            }
            desk.rows(
                ui,
                if rig.layout.is_flat() {
                    &["weights", "flat_rings", "dual_band"]
                } else {
                    &["weights", "dual_band"]
                },
            );
            desk.is("dual_band", "On").then(|| desk.rows(ui, &["crossover"]));
        });
        desk.section(ui, ("Distance compensation", ""), false, |ui, desk| {
            desk.rows(ui, &["delay_compensation", "gain_compensation", "near_field"]);
            rig.layout
                .outputs()
                .all(|output| output.1.is_none())
                .then(|| note(ui, "These need distances in the table."));
        });
        desk.section(ui, ("Bass", ""), false, |ui, desk| {
            desk.rows(ui, &["bass", "bass_crossover", "subwoofer_gain", "added_subwoofers"])
        });
    }

    fn tips(&self) -> &'static [Tip] {
        TIPS
    }

    fn warning(&self, desk: &Desk) -> Option<String> {
        let lacks_file = self.console.settings().plan.layout == LayoutChoice::File
            && desk.loaded("layout_file").is_none();
        desk.too_narrow(OUTPUT, "this layout", self.rig().layout.channels())
            .or(lacks_file
                .then(|| "Layout is File, but none is loaded, so stereo is playing.".into()))
    }
}
