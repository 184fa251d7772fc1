//! The flags that say how to compile: `-O`, `-g`, `-std=`, `-W`, `-f` and `-m`.
//!
//! The level gives the optimiser and the back end their defaults, and each flag then changes
//! them, wherever it stood. Both read their own flags; the front end's are read in `frontend`.

use std::sync::Arc;

use psicc_backend::{Position, StackProtector};
use psicc_frontend::accepted::Status;
use psicc_frontend::options::{DebugLevel, MacroFlag, Standard, byte_size};
use psicc_middle::ir::{Level, Library};
use psicc_middle::pipeline::pass_names;

use super::{frontend, headers, sanitizers, unrecognized};
use crate::driver::command::{Command, Settings};
use crate::driver::target::Platform;
use crate::process::RunningChild;

/// The smallest object that `-fstack-protector` guards.
const PROTECTED_BUFFER_SIZE: usize = 8;

/// What has to wait for the end of the command line.
#[derive(Default)]
pub(super) struct Deferred {
    /// Each with the status of its row.
    pub(super) flags: Vec<(String, Status)>,
    pub(super) omits_standard_headers: bool,
    /// `--param ssp-buffer-size=`.
    pub(super) protected_buffer_size: Option<usize>,
}

impl Deferred {
    pub(super) fn apply(self, command: &mut Command) -> Result<(), String> {
        let flags = || self.flags.iter().map(|(flag, _)| flag.as_str());
        let mut levels = flags().filter_map(|flag| flag.strip_prefix("-O"));
        let (level, is_fast) = levels.try_fold((Level::O0, false), |_, name| match Level::named(name) {
            Some(level) => Ok((level, name == "fast")),
            None => Err(format!("'-O{name}' is not an optimisation level")),
        })?;
        let platform = command.platform();
        command.settings.set_level(level);
        command.settings.backend.unwind_tables = platform.has_unwind_tables;
        command.settings.frontend.appearance.colour = frontend::terminal_has_colour();
        if is_fast {
            command.settings.apply_flag("-ffast-math")?;
        }
        for (flag, status) in self.flags.iter().filter(|(flag, _)| !flag.starts_with("-O")) {
            let is_taken = driver_flag(command, flag)?
                || super::hooks::apply_flag(command, flag)?
                || command.settings.apply_flag(flag)?;
            // A row that ends in `*` may fit more than any stage knows.
            if !is_taken && matches!(status, Status::Honoured { .. }) {
                return Err(unrecognized(flag));
            }
            platform.check_flag(flag)?;
        }
        let buffer_size = self.protected_buffer_size.map(|size| format!("--param=ssp-buffer-size={size}"));
        command.lto.flags = flags().map(String::from).chain(buffer_size).collect();
        command.idle_flags = self.idle_flags();
        let settings = &mut command.settings;
        let is_on = |name: &&str| settings.frontend.warnings.is_on(name);
        settings.backend.warnings =
            psicc_backend::Options::OPTIONAL_WARNINGS.into_iter().filter(is_on).collect();
        if command.reports_time || command.stats_file.is_some() {
            settings.middle.inspection.stats = Some(Arc::default());
        }
        if last_switch(flags(), "-f", "record-gcc-switches") {
            let recorded = format!("psicc {} {}", env!("CARGO_PKG_VERSION"), shaping_flags(flags()));
            settings.backend.recorded_switches = Some(recorded);
        }
        if last_switch(flags(), "-g", "record-gcc-switches") {
            settings.backend.producer_switches = Some(shaping_flags(flags()));
        }
        settings.finish(platform)?;
        // Guarding every object guards the smaller buffers too.
        if settings.backend.stack_protector == StackProtector::Buffers
            && self.protected_buffer_size.is_some_and(|size| size < PROTECTED_BUFFER_SIZE)
        {
            settings.backend.stack_protector = StackProtector::Strong;
        }
        command.link.uses_openmp = settings.frontend.openmp;
        command.link.uses_threads |= settings.frontend.openmp;
        if command.link.uses_threads {
            settings.frontend.macro_flags.insert(0, MacroFlag::Define("_REENTRANT".to_owned()));
        }
        command.link.flushes_to_zero = settings.frontend.float.unsafe_math_optimizations;
        headers::complete_include_paths(command, self.omits_standard_headers);
        Ok(())
    }

