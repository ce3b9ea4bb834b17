//! Numbers, tables and text on the way out.

use std::io::{ErrorKind, Write};

use anyhow::Result;

pub const BAND_NAMES: [&str; periphon_acoustics::BANDS] =
    ["31.5", "63", "125", "250", "500", "1k", "2k", "4k", "8k", "16k"];

/// A line of a table with a column for each band.
pub fn row(title: &str, cells: impl IntoIterator<Item = String>) -> String {
    cells.into_iter().fold(format!("{title:<14}"), |line, cell| format!("{line}{cell:>7}"))
}

/// A number for JSON without the noise of single precision.
pub fn rounded(value: f32) -> f64 {
    (f64::from(value) * 1e4).round() / 1e4 + 0.0
}

/// A reader such as `head` may stop early, which is no error.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}
