//! The expressions of a script, which have C's operators.

use super::scanner::Scanner;
use crate::link_st231::Result;

/// It bounds the depth of the tree too.
const MOST_OPERANDS: u32 = 250;

/// From the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// A built-in function whose argument is a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::link_st231) enum Function {
    Address,
    LoadAddress,
    Size,
    Alignment,
    Origin,
    Length,
    Defined,
}

const FUNCTIONS: [(&str, Function); 7] = [
    ("ADDR", Function::Address),
    ("LOADADDR", Function::LoadAddress),
    ("SIZEOF", Function::Size),
    ("ALIGNOF", Function::Alignment),
    ("ORIGIN", Function::Origin),
    ("LENGTH", Function::Length),
    ("DEFINED", Function::Defined),
];

#[derive(Clone)]
pub(in crate::link_st231) enum Expression {
    Number(u64),
    /// `.` is the location counter.
    Symbol(String),
    /// An operator, or one of `ALIGN`, `MAX` and `MIN`. A unary operator has a constant on its left.
    Binary(&'static str, Box<[Expression; 2]>),
    Conditional(Box<[Expression; 3]>),
    Call(Function, String),
    Absolute(Box<Expression>),
    /// `SEGMENT_START("text-segment", ...)`: the value of `-Ttext-segment`, or else this.
    ImageBase(Box<Expression>),
    Assert(Box<Expression>, String),
}

impl Expression {
    pub(super) fn binary(operator: &'static str, left: Expression, right: Expression) -> Expression {
        Expression::Binary(operator, Box::new([left, right]))
    }

    fn operands(&self) -> &[Expression] {
        match self {
            Expression::Number(_) | Expression::Symbol(_) | Expression::Call(..) => &[],
            Expression::Binary(_, operands) => &operands[..],
            Expression::Conditional(operands) => &operands[..],
            Expression::Absolute(only) | Expression::ImageBase(only) | Expression::Assert(only, _) => {
                std::slice::from_ref(only)
            }
        }
    }

    /// The names whose values it may need.
    pub(in crate::link_st231) fn symbols(&self) -> Vec<&str> {
        match self {
            Expression::Symbol(name) => vec![name],
            _ => self.operands().iter().flat_map(Expression::symbols).collect(),
        }
    }

    pub(in crate::link_st231) fn has_image_base(&self) -> bool {
        matches!(self, Expression::ImageBase(_)) || self.operands().iter().any(Expression::has_image_base)
    }
}

/// A number as in C, times 1024 if `K` follows and its square if `M` does.
pub(in crate::link_st231) fn number(word: &str) -> Option<u64> {
    let word = word.to_ascii_lowercase();
    let scaled = [("k", 10), ("m", 20), ("", 0)].into_iter();
    let (word, shift) =
        scaled.filter_map(|(suffix, shift)| Some((word.strip_suffix(suffix)?, shift))).next()?;
    let (digits, radix) = match word.strip_prefix("0x").or(word.strip_suffix('h')) {
        Some(digits) => (digits, 16),
        None => (word, if word.starts_with('0') { 8 } else { 10 }),
    };
    u64::from_str_radix(digits, radix).ok()?.checked_mul(1 << shift)
}

pub(super) fn parse(scanner: &mut Scanner) -> Result<Expression> {
    Parser { scanner, operands: 0 }.conditional()
}

struct Parser<'a, 'text> {
    scanner: &'a mut Scanner<'text>,
    operands: u32,
}

impl Parser<'_, '_> {
    /// conditional: binary ('?' conditional ':' conditional)?
    fn conditional(&mut self) -> Result<Expression> {
        let condition = self.binary(0)?;
        if !self.scanner.eat("?") {
            return Ok(condition);
        }
        Ok(Expression::Conditional(Box::new([condition, self.followed_by(":")?, self.conditional()?])))
    }

    fn followed_by(&mut self, token: &str) -> Result<Expression> {
        let expression = self.conditional()?;
        self.scanner.expect(token).map(|()| expression)
    }

