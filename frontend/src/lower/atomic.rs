//! Atomic objects and the atomic builtins.
//!
//! An object of 1, 2, 4 or 8 bytes is accessed as the integer of its size, whatever its type. Any other goes
//! to libatomic's functions, as with gcc, but a machine may write an integer of two words itself. An update
//! that the IR has no operation for is a loop around a compare-and-exchange.

use psicc_middle::ir::{self, CallFlags, IntCond, Odds, Op, Ordering, RmwOp, Value};

use super::call::Argument;
use super::function::Lowering;
use super::memory::Memory;
use super::place::Place;
use super::value::{Repr, Rvalue};
use crate::target::{Piece, Primitive};
use crate::tree::{AtomicOp, BinaryOp, Builtin, Cast, ExprId, ExprKind, MemoryOrder, UnaryOp};
use crate::types::{IntKind, Type};

pub(super) fn ordering(order: MemoryOrder) -> Ordering {
    match order {
        MemoryOrder::Relaxed => Ordering::Relaxed,
        MemoryOrder::Acquire => Ordering::Acquire,
        MemoryOrder::Release => Ordering::Release,
        MemoryOrder::AcquireRelease => Ordering::AcqRel,
        MemoryOrder::SequentiallyConsistent => Ordering::SeqCst,
    }
}

impl Lowering<'_, '_> {
    /// The one piece in which the hardware accesses the place, if it can.
    fn atomic_piece(&self, place: &Place) -> Option<Piece> {
        ir::Type::int_of_bytes(self.types.size_of(place.ty)).map(|carrier| Piece::exact(0, carrier))
    }

    /// Whether the place is an integer of two words that an instruction can compare and exchange.
    fn exchanges_pair(&self, place: &Place) -> bool {
        self.repr(place.ty) == Repr::Wide && self.primitive(Primitive::CompareExchangePair).is_some()
    }

    /// Calls libatomic with the size and address of the place, the `buffers`, and `orders` memory orders.
    fn call_libatomic(
        &mut self,
        name: &str,
        place: &Place,
        buffers: &[Memory],
        orders: usize,
        result: Type,
    ) -> Rvalue {
        const SEQUENTIALLY_CONSISTENT: u128 = 5;
        let size_type = self.types.size_type();
        let mut arguments: Vec<Argument> =
            vec![(self.constant(size_type, self.types.size_of(place.ty).into()), size_type)];
        for &memory in [place.memory].iter().chain(buffers) {
            arguments.push((self.ir.address_of(memory).into(), Type::NULLPTR));
        }
        arguments.extend(vec![(self.constant(Type::INT, SEQUENTIALLY_CONSISTENT), Type::INT); orders]);
        self.call_runtime(name, CallFlags::empty(), result, &arguments)
    }

    pub(super) fn atomic_load(&mut self, place: &Place, order: Ordering) -> Rvalue {
        let Some(piece) = self.atomic_piece(place) else {
            let result = self.temporary(place.ty);
            self.call_libatomic("__atomic_load", place, &[result], 1, Type::VOID);
            return self.read_value(result, place.ty);
        };
        let address = self.ir.address_of(place.memory);
        let bits = self.ir.emit(Op::AtomicLoad(order), piece.carrier, &[address]);
        self.assemble(place.ty, &[piece], &[bits], None)
    }

    pub(super) fn atomic_store(&mut self, place: &Place, value: Rvalue, order: Ordering) {
        if let Some(piece) = self.atomic_piece(place) {
            let operands = [self.ir.address_of(place.memory), self.in_one_register(value, place.ty, piece)];
            self.ir.emit(Op::AtomicStore(order), ir::Type::Void, &operands);
        } else if self.exchanges_pair(place) {
            self.atomic_exchange(place, value, order);
        } else {
            let value = self.in_memory(value, place.ty);
            self.call_libatomic("__atomic_store", place, &[value], 1, Type::VOID);
        }
    }

