//! Which warnings show where: `#pragma GCC diagnostic` on top of the `-W` flags.

use crate::accepted::warnings::{WARNINGS, Warning};
use crate::options::{Level, WarningOptions};
use crate::source::{Pos, SourceMap};

pub(crate) enum DiagnosticPragma {
    Push,
    Pop,
    /// Sets the warnings that `-W` and this name stand for.
    Set(String, Level),
}

/// The level of every warning at every place of a unit.
pub(super) struct Timeline {
    /// The reading order from which each set of levels holds, ascending. The first is the flags'.
    periods: Vec<(Vec<u32>, Vec<Level>)>,
}

impl Timeline {
    pub(super) fn new(
        options: &WarningOptions,
        pragmas: &[([Pos; 2], DiagnosticPragma)],
        sources: &SourceMap,
    ) -> Timeline {
        let by_flags: Vec<Level> = WARNINGS.iter().map(|row| options.level(row.0)).collect();
        let mut periods = vec![(Vec::new(), by_flags.clone())];
        let (mut from, mut levels) = periods[0].clone();
        let mut pushed = Vec::new();
        for (positions, pragma) in pragmas.iter().filter(|_| !options.silent) {
            match pragma {
                DiagnosticPragma::Push => pushed.push(levels.clone()),
                DiagnosticPragma::Pop => levels = pushed.pop().unwrap_or_else(|| by_flags.clone()),
                DiagnosticPragma::Set(name, level) => {
                    Warning::named(name).for_each(|it| levels[it as usize] = *level)
                }
            }
            from = positions.iter().map(|&pos| sources.reading_order(pos)).fold(from, Ord::max);
            periods.push((from.clone(), levels.clone()));
        }
        Timeline { periods }
    }

    pub(super) fn level(&self, warning: Warning, pos: Pos, sources: &SourceMap) -> Level {
        let order = sources.reading_order(pos);
        self.periods[self.periods[1..].partition_point(|period| period.0 < order)].1[warning as usize]
    }
}
