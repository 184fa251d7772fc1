//! What a test file says about itself, in comments of the form `// key: value`.

use crate::directives::{self, Directive};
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
    /// Take it as a template, and see how the work grows from this size on.
    Grow(usize),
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
    /// Passes without each of which the patterns must not hold.
    pub(crate) tested_passes: Vec<String>,
}

impl Case {
    fn new(action: Action, flags: Vec<String>) -> Case {
        Case { action, flags, patterns: Vec::new(), tested_passes: Vec::new() }
    }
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
        let mut script = Script::default();
        for directive in directives::find(text)? {
            script.add(&directive).map_err(|problem| format!("line {}: {problem}", directive.line))?;
        }
        script.complete();
        Ok(script)
    }

    fn add(&mut self, &Directive { key, amount, value, line }: &Directive) -> Result<(), String> {
        let words = || shlex::split(value).ok_or("unbalanced quotes");
        let rule = match key {
            "check" => Some(Rule::Later),
            "check-next" => Some(Rule::Next),
            "check-not" => Some(Rule::Absent),
            "check-count" => Some(Rule::Count(amount as usize)),
            _ => None,
        };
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
            "grows" => {
                let mut flags = words()?;
                let size =
                    flags.first().and_then(|size| size.parse().ok()).ok_or("'grows:' starts with a size")?;
                self.cases.push(Case::new(Action::Grow(size), flags.split_off(1)));
            }
            "tests-pass" => self.printing_case(key)?.tested_passes.extend(words()?),
            _ if let Some(rule) = rule => {
                self.printing_case(key)?.patterns.push(Pattern::new(rule, value.trim(), line)?);
            }
            _ if let Some(&(_, action)) = ACTIONS.iter().find(|row| row.0 == key) => {
                self.cases.push(Case::new(action, words()?));
            }
            // `tools` reads it, before the test starts.
            "needs" => {}
            _ => unreachable!("`{key}` is a directive without a meaning"),
        }
        Ok(())
    }

    /// The case to which a directive about printed text belongs.
    fn printing_case(&mut self, key: &str) -> Result<&mut Case, String> {
        let case = self.cases.last_mut();
        case.filter(|case| matches!(case.action, Action::Emit | Action::Opt | Action::Fail))
            .ok_or_else(|| format!("'{key}:' must follow 'emit:', 'opt:' or 'fail:'"))
    }

    /// Supplies the cases that go without saying.
    fn complete(&mut self) {
        if !self.messages.is_empty() && self.cases.iter().all(|case| case.action != Action::Compile) {
            self.cases.push(Case::new(Action::Compile, Vec::new()));
        }
        if self.cases.is_empty() {
            self.cases.push(Case::new(Action::Run, Vec::new()));
        }
    }
}
