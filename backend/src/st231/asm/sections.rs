//! The sections that are being filled, and the fields in them that wait for a value.

use cranelift_entity::{PrimaryMap, entity_impl};
use object::elf::{
    SHF_ALLOC, SHF_EXECINSTR, SHF_TLS, SHF_WRITE, SHT_FINI_ARRAY, SHT_INIT_ARRAY, SHT_NOBITS, SHT_NOTE,
    SHT_PREINIT_ARRAY, SHT_PROGBITS,
};
use rustc_hash::FxHashMap;

use super::Result;
use super::expression::Expression;
use super::source::Site;
use crate::st231::encode::EMPTY_BUNDLE;
use crate::st231::isa::Mark;

/// What all sections together may hold, without those that take no room in the file.
const MOST_STORED_BYTES: u64 = 512 << 20;

/// The type and the flags that a name implies, also when it goes on after a dot.
const CONVENTIONS: [(&str, u32, u32); 13] = [
    (".text", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR),
    (".init", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR),
    (".fini", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR),
    (".rodata", SHT_PROGBITS, SHF_ALLOC),
    (".data", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE),
    (".bss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE),
    (".noinit", SHT_NOBITS, SHF_ALLOC | SHF_WRITE),
    (".tdata", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE | SHF_TLS),
    (".tbss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE | SHF_TLS),
    (".init_array", SHT_INIT_ARRAY, SHF_ALLOC | SHF_WRITE),
    (".fini_array", SHT_FINI_ARRAY, SHF_ALLOC | SHF_WRITE),
    (".preinit_array", SHT_PREINIT_ARRAY, SHF_ALLOC | SHF_WRITE),
    (".note", SHT_NOTE, 0),
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SectionId(u32);
entity_impl!(SectionId);

#[derive(Clone, Copy)]
pub(super) struct Address {
    pub(super) section: SectionId,
    pub(super) offset: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Field {
    /// A number of so many bytes.
    Data(u8),
    /// A LEB128 number, padded to five bytes.
    Leb128,
    /// The upper 23 bits of an immediate, in its extension syllable.
    High,
    /// The lower 9, in the operation.
    Low,
    /// The distance of a transfer of control.
    Jump,
    Mark(Mark),
}

pub(super) struct Fixup {
    pub(super) address: Address,
    pub(super) field: Field,
    pub(super) value: Expression,
    pub(super) site: Site,
}

/// The type and the flags have ELF's values.
pub(super) struct Section {
    pub(super) name: String,
    pub(super) kind: u32,
    pub(super) flags: u32,
    pub(super) align: u32,
    pub(super) size: u32,
    /// Empty if the section takes no room in the file.
    pub(super) bytes: Vec<u8>,
}

pub(super) struct Sections {
    pub(super) table: PrimaryMap<SectionId, Section>,
    pub(super) fixups: Vec<Fixup>,
    /// With the number after `unique`, which tells sections of one name apart.
    by_name: FxHashMap<(String, Option<i64>), SectionId>,
    /// The current section, and the one that `.previous` goes back to.
    pub(super) selected: [SectionId; 2],
    /// What `.pushsection` has put aside.
    pub(super) stack: Vec<[SectionId; 2]>,
    stored_bytes: u64,
}

impl Default for Sections {
    fn default() -> Sections {
        let (table, fixups, by_name, stack) = Default::default();
        let mut sections =
            Sections { table, fixups, by_name, selected: [SectionId(0); 2], stack, stored_bytes: 0 };
        sections.enter(".text", None, None).expect("the section is new");
        sections
    }
}

impl Sections {
    pub(super) fn named(&self, name: &str) -> Option<SectionId> {
        self.by_name.get(&(name.into(), None)).copied()
    }

    /// Makes a section the current one. Its name gives the type and the flags that are not stated.
    pub(super) fn enter(&mut self, name: &str, kind: Option<u32>, flags: Option<u32>) -> Result {
        self.enter_unique(name, None, kind, flags)
    }

    pub(super) fn enter_unique(
        &mut self,
        name: &str,
        number: Option<i64>,
        kind: Option<u32>,
        flags: Option<u32>,
    ) -> Result {
        let id = *self.by_name.entry((name.into(), number)).or_insert_with(|| {
            let follows =
                |known: &str| name.strip_prefix(known).is_some_and(|it| it.is_empty() || it.starts_with('.'));
            let usual = CONVENTIONS.into_iter().find(|row| follows(row.0)).unwrap_or(("", SHT_PROGBITS, 0));
            let (kind, flags) = (kind.unwrap_or(usual.1), flags.unwrap_or(usual.2));
            self.table.push(Section { name: name.into(), kind, flags, align: 1, size: 0, bytes: Vec::new() })
        });
        self.selected = [id, self.selected[0]];
        let section = &mut self.table[id];
        section.flags |= flags.unwrap_or(0);
        match kind.is_some_and(|kind| (kind == SHT_NOBITS) != (section.kind == SHT_NOBITS)) {
            true => Err(format!("the section '{name}' already has another type")),
            false => Ok(()),
        }
    }

    pub(super) fn current(&mut self) -> &mut Section {
        &mut self.table[self.selected[0]]
    }

    pub(super) fn here(&self) -> Address {
        Address { section: self.selected[0], offset: self.table[self.selected[0]].size }
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result {
        self.fill(bytes, 1)
    }

    /// Appends `count` copies of `pattern`.
    pub(super) fn fill(&mut self, pattern: &[u8], count: u64) -> Result {
        let section = &mut self.table[self.selected[0]];
        let length = count.saturating_mul(pattern.len() as u64);
        let size = u32::try_from(length.saturating_add(section.size.into()));
        let size = size.map_err(|_| format!("the section '{}' exceeds the address space", section.name))?;
        let is_zero = pattern.iter().all(|&byte| byte == 0);
        if section.kind == SHT_NOBITS && !is_zero {
            return Err(format!("the section '{}' can hold only zeros", section.name));
        } else if section.kind != SHT_NOBITS {
            if self.stored_bytes + length > MOST_STORED_BYTES {
                return Err(format!("the object exceeds the limit of {} MiB", MOST_STORED_BYTES >> 20));
            }
            self.stored_bytes += length;
            match is_zero {
                true => section.bytes.resize(size as usize, 0),
                false => (0..count).for_each(|_| section.bytes.extend_from_slice(pattern)),
            }
        }
        section.size = size;
        Ok(())
    }

    /// Pads to a multiple of `align`, unless that takes more than `most` bytes. Code is padded with empty
    /// bundles, so that control may run through.
    pub(super) fn align(&mut self, align: u32, filler: Option<u8>, most: u64) -> Result {
        let section = self.current();
        section.align = section.align.max(align);
        let gap = u64::from(section.size).next_multiple_of(align.into()) - u64::from(section.size);
        if gap > most {
            Ok(())
        } else if filler.is_none() && section.flags & SHF_EXECINSTR != 0 && section.kind != SHT_NOBITS {
            self.fill(&[0], gap % 4)?;
            self.fill(&EMPTY_BUNDLE, gap / 4)
        } else {
            self.fill(&[filler.unwrap_or(0)], gap)
        }
    }

    /// Notes that the field which starts at `address` is to hold `value`.
    pub(super) fn defer(&mut self, address: Address, field: Field, value: Expression, site: Site) -> Result {
        let section = &self.table[address.section];
        if section.kind == SHT_NOBITS {
            return Err(format!("the section '{}' can hold only zeros", section.name));
        }
        self.fixups.push(Fixup { address, field, value, site });
        Ok(())
    }
}
