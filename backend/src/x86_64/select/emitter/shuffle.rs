//! Any rearrangement of the bytes of two vectors, with SSE2's fixed shuffles.
//!
//! The pattern is read at the widest lanes that it respects and matched against single instructions, then
//! against the short sequences that widening, narrowing and byte swapping need. Anything else is split
//! into simpler shuffles whose results are blended, with the lanes that the blend drops left open.

use psicc_middle::ir::Type;

use super::Emitter;
use super::vector::picking;
use crate::mir::{InstFlags, VReg};
use crate::x86_64::asm::{Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};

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

const INTERLEAVES: [(Op, u8, u8); 8] = [
    (Op::Punpcklqdq, 8, 0),
    (Op::Punpckhqdq, 8, 8),
    (Op::Punpckldq, 4, 0),
    (Op::Punpckhdq, 4, 8),
    (Op::Punpcklwd, 2, 0),
    (Op::Punpckhwd, 2, 8),
    (Op::Punpcklbw, 1, 0),
    (Op::Punpckhbw, 1, 8),
];

/// The instruction that interleaves two inputs as `picks` does, which are alike wherever `same` says.
fn interleave(picks: Picks, same: impl Fn(u8) -> u8) -> Option<Op> {
    let fits = |&(_, width, start): &(Op, u8, u8)| {
        let pattern = |byte: u8| byte / width % 2 * 16 + start + byte / (2 * width) * width + byte % width;
        follows(picks.map(|pick| pick.map(&same)), |byte| same(pattern(byte)))
    };
    INTERLEAVES.into_iter().find(fits).map(|found| found.0)
}

impl Emitter {
    /// The second input is all zeros.
    pub(crate) fn shuffle_with_zeros(&mut self, input: VReg, picks: Picks) -> VReg {
        const SHIFTS: [(u8, Op, Op); 4] = [
            (16, Op::Psrldq, Op::Pslldq),
            (8, Op::Psrlq, Op::Psllq),
            (4, Op::Psrld, Op::Pslld),
            (2, Op::Psrlw, Op::Psllw),
        ];
        let any_zero = |pick: u8| pick.min(16);
        let is = |pattern: &dyn Fn(u8) -> u8| follows(picks.map(|pick| pick.map(any_zero)), pattern);
        for (width, down, up) in SHIFTS {
            for by in 1..width {
                let count = i64::from(if width == 16 { by } else { 8 * by });
                if is(&|byte| if byte % width + by < width { byte + by } else { 16 }) {
                    return self.packed_shift(down, input, count);
                } else if is(&|byte| if byte % width >= by { byte - by } else { 16 }) {
                    return self.packed_shift(up, input, count);
                }
            }
        }
        let zeros = |emitter: &mut Self| emitter.vector_constant(0, Type::I64x2);
        if let Some(op) = interleave(picks, any_zero) {
            let zeros = zeros(self);
            return self.packed(op, input, zeros);
        }
        if let Some(op) = interleave(exchanged(picks), |pick| pick.max(15)) {
            let zeros = zeros(self);
            return self.packed(op, zeros, input);
        }
        let moved = self.shuffle_one(input, picks.map(|pick| pick.filter(|&pick| pick < 16)));
        self.packed_with(Op::Pand, moved, byte_mask(picks, |pick| pick < 16))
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
        self.shuffle_and_blend([first, second], picks)
    }

    fn shuffle_and_blend(&mut self, inputs: [VReg; 2], picks: Picks) -> VReg {
        let first = self.shuffle_one(inputs[0], picks.map(|pick| pick.filter(|&pick| pick < 16)));
        let second = self.shuffle_one(inputs[1], picks.map(|pick| pick?.checked_sub(16)));
        self.blend_bytes(byte_mask(picks, |pick| pick < 16), first, second)
    }

    fn blend_bytes(&mut self, mask: u128, yes: VReg, no: VReg) -> VReg {
        let (yes, no) = (self.packed_with(Op::Pand, yes, mask), self.packed_with(Op::Pand, no, !mask));
        self.packed(Op::Por, yes, no)
    }

