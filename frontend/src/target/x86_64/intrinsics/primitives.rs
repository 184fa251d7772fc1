//! The words of the catalogue that are no vector instructions.
//!
//! Any plain operation of the IR is one, by its name there, and so is an intrinsic on integers. A number takes the type
//! of the other operand. A primitive that makes a value gives it the type in its suffix, or else that of the result.

use psicc_middle::ir::{Access, FloatCond, InstFlags, IntCond, Op, Shape, Target, Type, Value};
use psicc_middle::machine::x86_64::simd::Simd;

use super::catalogue::Term;
use super::evaluate::{Built, Evaluator, Form};
use super::slot::Slot;
use crate::target::Obstacle;

impl Evaluator<'_, '_> {
    pub(super) fn primitive(&mut self, term: &Term) -> Built {
        let ty = term.suffix.as_ref().map_or(self.result, |word| Slot::named(word, self.width).ty);
        match (term.word.as_str(), &term.operands[..]) {
            // The instruction if the function has it, and else the same in other ways.
            ("either", [best, other]) => return self.evaluate(best).or_else(|_| self.evaluate(other)),
            ("fold", [operation, vector]) => {
                return self.evaluate(vector).and_then(|vector| self.fold(operation, vector));
            }
            _ => {}
        }
        let operands = self.operands(&term.operands)?;
        Ok(match (term.word.as_str(), &operands[..]) {
            ("then", &[.., last]) => last,
            ("cast", &[value]) => self.cast(value, ty),
            ("zero", []) => self.b.func.constant_bits(ty, 0),
            ("splat", &[lane]) => self.vector(ty, &[lane], true),
            ("low", &[lane]) => self.vector(ty, &[lane], false),
            ("setr", []) => self.vector(ty, &self.letters.clone(), true),
            ("set", []) => self.vector(ty, &self.letters.iter().rev().copied().collect::<Vec<_>>(), true),
            ("load", &[address]) => self.b.load(ty, address, Access::aligned(ty.bytes().into())),
            ("loadu", &[address]) => self.b.load(ty, address, Access::aligned(1)),
            ("store", &[address, value]) => {
                self.b.store(address, value, Access::aligned(self.ty(value).bytes().into()))
            }
            ("storeu", &[address, value]) => self.b.store(address, value, Access::aligned(1)),
            ("lane", &[vector, index]) => self.lane(vector, index, None),
            ("put", &[vector, new, index]) => self.lane(vector, index, Some(new)),
            ("reverse", &[vector]) => {
                let last = self.ty(vector).lanes() - 1;
                self.b.shuffle([vector; 2], |at| last - at)
            }
            ("part", &[vector, number]) => self.part(vector, ty, number)?,
            ("with", &[vector, new, number]) => self.with_part(vector, new, number)?,
            ("join", &[low, high]) => self.b.concat(low, high),
            (word @ ("widen" | "extend" | "repeat"), &[mut vector]) => {
                while self.ty(vector).bits() < ty.bits() {
                    let above = match word {
                        "widen" => self.b.func.undef(self.ty(vector)),
                        "extend" => self.b.func.constant_bits(self.ty(vector), 0),
                        _ => vector,
                    };
                    vector = self.b.concat(vector, above);
                }
                vector
            }
            (word @ ("slli" | "srli" | "srai"), &[value, count]) => self.shift(word, value, count)?,
            ("select", &[test, yes, no]) => {
                let (test, no) = (self.b.icmp_imm(IntCond::Ne, test, 0), self.cast(no, self.ty(yes)));
                self.b.select(test, yes, no)
            }
            (word, _) => self.operation(word, operands)?,
        })
    }

    /// With `repeats`, the lanes are given again and again until the vector is full.
    fn vector(&mut self, ty: Type, lanes: &[Value], repeats: bool) -> Value {
        let count = if repeats { ty.lanes() as usize } else { lanes.len() };
        let lanes: Vec<Value> = lanes.iter().map(|&lane| self.cast(lane, ty.lane())).collect();
        self.b.vector_of(ty, &lanes.into_iter().cycle().take(count).collect::<Vec<_>>())
    }

    /// Gives a lane, or the vector with a `new` one there. An index that is no constant goes through memory.
    fn lane(&mut self, vector: Value, index: Value, new: Option<Value>) -> Value {
        let ty = self.ty(vector);
        let new = new.map(|new| self.cast(new, ty.lane()));
        if let Some(index) = self.b.func.as_const(index).map(|index| index as u8 % ty.lanes() as u8) {
            return match new {
                Some(new) => self.b.emit(Op::InsertLane(index), ty, &[vector, new]),
                None => self.b.emit(Op::ExtractLane(index), ty.lane(), &[vector]),
            };
        }
        let (slot, access) = (self.b.func.add_slot(ty.bytes().into(), 16), Access::aligned(1));
        let (start, index) = (self.b.func.slot_address(slot), self.cast(index, Type::I64));
        let index = self.b.binary_imm(Op::And, index, (ty.lanes() - 1).into());
        let offset = self.b.binary_imm(Op::Mul, index, ty.lane().bytes().into());
        let address = self.b.binary(Op::PtrAdd, start, offset);
        self.b.store(start, vector, access);
        let Some(new) = new else { return self.b.load(ty.lane(), address, access) };
        self.b.store(address, new, access);
        self.b.load(ty, start, access)
    }

