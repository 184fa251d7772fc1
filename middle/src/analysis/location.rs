//! The memory that an access touches.

use crate::ir::{Access, AddressSpace, AliasScope, AliasTag, Function, Op, Symbols, Type, Value};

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
        Some(Location::scoped_read(f, value)?.within(!f.scopes.repeated))
    }

    /// What a store, a copy, a move or a fill writes.
    pub fn written_by(f: &Function, value: Value) -> Option<Location> {
        Some(Location::scoped_write(f, value)?.within(!f.scopes.repeated))
    }

    /// As [`Location::read_by`], with its alias scope even if that is entered again and again. The caller has to say
    /// [within](Location::within) which scopes its question stays.
    pub(crate) fn scoped_read(f: &Function, value: Value) -> Option<Location> {
        let inst = &f[value];
        match inst.op {
            Op::Load(access) => Location::accessed(f, inst.args[0], access, inst.ty),
            Op::MemCopy(_) | Op::MemMove(_) => Some(Location::bulk(f, inst.args[1], inst.args[2])),
            _ => None,
        }
    }

    pub(crate) fn scoped_write(f: &Function, value: Value) -> Option<Location> {
        let inst = &f[value];
        match inst.op {
            Op::Store(access) => Location::accessed(f, inst.args[0], access, f.ty(inst.args[1])),
            Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => {
                Some(Location::bulk(f, inst.args[0], inst.args[2]))
            }
            _ => None,
        }
    }

    /// Keeps the alias scope only if its family has a bit among these.
    pub(crate) fn within(mut self, families: u32) -> Location {
        if self.tag.scope.family().is_some_and(|family| families >> family & 1 == 0) {
            self.tag.scope = AliasScope::NONE;
        }
        self
    }

    /// The same bytes, as anything may have them.
    pub(crate) fn untyped(self) -> Location {
        Location { tag: AliasTag { scope: self.tag.scope, ..AliasTag::ANY }, ..self }
    }

    fn accessed(f: &Function, address: Value, access: Access, ty: Type) -> Option<Location> {
        (access.space == AddressSpace::GENERIC)
            .then(|| Location::new(f, address, access.offset.into(), Some(ty.bytes().into()), access.tag))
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
