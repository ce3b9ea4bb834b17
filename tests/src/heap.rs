//! Counts the heap calls that plugins make, and what a process holds.
//!
//! A program that uses this defines the C allocator's functions, so the bundle's calls to them arrive here.

use std::cell::Cell;
use std::ffi::{c_int, c_void};

use crate::host::in_audio_call;

thread_local! {
    /// All heap calls on this thread, and those from inside a plugin's real-time calls.
    static CALLS: Cell<(u64, u64)> = const { Cell::new((0, 0)) };
}

fn count() {
    let (all, real_time) = CALLS.get();
    CALLS.set((all + 1, real_time + u64::from(in_audio_call())));
}

macro_rules! counted {
    ($($name:ident => $real:ident($($arg:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe extern "C" {
            fn $real($($arg: $type),*) -> $result;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($arg: $type),*) -> $result {
            count();
            // SAFETY: glibc's own function, with the caller's arguments.
            unsafe { $real($($arg),*) }
        }
    )+};
}

counted! {
    malloc => __libc_malloc(size: usize) -> *mut c_void;
    calloc => __libc_calloc(items: usize, size: usize) -> *mut c_void;
    realloc => __libc_realloc(memory: *mut c_void, size: usize) -> *mut c_void;
    memalign => __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free => __libc_free(memory: *mut c_void) -> ();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    const OUT_OF_MEMORY: c_int = 12;
    // SAFETY: the caller gives a writable pointer and a valid alignment.
    unsafe {
        *out = memalign(alignment, size);
        if (*out).is_null() { OUT_OF_MEMORY } else { 0 }
    }
}

/// On this thread so far.
pub fn heap_calls() -> u64 {
    CALLS.get().0
}

/// Those of them from inside a plugin's real-time calls.
pub fn real_time_heap_calls() -> u64 {
    CALLS.get().1
}

/// glibc's `mallinfo2`.
#[repr(C)]
struct Statistics([usize; 10]);

unsafe extern "C" {
    safe fn mallinfo2() -> Statistics;
    safe fn malloc_trim(kept_bytes: usize) -> c_int;
}

#[derive(Clone, Copy, Debug)]
pub struct Holdings {
    pub threads: usize,
    /// With sockets.
    pub files: usize,
    /// Allocated and not freed.
    pub heap_mb: f64,
    /// With what was mapped without the allocator.
    pub resident_mb: f64,
}

impl Holdings {
    pub fn now() -> Self {
        let count = |folder| std::fs::read_dir(folder).expect("there is /proc").count();
        let Statistics([_, _, _, _, mapped_bytes, _, _, used_bytes, ..]) = mallinfo2();
        malloc_trim(0);
        Self {
            threads: count("/proc/self/task"),
            files: count("/proc/self/fd"),
            heap_mb: (mapped_bytes + used_bytes) as f64 / f64::from(1 << 20),
            resident_mb: crate::resident_mb(),
        }
    }
}
