//! Writing files so that no fault leaves one half made.
//!
//! An output is written beside its place and renamed into it. Every file that is not finished is
//! on a list, which a signal handler or a crash walks to remove them all. The list only grows and
//! takes no lock, since a handler may run at any moment.

use std::ffi::CString;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr};

use super::command::STANDARD_STREAM;
use super::{Failure, Outcome};

struct Entry {
    path: CString,
    is_unfinished: AtomicBool,
    next: AtomicPtr<Entry>,
}

static ENTRIES: AtomicPtr<Entry> = AtomicPtr::new(ptr::null_mut());

impl Entry {
    fn remove_if_unfinished(&self) {
        if self.is_unfinished.load(SeqCst) {
            // SAFETY: the path is a valid C string.
            unsafe {
                if libc::unlink(self.path.as_ptr()) != 0 {
                    libc::rmdir(self.path.as_ptr());
                }
            }
            self.is_unfinished.store(false, SeqCst);
        }
    }
}

/// Removes every unfinished file, the newest first, and so each folder after what it holds.
/// It may be called from a signal handler.
pub(super) fn remove_unfinished() {
    let mut link = &ENTRIES;
    // SAFETY: each pointer on the list is null or a leaked entry.
    while let Some(entry) = unsafe { link.load(SeqCst).as_ref() } {
        entry.remove_if_unfinished();
        link = &entry.next;
    }
}

pub(super) fn clean_up_on_signals() {
    extern "C" fn handle(signal: libc::c_int) {
        remove_unfinished();
        // SAFETY: both calls are async-signal-safe. Dying of the signal tells `make` what happened.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
    // SAFETY: the handler does only what is async-signal-safe.
    unsafe {
        let handler = handle as *const () as libc::sighandler_t;
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
            if libc::signal(signal, handler) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
        // A file that outgrows its limit is then an error to report, not a death.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// A file that is removed when this is dropped or the process is stopped, unless it is kept.
pub(super) struct Temporary {
    path: PathBuf,
    entry: &'static Entry,
}

impl Temporary {
    /// Takes charge of `path`.
    pub(super) fn adopt(path: PathBuf) -> Temporary {
        let entry = Box::leak(Box::new(Entry {
            path: CString::new(path.as_os_str().as_bytes()).unwrap_or_default(),
            is_unfinished: AtomicBool::new(true),
            next: AtomicPtr::new(ptr::null_mut()),
        }));
        let head = ptr::from_mut(entry);
        _ = ENTRIES.fetch_update(SeqCst, SeqCst, |next| {
            entry.next.store(next, SeqCst);
            Some(head)
        });
        Temporary { path, entry }
    }

    /// A file of `bytes` in the temporary folder, named after `origin` for the linker's messages.
    pub(super) fn holding(origin: &Path, extension: &str, bytes: &[u8]) -> Outcome<Temporary> {
        let folder = std::env::temp_dir();
        let stem: String =
            origin.file_stem().unwrap_or_default().to_string_lossy().chars().take(32).collect();
        let created = Temporary::create(&folder, &format!("{stem}-"), &format!(".{extension}"), 0o600);
        let written = created.and_then(|(temporary, mut file)| file.write_all(bytes).and(Ok(temporary)));
        written.map_err(|error| Failure::io("write a temporary file in", &folder, &error))
    }

    fn create(folder: &Path, prefix: &str, suffix: &str, mode: u32) -> io::Result<(Temporary, File)> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(prefix).suffix(suffix).permissions(Permissions::from_mode(mode));
        let (file, path) = builder.tempfile_in(folder)?.keep()?;
        Ok((Temporary::adopt(path), file))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn keep(self) {
        self.entry.is_unfinished.store(false, SeqCst);
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        self.entry.remove_if_unfinished();
    }
}

/// A folder of temporary files.
pub(super) struct TemporaryFolder(Vec<Temporary>);

impl TemporaryFolder {
    /// A new folder with these files, by relative path and text.
    pub(super) fn holding(files: &[(&str, &str)]) -> Outcome<TemporaryFolder> {
        let fill = || {
            let root = tempfile::Builder::new().prefix("psicc-").tempdir()?.keep();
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
        fill().map_err(|error| Failure::io("write temporary files in", &std::env::temp_dir(), &error))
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

/// Whether `path` is ours to replace or remove, as a device, a pipe or a symbolic link is not.
pub(super) fn is_replaceable(path: &Path) -> bool {
    !path.symlink_metadata().is_ok_and(|existing| !existing.is_file())
}

/// Makes `bytes` the file at `path`, wholly or not at all.
pub(super) fn write_output(path: &Path, bytes: &[u8]) -> Outcome {
    write_with_mode(path, bytes, 0o666)
}

pub(super) fn write_with_mode(path: &Path, bytes: &[u8], mode: u32) -> Outcome {
    let written = if path == STANDARD_STREAM {
        let mut output = io::stdout().lock();
        output.write_all(bytes).and_then(|()| output.flush())
    } else if is_replaceable(path) {
        replace(path, bytes, mode)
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
    let folder = path.parent().filter(|folder| *folder != "").unwrap_or(".".as_ref());
    let (draft, mut file) = match Temporary::create(folder, ".psicc-", ".tmp", mode) {
        // The file may be writable where its folder is not.
        Err(_) if path.exists() => return fs::write(path, bytes),
        created => created?,
    };
    file.write_all(bytes)?;
    fs::rename(draft.path(), path)?;
    draft.keep();
    Ok(())
}
