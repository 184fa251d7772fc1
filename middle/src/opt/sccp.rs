//! Sparse conditional constant propagation (Wegman and Zadeck, 1991).
//!
//! Values start as undetermined and edges as never taken, and both only move one way. Unlike value
//! numbering, it thereby finds the constants that go round loops.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::analysis::Uses;
use crate::ir::{Block, Function, Op, Shape, Type, Value, eval};
use crate::pass::{Changed, Context};

const MANY_EDGES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
enum Lattice {
    #[default]
    Undetermined,
    Constant(u64),
    Varying,
}

impl Lattice {
    fn meet(self, other: Lattice) -> Lattice {
        match (self, other) {
            (Lattice::Undetermined, known) | (known, Lattice::Undetermined) => known,
            _ if self == other => self,
            _ => Lattice::Varying,
        }
    }
}

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    // Only a φ that starts from a constant can show anything that value numbering does not, and a counter is none.
    let goes_round = |block: Block| f[block].preds.iter().any(|&pred| pred >= block);
    let may_be_constant = |phi: Value| {
        let is_step = |&arg: &Value| matches!((f[arg].op, &f[arg].args[..]), (Op::Add, &[from, by]) if from == phi && f.as_const(by).is_some());
        f[phi].args.iter().any(|&arg| f.as_const(arg).is_some()) && !f[phi].args.iter().any(is_step)
    };
    if !f.blocks.keys().any(|block| goes_round(block) && f.phis(block).any(may_be_constant)) {
        return Changed::Nothing;
    }
    let Solver { values, reached, .. } = Solver::solve(f);
    let mut changed = Changed::Nothing;
    for block in f.blocks.keys().filter(|block| reached[block.index()]) {
        for position in 0..f[block].insts.len() {
            let value = f[block].insts[position];
            if let Lattice::Constant(bits) = values[value] {
                let constant = f.constant(f.ty(value), bits as i64);
                f.replace(value, constant);
                changed = changed.max(Changed::Instructions);
            }
        }
    }
    for block in f.blocks.keys().filter(|block| reached[block.index()]) {
        let terminator = f.terminator(block);
        f.resolve_operands(terminator);
        let tested = f[terminator].args.first().and_then(|&tested| f.as_const(tested));
        if let Some(target) = tested.and_then(|bits| f.successor_on(block, bits)) {
            f.fold_to_jump(block, target);
            changed = Changed::Graph;
        }
    }
    changed
}

struct Solver<'f> {
    f: &'f Function,
    values: SecondaryMap<Value, Lattice>,
    reached: Vec<bool>,
    taken: FxHashSet<(Block, Block)>,
    /// The edges that have just been found to be taken, each by its number among the predecessors of its end.
    new_edges: Vec<(Block, usize)>,
    /// That number for the edges into blocks with many.
    numbers: FxHashMap<(Block, Block), usize>,
    lowered: Vec<Value>,
}

