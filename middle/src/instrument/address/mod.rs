//! `-fsanitize=address`, on libasan's ABI.
//!
//! The scheme is that of Serebryany, Bruening, Potapenko and Vyukov, "AddressSanitizer: a fast address sanity
//! checker" (2012). Each *granule* of eight bytes has a byte of *shadow* memory, which is zero if the program may
//! access all of them, the number that it may access, or negative. Every access is probed, and variables are kept
//! apart by poisoned *redzones*.
//!
//! The code in line only tests whether the shadow is zero. The rest is one reporter for each module, which keeps
//! all registers, so a probe costs the register allocator nothing.

mod frame;
mod globals;

use super::checks::Lifetimes;
use super::runtime::{Runtime, if_rarely, rebuild, rejoin, report, signature};
use super::sanitizes;
use super::shadow::{GRANULE, RECOVERS, WRITES, shadow_of};
use crate::analysis::Location;
use crate::ir::debug::Storage;
use crate::ir::{
    CallFlags, Function, FunctionFlags, IntCond, Level, Module, Odds, Op, Probe, Sanitizers, Symbol, Type,
};
use crate::machine::Machine;
use crate::pass::ModuleContext;

/// The longest access that is probed in line. A longer copy goes to the runtime's `memcpy`.
const LONGEST_PROBE: u64 = 48;

pub(super) fn probe_accesses(module: &mut Module, context: &mut ModuleContext) {
    if !module.functions.iter().any(|f| sanitizes(f, Sanitizers::ADDRESS)) {
        return;
    }
    let runtime = &mut Runtime::new(&mut module.symbols);
    let complaint = complaint(runtime, module.target.machine());
    let reporter = reporter(runtime, module.target.machine(), complaint.symbol);
    for f in module.functions.iter_mut().filter(|f| sanitizes(f, Sanitizers::ADDRESS)) {
        probe_function(f, runtime, reporter.symbol);
    }
    module.functions.extend([reporter, complaint].map(|mut f| {
        f.flags |= FunctionFlags::NO_INLINE | FunctionFlags::NO_IPA;
        f.attributes.level = Some(Level::O2);
        f
    }));
    context.forget_census();
}

pub(super) fn add_redzones(module: &mut Module, context: &mut ModuleContext) {
    let is_marked = |f: &Function| {
        sanitizes(f, Sanitizers::ADDRESS) || f.insts.values().any(|it| matches!(it.op, Op::Mark(_)))
    };
    if !module.functions.iter().any(is_marked) && !module.symbols.values().any(|data| data.has_redzone) {
        return;
    }
    context.forget_census();
    context.census(module);
    let (machine, runtime) = (module.target.machine(), &mut Runtime::new(&mut module.symbols));
    for declaration in
        module.functions.iter_mut().filter(|f| is_marked(f)).flat_map(|f| frame::protect(f, runtime, machine))
    {
        module.debug.iter_mut().for_each(|unit| unit.declarations[declaration].storage = Storage::Indirect);
    }
    globals::protect(module);
    context.forget_census();
}

fn probe_function(f: &mut Function, runtime: &mut Runtime, reporter: Symbol) {
    let (lifetimes, reporter) = (Lifetimes::compute(f), f.global(reporter, 0));
    let recovers = f.attributes.instrumentation.recovering.contains(Sanitizers::ADDRESS);
    rebuild(f, |b, value| {
        let (f, inst) = (&*b.func, &b.func[value]);
        let at_start =
            |ty: Type| Location::new(f, inst.args[0], 0, Some(ty.bytes().into()), Default::default());
        let (read, written) = (Location::read_by(f, value), Location::written_by(f, value));
        let (read, written, align) = match inst.op {
            Op::Load(access) | Op::Store(access) => (read, written, access.align()),
            Op::MemCopy(bulk) | Op::MemMove(bulk) | Op::MemFill(bulk) => {
                (read, written, 1 << bulk.align_log2)
            }
            Op::AtomicLoad(_) => (Some(at_start(inst.ty)), None, inst.ty.bytes().into()),
            Op::AtomicStore(_) | Op::AtomicRmw(..) | Op::CompareExchange(_) => {
                (None, Some(at_start(f.ty(inst.args[1]))), f.ty(inst.args[1]).bytes().into())
            }
            Op::Call(id, flags) => {
                // What the optimiser made of such a call from now on would go unprobed.
                b.func[value].op = Op::Call(id, flags - CallFlags::LIBRARY);
                if flags.contains(CallFlags::NO_RETURN) {
                    runtime.call(b, "__asan_handle_no_return", &[]);
                }
                return true;
            }
            _ => return true,
        };
        let places = [(read, false), (written, true)].map(|(place, writes)| {
            Some((place.filter(|place| !lifetimes.is_safe(f, runtime.symbols, place))?, writes))
        });
        let Some((Location { size, .. }, _)) = places.into_iter().flatten().next() else { return true };
        // Only the runtime's `memcpy` sees an overlap, so a call of it is probed in line only if it moves one number.
        let is_short =
            |size: u64| size <= LONGEST_PROBE && (align > 1 || (size.is_power_of_two() && size <= 16));
        if matches!(inst.op, Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_)) && !size.is_some_and(is_short)
        {
            runtime.call_bulk(b, &b.func[value].clone());
            return false;
        }
        for (place, writes) in places.into_iter().flatten() {
            let size = size.unwrap_or_default();
            for start in (0..size).step_by(LONGEST_PROBE as usize) {
                let (size, offset) =
                    ((size - start).min(LONGEST_PROBE) as u8, place.offset.wrapping_add(start as i64));
                let (base, offset) = match i32::try_from(offset) {
                    Ok(offset) => (place.base, offset),
                    Err(_) => (b.binary_imm(Op::PtrAdd, place.base, offset), 0),
                };
                let align_log2 = align.min(GRANULE as u64).ilog2() as u8;
                b.emit(
                    Op::Probe(Probe { offset, size, align_log2, writes, recovers }),
                    Type::Void,
                    &[reporter, base],
                );
            }
        }
        true
    });
    f.tidy();
}

