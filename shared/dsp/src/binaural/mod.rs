//! From measurements of a head to sound on headphones.
//!
//! [`Measurements`] as a file has them become a [`Head`]. [`Ears`] derive from that the filters
//! that decode a field and the [`Table`] that pans a source.

mod correction;
mod decoding;
mod ears;
mod halves;
mod head;
mod kernel;
mod magls;
mod measurements;
mod model;
mod resample;
mod spectrum;
mod table;

pub use correction::{Corrected, Equalisation, HeadphoneFilter, Listening, MAX_HEADPHONE_FILTER_S};
pub use decoding::Decoding;
pub use ears::Ears;
pub use head::{HEAD_RATE_HZ, Head, MAX_HEAD_TAPS, Pair};
pub use kernel::Kernel;
pub use measurements::{Measurement, Measurements, from_transfer_functions};
pub use table::Table;
