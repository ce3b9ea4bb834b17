//! Zeroed memory straight from the system, for what is too large for the processor's caches.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

const PAGE_BYTES: usize = 4096;
const HUGE_PAGE_BYTES: usize = 2 << 20;

pub(crate) struct Pages<T> {
    map: MmapMut,
    used: Range<usize>,
    of: PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    /// It takes no memory until it is written. The allocator would hand out used memory, and touch
    /// all of it to clear it.
    ///
    /// # Panics
    ///
    /// If the system has no address space left.
    pub fn lazy(count: usize) -> Self {
        Self::mapped(count, 0)
    }

    /// Resident, and in huge pages if it is large: a sweep through small ones spends much of its time
    /// translating addresses.
    pub fn resident(count: usize) -> Self {
        let is_large = count * size_of::<T>() >= HUGE_PAGE_BYTES;
        let mut pages = Self::mapped(count, if is_large { HUGE_PAGE_BYTES } else { 0 });
        if is_large {
            let start = pages.map.as_ptr().align_offset(HUGE_PAGE_BYTES);
            pages.used = start..start + pages.used.len();
            // It is only advice.
            #[cfg(target_os = "linux")]
            let _ = pages.map.advise_range(memmap2::Advice::HugePage, start, pages.used.len());
        }
        pages.touch();
        pages
    }

    fn mapped(count: usize, spare_bytes: usize) -> Self {
        let bytes = count * size_of::<T>();
        let map = MmapMut::map_anon(bytes.max(1) + spare_bytes).expect("there is memory");
        Self { map, used: 0..bytes, of: PhantomData }
    }

    /// Makes it resident before its first use, so that the audio thread meets no page fault.
    pub fn touch(&mut self) {
        self.map[self.used.clone()].iter_mut().step_by(PAGE_BYTES).for_each(|byte| *byte = 0);
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.used.clone()])
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.used.clone()])
    }
}
