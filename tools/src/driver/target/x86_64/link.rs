//! The linker's command line: the user's operands between the start-up files and the C library.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::COMPRESS_DEBUG;
use super::folders::dynamic_linker;
use crate::driver::command::Command;
use crate::driver::files::{self, Temporary};
use crate::driver::link::{Image, LinkOptions};
use crate::driver::toolchain::find_in;
use crate::driver::{Outcome, subprocess};

/// A longer command line goes through a file.
const MAX_COMMAND_BYTES: usize = 100_000;

pub(super) fn link(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    let mut arguments = arguments(command, operands, output)?;
    let _response_file = shorten(&mut arguments, output)?;
    // `ld` replaces a symbolic link to a file that has contents, and writes through any other.
    let is_replaced = output.metadata().is_ok_and(|file| file.len() > 0);
    let written = files::ordinary_file(output).map(|file| if is_replaced { output.into() } else { file });
    let unfinished = written.filter(|_| !command.is_dry_run).map(Temporary::adopt);
    subprocess::run(command, "linker", &command.linker(), &arguments, None)?;
    if let Some(finished) = unfinished {
        finished.keep();
    }
    Ok(())
}

/// Moves the arguments to a file if they are too long for a command line.
pub(super) fn shorten(arguments: &mut Vec<OsString>, output: &Path) -> Outcome<Option<Temporary>> {
    if arguments.iter().map(|argument| argument.len() + 1).sum::<usize>() <= MAX_COMMAND_BYTES {
        return Ok(None);
    }
    let file = Temporary::holding(output, "args", &response_text(arguments))?;
    *arguments = vec![joined("@", file.path())];
    Ok(Some(file))
}

pub(super) fn arguments(command: &Command, operands: &[OsString], output: &Path) -> Outcome<Vec<OsString>> {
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
    let folders = command.library_folders()?;
    let by_spec = |name, own| with_spec(options, name, &folders, own);
    let locate = |names: &[&str], spec| -> Outcome<Vec<OsString>> {
        if options.omits_start_files || options.image == Image::Relocatable {
            return Ok(Vec::new());
        }
        let names = if is_replaced(options, spec) { &[] } else { names };
        let names = names.iter().map(|name| super::runtimes::start_file(command, name));
        let paths =
            names.map(|name| find_in(&folders, name).map(OsString::from).ok_or_else(|| missing(name)));
        Ok(by_spec(spec, paths.collect::<Result<_, _>>()?))
    };
    let (opening, closing) = start_files.split_at(start_files.len().saturating_sub(2));
    let (opening, mut closing) = (locate(opening, "startfile")?, locate(closing, "endfile")?);
    if let Some(bits) = options.x87_precision.as_ref().filter(|_| !options.omits_start_files) {
        let name = format!("crtprec{bits}.o");
        closing.insert(0, find_in(&folders, &name).ok_or_else(|| format!("cannot find '{name}'"))?.into());
    }
    if options.flushes_to_zero && options.image == Image::Executable && !options.omits_start_files {
        closing.splice(0..0, find_in(&folders, "crtfastmath.o").map(OsString::from));
    }

    let mut arguments: Vec<OsString> =
        toolchain.sysroot.iter().map(|root| joined("--sysroot=", root)).collect();
    arguments.extend(["-m", "elf_x86_64"].iter().chain(mode).map(OsString::from));
    if options.image != Image::Relocatable {
        arguments
            .extend(["--build-id", "--eh-frame-hdr", "--hash-style=gnu", "--as-needed"].map(OsString::from));
    }
    let is_dynamic = options.image == Image::Executable && !options.is_static;
    let interpreter = ["-dynamic-linker".into(), dynamic_linker(toolchain).into()];
    arguments.extend(by_spec("link", interpreter.into_iter().filter(|_| is_dynamic).collect()));
    arguments.extend(command.settings.backend.compresses_debug.then(|| COMPRESS_DEBUG.into()));
    arguments.extend(["-o".into(), output.into()]);
    arguments.extend(opening);
    arguments.extend(options.folders.iter().map(|folder| joined("-L", folder)));
    arguments.extend(by_spec("link_libgcc", folders.iter().map(|folder| joined("-L", folder)).collect()));
    let [early_runtimes, late_runtimes] = super::runtimes::arguments(command, &folders)?;
    arguments.extend(early_runtimes);
    arguments.extend_from_slice(operands);
    arguments.extend(late_runtimes);
    arguments.extend(default_libraries(options, &folders));
    arguments.extend(closing);
    Ok(arguments)
}

fn missing(start_file: &str) -> String {
    let advice = "are the C library's and libgcc's development files installed?";
    format!("cannot find the start-up file '{start_file}': {advice}")
}

fn is_replaced(options: &LinkOptions, spec: &str) -> bool {
    options.specs.piece(spec).is_some_and(|piece| piece.replaces)
}

/// `own` as the spec of that name changes it.
fn with_spec(
    options: &LinkOptions,
    spec: &str,
    folders: &[PathBuf],
    mut own: Vec<OsString>,
) -> Vec<OsString> {
    if let Some(piece) = options.specs.piece(spec) {
        own.retain(|_| !piece.replaces);
        own.extend(piece.words(folders).into_iter().map(OsString::from));
    }
    own
}

/// The C library, and those that code calls without saying so: for 128-bit division, or wide atomics.
fn default_libraries(options: &LinkOptions, folders: &[PathBuf]) -> Vec<OsString> {
    if options.omits_libraries || options.image == Image::Relocatable {
        return Vec::new();
    }
    let mut c = Vec::new();
    // The system's was built for the system's C library.
    if find_in(folders, "libatomic.a").is_some() && !is_replaced(options, "link_libgcc") {
        c.extend(["--push-state", "--as-needed", "-latomic", "--pop-state"]);
    }
    c.extend(options.uses_openmp.then_some("-lgomp"));
    c.extend(options.uses_threads.then_some("-lpthread"));
    c.extend((!options.omits_c_library).then_some("-lc"));
    let support: &[&str] = if options.is_static || options.has_static_support_library {
        &["-lgcc", "-lgcc_eh"]
    } else {
        &["-lgcc", "--push-state", "--as-needed", "-lgcc_s", "--pop-state"]
    };
    let by_spec =
        |name, own: &[&str]| with_spec(options, name, folders, own.iter().map(Into::into).collect());
    let (support, c) = (by_spec("libgcc", support), by_spec("lib", &c));
    if options.is_static {
        [vec!["--start-group".into()], support, c, vec!["--end-group".into()]].concat()
    } else {
        [support.clone(), c, support].concat()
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
