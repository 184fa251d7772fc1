//! Finds the stored modules among the linker's operands, and puts other objects in their places.
//!
//! Only the summaries stay in memory. A file that cannot be read, or is not understood, is left to the linker.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use object::read::ReadCache;
use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind};
use psicc_frontend::diagnostics::describe_io_error;
use psicc_middle::lto::{Flaw, Summary, migrate};
use rustc_hash::FxHashMap;

use super::archive;
use super::object::{fingerprint, module_range, undefined_names};
use crate::driver::command::Command;
use crate::driver::files::{Temporary, TemporaryFolder};
use crate::driver::findings::relocatable_header;
use crate::driver::linker_words::{NOT_INPUTS, option_name, option_value, values_of};
use crate::driver::{Outcome, flags, warn};

/// Some bytes of a file.
#[derive(Clone)]
pub(super) struct Extent {
    path: PathBuf,
    range: Range<u64>,
}

impl Extent {
    fn whole(path: &Path) -> Option<Extent> {
        let file = path.metadata().ok().filter(|file| file.is_file())?;
        Some(Extent { path: path.into(), range: 0..file.len() })
    }

    /// `None` if it reaches past the end.
    pub(super) fn part(&self, range: Range<u64>) -> Option<Extent> {
        let (start, size) = (self.range.start, self.range.end - self.range.start);
        (range.end <= size)
            .then(|| Extent { path: self.path.clone(), range: start + range.start..start + range.end })
    }

    pub(super) fn read(&self) -> Result<Vec<u8>, String> {
        let mut bytes = vec![0; (self.range.end - self.range.start) as usize];
        let read = File::open(&self.path).and_then(|file| file.read_exact_at(&mut bytes, self.range.start));
        read.map_err(|error| {
            format!("cannot read '{}': {}", self.path.display(), describe_io_error(&error))
        })?;
        Ok(bytes)
    }
}

/// An object with a stored module.
pub(super) struct Unit {
    /// `main.o` or `libz.a(crc32.o)`.
    pub(super) name: String,
    pub(super) summary: Summary,
    pub(super) stored: Extent,
    /// What its machine code needs, with whether the reference is weak. That includes the compiler's own calls.
    pub(super) needed: Vec<(String, bool)>,
    /// The start of its ELF file, which names the class and the machine.
    pub(super) header: Vec<u8>,
    pub(super) is_member: bool,
}

struct Member {
    name: Vec<u8>,
    extent: Extent,
    unit: Option<usize>,
}

/// An archive with some stored modules.
struct Archive {
    path: PathBuf,
    members: Vec<Member>,
}

enum Item {
    Other(OsString),
    /// A unit, and the operand that names it.
    Object(usize, OsString),
    /// An archive may be named several times.
    Archive(usize),
}

#[derive(Default)]
pub(super) struct Inputs {
    pub(super) units: Vec<Unit>,
    archives: Vec<Archive>,
    items: Vec<Item>,
    /// The modules of other builds of psicc, stored anew.
    migrated: Vec<Temporary>,
}

/// What the linker is to read for a unit.
pub(super) enum Substitute {
    Itself,
    /// These bytes, in the archive if it is in one.
    Contents(Vec<u8>),
    /// This file, which takes part whether or not anything refers to it.
    Object(PathBuf),
}

/// The linker's operands, and the files that have to last until it has read them.
#[derive(Default)]
pub(super) struct Substituted {
    pub(super) operands: Vec<OsString>,
    objects: Vec<Temporary>,
    archives: Vec<TemporaryFolder>,
}

/// How the linker finds the library of a `-l`.
struct Search {
    folders: Vec<PathBuf>,
    /// Whether it takes only archives, now and at each `--push-state`.
    is_static: bool,
    pushed: Vec<bool>,
}

impl Search {
    fn new(command: &Command, words: &[OsString]) -> Outcome<Search> {
        let mut folders = command.link.folders.clone();
        if values_of(words, &["l", "library"]).next().is_some() {
            folders.extend(command.library_folders()?);
            folders.extend(values_of(words, &["L", "library-path"]).map(PathBuf::from));
        }
        Ok(Search { folders, is_static: command.link.is_static, pushed: Vec::new() })
    }