    fn atomic_exchange(&mut self, place: &Place, value: Rvalue, order: Ordering) -> Rvalue {
        if self.exchanges_pair(place) {
            return self.atomic_loop(place, order, |_, _| value).0;
        }
        let Some(piece) = self.atomic_piece(place) else {
            let buffers = [self.in_memory(value, place.ty), self.temporary(place.ty)];
            self.call_libatomic("__atomic_exchange", place, &buffers, 1, Type::VOID);
            return self.read_value(buffers[1], place.ty);
        };
        let operands = [self.ir.address_of(place.memory), self.in_one_register(value, place.ty, piece)];
        let bits = self.ir.emit(Op::AtomicRmw(RmwOp::Exchange, order), piece.carrier, &operands);
        self.assemble(place.ty, &[piece], &[bits], None)
    }

    /// Gives the predicate of success. Only a failure writes to `expected`.
    fn compare_exchange(
        &mut self,
        place: &Place,
        expected: Memory,
        desired: Rvalue,
        order: Ordering,
    ) -> Value {
        if let Rvalue::Pair(low, high) = desired
            && self.repr(place.ty) == Repr::Wide
            && let Some(code) = self.primitive(Primitive::CompareExchangePair)
        {
            let hoped = self.read_value(expected, place.ty).wide();
            let operands = [self.ir.address_of(place.memory), hoped.low, hoped.high, low, high];
            let found = self.ir.assembly(code, true, &operands);
            let found = Rvalue::Pair(found[0], found[1]);
            let (success, done) =
                (self.ir.wide_compare(IntCond::Eq, found.wide(), hoped), self.ir.new_block());
            self.ir.leave_if(success, Odds::LIKELY, done);
            self.write_value(expected, found, place.ty);
            self.ir.continue_in(done);
            return success;
        }
        let Some(piece) = self.atomic_piece(place) else {
            let buffers = [expected, self.in_memory(desired, place.ty)];
            let success = self.call_libatomic("__atomic_compare_exchange", place, &buffers, 2, Type::BOOL);
            return self.ir.icmp_imm(IntCond::Ne, success.scalar(), 0);
        };
        let hoped = self.ir.read(piece.carrier, expected);
        let operands =
            [self.ir.address_of(place.memory), hoped, self.in_one_register(desired, place.ty, piece)];
        let found = self.ir.emit(Op::CompareExchange(order), piece.carrier, &operands);
        let success = self.ir.icmp(IntCond::Eq, found, hoped);
        let done = self.ir.new_block();
        self.ir.leave_if(success, Odds::LIKELY, done);
        self.ir.write(expected, found);
        self.ir.continue_in(done);
        success
    }

    /// Replaces the value by what `compute` makes of it, and gives the old and the new one.
    fn atomic_loop(
        &mut self,
        place: &Place,
        order: Ordering,
        compute: impl FnOnce(&mut Self, Rvalue) -> Rvalue,
    ) -> (Rvalue, Rvalue) {
        // A torn value only costs one more round.
        let first = if self.exchanges_pair(place) {
            self.read_value(Memory { volatile: true, ..place.memory }, place.ty)
        } else {
            self.atomic_load(place, Ordering::Relaxed)
        };
        let expected = self.copy_to_temporary(first, place.ty);
        let retry = self.ir.mark();
        let old = self.read_value(expected, place.ty);
        let new = compute(self, old);
        let success = self.compare_exchange(place, expected, new, order);
        let done = self.ir.new_block();
        self.ir.branch(success, Odds::LIKELY, done, retry);
        self.ir.block = done;
        (old, new)
    }

    /// Applies `op` to an integer or a pointer, which wraps, and gives the old and the new value.
    fn atomic_update(
        &mut self,
        place: &Place,
        op: AtomicOp,
        operand: Rvalue,
        order: Ordering,
    ) -> (Rvalue, Rvalue) {
        let (binary, rmw) = match op {
            AtomicOp::Add => (BinaryOp::Add, Some(RmwOp::Add)),
            AtomicOp::Subtract => (BinaryOp::Subtract, Some(RmwOp::Add)),
            AtomicOp::And => (BinaryOp::And, Some(RmwOp::And)),
            AtomicOp::Or => (BinaryOp::Or, Some(RmwOp::Or)),
            AtomicOp::Xor => (BinaryOp::Xor, Some(RmwOp::Xor)),
            AtomicOp::Nand => (BinaryOp::And, None),
        };
        let unsigned = self.types.integer_of_size(self.types.size_of(place.ty), false).unwrap_or(place.ty);
        let compute = |this: &mut Self, old| {
            let new = this.binary(binary, unsigned, old, operand);
            let new = if op == AtomicOp::Nand { this.unary(UnaryOp::Complement, unsigned, new) } else { new };
            this.trim_bit_int(new, place.ty)
        };
        let (Some(rmw), Repr::Int(carrier)) = (rmw, self.repr(place.ty)) else {
            return self.atomic_loop(place, order, compute);
        };
        let change = if op == AtomicOp::Subtract {
            self.ir.unary(Op::Neg, operand.scalar())
        } else {
            operand.scalar()
        };
        let address = self.ir.address_of(place.memory);
        let old = self.ir.emit(Op::AtomicRmw(rmw, order), carrier, &[address, change]);
        let old = self.trim_bit_int(old.into(), place.ty);
        (old, compute(self, old))
    }

