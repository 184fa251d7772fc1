//! Writing files so that no fault leaves one half made.
//!
//! An output is written beside its place and renamed into it. Each file that is not finished has a
//! [`Pledge`] to remove it, which is kept even if a signal or a crash ends the process.
#![forbid(unsafe_code)]

use std::ffi::CString;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::command::STANDARD_STREAM;
use super::{Failure, Outcome};
use crate::process::{Duty, Pledge, uninterrupted};

/// The kernel follows no longer chain of symbolic links.
const MAX_LINKS: usize = 40;

/// A file that is removed when this is dropped or the process is stopped, unless it is kept.
pub(super) struct Temporary {
    path: PathBuf,
    removal: Pledge,
}

impl Temporary {
    /// Takes charge of `path`.
    pub(super) fn adopt(path: PathBuf) -> Temporary {
        let name = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
        Temporary { path, removal: Pledge::new(Duty::Remove(name)) }
    }

    /// A file of `bytes` in the temporary folder, named after `origin` for the linker's messages.
    pub(super) fn holding(origin: &Path, extension: &str, bytes: &[u8]) -> Outcome<Temporary> {
        let stem: String =
            origin.file_stem().unwrap_or_default().to_string_lossy().chars().take(32).collect();
        in_temporary_folder(|folder| {
            let (temporary, mut file) =
                Temporary::create(folder, &format!("{stem}-"), &format!(".{extension}"), 0o600)?;
            file.write_all(bytes).and(Ok(temporary))
        })
    }

    fn create(folder: &Path, prefix: &str, suffix: &str, mode: u32) -> io::Result<(Temporary, File)> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(prefix).suffix(suffix).permissions(Permissions::from_mode(mode));
        uninterrupted(|| {
            // The crate's own message would name the file that it tried, which tells the user nothing.
            let created = builder.tempfile_in(folder).map_err(without_path)?;
            let (file, path) = created.keep()?;
            Ok((Temporary::adopt(path), file))
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn keep(self) {
        self.removal.withdraw();
    }
}

fn without_path(error: io::Error) -> io::Error {
    let text = error.to_string();
    io::Error::new(error.kind(), text.split(" at path ").next().unwrap_or_default())
}

/// Lets `fill` try each of the folders that gcc tries. If none will do, the first one is blamed.
fn in_temporary_folder<T>(fill: impl Fn(&Path) -> io::Result<T>) -> Outcome<T> {
    let chosen =
        ["TMPDIR", "TMP", "TEMP"].into_iter().filter_map(std::env::var_os).filter(|it| !it.is_empty());
    let mut failure = None;
    for folder in chosen.chain(["/tmp", "/var/tmp", "."].map(Into::into)).map(PathBuf::from) {
        match fill(&folder) {
            Ok(filled) => return Ok(filled),
            Err(error) => {
                _ = failure.get_or_insert(Failure::io("write a temporary file in", &folder, &error))
            }
        }
    }
    Err(failure.unwrap_or(Failure::Reported))
}

/// A folder of temporary files.
pub(super) struct TemporaryFolder(Vec<Temporary>);

impl TemporaryFolder {
    /// A new folder with these files, by relative path and contents.
    pub(super) fn holding(files: &[(&str, impl AsRef<[u8]>)]) -> Outcome<TemporaryFolder> {
        let fill = |parent: &Path| {
            let root = tempfile::Builder::new().prefix("psicc-").tempdir_in(parent)?.keep();
            let mut folder = TemporaryFolder(vec![Temporary::adopt(root.clone())]);
            for (name, text) in files {
                let mut path = root.clone();
                for part in Path::new(name) {
                    fs::create_dir_all(&path)?;
                    path.push(part);
                    folder.0.extend((!path.exists()).then(|| Temporary::adopt(path.clone())));
                }
                fs::write(path, text)?;
            }
            Ok(folder)
        };
        in_temporary_folder(|parent| uninterrupted(|| fill(parent)))
    }

    pub(super) fn path(&self) -> &Path {
        self.0[0].path()
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        // A folder has to go after what it holds.
        self.0.reverse();
    }
}

/// The ordinary file, present or not, that `path` leads to through symbolic links. There is none for a
/// device or a pipe, nor for a name such as `/dev/stdout`, which stands for a descriptor that is open.
pub(super) fn ordinary_file(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match path.symlink_metadata() {
            Ok(link) if link.is_symlink() => {
                let folder = folder_of(&path).canonicalize().ok().filter(|it| !it.starts_with("/proc"))?;
                path = folder.join(path.read_link().ok()?);
            }
            Ok(other) if !other.is_file() => return None,
            _ => return Some(path),
        }
    }
    None
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref())
}

/// Makes `bytes` the file at `path`, wholly or not at all.
pub(super) fn write_output(path: &Path, bytes: &[u8]) -> Outcome {
    write_with_mode(path, bytes, 0o666)
}

pub(super) fn write_with_mode(path: &Path, bytes: &[u8], mode: u32) -> Outcome {
    let written = if path == STANDARD_STREAM {
        let mut output = io::stdout().lock();
        output.write_all(bytes).and_then(|()| output.flush())
    } else if let Some(file) = ordinary_file(path) {
        replace(&file, bytes, mode)
    } else {
        fs::write(path, bytes)
    };
    written.map_err(|error| match error.kind() {
        // The reader has seen enough, as `head` does.
        io::ErrorKind::BrokenPipe => Failure::Reported,
        _ => Failure::io("write", path, &error),
    })
}

fn replace(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let (draft, mut file) = match Temporary::create(folder_of(path), ".psicc-", ".tmp", mode) {
        // The file may be writable where its folder is not.
        Err(_) if path.exists() => return overwrite(path, bytes),
        created => created?,
    };
    file.write_all(bytes)?;
    match fs::rename(draft.path(), path) {
        Ok(()) => draft.keep(),
        // A file that is mounted by itself, or is another user's in a shared folder, cannot be replaced.
        Err(_) if path.exists() => overwrite(path, bytes)?,
        Err(error) => return Err(error),
    }
    Ok(())
}

/// Writes in place, and leaves the file empty if it cannot be whole.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    uninterrupted(|| {
        let mut file = File::create(path)?;
        file.write_all(bytes).inspect_err(|_| _ = file.set_len(0))
    })
}

/// Adds `bytes` to the file at `path`, to which other compilations may be adding as well.
pub(super) fn append(path: &Path, bytes: &[u8]) -> Outcome {
    let file = File::options().append(true).create(true).open(path);
    file.and_then(|mut file| file.write_all(bytes)).map_err(|error| Failure::io("write", path, &error))
}
