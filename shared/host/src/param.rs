//! Parameters: one declaration serves hosts, presets and the command line.

use std::ops::RangeInclusive;

use periphon_dsp::order::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A direction, which wraps round at ±180°.
    Bearing,
    Degrees,
    Metres,
    Seconds,
    Milliseconds,
    Decibels,
    Percent,
    Factor,
}

impl Unit {
    /// What follows the number on display.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Bearing | Self::Degrees => "°",
            Self::Metres => " m",
            Self::Seconds => " s",
            Self::Milliseconds => " ms",
            Self::Decibels => " dB",
            Self::Percent => " %",
            Self::Factor => "×",
        }
    }

    fn decimals(self) -> usize {
        match self {
            Self::Metres | Self::Seconds | Self::Factor => 2,
            _ => 1,
        }
    }

    /// How many of this unit a typed unit is.
    fn factor_of(self, typed: &str) -> Option<f32> {
        match (self, typed) {
            (_, "") | (Self::Factor, "x") => Some(1.0),
            (Self::Bearing | Self::Degrees, "deg" | "degrees") => Some(1.0),
            (Self::Seconds, "ms") => Some(0.001),
            (Self::Milliseconds, "s") => Some(1000.0),
            (Self::Metres, "cm") => Some(0.01),
            _ => typed.eq_ignore_ascii_case(self.suffix().trim()).then_some(1.0),
        }
    }
}

/// The values that a parameter takes. All are held as `f32`: a choice by its index, Off as 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// `middle` is the value halfway along a control.
    Number {
        range: RangeInclusive<f32>,
        middle: f32,
        unit: Unit,
    },
    /// Projects store the index, and automation stores it as a fraction of the count.
    Choice(Vec<&'static str>),
    Switch,
    /// A network port, or Off.
    Port,
}

impl Kind {
    pub fn range(&self) -> RangeInclusive<f32> {
        match self {
            Self::Number { range, .. } => range.clone(),
            Self::Choice(names) => 0.0..=(names.len() - 1) as f32,
            Self::Switch => 0.0..=1.0,
            Self::Port => 0.0..=f32::from(u16::MAX),
        }
    }

    pub fn clamp(&self, value: f32) -> f32 {
        value.clamp(*self.range().start(), *self.range().end())
    }

    /// The value as text, without its unit.
    pub fn format(&self, value: f32) -> String {
        let value = self.clamp(value);
        match self {
            Self::Number { unit, .. } => {
                let text = format!("{value:.*}", unit.decimals());
                // Rounding can leave a minus sign on zero.
                if text.parse() == Ok(0f32) { text.replace('-', "") } else { text }
            }
            Self::Choice(names) => names[value as usize].into(),
            Self::Switch | Self::Port if value == 0.0 => "Off".into(),
            Self::Switch => "On".into(),
            Self::Port => format!("{value:.0}"),
        }
    }

    /// Reads a value as people type it. A number may be out of range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase();
        match (self, text.as_str()) {
            (Self::Number { unit, .. }, _) => parse_number(&text, *unit),
            (Self::Choice(names), _) => {
                let plain = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
                names.iter().position(|name| plain(name) == plain(&text)).map(|index| index as f32)
            }
            (Self::Switch | Self::Port, "off" | "false" | "no" | "0") => Some(0.0),
            (Self::Switch, "on" | "true" | "yes" | "1") => Some(1.0),
            (Self::Switch, _) => None,
            (Self::Port, _) => text.parse::<u16>().ok().map(f32::from),
        }
    }

    /// What may be typed, to complete the sentence "It takes …".
    pub fn accepts(&self) -> String {
        match self {
            Self::Number { range, unit, .. } => {
                format!("{} to {}{}", range.start(), range.end(), unit.suffix())
            }
            Self::Choice(names) => names.join(", "),
            Self::Switch => "On or Off".into(),
            Self::Port => "Off or a port up to 65535".into(),
        }
    }
}

fn parse_number(text: &str, unit: Unit) -> Option<f32> {
    let text = text.replace('−', "-").replace(',', ".");
    let (number, typed_unit) =
        text.split_at(text.rfind(|c: char| c.is_ascii_digit() || c == '.')? + 1);
    let value = number.parse::<f32>().ok()? * unit.factor_of(typed_unit.trim())?;
    let wraps = unit == Unit::Bearing && value.abs() > 180.0;
    let value = if wraps { (value + 180.0).rem_euclid(360.0) - 180.0 } else { value };
    value.is_finite().then_some(value)
}

/// Optionally writes a value into the settings, and returns what they then hold.
type Access<S> = Box<dyn Fn(&mut S, Option<f32>) -> f32 + Send + Sync>;

/// A parameter, tied to a field of the settings `S`.
pub struct Param<S> {
    /// Names it in projects and presets, and must never change.
    pub id: String,
    pub name: String,
    pub kind: Kind,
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
        Self { id: id.into(), name: name.into(), kind, access: Box::new(access) }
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
        Self::number("gain", "Gain", -60.0..=20.0, Unit::Decibels, field)
    }

    /// Skews a number's control so that `value` lies halfway.
    pub fn centred_on(mut self, value: f32) -> Self {
        if let Kind::Number { middle, .. } = &mut self.kind {
            *middle = value;
        }
        self
    }

    pub fn choice<T: Copy + PartialEq + Sync>(
        id: &str,
        name: &str,
        options: &'static [(&'static str, T)],
        field: impl Field<S, T>,
    ) -> Self {
        let kind = Kind::Choice(options.iter().map(|option| option.0).collect());
        let index =
            |value: &T| options.iter().position(|option| option.1 == *value).unwrap_or(0) as f32;
        Self::new((id, name, kind), field, |index| options[index as usize].1, index)
    }

    pub fn switch(id: &str, name: &str, field: impl Field<S, bool>) -> Self {
        Self::new((id, name, Kind::Switch), field, |value| value != 0.0, |on| f32::from(*on))
    }

    pub fn order(field: impl Field<S, Order>) -> Self {
        let kind = Kind::Choice(vec!["Auto", "1", "2", "3", "4", "5", "6", "7"]);
        let from_index =
            |index| if index == 0.0 { Order::Auto } else { Order::Fixed(index as usize) };
        let to_index =
            |order: &Order| if let Order::Fixed(order) = *order { order as f32 } else { 0.0 };
        Self::new(("order", "Order", kind), field, from_index, to_index)
    }

    /// The field holds 0 for Off.
    pub fn osc_port(field: impl Field<S, u16>) -> Self {
        Self::new(
            ("osc_port", "OSC Port", Kind::Port),
            field,
            |port| port as u16,
            |port| f32::from(*port),
        )
    }

    pub fn default_value(&self) -> f32 {
        (self.access)(&mut S::default(), None)
    }

    /// Safe on the audio thread. A value out of range is clamped.
    pub fn set(&self, settings: &mut S, value: f32) {
        (self.access)(settings, Some(self.kind.clamp(value)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_type_them() {
        let cases = [
            ("1,5 s", Unit::Seconds, Some(1.5)),
            ("250ms", Unit::Seconds, Some(0.25)),
            ("−30°", Unit::Bearing, Some(-30.0)),
            ("270 deg", Unit::Bearing, Some(-90.0)),
            ("180", Unit::Bearing, Some(180.0)),
            ("+6 db", Unit::Decibels, Some(6.0)),
            ("6 m", Unit::Decibels, None),
            ("nan", Unit::Percent, None),
            ("1e99", Unit::Percent, None),
        ];
        for (text, unit, value) in cases {
            assert_eq!(parse_number(text, unit), value, "{text}");
        }
    }
}
