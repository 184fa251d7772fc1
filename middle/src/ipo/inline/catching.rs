//! A callee for a call that [catches](CallFlags::CATCHES): every call in it catches too, and it returns the exception
//! as one more result, which is what the call expects. It can then be inlined like any other.

use crate::ir::{Args, Builder, CallFlags, Function, IntCond, Odds, Op, Value};

pub(super) fn catching(callee: &Function) -> Function {
    let mut f = callee.clone();
    let null = f.constant(f.pointer, 0);
    for value in callee.placed().collect::<Vec<_>>().into_iter().rev() {
        match f[value].op {
            Op::Return => f[value].args.push(null),
            Op::Call(_, flags) if !flags.intersects(CallFlags::CATCHES | CallFlags::NO_WRITE) => {
                catch(&mut f, value)
            }
            _ => {}
        }
    }
    f.signature.results.push(f.pointer);
    f.tidy();
    f
}

fn catch(f: &mut Function, call: Value) {
    let (inst, position) = (f[call].clone(), f.position(call));
    let Op::Call(id, flags) = inst.op else { return };
    let (rest, unwinding) = (f.split_block(inst.block, position), f.add_block());
    let mut signature = f.signatures[id].clone();
    signature.results.push(f.pointer);
    let flags = (flags | CallFlags::CATCHES) - CallFlags::NO_RETURN - CallFlags::TAIL - CallFlags::MUST_TAIL;

    let mut b = Builder { func: f, block: inst.block, loc: inst.loc };
    let results = b.call(inst.args[0], signature, flags, &inst.args[1..]);
    let exception = results[results.len() - 1];
    let has_unwound = b.icmp_imm(IntCond::Ne, exception, 0);
    b.branch(has_unwound, Odds::new(0.0), unwinding, rest);
    b.block = unwinding;
    let nothing: Args = b.func.signature.results.clone().into_iter().map(|ty| b.func.undef(ty)).collect();
    b.ret(&[&nothing[..], &[exception]].concat());

    let picked = |&value: &Value| {
        if let Op::Result(index) = f[value].op { Some((value, usize::from(index))) } else { None }
    };
    let old: Vec<(Value, usize)> = f[rest].insts[1..].iter().map_while(picked).collect();
    old.into_iter().for_each(|(value, index)| f.replace(value, results[index]));
    if results.len() == 2 { f.replace(call, results[0]) } else { f.remove(call) }
}
