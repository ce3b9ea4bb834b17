//! A CLAP plugin that processes audio itself and leaves parameters and state to nice-plug.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use clap_sys::audio_buffer::clap_audio_buffer;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::CLAP_EXT_LATENCY;
use clap_sys::ext::note_ports::CLAP_EXT_NOTE_PORTS;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::*;
use nice_plug::wrapper::clap::Wrapper;

use super::messenger::ClapMessenger;
use super::ports::Ports;
use super::{events, text};
use crate::Plugin;
use crate::buffers::{HostBuffers, NO_BUS, RawBus, channels_from};
use crate::instance::{Changes, Instance};
use crate::shell::{Shell, with_store};

#[repr(C)]
pub(super) struct Adapter<P: Plugin> {
    /// First, so that the host's pointer to it is also one to the whole. Its `plugin_data` still
    /// leads to the wrapper, so nice-plug's extensions work with that pointer too.
    plugin: clap_plugin,
    /// nice-plug's own functions.
    inner: clap_plugin,
    _wrapper: Arc<Wrapper<Shell<P>>>,
    pub host: *const clap_host,
    host_tail: OnceLock<clap_host_tail>,
    /// nice-plug's extension, which ours builds on.
    pub their_params: OnceLock<clap_plugin_params>,
    pub instance: Instance<P>,
    pub ports: Mutex<Ports>,
    offline: AtomicBool,
}

