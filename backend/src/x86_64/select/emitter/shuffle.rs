//! Any rearrangement of the bytes of two vectors of 128 bits, or the same one in each 128 bits of wider ones.
//!
//! The pattern is read at the widest lanes that it respects and matched against single instructions, then
//! against the short sequences that widening, narrowing and byte swapping need. Anything else is split
//! into simpler shuffles whose results are blended, with the lanes that the blend drops left open. From SSSE3 on, `pshufb`
//! does whatever one input gives.

use psicc_middle::machine::x86_64::simd::Simd::{self, *};

use super::simd::Vectors;
use super::vector::picking;
use crate::mir::VReg;
use crate::x86_64::asm::Size;
use crate::x86_64::recipe::Source::{Any, Reg};

/// For each byte of the result, which of the inputs' 32 bytes it is, if that matters.
type Picks = [Option<u8>; 16];

fn picks_by(pick: impl Fn(u8) -> Option<u8>) -> Picks {
    std::array::from_fn(|byte| pick(byte as u8))
}

fn follows(picks: Picks, pattern: impl Fn(u8) -> u8) -> bool {
    (0..).zip(picks).all(|(byte, pick)| pick.is_none_or(|pick| pick == pattern(byte)))
}

/// The same picks with the inputs exchanged.
pub(crate) fn exchanged(picks: Picks) -> Picks {
    picks.map(|pick| pick.map(|pick| pick ^ 16))
}

/// The picks as `COUNT` whole lanes, if they are that.
fn lanes<const COUNT: usize>(picks: Picks) -> Option<[Option<u8>; COUNT]> {
    let width = (16 / COUNT) as u8;
    let lanes = std::array::from_fn(|lane| {
        picks[lane * 16 / COUNT..][..width.into()].iter().flatten().next().map(|pick| pick / width)
    });
    follows(picks, |byte| lanes[usize::from(byte / width)].unwrap_or(0) * width + byte % width)
        .then_some(lanes)
}

/// Four lanes, with those that do not matter left where they are.
fn settled(lanes: &[Option<u8>]) -> [u8; 4] {
    std::array::from_fn(|lane| lanes[lane].map_or(lane as u8, |pick| pick & 3))
}

/// All ones in the bytes that `chosen` accepts.
fn byte_mask(picks: Picks, chosen: impl Fn(u8) -> bool) -> u128 {
    u128::from_le_bytes(picks.map(|pick| if pick.is_some_and(&chosen) { 0xff } else { 0 }))
}

const INTERLEAVES: [(Simd, u8, u8); 8] = [
    (Punpcklqdq, 8, 0),
    (Punpckhqdq, 8, 8),
    (Punpckldq, 4, 0),
    (Punpckhdq, 4, 8),
    (Punpcklwd, 2, 0),
    (Punpckhwd, 2, 8),
    (Punpcklbw, 1, 0),
    (Punpckhbw, 1, 8),
];

/// The instruction that interleaves two inputs as `picks` does, which are alike wherever `same` says.
fn interleave(picks: Picks, same: impl Fn(u8) -> u8) -> Option<Simd> {
    let fits = |&(_, width, start): &(Simd, u8, u8)| {
        let pattern = |byte: u8| byte / width % 2 * 16 + start + byte / (2 * width) * width + byte % width;
        follows(picks.map(|pick| pick.map(&same)), |byte| same(pattern(byte)))
    };
    INTERLEAVES.into_iter().find(fits).map(|found| found.0)
}

