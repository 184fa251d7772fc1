//! The text of inline assembly, with its operands filled in as GNU C says.

use std::fmt::{self, Write};

use super::asm::{Address, Operand, Size, intel, print_operand, print_symbol};
use super::registers::name;
use crate::emit::Names;
use crate::mir::PReg;

#[derive(Clone, Copy)]
pub(super) enum Argument {
    /// With the size of the value that it holds.
    Operand(Operand, Size),
    /// The address of a symbol or a label, as a constant.
    Address(Address),
    /// An MMX register, by its number.
    Mmx(u8),
}

pub(super) struct Template {
    pub text: String,
    /// Their registers are holes, as in a recipe.
    pub arguments: Vec<Argument>,
    pub is_intel: bool,
}

/// Whether `text` asks for the second byte of the operand with this number.
pub(super) fn wants_high_byte(text: &str, operand: usize) -> bool {
    let mut numbers =
        text.split("%h").skip(1).map(|rest| rest.split(|letter: char| !letter.is_ascii_digit()).next());
    numbers.any(|digits| digits.and_then(|digits| digits.parse().ok()) == Some(operand))
}

impl Template {
    /// The memory operands that are a symbol alone, each with its text.
    pub(super) fn symbolic_addresses(&self, names: &Names) -> Vec<(String, Address)> {
        let symbolic = self.arguments.iter().filter_map(|argument| match *argument {
            Argument::Operand(Operand::Mem(address), size) if address.is_rip_relative() => {
                let mut text = String::new();
                print_operand(&mut text, &address.into(), size, names).ok()?;
                Some((text, address))
            }
            _ => None,
        });
        symbolic.collect()
    }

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
                // This starts `{att|intel}`, of which the second may be left out.
                '{' if self.text.contains('|') || !self.arguments.is_empty() => {
                    in_dialects = !self.is_intel || skip_alternative(&mut letters) == Some('|');
                }
                '|' | '}' if std::mem::take(&mut in_dialects) => {
                    while letter == '|' && skip_alternative(&mut letters) == Some('|') {}
                }
                '%' if let Some(escaped) = letters.next_if(|next| "%{|}*".contains(*next)) => {
                    out.push(escaped)
                }
                // These stand for prefixes and suffixes that are empty in code such as ours.
                '%' if letters.next_if(|next| ";^!+".contains(*next)).is_some() => {}
                '%' if letters.next_if_eq(&'~').is_some() => out.push('f'),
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
                    let write = if self.is_intel { write_intel_argument } else { write_argument };
                    write(&mut out, argument, modifier, names).map_err(|fmt::Error| {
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

/// Gives the `|` or the `}` that ends it.
fn skip_alternative(letters: &mut impl Iterator<Item = char>) -> Option<char> {
    loop {
        match letters.next()? {
            '%' => _ = letters.next(),
            end @ ('|' | '}') => return Some(end),
            _ => {}
        }
    }
}

/// What differs from AT&T's syntax by more than the marks of registers and numbers is written here.
fn write_intel_argument(
    out: &mut String,
    argument: Argument,
    modifier: Option<char>,
    names: &Names,
) -> fmt::Result {
    let (address, size) = match (argument, modifier) {
        (_, Some('B' | 'W' | 'L' | 'Q' | 'S' | 'T' | 'z')) => return Ok(()),
        (Argument::Address(address), Some('a' | 'E')) => (address, None),
        (Argument::Address(address), None) => {
            return write!(out, "OFFSET ").and(print_symbol(out, &address, names));
        }
        (Argument::Operand(Operand::Reg(base), _), Some('a' | 'E')) => (Address::based(base, 0), None),
        (Argument::Operand(Operand::Mem(address), size), _) => match modifier {
            Some('c' | 'P' | 'p') if address.is_rip_relative() => return print_symbol(out, &address, names),
            Some('a' | 'E' | 'X' | 'P' | 'p') => (address, None),
            Some('H') => (address.offset(8), Some(Size::Quad)),
            Some('A') => (address, Some(Size::Quad)),
            Some('h') => (address, Some(Size::Byte)),
            Some(letter) if let Some(index) = "bwkqxtg".find(letter) => (address, Some(Size::EVERY[index])),
            None | Some('y' | 'd' | 'V') => (address, Some(size)),
            _ => return Err(fmt::Error),
        },
        _ => {
            let mut text = String::new();
            write_argument(&mut text, argument, modifier, names)?;
            return out.write_str(text.trim_start_matches(['*', '%', '$']));
        }
    };
    intel::print_memory(out, &address, size.map(|size| size.bits() / 8), Size::Xmm, names)
}

/// Fails if the modifier means nothing for this kind of argument.
fn write_argument(
    out: &mut String,
    argument: Argument,
    modifier: Option<char>,
    names: &Names,
) -> fmt::Result {
    const SUFFIXES: &str = "BWLQST";
    let (operand, size) = match (argument, modifier) {
        (_, Some(suffix)) if SUFFIXES.contains(suffix) => return out.write_char(suffix.to_ascii_lowercase()),
        (Argument::Mmx(number), _) => return write!(out, "%mm{number}"),
        (Argument::Operand(operand, size), _) => (operand, size),
        (Argument::Address(address), Some('a' | 'E')) => (address.into(), Size::Quad),
        (Argument::Address(address), _) => {
            out.extend((!matches!(modifier, Some('c' | 'P' | 'p' | 'l'))).then_some('$'));
            return print_symbol(out, &address, names);
        }
    };
    let mut print = |operand: Operand, size| print_operand(out, &operand, size, names);
    match (modifier, operand) {
        (Some('c' | 'P' | 'p'), Operand::Mem(address)) if address.is_rip_relative() => {
            print_symbol(out, &address, names)
        }
        (Some('c' | 'P' | 'p' | 'a' | 'E'), Operand::Imm(value)) => write!(out, "{value}"),
        (Some('n'), Operand::Imm(value)) => write!(out, "{}", value.wrapping_neg()),
        (Some('a' | 'E'), Operand::Reg(base)) => print(Address::based(base, 0).into(), size),
        (Some('H'), Operand::Mem(address)) => print(address.offset(8).into(), size),
        (Some('h'), Operand::Reg(PReg(number @ 0..4))) => {
            out.write_str(["%ah", "%ch", "%dh", "%bh"][usize::from(number)])
        }
        (Some('x'), _) => print(operand, Size::Xmm),
        (Some('t'), _) => print(operand, Size::Ymm),
        (Some('g'), _) => print(operand, Size::Zmm),
        (Some('V'), Operand::Reg(register)) => out.write_str(name(register, Size::Quad)),
        (Some('b'), _) => print(operand, Size::Byte),
        (Some('w'), _) => print(operand, Size::Word),
        (Some('k'), _) => print(operand, Size::Long),
        (Some('q'), _) => print(operand, Size::Quad),
        (Some('z'), _) => out.write_char(size.suffix()),
        (Some('A'), _) => out.write_char('*').and_then(|()| print_operand(out, &operand, Size::Quad, names)),
        (Some('s'), Operand::Imm(_)) => print(operand, size).and_then(|()| out.write_str(", ")),
        // The count of a double shift goes without saying if it is in `cl`.
        (Some('s'), _) => Ok(()),
        (Some('h'), Operand::Reg(_)) => Err(fmt::Error),
        (None | Some('h' | 'y' | 'd' | 'X' | 'P' | 'p' | 'V'), _) | (Some('a' | 'E'), Operand::Mem(_)) => {
            print(operand, size)
        }
        _ => Err(fmt::Error),
    }
}