    /// One message for each reason why some flags have no effect.
    fn idle_flags(&self) -> Vec<String> {
        let mut groups: Vec<(&'static str, Vec<String>)> = Vec::new();
        for (index, (flag, status)) in self.flags.iter().enumerate() {
            let Status::Idle { because } = status else { continue };
            let (family, name) = flag.split('=').next().unwrap_or(flag).split_at(2);
            let is_owed =
                !self.flags[index..].iter().any(|(later, _)| *later == format!("{family}no-{name}"));
            let quoted = format!("'{flag}'");
            match groups.iter_mut().find(|group| group.0 == *because) {
                _ if !is_owed => {}
                Some((_, flags)) => flags.extend((!flags.contains(&quoted)).then_some(quoted)),
                None => groups.push((because, vec![quoted])),
            }
        }
        let complain = |(because, flags): (&'static str, Vec<String>)| {
            let subject = if flags.len() > 1 { "each of " } else { "" }.to_owned() + &flags.join(", ");
            Status::Idle { because }.complaint(&subject)
        };
        groups.into_iter().filter_map(complain).collect()
    }
}

/// Whether a switch of this `family`, such as `-f`, is given, and not taken back by a later `no-`.
fn last_switch<'a>(flags: impl DoubleEndedIterator<Item = &'a str>, family: &str, name: &str) -> bool {
    let mut switches = flags.filter_map(|flag| flag.strip_prefix(family));
    switches.rfind(|switch| switch.trim_start_matches("no-") == name) == Some(name)
}

/// The flags that shape the code. As with gcc, those that name a path or only choose messages are left out.
fn shaping_flags<'a>(flags: impl Iterator<Item = &'a str>) -> String {
    let noise = ["prefix-map", "record-gcc", "diagnostics", "-fthreads", "-fstats", "-fverify"];
    let shaping = flags.filter(|flag| !flag.starts_with("-W") && !noise.iter().any(|it| flag.contains(it)));
    shaping.collect::<Vec<_>>().join(" ")
}

impl Settings {
    /// Gives each stage the defaults of `level`.
    fn set_level(&mut self, level: Level) {
        self.middle = psicc_middle::pipeline::Options::for_level(level);
        self.backend = psicc_backend::Options::new(level);
        sanitizers::set_defaults(&mut self.frontend);
        self.frontend.level = level;
        self.frontend.optimize = level != Level::O0;
        self.frontend.optimize_size = level == Level::Os;
        self.frontend.strict_aliasing = !matches!(level, Level::O0 | Level::O1);
    }

