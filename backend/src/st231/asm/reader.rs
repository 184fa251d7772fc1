//! Where the next statement comes from: a stack of files and expansions, and the conditionals that are open.

use std::io::Read;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, text};
use super::macros::Macro;
use super::source::{self, Files, Site, Statement};
use super::{Assembler, Result};

const MOST_NESTING: usize = 256;
/// What includes, macros and repetitions may give in all. A statement counts as its bytes and an overhead.
const MOST_EXPANDED_BYTES: usize = 128 << 20;
const STATEMENT_OVERHEAD: usize = 64;
const MOST_FILE_BYTES: u64 = 256 << 20;

struct Layer {
    statements: std::vec::IntoIter<Statement>,
    /// For a macro, how many conditionals were open where it was used.
    macro_depth: Option<usize>,
}

struct Conditional {
    site: Site,
    is_active: bool,
    /// An earlier arm was taken, or the whole conditional is skipped.
    is_decided: bool,
    has_else: bool,
}

#[derive(Default)]
pub(super) struct Reader {
    pub(super) files: Files,
    pub(super) macros: FxHashMap<String, Macro>,
    /// How many macros have been expanded, for `\@`.
    pub(super) expansions: u32,
    layers: Vec<Layer>,
    conditionals: Vec<Conditional>,
    expanded_bytes: usize,
    is_abandoned: bool,
}

impl Reader {
    pub(super) fn new(name: &str, source: &[u8]) -> Reader {
        let mut reader = Reader::default();
        let statements = source::split(source, reader.files.number(name), &mut reader.files);
        reader.layers.push(Layer { statements: statements.into_iter(), macro_depth: None });
        reader
    }

    pub(super) fn next(&mut self) -> Option<Statement> {
        loop {
            match self.layers.last_mut()?.statements.next() {
                None => drop(self.layers.pop()),
                statement => return statement,
            }
        }
    }

    /// The statements up to the `closer` that matches the directive just read, which is one of `openers`.
    pub(super) fn block(&mut self, openers: &[&str], closer: &str) -> Result<Vec<Statement>> {
        let (mut body, mut depth) = (Vec::new(), 0);
        for statement in self.layers.last_mut().into_iter().flat_map(|layer| &mut layer.statements) {
            let word = Cursor::new(&statement.text).word().unwrap_or_default().to_ascii_lowercase();
            if word == closer && depth == 0 {
                return Ok(body);
            }
            depth += i32::from(openers.contains(&&*word)) - i32::from(word == closer);
            body.push(statement);
        }
        Err(format!("there is no '{closer}' for this"))
    }

    /// Makes `statements` the next to be read.
    pub(super) fn insert(&mut self, statements: Vec<Statement>, is_macro: bool) -> Result {
        if self.layers.len() == MOST_NESTING {
            return self.abandon(format!("macros and includes are nested more than {MOST_NESTING} deep"));
        }
        let macro_depth = is_macro.then_some(self.conditionals.len());
        self.layers.push(Layer { statements: statements.into_iter(), macro_depth });
        Ok(())
    }

    /// Accounts for an expansion of so many statements and bytes, before it is made.
    pub(super) fn charge(&mut self, statements: usize, bytes: usize) -> Result {
        let cost = statements.saturating_mul(STATEMENT_OVERHEAD).saturating_add(bytes);
        self.expanded_bytes = self.expanded_bytes.saturating_add(cost);
        match self.expanded_bytes > MOST_EXPANDED_BYTES {
            true => self.abandon(format!("expansions exceed the limit of {} MiB", MOST_EXPANDED_BYTES >> 20)),
            false => Ok(()),
        }
    }

    fn abandon(&mut self, complaint: String) -> Result {
        self.is_abandoned = true;
        self.stop();
        Err(complaint)
    }

    /// Whether a limit ended the reading early.
    pub(super) fn is_abandoned(&self) -> bool {
        self.is_abandoned
    }

    pub(super) fn stop(&mut self) {
        self.layers.clear();
    }

    pub(super) fn leave_macro(&mut self) -> Result {
        let innermost = self.layers.iter().enumerate().rev().find_map(|(at, it)| Some((at, it.macro_depth?)));
        let (position, depth) = innermost.ok_or("'.exitm' is outside any macro")?;
        self.layers.truncate(position);
        self.conditionals.truncate(depth);
        Ok(())
    }

    pub(super) fn has_macro(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    pub(super) fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|innermost| !innermost.is_active)
    }

    pub(super) fn open_conditional(&self) -> Option<Site> {
        self.conditionals.last().map(|innermost| innermost.site)
    }
}

