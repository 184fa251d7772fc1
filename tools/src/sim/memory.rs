//! The program's memory: its segments, the regions of its linker script, its arguments and its heap.
//!
//! Addresses that adjoin form one bank. With the built-in script there is only one, of which the bottom is
//! read-only. The stack lies just above that, so a stack that overflows faults. An access looks first in the
//! bank of the stack, and only on a miss in the others.

use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;

use super::executable::Executable;

/// Unless a script has said what memory there is, a shorter gap between segments belongs to the lower one.
const PADDING: u64 = 1 << 16;
/// Between a script's regions and the heap, so that running off a region faults.
const GUARD: u64 = 1 << 20;
const HIGHEST_HEAP_END: u64 = (1 << 32) - 16;

#[derive(Default)]
struct Bank {
    start: u32,
    /// The host maps the pages of a large zeroed vector only when they are touched.
    bytes: Vec<u8>,
}

impl Bank {
    #[inline(always)]
    fn offsets(&self, address: u32, length: u32) -> Range<usize> {
        let offset = address.wrapping_sub(self.start) as usize;
        offset..offset + length as usize
    }
}

pub(super) struct Memory {
    main: Bank,
    others: Vec<Bank>,
    /// From here to its end, the main bank can be written.
    writable_from: u64,
    writable: Vec<Range<u64>>,
    pub(super) argument_count: u32,
    /// The address of `argv`.
    pub(super) arguments: u32,
    pub(super) heap: Range<u32>,
}

impl Memory {
    pub(super) fn new(
        executable: &Executable,
        arguments: &[OsString],
        heap_bytes: u32,
    ) -> Result<Self, String> {
        let mut areas = executable.areas();
        let is_exact = !executable.regions.is_empty();
        let wanted = argument_block(arguments, 0).len().next_multiple_of(16) as u64;
        let room = find_room(&areas, wanted + u64::from(heap_bytes), if is_exact { GUARD } else { 0 });
        if room.end - room.start < wanted {
            return Err("it leaves no room for its arguments".into());
        }
        areas.push((room.clone(), true));
        areas.sort_by_key(|area| area.0.start);
        for index in (1..areas.len()).filter(|_| !is_exact) {
            let (next, end) = (areas[index].0.start, &mut areas[index - 1].0.end);
            if (*end..*end + PADDING).contains(&next) {
                *end = next;
            }
        }
        // The C library reads the whole of a word that holds a byte of a string.
        let mut banks = merged(areas.iter().map(|area| area.0.start & !3..area.0.end.next_multiple_of(4)));
        let writable = merged(areas.iter().filter(|area| area.1).map(|area| area.0.clone()));
        let stack = executable.stack_top.map_or(room.start, |top| u64::from(top) - 1);
        let main = banks.remove(banks.iter().position(|bank| bank.contains(&stack)).unwrap_or(0));
        let allocate = |range: Range<u64>| Bank {
            start: range.start as u32,
            bytes: vec![0; (range.end - range.start) as usize],
        };
        let mut memory = Self {
            writable_from: writable
                .iter()
                .find(|range| range.end == main.end)
                .map_or(main.end, |range| range.start),
            main: allocate(main),
            others: banks.into_iter().map(allocate).collect(),
            writable,
            argument_count: arguments.len() as u32,
            arguments: room.start as u32,
            heap: (room.start + wanted) as u32..room.end as u32,
        };
        let block = argument_block(arguments, memory.arguments);
        let loaded = executable.segments.iter().map(|segment| (segment.load_address, segment.bytes));
        for (address, bytes) in loaded.chain([(memory.arguments, &block[..])]).filter(|it| !it.1.is_empty()) {
            memory
                .in_any_bank(address, bytes.len() as u32)
                .expect("its area is mapped")
                .copy_from_slice(bytes);
        }
        Ok(memory)
    }

    #[inline(always)]
    pub(super) fn load<const SIZE: usize>(&self, address: u32) -> Option<[u8; SIZE]> {
        let bytes = self.readable(address, SIZE as u32).filter(|_| address.is_multiple_of(SIZE as u32))?;
        bytes.first_chunk().copied()
    }

