//! From addresses to the lines of the source, by the executable's DWARF. What cannot be read is left out.

use std::fmt;

use gimli::{EndianSlice, LittleEndian};
use rustc_hash::FxHashMap;

use super::executable::Executable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Line<'a> {
    path: &'a str,
    number: u32,
}

impl<'a> Line<'a> {
    fn of(location: addr2line::Location<'a>) -> Option<Line<'a>> {
        Some(Line { path: location.file?, number: location.line? })
    }
}

impl fmt::Display for Line<'_> {
    /// A file below the working directory is named from there.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (path, here) = (std::path::Path::new(self.path), std::env::current_dir().unwrap_or_default());
        write!(out, "{}:{}", path.strip_prefix(here).unwrap_or(path).display(), self.number)
    }
}

pub(super) struct Source<'file> {
    dwarf: Option<addr2line::Context<EndianSlice<'file, LittleEndian>>>,
}

impl<'file> Source<'file> {
    pub(super) fn of(executable: &Executable<'file>) -> Self {
        let section = |id: gimli::SectionId| {
            Ok::<_, gimli::Error>(EndianSlice::new(executable.section(id.name()), LittleEndian))
        };
        Source { dwarf: gimli::Dwarf::load(section).and_then(addr2line::Context::from_dwarf).ok() }
    }

    pub(super) fn line(&self, address: u32) -> Option<Line<'_>> {
        Line::of(self.dwarf.as_ref()?.find_location(address.into()).ok()??)
    }

    /// The function and the line at `address`, and then those of each call that it was inlined through.
    pub(super) fn frames(&self, address: u32) -> Vec<(Option<String>, Option<Line<'_>>)> {
        let mut frames =
            self.dwarf.as_ref().and_then(|it| it.find_frames(address.into()).skip_all_loads().ok());
        let frames = std::iter::from_fn(|| frames.as_mut()?.next().ok()?);
        let name = |function: addr2line::FunctionName<_>| Some(function.raw_name().ok()?.into_owned());
        frames.map(|frame| (frame.function.and_then(name), frame.location.and_then(Line::of))).collect()
    }
}

/// The source files that have been read, as lines.
#[derive(Default)]
pub(super) struct Texts(FxHashMap<String, Vec<String>>);

impl Texts {
    /// Empty if the file is gone.
    pub(super) fn text(&mut self, line: Line) -> &str {
        let lines = self.0.entry(line.path.into()).or_insert_with(|| {
            let bytes =
                std::path::Path::new(line.path).is_file().then(|| std::fs::read(line.path).ok()).flatten();
            String::from_utf8_lossy(&bytes.unwrap_or_default())
                .lines()
                .map(|text| text.trim().into())
                .collect()
        });
        lines.get((line.number as usize).wrapping_sub(1)).map_or("", String::as_str)
    }
}
