//! The linker's command line, in GNU ld's syntax, and the files that it names.
//!
//! A long option takes one dash or two, and its value after `=` or as the next word. An option that is not in
//! [`OPTIONS`] is an error.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use object::archive::{MAGIC, THIN_MAGIC};
use object::elf::ELFMAG;
use psicc_frontend::diagnostics::describe_io_error;

use super::script::{self, Script};
use super::{Errors, Input, Origin, Result};

/// What these libraries would hold is in the C library.
const BUILT_IN_LIBRARIES: &[&str] = &["c", "m", "gcc", "atomic", "pthread", "rt", "dl"];
/// Scripts may name scripts as inputs, but not for ever.
const MOST_SCRIPTS: usize = 256;

/// The symbol that `-z stack-size` defines.
pub(super) const STACK_SIZE: &str = "__stack_size";

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) map_file: Option<PathBuf>,
    pub(super) prints_map: bool,
    pub(super) cross_references: bool,
    pub(super) prints_memory_usage: bool,
    pub(super) traces_files: bool,
    pub(super) entry: Option<String>,
    /// `-u`, and with `true` `--require-defined`.
    pub(super) wanted: Vec<(String, bool)>,
    pub(super) wrapped: Vec<String>,
    pub(super) allows_duplicates: bool,
    pub(super) collects_garbage: bool,
    pub(super) prints_garbage: bool,
    pub(super) refuses_orphans: bool,
    pub(super) section_starts: Vec<(String, u32)>,
    pub(super) image_base: Option<u32>,
    pub(super) stack_size: Option<u64>,
    pub(super) is_raw: Option<bool>,
    pub(super) strips_debug: bool,
    pub(super) strips_locals: bool,
    pub(super) strips_symbols: bool,
}

/// What the command line asks for.
#[derive(Default)]
pub(crate) struct Job {
    pub(crate) options: Options,
    pub(crate) inputs: Vec<Input>,
    /// The user's scripts and `--defsym`s, as one.
    pub(super) script: Script,
    folders: Vec<PathBuf>,
    takes_whole_archives: bool,
    script_count: usize,
}

enum Action {
    /// No program that is linked here could tell whether it was given.
    Harmless,
    /// The same, if it has one of these values.
    HarmlessValue(&'static [&'static str]),
    Flag(fn(&mut Job)),
    Value(fn(&mut Job, &str) -> Result),
}

use Action::{Flag, Harmless, HarmlessValue, Value};

#[rustfmt::skip]
const OPTIONS: &[(&[&str], Action)] = &[
    (&["l", "library"], Value(Job::add_library)),
    // These were gathered beforehand, as each holds for every library.
    (&["L", "library-path"], Value(|_, _| Ok(()))),
    (&["T", "script"], Value(|job, name| job.add_script(name))),
    (&["e", "entry"], Value(|job, name| set(&mut job.options.entry, Some(name.into())))),
    (&["u", "undefined"], Value(|job, name| push(&mut job.options.wanted, (name.into(), false)))),
    (&["require-defined"], Value(|job, name| push(&mut job.options.wanted, (name.into(), true)))),
    (&["wrap"], Value(|job, name| push(&mut job.options.wrapped, name.into()))),
    (&["defsym"], Value(|job, text| job.script.add_definition(text))),
    (&["stack"], Value(Job::choose_stack_size)),
    (&["z"], Value(Job::keyword)),
    (&["Ttext"], Value(|job, address| job.start_section(".text", address))),
    (&["Tdata"], Value(|job, address| job.start_section(".data", address))),
    (&["Tbss"], Value(|job, address| job.start_section(".bss", address))),
    (&["section-start"], Value(|job, text| {
        let (name, address) = text.split_once('=').ok_or(format!("'--section-start={text}' has no address"))?;
        job.start_section(name, address)
    })),
    (&["Ttext-segment", "image-base"], Value(|job, text| set(&mut job.options.image_base, Some(hexadecimal(text)?)))),
    (&["oformat"], Value(|job, name| set(&mut job.options.is_raw, Some(script::is_raw_format(name)?)))),
    (&["Map"], Value(|job, path| set(&mut job.options.map_file, Some(path.into())))),
    (&["orphan-handling"], Value(|job, mode| match mode {
        "place" | "error" => set(&mut job.options.refuses_orphans, mode == "error"),
        _ => Err(format!("'--orphan-handling' takes 'place' or 'error', not '{mode}'").into()),
    })),
    (&["M", "print-map"], Flag(|job| job.options.prints_map = true)),
    (&["cref"], Flag(|job| job.options.cross_references = true)),
    (&["print-memory-usage"], Flag(|job| job.options.prints_memory_usage = true)),
    (&["t", "trace"], Flag(|job| job.options.traces_files = true)),
    (&["gc-sections"], Flag(|job| job.options.collects_garbage = true)),
    (&["no-gc-sections"], Flag(|job| job.options.collects_garbage = false)),
    (&["print-gc-sections"], Flag(|job| job.options.prints_garbage = true)),
    (&["no-print-gc-sections"], Flag(|job| job.options.prints_garbage = false)),
    (&["whole-archive"], Flag(|job| job.takes_whole_archives = true)),
    (&["no-whole-archive"], Flag(|job| job.takes_whole_archives = false)),
    (&["allow-multiple-definition"], Flag(|job| job.options.allows_duplicates = true)),
    (&["s", "strip-all"], Flag(|job| (job.options.strips_symbols, job.options.strips_debug) = (true, true))),
    (&["S", "strip-debug"], Flag(|job| job.options.strips_debug = true)),
    (&["x", "discard-all"], Flag(|job| job.options.strips_locals = true)),
    // Every archive is searched until nothing is missing.
    (&["start-group", "end-group", "(", ")"], Harmless),
    // There are no shared libraries.
    (&["static", "Bstatic", "dn", "non_shared", "as-needed", "no-as-needed", "no-undefined", "no-pie"], Harmless),
    (&["E", "export-dynamic", "no-export-dynamic"], Harmless),
    // These name what is done anyway. The linker has no warnings, and never shortens code.
    (&["EL", "X", "discard-locals", "check-sections", "nostdlib", "no-relax"], Harmless),
    (&["fatal-warnings", "no-fatal-warnings", "no-warn-rwx-segments", "no-warn-execstack"], Harmless),
    (&["O"], HarmlessValue(&["0", "1", "2", "3"])),
    (&["build-id"], HarmlessValue(&["none"])),
];

