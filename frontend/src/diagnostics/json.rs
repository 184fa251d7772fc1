//! Messages as JSON, in the form of gcc's `-fdiagnostics-format=json`.

use serde_json::{Value, json};

use super::Appearance;
use super::columns::Columns;
use super::message::{Message, Place};
use crate::source::{FileId, Pos, SourceMap};

/// The object for one message, with its notes as `children`.
pub(super) fn object(message: &Message, sources: &SourceMap, appearance: Appearance) -> Value {
    let mut locations = Vec::new();
    if let &Place::Source { file, offset, ref ranges, .. } = &message.place {
        let point = |offset| point(sources, file, sources.start_of(file).advance(offset), appearance);
        let mut location = json!({ "caret": point(offset) });
        if let Some(range) = ranges.iter().find(|range| range.contains(&offset) && range.len() > 1) {
            location["finish"] = point(range.end - 1);
            if range.start < offset {
                location["start"] = point(range.start);
            }
        }
        locations.push(location);
    }
    let children: Vec<Value> = message.notes.iter().map(|note| object(note, sources, appearance)).collect();
    let mut object = json!({
        "kind": message.label.name(),
        "message": message.words,
        "locations": locations,
        "children": children,
        "column-origin": appearance.first_column.unwrap_or(1),
        "escape-source": false,
    });
    if let (&Place::Source { file, .. }, [_, ..]) = (&message.place, &message.edits[..]) {
        let point = |offset| point(sources, file, sources.start_of(file).advance(offset), appearance);
        let fixes = message.edits.iter().map(
            |(bytes, text)| json!({ "start": point(bytes.start), "next": point(bytes.end), "string": text }),
        );
        object["fixits"] = fixes.collect();
    }
    if let Some(flag) = &message.flag {
        object["option"] = json!(flag);
    }
    object
}

fn point(sources: &SourceMap, file: FileId, pos: Pos, appearance: Appearance) -> Value {
    let Some(location) = sources.locate(pos) else { return Value::Null };
    let columns = Columns::of(sources, file, pos.offset_from(sources.start_of(file)), appearance);
    json!({
        "file": location.path,
        "line": location.line,
        "column": columns.counting(appearance.counts_cells.unwrap_or(true)),
        "display-column": columns.cells,
        "byte-column": columns.bytes,
    })
}
