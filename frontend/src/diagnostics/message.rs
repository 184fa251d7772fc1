//! A diagnostic with its places worked out and its notes attached, ready to be written in any format.

use std::ops::Range;

use super::{Diagnostic, Edit};
use crate::lex::Dialect;
use crate::source::{COMMAND_LINE, FileId, Location, Pos, SourceMap, Span};

/// Of a longer trail of macros or includes, only the two ends are shown.
const MAX_TRAIL: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Label {
    Fatal,
    Error,
    Warning,
    Remark,
    Note,
}

impl Label {
    pub(super) fn name(self) -> &'static str {
        match self {
            Label::Fatal => "fatal error",
            Label::Error => "error",
            Label::Warning => "warning",
            Label::Remark => "remark",
            Label::Note => "note",
        }
    }
}

pub(super) enum Place<'a> {
    /// The caret is at byte `offset` of `file`, and `ranges` are the bytes to underline.
    Source { file: FileId, offset: usize, location: Location<'a>, ranges: Vec<Range<usize>> },
    /// A place whose text is not at hand, or the compiler's own name.
    Named(String),
}

pub(super) struct Message<'a> {
    pub(super) place: Place<'a>,
    pub(super) label: Label,
    pub(super) words: String,
    /// The flag that turned it on.
    pub(super) flag: Option<String>,
    /// It points into a macro's definition, where the includes that led there are of no interest.
    pub(super) is_in_definition: bool,
    pub(super) notes: Vec<Message<'a>>,
    pub(super) has_path: bool,
    /// Bytes of the place's file, and the text that would mend it in their stead.
    pub(super) edits: Vec<(Range<usize>, String)>,
}

/// What it takes to make sense of a unit's positions.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) sources: &'a SourceMap,
    pub(crate) dialect: Dialect,
}

impl<'a> Scene<'a> {
    pub(super) fn message(self, diagnostic: &Diagnostic, label: Label, flag: Option<String>) -> Message<'a> {
        let Diagnostic { span, points_after, .. } = *diagnostic;
        let anchor = if points_after { span.last } else { span.first };
        let mut ranges = diagnostic.ranges.clone();
        ranges.extend((!points_after).then_some(span));
        let is_past_token = points_after && !anchor.is_from_macro();
        let caret =
            if is_past_token { self.end_of_token(anchor) } else { self.sources.outside_macros(anchor) };
        let mut notes = self.macro_trail(anchor);
        for (span, words) in &diagnostic.notes {
            notes.push(self.note(self.sources.outside_macros(span.first), &[*span], words.clone()));
        }
        let mut message = self.note(caret, &ranges, diagnostic.message.clone());
        if let Some(name) = &diagnostic.named_place {
            message.place = Place::Named(name.to_string());
        }
        if let Place::Source { file, .. } = message.place {
            let edits = diagnostic
                .fixes
                .iter()
                .map(|(edit, text)| Some((self.bytes_to_edit(*edit, file)?, text.clone())));
            message.edits = edits.collect::<Option<_>>().unwrap_or_default();
        }
        Message { label, flag, notes, has_path: diagnostic.has_path, ..message }
    }

    /// None for text that a macro made, which an edit would change for its other uses too.
    fn bytes_to_edit(self, edit: Edit, file: FileId) -> Option<Range<usize>> {
        let offset = |pos: Pos| {
            self.sources
                .decode(pos)
                .filter(|place| place.0 == file && !pos.is_from_macro())
                .map(|place| place.1)
        };
        let end = |pos: Pos| offset(pos).and_then(|_| offset(self.end_of_token(pos)));
        Some(match edit {
            Edit::Before(pos) => offset(pos)?..offset(pos)?,
            Edit::After(pos) => end(pos)?..end(pos)?,
            Edit::Replace(span) => offset(span.first)?..end(span.last)?,
            Edit::Bytes(pos, length) => offset(pos)?..offset(pos)? + length,
        })
    }

    fn note(self, caret: Pos, ranges: &[Span], words: String) -> Message<'a> {
        let place = match self.sources.decode(caret).zip(self.sources.locate(caret)) {
            // Its lines are ours, and move with each flag. libtool takes a changed message for a flag that failed.
            Some((_, location)) if location.path == COMMAND_LINE => Place::Named(COMMAND_LINE.to_owned()),
            Some(((file, offset), location)) => {
                let ranges = ranges.iter().filter_map(|&span| self.bytes_of(span, file)).collect();
                Place::Source { file, offset, location, ranges }
            }
            None => Place::Named("psicc".to_owned()),
        };
        Message {
            place,
            label: Label::Note,
            words,
            flag: None,
            is_in_definition: false,
            notes: Vec::new(),
            has_path: false,
            edits: Vec::new(),
        }
    }

    fn macro_trail(self, mut pos: Pos) -> Vec<Message<'a>> {
        let mut trail = Vec::new();
        while let Some(expansion) = self.sources.expansion(pos) {
            trail.push((self.sources.spelling(pos), expansion.defined_at));
            pos = expansion.invoked_at;
        }
        shorten(&mut trail);
        let note = |&(spelling, defined_at): &(Pos, Pos)| {
            let words = format!("expanded from macro '{}'", self.token_at(defined_at));
            Message { is_in_definition: true, ..self.note(spelling, &[spelling.into()], words) }
        };
        trail.iter().rev().map(note).collect()
    }

    /// The bytes of `file` that `span` covers, once it is taken out of macros.
    fn bytes_of(self, span: Span, file: FileId) -> Option<Range<usize>> {
        let offset = |pos| self.sources.decode(pos).filter(|place| place.0 == file).map(|place| place.1);
        Some(offset(span.first)?..offset(self.end_of_token(self.sources.outside_macros(span.last)))?)
    }

    fn token_at(self, pos: Pos) -> String {
        let Some((file, offset)) = self.sources.decode(pos) else { return String::new() };
        let length = self.end_of_token(pos).offset_from(pos);
        String::from_utf8_lossy(&self.sources.text_of(file).bytes()[offset..][..length]).into_owned()
    }

    fn end_of_token(self, pos: Pos) -> Pos {
        let Some((file, offset)) = self.sources.decode(pos) else { return pos };
        let text = self.sources.text_of(file).bytes();
        match text.get(offset) {
            None | Some(b'\n') => pos,
            Some(_) => pos.advance(self.dialect.scan(text, offset).1 - offset),
        }
    }
}

pub(super) fn shorten<T>(trail: &mut Vec<T>) {
    if trail.len() > MAX_TRAIL {
        trail.drain(MAX_TRAIL / 2..trail.len() - MAX_TRAIL / 2);
    }
}
