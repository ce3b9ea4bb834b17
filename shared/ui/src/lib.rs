//! What all editors share: the window and its frame, the theme, the controls, and the pictures and
//! panels that more than one plugin has. A plugin brings a [`View`].

mod browser;
mod desk;
mod editor;
mod footer;
mod header;
mod job;
mod levels;
mod order;
pub mod panels;
pub mod pictures;
mod presets;
pub mod theme;
mod tips;
mod widgets;
mod window;

pub use desk::Desk;
pub use editor::{Editor, View};
pub use egui;
pub use job::Derived;
pub use levels::{GAUGES, INPUT, OUTPUT, meter_share};
pub use order::OrderInUse;
pub use tips::Tip;
pub use widgets::{note, number_cell};
pub use window::{SIZE, Window};
