//! Split DWARF 5, for `-gsplit-dwarf`: the object keeps the lines, a table of addresses and a skeleton of the unit,
//! and all the rest goes to a `.dwo` file that the linker never sees.
//!
//! `gimli` writes only whole units, so one is rewritten here. An address becomes its index in the table, and a string's
//! offset its index in a table of offsets. Each index is padded to the size of what it replaces, so no entry moves
//! and no reference between entries changes.

use std::hash::{BuildHasher, Hash};

use gimli::{DwAt, DwForm, SectionId, leb128};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Described, Dwarf, Reference, Section, Target, Writer};

const VERSION: u16 = 5;
/// Where the kind of a unit stands in its header, and where the header of a whole unit ends.
const UNIT_KIND: usize = 6;
const UNIT_HEADER: usize = 12;
/// The sizes of the headers of the table of addresses and of the lists of ranges.
const ADDRESS_HEADER: i64 = 8;
const RANGES_HEADER: i64 = 12;

const SKELETON_ATTRIBUTES: [(DwAt, DwForm); 6] = [
    (gimli::DW_AT_dwo_name, gimli::DW_FORM_string),
    (gimli::DW_AT_comp_dir, gimli::DW_FORM_string),
    (gimli::DW_AT_stmt_list, gimli::DW_FORM_sec_offset),
    (gimli::DW_AT_addr_base, gimli::DW_FORM_sec_offset),
    (gimli::DW_AT_ranges, gimli::DW_FORM_sec_offset),
    (gimli::DW_AT_low_pc, gimli::DW_FORM_addr),
];

/// A symbolic address and its addend.
type Place = (Target, i64);

/// What the object says of the unit.
pub(super) struct Skeleton<'a> {
    file: &'a str,
    directory: &'a str,
    address_size: u8,
    /// Each part of a function, and its size.
    code: Vec<(Place, u32)>,
}

impl<'a> Writer<'a> {
    pub(super) fn skeleton<'f>(&self, file: &'a str, functions: &[Described<'f>]) -> Skeleton<'a> {
        let parts = |&Described { symbol, record, .. }: &Described<'f>| {
            let offsets = record.stretches().map(|part| (record.offset(part.start), record.offset(part.end)));
            offsets.map(move |(start, end)| ((Target::Function(symbol), start.into()), end - start))
        };
        let code = functions.iter().flat_map(parts).filter(|&(_, size)| size > 0).collect();
        Skeleton { file, directory: &self.source.directory, address_size: self.format.pointer_bytes, code }
    }
}

/// Numbers things in the order in which they are first seen.
struct Table<T> {
    rows: Vec<T>,
    numbers: FxHashMap<T, u64>,
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new() -> Self {
        Table { rows: Vec::new(), numbers: FxHashMap::default() }
    }

    fn index(&mut self, row: T) -> u64 {
        *self.numbers.entry(row).or_insert_with(|| {
            self.rows.push(row);
            self.rows.len() as u64 - 1
        })
    }
}

/// The root of the unit in `whole` starts with a `DW_AT_GNU_dwo_id`, which holds the room for the longer header.
pub(super) fn split(whole: Vec<Section>, skeleton: Skeleton) -> Dwarf {
    let stays = |section: &Section| matches!(section.id, SectionId::DebugLine | SectionId::DebugLineStr);
    let (mut in_object, mut split): (Vec<_>, Vec<_>) = whole.into_iter().partition(stays);
    let (mut addresses, mut strings) = (Table::new(), Table::new());
    let text =
        &mut split.iter_mut().find(|it| it.id == SectionId::DebugStr).expect("there is a producer").bytes;
    let own_name = strings.index(text.len() as i64);
    text.extend(skeleton.file.bytes().chain([0]));
    for section in &mut split {
        index_references(section, &mut addresses, &mut strings, own_name);
    }
    let id = FxBuildHasher.hash_one(split.iter().map(|section| &section.bytes).collect::<Vec<_>>());
    for Section { id: name, bytes, .. } in &mut split {
        match name {
            SectionId::DebugAbbrev => *bytes = with_indexed_forms(bytes).expect("`gimli` wrote them"),
            SectionId::DebugInfo => {
                bytes[UNIT_KIND] = gimli::DW_UT_split_compile.0;
                bytes[UNIT_HEADER + 8] = bytes[UNIT_HEADER];
                bytes[UNIT_HEADER..][..8].copy_from_slice(&id.to_le_bytes());
            }
            _ => {}
        }
    }
    split.push(unit(SectionId::DebugStrOffsets, &[0, 0], |section| {
        section.bytes.extend(strings.rows.iter().flat_map(|&offset| (offset as u32).to_le_bytes()));
    }));
    in_object.extend(skeleton.sections(id, addresses));
    Dwarf { in_object, split }
}