    fn shuffle_floats(&mut self, low: VReg, high: VReg, lanes: [u8; 4]) -> VReg {
        self.apply3(Op::Shufps, Size::Long, Source::Reg(low), Source::Any(high), Source::Imm(picking(lanes)))
    }

    /// A shuffle of two inputs that has an instruction or a short sequence of its own.
    fn known_shuffle(&mut self, [first, second]: [VReg; 2], picks: Picks) -> Option<VReg> {
        if let Some(op) = interleave(picks, |pick| pick) {
            return Some(self.packed(op, first, second));
        }
        if follows(picks, |byte| if byte < 4 { byte + 16 } else { byte }) {
            // From memory `movss` would clear the other lanes.
            let result = self.new_vector();
            let mut recipe = Recipe::new(InstFlags::PURE);
            let merge = Inst::sse(Op::Movss, recipe.update(result, first), recipe.read(second));
            recipe.push(merge);
            self.commit(recipe);
            return Some(result);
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
        let low = self.packed_shift(Op::Psrldq, first, start.into());
        let high = self.packed_shift(Op::Pslldq, second, (16 - start).into());
        self.packed(Op::Por, low, high)
    }

    /// The even or the odd bytes or words of two inputs, or of one twice if `limit` is 15. The packing
    /// instructions saturate, so each lane is first extended in place.
    fn every_other_lane(&mut self, inputs: [VReg; 2], picks: Picks, limit: u8) -> Option<VReg> {
        let (width, odd) = [(1, 0), (1, 1), (2, 0), (2, 1)].into_iter().find(|&(width, odd)| {
            follows(picks, |byte| ((byte / width * 2 + odd) * width + byte % width) & limit)
        })?;
        let mut extend = |input| match (width, odd) {
            (1, 0) => self.packed_with(Op::Pand, input, u128::MAX / 0xffff * 0xff),
            (1, _) => self.packed_shift(Op::Psrlw, input, 8),
            _ => {
                let upper = if odd == 1 { input } else { self.packed_shift(Op::Pslld, input, 16) };
                self.packed_shift(Op::Psrad, upper, 16)
            }
        };
        let first = extend(inputs[0]);
        let second = if inputs[0] == inputs[1] { first } else { extend(inputs[1]) };
        Some(self.packed(if width == 1 { Op::Packuswb } else { Op::Packssdw }, first, second))
    }

    fn shuffle_one(&mut self, input: VReg, picks: Picks) -> VReg {
        if let Some(lanes) = lanes::<4>(picks) {
            return self.permute(Op::Pshufd, input, settled(&lanes));
        }
        if let Some(op) = interleave(picks, |pick| pick & 15) {
            return self.apply(op, Size::Long, input, Source::Reg(input));
        }
        let words = lanes::<8>(picks);
        let simple = words.and_then(|words| self.shuffle_words_within_halves(input, words));
        if let Some(result) = simple.or_else(|| self.every_other_lane([input; 2], picks, 15)) {
            return result;
        }
        if let Some(by) = (1..16).find(|&by| follows(picks, |byte| (byte + by) & 15)) {
            return self.bytes_from([input; 2], by);
        }
        if words.is_some() {
            // A word that changes halves is taken from a copy whose halves are exchanged.
            let turned = self.permute(Op::Pshufd, input, [2, 3, 0, 1]);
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
        let gathered = self.permute(Op::Pshufd, input, settled(&pairs));
        let low_done = self.permute(Op::Pshuflw, gathered, settled(&within[..4]));
        Some(self.permute(Op::Pshufhw, low_done, settled(&within[4..])))
    }

    /// Bytes move as the words that hold them, from the input or from a copy whose words are swapped.
    fn shuffle_bytes(&mut self, input: VReg, picks: Picks) -> VReg {
        let changes_side = |byte: u8| picks[usize::from(byte)].map(|pick| (pick ^ byte) & 1 == 1);
        let swapped = (0..16).any(|byte| changes_side(byte) == Some(true)).then(|| {
            let (low, high) =
                (self.packed_shift(Op::Psrlw, input, 8), self.packed_shift(Op::Psllw, input, 8));
            self.packed(Op::Por, low, high)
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
