//! One input through the compiler: front end, optimiser, back end and, where needed, `as`.

use std::ffi::OsString;
use std::io::Read;
use std::path::Path;

use psicc_backend::Artifact;
use psicc_frontend::options::{InputKind, Options};
use psicc_frontend::preprocess::{Listing, Source};
use psicc_frontend::{Goal, Product, Translation};
use psicc_middle::ir::{Module, Target};
use psicc_middle::stats::in_phase;
use psicc_middle::{pipeline, text, verify};

use super::command::{Command, Language, STANDARD_STREAM, Stage};
use super::files::{self, Temporary};
use super::{Failure, Outcome, crash, dependencies, subprocess, tell, threads};

/// Headers are read too fast to be worth precompiling, but build systems expect the file.
const PRECOMPILED_HEADER: &str = "psicc precompiled header, version 1: the header itself is read instead\n";

/// What the command's last stage makes of the file at `path`, if that stage makes anything.
pub(super) fn compile_file(command: &Command, path: &Path, language: Language) -> Outcome<Option<Vec<u8>>> {
    let stage = command.stage;
    let source = Source {
        path: if path == STANDARD_STREAM { "<stdin>".into() } else { path.into() },
        bytes: if command.is_dry_run { Vec::new() } else { read(path)? },
    };
    let mut options = command.settings.frontend.clone();
    let module = match language {
        _ if command.is_dry_run => return Ok((stage == Stage::Link).then(Vec::new)),
        Language::Assembly if stage < Stage::Object => return Ok(None),
        Language::Assembly => return assemble(command, path, &source.bytes, true).map(Some),
        Language::Ir if stage == Stage::Preprocess => return Ok(None),
        Language::Ir => read_ir(&source)?,
        Language::AssemblyWithDirectives => {
            options.input = InputKind::Assembly;
            return match translate(command, source, &options, Goal::Listing(command.listing))? {
                Product::Listing(text) if stage >= Stage::Object => {
                    if command.saves_temporaries {
                        files::write_output(&command.side_file(path, "s"), &text)?;
                    }
                    assemble(command, path, &text, true).map(Some)
                }
                Product::Listing(text) if stage != Stage::Check => Ok(Some(text)),
                _ => Ok(None),
            };
        }
        Language::C | Language::Header | Language::Preprocessed => {
            if language == Language::Preprocessed {
                options.input = InputKind::Preprocessed;
            } else if command.saves_temporaries {
                save_listing(command, &source, &options)?;
            }
            let goal = match stage {
                Stage::Preprocess => Goal::Listing(command.listing),
                _ if stage == Stage::Check || language == Language::Header => Goal::Check,
                _ => Goal::Module,
            };
            match translate(command, source, &options, goal)? {
                Product::Module(module) => *module,
                Product::Listing(text) => return Ok(Some(text)),
                Product::Nothing => return Ok((stage > Stage::Check).then(|| PRECOMPILED_HEADER.into())),
            }
        }
    };
    (stage != Stage::Check).then(|| compile_and_view(command, path, module)).transpose()
}

/// Compiles `module` on as many threads as suit it, and writes the page of `-fview`.
fn compile_and_view(command: &Command, path: &Path, module: Module) -> Outcome<Vec<u8>> {
    let view = command.settings.middle.inspection.view.as_deref();
    let files = view.and(module.debug.as_ref()).map(|source| source.files.clone()).unwrap_or_default();
    let bytes = threads::in_pool_for(module, command.settings.threads, |module| {
        compile_module(command, path, module)
    })?;
    let read_text = |path: &str| Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into());
    if let Some(view) = view
        && let Some(page) = view.take_page(&files, read_text)
    {
        let extension = format!("{}.html", view.function.replace('/', "_"));
        files::write_output(&command.side_file(path, &extension), page.as_bytes())?;
    }
    Ok(bytes)
}

fn read(path: &Path) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    let result = if path == STANDARD_STREAM {
        std::io::stdin().read_to_end(&mut bytes).and(Ok(bytes))
    } else {
        std::fs::read(path)
    };
    result.map_err(|error| Failure::io("read", path, &error))
}

fn read_ir(source: &Source) -> Outcome<Module> {
    let path = source.path.display();
    let module = text::parse(&String::from_utf8_lossy(&source.bytes)).map_err(|error| {
        tell(&format!("{path}:{}: error: {}\n", error.line, error.message));
        Failure::Reported
    })?;
    verify::verify_module(&module).map_err(|complaint| format!("{path}: {complaint}"))?;
    Ok(module)
}

