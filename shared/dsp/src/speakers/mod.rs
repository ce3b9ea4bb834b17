//! Loudspeaker layouts, panning between speakers, and decoder design.

mod allrad;
mod hull;
mod layout;
mod vbap;

pub use allrad::allrad;
pub use layout::{Layout, Speaker, Standard};
