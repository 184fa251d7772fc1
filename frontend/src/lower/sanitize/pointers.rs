//! The checks on pointers: that they can be used, stay within arrays, do not wrap, and are not null where an
//! attribute forbids it.

use psicc_middle::ir::{CallFlags, IntCond, Op, Sanitizers, Test, Value};

use super::reports::{Fault, Usage};
use crate::lower::call::Argument;
use crate::lower::function::Lowering;
use crate::lower::memory::Memory;
use crate::lower::value::Rvalue;
use crate::source::Pos;
use crate::tree::{CallCheck, Cast, ExprId, ExprKind, SymbolFlags, SymbolId};
use crate::types::{ArrayLength, Type, TypeKind};

/// An access this near to a pointer faults if the sum wraps, since no object lies at either end of memory.
const NEAR: u64 = 4096;

impl Lowering<'_, '_> {
    /// The object at `memory` is about to be used as a `ty`.
    pub(in crate::lower) fn check_pointer(&mut self, memory: Memory, ty: Type, usage: Usage, pos: Pos) {
        let wanted = self.sanitizers & (Sanitizers::NULL | Sanitizers::ALIGNMENT | Sanitizers::OBJECT_SIZE);
        if wanted.is_empty() {
            return;
        }
        let (pointer, align_log2) = (self.ir.address_of(memory), memory.align.trailing_zeros() as u8);
        let fault = Fault::Pointer { pointee: ty, align_log2, usage };
        // A record may be allocated without the members that go unused.
        let is_measured = usage != Usage::Member && self.options.optimize;
        let size = if is_measured { u16::try_from(self.types.size_of(ty)).unwrap_or(u16::MAX) } else { 0 };
        let mut left = wanted;
        while let Some(first) = left.iter().next() {
            let kinds: Sanitizers =
                left.iter().filter(|&kind| self.outcome(kind) == self.outcome(first)).collect();
            left -= kinds;
            let (non_null, align_log2, size) = (
                kinds.contains(Sanitizers::NULL),
                if kinds.contains(Sanitizers::ALIGNMENT) { align_log2 } else { 0 },
                if kinds.contains(Sanitizers::OBJECT_SIZE) { size } else { 0 },
            );
            if non_null || align_log2 > 0 || size > 0 {
                self.check(first, fault, pos, Test::Pointer { non_null, align_log2, size }, &[pointer]);
            }
        }
    }

    /// The array that a subscript applies to, with its length, if the index can be held to that.
    fn subscripted_array(&self, offset: ExprId, pointer: ExprId) -> Option<(Type, ArrayLength)> {
        let ExprKind::AddressOf(array) = self.unit.kind(pointer) else { return None };
        let ty = self.unit.ty(array);
        let TypeKind::Array { length, .. } = self.types.kind(ty) else { return None };
        let is_open = matches!(self.unit.kind(array), ExprKind::Member { .. })
            && matches!(self.unit.kind(self.unit.whole_object(array)), ExprKind::Deref(_))
            && self.unit.may_be_flexible(array)
            && !self.sanitizes(Sanitizers::BOUNDS_STRICT);
        let counts_elements = !self.types.is_variable_length(self.types.element(ty)?);
        (self.unit.is_subscript_of_array(offset) && counts_elements && !is_open).then_some((ty, length))
    }

