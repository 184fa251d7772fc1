//! `-specs=FILE`: the part of gcc's spec language that distributions and musl's wrapper use.
//!
//! A spec is a named piece of a command line, with conditions on the user's flags. A file may add to a
//! spec, with a leading `+`, or replace it. psicc's own behaviour stands for the built-in specs, so a
//! reference to one gives nothing. A name or a `%` sequence that is not known here is an error.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::toolchain::find_in;
use super::{Failure, Outcome};

/// The specs that hold flags of the driver or the compiler.
const FOR_COMPILER: &[&str] = &["self_spec", "cpp_options", "cpp", "cc1", "cc1_options"];
/// The specs that the assembler's and the linker's command lines are made of.
const FOR_TOOLS: &[&str] = &["asm", "link", "link_libgcc", "libgcc", "lib", "startfile", "endfile"];
/// References and conditions nest no deeper.
const MAX_DEPTH: u32 = 64;

/// Ends a word that names a file in the library folders.
const SEARCHED: &str = "%s";
/// Ends a word that is left out if there is no such file.
const OPTIONAL: &str = "%?";

/// Stands for a blank that does not end a word.
const BLANK: &str = "\0";

/// What a spec comes to for one command line.
#[derive(Default)]
pub(super) struct Piece {
    /// The words take the place of what psicc would say, and do not follow it.
    pub(super) replaces: bool,
    words: Vec<String>,
}

impl Piece {
    pub(super) fn words(&self, folders: &[PathBuf]) -> Vec<PathBuf> {
        let resolve = |word: &String| {
            let (word, is_optional) = word.strip_suffix(OPTIONAL).map_or((&**word, false), |it| (it, true));
            let path = match word.strip_suffix(SEARCHED) {
                Some(name) => find_in(folders, name).unwrap_or_else(|| name.into()),
                None => word.into(),
            };
            (!is_optional || path.exists()).then_some(path)
        };
        self.words.iter().filter_map(resolve).collect()
    }
}

#[derive(Default)]
pub(super) struct Specs {
    /// By name: whether the built-in spec is replaced, and the text.
    texts: FxHashMap<String, (bool, String)>,
    /// The user's flags, without their first `-`.
    flags: Vec<String>,
    pieces: FxHashMap<&'static str, Piece>,
}

impl Specs {
    /// Reads `files` in order, and works their specs out for the user's `flags`.
    pub(super) fn read(files: &[PathBuf], flags: Vec<String>) -> Outcome<Specs> {
        let mut specs = Specs { flags, ..Specs::default() };
        for path in files {
            let text = std::fs::read_to_string(path).map_err(|error| Failure::io("read", path, &error))?;
            specs.parse(&text).and_then(|()| specs.evaluate()).map_err(|problem| in_file(path, &problem))?;
        }
        Ok(specs)
    }

    pub(super) fn piece(&self, name: &str) -> Option<&Piece> {
        self.pieces.get(name)
    }

    pub(super) fn concerns_linker(&self) -> bool {
        self.pieces.keys().any(|name| FOR_TOOLS.contains(name) && *name != "asm")
    }

    /// The flags to read after the user's. `include%s` is the compiler's own folder of headers.
    pub(super) fn compiler_flags(&self, headers: impl Fn() -> Outcome<PathBuf>) -> Outcome<Vec<PathBuf>> {
        let words = FOR_COMPILER.iter().filter_map(|name| self.piece(name)).flat_map(|piece| &piece.words);
        words.map(|word| if word == "include%s" { headers() } else { Ok(word.into()) }).collect()
    }

