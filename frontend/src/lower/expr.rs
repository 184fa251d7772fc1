//! Expressions: the dispatch on their kinds, and those that sequence others.

use psicc_middle::ir::{self, InstFlags, Odds, Op, Value};

use super::function::Lowering;
use super::memory::Memory;
use super::place::Place;
use super::sanitize::Usage;
use super::value::{Repr, Rvalue};
use crate::tree::{Cast, ExprId, ExprKind, StmtId, UnaryOp};
use crate::types::Type;

impl Lowering<'_, '_> {
    #[inline]
    pub(super) fn value(&mut self, expr: ExprId) -> Rvalue {
        let value = self.evaluate(expr);
        if self.is_covered() {
            self.cover_expression(expr);
        }
        value
    }

    fn evaluate(&mut self, expr: ExprId) -> Rvalue {
        let node = &self.unit.exprs[expr];
        let ty = node.ty;
        match node.kind {
            ExprKind::Integer(bits) | ExprKind::Float(bits) => self.constant(ty, bits.unsigned()),
            ExprKind::Load(place) => {
                let found = self.used_place(place, Usage::Load);
                let value = self.load(&found);
                self.check_loaded(place, value);
                value
            }
            ExprKind::AddressOf(_) | ExprKind::PointerOffset { .. } => self.address(expr).into(),
            ExprKind::LabelAddress(label) => {
                let pointer = self.ir.pointer();
                self.ir.func.floating(Op::Label(self.globals.label(label)), pointer).into()
            }
            ExprKind::Compare(op, left, right) if self.types.is_vector(ty) => {
                let (a, b) = (self.value(left), self.value(right));
                self.vector_compare(op, self.unit.type_of(left), ty, a, b)
            }
            ExprKind::Cast(Cast::ToBool, _) | ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Compare(..) => {
                let predicate = self.predicate(expr);
                self.truth_value(predicate, ty)
            }
            ExprKind::Cast(Cast::ToVoid, operand) => {
                self.discard(operand);
                Rvalue::Void
            }
            ExprKind::Cast(cast, operand) => {
                let value = self.value(operand);
                self.check_cast(cast, (value, self.unit.type_of(operand)), ty, node.span.first);
                self.cast(cast, value, self.unit.type_of(operand), ty)
            }
            ExprKind::Unary(..) | ExprKind::Binary(..) | ExprKind::MakeComplex { .. }
                if self.types.is_complex(ty) && self.repr(ty) == Repr::Memory =>
            {
                self.unsupported(node.span, "arithmetic on complex 128-bit integers", ty)
            }
            ExprKind::Unary(op, operand) => {
                let value = self.value(operand);
                if op == UnaryOp::Negate {
                    self.check_negation((value, ty), node.span.first);
                }
                self.unary(op, ty, value)
            }
            ExprKind::Binary(op, left, right) => {
                let (a, b) = (self.value(left), self.value(right));
                self.check_binary(
                    op,
                    (a, ty),
                    (b, self.unit.type_of(right)),
                    self.unit.operator_position(expr),
                );
                self.binary(op, ty, a, b)
            }
            ExprKind::Logical(op, left, right) => {
                self.begin_tests(expr);
                self.logical_value(op, left, right, ty)
            }
            ExprKind::PointerDifference { left, right, size } => {
                self.pointer_difference(left, right, size).into()
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.begin_tests(expr);
                self.conditional(condition, then, otherwise, ty)
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            ExprKind::Assign { place, value } => {
                let (place, value) = self.assign(place, value);
                self.as_stored(&place, value)
            }
            ExprKind::Update { place, operand, compute, yields_old } => {
                let (place, old, new) = self.update(place, operand, compute);
                if yields_old { old } else { self.as_stored(&place, new) }
            }
            ExprKind::Current => self.update.0,
            ExprKind::Operand(_) => self.update.1,
            ExprKind::Call { callee, arguments } => {
                self.call(callee, self.unit.expr_list(arguments), node, None)
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(builtin, self.unit.expr_list(arguments), node)
            }
            ExprKind::MakeComplex { real, imaginary } => {
                Rvalue::Pair(self.scalar(real), self.scalar(imaginary))
            }
            ExprKind::MakeVector(lanes) => {
                let lanes: Vec<_> = self.unit.expr_list(lanes).iter().map(|&lane| self.value(lane)).collect();
                self.vector_of_lanes(ty, &lanes)
            }
            ExprKind::Statements { body, result } => self.statement_expression(body, result, ty),
            _ => unreachable!("checking leaves a value wherever one is asked for"),
        }
    }

    pub(super) fn scalar(&mut self, expr: ExprId) -> Value {
        self.value(expr).scalar()
    }

    /// Evaluates an expression for its effects.
    pub(super) fn discard(&mut self, expr: ExprId) {
        match self.unit.exprs[expr].kind {
            ExprKind::Cast(Cast::ToVoid, operand) => self.discard(operand),
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.discard(second);
            }
            ExprKind::Integer(_) => {}
            ExprKind::Assign { place, value } => {
                self.assign(place, value);
                self.cover_expression(expr);
            }
            ExprKind::Update { place, operand, compute, .. } => {
                self.update(place, operand, compute);
                self.cover_expression(expr);
            }
            kind if kind.is_place() => _ = self.place(expr),
            _ => _ = self.value(expr),
        }
    }

