//! Where the user says that headers, libraries and programs are to be found.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub(super) struct Toolchain {
    /// `--sysroot`.
    pub(super) sysroot: Option<PathBuf>,
    /// `-isysroot`, which takes its place for headers.
    pub(super) header_sysroot: Option<PathBuf>,
    /// `-B`: searched first, for programs, start-up files and a folder `include`.
    pub(super) prefixes: Vec<PathBuf>,
}

impl Toolchain {
    pub(super) fn root(&self) -> &Path {
        self.sysroot.as_deref().unwrap_or("/".as_ref())
    }

    pub(super) fn header_root(&self) -> &Path {
        self.header_sysroot.as_deref().unwrap_or(self.root())
    }

    /// A folder of headers, in whose name a leading `=` or `$SYSROOT` stands for the sysroot.
    pub(super) fn resolve(&self, path: PathBuf) -> PathBuf {
        let bytes = path.as_os_str().as_bytes();
        let Some(rest) = bytes.strip_prefix(b"=").or(bytes.strip_prefix(b"$SYSROOT")) else { return path };
        self.header_root().join(OsStr::from_bytes(rest.strip_prefix(b"/").unwrap_or(rest)))
    }

    /// The program `name`: after a prefix of `-B`, in a folder of `COMPILER_PATH`, or left for `PATH` to find.
    pub(super) fn program(&self, name: &str) -> PathBuf {
        let prefixed = self.prefixes.iter().map(|prefix| match prefix.is_dir() {
            true => prefix.join(name),
            false => PathBuf::from(std::ffi::OsString::from_iter([prefix.as_os_str(), name.as_ref()])),
        });
        let listed = environment_paths("COMPILER_PATH").into_iter().map(|folder| folder.join(name));
        prefixed.chain(listed).find(|path| path.is_file()).unwrap_or_else(|| name.into())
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
