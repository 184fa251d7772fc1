//! The experiments' results as one table with notes, and as a page that also draws each benchmark's ratio.

use super::experiment::{Finding, Sample, Verdict};
use super::{Group, Row};
use crate::report::{Bars, Table, bar_chart, document, escape_controls, escape_html};

const LEGEND: &str = "Brackets hold the least and the greatest ratio of one benchmark. `near` misses the reported figure by at \
    most 10%, and `short` by more. `*` marks a ratio of totals, where a zero left no geometric mean.";

/// The notes under the table. Rows that have the same note share its number.
#[derive(Default)]
struct Notes(Vec<String>);

impl Notes {
    fn refer(&mut self, note: &str) -> String {
        if !self.0.iter().any(|known| known == note) {
            self.0.push(note.to_owned());
        }
        (1 + self.0.iter().take_while(|&known| known != note).count()).to_string()
    }
}

fn cell(finding: &Finding) -> String {
    let mut text = format!("{:.3}{}", finding.ratio, if finding.has_fallen_back { "*" } else { "" });
    let mut ratios: Vec<f64> = finding.samples.iter().filter_map(Sample::ratio).collect();
    ratios.sort_by(f64::total_cmp);
    if let [least, .., greatest] = ratios[..] {
        text += &format!(" ({least:.2}–{greatest:.2})");
    }
    if let Some(count) = finding.samples.iter().map(|sample| sample.functions).sum::<Option<usize>>() {
        text += &format!(" on {count} functions");
    }
    text + match finding.verdict {
        Some(Verdict::Near) => " near",
        Some(Verdict::Short) => " short",
        Some(Verdict::Reached) | None => "",
    }
}

fn table(groups: &[Group], rows: &[Row]) -> (Table, Notes) {
    let headings = ["paper", "what", "reported"].into_iter().chain(groups.iter().map(|group| &*group.title));
    let (mut table, mut notes) =
        (Table::new("The papers' experiments, as ratios", headings.chain(["note"])), Notes::default());
    for Row { experiment, findings } in rows {
        let mut cells = vec![experiment.paper.clone(), experiment.what.clone(), experiment.reported.clone()];
        cells.extend(findings.iter().map(|finding| match finding {
            None => "-".into(),
            Some(Ok(finding)) => cell(finding),
            Some(Err(_)) => "FAILED".into(),
        }));
        let reasons = findings.iter().flatten().filter_map(|finding| finding.as_ref().err());
        let remarks = reasons.chain([&experiment.note]).filter(|note| !note.is_empty());
        let mut numbers: Vec<String> = remarks.map(|note| notes.refer(note)).collect();
        numbers.dedup();
        cells.push(numbers.join(", "));
        table.rows.push(cells);
    }
    (table, notes)
}

pub(super) fn text(groups: &[Group], rows: &[Row], is_markdown: bool) -> String {
    let (table, notes) = table(groups, rows);
    let list: String = notes
        .0
        .iter()
        .zip(1..)
        .map(|(note, number)| format!("{number}. {}\n", escape_controls(note)))
        .collect();
    format!("{}{LEGEND}\n\n{list}", if is_markdown { table.markdown() + "\n" } else { table.text() })
}

pub(super) fn page(groups: &[Group], rows: &[Row]) -> String {
    let (table, notes) = table(groups, rows);
    let list: String = notes.0.iter().map(|note| format!("<li>{}</li>\n", escape_html(note))).collect();
    let mut body = format!(
        "<h1>psi-bench papers</h1>\n{}<p>{}</p>\n<ol>\n{list}</ol>\n",
        table.html(),
        escape_html(LEGEND)
    );
    for Row { experiment, findings } in rows {
        let bars = |(group, finding): (&Group, &Finding)| -> Bars {
            let reported =
                experiment.at_most.or(experiment.at_least).map(|ratio| ("reported".into(), Some(ratio), 0));
            let own = finding.samples.iter().map(|sample| (sample.benchmark.clone(), sample.ratio(), 1));
            let mean = ("together".into(), Some(finding.ratio), 2);
            (group.title.clone(), reported.into_iter().chain([mean]).chain(own).collect())
        };
        let found = groups
            .iter()
            .zip(findings)
            .filter_map(|(group, finding)| Some((group, finding.as_ref()?.as_ref().ok()?)));
        let charts: Vec<Bars> = found.map(bars).collect();
        if !charts.is_empty() {
            body += &bar_chart(&format!("{}, {}", experiment.paper, experiment.what), &charts);
        }
    }
    document(&body)
}
