//! gcc's command line.
//!
//! Each flag is first looked up in the table of what psicc accepts. One that has no row is an error, so
//! that a `configure` probe learns the truth. The others are read in one pass, in order. Those whose
//! meaning depends on the target and on the optimisation level, which may come later on the line, are put
//! aside for `settings`.

mod aliases;
mod frontend;
mod headers;
mod hooks;
mod response;
mod sanitizers;
mod settings;

use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use psicc_frontend::accepted::{self, Status};
use psicc_frontend::options::{InputKind, MacroFlag};

use super::command::{Command, Input, LANGUAGES, Language, Operand, STANDARD_STREAM, Stage};
use super::dependencies::quote;
use super::link::Image;
use super::queries::Query;
use super::specs::Specs;
use super::{Outcome, cache, target};
pub(super) use response::expand as expand_response_files;
use settings::Deferred;

/// The flags whose value is joined to them or is the next argument. No name begins with an earlier one.
const WITH_VALUE: &[&str] = &[
    "-o",
    "-D",
    "-U",
    "-I",
    "-L",
    "-l",
    "-x",
    "-B",
    "-MF",
    "-MT",
    "-MQ",
    "-include",
    "-imacros",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-isysroot",
    "-iprefix",
    "-iwithprefixbefore",
    "-iwithprefix",
    "-Xlinker",
    "-Xassembler",
    "-Xpreprocessor",
    "--sysroot",
    "--target",
    "-target",
    "--param",
    "--std",
    "-specs",
    "--specs",
    "-fp-model",
    "-T",
    "-u",
    "-z",
    "-e",
];

/// The extensions of languages that gcc compiles and psicc does not.
const FOREIGN_EXTENSIONS: &[&str] =
    &["cc", "cpp", "cxx", "c++", "C", "ii", "hpp", "m", "mm", "f", "f90", "F", "F90"];

#[derive(Default)]
struct Parser {
    arguments: VecDeque<OsString>,
    command: Command,
    deferred: Deferred,
    /// The last `-x`.
    language: Option<Language>,
    /// The words of `-Wp,`, which gcc reads after all others.
    preprocessor_words: Vec<OsString>,
    /// The last `-iprefix`.
    include_prefix: OsString,
    spec_files: Vec<PathBuf>,
}

pub(super) fn parse(arguments: Vec<OsString>) -> Outcome<Command> {
    let arguments = response::expand(arguments)?;
    let mut parser = Parser::default();
    parser.read(arguments.clone())?;
    if !parser.spec_files.is_empty() {
        let flags =
            arguments.iter().filter_map(|it| Some(it.to_str()?.strip_prefix('-')?.to_owned())).collect();
        let specs = Specs::read(&parser.spec_files, flags)?;
        let added = specs.compiler_flags(|| cache::compiler_headers(parser.command.platform()))?;
        parser.read(added.into_iter().map(OsString::from).collect())?;
        let for_assembler = specs.piece("asm").map(|piece| piece.words(&[])).unwrap_or_default();
        parser.command.assembler_flags.extend(for_assembler.into_iter().map(OsString::from));
        parser.command.link.specs = specs;
    }
    let Parser { mut command, deferred, .. } = parser;
    command.dependencies.read_environment();
    deferred.apply(&mut command)?;
    Ok(command)
}

fn unrecognized(flag: &str) -> String {
    format!("unrecognized command-line option '{flag}'")
}

impl Parser {
    fn read(&mut self, arguments: Vec<OsString>) -> Result<(), String> {
        self.arguments = arguments.into();
        while let Some(argument) = self.arguments.pop_front() {
            self.argument(argument)?;
            if self.arguments.is_empty() {
                self.turn_to_preprocessor_words();
            }
        }
        Ok(())
    }

    fn argument(&mut self, argument: OsString) -> Result<(), String> {
        if !argument.as_bytes().starts_with(b"-") || argument == STANDARD_STREAM {
            return self.input(argument.into());
        }
        let written = argument.to_string_lossy().into_owned();
        let mut status = accepted::flags::status(&written).ok_or_else(|| unrecognized(&written))?;
        // The code is right whichever processor it is tuned for, so a new name must not stop a build.
        if written.starts_with("-mtune=")
            && psicc_backend::Options::new(Default::default()).apply_flag(&written) != Ok(true)
        {
            status = Status::Idle { because: "psicc does not know that processor" };
        }
        match status {
            Status::Honoured { .. } => {}
            Status::Refused { .. } => {
                return Err(status.complaint(&format!("'{written}'")).unwrap_or_default());
            }
            Status::Harmless { .. } | Status::Idle { .. } => {
                self.deferred.flags.push((written, status));
                return Ok(());
            }
        }
        let argument = aliases::shorten(argument);
        let (bytes, flag) = (argument.as_bytes(), argument.to_string_lossy());
        if self.plain_flag(&flag) {
            return Ok(());
        }
        if let [b'-', b'W', tool @ (b'l' | b'a' | b'p'), b',', list @ ..] = bytes {
            self.pass_on(
                *tool,
                list.split(|&byte| byte == b',').map(|word| OsStr::from_bytes(word).into()).collect(),
            );
            return Ok(());
        }
        let Some(name) = WITH_VALUE.iter().find(|name| flag.starts_with(**name)) else {
            self.deferred.flags.push((flag.into_owned(), status));
            return Ok(());
        };
        let value = match &bytes[name.len()..] {
            [] => self.arguments.pop_front().ok_or_else(|| format!("missing argument to '{name}'"))?,
            [b'=', value @ ..] if name.starts_with("--") || matches!(*name, "-specs" | "-fp-model") => {
                OsStr::from_bytes(value).into()
            }
            _ if name.starts_with("--") => return Err(unrecognized(&flag)),
            value => OsStr::from_bytes(value).into(),
        };
        self.flag_with_value(name, value)
    }

