//! The records of inner functions: filling them, opening them, and landing from a non-local `goto`.
//!
//! A nested function's record is filled when its owner starts, since a jump may pass its definition. A region's
//! is filled each time that it is entered.

use psicc_middle::ir::{self, FunctionFlags, IntCond, Odds, Value};

use super::function::{Home, Lowering};
use super::memory::Memory;
use super::value::{Repr, Rvalue};
use crate::tree::{self, Capture, CaptureMode, Closure, Entrance, Landing, SymbolFlags, SymbolId};

impl<'a> Lowering<'a, '_> {
    fn is_captured_by_value(&self, capture: &Capture) -> bool {
        match capture.mode {
            CaptureMode::Address => false,
            CaptureMode::Value => true,
            CaptureMode::ValueIfPrivate => !self.unit.has_flag(capture.variable, SymbolFlags::ADDRESS_TAKEN),
        }
    }

    /// The closure of an inner function, if it is entered in this way.
    pub(super) fn closure_with(&self, function: SymbolId, entrance: Entrance) -> Option<&'a Closure> {
        self.unit.closures.get(&function).filter(|closure| closure.entrance == entrance)
    }

    /// Fills the record of an inner function, and gives its address.
    pub(super) fn enclose(&mut self, function: SymbolId) -> Value {
        let closure = &self.unit.closures[&function];
        let record = self.automatic(closure.record);
        if closure.entrance == Entrance::Trampoline {
            let code = self.platform.trampoline;
            for (word, offset) in code.as_chunks().0.iter().zip((0..).step_by(8)) {
                let word = self.ir.constant(ir::Type::I64, i64::from_le_bytes(*word));
                self.ir.write(record.advanced(offset), word);
            }
            let symbol = self.globals.symbol(function);
            let address = self.ir.func.global(symbol, 0);
            self.ir.write(record.advanced(code.len() as u64), address);
        }
        closure.captures.iter().for_each(|capture| self.capture(record, capture));
        record.base
    }

    fn capture(&mut self, record: Memory, capture: &Capture) {
        let (ty, field) = (self.unit.symbols[capture.variable].ty, record.advanced(capture.offset));
        if self.types.is_variable_length(ty) && self.locals.homes[capture.variable].is_none() {
            return;
        }
        let memory = self.automatic(capture.variable);
        if self.is_captured_by_value(capture) {
            let value = self.read_value(memory, ty);
            self.write_value(field, value, ty);
        } else {
            let address = self.ir.address_of(memory);
            self.ir.write(field, address);
        }
    }

    /// Tells the nested functions where a variable-length array has come to lie.
    pub(super) fn recapture(&mut self, array: SymbolId) {
        for function in &self.definition.nested {
            let closure = &self.unit.closures[function];
            if let Some(capture) = closure.captures.iter().find(|capture| capture.variable == array) {
                let record = self.automatic(closure.record);
                self.capture(record, capture);
            }
        }
    }

    /// Gives each captured variable its home, from the record at `address`.
    pub(super) fn open_record(&mut self, closure: &Closure, address: Value) {
        let record = Memory::at(address, self.unit.symbol_alignment(closure.record));
        self.locals.homes[closure.record] = Some(Home::Fixed(record));
        if closure.entrance == Entrance::Trampoline {
            self.ir.func.flags |= FunctionFlags::TRAMPOLINE;
        }
        for capture in &closure.captures {
            let (id, field) = (capture.variable, record.advanced(capture.offset));
            let (ty, align) = (self.unit.symbols[id].ty, self.unit.symbol_alignment(id));
            let home = if !self.is_captured_by_value(capture) {
                Memory::at(self.ir.read(self.ir.pointer(), field), align)
            } else if self.repr(ty) == Repr::Memory {
                Memory::at(self.ir.address_of(field), align)
            } else {
                let (copy, value) =
                    (self.ir.new_slot(self.types.size_of(ty), align), self.read_value(field, ty));
                self.write_value(copy, value, ty);
                copy
            };
            self.locals.homes[id] = Some(Home::Fixed(home));
        }
    }

    /// Makes the jump buffers lead to their labels, with the stack as deep as it is now.
    pub(super) fn prepare_landings(&mut self) {
        for &Landing { label, buffer } in &self.definition.landings {
            let buffer = self.automatic(buffer).base;
            let has_jumped = self.set_jump(buffer);
            let (has_jumped, label) = (self.ir.icmp_imm(IntCond::Ne, has_jumped, 0), self.label_block(label));
            self.ir.leave_if(has_jumped, Odds::new(0.01), label);
        }
    }

    /// The hidden first argument of a direct call, if the callee takes one.
    pub(super) fn record_argument(&mut self, callee: SymbolId) -> Option<Rvalue> {
        let closure = self.closure_with(callee, Entrance::Argument)?;
        Some(self.automatic(closure.record).base.into())
    }

    /// A variable has a home in each function that captures it, so none may outlast its function.
    pub(super) fn forget_homes(&mut self) {
        if self.unit.closures.is_empty() {
            return;
        }
        let (tree::Function { parameters, locals, .. }, closure) =
            (self.definition, self.unit.closures.get(&self.function));
        let captured =
            closure.iter().flat_map(|it| it.captures.iter().map(|it| it.variable).chain([it.record]));
        parameters.iter().chain(locals).copied().chain(captured).for_each(|id| self.locals.homes[id] = None);
    }
}
