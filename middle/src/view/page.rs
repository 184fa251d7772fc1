//! The columns as HTML. Whatever comes from the program is escaped, and none of it reaches the script.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{Column, Kind, Line, SourceLine};
use crate::debug::File;

/// So many lines of the source are shown on either side of one that has code.
const CONTEXT_LINES: u32 = 3;

pub(super) fn render(
    function: &str,
    columns: &[Column],
    graph: &str,
    files: &PrimaryMap<File, String>,
    read: impl Fn(&str) -> Option<String>,
) -> String {
    let used = columns.iter().flat_map(|column| &column.lines).filter_map(|line| line.source).collect();
    let mut sections = section("source", "source", true, &source_listing(&used, files, read));
    let peak = |column: &Column| column.lines.iter().filter_map(|line| line.pressure).max();
    let last_ir = columns.iter().rposition(|column| column.kind == Kind::Ir);
    let last_with_pressure = columns.iter().rposition(|column| peak(column).is_some());
    for (index, column) in columns.iter().enumerate() {
        let is_open = [last_ir, last_with_pressure, Some(columns.len() - 1)].contains(&Some(index));
        let pressure = peak(column).map(|peak| format!(", with register pressure (at most {peak})"));
        let title = column.title.clone() + &pressure.unwrap_or_default();
        let rows: String = column.lines.iter().map(|line| row(line, column.kind, peak(column))).collect();
        sections += &section(&title, &format!("{:?}", column.kind), is_open, &rows);
        if Some(index) == last_ir {
            sections += &section("control flow", "Ir", true, graph);
        }
    }
    let (before, after) =
        include_str!("page.html").split_once("{columns}").expect("the page has a place for them");
    before.replace("{function}", &escaped(function)) + &sections + after
}

/// The lines that code came from, with a little around them.
fn source_listing(
    used: &BTreeSet<SourceLine>,
    files: &PrimaryMap<File, String>,
    read: impl Fn(&str) -> Option<String>,
) -> String {
    let mut html = String::new();
    for file in used.iter().map(|place| place.0).collect::<BTreeSet<File>>() {
        let text = read(&files[file]);
        let remark = if text.is_some() { "" } else { " cannot be read" };
        html += &format!("<h3>{}{remark}</h3>", escaped(&files[file]));
        let mut was_shown = false;
        for (text, line) in text.unwrap_or_default().lines().zip(1u32..) {
            let around = (file, line.saturating_sub(CONTEXT_LINES))..=(file, line + CONTEXT_LINES);
            let is_shown = used.range(around).next().is_some();
            if is_shown {
                let source = source_attribute(used.get(&(file, line)).copied());
                html += &format!("<div{source}><i>{line:>4}</i>  {}</div>", escaped(text));
            } else if was_shown {
                html += "<hr>";
            }
            was_shown = is_shown;
        }
    }
    html
}

fn source_attribute(source: Option<SourceLine>) -> String {
    source.map_or(String::new(), |(file, line)| format!(" data-source={}:{line}", file.index()))
}

fn section(title: &str, kind: &str, is_open: bool, contents: &str) -> String {
    let (open, title) = (if is_open { " open" } else { "" }, escaped(title));
    format!(
        "<details data-kind={kind}{open}><summary>{title}</summary><section>{contents}</section></details>\n"
    )
}

/// `peak` is the highest pressure in the column, if that shows any.
fn row(line: &Line, kind: Kind, peak: Option<u32>) -> String {
    let value = line.value.map_or(String::new(), |value| format!(" data-value={value}"));
    let mut html = format!("<div{}{value}>", source_attribute(line.source));
    match (line.pressure, peak) {
        (Some(live), Some(peak)) => {
            html += &format!("<u style=--share:{}%>{live}</u>", 100 * live / peak.max(1))
        }
        (None, Some(_)) => html += "<u></u>",
        (_, None) => {}
    }
    let is_in_word = |letter: char| letter.is_ascii_alphanumeric() || "_.%$@".contains(letter);
    for piece in line.text.split_inclusive(|letter| !is_in_word(letter)) {
        let (word, rest) = piece.split_at(piece.trim_end_matches(|letter| !is_in_word(letter)).len());
        html += &if is_name(word, kind) { format!("<a>{word}</a>") } else { word.into() };
        html += &escaped(rest);
    }
    html + "</div>"
}

/// Whether `word` is a value, a block, a slot, a register or a label.
fn is_name(word: &str, kind: Kind) -> bool {
    let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
    match kind {
        Kind::Ir | Kind::Machine => stem != word && matches!(stem, "v" | "p" | "b" | "slot"),
        Kind::Assembly => ["%", "$r", "$b", ".L"].iter().any(|start| word.starts_with(start)),
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
