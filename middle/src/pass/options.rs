//! The flags that steer the optimiser and look into it.

use std::sync::Arc;

use super::inspection::current_name;
use super::{Inspection, PhiPlacer, Predication, Profiling, Tuning};
use crate::ir::{Level, Switches};
use crate::view::View;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub tuning: Tuning,
    pub inspection: Inspection,
    pub profiling: Option<Profiling>,
    /// Nothing is inlined but `always_inline` functions.
    pub inlines_only_on_demand: bool,
}

impl Options {
    pub fn for_level(level: Level) -> Options {
        let mut options = Options::default();
        options.tuning.level = level;
        options
    }

    /// Applies a flag of the command line, and says whether it is one of the optimiser's.
    pub fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        let names =
            |list: &str| list.split(',').map(|name| current_name(name).to_owned()).collect::<Vec<_>>();
        let folder = |path: &str| if path.is_empty() { ".".into() } else { path.into() };
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("-fverify" | "-fno-verify", "") => self.inspection.verify = flag == "-fverify",
            ("-fjoin-set-reuse", "") => self.tuning.placement.reuse_join_sets = true,
            ("-fno-join-set-reuse", "") => self.tuning.placement.reuse_join_sets = false,
            ("-fphi-placement", name) => self.tuning.placement.placer = placer_named(name)?,
            ("-fpredication", "psi") => self.tuning.predication = Predication::Psi,
            ("-fpredication", "pssa") => self.tuning.predication = Predication::PredicatedSsa,
            ("-fpredication", name) => {
                return Err(format!("`-fpredication` takes psi or pssa, not `{name}`"));
            }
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
