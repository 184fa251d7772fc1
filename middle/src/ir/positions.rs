//! Where in the source each instruction came from, with or without debug information.

use cranelift_entity::PrimaryMap;
use serde::{Deserialize, Serialize};

use super::debug::{File, Position};
use super::{Function, Loc};

/// The module's table of source positions. In a function without debug information a [`Loc`] is a row of
/// it. In one with, a `Loc` is a point, and only the names of the files come from here.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Positions {
    /// As messages name them. They have the same numbers in the debug information.
    pub files: PrimaryMap<File, String>,
    pub(crate) rows: Vec<Position>,
}

/// A position that needs no table. Lines and columns count from 1.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
pub struct SourceLocation {
    pub path: String,
    pub line: u32,
    pub column: u32,
}

impl Positions {
    pub fn add(&mut self, position: Position) -> Loc {
        self.rows.push(position);
        Loc(self.rows.len() as u32)
    }

    /// Where an instruction of `f` with this location came from.
    pub(crate) fn position(&self, f: &Function, loc: Loc) -> Option<Position> {
        match &f.debug {
            Some(body) => body.origin(loc).map(|point| point.position),
            None => self.rows.get(loc.number().checked_sub(1)? as usize).copied(),
        }
    }

    /// The same, or failing that where `f` is defined.
    pub fn locate(&self, f: &Function, loc: Loc) -> Option<SourceLocation> {
        let Position { file, line, column } = self.position(f, loc).or_else(|| self.position(f, f.loc))?;
        Some(SourceLocation { path: self.files.get(file)?.clone(), line, column })
    }
}
