//! Finding the system's headers, libraries and start-up files.
//!
//! Distributions lay these out in different ways, so nothing is assumed to exist: each list is of
//! places that some distribution uses, and what is there decides. Of an installed gcc only the
//! support library and the start-up files are used, never its headers or programs.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::TRIPLE;
use crate::driver::toolchain::Toolchain;
use crate::driver::{Failure, Outcome};

pub(super) fn of_headers(toolchain: &Toolchain) -> Vec<PathBuf> {
    let folders = [
        &format!("usr/local/include/{TRIPLE}"),
        "usr/local/include",
        &format!("usr/include/{TRIPLE}"),
        "usr/include",
    ];
    folders.map(|folder| toolchain.header_root().join(folder)).into()
}

pub(super) fn of_libraries(toolchain: &Toolchain) -> Outcome<Vec<PathBuf>> {
    let multiarch = ["lib", "usr/lib"].map(|folder| toolchain.root().join(folder).join(TRIPLE));
    let plain = ["lib64", "usr/lib64", "lib", "usr/lib"].map(|folder| toolchain.root().join(folder));
    Ok(support_folder(toolchain)?.into_iter().chain(multiarch).chain(plain).collect())
}

/// The folder of the newest `libgcc.a` for this target: the sysroot's, or else the system's.
fn support_folder(toolchain: &Toolchain) -> Outcome<Option<PathBuf>> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let version =
        |path: &PathBuf| -> Vec<u32> { name(path).split('.').map_while(|part| part.parse().ok()).collect() };
    for prefix in [toolchain.root().join("usr"), "/usr".into()] {
        let mut versions = Vec::new();
        for folder in ["lib/gcc", "lib64/gcc", "lib/gcc-cross"] {
            for triple in children(&prefix.join(folder))? {
                if name(&triple).starts_with("x86_64") && name(&triple).contains("linux") {
                    versions.extend(children(&triple)?);
                }
            }
        }
        let newest = versions.into_iter().filter(|it| it.join("libgcc.a").exists()).max_by_key(version);
        if newest.is_some() {
            return Ok(newest);
        }
    }
    Ok(None)
}

/// Nothing, if there is no such folder. Any other failure, such as a lack of descriptors, is an error.
fn children(folder: &Path) -> Outcome<Vec<PathBuf>> {
    match folder.read_dir() {
        Ok(entries) => Ok(entries.flatten().map(|entry| entry.path()).collect()),
        Err(error) => match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::PermissionDenied => Ok(Vec::new()),
            _ => Err(Failure::io("list", folder, &error)),
        },
    }
}

/// The program interpreter, as a path on the machine that will run the program.
pub(super) fn dynamic_linker(toolchain: &Toolchain) -> PathBuf {
    let candidates = ["lib64/ld-linux-x86-64.so.2", "lib/ld-musl-x86_64.so.1"];
    let found = candidates.into_iter().find(|path| toolchain.root().join(path).symlink_metadata().is_ok());
    Path::new("/").join(found.unwrap_or(candidates[0]))
}
