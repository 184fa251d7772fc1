//! Finding the system's headers, libraries, start-up files and programs.
//!
//! Distributions lay these out in different ways, so nothing is assumed to exist: each list is of
//! places that some distribution uses, and what is there decides. Of an installed gcc only the
//! support library and `crtbegin.o` are used, never its headers or programs.

use std::fs;
use std::path::{Path, PathBuf};

use psicc_middle::ir::Target;

pub(super) const MULTIARCH: &str = "x86_64-linux-gnu";

pub(super) fn triple(target: Target) -> &'static str {
    match target {
        Target::X86_64 => MULTIARCH,
        Target::St231 => "st231-elf",
    }
}

/// The headers inside psicc, by name and text: those of every target, then this one's own.
pub(super) fn embedded_headers(target: Target) -> [&'static [(&'static str, &'static str)]; 2] {
    match target {
        Target::X86_64 => [psicc_runtime::FREESTANDING_HEADERS, psicc_runtime::X86_64_HEADERS],
        Target::St231 => [psicc_runtime::FREESTANDING_HEADERS, psicc_runtime::ST231_HEADERS],
    }
}

#[derive(Default)]
pub(super) struct Toolchain {
    /// `--sysroot`.
    pub(super) sysroot: Option<PathBuf>,
    /// `-B`: searched first, for programs and for start-up files.
    pub(super) prefixes: Vec<PathBuf>,
}

impl Toolchain {
    fn rooted(&self, folder: impl AsRef<Path>) -> PathBuf {
        self.sysroot.as_deref().unwrap_or("/".as_ref()).join(folder)
    }

    /// `path`, where a leading `=` stands for the sysroot.
    pub(super) fn resolve(&self, path: PathBuf) -> PathBuf {
        path.strip_prefix("=").map_or_else(|_| path.clone(), |rest| self.rooted(rest))
    }

    /// The preprocessor drops those that do not exist.
    pub(super) fn include_folders(&self) -> [PathBuf; 3] {
        ["usr/local/include", &format!("usr/include/{MULTIARCH}"), "usr/include"]
            .map(|folder| self.rooted(folder))
    }

    /// The folders of libraries and start-up files that exist, in order of search.
    pub(super) fn library_folders(&self) -> Vec<PathBuf> {
        let multiarch = ["lib", "usr/lib"].map(|folder| self.rooted(folder).join(MULTIARCH));
        let plain = ["lib64", "usr/lib64", "lib", "usr/lib"].map(|folder| self.rooted(folder));
        let folders =
            self.prefixes.iter().cloned().chain(self.support_folder()).chain(multiarch).chain(plain);
        folders.chain(environment_paths("LIBRARY_PATH")).filter(|folder| folder.is_dir()).collect()
    }

    /// The folder of the newest `libgcc.a` for this target: the sysroot's, or else the system's.
    fn support_folder(&self) -> Option<PathBuf> {
        let children =
            |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let version = |path: &PathBuf| -> Vec<u32> {
            name(path).split('.').map_while(|part| part.parse().ok()).collect()
        };
        [self.rooted("usr"), "/usr".into()].into_iter().find_map(|prefix| {
            ["lib/gcc", "lib64/gcc", "lib/gcc-cross"]
                .into_iter()
                .flat_map(|folder| children(prefix.join(folder)))
                .filter(|triple| name(triple).starts_with("x86_64") && name(triple).contains("linux"))
                .flat_map(children)
                .filter(|folder| folder.join("libgcc.a").exists())
                .max_by_key(version)
        })
    }

    /// The program `name`: under a `-B` folder, or else left for `PATH` to find.
    pub(super) fn program(&self, name: &str) -> PathBuf {
        find_in(&self.prefixes, name).unwrap_or_else(|| name.into())
    }

    /// The program interpreter, as a path on the machine that will run the program.
    pub(super) fn dynamic_linker(&self) -> PathBuf {
        let candidates = ["lib64/ld-linux-x86-64.so.2", "lib/ld-musl-x86_64.so.1"];
        let found = candidates.into_iter().find(|path| self.rooted(path).symlink_metadata().is_ok());
        Path::new("/").join(found.unwrap_or(candidates[0]))
    }
}

pub(super) fn find_in(folders: &[PathBuf], name: &str) -> Option<PathBuf> {
    folders.iter().map(|folder| folder.join(name)).find(|path| path.exists())
}

/// The folders that an environment variable lists. An empty entry is the working directory.
pub(super) fn environment_paths(variable: &str) -> Vec<PathBuf> {
    let Some(list) = std::env::var_os(variable).filter(|list| !list.is_empty()) else { return Vec::new() };
    std::env::split_paths(&list).map(|path| if path == *"" { ".".into() } else { path }).collect()
}