fn index_references(
    section: &mut Section,
    addresses: &mut Table<Place>,
    strings: &mut Table<i64>,
    own_name: u64,
) {
    for Reference { offset, size, target, addend } in std::mem::take(&mut section.references) {
        let (before, rest) = section.bytes.split_at_mut(offset as usize);
        let field = &mut rest[..size.into()];
        if let Target::Section(other) = target {
            let number = match other {
                SectionId::DebugStr => strings.index(addend),
                // The skeleton points to the lines, so here that attribute gives way to the file's name.
                SectionId::DebugLine if section.id == SectionId::DebugInfo => own_name,
                _ => addend as u64,
            };
            field.copy_from_slice(&(number as u32).to_le_bytes());
            continue;
        }
        write_padded(field, addresses.index((target, addend)));
        let kind = before.last_mut().expect("a header comes first");
        *kind = match (target, section.id) {
            (Target::Symbol(_), _) => gimli::DW_OP_addrx.0,
            // gdb 13 does not know the standard's `DW_OP_constx`.
            (Target::ThreadOffset(_), _) => gimli::DW_OP_GNU_const_index.0,
            (_, SectionId::DebugLocLists) => gimli::DW_LLE_startx_length.0,
            (_, SectionId::DebugRngLists) => gimli::DW_RLE_base_addressx.0,
            _ => *kind,
        };
    }
}

/// LEB128, in just as many bytes as `field` has.
fn write_padded(field: &mut [u8], number: u64) {
    let last = field.len() - 1;
    for (position, byte) in field.iter_mut().enumerate() {
        *byte = (number >> (7 * position)) as u8 & 0x7f | u8::from(position < last) << 7;
    }
}

fn push_number(bytes: &mut Vec<u8>, number: impl Into<u64>) {
    leb128::write::unsigned(bytes, number.into()).expect("a vector takes any bytes");
}

/// An abbreviation is its code, its tag, whether it has children, and attributes with their forms up to a pair of zeros.
fn with_indexed_forms(abbreviations: &[u8]) -> gimli::Result<Vec<u8>> {
    let (mut input, mut bytes) = (gimli::EndianSlice::new(abbreviations, gimli::LittleEndian), Vec::new());
    let mut next = || leb128::read::unsigned(&mut input);
    while let code @ 1.. = next()? {
        [code, next()?, next()?].into_iter().for_each(|number| push_number(&mut bytes, number));
        while let (attribute @ 1.., form) = (next()?, next()?) {
            let (attribute, form) = match (DwAt(attribute as u16), DwForm(form as u16)) {
                (gimli::DW_AT_GNU_dwo_id, _) => continue,
                (gimli::DW_AT_stmt_list, _) => (gimli::DW_AT_dwo_name, gimli::DW_FORM_strx4),
                (attribute, gimli::DW_FORM_strp) => (attribute, gimli::DW_FORM_strx4),
                (attribute, gimli::DW_FORM_addr) => (attribute, gimli::DW_FORM_addrx),
                other => other,
            };
            [attribute.0, form.0].into_iter().for_each(|number| push_number(&mut bytes, number));
        }
        bytes.extend([0, 0]);
    }
    bytes.push(0);
    Ok(bytes)
}

/// A section that is its length, the version, the rest of a `header`, and what `fill` adds.
fn unit(id: SectionId, header: &[u8], fill: impl FnOnce(&mut Section)) -> Section {
    let bytes = [&[0; 4], &VERSION.to_le_bytes()[..], header].concat();
    let mut section = Section { id, bytes, references: Vec::new() };
    fill(&mut section);
    let length = section.bytes.len() as u32 - 4;
    section.bytes[..4].copy_from_slice(&length.to_le_bytes());
    section
}

impl Section {
    fn push_reference(&mut self, size: u8, (target, addend): Place) {
        self.references.push(Reference { offset: self.bytes.len() as u64, size, target, addend });
        self.bytes.resize(self.bytes.len() + usize::from(size), 0);
    }

    fn push_offset(&mut self, section: SectionId, offset: i64) {
        self.push_reference(4, (Target::Section(section), offset));
    }
}

impl Skeleton<'_> {
    fn sections(&self, id: u64, mut addresses: Table<Place>) -> [Section; 4] {
        let size = self.address_size;
        let mut abbreviation = vec![1, gimli::DW_TAG_skeleton_unit.0 as u8, gimli::DW_CHILDREN_no.0];
        for (attribute, form) in SKELETON_ATTRIBUTES {
            [attribute.0, form.0].into_iter().for_each(|number| push_number(&mut abbreviation, number));
        }
        abbreviation.extend([0; 3]);
        let entry = unit(SectionId::DebugInfo, &[gimli::DW_UT_skeleton.0, size], |section| {
            section.push_offset(SectionId::DebugAbbrev, 0);
            section.bytes.extend(id.to_le_bytes().into_iter().chain([1]));
            section.bytes.extend([self.file, self.directory].iter().flat_map(|text| text.bytes().chain([0])));
            section.push_offset(SectionId::DebugLine, 0);
            section.push_offset(SectionId::DebugAddr, ADDRESS_HEADER);
            section.push_offset(SectionId::DebugRngLists, RANGES_HEADER);
            section.bytes.extend(std::iter::repeat_n(0, size.into()));
        });
        let ranges = unit(SectionId::DebugRngLists, &[size, 0, 0, 0, 0, 0], |section| {
            for &(start, length) in &self.code {
                section.bytes.push(gimli::DW_RLE_startx_length.0);
                push_number(&mut section.bytes, addresses.index(start));
                push_number(&mut section.bytes, length);
            }
            section.bytes.push(gimli::DW_RLE_end_of_list.0);
        });
        let table = unit(SectionId::DebugAddr, &[size, 0], |section| {
            addresses.rows.iter().for_each(|&place| section.push_reference(size, place));
        });
        [
            Section { id: SectionId::DebugAbbrev, bytes: abbreviation, references: Vec::new() },
            entry,
            ranges,
            table,
        ]
    }
}
