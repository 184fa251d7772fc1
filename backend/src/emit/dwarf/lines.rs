//! The line table, and the directives from which an assembler makes the same one.

use std::fmt::{self, Display};

use cranelift_entity::EntityRef;
use gimli::LineEncoding;
use gimli::write::{LineProgram, LineString};
use psicc_middle::debug::{self, File};

use super::{Described, Writer};
use crate::debug::{Row, Spot};
use crate::emit::text::quoted;

impl Writer<'_> {
    /// For text, only the numbering of the files is of use.
    pub(super) fn line_table(&mut self, functions: &[Described]) {
        let encoding = self.dwarf.unit.encoding();
        let mut string = |text: &str| LineString::new(text, encoding, &mut self.dwarf.line_strings);
        let (directory, main) = (string(&self.source.directory), string(&self.source.files[File::new(0)]));
        let mut program = LineProgram::new(encoding, LineEncoding::default(), directory, None, main, None);
        let paths = self.source.files.values();
        self.files =
            paths.map(|path| program.add_file(string(path), program.default_directory(), None)).collect();
        for &function in
            functions.iter().filter(|function| !function.is_text && !function.record.rows.is_empty())
        {
            let record = function.record;
            for part in record.stretches() {
                let base = record.offset(part.start);
                program.begin_sequence(Some(self.address_in(function, base)));
                let rows = record.rows.iter().filter(|row| part.contains(&Spot::at(row.mark as usize)));
                for &Row { mark, position, is_statement, ends_prologue } in rows {
                    let (row, offset) = (program.row(), record.marks[mark as usize] - base);
                    (row.address_offset, row.file) = (offset.into(), self.files[position.file]);
                    (row.line, row.column) = (position.line.into(), position.column.into());
                    (row.is_statement, row.prologue_end) = (is_statement, ends_prologue);
                    program.generate_row();
                }
                program.end_sequence((record.offset(part.end) - base).into());
            }
        }
        self.dwarf.unit.line_program = program;
    }
}

/// Files count from zero since DWARF 5.
pub(super) fn number(file: File, version: u16) -> usize {
    file.index() + usize::from(version < 5)
}

pub(in crate::emit) fn file_directives(source: &debug::Unit, version: u16) -> impl Display {
    fmt::from_fn(move |out| {
        source.files.iter().try_for_each(|(file, path)| match number(file, version) {
            0 => {
                writeln!(out, "\t.file 0 {} {}", quoted(source.directory.as_bytes()), quoted(path.as_bytes()))
            }
            number => writeln!(out, "\t.file {number} {}", quoted(path.as_bytes())),
        })
    })
}

pub(in crate::emit) fn loc_directive(row: Row, version: u16) -> impl Display {
    let (file, line, column) = (number(row.position.file, version), row.position.line, row.position.column);
    let prologue_end = if row.ends_prologue { " prologue_end" } else { "" };
    fmt::from_fn(move |out| {
        writeln!(out, "\t.loc {file} {line} {column}{prologue_end} is_stmt {}", u8::from(row.is_statement))
    })
}
