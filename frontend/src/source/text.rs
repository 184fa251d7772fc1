//! A file's bytes, made ready for the lexer: translation phases 1 and 2.
//!
//! However the file was saved, the lexer sees lines that end in `\n`, with no byte order mark,
//! trigraph or line splice, and with a last newline that stops every scanning loop. The lines
//! that splices joined are remembered, so that line numbers are those of the editor.

use std::sync::OnceLock;

use memchr::{memchr, memchr_iter, memmem};

/// The cleaned text of a file and its line table.
pub(crate) struct SourceText {
    bytes: Vec<u8>,
    /// The offsets at which a spliced line begins.
    splices: Vec<u32>,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceText {
    pub(crate) fn new(saved: Vec<u8>, trigraphs: bool) -> SourceText {
        let mut bytes = decode_unicode(saved);
        if memchr(b'\r', &bytes).is_some() {
            bytes = unify_line_ends(&bytes);
        }
        if trigraphs && memmem::find(&bytes, b"??").is_some() {
            bytes = replace_trigraphs(&bytes);
        }
        let splices = remove_splices(&mut bytes);
        if bytes.last() != Some(&b'\n') {
            bytes.push(b'\n');
        }
        SourceText { bytes, splices, line_starts: OnceLock::new() }
    }

    /// The text, which always ends with a newline.
    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether a spliced line begins after the first of these bytes and before their end.
    pub(crate) fn has_splice_in(&self, range: std::ops::Range<usize>) -> bool {
        let next = self.splices.partition_point(|&splice| splice as usize <= range.start);
        self.splices.get(next).is_some_and(|&splice| (splice as usize) < range.end)
    }

    /// The line, counted from 1, that holds `offset`.
    pub(crate) fn line_of(&self, offset: usize) -> u32 {
        self.line_starts().partition_point(|&start| start as usize <= offset) as u32
    }

    pub(crate) fn line_start(&self, line: u32) -> usize {
        self.line_starts()[line as usize - 1] as usize
    }

    /// The text of a line, without its end.
    pub(crate) fn line(&self, line: u32) -> &[u8] {
        let end = self.line_starts().get(line as usize).map_or(self.bytes.len(), |&next| next as usize);
        let text = &self.bytes[self.line_start(line)..end];
        text.strip_suffix(b"\n").unwrap_or(text)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let mut starts = vec![0];
            starts.extend(memchr_iter(b'\n', &self.bytes).map(|newline| newline as u32 + 1));
            starts.extend(&self.splices);
            // The stable sort merges the two sorted runs in linear time.
            starts.sort();
            starts
        })
    }
}

/// Drops a byte order mark, and turns UTF-16 into UTF-8. Other bytes stay as they are.
fn decode_unicode(mut saved: Vec<u8>) -> Vec<u8> {
    let from_utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16_lossy(&units).into_bytes()
    };
    match &saved[..] {
        [0xEF, 0xBB, 0xBF, ..] => saved.split_off(3),
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [1..=127, 0, 1..=127, 0, ..] => from_utf16(&saved, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => from_utf16(&saved, u16::from_be_bytes),
        _ => saved,
    }
}

fn unify_line_ends(bytes: &[u8]) -> Vec<u8> {
    let mut unified = Vec::with_capacity(bytes.len());
    let mut rest = bytes;
    while let Some(carriage_return) = memchr(b'\r', rest) {
        unified.extend_from_slice(&rest[..carriage_return]);
        rest = &rest[carriage_return + 1..];
        if rest.first() != Some(&b'\n') {
            unified.push(b'\n');
        }
    }
    unified.extend_from_slice(rest);
    unified
}

fn replace_trigraphs(mut rest: &[u8]) -> Vec<u8> {
    const THIRD_CHARACTERS: &[u8] = b"=()/'<>!-";
    const MEANINGS: &[u8] = b"#[]\\^{}|~";
    let mut replaced = Vec::with_capacity(rest.len());
    while let Some(&first) = rest.first() {
        let trigraph = match rest {
            [b'?', b'?', third, ..] => memchr(*third, THIRD_CHARACTERS),
            _ => None,
        };
        replaced.push(trigraph.map_or(first, |index| MEANINGS[index]));
        rest = &rest[if trigraph.is_some() { 3 } else { 1 }..];
    }
    replaced
}

/// Removes each backslash that ends a line, in place. Like gcc, it forgives blanks after one.
fn remove_splices(bytes: &mut Vec<u8>) -> Vec<u32> {
    let mut splices = Vec::new();
    let (mut kept, mut unmoved, mut searched) = (0, 0, 0);
    while let Some(distance) = memchr(b'\\', &bytes[searched..]) {
        let backslash = searched + distance;
        searched = backslash + 1;
        searched += bytes[searched..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        if bytes.get(searched) == Some(&b'\n') {
            bytes.copy_within(unmoved..backslash, kept);
            kept += backslash - unmoved;
            splices.push(kept as u32);
            unmoved = searched + 1;
        }
    }
    bytes.drain(kept..unmoved);
    splices
}
