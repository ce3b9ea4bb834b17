//! The parameters for OSC and head tracking, which mean the same in every plugin.

use anyhow::{Result, ensure};
use periphon_control::osc::MAX_NAME_CHARS;
use periphon_control::scene::ADM_RANGES_M;
use periphon_control::tracking::{
    ANGLE_ORDERS, ANGLE_UNITS, Convention, MIDI_TRACKERS, STEPS, Sender, Tracking,
};

use super::Remoting;
use crate::param::Field;
use crate::{Assets, Param, Plugin, Slot, Unit};

pub const OBJECT_NAME: &str = "object_name";
pub const TRACKER_ADDRESS: &str = "tracker_address";
pub(crate) const CALIBRATION: &str = "calibration";
pub(super) const NETWORK: &str = "osc_network";
pub(super) const WRITE: &str = "osc_write";
pub(super) const RECENTRE: &str = "recentre";
const ANGLES: [&str; 3] = ["Yaw", "Pitch", "Roll"];
const MAX_OBJECT: u16 = 999;

pub(crate) fn params<P: Plugin>() -> Vec<Param<Remoting>> {
    type R = Param<Remoting>;
    let reaches = [("This Computer", false), ("Local Network", true)];
    let mut params = vec![
        R::count("osc_port", "OSC Port", "Off", u16::MAX, |r| &mut r.listening.port),
        R::choice(NETWORK, "OSC From", &reaches, |r| &mut r.listening.on_network),
        R::count("osc_reply_port", "OSC Reply Port", "Sender", u16::MAX, |r| &mut r.reply_port),
        R::switch(WRITE, "OSC Writes Automation", |r| &mut r.writes_automation),
    ];
    if P::IS_OBJECT {
        params.extend([
            R::count("object", "Object", "None", MAX_OBJECT, |r| &mut r.object)
                .left_out_of_presets(),
            R::number("adm_range", "ADM Range", ADM_RANGES_M, Unit::Metres, |r| &mut r.adm_range_m)
                .centred_on(10.0),
        ]);
    }
    if P::HEAD.is_some() {
        params.extend(
            tracking().into_iter().map(|param| param.within(|r: &mut Remoting| &mut r.tracking)),
        );
    }
    params
}

/// Whether a key of a preset is about the head tracker.
pub fn is_for_tracking(key: &str) -> bool {
    key == TRACKER_ADDRESS || tracking().iter().any(|param| param.id == key)
}

fn tracking() -> Vec<Param<Tracking>> {
    type T = Param<Tracking>;
    let mut params = vec![
        T::choice("tracker", "Tracker", &Sender::all(), |t| &mut t.sender),
        T::choice("midi_tracker", "MIDI Tracker", &MIDI_TRACKERS, |t| &mut t.midi),
        T::switch(RECENTRE, "Recentre", |t| &mut t.recentre),
        T::choice(CALIBRATION, "Calibration", &STEPS, |t| &mut t.calibration).left_out_of_presets(),
        T::number("smoothing", "Smoothing", 0.0..=500.0, Unit::Milliseconds, |t| {
            &mut t.smoothing_ms
        })
        .centred_on(80.0),
        T::number("prediction", "Prediction", 0.0..=100.0, Unit::Milliseconds, |t| {
            &mut t.prediction_ms
        }),
        T::switch("track_in_bounce", "Track in Bounce", |t| &mut t.in_bounce),
    ];
    params.extend(
        convention().into_iter().map(|param| param.within(|t: &mut Tracking| &mut t.custom)),
    );
    params
}

fn convention() -> Vec<Param<Convention>> {
    type C = Param<Convention>;
    let mut params = vec![
        C::choice("angle_order", "Angle Order", &ANGLE_ORDERS, |c| &mut c.order),
        C::choice("angle_unit", "Angle Unit", &ANGLE_UNITS, |c| &mut c.unit),
        C::choice(
            "quaternion_order",
            "Quaternion Order",
            &[("W X Y Z", false), ("X Y Z W", true)],
            |c| &mut c.has_w_last,
        ),
        C::choice(
            "tracker_sends",
            "Tracker Sends",
            &[("Head Pose", false), ("Scene Rotation", true)],
            |c| &mut c.is_scene,
        ),
    ];
    params.extend([0, 1, 2].map(|axis| {
        let (id, name) = named("Flip", axis);
        C::switch(&id, &name, move |c| &mut c.flips[axis])
    }));
    params.extend(angles("Mount", |c: &mut Convention| &mut c.mount_deg));
    params.extend(angles("Axes", |c: &mut Convention| &mut c.axes_deg));
    params
}

fn named(group: &str, axis: usize) -> (String, String) {
    (format!("{group}_{}", ANGLES[axis]).to_lowercase(), format!("{group} {}", ANGLES[axis]))
}

fn angles(group: &str, field: impl Field<Convention, [f32; 3]> + Copy) -> [Param<Convention>; 3] {
    [0, 1, 2].map(|axis| {
        let (id, name) = named(group, axis);
        Param::bearing(&id, &name, move |c| &mut field(c)[axis])
    })
}

pub(crate) fn labels<P: Plugin>() -> impl Iterator<Item = Slot<Assets<P>>> {
    let name = P::IS_OBJECT.then(|| Slot::label(OBJECT_NAME, check_name));
    name.into_iter().chain(P::HEAD.map(|_| Slot::label(TRACKER_ADDRESS, check_address)))
}

fn check_name(name: &str) -> Result<()> {
    ensure!(name.chars().count() <= MAX_NAME_CHARS, "it has more than {MAX_NAME_CHARS} characters");
    Ok(())
}

fn check_address(text: &str) -> Result<()> {
    let addresses: Vec<_> = text.split_whitespace().collect();
    ensure!(
        addresses.iter().all(|address| address.starts_with('/')),
        "an OSC address starts with a slash, as in /head/ypr"
    );
    ensure!(
        matches!(addresses.len(), 0 | 1 | 3 | 4),
        "it takes one address, or one for each of 3 angles or of a quaternion's 4 numbers"
    );
    Ok(())
}
