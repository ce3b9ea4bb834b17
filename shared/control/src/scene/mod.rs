//! Protocols that move sources and the listener, by setting a plugin's parameters.

mod adm;
mod object;
mod spatdif;

use std::sync::Arc;

use glam::Vec3;

use crate::osc::{Message, Refusal, Replies, matches, numbers};
use crate::tracking::Reading;
pub use adm::RANGES_M as ADM_RANGES_M;
use object::{Object, Sent};

/// A plugin's parameters, by their keys and in their own units.
pub trait Controls {
    /// `None` if the plugin has no such parameter.
    fn get(&self, key: &str) -> Option<f32>;

    /// Sets those that the plugin has, as one change. Values out of range are clamped.
    fn set(&self, values: &[(&str, f32)]);

    /// The object's name; empty if it has none.
    fn name(&self) -> Arc<str>;

    fn rename(&self, name: &str);

    /// Whether one part of an address stands for this object's number or name.
    fn is_called(&self, pattern: &str) -> bool {
        is_called(pattern, self.get("object").unwrap_or(0.0) as u16, &self.name())
    }

    fn reply_port(&self) -> u16 {
        self.get("osc_reply_port").unwrap_or(0.0) as u16
    }
}

/// A plain number is never taken for a name, as files are often named by numbers. An object of 0 has none.
pub fn is_called(pattern: &str, object: u16, name: &str) -> bool {
    match pattern.parse::<u16>() {
        Ok(wanted) => object != 0 && wanted == object,
        Err(_) => (object != 0 && matches(pattern, &object.to_string())) || matches(pattern, name),
    }
}

pub const NO_SUCH_OBJECT: Refusal =
    Refusal::Elsewhere("no Encoder or Panner on this port is that object");

/// What a message that was used leaves for the head tracker.
pub type Followed = Result<Option<Reading>, Refusal>;

/// Follows ADM-OSC, SpatDIF, and the listener's position as SPARTA and ambiX take it.
#[derive(Default)]
pub struct Follower {
    adm: adm::Memory,
    sent: Sent,
}

impl Follower {
    pub fn receive(
        &mut self,
        controls: &dyn Controls,
        message: &Message,
        replies: &mut Replies,
    ) -> Followed {
        let object = Object(controls, &self.sent);
        match message.parts {
            ["adm", rest @ ..] => self.adm.receive(object, rest, message, replies),
            ["spatdif", rest @ ..] => spatdif::receive(object, rest, message),
            ["xyz" | "translation"] => {
                object.move_listener(message.numbers()?.into()).map(|()| None)
            }
            ["xyzypr" | "xyzquat" | "6dof"] if message.arguments.len() >= 6 => {
                object.move_listener(numbers(&message.arguments[..3])?.into()).map(|()| None)
            }
            _ => Err(Refusal::UnknownAddress),
        }
    }
}

/// From X right, Y front and Z up.
fn from_right_front_up([right, front, up]: [f32; 3]) -> Vec3 {
    Vec3::new(front, -right, up)
}

fn to_right_front_up(place: Vec3) -> [f32; 3] {
    [-place.y, place.x, place.z]
}
