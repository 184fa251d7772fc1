//! Assembling and linking for the ST231, and the C library that every such link needs.
//!
//! The library's sources are inside psicc, which compiles them on first use. The archive is kept in the
//! [`cache`]. It is plain `st231` code, which serves `st231x` too.

use std::ffi::OsString;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use psicc_backend::st231_assembler as assembler;
use psicc_middle::stats::in_phase;

use super::command::{Command, Language, STANDARD_STREAM};
use super::files::{Temporary, TemporaryFolder};
use super::findings::Findings;
use super::link::Image;
use super::{Failure, Outcome, cache, compile, files, flags, tell, threads, warn};
use crate::link_st231::command::Job;
use crate::link_st231::{self, Errors, Input, Origin, archive};

const LIBRARY_FLAGS: &[&str] =
    &["--target=st231-elf", "-c", "-ffreestanding", "-fno-builtin", "-ffunction-sections", "-fdata-sections"];

/// These parts of the library are compiled for size, since a large `printf` costs more in the instruction cache
/// than it gains. The others are compiled for speed.
const SMALL_FOLDERS: [&str; 2] = ["stdio/", "system/"];

/// Names an archive to use in place of the cached one. It is built there if it is missing.
const LIBRARY_VARIABLE: &str = "PSICC_ST231_RUNTIME";

/// The object for `text`, which came from the file at `path`. If it `is_source`, a debugger is to show its lines.
pub(super) fn assemble(command: &Command, path: &Path, text: &[u8], is_source: bool) -> Outcome<Vec<u8>> {
    let (frontend, backend) = (&command.settings.frontend, &command.settings.backend);
    let mut options = assembler::Options::new(backend.cpu);
    options.include_folders.extend(frontend.include_paths.user.iter().map(PathBuf::from));
    options.debug_prefix_map.clone_from(&frontend.debug_prefix_map);
    let (mut describes_lines, mut warnings_are_fatal) = (backend.debug_info, false);
    let mut words = command.assembler_flags.iter().map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        let mut value = |joined: &str| match joined {
            "" => words.next().map(String::from).ok_or_else(|| format!("'{word}' needs a value")),
            _ => Ok(joined.to_owned()),
        };
        match &*word {
            "-g" | "--gen-debug" => describes_lines = true,
            "--fatal-warnings" => warnings_are_fatal = true,
            // The machine is little-endian, and no code is run from the stack.
            "-EL" | "--noexecstack" => {}
            _ if let Some(folder) = word.strip_prefix("-I") => {
                options.include_folders.push(value(folder)?.into())
            }
            _ if let Some(text) = word.strip_prefix("--defsym") => {
                options.definitions.push(value(text.strip_prefix('=').unwrap_or(text))?);
            }
            _ => return Err(format!("the ST231 assembler does not support '{word}'").into()),
        }
    }
    if is_source && describes_lines {
        options.debug_directory = Some(std::env::current_dir().unwrap_or_default().to_string_lossy().into());
    }
    let name = match path.display() {
        path if !is_source => format!("<assembly of {path}>"),
        _ if path == STANDARD_STREAM => "<stdin>".into(),
        path => path.to_string(),
    };
    let assembled = in_phase(command.stats(), "assemble", || assembler::assemble(&name, text, &options));
    tell(&assembled.messages);
    assembled.object.filter(|_| !warnings_are_fatal || assembled.messages.is_empty()).ok_or(Failure::Reported)
}

pub(super) fn link(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    if command.link.image != Image::Executable {
        return Err("only static executables can be linked for the ST231".into());
    }
    if command.link.is_position_independent == Some(true) {
        warn("'-pie' has no effect: programs for the ST231 are linked at fixed addresses");
    }
    if command.link.linker.is_some() {
        warn("'-fuse-ld=' has no effect: psicc links for the ST231 itself");
    }
    if command.is_dry_run {
        return Ok(());
    }
    let report = |errors: Errors| {
        tell(&errors.to_string());
        Failure::Reported
    };
    let folders = [&command.link.folders[..], &command.library_folders()?].concat();
    let mut job = Job::read(operands, &folders).map_err(report)?;
    if !command.link.omits_libraries && !command.link.omits_c_library {
        job.inputs.push(c_library()?);
    }
    let linked = link_st231::link(&job).map_err(report)?;
    tell(&linked.notes);
    if !linked.report.is_empty() {
        files::write_output(STANDARD_STREAM.as_ref(), linked.report.as_bytes())?;
    }
    job.options.map_file.iter().try_for_each(|path| files::write_output(path, linked.map.as_bytes()))?;
    files::write_with_mode(output, &linked.image, 0o777)
}

