//! `va_arg` and `va_copy`. The back end fills a `va_list` in, and from there on it is plain memory.

use psicc_middle::ir::{self, IntCond, Odds, Op, Target, Value};

use super::function::Lowering;
use super::memory::Memory;
use super::value::Rvalue;
use crate::abi::{Piece, st231, sysv};
use crate::tree::ExprId;
use crate::types::Type;

/// The members of the System V `va_list`.
const STACK_CURSOR: u64 = 8;
const SAVE_AREA: u64 = 16;
const LIST_BYTES: u64 = 24;

/// One kind of register in the System V save area.
struct Bank {
    /// The member of the `va_list` that holds the offset of the next one.
    cursor: u64,
    register_bytes: u32,
    end: u32,
}

const INTEGERS: Bank = Bank { cursor: 0, register_bytes: 8, end: 8 * sysv::INTEGER_REGISTERS };
const VECTORS: Bank = Bank { cursor: 4, register_bytes: 16, end: INTEGERS.end + 16 * sysv::VECTOR_REGISTERS };

impl Lowering<'_, '_> {
    pub(super) fn va_copy(&mut self, to: Value, from: Value) {
        let word = self.ir.pointer().bytes();
        let size = if self.types.target == Target::X86_64 { LIST_BYTES } else { word.into() };
        self.ir.copy(Memory::at(to, word), Memory::at(from, word), size);
    }

    pub(super) fn va_arg(&mut self, list: ExprId, ty: Type) -> Rvalue {
        let list = Memory::at(self.scalar(list), self.ir.pointer().bytes());
        if self.types.target == Target::St231 {
            return self.next_on_stack(list, ty, st231::slot_alignment(self.types.size_of(ty)) as u32);
        }
        let (cursor, align) = (list.advanced(STACK_CURSOR), sysv::stack_alignment(self.types, ty));
        let Some(pieces) = sysv::register_pieces(self.types, ty) else {
            return self.next_on_stack(cursor, ty, align);
        };
        let on_stack = self.ir.new_block();
        let mut join = self.open_join(ty);
        let (integers, vectors) = sysv::registers_needed(&pieces);
        for (bank, needed) in [(INTEGERS, integers), (VECTORS, vectors)] {
            if needed > 0 {
                let next = self.ir.read(ir::Type::I32, list.advanced(bank.cursor));
                let is_used_up =
                    self.ir.icmp_imm(IntCond::Ugt, next, (bank.end - needed * bank.register_bytes).into());
                self.ir.leave_if(is_used_up, Odds::new(0.2), on_stack);
            }
        }
        let carriers: ir::Args = pieces.iter().map(|piece| self.next_saved_register(list, piece)).collect();
        let value = self.assemble(ty, &pieces, &carriers, None);
        self.arrive(&mut join, value);
        self.ir.block = on_stack;
        let value = self.next_on_stack(cursor, ty, align);
        self.arrive(&mut join, value);
        self.close_join(join)
    }

    fn next_saved_register(&mut self, list: Memory, piece: &Piece) -> Value {
        let bank = if piece.carrier.is_int() { INTEGERS } else { VECTORS };
        let offset = self.ir.read(ir::Type::I32, list.advanced(bank.cursor));
        let next = self.ir.binary_imm(Op::Add, offset, bank.register_bytes.into());
        self.ir.write(list.advanced(bank.cursor), next);
        let area = self.ir.read(ir::Type::I64, list.advanced(SAVE_AREA));
        let offset = self.ir.resize(offset, ir::Type::I64, false);
        let address = self.ir.binary(Op::PtrAdd, area, offset);
        self.ir.read(piece.carrier, Memory::at(address, 8))
    }

    /// Takes the argument that the pointer at `cursor` has reached, and moves the pointer past it.
    fn next_on_stack(&mut self, cursor: Memory, ty: Type, align: u32) -> Rvalue {
        let pointer = self.ir.pointer();
        let mut address = self.ir.read(pointer, cursor);
        if align > pointer.bytes() {
            let beyond = self.ir.binary_imm(Op::PtrAdd, address, i64::from(align) - 1);
            address = self.ir.binary_imm(Op::And, beyond, -i64::from(align));
        }
        let size = self.types.size_of(ty).next_multiple_of(pointer.bytes().into());
        let next = self.ir.binary_imm(Op::PtrAdd, address, size as i64);
        self.ir.write(cursor, next);
        self.read_value(Memory::at(address, align), ty)
    }
}