    fn input(&mut self, path: PathBuf) -> Result<(), String> {
        let extension = path.extension().and_then(OsStr::to_str).unwrap_or_default();
        let by_extension = LANGUAGES.iter().find(|row| row.2.contains(&extension)).map(|row| row.0);
        let language = self.language.or(by_extension).or((path == *STANDARD_STREAM).then_some(Language::C));
        if language.is_none() && FOREIGN_EXTENSIONS.contains(&extension) {
            return Err(format!("'{}' is not C, and psicc compiles nothing else", path.display()));
        }
        self.command.operands.push(Operand::File(Input { path, language }));
        Ok(())
    }

    /// Obeys a flag that takes no separate value and needs no other flag known. False if it is none.
    fn plain_flag(&mut self, flag: &str) -> bool {
        let command = &mut self.command;
        let (link, dependencies) = (&mut command.link, &mut command.dependencies);
        let mut stop_at = |stage: Stage| command.stage = command.stage.min(stage);
        match flag {
            "-E" => stop_at(Stage::Preprocess),
            "-fsyntax-only" => stop_at(Stage::Check),
            "--emit=ir" => stop_at(Stage::Ir),
            "--emit=mir" => stop_at(Stage::Mir),
            "-S" => stop_at(Stage::Assembly),
            "-c" => stop_at(Stage::Object),
            "--run" => _ = command.run_arguments.get_or_insert_default(),
            "--" if let Some(arguments) = &mut command.run_arguments => {
                arguments.extend(self.arguments.drain(..))
            }
            "-v" => command.is_verbose = true,
            "-###" => command.is_dry_run = true,
            "-save-temps" | "-save-temps=obj" => command.saves_temporaries = true,

            "-P" => command.listing.omits_line_markers = true,
            "-fworking-directory" => command.listing.working_directory = true,
            "-fno-working-directory" => command.listing.working_directory = false,
            "-dD" => command.listing.definitions = true,
            "-C" => command.listing.comments = true,
            "-dN" => command.listing.macro_names = true,
            "-dI" => command.listing.includes = true,
            "-H" => command.settings.frontend.traces_includes = true,
            "-traditional-cpp" | "-traditional" => command.settings.frontend.is_traditional = true,
            "-dM" => command.listing.only_macros = true,
            "-nostdinc" => self.deferred.omits_standard_headers = true,
            "-fpreprocessed" => command.settings.frontend.input = InputKind::Preprocessed,
            "-undef" => command.settings.frontend.predefines_target = false,
            "-M" | "-MM" | "-MD" | "-MMD" => {
                dependencies.is_wanted = true;
                dependencies.lists_system_headers = !flag.starts_with("-MM");
                if !flag.ends_with('D') {
                    dependencies.replaces_output = true;
                    stop_at(Stage::Preprocess);
                }
            }
            "-MP" => dependencies.has_phony_targets = true,
            "-MG" => command.settings.frontend.expects_generated_headers = true,

            "-shared" => link.image = Image::Shared,
            "-r" => link.image = Image::Relocatable,
            "-static" => link.is_static = true,
            "-static-pie" => (link.is_static, link.is_position_independent) = (true, Some(true)),
            "-pie" => link.is_position_independent = Some(true),
            "-no-pie" => link.is_position_independent = Some(false),
            "-nostartfiles" => link.omits_start_files = true,
            "-nolibc" => link.omits_c_library = true,
            "-nodefaultlibs" => link.omits_libraries = true,
            "-nostdlib" => (link.omits_start_files, link.omits_libraries) = (true, true),
            "-static-libgcc" | "-shared-libgcc" => link.has_static_support_library = flag == "-static-libgcc",
            "-static-libasan" | "-static-liblsan" | "-static-libtsan" | "-static-libubsan" => {
                link.static_runtimes.push(flag["-static-lib".len()..].to_owned())
            }
            "-pthread" => link.uses_threads = true,
            "-rdynamic" | "-export-dynamic" => self.pass_on(b'l', vec!["--export-dynamic".into()]),
            "-s" => self.pass_on(b'l', vec![flag.into()]),
            _ if let Some(name) = flag.strip_prefix("-fuse-ld=") => link.linker = Some(name.to_owned()),
            _ if let Some(query) = Query::from_flag(flag) => command.queries.push(query),
            _ => return false,
        }
        true
    }

