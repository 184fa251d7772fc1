//! The flags that say how strict messages are and how they look, and those that look inside the compiler.

use crate::accepted::{Row, harmless, honoured, idle, refused};

pub(super) const ROWS: &[Row] = &[
    honoured(
        "-w -W -pedantic -pedantic-errors --pedantic --pedantic-errors --no-warnings --all-warnings
        --extra-warnings -fmax-errors=* -ferror-limit=* -f[no-]diagnostics-color -fdiagnostics-color=*
        -f[no-]color-diagnostics -fdiagnostics-format=text -fdiagnostics-format=json -fdiagnostics-plain-output
        -f[no-]diagnostics-show-caret -f[no-]caret-diagnostics -f[no-]diagnostics-show-line-numbers
        -f[no-]diagnostics-show-option -f[no-]show-column -ftabstop=*",
        "diagnostics/appearance.sh",
    ),
    honoured("-f[no-]verify -fdump-after=* -fdisable-pass=* -fview* -fstats=*", "driver/inspection.sh"),
    honoured("-Rpass=* -Rpass-missed=*", "st231/remarks.sh"),
    honoured(
        "-fopt-info -fopt-info-optimized -fopt-info-missed -fopt-info-all -fopt-info-vec -fopt-info-vec-optimized
        -fopt-info-vec-missed -fopt-info-vec-all",
        "optimiser/remarks.sh",
    ),
    honoured(
        "-fdiagnostics-format=sarif -fdiagnostics-format=sarif-stderr -fdiagnostics-format=sarif-file
        -fdiagnostics-format=json-stderr -fdiagnostics-format=json-file -f[no-]diagnostics-parseable-fixits",
        "diagnostics/fixes.sh",
    ),
    idle("-fdiagnostics-format=*", "the formats are text, json and sarif"),
    honoured("-fdiagnostics-column-origin=* -fdiagnostics-column-unit=*", "diagnostics/columns.sh"),
    harmless(
        "-f[no-]diagnostics-* -f[no-]message-length* -f[no-]track-macro-expansion* -f[no-]tabstop -fno-analyzer*",
        "it only decorates messages",
    ),
    refused("-fanalyzer*", "there is no static analyser"),
    refused(
        "-fdump-* -fdisable-* -fenable-* -fdbg-cnt* -fopt-info* -fsave-optimization-record -fchecking*
        -fmem-report* -ftime-report-details",
        "it looks inside gcc; psicc has -fdump-after=, -fview= and -fstats=",
    ),
];
