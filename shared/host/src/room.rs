//! The parameters and slots of a room, and of a source in it.

use periphon_acoustics::air::Air;
use periphon_acoustics::geometry::{Origin, Up};
use periphon_acoustics::material::BuiltIn;
use periphon_acoustics::scene::{
    DISTANCES_M, MAX_REFLECTION_ORDER, Physics, Reference, RoomFiles, RoomSettings, Scene,
    SceneFiles, Shape, WALLS,
};
use periphon_dsp::paths::MAX_ROUTES;
use periphon_formats::room::parse_assignments;

use crate::param::Field;
use crate::{Param, Slot, Unit, common};

/// The table in a preset whose values go to every plugin that has a room.
pub const KEY: &str = "room";
pub(crate) const NAME_ID: &str = "room_name";
pub(crate) const NAMES: [&str; 17] =
    ["None", "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L", "M", "N", "O", "P"];
const SHAPES: [(&str, Shape); 3] =
    [("Off", Shape::Off), ("Box", Shape::Box), ("Mesh", Shape::Mesh)];
const UPS: [(&str, Up); 3] = [("Auto", Up::Auto), ("Y", Up::Y), ("Z", Up::Z)];
const UNITS: [(&str, Option<f32>); 6] = [
    ("Auto", None),
    ("m", Some(1.0)),
    ("cm", Some(0.01)),
    ("mm", Some(0.001)),
    ("in", Some(0.0254)),
    ("ft", Some(0.3048)),
];
const ORIGINS: [(&str, Origin); 2] = [("Centre", Origin::Centre), ("File", Origin::File)];
const REFERENCES: [(&str, Reference); 2] =
    [("Listener", Reference::Listener), ("Room", Reference::Room)];
const MAX_SIZE_M: f32 = 120.0;

/// Such as Listener X, Y and Z.
pub fn coordinates<S: Default>(name: &str, place: impl Field<S, [f32; 3]> + Copy) -> [Param<S>; 3] {
    [0, 1, 2].map(|axis| {
        let name = format!("{name} {}", ["X", "Y", "Z"][axis]);
        Param::number(
            &name.to_lowercase().replace(' ', "_"),
            &name,
            -100.0..=100.0,
            Unit::Metres,
            move |s| &mut place(s)[axis],
        )
    })
}

pub fn size<S: Default>(size_m: impl Field<S, [f32; 3]> + Copy) -> [Param<S>; 3] {
    [0, 1, 2].map(|axis| {
        let name = ["Depth", "Width", "Height"][axis];
        let (id, name) = (format!("room_{}", name.to_lowercase()), format!("Room {name}"));
        Param::number(&id, &name, 1.0..=MAX_SIZE_M, Unit::Metres, move |s| &mut size_m(s)[axis])
            .centred_on(15.0)
    })
}

pub fn air<S>(part: impl Field<S, Air> + Copy) -> [Param<S>; 3] {
    type P = Param<Air>;
    [
        P::number("temperature", "Temperature", -20.0..=50.0, Unit::Celsius, |s| {
            &mut s.temperature_c
        }),
        P::percent("humidity", "Humidity", |s| &mut s.humidity_percent),
        P::number("pressure", "Pressure", 50.0..=110.0, Unit::Kilopascals, |s| &mut s.pressure_kpa),
    ]
    .map(|param| param.within(part))
}

/// The name comes first. All the others are shared by plugins with the same name.
pub fn params<S>(part: impl Field<S, RoomSettings> + Copy) -> Vec<Param<S>> {
    type P = Param<RoomSettings>;
    let names: Vec<_> = NAMES.into_iter().zip(0..).collect();
    let materials: Vec<_> = BuiltIn::all().map(|material| (material.name(), material)).collect();
    let walls: Vec<_> = materials
        .iter()
        .map(|&(name, material)| (name, Some(material)))
        .chain([("File", None)])
        .collect();
    let mut params = vec![
        P::choice(NAME_ID, "Room Name", &names, |s| &mut s.name).left_out_of_presets(),
        P::choice("room", "Room", &SHAPES, |s| &mut s.shape),
    ];
    params.extend(size(|s: &mut RoomSettings| &mut s.size_m));
    params.extend(coordinates("Listener", |s: &mut RoomSettings| &mut s.listener_m));
    for (wall, name) in ["Front Wall", "Back Wall", "Left Wall", "Right Wall", "Ceiling", "Floor"]
        .into_iter()
        .enumerate()
    {
        params.push(P::choice(WALLS[wall], name, &walls, move |s| &mut s.walls[wall]));
    }
    params.extend([
        P::choice("other_surfaces", "Other Surfaces", &materials, |s| &mut s.other_surfaces),
        P::choice("mesh_up", "Mesh Up", &UPS, |s| &mut s.fitting.up),
        P::choice("mesh_unit", "Mesh Unit", &UNITS, |s| &mut s.fitting.unit_m),
        P::choice("mesh_origin", "Mesh Origin", &ORIGINS, |s| &mut s.fitting.origin),
    ]);
    params.extend(air(|s: &mut RoomSettings| &mut s.air));
    params.into_iter().map(|param| param.of_room().within(part)).collect()
}

