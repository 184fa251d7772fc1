//! Messages as results of SARIF 2.1.0, the format that code hosts and editors read.

use serde_json::{Value, json};

use super::message::{Label, Message, Place};
use crate::source::{FileId, SourceMap};

/// The log of one input, given its results as JSON text.
pub fn sarif_log(results: &[String]) -> String {
    let results: Vec<Value> = results.iter().filter_map(|text| serde_json::from_str(text).ok()).collect();
    let mut rules: Vec<&Value> = results.iter().map(|result| &result["ruleId"]).collect();
    rules.sort_by_key(|rule| rule.as_str());
    rules.dedup();
    let rules: Vec<Value> = rules.into_iter().map(|id| json!({ "id": id })).collect();
    let is_successful = results.iter().all(|result| result["level"] != "error");
    let log = json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "psicc", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{ "executionSuccessful": is_successful }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    });
    format!("{log}\n")
}

pub(super) fn result(message: &Message, sources: &SourceMap) -> Value {
    let level = match message.label {
        Label::Fatal | Label::Error => "error",
        Label::Warning => "warning",
        Label::Remark | Label::Note => "note",
    };
    let rule = message.flag.as_deref().map_or(level.to_owned(), |flag| flag.replace("-Werror=", "-W"));
    let described = |message: &Message| {
        let mut location = location(message, sources).unwrap_or_else(|| json!({}));
        location["message"] = json!({ "text": message.words });
        location
    };
    let mut result = json!({
        "ruleId": rule,
        "level": level,
        "message": { "text": message.words },
        "locations": Vec::from_iter(location(message, sources)),
        "relatedLocations": Vec::from_iter(message.notes.iter().map(described)),
    });
    if message.has_path {
        let steps = message.notes.iter().filter(|note| !note.is_in_definition).chain([message]);
        let steps: Vec<Value> = steps.map(|step| json!({ "location": described(step) })).collect();
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
    }
    if let (Place::Source { file, location, .. }, [_, ..]) = (&message.place, &message.edits[..]) {
        let replacements = message.edits.iter().map(|(bytes, text)| {
            json!({ "deletedRegion": region(sources, *file, bytes.clone()), "insertedContent": { "text": text } })
        });
        let change = json!({ "artifactLocation": artifact(location.path), "replacements": Vec::from_iter(replacements) });
        result["fixes"] = json!([{ "artifactChanges": [change] }]);
    }
    result
}

fn location(message: &Message, sources: &SourceMap) -> Option<Value> {
    let Place::Source { file, offset, location, ranges } = &message.place else { return None };
    let bytes = ranges.iter().find(|range| range.contains(offset)).cloned().unwrap_or(*offset..*offset);
    Some(
        json!({ "physicalLocation": { "artifactLocation": artifact(location.path), "region": region(sources, *file, bytes) } }),
    )
}

fn artifact(path: &str) -> Value {
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    json!({ "uri": scheme.to_owned() + &path.bytes().map(escape).collect::<String>() })
}

fn region(sources: &SourceMap, file: FileId, bytes: std::ops::Range<usize>) -> Value {
    let [start, end] = [bytes.start, bytes.end].map(|offset| {
        let (line, column) =
            sources.locate(sources.start_of(file).advance(offset)).map_or((1, 1), |at| (at.line, at.column));
        let before = &sources.text_of(file).bytes()[offset + 1 - column as usize..offset];
        (line.max(1), String::from_utf8_lossy(before).chars().count() + 1)
    });
    json!({ "startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1 })
}
