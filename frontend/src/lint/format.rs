//! Checking the arguments of `printf` and `scanf` against a literal format (C17 7.21.6, with glibc's
//! additions).
//!
//! The format is first read into the list of the arguments that it asks for, and that list is then compared
//! with the call's. As in gcc, a difference only in sign is let through.

use super::*;
use crate::consteval::{self, Constant};

/// An argument that a format asks for.
#[derive(Clone, Copy)]
struct Request<'a> {
    /// The conversion specification, for messages.
    text: &'a [u8],
    /// The `n` of `%n$d`, from zero.
    position: Option<usize>,
    /// The type at the end of `indirections` pointers; `void` for any.
    ty: Type,
    indirections: u8,
    /// Whether the call stores through the argument.
    is_written: bool,
}

struct Reader<'a> {
    types: &'a Types,
    style: FormatStyle,
    rest: &'a [u8],
    requests: Vec<Request<'a>>,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, accepts: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.iter().take_while(|byte| accepts(byte)).count());
        taken
    }

    fn position(&mut self) -> Option<usize> {
        let before = self.rest;
        let number = str::from_utf8(self.take_while(u8::is_ascii_digit))
            .ok()
            .and_then(|digits| digits.parse::<usize>().ok());
        let position = number.filter(|_| self.eat("$")).and_then(|number| number.checked_sub(1));
        if position.is_none() {
            self.rest = before;
        }
        position
    }

    /// A width or a precision.
    fn amount(&mut self) {
        if self.style == FormatStyle::Printf && self.eat("*") {
            let position = self.position();
            self.requests.push(Request {
                text: b"*",
                position,
                ty: Type::INT,
                indirections: 0,
                is_written: false,
            });
        }
        self.take_while(u8::is_ascii_digit);
    }

    /// Reads the whole format, or gives the first specification that is not valid.
    fn read(&mut self) -> Result<(), &'a [u8]> {
        loop {
            self.take_while(|&byte| byte != b'%');
            let start = self.rest;
            if !self.eat("%") {
                return Ok(());
            }
            let position = self.position();
            let is_suppressed = self.style == FormatStyle::Scanf && self.eat("*");
            let flags = self.take_while(|byte| b"-+ #0'I".contains(byte));
            let has_width = self.rest.first().is_some_and(u8::is_ascii_digit);
            self.amount();
            let has_precision = self.eat(".");
            if has_precision {
                self.amount();
            }
            let conversion = self.conversion();
            let text = &start[..start.len() - self.rest.len()];
            let letter = text[text.len() - 1];
            let has = |flag| flags.contains(&flag);
            let is_senseless = match self.style {
                FormatStyle::Printf => {
                    !flags
                        .iter()
                        .enumerate()
                        .all(|(index, &flag)| suits(flag, letter) && !flags[..index].contains(&flag))
                        || (has_precision && b"cpn".contains(&letter))
                        || (has(b'0') && (has(b'-') || has_precision && b"diouxX".contains(&letter)))
                        || (has(b' ') && has(b'+'))
                }
                _ => has_precision || (has(b'0') && !has_width),
            };
            if is_senseless {
                return Err(text);
            }
            if let Some((ty, indirections)) = conversion.ok_or(text)?.filter(|_| !is_suppressed) {
                let is_written = self.style == FormatStyle::Scanf || letter == b'n';
                self.requests.push(Request { text, position, ty, indirections, is_written });
            }
        }
    }

    /// A length modifier and a conversion: `None` if not valid, `Some(None)` if it takes no argument.
    fn conversion(&mut self) -> Option<Option<(Type, u8)>> {
        let is_scan = self.style == FormatStyle::Scanf;
        let allocates = is_scan && self.eat("m");
        let length = ["hh", "h", "ll", "l", "L", "q", "j", "z", "Z", "t"]
            .into_iter()
            .find(|length| self.eat(length))
            .unwrap_or("");
        let (&letter, rest) = self.rest.split_first()?;
        self.rest = rest;
        if letter == b'[' && is_scan {
            self.eat("^");
            self.eat("]");
            self.take_while(|&byte| byte != b']');
            self.eat("]").then_some(())?;
        }
        let (ty, indirections) = match (letter, length) {
            (b'%', "") => return Some(None),
            (b'm', "") if !is_scan => return Some(None),
            (b'd' | b'i', _) => (self.integer(length, is_scan)?, 0),
            (b'o' | b'u' | b'x' | b'X' | b'b' | b'B', _) => {
                (Type::integer(self.types.int_kind(self.integer(length, is_scan)?)?.unsigned()), 0)
            }
            (b'n', _) => (self.integer(length, true)?, u8::from(!is_scan)),
            (b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G', _) => match length {
                "" if is_scan => (Type::FLOAT, 0),
                "" | "l" => (Type::DOUBLE, 0),
                "L" => (Type::LONG_DOUBLE, 0),
                _ => return None,
            },
            (b'c', "" | "l") | (b'C', "") if !is_scan => (Type::INT, 0),
            (b'[', _) if !is_scan => return None,
            (b'c' | b's' | b'[', "") => (Type::CHAR, u8::from(!is_scan || allocates)),
            (b'c' | b's' | b'[', "l") | (b'C' | b'S', "") => {
                (self.types.wide_char, u8::from(!is_scan || allocates))
            }
            (b'p', "") => (Type::VOID, 1),
            _ => return None,
        };
        Some(Some((ty, indirections + u8::from(is_scan))))
    }

    /// The signed type that a length modifier names. One that is not stored to arrives promoted.
    fn integer(&self, length: &str, is_stored: bool) -> Option<Type> {
        match length {
            "hh" if is_stored => Some(Type::integer(IntKind::SChar)),
            "h" if is_stored => Some(Type::integer(IntKind::Short)),
            "" | "h" | "hh" => Some(Type::INT),
            "l" => Some(Type::LONG),
            "j" => self.types.integer_of_size(8, true),
            "z" | "Z" | "t" => Some(self.types.ptrdiff_type()),
            _ => Some(Type::integer(IntKind::LongLong)),
        }
    }
}

