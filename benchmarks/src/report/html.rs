//! The report as one page that needs nothing else: no script, no font, no picture from outside.

use super::table::escape_html;
use super::{
    METRICS, Metric, RUN, colour, context, failures, format_ratio, mean_ratio, ratio_of, scatter, summaries,
    tables,
};
use crate::compiler::Compiler;
use crate::results::Results;

const STYLE: &str = include_str!("style.css");
const SCALE: &str = "ratio to the baseline; shorter is better";

pub(super) fn page(results: &Results) -> String {
    let mut body = format!("<h1>psi-bench</h1>\n<p>{}</p>\n", escape_html(&context(results)));
    body.extend(failures(results).iter().chain(&summaries(results)).map(|table| table.html()));
    body += &scatter::picture(results);

    body += "<div class=\"charts\">\n";
    for metric in METRICS.iter().filter(|metric| metric.is_compared) {
        let bars = by_compiler(results, "", |compiler| mean_ratio(results, compiler, metric));
        body += &bar_chart(&format!("{}: {SCALE}", metric.name), &[bars]);
    }
    body += "</div>\n";
    body += &chart_by_benchmark(results, &RUN);
    body.extend(tables(results).iter().map(|table| table.html()));
    document(&body)
}

pub(crate) fn document(body: &str) -> String {
    let policy = "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">";
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n{policy}\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>psi-bench</title>\n\
         <style>\n{STYLE}</style>\n</head>\n<body>\n{body}</body>\n</html>\n"
    )
}

/// A name, and for each bar a label, a ratio and the index of its colour.
pub(crate) type Bars = (String, Vec<(String, Option<f64>, usize)>);

fn by_compiler(results: &Results, name: &str, ratio: impl Fn(&Compiler) -> Option<f64>) -> Bars {
    let compilers = results.compilers.iter().enumerate();
    (
        name.to_owned(),
        compilers.map(|(index, compiler)| (compiler.name.clone(), ratio(compiler), index)).collect(),
    )
}

fn chart_by_benchmark(results: &Results, metric: &Metric) -> String {
    let group = |benchmark| {
        by_compiler(results, benchmark, |compiler| ratio_of(results, benchmark, compiler, metric))
    };
    let groups: Vec<Bars> = super::benchmarks(results).into_iter().map(group).collect();
    bar_chart(&format!("{}, by benchmark: {SCALE}", metric.name), &groups)
}

/// Horizontal bars on one scale from zero, each with its figure beside it.
pub(crate) fn bar_chart(title: &str, groups: &[Bars]) -> String {
    let longest = groups.iter().flat_map(|(_, bars)| bars).filter_map(|bar| bar.1).fold(1.0, f64::max);
    let mut html =
        format!("<figure>\n<figcaption>{}</figcaption>\n<div class=\"groups\">\n", escape_html(title));
    for (name, bars) in groups {
        html += &format!("<div class=\"group\"><b>{}</b>\n", escape_html(name));
        for (label, ratio, index) in bars {
            let (label, colour, width) =
                (escape_html(label), colour(*index), 80.0 * ratio.unwrap_or(0.0) / longest);
            html += &format!(
                "<span title=\"{label}\">{label}</span><span><i style=\"background:{colour};width:{width:.1}%\"></i> {}</span>\n",
                format_ratio(*ratio)
            );
        }
        html += "</div>\n";
    }
    html + "</div>\n</figure>\n"
}
