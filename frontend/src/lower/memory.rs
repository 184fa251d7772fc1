//! Addresses, with all that an access to them may promise.
//!
//! A constant offset stays apart from the base for as long as possible, since a load or a store can hold it
//! for free and alias analysis reads it there.

use psicc_middle::ir::{Access, AddressSpace, AliasTag, Bulk, IntCond, Odds, Op, Type, Value};

use super::emitter::Emitter;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Memory {
    pub(super) base: Value,
    pub(super) offset: i64,
    /// Of the sum of the two.
    pub(super) align: u32,
    pub(super) volatile: bool,
    pub(super) space: AddressSpace,
    pub(super) tag: AliasTag,
}

impl Memory {
    pub(super) fn at(base: Value, align: u32) -> Memory {
        Memory {
            base,
            offset: 0,
            align: align.max(1),
            volatile: false,
            space: AddressSpace::GENERIC,
            tag: AliasTag::ANY,
        }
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
        let access = Access {
            volatile: memory.volatile,
            space: memory.space,
            tag: memory.tag,
            ..Access::aligned(memory.align.into())
        };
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
        let size = self.word(size as i64);
        self.copy_bytes(to, from, size);
    }

    pub(super) fn copy_bytes(&mut self, to: Memory, from: Memory, size: Value) {
        if (to.space, from.space) != (AddressSpace::GENERIC, AddressSpace::GENERIC) {
            return self.copy_across_spaces(to, from, size);
        }
        let align_log2 = to.align.min(from.align).trailing_zeros() as u8;
        let bulk = Bulk { align_log2, volatile: to.volatile || from.volatile };
        let args = [self.address_of(to), self.address_of(from), size];
        self.emit(Op::MemCopy(bulk), Type::Void, &args);
    }

    /// Only loads and stores know address spaces, so this is a loop.
    fn copy_across_spaces(&mut self, to: Memory, from: Memory, size: Value) {
        let (pointer, zero) = (self.pointer(), self.word(0));
        let step = self
            .func
            .as_const(size)
            .map_or(1, |size| 1 << size.trailing_zeros().min(pointer.bytes().ilog2()));
        let counter = self.new_slot(pointer.bytes().into(), pointer.bytes());
        self.write(counter, zero);
        let (head, done) = (self.mark(), self.new_block());
        let offset = self.read(pointer, counter);
        let is_done = self.icmp(IntCond::Eq, offset, size);
        self.leave_if(is_done, Odds::UNKNOWN, done);
        let [to, from] = [to, from]
            .map(|it| Memory { base: self.binary(Op::PtrAdd, it.base, offset), ..it.aligned_as(step) });
        let bits = self.read(Type::int_of_bytes(step).expect("it is at most a word"), from);
        self.write(to, bits);
        let next = self.binary_imm(Op::Add, offset, step as i64);
        self.write(counter, next);
        self.jump(head);
        self.block = done;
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
