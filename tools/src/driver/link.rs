//! The linker's command line: the user's operands between the start-up files and the C library.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use psicc_middle::ir::Target;

use super::command::Command;
use super::files::{self, Temporary};
use super::toolchain::find_in;
use super::{Outcome, subprocess};

/// A longer command line goes through a file.
const MAX_COMMAND_BYTES: usize = 100_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Image {
    #[default]
    Executable,
    Shared,
    Relocatable,
}

#[derive(Default)]
pub(super) struct LinkOptions {
    pub(super) image: Image,
    pub(super) is_static: bool,
    /// `-pie` or `-no-pie`. Without either, an executable is position independent if its code is.
    pub(super) is_position_independent: Option<bool>,
    pub(super) omits_start_files: bool,
    pub(super) omits_libraries: bool,
    pub(super) omits_c_library: bool,
    pub(super) has_static_support_library: bool,
    pub(super) uses_threads: bool,
    /// `-fuse-ld=`.
    pub(super) linker: Option<String>,
    /// `-L`.
    pub(super) folders: Vec<PathBuf>,
}

pub(super) fn link(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    match command.settings.frontend.target {
        Target::X86_64 => run_system_linker(command, operands, output),
        Target::St231 => super::st231::link(command, operands, output),
    }
}

fn run_system_linker(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    let mut arguments = arguments(command, operands, output)?;
    let mut response_file = None;
    if arguments.iter().map(|argument| argument.len() + 1).sum::<usize>() > MAX_COMMAND_BYTES {
        let file = response_file.insert(Temporary::holding(output, "args", &response_text(&arguments))?);
        arguments = vec![joined("@", file.path())];
    }
    // `ld` replaces a symbolic link to a file that has contents, and writes through any other.
    let is_replaced = output.metadata().is_ok_and(|file| file.len() > 0);
    let written = files::ordinary_file(output).map(|file| if is_replaced { output.into() } else { file });
    let unfinished = written.filter(|_| !command.is_dry_run).map(Temporary::adopt);
    subprocess::run(command, "linker", &linker(command), &arguments, None)?;
    if let Some(finished) = unfinished {
        finished.keep();
    }
    Ok(())
}

pub(super) fn linker(command: &Command) -> PathBuf {
    match &command.link.linker {
        Some(path) if path.contains('/') => path.into(),
        Some(name) => command.toolchain.program(&format!("ld.{name}")),
        None => command.toolchain.program("ld"),
    }
}

fn arguments(command: &Command, operands: &[OsString], output: &Path) -> Outcome<Vec<OsString>> {
    let (options, toolchain) = (&command.link, &command.toolchain);
    let has_fixed_code = command.settings.backend.position == psicc_backend::Position::Fixed;
    let is_pie = options.is_position_independent.unwrap_or(!options.is_static && !has_fixed_code);
    let (mode, start_files): (&[&str], &[&str]) = match (options.image, options.is_static, is_pie) {
        (Image::Relocatable, ..) => (&["-r"], &[]),
        (Image::Shared, ..) => (&["-shared"], &["crti.o", "crtbeginS.o", "crtendS.o", "crtn.o"]),
        (_, false, true) => (&["-pie"], &["Scrt1.o", "crti.o", "crtbeginS.o", "crtendS.o", "crtn.o"]),
        (_, false, false) => (&[], &["crt1.o", "crti.o", "crtbegin.o", "crtend.o", "crtn.o"]),
        (_, true, false) => (&["-static"], &["crt1.o", "crti.o", "crtbeginT.o", "crtend.o", "crtn.o"]),
        (_, true, true) => (
            &["-static", "-pie", "--no-dynamic-linker", "-z", "text"],
            &["rcrt1.o", "crti.o", "crtbeginS.o", "crtendS.o", "crtn.o"],
        ),
    };
    let folders = toolchain.library_folders();
    let locate = |name: &&str| {
        let missing = || {
            format!(
                "cannot find the start-up file '{name}': are the C library's and libgcc's development files installed?"
            )
        };
        find_in(&folders, name).map(OsString::from).ok_or_else(missing)
    };
    let mut opening: Vec<OsString> =
        start_files.iter().filter(|_| !options.omits_start_files).map(locate).collect::<Result<_, _>>()?;
    let closing = opening.split_off(opening.len().saturating_sub(2));

    let mut arguments: Vec<OsString> =
        toolchain.sysroot.iter().map(|root| joined("--sysroot=", root)).collect();
    arguments.extend(["-m", "elf_x86_64"].iter().chain(mode).map(OsString::from));
    if options.image != Image::Relocatable {
        arguments
            .extend(["--build-id", "--eh-frame-hdr", "--hash-style=gnu", "--as-needed"].map(OsString::from));
    }
    if options.image == Image::Executable && !options.is_static {
        arguments.extend(["-dynamic-linker".into(), toolchain.dynamic_linker().into()]);
    }
    arguments.extend(["-o".into(), output.into()]);
    arguments.extend(opening);
    arguments.extend(options.folders.iter().chain(&folders).map(|folder| joined("-L", folder)));
    arguments.extend_from_slice(operands);
    arguments.extend(default_libraries(options, &folders).into_iter().map(OsString::from));
    arguments.extend(closing);
    Ok(arguments)
}

/// The C library, and those that code calls without saying so: for 128-bit division, or wide atomics.
fn default_libraries(options: &LinkOptions, folders: &[PathBuf]) -> Vec<&'static str> {
    if options.omits_libraries || options.image == Image::Relocatable {
        return Vec::new();
    }
    let mut c = Vec::new();
    if find_in(folders, "libatomic.a").is_some() {
        c.extend(["--push-state", "--as-needed", "-latomic", "--pop-state"]);
    }
    c.extend(options.uses_threads.then_some("-lpthread"));
    c.extend((!options.omits_c_library).then_some("-lc"));
    let support: &[&str] = if options.is_static || options.has_static_support_library {
        &["-lgcc", "-lgcc_eh"]
    } else {
        &["-lgcc", "--push-state", "--as-needed", "-lgcc_s", "--pop-state"]
    };
    if options.is_static {
        [&["--start-group"], support, &c, &["--end-group"]].concat()
    } else {
        [support, &c, support].concat()
    }
}

fn joined(flag: &str, path: &Path) -> OsString {
    OsString::from_iter([OsStr::new(flag), path.as_os_str()])
}

/// One argument a line, with every byte that means something to the reader escaped.
fn response_text(arguments: &[OsString]) -> Vec<u8> {
    let mut text = Vec::new();
    for argument in arguments {
        for &byte in argument.as_bytes() {
            if byte.is_ascii_whitespace() || b"\\'\"".contains(&byte) {
                text.push(b'\\');
            }
            text.push(byte);
        }
        text.push(b'\n');
    }
    text
}