/// Whether a key of a preset belongs to the room.
pub fn has_key(key: &str) -> bool {
    params(|s: &mut RoomSettings| s).iter().any(|param| param.id == key)
        || slots().iter().any(|slot| slot.key == key)
}

pub fn slots() -> Vec<Slot<RoomFiles>> {
    type S = Slot<RoomFiles>;
    let mut mesh = S::file("mesh", |a| &mut a.mesh);
    mesh.selects = Some(("room", "Mesh"));
    let slots = [
        mesh,
        S::file("materials", |a| &mut a.materials),
        S::text("assign", parse_assignments, |a| &mut a.assignments),
    ];
    slots.into_iter().map(Slot::of_room).collect()
}

/// A source's placement, its physics and its room.
pub fn scene_params<S>(part: impl Field<S, Scene> + Copy) -> Vec<Param<S>> {
    type P = Param<Scene>;
    let mut params = Vec::from(common::placement(|s: &mut Scene| &mut s.placement));
    params.push(P::choice("anchor", "Anchor", &REFERENCES, |s| &mut s.anchor));
    params.extend(coordinates("Source", |s: &mut Scene| &mut s.position_m));
    params.extend([
        P::choice("heading_from", "Heading From", &REFERENCES, |s| &mut s.heading_from),
        P::bearing("heading", "Heading", |s| &mut s.heading_deg),
        P::number("tilt", "Tilt", -90.0..=90.0, Unit::Degrees, |s| &mut s.tilt_deg),
    ]);
    params.extend(physics().map(|param| param.within(|s: &mut Scene| &mut s.physics)));
    params.extend([
        P::count(
            "reflection_order",
            "Reflection Order",
            "None",
            MAX_REFLECTION_ORDER as u16,
            |s| &mut s.reflection_order,
        ),
        P::count("path_budget", "Path Budget", "None", MAX_ROUTES as u16, |s| &mut s.path_budget),
    ]);
    params.extend(self::params(|s: &mut Scene| &mut s.room));
    params.into_iter().map(|param| param.within(part)).collect()
}

fn physics() -> [Param<Physics>; 12] {
    type P = Param<Physics>;
    [
        P::percent("distance_gain", "Distance Gain", |s| &mut s.distance_percent),
        P::number("distance_exponent", "Distance Exponent", 0.5..=2.0, Unit::Plain, |s| {
            &mut s.distance_exponent
        })
        .centred_on(1.0),
        P::number("reference_distance", "Reference Distance", DISTANCES_M, Unit::Metres, |s| {
            &mut s.reference_m
        })
        .centred_on(10.0),
        P::percent("near_boost", "Near Boost", |s| &mut s.near_percent),
        P::percent("air", "Air", |s| &mut s.air_percent),
        P::switch("time_of_flight", "Time of Flight", |s| &mut s.time_of_flight),
        P::percent("doppler", "Doppler", |s| &mut s.doppler_percent),
        P::percent("proximity", "Proximity", |s| &mut s.proximity_percent),
        P::percent("directivity", "Directivity", |s| &mut s.directivity_percent),
        P::number("sharpness", "Sharpness", 0.0..=10.0, Unit::Plain, |s| &mut s.sharpness)
            .centred_on(2.0),
        P::percent("rear_low_pass", "Rear Low-Pass", |s| &mut s.rear_percent),
        P::percent("reflections", "Reflections", |s| &mut s.reflections_percent),
    ]
}

pub fn scene_slots() -> Vec<Slot<SceneFiles>> {
    let mut pattern = Slot::file("directivity_file", |a: &mut SceneFiles| &mut a.pattern);
    pattern.selects = Some(("directivity", "100"));
    slots()
        .into_iter()
        .map(|slot| slot.within(|a: &mut SceneFiles| &mut a.room))
        .chain([pattern])
        .collect()
}
