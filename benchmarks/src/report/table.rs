//! A table of text, and the forms in which it is written.
//!
//! Names come from manifests and messages from programs, so each form escapes what its reader would act on.

pub(crate) struct Table {
    pub(crate) title: String,
    pub(crate) headings: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(title: impl Into<String>, headings: impl IntoIterator<Item: Into<String>>) -> Self {
        Self {
            title: title.into(),
            headings: headings.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    fn lines(&self, escape: fn(&str) -> String) -> Vec<Vec<String>> {
        let lines = [&self.headings].into_iter().chain(&self.rows);
        lines.map(|cells| cells.iter().map(|cell| escape(cell)).collect()).collect()
    }

    /// A column is set to the right if its cells are figures.
    fn is_numeric(&self, column: usize) -> bool {
        column > 0 && self.rows.iter().any(|row| row[column].starts_with(|c: char| c.is_ascii_digit()))
    }

    pub(crate) fn text(&self) -> String {
        let lines = self.lines(escape_controls);
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.headings.len()).map(width).collect();
        let mut text = escape_controls(&self.title) + "\n";
        for line in &lines {
            let pad = |(column, (cell, &width)): (usize, (&String, &usize))| match self.is_numeric(column) {
                true => format!("  {cell:>width$}"),
                false => format!("  {cell:width$}"),
            };
            text += line.iter().zip(&widths).enumerate().map(pad).collect::<String>().trim_end();
            text.push('\n');
        }
        text + "\n"
    }

    pub(crate) fn csv(&self) -> String {
        self.lines(escape_csv).iter().map(|line| line.join(",") + "\n").collect()
    }

    pub(crate) fn markdown(&self) -> String {
        let mut lines = self.lines(|cell| escape_controls(cell).replace('|', "\\|"));
        lines.insert(1, vec!["---".into(); self.headings.len()]);
        lines.iter().map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }

    pub(crate) fn html(&self) -> String {
        let mut html = format!("<h2>{}</h2>\n<table>\n", escape_html(&self.title));
        for (number, line) in self.lines(escape_html).iter().enumerate() {
            let tag = if number == 0 { "th" } else { "td" };
            let class = |column| if self.is_numeric(column) { " class=\"figure\"" } else { "" };
            let cells = line
                .iter()
                .enumerate()
                .map(|(column, cell)| format!("<{tag}{}>{cell}</{tag}>", class(column)));
            html += &format!("<tr>{}</tr>\n", cells.collect::<String>());
        }
        html + "</table>\n"
    }
}

pub(crate) fn escape_controls(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// A spreadsheet takes a cell that starts like a formula for one, unless an apostrophe comes first.
fn escape_csv(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = format!("{guard}{}", escape_controls(text));
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

pub(crate) fn escape_html(text: &str) -> String {
    escape_controls(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
