//! `-fnon-call-exceptions`: a signal handler may unwind the stack from any instruction that traps.
//!
//! Such an instruction has to run, and to run after all that comes before it and before all that follows. So every
//! access that others can see becomes volatile, and arithmetic that can trap takes its operands from volatile memory
//! and leaves its result there. No pass needs to know more than that.
//!
//! Only a call has a landing pad. Where cleanups are in force, the instruction therefore moves into a function of its
//! own, whose call catches. For the same reason no such body is inlined at a call that catches.

use rustc_hash::FxHashMap;

use crate::ir::{
    Access, AliasTag, Args, Block, Builder, CallFlags, Definition, Effects, Function, FunctionFlags, Inst,
    InstFlags, IntCond, Linkage, Odds, Op, Param, Signature, Symbol, SymbolData, SymbolKind, Symbols, Type,
    Value,
};

/// Where unwinding enters a function's cleanups.
#[derive(Clone, Copy)]
pub struct Landing {
    pub block: Block,
    /// The address at which that code expects the exception.
    pub exception: Value,
}

/// Prepares a function that has just been lowered. Gives the functions that its instructions have moved into.
pub fn expose_traps(
    f: &mut Function,
    symbols: &mut Symbols,
    landing_of: impl Fn(Value) -> Option<Landing>,
) -> Vec<Function> {
    let mut outliner = Outliner { symbols, known: FxHashMap::default() };
    f.attributes.traps_unwind = true;
    let mut outlined = Vec::new();
    for block in f.blocks.keys() {
        for position in (0..f[block].insts.len()).rev() {
            let value = f[block].insts[position];
            match landing_of(value).filter(|_| may_trap(f, value)) {
                Some(landing) => {
                    let helper = outliner.helper_for(f, value, &mut outlined);
                    call_instead(f, value, position, helper, landing);
                }
                None => pin(f, value, position),
            }
        }
    }
    outlined
}

/// The variable or slot that an address is computed from, or else the pointer.
fn root(f: &Function, mut address: Value) -> Op {
    while f[address].op == Op::PtrAdd {
        address = f[address].args[0];
    }
    f[address].op
}

/// The addresses that an instruction reads or writes, if it is an access.
fn addresses(inst: &Inst) -> Option<&[Value]> {
    use Op::*;
    match inst.op {
        MemCopy(_) | MemMove(_) => Some(&inst.args[..2]),
        Load(_) | Store(_) | MemFill(_) | AtomicLoad(_) | AtomicStore(_) | AtomicRmw(..)
        | CompareExchange(_) => Some(&inst.args[..1]),
        _ => None,
    }
}

fn may_trap(f: &Function, value: Value) -> bool {
    let inst = &f[value];
    match inst.op {
        _ if let Some(addresses) = addresses(inst) => {
            addresses.iter().any(|&address| !matches!(root(f, address), Op::Slot(_) | Op::Global(..)))
        }
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem => matches!(f.as_const(inst.args[1]), None | Some(0 | -1)),
        op => op.may_raise() && inst.effects().contains(Effects::TRAPS),
    }
}

/// Keeps an instruction in its place among those that trap.
fn pin(f: &mut Function, value: Value, position: usize) {
    let can_trap = may_trap(f, value);
    let is_seen = addresses(&f[value])
        .is_some_and(|addresses| addresses.iter().any(|&address| !matches!(root(f, address), Op::Slot(_))));
    match &mut f[value].op {
        Op::Load(access) => access.volatile |= can_trap,
        Op::Store(access) => access.volatile |= is_seen,
        Op::MemCopy(bulk) | Op::MemMove(bulk) | Op::MemFill(bulk) => bulk.volatile |= is_seen,
        _ if can_trap && !is_seen => {
            let (block, operands) = (f[value].block, f[value].args.clone());
            let loc = f[value].loc;
            let rest = f[block].insts.split_off(position);
            let b = &mut Builder { func: f, block, loc };
            b.func[value].args = operands.iter().map(|&operand| through_memory(b, operand)).collect();
            b.func[block].insts.push(value);
            through_memory(b, value);
            f[block].insts.extend_from_slice(&rest[1..]);
        }
        _ => {}
    }
}

fn through_memory(b: &mut Builder, value: Value) -> Value {
    let ty = b.func.ty(value);
    let slot = b.func.add_slot(room_for(ty), 8);
    let (address, access) = (b.func.slot_address(slot), Access { volatile: true, ..Access::aligned(8) });
    put(b, address, access, value);
    take(b, address, access, ty)
}

/// The type in which a value waits in memory. A predicate or a mask waits as integers.
fn stored_type(ty: Type) -> Type {
    match ty {
        Type::Pred => Type::I32,
        _ if ty.is_mask() => {
            Type::I32.times(ty.lanes()).or(Type::I8.times(ty.lanes())).expect("a mask has lanes")
        }
        _ => ty,
    }
}

