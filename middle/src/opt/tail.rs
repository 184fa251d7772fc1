//! Calls whose result is returned at once. One to the function itself becomes a jump to its start, and any
//! other is marked, so that the back end may leave the frame before making it. A recursive result that is
//! only added to or multiplied on its way out is gathered in a variable of the loop instead.
//!
//! Both need the frame to be dead by then, so nothing happens in a function that lets the address of
//! anything in its frame escape.

use crate::analysis::Aliases;
use crate::ir::{Block, Builder, CallFlags, Function, FunctionFlags, Inst, Op, Passing, Type, Value};
use crate::pass::{Changed, Context};

pub(crate) fn mark(f: &mut Function, context: &mut Context) -> Changed {
    let calls = tail_calls(f, context, |tail| tail.update.is_none());
    leave_by(f, calls.iter().map(|tail| tail.call).collect())
}

/// Marks the calls that the source demands to be jumps. The program has promised that its frame is dead by then.
pub(crate) fn mark_demanded(f: &mut Function, _: &mut Context) -> Changed {
    let demanded = |block: Block| {
        let call =
            f[block].insts.iter().rev().skip(1).find(|&&value| !matches!(f[value].op, Op::Result(_)))?;
        let is_demanded = matches!(f[*call].op, Op::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL));
        (is_demanded && returned(f, block).is_some()).then_some(*call)
    };
    leave_by(f, f.blocks.keys().filter_map(demanded).collect())
}

/// Marks each call, and gives it a return of its own.
fn leave_by(f: &mut Function, calls: Vec<Value>) -> Changed {
    for &call in &calls {
        let block = f[call].block;
        if let Op::Call(_, flags) = &mut f[call].op {
            *flags |= CallFlags::TAIL;
        }
        let results = returned(f, block).expect("a tail call is followed by a return");
        f.fold_to_unreachable(block);
        f.rewrite(f.terminator(block), Op::Return, &results);
    }
    Changed::graph_if(!calls.is_empty())
}

pub(crate) fn remove_recursion(f: &mut Function, context: &mut Context) -> Changed {
    let is_plain = f
        .signature
        .params
        .iter()
        .all(|param| !matches!(param.passing, Passing::Copy { .. }) && !param.restrict);
    if !is_plain || f.signature.variadic || !context.symbols[f.symbol].is_final() {
        return Changed::Nothing;
    }
    let is_recursive = |&TailCall { call, .. }: &TailCall| {
        let same_types = || {
            f[call].args[1..].iter().map(|&arg| f.ty(arg)).eq(f.signature.params.iter().map(|param| param.ty))
        };
        f.callee(call) == Some(f.symbol) && same_types()
    };
    let mut calls = tail_calls(f, context, is_recursive);
    let gathering = calls.iter().find_map(|tail| Some(f[tail.update?].op));
    calls.retain(|tail| tail.update.is_none_or(|update| Some(f[update].op) == gathering));
    if calls.is_empty() {
        return Changed::Nothing;
    }
    f.repeat_scopes();
    let header = f.split_block(Block::ENTRY, 0);
    Builder::new(f, Block::ENTRY).jump(header);
    let params: Vec<Value> = (0..f.signature.params.len()).map(|index| f.param(index)).collect();
    let phis: Vec<Value> =
        params.iter().map(|&param| f.create(header, Inst::new(Op::Phi, f.ty(param), &[param]))).collect();
    for value in f.placed().collect::<Vec<_>>() {
        f[value].map_operands(|operand| {
            params.iter().position(|&param| param == operand).map_or(operand, |at| phis[at])
        });
    }
    f.rebind_parameters(|index| phis[index]);
    f[header].insts.splice(0..0, phis.iter().copied());
    let total = gathering.map(|op| {
        let ty = f.signature.results[0];
        let identity = f.constant(ty, (op == Op::Mul).into());
        (op, f.add_phi(header, ty, &[identity]))
    });
    for TailCall { call, update } in calls {
        let block = f[call].block;
        if let Some((op, total)) = total {
            if let Some(update) = update {
                let term = f[update].args[usize::from(f[update].args[0] == call)];
                f.rewrite(update, op, &[total, term]);
            }
            f[total].args.push(update.unwrap_or(total));
        }
        for (&phi, arg) in phis.iter().zip(f[call].args[1..].to_vec()) {
            f[phi].args.push(arg);
        }
        f.fold_to_unreachable(block);
        f.rewrite(f.terminator(block), Op::Jump, &[]);
        f.add_edge(block, header);
        f.remove(call);
    }
    if let Some((op, total)) = total {
        for exit in f.placed().filter(|&value| f[value].op == Op::Return).collect::<Vec<_>>() {
            let whole = Inst::new(op, f.ty(total), &[total, f[exit].args[0]]).at(f[exit].loc);
            f[exit].args[0] = f.insert_before_terminator(f[exit].block, whole);
        }
    }
    Changed::Graph
}

