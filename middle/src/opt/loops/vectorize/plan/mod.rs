//! What a loop is made of, as far as that does not depend on the number of lanes.

mod carried;
mod exits;
mod order;
mod references;

use rustc_hash::FxHashSet;

pub(super) use self::carried::{Carried, Choice, Selection};
pub(super) use self::order::Order;
pub(super) use self::references::{Array, Reference, Walk};
use super::Outcome;
use crate::analysis::{Aliases, Counted, Dominators, Induction, Shaped, Uses};
use crate::ir::{Block, CallFlags, Function, InstFlags, Level, Op, Symbols, Type, Value};
use crate::machine::Machine;
use crate::pass::Context;

const MAX_SIZE: usize = 400;
const MAX_BLOCKS: usize = 24;

/// The analyses of the function that holds the loop.
pub(super) struct Facts<'a> {
    pub(super) machine: &'static Machine,
    pub(super) symbols: &'a Symbols,
    pub(super) dominators: &'a Dominators,
    pub(super) aliases: Aliases<'a>,
    pub(super) uses: Uses,
}

pub(super) struct Plan<'a> {
    pub(super) body: Shaped<'a>,
    pub(super) facts: &'a Facts<'a>,
    pub(super) counted: Counted,
    pub(super) inductions: Vec<Induction>,
    /// The other φs of the header.
    pub(super) carried: Vec<Carried>,
    /// The values of the loop that may differ between lanes.
    varying: FxHashSet<Value>,
    /// The values on a recurrence that has to be followed one iteration after the other.
    pub(super) serial: FxHashSet<Value>,
    /// In program order.
    pub(super) references: Vec<Reference>,
    pub(super) arrays: Vec<Array>,
    /// When it is left before its latch, and the references that decide that.
    pub(super) exits: Vec<Choice>,
    pub(super) tested: Vec<usize>,
    /// The loop walks memory downwards, so the last iteration has the first lane.
    pub(super) descends: bool,
    /// The original loop makes the last iteration: for a value that is used afterwards, or because a batch reads up to
    /// the next one's first element.
    pub(super) leaves_last: bool,
    /// The bits of the narrowest element, and of the widest value that is not part of an address.
    pub(super) narrowest: u32,
    pub(super) widest: u32,
}

/// Whether it is a call of the library that the machine has an instruction for.
pub(super) fn is_instruction(f: &Function, context: &Context, call: Value) -> bool {
    context
        .machine
        .operations
        .of_call(f, context.symbols, call, f.ty(call), context.machine.features_of(f))
        .is_some()
}

