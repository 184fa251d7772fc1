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
                work: record.work.clone(),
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

    /// Each pass's time, over all functions and threads.
    pub fn seconds_by_pass(&self) -> Vec<(&'static str, f64)> {
        self.total().seconds.into_iter().collect()
    }

    /// Each function's time, over all passes.
    pub fn seconds_by_function(&self) -> Vec<(String, f64)> {
        let records = self.records();
        let named = records.iter().filter(|(name, _)| !name.is_empty());
        named.map(|(name, record)| (name.clone(), record.seconds.values().sum())).collect()
    }
}
