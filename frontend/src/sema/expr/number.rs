//! Integer and floating constants (C17 6.4.4), from the spelling of a preprocessing number.

use num_bigint::BigUint;

use crate::consteval::{Real, integer::Exact};
use crate::sema::*;

/// A spelling, split where its suffix starts.
struct Number<'a> {
    radix: u32,
    /// With the `0x` of a floating constant, and without the prefix of an integer.
    digits: &'a str,
    is_float: bool,
    suffix: &'a str,
}

fn split(text: &str) -> Number<'_> {
    let bytes = text.as_bytes();
    let (radix, start) = match bytes {
        [b'0', b'x' | b'X', ..] => (16, 2),
        [b'0', b'b' | b'B', ..] => (2, 2),
        _ => (10, 0),
    };
    let is_digit = |byte: u8| if radix == 16 { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
    let skip = |from: usize, accept: &dyn Fn(u8) -> bool| {
        from + bytes[from..].iter().take_while(|&&byte| accept(byte)).count()
    };
    let integer_end = skip(start, &is_digit);
    let mut end = integer_end;
    if bytes.get(end) == Some(&b'.') {
        end = skip(end + 1, &is_digit);
    }
    if bytes.get(end).map(u8::to_ascii_lowercase) == Some(if radix == 16 { b'p' } else { b'e' }) {
        let sign = usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        end = skip(end + 1 + sign, &|byte| byte.is_ascii_digit());
    }
    let is_float = end > integer_end;
    let radix = if radix == 10 && !is_float && bytes[0] == b'0' { 8 } else { radix };
    Number { radix, digits: &text[if is_float { 0 } else { start }..end], is_float, suffix: &text[end..] }
}

fn has_stray_separator(spelling: &[u8]) -> bool {
    let is_digit =
        if matches!(spelling, [b'0', b'x' | b'X', ..]) { u8::is_ascii_hexdigit } else { u8::is_ascii_digit };
    spelling.windows(3).any(|around| around[1] == b'\'' && !(is_digit(&around[0]) && is_digit(&around[2])))
}