    fn heed(&mut self, word: &OsStr) {
        match option_name(word) {
            Some(b"Bstatic" | b"dn" | b"non_shared" | b"static") => self.is_static = true,
            Some(b"Bdynamic" | b"dy" | b"call_shared") => self.is_static = false,
            Some(b"push-state") => self.pushed.push(self.is_static),
            Some(b"pop-state") => self.is_static = self.pushed.pop().unwrap_or(self.is_static),
            _ => {}
        }
    }

    fn find(&self, library: &OsStr) -> Option<PathBuf> {
        let named = |ending: &str| OsString::from_iter(["lib".as_ref(), library, ending.as_ref()]);
        let names = match library.as_bytes() {
            [b':', name @ ..] => vec![OsStr::from_bytes(name).into()],
            _ if self.is_static => vec![named(".a")],
            _ => vec![named(".so"), named(".a")],
        };
        let paths = self.folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
        paths.into_iter().find(|path| path.is_file())
    }
}

impl Inputs {
    pub(super) fn find(command: &Command, operands: &[OsString]) -> Outcome<Inputs> {
        let mut inputs = Inputs::default();
        if command.is_dry_run {
            return Ok(inputs);
        }
        let words = flags::expand_response_files(operands.to_vec())?;
        let (mut search, mut archives) = (Search::new(command, &words)?, FxHashMap::default());
        let mut rest = &words[..];
        while let Some(word) = rest.first() {
            search.heed(word);
            let (path, count) = match option_value(rest, &["l", "library"]) {
                Some((library, count)) => (search.find(library), count),
                None if let Some((_, count)) = option_value(rest, NOT_INPUTS) => (None, count),
                None => (Some(word.into()).filter(|_| option_name(word).is_none()), 1),
            };
            match path.map(|path| inputs.examine(command, &path, &mut archives)).transpose()?.flatten() {
                Some(item) => inputs.items.push(item),
                None => inputs.items.extend(rest[..count].iter().cloned().map(Item::Other)),
            }
            rest = &rest[count..];
        }
        Ok(inputs)
    }

    /// What the file is, if it has stored modules. `known` has the archives so far, by their true paths.
    fn examine(
        &mut self,
        command: &Command,
        path: &Path,
        known: &mut FxHashMap<PathBuf, Option<usize>>,
    ) -> Outcome<Option<Item>> {
        let Some((whole, file)) = Extent::whole(path).and_then(|it| Some((it, File::open(path).ok()?)))
        else {
            return Ok(None);
        };
        let file = ReadCache::new(file);
        let Ok(archive) = ArchiveFile::parse(&file) else {
            let unit = self.add_unit(command, path.display().to_string(), &whole, false)?;
            return Ok(unit.map(|unit| Item::Object(unit, path.into())));
        };
        let identity = path.canonicalize().unwrap_or(path.into());
        if let Some(&number) = known.get(&identity) {
            return Ok(number.map(Item::Archive));
        }
        let extent = |member: &object::read::archive::ArchiveMember| match member.file_range() {
            _ if member.is_thin() => Extent::whole(&path.with_file_name(OsStr::from_bytes(member.name()))),
            (start, size) => whole.part(start..start.saturating_add(size)),
        };
        let member =
            |member| Some(Member { extent: extent(&member)?, name: member.name().into(), unit: None });
        let members: Option<Vec<Member>> = archive.members().map(|it| member(it.ok()?)).collect();
        let mut members = members.unwrap_or_default();
        for member in &mut members {
            let name = format!("{}({})", path.display(), String::from_utf8_lossy(&member.name));
            member.unit = self.add_unit(command, name, &member.extent, true)?;
        }
        let number = members.iter().any(|member| member.unit.is_some()).then_some(self.archives.len());
        self.archives.extend(number.map(|_| Archive { path: path.into(), members }));
        known.insert(identity, number);
        Ok(number.map(Item::Archive))
    }

