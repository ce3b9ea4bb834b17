//! Reads JSON as forgivingly as the programs that write it: keys in any case, numbers in quotes.

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;

const MAX_LENIENT_BRACKETS: usize = 300;

pub fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text).or_else(|error| {
        // Edits by hand leave comments and trailing commas. This parser has no limit on nesting.
        let is_shallow = text.matches(['[', '{']).count() <= MAX_LENIENT_BRACKETS;
        is_shallow
            .then(|| json5::from_str(text).ok())
            .flatten()
            .with_context(|| format!("it is not valid JSON: {error}"))
    })
}

/// Reads something that a project has stored, if it is of a known version.
pub fn stored(bytes: &[u8], version: u64) -> Result<Value> {
    let value: Value = serde_json::from_slice(bytes).ok().context("what was stored is damaged")?;
    ensure!(
        value["version"].as_u64().is_some_and(|stored| stored <= version),
        "it was stored by a newer Periphon"
    );
    Ok(value)
}

/// A member of an object. Null and empty text count as missing.
pub fn member<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let (_, value) =
        object.as_object()?.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key))?;
    (!value.is_null() && value != "").then_some(value)
}

pub fn as_number(value: &Value) -> Option<f32> {
    let number =
        value.as_f64().map(|number| number as f32).or_else(|| crate::text::number(value.as_str()?));
    number.filter(|number| number.is_finite())
}

pub fn number(object: &Value, key: &str) -> Result<Option<f32>> {
    member(object, key)
        .map(|value| as_number(value).with_context(|| format!("{key} is {value}, not a number")))
        .transpose()
}

pub fn flag(object: &Value, key: &str) -> Result<bool> {
    let Some(value) = member(object, key) else { return Ok(false) };
    match value.to_string().trim_matches(['"', ' ']).to_lowercase().as_str() {
        "true" | "1" | "1.0" => Ok(true),
        "false" | "0" | "0.0" => Ok(false),
        _ => Err(anyhow!("{key} is {value}, not true or false")),
    }
}

/// Text in lower case.
pub fn word(object: &Value, key: &str) -> Option<String> {
    member(object, key).map(|value| value.to_string().trim_matches(['"', ' ']).to_lowercase())
}

pub fn list<'a>(value: &'a Value, what: &str) -> Result<&'a [Value]> {
    Ok(value.as_array().with_context(|| format!("{what} is not a list"))?)
}

pub fn numbers(value: &Value, what: &str) -> Result<Vec<f32>> {
    let number = |item| {
        as_number(item).with_context(|| format!("{what} holds {item}, which is not a number"))
    };
    list(value, what)?.iter().map(number).collect()
}

pub fn rows(value: &Value, what: &str) -> Result<Vec<Vec<f32>>> {
    let row = |(index, row)| numbers(row, &format!("row {} of {what}", index + 1));
    list(value, what)?.iter().enumerate().map(row).collect()
}
