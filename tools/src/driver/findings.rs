//! What the trial link of `-flto` finds out, and the little that each target has to read of files for it.

use std::path::Path;

use object::{ReadRef, elf};
use rustc_hash::FxHashSet;

/// What a linker has found out.
#[derive(Default)]
pub(super) struct Findings {
    /// The symbols that the result defines, with their sizes.
    pub(super) defined: Vec<(String, u64)>,
    pub(super) exported: FxHashSet<String>,
    pub(super) mentioned: FxHashSet<String>,
    pub(super) redirected: FxHashSet<String>,
}

pub(super) fn without_version(name: &str) -> String {
    name.split('@').next().unwrap_or_default().to_owned()
}

/// Empty unless it is an ordinary file that can be read.
pub(super) fn read_file(path: &Path) -> Vec<u8> {
    Some(path).filter(|path| path.is_file()).and_then(|path| std::fs::read(path).ok()).unwrap_or_default()
}

/// The first bytes of a file, which tell its kind.
pub(super) fn start_of(path: &Path) -> Vec<u8> {
    use std::io::Read;
    let file = Some(path).filter(|path| path.is_file()).and_then(|path| std::fs::File::open(path).ok());
    let mut start = Vec::new();
    file.map(|file| file.take(HEADER_BYTES).read_to_end(&mut start));
    start
}

/// As much of an ELF header as both classes have.
const HEADER_BYTES: u64 = 52;

/// The start of the file, if it is a relocatable ELF file.
pub(super) fn relocatable_header<'a>(file: impl ReadRef<'a>) -> Option<Vec<u8>> {
    let header = file.read_bytes_at(0, HEADER_BYTES).ok()?;
    (header.starts_with(&elf::ELFMAG) && header[16..18] == elf::ET_REL.to_le_bytes()).then(|| header.to_vec())
}
