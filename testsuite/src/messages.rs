//! Comparing the compiler's messages with those that a test expects.
//!
//! Every error and warning must be expected, and every expectation met. Notes are checked only
//! where a test asks for one.

use regex_lite::Regex;

pub(crate) struct Message {
    pub(crate) line: i64,
    pub(crate) severity: String,
    /// Of an expected message, some part of its text.
    pub(crate) text: String,
}

pub(crate) fn compare(expected: &[Message], stderr: &str) -> Result<(), String> {
    let heading = Regex::new(r"(?m)^\S.*?:(?:(\d+):(?:\d+:)?)? (?:fatal )?(error|warning|note): (.*)$")
        .expect("a valid pattern");
    let read = |parts: regex_lite::Captures| Message {
        line: parts.get(1).and_then(|line| line.as_str().parse().ok()).unwrap_or(0),
        severity: parts[2].to_owned(),
        text: parts[3].to_owned(),
    };
    let mut given: Vec<Message> = heading.captures_iter(stderr).map(read).collect();
    let mut complaints = Vec::new();
    for Message { line, severity, text } in expected {
        match given
            .iter()
            .position(|it| it.line == *line && it.severity == *severity && it.text.contains(text))
        {
            Some(index) => _ = given.remove(index),
            None => complaints.push(format!("line {line}: missing {severity}: {text}")),
        }
    }
    for Message { line, severity, text } in given.iter().filter(|message| message.severity != "note") {
        complaints.push(format!("line {line}: unexpected {severity}: {text}"));
    }
    if complaints.is_empty() { Ok(()) } else { Err(complaints.join("\n")) }
}