impl Vectors<'_> {
    /// Whether there are the instructions for this pattern at this width.
    pub(super) fn can_repeat(&self, picks: Picks) -> bool {
        self.can(Pslldq) || lanes::<4>(picks).is_some()
    }

    /// `pshufb`, which gives zeros for the second input.
    fn pick_bytes(&mut self, input: VReg, picks: Picks) -> VReg {
        let control = picks.map(|pick| pick.filter(|&pick| pick < 16).unwrap_or(0x80));
        self.packed_with(Pshufb, input, u128::from_le_bytes(control))
    }

    fn interleaving(&mut self, simd: Simd, first: VReg, second: VReg) -> VReg {
        let for_floats = match simd {
            Punpcklqdq => Unpcklpd,
            Punpckhqdq => Unpckhpd,
            Punpckldq => Unpcklps,
            Punpckhdq => Unpckhps,
            other => other,
        };
        self.packed(self.either(for_floats, simd), first, second)
    }

    /// The second input is all zeros.
    pub(crate) fn shuffle_with_zeros(&mut self, input: VReg, picks: Picks) -> VReg {
        const SHIFTS: [(u8, Simd, Simd); 4] =
            [(16, Psrldq, Pslldq), (8, PsrlqImm, PsllqImm), (4, PsrldImm, PslldImm), (2, PsrlwImm, PsllwImm)];
        let any_zero = |pick: u8| pick.min(16);
        let is = |pattern: &dyn Fn(u8) -> u8| follows(picks.map(|pick| pick.map(any_zero)), pattern);
        for (width, down, up) in SHIFTS {
            for by in 1..width {
                let count = if width == 16 { by } else { 8 * by };
                if is(&|byte| if byte % width + by < width { byte + by } else { 16 }) {
                    return self.by(down, input, count);
                } else if is(&|byte| if byte % width >= by { byte - by } else { 16 }) {
                    return self.by(up, input, count);
                }
            }
        }
        let zeros = |emitter: &mut Self| emitter.repeated_constant(0);
        if let Some(op) = interleave(picks, any_zero) {
            let zeros = zeros(self);
            return self.packed(op, input, zeros);
        }
        if let Some(op) = interleave(exchanged(picks), |pick| pick.max(15)) {
            let zeros = zeros(self);
            return self.packed(op, zeros, input);
        }
        if self.can(Pshufb) && !follows(picks.map(|pick| pick.filter(|&pick| pick < 16)), |byte| byte) {
            return self.pick_bytes(input, picks);
        }
        let moved = self.shuffle_one(input, picks.map(|pick| pick.filter(|&pick| pick < 16)));
        self.packed_with(Pand, moved, byte_mask(picks, |pick| pick < 16))
    }

    pub(crate) fn shuffle_two(&mut self, [first, second]: [VReg; 2], picks: Picks) -> VReg {
        let orders = [([first, second], picks), ([second, first], exchanged(picks))];
        if let Some(([only, _], picks)) =
            orders.into_iter().find(|order| order.1.iter().flatten().all(|&pick| pick < 16))
        {
            return self.shuffle_one(only, picks);
        }
        if let Some(result) = orders.into_iter().find_map(|(inputs, picks)| self.known_shuffle(inputs, picks))
        {
            return result;
        }
        if let Some(picks) = lanes::<4>(picks) {
            // Each half is first gathered in the even lanes of a vector of its own.
            let [low, high] = [0, 2].map(|start| {
                let [left, right] = [start, start + 1].map(|lane| picks[lane].unwrap_or(0));
                let input = |lane: u8| if lane < 4 { first } else { second };
                if input(left) == input(right) {
                    (input(left), [left, right])
                } else {
                    (self.shuffle_floats(input(left), input(right), [left, left, right, right]), [0, 2])
                }
            });
            return self.shuffle_floats(low.0, high.0, [low.1[0], low.1[1], high.1[0], high.1[1]]);
        }
        if self.can(Pshufb) && !follows(picks.map(|pick| pick.map(|pick| pick & 15)), |byte| byte) {
            let (first, second) = (self.pick_bytes(first, picks), self.pick_bytes(second, exchanged(picks)));
            return self.packed(Por, first, second);
        }
        self.shuffle_and_blend([first, second], picks)
    }

    fn shuffle_and_blend(&mut self, inputs: [VReg; 2], picks: Picks) -> VReg {
        let first = self.shuffle_one(inputs[0], picks.map(|pick| pick.filter(|&pick| pick < 16)));
        let second = self.shuffle_one(inputs[1], picks.map(|pick| pick?.checked_sub(16)));
        self.blend_bytes(byte_mask(picks, |pick| pick < 16), first, second)
    }

    fn blend_bytes(&mut self, mask: u128, yes: VReg, no: VReg) -> VReg {
        let (yes, no) = (self.packed_with(Pand, yes, mask), self.packed_with(Pand, no, !mask));
        self.packed(Por, yes, no)
    }

    /// As [`Self::blend`], but each byte of the mask counts.
    pub(super) fn blend_bytes_by(&mut self, mask: VReg, yes: VReg, no: VReg) -> VReg {
        self.simd(Vpblendvb, &[Reg(no), Any(yes), Reg(mask)])
    }

    /// One instruction, if every lane stays where it is.
    fn blend_in_place(&mut self, inputs: [VReg; 2], picks: Picks) -> Option<VReg> {
        follows(picks.map(|pick| pick.map(|pick| pick & 15)), |byte| byte).then_some(())?;
        let seconds = |lanes: &[Option<u8>]| {
            (0..8)
                .fold(0, |bits, at| bits | u8::from(lanes[at % lanes.len()] >= Some(lanes.len() as u8)) << at)
        };
        let (simd, bits) = match lanes::<4>(picks) {
            Some(lanes) if self.size == Size::Xmm => (self.either(Blendps, Vpblendd), seconds(&lanes) & 15),
            Some(lanes) => (self.either(Blendps, Vpblendd), seconds(&lanes)),
            None => (Pblendw, seconds(&lanes::<8>(picks)?)),
        };
        self.can(simd).then(|| self.simd_imm(simd, &[Reg(inputs[0]), Any(inputs[1])], bits))
    }

    fn shuffle_floats(&mut self, low: VReg, high: VReg, lanes: [u8; 4]) -> VReg {
        self.simd_imm(Shufps, &[Reg(low), if low == high { Reg(high) } else { Any(high) }], picking(lanes))
    }

    /// A shuffle of two inputs that has an instruction or a short sequence of its own.
    fn known_shuffle(&mut self, [first, second]: [VReg; 2], picks: Picks) -> Option<VReg> {
        if let Some(op) = interleave(picks, |pick| pick) {
            return Some(self.interleaving(op, first, second));
        }
        if let Some(blend) = self.blend_in_place([first, second], picks) {
            return Some(blend);
        }
        if self.can(Movss) && follows(picks, |byte| if byte < 4 { byte + 16 } else { byte }) {
            return Some(self.packed(Movss, first, second));
        }
        if let Some(lanes) = lanes::<4>(picks) {
            let is_split =
                (0..).zip(lanes).all(|(lane, pick): (u8, _)| pick.is_none_or(|pick| pick / 4 == lane / 2));
            return is_split.then(|| self.shuffle_floats(first, second, settled(&lanes)));
        }
        if let Some(by) = (1..16).find(|&by| follows(picks, |byte| byte + by)) {
            return Some(self.bytes_from([first, second], by));
        }
        self.every_other_lane([first, second], picks, 31)
    }

    /// Sixteen consecutive bytes of the two inputs.
    fn bytes_from(&mut self, [first, second]: [VReg; 2], start: u8) -> VReg {
        if self.can(Palignr) {
            return self.simd_imm(Palignr, &[Reg(second), Reg(first)], start);
        }
        let low = self.by(Psrldq, first, start);
        let high = self.by(Pslldq, second, 16 - start);
        self.packed(Por, low, high)
    }

    /// The even or the odd bytes or words of two inputs, or of one twice if `limit` is 15. The packing
    /// instructions saturate, so each lane is first extended in place.
    fn every_other_lane(&mut self, inputs: [VReg; 2], picks: Picks, limit: u8) -> Option<VReg> {
        let (width, odd) = [(1, 0), (1, 1), (2, 0), (2, 1)].into_iter().find(|&(width, odd)| {
            follows(picks, |byte| ((byte / width * 2 + odd) * width + byte % width) & limit)
        })?;
        let mut extend = |input| match (width, odd) {
            (1, 0) => self.packed_with(Pand, input, u128::MAX / 0xffff * 0xff),
            (1, _) => self.by(PsrlwImm, input, 8),
            _ => {
                let upper = if odd == 1 { input } else { self.by(PslldImm, input, 16) };
                self.by(PsradImm, upper, 16)
            }
        };
        let first = extend(inputs[0]);
        let second = if inputs[0] == inputs[1] { first } else { extend(inputs[1]) };
        Some(self.packed(if width == 1 { Packuswb } else { Packssdw }, first, second))
    }

    fn shuffle_one(&mut self, input: VReg, picks: Picks) -> VReg {
        if let Some(lanes) = lanes::<4>(picks) {
            return self.permute(Pshufd, input, settled(&lanes));
        }
        if let Some(op) = interleave(picks, |pick| pick & 15) {
            return self.packed(op, input, input);
        }
        let words = lanes::<8>(picks);
        let is_rotation = (1..16).any(|by| follows(picks, |byte| (byte + by) & 15));
        let keeps_half = [0, 8].into_iter().any(|start| {
            (0..).zip(picks).all(|(byte, pick): (u8, _)| {
                pick.is_none_or(|pick| if byte & 8 == start { pick == byte } else { pick & 8 == byte & 8 })
            })
        });
        if self.can(Pshufb) && !is_rotation && !(words.is_some() && keeps_half) {
            return self.pick_bytes(input, picks);
        }
        if let Some(by) = (1..16).find(|&by| self.can(Palignr) && follows(picks, |byte| (byte + by) & 15)) {
            return self.bytes_from([input; 2], by);
        }
        let simple = words.and_then(|words| self.shuffle_words_within_halves(input, words));
        if let Some(result) = simple.or_else(|| self.every_other_lane([input; 2], picks, 15)) {
            return result;
        }
        if let Some(by) = (1..16).find(|&by| follows(picks, |byte| (byte + by) & 15)) {
            return self.bytes_from([input; 2], by);
        }
        if words.is_some() {
            // A word that changes halves is taken from a copy whose halves are exchanged.
            let turned = self.permute(Pshufd, input, [2, 3, 0, 1]);
            let from = |byte: u8, pick: u8| if pick / 8 == byte / 8 { pick } else { 16 + (pick ^ 8) };
            return self.shuffle_and_blend(
                [input, turned],
                picks_by(|byte| Some(from(byte, picks[usize::from(byte)]?))),
            );
        }
        self.shuffle_bytes(input, picks)
    }

    /// Words, where each half of the result draws on at most two of the input's four pairs.
    fn shuffle_words_within_halves(&mut self, input: VReg, words: [Option<u8>; 8]) -> Option<VReg> {
        let mut pairs = [None; 4];
        let mut within = [None; 8];
        for (position, word) in words.into_iter().enumerate() {
            let Some(word) = word else { continue };
            // A pair stays where it is if it can, in the hope that none has to move.
            let (half, own) = (position / 4 * 2, usize::from(word / 2 % 2));
            let mut places = [own, 1 - own].into_iter();
            let place = (places.clone().find(|place| pairs[half + place] == Some(word / 2)))
                .or_else(|| places.find(|place| pairs[half + place].is_none()))?;
            pairs[half + place] = Some(word / 2);
            within[position] = Some(2 * place as u8 + word % 2);
        }
        let gathered = self.permute(Pshufd, input, settled(&pairs));
        let low_done = self.permute(Pshuflw, gathered, settled(&within[..4]));
        Some(self.permute(Pshufhw, low_done, settled(&within[4..])))
    }

    /// Bytes move as the words that hold them, from the input or from a copy whose words are swapped.
    fn shuffle_bytes(&mut self, input: VReg, picks: Picks) -> VReg {
        let changes_side = |byte: u8| picks[usize::from(byte)].map(|pick| (pick ^ byte) & 1 == 1);
        let swapped = (0..16).any(|byte| changes_side(byte) == Some(true)).then(|| {
            let (low, high) = (self.by(PsrlwImm, input, 8), self.by(PsllwImm, input, 8));
            self.packed(Por, low, high)
        });
        let inputs = [input, swapped.unwrap_or(input)];
        let words =
            picks_by(|byte| Some(picks[usize::from(byte)]? ^ if changes_side(byte)? { 17 } else { 0 }));
        if lanes::<8>(words).is_some() {
            return self.shuffle_two(inputs, words);
        }
        let [even, odd] = [0, 1].map(|side| {
            let on_this_side = picks_by(|byte| words[usize::from(byte)].filter(|_| byte % 2 == side));
            self.shuffle_two(inputs, on_this_side)
        });
        self.blend_bytes(u128::MAX / 0xffff * 0xff, even, odd)
    }
}
