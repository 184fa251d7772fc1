//! Works out from a function's body what `pure`, `const` and `noreturn` would have said, and tells its calls.
//!
//! Functions are visited bottom-up, so a call in a body is known for what it is. A call around a cycle is
//! not, which is right: recursion, like a loop, may never end, and a pure call may be deleted.

use cranelift_entity::SecondaryMap;

use crate::ir::{CallFlags, Effects, Function, FunctionFlags, Linkage, Module, Op, Symbol, Symbols, Value};
use crate::pass::ModuleContext;

pub(crate) fn infer_call_flags(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    let mut known = SecondaryMap::<Symbol, CallFlags>::new();
    for index in census.bottom_up(|_| true) {
        let f = &mut module.functions[index];
        annotate_calls(f, &known);
        let data = &module.symbols[f.symbol];
        if data.is_final() && data.linkage != Linkage::InlineOnly && !f.flags.contains(FunctionFlags::NO_IPA)
        {
            known[f.symbol] = infer(f, &module.symbols, |_| false);
        }
    }
}

pub(crate) fn annotate_calls(f: &mut Function, known: &SecondaryMap<Symbol, CallFlags>) {
    for value in f.insts.keys() {
        if let Some(callee) = f.callee(value)
            && let Op::Call(id, flags) = f[value].op
        {
            let mut gained = known[callee];
            // An exception comes back from a callee that never returns.
            if flags.contains(CallFlags::CATCHES) {
                gained.remove(CallFlags::NO_RETURN);
            }
            if copies_arguments(f, value) {
                gained.remove(CallFlags::NO_READ);
            }
            f[value].op = Op::Call(id, flags | gained);
        }
    }
}

/// Such a call reads memory itself, even if its callee takes the copy as words and reads none.
fn copies_arguments(f: &Function, call: Value) -> bool {
    matches!(f[call].op, Op::Call(id, _) if f.signatures[id].copied().next().is_some())
}

/// What holds of the function if the calls that it `overlooks` touch no memory.
pub(crate) fn infer(f: &Function, symbols: &Symbols, overlooks: impl Fn(Value) -> bool) -> CallFlags {
    let ends = |op: Op| f.blocks.keys().any(|block| f[f.terminator(block)].op == op);
    // Assembly may return by itself, as in a naked function.
    if !ends(Op::Return) && f.asms.is_empty() {
        return CallFlags::NO_RETURN;
    }
    let has_cycle = f.blocks.iter().any(|(block, data)| data.succs.iter().any(|&succ| succ <= block));
    if has_cycle {
        return CallFlags::empty();
    }
    let mut flags = CallFlags::NO_WRITE | CallFlags::NO_READ;
    if f.signature.copied().next().is_some() || f.placed().any(|value| copies_arguments(f, value)) {
        flags.remove(CallFlags::NO_READ);
    }
    for value in f.placed() {
        let inst = &f[value];
        match inst.op {
            _ if inst.is_volatile() => return CallFlags::empty(),
            Op::FrameAddress | Op::ReturnAddress => return CallFlags::empty(),
            op if op.is_terminator() || overlooks(value) => {}
            Op::Store(_) if matches!(base(f, inst.args[0]), Op::Slot(_)) => {}
            Op::Load(_) if is_unchanging(base(f, inst.args[0]), symbols) => {}
            _ if inst.effects().intersects(Effects::WRITES | Effects::KEPT) => return CallFlags::empty(),
            _ if inst.effects().contains(Effects::READS) => flags.remove(CallFlags::NO_READ),
            _ => {}
        }
    }
    flags
}

/// What the chain of `ptradd`s that gives this address starts from.
fn base(f: &Function, mut address: Value) -> Op {
    while f[address].op == Op::PtrAdd {
        address = f[address].args[0];
    }
    f[address].op
}

/// Whether no caller can change what is read through this base.
fn is_unchanging(base: Op, symbols: &Symbols) -> bool {
    match base {
        Op::Slot(_) => true,
        Op::Global(symbol, _) => symbols[symbol].data().is_some_and(|data| data.read_only),
        _ => false,
    }
}
