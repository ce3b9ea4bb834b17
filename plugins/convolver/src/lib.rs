//! Plays sound through measured impulse responses.

mod editor;
mod engine;
mod params;
mod plan;
mod stage;

use std::sync::Arc;

use periphon_acoustics::scene::Trouble;
use periphon_formats::response::RoomResponse;
use periphon_host::console::Console;
use periphon_host::{Bus, HeadField, Param, Plugin, Slot};
use periphon_ui::Window;

pub use engine::Settings;
pub use plan::{Routing, Shape};

const RESPONSE: &str = "response";

type Loaded = Option<Arc<RoomResponse>>;

pub struct Convolver;

impl Plugin for Convolver {
    type Engine = engine::ConvolverEngine;
    type Editor = Window;

    const KEY: &str = "convolver";
    const NAME: &str = "Periphon Convolver";
    const DESCRIPTION: &str = "Plays sound through measured impulse responses";
    const CLAP_ID: &str = "org.periphon.convolver";
    const VST3_ID: [u8; 16] = *b"PeriphonConvolve";
    const INPUT: Bus = Bus::Discrete;
    const OUTPUT: Bus = Bus::Ambisonic;
    const HEAD: Option<HeadField<Self>> = Some(|settings| &mut settings.head);

    fn editor(console: Console<Self>) -> Window {
        Window::new(console, editor::ConvolverView::new)
    }

    fn params() -> Vec<Param<Settings>> {
        params::all()
    }

    fn slots() -> Vec<Slot<Loaded>> {
        vec![Slot::file(RESPONSE, |loaded: &mut Loaded| loaded).outlasting_presets()]
    }

    fn trouble(engine: &Self::Engine) -> Option<Trouble> {
        engine.trouble()
    }
}
