//! Where the compiler's time goes and what it did: `-fstats` and `-ftime-report`.
//!
//! A thread works on one function at a time, inside [`in_function`]. That is all that [`in_pass`] and
//! [`count`] need to know, so code at any depth can add a figure, and a panic can say where it happened
//! ([`activity`]). Without a [`Stats`] to fill they cost next to nothing.

mod report;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use serde::Serialize;

use crate::work;

/// The figures of one run of the compiler.
#[derive(Debug, Default)]
pub struct Stats {
    /// By function. Work on a whole file is under the empty name.
    records: Mutex<BTreeMap<String, Record>>,
}

#[derive(Debug, Default, Serialize)]
struct Record {
    /// By pass, without the passes inside it.
    seconds: BTreeMap<&'static str, f64>,
    /// The same for each kind of [`work`].
    #[serde(flatten)]
    work: BTreeMap<&'static str, BTreeMap<&'static str, u64>>,
    #[serde(flatten)]
    counts: BTreeMap<&'static str, f64>,
    #[serde(flatten)]
    notes: BTreeMap<&'static str, String>,
    #[serde(flatten)]
    lists: BTreeMap<&'static str, Vec<Row>>,
}

/// One entry of a list, such as that of a function's loops.
#[derive(Debug, Default, Serialize)]
pub struct Row {
    #[serde(flatten)]
    pub figures: BTreeMap<&'static str, f64>,
    #[serde(flatten)]
    pub notes: BTreeMap<&'static str, &'static str>,
}

impl Record {
    fn add_work(&mut self, kind: &'static str, pass: &'static str, amount: u64) {
        *self.work.entry(kind).or_default().entry(pass).or_default() += amount;
    }

    fn absorb(&mut self, other: Record) {
        for (totals, additions) in [(&mut self.seconds, other.seconds), (&mut self.counts, other.counts)] {
            additions.into_iter().for_each(|(name, amount)| *totals.entry(name).or_default() += amount);
        }
        for (kind, passes) in other.work {
            passes.into_iter().for_each(|(pass, amount)| self.add_work(kind, pass, amount));
        }
        self.notes.extend(other.notes);
        self.lists.extend(other.lists);
    }
}

impl Stats {
    fn records(&self) -> MutexGuard<'_, BTreeMap<String, Record>> {
        self.records.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
struct Scope {
    function: String,
    record: Option<Record>,
}

thread_local! {
    static SCOPE: RefCell<Scope> = RefCell::default();
    static PASS: Cell<&'static str> = const { Cell::new("") };
    /// The seconds that have been booked to some pass on this thread.
    static BOOKED: Cell<f64> = const { Cell::new(0.0) };
    static BOOKED_WORK: Cell<[u64; work::KINDS.len()]> = const { Cell::new([0; _]) };
}

/// Does `work` on the function of this name. Its figures are added to `stats`.
pub fn in_function<T>(stats: Option<&Stats>, name: &str, work: impl FnOnce() -> T) -> T {
    let outer = SCOPE.replace(Scope { function: name.into(), record: stats.map(|_| Record::default()) });
    let result = work();
    if let (Some(stats), Scope { function, record: Some(record) }) = (stats, SCOPE.replace(outer)) {
        stats.records().entry(function).or_default().absorb(record);
    }
    result
}

/// Does `work`, a phase that is about a whole file, such as parsing.
pub fn in_phase<T>(stats: Option<&Stats>, phase: &'static str, work: impl FnOnce() -> T) -> T {
    in_function(stats, "", || in_pass(phase, work))
}

/// Does `work`, one pass over the current function.
pub fn in_pass<T>(pass: &'static str, work: impl FnOnce() -> T) -> T {
    let outer = PASS.replace(pass);
    book_work(outer);
    let start = is_recording().then(|| (Instant::now(), BOOKED.get()));
    let result = work();
    if let Some((start, booked)) = start {
        let elapsed = start.elapsed().as_secs_f64();
        let inner = BOOKED.replace(booked + elapsed) - booked;
        record(|record| *record.seconds.entry(pass).or_default() += elapsed - inner);
    }
    book_work(pass);
    PASS.set(outer);
    result
}

/// Gives `pass` the work that this thread has done since a pass last began or ended.
fn book_work(pass: &'static str) {
    if is_recording() {
        let now = work::counts();
        let amounts = now.into_iter().zip(BOOKED_WORK.replace(now)).map(|(now, before)| now - before);
        let kinds = work::KINDS.into_iter().zip(amounts).enumerate();
        for (_, (kind, amount)) in kinds.filter(|&(index, _)| work::is_counted(index) && !pass.is_empty()) {
            record(|record| record.add_work(kind, pass, amount));
        }
    }
}

/// Whether figures are wanted, for those that cost something to find.
pub fn is_recording() -> bool {
    SCOPE.with_borrow(|scope| scope.record.is_some())
}

/// Adds to a figure of the current function.
pub fn count(name: &'static str, amount: impl Into<f64>) {
    record(|record| *record.counts.entry(name).or_default() += amount.into());
}

/// Says something of the current function that is not a number.
pub fn note(name: &'static str, text: &str) {
    record(|record| _ = record.notes.insert(name, text.into()));
}

/// Adds to a list of the current function.
pub fn list(name: &'static str, row: Row) {
    record(|record| record.lists.entry(name).or_default().push(row));
}

fn record(edit: impl FnOnce(&mut Record)) {
    SCOPE.with_borrow_mut(|scope| scope.record.as_mut().map(edit));
}

/// What this thread is doing, as in "in pass `gvn` on function `main`". It is for a panic hook.
pub fn activity() -> Option<String> {
    let function =
        SCOPE.with(|scope| scope.try_borrow().map_or(String::new(), |scope| scope.function.clone()));
    match (PASS.get(), function.as_str()) {
        ("", "") => None,
        ("", function) => Some(format!("on function `{function}`")),
        (pass, "") => Some(format!("in pass `{pass}`")),
        (pass, function) => Some(format!("in pass `{pass}` on function `{function}`")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_add_up_by_function() {
        let stats = Stats::default();
        for _ in 0..2 {
            in_function(Some(&stats), "f", || {
                in_pass("spill", || {
                    count("spills", 3);
                    assert_eq!(activity().unwrap(), "in pass `spill` on function `f`");
                })
            });
        }
        assert_eq!(activity(), None);
        let json: serde_json::Value = serde_json::from_str(&stats.to_json()).unwrap();
        assert_eq!(json["functions"]["f"]["spills"], 6.0);
        assert_eq!(json["total"]["spills"], 6.0);
        assert_eq!(stats.seconds_by_pass(), [("spill", stats.seconds_by_function()[0].1)]);
    }
}
