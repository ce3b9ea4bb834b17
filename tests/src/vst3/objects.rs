//! The objects that a VST3 host hands to a plugin.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::{ptr, slice};

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper, Interface};

/// The interface pointer of an object, valid while the wrapper lives.
pub fn pointer<I: Interface, C: Class>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().expect("the class has the interface").as_ptr()
}

/// # Safety
///
/// `out` must be null or writable.
unsafe fn report<T>(out: *mut T, value: T) -> tresult {
    if !out.is_null() {
        // SAFETY: passed on from the caller.
        unsafe { out.write(value) };
    }
    kResultOk
}

#[derive(Default)]
pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin's buffer has `size` bytes.
        unsafe {
            let buffer = slice::from_raw_parts_mut(buffer.cast(), size as usize);
            report(done, self.0.borrow_mut().read(buffer).unwrap() as int32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, size: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin's buffer has `size` bytes.
        unsafe {
            let buffer = slice::from_raw_parts(buffer.cast(), size as usize);
            report(done, self.0.borrow_mut().write(buffer).unwrap() as int32)
        }
    }

    unsafe fn seek(&self, offset: int64, mode: int32, position: *mut int64) -> tresult {
        let target =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        // SAFETY: the plugin's own pointer.
        unsafe {
            report(position, self.0.borrow_mut().seek(target[mode as usize]).unwrap() as int64)
        }
    }

    unsafe fn tell(&self, position: *mut int64) -> tresult {
        // SAFETY: the plugin's own pointer.
        unsafe { report(position, self.0.borrow().position() as int64) }
    }
}

/// One parameter's frames and values within a call.
pub struct Queue(pub ParamID, pub Vec<(int32, ParamValue)>);

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> ParamID {
        self.0
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.1.len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        // SAFETY: the plugin's own pointers.
        unsafe { (*frame, *value) = self.1[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

pub struct Changes(pub Vec<ComWrapper<Queue>>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.0.len() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.0[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}
