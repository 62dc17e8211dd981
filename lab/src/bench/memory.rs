//! Counting the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);
static PEAK_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let before = LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        PEAK_BYTES.fetch_max(before + layout.size(), Relaxed);
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `build` made, and how many kilobytes of heap it holds.
pub fn measured<T>(build: impl FnOnce() -> T) -> (T, f64) {
    let before = LIVE_BYTES.load(Relaxed);
    let built = build();
    (built, LIVE_BYTES.load(Relaxed).saturating_sub(before) as f64 / 1000.0)
}

/// What `work` returned, and the most megabytes of heap that it held at any moment.
pub fn at_its_peak<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let before = LIVE_BYTES.load(Relaxed);
    PEAK_BYTES.store(before, Relaxed);
    let result = work();
    (result, PEAK_BYTES.load(Relaxed).saturating_sub(before) as f64 / 1e6)
}
