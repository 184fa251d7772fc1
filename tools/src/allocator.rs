//! The memory allocator of `psicc`.
//!
//! A typical run lasts ten milliseconds, and what it pays for is the kernel's work on each page that it
//! touches. So blocks of all sizes are cut, one after the other, from one region of huge pages, and a
//! small unit fits in two or three of them. (General allocators keep the sizes apart: mimalloc spread the
//! same unit over nine, and clearing them took a seventh of the run.)
//!
//! Rust tells the size of what it frees, so a block has no header. A freed block goes on the freeing
//! thread's list for its size class, and a thread that ends leaves its lists to the others. A list that runs
//! out is filled by breaking up a larger free block, if there is one, so each stage of the compiler lives in what the
//! last one left. Large blocks are mappings of their own, which grow without copying and go back to the system.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::{self, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The alignment of every block, and the size of the smallest.
const GRAIN: usize = 16;
/// The largest block that has a class.
const LARGEST: usize = 1 << 20;
const CLASSES: usize = class_of(LARGEST) + 1;
/// How many bytes of small blocks a thread takes at a time.
const BATCH: usize = 4096;
const HUGE_PAGE: usize = 1 << 21;
const REGION: usize = 16 * HUGE_PAGE;

/// The classes are the multiples of [`GRAIN`] up to eight of them, and then four to each doubling.
const fn class_of(size: usize) -> usize {
    let grains = (size - 1) / GRAIN;
    let doublings = (grains | 4).ilog2() as usize - 2;
    4 * doublings + (grains >> doublings)
}

const fn size_of_class(class: usize) -> usize {
    let doublings = (class / 4).saturating_sub(1);
    ((class - 4 * doublings + 1) << doublings) * GRAIN
}

/// A block that nobody owns.
struct Free {
    next: *mut Free,
    /// In the first block of a list that an ended thread left, the next such list.
    next_list: *mut Free,
}

/// What the threads share.
struct Pool {
    left_lists: [*mut Free; CLASSES],
    /// The part of the current region that has not been cut yet.
    uncut: *mut u8,
    uncut_size: usize,
}

// SAFETY: the pointers are to memory that only the holder of the pool may touch.
unsafe impl Send for Pool {}

fn pool() -> MutexGuard<'static, Pool> {
    static POOL: Mutex<Pool> =
        Mutex::new(Pool { left_lists: [null_mut(); CLASSES], uncut: null_mut(), uncut_size: 0 });
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    /// A list that an ended thread left, or null.
    fn inherit(&mut self, class: usize) -> *mut Free {
        let left = self.left_lists[class];
        if !left.is_null() {
            // SAFETY: a list consists of free blocks.
            self.left_lists[class] = unsafe { (*left).next_list };
        }
        left
    }

    fn cut(&mut self, size: usize) -> Option<*mut u8> {
        if self.uncut_size < size {
            let region = map(REGION)?;
            let skipped = region.addr().next_multiple_of(HUGE_PAGE) - region.addr();
            (self.uncut, self.uncut_size) = (region.wrapping_add(skipped), REGION - skipped);
        }
        let piece = self.uncut;
        (self.uncut, self.uncut_size) = (piece.wrapping_add(size), self.uncut_size - size);
        Some(piece)
    }
}

/// Fresh zeros from the system, in huge pages if it has any.
fn map(size: usize) -> Option<*mut u8> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping disturbs nothing.
    let start = mapped(unsafe { libc::mmap(null_mut(), size, access, kind, -1, 0) })?;
    // SAFETY: advice changes no contents.
    unsafe { libc::madvise(start.cast(), size, libc::MADV_HUGEPAGE) };
    Some(start)
}

fn mapped(result: *mut libc::c_void) -> Option<*mut u8> {
    (result != libc::MAP_FAILED).then_some(result.cast())
}

thread_local! {
    static LISTS: [Cell<*mut Free>; CLASSES] = const { [const { Cell::new(null_mut()) }; CLASSES] };
    /// Apart from `LISTS`, because a variable with a destructor costs a test on each access.
    static BEQUEST: Bequest = const { Bequest };
}

/// Hands a thread's lists to the pool when the thread ends.
struct Bequest;

impl Drop for Bequest {
    fn drop(&mut self) {
        let mut pool = pool();
        for (class, left) in pool.left_lists.iter_mut().enumerate() {
            let list = LISTS.with(|lists| lists[class].take());
            if !list.is_null() {
                // SAFETY: a list consists of free blocks.
                unsafe { (*list).next_list = std::mem::replace(left, list) };
            }
        }
    }
}

/// A list of free blocks, or null if memory has run out.
#[cold]
fn refill(class: usize) -> *mut Free {
    // This fails only in a thread that is ending already.
    _ = BEQUEST.try_with(|_| ());
    let left = pool().inherit(class);
    if !left.is_null() {
        return left;
    }
    let size = size_of_class(class);
    let count = (BATCH / size).max(1);
    let Some(batch) = break_up(count * size).or_else(|| pool().cut(count * size)) else { return null_mut() };
    (0..count).rev().fold(null_mut(), |next, index| {
        let block = batch.wrapping_add(index * size).cast::<Free>();
        // SAFETY: the block lies in the batch, and is aligned and large enough for a link.
        unsafe { (*block).next = next };
        block
    })
}

