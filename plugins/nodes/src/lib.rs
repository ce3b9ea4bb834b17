//! An effects rack whose mixing desk is space.

mod connections;
mod editor;
mod engine;
mod oddity;
mod osc;
mod params;
mod pattern;
mod settings;

use periphon_dsp::block::MAX_CHANNELS;
use periphon_host::console::Console;
use periphon_host::remote::Translator;
use periphon_host::{Bus, HeadField, Param, Plugin, Slot};
use periphon_ui::Window;

use connections::Connections;
use pattern::{TABLE_KEYS, Table};
pub use settings::{Role, Settings};

const CONNECTIONS: &str = "connections";

/// What is too long for parameters.
#[derive(Clone, Default)]
pub struct Texts {
    connections: Connections,
    tables: [Table; TABLE_KEYS.len()],
}

pub struct Nodes;

impl Plugin for Nodes {
    type Engine = engine::NodesEngine;
    type Editor = Window;

    const KEY: &str = "nodes";
    const NAME: &str = "Periphon Nodes";
    const DESCRIPTION: &str = "An effects rack that is played by pointing";
    const CLAP_ID: &str = "org.periphon.nodes";
    const VST3_ID: [u8; 16] = *b"PeriphonNodes___";
    const INPUT: Bus = Bus::Discrete;
    const OUTPUT: Bus = Bus::Ambisonic;
    const HEAD: Option<HeadField<Self>> = Some(|settings| &mut settings.tracked_pose);
    const OSC: Option<Translator> = Some(osc::translate);

    fn editor(console: Console<Self>) -> Window {
        Window::new(console, editor::NodesView::new)
    }

    fn params() -> Vec<Param<Settings>> {
        params::all()
    }

    fn slots() -> Vec<Slot<Texts>> {
        type S = Slot<Texts>;
        let table =
            |(index, key)| S::text(key, Table::parse, move |texts| &mut texts.tables[index]);
        let connections = S::text(CONNECTIONS, Connections::parse, |texts| &mut texts.connections);
        TABLE_KEYS.into_iter().enumerate().map(table).chain([connections]).collect()
    }

    fn gauge(engine: &Self::Engine, peaks: &mut [f32; MAX_CHANNELS]) {
        peaks.iter_mut().zip(engine.peaks()).for_each(|(slot, peak)| *slot = peak);
    }
}
