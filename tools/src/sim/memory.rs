//! The program's memory: one flat array, of which the bottom is unmapped and the next part read-only.
//!
//! The linker puts the stack at the low end of the writable part, so a stack that overflows runs into
//! read-only memory and faults. The arguments and the heap follow the highest segment.

use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;

use super::executable::Executable;

pub(super) struct Memory {
    /// The host maps the pages of a large zeroed vector only when they are touched.
    bytes: Vec<u8>,
    lowest_readable: u32,
    lowest_writable: u32,
    pub(super) argument_count: u32,
    /// The address of `argv`.
    pub(super) arguments: u32,
    pub(super) heap: Range<u32>,
}

impl Memory {
    pub(super) fn new(executable: &Executable, arguments: &[OsString], heap_bytes: u32) -> Self {
        let segments = &executable.segments;
        let image_end =
            segments.iter().map(|segment| segment.addresses.end).max().unwrap_or(0).next_multiple_of(16);
        let argument_block = argument_block(arguments, image_end);
        let heap_start = (image_end + argument_block.len() as u32).next_multiple_of(16);
        let heap = heap_start..heap_start.saturating_add(heap_bytes);

        let mut bytes = vec![0; heap.end as usize];
        for segment in segments {
            bytes[segment.addresses.start as usize..][..segment.bytes.len()].copy_from_slice(segment.bytes);
        }
        bytes[image_end as usize..][..argument_block.len()].copy_from_slice(&argument_block);
        let writable = segments.iter().filter(|segment| segment.writable);
        Self {
            bytes,
            lowest_readable: segments.iter().map(|segment| segment.addresses.start).min().unwrap_or(0),
            lowest_writable: writable.map(|segment| segment.addresses.start).min().unwrap_or(image_end),
            argument_count: arguments.len() as u32,
            arguments: image_end,
            heap,
        }
    }

    #[inline(always)]
    pub(super) fn load<const SIZE: usize>(&self, address: u32) -> Option<[u8; SIZE]> {
        let bytes = self.readable(address, SIZE as u32).filter(|_| address.is_multiple_of(SIZE as u32))?;
        bytes.first_chunk().copied()
    }

    #[inline(always)]
    pub(super) fn store<const SIZE: usize>(&mut self, address: u32, value: [u8; SIZE]) -> Option<()> {
        let bytes = self.writable(address, SIZE as u32).filter(|_| address.is_multiple_of(SIZE as u32))?;
        bytes.copy_from_slice(&value);
        Some(())
    }

    #[inline(always)]
    pub(super) fn readable(&self, address: u32, length: u32) -> Option<&[u8]> {
        let start = address as usize;
        self.bytes.get(start..start + length as usize).filter(|_| address >= self.lowest_readable)
    }

    #[inline(always)]
    pub(super) fn writable(&mut self, address: u32, length: u32) -> Option<&mut [u8]> {
        let start = address as usize;
        self.bytes.get_mut(start..start + length as usize).filter(|_| address >= self.lowest_writable)
    }

    /// The bytes from `address` up to the next zero.
    pub(super) fn string(&self, address: u32) -> Option<&[u8]> {
        let rest = self.readable(address, self.heap.end.checked_sub(address)?)?;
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
