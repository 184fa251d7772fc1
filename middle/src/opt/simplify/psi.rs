//! Rules for predicated code: guarded instructions and ψs. They let constants and value numbers pass
//! through both. What needs the relations between predicates is left to [`crate::psi`].

use std::collections::hash_map::Entry;

use super::Simplifier;
use crate::ir::{Args, Effects, InstFlags, Op, Type, Value};

/// What a ψ or a guarded instruction computes. The guard is the last of the operands.
pub(super) type PredicatedKey = (Op, Type, InstFlags, Args);

impl Simplifier<'_> {
    pub(super) fn guarded(&mut self, value: Value, guard: Value) -> Option<Value> {
        let (op, ty) = (self.f[value].op, self.f.ty(value));
        match self.truth(guard) {
            Some(true) => {
                self.f[value].guard = None.into();
                self.changed = true;
                self.visit(value)
            }
            Some(false) if ty != Type::Void => Some(self.f.undef(ty)),
            Some(false) if matches!(op, Op::Store(_)) => {
                self.remove(value);
                None
            }
            // Where the guard is false the value is poison, so any value that is right elsewhere will do.
            _ => self.fold(value).or_else(|| self.number_predicated(value)),
        }
    }

    /// Drops the pairs that are never chosen: one whose predicate is false, and all before a true one.
    pub(super) fn psi(&mut self, psi: Value) -> Option<Value> {
        let mut kept = Args::new();
        for pair in self.f[psi].args.chunks(2) {
            match self.truth(pair[0]) {
                Some(false) => {}
                Some(true) => kept = Args::from_slice(pair),
                None => kept.extend_from_slice(pair),
            }
        }
        let Some(&first) = kept.get(1) else { return Some(self.f.undef(self.f.ty(psi))) };
        if kept.chunks(2).all(|pair| pair[1] == first) {
            return Some(first);
        }
        if kept != self.f[psi].args {
            self.update(psi, Op::Psi, &kept);
        }
        self.number_predicated(psi)
    }

    /// An earlier instruction that computes the same under the same guard.
    fn number_predicated(&mut self, value: Value) -> Option<Value> {
        let inst = &self.f[value];
        if !(inst.effects() - Effects::TRAPS).is_empty() || inst.ty == Type::Void {
            return None;
        }
        match self.predicated.entry((inst.op, inst.ty, inst.flags, inst.operands().collect())) {
            Entry::Occupied(entry) if self.dominators.dominates(self.f[*entry.get()].block, self.block) => {
                Some(*entry.get())
            }
            entry => {
                entry.insert_entry(value);
                None
            }
        }
    }
}
