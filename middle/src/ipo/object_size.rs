//! How many bytes lie between an address and the end of its object: `__builtin_object_size` and its dynamic form.
//!
//! The address is traced through `ptradd`s, `select`s and φs to objects whose size is known: slots, data,
//! `alloca`s and the results of allocation functions. The static form wants a constant, and takes the greatest
//! or the least of several. The dynamic form computes the very size beside the address.

use rustc_hash::FxHashMap;

use crate::ir::{AllocationSize, Builder, Function, IntCond, Op, Symbols, Value};

/// How many instructions one question is traced through.
const BUDGET: u32 = 64;

/// The bits of a question's kind.
const ASKS_FOR_MEMBER: i64 = 1;
const ASKS_FOR_LEAST: i64 = 2;
const IS_DYNAMIC: i64 = 4;

/// An object's size, and how far in an address is.
#[derive(Clone, Copy)]
struct Extent<T> {
    size: T,
    offset: T,
}

#[derive(Default)]
pub(super) struct ObjectSizes {
    computed: FxHashMap<Value, Option<Extent<Value>>>,
}

impl ObjectSizes {
    /// Replaces a call of `__object_size(address, kind)` with the answer.
    pub(super) fn answer(&mut self, f: &mut Function, call: Value, symbols: &Symbols) {
        let (&[_, address, kind], ty) = (&f[call].args[..], f.ty(call)) else { return };
        let kind = f.as_const(kind).unwrap_or(ASKS_FOR_LEAST | ASKS_FOR_MEMBER);
        let is_least = kind & ASKS_FOR_LEAST != 0;
        // The IR shows no members. A whole object is an upper bound for one, but no lower bound.
        let is_knowable = !(is_least && kind & ASKS_FOR_MEMBER != 0) && ty == f.pointer;
        let mut bounds = Bounds { f, symbols, is_least, budget: BUDGET, is_exact: true };
        let bound = bounds
            .of(address)
            .filter(|_| is_knowable)
            .map(|extent| extent.size.saturating_sub(extent.offset).max(0));
        let is_settled = bound.is_some() && bounds.is_exact;
        let computed = (is_knowable && kind & IS_DYNAMIC != 0 && !is_settled)
            .then(|| self.compute(f, address, symbols, &mut { BUDGET }));
        let answer = match computed.flatten() {
            Some(Extent { size, offset }) => f.build_at(f[call].block, f.position(call), |b| {
                let (left, none) = (b.binary(Op::Sub, size, offset), b.constant(ty, 0));
                let is_inside = b.icmp(IntCond::Ule, offset, size);
                b.select(is_inside, left, none)
            }),
            None => f.constant(ty, bound.unwrap_or(if is_least { 0 } else { -1 })),
        };
        f.replace(call, answer);
    }

    /// Builds the extent of an address where the address is defined. What goes unused is dead code.
    fn compute(
        &mut self,
        f: &mut Function,
        address: Value,
        symbols: &Symbols,
        budget: &mut u32,
    ) -> Option<Extent<Value>> {
        let address = f.resolve(address);
        if let Some(&known) = self.computed.get(&address) {
            return known;
        }
        *budget = budget.checked_sub(1)?;
        // This also ends the search round a loop.
        self.computed.insert(address, None);
        let (inst, pointer) = (f[address].clone(), f.pointer);
        let mut of = |f: &mut Function, operand: Value| self.compute(f, operand, symbols, budget);
        let extent = match inst.op {
            Op::PtrAdd => {
                let Extent { size, offset } = of(f, inst.args[0])?;
                Extent { size, offset: before(f, address, |b| b.binary(Op::Add, offset, inst.args[1])) }
            }
            Op::Select => {
                let (yes, no) = (of(f, inst.args[1])?, of(f, inst.args[2])?);
                let mut pick = |yes, no| before(f, address, |b| b.select(inst.args[0], yes, no));
                Extent { size: pick(yes.size, no.size), offset: pick(yes.offset, no.offset) }
            }
            Op::Phi => {
                let all: Vec<Extent<Value>> =
                    inst.args.iter().map(|&arg| of(f, arg)).collect::<Option<_>>()?;
                let (sizes, offsets): (Vec<Value>, Vec<Value>) =
                    all.iter().map(|each| (each.size, each.offset)).unzip();
                Extent {
                    size: f.add_phi(inst.block, pointer, &sizes),
                    offset: f.add_phi(inst.block, pointer, &offsets),
                }
            }
            op if op.is_floating() => {
                let Extent { size, offset } = fixed(f, address, symbols)?;
                Extent { size: f.constant(pointer, size), offset: f.constant(pointer, offset) }
            }
            _ => {
                let (each, count) = factors(f, address, symbols)?;
                let size = before(f, address, |b| {
                    let (each, count) =
                        (b.resize(each, pointer, false), count.map(|count| b.resize(count, pointer, false)));
                    count.map_or(each, |count| b.binary(Op::Mul, each, count))
                });
                Extent { size, offset: f.constant(pointer, 0) }
            }
        };
        self.computed.insert(address, Some(extent));
        Some(extent)
    }
}

