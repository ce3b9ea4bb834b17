use periphon_host::{Param, Unit};

use crate::engine::{INPUTS, Room, Settings};

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    vec![
        P::order(|s| &mut s.order),
        P::choice("input", "Input", &INPUTS, |s| &mut s.input),
        P::bearing("azimuth", "Azimuth", |s| &mut s.azimuth_deg),
        P::number("elevation", "Elevation", -90.0..=90.0, Unit::Degrees, |s| &mut s.elevation_deg),
        P::number("distance", "Distance", 0.1..=200.0, Unit::Metres, |s| &mut s.distance_m)
            .centred_on(10.0),
        P::bearing("roll", "Roll", |s| &mut s.roll_deg),
        P::number("width", "Width", -360.0..=360.0, Unit::Degrees, |s| &mut s.width_deg),
        P::number("size", "Size", 0.0..=360.0, Unit::Degrees, |s| &mut s.size_deg),
        P::gain(|s| &mut s.gain_db),
        P::choice("room", "Room", &[("Off", Room::Off)], |s| &mut s.room),
    ]
}
