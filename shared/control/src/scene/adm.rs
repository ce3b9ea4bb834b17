//! ADM-OSC 1.0. Its lengths are shares of `dmax`, which is the parameter ADM Range.

use periphon_dsp::gain_from_db;
use periphon_dsp::source::LOWEST_GAIN_DB;

use super::object::{Object, Place};
use super::{Followed, NO_SUCH_OBJECT, from_right_front_up, to_right_front_up};
use crate::osc::{Argument, MAX_NAME_CHARS, Message, Outcome, Refusal, Replies, matches};
use crate::tracking::{ADM, Numbers, Reading};

pub const RANGES_M: std::ops::RangeInclusive<f32> = 0.1..=100.0;

/// What is only kept to answer queries.
#[derive(Default)]
pub(super) struct Memory {
    listener_deg: [f32; 3],
    programme: String,
}

impl Memory {
    pub fn receive(
        &mut self,
        object: Object,
        parts: &[&str],
        message: &Message,
        replies: &mut Replies,
    ) -> Followed {
        let (is_query, number) = (message.arguments.is_empty(), object.value("object"));
        let range_m = object.0.get("adm_range");
        let mut reply = |address: String, answer| {
            replies.push(object.0.reply_port(), format!("/adm/{address}"), answer)
        };
        match parts {
            ["obj", pattern, _] if number == 0.0 || !matches(pattern, &number.to_string()) => {
                return Err(NO_SUCH_OBJECT);
            }
            ["obj", _, name] if is_query => {
                reply(format!("obj/{number}/{name}"), query(object, name)?)
            }
            ["obj", _, name] => set(object, name, message)?,
            ["lis", "ypr"] if is_query => reply("lis/ypr".into(), floats(self.listener_deg)),
            ["lis", "ypr"] => {
                let angles_deg = message.numbers()?;
                self.listener_deg = angles_deg.map(periphon_dsp::sphere::wrapped_deg);
                return Ok(Some(Reading { numbers: Numbers::Angles(angles_deg), usual: ADM }));
            }
            ["lis", "xyz"] => {
                let range_m = range_m.ok_or(NO_SUCH_OBJECT)?;
                if is_query {
                    reply(
                        "lis/xyz".into(),
                        floats(to_right_front_up(object.listener_m()? / range_m)),
                    );
                } else {
                    object.move_listener(
                        from_right_front_up(message.numbers()?.map(share)) * range_m,
                    )?;
                }
            }
            ["env", "change"] if is_query => {
                reply("env/change".into(), vec![self.programme.as_str().into()])
            }
            ["env", "change"] => self.programme = label(message)?,
            _ => return Err(Refusal::UnknownAddress),
        }
        Ok(None)
    }
}

fn floats(values: impl IntoIterator<Item = f32>) -> Vec<Argument> {
    // Parameters hold their values to about this precision.
    values.into_iter().map(|value| Argument::Float((value * 1e4).round() / 1e4 + 0.0)).collect()
}

fn share(value: f32) -> f32 {
    value.clamp(-1.0, 1.0)
}

fn label(message: &Message) -> Result<String, Refusal> {
    Ok(message.text()?.chars().filter(|c| !c.is_control()).take(MAX_NAME_CHARS).collect())
}

fn query(object: Object, name: &str) -> Result<Vec<Argument>, Refusal> {
    let (place, range_m) = (object.place(), object.value("adm_range"));
    let polar = [place.azimuth_deg, place.elevation_deg, (place.distance_m / range_m).min(1.0)];
    let [x, y, z] = to_right_front_up(place.coordinates_m() / range_m).map(share);
    Ok(match name {
        "azim" => floats([polar[0]]),
        "elev" => floats([polar[1]]),
        "dist" => floats([polar[2]]),
        "aed" => floats(polar),
        "x" => floats([x]),
        "y" => floats([y]),
        "z" => floats([z]),
        "xy" => floats([x, y]),
        "xyz" => floats([x, y, z]),
        "w" => floats([object.value("size") / 360.0]),
        "gain" => {
            let gain_db = object.value("gain");
            floats([if gain_db <= LOWEST_GAIN_DB { 0.0 } else { gain_from_db(gain_db) }])
        }
        "dref" => floats([(object.value("reference_distance") / range_m).min(1.0)]),
        "dmax" => floats([range_m]),
        "mute" => vec![Argument::Int(object.value("mute") as i32)],
        "name" => vec![(&*object.0.name()).into()],
        _ => return Err(Refusal::UnknownAddress),
    })
}

fn set(object: Object, name: &str, message: &Message) -> Outcome {
    let (place, range_m) = (object.place(), object.value("adm_range"));
    let one = || message.numbers().map(|[value]| value);
    // Inside `dref` the level does not follow the distance.
    let no_boost = ("near_boost", 0.0);
    let by_angles = |[azimuth_deg, elevation_deg, distance]: [f32; 3]| {
        let (elevation_deg, distance_m) =
            (elevation_deg.clamp(-90.0, 90.0), distance.clamp(0.0, 1.0) * range_m);
        object.move_to(Place { azimuth_deg, elevation_deg, distance_m }, &[no_boost]);
    };
    let by_axes = |first: usize, values: &[f32]| {
        let mut axes = to_right_front_up(place.coordinates_m());
        axes[first..]
            .iter_mut()
            .zip(values)
            .for_each(|(axis, &value)| *axis = share(value) * range_m);
        object.move_to(place.moved_to(from_right_front_up(axes)), &[no_boost]);
    };
    match name {
        "azim" => object.move_to(Place { azimuth_deg: one()?, ..place }, &[]),
        "elev" => object.move_to(Place { elevation_deg: one()?.clamp(-90.0, 90.0), ..place }, &[]),
        "dist" => by_angles([place.azimuth_deg, place.elevation_deg, one()?]),
        "aed" => by_angles(message.numbers()?),
        "x" => by_axes(0, &[one()?]),
        "y" => by_axes(1, &[one()?]),
        "z" => by_axes(2, &[one()?]),
        "xy" => by_axes(0, &message.numbers::<2>()?),
        "xyz" => by_axes(0, &message.numbers::<3>()?),
        "w" => object.0.set(&[("size", 360.0 * one()?)]),
        "gain" => object.0.set(&[("gain", 20.0 * one()?.max(1e-9).log10())]),
        "dref" => {
            object.0.set(&[("reference_distance", one()?.clamp(0.0, 1.0) * range_m), no_boost])
        }
        "dmax" => {
            let new_m = one()?.clamp(*RANGES_M.start(), *RANGES_M.end());
            let scaled = |length_m: f32| length_m / range_m * new_m;
            let reference = ("reference_distance", scaled(object.value("reference_distance")));
            let place = Place { distance_m: scaled(place.distance_m), ..place };
            object.move_to(place, &[("adm_range", new_m), reference]);
        }
        "mute" => object.0.set(&[("mute", f32::from(one()? >= 0.5))]),
        "name" => object.0.rename(&label(message)?),
        _ => return Err(Refusal::UnknownAddress),
    }
    Ok(())
}
