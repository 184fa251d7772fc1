//! Tells the user how far each innermost loop is from its bound: as a remark, in `-fstats` and in `-fview`.

use psicc_middle::diagnostics::{Diagnostic, Kind};
use psicc_middle::{stats, view};

use crate::schedule::Report;
use crate::target::Context;

const PASS: &str = "pipeline";

pub(super) fn publish(reports: &[Report], context: &Context) {
    if let Some(page) = context.view {
        let lines: Vec<_> = reports
            .iter()
            .map(|report| page.line(report.to_string(), context.function, report.loc))
            .collect();
        if !lines.is_empty() {
            page.add(PASS, view::Kind::Machine, lines);
        }
        return;
    }
    for report in reports {
        let location = context.locate(report.loc);
        if stats::is_recording() {
            stats::list("loops", row(report, location.as_ref().map(|location| location.line)));
        }
        context.options.module.inspection.diagnostics.report(Diagnostic {
            location,
            function: Some(context.name().into()),
            kind: if report.initiation_interval().is_some() {
                Kind::Remark(PASS)
            } else {
                Kind::Missed(PASS)
            },
            message: report.to_string(),
        });
    }
}

fn row(report: &Report, line: Option<u32>) -> stats::Row {
    let figures = [
        ("line", line.map(|line| line as f32)),
        ("initiation_interval", report.initiation_interval()),
        ("resource_bound", report.bounds().map(|bounds| bounds.0)),
        ("recurrence_bound", report.bounds().map(|bounds| bounds.1)),
    ];
    let rounded =
        |(name, figure): (_, Option<f32>)| Some((name, (f64::from(figure?) * 100.0).round() / 100.0));
    stats::Row {
        figures: figures.into_iter().filter_map(rounded).collect(),
        notes: [("limit", report.limit())].into(),
    }
}
