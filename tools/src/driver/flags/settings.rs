//! The flags that say how to compile: `-O`, `-g`, `-std=`, `-W`, `-f` and `-m`.
//!
//! The level gives the optimiser and the back end their defaults, and each flag then changes
//! them, wherever it stood. Both read their own flags; the front end's are read in `frontend`.

use std::str::FromStr;
use std::sync::Arc;

use psicc_backend::{Position, StackProtector};
use psicc_frontend::options::{DebugLevel, MacroFlag, Standard};
use psicc_middle::ir::{Library, Target};
use psicc_middle::pipeline::{Level, pass_names};
use target_lexicon::{Architecture, Environment, OperatingSystem, Triple};

use super::{accepted, frontend};
use crate::driver::cache;
use crate::driver::command::{Command, Settings};
use crate::driver::toolchain::{embedded_headers, environment_paths, triple};

/// How the flags begin whose promise is kept only on x86-64.
const X86_64_ONLY: &[&str] = &["-fstack-protector", "-fstack-clash-protection", "-fcf-protection", "-m"];

/// What has to wait for the end of the command line.
#[derive(Default)]
pub(super) struct Deferred {
    pub(super) flags: Vec<String>,
    pub(super) omits_standard_headers: bool,
}

impl Deferred {
    pub(super) fn apply(self, command: &mut Command) -> Result<(), String> {
        let (levels, flags): (Vec<&str>, Vec<&str>) =
            self.flags.iter().map(String::as_str).partition(|flag| flag.starts_with("-O"));
        let level = levels.into_iter().try_fold(Level::O0, |_, flag| level_named(flag))?;
        command.settings.set_level(level);
        command.settings.backend.unwind_tables = command.settings.frontend.target == Target::X86_64;
        command.settings.frontend.appearance.colour = frontend::terminal_has_colour();
        for flag in flags {
            if !driver_flag(command, flag)? && !command.settings.apply_flag(flag)? {
                accepted::check(flag)?;
            }
            check_target(flag, command.settings.frontend.target)?;
        }
        let settings = &mut command.settings;
        if command.reports_time || command.stats_file.is_some() {
            settings.middle.inspection.stats = Some(Arc::default());
        }
        settings.finish()?;
        if command.link.uses_threads {
            settings.frontend.macro_flags.insert(0, MacroFlag::Define("_REENTRANT".to_owned()));
        }
        complete_include_paths(command, self.omits_standard_headers);
        Ok(())
    }
}

impl Settings {
    /// Gives the optimiser and the back end the defaults of `level`.
    pub(in crate::driver) fn set_level(&mut self, level: Level) {
        self.middle = psicc_middle::pipeline::Options::for_level(level);
        self.backend = psicc_backend::Options::for_level(match level {
            Level::O0 => 0,
            Level::O1 => 1,
            Level::O2 | Level::O3 | Level::Os => 2,
        });
        self.backend.for_size = level == Level::Os;
        self.frontend.optimize = level != Level::O0;
        self.frontend.optimize_size = level == Level::Os;
        self.frontend.strict_aliasing = !matches!(level, Level::O0 | Level::O1);
    }

