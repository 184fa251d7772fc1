//! Archives: taking them apart for the linker, and making one of the C library.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use object::archive::{MAGIC, THIN_MAGIC};
use object::read::archive::ArchiveFile;

use super::{Input, Origin};

/// One object file, given as it is or as a member of an archive.
pub(super) struct File {
    pub(super) input: Input,
    /// It takes part only if it defines a name that is wanted.
    pub(super) is_optional: bool,
}

/// Members are copied out, as an archive aligns them to two bytes and ELF's tables need four.
pub(super) fn unpack(inputs: &[Input]) -> Result<Vec<File>, String> {
    let mut files = Vec::new();
    for input in inputs {
        if ![MAGIC, THIN_MAGIC].iter().any(|magic| input.bytes.starts_with(magic)) {
            files.push(File { input: input.clone(), is_optional: false });
            continue;
        }
        let damaged = |error| format!("{} is damaged: {error}", input.name);
        for member in ArchiveFile::parse(&*input.bytes).map_err(damaged)?.members() {
            let member = member.map_err(damaged)?;
            let name = format!("{}({})", input.name, String::from_utf8_lossy(member.name()));
            let bytes = match member.is_thin() {
                // A thin archive holds only the paths of its members, from its own folder.
                true => {
                    std::fs::read(Path::new(&input.name).with_file_name(OsStr::from_bytes(member.name())))
                        .map_err(|error| format!("cannot read {name}: {error}"))?
                }
                false => member.data(&*input.bytes).map_err(damaged)?.to_vec(),
            };
            let is_optional = input.origin != Origin::WholeArchive;
            files.push(File { input: Input { name, bytes, origin: input.origin }, is_optional });
        }
    }
    Ok(files)
}

/// Packs named objects into an archive, in the BSD format, which allows names of any length. It has no
/// index: this linker reads the members' own symbol tables.
pub(crate) fn pack<'a>(members: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut archive = MAGIC.to_vec();
    for (name, bytes) in members {
        let size = name.len() + bytes.len();
        archive.extend(
            format!("#1/{:<13}{:<12}{:<6}{:<6}{:<8}{size:<10}`\n{name}", name.len(), 0, 0, 0, 644).bytes(),
        );
        archive.extend(bytes);
        archive.resize(archive.len().next_multiple_of(2), b'\n');
    }
    archive
}
