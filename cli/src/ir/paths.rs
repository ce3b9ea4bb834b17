//! Lists the direct sound and the mirror reflections as CSV.

use anyhow::Result;
use periphon_acoustics::offline::Arrival;
use periphon_acoustics::room::Room;
use periphon_dsp::sphere::angles_deg;

use crate::report::BAND_NAMES;

/// Times are from the emission, and levels are as they are played, against the input.
pub fn table(room: &Room, arrivals: Vec<Arrival>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let headings =
        ["order", "time_ms", "length_m", "azimuth_deg", "elevation_deg"].map(String::from);
    writer.write_record(
        headings
            .into_iter()
            .chain(BAND_NAMES.map(|band| format!("db_{band}")))
            .chain(["surfaces".into()]),
    )?;
    for Arrival { length_m, direction, levels_db, surfaces, .. } in arrivals {
        let (azimuth_deg, elevation_deg) = angles_deg(direction);
        let numbers =
            [1000.0 * length_m / room.air.speed_m_s(), length_m, azimuth_deg, elevation_deg]
                .into_iter()
                .chain(levels_db);
        let names = surfaces
            .iter()
            .map(|&surface| room.surfaces[surface].name.as_str())
            .collect::<Vec<_>>()
            .join(" > ");
        // A spreadsheet would run a name that starts like a formula.
        let names =
            if names.starts_with(['=', '+', '-', '@', '\t']) { format!("'{names}") } else { names };
        writer.write_record(
            [surfaces.len().to_string()]
                .into_iter()
                .chain(numbers.map(|number| format!("{number:.3}")))
                .chain([names]),
        )?;
    }
    Ok(writer.into_inner()?)
}
