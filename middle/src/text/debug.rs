//! The text of debug information: a line that starts with `debug` for each row of each table, in the order of their
//! numbers. Only the [verifier](crate::verify) says whether the rows that they name exist.

use rustc_hash::{FxHashMap, FxHashSet};

use super::field::{Field, Writer, records, variants};
use super::lexer::{Line, Parsed};
use super::names::{Names, numbered};
use crate::ir::debug::*;
use crate::ir::{Function, Loc, Op, Slot, Value};

macro_rules! entities {
    ($($ty:ident $prefix:literal),*) => {$(
        impl Field for $ty {
            fn write(&self, out: &mut Writer) {
                out.word(self);
            }

            fn read(line: &mut Line, _: &Names) -> Parsed<Self> {
                line.require(concat!("a ", $prefix), |word| numbered(word, $prefix).map($ty::from_u32))
            }
        }
    )*};
}

entities!(File "file", TypeId "type", Declaration "declaration", Lexical "lexical", Scope "scope", Part "part", Binding "binding", State "state", Slot "slot");

records! {
    LexicalData { function, declarations, children }
    Subprogram { name, position, signature, is_external }
    DeclarationData { name, position, ty, storage, constant, alignment }
    Signature { result, parameters, is_variadic, is_prototyped }
    Member { name, ty, offset, bits, alignment }
    ScopeData { lexical, parent, call }
    Point { position, kind, scope, state }
}

variants! {
    Type {
        "base": Base { name, size, encoding },
        "pointer": Pointer(to),
        "qualified": Qualified(qualifier, ty),
        "typedef": Typedef { name, position, ty, alignment },
        "array": Array { element, length, is_vector },
        "function": Function(signature),
        "record": Record { name, position, is_union, size, members, alignment },
        "enumeration": Enumeration { name, position, size, underlying, enumerators },
    }
    Storage {
        "parameter": Parameter, "local": Local, "indirect": Indirect, "static": Static { symbol, is_external },
        "label": Label, "elsewhere": Elsewhere,
    }
    Macro {
        "define": Define { line, text }, "undefine": Undefine { line, name }, "enter": Enter { line, file }, "leave": Leave,
    }
    Encoding {
        "boolean": Boolean, "signed": Signed, "unsigned": Unsigned, "signed_character": SignedCharacter,
        "unsigned_character": UnsignedCharacter, "float": Float, "complex_float": ComplexFloat,
        "complex_integer": ComplexInteger,
    }
    Qualifier { "const": Const, "volatile": Volatile, "restrict": Restrict, "atomic": Atomic }
    Length { "fixed": Fixed(count), "variable": Variable(declaration), "unknown": Unknown }
    PointKind { "prologue": Prologue, "statement": Statement, "call": Call }
    Step {
        "add": Add(by), "multiply": Multiply(by), "and": And(bits), "or": Or(bits), "xor": Xor(bits),
        "shl": ShiftLeft(by), "lshr": ShiftRight(by), "ashr": ShiftRightSigned(by),
    }
}

/// `align BYTES`, or nothing.
impl Field for Alignment {
    fn write(&self, out: &mut Writer) {
        self.0.into_iter().for_each(|bytes| out.word(format_args!("align {bytes}")));
    }

    fn read(line: &mut Line, _: &Names) -> Parsed<Self> {
        line.eat("align").then(|| line.number()).transpose().map(Alignment)
    }
}

/// `FILE:LINE:COLUMN`
impl Field for Position {
    fn write(&self, out: &mut Writer) {
        out.word(format_args!("{}:{}:{}", self.file.as_u32(), self.line, self.column));
    }

    fn read(line: &mut Line, _: &Names) -> Parsed<Self> {
        let file = line.require("a file's number", |word| numbered(word, "").map(File::from_u32))?;
        let mut next = || line.expect(":").and_then(|()| line.number());
        Ok(Position { file, line: next()?, column: next()? })
    }
}

pub(super) fn print_unit(unit: &Unit, out: &mut Writer) {
    out.line("debug directory", &unit.directory);
    unit.files.values().for_each(|file| out.line("debug file", file));
    unit.types.iter().for_each(|(id, ty)| out.line(&format!("debug {id}:"), ty));
    unit.declarations.iter().for_each(|(id, declaration)| out.line(&format!("debug {id}:"), declaration));
    unit.lexicals.iter().for_each(|(id, lexical)| out.line(&format!("debug {id}:"), lexical));
    out.line("debug globals", &unit.globals);
    unit.macros.iter().for_each(|step| out.line("debug macro", step));
}

