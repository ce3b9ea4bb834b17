//! Saved state. nice-plug writes it as JSON: parameter values, and text fields that are ours.

use std::collections::BTreeMap;
use std::sync::Mutex;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use nice_plug::plugin::{ParamValue, PluginState};
use periphon_dsp::sync::lock;

use crate::files::{MAX_STORED_BYTES, Stored};
use crate::{Files, Kind, Plugin, guarded, values};

const FORMAT_FIELD: &str = "format";
const PLUGIN_FIELD: &str = "plugin";
/// The version of saved state.
const FORMAT: u32 = 1;

/// Hosts save often, and higher levels gain little.
const COMPRESSION: u8 = 2;

type Fields = BTreeMap<String, String>;

/// What [`vet`] has read. While it lives, loading the same state need not read the files again.
static VETTED: Mutex<Option<Box<dyn Send>>> = Mutex::new(None);

/// For when the state has been loaded.
pub(crate) fn forget_vetted() {
    let _vetted = lock(&VETTED).take();
}

/// Each file has two fields: `<key>.name`, and `<key>.data` with its stored form in zlib and Base64.
pub(crate) fn fields<P: Plugin>(files: &Files) -> Fields {
    let mut fields = Fields::from([
        (FORMAT_FIELD.into(), FORMAT.to_string()),
        (PLUGIN_FIELD.into(), P::KEY.into()),
    ]);
    for (key, Stored { name, bytes }) in &files.0 {
        fields.insert(format!("{key}.name"), name.clone());
        fields
            .insert(format!("{key}.data"), BASE64.encode(compress_to_vec_zlib(bytes, COMPRESSION)));
    }
    fields
}

fn is_readable<P: Plugin>(fields: &Fields) -> bool {
    let format = fields.get(FORMAT_FIELD).and_then(|text| text.parse::<u32>().ok());
    fields.get(PLUGIN_FIELD).is_some_and(|key| key == P::KEY)
        && format.is_some_and(|format| format <= FORMAT)
}

/// `None` if the state is not for this plugin, or is damaged.
pub(crate) fn files<P: Plugin>(fields: &Fields) -> Option<Files> {
    let mut files = is_readable::<P>(fields).then(Files::default)?;
    for slot in values::slots::<P>() {
        if let Some(data) = fields.get(&format!("{}.data", slot.key)) {
            let bytes =
                decompress_to_vec_zlib_with_limit(&BASE64.decode(data).ok()?, MAX_STORED_BYTES)
                    .ok()?;
            let name = fields.get(&format!("{}.name", slot.key)).cloned().unwrap_or_default();
            files.0.insert(slot.key, Stored { name, bytes: bytes.into() });
        }
    }
    Some(files)
}

pub(crate) fn param_value(kind: &Kind, value: f32) -> ParamValue {
    match kind {
        Kind::Number { .. } => ParamValue::F32(value),
        Kind::Choice(_) | Kind::Count { .. } => ParamValue::I32(value as i32),
        Kind::Switch => ParamValue::Bool(value != 0.0),
    }
}

/// Prepares state for loading. State that is of another plugin, of a later format or damaged is
/// emptied, so that the current sound stays. Otherwise values are brought into range and missing
/// ones get their defaults.
pub(crate) fn vet<P: Plugin>(state: &mut PluginState) {
    let read =
        || files::<P>(&state.fields).and_then(|files| Some((files.assets::<P>().ok()?, files)));
    let Some(read) = guarded(None, read) else {
        state.params.clear();
        state.fields.clear();
        return;
    };
    *lock(&VETTED) = Some(Box::new(read));
    for param in values::params::<P>() {
        let value = param.kind.clamp(match state.params.get(&param.id) {
            // A calibration that was left unfinished would keep the head from being followed.
            _ if param.id == crate::remote::CALIBRATION => param.default_value(),
            Some(&ParamValue::F32(value)) if value.is_finite() => value,
            Some(&ParamValue::I32(value)) => value as f32,
            Some(&ParamValue::Bool(value)) => f32::from(value),
            _ => param.default_value(),
        });
        state.params.insert(param.id, param_value(&param.kind, value));
    }
}
