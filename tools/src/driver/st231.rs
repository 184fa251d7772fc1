//! Linking for the ST231, and the C library that every such link needs.
//!
//! The library's sources are inside psicc, which compiles them on first use. The archive is kept in the
//! [`cache`]. It is plain `st231` code, which serves `st231x` too.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::command::{Command, Language};
use super::files::{Temporary, TemporaryFolder};
use super::link::Image;
use super::toolchain::find_in;
use super::{Failure, Outcome, cache, compile, files, flags, tell, threads};
use crate::link_st231::{self, Input, Origin};

const LIBRARY_FLAGS: &[&str] = &["--target=st231-elf", "-c", "-O2", "-ffreestanding", "-fno-builtin"];

/// Names an archive to use in place of the cached one. It is built there if it is missing.
const LIBRARY_VARIABLE: &str = "PSICC_ST231_RUNTIME";

/// What these libraries would hold is in the C library.
const BUILT_IN_LIBRARIES: &[&str] = &["-lc", "-lm", "-lgcc"];

/// Flags of GNU `ld` that change nothing that a program linked here could notice.
const HARMLESS_FLAGS: &[&str] = &[
    "--start-group",
    "--end-group",
    "-(",
    "-)",
    "--as-needed",
    "--no-as-needed",
    "--gc-sections",
    "--no-undefined",
    "-Bstatic",
    "-O1",
    "-s",
];

pub(super) fn link(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    if command.link.image != Image::Executable {
        return Err("only static executables can be linked for the ST231".into());
    }
    if command.is_dry_run {
        return Ok(());
    }
    let mut inputs = Vec::new();
    let mut origin = Origin::Program;
    for operand in operands {
        if operand == "--whole-archive" {
            origin = Origin::WholeArchive;
        } else if operand == "--no-whole-archive" {
            origin = Origin::Program;
        } else if let Some(path) = file_for(operand, &command.link.folders)? {
            let bytes = fs::read(&path).map_err(|error| Failure::io("read", &path, &error))?;
            inputs.push(Input { name: path.display().to_string(), bytes, origin });
        }
    }
    if !command.link.omits_libraries && !command.link.omits_c_library {
        inputs.push(Input { name: "libc.a".into(), bytes: c_library()?, origin: Origin::Runtime });
    }
    let executable = link_st231::link(&inputs).map_err(|messages| {
        messages.iter().for_each(|message| tell(&format!("psicc: error: {message}\n")));
        Failure::Reported
    })?;
    files::write_with_mode(output, &executable, 0o777)
}

/// The file that an operand of the linker stands for, if any.
fn file_for(operand: &OsStr, folders: &[PathBuf]) -> Outcome<Option<PathBuf>> {
    let text = operand.to_string_lossy();
    if !operand.as_bytes().starts_with(b"-") {
        return Ok(Some(operand.into()));
    }
    if HARMLESS_FLAGS.contains(&&*text) {
        return Ok(None);
    }
    let library =
        text.strip_prefix("-l").ok_or_else(|| format!("the ST231 linker does not know '{text}'"))?;
    let name = library.strip_prefix(':').map_or_else(|| format!("lib{library}.a"), str::to_owned);
    match find_in(folders, &name) {
        None if !BUILT_IN_LIBRARIES.contains(&&*text) => {
            Err(format!("cannot find '{name}' for '{text}'").into())
        }
        found => Ok(found),
    }
}

/// The archive from the cache, or a new one. A cache that cannot be used only costs time.
fn c_library() -> Outcome<Vec<u8>> {
    let chosen = std::env::var_os(LIBRARY_VARIABLE).map(PathBuf::from);
    let cached = || Some(cache::folder()?.join("st231-libc.a"));
    let Some(path) = chosen.or_else(cached) else { return build_library() };
    if let Ok(archive) = fs::read(&path) {
        return Ok(archive);
    }
    // Of the links that start together, one builds and the others wait. The rename alone makes it safe.
    let lock_file = Temporary::adopt(path.with_added_extension("lock"));
    let _lock = File::create(lock_file.path()).and_then(|file| file.lock().and(Ok(file)));
    fs::read(&path).or_else(|_| build_library().inspect(|archive| _ = files::write_output(&path, archive)))
}

fn build_library() -> Outcome<Vec<u8>> {
    let folder = TemporaryFolder::holding(psicc_runtime::ST231_SOURCES)?;
    let mut command = flags::parse(LIBRARY_FLAGS.iter().map(OsString::from).collect())?;
    // The environment names the user's headers, which must not get into a library that outlives this link.
    let paths = &mut command.settings.frontend.include_paths;
    paths.user.clear();
    paths.system.clear();
    let mut members = Vec::new();
    for stem in psicc_runtime::ST231_SOURCES.iter().filter_map(|(name, _)| name.strip_suffix(".c")) {
        let path = folder.path().join(stem).with_extension("c");
        let object = threads::on_large_stack(|| compile::compile_file(&command, &path, Language::C))??;
        members.push((format!("{}.o", stem.replace('/', "-")), object.unwrap_or_default()));
    }
    Ok(link_st231::archive::pack(members.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice()))))
}
