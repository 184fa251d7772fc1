//! One input through the compiler: front end, optimiser, back end and, where needed, `as`.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use psicc_backend::Artifact;
use psicc_frontend::options::{InputKind, Options};
use psicc_frontend::preprocess::{Listing, Source};
use psicc_frontend::{Goal, Product, Translation};
use psicc_middle::ir::{Level, Module};
use psicc_middle::lto::Stored;
use psicc_middle::pipeline::Inspection;
use psicc_middle::stats::in_phase;
use psicc_middle::{pipeline, text, verify};

use super::command::{Command, Language, STANDARD_STREAM, Settings, Stage};
use super::files;
use super::messages::Messages;
use super::{Failure, Outcome, crash, dependencies, lto, tell, threads};

/// Headers are read too fast to be worth precompiling, but build systems expect the file.
const PRECOMPILED_HEADER: &str = "psicc precompiled header, version 1: the header itself is read instead\n";

/// An input is at most this long. A device such as `/dev/zero` has no end.
const MAX_INPUT_BYTES: u64 = 1 << 30;

/// One input on its way.
struct Job<'a> {
    command: &'a Command,
    path: &'a Path,
    options: Options,
    /// The C text, if it came from a pipe and so cannot be read again for a late message.
    piped_text: Option<Vec<u8>>,
    language: Language,
    /// It is a module that a link has made of stored ones.
    is_in_link: bool,
    messages: Messages<'a>,
}

/// What the command's last stage makes of the file at `path`, if that stage makes anything.
pub(super) fn compile_file(command: &Command, path: &Path, language: Language) -> Outcome<Option<Vec<u8>>> {
    if command.is_dry_run {
        return Ok((command.stage == Stage::Link).then(Vec::new));
    }
    let (bytes, is_file) = read_input(path)?;
    let mut options = command.settings.frontend.clone();
    match language {
        Language::AssemblyWithDirectives => options.input = InputKind::Assembly,
        Language::Preprocessed => (options.input, options.is_traditional) = (InputKind::Preprocessed, false),
        _ => {}
    }
    let piped_text = (!is_file).then(|| bytes.clone());
    Job {
        command,
        path,
        options,
        piped_text,
        language,
        is_in_link: false,
        messages: Messages::new(&command.settings, path),
    }
    .run(bytes)
}

/// The object that a link has made of a stored module.
pub(super) struct Finished {
    pub(super) object: Vec<u8>,
    /// No message was shown on the way.
    pub(super) was_quiet: bool,
}

/// Optimises a module that was made of the file at `path`, and makes its object, on the current pool of threads.
pub(super) fn finish_module(command: &Command, path: &Path, module: Module) -> Outcome<Finished> {
    let (options, messages) = (command.settings.frontend.clone(), Messages::new(&command.settings, path));
    let job =
        Job { command, path, options, piped_text: None, language: Language::Ir, is_in_link: true, messages };
    Ok(Finished { object: job.finish(module)?, was_quiet: !job.messages.has_spoken() })
}