/// Takes an address and the [description](describe_probe) of an access, and complains if a byte is poisoned.
fn reporter(runtime: &mut Runtime, machine: &Machine, complaint: Symbol) -> Function {
    let (word, convention) = (machine.layout.pointer, machine.checking.convention);
    runtime.build("probe", signature(&[word, Type::I32], convention), word, |_, b| {
        let (address, description) = (b.func.param(0), b.func.param(1));
        let size = b.binary_imm(Op::And, description, 0xff);
        let size = b.resize(size, word, false);
        let end = b.binary(Op::Add, address, size);
        let first = b.binary_imm(Op::And, address, -GRANULE);
        let [header, partial, latch, done] = [(); 4].map(|()| b.func.add_block());
        rejoin(b, header);
        let granule = b.emit(Op::Phi, word, &[first]);
        let (shadow, access) = shadow_of(b, machine, granule, 0);
        let allowed = b.load(Type::I8, shadow, access);
        let is_whole = b.icmp_imm(IntCond::Eq, allowed, 0);
        b.branch(is_whole, Odds::UNKNOWN, latch, partial);

        b.block = partial;
        let (allowed, needed) = (b.resize(allowed, word, true), b.binary(Op::Sub, end, granule));
        let is_poisoned = b.icmp(IntCond::Sgt, needed, allowed);
        let fine = if_rarely(b, is_poisoned);
        let (culprit, caller) = (b.binary(Op::UMax, address, granule), b.emit(Op::ReturnAddress, word, &[]));
        let complaint = b.func.global(complaint, 0);
        report(b, complaint, convention, &[culprit, description, caller]);
        rejoin(b, fine);
        b.jump(done);

        b.block = latch;
        let next = b.binary_imm(Op::Add, granule, GRANULE);
        b.func[granule].args.push(next);
        let goes_on = b.icmp(IntCond::Ult, next, end);
        b.branch(goes_on, Odds::UNKNOWN, header, done);
        b.block = done;
        b.ret(&[]);
    })
}

/// Has the runtime print its report. It is apart from the reporter because it has many registers to save.
fn complaint(runtime: &mut Runtime, machine: &Machine) -> Function {
    let word = machine.layout.pointer;
    runtime.build(
        "complain",
        signature(&[word, Type::I32, word], machine.checking.convention),
        word,
        |runtime, b| {
            let [address, description, caller] = [0, 1, 2].map(|index| b.func.param(index));
            let [size, writes, recovers] =
                [0xff, WRITES, RECOVERS].map(|mask| b.binary_imm(Op::And, description, mask));
            let (size, writes) =
                (b.resize(size, word, false), b.binary_imm(Op::LShr, writes, WRITES.ilog2().into()));
            let (frame, experiment) = (b.emit(Op::FrameAddress, word, &[]), b.constant(Type::I32, 0));
            runtime.call(
                b,
                "__asan_report_error",
                &[caller, frame, frame, address, writes, size, experiment],
            );
            // The runtime returns under `halt_on_error=0`.
            let is_fatal = b.icmp_imm(IntCond::Eq, recovers, 0);
            let goes_on = if_rarely(b, is_fatal);
            let status = b.constant(Type::I32, 1);
            runtime.call(b, "_exit", &[status]);
            rejoin(b, goes_on);
            b.ret(&[]);
        },
    )
}