    #[inline(always)]
    pub(super) fn store<const SIZE: usize>(&mut self, address: u32, value: [u8; SIZE]) -> Option<()> {
        let bytes = self.writable(address, SIZE as u32).filter(|_| address.is_multiple_of(SIZE as u32))?;
        *bytes.first_chunk_mut()? = value;
        Some(())
    }

    #[inline(always)]
    pub(super) fn readable(&self, address: u32, length: u32) -> Option<&[u8]> {
        self.main
            .bytes
            .get(self.main.offsets(address, length))
            .or_else(|| self.readable_elsewhere(address, length))
    }

    #[cold]
    fn readable_elsewhere(&self, address: u32, length: u32) -> Option<&[u8]> {
        self.others.iter().find_map(|bank| bank.bytes.get(bank.offsets(address, length)))
    }

    #[inline(always)]
    pub(super) fn writable(&mut self, address: u32, length: u32) -> Option<&mut [u8]> {
        let offsets = self.main.offsets(address, length);
        match u64::from(address) >= self.writable_from && offsets.end <= self.main.bytes.len() {
            true => Some(&mut self.main.bytes[offsets]),
            false => self.writable_elsewhere(address, length),
        }
    }

    #[cold]
    fn writable_elsewhere(&mut self, address: u32, length: u32) -> Option<&mut [u8]> {
        let (start, end) = (u64::from(address), u64::from(address) + u64::from(length));
        self.writable.iter().find(|range| range.start <= start && end <= range.end)?;
        self.in_any_bank(address, length)
    }

    fn in_any_bank(&mut self, address: u32, length: u32) -> Option<&mut [u8]> {
        [&mut self.main].into_iter().chain(&mut self.others).find_map(|bank| {
            let offsets = bank.offsets(address, length);
            bank.bytes.get_mut(offsets)
        })
    }

    /// The bytes from `address` up to the next zero.
    pub(super) fn string(&self, address: u32) -> Option<&[u8]> {
        let mut banks = [&self.main].into_iter().chain(&self.others);
        let rest = banks.find_map(|bank| bank.bytes.get(bank.offsets(address, 0).start..))?;
        Some(&rest[..rest.iter().position(|&byte| byte == 0)?])
    }

    /// Why an access that failed did so.
    pub(super) fn objection(&self, address: u32, size: u32) -> &'static str {
        if self.readable(address, size).is_none() {
            "unmapped"
        } else if !address.is_multiple_of(size) {
            "misaligned"
        } else {
            "read-only"
        }
    }
}

/// Ranges that come in order of their starts, with those that touch made one.
fn merged(ranges: impl Iterator<Item = Range<u64>>) -> Vec<Range<u64>> {
    let mut all = Vec::<Range<u64>>::new();
    for range in ranges {
        match all.last_mut().filter(|last| range.start <= last.end) {
            Some(last) => last.end = last.end.max(range.end),
            None => all.push(range),
        }
    }
    all
}

/// `size` bytes in the highest gap that has them, or else all of the largest gap.
fn find_room(areas: &[(Range<u64>, bool)], size: u64, guard: u64) -> Range<u64> {
    let taken = merged(areas.iter().map(|area| area.0.clone()));
    let starts =
        [PADDING].into_iter().chain(taken.iter().map(|range| (range.end + guard).next_multiple_of(16)));
    let ends = taken.iter().map(|range| range.start.saturating_sub(guard)).chain([HIGHEST_HEAP_END]);
    let rooms = starts.zip(ends).map(|(start, end)| start..end.clamp(start, start + size));
    rooms.max_by_key(|room| room.end - room.start).unwrap_or_default()
}

/// `argv` with its null pointer, an empty environment, and the strings, laid out for `address`.
fn argument_block(arguments: &[OsString], address: u32) -> Vec<u8> {
    let mut block = vec![0; 4 * (arguments.len() + 2)];
    for (index, argument) in arguments.iter().enumerate() {
        let pointer = address + block.len() as u32;
        block[4 * index..][..4].copy_from_slice(&pointer.to_le_bytes());
        block.extend(argument.as_bytes());
        block.push(0);
    }
    block
}
