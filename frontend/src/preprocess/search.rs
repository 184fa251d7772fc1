//! Finding headers.
//!
//! The folders form one list, so that `#include_next` is a search from the next index. Each
//! question is put to the file system once: what a name came to is remembered, and so is each
//! file's text, its include guard and its `#pragma once`.

use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io::{self, Read};
use std::ops::{Index, IndexMut};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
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
    pub(super) guard: Option<Name>,
}

#[derive(Clone, Copy)]
enum Content {
    /// With its size, which is zero for a pipe or a device.
    File(Identity, u64),
    Embedded(&'static str),
    /// For `-MG`: a header that the build has yet to make.
    Missing,
}

#[derive(Clone, Copy)]
enum Folder<'a> {
    Disk { path: &'a Path, is_system: bool },
    Embedded(&'static [(&'static str, &'static str)]),
}

pub(super) struct Headers<'a> {
    folders: Vec<Folder<'a>>,
    first_angled: usize,
    trigraphs: bool,
    headers: PrimaryMap<HeaderId, Header>,
    /// What a search from a folder came to, or with no folder, what is at exactly that path.
    answers: FxHashMap<(Option<usize>, OsString), Option<HeaderId>>,
    /// Whether each exists. Most headers are in a subfolder, such as `bits`, that only one folder has.
    subfolders: FxHashMap<OsString, bool>,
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
            let is_new =
                |path: &&PathBuf| fs::metadata(path).is_ok_and(|folder| seen.insert(identity(&folder)));
            paths.iter().filter(is_new).map(|path| Folder::Disk { path, is_system }).collect()
        };
        let paths = &options.include_paths;
        let mut seen = FxHashSet::default();
        let system = existing(&paths.system, true, &mut seen);
        let standard = existing(&paths.standard, true, &mut seen);
        let quote = existing(&paths.quote, false, &mut seen.clone());
        let user = existing(&paths.user, false, &mut seen);
        let embedded = paths.embedded.iter().map(|&table| Folder::Embedded(table)).collect();
        Headers {
            first_angled: quote.len(),
            folders: [quote, user, system, embedded, standard].concat(),
            trigraphs: options.trigraphs,
            headers: PrimaryMap::new(),
            answers: FxHashMap::default(),
            subfolders: FxHashMap::default(),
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
        let subfolder = name.parent().filter(|parent| !parent.as_os_str().is_empty());
        let answer = (first..self.folders.len()).find_map(|index| match self.folders[index] {
            Folder::Disk { path, is_system } => {
                let may_hold = subfolder.is_none_or(|subfolder| self.is_folder(path.join(subfolder)));
                may_hold.then(|| self.probe(path.join(name), Some(index + 1), is_system))?
            }
            Folder::Embedded(table) => {
                let &(name, text) = table.iter().find(|row| name.as_os_str() == row.0)?;
                // Tools that read line markers take a name in angle brackets to be no file.
                Some(self.add(
                    format!("<psicc:{name}>").into(),
                    Content::Embedded(text),
                    Some(index + 1),
                    true,
                ))
            }
        });
        self.answers.insert(question, answer);
        answer
    }

    fn is_folder(&mut self, path: PathBuf) -> bool {
        *self.subfolders.entry(path.into()).or_insert_with_key(|path| Path::new(path).is_dir())
    }

    fn probe(&mut self, path: PathBuf, next_folder: Option<usize>, is_system: bool) -> Option<HeaderId> {
        let metadata = fs::metadata(&path).ok().filter(|metadata| !metadata.is_dir())?;
        Some(self.add(path, Content::File(identity(&metadata), metadata.len()), next_folder, is_system))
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
        let bytes = match header.content {
            Content::Embedded(text) => text.into(),
            Content::File(_, 0) | Content::Missing => fs::read(&header.path)?,
            // Knowing the size saves two of the five system calls.
            Content::File(_, size) => {
                let mut bytes = Vec::new();
                bytes.try_reserve_exact(size as usize + 1)?;
                fs::File::open(&header.path)?.take(size).read_to_end(&mut bytes)?;
                bytes
            }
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
