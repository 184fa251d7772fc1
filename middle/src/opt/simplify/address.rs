//! Rules for addresses and what is read through them.
//!
//! Constants move to the outside of an address and from there into the access, so that neighbouring
//! accesses share one base and alias analysis can tell them apart.

use super::Expr::*;
use super::Simplifier;
use crate::analysis::Location;
use crate::ir::Op::*;
use crate::ir::{Access, Bulk, Data, Inst, Op, RelocationTarget, Type, Value};

/// Offsets stay well inside 32 bits, so that a back end can add a frame offset to them.
const MAX_OFFSET: i64 = 1 << 28;

impl<'a> Simplifier<'a> {
    pub(super) fn pointer_add(&mut self, a: Value, b: Value) -> Option<Value> {
        let (base, index, constant) = match (self.f[a].op, self.view(a), self.view(b)) {
            (_, _, Number(0)) => return Some(a),
            (Global(symbol, offset), _, Number(more))
                if offset.saturating_add(more).unsigned_abs() < MAX_OFFSET as u64 =>
            {
                return Some(self.f.global(symbol, offset + more));
            }
            (_, Imm(PtrAdd, x, first), Number(second)) => {
                return Some(self.imm(PtrAdd, x, first.wrapping_add(second)));
            }
            (_, _, Number(_)) => return None,
            (Global(symbol, offset), ..) if offset != 0 => (self.f.global(symbol, 0), b, offset),
            (_, Imm(PtrAdd, x, constant), _) if self.is_single_use(a) || self.f[x].op.is_floating() => {
                (x, b, constant)
            }
            (_, _, Imm(Add, index, constant)) if self.is_single_use(b) => (a, index, constant),
            _ => return None,
        };
        let indexed = self.binary(PtrAdd, base, index);
        Some(self.imm(PtrAdd, indexed, constant))
    }

    pub(super) fn access(&mut self, value: Value) -> Option<Value> {
        let (Load(access) | Store(access)) = self.f[value].op else { return None };
        let mut args = self.f[value].args.clone();
        let (base, more) = match (self.f[args[0]].op, self.view(args[0])) {
            (Global(symbol, offset), _) if offset != 0 => (self.f.global(symbol, 0), offset),
            (_, Imm(PtrAdd, base, offset)) => (base, offset),
            _ => (args[0], 0),
        };
        let offset = more.saturating_add(access.offset.into());
        if base != args[0] && offset.unsigned_abs() < MAX_OFFSET as u64 {
            let access = Access { offset: offset as i32, ..access };
            args[0] = base;
            self.update(value, if args.len() == 1 { Load(access) } else { Store(access) }, &args);
        }
        match (&args[..], access.is_opaque()) {
            (&[_], false) => self.constant_at(&Location::read_by(self.f, value)?, self.f.ty(value)),
            (&[_, stored], false) if self.f[stored].op == Undef => {
                self.remove(value);
                None
            }
            _ => None,
        }
    }

    /// The read-only object that `address` points into, and how far in.
    pub(super) fn constant_data(&self, address: Value) -> Option<(&'a Data, i64)> {
        let Global(symbol, offset) = self.f[address].op else { return None };
        let symbol = &self.context.symbols[symbol];
        Some((symbol.data().filter(|data| data.read_only && symbol.is_final())?, offset))
    }

    /// What a load from read-only data gives.
    pub(crate) fn constant_at(&mut self, location: &Location, ty: Type) -> Option<Value> {
        let (data, offset) = self.constant_data(location.base)?;
        let start = u64::try_from(offset.checked_add(location.offset)?).ok()?;
        let end = start.checked_add(ty.bytes().into()).filter(|&end| end <= data.size)?;
        let next = data
            .relocations
            .partition_point(|relocation| relocation.offset + u64::from(relocation.size) <= start);
        match data.relocations.get(next).filter(|relocation| relocation.offset < end) {
            None => Some(self.f.constant_from(ty, |at| data.byte(start + at as u64))),
            Some(relocation) if relocation.offset == start && ty == self.f.pointer => match relocation.target
            {
                RelocationTarget::Symbol(symbol) => Some(self.f.global(symbol, relocation.addend)),
                _ => None,
            },
            Some(_) => None,
        }
    }

    /// A copy or a fill of nothing goes, and one the size of a register becomes a load and a store.
    pub(super) fn bulk(&mut self, value: Value) -> Option<Value> {
        let op = self.f[value].op;
        let (MemCopy(bulk) | MemMove(bulk) | MemFill(bulk)) = op else { return None };
        let &[to, source, length] = &self.f[value].args[..] else { return None };
        let length = self.f.as_const(length).filter(|_| !bulk.volatile)?;
        if length == 0 || to == source {
            self.remove(value);
            return None;
        }
        let ty = Type::int_of_bytes(length as u64).filter(|&ty| self.moves_in_one(bulk, ty))?;
        let access = Access { align_log2: bulk.align_log2, ..Access::default() };
        let piece = match op {
            Op::MemFill(_) => {
                self.int(ty, (self.f.as_const(source)? & 0xff).wrapping_mul(0x0101_0101_0101_0101))
            }
            _ => self.build(Inst::new(Load(access), ty, &[source])),
        };
        self.update(value, Store(access), &[to, piece]);
        self.access(value)
    }

    fn moves_in_one(&self, bulk: Bulk, ty: Type) -> bool {
        self.context.machine.tuning.allows_misalignment || 1 << bulk.align_log2 >= ty.bytes()
    }
}
