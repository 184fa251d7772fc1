//! Bundles as assembly text, in ST's syntax. Extension syllables are left to an assembler, so a long
//! immediate is written whole.

use std::fmt::{self, Write};

use super::bundle::{Item, Syllable, source_of};
use super::isa::{DISMISSIBLE, Format, Immediate, Op, Operation};
use super::registers::{self, LINK, ZERO};
use super::tables::Links;
use crate::emit::{Names, Referent, Text};
use crate::mir::Inst;
use crate::target::Context;

pub(super) fn print(items: &[Item], links: &Links, context: &Context) -> Text {
    let names = Names { symbols: context.symbols, function: links.function, pool: &links.pool };
    let mut printer = Printer { out: Text::default(), names, links, is_viewed: context.view.is_some() };
    items.iter().try_for_each(|item| printer.item(item)).expect("a string takes any text");
    printer.out
}

struct Printer<'a> {
    out: Text,
    names: Names<'a>,
    links: &'a Links,
    /// `-fview` wants the source of each operation, where a debugger wants that of each bundle.
    is_viewed: bool,
}

impl Printer<'_> {
    fn item(&mut self, item: &Item) -> fmt::Result {
        let bundle = match item {
            Item::Label(label) => {
                return writeln!(self.out.text, "{}:", self.names.of(Referent::Label(*label)));
            }
            Item::Bundle(bundle) => bundle,
        };
        source_of(bundle).into_iter().for_each(|loc| self.out.note_source(loc));
        for syllable in bundle {
            match syllable {
                Syllable::Operation(inst) => {
                    if self.is_viewed {
                        self.out.note_source(inst.loc);
                    }
                    let line = self.operation(inst);
                    writeln!(self.out.text, "\t{}", line.trim_end())?;
                }
                Syllable::Nop => writeln!(self.out.text, "\tnop")?,
                Syllable::ExtensionOfNext(_) | Syllable::ExtensionOfLast(_) => {}
            }
        }
        writeln!(self.out.text, "\t;;")
    }

    fn immediate(&self, Immediate { anchor, offset }: Immediate) -> String {
        match (self.links.referent(anchor), offset) {
            (None, _) => offset.to_string(),
            (Some(referent), 0) => self.names.of(referent).to_string(),
            (Some(referent), _) => format!("{}{offset:+}", self.names.of(referent)),
        }
    }

    fn operation(&self, inst: &Inst) -> String {
        let op = inst.op().expect("shared opcodes were expanded");
        let name = op.info().name;
        let at = |index: usize| registers::name(inst.operands[index].reg());
        let last = |index: usize| inst.immediate().map_or_else(|| at(index), |value| self.immediate(value));
        let memory = |base: usize| format!("{}[{}]", last(base), at(base));
        let guard = inst.guard().map_or(String::new(), |guard| registers::name(guard.reg()) + ", ");
        let suffix = match inst.guard_sense() {
            Some(true) => "c",
            Some(false) => "cf",
            None if inst.payload.condition & DISMISSIBLE != 0 => ".d",
            None => "",
        };
        let target = || match self.links.referent(inst.payload.anchor) {
            Some(referent) => self.names.of(referent).to_string(),
            None => registers::name(LINK),
        };
        match op.info().format {
            _ if op == Op::Add && inst.operands[1].reg() == ZERO => format!("mov {} = {}", at(0), last(2)),
            _ if op == Op::Sub => format!("sub {} = {}, {}", at(0), last(2), at(1)),
            _ if op == Op::Call => format!("call {} = {}", registers::name(LINK), target()),
            Format::Binary | Format::Compare => format!("{name} {} = {}, {}", at(0), at(1), last(2)),
            Format::Unary => format!("{name} {} = {}", at(0), at(1)),
            Format::Select => format!("{name} {} = {}, {}, {}", at(0), at(1), at(2), last(3)),
            Format::Carry => format!("{name} {}, {} = {}, {}, {}", at(0), at(1), at(2), at(3), at(4)),
            Format::Load => format!("{name}{suffix} {} = {guard}{}", at(0), memory(op.data_registers())),
            Format::Store => format!("{name}{suffix} {} = {guard}{}", memory(0), at(1)),
            Format::Hint => format!("{name} {}", memory(0)),
            Format::Branch => format!("{name} {}, {}", at(0), target()),
            Format::Jump => format!("{name} {}", target()),
            Format::Bare | Format::Pseudo => name.to_string(),
        }
    }
}
