//! Height reduction: shortens chains of dependent operations. A machine that issues in order needs that everywhere. One that
//! reorders needs it for the sums in hashes and ciphers, whose chains are longer than it can look ahead. Those are the sums of
//! vectors, and of scalars in a function that rotates.
//!
//! Each value gets the time at which it is ready. A tree of one associative operation is then rebuilt by always
//! joining its two earliest operands (Baer and Bovet, "Compilation of arithmetic expressions for parallel
//! computations", 1968). A value that comes round a loop's recurrence counts as very late, so it is joined last
//! and the rest of the tree drops out of the recurrence.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::SecondaryMap;
use smallvec::{SmallVec, smallvec};

use crate::analysis::{Induction, Shaped, use_counts};
use crate::ir::{Block, Function, Inst, InstFlags, Op, Value};
use crate::machine::Latencies;
use crate::pass::{Changed, Context};

/// When the value of a recurrence arrives: later than all that an iteration can work out without it.
const RECURRENCE: u32 = 1000;
const MAX_OPERANDS: usize = 64;
/// All the terms of a tree are live at its root, and vector registers are few.
const MAX_VECTOR_OPERANDS: usize = 3;
const MAX_SUM_OPERANDS: usize = 7;
const VECTOR_LATENCIES: Latencies = Latencies { load: 1, multiply: 5 };

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let in_order = context.machine.tuning.in_order;
    let rotates = |inst: &Inst| matches!(inst.op, Op::RotateLeft | Op::RotateRight) && inst.ty.bits() >= 32;
    let scope = match in_order {
        Some(_) => Scope::All,
        None if f.insts.values().any(rotates) => Scope::Sums,
        None => Scope::VectorSums,
    };
    if scope == Scope::VectorSums && !f.insts.values().any(|inst| family(inst, scope).is_some()) {
        return Changed::Nothing;
    }
    let loops = context.loops(f);
    let mut reducer = Reducer {
        scope,
        latencies: in_order.unwrap_or(VECTOR_LATENCIES),
        has_shifted_add: context.machine.tuning.has_shifted_add,
        uses: use_counts(f),
        ready: SecondaryMap::new(),
        is_inner: SecondaryMap::new(),
        accesses: 0,
        changed: false,
    };
    for block in f.blocks.keys() {
        match loops
            .innermost(block)
            .filter(|&id| loops[id].is_innermost)
            .and_then(|id| Shaped::of(f, loops, id))
        {
            Some(body) if body.header == block => reducer.reduce_loop(f, &body),
            Some(_) => {}
            None => reducer.reduce(f, &[block]),
        }
    }
    Changed::instructions_if(reducer.changed)
}

/// Which trees are rebuilt.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    VectorSums,
    Sums,
    All,
}

struct Reducer {
    scope: Scope,
    latencies: Latencies,
    has_shifted_add: bool,
    uses: SecondaryMap<Value, u32>,
    /// Zero outside the blocks that are being reduced.
    ready: SecondaryMap<Value, u32>,
    /// Its only user is of its own family, so it is not the root of a tree.
    is_inner: SecondaryMap<Value, bool>,
    /// The loads so far, which issue one after another.
    accesses: u32,
    changed: bool,
}

/// An operand of a tree, and whether it is subtracted.
type Term = (Value, bool);

/// The associative operation that an instruction belongs to.
fn family(inst: &Inst, scope: Scope) -> Option<Op> {
    match inst.op {
        _ if inst.guard.is_some() => None,
        Op::Add | Op::Sub if inst.ty.is_vector() && !inst.ty.is_mask() => Some(Op::Add),
        _ if scope == Scope::VectorSums || !inst.ty.is_int() => None,
        Op::Add | Op::Sub => Some(Op::Add),
        _ if scope == Scope::Sums => None,
        Op::And | Op::Or | Op::Xor | Op::SMin | Op::SMax | Op::UMin | Op::UMax => Some(inst.op),
        _ => None,
    }
}

