//! Finding reads of variables that cannot have a value yet.
//!
//! Only certain cases are reported. A read is one if no write to the variable comes earlier in the function and
//! none that comes later can run first. A later one can, by way of a loop or a label; so a read in a loop waits
//! for the end of the outermost loop (or of the function, after a label) and is dropped if a write turns up.
//! The exception is a read that the first round of a loop is sure to make, as in a forgotten `sum = 0`.

use crate::sema::*;

#[derive(Default)]
pub(super) struct Unassigned {
    /// The variables without a value, each with its first read if that is waiting.
    variables: FxHashMap<SymbolId, Option<Span>>,
    waiting: Vec<SymbolId>,
    found: Vec<(SymbolId, Span)>,
    loop_depth: u32,
    /// Whether the first round of the outermost loop can pass by the current point.
    is_in_branch: bool,
    has_jumped: bool,
    has_seen_label: bool,
}

impl Unassigned {
    pub(super) fn declare(&mut self, unit: &Unit, id: SymbolId) {
        let symbol = &unit.symbols[id];
        let is_plain = symbol.storage == Storage::Automatic
            && !symbol.flags.contains(SymbolFlags::ADDRESS_TAKEN)
            && !symbol.ty.is_volatile()
            && symbol.attributes.asm_label.is_none();
        if is_plain && unit.types.is_scalar(symbol.ty) && !unit.types.is_complex(symbol.ty) {
            self.variables.insert(id, None);
        }
    }

    pub(super) fn write(&mut self, id: SymbolId) {
        self.variables.remove(&id);
    }

    pub(super) fn read(&mut self, id: SymbolId, span: Span) {
        let Some(first_read @ None) = self.variables.get_mut(&id) else { return };
        if self.has_seen_label
            || (self.loop_depth > 0 && (self.is_in_branch || self.has_jumped || self.loop_depth > 1))
        {
            *first_read = Some(span);
            self.waiting.push(id);
        } else {
            self.variables.remove(&id);
            self.found.push((id, span));
        }
    }

    /// Gives what `leave_branch` needs.
    pub(super) fn enter_branch(&mut self) -> bool {
        std::mem::replace(&mut self.is_in_branch, true)
    }

    pub(super) fn leave_branch(&mut self, was_in_branch: bool) {
        self.is_in_branch = was_in_branch;
    }

    pub(super) fn jump(&mut self) {
        self.has_jumped = true;
    }

    pub(super) fn label(&mut self) {
        self.has_seen_label = true;
    }

    pub(super) fn enter_loop(&mut self) {
        if self.loop_depth == 0 {
            (self.is_in_branch, self.has_jumped) = (false, false);
        }
        self.loop_depth += 1;
    }

    pub(super) fn leave_loop(&mut self) {
        self.loop_depth -= 1;
        if self.loop_depth == 0 && !self.has_seen_label {
            self.settle();
        }
    }

    fn settle(&mut self) {
        let unanswered = self.waiting.drain(..).filter_map(|id| Some((id, self.variables.remove(&id)??)));
        self.found.extend(unanswered);
    }

    pub(super) fn finish(mut self) -> Vec<(SymbolId, Span)> {
        self.settle();
        self.found
    }
}
