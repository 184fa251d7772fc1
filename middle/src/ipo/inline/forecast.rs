//! What would be left of a callee at one call.
//!
//! One walk in reverse post-order folds what the constant arguments decide, and follows only the edges that
//! can still be taken. It also notices accesses to the caller's slots, which inlining lets become values.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use crate::ir::{Block, Function, Inst, IntCond, Op, Passing, Type, Value, eval};
use crate::pass::Context;

/// Roughly how many machine instructions it takes.
pub(super) fn size_of(f: &Function, inst: &Inst) -> i32 {
    match inst.op {
        Op::Phi | Op::Jump | Op::Return | Op::Unreachable | Op::Result(_) => 0,
        Op::Trunc | Op::Bitcast | Op::IsConstant => 0,
        // These mostly become part of an address or of a load.
        Op::PtrAdd if f.as_const(inst.args[1]).is_some() => 0,
        Op::ZExt | Op::SExt if matches!(f[inst.args[0]].op, Op::Load(_)) => 0,
        // The load and the addition are counted already, and the three are one instruction.
        Op::Store(_) if counts_in_place(f, inst) => -1,
        Op::Call(..) => call_size(inst),
        Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => 4,
        Op::Switch(id) => 3 + f.switches[id].cases.len() as i32,
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem => 3,
        Op::Asm(id, _) => f.asms[id].size().max(1) as i32,
        _ => 1,
    }
}

fn counts_in_place(f: &Function, store: &Inst) -> bool {
    let sum = &f[store.args[1]];
    let is_reloaded = |old: &Inst| match (old.op, store.op) {
        (Op::Load(from), Op::Store(to)) => (old.args[0], from.offset) == (store.args[0], to.offset),
        _ => false,
    };
    sum.op == Op::Add && is_reloaded(&f[sum.args[0]])
}

/// The call itself, and a move for each argument and for the result.
pub(super) fn call_size(call: &Inst) -> i32 {
    call.args.len() as i32 + i32::from(call.ty != Type::Void)
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Constant(i64),
    /// The address of a symbol that is sure to exist.
    Symbol,
    /// At a constant offset in a slot of the caller.
    CallerSlot,
}

#[derive(Default)]
pub(super) struct Forecast {
    /// By value. These two are empty if the arguments tell nothing.
    known: Vec<Known>,
    is_live: Vec<bool>,
    pub(super) size: i32,
    /// Loads and stores of the caller's slots.
    pub(super) slot_accesses: i32,
    /// Indirect calls that become direct.
    pub(super) resolved_calls: i32,
}

impl Forecast {
    pub(super) fn new(
        f: &Function,
        call: Value,
        callee: &Function,
        full_size: i32,
        context: &Context,
    ) -> Forecast {
        let params = f[call].args[1..].iter().zip(&callee.signature.params);
        let args: SmallVec<[Known; 8]> = params
            .map(|(&arg, param)| match f[arg].op {
                _ if matches!(param.passing, Passing::Copy { .. }) => Known::CallerSlot,
                Op::Const(bits) => Known::Constant(bits),
                Op::Global(symbol, 0) if context.is_never_null(symbol) => Known::Symbol,
                Op::Slot(_) => Known::CallerSlot,
                _ => Known::Nothing,
            })
            .collect();
        let informed = args.iter().any(|&arg| arg != Known::Nothing).then(|| Forecast::walk(callee, &args));
        informed.flatten().unwrap_or(Forecast { size: full_size, ..Forecast::default() })
    }

    /// What is left of a function if some of its parameters are these floating values.
    pub(super) fn size_with(callee: &Function, arguments: &[Option<Op>]) -> Option<i32> {
        let known = |argument: &Option<Op>| match *argument {
            Some(Op::Const(bits)) => Known::Constant(bits),
            _ => Known::Nothing,
        };
        Some(Forecast::walk(callee, &arguments.iter().map(known).collect::<Vec<_>>())?.size)
    }

