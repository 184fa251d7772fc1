//! Which variables may be used outside their scopes: a forward data-flow problem on the marks of their slots.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::analysis::Location;
use crate::ir::{AliasTag, Function, Mark, Op, Slot, Symbols, Value};

/// A set of the slots that are followed, which are the first ones that have a scope.
type Slots = u128;

/// A graph that has not settled after so many rounds is given up, and every variable is suspect.
const ROUNDS: usize = 8;

pub(in crate::instrument) struct Lifetimes {
    bits: SecondaryMap<Slot, Slots>,
    suspects: Slots,
}

impl Lifetimes {
    pub(in crate::instrument) fn compute(f: &Function) -> Lifetimes {
        let mut lifetimes = Lifetimes { bits: SecondaryMap::new(), suspects: 0 };
        let mut next: Slots = 1;
        for value in f.placed().filter(|&value| f[value].op == Op::Mark(Mark::End)) {
            if let Op::Slot(slot) = f[f[value].args[0]].op
                && lifetimes.bits[slot] == 0
            {
                (lifetimes.bits[slot], next) = (next, next << 1);
            }
        }
        let mut dead_after: Vec<Slots> = vec![0; f.blocks.len()];
        if next != 1 && (0..ROUNDS).all(|_| lifetimes.propagate(f, &mut dead_after)) {
            lifetimes.suspects = Slots::MAX;
        }
        lifetimes
    }

    /// Says whether anything changed.
    fn propagate(&mut self, f: &Function, dead_after: &mut [Slots]) -> bool {
        let mut changed = false;
        for (block, data) in &f.blocks {
            let mut dead = data.preds.iter().fold(0, |dead, pred| dead | dead_after[pred.index()]);
            for inst in data.insts.iter().map(|&value| &f[value]) {
                match inst.op {
                    Op::Mark(Mark::Begin) => dead &= !self.bit(f, inst.args[0]),
                    Op::Mark(Mark::End) => dead |= self.bit(f, inst.args[0]),
                    _ if dead == 0 => {}
                    _ => {
                        self.suspects |= inst.args.iter().fold(0, |used, &arg| used | self.bit(f, arg)) & dead
                    }
                }
            }
            changed |= std::mem::replace(&mut dead_after[block.index()], dead) != dead;
        }
        changed
    }

    fn bit(&self, f: &Function, address: Value) -> Slots {
        match f[Location::new(f, address, 0, None, AliasTag::ANY).base].op {
            Op::Slot(slot) => self.bits[slot],
            _ => 0,
        }
    }

    /// Whether these bytes plainly lie within a variable that is in scope.
    pub(in crate::instrument) fn is_safe(&self, f: &Function, symbols: &Symbols, place: &Location) -> bool {
        place.is_dereferenceable(f, symbols) && self.bit(f, place.base) & self.suspects == 0
    }
}