#[derive(Clone, Copy)]
struct TailCall {
    call: Value,
    /// A sum or a product of the call's result and something else, which is returned in its place.
    update: Option<Value>,
}

fn tail_calls(f: &Function, context: &Context, wanted: impl Fn(&TailCall) -> bool) -> Vec<TailCall> {
    let tail_call = |block: Block| {
        let updates = |update: Value, call: Value| {
            matches!(f[update].op, Op::Add | Op::Mul)
                && f.ty(update).is_int()
                && f[update].guard.is_none()
                && f[update].args.iter().filter(|&&arg| arg == call).count() == 1
        };
        let (call, update) = match f[block].insts[..] {
            [.., call, update, _] if updates(update, call) => (call, Some(update)),
            [.., call, _] => (call, None),
            _ => return None,
        };
        let Op::Call(signature, flags) = f[call].op else { return None };
        let gives_its_result = match returned(f, block)?[..] {
            [] => update.is_none() && !f.signatures[signature].results.contains(&Type::F80),
            [result] => result == update.unwrap_or(call),
            _ => false,
        };
        let is_plain = !flags
            .intersects(CallFlags::RETURNS_TWICE | CallFlags::NO_RETURN | CallFlags::CATCHES)
            && f[call].guard.is_none();
        Some(TailCall { call, update }).filter(|tail| gives_its_result && is_plain && wanted(tail))
    };
    let calls: Vec<TailCall> = f.blocks.keys().filter_map(tail_call).collect();
    if calls.is_empty() || frame_escapes(f, context) { Vec::new() } else { calls }
}

/// What is returned, if the block returns or jumps to one that does nothing else.
fn returned(f: &Function, block: Block) -> Option<Vec<Value>> {
    let last = match f[block].succs[..] {
        [] => block,
        [next] if f[next].insts.len() == f.phis(next).count() + 1 && !f.has_fixed_edges(block) => next,
        _ => return None,
    };
    let translate = |&value: &Value| match f[value].op {
        Op::Phi if last != block && f[value].block == last => f[value].args[f.pred_index(last, block)],
        _ => value,
    };
    let terminator = &f[f.terminator(last)];
    (terminator.op == Op::Return).then(|| terminator.args.iter().map(translate).collect())
}

fn frame_escapes(f: &Function, context: &Context) -> bool {
    let aliases = Aliases::compute(f, context.symbols);
    let escapes = |address: Value| {
        let is_in_frame = match f[address].op {
            Op::Param(index) => matches!(f.signature.params[index as usize].passing, Passing::Copy { .. }),
            op => matches!(op, Op::Slot(_)),
        };
        is_in_frame && aliases.private_object(f, address).is_none()
    };
    let exposes = |value: Value| {
        matches!(f[value].op, Op::Alloca(_) | Op::VaStart | Op::FrameAddress | Op::ReturnAddress)
            || f[value].args.iter().copied().any(escapes)
    };
    f.flags.contains(FunctionFlags::REENTERED) || f.placed().any(exposes)
}
