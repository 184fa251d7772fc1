//! What a test file says about itself, in comments of the form `// key: value`.

use regex_lite::Regex;

use crate::messages::Message;
use crate::patterns::{Pattern, Rule};

/// What to do with the file, once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Build it and run it.
    Run,
    /// Run it in the IR interpreter.
    Interpret,
    /// Translate it, and compare the messages with those that it expects.
    Compile,
    /// Match patterns on what `psicc` prints.
    Emit,
    /// Match patterns on what `psi-opt` prints.
    Opt,
    /// Match patterns on what `psicc` says as it fails.
    Fail,
}

const ACTIONS: &[(&str, Action)] = &[
    ("run", Action::Run),
    ("interpret", Action::Interpret),
    ("compile", Action::Compile),
    ("emit", Action::Emit),
    ("opt", Action::Opt),
    ("fail", Action::Fail),
];

pub(crate) struct Case {
    pub(crate) action: Action,
    pub(crate) flags: Vec<String>,
    pub(crate) patterns: Vec<Pattern>,
}

#[derive(Default)]
pub(crate) struct Script {
    pub(crate) cases: Vec<Case>,
    pub(crate) flags: Vec<String>,
    pub(crate) targets: Vec<String>,
    pub(crate) companions: Vec<String>,
    pub(crate) gcc_companions: Vec<String>,
    pub(crate) arguments: Vec<String>,
    pub(crate) status: i32,
    pub(crate) stdout: Option<String>,
    pub(crate) messages: Vec<Message>,
}

impl Script {
    pub(crate) fn parse(text: &str) -> Result<Script, String> {
        let opening =
            Regex::new(r"(?://|^\s*;) ([a-z-]+)(?:@([+-]\d+)|-(\d+))?:(?: |$)").expect("a valid pattern");
        let mut script = Script::default();
        for (line, number) in text.lines().zip(1..).filter(|(line, _)| line.contains(':')) {
            let directives: Vec<_> = opening.captures_iter(line).collect();
            for (index, directive) in directives.iter().enumerate() {
                let end = directives
                    .get(index + 1)
                    .and_then(|next| next.get(0))
                    .map_or(line.len(), |next| next.start());
                let value = &line[directive.get(0).map_or(0, |whole| whole.end())..end];
                let amount =
                    directive.get(2).or(directive.get(3)).map_or(Ok(0), |digits| digits.as_str().parse());
                let amount = amount.map_err(|error| format!("line {number}: {error}"))?;
                script
                    .add(&directive[1], amount, value, number)
                    .map_err(|problem| format!("line {number}: {problem}"))?;
            }
        }
        script.complete()?;
        Ok(script)
    }

    /// `amount` is the line offset of a message, or the count of a `check-count`.
    fn add(&mut self, key: &str, amount: i64, value: &str, line: i64) -> Result<(), String> {
        let words = || shlex::split(value).ok_or("unbalanced quotes");
        match key {
            "flags" => self.flags.extend(words()?),
            "targets" => self.targets.extend(words()?),
            "with" => self.companions.extend(words()?),
            "with-gcc" => self.gcc_companions.extend(words()?),
            "args" => self.arguments.extend(words()?),
            "status" => self.status = value.trim().parse().map_err(|_| "a status is a number")?,
            "stdout" => *self.stdout.get_or_insert_default() += &format!("{value}\n"),
            "error" | "warning" | "note" => {
                self.messages.push(Message {
                    line: line + amount,
                    severity: key.to_owned(),
                    text: value.trim().to_owned(),
                });
            }
            _ if let Some(&(_, action)) = ACTIONS.iter().find(|row| row.0 == key) => {
                self.cases.push(Case { action, flags: words()?, patterns: Vec::new() });
            }
            _ if let Some(kind) = key.strip_prefix("check") => {
                let rule = match kind {
                    "" => Rule::Later,
                    "-next" => Rule::Next,
                    "-not" => Rule::Absent,
                    "-count" => Rule::Count(amount as usize),
                    _ => return Err(format!("'{key}' is not a kind of pattern")),
                };
                let case = self.cases.last_mut().ok_or("a pattern must follow 'emit:', 'opt:' or 'fail:'")?;
                case.patterns.push(Pattern::new(rule, value.trim(), line)?);
            }
            _ => {}
        }
        Ok(())
    }

    /// Supplies the defaults, and refuses a test that would assert nothing.
    fn complete(&mut self) -> Result<(), String> {
        let plain = |action| Case { action, flags: Vec::new(), patterns: Vec::new() };
        if !self.messages.is_empty() && self.cases.iter().all(|case| case.action != Action::Compile) {
            self.cases.push(plain(Action::Compile));
        }
        if self.cases.is_empty() {
            self.cases.push(plain(Action::Run));
        }
        let needs_patterns = |case: &Case| matches!(case.action, Action::Emit | Action::Opt | Action::Fail);
        match self.cases.iter().find(|case| needs_patterns(case) && case.patterns.is_empty()) {
            Some(case) => {
                Err(format!("{:?} with the flags {:?} has no pattern to check", case.action, case.flags))
            }
            None => Ok(()),
        }
    }
}
