//! Finding headers.
//!
//! The folders form one list, so that `#include_next` is a search from the next index. Each
//! question is put to the file system once: what a name came to is remembered, and so is each
//! file's text, its include guard and its `#pragma once`.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind, Read};
use std::ops::{Index, IndexMut};
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Dependency;
use crate::lex::Name;
use crate::options::Options;
use crate::source::{Pos, SourceText};

/// The operand of `#include`.
pub(super) struct HeaderName {
    pub(super) path: PathBuf,
    pub(super) is_angled: bool,
    pub(super) pos: Pos,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct HeaderId(u32);
entity_impl!(HeaderId);

/// A file's device and inode, which are the same by whatever path it is reached.
type Identity = (u64, u64);

fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

pub(super) struct Header {
    pub(super) path: PathBuf,
    content: Content,
    text: Option<Arc<SourceText>>,
    /// Where `#include_next` goes on, if the header was found in the list of folders.
    next_folder: Option<usize>,
    pub(super) is_system: bool,
    pub(super) is_read: bool,
    /// How many times it has been included and not skipped.
    pub(super) readings: u32,
    pub(super) guard: Option<Name>,
}

enum Content {
    /// With its bytes, if the search has read them already.
    File(Identity, Option<Vec<u8>>),
    Embedded(&'static str),
    /// For `-MG`: a header that the build has yet to make.
    Missing,
}

/// How the name of an embedded header begins when no file has its text.
pub(super) const EMBEDDED_MARK: &str = "<psicc:";

/// A header is at most this long. A device such as `/dev/zero` has no end.
pub(super) const MAX_FILE_BYTES: u64 = 1 << 30;

/// At most `limit` bytes of the file at `path`.
pub(super) fn read_up_to(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
    file.take(limit).read_to_end(&mut bytes).and(Ok(bytes))
}

/// A file of at most this size is read as soon as it is found.
const SMALL_FILE: u64 = 1 << 20;

impl Content {
    /// Nothing for a folder. Opening at once, rather than asking first, saves one of two walks along the path.
    fn open(path: &Path) -> io::Result<Option<Content>> {
        let mut file = fs::File::open(path)?;
        let metadata = file.metadata()?;
        let mut bytes = None;
        if metadata.is_file() && (1..=SMALL_FILE).contains(&metadata.len()) {
            // With room for the newline that may have to end it.
            let buffer = bytes.insert(Vec::with_capacity(metadata.len() as usize + 1));
            buffer.resize(metadata.len() as usize, 0);
            file.read_exact(buffer)?;
        }
        Ok((!metadata.is_dir()).then(|| Content::File(identity(&metadata), bytes)))
    }
}

#[derive(Clone, Copy)]
enum Folder<'a> {
    Disk {
        path: &'a Path,
        is_system: bool,
        is_small: bool,
    },
    /// With the folder that has copies of them, if there is one.
    Embedded(&'static [(&'static str, &'static str)], Option<&'a PathBuf>),
}

/// What is known of the names in a folder. With ten `-I` flags, nine in ten questions find nothing, and
/// listing a small folder once is cheaper than asking it for each header.
#[derive(Clone)]
enum Contents {
    /// With the number of names that it did not have.
    Unlisted(u32),
    /// In lower case, since the file system may ignore case.
    Listed(FxHashSet<OsString>),
}

/// A folder is listed after so many misses, unless it takes more than so many bytes.
const MISSES_BEFORE_LISTING: u32 = 6;
const SMALL_FOLDER: u64 = 4096;

impl Contents {
    fn note_miss(&mut self, folder: &Path) {
        let Contents::Unlisted(misses) = self else { return };
        *misses += 1;
        let list =
            || fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_ascii_lowercase())).collect();
        if *misses == MISSES_BEFORE_LISTING
            && let io::Result::Ok(entries) = list()
        {
            *self = Contents::Listed(entries);
        }
    }
}

pub(super) struct Headers<'a> {
    folders: Vec<Folder<'a>>,
    first_angled: usize,
    skips_includers_folder: bool,
    trigraphs: bool,
    charset: Option<crate::options::Charset>,
    headers: PrimaryMap<HeaderId, Header>,
    /// What a search from a folder came to, or with no folder, what is at exactly that path.
    answers: FxHashMap<(Option<usize>, OsString), Option<HeaderId>>,
    /// For each folder.
    contents: Vec<Contents>,
    once_only: FxHashSet<Identity>,
}