fn before(f: &mut Function, value: Value, build: impl FnOnce(&mut Builder) -> Value) -> Value {
    f.build_at(f[value].block, f.position(value), build)
}

/// The search for a constant answer.
struct Bounds<'a> {
    f: &'a Function,
    symbols: &'a Symbols,
    is_least: bool,
    budget: u32,
    /// All ways so far have agreed.
    is_exact: bool,
}

impl Bounds<'_> {
    fn of(&mut self, address: Value) -> Option<Extent<i64>> {
        let (f, address) = (self.f, self.f.resolve(address));
        self.budget = self.budget.checked_sub(1)?;
        let constant = |value: Value| f.as_const(f.resolve(value));
        match (f[address].op, &f[address].args[..]) {
            (Op::PtrAdd, &[base, step]) => {
                let Extent { size, offset } = self.of(base)?;
                match constant(step) {
                    Some(step) => Some(Extent { size, offset: offset.checked_add(step)? }),
                    // Wherever in the object it has got to, no more than the whole is left.
                    None => {
                        self.is_exact = false;
                        (!self.is_least).then_some(Extent { size, offset: 0 })
                    }
                }
            }
            (Op::Select, [_, choices @ ..]) | (Op::Phi, choices) => {
                let all: Vec<Extent<i64>> =
                    choices.iter().map(|&choice| self.of(choice)).collect::<Option<_>>()?;
                let left = |extent: &&Extent<i64>| extent.size.saturating_sub(extent.offset);
                self.is_exact &= all.iter().all(|extent| left(&extent) == left(&&all[0]));
                if self.is_least { all.iter().min_by_key(left) } else { all.iter().max_by_key(left) }.copied()
            }
            (op, _) if op.is_floating() => fixed(f, address, self.symbols),
            _ => {
                let (each, count) = factors(f, address, self.symbols)?;
                let size = constant(each)?.checked_mul(count.map_or(Some(1), constant)?)?;
                (size >= 0).then_some(Extent { size, offset: 0 })
            }
        }
    }
}

/// The extent of the address of a slot or of data.
fn fixed(f: &Function, address: Value, symbols: &Symbols) -> Option<Extent<i64>> {
    match f[address].op {
        Op::Slot(slot) => Some(Extent { size: f.slots[slot].size as i64, offset: 0 }),
        Op::Global(symbol, offset) if symbols[symbol].is_final() => {
            symbols[symbol].data().map(|data| Extent { size: data.size as i64, offset })
        }
        _ => None,
    }
}

/// The one or two values whose product is the size of what an instruction allocates.
fn factors(f: &Function, value: Value, symbols: &Symbols) -> Option<(Value, Option<Value>)> {
    let call = if let Op::Result(0) = f[value].op { f[value].args[0] } else { value };
    let (id, args) = match f[call].op {
        Op::Alloca(_) => return Some((f[call].args[0], None)),
        Op::Call(id, _) => (id, &f[call].args[1..]),
        _ => return None,
    };
    let of_library = || {
        let callee = Some(&symbols[f.callee(call)?]).filter(|callee| !callee.is_final())?;
        let (size, count) = match (&*callee.name, args.len()) {
            ("malloc", 1) => (0, None),
            ("realloc" | "aligned_alloc", 2) => (1, None),
            ("calloc", 2) => (0, Some(1)),
            _ => return None,
        };
        (f.attributes.library.has(&callee.name) && args.iter().all(|&arg| f.ty(arg).is_int()))
            .then_some(AllocationSize { size, count })
    };
    let AllocationSize { size, count } = f.signatures[id].allocation.or_else(of_library)?;
    Some((args[usize::from(size)], count.map(|count| args[usize::from(count)])))
}