impl Reducer {
    /// A φ that only passes on what an earlier iteration loaded is early, which takes some iterations to show.
    fn reduce_loop(&mut self, f: &mut Function, body: &Shaped) {
        let phis: Vec<Value> =
            f.phis(body.header).filter(|&phi| Induction::of(f, body, phi).is_none()).collect();
        phis.iter().for_each(|&phi| self.ready[phi] = RECURRENCE);
        for _ in 0..if phis.is_empty() { 0 } else { 3 } {
            self.accesses = 0;
            body.insts(f).for_each(|value| self.time(f, value));
            let next: Vec<u32> = phis.iter().map(|&phi| self.ready[body.next(f, phi)]).collect();
            let latest = next.iter().copied().max().unwrap_or(0);
            for (&phi, next) in phis.iter().zip(next) {
                self.ready[phi] =
                    if next < RECURRENCE / 2 { 0 } else { RECURRENCE - (latest - next).min(RECURRENCE / 8) };
            }
        }
        self.reduce(f, body.blocks());
    }

    fn reduce(&mut self, f: &mut Function, blocks: &[Block]) {
        self.accesses = 0;
        for &block in blocks {
            let mut order = Vec::with_capacity(f[block].insts.len());
            for value in std::mem::take(&mut f[block].insts) {
                if self.scope == Scope::All {
                    self.sink_selection(f, value, &mut order);
                }
                self.time(f, value);
                order.push(value);
            }
            for &value in &order {
                for &arg in f[value].args.iter().filter(|_| family(&f[value], self.scope).is_some()) {
                    self.is_inner[arg] = self.uses[arg] == 1
                        && f[arg].block == block
                        && family(&f[arg], self.scope) == family(&f[value], self.scope);
                }
            }
            let mut rebuilt = Vec::with_capacity(order.len());
            for value in order {
                if !matches!(f[value].op, Op::Load(_)) {
                    self.time(f, value);
                }
                if let Some(op) = family(&f[value], self.scope).filter(|_| !self.is_inner[value]) {
                    self.rebuild(f, value, op, &mut rebuilt);
                }
                rebuilt.push(value);
            }
            f[block].insts = rebuilt;
        }
        blocks.iter().flat_map(|&block| &f[block].insts).for_each(|&value| self.ready[value] = 0);
    }

    fn time(&mut self, f: &Function, value: Value) {
        let inst = &f[value];
        let start = inst.operands().map(|operand| self.ready[operand]).max().unwrap_or(0);
        let amount = inst.args.get(1).and_then(|&right| f.as_const(right));
        self.ready[value] = match inst.op {
            Op::Phi => return,
            Op::Load(_) => {
                self.accesses = (self.accesses + u32::from(self.scope == Scope::All)).min(RECURRENCE / 4);
                start.max(self.accesses) + self.latencies.load
            }
            Op::Mul | Op::SMulHigh | Op::UMulHigh => start + self.latencies.multiply,
            Op::Trunc | Op::Bitcast => start,
            Op::SExt | Op::ZExt if matches!(f[inst.args[0]].op, Op::Load(_) | Op::ICmp(_)) => start,
            Op::Shl if self.has_shifted_add && matches!(amount, Some(1..=4)) => start,
            Op::RotateLeft | Op::RotateRight => start + 1 + u32::from(self.scope != Scope::Sums),
            _ => start + 1,
        };
    }

    fn create(
        &mut self,
        f: &mut Function,
        like: Value,
        op: Op,
        args: &[Value],
        order: &mut Vec<Value>,
    ) -> Value {
        let value = f.create(f[like].block, Inst::new(op, f.ty(like), args).at(f[like].loc));
        self.uses[value] = 1;
        self.time(f, value);
        order.push(value);
        value
    }

