//! Unrolling ahead of scheduling: several iterations become one pass of the kernel.
//!
//! That spreads the taken branch and the steps of the counters over all of them, and lets an iteration take a
//! fraction of a cycle. It also gives each iteration registers of its own, which is modulo variable
//! expansion done beforehand.
//!
//! A counter is stepped once in a pass. An operation that can absorb an offset *floats*: it does not depend
//! on the step, and reads whichever value the counter has when it issues.

use psicc_middle::ir::IntCond;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::body::{Body, Count, Value};
use crate::mir::{Inst, VReg, VRegData};
use crate::schedule::{LoopModel, Primitive, Resources, Source};

/// What becomes of the count's test in the copies of the body. Other tests always stay.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Tests {
    /// Each copy has it as it was.
    Kept,
    /// Each copy tests a countdown instead, which takes no addition.
    CountedDown,
    /// The trip count is known, and only the copy with this index can be the last.
    OnlyIn(u32),
    /// None has it. A pass begins only if the countdown shows that all its tests would pass, and a second
    /// loop does the iterations that are left.
    Batched,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Shape {
    pub(super) copies: u32,
    pub(super) tests: Tests,
}

impl Shape {
    /// The countdown comes after the body's own φs. It starts as the distance from the counter to its limit.
    pub(super) fn has_countdown(self) -> bool {
        matches!(self.tests, Tests::CountedDown | Tests::Batched)
    }

    /// Whether a counter moves so far in a pass that offsets would not reach, and is stepped in each copy.
    pub(super) fn chains(self, step: i32, model: &impl LoopModel) -> bool {
        self.copies > 1 && step.unsigned_abs() * self.copies > model.offset_reach()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Read {
    /// A value without an offset.
    Exact(Value),
    /// A counter, and an offset. A floating operation has that in its instruction already.
    Floating(usize, i32),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Leaves {
    /// By the body's exit with this index.
    By(usize),
    /// For the loop that does the remaining iterations. What is live is the next value of each φ.
    ForRemainder,
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) inst: Inst,
    /// One for each use of the instruction and then, for a branch, one for each value that is live outside.
    pub(super) reads: SmallVec<[Read; 3]>,
    pub(super) results: SmallVec<[VRegData; 2]>,
    pub(super) demand: Resources,
    pub(super) is_anchored: bool,
    pub(super) leaves: Option<Leaves>,
    pub(super) copy: u32,
    /// The body's operation that it is a copy of.
    pub(super) origin: Option<usize>,
}

/// The operations of one pass, in the program's order. [`Value::Result`] names nodes here.
#[derive(Clone)]
pub(super) struct Unrolled {
    pub(super) shape: Shape,
    pub(super) nodes: Vec<Node>,
    /// For each φ that is needed, the node and the result that give its next value.
    pub(super) next: Vec<Option<(usize, usize)>>,
    /// For each φ, what a pass adds to it if it is a counter.
    pub(super) steps: Vec<i32>,
    /// The node that goes round again.
    pub(super) latch: usize,
}

impl Unrolled {
    pub(super) fn new(
        body: &Body,
        shape: Shape,
        data_of: &impl Fn(VReg) -> VRegData,
        model: &impl LoopModel,
    ) -> Unrolled {
        let mut steps: Vec<_> = body.carried.iter().map(|carried| carried.step).collect();
        let count = body.count.filter(|_| shape.tests != Tests::Kept);
        steps.extend(count.filter(|_| shape.has_countdown()).map(|count| Some((-count.step.abs(), None))));
        let mut unroller = Unroller {
            body,
            model,
            shape,
            nodes: Vec::with_capacity(body.operations.len() * shape.copies as usize + steps.len() + 2),
            copy: 0,
            state: (0..steps.len()).map(|phi| Offset(Value::Carried(phi, 0), 0)).collect(),
            placed: vec![0; body.operations.len()],
            sums: FxHashMap::default(),
            data_of,
            steps,
        };
        for copy in 0..shape.copies {
            unroller.copy = copy;
            unroller.copy_body(count);
        }
        unroller.finish(count)
    }

    /// The node that defines a value, and how many passes before.
    pub(super) fn producer(&self, read: Read) -> Option<(usize, usize, u32)> {
        match read {
            Read::Exact(Value::Result(node, result)) => Some((node, result, 0)),
            Read::Exact(Value::Carried(phi, _)) => self.next[phi].map(|(node, result)| (node, result, 1)),
            _ => None,
        }
    }

    pub(super) fn demand(&self) -> [u32; Resources::KINDS] {
        std::array::from_fn(|kind| self.nodes.iter().map(|node| u32::from(node.demand.0[kind])).sum())
    }

    /// Drops the nodes and φs on which no effect and no exit depends.
    fn prune(mut self) -> Unrolled {
        let mut is_needed: Vec<bool> = self.nodes.iter().map(|node| node.is_anchored).collect();
        let mut is_carried = vec![false; self.next.len()];
        let mut pending: Vec<usize> = (0..self.nodes.len()).filter(|&node| is_needed[node]).collect();
        while let Some(node) = pending.pop() {
            for &read in &self.nodes[node].reads {
                let producer = match read {
                    Read::Floating(phi, _) | Read::Exact(Value::Carried(phi, _)) => {
                        is_carried[phi] = true;
                        self.next[phi].map(|next| next.0)
                    }
                    _ => self.producer(read).map(|producer| producer.0),
                };
                pending.extend(producer.filter(|&node| !std::mem::replace(&mut is_needed[node], true)));
            }
        }
        let mut kept = 0..;
        let renumbered: Vec<usize> =
            is_needed.iter().map(|&is_needed| if is_needed { kept.next().unwrap_or(0) } else { 0 }).collect();
        let mut stays = is_needed.iter();
        self.nodes.retain(|_| stays.next() == Some(&true));
        for read in self.nodes.iter_mut().flat_map(|node| &mut node.reads) {
            if let Read::Exact(Value::Result(node, _)) = read {
                *node = renumbered[*node];
            }
        }
        for (next, is_carried) in self.next.iter_mut().zip(is_carried) {
            *next = next.filter(|_| is_carried).map(|(node, result)| (renumbered[node], result));
        }
        Unrolled { latch: renumbered[self.latch], ..self }
    }
}

impl Node {
    /// A node that the body did not have.
    pub(super) fn new(
        primitive: Primitive,
        reads: SmallVec<[Read; 3]>,
        constant: Option<i32>,
        result: Option<VRegData>,
        model: &impl LoopModel,
    ) -> Node {
        let unnamed = VReg::from_u32(0);
        let inst = model.make(
            primitive,
            unnamed,
            unnamed,
            constant.map_or(Source::Register(unnamed), Source::Constant),
        );
        let (demand, results) = (model.demand(&inst), result.into_iter().collect());
        Node {
            inst,
            reads,
            results,
            demand,
            is_anchored: result.is_none(),
            leaves: None,
            copy: 0,
            origin: None,
        }
    }
}

/// A value plus a constant that has not been added yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Offset(Value, i32);

struct Unroller<'a, M, D> {
    body: &'a Body,
    model: &'a M,
    data_of: &'a D,
    shape: Shape,
    steps: Vec<Option<(i32, Option<VReg>)>>,
    nodes: Vec<Node>,
    copy: u32,
    /// What each φ is in this copy.
    state: Vec<Offset>,
    /// The node of each of the body's operations in this copy.
    placed: Vec<usize>,
    sums: FxHashMap<Offset, Value>,
}

impl<M: LoopModel, D: Fn(VReg) -> VRegData> Unroller<'_, M, D> {
    fn push(&mut self, node: Node) -> Value {
        self.nodes.push(Node { copy: self.copy, ..node });
        Value::Result(self.nodes.len() - 1, 0)
    }