/// Takes the name of a table's next row, if the line has it.
fn eat_row(line: &mut Line, next: impl std::fmt::Display) -> bool {
    line.peek(1) == ":" && line.eat(&next.to_string()) && line.eat(":")
}

/// The rest of a line that starts with `debug`.
pub(super) fn parse_unit_row(unit: &mut Unit, line: &mut Line, names: &Names) -> Parsed<()> {
    if line.eat("directory") {
        unit.directory = line.string()?;
    } else if line.eat("file") {
        unit.files.push(line.string()?);
    } else if line.eat("macro") {
        unit.macros.push(Field::read(line, names)?);
    } else if line.eat("globals") {
        unit.globals = Field::read(line, names)?;
    } else if eat_row(line, unit.types.next_key()) {
        unit.types.push(Field::read(line, names)?);
    } else if eat_row(line, unit.declarations.next_key()) {
        unit.declarations.push(Field::read(line, names)?);
    } else if eat_row(line, unit.lexicals.next_key()) {
        unit.lexicals.push(Field::read(line, names)?);
    } else {
        return line.expected("the next row of a table");
    }
    Ok(())
}

pub(super) fn print_body(f: &Function, body: &Body, out: &mut Writer) {
    let placed: FxHashSet<Value> = f.placed().collect();
    let end_with = |out: &mut Writer, source: Source| match source.resolved(f) {
        Source::Value(value) if placed.contains(&value) => out.text += &format!(" value {value}\n"),
        Source::Floating(Op::Const(bits)) => out.line(" const", &bits),
        Source::Floating(Op::Param(index)) => out.line(" param", &index),
        Source::Floating(Op::Global(symbol, offset)) => out.line(" global", &(symbol, offset)),
        Source::Floating(Op::Slot(slot)) => out.line(" address", &slot),
        _ => out.text += " lost\n",
    };
    out.line("  debug entry", &body.entry.0);
    body.scopes.iter().for_each(|(id, scope)| out.line(&format!("  debug {id}:"), scope));
    for (id, &PartData { declaration, scope, offset, size, whole_size, home }) in &body.parts {
        out.start(&format!("  debug {id}:"), &((declaration, scope), (offset, (size, whole_size))));
        end_with(out, home);
    }
    for (id, binding) in &body.bindings {
        out.start(&format!("  debug {id}:"), &(binding.part, binding.steps.clone()));
        end_with(out, binding.source);
    }
    for id in body.states() {
        let (bindings, outer) = body.layer(id);
        out.line(&format!("  debug {id}:"), &(bindings.to_vec(), outer));
    }
    body.points
        .iter()
        .zip(1..)
        .for_each(|(point, number)| out.line(&format!("  debug point{number}:"), point));
}

/// The rest of a line that starts with `debug`. `values` has the function's values by their names.
pub(super) fn parse_body_row<T>(
    body: &mut Body,
    line: &mut Line,
    names: &Names,
    values: &FxHashMap<&str, (Value, T)>,
) -> Parsed<()> {
    let source = |line: &mut Line| {
        Ok(match line.name()? {
            "value" => Source::Value(line.require("a value", |word| values.get(word))?.0),
            "const" => Source::Floating(Op::Const(line.number()?)),
            "param" => Source::Floating(Op::Param(line.number()?)),
            "global" => Source::Floating(Op::Global(names.symbol(line)?, line.number()?)),
            "address" => Source::Floating(Op::Slot(Field::read(line, names)?)),
            "lost" => Source::Lost,
            other => return line.error(format!("`{other}` is no source of a variable's bits")),
        })
    };
    if line.eat("entry") {
        body.entry = Loc(line.number()?);
    } else if eat_row(line, body.scopes.next_key()) {
        body.scopes.push(Field::read(line, names)?);
    } else if eat_row(line, body.parts.next_key()) {
        let ((declaration, scope), (offset, (size, whole_size))) = Field::read(line, names)?;
        body.parts.push(PartData { declaration, scope, offset, size, whole_size, home: source(line)? });
    } else if eat_row(line, body.bindings.next_key()) {
        let (part, steps) = Field::read(line, names)?;
        body.bindings.push(BindingData { part, steps, source: source(line)? });
    } else if eat_row(line, State::from_u32(body.states().len() as u32)) {
        let (bindings, outer): (Vec<Binding>, _) = Field::read(line, names)?;
        body.add_state(&bindings, outer);
    } else if eat_row(line, format_args!("point{}", body.points.len() + 1)) {
        body.add_point(Field::read(line, names)?);
    } else {
        return line.expected("the next row of a table");
    }
    Ok(())
}
