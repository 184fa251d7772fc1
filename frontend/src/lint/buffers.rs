//! Warnings about the sizes that functions are given: buffers that overflow, strings that are cut short, and
//! allocations that cannot succeed.

use super::format::least_output;
use super::*;

/// What is known of an argument.
#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    /// The least that it is.
    pub(super) number: Option<i128>,
    /// The bytes that follow it in its object.
    pub(super) room: Option<i128>,
}

impl Measure {
    pub(super) fn of(unit: &Unit, argument: ExprId) -> Measure {
        let room =
            unit.types.is_pointer(unit.ty(argument)).then(|| unit.bytes_after(argument, false)).flatten();
        Measure { number: unit.integer_value(argument), room }
    }
}

/// A call, with what is known of its arguments.
struct Call<'c, 'a> {
    cx: &'c mut Context<'a>,
    name: &'a str,
    arguments: &'c [ExprId],
    measures: &'c [Measure],
}

/// The name of a function of the C library, or nothing.
pub(super) fn library_name<'a>(cx: &Context<'a>, function: SymbolId) -> &'a str {
    let name = cx.symbol_name(function);
    if cx.symbols[function].linkage == Linkage::External && cx.options.is_builtin_allowed(name) {
        name
    } else {
        ""
    }
}

pub(super) fn check_sizes(cx: &mut Context, function: SymbolId, arguments: &[ExprId], measures: &[Measure]) {
    if !cx.is_live {
        return;
    }
    let (unit, library) = (cx.unit, library_name(cx, function));
    let mut call = Call { name: cx.symbol_name(function), cx, arguments, measures };
    let number = |index: usize| measures.get(index).and_then(|it| it.number);
    let length = |index: usize| unit.c_string(arguments[index]).map(|text| text.len() as i128 + 1);
    let product = |a: Option<i128>, b: Option<i128>| a?.checked_mul(b?);
    match (library, arguments.len()) {
        ("memset" | "strncpy", 3) => call.writes(0, number(2)),
        ("memcpy" | "memmove", 3) => {
            call.writes(0, number(2));
            call.reads(1, number(2));
        }
        ("memcmp", 3) => [0, 1].into_iter().for_each(|index| call.reads(index, number(2))),
        ("snprintf" | "vsnprintf" | "fgets", 2..) => call.writes(0, number(1)),
        ("strcpy" | "strcat", 2) => call.writes(0, length(1)),
        ("strncat", 3) => call.writes(0, number(2).filter(|_| length(1).is_none()).map(|count| count + 1)),
        ("fread", 4) => call.writes(0, product(number(1), number(2))),
        ("fwrite", 4) => call.reads(0, product(number(1), number(2))),
        ("sprintf", 2..) => call.prints(),
        ("malloc", 1) => call.allocates(number(0)),
        ("calloc", 2) => call.allocates(product(number(0), number(1))),
        ("realloc" | "aligned_alloc", 2) => call.allocates(number(1)),
        _ => {
            for &check in unit.call_checks.get(&function).into_iter().flatten() {
                let (pointer, size, writes) = match check {
                    CallCheck::Access { pointer, count, writes }
                        if let Some(&buffer) = arguments.get(pointer) =>
                    {
                        let each =
                            unit.types.pointee(unit.ty(buffer)).map_or(1, |ty| unit.types.size_of(ty).max(1));
                        (pointer, product(number(count), Some(each.into())), writes)
                    }
                    CallCheck::Extent { pointer, size, writes } if pointer < arguments.len() => {
                        (pointer, Some(size.into()), writes)
                    }
                    _ => continue,
                };
                if writes { call.writes(pointer, size) } else { call.reads(pointer, size) }
            }
        }
    }
}

impl Call<'_, '_> {
    fn exceeds(&mut self, warning: Warning, verb: &str, buffer: usize, size: Option<i128>) -> bool {
        let Some((size, room)) =
            size.zip(self.measures[buffer].room).filter(|(size, room)| (1..*size).contains(room))
        else {
            return false;
        };
        let message = format!("'{}' may {verb} {size} bytes here, where there is room for {room}", self.name);
        self.cx.warn(warning, self.cx.span(self.arguments[buffer]), message);
        true
    }

    fn writes(&mut self, buffer: usize, size: Option<i128>) {
        self.exceeds(Warning::StringopOverflow, "write", buffer, size);
    }

