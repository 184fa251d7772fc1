//! Warnings about the sizes that functions are given: buffers that overflow, and allocations that cannot succeed.

use super::*;

/// What is known of an argument.
#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    /// The least that it is.
    pub(super) number: Option<i128>,
    /// The bytes that follow it in its object.
    pub(super) room: Option<i128>,
    /// The length of the string that it points to.
    pub(super) length: Option<i128>,
}

impl Measure {
    pub(super) fn of(unit: &Unit, argument: ExprId) -> Measure {
        let room =
            unit.types.is_pointer(unit.ty(argument)).then(|| unit.bytes_after(argument, false)).flatten();
        let length = room.and_then(|_| unit.c_string(argument)).map(|text| text.len() as i128);
        Measure { number: unit.integer_value(argument), room, length }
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

/// `library` is the function's [`library_name`].
pub(super) fn check_sizes(
    cx: &mut Context,
    function: SymbolId,
    library: &str,
    arguments: &[ExprId],
    measures: &[Measure],
) {
    if !cx.is_live || cx.is_guarded && arguments.iter().any(|&it| cx.is_from_macro(it)) {
        return;
    }
    let unit = cx.unit;
    let mut call = Call { name: cx.symbol_name(function), cx, arguments, measures };
    let number = |index: usize| measures.get(index).and_then(|it| it.number);
    let length = |index: usize| measures[index].length.map(|length| length + 1);
    let product = |a: Option<i128>, b: Option<i128>| a?.checked_mul(b?);
    match (library, arguments.len()) {
        ("memset", 3) => call.writes(0, number(2)),
        ("bzero" | "explicit_bzero", 2) => call.writes(0, number(1)),
        ("strncpy" | "stpncpy", 3) => call.writes_string(number(2)),
        ("memchr", 3) => call.reads(0, number(2).filter(|&size| size <= largest_object(call.cx))),
        ("memcpy" | "memmove" | "mempcpy", 3) => {
            call.writes(0, number(2));
            call.reads(1, number(2));
        }
        ("memcmp", 3) => [0, 1].into_iter().for_each(|index| call.reads(index, number(2))),
        ("snprintf" | "vsnprintf" | "fgets", 2..) => call.writes(0, number(1)),
        ("strcpy" | "stpcpy", 2) => call.writes_string(length(1)),
        ("strcat", 2) => call.writes_string(length(1).map(|added| added + measures[0].length.unwrap_or(0))),
        ("strncat", 3) => call.writes(0, number(2).filter(|_| length(1).is_none()).map(|count| count + 1)),
        ("fread", 4) => call.writes(0, product(number(1), number(2))),
        ("fwrite", 4) => call.reads(0, product(number(1), number(2))),
        ("sprintf", 2..) => call.prints(),
        ("malloc", 1) => call.allocates(number(0)),
        ("calloc", 2) => call.allocates(product(number(0), number(1))),
        ("realloc" | "aligned_alloc", 2) => call.allocates(number(1)),
        _ => {
            if let Some(made) = unit.symbols[function].attributes.allocation {
                call.allocates(
                    product(number(made.size.into()), made.count.map_or(Some(1), |it| number(it.into())))
                        .filter(|&size| size != 0),
                );
            }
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

fn largest_object(cx: &Context) -> i128 {
    (1 << (8 * cx.types.pointer_size() - 1)) - 1
}

impl Call<'_, '_> {
    fn exceeds(&mut self, warning: Warning, verb: &str, buffer: usize, size: Option<i128>) -> bool {
        let is_offset =
            matches!(self.cx.kind(self.cx.uncast(self.arguments[buffer])), ExprKind::PointerOffset { .. });
        // An object of size zero stands for one whose size the linker decides.
        let room = self.measures[buffer].room.filter(|&room| room > 0 || room == 0 && is_offset);
        self.exceeds_room(warning, verb, buffer, size, room.unwrap_or(largest_object(self.cx)))
    }

    fn exceeds_room(
        &mut self,
        warning: Warning,
        verb: &str,
        buffer: usize,
        size: Option<i128>,
        room: i128,
    ) -> bool {
        let Some(size) = size.filter(|&size| size > room) else { return false };
        let message = format!("'{}' may {verb} {size} bytes here, where there is room for {room}", self.name);
        self.cx.warn(warning, self.cx.span(self.arguments[buffer]), message);
        true
    }

    fn writes(&mut self, buffer: usize, size: Option<i128>) {
        self.exceeds(Warning::StringopOverflow, "write", buffer, size);
    }

    /// A string must also stay within the member that it starts in.
    fn writes_string(&mut self, size: Option<i128>) {
        if !self.exceeds(Warning::StringopOverflow, "write", 0, size)
            && let Some(room @ 2..) = self.cx.bytes_after(self.arguments[0], true)
        {
            self.exceeds_room(Warning::StringopOverflow, "write", 0, size, room);
        }
    }

    fn reads(&mut self, buffer: usize, size: Option<i128>) {
        self.exceeds(Warning::StringopOverread, "read", buffer, size);
    }

    fn prints(&mut self) {
        let text =
            self.cx.c_string(self.arguments[1]).and_then(|text| text.split(|&byte| byte == b'%').next());
        if !self.exceeds(Warning::StringopOverflow, "write", 0, text.map(|text| text.len() as i128 + 1)) {
            let size =
                output::of(self.cx, &self.arguments[1..], Warning::FormatOverflow).map(|it| it.likely + 1);
            if let Some(room @ 2..) = self.cx.bytes_after(self.arguments[0], true).or(self.measures[0].room) {
                self.exceeds_room(Warning::FormatOverflow, "write", 0, size, room);
            }
        }
    }

    fn allocates(&mut self, size: Option<i128>) {
        let Some(size) = size else { return };
        let largest = largest_object(self.cx);
        let limit = self.cx.options.warnings.limit(Warning::AllocSizeLargerThan).map_or(largest, i128::from);
        let span = self.cx.span(self.arguments[self.arguments.len() - 1]);
        if size > limit || size < 0 {
            let message =
                format!("'{}' is asked for {size} bytes, and no object has more than {limit}", self.name);
            self.cx.warn(Warning::AllocSizeLargerThan, span, message);
        } else if size == 0 && self.cx.is_constant(self.arguments[self.arguments.len() - 1]) {
            self.cx.warn(Warning::AllocZero, span, format!("'{}' is asked for no bytes", self.name));
        }
    }
}
