//! Patterns on a program's output, in the manner of LLVM's FileCheck.
//!
//! A pattern matches within one line. It is literal text, in which a run of blanks matches any
//! such run and `{{...}}` holds a regular expression.

use regex_lite::{Regex, escape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rule {
    /// On some line after the last match.
    Later,
    /// On the line after the last match.
    Next,
    /// On no line between the matches on either side.
    Absent,
    /// On exactly so many lines between the matches on either side.
    Count(usize),
}

pub(crate) struct Pattern {
    rule: Rule,
    regex: Regex,
    /// For complaints: the line of the test file, and the pattern as written.
    origin: String,
}

impl Pattern {
    pub(crate) fn new(rule: Rule, text: &str, line: i64) -> Result<Pattern, String> {
        let literal = |text: &str| text.split(' ').map(escape).collect::<Vec<_>>().join(r"\s+");
        let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut expression = String::new();
        let mut rest = squeezed.as_str();
        while let Some((before, after)) = rest.split_once("{{") {
            let inside;
            (inside, rest) = after.split_once("}}").ok_or("'{{' is not closed")?;
            expression += &format!("{}(?:{inside})", literal(before));
        }
        let regex = Regex::new(&(expression + &literal(rest))).map_err(|error| error.to_string())?;
        Ok(Pattern { rule, regex, origin: format!("line {line}: '{text}'") })
    }
}

pub(crate) fn check(patterns: &[Pattern], output: &str) -> Result<(), String> {
    let lines: Vec<&str> = output.lines().collect();
    let mut rest = &lines[..];
    let is_anchor = |pattern: &Pattern| matches!(pattern.rule, Rule::Later | Rule::Next);
    for group in patterns.split_inclusive(is_anchor) {
        let mut between = rest;
        if let Some(anchor) = group.last().filter(|last| is_anchor(last)) {
            let found = rest.iter().position(|line| anchor.regex.is_match(line));
            let found = found.filter(|&index| index == 0 || anchor.rule == Rule::Later);
            let index = found.ok_or_else(|| format!("{} is not found", anchor.origin))?;
            (between, rest) = (&rest[..index], &rest[index + 1..]);
        }
        for pattern in group.iter().filter(|pattern| !is_anchor(pattern)) {
            let wanted = if let Rule::Count(count) = pattern.rule { count } else { 0 };
            let found = between.iter().filter(|line| pattern.regex.is_match(line)).count();
            if found != wanted {
                return Err(format!("{} is found {found} times, not {wanted}", pattern.origin));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(patterns: &[(Rule, &str)]) -> bool {
        let patterns: Vec<Pattern> =
            patterns.iter().map(|&(rule, text)| Pattern::new(rule, text, 1).unwrap()).collect();
        check(&patterns, "f:\n\tmov\t%eax, (%rdi)\n\tret\ng:\n\tcall\tf\n\tcall\tf\n").is_ok()
    }

    #[test]
    fn matches_are_ordered() {
        assert!(holds(&[(Rule::Later, "f:"), (Rule::Next, "mov {{%e..}}, (%rdi)"), (Rule::Later, "g:")]));
        assert!(!holds(&[(Rule::Later, "g:"), (Rule::Later, "ret")]));
        assert!(!holds(&[(Rule::Later, "f:"), (Rule::Next, "ret")]));
    }

    #[test]
    fn absences_and_counts_hold_between_matches() {
        assert!(holds(&[(Rule::Absent, "call"), (Rule::Later, "g:"), (Rule::Count(2), "call")]));
        assert!(!holds(&[(Rule::Later, "f:"), (Rule::Absent, "call")]));
        assert!(!holds(&[(Rule::Count(1), "call")]));
    }
}
