//! CLAP's parameters: nice-plug's, and then the readouts.

use std::ffi::c_char;

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::*;
use clap_sys::plugin::clap_plugin;

use super::adapter::Adapter;
use super::{events, text, write_text};
use crate::instance::Report;
use crate::readout::Readout;
use crate::{Plugin, answer, guarded};

// The host calls these with the pointer that `create` returned, and with others as CLAP defines them.
impl<P: Plugin> Adapter<P> {
    pub(super) const PARAMS: clap_plugin_params = clap_plugin_params {
        count: Some(Self::param_count),
        get_info: Some(Self::param_info),
        get_value: Some(Self::param_value),
        value_to_text: Some(Self::param_text),
        text_to_value: Some(Self::parse_param),
        flush: Some(Self::flush),
    };

    fn their_params(&self) -> Option<&clap_plugin_params> {
        self.their_params.get()
    }

    unsafe extern "C" fn flush(
        plugin: *const clap_plugin,
        input: *const clap_input_events,
        output: *const clap_output_events,
    ) {
        // SAFETY: CLAP.
        unsafe {
            let this = Self::of(plugin);
            this.their_params()
                .and_then(|theirs| theirs.flush)
                .inspect(|flush| flush(plugin, input, output));
            events::write_gestures(output, &this.instance.store);
            this.instance
                .store
                .take_adopted()
                .for_each(|value| events::write(output, Report::Value(value)));
            this.instance.store.rouse();
        }
    }

    unsafe extern "C" fn param_count(plugin: *const clap_plugin) -> u32 {
        // SAFETY: CLAP.
        (unsafe { Self::of(plugin) }.instance.store.params.len() + Readout::ALL.len()) as u32
    }

    unsafe extern "C" fn param_info(
        plugin: *const clap_plugin,
        index: u32,
        out: *mut clap_param_info,
    ) -> bool {
        // SAFETY: CLAP.
        unsafe {
            let this = Self::of(plugin);
            let Some(beyond) = (index as usize).checked_sub(this.instance.store.params.len())
            else {
                return this
                    .their_params()
                    .and_then(|theirs| theirs.get_info)
                    .is_some_and(|get| get(plugin, index, out));
            };
            let info = Readout::ALL.get(beyond).map(|readout| {
                let (_, name, max) = readout.describe();
                clap_param_info {
                    name: super::name(name),
                    id: readout.number(),
                    flags: CLAP_PARAM_IS_READONLY | CLAP_PARAM_IS_STEPPED,
                    max_value: max.into(),
                    ..std::mem::zeroed()
                }
            });
            answer(out, info)
        }
    }

    unsafe extern "C" fn param_value(plugin: *const clap_plugin, id: u32, out: *mut f64) -> bool {
        // SAFETY: CLAP.
        unsafe {
            let this = Self::of(plugin);
            match Readout::with_number(id) {
                Some(readout) => {
                    answer(out, Some(this.instance.store.readouts.value(readout).into()))
                }
                None => this
                    .their_params()
                    .and_then(|theirs| theirs.get_value)
                    .is_some_and(|get| get(plugin, id, out)),
            }
        }
    }

    unsafe extern "C" fn param_text(
        plugin: *const clap_plugin,
        id: u32,
        value: f64,
        out: *mut c_char,
        capacity: u32,
    ) -> bool {
        // SAFETY: CLAP; `out` has room for `capacity` bytes.
        unsafe {
            let this = Self::of(plugin);
            match Readout::with_number(id) {
                Some(_) if out.is_null() || capacity == 0 => false,
                Some(readout) => guarded(false, || {
                    let shown = this.instance.store.readouts.text(readout, value.round() as u32);
                    write_text(std::slice::from_raw_parts_mut(out, capacity as usize), &shown);
                    true
                }),
                None => (this.their_params().and_then(|theirs| theirs.value_to_text))
                    .is_some_and(|show| show(plugin, id, value, out, capacity)),
            }
        }
    }

    unsafe extern "C" fn parse_param(
        plugin: *const clap_plugin,
        id: u32,
        typed: *const c_char,
        out: *mut f64,
    ) -> bool {
        // SAFETY: CLAP.
        unsafe {
            let this = Self::of(plugin);
            match Readout::with_number(id) {
                Some(readout) => {
                    let value =
                        this.instance.store.readouts.parse(readout, &text(typed).to_string_lossy());
                    answer(out, value.map(f64::from))
                }
                None => (this.their_params().and_then(|theirs| theirs.text_to_value))
                    .is_some_and(|parse| parse(plugin, id, typed, out)),
            }
        }
    }
}
