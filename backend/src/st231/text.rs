//! Bundles as assembly text, in ST's syntax. Extension syllables are left to an assembler, so a long
//! immediate is written whole. [`asm`](super::asm) makes the same bytes of this text as [`encode`](super::encode) does.

use std::fmt::{self, Write};

use super::bundle::{Item, Syllable, source_of};
use super::isa::{DISMISSIBLE, Format, Immediate, Mark, Op, Operation};
use super::registers::{self, LINK, ZERO};
use super::tables::Links;
use super::template::Template;
use crate::emit::{Names, Referent, Text, Unwind};
use crate::mir::Inst;
use crate::target::Context;

/// Written after an operation, with an `@`.
pub(super) const MARKS: [(Mark, &str); 3] =
    [(Mark::Copy, "copy"), (Mark::Spill, "spill"), (Mark::Reload, "reload")];

/// Each of `notes` has the index of the item that it comes before.
pub(super) fn print(
    items: &[Item],
    notes: &[(usize, Unwind)],
    templates: &[Template],
    links: &Links,
    context: &Context,
) -> Text {
    let names = Names { symbols: context.symbols, function: links.function, pool: &links.pool };
    let mut printer = Printer { out: Text::default(), names, links, templates, context };
    let mut notes = notes.iter().peekable();
    let printed = items.iter().enumerate().try_for_each(|(index, item)| {
        while let Some((_, note)) = notes.next_if(|note| note.0 == index) {
            writeln!(printer.out.text, "\t{note}")?;
        }
        printer.item(item, index)
    });
    printed.expect("a string takes any text");
    printer.out
}

struct Printer<'a> {
    out: Text,
    names: Names<'a>,
    links: &'a Links,
    templates: &'a [Template],
    context: &'a Context<'a>,
}

impl Printer<'_> {
    fn item(&mut self, item: &Item, index: usize) -> fmt::Result {
        match item {
            Item::Label(label) => writeln!(self.out.text, "{}:", self.names.of(Referent::Label(*label))),
            Item::Bundle(bundle) => {
                source_of(bundle).into_iter().for_each(|loc| self.out.note_source(loc));
                match &bundle[..] {
                    [Syllable::Operation(inst)] if inst.op() == Some(Op::Assembly) => {
                        self.inline_assembly(inst, index)
                    }
                    syllables => self.bundle(syllables),
                }
            }
        }
    }

    fn bundle(&mut self, syllables: &[Syllable]) -> fmt::Result {
        for syllable in syllables {
            match syllable {
                Syllable::Operation(inst) => {
                    // `-fview` wants the source of each operation, where a debugger wants that of each bundle.
                    if self.context.view.is_some() {
                        self.out.note_source(inst.loc);
                    }
                    let line = self.operation(inst);
                    match MARKS.iter().find(|mark| Some(mark.0 as u8) == inst.mark()) {
                        Some((_, mark)) => writeln!(self.out.text, "\t{line}\t@{mark}")?,
                        None => writeln!(self.out.text, "\t{line}")?,
                    }
                }
                Syllable::Nop => writeln!(self.out.text, "\tnop")?,
                Syllable::ExtensionOfNext(_) | Syllable::ExtensionOfLast(_) => {}
            }
        }
        writeln!(self.out.text, "\t;;")
    }

    /// The template starts a bundle, and its last one need not be ended. Line markers, as gcc writes them, make
    /// the assembler's messages point at the statement.
    fn inline_assembly(&mut self, inst: &Inst, index: usize) -> fmt::Result {
        let serial = u64::from(self.links.function.as_u32()) << 24 | index as u64;
        let template = &self.templates[inst.payload.extra as usize];
        let text = template.instantiate(inst, serial, |value| self.immediate(value));
        match self.context.locate(template.loc) {
            Some(at) => {
                let path = at.path.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
                writeln!(self.out.text, "# {} \"{path}\" 1\n\t{text}\n\t;;\n# 0 \"\" 2", at.line)
            }
            None => writeln!(self.out.text, "\t{text}\n\t;;"),
        }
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
