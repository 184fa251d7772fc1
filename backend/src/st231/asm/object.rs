//! The end of the text: every deferred field gets its bits or a relocation, and the ELF file is written.

use cranelift_entity::{EntityRef, SecondaryMap};
use gimli::write::RelocationTarget;
use object::write::{self, Object, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, FileFlags, RelocationFlags, SectionFlags, SectionKind,
    SymbolFlags, SymbolKind, SymbolScope, elf,
};

use super::data::fitting;
use super::expression::{Expression, Value};
use super::sections::{Address, Field, Fixup, SectionId};
use super::symbols::{Definition, Symbol};
use super::{Assembler, Result};
use crate::emit::Relocatable;
use crate::st231::encode::{
    R_LX_16, R_LX_23_PCREL, R_LX_32, R_LX_32_PCREL, R_LX_HI23, R_LX_LO9, R_LX_NONE, elf_flags, jump_field,
};

/// What becomes of a field.
enum Completion {
    Bits(u64),
    /// Of this type. Without a symbol, the addend is an absolute address.
    Relocation(u32, Option<Symbol>, i64),
}

/// The file, with its indices for our sections and symbols.
struct Output {
    file: Object<'static>,
    sections: SecondaryMap<SectionId, Option<write::SectionId>>,
    symbols: SecondaryMap<Symbol, Option<write::SymbolId>>,
}

impl Output {
    fn section(&self, id: SectionId) -> write::SectionId {
        self.sections[id].expect("every section is in the file")
    }
}