/// Runs the front end, shows its messages and writes the dependencies.
fn translate(command: &Command, source: Source, options: &Options, goal: Goal) -> Outcome<Product> {
    let path = source.path.clone();
    let Translation { product, report, dependencies } =
        psicc_frontend::translate(source, options, goal, command.stats());
    tell(&report.text);
    if report.error_count > 0 {
        // Scripts read what they can from a faulty listing, as gcc lets them.
        if let (Product::Listing(text), Stage::Preprocess, None) = (&product, command.stage, &command.output)
            && !command.dependencies.replaces_output
        {
            files::write_output(STANDARD_STREAM.as_ref(), text)?;
        }
        return Err(Failure::Reported);
    }
    if options.input != InputKind::Preprocessed {
        dependencies::write(command, &path, &dependencies)?;
    }
    Ok(if command.dependencies.replaces_output { Product::Nothing } else { product })
}

fn save_listing(command: &Command, source: &Source, options: &Options) -> Outcome {
    match psicc_frontend::translate(source.clone(), options, Goal::Listing(Listing::default()), None).product
    {
        Product::Listing(text) => files::write_output(&command.side_file(&source.path, "i"), &text),
        _ => Ok(()),
    }
}

fn compile_module(command: &Command, path: &Path, mut module: Module) -> Outcome<Vec<u8>> {
    let settings = &command.settings;
    if command.is_verbose {
        tell(&format!("{}: threads: {}\n", path.display(), rayon::current_num_threads()));
    }
    let warnings =
        in_phase(command.stats(), "optimize", || pipeline::optimize(&mut module, &settings.middle));
    let is_silenced = |warning: &str| {
        let is_named = |name| warning.ends_with(&format!("[-W{name}]"));
        settings.frontend.warnings.silent || settings.silenced.iter().any(is_named)
    };
    for warning in warnings.iter().filter(|warning| !is_silenced(warning)) {
        tell(&format!("{}: warning: {warning}\n", path.display()));
    }
    let goal = match command.stage {
        Stage::Ir => return Ok(text::print(&module).into_bytes()),
        Stage::Mir => psicc_backend::Goal::Mir,
        Stage::Assembly => psicc_backend::Goal::Assembly,
        _ => psicc_backend::Goal::Object,
    };
    if command.saves_temporaries
        && goal == psicc_backend::Goal::Object
        && let Artifact::Assembly(text) =
            generate(command, path, module.clone(), psicc_backend::Goal::Assembly)?
    {
        files::write_output(&command.side_file(path, "s"), text.as_bytes())?;
    }
    match generate(command, path, module, goal)? {
        Artifact::Assembly(text) if goal == psicc_backend::Goal::Object => {
            assemble(command, path, text.as_bytes(), false)
        }
        Artifact::Assembly(text) | Artifact::Mir(text) => Ok(text.into_bytes()),
        Artifact::Object(bytes) => Ok(bytes),
    }
}

fn generate(command: &Command, path: &Path, module: Module, goal: psicc_backend::Goal) -> Outcome<Artifact> {
    let compile = || psicc_backend::compile(module, &command.settings.backend, goal);
    in_phase(command.stats(), "generate", compile).map_err(|error| {
        if error.is_internal {
            crash::internal_error(&format!("{}: {error}", path.display()));
        }
        tell(&format!("{}: error: {error}\n", path.display()));
        Failure::Reported
    })
}

/// The object that the system's assembler makes of `text`, which came from the file at `path`. If it
/// `is_source`, a debugger is to show its own lines.
fn assemble(command: &Command, path: &Path, text: &[u8], is_source: bool) -> Outcome<Vec<u8>> {
    let options = &command.settings.frontend;
    if options.target != Target::X86_64 {
        return Err(format!("{}: there is no assembler for this target", path.display()).into());
    }
    let object = Temporary::holding(path, "o", &[])?;
    let mut arguments: Vec<OsString> = vec!["--64".into(), "-o".into(), object.path().into()];
    for folder in &options.include_paths.user {
        arguments.extend(["-I".into(), folder.into()]);
    }
    if is_source && command.settings.backend.debug_info {
        arguments.push(format!("--gdwarf-{}", command.settings.backend.dwarf_version).into());
        for (old, new) in &options.debug_prefix_map {
            arguments.extend(["--debug-prefix-map".into(), format!("{old}={new}").into()]);
        }
    }
    arguments.extend(command.assembler_flags.iter().cloned());
    // The marker makes `as` name the user's file, not its standard input.
    let marker = format!("# 1 \"{}\"\n", path.to_string_lossy().replace(['"', '\\', '\n'], "_"));
    let input = [marker.as_bytes(), text, b"\n"].concat();
    let assembler = command.toolchain.program("as");
    in_phase(command.stats(), "assemble", || {
        subprocess::run(command, "assembler", &assembler, &arguments, Some(&input))
    })?;
    read(object.path())
}