    fn reads(&mut self, buffer: usize, size: Option<i128>) {
        self.exceeds(Warning::StringopOverread, "read", buffer, size);
    }

    fn prints(&mut self) {
        let text =
            self.cx.c_string(self.arguments[1]).and_then(|text| text.split(|&byte| byte == b'%').next());
        if !self.exceeds(Warning::StringopOverflow, "write", 0, text.map(|text| text.len() as i128 + 1)) {
            let size = least_output(self.cx, &self.arguments[1..]);
            self.exceeds(Warning::FormatOverflow, "write", 0, size.map(|size| size + 1));
        }
    }

    fn allocates(&mut self, size: Option<i128>) {
        let largest = (1 << (8 * self.cx.types.pointer_size() - 1)) - 1;
        let limit = self.cx.options.warnings.limit(Warning::AllocSizeLargerThan).map_or(largest, i128::from);
        let span = self.cx.span(self.arguments[self.arguments.len() - 1]);
        if let Some(size) = size.filter(|&size| size > limit) {
            let message =
                format!("'{}' is asked for {size} bytes, and no object has more than {limit}", self.name);
            self.cx.warn(Warning::AllocSizeLargerThan, span, message);
        } else if size == Some(0) && self.cx.is_constant(self.arguments[self.arguments.len() - 1]) {
            self.cx.warn(Warning::AllocZero, span, format!("'{}' is asked for no bytes", self.name));
        }
    }
}

/// The array that an argument has decayed from.
fn array_in(unit: &Unit, argument: ExprId) -> Option<(Type, u64)> {
    match unit.kind(argument) {
        ExprKind::Cast(Cast::Integer | Cast::Reinterpret, inner) if !unit.is(argument, ExprFlags::CAST) => {
            array_in(unit, inner)
        }
        ExprKind::AddressOf(place) if matches!(unit.kind(place), ExprKind::Symbol(_)) => match unit
            .types
            .kind(unit.ty(place))
        {
            TypeKind::Array { element, length: ArrayLength::Fixed(length @ 1..) } => Some((element, length)),
            _ => None,
        },
        _ => None,
    }
}

/// The mistakes that show in how the arguments are written.
pub(super) fn check_forms(cx: &mut Context, function: SymbolId, arguments: &[ExprId]) {
    match (library_name(cx, function), arguments) {
        ("memset", &[buffer, _, size])
            if let Some((element, length @ 2..)) = array_in(cx, buffer)
                && cx.types.size_of(element) > 1
                && cx.integer_value(size) == Some(length.into()) =>
        {
            let message = "'memset' is given the number of elements, but takes a number of bytes";
            cx.warn(Warning::MemsetEltSize, cx.span(size), message);
        }
        ("strncpy", &[buffer, text, size])
            if let Some(((_, length), text)) = array_in(cx, buffer).zip(cx.unit.c_string(text))
                && cx.integer_value(size) == Some(length.into())
                && text.len() as u64 > length =>
        {
            let message =
                format!("'strncpy' copies only {length} of these {} characters, and no null", text.len());
            cx.warn(Warning::StringopTruncation, cx.span(size), message);
        }
        ("strcmp", &[array, text] | &[text, array])
            if let Some(((_, length), text)) = array_in(cx, array).zip(cx.unit.c_string(text))
                && text.len() as u64 >= length =>
        {
            let message =
                format!("an array of {length} bytes never holds a string of {} characters", text.len());
            cx.warn(Warning::StringCompare, cx.span(array), message);
        }
        _ => {}
    }
}

/// A call of `snprintf` whose result is ignored, so that nothing notices when it cuts its output short.
pub(super) fn check_truncation(cx: &mut Context, call: ExprId) {
    if cx.wants(Warning::FormatTruncation)
        && let ExprKind::Call { callee, arguments } = cx.kind(call)
        && cx.called_function(callee).is_some_and(|function| library_name(cx, function) == "snprintf")
        && let [_, size, rest @ ..] = cx.unit.expr_list(arguments)
        && let Some((size @ 1.., needed)) = cx.integer_value(*size).zip(least_output(cx, rest))
        && needed >= size
        && cx.is_live
    {
        let message =
            format!("'snprintf' has room for {size} bytes, and this output needs at least {}", needed + 1);
        cx.warn(Warning::FormatTruncation, cx.span(rest[0]), message);
    }
}
