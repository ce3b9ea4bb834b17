//! Parameters and slots that several plugins have, so that they mean the same in each.

use periphon_acoustics::scene::DISTANCES_M;
use periphon_dsp::binaural::{Equalisation, Listening};
use periphon_dsp::order::{MAX_ORDER, Order};
use periphon_dsp::source::{INPUTS, Placement};
use periphon_dsp::speakers::{LayoutChoice, STANDARDS, Staging};
use periphon_formats::rig::parse_routing;

use crate::param::Field;
use crate::{Param, Slot, Unit};

pub fn order<S: Default>(field: impl Field<S, Order>) -> Param<S> {
    let names: [_; MAX_ORDER + 1] = ["Auto", "1", "2", "3", "4", "5", "6", "7"];
    let option = |(order, name)| (name, if order == 0 { Order::Auto } else { Order::Fixed(order) });
    Param::choice(
        "order",
        "Order",
        &names.into_iter().enumerate().map(option).collect::<Vec<_>>(),
        field,
    )
}

/// Along X, Y and Z.
pub fn mirrors<S: Default>(field: impl Field<S, [bool; 3]> + Copy) -> [Param<S>; 3] {
    let names = [
        ("mirror_front_back", "Mirror Front-Back"),
        ("mirror_left_right", "Mirror Left-Right"),
        ("mirror_up_down", "Mirror Up-Down"),
    ];
    [0, 1, 2].map(|axis| Param::switch(names[axis].0, names[axis].1, move |s| &mut field(s)[axis]))
}

pub fn placement<S>(part: impl Field<S, Placement> + Copy) -> [Param<S>; 9] {
    type P = Param<Placement>;
    [
        P::choice("input", "Input", &INPUTS, |s| &mut s.input),
        P::bearing("azimuth", "Azimuth", |s| &mut s.azimuth_deg),
        P::number("elevation", "Elevation", -90.0..=90.0, Unit::Degrees, |s| &mut s.elevation_deg),
        P::number("distance", "Distance", DISTANCES_M, Unit::Metres, |s| &mut s.distance_m)
            .centred_on(10.0),
        P::bearing("roll", "Roll", |s| &mut s.roll_deg),
        P::number("width", "Width", -360.0..=360.0, Unit::Degrees, |s| &mut s.width_deg),
        P::number("size", "Size", 0.0..=360.0, Unit::Degrees, |s| &mut s.size_deg),
        P::gain(|s| &mut s.gain_db),
        P::switch("mute", "Mute", |s| &mut s.is_muted),
    ]
    .map(|param| param.within(part))
}

pub fn equalisation<S>(part: impl Field<S, Equalisation> + Copy) -> [Param<S>; 2] {
    type P = Param<Equalisation>;
    [
        P::switch("diffuse_field_eq", "Diffuse-Field EQ", |s| &mut s.diffuse_field),
        P::switch("headphone_eq", "Headphone EQ", |s| &mut s.headphones),
    ]
    .map(|param| param.within(part))
}

pub fn layout<S: Default>(field: impl Field<S, LayoutChoice>) -> Param<S> {
    let standards = STANDARDS.map(|(name, standard)| (name, LayoutChoice::Standard(standard)));
    Param::choice(
        "layout",
        "Layout",
        &[&standards[..], &[("File", LayoutChoice::File)]].concat(),
        field,
    )
}

pub fn listening_slots() -> Vec<Slot<Listening>> {
    type S = Slot<Listening>;
    vec![S::file("hrtf", |a| &mut a.ears), S::file("headphones", |a| &mut a.headphones)]
}

pub fn staging_slots() -> Vec<Slot<Staging>> {
    type S = Slot<Staging>;
    let mut rig = S::file("layout_file", |a| &mut a.rig);
    rig.selects = Some(("layout", "File"));
    vec![rig, S::text("routing", parse_routing, |a| &mut a.routing)]
}
