//! `.macro`, `.rept`, `.irp` and `.irpc`: blocks of statements that are copied, with text for each `\name`.

use std::rc::Rc;

use super::cursor::{Cursor, is_in_name, text};
use super::source::{self, Site, Statement};
use super::{Assembler, Result};

const REPETITIONS: &[&str] = &[".rept", ".irp", ".irpc"];

#[derive(Clone)]
pub(super) struct Macro {
    parameters: Rc<[Parameter]>,
    body: Rc<[Statement]>,
}

struct Parameter {
    name: String,
    default: Vec<u8>,
    is_required: bool,
    /// It takes all the remaining arguments.
    is_variadic: bool,
}

/// Names, and the text that each stands for.
type Bindings<'a> = [(&'a str, &'a [u8])];

impl Assembler<'_> {
    pub(super) fn define_macro(&mut self, cursor: &mut Cursor) -> Result {
        let body = self.reader.block(&[".macro"], ".endm")?.into();
        let name = cursor.name()?.to_ascii_lowercase();
        let mut parameters = Vec::new();
        while cursor.eat(",") || cursor.peek().is_some() {
            let name = cursor.name()?;
            let (is_required, is_variadic) = (cursor.eat(":req"), cursor.eat(":vararg"));
            let default = if cursor.eat("=") { argument(cursor) } else { Vec::new() };
            parameters.push(Parameter { name, default, is_required, is_variadic });
        }
        match self.reader.macros.insert(name.clone(), Macro { parameters: parameters.into(), body }) {
            Some(_) => Err(format!("the macro '{name}' is already defined")),
            None => Ok(()),
        }
    }

    pub(super) fn forget_macro(&mut self, cursor: &mut Cursor) -> Result {
        let name = text(cursor.take_rest()).to_ascii_lowercase();
        self.reader.macros.remove(&name).map(drop).ok_or_else(|| format!("there is no macro '{name}'"))
    }

    pub(super) fn invoke_macro(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        let Macro { parameters, body } = self.reader.macros[name].clone();
        let mut values = vec![Vec::new(); parameters.len()];
        let mut next = 0;
        while cursor.peek().is_some() {
            let mut ahead = cursor.clone();
            let keyword = ahead.word().filter(|_| !ahead.eat("==") && ahead.eat("="));
            if let Some(named) = parameters.iter().position(|it| Some(&it.name) == keyword.as_ref()) {
                (*cursor, next) = (ahead, named);
            }
            let parameter = parameters.get(next).ok_or_else(|| format!("too many arguments for '{name}'"))?;
            values[next] = if parameter.is_variadic { cursor.take_rest().to_vec() } else { argument(cursor) };
            cursor.eat(",");
            next += 1;
        }
        let serial = self.reader.expansions.to_string();
        self.reader.expansions += 1;
        let mut bindings = vec![("@", serial.as_bytes())];
        for (parameter, value) in parameters.iter().zip(&values) {
            if value.is_empty() && parameter.is_required {
                return Err(format!("'{name}' needs a value for '{}'", parameter.name));
            }
            bindings.push((&parameter.name, if value.is_empty() { &parameter.default } else { value }));
        }
        let mut statements = self.instantiate(&body, &bindings)?;
        let invoked = self.site.invoked.or(Some(self.site.written));
        statements.iter_mut().for_each(|statement| statement.site = Site { invoked, ..statement.site });
        self.reader.insert(statements, true)
    }

    /// `.rept COUNT`, `.irp NAME, VALUES` or `.irpc NAME, CHARACTERS`.
    pub(super) fn repeat(&mut self, directive: &str, cursor: &mut Cursor) -> Result {
        let body = self.reader.block(REPETITIONS, ".endr")?;
        let mut statements = Vec::new();
        if directive == ".rept" {
            let count = usize::try_from(self.constant(cursor)?).map_err(|_| "the count is negative")?;
            let bytes: usize = body.iter().map(|statement| statement.text.len()).sum();
            self.reader.charge(count.saturating_mul(body.len()), count.saturating_mul(bytes))?;
            statements.extend(body.iter().cycle().take(count * body.len()).cloned());
            return self.reader.insert(statements, false);
        }
        let name = cursor.name()?;
        let mut values = Vec::new();
        while cursor.eat(",") || cursor.peek().is_some() {
            values.push(argument(cursor));
        }
        if directive == ".irpc" {
            values = values.concat().into_iter().map(|byte| vec![byte]).collect();
        }
        values.resize(values.len().max(1), Vec::new());
        for value in &values {
            statements.extend(self.instantiate(&body, &[(&name, value)])?);
        }
        self.reader.insert(statements, false)
    }

    /// A value may hold labels and semicolons, so each statement is split again.
    fn instantiate(&mut self, body: &[Statement], bindings: &Bindings) -> Result<Vec<Statement>> {
        let longest = bindings.iter().map(|binding| binding.1.len()).max().unwrap_or(0);
        let mut statements = Vec::new();
        for Statement { text, site } in body {
            let uses = text.iter().filter(|&&byte| byte == b'\\').count();
            self.reader.charge(1, text.len().saturating_add(uses.saturating_mul(longest)))?;
            let parts = source::split(&substitute(text, bindings), 0, &mut self.reader.files);
            statements.extend(parts.into_iter().map(|part| Statement { site: *site, ..part }));
        }
        Ok(statements)
    }
}

/// `\()` stands for nothing. It ends a name, and is kept for an inner block unless it ends one of `bindings`.
fn substitute(template: &[u8], bindings: &Bindings) -> Vec<u8> {
    let (mut out, mut rest) = (Vec::new(), template);
    while let Some(&byte) = rest.split_off_first() {
        let length = match rest {
            _ if byte != b'\\' => 0,
            [b'@' | b'\\', ..] => 1,
            _ => rest.iter().take_while(|&&byte| is_in_name(byte)).count(),
        };
        let name = rest.split_off(..length).unwrap_or_default();
        match bindings.iter().find(|binding| binding.0.as_bytes() == name) {
            Some((_, value)) => {
                out.extend_from_slice(value);
                rest = rest.strip_prefix(b"\\()").unwrap_or(rest);
            }
            None if byte == b'\\' && rest.starts_with(b"()") && name.is_empty() && !out.contains(&b'\\') => {
                rest = &rest[2..];
            }
            None => out.extend([byte].iter().chain(name)),
        }
    }
    out
}

/// An argument ends at a comma, or at a blank that no operator stands beside. Quotes round it are dropped.
fn argument(cursor: &mut Cursor) -> Vec<u8> {
    let rest = cursor.take_rest();
    let is_operator = |byte: Option<&u8>| byte.is_some_and(|byte| b"+-*/%<>=&|^!".contains(byte));
    let (mut length, mut depth) = (0, 0);
    while let Some(&byte) = rest.get(length) {
        let is_joined = || {
            is_operator(rest[..length].trim_ascii_end().last())
                || is_operator(rest[length..].trim_ascii_start().first())
        };
        if depth <= 0 && (byte == b',' || byte.is_ascii_whitespace() && !is_joined()) {
            break;
        }
        depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
        length += match byte {
            b'"' => source::string_length(&rest[length..]),
            _ => rest[length..].iter().take_while(|byte| byte.is_ascii_whitespace()).count().max(1),
        };
    }
    *cursor = Cursor::new(&rest[length..]);
    match &rest[..length] {
        [b'"', inner @ .., b'"'] => inner.to_vec(),
        whole => whole.to_vec(),
    }
}