    /// binary: unary (operator binary)*, with no operator looser than `least`
    fn binary(&mut self, least: usize) -> Result<Expression> {
        let mut left = self.unary()?;
        loop {
            let rest = self.scanner.peek();
            let all =
                PRECEDENCE.iter().enumerate().flat_map(|(level, row)| row.iter().map(move |&it| (level, it)));
            let next = all
                .filter(|it| rest.starts_with(it.1) && !rest.starts_with(super::DISCARD))
                .max_by_key(|it| it.1.len());
            let Some((level, operator)) = next.filter(|it| it.0 >= least) else { return Ok(left) };
            self.scanner.eat(operator);
            left = Expression::binary(operator, left, self.binary(level + 1)?);
        }
    }

    /// unary: ('+' | '-' | '~' | '!') unary | '(' conditional ')' | number | function '(' arguments ')' | name
    fn unary(&mut self) -> Result<Expression> {
        self.operands += 1;
        if self.operands > MOST_OPERANDS {
            return Err(self.scanner.error(format!("an expression has at most {MOST_OPERANDS} operands")));
        }
        let prefixes = [("+", 0, "+"), ("-", 0, "-"), ("~", u64::MAX, "^"), ("!", 0, "==")];
        if let Some((_, left, operator)) = prefixes.into_iter().find(|prefix| self.scanner.eat(prefix.0)) {
            return Ok(Expression::binary(operator, Expression::Number(left), self.unary()?));
        }
        if self.scanner.eat("(") {
            return self.followed_by(")");
        }
        let mut start = self.scanner.clone();
        let word = self.scanner.symbol("an expression")?;
        if start.peek().starts_with(|first: char| first.is_ascii_digit()) {
            return number(word)
                .map(Expression::Number)
                .ok_or_else(|| start.error(format!("'{word}' is not a number")));
        }
        if let Some(&(_, function)) = FUNCTIONS.iter().find(|row| row.0 == word) {
            return Ok(Expression::Call(
                function,
                self.scanner.in_parentheses(|it| it.pattern("a name"))?.into(),
            ));
        }
        let others = ["ALIGN", "MAX", "MIN", "ABSOLUTE", "ASSERT", "SEGMENT_START", "CONSTANT"];
        match others.into_iter().find(|&name| name == word) {
            Some(function) => self.scanner.expect("(").and_then(|()| self.arguments(function)),
            // The headers are never loaded.
            None if word == "SIZEOF_HEADERS" => Ok(Expression::Number(0)),
            None => Ok(Expression::Symbol(word.into())),
        }
    }

    fn arguments(&mut self, function: &'static str) -> Result<Expression> {
        let call = match function {
            "ABSOLUTE" => Expression::Absolute(self.conditional()?.into()),
            "ASSERT" => {
                Expression::Assert(self.followed_by(",")?.into(), self.scanner.symbol("a message")?.into())
            }
            "SEGMENT_START" => {
                let is_text = self.scanner.pattern("the name of a segment")? == "text-segment";
                self.scanner.expect(",")?;
                let default = self.conditional()?;
                if is_text { Expression::ImageBase(default.into()) } else { default }
            }
            "CONSTANT" if self.scanner.keyword("MAXPAGESIZE") || self.scanner.keyword("COMMONPAGESIZE") => {
                Expression::Number(crate::link_st231::segments::PAGE.into())
            }
            "CONSTANT" => return Err(self.scanner.expected("'MAXPAGESIZE' or 'COMMONPAGESIZE'")),
            _ => match self.conditional()? {
                only if function == "ALIGN" && self.scanner.peek().starts_with(')') => {
                    Expression::binary(function, Expression::Symbol(".".into()), only)
                }
                first => {
                    self.scanner.expect(",")?;
                    Expression::binary(function, first, self.conditional()?)
                }
            },
        };
        self.scanner.expect(")").map(|()| call)
    }
}