    /// A flag may concern several stages, so each one sees it.
    fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        self.size_limit_flag(flag)?;
        Ok(self.debug_flag(flag)
            | self.remark_flag(flag)
            | sanitizers::apply_flag(&mut self.frontend, flag)?
            | frontend::apply_flag(&mut self.frontend, flag)?
            | self.middle.apply_flag(flag)?
            | self.backend.apply_flag(flag)?)
    }

    /// The sizes that these warnings take are the back end's. They are turned on and off like any other.
    fn size_limit_flag(&mut self, flag: &str) -> Result<(), String> {
        let name = flag.strip_prefix("-Werror=").or(flag.strip_prefix("-W")).unwrap_or_default();
        let (limit, size) = match name.split_once('=').filter(|(_, size)| !size.is_empty()) {
            Some(("frame-larger-than", size)) => (&mut self.backend.frame_limit, size),
            Some(("stack-usage", size)) => (&mut self.backend.stack_limit, size),
            _ => return Ok(()),
        };
        *limit = Some(byte_size(size).ok_or_else(|| format!("'{flag}' needs a number of bytes"))?);
        Ok(())
    }

    fn remark_flag(&mut self, flag: &str) -> bool {
        if let Some(words) = flag.strip_prefix("-fopt-info") {
            let has = |word: &str| words.split('-').any(|it| it == word);
            let passes = if has("vec") { "vectorize" } else { "" };
            self.remarks.extend((has("all") || has("optimized") || !has("missed")).then(|| passes.into()));
            self.missed_remarks.extend((has("all") || has("missed")).then(|| passes.into()));
            return true;
        }
        let (list, passes) = match flag.split_once('=').unwrap_or((flag, "")) {
            ("-Rpass", passes) => (&mut self.remarks, passes),
            ("-Rpass-missed", passes) => (&mut self.missed_remarks, passes),
            _ => return false,
        };
        list.extend(passes.split('|').map(str::to_owned));
        true
    }

    fn debug_flag(&mut self, flag: &str) -> bool {
        let level = flag.strip_prefix("-ggdb").or(flag.strip_prefix("-g"));
        if let Some(number @ ("0" | "1" | "2" | "3")) = level {
            self.frontend.describes_macros = number == "3";
        }
        self.frontend.debug_level = match level {
            Some("0") => DebugLevel::None,
            Some("1" | "line-tables-only") => DebugLevel::Lines,
            Some("" | "2" | "3" | "dwarf") => DebugLevel::Full,
            _ if let Some(Ok(version @ 2..=5)) = flag.strip_prefix("-gdwarf-").map(str::parse) => {
                self.backend.dwarf_version = version;
                DebugLevel::Full
            }
            _ => return false,
        };
        true
    }

    /// Tells each stage what it needs of the others' flags.
    fn finish(&mut self, platform: &Platform) -> Result<(), String> {
        let Settings { frontend, middle, backend, .. } = self;
        sanitizers::finish(frontend)?;
        // A report of coverage lists the functions that nothing calls.
        frontend.keep_static_functions |= !frontend.optimize
            && frontend.attributes.instrumentation.hooks.contains(psicc_middle::ir::Hooks::LINES);
        backend.debug_info = frontend.debug_level != DebugLevel::None;
        if middle.inspection.view.is_some() {
            frontend.debug_level = frontend.debug_level.max(DebugLevel::Lines);
        }
        frontend.interposition = backend.position == Position::Shared;
        (frontend.tracks_branches, frontend.shadow_stack) =
            (backend.protect_branches, backend.protect_returns);
        frontend.trigraphs |= !frontend.gnu && frontend.standard < Standard::C23;
        middle.tuning.if_conversion = Some(psicc_backend::if_conversion_model(frontend.target, backend));
        frontend.attributes.library = match frontend.hosted && frontend.builtins {
            true => Library::AllBut(frontend.disabled_builtins.clone()),
            false => Library::Nothing,
        };
        let features = backend.feature_set();
        let machine = frontend.target.machine();
        frontend.attributes.features =
            (!machine.features.is_empty() && features != machine.baseline).then_some(features);
        frontend.never_inlines = middle.inlines_only_on_demand;
        backend.inspection = middle.inspection.clone();
        backend.watch_child = Some(|child| Box::new(RunningChild::new(child)));
        let macros = (platform.code_macros)(backend).into_iter().filter(|_| frontend.predefines_target);
        let macros = macros.map(|(name, value)| match value {
            Some(value) => MacroFlag::Define(format!("{name}={value}")),
            None => MacroFlag::Undefine(name.to_owned()),
        });
        frontend.macro_flags.splice(0..0, macros.collect::<Vec<_>>());
        let stages = psicc_backend::STAGE_NAMES.into_iter().chain(["all"]);
        check_passes("-fdump-after", &middle.inspection.dump_after, pass_names().chain(stages).collect())?;
        check_passes("-fdisable-pass", &middle.inspection.disabled, pass_names().skip(1).collect())?;
        backend.validate()
    }
}

fn check_passes(flag: &str, names: &[String], known: Vec<&str>) -> Result<(), String> {
    match names.iter().find(|name| !known.contains(&name.as_str())) {
        Some(name) => Err(format!("'{name}' is not a value of '{flag}=', which takes {}", known.join(", "))),
        None => Ok(()),
    }
}

pub(super) fn number(flag: &str, value: &str) -> Result<usize, String> {
    value.parse().map_err(|_| format!("'{flag}' needs a number"))
}

fn driver_flag(command: &mut Command, flag: &str) -> Result<bool, String> {
    match flag.split_once('=') {
        Some(("-fstats", path)) => command.stats_file = Some(path.into()),
        Some(("-fthreads", count)) => command.settings.threads = Some(number(flag, count)?.max(1)),
        None if flag.ends_with("record-gcc-switches") => {}
        None if flag.ends_with("split-dwarf") => command.splits_debug = flag == "-gsplit-dwarf",
        None if let Some(bits) = flag.strip_prefix("-mpc").filter(|it| it.parse::<u8>().is_ok()) => {
            command.link.x87_precision = Some(bits.into())
        }
        None if flag == "-ftime-report" => command.reports_time = true,
        _ => return Ok(command.lto.apply_flag(flag)),
    }
    Ok(true)
}
