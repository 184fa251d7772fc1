//! Scalars that no plain load reaches: those stored big-endian, and global register variables.

use psicc_middle::ir::{self, AsmOperand, AsmPlace, Op, Value};

use super::function::Lowering;
use super::memory::Memory;
use super::value::{Repr, Rvalue};
use crate::target::GlobalRegister;
use crate::tree::{Storage, SymbolFlags, SymbolId};
use crate::types::Type;

impl Lowering<'_, '_> {
    pub(super) fn read_big_endian(&mut self, memory: Memory, ty: Type) -> Rvalue {
        match (self.repr(ty).scalar(), ir::Type::int_of_bytes(self.types.size_of(ty))) {
            (Some(scalar), Some(bits)) => {
                let bits = self.ir.read_reversed(bits, memory);
                self.ir.bitcast(bits, scalar).into()
            }
            _ => {
                let [high, low] =
                    [0, 8].map(|offset| self.ir.read_reversed(ir::Type::I64, memory.advanced(offset)));
                Rvalue::Pair(low, high)
            }
        }
    }

    pub(super) fn write_big_endian(&mut self, memory: Memory, value: Rvalue, ty: Type) {
        if self.repr(ty) == Repr::Wide {
            self.ir.write_reversed(memory, value.wide().high);
            return self.ir.write_reversed(memory.advanced(8), value.wide().low);
        }
        let bits = ir::Type::int_of_bytes(self.types.size_of(ty)).expect("checking allows no other size");
        let bits = self.ir.bitcast(value.scalar(), bits);
        self.ir.write_reversed(memory, bits);
    }

    pub(super) fn register_of(&self, variable: SymbolId) -> GlobalRegister {
        let name = self.unit.symbols[variable].attributes.asm_label.as_deref().unwrap_or_default();
        self.platform.assembly.global_register(name.trim_start_matches('%')).expect("checking knows the name")
    }

    fn word_operand(&self) -> Vec<AsmOperand> {
        vec![AsmOperand { place: AsmPlace::Class('r'), ty: self.ir.pointer(), early_clobber: false }]
    }

    pub(super) fn read_register(&mut self, variable: SymbolId, ty: Type) -> Rvalue {
        let GlobalRegister { names: [.., name], copy, .. } = self.register_of(variable);
        let asm = ir::Asm {
            template: format!("{copy} %%{name}, %0"),
            outputs: self.word_operand(),
            ..Default::default()
        };
        let word = self.ir.assembly(asm, true, &[])[0];
        self.convert_integer(word.into(), Type::NULLPTR, ty)
    }

    /// A local register variable that is never assigned has what its register holds, which is how programs read the
    /// stack pointer or a static chain. Tells whether this is one.
    pub(super) fn observe_register(&mut self, variable: SymbolId) -> bool {
        let symbol = &self.unit.symbols[variable];
        let Some(name) = symbol.attributes.asm_label.as_deref() else { return false };
        let is_word = self.types.integer_format(symbol.ty).is_some_and(|format| format.bits <= 64);
        let only_read = symbol.storage == Storage::Automatic && !symbol.flags.contains(SymbolFlags::ASSIGNED);
        let template = self.platform.assembly.copy_out(name.trim_start_matches('%'));
        let Some(template) = template.filter(|_| is_word && only_read) else { return false };
        let asm = ir::Asm { template, outputs: self.word_operand(), ..Default::default() };
        let word = self.ir.assembly(asm, true, &[])[0];
        let (place, value) =
            (self.variable(variable), self.convert_integer(word.into(), Type::NULLPTR, symbol.ty));
        self.store(&place, value);
        true
    }

    pub(super) fn write_register(&mut self, variable: SymbolId, value: Value) {
        let GlobalRegister { names: [.., name], copy, .. } = self.register_of(variable);
        let asm = ir::Asm {
            template: format!("{copy} %0, %%{name}"),
            inputs: self.word_operand(),
            ..Default::default()
        };
        let word = self.ir.resize(value, self.ir.pointer(), false);
        self.ir.assembly(asm, true, &[word]);
    }
}

impl super::emitter::Emitter<'_> {
    fn reversed(&mut self, value: Value) -> Value {
        if self.ty(value) == ir::Type::I8 { value } else { self.unary(Op::ByteSwap, value) }
    }

    pub(super) fn read_reversed(&mut self, ty: ir::Type, memory: Memory) -> Value {
        let value = self.read(ty, memory);
        self.reversed(value)
    }

    pub(super) fn write_reversed(&mut self, memory: Memory, value: Value) {
        let value = self.reversed(value);
        self.write(memory, value);
    }
}
