//! A relocatable object, reduced to what the linker needs of it.
//!
//! Sections and symbols keep the indices that they have in the file. Every index and offset is checked
//! here, so that the later stages can trust them.

use std::borrow::Cow;

use object::read::elf::{FileHeader, Rela, SectionHeader, Sym};
use object::{LittleEndian as Le, elf};

use super::archive::File;

/// Syllables have rules on the parity of their word address, which must survive linking.
pub(super) const TEXT_ALIGNMENT: u32 = 8;

#[derive(Clone, Copy)]
pub(super) struct Relocation {
    pub(super) offset: u32,
    pub(super) kind: u32,
    pub(super) symbol: usize,
    pub(super) addend: i32,
}

/// The type and the flags have ELF's values.
pub(super) struct Section<'data> {
    pub(super) name: &'data str,
    pub(super) kind: u32,
    pub(super) flags: u32,
    pub(super) alignment: u32,
    pub(super) size: u32,
    /// Empty if the section is all zero.
    pub(super) bytes: Cow<'data, [u8]>,
    pub(super) relocations: Vec<Relocation>,
    /// The script or `--gc-sections` has left it out of the image.
    pub(super) is_discarded: bool,
}

impl Section<'_> {
    pub(super) fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// Nothing unwinds at run time on this machine, so unwind tables are for debuggers alone.
    pub(super) fn is_for_debuggers(&self) -> bool {
        self.name.starts_with(".debug_") || self.name == ".eh_frame"
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Undefined,
    Absolute(u32),
    Common { alignment: u32 },
    InSection { section: usize, offset: u32 },
}

#[derive(Clone, Copy)]
pub(super) struct Symbol<'data> {
    pub(super) name: &'data str,
    pub(super) place: Place,
    pub(super) size: u32,
    /// `STB_LOCAL`, `STB_GLOBAL` or `STB_WEAK`.
    pub(super) binding: u8,
    /// `STT_FUNC`, `STT_OBJECT` and so on.
    pub(super) kind: u8,
}

impl Symbol<'_> {
    pub(super) fn is_local(&self) -> bool {
        self.binding == elf::STB_LOCAL
    }
}

pub(super) struct Object<'data> {
    pub(super) file: &'data File,
    /// What messages call it: `main.o (from main.c)`, `libc.a(printf.o)`.
    pub(super) name: String,
    pub(super) flags: u32,
    /// Nothing stands for a section that has no place in an executable, such as a symbol table.
    pub(super) sections: Vec<Option<Section<'data>>>,
    pub(super) symbols: Vec<Symbol<'data>>,
}

type Header = elf::FileHeader32<Le>;
type Failure = Box<dyn std::error::Error>;

impl<'data> Object<'data> {
    pub(super) fn parse(file: &'data File) -> Result<Self, String> {
        let (name, data) = (file.full_name(), &file.bytes[..]);
        let header = Header::parse(data).ok().filter(|header| {
            header.is_little_endian()
                && header.e_machine(Le) == elf::EM_ST200
                && header.e_type(Le) == elf::ET_REL
        });
        let header = header.ok_or_else(|| format!("{name} is not an ST231 object file"))?;
        let mut object =
            Self { file, name, flags: header.e_flags(Le), sections: Vec::new(), symbols: Vec::new() };
        match object.read(header, data) {
            Ok(()) => Ok(object),
            Err(reason) => Err(format!("{} is damaged: {reason}", object.name)),
        }
    }