    /// `None` if the order of the walk misleads it, which takes a cycle with several entries.
    fn walk(callee: &Function, args: &[Known]) -> Option<Forecast> {
        let known = callee.insts.values().map(|inst| match inst.op {
            Op::Const(bits) => Known::Constant(bits),
            Op::Param(index) => args.get(index as usize).copied().unwrap_or(Known::Nothing),
            _ => Known::Nothing,
        });
        let mut forecast = Forecast {
            known: known.collect(),
            is_live: vec![false; callee.blocks.len()],
            ..Forecast::default()
        };
        forecast.is_live[Block::ENTRY.index()] = true;
        for (block, data) in &callee.blocks {
            if !forecast.is_live(block) {
                continue;
            }
            data.insts.iter().for_each(|&value| forecast.visit(callee, value));
            let only = forecast.only_successor(callee, block);
            for &succ in only.as_ref().map_or(&data.succs[..], std::slice::from_ref) {
                if !std::mem::replace(&mut forecast.is_live[succ.index()], true) && succ < block {
                    return None;
                }
            }
        }
        Some(forecast)
    }

    pub(super) fn is_live(&self, block: Block) -> bool {
        self.is_live.get(block.index()).is_none_or(|&is_live| is_live)
    }

    pub(super) fn constant(&self, value: Value) -> Option<i64> {
        match self.known.get(value.index()) {
            Some(&Known::Constant(bits)) => Some(bits),
            _ => None,
        }
    }

    /// Where a live block goes, if its terminator has a choice that is now made.
    pub(super) fn only_successor(&self, callee: &Function, block: Block) -> Option<Block> {
        let terminator = &callee[callee.terminator(block)];
        let index = match terminator.op {
            Op::Branch(_) => usize::from(self.constant(terminator.args[0])? == 0),
            Op::Switch(id) => callee.switches[id].successor(self.constant(terminator.args[0])?),
            _ => return None,
        };
        Some(callee[block].succs[index])
    }

    pub(super) fn is_taken(&self, callee: &Function, from: Block, to: Block) -> bool {
        self.is_live(from) && self.only_successor(callee, from).is_none_or(|only| only == to)
    }

    fn visit(&mut self, callee: &Function, value: Value) {
        let inst = &callee[value];
        let known = if inst.guard.is_some() { Known::Nothing } else { self.evaluate(callee, inst) };
        self.known[value.index()] = known;
        match (inst.op, inst.args.first().map(|arg| self.known[arg.index()])) {
            _ if matches!(known, Known::Constant(_)) => return,
            (Op::Branch(_) | Op::Switch(_) | Op::Select, Some(Known::Constant(_))) => return,
            (Op::Load(_) | Op::Store(_), Some(Known::CallerSlot)) => self.slot_accesses += 1,
            (Op::Call(..), Some(Known::Symbol)) => self.resolved_calls += 1,
            _ => {}
        }
        self.size += size_of(callee, inst);
    }

    fn evaluate(&self, callee: &Function, inst: &Inst) -> Known {
        use Known::*;
        let arg = |index: usize| inst.args.get(index).map_or(Constant(0), |arg| self.known[arg.index()]);
        match (inst.op, arg(0), arg(1)) {
            (Op::Phi, ..) => self.merge(callee, inst),
            (Op::Select, Constant(condition), _) => arg(if condition != 0 { 1 } else { 2 }),
            (Op::IsConstant, Constant(_), _) => Constant(1),
            (Op::PtrAdd, CallerSlot, Constant(_)) => CallerSlot,
            (Op::ICmp(cond), Symbol | CallerSlot, Constant(0)) if cond.is_equality() => {
                Constant((cond == IntCond::Ne).into())
            }
            (Op::And | Op::Mul, Constant(0), _) | (Op::And | Op::Mul, _, Constant(0)) => Constant(0),
            (op, Constant(a), Constant(b))
                if !inst.args.is_empty() && !callee.ty(inst.args[0]).is_float() && !inst.ty.is_vector() =>
            {
                let result = eval::integer(op, callee.ty(inst.args[0]), a, b);
                result.map_or(Nothing, |bits| Constant(inst.ty.normalize(bits)))
            }
            _ => Nothing,
        }
    }

    /// What the edges that can be taken agree on. Nothing is known yet of those that close a cycle.
    fn merge(&self, callee: &Function, phi: &Inst) -> Known {
        let mut incoming = callee[phi.block].preds.iter().zip(&phi.args).filter_map(|(&pred, arg)| {
            let closes_cycle = pred >= phi.block;
            let known = if closes_cycle { Known::Nothing } else { self.known[arg.index()] };
            (closes_cycle || self.is_taken(callee, pred, phi.block)).then_some(known)
        });
        let first = incoming.next().unwrap_or(Known::Nothing);
        if incoming.all(|other| other == first) { first } else { Known::Nothing }
    }
}
