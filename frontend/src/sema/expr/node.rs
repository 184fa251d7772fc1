//! Making nodes. Every expression goes through [`Typer::add`], which folds it if its operands are constants.

use smallvec::SmallVec;

use crate::consteval::{self, Constant, Real};
use crate::sema::*;

/// The tallest expression, so that whatever walks the tree can recurse.
const MAX_HEIGHT: u16 = 50_000;

/// Assignments to hidden variables that must run before an expression that uses those variables.
pub(in crate::sema) type Setup = SmallVec<[ExprId; 2]>;

impl Typer<'_> {
    pub(in crate::sema) fn mark(&mut self, expr: ExprId, flags: ExprFlags) -> ExprId {
        self.unit.exprs[expr].flags |= flags;
        expr
    }

    #[inline]
    pub(in crate::sema) fn leaf(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        self.unit.exprs.push(Expr { kind, ty, span, flags: ExprFlags::empty(), height: 0 })
    }

    pub(in crate::sema) fn add(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        let (mut flags, mut height, mut all_constant) = (ExprFlags::empty(), 0, true);
        self.unit.for_each_operand(&kind, |operand| {
            let operand = &self.unit.exprs[operand];
            flags |= operand.flags & (ExprFlags::EFFECTS | ExprFlags::LOOSE);
            height = height.max(operand.height + 1);
            all_constant &= matches!(operand.kind, ExprKind::Integer(_) | ExprKind::Float(_));
        });
        let node = Expr { kind, ty, span, flags, height };
        if (all_constant || self.is_absolute_address(kind))
            && !self.must_run(&node)
            && let Some(folded) = self.fold(&node)
        {
            return folded;
        }
        if height > MAX_HEIGHT {
            return self.invalid(span, format!("expression is nested more than {MAX_HEIGHT} operators deep"));
        }
        self.tallest = self.tallest.max(height);
        flags.set(ExprFlags::LOOSE, false);
        if self.has_own_effects(kind) {
            flags |= ExprFlags::EFFECTS;
        }
        self.unit.exprs.push(Expr { flags, ..node })
    }

    /// Whether an operation on constants stays, for the exception that it raises or the rounding mode that it
    /// reads.
    fn must_run(&self, node: &Expr) -> bool {
        self.has_float_environment() && consteval::is_observable(&self.unit, node, &self.settings)
    }

    /// Whether the code being read will run on a machine that has rounding modes and floating-point exceptions.
    pub(in crate::sema) fn has_float_environment(&self) -> bool {
        !self.needs_constants() && self.options.target.machine().has_float_environment
    }

    fn has_own_effects(&self, kind: ExprKind) -> bool {
        use Builtin::*;
        match kind {
            ExprKind::Load(place) => {
                self.ty(place).qualifiers().intersects(Qualifiers::VOLATILE | Qualifiers::ATOMIC)
            }
            ExprKind::Builtin(builtin, _) => !matches!(
                builtin,
                Expect
                    | IsConstant
                    | ObjectSize(_)
                    | LeadingZeros
                    | TrailingZeros
                    | PopCount
                    | ByteSwap
                    | FloatAbs
                    | CopySign
                    | SignBit
                    | Shuffle
                    | ShuffleByMask
                    | ConvertVector
            ),
            ExprKind::Assign { .. }
            | ExprKind::Update { .. }
            | ExprKind::Call { .. }
            | ExprKind::Statements { .. } => true,
            _ => false,
        }
    }

    /// Whether this is `&((T *)constant)->member`, the traditional `offsetof`.
    fn is_absolute_address(&self, kind: ExprKind) -> bool {
        let ExprKind::AddressOf(place) = kind else { return false };
        matches!(self.kind(self.whole_object(place)), ExprKind::Deref(pointer) if self.is_constant(pointer))
    }

    /// A constant that can stand for a node, if it has a scalar one.
    pub(in crate::sema) fn fold(&mut self, node: &Expr) -> Option<ExprId> {
        let (kind, is_strict) = match consteval::evaluate_node(&self.unit, node)? {
            Constant::Integer(value) => {
                (ExprKind::Integer(Bits(value as u128)), !matches!(node.kind, ExprKind::AddressOf(_)))
            }
            Constant::Float(value) => (ExprKind::Float(Bits(value.bits)), false),
            _ => return None,
        };
        let flags = if is_strict { node.flags & ExprFlags::LOOSE } else { ExprFlags::LOOSE };
        Some(self.unit.exprs.push(Expr { kind, flags, height: 0, ..*node }))
    }

    /// The constant that an expression comes to, even if that takes reading `const` objects.
    pub(in crate::sema) fn folded(&mut self, expr: ExprId) -> Option<ExprId> {
        let node = self.unit.exprs[expr];
        if self.is_constant(expr) { Some(expr) } else { self.fold(&node) }
    }

    pub(crate) fn error_node(&mut self, span: Span) -> ExprId {
        self.leaf(ExprKind::Error, Type::ERROR, span)
    }

    /// Reports an error, and gives the node that stands for the faulty expression.
    pub(crate) fn invalid(&mut self, span: Span, message: impl Into<String>) -> ExprId {
        self.error(span, message);
        self.error_node(span)
    }

    /// As [`Typer::invalid`] with `"{message} TYPE"`, unless the operand has been reported already.
    pub(in crate::sema) fn invalid_operand(&mut self, operand: ExprId, message: &str) -> ExprId {
        if self.is_error(operand) {
            return operand;
        }
        self.invalid(self.span(operand), format!("{message} {}", self.quote_type_of(operand)))
    }

    /// A constant of integer or pointer type.
    pub(in crate::sema) fn integer(&mut self, value: i128, ty: Type, span: Span) -> ExprId {
        let value = self.types().integer_format(ty).map_or(value, |format| format.wrap(value));
        self.leaf(ExprKind::Integer(Bits(value as u128)), ty, span)
    }

    pub(in crate::sema) fn real(&mut self, value: Real, ty: Type, span: Span) -> ExprId {
        self.leaf(ExprKind::Float(Bits(value.bits)), ty, span)
    }

    /// The zero of a scalar type.
    pub(in crate::sema) fn zero(&mut self, ty: Type, span: Span) -> ExprId {
        let zero = self.integer(0, Type::INT, span);
        self.convert(zero, ty)
    }

    /// A `void` expression that does nothing.
    pub(in crate::sema) fn nothing(&mut self, span: Span) -> ExprId {
        self.zero(Type::VOID, span)
    }

    /// A copy of a node under another name for its type, or at another place.
    pub(in crate::sema) fn restate(&mut self, expr: ExprId, ty: Type, span: Span) -> ExprId {
        self.unit.exprs.push(Expr { ty, span, ..self.unit.exprs[expr] })
    }

    pub(in crate::sema) fn list(&mut self, exprs: &[ExprId]) -> ExprList {
        ExprList::from_slice(exprs, &mut self.unit.expr_lists)
    }

    pub(in crate::sema) fn add_builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
        ty: Type,
        span: Span,
    ) -> ExprId {
        let arguments = self.list(arguments);
        self.note(Construct::Builtin(builtin, arguments, span));
        self.add(ExprKind::Builtin(builtin, arguments), ty, span)
    }

    /// An operation on operands that already have the types that it needs.
    pub(in crate::sema) fn add_binary(&mut self, op: BinaryOp, a: ExprId, b: ExprId, span: Span) -> ExprId {
        self.add(ExprKind::Binary(op, a, b), self.ty(a), span)
    }

    pub(in crate::sema) fn add_compare(&mut self, op: CompareOp, a: ExprId, b: ExprId, span: Span) -> ExprId {
        self.add(ExprKind::Compare(op, a, b), Type::INT, span)
    }

    /// A comparison of floats that raises no exception for a quiet NaN.
    pub(in crate::sema) fn add_quiet_compare(
        &mut self,
        op: CompareOp,
        a: ExprId,
        b: ExprId,
        span: Span,
    ) -> ExprId {
        let comparison = self.add_compare(op, a, b, span);
        let folded = if self.is_constant(a) && self.is_constant(b) { self.folded(comparison) } else { None };
        folded.unwrap_or_else(|| self.mark(comparison, ExprFlags::QUIET))
    }

    pub(in crate::sema) fn add_symbol(
        &mut self,
        name: Option<Name>,
        span: Span,
        ty: Type,
        storage: Storage,
    ) -> SymbolId {
        self.unit.symbols.push(Symbol {
            name,
            span,
            ty,
            storage,
            linkage: Linkage::None,
            definition: Definition::None,
            emission: Emission::IfReferenced,
            flags: SymbolFlags::empty(),
            attributes: SymbolAttributes::default(),
        })
    }

    pub(in crate::sema) fn symbol_place(&mut self, symbol: SymbolId, span: Span) -> ExprId {
        self.leaf(ExprKind::Symbol(symbol), self.unit.symbols[symbol].ty, span)
    }

    /// A new hidden variable, and the assignment of a value to it.
    pub(in crate::sema) fn save(&mut self, value: ExprId) -> (SymbolId, ExprId) {
        let (ty, span) = (self.ty(value), self.span(value));
        let symbol = self.add_symbol(None, span, ty, Storage::Automatic);
        let place = self.symbol_place(symbol, span);
        (symbol, self.add(ExprKind::Assign { place, value }, ty, span))
    }

    /// An expression for a value that can be used many times, once `setup` has evaluated the original.
    pub(in crate::sema) fn stable(&mut self, value: ExprId, setup: &mut Setup) -> ExprId {
        if self.is_constant(value) || self.is_error(value) {
            return value;
        }
        let (symbol, assignment) = self.save(value);
        setup.push(assignment);
        let place = self.symbol_place(symbol, self.span(value));
        self.value(place)
    }

    /// Evaluates `setup`, then gives the value `result`.
    pub(in crate::sema) fn after(&mut self, setup: &[ExprId], result: ExprId) -> ExprId {
        let (ty, span) = (self.ty(result), self.span(result));
        setup.iter().rev().fold(result, |rest, &first| self.add(ExprKind::Comma(first, rest), ty, span))
    }

    /// A place that holds an expression: the expression itself if it is a place, or else a temporary.
    pub(in crate::sema) fn materialize(&mut self, value: ExprId) -> ExprId {
        if self.kind(value).is_place() {
            return value;
        }
        let stores = vec![InitialStore { offset: 0, bit_field: None, value }];
        let place = self.temporary(Initializer { clear: false, stores }, self.ty(value), self.span(value));
        self.mark(place, ExprFlags::NOT_LVALUE)
    }

    pub(in crate::sema) fn temporary(&mut self, initializer: Initializer, ty: Type, span: Span) -> ExprId {
        let symbol = self.add_symbol(None, span, ty, Storage::Automatic);
        let initializer = self.unit.initializers.push(initializer);
        self.add(ExprKind::Temporary { symbol, initializer }, ty, span)
    }

    /// Folds an expression that must be an integer constant; `what` names it if it is not.
    pub(crate) fn integer_constant(&mut self, expr: ExprId, what: &str) -> Option<ExprId> {
        let expr = self.value(expr);
        let node = self.unit.exprs[expr];
        if !self.types().is_integer(node.ty) {
            self.invalid_operand(expr, &format!("{what} must be an integer, but has type"));
            return None;
        }
        let folded = self.folded(expr);
        if folded.is_none() {
            self.error(node.span, format!("{what} is not an integer constant expression"));
        } else if folded != Some(expr) || node.flags.contains(ExprFlags::LOOSE) {
            self.pedantic(node.span, &format!("{what} is not an integer constant expression in ISO C"));
        }
        folded
    }

    /// The value of an integer constant expression, saturated to `i128`.
    pub(crate) fn constant_value(&mut self, expr: ExprId, what: &str) -> Option<i128> {
        let constant = self.integer_constant(expr, what)?;
        let value = self.unit.integer_value(constant)?;
        Some(if value < 0 && !self.types().is_signed(self.ty(constant)) { i128::MAX } else { value })
    }

    /// Whether a condition is known to be true or false.
    pub(crate) fn constant_truth(&self, condition: ExprId) -> Option<bool> {
        self.unit.integer_value(condition).map(|value| value != 0)
    }
}
