//! Just enough of a VST2 host to run Debian's build of the IEM Plug-in Suite, as a cross-check.

use std::env::consts::ARCH;
use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::ptr;

use libloading::Library;

use crate::{Call, Signal};

const RATE_HZ: f32 = 48000.0;
const BLOCK_FRAMES: usize = 256;

const OPEN: i32 = 0;
const PARAM_NAME: i32 = 8;
const SET_RATE: i32 = 10;
const SET_BLOCK_SIZE: i32 = 11;
const SWITCH_ON: i32 = 12;
const SET_STATE: i32 = 24;

type Dispatch = unsafe extern "C" fn(*mut Effect, i32, i32, isize, *mut c_void, f32) -> isize;

#[repr(C)]
struct Effect {
    _magic: i32,
    dispatch: Dispatch,
    _accumulate: usize,
    set: unsafe extern "C" fn(*mut Effect, i32, f32),
    _get: usize,
    _programs: i32,
    params: i32,
    inputs: i32,
    outputs: i32,
    _flags: i32,
    _reserved: [usize; 2],
    _latency: [i32; 4],
    _objects: [usize; 2],
    _ids: [i32; 2],
    process: unsafe extern "C" fn(*mut Effect, *mut *mut f32, *mut *mut f32, i32),
}

extern "C" fn host_callback(
    _: *mut Effect,
    opcode: i32,
    _: i32,
    _: isize,
    _: *mut c_void,
    _: f32,
) -> isize {
    const VERSION: i32 = 1;
    if opcode == VERSION { 2400 } else { 0 }
}

/// Runs at 48 kHz. It is never closed, because these plugins leave threads running.
pub struct IemPlugin(*mut Effect);

impl IemPlugin {
    /// Where the package `iem-plugin-suite-vst` puts a plugin.
    pub fn path(name: &str) -> PathBuf {
        format!("/usr/lib/{ARCH}-linux-gnu/iem-plugin-suite/vst/lib{name}.so").into()
    }

    /// Takes parameters by name, with values from 0 to 1.
    pub fn load(name: &str, settings: &[(&str, f32)]) -> Self {
        Self::load_for_blocks(name, settings, BLOCK_FRAMES)
    }

    pub fn load_for_blocks(name: &str, settings: &[(&str, f32)], frames: usize) -> Self {
        // SAFETY: the library is a VST2 plugin, called in the order that the format defines.
        unsafe {
            let library = Box::leak(Box::new(Library::new(Self::path(name)).unwrap()));
            let effect = library
                .get::<unsafe extern "C" fn(Dispatch) -> *mut Effect>("VSTPluginMain")
                .unwrap()(host_callback);
            let send = |opcode, value, option| {
                ((*effect).dispatch)(effect, opcode, 0, value, ptr::null_mut(), option)
            };
            send(OPEN, 0, 0.0);
            send(SET_RATE, 0, RATE_HZ);
            send(SET_BLOCK_SIZE, frames as isize, 0.0);
            let mut plugin = Self(effect);
            settings.iter().for_each(|&(name, value)| plugin.set(plugin.index_of(name), value));
            send(SWITCH_ON, 1, 0.0);
            plugin
        }
    }

    pub fn index_of(&self, wanted: &str) -> i32 {
        // SAFETY: the plugin is open, and names are far shorter than the buffer.
        let index = unsafe {
            (0..(*self.0).params).find(|&index| {
                let mut name = [0 as c_char; 256];
                ((*self.0).dispatch)(self.0, PARAM_NAME, index, 0, name.as_mut_ptr().cast(), 0.0);
                CStr::from_ptr(name.as_ptr()).to_str() == Ok(wanted)
            })
        };
        index.unwrap_or_else(|| panic!("no parameter {wanted:?}"))
    }

    pub fn set(&mut self, index: i32, value: f32) {
        // SAFETY: the plugin is open, and checks the index.
        unsafe { ((*self.0).set)(self.0, index, value) }
    }

    pub fn widths(&self) -> (usize, usize) {
        // SAFETY: the plugin is never closed.
        unsafe { ((*self.0).inputs as usize, (*self.0).outputs as usize) }
    }

    pub fn call(&mut self, Call { inputs, outputs, frames, .. }: Call) {
        assert_eq!((inputs.len(), outputs.len()), self.widths());
        // SAFETY: every channel has a buffer, and a `Call` has `frames` samples in each.
        unsafe {
            ((*self.0).process)(self.0, inputs.as_mut_ptr(), outputs.as_mut_ptr(), frames as i32)
        }
    }

    /// Loads state as JUCE saves it, from its XML.
    pub fn load_state(&mut self, xml: &str) {
        let mut state =
            [&b"VC2!"[..], &(xml.len() as u32).to_le_bytes(), xml.as_bytes(), &[0]].concat();
        // SAFETY: the plugin is open, and the buffer has the stated size.
        unsafe {
            ((*self.0).dispatch)(
                self.0,
                SET_STATE,
                0,
                state.len() as isize,
                state.as_mut_ptr().cast(),
                0.0,
            )
        };
    }

    pub fn run(&mut self, input: &Signal) -> Signal {
        let (length, widths, mut inputs) = (input[0].len(), self.widths(), input.clone());
        inputs.resize(widths.0, vec![0.0; length]);
        let mut outputs = vec![vec![0.0; length]; widths.1];
        for start in (0..length).step_by(BLOCK_FRAMES) {
            let [mut inputs, mut outputs] = [&mut inputs, &mut outputs].map(|signal| {
                signal.iter_mut().map(|channel| channel[start..].as_mut_ptr()).collect::<Vec<_>>()
            });
            self.call(Call::new(&mut inputs, &mut outputs, BLOCK_FRAMES.min(length - start)));
        }
        outputs
    }
}