/// The count of a loop that holds nothing but what can run in lanes. This needs no analysis, and stops most loops.
pub(super) fn screen(f: &Function, context: &Context, body: &Shaped) -> Outcome<Counted> {
    if body.blocks().len() > MAX_BLOCKS || body.insts(f).count() > MAX_SIZE {
        return Err("its body is too large");
    }
    let has_variants =
        |call: Value| f.callee(call).is_some_and(|it| !context.symbols[it].knowledge.variants.is_empty());
    for value in body.insts(f) {
        let inst = &f[value];
        let is_data = |ty: Type| ty == Type::Void || ty.times(2).is_some();
        match inst.op {
            // A variant has no mask.
            Op::Call(_, flags)
                if (is_instruction(f, context, value)
                    || flags.contains(CallFlags::HAS_VARIANTS) && has_variants(value))
                    && context.dominators(f).dominates(inst.block, body.latch) => {}
            Op::Call(..) | Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => return Err("it makes a call"),
            Op::Switch(_) | Op::IndirectJump => return Err("it has a switch"),
            _ if inst.is_volatile() => return Err("it has a volatile access"),
            _ if inst.flags.contains(InstFlags::STRICT) => {
                return Err("its floating-point arithmetic is strict");
            }
            _ if !is_data(inst.ty) || inst.args.iter().any(|&arg| !is_data(f.ty(arg))) => {
                return Err("it computes on a type that no lane can have");
            }
            Op::Load(_) | Op::Store(_) | Op::Phi | Op::Jump | Op::Branch(_) | Op::Bitcast
                if inst.guard.is_none() => {}
            op if op.has_vector_form() && inst.guard.is_none() => {}
            _ => return Err("it has an operation that cannot run in lanes"),
        }
    }
    let goes_back =
        |&block: &Block| f[block].succs.iter().any(|&to| to <= block && body.loops.headed_by(to).is_none());
    let is_tested_ahead = |from: Block| {
        context.level == Level::O3 && body.is_innermost() && context.dominators(f).dominates(from, body.latch)
    };
    if body.exits(f).iter().any(|exit| exit.0 != body.latch && !is_tested_ahead(exit.0)) {
        return Err("it may be left early");
    }
    Counted::of(f, body)
        .filter(|counted| f.ty(counted.counter.phi) <= f.pointer && !body.blocks().iter().any(goes_back))
        .filter(|_| body.loops.innermost(body.latch) == Some(body.id))
        .ok_or("the number of its iterations is not known when it starts")
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        f: &Function,
        body: Shaped<'a>,
        counted: Counted,
        facts: &'a Facts,
    ) -> Outcome<Plan<'a>> {
        let mut plan = Plan {
            body,
            facts,
            counted,
            inductions: Induction::all(f, &body),
            carried: Vec::new(),
            varying: FxHashSet::default(),
            serial: FxHashSet::default(),
            references: Vec::new(),
            arrays: Vec::new(),
            exits: Vec::new(),
            tested: Vec::new(),
            descends: false,
            leaves_last: false,
            narrowest: 0,
            widest: 0,
        };
        plan.find_varying(f);
        let is_divergent = |&block: &Block| block != body.latch && plan.varies(f.terminator(block));
        if plan.is_outer() && body.blocks().iter().any(is_divergent) {
            return Err("its iterations take different ways through an inner loop");
        }
        plan.classify_phis(f)?;
        plan.find_references(f)?;
        plan.find_exits(f)?;
        (plan.narrowest, plan.widest) = plan.lane_widths(f);
        let balance: i32 = plan.references.iter().map(|reference| reference.walk.direction()).sum();
        plan.descends = balance < 0 && plan.carried.iter().all(|it| matches!(it, Carried::Reduction { .. }));
        let is_used_outside =
            |value: Value| facts.uses.of(value).iter().any(|&user| body.is_invariant(f, user));
        plan.leaves_last |= body.insts(f).any(|value| is_used_outside(value) && !plan.is_resumed(f, value));
        Ok(plan)
    }

    /// Whether it holds loops. Its branches then stay as they are, while those of an innermost loop become masks.
    pub(super) fn is_outer(&self) -> bool {
        !self.body.is_innermost()
    }

    pub(super) fn varies(&self, value: Value) -> bool {
        self.varying.contains(&value)
    }

    /// Whether the block runs under a mask.
    pub(super) fn is_masked(&self, block: Block) -> bool {
        !self.is_outer() && !self.facts.dominators.dominates(block, self.body.latch)
    }

    /// Whether it computes nothing, but only copies and fills.
    pub(super) fn only_moves(&self, f: &Function) -> bool {
        let mut stored = self.references.iter().filter(|it| it.writes).map(|it| f[it.access].args[1]);
        self.carried.is_empty()
            && self.exits.is_empty()
            && stored.all(|value| !self.varies(value) || matches!(f[value].op, Op::Load(_)))
    }

    pub(super) fn induction(&self, phi: Value) -> Option<&Induction> {
        self.inductions.iter().find(|iv| iv.phi == phi)
    }

    fn lane_widths(&self, f: &Function) -> (u32, u32) {
        let elements = self.references.iter().filter(|it| it.walk != Walk::Fixed).map(|it| it.element);
        let carried =
            f.phis(self.body.header).filter(|&phi| self.induction(phi).is_none()).map(|phi| f.ty(phi));
        let floats = self
            .body
            .insts(f)
            .filter(|&value| self.varies(value))
            .map(|it| f.ty(it))
            .filter(|ty| ty.is_float());
        let widths = elements.chain(carried).chain(floats).map(Type::bits);
        widths
            .fold(None, |all, bits| {
                Some(all.map_or((bits, bits), |(least, most): (u32, u32)| (least.min(bits), most.max(bits))))
            })
            .unwrap_or((64, 64))
    }

    /// Whether the value is known after a batch, because the next iteration starts from it.
    fn is_resumed(&self, f: &Function, value: Value) -> bool {
        f.phis(self.body.header).any(|phi| self.body.next(f, phi) == value) || self.induction(value).is_some()
    }

    fn find_varying(&mut self, f: &Function) {
        loop {
            let known = self.varying.len();
            for value in self.body.insts(f) {
                let inst = &f[value];
                let is_source = match inst.op {
                    Op::Phi => inst.block == self.body.header || !self.is_outer(),
                    Op::Load(_) => false,
                    _ => self.is_masked(inst.block) && !f.is_speculable(value),
                };
                if is_source || inst.args.iter().any(|arg| self.varying.contains(arg)) {
                    self.varying.insert(value);
                }
            }
            if !self.is_outer() || self.varying.len() == known {
                return;
            }
        }
    }
}
