//! The interpreter's memory: objects at addresses that are never used twice, with gaps between them.

use std::collections::BTreeMap;

use super::{Stop, fault};

/// Addresses fit the narrowest target.
const END: u64 = 1 << 31;
const GAP: u64 = 64;

struct Object {
    bytes: Vec<u8>,
    is_read_only: bool,
}

#[derive(Default)]
pub(super) struct Memory {
    objects: BTreeMap<u64, Object>,
    used: u64,
}

impl Memory {
    pub(super) fn allocate(&mut self, size: u64, align: u64) -> Result<u64, Stop> {
        const NULL_PAGE: u64 = 4096;
        let address = (self.used.max(NULL_PAGE) + GAP).next_multiple_of(align.max(16));
        if address.saturating_add(size) > END {
            return Err(Stop::Unsupported("more than 2 GiB of allocations".into()));
        }
        self.used = address + size;
        self.objects.insert(address, Object { bytes: vec![0; size as usize], is_read_only: false });
        Ok(address)
    }

    pub(super) fn free(&mut self, address: u64) -> Result<(), Stop> {
        self.objects.remove(&address).map_or_else(|| fault("what is freed is no object"), |_| Ok(()))
    }

    pub(super) fn freeze(&mut self, address: u64) {
        self.objects.entry(address).and_modify(|object| object.is_read_only = true);
    }

    /// The start of the object that holds all these bytes.
    fn holder(&self, address: u64, size: u64) -> Result<u64, Stop> {
        match self.objects.range(..=address).next_back() {
            Some((&start, object)) if (address - start).saturating_add(size) <= object.bytes.len() as u64 => {
                Ok(start)
            }
            _ => fault(&format!("the {size} bytes at {address:#x} are in no object")),
        }
    }

    pub(super) fn read(&self, address: u64, size: u64) -> Result<&[u8], Stop> {
        if size == 0 {
            return Ok(&[]);
        }
        let start = self.holder(address, size)?;
        Ok(&self.objects[&start].bytes[(address - start) as usize..][..size as usize])
    }

    pub(super) fn bytes_mut(&mut self, address: u64, size: u64) -> Result<&mut [u8], Stop> {
        if size == 0 {
            return Ok(&mut []);
        }
        let start = self.holder(address, size)?;
        match self.objects.get_mut(&start).filter(|object| !object.is_read_only) {
            Some(object) => Ok(&mut object.bytes[(address - start) as usize..][..size as usize]),
            None => fault("a constant is written"),
        }
    }

    pub(super) fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), Stop> {
        self.bytes_mut(address, bytes.len() as u64).map(|place| place.copy_from_slice(bytes))
    }

    pub(super) fn copy(&mut self, to: u64, from: u64, size: u64) -> Result<(), Stop> {
        let bytes = self.read(from, size)?.to_vec();
        self.write(to, &bytes)
    }

    pub(super) fn load(&self, address: u64, size: u32) -> Result<u128, Stop> {
        Ok(self.read(address, size.into())?.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte)))
    }

    pub(super) fn store(&mut self, address: u64, size: u32, bits: u128) -> Result<(), Stop> {
        self.write(address, &bits.to_le_bytes()[..size as usize])
    }

    /// The bytes up to the first zero.
    pub(super) fn string(&self, address: u64) -> Result<&[u8], Stop> {
        let mut length = 0;
        while self.load(address + length, 1)? != 0 {
            length += 1;
        }
        self.read(address, length)
    }
}
