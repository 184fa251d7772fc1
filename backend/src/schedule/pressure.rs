//! How many values are live as a trace is scheduled from the top.

use rustc_hash::FxHashMap;

use super::liveness::Name;
use super::traces::Trace;
use crate::mir::{Function, RegClass};

/// How many registers of each class there are to use.
pub(crate) type Limits = [usize; RegClass::COUNT];

#[derive(Clone, Copy)]
struct Value {
    class: RegClass,
    /// How many reads of it have yet to issue.
    reads: usize,
}

pub(super) struct Pressure {
    limits: Limits,
    live: [usize; RegClass::COUNT],
    /// The virtual registers that the trace reads.
    values: FxHashMap<Name, Value>,
}

impl Pressure {
    pub(super) fn new(func: &Function, trace: &Trace, limits: Limits) -> Pressure {
        let mut values = FxHashMap::<Name, Value>::default();
        for name in (0..trace.insts.len()).flat_map(|node| trace.reads(node)) {
            if let Some(register) = name.as_virtual() {
                values.entry(name).or_insert(Value { class: func.class(register), reads: 0 }).reads += 1;
            }
        }
        let mut live = [0; RegClass::COUNT];
        trace
            .live_in
            .iter()
            .filter_map(|name| values.get(name))
            .for_each(|value| live[value.class.index()] += 1);
        Pressure { limits, live, values }
    }

    /// Whether issuing the node leaves each class within its limit, or at least no worse off.
    pub(super) fn admits(&self, trace: &Trace, node: usize) -> bool {
        let inst = &trace.insts[node];
        let mut born = inst.defs().filter_map(|def| self.values.get(&Name::of(def)));
        born.all(|&Value { class, .. }| {
            let ends =
                |name| self.values.get(&name).is_some_and(|value| value.class == class && value.reads == 1);
            self.live[class.index()] < self.limits[class.index()] || inst.uses().map(Name::of).any(ends)
        })
    }

    pub(super) fn issue(&mut self, trace: &Trace, node: usize) {
        for name in trace.reads(node) {
            if let Some(value) = self.values.get_mut(&name) {
                value.reads -= 1;
                self.live[value.class.index()] -= usize::from(value.reads == 0);
            }
        }
        for value in trace.insts[node].defs().filter_map(|def| self.values.get(&Name::of(def))) {
            self.live[value.class.index()] += 1;
        }
    }
}
