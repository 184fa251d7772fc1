//! The table of what psicc accepts keeps its word: each honoured name has a test, and no row is dead.

use std::path::Path;

use psicc_frontend::accepted::{Status, flags, sections};

/// The ways in which a test may write a name of the table.
fn spellings(name: &str) -> Vec<String> {
    let name = name.trim_end_matches('*');
    let name = if name.starts_with('-') { name.to_owned() } else { name.replace('.', " ") };
    vec![name.replace("[no-]", ""), name.replace("[no-]", "no-")]
}

/// Whether `text` has `spelling` as a whole word, or for a family at the start of one.
fn mentions(text: &str, spelling: &str, is_family: bool) -> bool {
    let continues = |it: char| it.is_ascii_alphanumeric() || it == '-' && spelling.starts_with('-');
    text.match_indices(spelling)
        .any(|(at, _)| is_family || !text[at + spelling.len()..].starts_with(continues))
}

#[test]
fn each_honoured_name_is_in_the_test_that_its_row_names() {
    let suite = Path::new(env!("CARGO_MANIFEST_DIR")).join("../testsuite");
    let mut untested = Vec::new();
    for row in sections().into_iter().flat_map(|(_, rows)| rows) {
        let Status::Honoured { test } = row.status else { continue };
        let text = std::fs::read_to_string(suite.join(test)).unwrap_or_default();
        let is_mentioned =
            |name: &&str| spellings(name).iter().any(|it| mentions(&text, it, name.ends_with('*')));
        untested
            .extend(row.names().filter(|name| !is_mentioned(name)).map(|name| format!("{name} in {test}")));
    }
    assert!(untested.is_empty(), "not mentioned:\n{}", untested.join("\n"));
}

#[test]
fn no_flag_is_hidden_by_an_earlier_row() {
    for row in flags::GROUPS.iter().flat_map(|group| group.1) {
        for name in row.names() {
            let is_found = |flag: &String| {
                flags::status(&format!("{flag}{}", if name.ends_with('*') { "?" } else { "" }))
                    == Some(row.status)
            };
            assert!(spellings(name).iter().any(is_found), "{name}");
        }
    }
}

#[test]
fn each_reason_can_follow_because() {
    for row in sections().into_iter().flat_map(|(_, rows)| rows) {
        if let Status::Harmless { because } | Status::Idle { because } | Status::Refused { because } =
            row.status
        {
            assert!(because.contains(' ') && !because.ends_with('.') && !because.contains('\n'), "{because}");
        }
    }
}
