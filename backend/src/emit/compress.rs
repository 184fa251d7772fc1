//! Compressed debug sections, for `-gz`. Relocations still count in the bytes as they were.

use object::elf;

use super::Format;
use super::image::Section;

/// zlib's own default, between speed and size.
const LEVEL: u8 = 6;

/// Compresses a debug section, if that makes it smaller.
pub(super) fn compress(section: &mut Section, format: &Format) {
    if !section.placement.name.starts_with(".debug_") || section.placement.flags & elf::SHF_ALLOC != 0 {
        return;
    }
    let mut plain = vec![0; section.size as usize];
    for (offset, bytes) in &section.pieces {
        plain[*offset as usize..][..bytes.len()].copy_from_slice(bytes);
    }
    // The header is three words of the file's class, if the type's padding is counted with it.
    let word = usize::from(format.pointer_bytes);
    let header = [elf::ELFCOMPRESS_ZLIB.into(), section.size, section.align];
    let mut bytes: Vec<u8> =
        header.into_iter().flat_map(|field: u64| field.to_le_bytes().into_iter().take(word)).collect();
    bytes.extend(miniz_oxide::deflate::compress_to_vec_zlib(&plain, LEVEL));
    if bytes.len() < plain.len() {
        section.placement.flags |= elf::SHF_COMPRESSED;
        (section.size, section.align) = (bytes.len() as u64, word as u64);
        section.pieces = vec![(0, bytes.into())];
    }
}