/// So many bytes from the start of this thread's smallest free block that has them. The rest goes back on the lists.
fn break_up(size: usize) -> Option<*mut u8> {
    LISTS.with(|lists| {
        let class = (class_of(size)..CLASSES).find(|&class| !lists[class].get().is_null())?;
        let whole = lists[class].get();
        // SAFETY: a list consists of free blocks.
        lists[class].set(unsafe { (*whole).next });
        let mut end = size_of_class(class);
        while end > size {
            let class = class_of(end - size + 1) - 1;
            end -= size_of_class(class);
            let piece = whole.wrapping_byte_add(end);
            // SAFETY: the piece lies in the block, and all sizes are multiples of the grain.
            unsafe { (*piece).next = lists[class].replace(piece) };
        }
        Some(whole.cast())
    })
}

/// Where the blocks of a layout come from.
#[derive(PartialEq)]
enum Source {
    Class(usize),
    Mapping,
    /// The C library, for the rare block that needs more alignment.
    System,
}

impl Source {
    #[inline]
    fn of(size: usize, align: usize) -> Source {
        match (size, align) {
            (..=LARGEST, ..=GRAIN) => Source::Class(class_of(size)),
            (_, ..=GRAIN) => Source::Mapping,
            _ => Source::System,
        }
    }
}

pub struct Allocator;

// SAFETY: a block is on one list or has one owner, and a layout always leads to the same source.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        psicc_middle::work::allocated(layout.size());
        match Source::of(layout.size(), layout.align()) {
            Source::Class(class) => LISTS.with(|lists| {
                let first = lists[class].get();
                let block = if first.is_null() { refill(class) } else { first };
                if !block.is_null() {
                    lists[class].set(unsafe { (*block).next });
                }
                block.cast()
            }),
            Source::Mapping => map(layout.size()).unwrap_or_default(),
            Source::System => unsafe { System.alloc(layout) },
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match Source::of(layout.size(), layout.align()) {
            Source::Class(class) => LISTS.with(|lists| {
                let block = block.cast::<Free>();
                unsafe { (*block).next = lists[class].replace(block) };
            }),
            Source::Mapping => _ = unsafe { libc::munmap(block.cast(), layout.size()) },
            Source::System => unsafe { System.dealloc(block, layout) },
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { self.alloc(layout) };
        if !block.is_null() && Source::of(layout.size(), layout.align()) != Source::Mapping {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (Source::of(layout.size(), layout.align()), Source::of(size, layout.align())) {
            (Source::Class(old), Source::Class(new)) if old == new => block,
            (Source::Mapping, Source::Mapping) => {
                psicc_middle::work::allocated(size);
                mapped(unsafe { libc::mremap(block.cast(), layout.size(), size, libc::MREMAP_MAYMOVE) })
                    .unwrap_or_default()
            }
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_size_gets_the_smallest_class_that_holds_it() {
        for size in 1..=LARGEST {
            let class = class_of(size);
            assert!(size_of_class(class) >= size && (class == 0 || size_of_class(class - 1) < size));
        }
    }

    #[test]
    fn a_growing_block_keeps_its_contents_and_its_alignment() {
        for align in [1, GRAIN, 64] {
            let layout = |size| Layout::from_size_align(size, align).unwrap();
            let sizes: Vec<usize> = (0..15).map(|step| 3usize.pow(step)).collect();
            unsafe {
                let mut block = Allocator.alloc_zeroed(layout(1));
                for (step, pair) in sizes.windows(2).enumerate() {
                    block = Allocator.realloc(block, layout(pair[0]), pair[1]);
                    block.add(pair[1] - 1).write(step as u8 + 1);
                    assert!(block.addr().is_multiple_of(align));
                }
                assert!(
                    sizes.iter().enumerate().all(|(step, size)| block.add(size - 1).read() == step as u8)
                );
                Allocator.dealloc(block, layout(sizes[14]));
            }
        }
    }

    #[test]
    fn a_freed_block_is_broken_up_for_smaller_ones_that_do_not_overlap() {
        let (large, small) = (Layout::new::<[u8; 1 << 19]>(), Layout::new::<[u8; 5120]>());
        let work = move || unsafe {
            let whole = Allocator.alloc(large);
            Allocator.dealloc(whole, large);
            let mut offsets = [(); 60].map(|()| Allocator.alloc(small).addr().wrapping_sub(whole.addr()));
            offsets.sort_unstable();
            assert!(offsets.windows(2).all(|pair| pair[0] + small.size() <= pair[1]));
            assert!(offsets[59] + small.size() <= large.size());
        };
        std::thread::spawn(work).join().unwrap();
    }

    #[test]
    fn what_an_ended_thread_freed_is_used_again() {
        let layout = Layout::new::<[u8; 70_000]>();
        let borrow = move || unsafe {
            let block = Allocator.alloc(layout);
            Allocator.dealloc(block, layout);
            block.addr()
        };
        let [first, second] = [(); 2].map(|()| std::thread::spawn(borrow).join().unwrap());
        assert_eq!(first, second);
    }
}
