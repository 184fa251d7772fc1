//! Stubs for the jumps and calls that cannot reach their targets, as from a ROM to a distant RAM.
//!
//! A stub is appended to the input section of the jump, which then goes to the stub. That moves other sections,
//! so the layout is made again, and may need more stubs. A jump is diverted at most once, so this ends.

use object::elf;
use rustc_hash::FxHashMap;

use super::builtin;
use super::input::{Object, Place, Relocation, Symbol, TEXT_ALIGNMENT};
use super::layout::Layout;
use super::relocate::{R_LX_23_PCREL, TEXT_PADDING, is_within_reach, value_of};
use super::resolve::{Program, SectionId, SymbolId};

/// True if any stub was added.
pub(super) fn add(program: &mut Program, layout: &Layout) -> bool {
    let far = far_jumps(program, layout);
    if far.is_empty() {
        return false;
    }
    let file = builtin::stub();
    let object = Object::parse(&file).expect("the assembler's objects can be read");
    let model = object.sections.iter().flatten().next().expect("the stub has its code");
    let mut stubs = FxHashMap::default();
    for (id, index) in far {
        let jump = program.section(id).relocations[index];
        let symbol = *stubs.entry((id, jump.symbol, jump.addend)).or_insert_with(|| {
            let section = program.section_mut(id);
            let (offset, bytes) = (section.size.next_multiple_of(TEXT_ALIGNMENT), section.bytes.to_mut());
            bytes.extend((bytes.len()..offset as usize).map(|at| TEXT_PADDING[at % 4]));
            bytes.extend_from_slice(&model.bytes);
            section.size = offset + model.size;
            let aimed = |it: &Relocation| Relocation { offset: offset + it.offset, kind: it.kind, ..jump };
            section.relocations.extend(model.relocations.iter().map(aimed));
            let (symbols, place) =
                (&mut program.objects[id.object].symbols, Place::InSection { section: id.section, offset });
            symbols.push(Symbol {
                name: "__far_jump",
                place,
                size: model.size,
                binding: elf::STB_LOCAL,
                kind: elf::STT_FUNC,
            });
            symbols.len() - 1
        });
        program.section_mut(id).relocations[index] = Relocation { symbol, addend: 0, ..jump };
    }
    true
}

/// Each as a section and the index of a relocation. A stub would be no nearer than a target in the same section.
fn far_jumps(program: &Program, layout: &Layout) -> Vec<(SectionId, usize)> {
    let mut far = Vec::new();
    for (id, section) in program.sections() {
        let Some(placement) = layout.placements.get(&id) else { continue };
        for (index, jump) in section.relocations.iter().enumerate().filter(|it| it.1.kind == R_LX_23_PCREL) {
            let (symbol, from) =
                (SymbolId { object: id.object, symbol: jump.symbol }, placement.address + jump.offset);
            let is_far =
                |target: u32| !is_within_reach(target.wrapping_add_signed(jump.addend).wrapping_sub(from));
            if value_of(program, layout, symbol).is_ok_and(is_far) && program.section_of(symbol) != Some(id) {
                far.push((id, index));
            }
        }
    }
    far
}
