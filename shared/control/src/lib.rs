//! Control from outside the host: the OSC hub and the messages that it understands.

mod hub;
mod osc;
mod tracker;

pub use tracker::Tracker;
