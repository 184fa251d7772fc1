//! The object file of `-flto`: an ordinary one, with the stored module in one more section.
//!
//! Its symbols and its machine code are real, so every tool can handle it and every linker can link it. Unless it is
//! *fat*, the code is made as quickly as can be, since it is hardly ever used. Linkers drop the section.

use std::ops::Range;

use object::read::ReadRef;
use object::{Object, ObjectSection, ObjectSymbol, SectionFlags, elf};
use psicc_middle::lto::{self, Origin, Stored};

use crate::driver::command::Command;

const SECTION: &str = ".psicc.lto";

/// GNU ld shows the text of this section when it takes the object.
const WARNING: (&str, &[u8]) = (
    ".gnu.warning",
    b"this -flto object is linked with its unoptimised code: link it with psicc, or compile it with \
    -ffat-lto-objects\0",
);

/// `code` with the stored module added.
pub(in crate::driver) fn with_module(
    command: &Command,
    code: Vec<u8>,
    stored: Stored,
    is_fat: bool,
) -> Vec<u8> {
    let for_assembler = command.assembler_flags.iter().map(|word| word.to_string_lossy().into_owned());
    let flags = (command.lto.stored_flags().cloned())
        .chain(for_assembler.flat_map(|word| ["-Xassembler".into(), word]))
        .collect();
    let fingerprint = object::File::parse(&*code).map_or(0, |file| fingerprint(&file));
    let module = stored.into_bytes(Origin { flags, fingerprint, is_fat });
    add_sections(code, &[(SECTION, &module[..]), WARNING][..if is_fat { 1 } else { 2 }])
}

/// Where the object has a stored module.
pub(super) fn module_range<'a, R: ReadRef<'a>>(file: &object::File<'a, R>) -> Option<Range<u64>> {
    let (start, size) = file.section_by_name(SECTION)?.file_range()?;
    Some(start..start.saturating_add(size))
}

/// A hash of what the object means to a linker. If `objcopy` or `ld -r` changes that, the module no longer stands
/// for the object. `strip` changes nothing that counts here.
pub(super) fn fingerprint<'a, R: ReadRef<'a>>(file: &object::File<'a, R>) -> u128 {
    let globals = file.symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined());
    let mut symbols: Vec<_> = globals.map(|it| (it.name_bytes().ok(), it.is_weak(), it.size())).collect();
    let is_loaded =
        |flags| matches!(flags, SectionFlags::Elf { sh_flags } if sh_flags & u64::from(elf::SHF_ALLOC) != 0);
    let loaded = file.sections().filter(|section| is_loaded(section.flags()) && section.size() > 0);
    let mut sections: Vec<_> = loaded.map(|section| (section.name_bytes().ok(), section.size())).collect();
    let mut needed = undefined_names(file);
    symbols.sort();
    sections.sort();
    needed.sort();
    lto::digest(&(symbols, sections, needed))
}

/// Each name that the object needs, and whether it can do without.
pub(super) fn undefined_names<'a, R: ReadRef<'a>>(file: &object::File<'a, R>) -> Vec<(String, bool)> {
    let undefined = file.symbols().filter(|symbol| symbol.is_undefined());
    let named = undefined.filter_map(|symbol| Some((symbol.name().ok()?.to_owned(), symbol.is_weak())));
    named.filter(|(name, _)| !name.is_empty() && name != "_GLOBAL_OFFSET_TABLE_").collect()
}

/// Appends sections that linkers are to drop, with a new table of names and a new table of headers. Nothing else in
/// the file moves, so this serves for the assembler's objects as it does for psicc's own.
fn add_sections(mut file: Vec<u8>, added: &[(&str, &[u8])]) -> Vec<u8> {
    // The two classes of ELF differ only in the width of a word. These are the places and widths of the fields.
    let word = if file[4] == elf::ELFCLASS64 { 8 } else { 4 };
    let (e_shoff, e_shnum, e_shstrndx) = ((24 + 2 * word, word), (36 + 3 * word, 2), (38 + 3 * word, 2));
    let (sh_name, sh_type, sh_flags, sh_link) = ((0, 4), (4, 4), (8, word), (8 + 4 * word, 4));
    let (sh_offset, sh_size, sh_addralign) =
        ((8 + 2 * word, word), (8 + 3 * word, word), (16 + 4 * word, word));
    let header_size = 16 + 6 * word;
    let get = |bytes: &[u8], (at, width): (usize, usize)| {
        bytes[at..at + width].iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte))
    };
    let set = |bytes: &mut [u8], (at, width): (usize, usize), number: usize| {
        bytes[at..at + width].copy_from_slice(&(number as u64).to_le_bytes()[..width])
    };

    // Numbers that are too large for the file's header are in the first section's.
    let table = &file[get(&file, e_shoff)..];
    let count = Some(get(&file, e_shnum)).filter(|&count| count > 0).unwrap_or(get(table, sh_size));
    let names_index = Some(get(&file, e_shstrndx)).filter(|&index| index != usize::from(elf::SHN_XINDEX));
    let names_header = names_index.unwrap_or(get(table, sh_link)) * header_size;
    let mut table = table[..count * header_size].to_vec();
    let old_names = &table[names_header..];
    let mut names = file[get(old_names, sh_offset)..][..get(old_names, sh_size)].to_vec();

    for (name, contents) in added {
        let mut header = vec![0; header_size];
        let fields = [
            (sh_name, names.len()),
            (sh_type, elf::SHT_PROGBITS as usize),
            (sh_flags, elf::SHF_EXCLUDE as usize),
            (sh_offset, file.len()),
            (sh_size, contents.len()),
            (sh_addralign, 1),
        ];
        fields.into_iter().for_each(|(field, number)| set(&mut header, field, number));
        table.extend(header);
        names.extend(name.bytes().chain([0]));
        file.extend_from_slice(contents);
    }
    set(&mut table[names_header..], sh_offset, file.len());
    set(&mut table[names_header..], sh_size, names.len());
    file.extend(names);
    let (start, count) = (file.len().next_multiple_of(word), count + added.len());
    let is_large = count >= usize::from(elf::SHN_LORESERVE);
    set(&mut file, e_shoff, start);
    set(&mut file, e_shnum, if is_large { 0 } else { count });
    set(&mut table, sh_size, if is_large { count } else { 0 });
    file.resize(start, 0);
    file.extend(table);
    file
}
