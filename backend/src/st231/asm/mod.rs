//! The assembler for the ST231: ST's syntax for operations and bundles, with the GNU assembler's directives.
//!
//! It makes one pass. [`source`] cuts text into statements and [`reader`] expands macros, repetitions and
//! conditionals. Each remaining statement is a label, a directive ([`directives`], [`data`], [`lines`],
//! [`frames`]) or an [`operation`], and [`bundle`] gives the operations before each `;;` their places. An
//! immediate that is not yet known takes the long form, so no address ever has to be revised. What is unknown
//! stays an [`expression`] until [`object`] turns it into bits or a relocation.

mod bundle;
mod cursor;
mod data;
mod directives;
mod expression;
mod frames;
mod lines;
mod macros;
mod object;
mod operation;
mod reader;
mod sections;
mod source;
mod symbols;

use std::path::PathBuf;

use self::cursor::Cursor;
pub(super) use self::operation::register_named;
use self::reader::Reader;
use self::sections::Sections;
use self::source::{Site, Statement};
use self::symbols::Symbols;
use crate::options::Cpu;

/// After this many errors, more would only be their consequences.
const MOST_ERRORS: usize = 20;

/// How to assemble.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub cpu: Cpu,
    /// Where `.include` and `.incbin` look after the working directory.
    pub include_folders: Vec<PathBuf>,
    /// Symbols that are defined before the first line, each as `NAME=VALUE`.
    pub definitions: Vec<String>,
    /// If present, the text's own lines are described for a debugger, as built in this directory.
    pub debug_directory: Option<String>,
    /// `-fdebug-prefix-map`, for the paths in that description.
    pub debug_prefix_map: Vec<(String, String)>,
}

impl Options {
    pub fn new(cpu: Cpu) -> Options {
        let (include_folders, definitions, debug_directory, debug_prefix_map) = Default::default();
        Options { cpu, include_folders, definitions, debug_directory, debug_prefix_map }
    }
}

/// What became of a text.
#[derive(Clone, Debug)]
pub struct Assembled {
    /// The relocatable object, unless there was an error.
    pub object: Option<Vec<u8>>,
    /// Errors and warnings, each on a line that starts with its file, line and column.
    pub messages: String,
}

/// Assembles `text`, which messages call `name`.
pub fn assemble(name: &str, text: &[u8], options: &Options) -> Assembled {
    let mut assembler = Assembler {
        options,
        cpu: options.cpu,
        reader: Reader::new(name, text),
        symbols: Symbols::default(),
        sections: Sections::default(),
        open_bundle: Vec::new(),
        lines: lines::Lines::default(),
        frames: frames::Frames::default(),
        procedure: None,
        source_name: None,
        site: Site::default(),
        messages: String::new(),
        error_count: 0,
    };
    let object = assembler.run();
    Assembled { object, messages: assembler.messages }
}

/// The complaint has no location: that of the current statement is added where it is reported.
type Result<T = ()> = std::result::Result<T, String>;

struct Assembler<'a> {
    options: &'a Options,
    cpu: Cpu,
    reader: Reader,
    symbols: Symbols,
    sections: Sections,
    /// The operations since the last `;;`.
    open_bundle: Vec<operation::Parsed>,
    lines: lines::Lines,
    frames: frames::Frames,
    /// Between `.proc` and `.endp`: the procedure's label, once it has been met.
    procedure: Option<Option<symbols::Symbol>>,
    /// What `.file` gave for the symbol table.
    source_name: Option<Vec<u8>>,
    /// Where the current statement is.
    site: Site,
    messages: String,
    error_count: usize,
}

impl Assembler<'_> {
    fn run(&mut self) -> Option<Vec<u8>> {
        for definition in &self.options.definitions {
            let outcome = self.define(&mut Cursor::new(definition.as_bytes()));
            self.report(
                self.site,
                outcome.map_err(|complaint| format!("in '--defsym {definition}': {complaint}")),
            );
        }
        while let Some(statement) = self.reader.next().filter(|_| self.error_count < MOST_ERRORS) {
            self.site = statement.site;
            let outcome = self.statement(&statement);
            self.report(statement.site, outcome);
        }
        let unfinished = [
            self.reader.open_conditional().map(|site| (site, "this '.if' has no '.endif'")),
            self.open_bundle.first().map(|first| (first.site, "this bundle does not end with ';;'")),
            self.frames.open_frame().map(|site| (site, "this '.cfi_startproc' has no '.cfi_endproc'")),
        ];
        for (site, complaint) in
            unfinished.into_iter().flatten().filter(|_| !self.reader.is_abandoned()).collect::<Vec<_>>()
        {
            self.report(site, Err(complaint.into()));
        }
        if self.error_count > 0 { None } else { self.finish() }
    }

    fn define(&mut self, cursor: &mut Cursor) -> Result {
        let name = cursor.name()?;
        cursor.expect("=")?;
        self.assign(&name, cursor).and_then(|()| cursor.end())
    }

    fn statement(&mut self, statement: &Statement) -> Result {
        let mut cursor = Cursor::new(&statement.text);
        if self.reader.is_skipping() {
            return cursor.word().map_or(Ok(()), |word| self.skip(&word.to_ascii_lowercase(), &mut cursor));
        }
        if cursor.eat(";;") {
            return self.close_bundle();
        }
        if let Some(name) = cursor.clone().label() {
            return self.label(&name, statement.text.ends_with(b"::"));
        }
        if statement.text.starts_with(b"/*") {
            return Err("this comment does not end".into());
        }
        let name = cursor.name()?;
        let lowercase = name.to_ascii_lowercase();
        if cursor.eat("=") {
            self.assign(&name, &mut cursor)?;
        } else if self.reader.has_macro(&lowercase) {
            return self.invoke_macro(&lowercase, &mut cursor);
        } else if name.starts_with('.') {
            self.directive(&lowercase, &mut cursor)?;
        } else {
            let operation = self.operation(&lowercase, &mut cursor)?;
            self.open_bundle.push(operation);
        }
        cursor.end()
    }

    /// In ST's syntax a second colon makes the label global.
    fn label(&mut self, name: &str, is_global: bool) -> Result {
        self.between_bundles("a label")?;
        let symbol = self.symbols.define_label(name, self.sections.here(), self.site)?;
        if is_global {
            self.symbols[symbol].binding = Some(::object::elf::STB_GLOBAL);
        }
        if let Some(label @ None) = &mut self.procedure {
            *label = Some(symbol);
            self.symbols[symbol].kind = ::object::elf::STT_FUNC;
        }
        Ok(())
    }

    /// Refuses `what` inside a bundle, whose operations have no addresses until it ends.
    fn between_bundles(&mut self, what: &str) -> Result {
        match std::mem::take(&mut self.open_bundle).is_empty() {
            true => Ok(()),
            false => Err(format!("{what} cannot stand inside a bundle; end the bundle with ';;' first")),
        }
    }

    fn report(&mut self, site: Site, outcome: Result) {
        let Err(complaint) = outcome else { return };
        if self.error_count < MOST_ERRORS {
            self.say(site, "error", &complaint);
        }
        self.error_count += 1;
    }

    fn say(&mut self, site: Site, severity: &str, text: &str) {
        let files = &self.reader.files;
        self.messages += &format!("{}: {severity}: {text}\n", files.show(site.written));
        if let Some(invocation) = site.invoked {
            self.messages += &format!("{}: note: in the macro that is used here\n", files.show(invocation));
        }
    }
}