impl Assembler<'_> {
    /// A statement in an arm that is not taken matters only if it is part of a conditional.
    pub(super) fn skip(&mut self, word: &str, cursor: &mut Cursor) -> Result {
        if word.starts_with(".if") {
            let skipped =
                Conditional { site: self.site, is_active: false, is_decided: true, has_else: false };
            self.reader.conditionals.push(skipped);
        } else if matches!(word, ".else" | ".elseif" | ".endif") {
            self.next_arm(word, cursor)?;
        }
        Ok(())
    }

    pub(super) fn open_conditional(&mut self, directive: &str, cursor: &mut Cursor) -> Result {
        let holds = self.condition(directive, cursor);
        let (is_active, is_decided) = (holds == Ok(true), holds != Ok(false));
        self.reader.conditionals.push(Conditional {
            site: self.site,
            is_active,
            is_decided,
            has_else: false,
        });
        holds.map(drop)
    }

    /// `.else`, `.elseif` or `.endif`.
    pub(super) fn next_arm(&mut self, directive: &str, cursor: &mut Cursor) -> Result {
        let last = self.reader.conditionals.pop().ok_or_else(|| format!("'{directive}' has no '.if'"))?;
        let holds = match directive {
            ".endif" => return Ok(()),
            _ if last.has_else => Err(format!("'{directive}' comes after '.else'")),
            _ if last.is_decided => {
                cursor.take_rest();
                Ok(false)
            }
            ".else" => Ok(true),
            _ => self.condition(".if", cursor),
        };
        let (is_active, is_decided) = (holds == Ok(true), last.is_decided || holds != Ok(false));
        self.reader.conditionals.push(Conditional {
            is_active,
            is_decided,
            has_else: directive == ".else",
            ..last
        });
        holds.map(drop)
    }

    fn condition(&mut self, directive: &str, cursor: &mut Cursor) -> Result<bool> {
        Ok(match directive {
            ".if" | ".ifne" => self.constant(cursor)? != 0,
            ".ifeq" => self.constant(cursor)? == 0,
            ".ifgt" => self.constant(cursor)? > 0,
            ".ifge" => self.constant(cursor)? >= 0,
            ".iflt" => self.constant(cursor)? < 0,
            ".ifle" => self.constant(cursor)? <= 0,
            ".ifdef" | ".ifndef" | ".ifnotdef" => {
                self.symbols.is_defined(&cursor.name()?) == (directive == ".ifdef")
            }
            ".ifb" | ".ifnb" => cursor.take_rest().is_empty() == (directive == ".ifb"),
            ".ifc" | ".ifnc" => {
                let first = cursor.take_while(|byte| byte != b',').trim_ascii_end();
                cursor.expect(",")?;
                (first == cursor.take_rest()) == (directive == ".ifc")
            }
            ".ifeqs" | ".ifnes" => {
                let first = cursor.string()?;
                cursor.expect(",")?;
                (first == cursor.string()?) == (directive == ".ifeqs")
            }
            _ => return Err(format!("unknown directive '{directive}'")),
        })
    }

    pub(super) fn include(&mut self, cursor: &mut Cursor) -> Result {
        let (path, bytes) = self.read_named_file(cursor)?;
        let files = &mut self.reader.files;
        let statements = source::split(&bytes, files.number(&path.to_string_lossy()), files);
        self.reader.charge(statements.len() + 1, bytes.len())?;
        self.reader.insert(statements, false)
    }

    /// Looks in the working directory, the include folders, and beside the current file.
    pub(super) fn read_named_file(&self, cursor: &mut Cursor) -> Result<(PathBuf, Vec<u8>)> {
        let name = text(&cursor.string()?);
        let beside = Path::new(&self.reader.files.names[self.site.written.file]).with_file_name(&name);
        let in_folders = self.options.include_folders.iter().map(|folder| folder.join(&name));
        let mut candidates = [PathBuf::from(&name)].into_iter().chain(in_folders).chain([beside]);
        let path = candidates.find(|path| path.is_file()).ok_or_else(|| format!("cannot find '{name}'"))?;
        let mut bytes = Vec::new();
        let read = std::fs::File::open(&path)
            .and_then(|file| file.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes));
        match read.map_err(|error| format!("cannot read '{}': {error}", path.display()))? as u64 {
            ..=MOST_FILE_BYTES => Ok((path, bytes)),
            _ => Err(format!("'{name}' exceeds the limit of {} MiB", MOST_FILE_BYTES >> 20)),
        }
    }
}
