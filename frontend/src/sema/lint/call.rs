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
        if self.wants(Warning::Format) {
            self.lint_sentinel(function, arguments);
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
        let name = self.unit.symbols[function].name.map(|name| self.names.bytes(name));
        match (name, arguments) {
            (Some(b"free"), &[pointer]) if self.options.is_builtin_allowed("free") => {
                self.lint_freed(pointer)
            }
            (Some(b"memset"), &[_, value, size])
                if self.unit.integer_value(size) == Some(0)
                    && self.unit.integer_value(value) != Some(0)
                    && self.span(size).first == self.span(size).last
                    && !self.is_from_macro(size) =>
            {
                let message = "'memset' is given a size of zero; are its last two arguments swapped?";
                self.warn(Warning::MemsetTransposedArgs, self.span(size), message);
            }
            _ => {}
        }
    }

    /// A list of arguments that should end in a null pointer.
    fn lint_sentinel(&mut self, function: SymbolId, arguments: &[ExprId]) {
        let following = match self.symbol_name(function) {
            "execl" | "execlp" => Some(0),
            "execle" => Some(1),
            _ => self.facts.get(&function).and_then(|facts| facts.sentinel),
        };
        if let Some(&end) = following.and_then(|following| arguments.iter().nth_back(following))
            && (self.types().is_integer(self.ty(end)) || self.unit.integer_value(end) != Some(0))
        {
            let message =
                format!("the arguments of '{}' must end with a null pointer", self.symbol_name(function));
            self.warn(Warning::Format, self.span(end), message);
        }
    }

    fn lint_freed(&mut self, mut pointer: ExprId) {
        while let ExprKind::Cast(Cast::Integer, inner) = self.kind(pointer) {
            pointer = inner;
        }
        if let ExprKind::AddressOf(place) = self.kind(pointer)
            && let ExprKind::Symbol(_) | ExprKind::String(_) = self.kind(self.whole_object(place))
            && self.is_live()
        {
            self.warn(
                Warning::FreeNonheapObject,
                self.span(pointer),
                "this was not allocated, so it cannot be freed",
            );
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
