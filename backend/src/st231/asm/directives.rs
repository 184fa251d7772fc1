//! The list of directives, and those that concern sections and symbols.

use object::elf;

use super::cursor::{Cursor, text};
use super::expression::Expression;
use super::symbols::{Definition, SymbolData};
use super::{Assembler, Result};
use crate::options::Cpu;

const SECTION_FLAGS: [(u8, u32); 8] = [
    (b'a', elf::SHF_ALLOC),
    (b'w', elf::SHF_WRITE),
    (b'x', elf::SHF_EXECINSTR),
    (b'M', elf::SHF_MERGE),
    (b'S', elf::SHF_STRINGS),
    (b'T', elf::SHF_TLS),
    (b'R', elf::SHF_GNU_RETAIN),
    (b'e', elf::SHF_EXCLUDE),
];

const SECTION_TYPES: [(&str, u32); 6] = [
    ("progbits", elf::SHT_PROGBITS),
    ("nobits", elf::SHT_NOBITS),
    ("note", elf::SHT_NOTE),
    ("init_array", elf::SHT_INIT_ARRAY),
    ("fini_array", elf::SHT_FINI_ARRAY),
    ("preinit_array", elf::SHT_PREINIT_ARRAY),
];

const SYMBOL_TYPES: [(&str, u8); 7] = [
    ("function", elf::STT_FUNC),
    ("STT_FUNC", elf::STT_FUNC),
    ("object", elf::STT_OBJECT),
    ("STT_OBJECT", elf::STT_OBJECT),
    ("tls_object", elf::STT_TLS),
    ("notype", elf::STT_NOTYPE),
    ("STT_NOTYPE", elf::STT_NOTYPE),
];

/// One of `choices`, written as `@name`, `%name`, `"name"` or bare.
fn keyword<T: Copy>(cursor: &mut Cursor, choices: &[(&str, T)], what: &str) -> Result<T> {
    _ = cursor.eat("@") || cursor.eat("%");
    let name = cursor.name()?;
    let choice = choices.iter().find(|choice| choice.0 == name);
    choice.map(|choice| choice.1).ok_or_else(|| format!("'{name}' is not a {what} of the ST231"))
}

