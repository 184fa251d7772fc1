//! `__builtin_tgmath(functions..., arguments...)`, with which a C library writes `<tgmath.h>` (C23 7.27).
//!
//! The *generic* parameters are those whose types differ among the functions. Their arguments decide a real
//! type, and whether it is complex, and the function with that type there is called.

use super::Invocation;
use crate::sema::*;

impl Invocation<'_, '_> {
    pub(super) fn type_generic_call(&mut self) -> Option<ExprId> {
        let values: Vec<ExprId> = self.arguments.iter().map(|&argument| self.typer.value(argument)).collect();
        let signature_of =
            |&function: &ExprId| self.types().signature(self.types().pointee(self.ty(function))?).cloned();
        let signatures: Vec<Signature> = values.iter().map_while(signature_of).collect();
        let (functions, arguments) = values.split_at(signatures.len());
        let differs = |&index: &usize| {
            signatures
                .iter()
                .any(|it| !self.types().compatible(it.parameters[index], signatures[0].parameters[index]))
        };
        let fits = signatures.iter().all(|signature| signature.parameters.len() == arguments.len());
        let generic: Vec<usize> = (0..arguments.len()).filter(|_| fits).filter(differs).collect();
        let Some(&first) = generic.first() else {
            return Some(self.typer.invalid(
                self.span,
                "'__builtin_tgmath' needs functions that differ in a parameter, and then their arguments",
            ));
        };
        // A function that rounds to a narrower type has the same result for all its parameter types.
        let narrows = self.types().is_float(signatures[0].result)
            && signatures.iter().all(|it| self.types().compatible(it.result, signatures[0].result));
        let (mut real, mut is_complex) = (None, false);
        for &index in &generic {
            let value = self.typer.argument_where(arguments[index], "a number", Types::is_arithmetic)?;
            let part = self.types().element(self.ty(value)).unwrap_or(self.ty(value));
            let part = if self.types().is_float(part) { part } else { Type::DOUBLE };
            is_complex |= self.types().is_complex(self.ty(value));
            real = Some(real.map_or(part, |real| self.typer.unit.types.common_real(real, part)));
        }
        let (types, real) = (self.types(), real?);
        let takes = |signature: &Signature, exactly: bool| {
            let parameter = signature.parameters[first];
            let part = types.element(parameter).unwrap_or(parameter);
            let is_wide_enough = if exactly {
                types.compatible(part, real)
            } else {
                types.float_format(part) >= types.float_format(real)
            };
            is_wide_enough && (types.is_complex(parameter) || !is_complex)
        };
        let best = |exactly| {
            let candidates =
                signatures.iter().zip(functions).filter(|(signature, _)| takes(signature, exactly));
            candidates.min_by_key(|(signature, _)| types.is_complex(signature.parameters[first]))
        };
        match best(true).or_else(|| best(false).filter(|_| narrows)) {
            Some((_, &function)) => Some(self.typer.call(function, &mut arguments.to_vec(), self.span)),
            None => Some(
                self.typer
                    .invalid(self.span, format!("none of these functions takes type {}", self.quote(real))),
            ),
        }
    }
}
