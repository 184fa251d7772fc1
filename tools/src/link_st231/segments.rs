//! What is loaded: the segments of an executable, or the bytes of a raw binary.

use object::elf;

use super::Result;
use super::layout::{Layout, OutputSection};
use super::relocate::{Contents, MOST_PADDING};

pub(super) const PAGE: u32 = 0x2000;

/// The indices of the output sections of each segment, all in order of address.
pub(super) fn segments(layout: &Layout) -> Vec<Vec<usize>> {
    let mut sections: Vec<_> = layout.allocated().collect();
    sections.sort_by_key(|it| it.1.address);
    let runs = sections.chunk_by(|a, b| can_follow(a.1, b.1));
    runs.map(|run| run.iter().map(|it| it.0).collect()).collect()
}

fn can_follow(first: &OutputSection, second: &OutputSection) -> bool {
    let displacement = |section: &OutputSection| section.load_address.wrapping_sub(section.address);
    first.nature.flags == second.nature.flags
        && second.address - first.address - first.size < PAGE
        && (!second.nature.is_stored || first.nature.is_stored && displacement(first) == displacement(second))
}

pub(super) fn permissions(section: &OutputSection) -> u32 {
    let granted = [(elf::SHF_WRITE, elf::PF_W), (elf::SHF_EXECINSTR, elf::PF_X)];
    granted.iter().filter(|it| section.nature.flags & it.0 != 0).fold(elf::PF_R, |all, it| all | it.1)
}

/// The contents of memory from the lowest load address to the highest, with zeros between the sections.
pub(super) fn raw_binary(layout: &Layout, contents: &Contents) -> Result<Vec<u8>> {
    let mut sections: Vec<_> = layout.allocated().filter(|it| it.1.nature.is_stored).collect();
    sections.sort_by_key(|it| it.1.load_address);
    let (mut image, mut padding) = (Vec::new(), 0);
    for &(index, section) in &sections {
        let offset = (section.load_address - sections[0].1.load_address) as usize;
        padding += (offset - image.len()) as u64;
        if padding > MOST_PADDING {
            let (limit, name) = (MOST_PADDING >> 20, &section.name);
            return Err(format!("the raw binary would hold more than {limit} MiB of padding before '{name}': give it a load address with 'AT'").into());
        }
        image.resize(offset, 0);
        image.extend_from_slice(&contents.sections[index]);
    }
    Ok(image)
}
