//! Warnings about the arguments of a direct call.

use crate::sema::*;

/// The formats and sentinels of the standard functions, which their headers do not declare.
fn standard_check(name: &str) -> Option<CallCheck> {
    let (takes_list, name) = name.strip_prefix('v').map_or((false, name), |rest| (true, rest));
    let (style, format) = match name {
        "printf" => (FormatStyle::Printf, 0),
        "fprintf" | "sprintf" => (FormatStyle::Printf, 1),
        "snprintf" => (FormatStyle::Printf, 2),
        "scanf" => (FormatStyle::Scanf, 0),
        "fscanf" | "sscanf" => (FormatStyle::Scanf, 1),
        "execl" | "execlp" => return Some(CallCheck::Sentinel(0)),
        "execle" => return Some(CallCheck::Sentinel(1)),
        _ => return None,
    };
    Some(CallCheck::Format(FormatCheck { style, format, first: (!takes_list).then_some(format + 1) }))
}

impl Sema<'_> {
    /// The arguments have been converted.
    pub(in crate::sema) fn lint_call(&mut self, function: SymbolId, arguments: &[ExprId]) {
        if self.wants(Warning::Format) {
            let is_standard = self.unit.symbols[function].linkage == Linkage::External && self.options.hosted;
            let checks = self.unit.call_checks.get(&function).cloned().unwrap_or_default();
            for check in
                checks.into_iter().chain(standard_check(self.symbol_name(function)).filter(|_| is_standard))
            {
                match check {
                    CallCheck::Format(check) => self.lint_format(check, arguments),
                    CallCheck::Sentinel(following) => self.lint_sentinel(function, following, arguments),
                    _ => continue,
                }
                break;
            }
        }
        let checks = self.unit.call_checks.get(&function).cloned().unwrap_or_default();
        let mut nonnull = 0;
        for check in checks {
            match check {
                CallCheck::Nonnull(mask) => nonnull |= mask,
                CallCheck::Access { pointer, count, writes: true }
                    if let (Some(&buffer), Some(&count)) = (arguments.get(pointer), arguments.get(count)) =>
                {
                    let each =
                        self.types().pointee(self.ty(buffer)).map_or(1, |ty| self.types().size_of(ty).max(1));
                    if !matches!(self.symbol_name(function), "fgets" | "snprintf") {
                        self.lint_room(
                            function,
                            buffer,
                            self.unit.integer_value(count).map(|count| count.saturating_mul(each.into())),
                        );
                    }
                }
                _ => {}
            }
        }
        for (_, &argument) in
            arguments.iter().enumerate().take(64).filter(|(index, _)| nonnull >> index & 1 == 1)
        {
            if self.types().is_pointer(self.ty(argument))
                && self.unit.integer_value(argument) == Some(0)
                && self.is_live()
            {
                let message = format!("this argument of '{}' must not be null", self.symbol_name(function));
                self.warn(Warning::Nonnull, self.span(argument), message);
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
            (Some(b"memset" | b"memcpy" | b"memmove" | b"strncpy"), &[buffer, _, size])
            | (Some(b"snprintf" | b"fgets"), &[buffer, size, ..]) => {
                self.lint_room(function, buffer, self.unit.integer_value(size))
            }
            (Some(b"strcpy"), &[buffer, text]) => {
                self.lint_room(function, buffer, self.c_string(text).map(|text| text.len() as i128 + 1))
            }
            (Some(b"sprintf"), &[buffer, format, ..]) => {
                let before_conversions =
                    self.c_string(format).and_then(|text| text.split(|&byte| byte == b'%').next());
                self.lint_room(function, buffer, before_conversions.map(|text| text.len() as i128 + 1))
            }
            (Some(b"abs"), &[argument])
                if !self.is(argument, ExprFlags::CAST)
                    && let ExprKind::Cast(_, given) = self.kind(argument)
                    && (self.types().is_float(self.ty(given))
                        || self.types().size_of(self.ty(given)) > 4) =>
            {
                let message =
                    format!("'abs' takes an 'int', which may truncate this {}", self.quote_type_of(given));
                self.warn(Warning::AbsoluteValue, self.span(argument), message);
            }
            _ => {}
        }
    }

    /// A library function is told to write `size` bytes at `buffer`.
    fn lint_room(&mut self, function: SymbolId, buffer: ExprId, size: Option<i128>) {
        if let Some(size) = size
            && let Some(room) = self.unit.bytes_after(buffer, false).filter(|room| (1..size).contains(room))
            && self.options.is_builtin_allowed(self.symbol_name(function))
            && self.is_live()
        {
            let message = format!(
                "'{}' may write {size} bytes here, where there is room for {room}",
                self.symbol_name(function)
            );
            self.warn(Warning::StringopOverflow, self.span(buffer), message);
        }
    }

    /// A list of arguments that should end in a null pointer.
    fn lint_sentinel(&mut self, function: SymbolId, following: usize, arguments: &[ExprId]) {
        if let Some(&end) = arguments.iter().nth_back(following)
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
