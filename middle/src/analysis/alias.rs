//! Whether two accesses can touch the same bytes.
//!
//! Four things keep accesses apart, tried in this order: constant offsets from one address; distinct
//! objects; an object whose address never escapes the function's own address arithmetic (a slot, a fresh
//! allocation or a `restrict` parameter); and the types of the source. Offsets come first so that type
//! punning in plain sight keeps working, as it does with gcc.

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::ir::{
    AddressSpace, AliasTag, CallFlags, Definition, Effects, Function, FunctionFlags, Op, Passing, Symbol,
    SymbolData, Symbols, Value,
};

/// A range of memory.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Location {
    pub base: Value,
    pub offset: i64,
    /// `None` for any number of bytes from the offset on.
    pub size: Option<u64>,
    pub tag: AliasTag,
}

impl Location {
    /// The bytes at `address + offset`, with constant additions moved into the offset.
    pub fn new(f: &Function, address: Value, mut offset: i64, size: Option<u64>, tag: AliasTag) -> Location {
        let mut base = f.resolve(address);
        while let (Op::PtrAdd, &[inner, delta]) = (f[base].op, &f[base].args[..])
            && let Some(sum) = f.as_const(delta).and_then(|delta| offset.checked_add(delta))
        {
            (base, offset) = (f.resolve(inner), sum);
        }
        Location { base, offset, size, tag }
    }

    /// What a load, a copy or a move reads.
    pub fn read_by(f: &Function, value: Value) -> Option<Location> {
        let inst = &f[value];
        match inst.op {
            Op::Load(access) if access.space == AddressSpace::GENERIC => Some(Location::new(
                f,
                inst.args[0],
                access.offset.into(),
                Some(inst.ty.bytes().into()),
                access.tag,
            )),
            Op::MemCopy(_) | Op::MemMove(_) => Some(Location::bulk(f, inst.args[1], inst.args[2])),
            _ => None,
        }
    }

    /// What a store, a copy, a move or a fill writes.
    pub fn written_by(f: &Function, value: Value) -> Option<Location> {
        let inst = &f[value];
        match inst.op {
            Op::Store(access) if access.space == AddressSpace::GENERIC => {
                let size = f.ty(inst.args[1]).bytes().into();
                Some(Location::new(f, inst.args[0], access.offset.into(), Some(size), access.tag))
            }
            Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => {
                Some(Location::bulk(f, inst.args[0], inst.args[2]))
            }
            _ => None,
        }
    }

    fn bulk(f: &Function, address: Value, length: Value) -> Location {
        let size = f.as_const(f.resolve(length)).and_then(|length| u64::try_from(length).ok());
        Location::new(f, address, 0, size, AliasTag::ANY)
    }

    fn end(&self) -> i128 {
        self.size.map_or(i128::MAX, |size| i128::from(self.offset) + i128::from(size))
    }

    /// Whether the offsets meet, supposing that the bases are equal.
    pub fn overlaps(&self, other: &Location) -> bool {
        i128::from(self.offset) < other.end() && i128::from(other.offset) < self.end()
    }

    /// Whether every byte of `other` is surely among these.
    pub fn covers(&self, other: &Location) -> bool {
        self.base == other.base
            && self.size.is_some()
            && self.offset <= other.offset
            && other.end() <= self.end()
    }

    /// Whether it lies inside a slot or an object defined here, so that reading it cannot fault.
    pub(crate) fn is_dereferenceable(&self, f: &Function, symbols: &Symbols) -> bool {
        let (start, size) = match f[self.base].op {
            Op::Slot(slot) => (0, f.slots[slot].size),
            Op::Global(symbol, start) => (start, symbols[symbol].data().map_or(0, |data| data.size)),
            _ => return false,
        };
        let start = i128::from(start);
        start + i128::from(self.offset) >= 0 && self.end() <= i128::from(size) - start
    }
}

