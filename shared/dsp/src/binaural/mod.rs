//! From a measured head to filters that decode Ambisonics for headphones.

mod head;
mod magls;
mod resample;

pub use head::{HEAD_RATE_HZ, Head};
pub use magls::{DECODER_TAPS, Decoder};
pub use resample::resample;