// Every `extern "C"` function here is called by the host with the pointer that `create` returned,
// and with other pointers as CLAP defines them. That is what the "CLAP" safety comments refer to.
impl<P: Plugin> Adapter<P> {
    const TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(Self::tail) };
    const RENDER: clap_plugin_render = clap_plugin_render {
        has_hard_realtime_requirement: Some(Self::needs_real_time),
        set: Some(Self::set_render_mode),
    };

    /// # Safety
    ///
    /// `host` must be valid until the plugin is destroyed.
    pub unsafe fn create(host: *const clap_host) -> *const clap_plugin {
        // SAFETY: passed on from the caller.
        let (wrapper, store) = with_store(|| unsafe { Wrapper::<Shell<P>>::new(host) });
        let inner = *wrapper.clap_plugin.borrow();
        let plugin = clap_plugin {
            init: Some(Self::init),
            destroy: Some(Self::destroy),
            activate: Some(Self::activate),
            deactivate: Some(Self::deactivate),
            reset: Some(Self::reset),
            process: Some(Self::process),
            get_extension: Some(Self::get_extension),
            ..inner
        };
        let adapter = Self {
            plugin,
            inner,
            _wrapper: wrapper,
            host,
            host_tail: OnceLock::new(),
            their_params: OnceLock::new(),
            instance: Instance::new(store),
            ports: Mutex::new(Ports::new(P::INPUT, P::OUTPUT)),
            offline: AtomicBool::new(false),
        };
        Box::into_raw(Box::new(adapter)).cast()
    }

    /// # Safety
    ///
    /// `plugin` must come from [`create`](Self::create) and not be destroyed during `'a`.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: passed on from the caller.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    ///
    /// `T` must be the struct of the extension `id`.
    pub unsafe fn host_extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the host outlives the plugin, and the caller vouches for the type.
        unsafe { (*self.host).get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
        // SAFETY: CLAP.
        unsafe {
            let this = Self::of(plugin);
            if let Some(tail) = this.host_extension(CLAP_EXT_TAIL) {
                this.host_tail.get_or_init(|| tail);
            }
            let messenger = ClapMessenger {
                host: this.host,
                params: this.host_extension(CLAP_EXT_PARAMS),
                state: this.host_extension(CLAP_EXT_STATE),
            };
            this.instance.store.gestures.messenger.get_or_init(|| Box::new(messenger));
            this.inner.init.is_some_and(|init| init(plugin))
        }
    }

    unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
        // SAFETY: CLAP; the pointer came from a box, and the host does not use it again.
        let this = unsafe { Box::from_raw(plugin.cast::<Self>().cast_mut()) };
        this.instance.store.slumber.cancel();
        crate::guarded((), || drop(this));
    }

    unsafe extern "C" fn activate(
        plugin: *const clap_plugin,
        rate_hz: f64,
        _: u32,
        _: u32,
    ) -> bool {
        // SAFETY: CLAP.
        unsafe { Self::of(plugin) }.instance.activate(rate_hz)
    }

    unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
        // SAFETY: CLAP.
        unsafe { Self::of(plugin) }.instance.deactivate();
    }

    unsafe extern "C" fn reset(plugin: *const clap_plugin) {
        // SAFETY: CLAP.
        unsafe { Self::of(plugin) }.instance.reset();
    }

    unsafe extern "C" fn process(
        plugin: *const clap_plugin,
        call: *const clap_process,
    ) -> clap_process_status {
        // SAFETY: CLAP; the buffers and events are ours until this call returns.
        unsafe {
            let (this, Some(call)) = (Self::of(plugin), call.as_ref()) else {
                return CLAP_PROCESS_ERROR;
            };
            let inputs = main_bus(call.audio_inputs, call.audio_inputs_count);
            let outputs = main_bus(call.audio_outputs, call.audio_outputs_count);
            let (frames, store) = (call.frames_count as usize, &this.instance.store);
            let mut buffers = HostBuffers::new(inputs, outputs, frames);
            if inputs != NO_BUS {
                buffers.flagged_inputs = (*call.audio_inputs).constant_mask;
            }
            let collect = |changes: &mut Changes<P>| events::read(call.in_events, changes);
            let report = |report| events::write(call.out_events, report);
            store.slumber.end();
            events::write_gestures(call.out_events, store);
            let tail_frames = this.instance.tail_frames();
            let outcome = this.instance.process(
                (&mut buffers, frames),
                this.offline.load(Relaxed),
                collect,
                report,
            );
            if outputs != NO_BUS {
                (*call.audio_outputs).constant_mask =
                    channels_from(outcome.outputs_written, outputs);
            }
            if this.instance.tail_frames() != tail_frames
                && let Some(changed) = this.host_tail.get().and_then(|tail| tail.changed)
            {
                changed(this.host);
            }
            if outcome.has_failed {
                CLAP_PROCESS_ERROR
            } else if outcome.is_idle && store.slumber.try_begin() {
                CLAP_PROCESS_SLEEP
            } else {
                CLAP_PROCESS_CONTINUE
            }
        }
    }

    unsafe extern "C" fn get_extension(
        plugin: *const clap_plugin,
        id: *const c_char,
    ) -> *const c_void {
        // SAFETY: CLAP.
        let (this, name) = unsafe { (Self::of(plugin), text(id)) };
        // SAFETY: nice-plug's function, with the host's arguments.
        let inner =
            || this.inner.get_extension.map_or(ptr::null(), |get| unsafe { get(plugin, id) });
        if name == CLAP_EXT_PARAMS {
            // SAFETY: nice-plug always has this extension.
            this.their_params.get_or_init(|| unsafe { *inner().cast::<clap_plugin_params>() });
            ptr::from_ref(const { &Self::PARAMS }).cast()
        } else if name == CLAP_EXT_GUI {
            // nice-plug would abort if a host without the extension opened a window.
            // SAFETY: the extension's own type.
            unsafe { this.host_extension::<clap_host_gui>(CLAP_EXT_GUI) }
                .map_or(ptr::null(), |_| inner())
        } else if name == CLAP_EXT_STATE || name == CLAP_EXT_LATENCY {
            inner()
        } else if name == CLAP_EXT_NOTE_PORTS && P::HEAD.is_some() {
            ptr::from_ref(&events::MIDI_PORTS).cast()
        } else if name == CLAP_EXT_TAIL {
            ptr::from_ref(const { &Self::TAIL }).cast()
        } else if name == CLAP_EXT_RENDER {
            ptr::from_ref(const { &Self::RENDER }).cast()
        } else if [CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT].contains(&name) {
            ptr::from_ref(const { &Self::PRESET_LOAD }).cast()
        } else {
            Self::port_extension(name)
        }
    }

    unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
        // SAFETY: CLAP.
        unsafe { Self::of(plugin) }.instance.tail_frames()
    }

    extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
        false
    }

    unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: i32) -> bool {
        // SAFETY: CLAP.
        let this = unsafe { Self::of(plugin) };
        this.offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
        this.instance.store.rouse();
        true
    }
}

/// # Safety
///
/// `buses` must be null or hold `count` entries.
unsafe fn main_bus(buses: *const clap_audio_buffer, count: u32) -> RawBus {
    // SAFETY: passed on from the caller.
    let first = if count > 0 { unsafe { buses.as_ref() } } else { None };
    first.map_or(NO_BUS, |bus| (bus.data32, bus.channel_count as usize))
}