    fn value(&self, value: Value) -> Offset {
        match value {
            Value::Invariant(_) => Offset(value, 0),
            Value::Result(operation, result) => Offset(Value::Result(self.placed[operation], result), 0),
            Value::Carried(phi, offset) => Offset(self.state[phi].0, self.state[phi].1.wrapping_add(offset)),
        }
    }

    /// The counter that a value is, if it is stepped once in a pass, and that step.
    fn floating(&self, value: Value) -> Option<(usize, i32)> {
        let Value::Carried(phi, _) = value else { return None };
        let (step, _) = self.steps[phi].filter(|step| !self.shape.chains(step.0, self.model))?;
        Some((phi, step * self.shape.copies as i32))
    }

    /// The value with its offset added. `register` holds the offset, if one does.
    fn sum(&mut self, sum @ Offset(base, offset): Offset, register: Option<VReg>) -> Value {
        if offset == 0 {
            return base;
        }
        if let Some(&known) = self.sums.get(&sum) {
            return known;
        }
        let (reads, constant) = match (self.floating(base), register) {
            (Some((phi, step)), _) if step != offset => (smallvec![Read::Floating(phi, 0)], Some(offset)),
            (_, Some(register)) => {
                (smallvec![Read::Exact(base), Read::Exact(Value::Invariant(register))], None)
            }
            _ => (smallvec![Read::Exact(base)], Some(offset)),
        };
        let value =
            self.push(Node::new(Primitive::Add, reads, constant, Some(self.model.word()), self.model));
        self.sums.insert(sum, value);
        value
    }

    /// How a value is read outside the loop, where an offset can still be added.
    fn live(&mut self, value: Offset) -> Read {
        match self.floating(value.0) {
            Some((phi, _)) => Read::Floating(phi, value.1),
            None => Read::Exact(self.sum(value, None)),
        }
    }

    /// Gives a node its operands, and lets its instruction absorb an offset if it can.
    fn connect(&mut self, mut node: Node, values: impl Iterator<Item = Offset>) -> Value {
        for (index, value) in values.enumerate() {
            let floating = self.floating(value.0);
            let absorbs = (floating.is_some() || value.1 != 0) && self.model.can_displace(&node.inst, index);
            let read = match floating {
                Some((phi, _)) if absorbs => Read::Floating(phi, 0),
                _ if absorbs => Read::Exact(value.0),
                _ => Read::Exact(self.sum(value, None)),
            };
            if absorbs {
                self.model.displace(&mut node.inst, value.1);
            }
            node.reads.push(read);
        }
        node.demand = self.model.demand(&node.inst);
        self.push(node)
    }