impl<'f> Solver<'f> {
    fn solve(f: &'f Function) -> Solver<'f> {
        let uses = Uses::compute(f);
        let mut solver = Solver {
            f,
            values: SecondaryMap::with_capacity(f.insts.len()),
            reached: vec![false; f.blocks.len()],
            taken: FxHashSet::default(),
            new_edges: vec![(Block::ENTRY, 0)],
            numbers: f
                .blocks
                .iter()
                .filter(|(_, data)| data.preds.len() > MANY_EDGES)
                .flat_map(|(to, data)| data.preds.iter().map(move |&from| (from, to)).zip(0..))
                .collect(),
            lowered: Vec::new(),
        };
        loop {
            if let Some(value) = solver.lowered.pop() {
                for &user in uses.of(value) {
                    match solver.reached[f[user].block.index()] {
                        // Looking for the operand's edge each time would be quadratic, so it counts as taken.
                        true if f[user].args.len() > MANY_EDGES && f[user].is_phi() => {
                            solver.lower(user, solver.get(value))
                        }
                        true => solver.visit(user),
                        false => {}
                    }
                }
            } else if let Some((block, edge)) = solver.new_edges.pop() {
                if std::mem::replace(&mut solver.reached[block.index()], true) {
                    f.phis(block).for_each(|phi| solver.lower(phi, solver.get(f[phi].args[edge])));
                } else {
                    f[block].insts.iter().for_each(|&value| solver.visit(value));
                }
            } else {
                return solver;
            }
        }
    }

    fn get(&self, value: Value) -> Lattice {
        match self.f[value].op {
            Op::Const(bits) => Lattice::Constant(self.f.ty(value).unsigned(bits)),
            op if op.is_floating() => Lattice::Varying,
            _ => self.values[value],
        }
    }

    fn visit(&mut self, value: Value) {
        if self.f[value].op.is_terminator() {
            return self.follow(value);
        }
        if self.values[value] != Lattice::Varying {
            self.lower(value, self.evaluate(value));
        }
    }

    fn lower(&mut self, value: Value, found: Lattice) {
        let new = self.values[value].meet(found);
        if std::mem::replace(&mut self.values[value], new) != new {
            self.lowered.push(value);
        }
    }

    fn follow(&mut self, terminator: Value) {
        let (f, block) = (self.f, self.f[terminator].block);
        let only = match f[terminator].args.first().map(|&tested| (f.ty(tested), self.get(tested))) {
            Some((_, Lattice::Undetermined)) => return,
            Some((ty, Lattice::Constant(bits))) => f.successor_on(block, ty.normalize(bits as i64)),
            _ => None,
        };
        for &succ in f[block].succs.iter().filter(|&&succ| only.is_none_or(|only| only == succ)) {
            if self.taken.insert((block, succ)) {
                let edge =
                    self.numbers.get(&(block, succ)).copied().unwrap_or_else(|| f.pred_index(succ, block));
                self.new_edges.push((succ, edge));
            }
        }
    }

    fn evaluate(&self, value: Value) -> Lattice {
        let inst = &self.f[value];
        let is_tracked = inst.ty == Type::Pred || inst.ty.is_int();
        match (inst.op, inst.op.info().shape) {
            _ if !is_tracked => Lattice::Varying,
            (Op::Phi, _) => {
                let edges = self.f[inst.block].preds.iter().zip(&inst.args);
                let live = edges.filter(|(pred, _)| self.taken.contains(&(**pred, inst.block)));
                live.fold(Lattice::Undetermined, |known, (_, &arg)| known.meet(self.get(arg)))
            }
            (Op::Select | Op::Psi, _) => self.choose(inst.op, &inst.args),
            (
                _,
                Shape::IntUnary
                | Shape::IntBinary
                | Shape::Shift
                | Shape::Compare
                | Shape::Overflow
                | Shape::Convert,
            ) => {
                let mut bits = SmallVec::<[u128; 2]>::new();
                for &arg in &inst.args {
                    match self.get(arg) {
                        Lattice::Constant(known) => bits.push(known.into()),
                        unknown => return unknown,
                    }
                }
                eval::evaluate(self.f, inst, &bits)
                    .map_or(Lattice::Varying, |bits| Lattice::Constant(bits as u64))
            }
            _ => Lattice::Varying,
        }
    }

    /// The meet of the operands that a `select` or a ψ can pick.
    fn choose(&self, op: Op, args: &[Value]) -> Lattice {
        let mut known = Lattice::Undetermined;
        let (pairs, otherwise) = if op == Op::Select { (&args[..2], Some(args[2])) } else { (args, None) };
        for pair in pairs.chunks_exact(2).rev() {
            match self.get(pair[0]) {
                Lattice::Undetermined => return known,
                Lattice::Constant(0) => {}
                Lattice::Constant(_) => return known.meet(self.get(pair[1])),
                Lattice::Varying => known = known.meet(self.get(pair[1])),
            }
        }
        match otherwise {
            Some(last) => known.meet(self.get(last)),
            None if pairs.chunks_exact(2).all(|pair| self.get(pair[0]) == Lattice::Constant(0)) => {
                Lattice::Varying
            }
            None => known,
        }
    }
}
