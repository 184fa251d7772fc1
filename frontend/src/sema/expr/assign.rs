//! Assignment, and the conversion "as if by assignment" that initialisers, arguments and `return` share.

use crate::sema::*;

/// Why a value is being converted, for messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::sema) enum Purpose {
    Assignment,
    Initialization,
    Argument,
    Return,
}

/// What the constraints of simple assignment (C17 6.5.16.1) say about a conversion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Allowed,
    /// Between a pointer to a function and `void *`, which POSIX needs.
    FunctionAndVoid,
    /// Forbidden, but accepted with a warning as gcc does.
    Tolerated(Warning, &'static str),
    Forbidden,
}

impl Typer<'_> {
    pub(in crate::sema) fn convert_for(&mut self, purpose: Purpose, expr: ExprId, to: Type) -> ExprId {
        let value = self.value(expr);
        let (from, to, span) = (self.ty(value), to.unqualified(), self.span(value));
        if from == to {
            if let ExprKind::AddressOf(_) = self.kind(value) {
                self.note(Construct::Conversion(value, to));
            }
            return value;
        }
        match self.judge_assignment(value, to) {
            Verdict::Allowed => self.note(Construct::Conversion(value, to)),
            Verdict::FunctionAndVoid => {
                self.pedantic(span, "ISO C forbids converting between a pointer to a function and 'void *'");
            }
            Verdict::Tolerated(warning, problem) => {
                if self.wants(warning) {
                    self.warn(warning, span, format!("{} {problem}", self.describe(purpose, from, to)));
                }
            }
            Verdict::Forbidden => {
                return self
                    .invalid(span, format!("incompatible types when {}", self.describe(purpose, from, to)));
            }
        }
        self.convert(value, to)
    }

    fn describe(&self, purpose: Purpose, from: Type, to: Type) -> String {
        let (from, to) = (self.quote(from), self.quote(to));
        match purpose {
            Purpose::Assignment => format!("assigning {from} to {to}"),
            Purpose::Initialization => format!("initializing {to} with {from}"),
            Purpose::Argument => format!("passing {from} to a parameter of type {to}"),
            Purpose::Return => format!("returning {from} from a function whose result is {to}"),
        }
    }

    pub(super) fn judge_assignment(&self, value: ExprId, to: Type) -> Verdict {
        use TypeKind::*;
        let (types, from) = (self.types(), self.ty(value));
        match (types.kind(from), types.kind(to)) {
            (Error, _) | (_, Error) => Verdict::Allowed,
            _ if types.is_arithmetic(from) && types.is_arithmetic(to) => Verdict::Allowed,
            (_, Pointer(_) | NullPtr) if self.is_null_pointer_constant(value) => Verdict::Allowed,
            (Pointer(source), Pointer(target)) => self.judge_pointees(source, target),
            (Pointer(_) | NullPtr, _) if types.is_bool(to) => Verdict::Allowed,
            (Pointer(_), _) if types.is_integer(to) => {
                Verdict::Tolerated(Warning::IntConversion, "makes an integer from a pointer without a cast")
            }
            (_, Pointer(_)) if types.is_integer(from) => {
                Verdict::Tolerated(Warning::IntConversion, "makes a pointer from an integer without a cast")
            }
            (Vector { .. }, Vector { .. }) if self.is_assignable_vector(from, to) => Verdict::Allowed,
            (Record(_), Record(_)) if types.compatible(from, to) => Verdict::Allowed,
            _ => Verdict::Forbidden,
        }
    }

    fn judge_pointees(&self, source: Type, target: Type) -> Verdict {
        let types = self.types();
        let incompatible =
            Verdict::Tolerated(Warning::IncompatiblePointerTypes, "mixes incompatible pointer types");
        if source.space() != target.space() {
            return Verdict::Forbidden;
        }
        let lost = source.qualifiers() - target.qualifiers() - Qualifiers::ATOMIC - Qualifiers::BIG_ENDIAN;
        let mut verdict = Verdict::Allowed;
        if types.is_void(source) || types.is_void(target) {
            if types.is_function(source) || types.is_function(target) {
                return Verdict::FunctionAndVoid;
            }
        } else if source.is_atomic() != target.is_atomic() || source.is_big_endian() != target.is_big_endian()
        {
            return incompatible;
        } else if !types.compatible_unqualified(source, target) {
            match (types.int_kind(source), types.int_kind(target)) {
                (Some(a), Some(b)) if a.unsigned() == b.unsigned() => {
                    verdict = Verdict::Tolerated(
                        Warning::PointerSign,
                        "mixes pointers to types that differ in sign",
                    );
                }
                _ => return incompatible,
            }
        }
        if lost.is_empty() {
            verdict
        } else if types.is_array(source) {
            Verdict::Tolerated(Warning::DiscardedArrayQualifiers, "discards the qualifiers of an array")
        } else {
            Verdict::Tolerated(Warning::DiscardedQualifiers, "discards qualifiers")
        }
    }

    /// Checks that an expression is a modifiable lvalue (C17 6.3.2.1p1).
    pub(in crate::sema) fn is_modifiable(&mut self, place: ExprId) -> bool {
        let (types, ty, span) = (self.types(), self.ty(place), self.span(place));
        let problem = match types.kind(ty) {
            TypeKind::Error => return false,
            _ if !self.is_lvalue(place) => "an rvalue of type",
            TypeKind::Array { .. } => "an array, of type",
            TypeKind::Function(_) => "a function, of type",
            _ if !types.is_complete(ty) => "an object of incomplete type",
            _ if ty.is_const() => "an object of const-qualified type",
            TypeKind::Record(id) if types.records[id].member_qualifiers.contains(Qualifiers::CONST) => {
                "an object with a const member, of type"
            }
            _ => {
                self.flag_variable(place, SymbolFlags::ASSIGNED);
                return true;
            }
        };
        let declared = match self.kind(place) {
            ExprKind::Symbol(symbol) => Some(self.unit.symbols[symbol].span),
            ExprKind::Member { field, .. } => Some(types.fields[field].span),
            _ => None,
        };
        let diagnostic = self.error(span, format!("cannot modify {problem} {}", self.quote(ty)));
        if let Some(declared) = declared {
            diagnostic.note(declared, "it is declared here");
        }
        false
    }

    /// `place = value`
    pub(crate) fn assign(&mut self, place: ExprId, value: ExprId) -> ExprId {
        let (ty, span) = (self.ty(place).unqualified(), self.span(place).to(self.span(value)));
        if !self.is_modifiable(place) {
            self.value(value);
            return self.error_node(span);
        }
        let value = self.convert_for(Purpose::Assignment, value, ty);
        if let Some(field) = self.bit_field_of(place) {
            self.note(Construct::BitFieldValue(value, field));
        }
        self.add(ExprKind::Assign { place, value }, ty, span)
    }

    /// `place op= operand`; `at` is the operator's own place.
    pub(crate) fn compound_assign(
        &mut self,
        op: BinaryOp,
        place: ExprId,
        operand: ExprId,
        at: Span,
    ) -> ExprId {
        let span = self.span(place).to(self.span(operand));
        let mut operand = self.value(operand);
        if self.source_bit_field(operand).is_some() {
            operand = self.promote(operand);
        }
        self.update(op, place, operand, false, at, span)
    }

    /// `++` for `Add` and `--` for `Subtract`.
    pub(crate) fn increment(&mut self, op: BinaryOp, place: ExprId, is_postfix: bool, span: Span) -> ExprId {
        let ty = self.ty(place);
        if matches!(self.types().kind(ty), TypeKind::Record(_) | TypeKind::NullPtr) {
            return self.invalid_operand(place, "cannot increment or decrement a value of type");
        }
        if self.types().is_complex(ty) {
            self.pedantic(span, "ISO C forbids '++' and '--' on complex numbers");
        }
        let one = self.integer(1, Type::INT, span);
        self.update(op, place, one, is_postfix, span, span)
    }

    fn update(
        &mut self,
        op: BinaryOp,
        place: ExprId,
        operand: ExprId,
        yields_old: bool,
        at: Span,
        span: Span,
    ) -> ExprId {
        self.flag_variable(place, SymbolFlags::READ);
        if !self.is_modifiable(place) {
            return self.error_node(span);
        }
        let ty = self.ty(place).unqualified();
        let mut current = self.leaf(ExprKind::Current, ty, self.span(place));
        if let bit_field @ Some(_) = self.bit_field_of(place) {
            current = self.convert(current, self.promoted_type(ty, bit_field));
        }
        let right = if self.is_constant(operand) {
            operand
        } else {
            self.leaf(ExprKind::Operand(operand), self.ty(operand), self.span(operand))
        };
        let result = self.binary(Operator::Arithmetic(op), current, right, at);
        let compute = self.convert_for(Purpose::Assignment, result, ty);
        if self.is_error(compute) {
            return compute;
        }
        if let Some(field) = self.bit_field_of(place) {
            self.note(Construct::BitFieldValue(compute, field));
        }
        self.add(ExprKind::Update { place, operand, compute, yields_old }, ty, span)
    }
}