impl Job<'_> {
    fn run(&self, bytes: Vec<u8>) -> Outcome<Option<Vec<u8>>> {
        let Job { command, language, .. } = *self;
        let stage = command.stage;
        let source = self.source(bytes);
        let module = match language {
            Language::Assembly if stage < Stage::Object => return Ok(None),
            Language::Assembly => return self.assemble(&source.bytes, true).map(Some),
            Language::Ir if stage == Stage::Preprocess => return Ok(None),
            Language::Ir => read_ir(&source)?,
            Language::AssemblyWithDirectives => {
                return match self.translate(source, Goal::Listing(command.listing))? {
                    Product::Listing(text) if stage >= Stage::Object => {
                        if command.saves_temporaries {
                            self.write_side_file("s", &text)?;
                        }
                        self.assemble(&text, true).map(Some)
                    }
                    Product::Listing(text) if stage != Stage::Check => Ok(Some(text)),
                    _ => Ok(None),
                };
            }
            Language::C | Language::Header | Language::Preprocessed => {
                if command.saves_temporaries && self.options.input == InputKind::C {
                    self.save_listing(&source)?;
                }
                if self.options.is_traditional && stage != Stage::Preprocess {
                    return self.preprocess_first(source);
                }
                let goal = match stage {
                    Stage::Preprocess => Goal::Listing(command.listing),
                    _ if stage == Stage::Check || language == Language::Header => Goal::Check,
                    _ => Goal::Module,
                };
                match self.translate(source, goal)? {
                    Product::Module(mut module) => {
                        super::coverage::apply(command, self.path, &mut module)?;
                        *module
                    }
                    Product::Listing(text) => return Ok(Some(text)),
                    Product::Nothing => return Ok((stage > Stage::Check).then(|| PRECOMPILED_HEADER.into())),
                }
            }
        };
        (stage != Stage::Check).then(|| self.compile_and_view(module)).transpose()
    }

    /// Traditional mode makes text and not tokens, so that text is compiled as a second job.
    fn preprocess_first(&self, source: Source) -> Outcome<Option<Vec<u8>>> {
        let Product::Listing(text) = self.translate(source, Goal::Listing(Listing::default()))? else {
            return Ok(None);
        };
        let options =
            Options { input: InputKind::Preprocessed, is_traditional: false, ..self.options.clone() };
        let messages = Messages::new(&self.command.settings, self.path);
        Job { options, piped_text: Some(text.clone()), messages, ..*self }.run(text)
    }

    fn source(&self, bytes: Vec<u8>) -> Source {
        Source { path: if self.path == STANDARD_STREAM { "<stdin>".into() } else { self.path.into() }, bytes }
    }

    fn assemble(&self, text: &[u8], is_source: bool) -> Outcome<Vec<u8>> {
        (self.command.platform().assemble)(self.command, self.path, text, is_source)
    }

    fn write_side_file(&self, extension: &str, bytes: &[u8]) -> Outcome {
        files::write_output(&self.command.side_file(self.path, extension), bytes)
    }

    /// Runs the front end, shows its messages and writes the dependencies.
    fn translate(&self, source: Source, goal: Goal) -> Outcome<Product> {
        let command = self.command;
        let Translation { product, report, dependencies } =
            psicc_frontend::translate(source, &self.options, goal, command.stats());
        if let Err(failure) = self.messages.show(&report) {
            // Scripts read what they can from a faulty listing, as gcc lets them.
            if let (Product::Listing(text), Stage::Preprocess, None) =
                (&product, command.stage, &command.output)
                && !command.dependencies.replaces_output
            {
                files::write_output(STANDARD_STREAM.as_ref(), text)?;
            }
            return Err(failure);
        }
        if self.options.input != InputKind::Preprocessed {
            dependencies::write(command, self.path, &dependencies)?;
        }
        Ok(if command.dependencies.replaces_output { Product::Nothing } else { product })
    }

    fn save_listing(&self, source: &Source) -> Outcome {
        let goal = Goal::Listing(Listing::default());
        match psicc_frontend::translate(source.clone(), &self.options, goal, None).product {
            Product::Listing(text) => self.write_side_file("i", &text),
            _ => Ok(()),
        }
    }

    /// Compiles `module` on as many threads as suit it, and writes the page of `-fview`.
    fn compile_and_view(&self, module: Module) -> Outcome<Vec<u8>> {
        let settings = &self.command.settings;
        let view = settings.middle.inspection.view.as_deref();
        let files = view.and(module.debug.as_ref()).map(|source| source.files.clone()).unwrap_or_default();
        let bytes = threads::in_pool_for(module, settings.threads, |module| self.compile_module(module))?;
        let read_text = |path: &str| Some(String::from_utf8_lossy(&std::fs::read(path).ok()?).into());
        if let Some(view) = view
            && let Some(page) = view.take_page(&files, read_text)
        {
            self.write_side_file(&format!("{}.html", view.function.replace('/', "_")), page.as_bytes())?;
        }
        Ok(bytes)
    }

    fn compile_module(&self, mut module: Module) -> Outcome<Vec<u8>> {
        let Job { command, path, .. } = *self;
        if command.is_verbose {
            tell(&format!("{}: threads: {}\n", path.display(), rayon::current_num_threads()));
        }
        let is_for_link = command.lto.is_on == Some(true) && command.stage >= Stage::Object;
        // With `-flto`, the linker says what is needed from outside.
        if command.lto.is_whole_program && !is_for_link {
            psicc_middle::lto::internalize(&mut module);
        }
        if is_for_link && psicc_middle::lto::is_storable(&module) {
            self.store(module)
        } else {
            self.finish(module)
        }
    }

    /// Makes the [object of `-flto`](lto::object).
    fn store(&self, mut module: Module) -> Outcome<Vec<u8>> {
        let (command, settings) = (self.command, &self.command.settings);
        in_phase(command.stats(), "optimize", || pipeline::before_link(&mut module, &settings.middle));
        self.show_late_messages()?;
        let shows_code = settings.backend.stack_usage || settings.middle.inspection.view.is_some();
        // Nothing but this very link may ever see the object.
        let is_private = command.stage == Stage::Link && !command.saves_temporaries && !shows_code;
        let store = if is_private { Stored::for_this_build } else { Stored::new };
        let stored = in_phase(command.stats(), "store", || store(&module));
        let quick = if is_private {
            self.quick_code(Module { target: module.target, ..Module::default() })?
        } else if command.lto.is_fat || shows_code || settings.middle.tuning.level == Level::O0 {
            return Ok(lto::object::with_module(command, self.finish(module)?, stored, true));
        } else {
            in_phase(command.stats(), "quick code", || self.quick_code(module))?
        };
        Ok(match quick {
            Some(code) => lto::object::with_module(command, code, stored, false),
            None => lto::object::with_module(command, self.finish(stored.module())?, stored, true),
        })
    }

    /// The module's object with no more optimisation and no debug information. There is none if that fails, as when
    /// an operand of assembly is only constant after inlining.
    fn quick_code(&self, mut module: Module) -> Outcome<Option<Vec<u8>>> {
        let Settings { mut middle, mut backend, .. } = self.command.settings.clone();
        middle.inspection = Inspection { verify: middle.inspection.verify, ..Inspection::default() };
        (middle.tuning.level, backend.inspection) = (Level::O0, middle.inspection.clone());
        (module.debug, backend.debug_info) = (None, false);
        module.functions.iter_mut().for_each(|f| (f.debug, f.attributes.level) = (None, Some(Level::O0)));
        pipeline::run(&mut module, &middle);
        if middle.inspection.diagnostics.has_errors() {
            return Ok(None);
        }
        match psicc_backend::compile(module, &backend, psicc_backend::Goal::Object) {
            Ok(Artifact::Object(bytes)) => Ok(Some(bytes)),
            Ok(Artifact::Assembly(text)) => self.assemble(text.as_bytes(), false).map(Some),
            Ok(Artifact::Mir(_)) | Err(_) => Ok(None),
        }
    }

    fn finish(&self, mut module: Module) -> Outcome<Vec<u8>> {
        let command = self.command;
        in_phase(command.stats(), "optimize", || pipeline::run(&mut module, &command.settings.middle));
        self.show_late_messages()?;
        let goal = match command.stage {
            Stage::Ir => return Ok(text::print(&module).into_bytes()),
            Stage::Mir => psicc_backend::Goal::Mir,
            Stage::Assembly => psicc_backend::Goal::Assembly,
            _ => psicc_backend::Goal::Object,
        };
        if command.saves_temporaries
            && goal == psicc_backend::Goal::Object
            && let Ok(Artifact::Assembly(text)) = psicc_backend::compile(
                module.clone(),
                &command.settings.backend,
                psicc_backend::Goal::Assembly,
            )
        {
            self.write_side_file("s", text.as_bytes())?;
        }
        let is_for_assembler = goal == psicc_backend::Goal::Object && command.needs_assembler();
        match self.generate(module, if is_for_assembler { psicc_backend::Goal::Assembly } else { goal })? {
            Artifact::Assembly(text) if goal == psicc_backend::Goal::Object => {
                self.assemble(text.as_bytes(), false)
            }
            Artifact::Assembly(text) | Artifact::Mir(text) => Ok(text.into_bytes()),
            Artifact::Object(bytes) => Ok(bytes),
        }
    }

    fn generate(&self, module: Module, goal: psicc_backend::Goal) -> Outcome<Artifact> {
        let mut options = Cow::Borrowed(&self.command.settings.backend);
        // What a link compiles may come from its cache, and has no object of its own for the file to lie beside.
        let splits = self.command.splits_debug && options.debug_info && !self.is_in_link;
        if splits {
            let name = self.command.side_file(self.path, "dwo").to_string_lossy().into_owned();
            options.to_mut().split_debug_file = Some(name);
            options.validate()?;
        }
        let result =
            in_phase(self.command.stats(), "generate", || psicc_backend::generate(module, &options, goal));
        if let Some(error) = result.as_ref().err().filter(|error| error.is_internal) {
            crash::internal_error(&format!("{}: {error}", self.path.display()));
        }
        self.show_late_messages()?;
        let output = result.map_err(|error| format!("{}: {error}", self.path.display()))?;
        if options.stack_usage {
            self.write_side_file("su", output.stack_usage.as_bytes())?;
        }
        if let Some(bytes) = output.split_debug {
            self.write_side_file("dwo", &bytes)?;
        }
        Ok(output.artifact)
    }

    fn show_late_messages(&self) -> Outcome {
        self.messages.show_late(&self.options, || {
            self.source(match &self.piped_text {
                _ if self.language == Language::Ir => Vec::new(),
                Some(text) => text.clone(),
                None => read(self.path).unwrap_or_default(),
            })
        })
    }
}

fn read(path: &Path) -> Outcome<Vec<u8>> {
    Ok(read_input(path)?.0)
}

/// The bytes at `path`, and whether they are in a file that can be read again.
fn read_input(path: &Path) -> Outcome<(Vec<u8>, bool)> {
    let mut bytes = Vec::new();
    let result = if path == STANDARD_STREAM {
        std::io::stdin().take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes).and(Ok(false))
    } else {
        File::open(path).and_then(|file| {
            let metadata = file.metadata()?;
            // With room for the newline that may have to end it.
            bytes.reserve(metadata.len().min(MAX_INPUT_BYTES) as usize + 1);
            file.take(MAX_INPUT_BYTES + 1).read_to_end(&mut bytes).and(Ok(metadata.is_file()))
        })
    };
    let is_file = result.map_err(|error| Failure::io("read", path, &error))?;
    if bytes.len() as u64 > MAX_INPUT_BYTES {
        return Err(format!("{}: the file is longer than {MAX_INPUT_BYTES} bytes", path.display()).into());
    }
    Ok((bytes, is_file))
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