impl Index<HeaderId> for Headers<'_> {
    type Output = Header;

    fn index(&self, id: HeaderId) -> &Header {
        &self.headers[id]
    }
}

impl IndexMut<HeaderId> for Headers<'_> {
    fn index_mut(&mut self, id: HeaderId) -> &mut Header {
        &mut self.headers[id]
    }
}

impl<'a> Headers<'a> {
    pub(super) fn new(options: &'a Options) -> Headers<'a> {
        // A folder counts once. As in gcc, `-I` cannot move a system folder or make it a user's.
        let existing = |paths: &'a [PathBuf], is_system, seen: &mut FxHashSet<Identity>| -> Vec<Folder<'a>> {
            let folder = |path: &'a PathBuf| {
                let metadata = fs::metadata(path).ok().filter(|folder| seen.insert(identity(folder)))?;
                Some(Folder::Disk { path, is_system, is_small: metadata.len() <= SMALL_FOLDER })
            };
            paths.iter().filter_map(folder).collect()
        };
        let paths = &options.include_paths;
        let mut seen = FxHashSet::default();
        let system = existing(&paths.system, true, &mut seen);
        let standard = existing(&paths.standard, true, &mut seen);
        let quote = existing(&paths.quote, false, &mut seen.clone());
        let user = existing(&paths.user, false, &mut seen);
        let embedded = paths.embedded.iter().enumerate();
        let embedded = embedded
            .map(|(index, &table)| Folder::Embedded(table, paths.embedded_copies.get(index)))
            .collect();
        let (first_angled, folders) = (quote.len(), [quote, user, system, embedded, standard].concat());
        Headers {
            first_angled,
            contents: vec![Contents::Unlisted(0); folders.len()],
            folders,
            skips_includers_folder: paths.skips_includers_folder,
            trigraphs: options.trigraphs,
            charset: options.input_charset.clone(),
            headers: PrimaryMap::new(),
            answers: FxHashMap::default(),
            once_only: FxHashSet::default(),
        }
    }

    /// The header that `name` means in a file at `includer`.
    pub(super) fn find(
        &mut self,
        name: &HeaderName,
        includer: &Path,
        in_system_header: bool,
    ) -> Option<HeaderId> {
        if name.path.is_absolute() {
            return self.at_path(name.path.clone(), false);
        }
        if name.is_angled {
            return self.search(self.first_angled, &name.path);
        }
        // `-include` has no includer, and always looks in the working directory.
        if self.skips_includers_folder && includer != "" {
            return self.search(0, &name.path);
        }
        let sibling = includer.parent().unwrap_or(Path::new("")).join(&name.path);
        self.at_path(sibling, in_system_header).or_else(|| self.search(0, &name.path))
    }

    /// The header that `#include_next` finds from `includer`.
    pub(super) fn find_next(&mut self, name: &HeaderName, includer: HeaderId) -> Option<HeaderId> {
        self.search(self[includer].next_folder.unwrap_or(0), &name.path)
    }

    fn at_path(&mut self, path: PathBuf, is_system: bool) -> Option<HeaderId> {
        let question = (None, path.into_os_string());
        if let Some(&answer) = self.answers.get(&question) {
            return answer;
        }
        let answer = self.probe(question.1.clone().into(), None, is_system);
        self.answers.insert(question, answer);
        answer
    }