    fn read(&mut self, header: &Header, data: &'data [u8]) -> Result<(), Failure> {
        let table = header.sections(Le, data)?;
        for section in table.iter() {
            let name = str::from_utf8(table.section_name(Le, section)?)?;
            self.sections.push(read_section(name, section, data)?);
        }

        let symbols = table.symbols(Le, data, elf::SHT_SYMTAB)?;
        for (index, symbol) in symbols.enumerate() {
            let value = symbol.st_value(Le);
            let place = match symbols.symbol_section(Le, symbol, index)? {
                Some(section) if section.0 >= self.sections.len() => {
                    return Err("a symbol has no section".into());
                }
                Some(section) => Place::InSection { section: section.0, offset: value },
                None if symbol.is_common(Le) => Place::Common { alignment: alignment(value)? },
                None if symbol.is_absolute(Le) => Place::Absolute(value),
                None => Place::Undefined,
            };
            let name = str::from_utf8(symbols.symbol_name(Le, symbol)?)?;
            if name.is_empty() && symbol.st_bind() != elf::STB_LOCAL {
                return Err("a global symbol has no name".into());
            }
            let (size, binding, kind) = (symbol.st_size(Le), symbol.st_bind(), symbol.st_type());
            if kind == elf::STT_GNU_IFUNC {
                return Err(format!("`{name}` is an indirect function, which needs a dynamic linker").into());
            }
            // A member of an archive is well enough named as it is.
            if kind == elf::STT_FILE && self.file.archive.is_none() && !self.name.ends_with(')') {
                self.name += &format!(" (from {name})");
            }
            self.symbols.push(Symbol { name, place, size, binding, kind });
        }

        // Sections that share their bytes could make a small file into a huge one.
        if table.iter().filter_map(|it| it.file_range(Le)).map(|it| it.1).sum::<u64>() > data.len() as u64 {
            return Err("its sections overlap".into());
        }
        for section in table.iter() {
            if section.sh_type(Le) == elf::SHT_REL {
                return Err("it has relocations without addends".into());
            }
            let Some((entries, _)) = section.rela(Le, data)? else { continue };
            let Some(Some(target)) = self.sections.get_mut(section.sh_info(Le) as usize) else { continue };
            for entry in entries {
                let (offset, symbol) = (entry.r_offset(Le), entry.r_sym(Le) as usize);
                if offset as usize >= target.bytes.len() || symbol >= self.symbols.len() {
                    return Err(format!("a relocation in {} is out of range", target.name).into());
                }
                target.relocations.push(Relocation {
                    offset,
                    kind: entry.r_type(Le),
                    symbol,
                    addend: entry.r_addend(Le),
                });
            }
        }
        Ok(())
    }

    /// The name of the function or variable that holds this offset of this section.
    pub(super) fn symbol_at(&self, in_section: usize, at: u32) -> Option<&'data str> {
        let holds = |symbol: &&Symbol| match symbol.place {
            Place::InSection { section, offset } => {
                section == in_section && at.wrapping_sub(offset) < symbol.size
            }
            _ => false,
        };
        self.symbols.iter().find(holds).map(|symbol| symbol.name)
    }
}

fn alignment(value: u32) -> Result<u32, Failure> {
    if value.max(1).is_power_of_two() {
        Ok(value.max(1))
    } else {
        Err("an alignment is not a power of two".into())
    }
}

fn read_section<'data>(
    name: &'data str,
    header: &elf::SectionHeader32<Le>,
    data: &'data [u8],
) -> Result<Option<Section<'data>>, Failure> {
    let (kind, flags) = (header.sh_type(Le), header.sh_flags(Le));
    let is_content = flags & elf::SHF_ALLOC != 0 || matches!(kind, elf::SHT_PROGBITS | elf::SHT_NOTE);
    if !is_content || flags & elf::SHF_EXCLUDE != 0 || name == ".note.GNU-stack" {
        return Ok(None);
    }
    let least = if flags & elf::SHF_EXECINSTR != 0 { TEXT_ALIGNMENT } else { 1 };
    Ok(Some(Section {
        name,
        kind,
        flags,
        alignment: alignment(header.sh_addralign(Le))?.max(least),
        size: header.sh_size(Le),
        bytes: header.data(Le, data)?.into(),
        relocations: Vec::new(),
        is_discarded: false,
    }))
}
