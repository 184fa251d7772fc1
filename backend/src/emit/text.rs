//! A module as text for the GNU assembler.
//!
//! The target writes the instructions. This file writes all around them: sections, symbols, data and
//! literals, placed just as in the object file that psicc would write itself.

use std::fmt::{self, Display, Result, Write};
use std::ops::Range;

use gimli::SectionId;
use psicc_middle::ir::{
    Data, Definition, Linkage, Module, RelocationTarget, Symbol, SymbolData, SymbolKind, Symbols, Visibility,
};
use rustc_hash::FxHashSet;

use super::contents::{self, Content};
use super::named_sections::{FLAG_LETTERS, KIND_NAMES};
use super::sections::{self, Placement, Sections};
use super::{
    Body, CompiledFunction, Format, Label, Literal, PRODUCER, Pool, Referent, Text, dwarf, exceptions,
};
use crate::Options;

/// How the assembler knows what one function refers to.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub symbols: &'a Symbols,
    pub function: Symbol,
    pub pool: &'a Pool,
}

impl Names<'_> {
    pub(crate) fn of(&self, referent: Referent) -> impl Display {
        fmt::from_fn(move |out| match referent {
            Referent::Symbol(symbol) => symbol_name(self.symbols, symbol).fmt(out),
            Referent::Routine(index) => out.write_str(self.pool.routines[index as usize]),
            Referent::Literal(index) => write!(out, ".LC{}_{index}", self.function.as_u32()),
            Referent::Label(label) => label_name(self.function, label).fmt(out),
        })
    }
}

fn label_name(function: Symbol, label: Label) -> impl Display {
    fmt::from_fn(move |out| write!(out, ".L{}_{}", function.as_u32(), label.index()))
}

fn mark_name(function: Symbol, mark: u32) -> impl Display {
    fmt::from_fn(move |out| write!(out, ".LD{}_{mark}", function.as_u32()))
}

fn symbol_name(symbols: &Symbols, symbol: Symbol) -> impl Display {
    fmt::from_fn(move |out| match symbols[symbol].linkage {
        Linkage::Private => write!(out, ".LP{}", symbol.as_u32()),
        _ => word(&symbols[symbol].name).fmt(out),
    })
}

fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || !letter.is_ascii() || "_.$".contains(letter)
}

/// Whether the assembler takes this for a name.
fn is_plain(name: &str) -> bool {
    !name.starts_with(|first: char| first.is_ascii_digit() || first == '$') && name.chars().all(is_in_word)
}

/// A name, in quotes if it needs them.
fn word(name: &str) -> impl Display {
    fmt::from_fn(move |out| if is_plain(name) { out.write_str(name) } else { write!(out, "\"{name}\"") })
}

pub(super) fn quoted(bytes: &[u8]) -> impl Display {
    fmt::from_fn(move |out| {
        out.write_char('"')?;
        for &byte in bytes {
            match byte {
                b'"' | b'\\' => write!(out, "\\{}", char::from(byte))?,
                b' '..=b'~' => out.write_char(char::from(byte))?,
                _ => write!(out, "\\{byte:03o}")?,
            }
        }
        out.write_char('"')
    })
}

/// The text of `module`, all of whose functions were compiled to text.
pub(crate) fn assembly(
    module: &Module,
    functions: &[CompiledFunction],
    format: &Format,
    options: &Options,
) -> std::result::Result<String, String> {
    let plan = &Sections::plan(module, format, options)?;
    let mut printer = Printer { out: String::new(), module, format, options, plan, current: None };
    printer.module(functions).expect("a string takes any text");
    Ok(printer.out)
}

struct Printer<'a> {
    out: String,
    module: &'a Module,
    format: &'a Format,
    options: &'a Options,
    plan: &'a Sections<'a>,
    /// The section that the assembler is known to be in.
    current: Option<Placement>,
}

