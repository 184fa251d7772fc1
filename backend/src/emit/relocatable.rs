//! What `gimli` writes to: bytes, and the addresses that it left open.

use gimli::LittleEndian;
use gimli::write::{EndianVec, RelocateWriter, Relocation};

#[derive(Clone)]
pub(crate) struct Relocatable {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Default for Relocatable {
    fn default() -> Relocatable {
        Relocatable { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl Relocatable {
    pub(crate) fn into_parts(self) -> (Vec<u8>, Vec<Relocation>) {
        (self.bytes.into_vec(), self.relocations)
    }
}

impl RelocateWriter for Relocatable {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}