    fn parse(&mut self, text: &str) -> Result<(), String> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        while let Some(line) = lines.next() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] => {}
                ["%rename", old, new] => {
                    let renamed = self.texts.remove(old).unwrap_or_default();
                    self.texts.insert(new.to_owned(), renamed);
                }
                [head] if let Some(name) = head.strip_prefix('*').and_then(|it| it.strip_suffix(':')) => {
                    let body = lines.by_ref().take_while(|line| !line.is_empty());
                    let body = body.map(|line| line.trim_end_matches('\\')).collect::<Vec<_>>().join(" ");
                    let spec = self.texts.entry(name.to_owned()).or_default();
                    match body.strip_prefix('+') {
                        Some(more) => spec.1 += &format!(" {more}"),
                        None => *spec = (true, body),
                    }
                }
                _ => return Err(format!("the line '{line}'")),
            }
        }
        Ok(())
    }

    fn evaluate(&mut self) -> Result<(), String> {
        let is_used = |name: &str| {
            FOR_COMPILER.iter().chain(FOR_TOOLS).any(|known| *known == name)
                || self.texts.values().any(|(_, text)| text.contains(&format!("%({name})")))
        };
        if let Some((name, _)) = self.texts.iter().find(|(name, spec)| !spec.1.is_empty() && !is_used(name)) {
            return Err(format!("the spec '{name}'"));
        }
        for &name in FOR_COMPILER.iter().chain(FOR_TOOLS) {
            let Some((is_set, text)) = self.texts.get(name) else { continue };
            // A replacement that mentions the built-in spec under its new name only adds to it.
            let keeps_old =
                self.texts.iter().any(|(old, spec)| !spec.0 && text.contains(&format!("%({old})")));
            let words =
                self.expand(text, 0)?.split_whitespace().map(|word| word.replace(BLANK, " ")).collect();
            self.pieces.insert(name, Piece { replaces: *is_set && !keeps_old, words });
        }
        Ok(())
    }

    fn expand(&self, mut text: &str, depth: u32) -> Result<String, String> {
        if depth > MAX_DEPTH {
            return Err(format!("specs that nest more than {MAX_DEPTH} deep"));
        }
        let mut expanded = String::new();
        while let Some((before, after)) = text.split_once('%') {
            expanded += &unescaped(before);
            let (value, rest) = if let Some((inside, rest)) = bracketed(after, "{", '}') {
                (self.choose(inside, depth)?, rest)
            } else if let Some((name, rest)) = bracketed(after, "(", ')') {
                (self.expand(self.texts.get(name).map_or("", |spec| &spec.1), depth + 1)?, rest)
            } else if let Some((file, rest)) = bracketed(after, ":if-exists(", ')') {
                (format!("{file}{OPTIONAL}"), rest)
            } else if let Some((arguments, rest)) = bracketed(after, ":getenv(", ')') {
                let (name, suffix) = arguments.split_once(' ').unwrap_or((arguments, ""));
                let value =
                    std::env::var(name).map_err(|_| format!("'%:getenv' of '{name}', which is not set"))?;
                (value.replace(' ', BLANK) + &self.expand(suffix.trim_start(), depth + 1)?, rest)
            } else if let Some(("", rest)) = bracketed(after, ":find-plugindir(", ')') {
                // It only tells where plugins are, and each of those is a flag that gets its own answer.
                (String::new(), rest)
            } else if let Some(rest) = after.strip_prefix('s') {
                (SEARCHED.to_owned(), rest)
            } else {
                return Err(format!("'%{}'", after.split_whitespace().next().unwrap_or_default()));
            };
            expanded += &value;
            text = rest;
        }
        Ok(expanded + &unescaped(text))
    }

    /// The inside of `%{flag}` or of `%{test:text;test:text;:text}`.
    fn choose(&self, inside: &str, depth: u32) -> Result<String, String> {
        let mut nesting = 0;
        let is_separator = |character| {
            nesting += i32::from(character == '{') - i32::from(character == '}');
            character == ';' && nesting == 0
        };
        for case in inside.split(is_separator) {
            match case.split_once(':') {
                None => return Ok(self.flags_like(case).map(|flag| format!(" -{flag} ")).collect()),
                Some((test, text)) if test.split('|').any(|it| self.holds(it.trim())) => {
                    return Ok(format!(" {} ", self.expand(text, depth + 1)?));
                }
                Some(_) => {}
            }
        }
        Ok(String::new())
    }

    fn holds(&self, test: &str) -> bool {
        match test.strip_prefix('!') {
            Some(flag) => !self.holds(flag),
            None => test.is_empty() || self.flags_like(test).next().is_some(),
        }
    }

    fn flags_like(&self, pattern: &str) -> impl Iterator<Item = &String> {
        let family = pattern.strip_suffix('*');
        self.flags.iter().filter(move |flag| family.map_or(*flag == pattern, |it| flag.starts_with(it)))
    }
}

/// A backslash takes away the meaning of the character after it.
fn unescaped(text: &str) -> String {
    let (mut plain, mut characters) = (String::new(), text.chars());
    while let Some(character) = characters.next() {
        match if character == '\\' { characters.next() } else { Some(character) } {
            Some(' ') if character == '\\' => plain += BLANK,
            other => plain.extend(other),
        }
    }
    plain
}

fn in_file(path: &Path, problem: &str) -> String {
    format!("{}: psicc does not support {problem}", path.display())
}

/// If `text` begins with `opening`, what stands before the matching `closing` and what comes after it.
fn bracketed<'a>(text: &'a str, opening: &str, closing: char) -> Option<(&'a str, &'a str)> {
    let inside = text.strip_prefix(opening)?;
    let mut nesting = 1;
    let end = inside.find(|character| {
        nesting += i32::from(opening.ends_with(character)) - i32::from(character == closing);
        nesting == 0
    })?;
    Some((&inside[..end], &inside[end + 1..]))
}