/// What an address points into.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Object {
    /// Made while the function runs: a slot, an `alloca`, an allocation or an argument's copy.
    Fresh(Value),
    Restricted(Value),
    Global(Symbol),
    /// Whatever a parameter points to, which existed before the call.
    Argument,
    Unknown,
}

pub struct Aliases<'m> {
    symbols: &'m Symbols,
    /// For a `ptradd` or a φ, an earlier address that points into the same object.
    origins: SecondaryMap<Value, Option<Value>>,
    escapes: Vec<bool>,
}

impl<'m> Aliases<'m> {
    /// The function must be tidy. The result stays true while instructions are moved, removed or
    /// simplified, but not once an address flows into a new φ or `select`.
    pub fn compute(f: &Function, symbols: &'m Symbols) -> Aliases<'m> {
        let mut aliases =
            Aliases { symbols, origins: SecondaryMap::new(), escapes: vec![false; f.insts.len()] };
        aliases.find_origins(f);
        for value in f.placed() {
            let inst = &f[value];
            let leaked: &[Value] = match inst.op {
                Op::Load(_)
                | Op::ICmp(_)
                | Op::Prefetch(_)
                | Op::MemFill(_)
                | Op::MemCopy(_)
                | Op::MemMove(_) => &[],
                Op::Store(_) | Op::PtrAdd => &inst.args[1..],
                Op::Phi if aliases.origins[value].is_some() => &[],
                _ => &inst.args,
            };
            for &address in leaked {
                let origin = aliases.origins[address].unwrap_or(address);
                aliases.escapes[origin.index()] = true;
            }
        }
        aliases
    }

    /// Guesses that each φ points where its first known operand does, then retracts the guesses that
    /// prove wrong until none does.
    fn find_origins(&mut self, f: &Function) {
        const ROUNDS: usize = 4;
        let chain: Vec<Value> = f
            .placed()
            .filter(|&value| f[value].op == Op::PtrAdd || (f[value].is_phi() && f.ty(value) == f.pointer))
            .collect();
        let mut mixed = SecondaryMap::<Value, bool>::new();
        for round in 0.. {
            for &value in &chain {
                let inst = &f[value];
                let source = match inst.op {
                    Op::PtrAdd => Some(inst.args[0]),
                    _ if mixed[value] || round == ROUNDS => None,
                    _ => {
                        f[inst.block].preds.iter().position(|&pred| pred < inst.block).map(|at| inst.args[at])
                    }
                };
                self.origins[value] = source.map(|source| self.origins[source].unwrap_or(source));
            }
            let mut settled = true;
            for &phi in chain.iter().filter(|&&value| f[value].is_phi()) {
                if let Some(origin) = self.origins[phi]
                    && f[phi].args.iter().any(|&arg| self.origins[arg].unwrap_or(arg) != origin)
                {
                    mixed[phi] = true;
                    settled = false;
                }
            }
            if settled {
                break;
            }
        }
    }

    fn object(&self, f: &Function, mut address: Value) -> Object {
        loop {
            address = match (f[address].op, self.origins[address]) {
                (_, Some(origin)) => origin,
                (Op::PtrAdd | Op::Replaced, _) => f[address].args[0],
                (Op::Slot(_) | Op::Alloca(_), _) => return Object::Fresh(address),
                (Op::Call(_, flags), _) if flags.contains(CallFlags::ALLOCATES) => {
                    return Object::Fresh(address);
                }
                (Op::Global(symbol, _), _) => return Object::Global(symbol),
                (Op::Param(index), _) => {
                    let param = f.signature.params[index as usize];
                    return match param.passing {
                        Passing::Copy { .. } => Object::Fresh(address),
                        _ if param.restrict => Object::Restricted(address),
                        _ => Object::Argument,
                    };
                }
                _ => return Object::Unknown,
            };
        }
    }

    /// Whether every access to the object is one whose address can be traced to it.
    fn is_confined(&self, object: Object) -> bool {
        matches!(object, Object::Fresh(origin) | Object::Restricted(origin) if self.escapes.get(origin.index()) == Some(&false))
    }

    fn is_constant(&self, object: Object) -> bool {
        matches!(object, Object::Global(symbol) if self.symbols[symbol].data().is_some_and(|data| data.read_only))
    }

    /// The address that `base` derives from, if that is an object which nothing outside the function can
    /// reach, now or after it returns.
    pub(crate) fn private_object(&self, f: &Function, base: Value) -> Option<Value> {
        match self.object(f, base) {
            object @ Object::Fresh(origin) if self.is_confined(object) => Some(origin),
            _ => None,
        }
    }

    /// Whether the location is in this function's frame.
    pub fn is_in_frame(&self, f: &Function, location: &Location) -> bool {
        matches!(self.object(f, location.base), Object::Fresh(origin) if !matches!(f[origin].op, Op::Call(..)))
    }

    /// Whether nothing ever writes the location.
    pub fn is_read_only(&self, f: &Function, location: &Location) -> bool {
        self.is_constant(self.object(f, location.base))
    }

    /// Whether accesses to the two may meet. Equal bases are taken to hold equal addresses, so across the
    /// iterations of a loop that changes a base, ask [`Aliases::may_share_object`].
    pub fn may_alias(&self, f: &Function, a: &Location, b: &Location) -> bool {
        if a.base == b.base { a.overlaps(b) } else { self.may_share_object(f, a, b) }
    }

    /// As [`Aliases::may_alias`], whatever the offsets.
    pub fn may_share_object(&self, f: &Function, a: &Location, b: &Location) -> bool {
        use Object::*;
        let (first, second) = (self.object(f, a.base), self.object(f, b.base));
        match (first, second) {
            (Argument | Unknown, Argument | Unknown) => a.tag.may_alias(b.tag),
            // One variable, reached directly both times: only the members' offsets count.
            _ if first == second => a.tag.class != b.tag.class || a.tag.may_alias(b.tag),
            (Global(x), Global(y)) => may_be_one_object(&self.symbols[x], &self.symbols[y]),
            (Unknown, known) | (known, Unknown) => !self.is_confined(known) && a.tag.may_alias(b.tag),
            (Argument, Global(_)) | (Global(_), Argument) => a.tag.may_alias(b.tag),
            _ => false,
        }
    }

    /// Whether the instruction may change the location.
    pub(crate) fn may_write(&self, f: &Function, value: Value, location: &Location) -> bool {
        f[value].effects().contains(Effects::WRITES)
            && match Location::written_by(f, value) {
                Some(written) => self.may_alias(f, &written, location),
                None => self.is_exposed(f, value, location) && !self.is_read_only(f, location),
            }
    }

    /// Whether the instruction may depend on what the location holds.
    pub(crate) fn may_read(&self, f: &Function, value: Value, location: &Location) -> bool {
        f[value].effects().contains(Effects::READS)
            && match Location::read_by(f, value) {
                Some(read) => self.may_alias(f, &read, location),
                None if f[value].op == Op::Return => {
                    !self.is_in_frame(f, location) && self.private_object(f, location.base).is_none()
                }
                None => self.is_exposed(f, value, location),
            }
    }

    /// Whether an instruction that touches unknown memory, such as a call, can reach the location.
    fn is_exposed(&self, f: &Function, value: Value, location: &Location) -> bool {
        // After a `longjmp`, the rest of the function runs as if it were part of the call.
        f.flags.contains(FunctionFlags::REENTERED)
            || f[value].op == Op::StackRestore
            || self.private_object(f, location.base).is_none()
    }
}

/// Two names are one object if either is an alias.
fn may_be_one_object(a: &SymbolData, b: &SymbolData) -> bool {
    [a, b].iter().any(|symbol| matches!(symbol.definition, Definition::Alias(_)))
}
