//! Signal processing for Periphon. Nothing here knows of files, sockets, hosts or windows.
//!
//! Sound fields are AmbiX: ACN order, SN3D, no Condon-Shortley phase. X points to the front, Y to
//! the left and Z up.
//!
//! Constructors and `design` functions allocate. Everything else is safe on the audio thread
//! unless it says otherwise.

pub mod binaural;
pub mod block;
pub mod convolution;
pub mod engine;
pub mod fdn;
pub mod glide;
pub mod harmonics;
pub mod mix;
pub mod order;
pub mod rotation;
pub mod runner;
pub mod service;
pub mod speakers;
pub mod sphere;
pub mod switch;
pub mod worker;

mod noise;
mod simd;

pub use simd::Isa;

/// The amplitude ratio of a level.
pub fn gain_from_db(level_db: f32) -> f32 {
    10f32.powf(level_db / 20.0)
}
