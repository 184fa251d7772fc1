//! Switches on a value with known bounds. The cases that it cannot take go, and so does the default if it
//! can take nothing but cases. Programs rely on that when they call an undefined function there.

use super::Simplifier;
use crate::analysis::Bounds;
use crate::ir::{Function, Op, SwitchTable, Value};

impl Simplifier<'_> {
    pub(super) fn narrow_switch(&mut self, switch: Value) {
        let (Op::Switch(table), tested) = (self.f[switch].op, self.f[switch].args[0]) else { return };
        let (ty, bounds) = (self.f.ty(tested), self.facts.bounds(self.f, tested));
        let table = &mut self.f.switches[table];
        let written = table.cases.len();
        table.cases.retain(|case| bounds.contains(Bounds::exactly(ty, case.0)));
        let is_covered = table.cases.len() as i128 > i128::from(bounds.max) - i128::from(bounds.min);
        if is_covered || table.cases.len() < written {
            let default = if is_covered { stand_in_default(table) } else { 0 };
            keep_live_successors(self.f, switch, default);
            self.changed_graph = true;
        }
    }
}

/// The successor of a case in the middle, so that a jump table still spans the bounds and needs no test of them.
fn stand_in_default(table: &SwitchTable) -> u32 {
    let ends = [table.cases[0].1, table.cases[table.cases.len() - 1].1];
    table.cases.iter().map(|case| case.1).find(|index| !ends.contains(index)).unwrap_or(ends[1])
}

/// Makes the successor with that index the default, and drops the others that no case leads to.
fn keep_live_successors(f: &mut Function, switch: Value, default: u32) {
    let (Op::Switch(table), block) = (f[switch].op, f[switch].block) else { return };
    let old = std::mem::take(&mut f[block].succs);
    let mut renumbered = vec![None; old.len()];
    let mut cases = std::mem::take(&mut f.switches[table].cases);
    let mut keep = |index: u32| {
        *renumbered[index as usize].get_or_insert_with(|| {
            f[block].succs.push(old[index as usize]);
            f[block].succs.len() as u32 - 1
        })
    };
    keep(default);
    cases.retain_mut(|case| {
        case.1 = keep(case.1);
        case.1 != 0
    });
    for (&succ, _) in old.iter().zip(renumbered).filter(|(_, index)| index.is_none()) {
        f.remove_pred(succ, block);
    }
    match cases.is_empty() {
        true => f.rewrite(switch, Op::Jump, &[]),
        false => f.switches[table].cases = cases,
    }
}