impl Assembler<'_> {
    /// These directives place nothing, so they may stand inside a bundle.
    pub(super) fn directive(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        match name {
            ".macro" => self.define_macro(cursor),
            ".purgem" => self.forget_macro(cursor),
            ".exitm" => self.reader.leave_macro(),
            ".rept" | ".irp" | ".irpc" => self.repeat(name, cursor),
            ".endm" | ".endr" => Err(format!("'{name}' ends nothing")),
            ".include" => self.include(cursor),
            ".else" | ".elseif" | ".endif" => self.next_arm(name, cursor),
            _ if name.starts_with(".if") => self.open_conditional(name, cursor),
            ".set" | ".equ" | ".equiv" => {
                let symbol = cursor.name()?;
                if name == ".equiv" && self.symbols.is_defined(&symbol) {
                    return Err(format!("'{symbol}' is already defined"));
                }
                cursor.expect(",")?;
                self.assign(&symbol, cursor)
            }
            ".globl" | ".global" => self.each_symbol(cursor, |symbol| {
                symbol.binding = symbol.binding.max(Some(elf::STB_GLOBAL));
            }),
            ".weak" => self.each_symbol(cursor, |symbol| symbol.binding = Some(elf::STB_WEAK)),
            ".local" => self.each_symbol(cursor, |symbol| symbol.binding = Some(elf::STB_LOCAL)),
            ".hidden" => self.each_symbol(cursor, |symbol| symbol.visibility = elf::STV_HIDDEN),
            ".protected" => self.each_symbol(cursor, |symbol| symbol.visibility = elf::STV_PROTECTED),
            ".internal" => self.each_symbol(cursor, |symbol| symbol.visibility = elf::STV_INTERNAL),
            // Every undefined name is another file's.
            ".extern" => self.each_symbol(cursor, |_| {}),
            ".type" => {
                let symbol = self.symbols.named(&cursor.name()?);
                cursor.eat(",");
                keyword(cursor, &SYMBOL_TYPES, "type of symbol").map(|kind| self.symbols[symbol].kind = kind)
            }
            ".file" => self.file(cursor),
            ".loc" => self.locate(cursor),
            ".cpu" => keyword(cursor, &[("st231", Cpu::St231), ("st231x", Cpu::St231x)], "variant")
                .map(|cpu| self.cpu = cpu),
            ".err" => Err("'.err' was assembled".into()),
            ".error" => Err(text(&cursor.string()?)),
            ".warning" => cursor.string().map(|message| self.say(self.site, "warning", &text(&message))),
            _ => {
                self.between_bundles(&format!("'{name}'"))?;
                self.placing_directive(name, cursor)
            }
        }
    }

    fn placing_directive(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        match name {
            ".text" | ".data" | ".bss" | ".rodata" => self.sections.enter(name, None, None)?,
            ".section" => self.section(cursor)?,
            ".pushsection" => {
                self.sections.stack.push(self.sections.selected);
                self.section(cursor)?;
            }
            ".popsection" => {
                self.sections.selected =
                    self.sections.stack.pop().ok_or("'.popsection' has no '.pushsection'")?;
            }
            ".previous" => self.sections.selected.reverse(),
            ".size" => {
                let symbol = self.symbols.named(&cursor.name()?);
                cursor.expect(",")?;
                self.symbols[symbol].size = Some((self.expression(cursor)?, self.site));
            }
            ".comm" | ".lcomm" => self.common(cursor, name == ".lcomm")?,
            ".proc" => self.procedure = Some(cursor.name().ok().map(|name| self.function_named(&name))),
            ".endp" => {
                cursor.word();
                let start = self.procedure.take().flatten().ok_or("'.endp' has no '.proc' and label")?;
                let end = self.symbols.anonymous(self.sections.here());
                self.symbols[start].size = Some((Expression::offset_from(end, 0).minus(start), self.site));
            }
            ".ident" => {
                let (comment, selected) = (cursor.string()?, self.sections.selected);
                self.sections.enter(".comment", None, Some(elf::SHF_MERGE | elf::SHF_STRINGS))?;
                self.sections.append(&[&comment[..], &[0]].concat())?;
                self.sections.selected = selected;
            }
            ".end" => self.reader.stop(),
            _ if let Some(name) = name.strip_prefix(".cfi_") => self.frame_directive(name, cursor)?,
            _ => self.data_directive(name, cursor)?,
        }
        Ok(())
    }

    fn function_named(&mut self, name: &str) -> super::symbols::Symbol {
        let symbol = self.symbols.named(name);
        self.symbols[symbol].kind = elf::STT_FUNC;
        symbol
    }

    pub(super) fn assign(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        if name == "." {
            self.between_bundles("an assignment to '.'")?;
            return self.advance_to(cursor);
        }
        let value = self.expression(cursor)?;
        self.symbols.equate(name, value, self.site)
    }

    fn each_symbol(&mut self, cursor: &mut Cursor, change: impl Fn(&mut SymbolData)) -> Result {
        loop {
            let symbol = self.symbols.named(&cursor.name()?);
            change(&mut self.symbols[symbol]);
            if !cursor.eat(",") {
                return Ok(());
            }
        }
    }

    /// `NAME [, "FLAGS" [, @TYPE [, ENTRY SIZE] [, unique, NUMBER]]]`
    fn section(&mut self, cursor: &mut Cursor) -> Result {
        let name = match cursor.peek() {
            Some(b'"' | b',') | None => cursor.name()?,
            _ => text(cursor.take_while(|byte| byte != b',' && byte != 0 && !byte.is_ascii_whitespace())),
        };
        let flag = |&letter: &u8| {
            let known = SECTION_FLAGS.iter().find(|flag| flag.0 == letter).map(|flag| flag.1);
            known.ok_or_else(|| format!("the section flag '{}' is not supported", letter.escape_ascii()))
        };
        let letters = cursor.eat(",").then(|| cursor.string()).transpose()?;
        let flags =
            letters.map(|letters| letters.iter().try_fold(0, |all, letter| flag(letter).map(|it| all | it)));
        let flags = flags.transpose()?;
        let kind = cursor.eat(",").then(|| keyword(cursor, &SECTION_TYPES, "type of section")).transpose()?;
        let mut unique = None;
        while cursor.eat(",") {
            let is_unique = cursor.eat("unique") && cursor.eat(",");
            // The linker merges no entries, so their size does not matter.
            unique = Some(self.constant(cursor)?).filter(|_| is_unique);
        }
        self.sections.enter_unique(&name, unique, kind, flags)
    }

    /// `NAME, SIZE [, ALIGNMENT]`. A local one gets its room in `.bss` here.
    fn common(&mut self, cursor: &mut Cursor, is_local: bool) -> Result {
        let symbol = self.symbols.named(&cursor.name()?);
        cursor.expect(",")?;
        let size = self.size(cursor)?;
        let align = if cursor.eat(",") { self.alignment(cursor)? } else { size.min(8).next_power_of_two() };
        let data = &mut self.symbols[symbol];
        (data.kind, data.size) = (elf::STT_OBJECT, Some((i64::from(size).into(), self.site)));
        if !is_local && data.binding != Some(elf::STB_LOCAL) {
            return self.symbols.define(symbol, Definition::Common { align }, self.site);
        }
        let selected = self.sections.selected;
        self.sections.enter(".bss", None, None)?;
        self.sections.align(align, None, u64::MAX)?;
        self.symbols.define(symbol, Definition::Label(self.sections.here()), self.site)?;
        self.sections.fill(&[0], size.into())?;
        self.sections.selected = selected;
        Ok(())
    }
}