pub(super) fn try_link(command: &Command, operands: &[OsString]) -> Outcome<Option<Findings>> {
    let folders = [&command.link.folders[..], &command.library_folders()?].concat();
    let Ok(mut job) = Job::read(operands, &folders) else { return Ok(None) };
    if !command.link.omits_libraries && !command.link.omits_c_library {
        job.inputs.push(c_library()?);
    }
    let mut findings = Findings::default();
    findings.note_arguments(operands, &folders);
    job.inputs.iter().for_each(|input| findings.note_file(input.name.as_ref(), &input.bytes, &folders));
    let Ok(defined) = link_st231::definitions(&job) else { return Ok(None) };
    findings.defined = defined;
    Ok(Some(findings))
}

/// The archive from the cache, or a new one. A cache that is damaged or cannot be used only costs time.
fn c_library() -> Outcome<Input> {
    let chosen = std::env::var_os(LIBRARY_VARIABLE).map(PathBuf::from);
    let name = chosen.as_ref().map_or("libc.a".into(), |path| path.display().to_string());
    let input = |bytes| Input { name: name.clone(), bytes, origin: Origin::Runtime };
    // A file that the user has named is replaced only if psicc wrote it.
    let is_usable = |bytes: &Vec<u8>| archive::is_whole(bytes).unwrap_or(chosen.is_some());
    let cached = || Some(cache::folder()?.join("st231-libc.a"));
    let Some(path) = chosen.clone().or_else(cached) else { return build_library().map(input) };
    let stored = || fs::read(&path).ok().filter(is_usable);
    if let Some(archive) = stored() {
        return Ok(input(archive));
    }
    // Of the links that start together, one builds and the others wait. The rename alone makes it safe.
    let lock_file = Temporary::adopt(path.with_added_extension("lock"));
    let _lock = File::create(lock_file.path()).and_then(|file| file.lock().and(Ok(file)));
    let build = || build_library().inspect(|archive| _ = files::write_output(&path, archive));
    stored().map_or_else(build, Ok).map(input)
}

fn library_command(level: &str) -> Outcome<Command> {
    let mut command = flags::parse(LIBRARY_FLAGS.iter().chain([&level]).map(OsString::from).collect())?;
    // The environment names the user's headers, which must not get into a library that outlives this link.
    let paths = &mut command.settings.frontend.include_paths;
    paths.user.clear();
    paths.system.clear();
    Ok(command)
}

fn build_library() -> Outcome<Vec<u8>> {
    let folder = TemporaryFolder::holding(psicc_runtime::ST231_SOURCES)?;
    let (small, fast) = (library_command("-Os")?, library_command("-O2")?);
    let mut members = Vec::new();
    for (name, _) in psicc_runtime::ST231_SOURCES {
        let (stem, language) = match name.rsplit_once('.') {
            Some((stem, "c")) => (stem, Language::C),
            Some((stem, "s")) => (stem, Language::Assembly),
            Some((stem, "S")) => (stem, Language::AssemblyWithDirectives),
            _ => continue,
        };
        let path = folder.path().join(name);
        let command =
            if SMALL_FOLDERS.iter().any(|folder| name.starts_with(folder)) { &small } else { &fast };
        let object = threads::on_large_stack(|| compile::compile_file(command, &path, language))??;
        members.push((format!("{}.o", stem.replace('/', "-")), object.unwrap_or_default()));
    }
    Ok(archive::pack(members.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice()))))
}
