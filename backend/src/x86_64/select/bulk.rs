//! Copies and fills of memory: a few wide moves if the length is small and known, else a library call.
//!
//! The last move may overlap the one before, so 15 bytes take two moves and not four.

use psicc_middle::ir::{Op as IrOp, Target, Type, Value};
use psicc_middle::machine::x86_64::simd::Simd;

use super::Selector;
use crate::mir::VReg;
use crate::x86_64::asm::{Address, FramePlace, Op, Size};
use crate::x86_64::recipe::Source;
use crate::x86_64::types::{load_of, move_of};

/// The most bytes that are moved in line.
const LIMIT: u64 = 256;
const LIMIT_FOR_SIZE: u64 = 32;
/// Ranges that may overlap are read whole before they are written, which takes registers.
const OVERLAPPING_LIMIT: u64 = 64;

/// The offset and type of each move that covers `length` bytes.
fn pieces(length: u64, widest: u64) -> impl Iterator<Item = (i32, Type)> {
    let mut done = 0;
    std::iter::from_fn(move || {
        let left = length.checked_sub(done).filter(|&left| left > 0)?;
        let bytes = left.next_power_of_two().min(1 << length.ilog2()).min(widest);
        let offset = done.min(length - bytes);
        done = offset + bytes;
        Some((offset as i32, Type::int_of_bytes(bytes).or(Type::I8.times(bytes as u32))?))
    })
}

impl Selector<'_> {
    pub(super) fn bulk(&mut self, value: Value) {
        let inst = self.ir.inst(value);
        let (to, from, length) = (inst.args[0], inst.args[1], inst.args[2]);
        let (routine, limit) = match inst.op {
            IrOp::MemCopy(_) => ("memcpy", self.inline_limit()),
            IrOp::MemMove(_) => ("memmove", self.inline_limit().min(OVERLAPPING_LIMIT)),
            _ => ("memset", self.inline_limit()),
        };
        let Some(length) =
            self.function.as_const(length).map(|length| length as u64).filter(|&length| length <= limit)
        else {
            let arguments = [to, from, length].map(|argument| self.reg(argument));
            return self.call_routine(routine, &arguments);
        };
        let to = self.address(to, 0);
        match inst.op {
            IrOp::MemFill(_) => self.fill(to, from, length),
            op => {
                let from = self.address(from, 0);
                self.move_pieces(to, from, length, matches!(op, IrOp::MemMove(_)));
            }
        }
    }

    fn widest_move(&self) -> u64 {
        (Target::X86_64.machine().vector_bits(self.out.features) / 8).max(8).into()
    }

    fn inline_limit(&self) -> u64 {
        if self.options.for_size() || self.ir.frequency() < crate::layout::COLD {
            LIMIT_FOR_SIZE
        } else {
            LIMIT
        }
    }

    /// Copies an argument that is passed by value to its place on the stack.
    pub(super) fn copy_argument(&mut self, offset: i32, from: Value, length: u64) {
        let to = Address::frame(FramePlace::Outgoing, offset);
        if length <= LIMIT {
            let from = self.address(from, 0);
            self.move_pieces(to, from, length, false);
        } else {
            let arguments = [
                self.out.effective_address(to, Size::Quad),
                self.reg(from),
                self.out.integer_constant(length as i64),
            ];
            self.call_routine("memcpy", &arguments);
        }
    }

    fn move_pieces(&mut self, to: Address<VReg>, from: Address<VReg>, length: u64, may_overlap: bool) {
        let mut pending = Vec::new();
        for (offset, ty) in pieces(length, self.widest_move()) {
            let (op, size) = load_of(ty, 1);
            pending.push((offset, ty, self.out.compute(op, size, Source::Mem(from.offset(offset)))));
            if !may_overlap || u64::from(offset as u32 + ty.bytes()) == length {
                for (offset, ty, piece) in pending.drain(..) {
                    self.store_piece(to.offset(offset), ty, Source::Reg(piece));
                }
            }
        }
    }

    fn store_piece(&mut self, address: Address<VReg>, ty: Type, piece: Source) {
        let (op, size) = move_of(ty, 1);
        self.out.perform(op, size, Source::Mem(address), piece);
    }

    fn fill(&mut self, to: Address<VReg>, byte: Value, length: u64) {
        const EVERY_BYTE: i64 = 0x0101_0101_0101_0101;
        let constant = self.function.as_const(byte).map(|byte| (byte & 0xff).wrapping_mul(EVERY_BYTE));
        let word = constant.is_none().then(|| {
            let (byte, factor) = (self.zero_extended(byte), self.out.integer_constant(EVERY_BYTE));
            self.out.apply(Op::Imul, Size::Quad, byte, Source::Any(factor))
        });
        let widest =
            pieces(length, self.widest_move()).next().map(|piece| piece.1).filter(|ty| ty.is_vector());
        let vector = widest.map(|ty| match word {
            Some(word) => {
                let low = self.out.at(Size::Xmm).simd(Simd::Movq, &[Source::Reg(word)]);
                self.spread_lowest(Type::I64.filling(ty.bits()).expect("it fills a register"), low)
            }
            None => self.out.on(ty).repeated_constant(u128::from_le_bytes([constant.unwrap_or(0) as u8; 16])),
        });
        for (offset, ty) in pieces(length, self.widest_move()) {
            let piece =
                match (if ty.is_vector() { vector } else { word }, ty.normalize(constant.unwrap_or(0))) {
                    (Some(register), _) => Source::Reg(register),
                    (None, bits) if i32::try_from(bits).is_ok() => Source::Imm(bits),
                    (None, bits) => Source::Reg(self.out.integer_constant(bits)),
                };
            self.store_piece(to.offset(offset), ty, piece);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_cover_each_length_exactly() {
        for length in 0..=LIMIT {
            let mut covered = vec![false; length as usize];
            for (offset, ty) in pieces(length, 16) {
                covered[offset as usize..][..ty.bytes() as usize].fill(true);
            }
            assert!(covered.iter().all(|&byte| byte), "{length}");
        }
        assert_eq!(pieces(15, 16).count(), 2);
    }
}