    fn flag_with_value(&mut self, name: &str, value: OsString) -> Result<(), String> {
        let command = &mut self.command;
        let frontend = &mut command.settings.frontend;
        let text = || value.to_string_lossy().into_owned();
        match name {
            "-o" => command.output = Some(value.into()),
            "-D" => frontend.macro_flags.push(MacroFlag::Define(text())),
            "-U" => frontend.macro_flags.push(MacroFlag::Undefine(text())),
            "-I" if value == "-" => {
                // The folders so far are for `#include "..."` only, and they are its first.
                let paths = &mut frontend.include_paths;
                paths.quote.append(&mut paths.user);
                paths.skips_includers_folder = true;
            }
            "-iprefix" => self.include_prefix = value,
            "-iwithprefix" | "-iwithprefixbefore" => {
                let paths = &mut frontend.include_paths;
                let list = if name == "-iwithprefix" { &mut paths.system } else { &mut paths.user };
                list.push(OsString::from_iter([&*self.include_prefix, &*value]).into());
            }
            "-I" => frontend.include_paths.user.push(value.into()),
            "-iquote" => frontend.include_paths.quote.push(value.into()),
            "-isystem" => frontend.include_paths.system.push(value.into()),
            "-idirafter" => frontend.include_paths.standard.push(value.into()),
            "-include" => frontend.forced_includes.push(text()),
            "-imacros" => frontend.macro_files.push(text()),
            "-MF" => command.dependencies.file = Some(value.into()),
            "-MT" => command.dependencies.targets.push(value.as_bytes().into()),
            "-MQ" => command.dependencies.targets.push(quote(&value)),
            "-L" => command.link.folders.push(value.into()),
            "-B" => command.toolchain.prefixes.push(value.into()),
            "--sysroot" => {
                command.toolchain.sysroot = Some(value.into()).filter(|root| root != Path::new(""))
            }
            "-isysroot" => {
                command.toolchain.header_sysroot = Some(value.into()).filter(|root| root != Path::new(""))
            }
            "--target" | "-target" => frontend.target = target::named(&text())?,
            "--std" => self.arguments.push_front(format!("-std={}", text()).into()),
            "-specs" | "--specs" => self.spec_files.push(value.into()),
            "-fp-model" => {
                float_model(&text())?.iter().rev().for_each(|it| self.arguments.push_front(it.into()))
            }
            "-x" if value == "none" => self.language = None,
            "-x" => {
                let row = LANGUAGES.iter().find(|row| value == row.1);
                self.language = Some(row.ok_or_else(|| format!("language '{}' is not supported", text()))?.0);
            }
            "-Xlinker" => self.pass_on(b'l', vec![value]),
            "-Xassembler" => self.pass_on(b'a', vec![value]),
            "-Xpreprocessor" => self.pass_on(b'p', vec![value]),
            // gcc's other parameters tune its optimiser and promise nothing.
            "--param" => {
                if let Some(size) = text().strip_prefix("ssp-buffer-size=") {
                    self.deferred.protected_buffer_size = Some(settings::number("ssp-buffer-size", size)?);
                }
            }
            "-l" => self.pass_on(b'l', vec![OsString::from_iter([name.as_ref(), &*value])]),
            "-T" if value.as_bytes().contains(&b'=') => {
                self.pass_on(b'l', vec![format!("-T{}", text()).into()])
            }
            _ => self.pass_on(b'l', vec![name.into(), value]),
        }
        Ok(())
    }

    /// Gives `words` to the linker, the assembler or the preprocessor, by the letter of `-Wl,`.
    fn pass_on(&mut self, tool: u8, words: Vec<OsString>) {
        match tool {
            b'l' => self.command.operands.extend(words.into_iter().map(Operand::Linker)),
            b'a' => self.command.assembler_flags.extend(words),
            _ => self.preprocessor_words.extend(words),
        }
    }

    /// Makes the words of `-Wp,` and `-Xpreprocessor` the arguments that are left to read.
    fn turn_to_preprocessor_words(&mut self) {
        let mut words = std::mem::take(&mut self.preprocessor_words).into_iter().peekable();
        while let Some(word) = words.next() {
            // The preprocessor's own `-MD` takes the file's name.
            if (word == "-MD" || word == "-MMD")
                && words.peek().is_some_and(|it| it.len() == 1 || it.as_bytes().first() != Some(&b'-'))
            {
                let dependencies = &mut self.command.dependencies;
                dependencies.ignores_output = !dependencies.is_wanted;
                self.arguments.extend([word, "-MF".into()]);
            } else {
                self.arguments.push_back(word);
            }
        }
    }
}

/// gcc's flags for a value of Intel's `-fp-model`, which scripts give to a compiler with "icc" in its name.
fn float_model(name: &str) -> Result<&'static [&'static str], String> {
    match name {
        "strict" => Ok(&["-fno-fast-math", "-frounding-math", "-ffp-contract=off"]),
        "precise" | "source" | "consistent" => Ok(&["-fno-fast-math"]),
        "fast" | "fast=1" | "fast=2" => Ok(&["-ffast-math"]),
        _ => Err(format!("'{name}' is not a value of '-fp-model', which takes strict, precise or fast")),
    }
}