    /// A branch to its first successor if the countdown stands in this relation to a constant.
    fn countdown_branch(&mut self, holds: IntCond, countdown: Offset, constant: i32) -> Node {
        let condition = Some(self.model.condition());
        let compare =
            Node::new(Primitive::Compare(holds), smallvec![], Some(constant), condition, self.model);
        let condition = self.connect(compare, [countdown].into_iter());
        Node::new(Primitive::Branch, smallvec![Read::Exact(condition)], None, None, self.model)
    }

    fn copy_body(&mut self, count: Option<Count>) {
        let body = self.body;
        for (index, operation) in body.operations.iter().enumerate() {
            let is_count = count.is_some_and(|count| count.branch == index);
            match (self.shape.tests, operation.exit) {
                (Tests::Batched, _) if is_count => continue,
                (Tests::OnlyIn(last), _) if is_count && last != self.copy => continue,
                (Tests::CountedDown, Some(exit)) if is_count => {
                    let to_first = if body.exits[exit].side == 0 { IntCond::Eq } else { IntCond::Ne };
                    let mut branch = self.countdown_branch(to_first, self.state[body.carried.len()], 0);
                    branch.inst.loc = operation.inst.loc;
                    self.push(branch);
                }
                _ => {
                    let node = Node {
                        inst: operation.inst.clone(),
                        reads: SmallVec::new(),
                        results: operation.inst.defs().map(|def| (self.data_of)(def.vreg)).collect(),
                        demand: Resources::NONE,
                        is_anchored: operation.is_anchored,
                        leaves: None,
                        copy: 0,
                        origin: Some(index),
                    };
                    let values: SmallVec<[Offset; 3]> =
                        operation.reads.iter().map(|&read| self.value(read)).collect();
                    self.connect(node, values.into_iter());
                }
            }
            if let Some(exit) = operation.exit {
                let branch = self.nodes.pop().expect("the branch was just made");
                let live = body.exits[exit].live.iter().map(|live| self.value(live.1)).collect();
                self.leave(branch, Leaves::By(exit), live);
            }
            self.placed[index] = self.nodes.len() - 1;
        }
        self.state = (0..self.steps.len()).map(|phi| self.next_value(phi)).collect();
    }

    fn leave(&mut self, mut branch: Node, leaves: Leaves, live: Vec<Offset>) {
        for value in live {
            branch.reads.push(self.live(value));
        }
        self.push(Node { leaves: Some(leaves), ..branch });
    }

    fn next_value(&mut self, phi: usize) -> Offset {
        let Some((step, register)) = self.steps[phi] else { return self.value(self.body.carried[phi].next) };
        let next = Offset(self.state[phi].0, self.state[phi].1 + step);
        let is_stepped_here = self.shape.copies == 1 || self.shape.chains(step, self.model);
        if is_stepped_here { Offset(self.sum(next, register), 0) } else { next }
    }

    fn finish(mut self, count: Option<Count>) -> Unrolled {
        let mut next: Vec<Option<(usize, usize)>> = Vec::new();
        for phi in 0..self.state.len() {
            // A φ has a register to itself, so its next value is made for it alone.
            next.push(Some(match self.sum(self.state[phi], None) {
                Value::Result(node, result) if !next.contains(&Some((node, result))) => (node, result),
                shared => {
                    let data = self.body.carried[phi].data;
                    self.push(Node::new(
                        Primitive::Copy,
                        smallvec![Read::Exact(shared)],
                        None,
                        Some(data),
                        self.model,
                    ));
                    (self.nodes.len() - 1, 0)
                }
            }));
        }
        if let (Tests::Batched, Some(count)) = (self.shape.tests, count) {
            let phis = self.body.carried.len();
            let two_passes = (2 * self.shape.copies as i32 - 1) * count.step.abs();
            let mut branch =
                self.countdown_branch(IntCond::Ule, Offset(Value::Carried(phis, 0), 0), two_passes);
            branch.inst.loc = self.body.operations[count.branch].inst.loc;
            self.leave(branch, Leaves::ForRemainder, self.state[..phis].to_vec());
        }
        // What follows the last branch rises above it if it may, and else a jump closes the loop.
        let last = self.nodes.iter().rposition(|node| node.is_anchored);
        let latch =
            last.filter(|&last| self.nodes[last].leaves.is_some() && self.nodes[last].copy == self.copy);
        let latch = latch.unwrap_or_else(|| {
            let branch = Node::new(Primitive::Branch, smallvec![], None, None, self.model);
            self.push(Node { inst: Inst::jump(), ..branch });
            self.nodes.len() - 1
        });
        let steps =
            (0..next.len()).map(|phi| self.floating(Value::Carried(phi, 0)).map_or(0, |found| found.1));
        Unrolled { shape: self.shape, steps: steps.collect(), nodes: self.nodes, next, latch }.prune()
    }
}