    /// `offset` moves the pointer `from` to `to`, by `index` elements. What it points to `is_used` or only has its
    /// address taken.
    pub(in crate::lower) fn check_offset(
        &mut self,
        offset: ExprId,
        from: Memory,
        index: Value,
        to: Memory,
        is_used: bool,
    ) {
        let ExprKind::PointerOffset { pointer, .. } = self.unit.kind(offset) else { return };
        let pos = self.unit.span(offset).first;
        if self.sanitizes(Sanitizers::BOUNDS | Sanitizers::BOUNDS_STRICT)
            && let Some((array, length)) = self.subscripted_array(offset, pointer)
            && let Some(length) = self.array_length(length)
        {
            let cond = if is_used { IntCond::Uge } else { IntCond::Ugt };
            let constants = self.ir.func.as_const(index).zip(self.ir.func.as_const(length));
            if constants.is_none_or(|(index, length)| cond.holds(self.ir.pointer(), index, length)) {
                let (is_outside, ty) = (self.ir.icmp(cond, index, length), self.types.ptrdiff_type());
                let fault = Fault::Bounds { array, index: ty };
                self.fail_if(is_outside, Sanitizers::BOUNDS, fault, pos, &[(index.into(), ty)]);
            }
        } else if self.sanitizes(Sanitizers::POINTER_OVERFLOW) {
            let bytes = match to.offset.wrapping_sub(from.offset) {
                _ if to.base != from.base => self.ir.func[to.base].args[1],
                bytes if bytes == 0 || (is_used && bytes.unsigned_abs() < NEAR) => return,
                bytes => self.ir.word(bytes),
            };
            let start = self.ir.address_of(from);
            self.check(Sanitizers::POINTER_OVERFLOW, Fault::Advance, pos, Test::Advance, &[start, bytes]);
        }
    }

    fn array_length(&mut self, length: ArrayLength) -> Option<Value> {
        match length {
            ArrayLength::Fixed(length @ 1..) => Some(self.ir.word(length as i64)),
            ArrayLength::Variable(id) => {
                let place = self.variable(id);
                Some(self.load(&place).scalar())
            }
            _ => None,
        }
    }

    pub(in crate::lower) fn check_arguments(&mut self, callee: SymbolId, arguments: &[Argument], pos: Pos) {
        if !self.sanitizes(Sanitizers::NONNULL_ATTRIBUTE) {
            return;
        }
        let checks = self.unit.call_checks.get(&callee).into_iter().flatten();
        let mask =
            checks.fold(0, |all, check| if let CallCheck::Nonnull(mask) = check { all | mask } else { all });
        for (&(value, ty), index) in arguments.iter().zip(0..u64::BITS) {
            if mask >> index & 1 != 0 && self.types.is_pointer(ty) {
                let fault = Fault::NullArgument(self.unit.symbols[callee].span.first, index + 1);
                self.check_not_null(value.scalar(), Sanitizers::NONNULL_ATTRIBUTE, fault, pos);
            }
        }
    }

    pub(in crate::lower) fn check_result(&mut self, value: Rvalue, returned: ExprId) {
        if self.sanitizes(Sanitizers::RETURNS_NONNULL_ATTRIBUTE)
            && self.unit.has_flag(self.function, SymbolFlags::RETURNS_NONNULL)
            && self.types.is_pointer(self.unit.ty(returned))
        {
            let fault = Fault::NullResult(self.unit.symbols[self.function].span.first);
            let pos = self.unit.span(returned).first;
            self.check_not_null(value.scalar(), Sanitizers::RETURNS_NONNULL_ATTRIBUTE, fault, pos);
        }
    }

    fn check_not_null(&mut self, pointer: Value, kind: Sanitizers, fault: Fault, pos: Pos) {
        if !matches!(self.ir.func[pointer].op, Op::Slot(_)) {
            let is_null = self.ir.icmp_imm(IntCond::Eq, pointer, 0);
            self.fail_if(is_null, kind, fault, pos, &[]);
        }
    }

    /// Two values that are ordered or subtracted, which as pointers must be into one object.
    pub(in crate::lower) fn check_pair(&mut self, kind: Sanitizers, left: ExprId, pair: [Rvalue; 2]) {
        let is_written_so = !matches!(self.unit.kind(left), ExprKind::Cast(Cast::Integer, inner) if !self.types.is_pointer(self.unit.ty(inner)));
        if self.sanitizes(kind)
            && self.sanitizes(Sanitizers::ADDRESS)
            && self.types.is_pointer(self.unit.ty(left))
            && is_written_so
        {
            let name = if kind == Sanitizers::POINTER_COMPARE {
                "__sanitizer_ptr_cmp"
            } else {
                "__sanitizer_ptr_sub"
            };
            self.call_runtime(
                name,
                CallFlags::empty(),
                Type::VOID,
                &pair.map(|value| (value, Type::NULLPTR)),
            );
        }
    }
}
