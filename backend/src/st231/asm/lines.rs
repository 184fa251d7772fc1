//! The line table: from `.file` and `.loc`, or under `-g` from the lines of the text itself.

use std::collections::BTreeMap;

use gimli::write::{
    Address as Target, AttributeValue, DebugLine, DebugLineStrOffsets, DebugStrOffsets, DwarfUnit,
    LineProgram, LineString, Range, RangeList, Sections as DwarfSections,
};
use gimli::{Encoding, LineEncoding};

use super::cursor::Cursor;
use super::sections::{Address, SectionId};
use super::source::{Position, Site};
use super::{Assembler, Result};
use crate::emit::Relocatable;

#[derive(Clone, Copy, Default)]
struct Row {
    position: Position,
    is_statement: bool,
    ends_prologue: bool,
}

#[derive(Default)]
pub(super) struct Lines {
    /// What `.file` has numbered.
    files: BTreeMap<usize, Vec<u8>>,
    directory: Option<Vec<u8>>,
    /// The last `.loc`, until a bundle takes it.
    pending: Option<Row>,
    /// `is_stmt` holds from one `.loc` to the next.
    omits_statements: bool,
    stated: BTreeMap<SectionId, Vec<(u32, Row)>>,
    /// Where each bundle is written, by the reader's numbers for files.
    own: BTreeMap<SectionId, Vec<(u32, Row)>>,
}

impl Assembler<'_> {
    /// `.file "NAME"` or `.file NUMBER ["FOLDER"] "NAME"`.
    pub(super) fn file(&mut self, cursor: &mut Cursor) -> Result {
        if cursor.peek() == Some(b'"') {
            self.source_name = Some(path(cursor)?);
            return Ok(());
        }
        let (number, mut name) = (self.size(cursor)? as usize, path(cursor)?);
        if cursor.peek() == Some(b'"') {
            let folder = std::mem::replace(&mut name, path(cursor)?);
            match number {
                0 => self.lines.directory = Some(folder),
                _ => name = [folder, name].join(&b'/'),
            }
        }
        self.lines.files.insert(number, name);
        Ok(())
    }

    /// `.loc FILE LINE [COLUMN] [OPTIONS]`
    pub(super) fn locate(&mut self, cursor: &mut Cursor) -> Result {
        let (file, line) = (self.size(cursor)? as usize, self.size(cursor)?);
        let column = if cursor.peek().is_some_and(|it| it.is_ascii_digit()) { self.size(cursor)? } else { 0 };
        if !self.lines.files.contains_key(&file) {
            return Err(format!("no '.file' has the number {file}"));
        }
        let mut ends_prologue = false;
        while let Some(option) = cursor.word() {
            match &*option {
                "prologue_end" => ends_prologue = true,
                "is_stmt" => self.lines.omits_statements = self.size(cursor)? == 0,
                _ => return Err(format!("the option '{option}' of '.loc' is not supported")),
            }
        }
        let (position, is_statement) = (Position { file, line, column }, !self.lines.omits_statements);
        self.lines.pending = Some(Row { position, is_statement, ends_prologue });
        Ok(())
    }

    /// Says that a bundle starts at `address`.
    pub(super) fn note_line(&mut self, address: Address, site: Site) {
        if let Some(row) = self.lines.pending.take() {
            self.lines.stated.entry(address.section).or_default().push((address.offset, row));
        } else if self.options.debug_directory.is_some() {
            let row = Row {
                position: site.invoked.unwrap_or(site.written),
                is_statement: true,
                ends_prologue: false,
            };
            self.lines.own.entry(address.section).or_default().push((address.offset, row));
        }
    }

    /// Adds the line table and, unless the text has its own, a compilation unit that refers to it.
    pub(super) fn add_line_table(&mut self) -> Result {
        let Lines { mut files, mut directory, stated: mut rows, own, .. } = std::mem::take(&mut self.lines);
        let has_unit = self.sections.named(".debug_info").is_some();
        if files.is_empty() && !has_unit && !own.is_empty() {
            files = self.reader.files.names.iter().map(|name| self.debug_path(name)).enumerate().collect();
            (directory, rows) = (self.options.debug_directory.as_ref().map(|it| self.debug_path(it)), own);
        }
        let Some((&first, main)) = files.first_key_value() else { return Ok(()) };
        let encoding = Encoding {
            address_size: 4,
            format: gimli::Format::Dwarf32,
            version: if first == 0 { 5 } else { 4 },
        };
        let directory = directory.filter(|it| !it.is_empty()).unwrap_or(b".".into());
        let string = |text: &[u8]| LineString::String(if text.is_empty() { b"?" } else { text }.into());
        let mut program =
            LineProgram::new(encoding, LineEncoding::default(), string(&directory), None, string(main), None);
        let mut add = |name| program.add_file(string(name), program.default_directory(), None);
        let ids: BTreeMap<_, _> = files.iter().map(|(&number, name)| (number, add(name))).collect();
        let mut ranges = Vec::new();
        for (section, rows) in rows {
            let (begin, length) = (
                self.debug_address(Address { section, offset: 0 }),
                self.sections.table[section].size.into(),
            );
            program.begin_sequence(Some(begin));
            for (offset, Row { position, is_statement, ends_prologue }) in rows {
                let row = program.row();
                (row.address_offset, row.file) = (offset.into(), ids[&position.file]);
                (row.line, row.column) = (position.line.into(), position.column.into());
                (row.is_statement, row.prologue_end) = (is_statement, ends_prologue);
                program.generate_row();
            }
            program.end_sequence(length);
            ranges.push(Range::StartLength { begin, length });
        }
        if has_unit {
            let mut table = DebugLine(Relocatable::default());
            let written =
                program.write(&mut table, encoding, &DebugLineStrOffsets::none(), &DebugStrOffsets::none());
            written.map_err(|error| error.to_string())?;
            return self.add_dwarf(gimli::SectionId::DebugLine, table.0);
        }
        self.add_unit(program, main.clone(), directory, ranges)
    }

    fn add_unit(
        &mut self,
        program: LineProgram,
        name: Vec<u8>,
        directory: Vec<u8>,
        ranges: Vec<Range>,
    ) -> Result {
        let mut dwarf = DwarfUnit::new(program.encoding());
        dwarf.unit.line_program = program;
        let (root, ranges) = (dwarf.unit.root(), dwarf.unit.ranges.add(RangeList(ranges)));
        let root = dwarf.unit.get_mut(root);
        root.set(gimli::DW_AT_name, AttributeValue::String(name));
        root.set(gimli::DW_AT_comp_dir, AttributeValue::String(directory));
        root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_Mips_Assembler));
        root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Target::Constant(0)));
        root.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        let mut written = DwarfSections::new(Relocatable::default());
        dwarf.write(&mut written).map_err(|error| error.to_string())?;
        written.for_each_mut(|id, section| self.add_dwarf(id, std::mem::take(section)))
    }

    fn debug_path(&self, path: &str) -> Vec<u8> {
        let mut map = self.options.debug_prefix_map.iter().rev();
        let mapped = map.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)));
        mapped.as_deref().unwrap_or(path).replace('\0', "").into()
    }
}

fn path(cursor: &mut Cursor) -> Result<Vec<u8>> {
    Some(cursor.string()?)
        .filter(|path| !path.contains(&0))
        .ok_or_else(|| "a path cannot hold a zero byte".into())
}
