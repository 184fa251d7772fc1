//! `-fview=FUNCTION`: one function's way through the compiler, as a page that needs nothing else.
//!
//! Each stage hands in a listing, which becomes a column. A line remembers where in the source it came
//! from and which value of the IR it helps to compute, so a click on either can mark it in every column.

mod graph;
mod page;

use std::sync::{Mutex, MutexGuard, PoisonError};

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use crate::debug::File;
use crate::ir::{Function, Loc, Symbols, Value};
use crate::text;

/// One line of a listing.
#[derive(Clone, PartialEq, Debug)]
pub struct Line {
    text: String,
    source: Option<SourceLine>,
    value: Option<Value>,
    /// How many registers are needed here, where that is known.
    pub pressure: Option<u32>,
}

/// A file, and a line in it that is counted from one.
type SourceLine = (File, u32);

/// What a column lists. Equal names stand for the same thing only among columns of one kind.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Ir,
    Machine,
    Assembly,
}

#[derive(Debug)]
struct Column {
    title: String,
    kind: Kind,
    lines: Vec<Line>,
}

#[derive(Debug, Default)]
struct Gathered {
    columns: Vec<Column>,
    /// Of the latest IR, as SVG.
    graph: String,
    /// What each location of a [traced](View::traced) function stands for.
    values: FxHashMap<Loc, Value>,
    page_count: usize,
}

#[derive(Debug)]
pub struct View {
    pub function: String,
    gathered: Mutex<Gathered>,
}

impl View {
    pub(crate) fn new(function: &str) -> View {
        View { function: function.into(), gathered: Mutex::default() }
    }

    fn gathered(&self) -> MutexGuard<'_, Gathered> {
        self.gathered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A line of the code that came from `loc`, which is one of `f`'s.
    pub fn line(&self, text: impl Into<String>, f: &Function, loc: Loc) -> Line {
        let point = f.debug.as_ref().and_then(|body| body.origin(loc));
        Line {
            text: text.into(),
            source: point.map(|point| (point.position.file, point.position.line)),
            value: self.gathered().values.get(&loc).copied(),
            pressure: None,
        }
    }

    /// Adds a column, unless it says the same as the one before.
    pub fn add(&self, title: &str, kind: Kind, lines: Vec<Line>) {
        let columns = &mut self.gathered().columns;
        let is_same =
            |last: &Column| last.lines.iter().map(|line| &line.text).eq(lines.iter().map(|it| &it.text));
        if !columns.last().is_some_and(is_same) {
            columns.push(Column { title: title.into(), kind, lines });
        }
    }

    pub(crate) fn add_ir(&self, pass: &str, f: &Function, symbols: &Symbols) {
        let mut lines = Vec::new();
        for (block, data) in &f.blocks {
            lines.push(self.line(format!("{block}:"), f, Loc::NONE));
            for &value in &data.insts {
                let (text, loc) = (text::print_inst(f, symbols, value), f[value].loc);
                let text =
                    text.rsplit_once(" !").filter(|_| loc != Loc::NONE).map_or(&text[..], |parts| parts.0);
                lines.push(Line { value: Some(value), ..self.line(format!("  {text}"), f, loc) });
            }
        }
        self.add(pass, Kind::Ir, lines);
        self.gathered().graph = graph::draw(f);
    }

    /// Shows `f` as selection gets it, and gives a copy in which each instruction has a location of its own.
    /// The back end carries locations to the last byte, so they then lead from machine code back to values.
    pub fn traced(&self, f: &Function, symbols: &Symbols) -> Function {
        self.add_ir("prepare", f, symbols);
        let mut copy = f.clone();
        for value in f.placed() {
            if let Some(body) = &mut copy.debug
                && let Some(point) = body.origin(f[value].loc)
            {
                let loc = body.add_point(point);
                copy[value].loc = loc;
                self.gathered().values.insert(loc, value);
            }
        }
        copy
    }

    /// The page for what has been added since the last one, if anything has. `read` gives a file's text.
    pub fn take_page(
        &self,
        files: &PrimaryMap<File, String>,
        read: impl Fn(&str) -> Option<String>,
    ) -> Option<String> {
        let mut gathered = self.gathered();
        gathered.columns.first()?;
        let next = Gathered { page_count: gathered.page_count + 1, ..Gathered::default() };
        let Gathered { columns, graph, .. } = std::mem::replace(&mut *gathered, next);
        Some(page::render(&self.function, &columns, &graph, files, read))
    }

    /// Whether any file has had the function.
    pub fn was_shown(&self) -> bool {
        self.gathered().page_count > 0
    }
}
