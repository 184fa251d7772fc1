//! Any rearrangement of the bytes of two vectors of 256 or 512 bits.
//!
//! Most instructions work on each *block* of 128 bits by itself, and those that cross blocks take three cycles. So a
//! shuffle is at best one [pattern](super::shuffle) repeated in each block, perhaps with whole blocks or quadwords moved
//! before or after it. Anything else takes its picks from a constant.

use psicc_middle::machine::x86_64::shuffles::{as_lanes, as_repeated};
use psicc_middle::machine::x86_64::simd::Simd::{self, *};

use super::simd::Vectors;
use super::vector::picking;
use crate::mir::VReg;
use crate::x86_64::asm::Size;
use crate::x86_64::recipe::Source::{Any, Reg};

type Picks = [Option<u8>];

fn mapped(picks: &Picks, map: impl Fn(u8, u8) -> Option<u8>) -> Vec<Option<u8>> {
    (0..).zip(picks).map(|(at, pick)| map(at, (*pick)?)).collect()
}

/// Where a byte of 32 goes if the two quadwords in the middle change places.
fn across_middle(byte: u8) -> u8 {
    byte & !24 | (byte & 8) << 1 | (byte & 16) >> 1
}

impl Vectors<'_> {
    pub(crate) fn shuffle(&mut self, inputs: [VReg; 2], picks: &Picks) -> VReg {
        let width = picks.len() as u8;
        if let Some(pattern) = as_repeated(picks).filter(|&pattern| self.can_repeat(pattern)) {
            return self.shuffle_two(inputs, pattern);
        }
        if let Some(blocks) = as_lanes(picks, 16).filter(|_| self.size == Size::Ymm) {
            return self.move_blocks(inputs, [blocks[0], blocks[1]]);
        }
        match [0, 1].map(|side| picks.iter().flatten().any(|pick| pick / width == side)) {
            [_, false] => self.permute_one(inputs[0], picks),
            [false, _] => self.permute_one(inputs[1], &mapped(picks, |_, pick| Some(pick - width))),
            _ => self.permute_two(inputs, picks),
        }
    }

    fn move_blocks(&mut self, inputs: [VReg; 2], blocks: [Option<u8>; 2]) -> VReg {
        let (low, high) = (blocks[0].unwrap_or(0), blocks[1].unwrap_or(0));
        let [first, second] = [low, high].map(|block| inputs[usize::from(block / 2)]);
        match (low % 2, high % 2) {
            (0, 0) => self.with_part(first, Any(second), Size::Xmm, 1),
            (low, high) => self.simd_imm(
                self.either(Vperm2f128, Vperm2i128),
                &[Reg(first), Any(second)],
                low | (2 + high) << 4,
            ),
        }
    }

    /// An instruction from `choices`, which go from quadwords down to bytes, and the constant that gives it these picks.
    fn by_indices(&mut self, picks: &Picks, choices: [Simd; 4]) -> Option<(Simd, VReg)> {
        let mut usable = choices.into_iter().zip([8, 4, 2, 1]).filter(|&(simd, _)| self.can(simd));
        let (simd, size, lanes) =
            usable.find_map(|(simd, size)| Some((simd, size, as_lanes(picks, size)?)))?;
        let bytes: Vec<u8> = (0..picks.len())
            .map(|at| if at % size == 0 { lanes[at / size].unwrap_or(0) } else { 0 })
            .collect();
        Some((simd, self.vector_constant(&bytes)))
    }

    /// `pshufb` with the bytes that `wanted` accepts, each from its own block, and zeros for the others.
    fn within_blocks(&mut self, input: VReg, picks: &Picks, wanted: impl Fn(u8, u8) -> bool) -> VReg {
        let control = mapped(picks, |at, pick| wanted(at, pick).then_some(pick % 16));
        let control =
            self.constant_source(&control.iter().map(|pick| pick.unwrap_or(0x80)).collect::<Vec<_>>());
        self.simd(Pshufb, &[Reg(input), control])
    }

    fn permute_one(&mut self, input: VReg, picks: &Picks) -> VReg {
        let broadcasts =
            [(1, Vpbroadcastb), (2, Vpbroadcastw), (4, Vpbroadcastd), (8, Vpbroadcastq)].into_iter();
        let repeats_first =
            |size: u8| (0..).zip(picks).all(|(at, pick)| pick.is_none_or(|pick| pick == at % size));
        if let Some((_, simd)) = broadcasts.into_iter().find(|row| repeats_first(row.0) && self.can(row.1)) {
            return self.simd(simd, &[Any(input)]);
        }
        let stays = |at: u8, pick: u8| at / 16 == pick / 16;
        if self.can(Pshufb) && !mapped(picks, |at, pick| (!stays(at, pick)).then_some(0)).contains(&Some(0)) {
            return self.within_blocks(input, picks, stays);
        }
        if let Some(lanes) = as_lanes(picks, 8).filter(|_| self.size == Size::Ymm) {
            let lanes = std::array::from_fn(|lane| lanes[lane].unwrap_or(0));
            return self.by(self.either(VpermpdImm, VpermqImm), input, picking(lanes));
        }
        if let Some((simd, indices)) =
            self.by_indices(picks, [Vpermq, self.either(Vpermps, Vpermd), Vpermw, Vpermb])
        {
            return self.simd(simd, &[Reg(indices), Any(input)]);
        }
        self.around_repetition([input; 2], picks).unwrap_or_else(|| {
            let turned = self.move_blocks([input; 2], [Some(1), Some(0)]);
            let (own, crossing) = (
                self.within_blocks(input, picks, stays),
                self.within_blocks(turned, picks, |at, pick| !stays(at, pick)),
            );
            self.packed(Por, own, crossing)
        })
    }

    fn permute_two(&mut self, inputs: [VReg; 2], picks: &Picks) -> VReg {
        let width = picks.len() as u8;
        let is_blend = (0..).zip(picks).all(|(at, pick)| pick.is_none_or(|pick| pick % width == at));
        if let Some(lanes) = as_lanes(picks, 4).filter(|_| is_blend && self.size == Size::Ymm) {
            let seconds = lanes.iter().rev().fold(0, |bits, &lane| bits << 1 | u8::from(lane >= Some(8)));
            return self.simd_imm(self.either(Blendps, Vpblendd), &[Reg(inputs[0]), Any(inputs[1])], seconds);
        }
        if let Some((simd, indices)) = self.by_indices(picks, [Vpermt2q, Vpermt2d, Vpermt2w, Vpermt2b]) {
            return self.simd(simd, &[Reg(inputs[0]), Reg(indices), Any(inputs[1])]);
        }
        if let Some(result) = self.around_repetition(inputs, picks).filter(|_| !is_blend) {
            return result;
        }
        let [first, second] = [0, 1].map(|side| {
            let own = mapped(picks, |_, pick| (pick / width == side).then_some(pick % width));
            self.shuffle([inputs[usize::from(side)]; 2], &own)
        });
        if as_lanes(picks, 4).is_some() {
            return self.shuffle([first, second], &mapped(picks, |at, pick| Some(pick / width * width + at)));
        }
        let seconds: Vec<u8> = picks.iter().map(|&pick| if pick >= Some(width) { 0xff } else { 0 }).collect();
        let seconds = self.vector_constant(&seconds);
        self.resized(Size::Ymm).blend_bytes_by(seconds, second, first)
    }

    /// A repeated pattern on 256 bits, with the quadwords in the middle exchanged after it, as in narrowing, or with
    /// blocks gathered before it, as in interleaving.
    fn around_repetition(&mut self, inputs: [VReg; 2], picks: &Picks) -> Option<VReg> {
        let before: Vec<Option<u8>> = (0..32).map(|at| picks[usize::from(across_middle(at))]).collect();
        if let Some(pattern) = as_repeated(&before) {
            let mixed = self.shuffle_two(inputs, pattern);
            return Some(self.by(self.either(VpermpdImm, VpermqImm), mixed, picking([0, 2, 1, 3])));
        }
        let prepared = mapped(picks, |_, pick| Some(across_middle(pick)));
        if let Some(pattern) = as_repeated(&prepared) {
            let exchange = self.either(VpermpdImm, VpermqImm);
            let first = self.by(exchange, inputs[0], picking([0, 2, 1, 3]));
            let second = if inputs[0] == inputs[1] {
                first
            } else {
                self.by(exchange, inputs[1], picking([0, 2, 1, 3]))
            };
            return Some(self.shuffle_two([first, second], pattern));
        }
        // For each of two new inputs, the blocks that it is made of.
        let mut gathered = [[None; 2]; 2];
        let mut within = vec![None; 32];
        for (at, pick) in picks.iter().enumerate().filter_map(|(at, pick)| Some((at, (*pick)?))) {
            let side = (0..2).find(|&side| *gathered[side][at / 16].get_or_insert(pick / 16) == pick / 16)?;
            within[at] = Some((32 * side + at / 16 * 16) as u8 + pick % 16);
        }
        let pattern = as_repeated(&within)?;
        let inputs = gathered.map(|blocks| match blocks {
            [Some(0) | None, Some(1) | None] => inputs[0],
            [Some(2) | None, Some(3) | None] => inputs[1],
            _ => self.move_blocks(inputs, blocks),
        });
        Some(self.shuffle_two(inputs, pattern))
    }
}
