//! The flags that steer the optimiser and look into it.

use std::sync::Arc;

use super::{Level, Tuning};
use crate::diagnostics::Sink;
use crate::ir::{Function, Switches, Symbols};
use crate::profile::Profiling;
use crate::ssa::PhiPlacer;
use crate::stats::Stats;
use crate::view::View;
use crate::{text, verify};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub tuning: Tuning,
    pub inspection: Inspection,
    pub profiling: Option<Profiling>,
    /// Nothing is inlined but `always_inline` functions.
    pub inlines_only_on_demand: bool,
}

/// What is done around each pass, in the back end too.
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

impl Options {
    pub fn for_level(level: Level) -> Options {
        let mut options = Options::default();
        options.tuning.level = level;
        options
    }

    /// Applies a flag of the command line, and says whether it is one of the optimiser's.
    pub fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        let names = |list: &str| list.split(',').map(String::from).collect::<Vec<_>>();
        let folder = |path: &str| if path.is_empty() { ".".into() } else { path.into() };
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("-fverify" | "-fno-verify", "") => self.inspection.verify = flag == "-fverify",
            ("-fjoin-set-reuse", "") => self.tuning.placement.reuse_join_sets = true,
            ("-fno-join-set-reuse", "") => self.tuning.placement.reuse_join_sets = false,
            ("-fphi-placement", name) => self.tuning.placement.placer = placer_named(name)?,
            ("-finline" | "-fno-inline", "") => {
                self.inlines_only_on_demand = flag == "-fno-inline";
                self.tuning.switches.set(Switches::INLINE, flag == "-finline");
            }
            ("-fprofile-generate", path) => self.profiling = Some(Profiling::Generate(folder(path))),
            ("-fprofile-use", path) => self.profiling = Some(Profiling::Use(folder(path))),
            ("-fno-profile-generate" | "-fno-profile-use", "") => self.profiling = None,
            ("-fview", "") => return Err("`-fview=` needs the name of a function".into()),
            ("-fview", name) => self.inspection.view = Some(Arc::new(View::new(name))),
            ("-fdump-after", list) => self.inspection.dump_after.extend(names(list)),
            ("-fdisable-pass", list) => self.inspection.disabled.extend(names(list)),
            _ if let Some(option) = flag.strip_prefix("-f") => return Ok(self.tuning.switches.apply(option)),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn placer_named(name: &str) -> Result<PhiPlacer, String> {
    let known = PhiPlacer::NAMED;
    known
        .iter()
        .find(|row| row.0 == name)
        .map(|row| row.1)
        .ok_or_else(|| format!("`-fphi-placement` takes {}, not `{name}`", known.map(|row| row.0).join(", ")))
}

impl Inspection {
    /// Turns a pass on or off.
    pub fn switch(&mut self, pass: &str, is_on: bool) {
        self.disabled.retain(|name| name != pass);
        self.disabled.extend((!is_on).then(|| pass.to_owned()));
    }

    pub fn runs(&self, pass: &str) -> bool {
        !self.disabled.iter().any(|name| name == pass)
    }

    pub fn dumps_after(&self, pass: &str) -> bool {
        self.dump_after.iter().any(|name| name == pass || name == "all")
    }

    pub fn view_of(&self, function: &str) -> Option<&View> {
        self.view.as_deref().filter(|view| view.function == function)
    }

    /// Dumps, shows and verifies, as far as asked, the tidy function that `pass` has left.
    pub fn after(&self, pass: &str, f: &Function, symbols: &Symbols) {
        if self.dumps_after(pass) {
            eprintln!("; after {pass}\n{}", text::print_function(f, symbols));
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
