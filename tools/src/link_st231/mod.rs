//! The static linker for the ST231, a machine that no system linker knows.
//!
//! It takes ELF32 objects and archives of them and gives an executable, all in memory, in four steps:
//! `resolve` chooses the objects and binds the names, `layout` gives addresses, `relocate` patches them in,
//! and `write` produces the file.

pub(crate) mod archive;
mod input;
mod layout;
mod primitives;
mod relocate;
mod resolve;
#[cfg(test)]
pub(crate) mod tests;
mod write;

/// `e_flags` for the embedded ABI on an ST231.
const FLAGS_ST231: u32 = 0x0302;
/// The field of `e_flags` that names the core, and the value that we have chosen for `st231x`.
pub(crate) const CORE_MASK: u32 = 0xff00;
pub(crate) const CORE_ST231X: u32 = 0x8300;

/// The section of an executable that tells the simulator which syllables are copies, spills and reloads.
pub(crate) const MARKS_SECTION: &str = ".psicc.marks";

const ENTRY: &str = "_start";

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

/// Returns the executable's bytes, or one message for each thing that is wrong.
pub(crate) fn link(inputs: &[Input]) -> Result<Vec<u8>, Vec<String>> {
    let files = archive::unpack(inputs).map_err(|message| vec![message])?;
    let program = resolve::Program::resolve(&files)?;
    let layout = layout::Layout::of(&program).map_err(|message| vec![message])?;
    let contents = relocate::relocate(&program, &layout)?;
    write::executable(&program, &layout, &contents).map_err(|error| vec![error.to_string()])
}
