//! The flags that say how messages look.

#[derive(Clone, Copy, Debug, Default)]
pub struct Appearance {
    pub colour: bool,
    /// `-fmax-errors=`; zero for no limit.
    pub max_errors: usize,
    /// `-fdiagnostics-format=json`: the report's text is one JSON object a line.
    pub is_json: bool,
    /// Those objects are results of SARIF.
    pub is_sarif: bool,
    /// They go to a file that is named after the input.
    pub is_filed: bool,
    /// `-fdiagnostics-parseable-fixits`.
    pub lists_fixes: bool,
    /// `-fno-diagnostics-show-caret`.
    pub omits_source: bool,
    /// `-fno-diagnostics-show-line-numbers`.
    pub omits_line_numbers: bool,
    /// `-fno-diagnostics-show-option`.
    pub omits_flag: bool,
    /// `-fno-show-column`.
    pub omits_column: bool,
    /// `-ftabstop=`.
    pub tab_width: Option<usize>,
    /// `-fdiagnostics-column-origin=`: the number of a line's first column, if not 1.
    pub first_column: Option<u32>,
    /// `-fdiagnostics-column-unit=`: whether columns count cells on a screen or bytes. Without the flag, text counts
    /// bytes and JSON cells.
    pub counts_cells: Option<bool>,
}