    /// Turns `c ? r + y : r` into `r + (c ? y : 0)` if `r` comes last, or if the selection then costs nothing.
    fn sink_selection(&mut self, f: &mut Function, select: Value, order: &mut Vec<Value>) {
        let (Op::Select, &[condition, yes, no], None) =
            (f[select].op, &f[select].args[..], f[select].guard.expand())
        else {
            return;
        };
        let update = |updated: Value, rest: Value| {
            let is_own = self.uses[updated] == 1 && f[updated].block == f[select].block;
            match (f[updated].op, &f[updated].args[..]) {
                _ if !is_own || family(&f[updated], self.scope).is_none() => None,
                (op @ (Op::Add | Op::Sub | Op::Or | Op::Xor), &[a, by]) if a == rest => Some((op, rest, by)),
                (op @ (Op::Add | Op::Or | Op::Xor), &[by, b]) if b == rest => Some((op, rest, by)),
                _ => None,
            }
        };
        let Some((op, rest, by)) = update(yes, no).or_else(|| update(no, yes)) else { return };
        let others = self.ready[condition].max(self.ready[by]);
        let is_free = f.as_const(by) == Some(1) && self.ready[condition] <= self.ready[rest];
        if self.ready[rest] <= others && !is_free {
            return;
        }
        let zero = f.constant(f.ty(select), 0);
        let choices = if rest == no { [condition, by, zero] } else { [condition, zero, by] };
        let chosen = self.create(f, select, Op::Select, &choices, order);
        f.rewrite(select, op, &[rest, chosen]);
        f[select].flags = InstFlags::empty();
        self.uses[rest] -= 1;
        // The old update is dead, and must not keep a tree from taking in `rest`.
        f.rewrite(if rest == no { yes } else { no }, Op::Bitcast, &[zero]);
        self.changed = true;
    }

    fn terms(&self, f: &Function, root: Value) -> SmallVec<[Term; 8]> {
        let (mut terms, mut pending): (SmallVec<[Term; 8]>, SmallVec<[Term; 8]>) =
            (smallvec![], smallvec![(root, false)]);
        let most = if f.ty(root).is_vector() {
            MAX_VECTOR_OPERANDS
        } else if self.scope == Scope::Sums {
            MAX_SUM_OPERANDS
        } else {
            MAX_OPERANDS
        };
        while let Some((value, is_negative)) = pending.pop() {
            if value == root || (self.is_inner[value] && terms.len() + pending.len() < most) {
                pending.push((f[value].args[1], is_negative != (f[value].op == Op::Sub)));
                pending.push((f[value].args[0], is_negative));
            } else {
                terms.push((value, is_negative));
            }
        }
        terms
    }

    /// Rebuilds the tree under `root` if its value is then ready sooner. The old tree is left dead.
    fn rebuild(&mut self, f: &mut Function, root: Value, op: Op, order: &mut Vec<Value>) {
        let mut terms = self.terms(f, root);
        let mut heap: BinaryHeap<_> =
            terms.iter().enumerate().map(|(index, term)| Reverse((self.ready[term.0], index))).collect();
        let mut joins = SmallVec::<[[usize; 2]; 8]>::new();
        let mut ready = 0;
        while let (Some(Reverse(first)), Some(Reverse(second))) = (heap.pop(), heap.pop()) {
            ready = second.0 + 1;
            heap.push(Reverse((ready, terms.len() + joins.len())));
            joins.push([first.1, second.1]);
        }
        // A sum of two values and a constant is one `lea` or an address as it stands.
        let is_addressable =
            self.scope == Scope::Sums && terms.iter().filter(|term| f.as_const(term.0).is_none()).count() < 3;
        if is_addressable || joins.len() < 2 || ready >= self.ready[root] {
            return;
        }
        for (position, pair) in joins.iter().enumerate() {
            let [mut a, mut b] = pair.map(|index| terms[index]);
            if (a.1 && !b.1) || (a.1 == b.1 && f.as_const(a.0).is_some()) {
                std::mem::swap(&mut a, &mut b);
            }
            let op = if a.1 == b.1 { op } else { Op::Sub };
            if position + 1 < joins.len() {
                terms.push((self.create(f, root, op, &[a.0, b.0], order), a.1));
            } else {
                // The leftmost operand of the old tree was added, so the whole is not negative.
                f.rewrite(root, op, &[a.0, b.0]);
                f[root].flags = InstFlags::empty();
                self.time(f, root);
            }
        }
        self.changed = true;
    }
}
