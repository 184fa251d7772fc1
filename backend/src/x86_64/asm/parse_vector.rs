//! Vector instructions in inline assembly.
//!
//! Each row with the mnemonic is tried at each width, until one has just these operands. As in the assembler, VEX is
//! preferred to EVEX. Rounding, broadcasts and vectors of indices are left to the assembler.

use psicc_middle::machine::x86_64::features::AVXVNNI;
use psicc_middle::machine::x86_64::simd::{Encoding, Instruction, Kind, Layout, NO, Simd, Traits};

use super::vector::is_indexed;
use super::{Decoration, Inst, Operand, Size};
use crate::x86_64::registers::{from_name, is_general, is_mask, is_vector, mask};

/// An operand, and the size that its name gives it if it is a register.
pub(super) type Written = (Operand, Option<Size>);

/// The operands without the `{%k1}{z}` that may end them, and what that says.
pub(super) fn without_masking(text: &str) -> Option<(&str, Decoration)> {
    let (text, zeroing) = text.trim().strip_suffix("{z}").map_or((text, false), |rest| (rest, true));
    let Some((operands, name)) = text.trim().strip_suffix('}').and_then(|rest| rest.rsplit_once("{%")) else {
        return (!zeroing).then_some((text, Decoration::default()));
    };
    let register =
        from_name(name).map(|found| found.0).filter(|&register| is_mask(register) && register != mask(0))?;
    Some((operands, Decoration { mask: Some(register), zeroing, ..Decoration::default() }))
}

/// `operands` has the destination first.
pub(super) fn instruction(word: &str, operands: &[Written], decoration: Decoration) -> Option<Inst> {
    let is_legacy = !word.starts_with(['v', 'k']);
    let is_named = |simd: &Simd| [Some(word), word.strip_prefix('v')].contains(&Some(simd.row().mnemonic()));
    let sizes = [Size::Xmm, Size::Ymm, Size::Zmm, Size::Long, Size::Quad];
    let candidates =
        Simd::ALL.iter().copied().filter(is_named).flat_map(|simd| sizes.map(|size| (simd, size)));
    candidates
        .filter_map(|(simd, size)| fitted(simd, size, operands, decoration, is_legacy))
        .min_by_key(|inst| inst.decoration.encoding)
}

fn fitted(
    simd: Simd,
    size: Size,
    written: &[Written],
    decoration: Decoration,
    is_legacy: bool,
) -> Option<Inst> {
    let (row, mut written) = (simd.row(), written.to_vec());
    let mut inst = Inst { decoration, ..Inst::vector(simd, size, []) };
    if row.has(Traits::IMM) {
        let (Operand::Imm(bits @ -128..256), _) = written.pop()? else { return None };
        inst.decoration.immediate = Some(bits as u8);
    }
    if is_legacy && matches!(row.layout, Layout::Rvm | Layout::Vm) {
        written.insert(0, *written.first()?);
    }
    let count = row.kinds.iter().filter(|&&kind| kind != Kind::Absent).count();
    let has_word = row.kinds.contains(&Kind::Word);
    let is_plain = !is_indexed(row) && row.layout != Layout::Rvmr && has_word == (size < Size::Xmm);
    (is_plain && written.len() == count).then_some(())?;
    inst.operands.iter_mut().zip(&written).for_each(|(operand, written)| *operand = written.0);

    let exists = |encoding| !row.needs(encoding, size.width()).contains(NO);
    inst.decoration.encoding = match () {
        _ if is_legacy => Encoding::Legacy,
        _ if inst.needs_evex(row) || !exists(Encoding::Vex) => Encoding::Evex,
        _ if row.needs(Encoding::Vex, size.width()).contains(AVXVNNI) => Encoding::Evex,
        _ => Encoding::Vex,
    };
    let may_zero = matches!(inst.operands[0], Operand::Reg(register) if is_vector(register));
    let is_valid = exists(inst.decoration.encoding)
        && !(is_legacy && inst.needs_evex(row))
        && (decoration.mask.is_none() || row.takes_mask())
        && (may_zero || !decoration.zeroing)
        && written.iter().enumerate().all(|(position, &operand)| suits(&inst, row, position, operand));
    is_valid.then_some(inst)
}

fn suits(inst: &Inst, row: &Instruction, position: usize, (operand, size): Written) -> bool {
    let (kind, is_outward) = (inst.kind_at(row, position), inst.is_outward(row));
    let is_rm = position == if is_outward { 0 } else { row.rm_position() };
    match operand {
        Operand::Mem(_) => is_rm && !row.has(Traits::REGISTERS) && kind != Kind::Word,
        Operand::Reg(_) if is_rm && row.traits.intersects(Traits::LOADS | Traits::STORES) => false,
        Operand::Reg(register) if kind == Kind::Mask => is_mask(register),
        Operand::Reg(register) => {
            let has_class =
                if kind.vector_bytes(16).is_some() { is_vector(register) } else { is_general(register) };
            has_class && size == Some(inst.vector_operand_size(row, position))
        }
        _ => false,
    }
}
