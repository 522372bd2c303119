//! The standard allocator, with a count of what it holds, and growing the memory in large steps.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use wasm_bindgen::prelude::*;

/// Left alone, the allocator grows the memory by 64 kB at a time, and each time the browser interrupts every thread.
const HEADROOM: Layout = Layout::new::<[u8; 8 << 20]>();

static HELD_BYTES: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static HEAP: Heap = Heap;

struct Heap;

/// The bytes in use. Unlike the size of the memory, this falls again, so it shows a leak.
#[wasm_bindgen(js_name = heldBytes)]
pub fn held_bytes() -> usize {
    HELD_BYTES.load(Relaxed)
}

fn pages() -> usize {
    #[cfg(target_family = "wasm")]
    return std::arch::wasm32::memory_size::<0>();
    #[cfg(not(target_family = "wasm"))]
    0
}

/// Runs an allocation that changes the bytes in use by `change`, which wraps round if they fall.
fn counted(change: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let before = pages();
    let block = allocate();
    if !block.is_null() {
        HELD_BYTES.fetch_add(change, Relaxed);
    }
    if pages() != before {
        // SAFETY: the layout is not empty, and the block is freed at once with the same one.
        unsafe {
            let spare = System.alloc(HEADROOM);
            if !spare.is_null() {
                System.dealloc(spare, HEADROOM);
            }
        }
    }
    block
}

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        counted(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        counted(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        counted(size.wrapping_sub(layout.size()), || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HELD_BYTES.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}