    /// A flag may concern several stages, so each one sees it.
    fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        Ok(self.debug_flag(flag)
            | self.remark_flag(flag)
            | frontend::apply_flag(&mut self.frontend, flag)?
            | self.middle.apply_flag(flag)?
            | self.backend.apply_flag(flag)?)
    }

    fn remark_flag(&mut self, flag: &str) -> bool {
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
    fn finish(&mut self) -> Result<(), String> {
        let Settings { frontend, middle, backend, .. } = self;
        backend.debug_info = frontend.debug_level != DebugLevel::None;
        if middle.inspection.view.is_some() {
            frontend.debug_level = frontend.debug_level.max(DebugLevel::Lines);
        }
        frontend.interposition = backend.position == Position::Shared;
        frontend.shadow_stack = backend.protect_returns;
        frontend.trigraphs |= !frontend.gnu && frontend.standard < Standard::C23;
        middle.tuning.if_conversion = Some(psicc_backend::if_conversion_model(frontend.target, backend));
        frontend.attributes.library = match frontend.hosted && frontend.builtins {
            true => Library::AllBut(frontend.disabled_builtins.clone()),
            false => Library::Nothing,
        };
        if !frontend.hosted
            || !frontend.builtins
            || frontend.disabled_builtins.iter().any(|name| name.starts_with("mem"))
        {
            middle.inspection.switch("idioms", false);
        }
        backend.inspection = middle.inspection.clone();
        if frontend.target == Target::X86_64 {
            frontend.macro_flags.splice(0..0, code_macros(backend).into_iter().map(MacroFlag::Define));
        }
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

/// Refuses a flag that is for the other target.
fn check_target(flag: &str, target: Target) -> Result<(), String> {
    let owner = match flag {
        _ if flag.starts_with("-mcpu=") => Target::St231,
        _ if flag.starts_with("-mtune=") || flag.ends_with("=none") => target,
        _ if X86_64_ONLY.iter().any(|start| flag.starts_with(start)) => Target::X86_64,
        _ => target,
    };
    if owner == target { Ok(()) } else { Err(format!("'{flag}' is only for '--target={}'", triple(owner))) }
}

/// The macros that tell a program what kind of code it is being compiled to.
fn code_macros(backend: &psicc_backend::Options) -> Vec<String> {
    let position = match backend.position {
        Position::Fixed => "",
        Position::Executable => "__PIC__=2 __pic__=2 __PIE__=2 __pie__=2",
        Position::Shared => "__PIC__=2 __pic__=2",
    };
    let protector = match backend.stack_protector {
        StackProtector::None => "",
        StackProtector::Buffers => "__SSP__=1",
        StackProtector::All => "__SSP_ALL__=2",
        StackProtector::Strong => "__SSP_STRONG__=3",
    };
    let control_flow = u8::from(backend.protect_branches) + 2 * u8::from(backend.protect_returns);
    let fixed = position.split_whitespace().chain(protector.split_whitespace()).map(str::to_owned);
    fixed
        .chain((control_flow != 0).then(|| format!("__CET__={control_flow}")))
        .chain(backend.features.macros())
        .collect()
}

fn complete_include_paths(command: &mut Command, omits_standard_headers: bool) {
    let (frontend, toolchain) = (&mut command.settings.frontend, &command.toolchain);
    let paths = &mut frontend.include_paths;
    paths.user.extend(environment_paths("CPATH"));
    paths.system.extend(environment_paths("C_INCLUDE_PATH"));
    for list in [&mut paths.user, &mut paths.system, &mut paths.quote, &mut paths.standard] {
        *list = list.drain(..).map(|path| toolchain.resolve(path)).collect();
    }
    if omits_standard_headers {
        return;
    }
    // A second copy of psicc's own headers would keep their `#include_next` from the C library's.
    for list in [&mut paths.user, &mut paths.system] {
        list.retain(|folder| !folder.ends_with(cache::HEADER_FOLDER));
    }
    paths.embedded.extend(embedded_headers(frontend.target));
    if frontend.target == Target::X86_64 {
        paths.standard.splice(0..0, toolchain.include_folders());
    }
}

pub(super) fn target_named(name: &str) -> Result<Target, String> {
    let is_linux = |triple: Triple| {
        (triple.architecture, triple.operating_system) == (Architecture::X86_64, OperatingSystem::Linux)
            && matches!(triple.environment, Environment::Gnu | Environment::Unknown)
    };
    match name {
        "st231" | "st231-elf" | "st231-unknown-elf" | "st231-none-elf" => Ok(Target::St231),
        _ if Triple::from_str(name).is_ok_and(is_linux) => Ok(Target::X86_64),
        _ => Err(format!("unknown target '{name}': the targets are x86_64-linux-gnu and st231-elf")),
    }
}

fn level_named(flag: &str) -> Result<Level, String> {
    match &flag[2..] {
        "0" => Ok(Level::O0),
        "" | "1" | "g" => Ok(Level::O1),
        "2" => Ok(Level::O2),
        "s" | "z" => Ok(Level::Os),
        higher if higher == "fast" || higher.parse::<u32>().is_ok() => Ok(Level::O3),
        _ => Err(format!("'{flag}' is not an optimisation level")),
    }
}

pub(super) fn number(flag: &str, value: &str) -> Result<usize, String> {
    value.parse().map_err(|_| format!("'{flag}' needs a number"))
}

fn driver_flag(command: &mut Command, flag: &str) -> Result<bool, String> {
    match flag.split_once('=') {
        Some(("-fstats", path)) => command.stats_file = Some(path.into()),
        Some(("-fthreads", count)) => command.settings.threads = Some(number(flag, count)?.max(1)),
        None if flag == "-ftime-report" => command.reports_time = true,
        _ => return Ok(false),
    }
    Ok(true)
}
