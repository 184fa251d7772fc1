//! Warnings about the form of expressions: surprising precedence, useless values, and doubtful addresses.

use crate::lex::Token;
use crate::sema::*;

impl Sema<'_> {
    pub(super) fn is_from_macro(&self, expr: ExprId) -> bool {
        let span = self.span(expr);
        span.first.is_from_macro() || span.last.is_from_macro()
    }

    /// The node, unless parentheses or a cast show that the programmer has thought about it.
    fn bare(&self, expr: ExprId) -> Option<ExprKind> {
        (!self.is(expr, ExprFlags::PARENTHESIZED | ExprFlags::CAST)).then(|| self.kind(expr))
    }

    pub(in crate::sema) fn lint_precedence(&mut self, operator: Operator, left: ExprId, right: ExprId) {
        use BinaryOp::*;
        if !self.wants(Warning::Parentheses) {
            return;
        }
        if let (Operator::Compare(_), Some(ExprKind::Unary(UnaryOp::Not, negated))) =
            (operator, self.bare(left))
            && !self.is_truth_value(negated)
            && !self.is_truth_value(right)
            && self.unit.integer_value(right) != Some(0)
            && !self.is_from_macro(left)
        {
            let message = "'!' applies only to the left side of this comparison";
            self.warn(Warning::LogicalNotParentheses, self.span(left), message);
        }
        for operand in [left, right] {
            let what = match (operator, self.bare(operand)) {
                (Operator::Arithmetic(And | Or | Xor), Some(_))
                    if self.is(operand, ExprFlags::COMPARISON) =>
                {
                    "comparison inside a bitwise operation"
                }
                (
                    Operator::Arithmetic(ShiftLeft | ShiftRight),
                    Some(ExprKind::Binary(Add | Subtract, ..)),
                ) => "sum inside a shift",
                (Operator::Arithmetic(Or | Xor), Some(ExprKind::Binary(And, ..))) => {
                    "'&' inside another bitwise operation"
                }
                (Operator::Arithmetic(Or), Some(ExprKind::Binary(Xor, ..))) => "'^' inside '|'",
                (Operator::Arithmetic(And | Or | Xor), Some(ExprKind::Binary(Add | Subtract, ..))) => {
                    "sum inside a bitwise operation"
                }
                (Operator::Arithmetic(And), Some(ExprKind::Unary(UnaryOp::Not, _)))
                    if operand == left
                        && !self.is_truth_value(right)
                        && !matches!(self.unit.integer_value(right), Some(0 | 1)) =>
                {
                    "'!', which applies before the '&'"
                }
                (Operator::Compare(outer), Some(ExprKind::Compare(inner, ..)))
                    if outer.is_equality() == inner.is_equality() =>
                {
                    "comparison inside another, which does not mean what it does in mathematics"
                }
                _ => continue,
            };
            self.warn(
                Warning::Parentheses,
                self.span(operand),
                format!("put parentheses around this {what}"),
            );
        }
    }

    pub(in crate::sema) fn lint_logical_precedence(&mut self, op: LogicalOp, left: ExprId, right: ExprId) {
        for operand in [left, right] {
            if op == LogicalOp::Or
                && matches!(self.bare(operand), Some(ExprKind::Logical(LogicalOp::And, ..)))
            {
                self.warn(
                    Warning::Parentheses,
                    self.span(operand),
                    "put parentheses around this '&&' inside '||'",
                );
            }
        }
    }

    pub(in crate::sema) fn lint_condition(&mut self, expr: ExprId) {
        match self.kind(expr) {
            ExprKind::Assign { .. } if self.bare(expr).is_some() => {
                self.warn(
                    Warning::Parentheses,
                    self.span(expr),
                    "an assignment is used as a condition; write '==', or add parentheses",
                );
            }
            ExprKind::Binary(op @ (BinaryOp::Multiply | BinaryOp::ShiftLeft), ..)
                if self.types().is_signed(self.ty(expr)) && !self.is(expr, ExprFlags::CAST) =>
            {
                let (written, meant) = if op == BinaryOp::Multiply { ("*", "&&") } else { ("<<", "<") };
                let message = format!("'{written}' is used as a condition; did you mean '{meant}'?");
                self.warn(Warning::IntInBoolContext, self.span(expr), message);
            }
            _ => self.lint_address_as_truth(expr),
        }
    }

    /// A test of whether a function, an array or the address of a variable is null.
    pub(in crate::sema) fn lint_address_as_truth(&mut self, expr: ExprId) {
        let place = match self.kind(expr) {
            ExprKind::AddressOf(place) => place,
            _ if self.types().is_function(self.ty(expr)) || self.types().is_array(self.ty(expr)) => expr,
            _ => return,
        };
        if let ExprKind::Symbol(id) = self.kind(place)
            && !self.has_flag(id, SymbolFlags::WEAK)
        {
            self.warn(
                Warning::Address,
                self.span(expr),
                format!("the address of '{}' is never null", self.symbol_name(id)),
            );
        }
    }

    pub(in crate::sema) fn lint_discarded(&mut self, mut expr: ExprId) {
        while let ExprKind::Comma(_, last) = self.kind(expr) {
            expr = last;
        }
        let is_useless = match self.kind(expr) {
            ExprKind::Call { callee, .. } => {
                let is_precious = self.types().record(self.ty(expr)).is_some_and(|record| record.nodiscard);
                if let Some(function) = self
                    .called_function(callee)
                    .filter(|&function| is_precious || self.has_flag(function, SymbolFlags::NODISCARD))
                    && !self.types().is_void(self.ty(expr))
                {
                    self.warn(
                        Warning::UnusedResult,
                        self.span(expr),
                        format!("the result of '{}' should not be ignored", self.symbol_name(function)),
                    );
                }
                self.called_function(callee)
                    .is_some_and(|function| self.has_flag(function, SymbolFlags::PURE | SymbolFlags::CONST))
                    && self.types().is_scalar(self.ty(expr))
            }
            ExprKind::Binary(..)
            | ExprKind::Compare(..)
            | ExprKind::Unary(..)
            | ExprKind::PointerOffset { .. }
            | ExprKind::Deref(_) => true,
            _ => !self.is(expr, ExprFlags::EFFECTS),
        };
        let ty = self.ty(expr);
        if is_useless
            && !self.types().is_void(ty)
            && !ty.is_volatile()
            && !self.is_error(expr)
            && !self.is_from_macro(expr)
            && self.is_live()
        {
            self.warn(Warning::UnusedValue, self.span(expr), "the value of this expression is not used");
        }
    }

    pub(in crate::sema) fn lint_size_of(&mut self, operand: ExprId, size: ExprId) {
        if let ExprKind::Deref(_) = self.kind(operand) {
            self.last_measured_pointee = Some(size);
        }
        let ExprKind::Symbol(id) = self.kind(operand) else { return };
        if self.types().pointee(self.ty(operand)).is_some_and(|pointee| !self.types().is_pointer(pointee)) {
            self.last_measured_pointer = Some((size, id));
        }
        if self.has_flag(id, SymbolFlags::ARRAY_PARAMETER) {
            let message =
                format!("'sizeof' on array parameter '{}' gives the size of a pointer", self.symbol_name(id));
            self.warn(Warning::SizeofArrayArgument, self.span(operand), message);
        }
    }

    /// `sizeof p / sizeof *p`, which counts the elements of an array but not of what a pointer points to.
    pub(in crate::sema) fn lint_element_count(&mut self, dividend: ExprId, divisor: ExprId, at: Span) {
        if let Some((measurement, pointer)) = self.last_measured_pointer
            && measurement == dividend
            && self.last_measured_pointee == Some(divisor)
            && !self.has_flag(pointer, SymbolFlags::ARRAY_PARAMETER)
        {
            let message =
                format!("'{}' is a pointer, so this is no number of elements", self.symbol_name(pointer));
            self.warn(Warning::SizeofPointerDiv, at, message);
        }
    }

    /// `~` of a truth value, which is never zero.
    pub(in crate::sema) fn lint_complement(&mut self, operand: ExprId, span: Span) {
        if self.types().is_integer(self.ty(operand))
            && self.is_truth_value(operand)
            && !span.first.is_from_macro()
        {
            self.warn(Warning::BoolOperation, span, "'~' of a truth value is always true; did you mean '!'?");
        }
    }

    pub(in crate::sema) fn lint_pointer_cast(
        &mut self,
        value: ExprId,
        source: Type,
        target: Type,
        span: Span,
    ) {
        let lost = (source.qualifiers() - target.qualifiers()) & (Qualifiers::CONST | Qualifiers::VOLATILE);
        if self.types().is_function(source) != self.types().is_function(target)
            && !self.is_null_pointer_constant(value)
        {
            self.pedantic(span, "ISO C forbids casts between pointers to functions and pointers to objects");
        } else if self.wants(Warning::CastFunctionType) && self.are_called_differently(source, target) {
            let message = format!(
                "this casts between the incompatible function types {} and {}",
                self.quote(source),
                self.quote(target)
            );
            self.warn(Warning::CastFunctionType, span, message);
        } else if !lost.is_empty() && self.wants(Warning::CastQual) {
            self.warn(
                Warning::CastQual,
                span,
                format!("this cast discards '{lost}' from the type pointed to"),
            );
        }
    }

    /// Whether two function types differ in the number or the kind of their parameters. `void (void)`
    /// stands for any function.
    fn are_called_differently(&self, a: Type, b: Type) -> bool {
        let types = self.types();
        let is_specific = |signature: &&Signature| {
            signature.prototyped
                && !signature.variadic
                && !(signature.parameters.is_empty() && types.is_void(signature.result))
        };
        let (Some(a), Some(b)) =
            (types.signature(a).filter(is_specific), types.signature(b).filter(is_specific))
        else {
            return false;
        };
        let kind = |&ty: &Type| (types.is_float(ty), types.is_pointer(ty));
        !a.parameters.iter().map(kind).eq(b.parameters.iter().map(kind))
    }

    pub(in crate::sema) fn lint_trigraphs(&mut self, literal: Token) {
        let is_trigraph = |text: &[u8]| text.starts_with(b"??") && b"=()/'<>!-".contains(&text[2]);
        if self.wants(Warning::Trigraphs) && self.names.bytes(literal.name).windows(3).any(is_trigraph) {
            self.warn(
                Warning::Trigraphs,
                literal,
                "this has a trigraph, which only the ISO dialects replace",
            );
        }
    }

    pub(in crate::sema) fn lint_returned_address(&mut self, mut value: ExprId) {
        if !self.types().is_pointer(self.ty(value)) {
            return;
        }
        loop {
            value = match self.kind(value) {
                ExprKind::Cast(Cast::Integer, inner) | ExprKind::PointerOffset { pointer: inner, .. } => {
                    inner
                }
                ExprKind::AddressOf(place) => match self.kind(self.whole_object(place)) {
                    ExprKind::Deref(pointer) => pointer,
                    ExprKind::Temporary { .. } => {
                        self.warn(
                            Warning::ReturnLocalAddr,
                            self.span(value),
                            "the address of a temporary object is returned",
                        );
                        return;
                    }
                    ExprKind::Symbol(id) if self.unit.symbols[id].storage == Storage::Automatic => {
                        let message =
                            format!("the address of local variable '{}' is returned", self.symbol_name(id));
                        self.warn(Warning::ReturnLocalAddr, self.span(value), message);
                        return;
                    }
                    _ => return,
                },
                _ => return,
            };
        }
    }

    /// A list without designators that ends before member number `given` of a struct.
    pub(in crate::sema) fn lint_missing_fields(&mut self, ty: Type, given: u64, span: Span) {
        let TypeKind::Record(id) = self.types().kind(ty) else { return };
        if !self.wants(Warning::MissingFieldInitializers) {
            return;
        }
        let missing = self
            .types()
            .fields_of(id)
            .skip(given as usize)
            .filter(|field| self.types().size_of(field.ty) > 0)
            .find_map(|field| field.name);
        if let Some(name) = missing {
            self.warn(
                Warning::MissingFieldInitializers,
                span,
                format!("member '{}' has no initializer", self.text(name)),
            );
        }
    }
}
