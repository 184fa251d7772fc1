//! Gives a local function a calling convention that suits it, where its calls are all in sight.
//!
//! The words of a small struct go in registers, where the ABI would have them on the stack.
//!
//! A large function saves and restores every callee-saved register at each call, whatever its caller has in them.
//! If it is only called from loops, it is cheaper for the callers to save those registers, once, and to reload the few
//! values that they still need. The registers that this frees also carry arguments.

use super::inline::{fits, size};
use crate::analysis::{Dominators, Loops};
use crate::ir::{Block, Convention, Function, FunctionFlags, Level, Module, Op, Passing, Signature};
use crate::pass::ModuleContext;

/// A smaller function seldom needs most of the callee-saved registers.
const LEAST_SIZE: i32 = 100;
/// A return that can be reached in fewer instructions is a fast path, which shrink-wrapping keeps free of saves.
const FAST_PATH: usize = 24;
/// A loop of more blocks, such as an interpreter's, keeps many values in callee-saved registers.
const LARGEST_LOOP: usize = 120;

/// What is to change about a function's calls.
#[derive(Clone, Copy, Default, PartialEq)]
struct Plan {
    lifts_words: bool,
    convention: Option<Convention>,
}

impl Plan {
    fn of(f: &Function, caller_saved: Convention) -> Plan {
        let passes = |passing: Passing| f.signature.params.iter().any(|param| param.passing == passing);
        if !is_plain(f)
            || f.signature.convention != Convention::C
            || f.signature.variadic
            || passes(Passing::StaticChain)
        {
            return Plan::default();
        }
        let saves_all = size(f) >= LEAST_SIZE && !returns_within(f, Block::ENTRY, FAST_PATH);
        Plan { lifts_words: passes(Passing::OnStack), convention: saves_all.then_some(caller_saved) }
    }

    fn apply(self, signature: &mut Signature) {
        signature.convention = self.convention.unwrap_or(signature.convention);
        for param in signature.params.iter_mut().filter(|param| param.passing == Passing::OnStack) {
            param.passing = Passing::Direct;
        }
    }
}

pub(crate) fn choose_conventions(module: &mut Module, context: &mut ModuleContext) {
    let Some(caller_saved) = module.target.machine().tuning.local_convention else { return };
    let census = context.census(module);
    let plan = |f: &Function| {
        if census.usage[f.symbol].escapes { Plan::default() } else { Plan::of(f, caller_saved) }
    };
    let mut plans: Vec<Plan> = module.functions.iter().map(plan).collect();
    let mut calls = Vec::new();
    for (index, f) in module.functions.iter().enumerate() {
        if census.named_by(index).iter().all(|&callee| plans[callee] == Plan::default()) {
            continue;
        }
        let (loops, is_plain_caller) = (Loops::compute(f, &Dominators::compute(f)), is_plain(f));
        // A frame whose size varies may need a callee-saved register to address it.
        let is_dynamic = f.placed().any(|value| matches!(f[value].op, Op::Alloca(_)));
        for (call, body) in f.placed().filter_map(|call| Some((call, census.bodies[f.callee(call)?]?))) {
            let is_repeated =
                loops.innermost(f[call].block).is_some_and(|id| loops[id].blocks.len() <= LARGEST_LOOP);
            if !is_plain_caller || !fits(f, call, &module.functions[body].signature) {
                plans[body] = Plan::default();
            } else if is_dynamic || !(is_repeated || body == index) {
                plans[body].convention = None;
            }
            calls.push((index, call, body));
        }
    }
    for (index, call, body) in calls.into_iter().filter(|&(.., body)| plans[body] != Plan::default()) {
        plans[body].apply(&mut module.functions[body].signature);
        let f = &mut module.functions[index];
        let Op::Call(id, flags) = f[call].op else { unreachable!("only a call has a callee") };
        let mut signature = f.signatures[id].clone();
        plans[body].apply(&mut signature);
        f[call].op = Op::Call(f.signatures.push(signature), flags);
    }
}

/// Assembly, `setjmp` and global register variables may rely on the ABI's registers, and a demanded tail call on its stack.
fn is_plain(f: &Function) -> bool {
    matches!(f.attributes.level, None | Some(Level::O2 | Level::O3))
        && !f.flags.intersects(FunctionFlags::NO_IPA | FunctionFlags::REENTERED | FunctionFlags::COLD)
        && f.asms.is_empty()
        && f.attributes.fixed_registers.is_empty()
        && !f.has_demanded_tail_call()
}

/// Whether a path without a call leads from `block` to a return in at most so many instructions.
fn returns_within(f: &Function, block: Block, budget: usize) -> bool {
    let insts = &f[block].insts;
    let Some(left) = budget.checked_sub(insts.len().max(3)) else { return false };
    !insts.iter().any(|&value| matches!(f[value].op, Op::Call(..)))
        && (f[f.terminator(block)].op == Op::Return
            || f[block].succs.iter().take(2).any(|&succ| returns_within(f, succ, left)))
}
