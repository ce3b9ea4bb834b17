//! Parameters: one declaration serves hosts, presets and the command line.

use std::ops::RangeInclusive;
use std::sync::Arc;

use periphon_dsp::source::LOWEST_GAIN_DB;

use crate::{Kind, Unit};

/// Optionally writes a value into the settings, and returns what they then hold.
type Access<S> = Box<dyn Fn(&mut S, Option<f32>) -> f32 + Send + Sync>;

/// A parameter, tied to a field of the settings `S`.
pub struct Param<S> {
    /// Names it in projects and presets, and must never change.
    pub id: String,
    pub name: String,
    pub kind: Kind,
    /// Whether it belongs to the room, which instances can share.
    pub(crate) is_of_room: bool,
    pub(crate) is_in_presets: bool,
    access: Access<S>,
}

/// Picks a field of the settings.
pub trait Field<S, T>: Fn(&mut S) -> &mut T + Send + Sync + 'static {}
impl<S, T, F: Fn(&mut S) -> &mut T + Send + Sync + 'static> Field<S, T> for F {}

impl<S: Default> Param<S> {
    fn new<T>(
        (id, name, kind): (&str, &str, Kind),
        field: impl Field<S, T>,
        from_value: impl Fn(f32) -> T + Send + Sync + 'static,
        to_value: impl Fn(&T) -> f32 + Send + Sync + 'static,
    ) -> Self {
        let access = move |settings: &mut S, value: Option<f32>| {
            if let Some(value) = value {
                *field(settings) = from_value(value);
            }
            to_value(field(settings))
        };
        Self {
            id: id.into(),
            name: name.into(),
            kind,
            is_of_room: false,
            is_in_presets: true,
            access: Box::new(access),
        }
    }

    pub fn number(
        id: &str,
        name: &str,
        range: RangeInclusive<f32>,
        unit: Unit,
        field: impl Field<S, f32>,
    ) -> Self {
        let kind = Kind::Number { middle: range.start().midpoint(*range.end()), range, unit };
        Self::new((id, name, kind), field, |value| value, |value| *value)
    }

    /// An angle from -180° to 180°.
    pub fn bearing(id: &str, name: &str, field: impl Field<S, f32>) -> Self {
        Self::number(id, name, -180.0..=180.0, Unit::Bearing, field)
    }

    pub fn percent(id: &str, name: &str, field: impl Field<S, f32>) -> Self {
        Self::number(id, name, 0.0..=100.0, Unit::Percent, field)
    }

    pub fn gain(field: impl Field<S, f32>) -> Self {
        Self::number("gain", "Gain", LOWEST_GAIN_DB..=20.0, Unit::Decibels, field)
    }

    /// Skews a number's control so that `value` lies halfway.
    pub fn centred_on(mut self, value: f32) -> Self {
        if let Kind::Number { middle, .. } = &mut self.kind {
            *middle = value;
        }
        self
    }

    pub fn choice<T: Copy + PartialEq + Send + Sync + 'static>(
        id: &str,
        name: &str,
        options: &[(&'static str, T)],
        field: impl Field<S, T>,
    ) -> Self {
        let kind = Kind::Choice(options.iter().map(|option| option.0).collect());
        let values: Arc<[T]> = options.iter().map(|option| option.1).collect();
        let known = values.clone();
        let index =
            move |value: &T| known.iter().position(|known| known == value).unwrap_or(0) as f32;
        Self::new((id, name, kind), field, move |index| values[index as usize], index)
    }

    pub fn switch(id: &str, name: &str, field: impl Field<S, bool>) -> Self {
        Self::new((id, name, Kind::Switch), field, |value| value != 0.0, |on| f32::from(*on))
    }

    /// `zero` is what 0 is called.
    pub fn count(
        id: &str,
        name: &str,
        zero: &'static str,
        max: u16,
        field: impl Field<S, u16>,
    ) -> Self {
        Self::new(
            (id, name, Kind::Count { max, zero }),
            field,
            |value| value as u16,
            |count| f32::from(*count),
        )
    }

    /// For one of several alike. `id` goes straight before its own, and `name` as a word.
    pub fn prefixed(self, id: &str, name: &str) -> Self {
        Self { id: format!("{id}{}", self.id), name: format!("{name} {}", self.name), ..self }
    }

    /// For what belongs to a project or to the moment.
    pub fn left_out_of_presets(self) -> Self {
        Self { is_in_presets: false, ..self }
    }

    pub(crate) fn of_room(self) -> Self {
        Self { is_of_room: true, ..self }
    }

    /// The same parameter, for settings that have `S` as a part.
    pub fn within<Whole>(self, part: impl Field<Whole, S>) -> Param<Whole>
    where
        S: 'static,
    {
        let Self { id, name, kind, is_of_room, is_in_presets, access } = self;
        Param {
            id,
            name,
            kind,
            is_of_room,
            is_in_presets,
            access: Box::new(move |whole, value| access(part(whole), value)),
        }
    }

    pub fn default_value(&self) -> f32 {
        self.get(&mut S::default())
    }

    /// It leaves the settings as they are; one accessor serves both reading and writing.
    pub(crate) fn get(&self, settings: &mut S) -> f32 {
        (self.access)(settings, None)
    }

    /// Safe on the audio thread. A value out of range is clamped.
    pub fn set(&self, settings: &mut S, value: f32) {
        (self.access)(settings, Some(self.kind.clamp(value)));
    }
}
