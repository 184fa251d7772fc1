//! Whether two accesses can touch the same bytes.
//!
//! Four things show that two accesses do not alias, tried in this order: constant offsets from one address;
//! distinct objects; an object whose address never escapes the function's own address arithmetic (a slot, a fresh
//! allocation or a `restrict` parameter); and different `restrict` pointers of one [alias scope](AliasScope).
//!
//! A call touches what its callee's [`Footprint`] lists, if that is known. An address that is only lent to such calls
//! has not escaped, and neither has a global that the whole module reaches only by its name.
//!
//! The types of the source say less. A store gives allocated memory a new effective type (C11 6.5p6), so any two
//! stores may meet, and so may a load and a *later* store. All that types rule out is that a store *feeds* a later
//! load of another type. Offsets still come first, so that type punning in plain sight works, as it does with gcc.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::Location;
use crate::ir::{
    AliasScope, AliasTag, Base, CallFlags, Definition, Effects, Footprint, Function, FunctionFlags, Op,
    Passing, Symbol, SymbolData, Symbols, Touch, Value,
};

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
    /// The addresses that go beyond the function's own arithmetic, and those of them that are more than lent.
    /// An address that these lists do not reach is taken for both.
    escapes: Vec<bool>,
    is_captured: Vec<bool>,
    /// The confined globals that this function has come to reach through pointers.
    loose: Vec<Symbol>,
}