impl Printer<'_> {
    fn module(&mut self, functions: &[CompiledFunction]) -> Result {
        let module = self.module;
        writeln!(self.out, "\t.file\t{}", quoted(contents::file_name(module).as_bytes()))?;
        if let Some(source) = module.debug.as_ref().filter(|_| self.options.debug_info) {
            write!(self.out, "{}", dwarf::file_directives(source, self.options.dwarf_version))?;
        }
        if self.has_frame_notes() && !self.options.loads_unwind_tables() {
            writeln!(self.out, "\t.cfi_sections .debug_frame")?;
        }
        for content in contents::in_order(module, functions) {
            match content {
                Content::Assembly(text) => {
                    writeln!(self.out, "\t.text\n{text}")?;
                    self.current = None;
                }
                Content::Function(function) => self.function(function)?,
                Content::Object(symbol, data) => self.object(symbol, data)?,
            }
        }
        if functions.iter().any(|function| self.catches(function)) {
            self.enter(
                self.plan.shared(exceptions::PERSONALITY_SECTION.into()),
                self.format.pointer_bytes.into(),
            )?;
            writeln!(self.out, ".Lpersonality:")?;
            self.number(self.format.pointer_bytes, exceptions::PERSONALITY)?;
        }
        for symbol in module.symbols.keys() {
            self.other_symbol(symbol)?;
        }
        for (placement, function) in self.plan.start_and_exit_functions(module) {
            self.enter(placement, self.format.pointer_bytes.into())?;
            self.number(self.format.pointer_bytes, symbol_name(&module.symbols, function))?;
        }
        self.declare_undefined()?;
        for section in dwarf::sections(module, functions, self.format, self.options, None).in_object {
            self.debug_section(section)?;
        }
        for (placement, align, note) in sections::notes(self.module, self.options) {
            self.enter(placement, align)?;
            self.bytes(&note, 0, note.len() as u64)?;
        }
        if self.options.ident {
            writeln!(self.out, "\t.ident\t\"{PRODUCER}\"")?;
        }
        Ok(())
    }

    fn has_frame_notes(&self) -> bool {
        self.format.unwind.is_some() && self.options.describes_frames()
    }

    fn catches(&self, function: &CompiledFunction) -> bool {
        !function.call_sites.is_empty() && self.options.loads_unwind_tables()
    }

    fn debug_section(&mut self, section: dwarf::Section) -> Result {
        self.enter(dwarf::placement(section.id), 1)?;
        // The assembler fills that one.
        if section.id == SectionId::DebugLine {
            return Ok(());
        }
        let (symbols, mut done) = (&self.module.symbols, 0);
        for dwarf::Reference { offset, size, target, addend } in section.references {
            self.bytes(&section.bytes, done, offset)?;
            let target = fmt::from_fn(|out| match target {
                dwarf::Target::Section(other) => out.write_str(other.name()),
                dwarf::Target::Mark(function, mark) => mark_name(function, mark).fmt(out),
                dwarf::Target::Function(symbol) | dwarf::Target::Symbol(symbol) => {
                    symbol_name(symbols, symbol).fmt(out)
                }
                dwarf::Target::ThreadOffset(symbol) => write!(out, "{}@dtpoff", symbol_name(symbols, symbol)),
            });
            self.address(size, target, addend)?;
            done = offset + u64::from(size);
        }
        self.bytes(&section.bytes, done, section.bytes.len() as u64)
    }

    /// A function's lines, with a label at each mark and a directive for each row of the line table.
    fn marked_text(&mut self, function: &CompiledFunction, body: &Text, part: Range<u32>) -> Result {
        let mut done = part.start as usize;
        let is_within =
            |offset: u32| part.contains(&offset) || (offset == part.end && Some(offset) != body.cold_start);
        if let Some(record) = &function.debug {
            for (mark, &offset) in (0..).zip(&record.marks).filter(|&(_, &offset)| is_within(offset)) {
                self.out.push_str(&body.text[std::mem::replace(&mut done, offset as usize)..offset as usize]);
                writeln!(self.out, "{}:", mark_name(function.symbol, mark))?;
                if let Ok(row) = record.rows.binary_search_by_key(&mark, |row| row.mark) {
                    write!(
                        self.out,
                        "{}",
                        dwarf::loc_directive(record.rows[row], self.options.dwarf_version)
                    )?;
                }
            }
        }
        self.out.push_str(&body.text[done..part.end as usize]);
        Ok(())
    }

    fn enter(&mut self, placement: Placement, align: u32) -> Result {
        if self.current.as_ref() != Some(&placement) {
            let flags: String =
                FLAG_LETTERS.iter().filter(|flag| placement.flags & flag.0 != 0).map(|flag| flag.1).collect();
            let kind =
                KIND_NAMES.iter().find(|kind| kind.0 == placement.kind).map_or("progbits", |kind| kind.1);
            write!(self.out, "\t.section\t{},\"{flags}\",@{kind}", word(&placement.name))?;
            match placement.follows {
                Some(function) => writeln!(self.out, ",{}", symbol_name(&self.module.symbols, function))?,
                None if placement.is_mergeable() => writeln!(self.out, ",{}", placement.entry_size)?,
                None => writeln!(self.out)?,
            }
            self.current = Some(placement);
        }
        if align > 1 { writeln!(self.out, "\t.p2align {}", align.ilog2()) } else { Ok(()) }
    }

    /// Gives a symbol its binding, visibility and, if it is defined here, its type.
    fn declare(&mut self, symbol: Symbol) -> Result {
        let (data, name) = (&self.module.symbols[symbol], symbol_name(&self.module.symbols, symbol));
        let defined = contents::is_defined(data);
        match data.linkage {
            Linkage::Private => return Ok(()),
            Linkage::Weak => writeln!(self.out, "\t.weak\t{name}")?,
            Linkage::External | Linkage::Common if defined && contents::common(data).is_none() => {
                writeln!(self.out, "\t.globl\t{name}")?
            }
            _ => {}
        }
        match data.visibility {
            Visibility::Default => {}
            Visibility::Protected => writeln!(self.out, "\t.protected\t{name}")?,
            Visibility::Hidden => writeln!(self.out, "\t.hidden\t{name}")?,
            Visibility::Internal => writeln!(self.out, "\t.internal\t{name}")?,
        }
        let kind = match (data.kind, &data.definition) {
            _ if !defined => return Ok(()),
            (_, Definition::Indirect(_)) => "gnu_indirect_function",
            (SymbolKind::Function, _) => "function",
            _ => "object",
        };
        writeln!(self.out, "\t.type\t{name}, @{kind}")
    }

    fn function(&mut self, function: &CompiledFunction) -> Result {
        let Body::Text(body) = &function.body else { unreachable!("bytes go to the object file") };
        let symbols = &self.module.symbols;
        let (data, name) = (&symbols[function.symbol], symbol_name(symbols, function.symbol));
        writeln!(self.out)?;
        let align = contents::function_align(function, data, self.options);
        self.enter(self.plan.of_function(data), align)?;
        if let Some(prefix) = function.patch_area.as_ref().map(|area| &area.prefix) {
            let padding = self.format.code_padding.iter().copied().cycle();
            let gap = prefix.len().next_multiple_of(align as usize) - prefix.len();
            let lead: Vec<u8> = padding.take(gap).chain(prefix.iter().copied()).collect();
            self.bytes(&lead, 0, lead.len() as u64)?;
        }
        self.declare(function.symbol)?;
        let (start, end) =
            if self.has_frame_notes() { ("\t.cfi_startproc\n", "\t.cfi_endproc\n") } else { ("", "") };
        // Tables count from this label, as another definition may come to stand for the name.
        let own_start = format!(".LF{}", function.symbol.as_u32());
        if function.patch_area.is_some() || self.catches(function) {
            writeln!(self.out, "{own_start}:")?;
        }
        write!(self.out, "{name}:\n{start}")?;
        if self.catches(function) {
            writeln!(self.out, "\t.cfi_personality {:#x}, .Lpersonality", exceptions::INDIRECT.0)?;
            writeln!(self.out, "\t.cfi_lsda {:#x}, {own_start}_sites", exceptions::RELATIVE.0)?;
        }
        let mut name = name.to_string();
        for part in body.parts() {
            if part.start > 0 {
                name = word(&contents::cold_name(data)).to_string();
                self.enter(self.plan.of_cold_part(data), 1)?;
                write!(self.out, "\t.type\t{name}, @function\n{name}:\n{start}")?;
            }
            self.marked_text(function, body, part)?;
            writeln!(self.out, "{end}\t.size\t{name}, .-{name}")?;
        }
        if let Some(area) = &function.patch_area {
            self.enter(self.plan.of_patch_list(function.symbol), self.format.pointer_bytes.into())?;
            self.address(self.format.pointer_bytes, &own_start, area.offset)?;
        }
        if self.catches(function) {
            self.call_sites(function, &own_start)?;
        }
        self.literals(function)
    }

    fn call_sites(&mut self, function: &CompiledFunction, own_start: &str) -> Result {
        self.enter(exceptions::placement(), 1)?;
        writeln!(self.out, "{own_start}_sites:")?;
        let header = exceptions::header(function.call_sites.len());
        self.bytes(&header, 0, header.len() as u64)?;
        for site in &function.call_sites {
            let [start, end, landing_pad] =
                [site.start, site.end, site.landing_pad].map(|label| label_name(function.symbol, label));
            self.number(4, format_args!("{start}-{own_start}"))?;
            self.number(4, format_args!("{end}-{start}"))?;
            self.number(4, format_args!("{landing_pad}-{own_start}"))?;
            self.number(1, exceptions::NO_ACTION)?;
        }
        Ok(())
    }

    fn literals(&mut self, function: &CompiledFunction) -> Result {
        let symbols = &self.module.symbols;
        let names = Names { symbols, function: function.symbol, pool: &function.pool };
        for (index, literal) in (0..).zip(&function.pool.literals) {
            let size = match *literal {
                Literal::Constant(ref bytes) => bytes.len() as u8,
                Literal::Distances(_) => 4,
                Literal::Addresses(_) => self.format.pointer_bytes,
            };
            self.enter(self.plan.of_literal(literal, &symbols[function.symbol]), size.into())?;
            let name = names.of(Referent::Literal(index));
            writeln!(self.out, "{name}:")?;
            let label = |label: &Label| label_name(function.symbol, *label);
            match literal {
                Literal::Constant(bytes) => bytes.chunks(8).try_for_each(|word| {
                    let bits = word.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
                    self.number(size.min(8), format_args!("{bits:#x}"))
                }),
                Literal::Distances(labels) => labels
                    .iter()
                    .try_for_each(|entry| self.number(size, format_args!("{}-{name}", label(entry)))),
                Literal::Addresses(labels) => {
                    labels.iter().try_for_each(|entry| self.number(size, label(entry)))
                }
            }?;
        }
        Ok(())
    }

    fn object(&mut self, symbol: Symbol, data: &Data) -> Result {
        let symbols = &self.module.symbols;
        let name = symbol_name(symbols, symbol);
        self.enter(self.plan.of_data(&symbols[symbol], data), symbols[symbol].align)?;
        self.declare(symbol)?;
        writeln!(self.out, "{name}:")?;
        let (pieces, mut done) = (data.pieces().collect::<Vec<_>>(), 0);
        for relocation in &data.relocations {
            self.sparse_bytes(&pieces, done, relocation.offset)?;
            let label = |function, label| label_name(function, Label::taken(label));
            let address = match relocation.target {
                RelocationTarget::Symbol(symbol) => symbol_name(symbols, symbol).to_string(),
                RelocationTarget::Label(function, only) => label(function, only).to_string(),
                RelocationTarget::LabelDifference(function, first, second) => {
                    format!("{}-{}", label(function, first), label(function, second))
                }
            };
            self.address(relocation.size, address, relocation.addend)?;
            done = relocation.offset + u64::from(relocation.size);
        }
        self.sparse_bytes(&pieces, done, data.size)?;
        match symbols[symbol].linkage {
            Linkage::Private => Ok(()),
            _ => writeln!(self.out, "\t.size\t{name}, {}", data.size),
        }
    }

    /// Defines an alias or a common symbol, which has no place of its own in a section.
    fn other_symbol(&mut self, symbol: Symbol) -> Result {
        let symbols = &self.module.symbols;
        let (data, name) = (&symbols[symbol], symbol_name(symbols, symbol));
        if let Definition::Alias(original) | Definition::Indirect(original) = data.definition {
            self.declare(symbol)?;
            writeln!(self.out, "\t.set\t{name}, {}", symbol_name(symbols, original))
        } else if let Some(common) = contents::common(data) {
            self.declare(symbol)?;
            let directive = if self.options.is_large_data(common.size) { "largecomm" } else { "comm" };
            writeln!(self.out, "\t.{directive}\t{name}, {}, {}", common.size, data.align)
        } else {
            Ok(())
        }
    }

    /// Declares the weak and hidden symbols of other files that the text so far uses. To declare a hidden one
    /// that it does not use would oblige the linker to find it.
    fn declare_undefined(&mut self) -> Result {
        let is_special =
            |data: &SymbolData| data.linkage == Linkage::Weak || data.visibility != Visibility::Default;
        let undefined = self.module.symbols.iter().filter(|(_, data)| !contents::is_defined(data));
        let mut special: Vec<(Symbol, &SymbolData)> =
            undefined.filter(|(_, data)| is_special(data)).collect();
        if !special.is_empty() {
            let lines = self.out.lines().filter(|line| !line.starts_with("\t.ascii"));
            let words = lines.flat_map(|line| line.split(|letter| !is_in_word(letter)));
            // A dollar in front makes an immediate.
            let used: FxHashSet<&str> = words.map(|word| word.trim_start_matches('$')).collect();
            special.retain(|(_, data)| match is_plain(&data.name) {
                true => used.contains(data.name.as_str()),
                false => self.out.contains(&word(&data.name).to_string()),
            });
        }
        special.into_iter().try_for_each(|(symbol, _)| self.declare(symbol))
    }

    fn address(&mut self, size: u8, base: impl Display, addend: i64) -> Result {
        if addend == 0 {
            self.number(size, base)
        } else {
            self.number(size, format_args!("{base}{addend:+}"))
        }
    }

    fn number(&mut self, size: u8, value: impl Display) -> Result {
        writeln!(self.out, "\t{}\t{value}", [".byte", ".short", ".long", ".quad"][size.ilog2() as usize])
    }

    /// Writes the bytes from `start` to `end`, which are zero past the end of `known`.
    fn bytes(&mut self, known: &[u8], start: u64, end: u64) -> Result {
        self.sparse_bytes(&[(0, known)], start, end)
    }

    /// Likewise from `pieces`, each with its offset, in rising order.
    fn sparse_bytes(&mut self, pieces: &[(u64, &[u8])], start: u64, end: u64) -> Result {
        let first = pieces.partition_point(|&(offset, bytes)| offset + bytes.len() as u64 <= start);
        let mut done = start;
        for &(offset, bytes) in pieces[first..].iter().take_while(|piece| piece.0 < end) {
            let from = start.max(offset);
            let known = &bytes[(from - offset) as usize..(end - offset).min(bytes.len() as u64) as usize];
            for (line, at) in known.chunks(64).zip((from..).step_by(64)) {
                let Some(last) = line.iter().rposition(|&byte| byte != 0) else { continue };
                self.zeros(at - done)?;
                writeln!(self.out, "\t.ascii\t{}", quoted(&line[..=last]))?;
                done = at + last as u64 + 1;
            }
        }
        self.zeros(end - done)
    }

    fn zeros(&mut self, count: u64) -> Result {
        if count > 0 { writeln!(self.out, "\t.zero\t{count}") } else { Ok(()) }
    }
}
