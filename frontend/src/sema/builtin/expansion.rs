//! Calls of library functions that come to a constant or to a few operators, and so need no call.

use super::library::maths_stem;
use super::{BitBuiltin, FloatBuiltin, Invocation};
use crate::consteval::{self, Constant, Real};
use crate::sema::*;

impl Invocation<'_, '_> {
    /// `floor` of a `float`, or one of its kin, as the cheaper `floorf`: the result is exactly the same.
    fn round_in_single(&mut self, function: SymbolId, argument: ExprId, span: Span) -> Option<ExprId> {
        let ExprKind::Cast(Cast::Float, single) = self.kind(argument) else { return None };
        let name = self.typer.names.intern(format!("__builtin_{}f", self.symbol_name(function)));
        // The function that is being defined may be that `floorf`.
        let is_own = self
            .enclosing
            .as_ref()
            .is_none_or(|user| self.text(name).ends_with(self.symbol_name(user.symbol)));
        if is_own || self.types().kind(self.ty(single)) != TypeKind::Float(FloatKind::Float) {
            return None;
        }
        let callee = self.typer.library_builtin(name, span)?;
        let linked = self.typer.flag_variable(callee, SymbolFlags::empty())?;
        (self.unit.symbols[linked].linkage == Linkage::External).then(|| {
            let rounded = self.typer.call(callee, &mut [single], span);
            self.typer.convert(rounded, Type::DOUBLE)
        })
    }

    /// A function of `<math.h>` on constants.
    fn fold_maths(
        &mut self,
        function: SymbolId,
        arguments: &[ExprId],
        result: Type,
        span: Span,
    ) -> Option<ExprId> {
        let constant = |&argument: &ExprId| -> Option<Constant> {
            let may_be_constant = self.is_constant(argument) || self.needs_constants();
            may_be_constant.then(|| consteval::evaluate(&self.unit, argument))?
        };
        let constants: Vec<Constant> = arguments.iter().map(constant).collect::<Option<_>>()?;
        let (symbol, name) = (&self.unit.symbols[function], self.symbol_name(function));
        let is_allowed = self.options.is_builtin_allowed(name) || symbol.span == Span::NONE;
        let stem =
            maths_stem(name).filter(|_| is_allowed && matches!(symbol.definition, Definition::None))?;
        let value = consteval::maths::call(
            stem,
            &constants,
            self.unit.rounding().is_none()
                && (self.needs_constants() || !self.settings.has_dynamic_rounding()),
        )?;
        let folded = match self.types().integer_format(result) {
            Some(format) => {
                let integer = value.to_integer(format);
                let fits = Real::from_integer(integer, true, value.format).compare(value)?.is_eq();
                let is_saturated = format.wrap(integer.wrapping_add(1)) < integer;
                (fits && !is_saturated).then(|| self.typer.integer(integer, result, span))?
            }
            None => (self.types().float_format(result)? == value.format)
                .then(|| self.typer.real(value, result, span))?,
        };
        Some(self.typer.mark(folded, ExprFlags::LOOSE))
    }

    /// What a call of a library function comes to without the call, for the few where that is simple.
    pub(in crate::sema) fn expand_library_call(
        &mut self,
        function: SymbolId,
        result: Type,
    ) -> Option<ExprId> {
        let (arguments, span) = (self.arguments, self.span);
        if self.unit.symbols[function].linkage != Linkage::External {
            return None;
        }
        if self.types().is_float(self.ty(*arguments.first()?))
            && let Some(folded) = self.fold_maths(function, arguments, result, span)
        {
            return Some(folded);
        }
        let (symbol, name) = (&self.unit.symbols[function], self.symbol_name(function));

        let has = |test: fn(&Types, Type) -> bool, count| {
            arguments.len() == count
                && arguments.iter().all(|&argument| test(self.types(), self.ty(argument)))
        };
        let is_allowed = || self.options.is_builtin_allowed(name) || symbol.span == Span::NONE;
        let expansion = match name {
            // It has no definition to call.
            "alloca" if has(Types::is_integer, 1) && matches!(symbol.definition, Definition::None) => {
                self.lasting_alloca(arguments[0], span)?
            }
            "abs" | "labs" | "llabs" if has(Types::is_integer, 1) && is_allowed() => {
                self.bit_builtin(BitBuiltin::named(name)?)?
            }
            "fabs" | "fabsf" | "fabsl" if has(Types::is_float, 1) && is_allowed() => {
                self.float_builtin(FloatBuiltin::named(name)?)?
            }
            "copysign" | "copysignf" | "copysignl" if has(Types::is_float, 2) && is_allowed() => {
                self.float_builtin(FloatBuiltin::named(name)?)?
            }
            "creal" | "crealf" | "creall" | "cimag" | "cimagf" | "cimagl" | "conj" | "conjf" | "conjl"
                if has(Types::is_complex, 1) && is_allowed() =>
            {
                self.float_builtin(FloatBuiltin::named(name)?)?
            }
            "floor" | "ceil" | "trunc" | "round"
                if has(Types::is_float, 1) && is_allowed() && self.options.optimize =>
            {
                self.round_in_single(function, arguments[0], span)?
            }
            "strlen" if arguments.len() == 1 && is_allowed() => {
                let length = self.c_string(arguments[0])?.len();
                self.typer.integer(length as i128, self.types().size_type(), span)
            }
            "strncmp" | "memcmp" if arguments.len() == 3 && is_allowed() => {
                let length = usize::try_from(self.unit.integer_value(arguments[2])?).ok()?;
                let start = |argument| match name {
                    "memcmp" => self.literal_bytes(argument)?.get(..length),
                    _ => self.c_string(argument).map(|text| &text[..length.min(text.len())]),
                };
                let order = start(arguments[0])?.cmp(start(arguments[1])?);
                self.typer.integer(order as i128, Type::INT, span)
            }
            "strcmp" if arguments.len() == 2 && is_allowed() => {
                let order = self.c_string(arguments[0])?.cmp(self.c_string(arguments[1])?);
                self.typer.integer(order as i128, Type::INT, span)
            }
            _ => return None,
        };
        let is_as_declared = self.types().compatible_unqualified(self.ty(expansion), result);
        is_as_declared
            .then(|| self.typer.restate(expansion, result, span))
            .map(|expansion| self.typer.mark(expansion, ExprFlags::LOOSE))
    }
}
