//! A decoded bundle, and the rules that make one legal.
//!
//! Code is read from the file, so a bundle is decoded and checked when control first reaches it. Several
//! rules concern the parity of a syllable's absolute word address; they are checked against the real one.

use std::fmt;

use super::decode::{STOP_BIT, Syllable, decode};
use super::executable::{Cpu, Executable};
use super::operation::{Opcode, Operation, Register, Unit};

const ISSUE_WIDTH: usize = 4;

pub(super) struct Bundle {
    /// Without nops and extensions.
    pub(super) operations: Vec<Operation>,
    pub(super) address: u32,
    /// The address of the following bundle.
    pub(super) end: u32,
}

impl Bundle {
    /// Decodes the bundle at `address`, or says which rule it breaks.
    pub(super) fn decode(executable: &Executable, address: u32) -> Result<Self, String> {
        let syllables = read_syllables(executable, address)?;
        let is_odd = |position: usize| (address as usize / 4 + position) % 2 == 1;
        let mut operations = Vec::new();
        for (position, syllable) in syllables.iter().enumerate() {
            match *syllable {
                Syllable::Nop => {}
                Syllable::Extension { .. } if is_odd(position) => {
                    return Err("an immediate extension is at an odd word address".into());
                }
                Syllable::Extension { of_previous, .. } => {
                    let extended = if of_previous { position.wrapping_sub(1) } else { position + 1 };
                    if !matches!(
                        syllables.get(extended),
                        Some(Syllable::Operation { has_immediate: true, .. })
                    ) {
                        return Err("an immediate extension has no immediate to extend".into());
                    }
                }
                Syllable::Operation { operation, .. } => {
                    check_placement(&operation, position, is_odd(position), syllables.len())?;
                    operations.push(extend(operation, &syllables, position)?);
                }
            }
        }
        check_resources(&operations, executable.cpu)?;
        Ok(Self { operations, address, end: address + 4 * syllables.len() as u32 })
    }

    pub(super) fn uses(&self, unit: Unit) -> bool {
        self.operations.iter().any(|operation| operation.opcode.unit() == unit)
    }
}

impl fmt::Display for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let operations: Vec<String> = self.operations.iter().map(Operation::to_string).collect();
        write!(f, "{} ;;", if operations.is_empty() { "nop".into() } else { operations.join(" ; ") })
    }
}

fn read_syllables(executable: &Executable, address: u32) -> Result<Vec<Syllable>, String> {
    let mut syllables = Vec::new();
    for word_address in (address..=u32::MAX).step_by(4).take(ISSUE_WIDTH) {
        let word = executable.text_word(word_address).ok_or("it runs past the end of the text")?;
        syllables.push(decode(word, address).ok_or_else(|| format!("{word:#010x} is not an operation"))?);
        if word & STOP_BIT != 0 {
            return Ok(syllables);
        }
    }
    Err("it has more than four syllables".into())
}

/// Completes an operation's immediate from an `immr` before it or an `imml` after it.
fn extend(mut operation: Operation, syllables: &[Syllable], position: usize) -> Result<Operation, String> {
    let extension_at = |position: usize, wanted: bool| match syllables.get(position) {
        Some(&Syllable::Extension { of_previous, upper_bits }) if of_previous == wanted => Some(upper_bits),
        _ => None,
    };
    match (extension_at(position.wrapping_sub(1), false), extension_at(position + 1, true)) {
        (Some(_), Some(_)) => return Err(format!("`{operation}` has two immediate extensions")),
        (Some(upper_bits), None) | (None, Some(upper_bits)) => {
            operation.immediate = upper_bits | operation.immediate & 0x1ff;
        }
        (None, None) => {}
    }
    Ok(operation)
}

fn check_placement(
    operation: &Operation,
    position: usize,
    is_odd: bool,
    length: usize,
) -> Result<(), String> {
    let unit = operation.opcode.unit();
    let cannot_write_link = unit == Unit::Multiply || (unit == Unit::Load && operation.opcode != Opcode::Ldw);
    let broken_rule = match unit {
        Unit::Control if position != 0 => "is not the first syllable",
        Unit::Multiply if !is_odd => "is at an even word address",
        Unit::System if operation.opcode == Opcode::Syscall && length > 1 => "is not alone",
        _ if cannot_write_link && operation.result == Register::LINK => "cannot write $r63",
        _ => return Ok(()),
    };
    Err(format!("`{operation}` {broken_rule}"))
}

/// The limits on multiplies and control transfers already follow from where those may stand.
fn check_resources(operations: &[Operation], cpu: Cpu) -> Result<(), String> {
    let mut accesses =
        operations.iter().filter(|operation| matches!(operation.opcode.unit(), Unit::Load | Unit::Store));
    if let Some(access) = accesses.next() {
        if accesses.next().is_some() {
            return Err("it has more than one memory operation".into());
        }
        if cpu == Cpu::St231
            && (access.condition.is_branch() || matches!(access.opcode, Opcode::Ldl | Opcode::Stl))
        {
            return Err(format!("`{access}` needs st231x, and the executable is for st231"));
        }
    }
    let written: Vec<Register> = operations.iter().flat_map(Operation::results).collect();
    match written.iter().enumerate().find(|&(index, register)| written[..index].contains(register)) {
        Some((_, register)) => Err(format!("it writes {register} twice")),
        None => Ok(()),
    }
}
