//! The constant expressions of `#if` and `#embed`.
//!
//! They have no types but `intmax_t` and `uintmax_t`, which are 64 bits wide on every target, and
//! no names, so they are evaluated straight from the tokens by precedence climbing.

use super::Preprocessor;
use crate::diagnostics::Warning;
use crate::lex::{Token, TokenKind};
use crate::options::Standard;

const MAX_DEPTH: u32 = 10_000;

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    is_unsigned: bool,
}

impl Value {
    fn signed(bits: impl Into<i64>) -> Value {
        Value { bits: bits.into(), is_unsigned: false }
    }

    /// The number that the bits stand for in the given type.
    fn widen(self, is_unsigned: bool) -> i128 {
        if is_unsigned { i128::from(self.bits as u64) } else { i128::from(self.bits) }
    }
}

type Outcome = Result<Value, (Token, String)>;

struct Evaluator<'e, 'a> {
    preprocessor: &'e mut Preprocessor<'a>,
    /// Ends with a token that no expression takes, and is never emptied.
    tokens: &'e [Token],
    depth: u32,
    /// False in an operand that `&&`, `||` or `?:` passes over.
    is_evaluated: bool,
}

impl Preprocessor<'_> {
    /// The value of `tokens`, all but the last, which closes them. Nothing after an error.
    pub(super) fn evaluate(&mut self, tokens: &[Token]) -> Option<i128> {
        let mut evaluator = Evaluator { preprocessor: self, tokens, depth: 0, is_evaluated: true };
        let outcome = evaluator.expression(COMMA).and_then(|value| match evaluator.tokens {
            [_] => Ok(value),
            _ => Err(evaluator.expected("an operator")),
        });
        match outcome {
            Ok(value) => Some(value.widen(value.is_unsigned)),
            Err((token, message)) => {
                self.diagnostics.error(token, message);
                None
            }
        }
    }
}

const COMMA: u8 = 1;
const CONDITIONAL: u8 = 2;
const UNARY: u8 = 13;

fn precedence(kind: TokenKind) -> u8 {
    use TokenKind::*;
    match kind {
        Comma => COMMA,
        Question => CONDITIONAL,
        PipePipe => 3,
        AmpAmp => 4,
        Pipe => 5,
        Caret => 6,
        Amp => 7,
        EqEq | BangEq => 8,
        Less | Greater | LessEq | GreaterEq => 9,
        Shl | Shr => 10,
        Plus | Minus => 11,
        Star | Slash | Percent => 12,
        _ => 0,
    }
}

impl Evaluator<'_, '_> {
    fn advance(&mut self) -> Token {
        let token = self.tokens[0];
        self.tokens = &self.tokens[1..];
        token
    }

    fn expected(&self, what: &str) -> (Token, String) {
        let found = match self.tokens {
            [next, _, ..] => format!("before '{}'", self.preprocessor.text(*next)),
            _ => "at the end".to_owned(),
        };
        (self.tokens[0], format!("expected {what} {found} in preprocessor expression"))
    }

    fn expect(&mut self, kind: TokenKind) -> Result<Token, (Token, String)> {
        if self.tokens[0].kind != kind || self.tokens.len() == 1 {
            return Err(self.expected(&format!("'{}'", kind.describe())));
        }
        Ok(self.advance())
    }