/// Whether a flag of `printf` means something with a conversion.
fn suits(flag: u8, conversion: u8) -> bool {
    match flag {
        b'#' => !b"diucsp".contains(&conversion),
        b'+' | b' ' => !b"ouxXcsp".contains(&conversion),
        b'0' => !b"csp".contains(&conversion),
        _ => true,
    }
}

fn satisfies(types: &Types, ty: Type, request: &Request) -> bool {
    if request.is_written && types.pointee(ty).is_some_and(Type::is_const) {
        return false;
    }
    let Some(ty) = (0..request.indirections).try_fold(ty, |ty, _| types.pointee(ty)) else {
        return request.ty == Type::VOID && types.kind(ty) == TypeKind::NullPtr;
    };
    match (types.int_kind(ty), types.int_kind(request.ty)) {
        (Some(given), Some(wanted)) => given.unsigned() == wanted.unsigned(),
        _ => request.ty == Type::VOID || types.kind(ty) == types.kind(request.ty),
    }
}

/// Constants and what has been promoted fit either sign.
fn has_other_sign(unit: &Unit, value: ExprId, request: &Request) -> bool {
    let is_promoted = matches!(unit.kind(value), ExprKind::Cast(..)) && !unit.is(value, ExprFlags::CAST);
    request.indirections == 0
        && unit.types.is_integer(request.ty)
        && !request.text.ends_with(b"c")
        && !is_promoted
        && !unit.is_constant(value)
        && unit.types.is_signed(unit.ty(value)) != unit.types.is_signed(request.ty)
}

/// A function that is not the standard's may take null for a format.
pub(super) fn check_format(cx: &mut Context, check: FormatCheck, arguments: &[ExprId], is_standard: bool) {
    let Some(&format) = arguments.get(check.format) else { return };
    let (mut formats, values) = (vec![format], check.first.and_then(|first| arguments.get(first..)));
    while let Some(inner) = formats.pop() {
        match cx.kind(inner) {
            ExprKind::Cast(Cast::Integer, operand) => formats.push(operand),
            ExprKind::Conditional { then, otherwise, .. } => formats.extend([otherwise, then]),
            ExprKind::Call { callee, arguments }
                if let Some(original) = translated_format(cx, callee, arguments) =>
            {
                formats.push(original)
            }
            _ => check_one_format(cx, check.style, inner, values, is_unconditional(cx, format), is_standard),
        }
    }
}

/// The format that a function with the `format_arg` attribute is given.
fn translated_format(cx: &Context, callee: ExprId, arguments: ExprList) -> Option<ExprId> {
    cx.unit.call_checks.get(&cx.called_function(callee)?)?.iter().find_map(|check| match *check {
        CallCheck::FormatArgument(index) => cx.unit.expr_list(arguments).get(index).copied(),
        _ => None,
    })
}

