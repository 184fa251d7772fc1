//! Character sets other than Unicode's, by way of the C library's `iconv`.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString};

const UTF8: &CStr = c"UTF-8";

/// A character set that `iconv` knows.
#[derive(Clone, Debug)]
pub struct Charset(CString);

impl Charset {
    /// `None` stands for UTF-8. A set for literals must have ASCII's codes, in little-endian units of one of
    /// `unit_sizes`, since the compiler reads formats and assembly in them.
    pub fn named(name: &str, unit_sizes: Option<&[usize]>) -> Result<Option<Charset>, String> {
        let unknown = || format!("there is no conversion for the character set '{name}'");
        let charset = Charset(CString::new(name).map_err(|_| unknown())?);
        let sample = charset.encode(b"%a\n").ok_or_else(unknown)?;
        let is_like_ascii = |&size: &usize| {
            b"%a\n"
                .iter()
                .flat_map(|&it| u32::from(it).to_le_bytes().into_iter().take(size))
                .eq(sample.iter().copied())
        };
        if unit_sizes.is_some_and(|sizes| !sizes.iter().any(is_like_ascii)) {
            return Err(format!("'{name}' is not supported for literals, because it does not extend ASCII"));
        }
        Ok(Some(charset).filter(|_| !name.eq_ignore_ascii_case("UTF-8")))
    }

    /// From UTF-8. `None` if a character has no code in this set.
    pub(crate) fn encode(&self, text: &[u8]) -> Option<Vec<u8>> {
        convert(text, UTF8, &self.0)
    }

    /// To UTF-8.
    pub(crate) fn decode(&self, text: &[u8]) -> Option<Vec<u8>> {
        convert(text, &self.0, UTF8)
    }
}

fn convert(text: &[u8], from: &CStr, to: &CStr) -> Option<Vec<u8>> {
    // No set takes more than this for a byte of another, with room for a mark and for shift sequences.
    let mut output = vec![0u8; 8 * text.len() + 16];
    let (mut source, mut unread) = (text.as_ptr().cast_mut().cast(), text.len());
    let (mut target, mut room) = (output.as_mut_ptr().cast(), output.len());
    // SAFETY: the names end in zeros, each pointer comes with the length of its buffer, and `iconv` does not
    // write through the source.
    let is_whole = unsafe {
        let converter = libc::iconv_open(to.as_ptr(), from.as_ptr());
        if converter as isize == -1 {
            return None;
        }
        let status = libc::iconv(converter, &mut source, &mut unread, &mut target, &mut room);
        libc::iconv(converter, std::ptr::null_mut(), std::ptr::null_mut(), &mut target, &mut room);
        libc::iconv_close(converter);
        status != usize::MAX
    };
    output.truncate(output.len() - room);
    is_whole.then_some(output)
}
