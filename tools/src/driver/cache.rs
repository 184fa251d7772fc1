//! What psicc carries inside it and sometimes needs on disk, kept in the user's cache folder.
//!
//! Each build of psicc has a folder of its own there, so nothing in it is ever stale.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use psicc_middle::ir::Target;

use super::{Failure, Outcome, files, toolchain};

/// The folders of this many builds of psicc stay in the cache.
const MOST_BUILDS: usize = 16;

/// The last part of the path that [`headers`] gives.
pub(super) const HEADER_FOLDER: &str = "psicc-include";

/// This build's folder, if there is a cache that can be written.
pub(super) fn folder() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let builds = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?.join("psicc");
    let program = fs::metadata("/proc/self/exe").ok()?;
    let mut hasher = DefaultHasher::new();
    (env!("CARGO_PKG_VERSION"), program.len(), program.modified().ok()?).hash(&mut hasher);
    let folder = builds.join(format!("{:016x}", hasher.finish()));
    if !folder.is_dir() {
        forget_old_builds(&builds);
        fs::create_dir_all(&folder).ok()?;
    }
    Some(folder)
}

fn forget_old_builds(builds: &Path) {
    let entries = fs::read_dir(builds).into_iter().flatten().flatten();
    let mut folders: Vec<_> =
        entries.filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.path()))).collect();
    folders.sort();
    folders.iter().rev().skip(MOST_BUILDS - 1).for_each(|(_, path)| _ = fs::remove_dir_all(path));
}

/// A folder with psicc's own headers, for builds that say `-nostdinc` and then ask for those back.
pub(super) fn headers(target: Target) -> Outcome<PathBuf> {
    let cache = folder().ok_or("there is no cache folder for psicc's headers: set XDG_CACHE_HOME")?;
    let folder = cache.join(toolchain::triple(target)).join(HEADER_FOLDER);
    let [freestanding, specific] = toolchain::embedded_headers(target);
    // The ST231's are its C library's, which `-nostdinc` is there to leave out.
    let specific = if target == Target::St231 { &[] } else { specific };
    for (name, text) in freestanding.iter().chain(specific) {
        let path = folder.join(name);
        if !path.exists() {
            let parent = path.parent().unwrap_or(&folder);
            fs::create_dir_all(parent).map_err(|error| Failure::io("create", parent, &error))?;
            files::write_output(&path, text.as_bytes())?;
        }
    }
    Ok(folder)
}
