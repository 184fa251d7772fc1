//! The source positions that instructions carry when there is no debug information, for messages.

use psicc_middle::debug::{File, Position};
use psicc_middle::ir::{Loc, Positions};
use rustc_hash::FxHashMap;

use crate::source::{Pos, SourceMap};

pub(super) struct Locator<'a> {
    pub(super) sources: &'a SourceMap,
    files: FxHashMap<&'a str, File>,
    /// The file of the last position, which the next one most likely shares.
    latest: Option<(&'a str, File)>,
    pub(super) positions: Positions,
}

impl<'a> Locator<'a> {
    pub(super) fn new(sources: &'a SourceMap) -> Locator<'a> {
        Locator { sources, files: FxHashMap::default(), latest: None, positions: Positions::default() }
    }

    pub(super) fn locate(&mut self, pos: Pos) -> Loc {
        let Some(location) = self.sources.locate(pos) else { return Loc::NONE };
        let path = location.path;
        let file = match self.latest {
            Some((latest, file)) if std::ptr::eq(latest, path) => file,
            _ => *self.files.entry(path).or_insert_with(|| self.positions.files.push(path.to_owned())),
        };
        self.latest = Some((path, file));
        self.positions.add(Position { file, line: location.line, column: location.column })
    }

    /// With debug information, the positions are its points, and only the names of its files are needed.
    pub(super) fn name_files(&mut self, paths: &[&str]) {
        self.positions.files = paths.iter().map(|&path| path.to_owned()).collect();
    }
}
