//! Data in the layout of the C structs that runtime libraries read.

use crate::ir::{Data, Relocation, RelocationTarget, Symbol, Type};

/// A struct, or an array of them, that is written member by member. Each member is aligned to its size.
#[derive(Clone, Debug)]
pub struct Record {
    word: usize,
    data: Data,
}

impl Record {
    pub fn new(pointer: Type) -> Record {
        Record { word: pointer.bytes() as usize, data: Data::default() }
    }

    pub fn size(&self) -> usize {
        self.data.bytes.len()
    }

    /// Adds zeros up to a multiple of `align` bytes.
    pub fn align(&mut self, align: usize) -> &mut Record {
        self.data.bytes.resize(self.size().next_multiple_of(align), 0);
        self
    }

    pub fn integer(&mut self, size: usize, value: u64) -> &mut Record {
        self.align(size).data.bytes.extend(&value.to_le_bytes()[..size]);
        self
    }

    /// An integer as wide as an address.
    pub fn word(&mut self, value: u64) -> &mut Record {
        self.integer(self.word, value)
    }

    pub fn address(&mut self, symbol: Symbol, addend: i64) -> &mut Record {
        self.relocated(RelocationTarget::Symbol(symbol), addend)
    }

    pub(super) fn relocated(&mut self, target: RelocationTarget, addend: i64) -> &mut Record {
        let offset = (self.word(0).size() - self.word) as u64;
        self.data.relocations.push(Relocation { offset, size: self.word as u8, target, addend });
        self
    }

    pub fn finish(self, read_only: bool) -> Data {
        Data { size: self.size() as u64, read_only, ..self.data }
    }
}
