//! Writes an archive in GNU's format, with the index of symbols that a linker searches.

use object::archive::MAGIC;
use object::{Object, ObjectSymbol};

const HEADER_BYTES: usize = 60;

/// Each member is a name and its contents.
pub(super) fn pack(members: &[(&[u8], Vec<u8>)]) -> Vec<u8> {
    let (mut names, mut body, mut symbols, mut starts) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (name, contents) in members {
        let file = object::File::parse(&**contents);
        for symbol in
            file.iter().flat_map(|file| file.symbols()).filter(|it| it.is_global() && !it.is_undefined())
        {
            symbols.extend(symbol.name_bytes().unwrap_or_default().iter().chain(&[0]));
            starts.push(body.len());
        }
        add_member(&mut body, &format!("/{}", names.len()), contents);
        names.extend(name.rsplit(|&byte| byte == b'/').next().unwrap_or_default().iter().chain(b"/\n"));
    }
    let room = |size: usize| HEADER_BYTES + size.next_multiple_of(2);
    let first = MAGIC.len() + room(4 + 4 * starts.len() + symbols.len()) + room(names.len());
    let numbers = [starts.len()].into_iter().chain(starts.iter().map(|start| first + start));
    let index: Vec<u8> = numbers.flat_map(|number| (number as u32).to_be_bytes()).chain(symbols).collect();
    let mut archive = MAGIC.to_vec();
    add_member(&mut archive, "/", &index);
    add_member(&mut archive, "//", &names);
    archive.append(&mut body);
    archive
}

fn add_member(archive: &mut Vec<u8>, name: &str, contents: &[u8]) {
    archive.extend(format!("{name:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", 0, 0, 0, 644, contents.len()).bytes());
    archive.extend_from_slice(contents);
    archive.resize(archive.len().next_multiple_of(2), b'\n');
}
