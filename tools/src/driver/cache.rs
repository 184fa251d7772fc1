//! What psicc carries inside it and sometimes needs on disk, kept in the user's cache folder.
//!
//! Each build of psicc has a folder of its own there, so nothing in it is ever stale.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use super::target::{Headers, Platform};
use super::{Failure, Outcome, files};

/// The folders of this many builds of psicc stay in the cache.
const MOST_BUILDS: usize = 16;

/// The last part of the path that [`compiler_headers`] gives.
pub(super) const HEADER_FOLDER: &str = "psicc-include";

/// This build's folder, if there is a cache that can be written.
pub(super) fn folder() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let builds = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("psicc");
    let folder = builds.join(format!("{:016x}", build_hash()?));
    if !folder.is_dir() {
        forget_old_builds(&builds);
        fs::create_dir_all(&folder).ok()?;
    }
    Some(folder)
}

/// Tells this build of psicc from any other.
pub(super) fn build_hash() -> Option<u64> {
    let program = fs::metadata("/proc/self/exe").ok()?;
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), program.len(), program.modified().ok()?).hash(&mut hasher);
    Some(hasher.finish())
}

fn forget_old_builds(builds: &Path) {
    let entries = fs::read_dir(builds).into_iter().flatten().flatten();
    let mut folders: Vec<_> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    folders.sort();
    folders.iter().rev().skip(MOST_BUILDS - 1).for_each(|(_, path)| _ = fs::remove_dir_all(path));
}

/// A folder with psicc's own headers, for builds that say `-nostdinc` and then ask for those back.
pub(super) fn compiler_headers(platform: &Platform) -> Outcome<PathBuf> {
    unpack(platform, HEADER_FOLDER, &[psicc_runtime::FREESTANDING_HEADERS, platform.compiler_headers])
}

/// A folder with the headers of the C library that psicc brings for `platform`.
pub(super) fn library_headers(platform: &Platform) -> Outcome<PathBuf> {
    unpack(platform, "library-include", &[platform.library_headers])
}

fn unpack(platform: &Platform, name: &str, tables: &[Headers]) -> Outcome<PathBuf> {
    let cache = folder().ok_or("there is no cache folder for psicc's headers: set XDG_CACHE_HOME")?;
    let folder = cache.join(platform.triple).join(name);
    for (name, text) in tables.concat() {
        let path = folder.join(name);
        // A power cut may have left it short.
        if !path.metadata().is_ok_and(|file| file.len() == text.len() as u64) {
            let parent = path.parent().unwrap_or(&folder);
            fs::create_dir_all(parent).map_err(|error| Failure::io("create", parent, &error))?;
            files::write_output(&path, text.as_bytes())?;
        }
    }
    Ok(folder)
}
