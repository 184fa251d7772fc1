//! Addresses, with all that an access to them may promise.
//!
//! A constant offset stays apart from the base for as long as possible, since a load or a store can hold it
//! for free and alias analysis reads it there.

use psicc_middle::ir::{Access, AliasTag, Bulk, Op, Type, Value};

use super::emitter::Emitter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Memory {
    pub(super) base: Value,
    pub(super) offset: i64,
    /// Of the sum of the two.
    pub(super) align: u32,
    pub(super) volatile: bool,
    pub(super) tag: AliasTag,
}

impl Memory {
    pub(super) fn at(base: Value, align: u32) -> Memory {
        Memory { base, offset: 0, align: align.max(1), volatile: false, tag: AliasTag::ANY }
    }

    /// The memory `bytes` further on, with the alignment that is left.
    pub(super) fn advanced(self, bytes: u64) -> Memory {
        Memory { offset: self.offset.wrapping_add(bytes as i64), ..self.aligned_as(bytes) }
    }

    /// The alignment that is left after any number of steps of so many bytes.
    pub(super) fn aligned_as(self, step: u64) -> Memory {
        Memory { align: self.align.min(1 << step.trailing_zeros().min(31)), ..self }
    }
}

impl Emitter<'_> {
    pub(super) fn new_slot(&mut self, size: u64, align: u32) -> Memory {
        let slot = self.func.add_slot(size, align);
        Memory::at(self.func.slot_address(slot), align)
    }

    pub(super) fn address_of(&mut self, memory: Memory) -> Value {
        match self.func[memory.base].op {
            _ if memory.offset == 0 => memory.base,
            Op::Global(symbol, offset) => self.func.global(symbol, offset.wrapping_add(memory.offset)),
            _ => self.binary_imm(Op::PtrAdd, memory.base, memory.offset),
        }
    }

    fn access(&mut self, memory: Memory) -> (Value, Access) {
        /// Leaves the back end room to add a frame offset or a symbol's to it.
        const NEAR: i64 = 1 << 28;
        let access =
            Access { volatile: memory.volatile, tag: memory.tag, ..Access::aligned(memory.align.into()) };
        if (-NEAR..NEAR).contains(&memory.offset) {
            (memory.base, Access { offset: memory.offset as i32, ..access })
        } else {
            (self.binary_imm(Op::PtrAdd, memory.base, memory.offset), access)
        }
    }

    pub(super) fn read(&mut self, ty: Type, memory: Memory) -> Value {
        let (address, access) = self.access(memory);
        self.load(ty, address, access)
    }

    pub(super) fn write(&mut self, memory: Memory, value: Value) {
        let (address, access) = self.access(memory);
        self.store(address, value, access);
    }

    pub(super) fn copy(&mut self, to: Memory, from: Memory, size: u64) {
        if size == 0 || to == from && !to.volatile {
            return;
        }
        let align_log2 = to.align.min(from.align).trailing_zeros() as u8;
        let bulk = Bulk { align_log2, volatile: to.volatile || from.volatile };
        let args = [self.address_of(to), self.address_of(from), self.word(size as i64)];
        self.emit(Op::MemCopy(bulk), Type::Void, &args);
    }

    pub(super) fn clear(&mut self, memory: Memory, size: u64) {
        if size == 0 {
            return;
        }
        let size = self.word(size as i64);
        self.fill(memory, 0, size);
    }

    pub(super) fn fill(&mut self, memory: Memory, byte: u8, size: Value) {
        let bulk = Bulk { align_log2: memory.align.trailing_zeros() as u8, volatile: memory.volatile };
        let args = [self.address_of(memory), self.constant(Type::I8, byte.into()), size];
        self.emit(Op::MemFill(bulk), Type::Void, &args);
    }
}