impl<'m> Aliases<'m> {
    /// The function must be tidy. The result stays true while instructions are moved, removed or
    /// simplified, but not once an address flows into a new φ or `select`.
    pub fn compute(f: &Function, symbols: &'m Symbols) -> Aliases<'m> {
        // Escapes matter only for the objects that could otherwise be confined, and most functions have none.
        let could_be_confined = |op: Op| match op {
            Op::Slot(_) => true,
            Op::Global(symbol, _) => symbols[symbol].knowledge.is_confined,
            _ => false,
        };
        let has_candidates = f.floating_operations().any(could_be_confined)
            || f.signature
                .params
                .iter()
                .any(|param| param.restrict || matches!(param.passing, Passing::Copy { .. }));
        Aliases::new(f, symbols, has_candidates)
    }

    /// The same, but it also knows which of the parameters [are captured](Aliases::is_captured).
    pub(crate) fn for_callers(f: &Function, symbols: &'m Symbols) -> Aliases<'m> {
        Aliases::new(f, symbols, true)
    }

    fn new(f: &Function, symbols: &'m Symbols, mut follows_escapes: bool) -> Aliases<'m> {
        let (escapes, is_captured, loose) = Default::default();
        let mut aliases = Aliases { symbols, origins: SecondaryMap::new(), escapes, is_captured, loose };
        let mut chain = Vec::with_capacity(f.insts.len() / 4);
        for block in f.blocks.values() {
            chain.extend(block.insts.iter().copied().filter(|&value| {
                let inst = &f[value];
                follows_escapes |= allocates(inst.op);
                inst.op == Op::PtrAdd || (inst.is_phi() && inst.ty == f.pointer)
            }));
        }
        aliases.find_origins(f, &chain);
        if follows_escapes {
            aliases.find_escapes(f);
        }
        aliases
    }

    fn find_escapes(&mut self, f: &Function) {
        [self.escapes, self.is_captured] = [(); 2].map(|()| vec![false; f.insts.len()]);
        for value in f.placed() {
            let inst = &f[value];
            let leaked: &[Value] = match inst.op {
                Op::Load(_)
                | Op::ICmp(_)
                | Op::Prefetch(_)
                | Op::Check(_)
                | Op::Probe(_)
                | Op::Mark(_)
                | Op::MemFill(_)
                | Op::MemCopy(_)
                | Op::MemMove(_) => &[],
                Op::Store(_) | Op::PtrAdd => &inst.args[1..],
                Op::Phi if self.origins[value].is_some() => &[],
                _ => &inst.args,
            };
            let footprint = self.footprint(f, value);
            for (position, &address) in leaked.iter().enumerate() {
                let origin = self.origins[address].unwrap_or(address);
                self.escapes[origin.index()] = true;
                let is_lent = position > 0 && footprint.is_some_and(|it| it.is_lent[position - 1]);
                if !is_lent
                    && !std::mem::replace(&mut self.is_captured[origin.index()], true)
                    && let Op::Global(symbol, _) = f[origin].op
                    && self.symbols[symbol].knowledge.is_confined
                {
                    self.loose.push(symbol);
                }
            }
        }
        self.loose.sort_unstable();
    }

    /// What the callee touches, if the instruction is a call and that is known.
    #[inline]
    pub(crate) fn footprint(&self, f: &Function, call: Value) -> Option<&'m Footprint> {
        let Op::Call(id, _) = f[call].op else { return None };
        let footprint = self.symbols[f.callee(call)?].knowledge.footprint.as_deref()?;
        let agrees = footprint.is_lent.len() + 1 == f[call].args.len()
            && f.signatures[id].copied().eq(footprint.copied.iter().copied());
        agrees.then_some(footprint)
    }

    /// What an address points into, as the function's callers see it. Nothing if that is in its own frame.
    pub(crate) fn base(&self, f: &Function, address: Value) -> Option<Base> {
        match f[self.origins[address].unwrap_or(address)].op {
            Op::Slot(_) | Op::Alloca(_) => None,
            Op::Param(index)
                if matches!(f.signature.params[index as usize].passing, Passing::Copy { .. }) =>
            {
                None
            }
            Op::Param(index) => Some(Base::Parameter(index)),
            Op::Global(symbol, _) => Some(Base::Global(symbol)),
            _ => Some(Base::Pointer),
        }
    }

    pub(crate) fn is_captured(&self, address: Value) -> bool {
        self.is_captured.get(address.index()) != Some(&false)
    }

    pub(crate) fn loose_globals(&self) -> &[Symbol] {
        &self.loose
    }

    /// Guesses that each φ points where its first known operand does, then retracts the guesses that
    /// prove wrong until none does.
    fn find_origins(&mut self, f: &Function, chain: &[Value]) {
        const ROUNDS: usize = 4;
        self.origins.resize(f.insts.len());
        let mut mixed = SecondaryMap::<Value, bool>::new();
        for round in 0.. {
            for &value in chain {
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
                (op, _) if matches!(op, Op::Slot(_)) || allocates(op) => return Object::Fresh(address),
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
        match object {
            Object::Fresh(origin) | Object::Restricted(origin) => !self.is_captured(origin),
            Object::Global(symbol) => {
                self.symbols[symbol].knowledge.is_confined && self.loose.binary_search(&symbol).is_err()
            }
            Object::Argument | Object::Unknown => false,
        }
    }

    fn is_constant(&self, object: Object) -> bool {
        matches!(object, Object::Global(symbol) if self.symbols[symbol].data().is_some_and(|data| data.read_only))
    }

    /// The address that `base` derives from, if that is an object which nothing outside the function can
    /// reach, now or after it returns.
    pub(crate) fn private_object(&self, f: &Function, base: Value) -> Option<Value> {
        match self.object(f, base) {
            Object::Fresh(origin) if self.escapes.get(origin.index()) == Some(&false) => Some(origin),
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

    /// Whether accesses to the two may meet, in either order. Equal bases are taken to hold equal addresses, so
    /// across the iterations of a loop that changes a base, ask [`Aliases::may_share_object`].
    pub fn may_alias(&self, f: &Function, a: &Location, b: &Location) -> bool {
        self.may_feed(f, &a.untyped(), b)
    }

    /// As [`Aliases::may_alias`], whatever the offsets.
    pub fn may_share_object(&self, f: &Function, a: &Location, b: &Location) -> bool {
        self.may_ever_feed(f, &a.untyped(), b)
    }

    /// Whether a load may read what a store that ran before it wrote. If not, the load may rise above the store.
    pub fn may_feed(&self, f: &Function, written: &Location, read: &Location) -> bool {
        if written.base == read.base { written.overlaps(read) } else { self.may_ever_feed(f, written, read) }
    }

    /// As [`Aliases::may_feed`], whatever the offsets.
    pub fn may_ever_feed(&self, f: &Function, written: &Location, read: &Location) -> bool {
        self.may_meet((self.object(f, written.base), written.tag), (self.object(f, read.base), read.tag))
    }

    /// Whether one of two accesses may feed the other.
    fn may_meet(&self, (first, a): (Object, AliasTag), (second, b): (Object, AliasTag)) -> bool {
        use Object::*;
        !a.scope.excludes(b.scope)
            && match (first, second) {
                (Argument | Unknown, Argument | Unknown) => a.may_alias(b),
                // One variable, reached directly both times: only the members' offsets count.
                _ if first == second => a.class != b.class || a.may_alias(b),
                (Global(x), Global(y)) => may_be_one_object(&self.symbols[x], &self.symbols[y]),
                (Unknown, known) | (known, Unknown) => !self.is_confined(known) && a.may_alias(b),
                (Argument, global @ Global(_)) | (global @ Global(_), Argument) => {
                    !self.is_confined(global) && a.may_alias(b)
                }
                _ => false,
            }
    }

    /// Whether the instruction may change what a later load of the location gives. For any other purpose the location
    /// has to be [untyped](Location::untyped).
    pub(crate) fn may_write(&self, f: &Function, value: Value, location: &Location) -> bool {
        f[value].effects().contains(Effects::WRITES)
            && match Location::scoped_write(f, value) {
                Some(written) => self.may_feed(f, &written, location),
                None => {
                    self.is_exposed(f, value, location, |it| &it.writes) && !self.is_read_only(f, location)
                }
            }
    }

    /// Whether the instruction may depend on what an earlier store left in the location.
    pub(crate) fn may_read(&self, f: &Function, value: Value, location: &Location) -> bool {
        f[value].effects().contains(Effects::READS)
            && match Location::scoped_read(f, value) {
                Some(read) => self.may_feed(f, location, &read),
                None if f[value].op == Op::Return => {
                    !self.is_in_frame(f, location) && self.private_object(f, location.base).is_none()
                }
                None => self.is_exposed(f, value, location, |it| &it.reads),
            }
    }

    /// The scope that says of an access what the function's `restrict` parameters do, for when it is inlined. The
    /// last pointer of the family stands for all that is based on none of them.
    pub(crate) fn parameter_scope(&self, f: &Function, address: Value, family: u8) -> AliasScope {
        let last = usize::from(AliasScope::POINTERS) - 1;
        let restricted =
            || (0..).zip(&f.signature.params).filter(|pair| pair.1.restrict).map(|pair| Op::Param(pair.0));
        let escapes = |op: Op| f.existing(op, f.pointer).is_some_and(|param| self.escapes[param.index()]);
        match self.object(f, address) {
            Object::Restricted(param) => {
                let pointer = restricted().take(last).position(|op| op == f[param].op);
                pointer.map_or(AliasScope::NONE, |pointer| AliasScope::new(family, pointer))
            }
            Object::Unknown if restricted().any(escapes) => AliasScope::NONE,
            Object::Fresh(_) => AliasScope::NONE,
            _ => AliasScope::new(family, last),
        }
    }

    /// Whether an instruction that touches unknown memory, such as a call, can reach the location.
    fn is_exposed(
        &self,
        f: &Function,
        value: Value,
        location: &Location,
        list: fn(&Footprint) -> &[Touch],
    ) -> bool {
        // After a `longjmp`, the rest of the function runs as if it were part of the call.
        if f.flags.contains(FunctionFlags::REENTERED) || f[value].op == Op::StackRestore {
            return true;
        }
        let object = self.object(f, location.base);
        let is_hidden = matches!(object, Object::Fresh(origin) if !self.is_captured(origin));
        let Some(footprint) = self.footprint(f, value) else { return !is_hidden };
        list(footprint).iter().any(|&Touch { base, tag }| {
            let touched = match base {
                Base::Anything => return !is_hidden && tag.may_alias(location.tag),
                Base::Pointer => Object::Unknown,
                Base::Global(symbol) => Object::Global(symbol),
                Base::Parameter(index) => self.object(f, f[value].args[1 + index as usize]),
            };
            self.may_meet((touched, tag), (object, location.tag))
        })
    }
}

#[inline]
fn allocates(op: Op) -> bool {
    matches!(op, Op::Alloca(_)) || matches!(op, Op::Call(_, flags) if flags.contains(CallFlags::ALLOCATES))
}

/// Two names are one object if either is an alias.
fn may_be_one_object(a: &SymbolData, b: &SymbolData) -> bool {
    [a, b].iter().any(|symbol| matches!(symbol.definition, Definition::Alias(_)))
}