fn is_unconditional(cx: &Context, format: ExprId) -> bool {
    match cx.kind(format) {
        ExprKind::Cast(_, operand) => is_unconditional(cx, operand),
        kind => !matches!(kind, ExprKind::Conditional { .. } | ExprKind::Call { .. }),
    }
}

/// The text that a constant pointer leads to, in a literal or in a constant array.
fn format_text<'a>(cx: &Context<'a>, format: ExprId) -> Option<&'a [u8]> {
    let unit = cx.unit;
    if let ExprKind::AddressOf(place) | ExprKind::Load(place) = cx.kind(format)
        && let ExprKind::Symbol(id) = cx.kind(place)
        && let Some(&value) = cx.constants.get(&id)
    {
        return unit.c_string(if let ExprKind::Load(literal) = cx.kind(value) { literal } else { value });
    }
    unit.c_string(format).or_else(|| {
        let Constant::Address(Address { base, addend, .. }) = consteval::evaluate(unit, format)? else {
            return None;
        };
        let bytes = match base {
            AddressBase::String(id) => &unit.strings[id],
            AddressBase::Symbol(id)
                if let Symbol { ty, definition: Definition::Data(data), .. } = &unit.symbols[id]
                    && ty.is_const() =>
            {
                data.bytes.leading()
            }
            _ => return None,
        };
        bytes.get(usize::try_from(addend).ok()?..)?.split(|&byte| byte == 0).next()
    })
}

/// Of several formats for one call, some may leave arguments unused, so `is_only` tells which case it is.
fn check_one_format(
    cx: &mut Context,
    style: FormatStyle,
    format: ExprId,
    values: Option<&[ExprId]>,
    is_only: bool,
    is_standard: bool,
) {
    let span = cx.span(format);
    let Some(text) = format_text(cx, format) else {
        if cx.integer_value(format) == Some(0) {
            if cx.is_live && is_only && is_standard {
                cx.warn(Warning::Nonnull, span, "this format is null");
            }
        } else if values.is_some_and(<[ExprId]>::is_empty) && cx.wants(Warning::FormatSecurity) {
            cx.warn(
                Warning::FormatSecurity,
                span,
                "this format is not a literal, and has no arguments; use \"%s\"",
            );
        } else if values.is_some() && cx.wants(Warning::FormatNonliteral) {
            cx.warn(
                Warning::FormatNonliteral,
                span,
                "this format is not a literal, so its arguments are not checked",
            );
        }
        return;
    };
    if cx.unit.literal_bytes(format).is_some_and(|whole| whole.len() > text.len()) {
        cx.warn(Warning::FormatContainsNul, span, "this format ends at a null character within it");
    }
    if style == FormatStyle::Strftime {
        return time_format::check(cx, text, span);
    }
    let mut reader = Reader { types: &cx.unit.types, style, rest: text, requests: Vec::new() };
    let complaints = match (reader.read(), values) {
        _ if text.is_empty() => {
            vec![(Warning::FormatZeroLength, span, "this format is empty".to_string())]
        }
        (Err(invalid), _) => {
            vec![(Warning::Format, span, format!("'{}' is not a valid conversion", invalid.escape_ascii()))]
        }
        (Ok(()), Some(values)) => match_requests(cx, &reader.requests, values, span),
        (Ok(()), None) => Vec::new(),
    };
    for (warning, span, message) in complaints {
        if is_only || warning == Warning::Format {
            let fix = values
                .zip(cx.unit.literal_bytes(format))
                .and_then(|(values, _)| mend(cx, &reader.requests, values, format, span));
            let diagnostic = cx.warn(warning, span, message);
            fix.into_iter().for_each(|(edit, text)| _ = diagnostic.fix(edit, text));
        }
    }
}

