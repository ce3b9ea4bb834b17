//! Panner's window.

use periphon_host::console::Console;
use periphon_ui::egui::{Rect, Ui};
use periphon_ui::panels::{self, Calibration};
use periphon_ui::pictures::SourcePicture;
use periphon_ui::{Desk, OUTPUT, Tip, View, note};

use crate::{Output, Panner};

#[rustfmt::skip]
const TIPS: &[Tip] = &[
    Tip("output", "Play on", "Downmix is plain stereo at the loudness of Headphones, for comparison."),
    Tip("emphasis", "Front-back cue", "Lifts 3.5 kHz in front and 1 kHz behind."),
    Tip("ambience", "", "A short tail that moves the sound out of the head. In a room it is that room's."),
    Tip("ambience_decay", "Its decay", "The time in which the ambience falls by 60 dB."),
    Tip("ambience_level", "Its level", "Against the direct sound at 1 m."),
];

pub struct PannerView {
    console: Console<Panner>,
    picture: SourcePicture,
    calibration: Calibration,
}

impl PannerView {
    pub fn new(console: Console<Panner>) -> Self {
        Self { console, picture: SourcePicture::default(), calibration: Calibration::default() }
    }
}

impl View for PannerView {
    fn picture(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        let (revision, assets) = self.console.assets();
        self.picture.show(ui, rect, desk, &self.console.settings().scene, (revision, assets.scene));
    }

    fn controls(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let settings = self.console.settings();
        panels::source(ui, desk, &settings.scene);
        desk.section(ui, ("Output", &desk.text("output")), true, |ui, desk| {
            desk.rows(ui, &["output"]);
            match settings.plan.output {
                Output::Headphones => {
                    desk.rows(ui, &["emphasis", "ambience"]);
                    if settings.plan.ambience && desk.is("room", "Off") {
                        desk.rows(ui, &["ambience_decay", "ambience_level"]);
                    }
                }
                Output::Speakers => {
                    desk.rows(ui, &["layout"]);
                    desk.file_row(ui, "layout_file", "Choose…");
                    desk.text_row(ui, "routing", "1 2 3 …");
                }
                Output::Downmix => _ = note(ui, "A downmix ignores direction and reflections."),
            }
        });
        panels::room(ui, desk, self.picture.room(), &self.console.assets().1.scene.room);
        if settings.plan.output != Output::Speakers {
            desk.section(ui, ("Head and headphones", ""), false, panels::listening);
        }
        panels::physics(ui, desk);
        panels::tracker(ui, desk, false, Some(&mut self.calibration));
    }

    fn tips(&self) -> &'static [Tip] {
        TIPS
    }

    fn warning(&self, desk: &Desk) -> Option<String> {
        let settings = self.console.settings();
        let needed = match settings.plan.output {
            Output::Speakers => {
                self.console.assets().1.staging.rig(settings.plan.layout, 0).layout.channels()
            }
            Output::Headphones | Output::Downmix => 2,
        };
        desk.too_narrow(OUTPUT, "this output", needed)
            .or_else(|| panels::input_warning(desk, settings.scene.placement.input))
    }
}
