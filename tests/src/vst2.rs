//! Just enough of a VST2 host to run Debian's build of the IEM Plug-in Suite, as a cross-check.

use std::env::consts::ARCH;
use std::ffi::{CStr, c_char, c_void};
use std::path::PathBuf;
use std::ptr;

use libloading::Library;

use crate::Signal;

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
            send(SET_BLOCK_SIZE, BLOCK_FRAMES as isize, 0.0);
            for &(wanted, value) in settings {
                let is_wanted = |&index: &i32| {
                    let mut name = [0 as c_char; 256];
                    ((*effect).dispatch)(
                        effect,
                        PARAM_NAME,
                        index,
                        0,
                        name.as_mut_ptr().cast(),
                        0.0,
                    );
                    CStr::from_ptr(name.as_ptr()).to_str() == Ok(wanted)
                };
                let index = (0..(*effect).params).find(is_wanted);
                ((*effect).set)(
                    effect,
                    index.unwrap_or_else(|| panic!("no parameter {wanted:?}")),
                    value,
                );
            }
            send(SWITCH_ON, 1, 0.0);
            Self(effect)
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
        let length = input[0].len();
        // SAFETY: every channel that the plugin declares has a buffer of the stated length.
        unsafe {
            let mut inputs = input.clone();
            inputs.resize((*self.0).inputs as usize, vec![0.0; length]);
            let mut outputs = vec![vec![0.0; length]; (*self.0).outputs as usize];
            for start in (0..length).step_by(BLOCK_FRAMES) {
                let [mut inputs, mut outputs] = [&mut inputs, &mut outputs].map(|signal| {
                    signal
                        .iter_mut()
                        .map(|channel| channel[start..].as_mut_ptr())
                        .collect::<Vec<_>>()
                });
                let frames = BLOCK_FRAMES.min(length - start) as i32;
                ((*self.0).process)(self.0, inputs.as_mut_ptr(), outputs.as_mut_ptr(), frames);
            }
            outputs
        }
    }
}