    /// Gives the number of the unit, if the bytes are an object whose stored module can stand for it.
    fn add_unit(
        &mut self,
        command: &Command,
        name: String,
        at: &Extent,
        is_member: bool,
    ) -> Outcome<Option<usize>> {
        let Ok(file) = File::open(&at.path).map(ReadCache::new) else { return Ok(None) };
        let contents = file.range(at.range.start, at.range.end - at.range.start);
        let Some(header) = relocatable_header(contents) else { return Ok(None) };
        let object =
            object::File::parse(contents).ok().filter(|object| object.kind() == ObjectKind::Relocatable);
        let Some((range, object)) = object.and_then(|it| Some((module_range(&it)?, it))) else {
            return Ok(None);
        };
        let damaged = || format!("'{name}' is damaged: compile its source again");
        let mut stored = at.part(range).ok_or_else(damaged)?;
        let bytes = stored.read()?;
        let mut summary = Summary::read(&bytes);
        if let Err(Flaw::OtherLayout) = summary
            && let Some(bytes) = migrate(&bytes)
        {
            let file = self.migrated.push_mut(Temporary::holding(&at.path, "lto", &bytes)?);
            stored = Extent { path: file.path().into(), range: 0..bytes.len() as u64 };
            summary = Summary::read(&bytes);
        }
        let summary = match summary {
            Ok(summary) if summary.origin.fingerprint == fingerprint(&object) => summary,
            Err(Flaw::Damaged) => return Err(damaged().into()),
            Err(Flaw::Later(version)) => {
                let advice = "link it with the psicc that compiled it";
                return Err(format!(
                    "'{name}' is from a later psicc, with version {version} of -flto: {advice}"
                )
                .into());
            }
            unusable => {
                let reason = match unusable {
                    Err(Flaw::OtherLayout) => "a later version of psicc compiled it",
                    _ => "another tool has changed it",
                };
                if command.lto.is_on == Some(true) {
                    warn(&format!("'{name}' takes no part in -flto, because {reason}"));
                }
                return Ok(None);
            }
        };
        if summary.target != command.settings.frontend.target {
            return Err(format!("'{name}' is for another target").into());
        }
        self.units.push(Unit { name, summary, stored, needed: undefined_names(&object), header, is_member });
        Ok(Some(self.units.len() - 1))
    }

    /// The operands with a substitute for each unit. Everything keeps its place, and an archive keeps its name too.
    pub(super) fn substituted(
        &self,
        substitute: impl Fn(usize) -> Outcome<Substitute>,
    ) -> Outcome<Substituted> {
        let mut result = Substituted::default();
        let mut remainders: Vec<Option<Option<PathBuf>>> = vec![None; self.archives.len()];
        for item in &self.items {
            let operand = match item {
                Item::Other(word) => Some(word.into()),
                Item::Object(unit, word) => Some(match substitute(*unit)? {
                    Substitute::Itself => word.into(),
                    Substitute::Object(path) => path,
                    Substitute::Contents(bytes) => {
                        result.objects.push_mut(Temporary::holding(word.as_ref(), "o", &bytes)?).path().into()
                    }
                }),
                Item::Archive(number) => match &mut remainders[*number] {
                    Some(known) => known.clone(),
                    new => new.insert(result.rewrite(&self.archives[*number], &substitute)?).clone(),
                },
            };
            result.operands.extend(operand.map(OsString::from));
        }
        Ok(result)
    }
}

impl Substituted {
    /// Adds the objects that leave the archive, and gives the archive of the rest if there is any.
    fn rewrite(
        &mut self,
        archive: &Archive,
        substitute: impl Fn(usize) -> Outcome<Substitute>,
    ) -> Outcome<Option<PathBuf>> {
        let mut rest = Vec::new();
        for Member { name, extent, unit } in &archive.members {
            match unit.map_or(Ok(Substitute::Itself), &substitute)? {
                Substitute::Itself => rest.push((&name[..], extent.read()?)),
                Substitute::Contents(bytes) => rest.push((name, bytes)),
                Substitute::Object(path) => self.operands.push(path.into()),
            }
        }
        if rest.is_empty() {
            return Ok(None);
        }
        let name = archive.path.file_name().unwrap_or_default().to_string_lossy();
        let folder = self.archives.push_mut(TemporaryFolder::holding(&[(&name, archive::pack(&rest))])?);
        Ok(Some(folder.path().join(&*name)))
    }
}
