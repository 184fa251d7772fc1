//! Linking for the ST231, and the C library that every such link needs.
//!
//! The library's sources are inside psicc, which compiles them on first use. The archive is kept in the
//! user's cache folder under a name that stands for this build of psicc. It is plain `st231` code, which
//! serves `st231x` too.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::command::{Command, Language};
use super::link::Image;
use super::toolchain::find_in;
use super::{Failure, Outcome, compile, files, flags, tell, threads};
use crate::link_st231::{self, Input, Origin};

const LIBRARY_FLAGS: &[&str] = &["--target=st231-elf", "-c", "-O2", "-ffreestanding", "-fno-builtin"];

/// Names an archive to use in place of the cached one. It is built there if it is missing.
const LIBRARY_VARIABLE: &str = "PSICC_ST231_RUNTIME";

/// The archives of this many builds of psicc stay in the cache.
const CACHED_LIBRARIES: usize = 16;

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
        return Err("only static executables can be linked for the ST231".to_owned().into());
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
    if !command.link.omits_libraries {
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
    let Some(path) = chosen.clone().or_else(cached_path) else { return build_library() };
    if let Ok(archive) = fs::read(&path) {
        return Ok(archive);
    }
    // Of the links that start together, one builds and the others wait. The rename alone makes it safe.
    let lock_path = path.with_added_extension("lock");
    let _lock = File::create(&lock_path).and_then(|file| file.lock().and(Ok(file)));
    let archive = fs::read(&path).or_else(|_| {
        let archive = build_library()?;
        if files::write_output(&path, &archive).is_ok() && chosen.is_none() {
            forget_old_libraries(&path);
        }
        Ok(archive)
    });
    _ = fs::remove_file(lock_path);
    archive
}

fn cached_path() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder =
        absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("psicc/st231");
    fs::create_dir_all(&folder).ok()?;
    let program = fs::metadata("/proc/self/exe").ok()?;
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), program.len(), program.modified().ok()?).hash(&mut hasher);
    Some(folder.join(format!("libc-{:016x}.a", hasher.finish())))
}

fn forget_old_libraries(newest: &Path) {
    let entries = newest.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
    let mut files: Vec<_> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    files.sort();
    files.iter().rev().skip(CACHED_LIBRARIES).for_each(|(_, path)| _ = fs::remove_file(path));
}

fn build_library() -> Outcome<Vec<u8>> {
    let cannot_unpack = |error| Failure::io("unpack the C library in", &std::env::temp_dir(), &error);
    let folder = tempfile::tempdir().map_err(cannot_unpack)?;
    for (name, text) in psicc_runtime::ST231_SOURCES {
        let path = folder.path().join(name);
        path.parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(path, text))
            .map_err(cannot_unpack)?;
    }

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
