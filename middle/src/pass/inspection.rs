//! What is done around each pass, in the back end too: it may be switched off, timed, dumped and verified.

use std::sync::Arc;

use crate::diagnostics::Sink;
use crate::ir::{Function, Symbols};
use crate::machine::Machine;
use crate::stats::Stats;
use crate::view::View;
use crate::{text, verify};

/// The names that passes once had, which flags still take.
const FORMER_NAMES: [(&str, &str); 5] = [
    ("carry", "predictive-commoning"),
    ("hoist", "licm"),
    ("peel", "complete-unroll"),
    ("retest", "lftr"),
    ("states", "fsm-thread"),
];

pub(crate) fn current_name(pass: &str) -> &str {
    FORMER_NAMES.iter().find(|row| row.0 == pass).map_or(pass, |row| row.1)
}

#[derive(Clone, Debug, Default)]
pub struct Inspection {
    /// Where figures go, if they are wanted.
    pub stats: Option<Arc<Stats>>,
    /// Where errors, warnings and remarks go.
    pub diagnostics: Arc<Sink>,
    pub verify: bool,
    pub view: Option<Arc<View>>,
    /// Passes after which the function is printed to the standard error.
    pub dump_after: Vec<String>,
    /// Passes that do not run.
    pub disabled: Vec<String>,
}

impl Inspection {
    /// Turns a pass on or off.
    pub fn switch(&mut self, pass: &str, is_on: bool) {
        self.disabled.retain(|name| current_name(name) != current_name(pass));
        self.disabled.extend((!is_on).then(|| pass.to_owned()));
    }

    pub fn runs(&self, pass: &str) -> bool {
        !self.disabled.iter().any(|name| current_name(name) == current_name(pass))
    }

    pub fn dumps_after(&self, pass: &str) -> bool {
        self.dump_after.iter().any(|name| current_name(name) == current_name(pass) || name == "all")
    }

    pub fn view_of(&self, function: &str) -> Option<&View> {
        self.view.as_deref().filter(|view| view.function == function)
    }

    /// Dumps, shows and verifies, as far as asked, the tidy function that `pass` has left.
    pub(crate) fn inspect(&self, pass: &str, f: &Function, symbols: &Symbols, machine: &'static Machine) {
        if self.dumps_after(pass) {
            eprintln!("; after {pass}\n{}", text::print_function(f, symbols, machine));
        }
        if self.verify
            && let Err(complaint) = verify::verify_function(f, symbols)
        {
            panic!("invalid IR after `{pass}`: {complaint}");
        }
        if let Some(view) = self.view_of(&symbols[f.symbol].name) {
            view.add_ir(pass, f, symbols);
        }
    }
}
