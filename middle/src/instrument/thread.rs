//! `-fsanitize=thread`: tells libtsan of every call, and of every access that another thread could share.
//!
//! Serebryany and Iskhodzhanov, "ThreadSanitizer: data race detection in practice" (2009), describe the runtime.
//! The calls are added before any pass moves a load to where the program would not have run it, which would look
//! like a race.

use super::runtime::{Runtime, add_initializer, exits, rebuild};
use super::sanitizes;
use crate::analysis::{Aliases, Location};
use crate::ir::{
    Access, Builder, CallFlags, Function, Module, Op, Ordering, RmwOp, Sanitizers, Signature, Type, Value,
};
use rustc_hash::FxHashSet;

/// Before any priority that a program may use.
const PRIORITY: u16 = 99;

pub(super) fn watch_accesses(module: &mut Module) {
    if !module.functions.iter().any(|f| sanitizes(f, Sanitizers::THREAD)) {
        return;
    }
    let runtime = &mut Runtime::new(&mut module.symbols);
    for f in module.functions.iter_mut().filter(|f| sanitizes(f, Sanitizers::THREAD)) {
        watch(f, runtime);
    }
    let start = runtime.build("start_tsan", Signature::default(), module.target.pointer(), |runtime, b| {
        runtime.call(b, "__tsan_init", &[]);
        b.ret(&[]);
    });
    add_initializer(module, start, PRIORITY, true);
}

fn watch(f: &mut Function, runtime: &mut Runtime) {
    let aliases = Aliases::compute(f, runtime.symbols);
    let is_shared =
        |place: Location| aliases.private_object(f, place.base).is_none() && !aliases.is_read_only(f, &place);
    let touches_shared = |&value: &Value| {
        Location::read_by(f, value).into_iter().chain(Location::written_by(f, value)).any(is_shared)
    };
    let shared: FxHashSet<Value> = f.placed().filter(touches_shared).collect();
    let (exits, mut is_first) = (exits(f), true);
    rebuild(f, |b, value| {
        if std::mem::take(&mut is_first) {
            let caller = b.emit(Op::ReturnAddress, b.func.pointer, &[]);
            runtime.call(b, "__tsan_func_entry", &[caller]);
        }
        if exits.contains(&value) {
            runtime.call(b, "__tsan_func_exit", &[]);
        }
        let inst = b.func[value].clone();
        match inst.op {
            Op::Load(access) if shared.contains(&value) => {
                announce(b, runtime, "read", inst.args[0], access, inst.ty)
            }
            Op::Store(access) if shared.contains(&value) => {
                announce(b, runtime, "write", inst.args[0], access, b.func.ty(inst.args[1]))
            }
            Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) if shared.contains(&value) => {
                runtime.call_bulk(b, &inst);
                return false;
            }
            Op::Call(id, flags) => b.func[value].op = Op::Call(id, flags - CallFlags::LIBRARY),
            _ => return !hand_over_atomic(b, runtime, value),
        }
        true
    });
    f.tidy();
}

fn announce(b: &mut Builder, runtime: &mut Runtime, verb: &str, base: Value, access: Access, ty: Type) {
    let (address, size) = (b.binary_imm(Op::PtrAdd, base, access.offset.into()), u64::from(ty.bytes()));
    if size.is_power_of_two() && size <= access.align().min(16) {
        runtime.call(b, &format!("__tsan_{verb}{size}"), &[address]);
    } else {
        let size = b.constant(b.func.pointer, size as i64);
        runtime.call(b, &format!("__tsan_{verb}_range"), &[address, size]);
    }
}

/// The runtime carries out atomic operations itself. Says whether the instruction was one.
fn hand_over_atomic(b: &mut Builder, runtime: &mut Runtime, value: Value) -> bool {
    let (name, order) = match b.func[value].op {
        Op::AtomicLoad(order) => ("load", order),
        Op::AtomicStore(order) => ("store", order),
        Op::AtomicRmw(RmwOp::Exchange, order) => ("exchange", order),
        Op::AtomicRmw(RmwOp::Add, order) => ("fetch_add", order),
        Op::AtomicRmw(RmwOp::And, order) => ("fetch_and", order),
        Op::AtomicRmw(RmwOp::Or, order) => ("fetch_or", order),
        Op::AtomicRmw(RmwOp::Xor, order) => ("fetch_xor", order),
        Op::CompareExchange(order) => ("compare_exchange_val", order),
        Op::Fence(order) if order != Ordering::Relaxed => ("thread_fence", order),
        _ => return false,
    };
    let inst = b.func[value].clone();
    let ty = inst.args.get(1).map_or(inst.ty, |&operand| b.func.ty(operand));
    let mut args: Vec<Value> =
        inst.args.iter().map(|&arg| b.resize(arg, b.func.ty(arg).max(Type::I32), false)).collect();
    let on_failure = match order {
        Ordering::Release => Ordering::Relaxed,
        Ordering::AcqRel => Ordering::Acquire,
        same => same,
    };
    let orders = [order, on_failure].into_iter().take(1 + usize::from(inst.args.len() == 3));
    args.extend(orders.map(|order| b.constant(Type::I32, number_in_c(order))));
    let bits = if ty == Type::Void { String::new() } else { ty.bits().to_string() };
    let result_type = (inst.ty != Type::Void).then(|| inst.ty.max(Type::I32));
    if let Some(result) = runtime.call_for(b, &format!("__tsan_atomic{bits}_{name}"), &args, result_type) {
        let result = b.resize(result, inst.ty, false);
        b.func.replace(value, result);
    }
    true
}

fn number_in_c(order: Ordering) -> i64 {
    match order {
        Ordering::Relaxed => 0,
        Ordering::Acquire => 2,
        Ordering::Release => 3,
        Ordering::AcqRel => 4,
        Ordering::SeqCst => 5,
    }
}
