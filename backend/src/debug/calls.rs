//! Call sites: what each call passes, in terms that still hold while the callee runs.
//!
//! A parameter whose register has been overwritten is described as that register's *entry value*. A debugger
//! recovers it in the caller's frame, from the site whose return address it finds there.

use psicc_middle::debug::Source;
use psicc_middle::ir::{self, Op, Symbol};
use smallvec::SmallVec;

use crate::mir::{Inst, Loc, PReg, Place, VReg};

/// A call as it was selected.
#[derive(Clone, PartialEq)]
pub(crate) struct Call {
    pub(super) callee: Option<Symbol>,
    pub(super) is_tail: bool,
    /// The integers that it passes in registers.
    pub(super) arguments: SmallVec<[(PReg, Source); 4]>,
}

/// What tells a call's instruction from the others until allocation: its location and what it reads.
pub(crate) type Key = (u32, SmallVec<[VReg; 6]>);

pub(super) fn key(inst: &Inst) -> Key {
    let Loc(loc) = inst.loc;
    (loc, inst.uses().map(|operand| operand.vreg).collect())
}

impl super::Origins {
    /// Notes that `inst` is the IR's `call`, whose arguments go in these registers.
    pub(crate) fn add_call(
        &mut self,
        inst: &Inst,
        function: &ir::Function,
        call: ir::Value,
        registers: impl Iterator<Item = Option<PReg>>,
    ) {
        let args = &function[call].args;
        let passed = registers.zip(&args[1..]).filter(|(_, value)| function.ty(**value).is_int());
        let call = Call {
            callee: if let Op::Global(symbol, 0) = function[args[0]].op { Some(symbol) } else { None },
            is_tail: !inst.is_call(),
            arguments: passed
                .filter_map(|(register, &value)| Some((register?, Source::of(function, value))))
                .collect(),
        };
        // Copies of one call may differ in nothing else but their callees, and then neither is named.
        let known = self.calls.entry(key(inst)).or_insert_with(|| call.clone());
        if *known != call {
            (known.callee, known.arguments) = (None, SmallVec::new());
        }
    }
}

/// A call as it was allocated.
pub(super) struct Site {
    pub(super) call: Call,
    /// For each argument, a place that holds it and that the call leaves alone.
    pub(super) places: SmallVec<[Option<Place>; 4]>,
}
