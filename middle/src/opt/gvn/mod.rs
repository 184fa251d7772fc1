//! Global value numbering over the dominator tree (Briggs, Cooper and Simpson, 1997), fused with
//! algebraic simplification, branch folding and load elimination, since each feeds the others.
//!
//! The walk visits a definition before its uses. It removes an edge as soon as a branch is decided, so φs
//! further down already see fewer operands; the dominator tree that it walks stays true meanwhile, though
//! no longer tight.

mod loads;

use cranelift_entity::EntityRef;

use self::loads::Loads;
use super::simplify::{Goal, Simplifier};
use crate::analysis::{Aliases, Dominators, MemorySsa};
use crate::ir::{Block, Function, Inst, Op, Value};
use crate::pass::{Changed, Context};

/// How many earlier φs of a block each φ is compared with.
const PHI_WINDOW: usize = 16;
const FEW_BLOCKS: usize = 24;

/// Everything.
pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    walk(f, context, Goal::Canonical, true, |_| true)
}

/// All but load elimination.
pub(crate) fn simplify(f: &mut Function, context: &mut Context) -> Changed {
    walk(f, context, Goal::Canonical, false, |_| true)
}

/// The same for the innermost loops and what dominates them, which is all that the passes on such loops look at. In a large
/// function the rest can wait for [`polish`].
pub(crate) fn simplify_loops(f: &mut Function, context: &mut Context) -> Changed {
    if f.blocks.len() <= FEW_BLOCKS {
        return simplify(f, context);
    }
    let (dominators, loops) = (context.dominators(f), context.loops(f));
    let mut is_wanted = vec![false; f.blocks.len()];
    for block in f.blocks.keys().rev() {
        is_wanted[block.index()] |= loops.innermost(block).is_some_and(|id| loops[id].is_innermost);
        if let Some(idom) = dominators.idom(block) {
            is_wanted[idom.index()] |= is_wanted[block.index()];
        }
    }
    walk(f, context, Goal::Canonical, false, |block| is_wanted[block.index()])
}

/// The last simplification, into the forms that run fastest.
pub(crate) fn polish(f: &mut Function, context: &mut Context) -> Changed {
    walk(f, context, Goal::Machine, false, |_| true)
}

fn walk(
    f: &mut Function,
    context: &Context,
    goal: Goal,
    with_loads: bool,
    is_wanted: impl Fn(Block) -> bool,
) -> Changed {
    let dominators = context.dominators(f);
    let loads = with_loads
        .then(|| Loads::new(MemorySsa::compute(f, dominators, Aliases::compute(f, context.symbols))));
    let mut walk = Walk {
        visited: vec![false; f.blocks.len()],
        simplifier: Simplifier::new(f, context, dominators, goal),
        dominators,
        loads,
        removed_edges: false,
    };
    for &block in dominators.preorder().iter().filter(|&&block| is_wanted(block)) {
        walk.visit_block(block);
    }
    let Walk { simplifier, removed_edges, visited, .. } = walk;
    if !visited.contains(&false) {
        simplifier.f.sweep_phis();
    }
    Changed::graph_if(removed_edges || simplifier.changed_graph)
        .max(Changed::instructions_if(simplifier.changed))
}

struct Walk<'a> {
    simplifier: Simplifier<'a>,
    dominators: &'a Dominators,
    loads: Option<Loads<'a>>,
    visited: Vec<bool>,
    removed_edges: bool,
}

impl Walk<'_> {
    fn visit_block(&mut self, block: Block) {
        let f = &mut *self.simplifier.f;
        let is_cut_off = self.dominators.idom(block).is_some_and(|idom| {
            !self.visited[idom.index()]
                || f[block].preds.iter().all(|&pred| self.dominators.dominates(block, pred))
        });
        if is_cut_off {
            return f.fold_to_unreachable(block);
        }
        self.simplifier.enter(block);
        let (mut phis, mut steps) = (Vec::new(), Vec::new());
        for position in 0..self.simplifier.f[block].insts.len() {
            let value = self.simplifier.f[block].insts[position];
            if self.simplifier.f[value].is_phi() {
                self.visit_phi(value, &mut phis, &mut steps);
            } else {
                while let Some((phi, step)) = steps.pop() {
                    let step = self.simplifier.build(step);
                    self.simplifier.replace(phi, step);
                }
                self.visit_inst(value);
            }
        }
        self.simplifier.leave();
        self.visited[block.index()] = true;
        if let Some(target) = self.simplifier.known_successor(self.simplifier.f.terminator(block)) {
            self.simplifier.f.fold_to_jump(block, target);
            self.removed_edges = true;
        }
    }

    fn visit_phi(&mut self, phi: Value, earlier: &mut Vec<Value>, steps: &mut Vec<(Value, Inst)>) {
        let f = &mut *self.simplifier.f;
        f.resolve_operands(phi);
        let is_ready = |value: &Value| f[*value].op.is_floating() || self.visited[f[*value].block.index()];
        let twin =
            || earlier.iter().rev().take(PHI_WINDOW).copied().find(|&other| f[other].args == f[phi].args);
        match f.sole_operand(phi).filter(is_ready).or_else(twin) {
            Some(same) => self.simplifier.replace(phi, same),
            None if let Some(step) = common_step(f, phi) => steps.push((phi, step)),
            None => {
                self.simplifier.keep_phi(phi);
                earlier.push(phi);
            }
        }
    }

    fn visit_inst(&mut self, value: Value) {
        let better =
            self.simplifier.visit(value).or_else(|| self.loads.as_mut()?.visit(&mut self.simplifier, value));
        match better {
            Some(better) => self.simplifier.replace(value, better),
            None if self.simplifier.f[value].op.is_gone() => {}
            None => self.simplifier.keep(value),
        }
    }
}

/// The step that every way round a loop takes, if the φ only gathers its copies. With one in their place, the loop's variable
/// is an induction variable.
fn common_step(f: &Function, phi: Value) -> Option<Inst> {
    let (block, first) = (f[phi].block, &f[f[phi].args[0]]);
    let (Op::Add | Op::PtrAdd, &[variable, step]) = (first.op, &first.args[..]) else { return None };
    let is_same = |&arg: &Value| f[arg].op == first.op && f[arg].args == first.args && f[arg].guard.is_none();
    let is_common = f[variable].is_phi()
        && f.as_const(step).is_some()
        && f[phi].args.iter().all(is_same)
        && f[variable].args.contains(&phi)
        && f[block].preds.iter().all(|&pred| pred < block);
    let flags = || f[phi].args.iter().fold(first.flags, |all, &arg| all & f[arg].flags);
    is_common.then(|| Inst::new(first.op, first.ty, &first.args).with_flags(flags()))
}