impl Typer<'_> {
    /// The value of a spelling that is just a decimal or hexadecimal `int`, as most are.
    #[inline]
    pub(in crate::sema) fn plain_int(&self, spelling: Name) -> Option<i32> {
        match self.names.bytes(spelling) {
            [b'0'] => Some(0),
            digits @ [b'1'..=b'9', ..] if digits.len() <= 9 => digits.iter().try_fold(0, |value, digit| {
                digit.is_ascii_digit().then(|| value * 10 + i32::from(digit - b'0'))
            }),
            [b'0', b'x', digits @ ..] if (1..=7).contains(&digits.len()) => digits
                .iter()
                .try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)? as i32)),
            _ => None,
        }
    }

    pub(crate) fn number(&mut self, spelling: Name, span: Span) -> ExprId {
        if let Some(value) = self.plain_int(spelling) {
            return self.leaf(ExprKind::Integer(Bits(value as u128)), Type::INT, span);
        }
        if has_stray_separator(self.names.bytes(spelling)) {
            return self.invalid(span, "a digit separator must stand between two digits");
        }
        let text = self.text(spelling).replace('\'', "");
        let mut number = split(&text);
        let real_suffix = number
            .suffix
            .strip_suffix(['i', 'j', 'I', 'J'])
            .or(number.suffix.strip_prefix(['i', 'j', 'I', 'J']));
        number.suffix = real_suffix.unwrap_or(number.suffix);
        let result = if number.is_float {
            self.floating_constant(&number, span)
        } else {
            self.integer_literal(&number, span)
        };
        match result {
            Err(problem) => self.invalid(span, problem),
            Ok(value) if real_suffix.is_some() => {
                self.pedantic(span, "imaginary constants are a GNU extension");
                let zero = self.zero(self.ty(value), span);
                self.make_complex((zero, value), span)
            }
            Ok(value) => value,
        }
    }

    fn integer_literal(&mut self, number: &Number, span: Span) -> Result<ExprId, String> {
        if self.wants(Warning::Traditional) && number.suffix.contains(['u', 'U']) {
            self.traditional(span, "the suffix 'u'");
        }
        use IntKind::*;
        if let Some(digit) = number.digits.chars().find(|digit| !digit.is_digit(number.radix)) {
            return Err(format!(
                "invalid digit '{digit}' in {} constant",
                if number.radix == 8 { "octal" } else { "binary" }
            ));
        }
        if number.digits.is_empty() {
            return Err("integer constant has no digits".to_string());
        }
        if number.radix == 2 {
            self.since(Standard::C23, span, "binary constants");
        }
        let too_large = || "integer constant is too large for any integer type".to_string();
        let without_u = number.suffix.strip_prefix(['u', 'U']).or(number.suffix.strip_suffix(['u', 'U']));
        let is_unsigned = without_u.is_some();
        if matches!(without_u.unwrap_or(number.suffix), "wb" | "WB") {
            return self.bit_int_literal(number, !is_unsigned, span).ok_or_else(too_large);
        }
        let magnitude = u128::from_str_radix(number.digits, number.radix).map_err(|_| too_large())?;
        let smallest = match without_u.unwrap_or(number.suffix) {
            "" => Int,
            "l" | "L" => Long,
            "ll" | "LL" => {
                self.note_long_long(span);
                LongLong
            }
            _ => return Err(format!("invalid suffix '{}' on integer constant", number.suffix)),
        };
        let is_allowed = |kind: IntKind| match kind == kind.unsigned() {
            true => {
                is_unsigned || number.radix != 10 || (kind == ULong && self.options.standard == Standard::C89)
            }
            false => !is_unsigned,
        };
        let fits = |kind| {
            self.types()
                .integer_format(Type::integer(kind))
                .is_some_and(|format| Exact { negative: false, magnitude }.fits(format))
        };
        let candidates = [Int, UInt, Long, ULong, LongLong, ULongLong];
        let kind =
            match candidates.into_iter().find(|&kind| kind >= smallest && is_allowed(kind) && fits(kind)) {
                Some(kind) => kind,
                None if fits(ULongLong) => {
                    self.warn(
                        Warning::ImplicitlyUnsignedLiteral,
                        span,
                        "integer constant is so large that it is unsigned",
                    );
                    ULongLong
                }
                None => return Err(too_large()),
            };
        Ok(self.integer(magnitude as i128, Type::integer(kind), span))
    }

    /// One of more than 128 bits is the value of a hidden constant.
    fn bit_int_literal(&mut self, number: &Number, signed: bool, span: Span) -> Option<ExprId> {
        self.since(Standard::C23, span, "'_BitInt' constants");
        let digits = Some(number.digits.trim_start_matches('0')).filter(|it| it.len() <= u16::MAX.into())?;
        let value = BigUint::parse_bytes(digits.as_bytes(), number.radix).unwrap_or_default();
        let ty =
            self.unit.types.bit_int(u16::try_from(value.bits().max(1) + u64::from(signed)).ok()?, signed);
        if !self.types().is_long_bit_int(ty) {
            return Some(self.integer(u128::try_from(value).ok()? as i128, ty, span));
        }
        let mut data = StaticData { size: self.types().size_of(ty), ..StaticData::default() };
        data.write_bytes(0, &value.to_bytes_le());
        let constant = self
            .types()
            .layout
            .has_wide_scalars
            .then(|| self.add_symbol(None, span, ty.with(Qualifiers::CONST), Storage::Static))?;
        self.define_data(constant, data);
        self.unit.symbols[constant].flags |= SymbolFlags::CONSTEXPR;
        let place = self.symbol_place(constant, span);
        Some(self.value(place))
    }

    fn floating_constant(&mut self, number: &Number, span: Span) -> Result<ExprId, String> {
        let has_wide_floats = self.types().layout.has_wide_scalars;
        let kind = match number.suffix.to_ascii_lowercase().as_str() {
            "" if self.settings.float.single_precision_constant => FloatKind::Float,
            "" | "d" => FloatKind::Double,
            "f" => FloatKind::Float,
            "l" => FloatKind::LongDouble,
            "f16" if has_wide_floats => FloatKind::Float16,
            "f32" => FloatKind::Float32,
            "f64" => FloatKind::Float64,
            "f32x" => FloatKind::Float32x,
            "w" if has_wide_floats => FloatKind::LongDouble,
            "f64x" if has_wide_floats => FloatKind::Float64x,
            "q" | "f128" if has_wide_floats => FloatKind::Float128,
            _ => return Err(format!("invalid suffix '{}' on floating constant", number.suffix)),
        };
        let (mantissa, exponent) =
            match number.digits.split_once(if number.radix == 16 { ['p', 'P'] } else { ['e', 'E'] }) {
                Some(parts) => parts,
                None if number.radix == 16 => {
                    return Err("a hexadecimal floating constant needs an exponent".to_string());
                }
                None => (number.digits, "0"),
            };
        if !exponent.ends_with(|c: char| c.is_ascii_digit()) {
            return Err("exponent has no digits".to_string());
        }
        if number.radix == 16 {
            self.since(Standard::C99, span, "hexadecimal floating constants");
        }
        if !matches!(number.suffix, "" | "f" | "F" | "l" | "L") {
            self.pedantic(span, "ISO C has no such suffix for floating constants");
        }
        if !number.suffix.is_empty() {
            self.traditional(span, "a suffix on a floating constant");
        } else if self.wants(Warning::UnsuffixedFloatConstants) {
            self.warn(Warning::UnsuffixedFloatConstants, span, "this floating constant has no suffix");
        }
        let ty = Type::floating(kind);
        let value = self
            .types()
            .float_format(ty)
            .and_then(|format| Real::parse(number.digits, format, self.unit.rounding()));
        let value = value.filter(|_| number.radix != 2).ok_or("invalid floating constant")?;
        if value == Real::infinity(value.format) {
            self.warn(
                Warning::Overflow,
                span,
                format!("floating constant exceeds the range of {}", self.quote(ty)),
            );
        } else if value.bits == 0 && mantissa.contains(|c: char| c != '0' && c.is_ascii_hexdigit()) {
            self.warn(Warning::Overflow, span, "floating constant is truncated to zero");
        }
        Ok(self.real(value, ty, span))
    }

    pub(crate) fn embedded_byte(&mut self, byte: u8, span: Span) -> ExprId {
        self.integer(byte.into(), Type::INT, span)
    }

    pub(crate) fn boolean(&mut self, value: bool, span: Span) -> ExprId {
        self.integer(value.into(), Type::BOOL, span)
    }

    pub(crate) fn null_pointer(&mut self, span: Span) -> ExprId {
        self.integer(0, Type::NULLPTR, span)
    }

    pub(in crate::sema) fn note_long_long(&mut self, span: Span) {
        if self.options.standard == Standard::C89 && self.quiet.extension == 0 {
            self.warn(Warning::LongLong, span, "ISO C does not allow 'long long' before C99");
        } else if self.wants(Warning::C90Compat) {
            self.since(Standard::C99, span, "'long long'");
        }
    }
}
