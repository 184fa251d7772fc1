//! The end of a bundle: checking it, and finding an order of syllables that is legal at its address.
//!
//! Operations keep the order in which they are written if that is legal, so the compiler's text gives the
//! compiler's bytes. Otherwise they are reordered, and `nop`s are added or dropped. A bundle that fits only an
//! address of the other parity comes after an empty bundle.

use super::operation::{Extra, Parsed};
use super::sections::Field;
use super::{Assembler, Result};
use crate::st231::CODE_ALIGN;
use crate::st231::encode::{self, EMPTY_BUNDLE, IMML, IMMR, STOP};
use crate::st231::isa::{Op, Unit};
use crate::st231::registers::{self, ZERO};

const ISSUE_WIDTH: usize = 4;

#[derive(Clone, Copy)]
enum Syllable<'a> {
    Operation(&'a Parsed),
    /// With the opcode of `imml` or `immr`.
    Extension(&'a Parsed, u32),
    Nop,
}

/// The syllables of `operations` in this order, if that is legal. `None` stands for a `nop`.
fn in_order<'a>(operations: &[Option<&'a Parsed>], starts_odd: bool) -> Option<Vec<Syllable<'a>>> {
    let mut syllables = Vec::new();
    for &operation in operations {
        let is_odd = starts_odd != (syllables.len() % 2 == 1);
        match operation {
            None => syllables.push(Syllable::Nop),
            Some(it) if it.uses(Unit::Control) && !syllables.is_empty() => return None,
            Some(it @ Parsed { extra: Extra::Long(_), .. }) => syllables.extend(match is_odd {
                true => [Syllable::Operation(it), Syllable::Extension(it, IMML)],
                false => [Syllable::Extension(it, IMMR), Syllable::Operation(it)],
            }),
            Some(it) if it.uses(Unit::Multiplier) && !is_odd => return None,
            Some(it) => syllables.push(Syllable::Operation(it)),
        }
    }
    (syllables.len() <= ISSUE_WIDTH).then_some(syllables)
}

/// Tries each order of `operations[fixed..]`.
fn in_any_order<'a>(
    operations: &mut [Option<&'a Parsed>],
    fixed: usize,
    starts_odd: bool,
) -> Option<Vec<Syllable<'a>>> {
    if fixed == operations.len() {
        return in_order(operations, starts_odd);
    }
    (fixed..operations.len()).find_map(|chosen| {
        operations.swap(fixed, chosen);
        let found = in_any_order(operations, fixed + 1, starts_odd);
        operations.swap(fixed, chosen);
        found
    })
}

fn arrange(operations: &[Parsed], starts_odd: bool) -> Option<Vec<Syllable<'_>>> {
    let mut order: Vec<_> = operations.iter().map(|parsed| parsed.inst.as_ref().and(Some(parsed))).collect();
    in_order(&order, starts_odd).or_else(|| {
        order.retain(Option::is_some);
        (order.len().max(1)..=ISSUE_WIDTH).find_map(|length| {
            order.resize(length, None);
            in_any_order(&mut order, 0, starts_odd)
        })
    })
}

fn check(operations: &[Parsed]) -> Result {
    let count = |unit| operations.iter().filter(|parsed| parsed.uses(unit)).count();
    let extensions = operations.iter().filter(|parsed| matches!(parsed.extra, Extra::Long(_))).count();
    let limits = [
        (operations.len(), ISSUE_WIDTH, "operations"),
        (count(Unit::Memory), 1, "memory operations"),
        (count(Unit::Control), 1, "transfers of control"),
        (count(Unit::Multiplier), 2, "multiplies"),
        (
            operations.iter().flat_map(Parsed::op).count() + extensions,
            ISSUE_WIDTH,
            "syllables, with long immediates",
        ),
    ];
    if let Some((found, most, what)) = limits.into_iter().find(|limit| limit.0 > limit.1) {
        return Err(format!("this bundle has {found} {what}, and the most is {most}"));
    }
    if operations.len() > 1 && operations.iter().any(|parsed| parsed.op() == Some(Op::Syscall)) {
        return Err("'syscall' has to be alone in its bundle".into());
    }
    let written: Vec<_> =
        operations.iter().flat_map(|parsed| &parsed.written).filter(|&&it| it != ZERO).collect();
    match written.iter().enumerate().find(|(index, register)| written[..*index].contains(register)) {
        Some((_, &&register)) => Err(format!("this bundle writes {} twice", registers::name(register))),
        None => Ok(()),
    }
}

impl Assembler<'_> {
    /// A `;;` with no operation before it gives nothing. An error is reported at the first operation.
    pub(super) fn close_bundle(&mut self) -> Result {
        let operations = std::mem::take(&mut self.open_bundle);
        if let Some(first) = operations.first() {
            let outcome = self.place_bundle(&operations);
            self.report(first.site, outcome);
        }
        Ok(())
    }

    fn place_bundle(&mut self, operations: &[Parsed]) -> Result {
        check(operations)?;
        let start = self.sections.here();
        if !start.offset.is_multiple_of(4) {
            return Err("this bundle is not at a multiple of four bytes; put '.balign 4' before it".into());
        }
        let section = self.sections.current();
        section.align = section.align.max(CODE_ALIGN);
        self.note_line(start, operations[0].site);
        let starts_odd = start.offset % 8 == 4;
        let syllables = match arrange(operations, starts_odd) {
            Some(syllables) => syllables,
            None => {
                self.sections.append(&EMPTY_BUNDLE)?;
                arrange(operations, !starts_odd).ok_or(
                    "this bundle has more multiplies and long immediates than odd addresses for them",
                )?
            }
        };
        for (position, &syllable) in syllables.iter().enumerate() {
            let bits = self.encode(syllable)? | if position + 1 == syllables.len() { STOP } else { 0 };
            self.sections.append(&bits.to_le_bytes())?;
        }
        Ok(())
    }

    /// The bits of the syllable that comes next, without the fields that are left for later.
    fn encode(&mut self, syllable: Syllable) -> Result<u32> {
        let (Syllable::Operation(parsed) | Syllable::Extension(parsed, _)) = syllable else { return Ok(0) };
        let inst = parsed.inst.as_ref().expect("a nop has a syllable of its own kind");
        let here = self.sections.here();
        let mut defer = |field, value| self.sections.defer(here, field, value, parsed.site);
        if let (Syllable::Extension(_, opcode), Extra::Long(value)) = (syllable, &parsed.extra) {
            return defer(Field::High, value.clone()).map(|()| opcode);
        }
        parsed.mark.map_or(Ok(()), |mark| defer(Field::Mark(mark), 0.into()))?;
        match &parsed.extra {
            Extra::Nothing => Ok(encode::bits(inst, None, None)),
            Extra::Code(code) => Ok(encode::bits(inst, None, None) | code),
            Extra::Short(value) => Ok(encode::bits(inst, Some(*value as u32), None)),
            Extra::Long(value) => {
                defer(Field::Low, value.clone()).map(|()| encode::bits(inst, Some(0), None))
            }
            Extra::Target(value) => {
                defer(Field::Jump, value.clone()).map(|()| encode::bits(inst, None, Some(0)))
            }
        }
    }
}
