//! Marks where each variable whose address is taken comes into scope and leaves it.
//!
//! A `goto` may enter any scope, so it ends all the variables that are open, and a label begins again those that
//! are open there.

use psicc_middle::ir::{self, Mark, Op, Sanitizers, Value};

use crate::lower::function::Lowering;
use crate::lower::memory::Memory;
use crate::tree::{SymbolFlags, SymbolId};

/// Each jump and each label may mark every open variable, so more than these stay in scope until the return.
const MOST_OPEN: usize = 32;

#[derive(Default)]
pub(in crate::lower) struct Scopes {
    /// The address and the name of each variable that is in scope, outermost first.
    open: Vec<[Value; 2]>,
    /// How many of them belong to the function's outermost block, which no jump leaves.
    outermost: Option<usize>,
    /// How many were open at the innermost `switch`.
    pub(in crate::lower) at_switch: usize,
}

impl Scopes {
    pub(in crate::lower) fn depth(&self) -> usize {
        self.open.len()
    }

    /// To be called when a block has declared its variables. Gives how many of those open no `goto` can leave.
    pub(in crate::lower) fn outermost(&mut self) -> usize {
        *self.outermost.get_or_insert(self.open.len())
    }
}

impl Lowering<'_, '_> {
    pub(in crate::lower) fn is_watched(&self, id: SymbolId) -> bool {
        self.settings.attributes.instrumentation.sanitizers.contains(Sanitizers::ADDRESS)
            && self.unit.has_flag(id, SymbolFlags::ADDRESS_TAKEN)
    }

    /// A variable that `has_scope` ends with the current block. Any other lasts until the return.
    pub(in crate::lower) fn begin_variable(&mut self, id: SymbolId, memory: Memory, has_scope: bool) {
        let symbol = &self.unit.symbols[id];
        let name = symbol.name.map_or("<unknown>", |name| self.globals.names.text(name));
        let line = self.globals.locator.sources.locate(symbol.span.first).map_or(0, |location| location.line);
        let name = self.globals.constant(format!("{name}:{line}\0").as_bytes(), 1);
        let operands = [memory.base, self.ir.func.global(name, 0)];
        self.ir.emit(Op::Mark(Mark::Begin), ir::Type::Void, &operands);
        if has_scope && self.options.sanitizes_scopes && self.scopes.open.len() < MOST_OPEN {
            self.scopes.open.push(operands);
        }
    }

    /// Control leaves the variables past the first `depth`.
    pub(in crate::lower) fn end_variables(&mut self, depth: usize) {
        if !self.ir.is_dead() {
            for [address, _] in self.scopes.open.iter().skip(depth) {
                self.ir.emit(Op::Mark(Mark::End), ir::Type::Void, &[*address]);
            }
        }
    }

    pub(in crate::lower) fn close_variables(&mut self, depth: usize) {
        self.end_variables(depth);
        self.scopes.open.truncate(depth);
    }

    pub(in crate::lower) fn resume_variables(&mut self, is_case: bool) {
        let depth = if is_case { self.scopes.at_switch } else { self.scopes.outermost.unwrap_or(0) };
        for operands in self.scopes.open.iter().skip(depth) {
            self.ir.emit(Op::Mark(Mark::Begin), ir::Type::Void, operands);
        }
    }
}
