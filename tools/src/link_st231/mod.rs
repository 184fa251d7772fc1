//! The static linker for the ST231, a machine that no system linker knows.
//!
//! [`command`] reads GNU ld's options and the files that they name. A linker [`script`], the user's or the
//! built-in one, decides the layout. Then, all in memory:
//!
//! 1. [`resolve`] chooses the objects and binds the names;
//! 2. [`assign`] gives each input section an output section, and [`collect`] drops those that nothing uses;
//! 3. [`layout`] gives addresses, again after [`stubs`] has lengthened the jumps that cannot reach;
//! 4. [`relocate`] patches the addresses in, and [`write`] and [`map`] produce the files.

pub(crate) mod archive;
mod assign;
mod builtin;
mod collect;
pub(crate) mod command;
mod input;
mod layout;
mod map;
mod relocate;
mod resolve;
mod script;
mod segments;
mod stubs;
#[cfg(test)]
pub(crate) mod tests;
mod write;

use std::fmt;

use self::command::Job;
use self::layout::Layout;
use self::resolve::{Demands, Program};
use self::script::Location;

/// `e_flags` for the embedded ABI on an ST231.
const FLAGS_ST231: u32 = 0x0302;
/// The field of `e_flags` that names the core, and the value that we have chosen for `st231x`.
pub(crate) const CORE_MASK: u32 = 0xff00;
pub(crate) const CORE_ST231X: u32 = 0x8300;

/// The section of an executable that tells the simulator which syllables are copies, spills and reloads. It
/// holds pairs of words: an address and a kind.
pub(crate) const MARKS_SECTION: &str = ".psicc.marks";
/// The kinds of marks that say where data starts in a section of code, and where code starts again.
pub(crate) const MARK_DATA: u32 = 4;
pub(crate) const MARK_CODE: u32 = 5;

/// The section that tells the simulator what memory there is. Its words are a version, the top of the stack or
/// zero, and for each region of the script its first address, its last, and whether it can be written.
pub(crate) const MEMORY_SECTION: &str = ".psicc.memory";
pub(crate) const MEMORY_VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Program,
    /// The program's too, and if it is an archive, every member takes part.
    WholeArchive,
    /// The C library, whose definitions give way to the program's.
    Runtime,
}

/// An object file or an archive.
#[derive(Clone)]
pub(crate) struct Input {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
    pub(crate) origin: Origin,
}

/// All that is wrong with a link, one line for each thing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Errors(Vec<String>);

impl Errors {
    fn at(location: &Location, text: impl fmt::Display) -> Errors {
        Errors(vec![format!("{location}: error: {text}")])
    }

    fn add(&mut self, more: impl Into<Errors>) {
        self.0.extend(more.into().0);
    }

    fn or<T>(self, success: T) -> Result<T> {
        if self.0.is_empty() { Ok(success) } else { Err(self) }
    }
}

impl From<String> for Errors {
    fn from(text: String) -> Errors {
        Errors(vec![format!("psicc: error: {text}")])
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|line| writeln!(out, "{line}"))
    }
}

type Result<T = ()> = std::result::Result<T, Errors>;

#[derive(Debug, Default)]
pub(crate) struct Linked {
    /// The executable or the raw binary.
    pub(crate) image: Vec<u8>,
    /// For the file of `-Map`.
    pub(crate) map: String,
    /// What options have asked to see on the standard output, and on the standard error.
    pub(crate) report: String,
    pub(crate) notes: String,
}

/// The global symbols that a link would define, with their sizes.
pub(crate) fn definitions(job: &Job) -> Result<Vec<(String, u64)>> {
    let mut files = archive::unpack(&job.inputs)?;
    files.extend(builtin::objects(job.script.has_sections));
    let demands = Demands::new(&job.complete_script()?, &job.options);
    let program = Program::resolve(&files, &demands, &job.options)?;
    Ok(program.definitions().map(|symbol| (symbol.name.to_owned(), symbol.size.into())).collect())
}

pub(crate) fn link(job: &Job) -> Result<Linked> {
    let Job { options, inputs, .. } = job;
    let mut script = job.complete_script()?;
    let mut files = archive::unpack(inputs)?;
    files.extend(builtin::objects(job.script.has_sections));
    let demands = Demands::new(&script, options);
    let mut program = Program::resolve(&files, &demands, options)?;

    assign::by_script(&mut script, &mut program, options);
    let notes = collect::collect(&mut script, &mut program, options);
    assign::orphans(&mut script, &program, options)?;
    builtin::complete_script(&mut script, &mut program, options)?;
    let mut layout = Layout::of(&script, &program, options)?;
    while stubs::add(&mut program, &layout) {
        layout = Layout::of(&script, &program, options)?;
    }

    let contents = relocate::relocate(&program, &layout)?;
    let image = match options.is_raw.unwrap_or(script.is_raw) {
        true => segments::raw_binary(&layout, &contents)?,
        false => write::executable(&program, &layout, &contents, options)?,
    };
    let (map, report) = map::describe(&program, &layout, options);
    Ok(Linked { image, map, report, notes })
}
