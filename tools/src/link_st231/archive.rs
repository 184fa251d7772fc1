//! Archives: taking them apart for the linker, and making one of the C library.

use std::ffi::OsStr;
use std::hash::Hasher;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use object::archive::{MAGIC, THIN_MAGIC};
use object::read::archive::ArchiveFile;

use super::{Input, Origin};

/// The first member of an archive that [`pack`] makes. It holds a hash of all that follows it.
const SEAL: &str = "__.SEAL1";
const HEADER_BYTES: usize = 60;
const SEALED_FROM: usize = MAGIC.len() + HEADER_BYTES + SEAL.len() + size_of::<u64>();

/// One object file, given as it is or as a member of an archive.
pub(super) struct File {
    pub(super) name: String,
    pub(super) archive: Option<String>,
    pub(super) bytes: Vec<u8>,
    pub(super) origin: Origin,
    /// It takes part only if it defines a name that is wanted.
    pub(super) is_optional: bool,
}

impl File {
    /// `main.o` or `libc.a(printf.o)`.
    pub(super) fn full_name(&self) -> String {
        self.archive.as_ref().map_or_else(|| self.name.clone(), |archive| format!("{archive}({})", self.name))
    }
}

/// Members are copied out, as an archive aligns them to two bytes and ELF's tables need four.
pub(super) fn unpack(inputs: &[Input]) -> Result<Vec<File>, String> {
    let mut files = Vec::new();
    for Input { name, bytes, origin } in inputs {
        let origin = *origin;
        if ![MAGIC, THIN_MAGIC].iter().any(|magic| bytes.starts_with(magic)) {
            files.push(File {
                name: name.clone(),
                archive: None,
                bytes: bytes.clone(),
                origin,
                is_optional: false,
            });
            continue;
        }
        let damaged = |error| format!("{name} is damaged: {error}");
        for member in ArchiveFile::parse(&**bytes).map_err(damaged)?.members() {
            let member = member.map_err(damaged)?;
            // A thin archive holds only the paths of its members, from its own folder.
            let path = Path::new(name).with_file_name(OsStr::from_bytes(member.name()));
            let bytes = match member.is_thin() {
                _ if member.name() == SEAL.as_bytes() => continue,
                true if path.is_file() => super::command::read_file(&path)?,
                true => return Err(format!("cannot read '{}', a member of {name}", path.display())),
                false => member.data(&**bytes).map_err(damaged)?.to_vec(),
            };
            let (archive, name) = (Some(name.clone()), String::from_utf8_lossy(member.name()).into());
            files.push(File { name, archive, bytes, origin, is_optional: origin != Origin::WholeArchive });
        }
    }
    Ok(files)
}

/// Packs named objects into an archive, in the BSD format, which allows names of any length. It has no
/// index: this linker reads the members' own symbol tables.
pub(crate) fn pack<'a>(members: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let body: Vec<u8> = members.into_iter().flat_map(|(name, bytes)| member(name, bytes)).collect();
    [seal(&body), body].concat()
}

/// Whether an archive that [`pack`] made is as it was then. `None` for a file that does not start like one.
pub(crate) fn is_whole(archive: &[u8]) -> Option<bool> {
    let (head, body) = archive.split_at(archive.len().min(SEALED_FROM));
    let expected = seal(body);
    expected.starts_with(&head[..head.len().min(SEALED_FROM - size_of::<u64>())]).then(|| head == expected)
}

fn seal(body: &[u8]) -> Vec<u8> {
    let mut hasher = rustc_hash::FxHasher::default();
    hasher.write(body);
    [&MAGIC[..], &member(SEAL, &hasher.finish().to_le_bytes())].concat()
}

fn member(name: &str, bytes: &[u8]) -> Vec<u8> {
    let size = name.len() + bytes.len();
    let header = format!("#1/{:<13}{:<12}{:<6}{:<6}{:<8}{size:<10}`\n{name}", name.len(), 0, 0, 0, 644);
    [header.as_bytes(), bytes, &b"\n"[..size % 2]].concat()
}
