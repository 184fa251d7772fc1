//! The history of the macros. `gimli` does not write it, but its forms are few.

use gimli::write::AttributeValue;
use gimli::{DebugMacinfoOffset, DebugMacroOffset, SectionId, leb128};
use psicc_middle::debug::Macro;

use super::{Reference, Section, Target, Writer, lines};

/// The version, a flag that says that the offset of the line table follows, and room for that.
const HEADER: [u8; 7] = [5, 0, 2, 0, 0, 0, 0];

impl Writer<'_> {
    /// Before DWARF 5 the section has another name and no header, but the same entries.
    pub(super) fn macros(&mut self) -> Option<Section> {
        if self.source.macros.is_empty() {
            return None;
        }
        let (root, version) = (self.dwarf.unit.root(), self.dwarf.unit.version());
        let (id, mut bytes, references) = if version < 5 {
            self.set(root, gimli::DW_AT_macro_info, AttributeValue::DebugMacinfoRef(DebugMacinfoOffset(0)));
            (SectionId::DebugMacinfo, Vec::new(), Vec::new())
        } else {
            self.set(root, gimli::DW_AT_macros, AttributeValue::DebugMacroRef(DebugMacroOffset(0)));
            let lines =
                Reference { offset: 3, size: 4, target: Target::Section(SectionId::DebugLine), addend: 0 };
            (SectionId::DebugMacro, HEADER.to_vec(), vec![lines])
        };
        for step in &self.source.macros {
            let (kind, numbers, text) = match step {
                Macro::Define { line, text } => (gimli::DW_MACRO_define, [Some(*line), None], Some(text)),
                Macro::Undefine { line, name } => (gimli::DW_MACRO_undef, [Some(*line), None], Some(name)),
                &Macro::Enter { line, file } => {
                    (gimli::DW_MACRO_start_file, [line, lines::number(file, version) as u32].map(Some), None)
                }
                Macro::Leave => (gimli::DW_MACRO_end_file, [None; 2], None),
            };
            bytes.push(kind.0);
            for number in numbers.into_iter().flatten() {
                leb128::write::unsigned(&mut bytes, number.into()).expect("a vector takes any bytes");
            }
            bytes.extend(text.into_iter().flat_map(|text| text.bytes().filter(|&byte| byte != 0).chain([0])));
        }
        bytes.push(0);
        Some(Section { id, bytes, references })
    }
}