/// The end of a conversion of `printf` that would suit the value at `span`, and where it goes.
fn mend(
    cx: &Context,
    requests: &[Request],
    values: &[ExprId],
    format: ExprId,
    span: Span,
) -> Option<(Edit, String)> {
    let index = values.iter().position(|&value| cx.span(value) == span)?;
    let request =
        requests.get(index).filter(|it| it.position.is_none() && !it.is_written && it.text != b"*")?;
    let (ty, letter) = (cx.ty(values[index]), char::from(*request.text.last()?));
    let ending = match cx.types.int_kind(ty).map(IntKind::unsigned) {
        Some(kind) => {
            let length = match kind {
                IntKind::ULong => "l",
                IntKind::ULongLong => "ll",
                IntKind::UInt => "",
                _ => return None,
            };
            let letter = if "xXo".contains(letter) {
                letter
            } else if cx.types.is_signed(ty) {
                'd'
            } else {
                'u'
            };
            format!("{length}{letter}")
        }
        None if ty == Type::DOUBLE => "f".to_owned(),
        None if cx.types.pointee(ty)?.unqualified() == Type::CHAR => "s".to_owned(),
        None => "p".to_owned(),
    };
    let literal = Some(cx.span(format)).filter(|span| span.first == span.last)?.first;
    let line = cx.text_from(literal).split(|&byte| byte == b'\n').next()?;
    let earlier = requests[..index].iter().filter(|it| it.text == request.text).count();
    let (start, _) =
        line.windows(request.text.len()).enumerate().filter(|it| it.1 == request.text).nth(earlier)?;
    let kept = request
        .text
        .iter()
        .position(u8::is_ascii_alphabetic)
        .filter(|_| !line.windows(2).any(|it| it == b"%%"))?;
    Some((Edit::Bytes(literal.advance(start + kept), request.text.len() - kept), ending))
}

/// The number of plain characters in a format of `printf`, and its conversions, if each takes the next argument.
pub(super) fn plain_conversions<'a>(cx: &Context<'a>, text: &'a [u8]) -> Option<(usize, Vec<&'a [u8]>)> {
    let mut reader =
        Reader { types: &cx.unit.types, style: FormatStyle::Printf, rest: text, requests: Vec::new() };
    let is_plain =
        reader.read().is_ok() && reader.requests.iter().all(|it| it.position.is_none() && it.text != b"*");
    let in_conversions: usize = reader.requests.iter().map(|it| it.text.len()).sum();
    // The percent signs that are left come in pairs, or start a `%m`.
    let others = text.iter().filter(|&&byte| byte == b'%').count().checked_sub(reader.requests.len())?;
    let literal = text.len().checked_sub(in_conversions + 2 * others).filter(|_| is_plain)?;
    Some((literal, reader.requests.iter().map(|it| it.text).collect()))
}

fn match_requests(
    cx: &Context,
    requests: &[Request],
    values: &[ExprId],
    format: Span,
) -> Vec<(Warning, Span, String)> {
    if requests.iter().any(|request| request.position.is_some() != requests[0].position.is_some()) {
        return vec![(
            Warning::Format,
            format,
            "only some conversions of this format number their argument".into(),
        )];
    }
    let (mut complaints, mut used) = (Vec::new(), 0);
    for (index, request) in requests.iter().enumerate() {
        let position = request.position.unwrap_or(index);
        let expectation = || {
            let base = cx.quote(request.ty);
            let stars = "*".repeat(request.indirections.into());
            let ty = format!("{} {stars}", base.trim_matches('\''));
            format!("'{}' expects an argument of type '{}'", request.text.escape_ascii(), ty.trim_end())
        };
        let Some(&value) = values.get(position) else {
            complaints.push((Warning::Format, format, format!("{}, but there is none", expectation())));
            return complaints;
        };
        used = used.max(position + 1);
        if !satisfies(&cx.types, cx.ty(value), request) {
            let message = format!("{}, but this has type {}", expectation(), cx.quote_type_of(value));
            complaints.push((Warning::Format, cx.span(value), message));
        } else if cx.wants(Warning::FormatSignedness) && has_other_sign(cx, value, request) {
            let message = format!("{}, but this has type {}", expectation(), cx.quote_type_of(value));
            complaints.push((Warning::FormatSignedness, cx.span(value), message));
        } else if (request.text.ends_with(b"s") || request.is_written)
            && cx.unit.integer_value(value) == Some(0)
            && cx.is_live
        {
            complaints.push((
                Warning::Format,
                cx.span(value),
                format!("{}, but this is null", expectation()),
            ));
        }
    }
    let is_skipped = |&index: &usize| {
        requests[0].position.is_some() && requests.iter().all(|it| it.position != Some(index))
    };
    if let Some(skipped) = (0..used).find(is_skipped) {
        complaints.push((
            Warning::Format,
            cx.span(values[skipped]),
            "the format skips this argument, so it cannot find the later ones".into(),
        ));
    }
    if let Some(&extra) = values.get(used) {
        complaints.push((
            Warning::FormatExtraArgs,
            cx.span(extra),
            "the format does not use this argument".to_string(),
        ));
    }
    complaints
}
