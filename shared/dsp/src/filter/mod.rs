//! Second-order filters: their designs, and banks that run them across channels.

mod bank;
mod biquad;

pub use bank::Bank;
pub(crate) use bank::{Section, filter_group, filter_lane};
pub use biquad::{Biquad, EqBand, EqShape};
