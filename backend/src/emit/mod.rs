//! From compiled functions and a module's data to an ELF object or assembly text, for any target.
//!
//! A target turns each function into a [`CompiledFunction`] and describes itself with a [`Format`].
//! [`contents`] lists what is defined, and [`sections`] decides where it goes. Then either [`image`] gathers
//! the sections, symbols and relocations that [`elf`] writes, or [`text`] says the same to an assembler. Both
//! take their debug information from [`dwarf`].

mod code;
mod compress;
mod contents;
mod dwarf;
mod eh_frame;
mod elf;
mod exceptions;
mod image;
mod named_sections;
mod relocatable;
mod sections;
mod text;

pub(crate) use code::{
    Body, CallSite, Code, CompiledFunction, Label, LabelOffsets, Literal, PatchArea, Pool, Referent,
    Relocation, StackUse, Text,
};
pub(crate) use dwarf::DebugFormat;
pub(crate) use eh_frame::{Unwind, UnwindFormat};
pub(crate) use relocatable::Relocatable;
pub(crate) use text::{Names, assembly};

use psicc_middle::ir::Module;

use crate::Options;

const PRODUCER: &str = concat!("psicc ", env!("CARGO_PKG_VERSION"));

/// What an object file has to know of its target.
pub(crate) struct Format {
    /// ELF's `e_machine`.
    pub machine: u16,
    /// ELF's `e_flags`.
    pub flags: u32,
    /// 4 or 8, which also chooses between ELF32 and ELF64.
    pub pointer_bytes: u8,
    /// The relocation that writes an address.
    pub absolute: u32,
    /// The relocation that writes, in four bytes, an address less that of the place itself.
    pub relative: u32,
    /// The bytes that fill the room between functions, repeated from the start of the section.
    pub code_padding: &'static [u8],
    /// Present if the target has unwind tables.
    pub unwind: Option<UnwindFormat>,
    pub debug: DebugFormat,
}

/// The relocatable object of `module`, all of whose functions were compiled to bytes, and its `.dwo` file.
pub(crate) fn object(
    module: &Module,
    functions: &[CompiledFunction],
    format: &Format,
    options: &Options,
) -> Result<(Vec<u8>, Option<Vec<u8>>), String> {
    let plan = sections::Sections::plan(module, format, options)?;
    let dwarf::Dwarf { in_object, split } =
        dwarf::sections(module, functions, format, options, options.split_debug_file.as_deref());
    let object = image::Image::build(module, functions, in_object, format, &plan);
    let split = (!split.is_empty()).then(|| image::Image::of_split_debug(module, split, format, &plan));
    Ok((elf::write(&object, format), split.map(|image| elf::write(&image, format))))
}