fn set<T>(field: &mut T, value: T) -> Result {
    *field = value;
    Ok(())
}

fn push<T>(list: &mut Vec<T>, value: T) -> Result {
    list.push(value);
    Ok(())
}

fn hexadecimal(text: &str) -> Result<u32> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
    Ok(u32::from_str_radix(digits, 16).map_err(|_| format!("'{text}' is not a hexadecimal address"))?)
}

enum Word<'a> {
    File(&'a Path),
    /// Its row in [`OPTIONS`], and its value.
    Option(&'static (&'static [&'static str], Action), String),
}

fn words(operands: &[OsString]) -> Result<Vec<Word<'_>>> {
    let (mut words, mut rest) = (Vec::new(), operands.iter());
    while let Some(operand) = rest.next() {
        let text = operand.to_string_lossy();
        let Some(body) = text.strip_prefix("--").or(text.strip_prefix('-')) else {
            words.push(Word::File(operand.as_ref()));
            continue;
        };
        let row = |name: &str| OPTIONS.iter().find(|row| row.0.contains(&name));
        let takes_value = |row: &&(_, Action)| matches!(row.1, Value(_) | HarmlessValue(_));
        let with_value = |(name, value)| Some((row(name).filter(takes_value)?, Some(value)));
        // `-eh-frame-hdr` is an option that we lack, not the entry `h-frame-hdr`.
        let is_joined = |(letter, value): &(&str, &str)| {
            !(text.starts_with("--") || ["e", "u"].contains(letter) && value.contains('-'))
        };
        let found = (row(body).map(|row| (row, None)))
            .or_else(|| body.split_once('=').and_then(with_value))
            .or_else(|| body.split_at_checked(1).filter(is_joined).and_then(with_value));
        let unsupported = || format!("the ST231 linker does not support '{text}'");
        let (row, value) = found.ok_or_else(unsupported)?;
        let value = match (&row.1, value) {
            (HarmlessValue(values), value) if !value.is_some_and(|it| values.contains(&it)) => {
                Err(unsupported())?
            }
            (Value(_), None) => {
                rest.next().ok_or(format!("'{text}' needs a value"))?.to_string_lossy().into()
            }
            (_, value) => value.unwrap_or_default().into(),
        };
        words.push(Word::Option(row, value));
    }
    Ok(words)
}

impl Job {
    /// `folders` are searched for libraries and scripts.
    pub(crate) fn read(operands: &[OsString], folders: &[PathBuf]) -> Result<Job> {
        let words = words(operands)?;
        let mut job = Job { folders: folders.into(), ..Job::default() };
        for word in &words {
            if let Word::Option((["L", ..], _), folder) = word {
                job.folders.push(folder.into());
            }
        }
        for word in words {
            match word {
                Word::File(path) => job.add_file(path)?,
                Word::Option((_, Flag(act)), _) => act(&mut job),
                Word::Option((_, Value(act)), value) => act(&mut job, &value)?,
                Word::Option((_, Harmless | HarmlessValue(_)), _) => {}
            }
        }
        Ok(job)
    }

    /// The user's script, after the built-in one unless it has `SECTIONS` of its own.
    pub(super) fn complete_script(&self) -> Result<Script> {
        let mut script = self.script.clone();
        if !script.has_sections {
            script.add_default_sections(self.options.is_raw.unwrap_or(script.is_raw))?;
        }
        Ok(script)
    }

    fn keyword(&mut self, keyword: &str) -> Result {
        match keyword {
            _ if let Some(size) = keyword.strip_prefix("stack-size=") => self.choose_stack_size(size),
            "muldefs" => set(&mut self.options.allows_duplicates, true),
            // There is no dynamic linker, and no code is run from the stack.
            "defs" | "noexecstack" | "norelro" | "now" | "lazy" | "text" => Ok(()),
            _ => Err(format!("the ST231 linker does not support '-z {keyword}'").into()),
        }
    }

    fn choose_stack_size(&mut self, size: &str) -> Result {
        self.options.stack_size =
            Some(script::number(size).ok_or_else(|| format!("the stack size '{size}' is not a number"))?);
        self.script.add_definition(&format!("{STACK_SIZE}={size}"))
    }

    fn start_section(&mut self, name: &str, address: &str) -> Result {
        push(&mut self.options.section_starts, (name.into(), hexadecimal(address)?))
    }

    fn search(&self, name: &str) -> Option<PathBuf> {
        let folders = self.folders.iter().chain(&self.script.folders);
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    }

    fn locate(&self, name: &str) -> PathBuf {
        Some(PathBuf::from(name))
            .filter(|path| path.exists())
            .or_else(|| self.search(name))
            .unwrap_or(name.into())
    }

    fn add_library(&mut self, library: &str) -> Result {
        let name = library.strip_prefix(':').map_or_else(|| format!("lib{library}.a"), str::to_owned);
        match self.search(&name) {
            Some(path) => self.add_file(&path),
            None if BUILT_IN_LIBRARIES.contains(&library) => Ok(()),
            None => Err(format!("cannot find '{name}' for '-l{library}'").into()),
        }
    }

    /// As in GNU ld, a file of text is a script.
    fn add_file(&mut self, path: &Path) -> Result {
        let (name, bytes) = (path.display().to_string(), read_file(path)?);
        let is_binary = [&ELFMAG[..], &MAGIC, &THIN_MAGIC]
            .iter()
            .any(|magic| magic.starts_with(&bytes[..bytes.len().min(magic.len())]));
        if !is_binary && !bytes.contains(&0) {
            return self.read_script(&name, &bytes).map_err(|errors| {
                let mut all = Errors::from(format!(
                    "{name} is not an ST231 object file, an archive or a linker script"
                ));
                all.add(errors);
                all
            });
        }
        let origin = if self.takes_whole_archives { Origin::WholeArchive } else { Origin::Program };
        push(&mut self.inputs, Input { name, bytes, origin })
    }

    fn add_script(&mut self, name: &str) -> Result {
        let path = self.locate(name);
        self.read_script(&path.display().to_string(), &read_file(&path)?)
    }

    fn read_script(&mut self, name: &str, text: &[u8]) -> Result {
        self.script_count += 1;
        if self.script_count > MOST_SCRIPTS {
            return Err(format!("there are more than {MOST_SCRIPTS} linker scripts").into());
        }
        self.script.add(name, text, &self.folders)?;
        std::mem::take(&mut self.script.inputs).iter().try_for_each(|input| match input.strip_prefix("-l") {
            Some(library) => self.add_library(library),
            None => self.add_file(&self.locate(input)),
        })
    }
}

/// A device is refused, since it may never end.
pub(crate) fn read_file(path: &Path) -> std::result::Result<Vec<u8>, String> {
    use std::os::unix::fs::FileTypeExt;
    let failure = |reason: String| format!("cannot read '{}': {reason}", path.display());
    match fs::metadata(path) {
        Ok(file) if file.file_type().is_char_device() && path != "/dev/null" => {
            Err(failure("it is a device".into()))
        }
        _ => fs::read(path).map_err(|error| failure(describe_io_error(&error))),
    }
}
