//! The adapter between engines and plugin hosts.
//!
//! nice-plug describes parameters to the host and saves state. It is built for stereo, copies
//! buffers and takes locks while it processes, so it never sees audio: the adapter answers for the
//! buses itself and runs the engine on the host's own buffers.

#![allow(unsafe_code, reason = "this crate implements the C interfaces of VST3, CLAP and JACK")]

mod buffers;
mod cell;
mod clap;
pub mod common;
pub mod console;
mod files;
mod graphics;
mod instance;
pub mod jack;
mod kind;
mod link;
mod marks;
mod param;
mod patch;
pub mod player;
mod plugin;
pub mod preset;
mod readout;
pub mod remote;
pub mod room;
mod saving;
mod shell;
mod slumber;
mod state;
mod store;
mod values;
mod vst3;

pub use files::{Files, Slot};
pub use graphics::keep_graphics_loaded;
pub use kind::{Kind, Unit};
pub use param::Param;
pub use patch::Patch;
pub use plugin::{Assets, Bus, HeadField, Plugin, Settings};

const MIDI_PORT_NAME: &str = "Head Tracker";

/// What [`export!`] needs.
#[doc(hidden)]
pub mod export {
    pub use clap_sys::entry::clap_plugin_entry;

    pub use crate::clap::{Factory as ClapFactory, Product as ClapProduct, entry as clap_entry};
    pub use crate::vst3::{Product as Vst3Product, factory as vst3_factory};
}

/// Exports plugins from a `cdylib`, as CLAP and as VST3.
#[macro_export]
macro_rules! export {
    ($($plugin:ty),+ $(,)?) => {
        static CLAP_FACTORY: $crate::export::ClapFactory =
            $crate::export::ClapFactory::new(|| vec![$($crate::export::ClapProduct::of::<$plugin>()),+]);

        #[unsafe(export_name = "clap_entry")]
        static CLAP_ENTRY: $crate::export::clap_plugin_entry = {
            unsafe extern "C" fn get_factory(id: *const ::std::ffi::c_char) -> *const ::std::ffi::c_void {
                // SAFETY: the host passes a C string.
                unsafe { CLAP_FACTORY.if_named(id) }
            }
            $crate::export::clap_entry(get_factory)
        };

        #[unsafe(export_name = "GetPluginFactory")]
        extern "system" fn vst3_factory() -> *mut ::std::ffi::c_void {
            $crate::export::vst3_factory(vec![$($crate::export::Vst3Product::of::<$plugin>()),+])
        }

        #[cfg_attr(target_os = "windows", unsafe(export_name = "InitDll"))]
        #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
        #[cfg_attr(not(any(target_os = "windows", target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
        extern "C" fn vst3_enter() -> bool {
            true
        }

        #[cfg_attr(target_os = "windows", unsafe(export_name = "ExitDll"))]
        #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
        #[cfg_attr(not(any(target_os = "windows", target_os = "macos")), unsafe(export_name = "ModuleExit"))]
        extern "C" fn vst3_exit() -> bool {
            true
        }
    };
}

/// Runs a call from the host, and answers with `fallback` if it panics.
fn guarded<T>(fallback: T, call: impl FnOnce() -> T) -> T {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(call)).unwrap_or(fallback)
}

/// Writes `value` for the host, if there is one and somewhere to put it.
///
/// # Safety
///
/// `out` must be null or writable.
unsafe fn answer<T>(out: *mut T, value: Option<T>) -> bool {
    // SAFETY: passed on from the caller.
    value.filter(|_| !out.is_null()).map(|value| unsafe { out.write(value) }).is_some()
}

/// # Safety
///
/// `first` must be null, or lead to `count` values that live for `'a`.
unsafe fn slice_or_empty<'a, T>(first: *const T, count: usize) -> &'a [T] {
    // SAFETY: passed on from the caller.
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}
