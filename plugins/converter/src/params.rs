use periphon_dsp::convert::Mounting;
use periphon_host::{Param, Unit, common};

use crate::{Format, Settings};

const FORMATS: [(&str, Format); 4] = [
    ("AmbiX", Format::AmbiX),
    ("N3D", Format::N3d),
    ("FuMa", Format::FuMa),
    ("A-Format", Format::Capsules),
];
const MOUNTINGS: [(&str, Mounting); 3] = [
    ("Upright", Mounting::Upright),
    ("Inverted", Mounting::Inverted),
    ("End-Fire", Mounting::EndFire),
];

pub fn all() -> Vec<Param<Settings>> {
    type P = Param<Settings>;
    let mut params = vec![
        common::order(|s: &mut Settings| &mut s.order),
        P::choice("from", "From", &FORMATS, |s| &mut s.from.format),
        P::switch("from_sid", "From SID Order", |s| &mut s.from.sid),
        P::switch("from_condon_shortley", "From Condon-Shortley", |s| &mut s.from.condon_shortley),
        P::choice("to", "To", &FORMATS[..3], |s| &mut s.to.format),
        P::switch("to_sid", "To SID Order", |s| &mut s.to.sid),
        P::switch("to_condon_shortley", "To Condon-Shortley", |s| &mut s.to.condon_shortley),
    ];
    params.extend(common::mirrors(|s: &mut Settings| &mut s.mirrors));
    params.extend([
        P::choice("mounting", "Mounting", &MOUNTINGS, |s| &mut s.mounting),
        P::switch("spacing_correction", "Spacing Correction", |s| &mut s.spacing_correction),
        P::number("capsule_radius", "Capsule Radius", 5.0..=40.0, Unit::Millimetres, |s| {
            &mut s.capsule_radius_mm
        }),
    ]);
    for (capsule, name) in ["FLU", "FRD", "BLD", "BRU"].into_iter().enumerate() {
        let (id, name) = (format!("trim_{}", name.to_lowercase()), format!("Trim {name}"));
        params.push(P::number(&id, &name, -12.0..=12.0, Unit::Decibels, move |s| {
            &mut s.trims_db[capsule]
        }));
    }
    params
}