    /// Evaluates an expression into memory that it cannot see, where a call may build its result directly.
    pub(super) fn evaluate_into(&mut self, expr: ExprId, destination: Memory) {
        let node = &self.unit.exprs[expr];
        let is_suitable = !destination.volatile && destination.align >= self.types.align_of(node.ty);
        let value = match node.kind {
            ExprKind::Call { callee, arguments } if is_suitable => {
                self.call(callee, self.unit.expr_list(arguments), node, Some(destination))
            }
            ExprKind::Load(_) if is_suitable && let Some(literal) = self.large_literal(expr) => {
                return self.initialize(&Place::untagged(destination, node.ty, None), literal);
            }
            _ => self.value(expr),
        };
        self.write_value(destination, value, node.ty);
    }

    /// The integer or real constant with these bits.
    pub(super) fn constant(&mut self, ty: Type, bits: u128) -> Rvalue {
        match self.repr(ty).scalar() {
            Some(scalar) => self.ir.func.constant_bits(scalar, bits).into(),
            None => self.ir.wide_constant(bits as i128).into(),
        }
    }

    /// A predicate as 0 or 1.
    pub(super) fn truth_value(&mut self, predicate: Value, ty: Type) -> Rvalue {
        match self.repr(ty) {
            Repr::Int(ty) => self.ir.resize(predicate, ty, false).into(),
            _ => self.ir.widen(predicate, false).into(),
        }
    }

    fn assign(&mut self, place: ExprId, value: ExprId) -> (Place, Rvalue) {
        if let Some(place) = self.assign_literal(place, value) {
            return (place, Rvalue::Memory(place.memory));
        }
        // The value first: it is the more likely to hold a call, which the address then need not outlive.
        let value = self.value(value);
        self.check_length(place, value);
        self.allow_regrouping(place, value);
        let place = self.used_place(place, Usage::Store);
        self.store(&place, value);
        (place, value)
    }

    /// Gives the place, its old value and the one that was stored.
    fn update(&mut self, place: ExprId, operand: ExprId, compute: ExprId) -> (Place, Rvalue, Rvalue) {
        let (operand, written) = (self.value(operand), place);
        let place = self.used_place(place, Usage::Load);
        if self.is_atomic(&place) {
            let (old, new) = self.unchecked(|this| this.atomic_compound_assignment(&place, operand, compute));
            return (place, old, new);
        }
        let old = self.load(&place);
        let old = self.detach(old, place.ty);
        let new = self.compute(compute, old, operand);
        self.allow_regrouping(written, new);
        self.store(&place, new);
        (place, old, new)
    }

    /// Evaluates the `compute` of an `Update`.
    pub(super) fn compute(&mut self, compute: ExprId, current: Rvalue, operand: Rvalue) -> Rvalue {
        let outer = std::mem::replace(&mut self.update, (current, operand));
        let value = self.value(compute);
        self.update = outer;
        value
    }

    fn pointer_difference(&mut self, left: ExprId, right: ExprId, size: ExprId) -> Value {
        let (pair, size) = ([self.value(left), self.value(right)], self.scalar(size));
        self.check_pair(ir::Sanitizers::POINTER_SUBTRACT, left, pair);
        let [left, right] = pair.map(Rvalue::scalar);
        let bytes = self.ir.binary(Op::Sub, left, right);
        match self.ir.func.as_const(size) {
            Some(0 | 1) => bytes,
            Some(size) if (size as u64).is_power_of_two() => {
                let shift = self.ir.word(size.trailing_zeros().into());
                self.ir.binary_with(Op::AShr, InstFlags::EXACT, bytes, shift)
            }
            _ => self.ir.binary_with(Op::SDiv, InstFlags::EXACT, bytes, size),
        }
    }

    fn conditional(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, ty: Type) -> Rvalue {
        let is_integer = |arm| self.unit.integer_value(arm).is_some();
        if is_integer(then)
            && is_integer(otherwise)
            && self.repr(ty) != Repr::Wide
            && !self.has_branches(condition)
            && !self.is_covered()
        {
            let (predicate, then, otherwise) =
                (self.predicate(condition), self.scalar(then), self.scalar(otherwise));
            return self.ir.select(predicate, then, otherwise).into();
        }
        let colon = self.lines.test_position;
        let blocks: [ir::Block; 2] = [self.ir.new_block(), self.ir.new_block()];
        self.branch_on(condition, Odds::UNKNOWN, blocks[0], blocks[1]);
        let mut join = self.open_join(ty);
        for (block, arm) in blocks.into_iter().zip([then, otherwise]) {
            self.ir.block = block;
            let value = self.value(arm);
            if !self.types.is_void(ty) {
                self.cover(colon);
            }
            self.arrive(&mut join, value);
        }
        self.close_join(join)
    }

    fn statement_expression(&mut self, body: StmtId, result: Option<ExprId>, ty: Type) -> Rvalue {
        if self
            .types
            .record(ty)
            .and_then(|it| it.variable_size)
            .is_some_and(|size| self.locals.homes[size].is_none())
        {
            let what = "a result whose size is worked out inside its statement expression";
            return self.unsupported(self.unit.stmts[body].span, what, ty);
        }
        // A result in memory has to outlive the variables of the body.
        let survivor = (self.repr(ty) == Repr::Memory).then(|| self.temporary(ty));
        let statement = self.ir.loc;
        let outer_rounding = self.rounding.mode;
        let value = self.scope(body, |this| {
            let Some(result) = result else { return Rvalue::Void };
            this.change_rounding(this.unit.rounding_of(result));
            this.begin_expression(result);
            let Some(memory) = survivor else { return this.value(result) };
            this.evaluate_into(result, memory);
            Rvalue::Memory(memory)
        });
        self.change_rounding(outer_rounding);
        self.ir.loc = statement;
        value
    }
}