    /// `op=`, `++` or `--` on an atomic place. Gives the old and the new value.
    pub(super) fn atomic_compound_assignment(
        &mut self,
        place: &Place,
        operand: Rvalue,
        compute: ExprId,
    ) -> (Rvalue, Rvalue) {
        let is_plain_integer = self.types.int_kind(place.ty).is_some_and(|kind| kind != IntKind::Bool);
        if let Some((op, change)) = self.as_atomic_op(compute).filter(|_| is_plain_integer) {
            let value = self.compute(change, Rvalue::Void, operand);
            let value = self.convert_integer(value, self.unit.type_of(change), place.ty);
            return self.atomic_update(place, op, value, Ordering::SeqCst);
        }
        self.atomic_loop(place, Ordering::SeqCst, |this, old| this.compute(compute, old, operand))
    }

    /// Sees in `compute` an operation whose low bits depend on the low bits of its operands alone.
    fn as_atomic_op(&self, compute: ExprId) -> Option<(AtomicOp, ExprId)> {
        let without_casts = |mut expr: ExprId| {
            while let ExprKind::Cast(Cast::Integer, operand) = self.unit.exprs[expr].kind {
                expr = operand;
            }
            self.unit.exprs[expr].kind
        };
        let ExprKind::Binary(op, left, right) = without_casts(compute) else { return None };
        let op = match op {
            BinaryOp::Add => AtomicOp::Add,
            BinaryOp::Subtract => AtomicOp::Subtract,
            BinaryOp::And => AtomicOp::And,
            BinaryOp::Or => AtomicOp::Or,
            BinaryOp::Xor => AtomicOp::Xor,
            _ => return None,
        };
        matches!(without_casts(left), ExprKind::Current).then_some((op, right))
    }

    pub(super) fn atomic_builtin(&mut self, builtin: Builtin, arguments: &[ExprId], result: Type) -> Rvalue {
        let ty = self.types.pointee(self.unit.type_of(arguments[0])).expect("atomic builtins take a pointer");
        if ty.space() != ir::AddressSpace::GENERIC || ty.is_big_endian() {
            let what = "an atomic operation in an address space or on a big-endian scalar";
            return self.unsupported(self.unit.span(arguments[0]), what, result);
        }
        let place = self.dereference(arguments[0], ty);
        let operands: Vec<Rvalue> = arguments[1..].iter().map(|&argument| self.value(argument)).collect();
        match builtin {
            Builtin::AtomicLoad(order) => self.atomic_load(&place, ordering(order)),
            Builtin::AtomicStore(order) => {
                self.atomic_store(&place, operands[0], ordering(order));
                Rvalue::Void
            }
            Builtin::AtomicExchange(order) => self.atomic_exchange(&place, operands[0], ordering(order)),
            Builtin::AtomicCompareExchange(order) => {
                let expected = Memory::at(operands[0].scalar(), self.types.align_of(ty.unqualified()));
                let success = self.compare_exchange(&place, expected, operands[1], ordering(order));
                self.truth_value(success, result)
            }
            Builtin::AtomicUpdate { op, order, yields_old } => {
                let (old, new) = self.atomic_update(&place, op, operands[0], ordering(order));
                if yields_old { old } else { new }
            }
            _ => unreachable!("the builtin is atomic"),
        }
    }
}
