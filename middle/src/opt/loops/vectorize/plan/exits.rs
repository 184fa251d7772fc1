//! The ways out of a loop before its latch.
//!
//! A batch first works out whether any of its iterations would leave. If one would, it does nothing, and the original takes
//! over from the batch's start. So the tests run for iterations that the program may never reach, and must be harmless there.

use rustc_hash::FxHashSet;

use super::carried::Choice;
use super::{Outcome, Plan};
use crate::ir::{Function, Op, Value};

impl Plan<'_> {
    pub(super) fn find_exits(&mut self, f: &Function) -> Outcome<()> {
        for (from, to) in self.body.exits(f).into_iter().filter(|exit| exit.0 != self.body.latch) {
            self.exits
                .push(Choice { condition: f[f.terminator(from)].args[0], truth: f[from].succs[0] == to });
        }
        if self.exits.is_empty() {
            return Ok(());
        }
        if std::mem::replace(&mut self.leaves_last, true) {
            return Err("it may be left early, and a batch could read past its last record");
        }
        let mut work: Vec<Value> = self.exits.iter().map(|exit| exit.condition).collect();
        let mut seen = FxHashSet::default();
        while let Some(value) = work.pop() {
            if self.body.is_invariant(f, value) || self.induction(value).is_some() || !seen.insert(value) {
                continue;
            }
            if let Op::Load(_) = f[value].op {
                let index = self
                    .references
                    .iter()
                    .position(|it| it.access == value)
                    .expect("each access has a reference");
                if !self.is_within_variable(f, &self.references[index]) {
                    return Err("it may be left early, and a batch could read past the end of an array");
                }
                self.tested.push(index);
            } else if f.is_speculable(value) {
                work.extend(f[value].operands());
            } else {
                return Err("it may be left early, by a test that cannot run ahead");
            }
        }
        self.carried.is_empty().then_some(()).ok_or("it may be left early, and gathers a result")
    }
}