    fn part(&mut self, vector: Value, ty: Type, number: Value) -> Built {
        let (vector, parts) = (self.with_lanes(vector, ty.lane()), self.ty(vector).bits() / ty.bits());
        let simd = match self.b.func.as_const(number) {
            Some(number) => return Ok(self.b.part_of(vector, ty, number as u32 % parts)),
            None if ty.bytes() == 32 => Simd::Vextracti64x4,
            None => [Simd::Vextractf128, Simd::Vextractf32x4][parts as usize / 4],
        };
        self.instruction(simd, vec![vector, number], Form::default())
    }

    fn with_part(&mut self, vector: Value, new: Value, number: Value) -> Built {
        let (part, parts) = (self.ty(new), self.ty(vector).bits() / self.ty(new).bits());
        let simd = match (self.b.func.as_const(number), parts) {
            (Some(number), 2) => {
                let kept = self.b.part_of(vector, part, !number as u32 % 2);
                return Ok(if number % 2 == 0 { self.b.concat(new, kept) } else { self.b.concat(kept, new) });
            }
            (_, 2) => [Simd::Vinsertf128, Simd::Vinserti64x4][part.bytes() as usize / 32],
            _ => Simd::Vinsertf32x4,
        };
        self.instruction(simd, vec![vector, new, number], Form::default())
    }

    /// Unlike C's shifts, these allow a count of the lanes' width or more.
    fn shift(&mut self, word: &str, value: Value, count: Value) -> Built {
        let (ty, bits) = (self.ty(value), i64::from(self.ty(value).lane().bits()));
        let op = match word {
            "slli" => Op::Shl,
            "srli" => Op::LShr,
            _ => Op::AShr,
        };
        let count_type = if ty.is_vector() { Type::I32 } else { ty };
        let (fits, count) = match self.b.func.as_const(count) {
            Some(count) if !(0..bits).contains(&count) && op != Op::AShr => {
                return Ok(self.b.func.constant_bits(ty, 0));
            }
            Some(count) => (None, self.b.constant(count_type, (count as u64).min(bits as u64 - 1) as i64)),
            None if op == Op::AShr => (None, self.b.binary_imm(Op::UMin, count, bits - 1)),
            None => (Some(self.b.icmp_imm(IntCond::Ult, count, bits)), self.cast(count, count_type)),
        };
        let (shifted, zero) = (self.b.binary(op, value, count), self.b.func.constant_bits(ty, 0));
        Ok(fits.map_or(shifted, |fits| self.b.select(fits, shifted, zero)))
    }

    /// Combines the halves of a vector again and again, and gives the one lane that is left.
    fn fold(&mut self, operation: &Term, mut vector: Value) -> Built {
        let mut lanes = self.ty(vector).lanes();
        while lanes > 1 {
            let ty = self.ty(vector);
            lanes /= 2;
            let halves = match ty.lane().times(lanes).filter(|half| half.bytes() >= 16) {
                Some(half) => vec![self.b.part_of(vector, half, 1), self.b.part_of(vector, half, 0)],
                None => vec![vector, self.b.shuffle([vector; 2], |at| at ^ lanes)],
            };
            vector = match operation.instruction() {
                Some(simd) => self.instruction(simd, halves, Form::default())?,
                None => self.operation(&operation.word, halves)?,
            };
        }
        Ok(self.b.emit(Op::ExtractLane(0), self.ty(vector).lane(), &[vector]))
    }

    fn operation(&mut self, word: &str, mut operands: Vec<Value>) -> Built {
        if Op::plain(word).is_none()
            && let Some(intrinsic) = Target::X86_64.machine().intrinsic(word)
        {
            if !self.features.contains(intrinsic.features) {
                return Err(Obstacle::Lacks(intrinsic.features.without(self.features)));
            }
            let types =
                [Type::Void, Type::I8].into_iter().chain(operands.first().map(|&first| self.ty(first)));
            let ty = types
                .into_iter()
                .find(|&ty| intrinsic.result.accepts(ty))
                .expect("the catalogue fits the table");
            return Ok(self.b.emit(Op::Native(intrinsic, None), ty, &operands));
        }
        let ty = self.ty(operands[0]);
        operands.iter_mut().for_each(|operand| *operand = self.cast(*operand, ty));
        let op = match word {
            "eq" => Op::ICmp(IntCond::Eq),
            "gt" => Op::ICmp(IntCond::Sgt),
            "below" => Op::ICmp(IntCond::Ult),
            "feq" => Op::FCmp(FloatCond::Eq),
            "fneq" => Op::FCmp(FloatCond::Ne),
            "flt" => Op::FCmp(FloatCond::Lt),
            "fle" => Op::FCmp(FloatCond::Le),
            "fgt" => Op::FCmp(FloatCond::Gt),
            "fge" => Op::FCmp(FloatCond::Ge),
            _ => Op::plain(word).unwrap_or_else(|| panic!("the catalogue has no word '{word}'")),
        };
        if op.info().shape == Shape::Compare {
            let truth = self.b.emit(op, ty.comparison(), &operands);
            if matches!(word, "flt" | "fle" | "fgt" | "fge") {
                self.b.func[truth].flags |= InstFlags::SIGNALING;
            }
            return Ok(if ty.is_vector() { truth } else { self.b.emit(Op::ZExt, Type::I32, &[truth]) });
        }
        // Immediates are computed with these.
        let constants: Option<Vec<i64>> =
            operands.iter().map(|&operand| self.b.func.as_const(operand)).collect();
        Ok(match (op, constants.as_deref()) {
            (Op::And, Some(&[left, right])) => self.b.constant(ty, left & right),
            (Op::Or, Some(&[left, right])) => self.b.constant(ty, left | right),
            (Op::Shl, Some(&[left, right @ 0..64])) => self.b.constant(ty, left << right),
            _ => self.b.emit(op, ty, &operands),
        })
    }
}
