//! What the argument of a `section` attribute asks for, and how the assembler spells flags and types.
//!
//! gcc pastes the argument into a `.section` directive, ahead of the flags that it has worked out. So programs
//! give flags of their own, as in `".x,\"aw\",@nobits #"`, and end with a comment that hides gcc's.

use object::elf;

pub(super) const SHF_X86_64_LARGE: u32 = 0x1000_0000;

pub(super) const FLAG_LETTERS: [(u32, char); 10] = [
    (elf::SHF_ALLOC, 'a'),
    (elf::SHF_WRITE, 'w'),
    (elf::SHF_EXECINSTR, 'x'),
    (elf::SHF_MERGE, 'M'),
    (elf::SHF_STRINGS, 'S'),
    (elf::SHF_TLS, 'T'),
    (elf::SHF_LINK_ORDER, 'o'),
    (elf::SHF_GNU_RETAIN, 'R'),
    (elf::SHF_EXCLUDE, 'e'),
    (SHF_X86_64_LARGE, 'l'),
];

pub(super) const KIND_NAMES: [(u32, &str); 6] = [
    (elf::SHT_PROGBITS, "progbits"),
    (elf::SHT_NOBITS, "nobits"),
    (elf::SHT_NOTE, "note"),
    (elf::SHT_INIT_ARRAY, "init_array"),
    (elf::SHT_FINI_ARRAY, "fini_array"),
    (elf::SHT_PREINIT_ARRAY, "preinit_array"),
];

pub(super) struct Request<'a> {
    pub name: &'a str,
    /// In place of the flags that the contents need.
    pub flags: Option<u32>,
    pub kind: Option<u32>,
    pub entry_size: u32,
}

fn without_comment(text: &str) -> &str {
    let end = [text.find(['#', '\n', ';']), text.find("//")].into_iter().flatten().min();
    &text[..end.unwrap_or(text.len())]
}

pub(super) fn name_in(text: &str) -> &str {
    without_comment(text).split(',').next().unwrap_or_default().trim().trim_matches('"')
}

pub(super) fn parse(text: &str) -> Result<Request<'_>, String> {
    let unsupported = |what: &str| format!("the section {text:?} has {what} that is not supported");
    let directive = without_comment(text);
    let mut fields = directive.split(',').map(str::trim).skip(1);
    let flags = match fields.next() {
        Some(letters) => Some(letters.trim_matches('"').chars().try_fold(0, |flags, letter| {
            let known = FLAG_LETTERS.iter().find(|known| known.1 == letter && known.0 != elf::SHF_LINK_ORDER);
            known.map(|known| flags | known.0).ok_or_else(|| unsupported("a flag"))
        })?),
        None => (directive != text).then_some(0),
    };
    let kind = fields.next().map(|name| {
        let known = KIND_NAMES.iter().find(|known| known.1 == name.trim_matches(['@', '%', '"']));
        known.map(|known| known.0).ok_or_else(|| unsupported("a type"))
    });
    let entry_size = match flags.is_some_and(|flags| flags & elf::SHF_MERGE != 0) {
        true => {
            fields.next().and_then(|size| size.parse().ok()).ok_or_else(|| unsupported("an entry size"))?
        }
        false => 0,
    };
    match name_in(text) {
        _ if fields.next().is_some() => Err(unsupported("an argument")),
        name if name.is_empty() || name.contains('\0') => Err(unsupported("a name")),
        name => Ok(Request { name, flags, kind: kind.transpose()?, entry_size }),
    }
}
