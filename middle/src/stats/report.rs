//! The two forms in which figures leave the compiler.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Record, Stats};

/// Of the JSON.
const VERSION: u32 = 1;

#[derive(Serialize)]
struct Report<'s> {
    version: u32,
    total: Record,
    functions: BTreeMap<&'s str, &'s Record>,
}

impl Stats {
    fn total(&self) -> Record {
        let mut total = Record::default();
        for record in self.records().values() {
            total.absorb(Record {
                seconds: record.seconds.clone(),
                counts: record.counts.clone(),
                ..Record::default()
            });
        }
        total
    }

    /// What `-fstats` writes.
    pub fn to_json(&self) -> String {
        let (total, records) = (self.total(), self.records());
        let named = records.iter().filter(|(name, _)| !name.is_empty());
        let functions = named.map(|(name, record)| (name.as_str(), record)).collect();
        let report = Report { version: VERSION, total, functions };
        serde_json::to_string_pretty(&report).expect("every key is a string") + "\n"
    }

    /// What `-ftime-report` prints: each pass's time over all threads, the slowest first.
    pub fn time_report(&self) -> String {
        let mut rows: Vec<(&str, f64)> = self.total().seconds.into_iter().collect();
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total: f64 = rows.iter().map(|row| row.1).sum();
        rows.push(("total", total));
        let row = |(pass, seconds): (&str, f64)| {
            format!("{pass:<24}{:>10.1} ms{:>7.1}%\n", seconds * 1e3, 100.0 * seconds / total.max(1e-12))
        };
        rows.into_iter().map(row).collect()
    }
}