fn room_for(ty: Type) -> u64 {
    u64::from(stored_type(ty).bytes()).next_multiple_of(16)
}

fn put(b: &mut Builder, address: Value, access: Access, value: Value) {
    let ty = b.func.ty(value);
    let extension = if ty.is_mask() { Op::SExt } else { Op::ZExt };
    let value = if stored_type(ty) == ty { value } else { b.emit(extension, stored_type(ty), &[value]) };
    b.store(address, value, access);
}

fn take(b: &mut Builder, address: Value, access: Access, ty: Type) -> Value {
    let stored = b.load(stored_type(ty), address, access);
    if stored_type(ty) == ty {
        return stored;
    }
    let zero = b.constant(stored_type(ty), 0);
    b.emit(Op::ICmp(IntCond::Ne), ty, &[stored, zero])
}

/// A helper is passed the address of a record of the operands and then the result. Gives each one's place there, and
/// the record's size.
fn record_layout(f: &Function, value: Value) -> (Vec<Access>, u64) {
    let mut size = 0;
    let types = f[value].args.iter().map(|&arg| f.ty(arg)).chain([f.ty(value)]);
    let place = |ty| {
        let access = Access { offset: size as i32, ..Access::aligned(8) };
        size += room_for(ty);
        access
    };
    (types.map(place).collect(), size)
}

fn helper_signature(word: Type) -> Signature {
    Signature { params: [Param::direct(word)].into_iter().collect(), ..Signature::default() }
}

/// Makes one helper for each kind of instruction.
struct Outliner<'a> {
    symbols: &'a mut Symbols,
    known: FxHashMap<(Op, InstFlags, Type, Vec<Type>), Symbol>,
}

impl Outliner<'_> {
    fn helper_for(&mut self, f: &Function, value: Value, outlined: &mut Vec<Function>) -> Symbol {
        let Inst { mut op, flags, ty, .. } = f[value];
        if let Op::Load(access) | Op::Store(access) = &mut op {
            access.tag = AliasTag::ANY;
        }
        let types: Vec<Type> = f[value].args.iter().map(|&arg| f.ty(arg)).collect();
        *self.known.entry((op, flags, ty, types.clone())).or_insert_with(|| {
            let (places, _) = record_layout(f, value);
            let name = format!("psicc.trapping.{}", self.symbols.len());
            let data = SymbolData::new(name, SymbolKind::Function, Linkage::Internal);
            let symbol = self.symbols.push(SymbolData { definition: Definition::Function, ..data });
            let helper = outlined.push_mut(Function::new(symbol, helper_signature(f.pointer), f.pointer));
            let b = &mut Builder::new(helper, Block::ENTRY);
            let record = b.func.param(0);
            let operands: Args =
                types.iter().zip(&places).map(|(&ty, &place)| take(b, record, place, ty)).collect();
            let result = b.emit(op, ty, &operands);
            b.func[result].flags = flags;
            if ty != Type::Void {
                put(b, record, places[types.len()], result);
            }
            b.ret(&[]);
            helper.tidy();
            helper.flags |= FunctionFlags::NO_INLINE | FunctionFlags::NO_IPA;
            helper.attributes.features = f.attributes.features;
            symbol
        })
    }
}

fn call_instead(f: &mut Function, value: Value, position: usize, helper: Symbol, landing: Landing) {
    let (Inst { block, loc, ty, args, .. }, (places, size)) = (f[value].clone(), record_layout(f, value));
    let rest = f.split_block(block, position);
    let (slot, unwinding, returned) = (f.add_slot(size, 8), f.add_block(), f.add_block());
    let (record, helper, mut signature) =
        (f.slot_address(slot), f.global(helper, 0), helper_signature(f.pointer));
    signature.results.push(f.pointer);

    let b = &mut Builder { func: f, block, loc };
    args.iter().zip(&places).for_each(|(&operand, &place)| put(b, record, place, operand));
    let exception = b.call(helper, signature, CallFlags::CATCHES, &[record])[0];
    let has_unwound = b.icmp_imm(IntCond::Ne, exception, 0);
    b.branch(has_unwound, Odds::new(0.0), unwinding, returned);
    b.block = unwinding;
    b.store(landing.exception, exception, Access::aligned(b.func.pointer.bytes().into()));
    b.jump(landing.block);
    b.block = returned;
    let result = (ty != Type::Void).then(|| take(b, record, places[args.len()], ty));
    b.jump(rest);
    match result {
        Some(result) => f.replace(value, result),
        None => f.remove(value),
    }
}