    /// An expression whose operators all bind at least as tightly as `lowest`.
    fn expression(&mut self, lowest: u8) -> Outcome {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err((
                self.tokens[0],
                format!("preprocessor expression is nested more than {MAX_DEPTH} deep"),
            ));
        }
        let mut left = self.operand()?;
        while precedence(self.tokens[0].kind) >= lowest {
            let operator = self.advance();
            let tighter = precedence(operator.kind) + 1;
            let holds = left.bits != 0;
            left = match operator.kind {
                TokenKind::Question => {
                    let then = self.guarded(holds, COMMA)?;
                    self.expect(TokenKind::Colon)?;
                    let otherwise = self.guarded(!holds, CONDITIONAL)?;
                    let bits = if holds { then.bits } else { otherwise.bits };
                    Value { bits, is_unsigned: then.is_unsigned || otherwise.is_unsigned }
                }
                TokenKind::AmpAmp => Value::signed(self.guarded(holds, tighter)?.bits != 0 && holds),
                TokenKind::PipePipe => Value::signed(self.guarded(!holds, tighter)?.bits != 0 || holds),
                TokenKind::Comma => {
                    if self.is_evaluated {
                        self.preprocessor.pedantic(operator, "ISO C forbids the comma operator in '#if'");
                    }
                    self.expression(tighter)?
                }
                _ => {
                    let right = self.expression(tighter)?;
                    self.arithmetic(operator, left, right)?
                }
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn guarded(&mut self, is_evaluated: bool, lowest: u8) -> Outcome {
        let outer = self.is_evaluated;
        self.is_evaluated &= is_evaluated;
        let value = self.expression(lowest);
        self.is_evaluated = outer;
        value
    }

    fn operand(&mut self) -> Outcome {
        use TokenKind::*;
        if !matches!(
            self.tokens[0].kind,
            Number | Character | Identifier | LParen | Plus | Minus | Tilde | Bang
        ) {
            return Err(self.expected("a value"));
        }
        let token = self.advance();
        let spelling = self.preprocessor.names.bytes(token.name);
        let invalid = |what: &str| (token, format!("invalid {what} in preprocessor expression"));
        match token.kind {
            Number => integer(self.preprocessor.text(token)).ok_or_else(|| invalid("integer constant")),
            Character => {
                let is_signed = self.preprocessor.options.char_is_signed;
                character(spelling, is_signed).ok_or_else(|| invalid("character constant"))
            }
            Identifier
                if self.preprocessor.options.standard >= Standard::C23
                    && matches!(spelling, b"true" | b"false") =>
            {
                Ok(Value::signed(spelling == b"true"))
            }
            Identifier => {
                if self.is_evaluated {
                    self.preprocessor.report_undefined(token);
                }
                Ok(Value::signed(0))
            }
            LParen => self.expression(COMMA).and_then(|value| self.expect(RParen).and(Ok(value))),
            _ => self.expression(UNARY).map(|value| match token.kind {
                Minus => Value { bits: value.bits.wrapping_neg(), ..value },
                Tilde => Value { bits: !value.bits, ..value },
                Bang => Value::signed(value.bits == 0),
                _ => value,
            }),
        }
    }

    /// Computes exactly, in 128 bits, and then wraps.
    fn arithmetic(&mut self, operator: Token, left: Value, right: Value) -> Outcome {
        use TokenKind::*;
        let is_shift = matches!(operator.kind, Shl | Shr);
        let is_unsigned = left.is_unsigned || right.is_unsigned && !is_shift;
        let a = left.widen(is_unsigned);
        let b = right.widen(if is_shift { right.is_unsigned } else { is_unsigned });
        let exact = match operator.kind {
            EqEq => return Ok(Value::signed(a == b)),
            BangEq => return Ok(Value::signed(a != b)),
            Less => return Ok(Value::signed(a < b)),
            Greater => return Ok(Value::signed(a > b)),
            LessEq => return Ok(Value::signed(a <= b)),
            GreaterEq => return Ok(Value::signed(a >= b)),
            Slash | Percent if b == 0 && self.is_evaluated => {
                return Err((operator, "division by zero in preprocessor expression".to_owned()));
            }
            Slash => a.checked_div(b).unwrap_or(0),
            Percent => a.checked_rem(b).unwrap_or(0),
            // As in gcc, a negative count shifts the other way.
            Shl | Shr if (operator.kind == Shl) == (b >= 0) => a << b.abs().min(64),
            Shl | Shr => a >> b.abs().min(64),
            Plus => a + b,
            Minus => a - b,
            Star => a.wrapping_mul(b),
            Amp => a & b,
            Pipe => a | b,
            _ => a ^ b,
        };
        if !is_unsigned && self.is_evaluated && i64::try_from(exact).is_err() {
            self.preprocessor.diagnostics.warn(
                Warning::Overflow,
                operator,
                "integer overflow in preprocessor expression",
            );
        }
        Ok(Value { bits: exact as i64, is_unsigned })
    }
}

fn integer(spelling: &str) -> Option<Value> {
    if let &[digit @ b'0'..=b'9'] = spelling.as_bytes() {
        return Some(Value::signed(digit - b'0'));
    }
    if spelling.contains("lL") || spelling.contains("Ll") {
        return None;
    }
    let spelling = spelling.to_ascii_lowercase().replace('\'', "");
    let (radix, rest) = match spelling.as_bytes() {
        [b'0', b'x', ..] => (16, &spelling[2..]),
        [b'0', b'b', ..] => (2, &spelling[2..]),
        [b'0', ..] => (8, &spelling[..]),
        _ => (10, &spelling[..]),
    };
    let (digits, suffix) =
        rest.split_at(rest.find(|digit: char| !digit.is_digit(radix)).unwrap_or(rest.len()));
    let size = suffix.strip_prefix('u').or(suffix.strip_suffix('u')).unwrap_or(suffix);
    let bits = u64::from_str_radix(digits, radix).ok()? as i64;
    matches!(size, "" | "l" | "ll" | "wb").then_some(Value { bits, is_unsigned: size != suffix || bits < 0 })
}

fn character(spelling: &[u8], char_is_signed: bool) -> Option<Value> {
    let (prefix, quoted) = spelling.split_at(spelling.iter().position(|&byte| byte == b'\'')?);
    let inside = &quoted[1..quoted.len() - 1];
    let characters: Vec<char> = match prefix {
        b"" => inside.iter().map(|&byte| char::from(byte)).collect(),
        _ => String::from_utf8_lossy(inside).chars().collect(),
    };
    let mut rest = &characters[..];
    let mut units = Vec::new();
    while !rest.is_empty() {
        units.push(code_unit(&mut rest)?);
    }
    let last = *units.last()?;
    Some(match prefix {
        b"" if units.len() > 1 => {
            Value::signed(units.iter().fold(0, |value, &unit| value << 8 | i32::from(unit as u8)))
        }
        b"" if char_is_signed => Value::signed(last as i8),
        b"L" => Value::signed(last as i32),
        _ => Value { bits: last.into(), is_unsigned: true },
    })
}

/// Takes one character or escape sequence off `rest`.
fn code_unit(rest: &mut &[char]) -> Option<u32> {
    let first = *rest.split_off_first()?;
    if first != '\\' {
        return Some(first.into());
    }
    let (radix, most_digits) = match rest.first()? {
        '0'..='7' => (8, 3),
        _ => match *rest.split_off_first()? {
            'x' => (16, usize::MAX),
            'u' => (16, 4),
            'U' => (16, 8),
            'e' | 'E' => return Some(27),
            letter => return Some("abtnvfr".find(letter).map_or(letter.into(), |index| 7 + index as u32)),
        },
    };
    let digits: Vec<u32> = rest.iter().take(most_digits).map_while(|digit| digit.to_digit(radix)).collect();
    *rest = &rest[digits.len()..];
    digits.into_iter().reduce(|value, digit| value.wrapping_mul(radix) | digit)
}
