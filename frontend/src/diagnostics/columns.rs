//! The two ways to number a place in its line: by bytes, and by the cells that a screen takes to show them.

use unicode_width::UnicodeWidthStr;

use super::Appearance;
use crate::source::{FileId, SourceMap};

pub(super) struct Columns {
    pub(super) bytes: u32,
    pub(super) cells: u32,
}

impl Columns {
    /// Those of the byte at `offset` of `file`.
    pub(super) fn of(sources: &SourceMap, file: FileId, offset: usize, appearance: Appearance) -> Columns {
        let text = sources.text_of(file);
        let before = &text.bytes()[text.line_start(text.line_of(offset))..offset];
        let (origin, tab_width) = (appearance.first_column.unwrap_or(1), appearance.tab_width.unwrap_or(8));
        let cells = String::from_utf8_lossy(before).split('\t').fold(None, |cells: Option<usize>, run| {
            Some(cells.map_or(0, |cells| (cells + 1).next_multiple_of(tab_width)) + run.width())
        });
        let [bytes, cells] =
            [before.len(), cells.unwrap_or(0)].map(|count| origin.saturating_add(count as u32));
        Columns { bytes, cells }
    }

    pub(super) fn counting(&self, counts_cells: bool) -> u32 {
        if counts_cells { self.cells } else { self.bytes }
    }
}