    fn search(&mut self, first: usize, name: &Path) -> Option<HeaderId> {
        let question = (Some(first), name.as_os_str().to_owned());
        if let Some(&answer) = self.answers.get(&question) {
            return answer;
        }
        let entry = match name.components().next() {
            Some(Component::Normal(entry)) if entry.is_ascii() => Some(entry.to_ascii_lowercase()),
            _ => None,
        };
        let answer = (first..self.folders.len()).find_map(|index| match self.folders[index] {
            Folder::Disk { .. }
                if let (Contents::Listed(entries), Some(entry)) = (&self.contents[index], &entry)
                    && !entries.contains(entry) =>
            {
                None
            }
            Folder::Disk { path, is_system, is_small } => {
                let found = self.probe(path.join(name), Some(index + 1), is_system);
                if found.is_none() && is_small {
                    self.contents[index].note_miss(path);
                }
                found
            }
            Folder::Embedded(table, copies) => {
                let &(name, text) = table.iter().find(|row| name.as_os_str() == row.0)?;
                let path =
                    copies.map_or_else(|| format!("{EMBEDDED_MARK}{name}>").into(), |it| it.join(name));
                Some(self.add(path, Content::Embedded(text), Some(index + 1), true))
            }
        });
        self.answers.insert(question, answer);
        answer
    }

    fn probe(&mut self, path: PathBuf, next_folder: Option<usize>, is_system: bool) -> Option<HeaderId> {
        let content = match Content::open(&path) {
            Ok(content) => content?,
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return None;
            }
            // If it is there, reading it will say what is wrong.
            Err(_) => Content::File(identity(&fs::metadata(&path).ok().filter(Metadata::is_file)?), None),
        };
        Some(self.add(path, content, next_folder, is_system))
    }

    fn add(
        &mut self,
        path: PathBuf,
        content: Content,
        next_folder: Option<usize>,
        is_system: bool,
    ) -> HeaderId {
        self.headers.push(Header {
            path,
            content,
            text: None,
            next_folder,
            is_system,
            is_read: false,
            readings: 0,
            guard: None,
        })
    }

    /// Lists a header that does not exist among the dependencies.
    pub(super) fn expect_generated(&mut self, name: &HeaderName) {
        let id = self.add(name.path.clone(), Content::Missing, None, false);
        self[id].is_read = true;
    }

    pub(super) fn read(&mut self, id: HeaderId) -> io::Result<Arc<SourceText>> {
        let header = &mut self.headers[id];
        header.is_read = true;
        if let Some(text) = &header.text {
            return Ok(text.clone());
        }
        let bytes = match &mut header.content {
            Content::Embedded(text) => (*text).into(),
            Content::File(_, bytes @ Some(_)) => bytes.take().unwrap_or_default(),
            Content::File(_, None) | Content::Missing => read_up_to(&header.path, MAX_FILE_BYTES + 1)?,
        };
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(io::Error::other(format!("the file is longer than {MAX_FILE_BYTES} bytes")));
        }
        let bytes = match self.charset.as_ref().filter(|_| !matches!(header.content, Content::Embedded(_))) {
            Some(charset) => charset.decode(&bytes).ok_or_else(|| io::Error::other(NOT_IN_CHARSET))?,
            None => bytes,
        };
        Ok(header.text.insert(Arc::new(SourceText::new(bytes, self.trigraphs))).clone())
    }

    pub(super) fn mark_once_only(&mut self, id: HeaderId) {
        if let Content::File(identity, _) = self[id].content {
            self.once_only.insert(identity);
        }
    }

    pub(super) fn is_once_only(&self, id: HeaderId) -> bool {
        matches!(self[id].content, Content::File(identity, _) if self.once_only.contains(&identity))
    }

    /// The headers that were read once and have nothing to keep them from being read again, sorted.
    pub(super) fn unguarded(&self) -> Vec<PathBuf> {
        let headers =
            self.headers.iter().filter(|(_, header)| header.readings == 1 && header.guard.is_none());
        let mut paths: Vec<PathBuf> = headers
            .filter(|&(id, _)| !self.is_once_only(id))
            .map(|(_, header)| header.path.clone())
            .collect();
        paths.sort();
        paths
    }

    /// The files that were read, each once, in the order of their first reading.
    pub(super) fn into_dependencies(self) -> Vec<Dependency> {
        let mut listed = FxHashSet::default();
        let headers = self.headers.into_iter().map(|(_, header)| header);
        headers
            .filter(|header| header.is_read && !matches!(header.content, Content::Embedded(_)))
            .filter(|header| listed.insert(header.path.as_os_str().to_owned()))
            .map(|header| Dependency { path: header.path, is_system: header.is_system })
            .collect()
    }
}

pub(super) const NOT_IN_CHARSET: &str = "the file is not in the character set that -finput-charset names";
