//! The text of inline assembly, with its operands filled in as GNU C says.

use std::fmt::{self, Write};

use super::asm::{Address, Operand, Size, print_operand, print_symbol};
use crate::emit::Names;
use crate::mir::PReg;

#[derive(Clone, Copy)]
pub(super) enum Argument {
    /// With the size of the value that it holds.
    Operand(Operand, Size),
    /// The address of a symbol or a label, as a constant.
    Address(Address),
}

pub(super) struct Template {
    pub text: String,
    /// Their registers are holes, as in a recipe.
    pub arguments: Vec<Argument>,
}

impl Template {
    /// `fill` puts an operand's real registers in, and `%=` stands for `serial`.
    pub(super) fn instantiate(
        &self,
        fill: impl Fn(Operand) -> Operand,
        serial: u64,
        names: &Names,
    ) -> Result<String, String> {
        let mut out = String::new();
        let mut letters = self.text.chars().peekable();
        let mut in_dialects = false;
        while let Some(letter) = letters.next() {
            match letter {
                // Of `{att|intel}` the first is ours.
                '{' if self.text.contains('|') || !self.arguments.is_empty() => in_dialects = true,
                '|' | '}' if std::mem::take(&mut in_dialects) => {
                    while letter == '|' && letters.next().is_some_and(|skipped| skipped != '}') {}
                }
                '%' if let Some(escaped) = letters.next_if(|next| "%{|}".contains(*next)) => {
                    out.push(escaped)
                }
                '%' if letters.next_if_eq(&'=').is_some() => out.push_str(&serial.to_string()),
                '%' => {
                    let modifier = letters.next_if(char::is_ascii_alphabetic);
                    let digits: String =
                        std::iter::from_fn(|| letters.next_if(char::is_ascii_digit)).collect();
                    let argument = digits.parse().ok().and_then(|index: usize| self.arguments.get(index));
                    let argument = match *argument.ok_or("'%' names no operand in inline assembly")? {
                        Argument::Operand(operand, size) => Argument::Operand(fill(operand), size),
                        address => address,
                    };
                    write_argument(&mut out, argument, modifier, names).map_err(|fmt::Error| {
                        format!(
                            "'%{}{digits}' does not suit its operand in inline assembly",
                            modifier.unwrap_or(' ')
                        )
                    })?;
                }
                _ => out.push(letter),
            }
        }
        Ok(out)
    }
}

/// Fails if the modifier means nothing for this kind of argument.
fn write_argument(
    out: &mut String,
    argument: Argument,
    modifier: Option<char>,
    names: &Names,
) -> fmt::Result {
    let (operand, size) = match (argument, modifier) {
        (Argument::Operand(operand, size), _) => (operand, size),
        (Argument::Address(address), Some('a')) => (address.into(), Size::Quad),
        (Argument::Address(address), _) => {
            out.extend((!matches!(modifier, Some('c' | 'P' | 'p' | 'l'))).then_some('$'));
            return print_symbol(out, &address, names);
        }
    };
    match (modifier, operand) {
        (None | Some('x'), _) | (Some('a' | 'P'), Operand::Mem(_)) => {
            print_operand(out, &operand, size, names)
        }
        (Some('b'), _) => print_operand(out, &operand, Size::Byte, names),
        (Some('w'), _) => print_operand(out, &operand, Size::Word, names),
        (Some('k'), _) => print_operand(out, &operand, Size::Long, names),
        (Some('q'), _) => print_operand(out, &operand, Size::Quad, names),
        (Some('h'), Operand::Reg(PReg(number @ 0..4))) => {
            out.write_str(["%ah", "%ch", "%dh", "%bh"][usize::from(number)])
        }
        (Some('z'), _) => out.write_char(size.suffix()),
        (Some('c' | 'P' | 'p' | 'a'), Operand::Imm(value)) => write!(out, "{value}"),
        (Some('n'), Operand::Imm(value)) => write!(out, "{}", value.wrapping_neg()),
        (Some('a'), Operand::Reg(base)) => print_operand(out, &Address::based(base, 0).into(), size, names),
        (Some('H'), Operand::Mem(address)) => print_operand(out, &address.offset(8).into(), size, names),
        (Some('A'), _) => out.write_char('*').and_then(|()| print_operand(out, &operand, Size::Quad, names)),
        _ => Err(fmt::Error),
    }
}
