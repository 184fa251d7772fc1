//! How much a `sprintf` writes, and whether that fits.

use super::*;

/// Numbers of characters, without the null.
#[derive(Clone, Copy, Default)]
pub(super) struct Output {
    pub(super) least: i128,
    /// With each array that nothing is known of taken as full. As in gcc, at level 2 each number is as long as it can be too.
    pub(super) likely: i128,
}

/// The longest string in an array of which nothing is known.
fn capacity(cx: &Context, value: ExprId) -> Option<usize> {
    let ExprKind::AddressOf(array) = cx.kind(cx.uncast(value)) else { return None };
    let is_unknown = match cx.kind(array) {
        ExprKind::Symbol(id) => !cx.has_flag(id, SymbolFlags::INITIALIZED),
        kind => matches!(kind, ExprKind::Member { .. }) && !cx.may_be_flexible(array),
    };
    let is_filled = cx.filled.iter().any(|&it| sameness::same_value(cx, it, array));
    let size = cx
        .types
        .constant_size(cx.ty(array))
        .filter(|_| is_unknown && !is_filled && !cx.ty(array).is_const())?;
    usize::try_from(size).ok()?.checked_sub(1)
}

/// `arguments` start with the format.
pub(super) fn of(cx: &Context, arguments: &[ExprId], warning: Warning) -> Option<Output> {
    let (&format, values) = arguments.split_first()?;
    let (literal, conversions) = format::plain_conversions(cx, cx.unit.c_string(format)?)?;
    let mut output = Output { least: literal as i128, likely: literal as i128 };
    for (conversion, &value) in conversions.into_iter().zip(values) {
        let text = String::from_utf8_lossy(conversion);
        let number_in =
            |text: &str| text.split(|it: char| !it.is_ascii_digit()).next()?.parse::<usize>().ok();
        let width = number_in(text.trim_start_matches(|it| "%-+ #0'I".contains(it))).unwrap_or(0);
        let precision = text.split_once('.').map(|(_, rest)| number_in(rest).unwrap_or(0));
        let format = cx.types.integer_format(cx.ty(value)).filter(|_| !text.contains('h'));
        let digits = |letter, number: i128| match letter {
            b'd' | b'i' | b'u' => number.to_string().len(),
            _ => format!("{:x}", number.unsigned_abs()).len(),
        };
        let (least, likely) = match (*conversion.last()?, format) {
            (b's', _) => {
                let known = cx.c_string(value).map(<[u8]>::len);
                let most = precision.unwrap_or(usize::MAX);
                (known.unwrap_or(0).min(most), known.or_else(|| capacity(cx, value)).unwrap_or(0).min(most))
            }
            (b'n', _) => (0, 0),
            (letter @ (b'd' | b'i' | b'u' | b'x' | b'X'), Some(format)) => {
                let known = cx.integer_value(value).filter(|&it| it >= 0 || matches!(letter, b'd' | b'i'));
                let least = known.map_or(1, |it| digits(letter, it)).max(precision.unwrap_or(0))
                    - usize::from(precision == Some(0));
                let is_plain = matches!(cx.kind(value), ExprKind::Load(_)) && format.bits <= 64;
                let longest = if format.signed {
                    -1 << (format.bits.min(64) - 1)
                } else {
                    (1 << format.bits.min(64)) - 1
                };
                (
                    least,
                    if is_plain && cx.strictness(warning) >= Some(2) {
                        digits(letter, longest).max(least)
                    } else {
                        least
                    },
                )
            }
            _ => (usize::from(precision != Some(0)), usize::from(precision != Some(0))),
        };
        output.least += least.max(width) as i128;
        output.likely += likely.max(width) as i128;
    }
    Some(output)
}

/// A call of `snprintf` whose result is ignored, so that nothing notices when it cuts its output short.
pub(super) fn check_truncation(cx: &mut Context, call: ExprId) {
    if cx.wants(Warning::FormatTruncation)
        && let ExprKind::Call { callee, arguments } = cx.kind(call)
        && cx
            .called_function(callee)
            .is_some_and(|function| buffers::library_name(cx, function) == "snprintf")
        && let [_, size, rest @ ..] = cx.unit.expr_list(arguments)
        && let Some((size @ 1.., Output { least, likely })) =
            cx.integer_value(*size).zip(of(cx, rest, Warning::FormatTruncation))
        && likely >= size
        && cx.is_live
    {
        let (verb, needed) = if least >= size { ("needs at least", least) } else { ("may need", likely) };
        let message = format!("'snprintf' has room for {size} bytes, and this output {verb} {}", needed + 1);
        cx.warn(Warning::FormatTruncation, cx.span(rest[0]), message);
    }
}
