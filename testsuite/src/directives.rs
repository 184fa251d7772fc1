//! Finding the comments of the form `// key: value` in a test file.
//!
//! A directive that is not recognised would check nothing, and its test would pass. So a comment is an error
//! if it has the form of a directive and an unknown key, or nearly the key of one and not the form.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

const KEYS: &str =
    "run interpret compile emit opt fail grows flags targets with with-gcc needs args status stdout
    error warning note check check-next check-not check-count tests-pass";

/// Anything that its writer may have meant as the opening of a directive.
static OPENING: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?://|^\s*;)(\s*)([A-Za-z][A-Za-z_-]*?)(?:@([+-]?\d+)|-(\d+))?(\s*):(\s?)")
        .expect("a valid pattern")
});

pub(crate) struct Directive<'a> {
    pub(crate) key: &'a str,
    /// The line offset of a message, or the count of a `check-count`.
    pub(crate) amount: i64,
    pub(crate) value: &'a str,
    pub(crate) line: i64,
}

pub(crate) fn find(text: &str) -> Result<Vec<Directive<'_>>, String> {
    let mut directives = Vec::new();
    for (text, line) in text.lines().zip(1..).filter(|(text, _)| text.contains(':')) {
        // From the right, since a value ends where the next directive starts.
        let (first, mut end) = (directives.len(), text.len());
        for opening in OPENING.captures_iter(text).collect::<Vec<_>>().iter().rev() {
            let span = |group| opening.get(group).map(|part| part.range());
            let (whole, key) = (span(0).unwrap_or_default(), &text[span(2).unwrap_or_default()]);
            let value = &text[whole.end..end];
            if is_directive(opening, value).map_err(|problem| format!("line {line}: {problem}"))? {
                let amount = span(3).or(span(4)).map_or(Ok(0), |digits| text[digits].parse());
                let amount = amount.map_err(|error| format!("line {line}: {error}"))?;
                directives.insert(first, Directive { key, amount, value, line });
                end = whole.start;
            }
        }
    }
    Ok(directives)
}

fn is_directive(opening: &Captures, value: &str) -> Result<bool, String> {
    let key = &opening[2];
    let has_form =
        &opening[1] == " " && opening[5].is_empty() && (!opening[6].is_empty() || value.is_empty());
    let amount_fits = match key {
        "check-count" => opening.get(4).is_some(),
        "error" | "warning" | "note" => opening.get(4).is_none(),
        _ => opening.get(3).or(opening.get(4)).is_none(),
    };
    match KEYS.split_whitespace().filter(|known| is_near(key, known)).min_by_key(|&known| known != key) {
        Some(known) if known == key && has_form && amount_fits => Ok(true),
        Some(known) if key != "Note" => {
            Err(format!("'{}' is not a directive; the nearest is '// {known}: '", &opening[0]))
        }
        None if has_form && !key.contains(char::is_uppercase) => {
            Err(format!("'{key}:' is not a directive; a plain comment starts with a capital or has no colon"))
        }
        _ => Ok(false),
    }
}

fn is_near(key: &str, known: &str) -> bool {
    strsim::osa_distance(&key.to_lowercase(), known) <= known.len() / 4
}

/// A shell test has one directive, `# needs:`.
pub(crate) fn check_shell(text: &str) -> Result<(), String> {
    let is_misspelt = |line: &&str| {
        let key = line.strip_prefix('#').and_then(|comment| comment.split_once(':'));
        key.is_some_and(|(key, _)| key != " needs" && is_near(key.trim(), "needs"))
    };
    match text.lines().find(is_misspelt) {
        Some(line) => Err(format!("'{line}' is not a directive; the nearest is '# needs: '")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_may_hold_several_directives() {
        let found =
            find("int x; // error: one: two // note@-1: three\n// check-count-2: add\n// run:").unwrap();
        let found: Vec<_> = found.iter().map(|it| (it.key, it.amount, it.value.trim(), it.line)).collect();
        let wanted = [("error", 0, "one: two", 1), ("note", -1, "three", 1), ("check-count", 2, "add", 2)];
        assert_eq!(found, [&wanted[..], &[("run", 0, "", 3)]].concat());
    }

    #[test]
    fn a_misspelt_directive_is_an_error() {
        let lines = "// chekc: a|// CHECK: a|//check: a|// check : a|// check:a|// check_not: a|// check-count: a\
            |// check-2: a|// expect: a|int x; // eror: a|; stdot: a";
        for line in lines.split('|') {
            assert!(find(line).is_err(), "{line}");
        }
        assert!(check_shell("# need: gdb").is_err());
    }

    #[test]
    fn prose_is_no_directive() {
        assert!(
            find("// Sum: of both\n// Note: this\n// see the manual: it\nx ? y : z;").unwrap().is_empty()
        );
    }
}
