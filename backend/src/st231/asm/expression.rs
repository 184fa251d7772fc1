//! Expressions, with the GNU assembler's operators and precedence.
//!
//! An expression is kept in postfix form, since its symbols may be defined only later. Its value is a number,
//! plus and minus at most one address each. Two addresses in one section cancel.

use super::cursor::Cursor;
use super::symbols::{Symbol, Symbols};
use super::{Assembler, Result};

const MOST_NESTING: u32 = 200;

/// From the loosest to the tightest. Unlike in C, shifts bind as products do, and bitwise operators above sums.
const PRECEDENCE: [&[&str]; 6] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<>", "<=", ">=", "<", ">"],
    &["+", "-"],
    &["|", "&", "^", "!"],
    &["*", "/", "%", "<<", ">>"],
];

#[derive(Clone, Copy)]
enum Term {
    Number(i64),
    Symbol(Symbol),
    Operator(&'static str),
}

#[derive(Clone)]
pub(super) struct Expression(Vec<Term>);

impl From<i64> for Expression {
    fn from(number: i64) -> Expression {
        Expression(vec![Term::Number(number)])
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Value {
    pub(super) plus: Option<Symbol>,
    pub(super) minus: Option<Symbol>,
    pub(super) number: i64,
}

impl Value {
    pub(super) fn constant(self) -> Option<i64> {
        (self.plus.is_none() && self.minus.is_none()).then_some(self.number)
    }

    fn negated(self) -> Value {
        Value { plus: self.minus, minus: self.plus, number: self.number.wrapping_neg() }
    }

    fn sum(self, other: Value, symbols: &Symbols) -> Result<Value> {
        let (mut plus, mut minus) = ([self.plus, other.plus], [self.minus, other.minus]);
        let mut number = self.number.wrapping_add(other.number);
        for (left, right) in [(0, 1), (1, 0)] {
            if let Some(distance) = plus[left].zip(minus[right]).and_then(|(a, b)| symbols.distance(a, b)) {
                (plus[left], minus[right], number) = (None, None, number.wrapping_add(distance));
            }
        }
        match (plus, minus) {
            ([Some(_), Some(_)], _) | (_, [Some(_), Some(_)]) => Err("two addresses cannot be added".into()),
            _ => Ok(Value { plus: plus[0].or(plus[1]), minus: minus[0].or(minus[1]), number }),
        }
    }
}

impl Expression {
    pub(super) fn offset_from(symbol: Symbol, offset: i64) -> Expression {
        Expression(vec![Term::Symbol(symbol), Term::Number(offset), Term::Operator("+")])
    }

    pub(super) fn minus(mut self, symbol: Symbol) -> Expression {
        self.0.extend([Term::Symbol(symbol), Term::Operator("-")]);
        self
    }

    /// `depth` counts the definitions of symbols that are being evaluated.
    pub(super) fn evaluate(&self, symbols: &Symbols, depth: u32) -> Result<Value> {
        let mut stack = Vec::new();
        for term in &self.0 {
            let value = match *term {
                Term::Number(number) => Value { number, ..Value::default() },
                Term::Symbol(symbol) => symbols.value(symbol, depth)?,
                Term::Operator(operator) => {
                    let (right, left) = stack.pop().zip(stack.pop()).expect("the parser gave two operands");
                    apply(operator, left, right, symbols)?
                }
            };
            stack.push(value);
        }
        Ok(stack[0])
    }

    /// Its value, if that is a number and known by now.
    pub(super) fn known(&self, symbols: &Symbols) -> Option<i64> {
        self.evaluate(symbols, 0).ok()?.constant()
    }
}

fn apply(operator: &str, left: Value, right: Value, symbols: &Symbols) -> Result<Value> {
    let operands = match operator {
        "+" => return left.sum(right, symbols),
        "-" => return left.sum(right.negated(), symbols),
        _ if PRECEDENCE[2].contains(&operator) && left.constant().is_none() => {
            left.sum(right.negated(), symbols)?.constant().zip(Some(0))
        }
        _ => left.constant().zip(right.constant()),
    };
    let (a, b) = operands.ok_or_else(|| format!("'{operator}' cannot be applied to an address"))?;
    let count = u32::try_from(b).unwrap_or(u32::MAX);
    let number = match operator {
        "/" | "%" if b == 0 => return Err("division by zero".into()),
        "*" => a.wrapping_mul(b),
        "/" => a.wrapping_div(b),
        "%" => a.wrapping_rem(b),
        "<<" => a.unbounded_shl(count),
        ">>" => (a as u64).unbounded_shr(count) as i64,
        "|" => a | b,
        "&" => a & b,
        "^" => a ^ b,
        "!" => a | !b,
        "&&" => (a != 0 && b != 0).into(),
        "||" => (a != 0 || b != 0).into(),
        // A comparison that holds gives -1.
        "==" => -i64::from(a == b),
        "!=" | "<>" => -i64::from(a != b),
        "<" => -i64::from(a < b),
        "<=" => -i64::from(a <= b),
        ">" => -i64::from(a > b),
        _ => -i64::from(a >= b),
    };
    Ok(Value { number, ..Value::default() })
}

/// The longest operator that comes next, and its level.
fn next_operator(cursor: &Cursor) -> Option<(usize, &'static str)> {
    let all = PRECEDENCE.iter().enumerate().flat_map(|(level, row)| row.iter().map(move |&it| (level, it)));
    all.filter(|(_, operator)| cursor.clone().eat(operator)).max_by_key(|(_, operator)| operator.len())
}

fn number(word: &str) -> Option<i64> {
    // The suffixes are C's, which headers shared with C code bring.
    let word = word.to_ascii_lowercase();
    let word = word.trim_end_matches(['u', 'l']);
    let (digits, radix) = match word.as_bytes() {
        [b'0', b'x', ..] => (&word[2..], 16),
        [b'0', b'b', ..] => (&word[2..], 2),
        [b'0', ..] => (word, 8),
        _ => (word, 10),
    };
    u64::from_str_radix(digits, radix).ok().map(|bits| bits as i64)
}

impl Assembler<'_> {
    pub(super) fn expression(&mut self, cursor: &mut Cursor) -> Result<Expression> {
        let mut terms = Vec::new();
        self.binary(cursor, &mut terms, 0, 0)?;
        Ok(Expression(terms))
    }

    /// An expression whose value has to be known here.
    pub(super) fn constant(&mut self, cursor: &mut Cursor) -> Result<i64> {
        let value = self.expression(cursor)?.evaluate(&self.symbols, 0)?;
        value.constant().ok_or_else(|| "expected a constant, not an address".into())
    }

    /// binary: unary (operator binary)*, with no operator looser than `least`
    fn binary(&mut self, cursor: &mut Cursor, terms: &mut Vec<Term>, least: usize, depth: u32) -> Result {
        self.unary(cursor, terms, depth + 1)?;
        while let Some((level, operator)) =
            cursor.peek().and_then(|_| next_operator(cursor)).filter(|it| it.0 >= least)
        {
            cursor.eat(operator);
            self.binary(cursor, terms, level + 1, depth + 1)?;
            terms.push(Term::Operator(operator));
        }
        Ok(())
    }

    /// unary: ('+' | '-' | '~' | '!') unary | '(' binary ')' | primary
    fn unary(&mut self, cursor: &mut Cursor, terms: &mut Vec<Term>, depth: u32) -> Result {
        if depth > MOST_NESTING {
            return Err(format!("the expression is nested more than {MOST_NESTING} deep"));
        }
        if cursor.eat("(") {
            self.binary(cursor, terms, 0, depth)?;
            return cursor.expect(")");
        }
        // Each is a binary operator with a constant on its left.
        let prefixes = [("+", 0, "+"), ("-", 0, "-"), ("~", -1, "^"), ("!", 0, "==")];
        let Some((prefix, left, operator)) = prefixes.into_iter().find(|prefix| cursor.eat(prefix.0)) else {
            terms.push(self.primary(cursor)?);
            return Ok(());
        };
        terms.push(Term::Number(left));
        self.unary(cursor, terms, depth + 1)?;
        terms.push(Term::Operator(operator));
        if prefix == "!" {
            terms.extend([Term::Number(1), Term::Operator("&")]);
        }
        Ok(())
    }

    /// primary: number | character | digits ('b' | 'f') | '.' | name
    fn primary(&mut self, cursor: &mut Cursor) -> Result<Term> {
        if cursor.eat("'") {
            return Ok(Term::Number(cursor.character()?.into()));
        }
        if cursor.peek().is_some_and(|first| first.is_ascii_digit()) {
            let word = cursor.word().unwrap_or_default();
            return match word.strip_suffix(['b', 'f']).and_then(|digits| digits.parse().ok()) {
                Some(label) => self.symbols.numbered(label, word.ends_with('f')).map(Term::Symbol),
                None => {
                    number(&word).map(Term::Number).ok_or_else(|| format!("'{word}' is not a 64-bit number"))
                }
            };
        }
        let name = cursor.clone().name().ok().filter(|_| cursor.peek() != Some(b'$'));
        let name = name.ok_or_else(|| cursor.expected("an expression"))?;
        cursor.name()?;
        Ok(Term::Symbol(match &*name {
            "." => self.symbols.anonymous(self.sections.here()),
            _ => self.symbols.named(&name),
        }))
    }
}
