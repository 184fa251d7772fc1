//! The page of the manual that is made of the table.

use super::{Row, Status, attributes, builtins, flags, language_pragmas, pragmas, warnings};

const INTRODUCTION: &str = "\
# What psicc accepts

This page is the output of `psicc --help=accepted`, which prints the table in `frontend/src/accepted`. Each
flag, warning, pragma, attribute and builtin that psicc knows has one of four statuses.

- **Honoured**: it has the effect that gcc's manual gives it. The row names a test under `testsuite/`.
- **Harmless**: it has no effect, and the row says why no program or build can tell.
- **Idle**: an earlier release took it, so it is still taken, with a warning that it has no effect.
  `-Werror` does not make that warning an error, `-Werror=ineffective` does, and `-Wno-ineffective` hides it.
  An idle `-W` name draws the warning only when the command line or a pragma makes it an error.
- **Refused**: it is an error.

A flag that is not listed is an error too. A `*` stands for any ending, and the first row that fits a name
counts. In a pragma's name, a dot stands for a blank. `__has_attribute` and `__has_builtin` are true of the names
that are honoured or harmless, if the target has them.
";

/// All rows, each list with its heading.
pub fn sections() -> Vec<(String, &'static [Row])> {
    let flags =
        flags::GROUPS.iter().map(|&(subject, rows)| (format!("Flags: {}", subject.to_lowercase()), rows));
    let others = [
        ("Warnings", warnings::ROWS),
        ("Pragmas of the preprocessor", pragmas::ROWS),
        ("Pragmas of the language", language_pragmas::ROWS),
        ("Pragmas of OpenMP", language_pragmas::OPENMP),
        ("Attributes", attributes::ROWS),
        ("Builtins", builtins::ROWS),
    ];
    flags.chain(others.map(|(heading, rows)| (heading.to_owned(), rows))).collect()
}

/// The page, in Markdown.
pub fn manual() -> String {
    let mut page = INTRODUCTION.to_owned();
    for (heading, rows) in sections() {
        page += &format!("\n## {heading}\n\n| Names | Status |\n|---|---|\n");
        for row in rows {
            let names: Vec<String> = row.names().map(|name| format!("`{name}`")).collect();
            let status = match row.status {
                Status::Honoured { test } => format!("Honoured; see `{test}`."),
                Status::Harmless { because } => format!("Harmless, because {because}."),
                Status::Idle { because } => format!("Idle, because {because}."),
                Status::Refused { because } => format!("Refused, because {because}."),
            };
            page += &format!("| {} | {status} |\n", names.join(" "));
        }
    }
    page
}