impl Assembler<'_> {
    pub(super) fn finish(&mut self) -> Option<Vec<u8>> {
        let tables = self.add_line_table().and_then(|()| self.add_unwind_tables());
        self.report(self.site, tables);
        self.settle_symbols();
        let mut relocations = Vec::new();
        for fixup in std::mem::take(&mut self.sections.fixups) {
            match self.complete(&fixup) {
                Ok(Completion::Bits(bits)) => {
                    let field = &mut self.sections.table[fixup.address.section].bytes
                        [fixup.address.offset as usize..];
                    field.iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, bits)| *byte |= bits);
                }
                Ok(Completion::Relocation(kind, symbol, addend)) => {
                    relocations.push((fixup.address, kind, symbol, addend))
                }
                // The other half of the immediate has the same complaint.
                Err(_) if matches!(fixup.field, Field::High) => {}
                Err(complaint) => self.report(fixup.site, Err(complaint)),
            }
        }
        let mut output = self.start_output();
        for symbol in self.symbols.table.keys() {
            let outcome = self.add_symbol(&mut output, symbol, false);
            self.report(self.symbols[symbol].size.as_ref().map_or(self.site, |size| size.1), outcome);
        }
        let written = (relocations.into_iter())
            .try_for_each(|(address, kind, symbol, addend)| {
                self.add_relocation(&mut output, address, kind, symbol, addend)
            })
            .and_then(|()| output.file.write().map_err(|error| error.to_string()));
        self.report(self.site, written.as_ref().map(drop).map_err(String::clone));
        let mut bytes = written.ok().filter(|_| self.error_count == 0)?;
        bytes[18..20].copy_from_slice(&elf::EM_ST200.to_le_bytes());
        Some(bytes)
    }

    /// The name of a section stands for its start, and a symbol that is set to an address becomes a label.
    fn settle_symbols(&mut self) {
        for data in self.symbols.table.values_mut().filter(|data| data.name.starts_with('.')) {
            if let (Definition::Undefined, Some(section)) =
                (&data.definition, self.sections.named(&data.name))
            {
                (data.definition, data.is_temporary) =
                    (Definition::Label(Address { section, offset: 0 }), true);
            }
        }
        self.symbols.is_complete = true;
        for symbol in self.symbols.table.keys() {
            if !matches!(self.symbols[symbol].definition, Definition::Equated(..)) {
                continue;
            }
            let value = self.symbols.value(symbol, 0);
            if let Ok(Value { plus: Some(original), minus: None, number }) = value
                && let Some(address) = self.symbols.address(original)
            {
                let (kind, size) = (self.symbols[original].kind, self.symbols[original].size.clone());
                let data = &mut self.symbols[symbol];
                data.definition = Definition::Label(Address {
                    offset: address.offset.wrapping_add(number as u32),
                    ..address
                });
                if number == 0 {
                    (data.kind, data.size) = (data.kind.max(kind), data.size.take().or(size));
                }
            }
            self.report(self.symbols[symbol].site, value.map(drop));
        }
    }

    fn complete(&self, fixup: &Fixup) -> Result<Completion> {
        use Completion::{Bits, Relocation};
        let Value { plus, minus, number } = fixup.value.evaluate(&self.symbols, 0)?;
        let from_here = |symbol| {
            let address = self.symbols.address(symbol).filter(|it| it.section == fixup.address.section)?;
            Some(i64::from(address.offset) - i64::from(fixup.address.offset))
        };
        if let Some(minus) = minus {
            return match (fixup.field, from_here(minus)) {
                (Field::Data(4), Some(distance)) => {
                    Ok(Relocation(R_LX_32_PCREL, plus, fitting(number, 4)? - distance))
                }
                _ => Err(format!("the address of '{}' cannot be subtracted here", self.symbols[minus].name)),
            };
        }
        if let (Field::Data(size), None) = (fixup.field, plus) {
            return Ok(Bits(fitting(number, size)? as u64 & u64::MAX >> (64 - 8 * size)));
        }
        let word = u64::from(fitting(number, 4)? as u32);
        // A function may be replaced or moved by the linker, even one without a name.
        let is_fixed =
            |&label: &Symbol| self.symbols[label].is_temporary && self.symbols[label].size.is_none();
        Ok(match (fixup.field, plus) {
            (Field::Mark(mark), _) => Relocation(R_LX_NONE, None, mark as i64),
            (Field::Jump, _) => match plus.filter(is_fixed).and_then(from_here) {
                Some(distance) => {
                    Bits(jump_field(distance + number).ok_or("the target is misaligned or too far")?.into())
                }
                None => Relocation(R_LX_23_PCREL, plus, number),
            },
            (Field::High, None) => Bits(word >> 9),
            (Field::Low, None) => Bits((word & 0x1ff) << 12),
            (Field::Leb128, None) => {
                Bits((0..5).map(|group| ((number >> (7 * group)) as u64 & 0x7f) << (8 * group)).sum())
            }
            (Field::High, _) => Relocation(R_LX_HI23, plus, number),
            (Field::Low, _) => Relocation(R_LX_LO9, plus, number),
            (Field::Data(4), _) => Relocation(R_LX_32, plus, number),
            (Field::Data(2), _) => Relocation(R_LX_16, plus, number),
            (Field::Data(_) | Field::Leb128, _) => {
                return Err("an address needs a field of two or four bytes".into());
            }
        })
    }

    fn start_output(&mut self) -> Output {
        // `object` does not know the ST231, so the file starts as that of another 32-bit machine with addends.
        let mut file = Object::new(BinaryFormat::Elf, Architecture::Riscv32, Endianness::Little);
        file.flags =
            FileFlags::Elf { os_abi: elf::ELFOSABI_NONE, abi_version: 0, e_flags: elf_flags(self.cpu) };
        let own_name = || self.reader.files.names[0].rsplit('/').next().unwrap_or_default().into();
        file.add_file_symbol(self.source_name.take().unwrap_or_else(own_name));
        let mut sections = SecondaryMap::new();
        for (id, section) in &mut self.sections.table {
            let is_stored = section.kind != elf::SHT_NOBITS;
            let kind =
                if is_stored { SectionKind::Elf(section.kind) } else { SectionKind::UninitializedData };
            let index = file.add_section(Vec::new(), section.name.clone().into(), kind);
            let added = file.section_mut(index);
            added.flags =
                SectionFlags::Elf { sh_flags: (section.flags & !(elf::SHF_MERGE | elf::SHF_STRINGS)).into() };
            match is_stored {
                true => added.set_data(std::mem::take(&mut section.bytes), section.align.into()),
                false => drop(added.append_bss(section.size.into(), section.align.into())),
            }
            sections[id] = Some(index);
        }
        Output { file, sections, symbols: SecondaryMap::new() }
    }

    /// An undefined symbol enters the file if it is declared or `is_used`.
    fn add_symbol(&self, output: &mut Output, symbol: Symbol, is_used: bool) -> Result {
        let data = &self.symbols[symbol];
        let (section, value, usual_binding) = match data.definition {
            Definition::Undefined if !is_used && data.binding.is_none() => return Ok(()),
            Definition::Undefined => (SymbolSection::Undefined, 0, elf::STB_GLOBAL),
            Definition::Common { align } => (SymbolSection::Common, align, elf::STB_GLOBAL),
            _ if data.is_temporary && data.binding.is_none() => return Ok(()),
            Definition::Label(at) => {
                (SymbolSection::Section(output.section(at.section)), at.offset, elf::STB_LOCAL)
            }
            Definition::Equated(..) => match self.symbols.value(symbol, 0).ok().and_then(Value::constant) {
                Some(number) => (SymbolSection::Absolute, number as u32, elf::STB_LOCAL),
                None if data.binding.is_none() => return Ok(()),
                None => {
                    return Err(format!("'{}' is global, and is set to no address in this file", data.name));
                }
            },
        };
        let size =
            data.size.as_ref().map_or(Ok(Value::default()), |size| size.0.evaluate(&self.symbols, 0))?;
        let size = size.constant().and_then(|size| u32::try_from(size).ok());
        let binding = data.binding.unwrap_or(usual_binding).max(usual_binding);
        output.symbols[symbol] = Some(
            output.file.add_symbol(write::Symbol {
                name: data.name.clone().into(),
                value: value.into(),
                size: size
                    .ok_or_else(|| format!("the size of '{}' is negative or not a constant", data.name))?
                    .into(),
                kind: SymbolKind::Data,
                scope: if binding == elf::STB_LOCAL {
                    SymbolScope::Compilation
                } else {
                    SymbolScope::Dynamic
                },
                weak: binding == elf::STB_WEAK,
                section,
                flags: SymbolFlags::Elf { st_info: binding << 4 | data.kind, st_other: data.visibility },
            }),
        );
        Ok(())
    }

    fn add_relocation(
        &self,
        output: &mut Output,
        at: Address,
        r_type: u32,
        symbol: Option<Symbol>,
        addend: i64,
    ) -> Result {
        let section = output.section(at.section);
        if let Some(symbol) = symbol.filter(|&symbol| output.symbols[symbol].is_none()) {
            self.add_symbol(output, symbol, true)?;
        }
        let (symbol, offset) =
            match symbol.map(|symbol| (output.symbols[symbol], self.symbols.address(symbol))) {
                Some((Some(named), _)) => (named, 0),
                Some((_, Some(label))) => {
                    (output.file.section_symbol(output.section(label.section)), label.offset)
                }
                _ if r_type == R_LX_NONE => (output.file.section_symbol(section), 0),
                _ => (output.file.add_symbol(absolute_zero()), 0),
            };
        let addend = (offset.wrapping_add(addend as u32) as i32).into();
        let relocation = write::Relocation {
            offset: at.offset.into(),
            symbol,
            addend,
            flags: RelocationFlags::Elf { r_type },
        };
        output.file.add_relocation(section, relocation).map_err(|error| error.to_string())
    }

    /// An address in the form in which `gimli` passes it on to [`add_dwarf`](Self::add_dwarf).
    pub(super) fn debug_address(&mut self, address: Address) -> gimli::write::Address {
        gimli::write::Address::Symbol { symbol: self.symbols.anonymous(address).index(), addend: 0 }
    }

    pub(super) fn add_dwarf(&mut self, id: gimli::SectionId, contents: Relocatable) -> Result {
        let (bytes, relocations) = contents.into_parts();
        if bytes.is_empty() {
            return Ok(());
        }
        self.sections.enter(id.name(), None, (id == gimli::SectionId::EhFrame).then_some(elf::SHF_ALLOC))?;
        if matches!(id, gimli::SectionId::EhFrame | gimli::SectionId::DebugFrame) {
            self.sections.align(4, None, u64::MAX)?;
        }
        let start = self.sections.here();
        self.sections.append(&bytes)?;
        for relocation in relocations {
            let address = Address { offset: start.offset + relocation.offset as u32, ..start };
            let target = match relocation.target {
                RelocationTarget::Symbol(index) => Symbol::new(index),
                RelocationTarget::Section(other) => self.symbols.named(other.name()),
            };
            let mut value = Expression::offset_from(target, relocation.addend);
            if relocation.eh_pe.is_some() {
                value = value.minus(self.symbols.anonymous(address));
            }
            self.sections.defer(address, Field::Data(4), value, self.site)?;
        }
        Ok(())
    }
}

fn absolute_zero() -> write::Symbol {
    write::Symbol {
        name: Vec::new(),
        value: 0,
        size: 0,
        kind: SymbolKind::Label,
        scope: SymbolScope::Compilation,
        weak: false,
        section: SymbolSection::Absolute,
        flags: SymbolFlags::None,
    }
}
