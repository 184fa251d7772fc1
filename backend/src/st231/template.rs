//! The text of inline assembly, with its operands filled in as GNU C says.

use std::fmt::Write;

use super::isa::Immediate;
use super::registers;
use crate::mir::{Inst, Loc, PReg};

/// Where an operand of the statement is. Indices are those of the instruction's operands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Argument {
    Register(usize),
    /// The low word and the high word of a 64-bit value.
    Pair(usize, usize),
    /// A register that is never allocated.
    Reserved(PReg),
    /// The memory that a register points to.
    Memory(usize),
    Constant(Immediate),
}

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Argument(Argument),
    /// `%=`, which is different for each copy of the statement.
    Serial,
}

#[derive(Clone, Debug)]
pub(super) struct Template {
    pieces: Vec<Piece>,
    /// That of the statement, in the IR's terms.
    pub(super) loc: Loc,
}

impl Template {
    /// `None` if a `%` names no operand, or has a modifier that does not suit it.
    pub(super) fn parse(text: &str, arguments: &[Argument], loc: Loc) -> Option<Template> {
        let (mut pieces, mut rest) = (Vec::new(), text);
        while let Some((before, after)) = rest.split_once('%') {
            pieces.push(Piece::Text(before.into()));
            let mut letters = after.chars();
            let first = letters.next()?;
            rest = letters.as_str();
            pieces.push(match first {
                '%' | '{' | '|' | '}' => Piece::Text(first.into()),
                '=' => Piece::Serial,
                _ => {
                    let modifier = Some(first).filter(char::is_ascii_alphabetic);
                    let number = if modifier.is_some() { rest } else { after };
                    rest = number.trim_start_matches(|letter: char| letter.is_ascii_digit());
                    let index: usize = number[..number.len() - rest.len()].parse().ok()?;
                    Piece::Argument(modified(*arguments.get(index)?, modifier)?)
                }
            });
        }
        pieces.push(Piece::Text(rest.into()));
        Some(Template { pieces, loc })
    }

    /// The text for `inst`, whose registers are known. `constant` gives that of an immediate.
    pub(super) fn instantiate(
        &self,
        inst: &Inst,
        serial: u64,
        constant: impl Fn(Immediate) -> String,
    ) -> String {
        let register = |index: usize| registers::name(inst.operands[index].reg());
        let mut out = String::new();
        for piece in &self.pieces {
            _ = match *piece {
                Piece::Text(ref text) => write!(out, "{text}"),
                Piece::Serial => write!(out, "{serial}"),
                Piece::Argument(Argument::Register(index) | Argument::Pair(index, _)) => {
                    write!(out, "{}", register(index))
                }
                Piece::Argument(Argument::Reserved(reserved)) => write!(out, "{}", registers::name(reserved)),
                Piece::Argument(Argument::Memory(base)) => write!(out, "0[{}]", register(base)),
                Piece::Argument(Argument::Constant(value)) => write!(out, "{}", constant(value)),
            };
        }
        out
    }
}

fn modified(argument: Argument, modifier: Option<char>) -> Option<Argument> {
    Some(match (modifier, argument) {
        (None, _) | (Some('c'), Argument::Constant(_)) | (Some('L'), Argument::Pair(..)) => argument,
        (Some('H'), Argument::Pair(_, high)) => Argument::Register(high),
        (Some('a'), Argument::Register(base)) => Argument::Memory(base),
        (Some('n'), Argument::Constant(value)) if value == Immediate::constant(value.offset) => {
            Argument::Constant(Immediate::constant(value.offset.wrapping_neg()))
        }
        _ => return None,
    })
}
