//! `-ftime-report`: where the time went, by stage, by pass and by function.

use std::time::Duration;

use psicc_middle::pipeline::pass_names;
use psicc_middle::stats::Stats;

const STAGES: [&str; 4] = ["front end", "optimiser", "back end", "other programs"];
const SLOWEST_FUNCTIONS: usize = 5;

/// The index in [`STAGES`] of the stage that a pass belongs to.
fn stage_of(pass: &str) -> usize {
    match pass {
        "preprocess" | "parse" | "lower" => 0,
        "optimize" | "census" => 1,
        "assemble" | "link" => 3,
        _ if pass_names().any(|name| name == pass) => 1,
        _ => 2,
    }
}

/// Times are summed over all threads. The slowest comes first in each list.
pub(super) fn render(stats: &Stats, elapsed: Duration) -> String {
    let (mut passes, mut functions) = (stats.seconds_by_pass(), stats.seconds_by_function());
    passes.sort_by(|a, b| b.1.total_cmp(&a.1));
    functions.sort_by(|a, b| b.1.total_cmp(&a.1));
    let total: f64 = passes.iter().map(|pass| pass.1).sum();
    let row = |name: &str, seconds: f64| {
        format!("{name:<32} {:>9.1} ms {:>5.1}%\n", seconds * 1e3, 100.0 * seconds / total.max(f64::EPSILON))
    };

    let mut report = String::new();
    for (index, stage) in STAGES.into_iter().enumerate() {
        let own: Vec<_> = passes.iter().filter(|pass| stage_of(pass.0) == index).collect();
        if own.is_empty() {
            continue;
        }
        report += &row(stage, own.iter().map(|pass| pass.1).sum());
        for &(pass, seconds) in own {
            // What is left of the phases around the passes is mostly a wait for other threads.
            let name = if matches!(pass, "optimize" | "generate") { "(between passes)" } else { pass };
            report += &row(&format!("  {name}"), seconds);
        }
    }
    report += &row("total", total);
    if !functions.is_empty() {
        report += "\nslowest functions\n";
    }
    for (name, seconds) in functions.iter().take(SLOWEST_FUNCTIONS) {
        report += &row(&format!("  {name}"), *seconds);
    }
    report + &format!("\n{:.3} s elapsed, {}\n", elapsed.as_secs_f64(), resources())
}

#[allow(unsafe_code)]
fn resources() -> String {
    // SAFETY: all zeros is a valid `rusage`, which the call then fills.
    let usage = unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let processor = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    format!("{processor:.3} s of psicc's own processor time, {} MiB of memory", usage.ru_maxrss / 1024)
}
