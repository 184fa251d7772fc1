//! `-fview=FUNCTION`: one function's way through the compiler, as a page that needs nothing else.
//!
//! Each stage hands in a listing, which becomes a column. A line remembers where in the source it came
//! from, so a click on a line or on a value can mark it in every column.

mod graph;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use cranelift_entity::PrimaryMap;

use crate::debug::File;
use crate::ir::{Function, Loc, Symbols};
use crate::text;

/// One line of a listing.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Line {
    pub text: String,
    source: Option<SourceLine>,
    /// How many registers are needed here, where that is known.
    pub pressure: Option<u32>,
}

impl Line {
    /// `loc` is one of `f`'s.
    pub fn new(text: impl Into<String>, f: &Function, loc: Loc) -> Line {
        let point = f.debug.as_ref().and_then(|body| body.origin(loc));
        Line {
            text: text.into(),
            source: point.map(|point| (point.position.file, point.position.line)),
            pressure: None,
        }
    }
}

#[derive(Debug)]
struct Column {
    title: String,
    /// Values with one name are the same value only within a family of columns.
    family: &'static str,
    lines: Vec<Line>,
}

#[derive(Debug, Default)]
struct Gathered {
    columns: Vec<Column>,
    /// Of the latest IR, as SVG.
    graph: String,
}

#[derive(Debug)]
pub struct View {
    pub function: String,
    gathered: Mutex<Gathered>,
}

/// A file, and a line in it that is counted from one.
type SourceLine = (File, u32);

impl View {
    pub fn new(function: &str) -> View {
        View { function: function.into(), gathered: Mutex::default() }
    }

    fn gathered(&self) -> std::sync::MutexGuard<'_, Gathered> {
        self.gathered.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a column, unless it is the same as the one before.
    pub fn add(&self, title: &str, family: &'static str, lines: Vec<Line>) {
        let columns = &mut self.gathered().columns;
        if columns.last().is_none_or(|last| last.lines != lines) {
            columns.push(Column { title: title.into(), family, lines });
        }
    }

    pub(crate) fn add_ir(&self, pass: &str, f: &Function, symbols: &Symbols) {
        let mut lines = Vec::new();
        for (block, data) in &f.blocks {
            lines.push(Line::new(format!("{block}:"), f, Loc::NONE));
            for &value in &data.insts {
                let (text, loc) = (text::print_inst(f, symbols, value), f[value].loc);
                lines.push(Line::new(
                    format!("  {}", text.trim_end_matches(&format!(" !{}", loc.number()))),
                    f,
                    loc,
                ));
            }
        }
        self.add(pass, "ir", lines);
        self.gathered().graph = graph::draw(f);
    }

    /// The page for what has been added since the last one, if anything has. `read` gives a file's text.
    pub fn take_page(
        &self,
        files: &PrimaryMap<File, String>,
        read: impl Fn(&str) -> Option<String>,
    ) -> Option<String> {
        let Gathered { columns, graph } = std::mem::take(&mut *self.gathered());
        let last = columns.len().checked_sub(1)?;
        let mut numbers: BTreeMap<SourceLine, usize> = BTreeMap::new();
        for place in columns.iter().flat_map(|column| &column.lines).filter_map(|line| line.source) {
            let next = numbers.len();
            numbers.entry(place).or_insert(next);
        }
        let mut sections = section("source", "source", true, &source_listing(&numbers, files, read));
        let last_ir = columns.iter().rposition(|column| column.family == "ir");
        for (index, column) in columns.iter().enumerate() {
            let row = |line: &Line| row(&line.text, line.source.map(|place| numbers[&place]), line.pressure);
            let is_open = index == last
                || Some(index) == last_ir
                || column.lines.iter().any(|line| line.pressure.is_some());
            sections += &section(
                &column.title,
                column.family,
                is_open,
                &column.lines.iter().map(row).collect::<String>(),
            );
            if Some(index) == last_ir {
                sections += &section("control flow", "ir", true, &graph);
            }
        }
        let (before, after) =
            include_str!("page.html").split_once("{columns}").expect("the page has a place for them");
        Some(before.replace("{function}", &escaped(&self.function)) + &sections + after)
    }
}

/// The lines that code came from, with a little around them.
fn source_listing(
    numbers: &BTreeMap<SourceLine, usize>,
    files: &PrimaryMap<File, String>,
    read: impl Fn(&str) -> Option<String>,
) -> String {
    const AROUND: u32 = 3;
    let mut used: Vec<File> = numbers.keys().map(|place| place.0).collect();
    used.dedup();
    let mut html = String::new();
    for file in used {
        let path = &files[file];
        html += &format!("<h3>{}</h3>", escaped(path));
        let mut was_shown = false;
        for (text, line) in read(path).unwrap_or_default().lines().zip(1u32..) {
            let is_shown =
                numbers.range((file, line.saturating_sub(AROUND))..=(file, line + AROUND)).next().is_some();
            if is_shown {
                let source = numbers
                    .get(&(file, line))
                    .map_or(String::new(), |number| format!(" data-source={number}"));
                html += &format!("<div{source}><i>{line:>5}</i>  {}</div>", escaped(text));
            } else if was_shown {
                html += "<hr>";
            }
            was_shown = is_shown;
        }
    }
    html
}

fn section(title: &str, family: &str, is_open: bool, contents: &str) -> String {
    let open = if is_open { " open" } else { "" };
    format!(
        "<details data-family={family}{open}><summary>{}</summary><section>{contents}</section></details>\n",
        escaped(title)
    )
}

fn row(text: &str, source: Option<usize>, pressure: Option<u32>) -> String {
    let source = source.map_or(String::new(), |number| format!(" data-source={number}"));
    let bar = pressure.map_or(String::new(), |live| format!("<u style=\"--live:{live}\">{live}</u>"));
    let is_word_char = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut html = format!("<div{source}>{bar}");
    for piece in text.split_inclusive(|c| !is_word_char(c)) {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|c| !is_word_char(c)).len());
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let is_name = stem != word && matches!(stem, "v" | "p" | "b" | "r" | "slot");
        html += &if is_name { format!("<a>{word}</a>") } else { word.into() };
        html += &escaped(rest);
    }
    html + "</div>"
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
