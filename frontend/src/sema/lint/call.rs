//! Warnings about the arguments of a direct call.

use crate::sema::*;

/// The formats of the standard functions, which their headers do not declare.
fn standard_format(name: &str) -> Option<FormatCheck> {
    let (takes_list, name) = name.strip_prefix('v').map_or((false, name), |rest| (true, rest));
    let (style, format) = match name {
        "printf" => (FormatStyle::Printf, 0),
        "fprintf" | "sprintf" => (FormatStyle::Printf, 1),
        "snprintf" => (FormatStyle::Printf, 2),
        "scanf" => (FormatStyle::Scanf, 0),
        "fscanf" | "sscanf" => (FormatStyle::Scanf, 1),
        _ => return None,
    };
    Some(FormatCheck { style, format, first: (!takes_list).then_some(format + 1) })
}

impl Sema<'_> {
    /// The arguments have been converted.
    pub(in crate::sema) fn lint_call(&mut self, function: SymbolId, arguments: &[ExprId]) {
        if self.wants(Warning::Format) {
            let is_standard = self.unit.symbols[function].linkage == Linkage::External && self.options.hosted;
            let declared = self.facts.get(&function).and_then(|facts| facts.format);
            if let Some(check) =
                declared.or_else(|| standard_format(self.symbol_name(function)).filter(|_| is_standard))
            {
                self.lint_format(check, arguments);
            }
        }
        if self.wants(Warning::Nonnull) && self.is_live() {
            let mask = self.facts.get(&function).map_or(0, |facts| facts.nonnull);
            for (_, &argument) in
                arguments.iter().enumerate().take(64).filter(|(index, _)| mask >> index & 1 == 1)
            {
                if self.types().is_pointer(self.ty(argument)) && self.unit.integer_value(argument) == Some(0)
                {
                    let message =
                        format!("this argument of '{}' must not be null", self.symbol_name(function));
                    self.warn(Warning::Nonnull, self.span(argument), message);
                }
            }
        }
        if self.wants(Warning::SizeofPointerMemaccess) {
            self.lint_size_of_pointer(function, arguments);
        }
    }

    /// `memset(p, 0, sizeof p)`, where `sizeof *p` was meant.
    fn lint_size_of_pointer(&mut self, function: SymbolId, arguments: &[ExprId]) {
        let (&[first, second, size], Some((measurement, pointer))) = (arguments, self.last_measured_pointer)
        else {
            return;
        };
        let is_that_pointer = |mut argument: ExprId| loop {
            match self.kind(argument) {
                ExprKind::Cast(Cast::Integer, inner) | ExprKind::Load(inner) => argument = inner,
                kind => return matches!(kind, ExprKind::Symbol(id) if id == pointer),
            }
        };
        let name = self.symbol_name(function);
        if size == measurement
            && matches!(name, "memset" | "memcpy" | "memmove" | "memcmp" | "strncpy" | "strncat" | "strncmp")
            && (is_that_pointer(first) || is_that_pointer(second))
        {
            let message = format!(
                "'{name}' is given the size of pointer '{}', not of what it points to",
                self.symbol_name(pointer)
            );
            self.warn(Warning::SizeofPointerMemaccess, self.span(size), message);
        }
    }
}
