//! The whole output that a test expects, in its `stdout:` lines or in `NAME.expected` beside it.
//!
//! With `PSICC_BLESS` set, the first output of a test is written there. Its other cases must still agree.

use std::cell::{Cell, RefCell};
use std::path::Path;

pub(crate) struct Expected<'a> {
    test: &'a Path,
    is_inline: bool,
    text: RefCell<Option<String>>,
    may_bless: Cell<bool>,
}

impl Expected<'_> {
    /// `inline` is the text of the test's `stdout:` lines.
    pub(crate) fn of(test: &Path, inline: Option<String>) -> Expected<'_> {
        let is_inline = inline.is_some();
        let text = inline.or_else(|| std::fs::read_to_string(test.with_extension("expected")).ok());
        let may_bless = std::env::var_os("PSICC_BLESS").is_some();
        Expected { test, is_inline, text: RefCell::new(text), may_bless: Cell::new(may_bless) }
    }

    /// Compares, if the test expects any output.
    pub(crate) fn compare(&self, output: &str) -> Result<(), String> {
        if self.text.borrow().is_some() { self.require(output) } else { Ok(()) }
    }

    pub(crate) fn require(&self, output: &str) -> Result<(), String> {
        if self.may_bless.take() && self.text.borrow().as_deref() != Some(output) {
            self.bless(output).map_err(|error| format!("cannot write the expected output: {error}"))?;
            self.text.replace(Some(output.to_owned()));
        }
        match &*self.text.borrow() {
            Some(wanted) if wanted == output => Ok(()),
            Some(wanted) => Err(format!("the output should be (PSICC_BLESS=1 changes that):\n{wanted}")),
            None => Err("the case has no pattern, and no expected output (PSICC_BLESS=1 writes it)".into()),
        }
    }

    fn bless(&self, output: &str) -> std::io::Result<()> {
        match self.is_inline {
            true => {
                std::fs::write(self.test, with_stdout_lines(&std::fs::read_to_string(self.test)?, output))
            }
            false => std::fs::write(self.test.with_extension("expected"), output),
        }
    }
}

/// Gives each `stdout:` comment the next line of `output`, and the last of them all that are left.
fn with_stdout_lines(test: &str, output: &str) -> String {
    let split = |line: &str| ["// stdout:", "; stdout:"].iter().find_map(|&key| Some((line.find(key)?, key)));
    let mut comments_left = test.lines().filter_map(split).count();
    let (mut lines, mut result) = (output.lines(), String::new());
    for line in test.lines() {
        let Some((start, key)) = split(line) else {
            result += &format!("{line}\n");
            continue;
        };
        comments_left -= 1;
        let mut code = &line[..start];
        for value in lines.by_ref().take(if comments_left == 0 { usize::MAX } else { 1 }) {
            result += &format!("{}{key} {value}\n", std::mem::take(&mut code));
        }
        if !code.trim().is_empty() {
            result += &format!("{}\n", code.trim_end());
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_take_the_new_lines() {
        let test = "// stdout: a\nf(); // stdout: b\n";
        assert_eq!(with_stdout_lines(test, "1\n2\n3\n"), "// stdout: 1\nf(); // stdout: 2\n// stdout: 3\n");
        assert_eq!(with_stdout_lines(test, "1\n"), "// stdout: 1\nf();\n");
    }

    #[test]
    fn only_the_first_output_is_blessed() {
        let folder = tempfile::tempdir().unwrap();
        let test = folder.path().join("a.c");
        let expected = Expected::of(&test, None);
        expected.may_bless.set(true);
        assert!(expected.require("one\n").is_ok() && expected.compare("two\n").is_err());
        assert_eq!(std::fs::read_to_string(test.with_extension("expected")).unwrap(), "one\n");
    }
}
