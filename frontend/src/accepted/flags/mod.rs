//! The flags of the command line, as they are written. A name that ends in `*` takes a value, or is a family.
//!
//! The driver looks each flag up here before any stage sees it. The `-W` names are in `warnings`.

mod code;
mod language;
mod messages;
mod preprocessing;
mod stages;
mod tuning;

use super::{Row, Status, status_in, warnings};

/// The rows by subject, in the order in which they are searched. Most flags of a real build are `-D` and `-I`.
pub const GROUPS: &[(&str, &[Row])] = &[
    ("Preprocessing", preprocessing::ROWS),
    ("Stages, linking and questions", stages::ROWS),
    ("Language", language::ROWS),
    ("Messages", messages::ROWS),
    ("Code", code::ROWS),
    ("Optimisation", tuning::ROWS),
];

/// The status of a whole argument that begins with `-`.
pub fn status(flag: &str) -> Option<Status> {
    match flag.strip_prefix("-W") {
        Some(warning) if !matches!(warning.as_bytes(), [] | [_, b',', ..]) => warnings::status(warning),
        _ => GROUPS.iter().find_map(|(_, rows)| status_in(rows, flag)),
    }
}
