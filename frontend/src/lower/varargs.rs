//! `va_arg` and `va_copy`. The back end fills a `va_list` in, and from there on it is plain memory.

use psicc_middle::ir::{self, IntCond, Odds, Op, Value};

use super::function::Lowering;
use super::memory::Memory;
use super::value::Rvalue;
use crate::target::{Bank, Piece, Pieces, VariableArgument};
use crate::tree::ExprId;
use crate::types::Type;

impl Lowering<'_, '_> {
    pub(super) fn va_copy(&mut self, to: Value, from: Value) {
        let (word, size) = (self.ir.pointer().bytes(), self.types.size_of(self.unit.va_list));
        self.ir.copy(Memory::at(to, word), Memory::at(from, word), size);
    }

    pub(super) fn va_arg(&mut self, list: ExprId, ty: Type) -> Rvalue {
        let list = Memory::at(self.scalar(list), self.ir.pointer().bytes());
        let argument = self.platform.variable_arguments.variable_argument(self.types, ty);
        let Some(registers) = &argument.registers else { return self.next_on_stack(list, ty, &argument) };
        let on_stack = self.ir.new_block();
        let mut join = self.open_join(ty);
        let mut banks: Vec<Bank> = registers.iter().map(|&(_, bank)| bank).collect();
        banks.sort();
        for needed in banks.chunk_by(Bank::eq) {
            let Bank { cursor, register_bytes, end, .. } = needed[0];
            let next = self.ir.read(ir::Type::I32, list.advanced(cursor));
            let is_used_up =
                self.ir.icmp_imm(IntCond::Ugt, next, (end - needed.len() as u32 * register_bytes).into());
            self.ir.leave_if(is_used_up, Odds::new(0.2), on_stack);
        }
        let carriers: ir::Args =
            registers.iter().map(|&(piece, bank)| self.next_saved_register(list, piece, bank)).collect();
        let pieces: Pieces = registers.iter().map(|&(piece, _)| piece).collect();
        let value = self.assemble(ty, &pieces, &carriers, None);
        self.arrive(&mut join, value);
        self.ir.block = on_stack;
        let value = self.next_on_stack(list, ty, &argument);
        self.arrive(&mut join, value);
        self.close_join(join)
    }

    fn next_saved_register(&mut self, list: Memory, piece: Piece, bank: Bank) -> Value {
        let offset = self.ir.read(ir::Type::I32, list.advanced(bank.cursor));
        let next = self.ir.binary_imm(Op::Add, offset, bank.register_bytes.into());
        self.ir.write(list.advanced(bank.cursor), next);
        let pointer = self.ir.pointer();
        let area = self.ir.read(pointer, list.advanced(bank.area));
        let offset = self.ir.resize(offset, pointer, false);
        let address = self.ir.binary(Op::PtrAdd, area, offset);
        self.ir.read(piece.carrier, Memory::at(address, pointer.bytes()))
    }

    /// Takes the argument that the list has reached on the stack, and moves the list past it.
    fn next_on_stack(&mut self, list: Memory, ty: Type, argument: &VariableArgument) -> Rvalue {
        let (pointer, cursor, align) =
            (self.ir.pointer(), list.advanced(argument.stack_cursor), argument.stack_alignment);
        let mut address = self.ir.read(pointer, cursor);
        if align > pointer.bytes() {
            let beyond = self.ir.binary_imm(Op::PtrAdd, address, i64::from(align) - 1);
            address = self.ir.binary_imm(Op::And, beyond, -i64::from(align));
        }
        let size = argument.stack_size.next_multiple_of(pointer.bytes().into());
        let next = self.ir.binary_imm(Op::PtrAdd, address, size as i64);
        self.ir.write(cursor, next);
        self.read_value(Memory::at(address, align), ty)
    }
}
