//! GNU C's vectors.
//!
//! A vector of 16, 32 or 64 bytes is one IR value. Any other lies in memory between operations: a longer one is
//! worked on sixteen bytes at a time, and a shorter one is repeated until it fills a register. What no
//! vector instruction does, such as integer division, and everything on a target without vector registers,
//! is done lane by lane.

use psicc_middle::ir::{self, FloatCond, InstFlags, Op, Value};

use super::arithmetic::{float_condition, integer_condition, operation};
use super::function::Lowering;
use super::value::{Repr, Rvalue, vector_register};
use crate::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::types::{Type, TypeKind};

const REGISTER_BYTES: u64 = 16;

impl Lowering<'_, '_> {
    /// The element type and the number of lanes.
    pub(super) fn shape(&self, ty: Type) -> (Type, u64) {
        let TypeKind::Vector { element, lanes } = self.types.kind(ty) else { unreachable!("a vector") };
        (element, lanes.into())
    }

    /// The type in which lanes compute: unlike scalars, they wrap.
    fn wrapping(&self, element: Type) -> Type {
        self.types.int_kind(element).map_or(element, |kind| Type::integer(kind.unsigned()))
    }

    fn lanes_of(&mut self, value: Rvalue, ty: Type) -> Vec<Rvalue> {
        let (element, lanes) = self.shape(ty);
        let lane = |index: u64| match value {
            Rvalue::Memory(memory) => {
                self.read_value(memory.advanced(index * self.types.size_of(element)), element)
            }
            _ => {
                let lane = self.ir.ty(value.scalar()).lane();
                self.ir.emit(Op::ExtractLane(index as u8), lane, &[value.scalar()]).into()
            }
        };
        (0..lanes).map(lane).collect()
    }

    pub(super) fn vector_of_lanes(&mut self, ty: Type, lanes: &[Rvalue]) -> Rvalue {
        if let Repr::Vector(vector) = self.repr(ty) {
            let lanes: Vec<Value> = lanes.iter().map(|lane| lane.scalar()).collect();
            return self.ir.vector_of(vector, &lanes).into();
        }
        let (element, memory) = (self.shape(ty).0, self.temporary(ty));
        for (&lane, index) in lanes.iter().zip(0..) {
            self.write_value(memory.advanced(index * self.types.size_of(element)), lane, element);
        }
        Rvalue::Memory(memory)
    }

    fn registers_of(&mut self, value: Rvalue, ty: Type, register: ir::Type) -> ir::Args {
        let size = self.types.size_of(ty);
        match (value, ir::Type::int_of_bytes(size)) {
            (Rvalue::Memory(memory), Some(short)) => {
                let bits = self.ir.read(short, memory);
                let repeated =
                    self.ir.emit(Op::Splat, short.vector().expect("an integer is a lane"), &[bits]);
                ir::Args::from_slice(&[self.ir.bitcast(repeated, register)])
            }
            (Rvalue::Memory(memory), None) => {
                let offsets = (0..size).step_by(REGISTER_BYTES as usize);
                offsets.map(|offset| self.ir.read(register, memory.advanced(offset))).collect()
            }
            _ => ir::Args::from_slice(&[value.scalar()]),
        }
    }

    fn vector_of_registers(&mut self, ty: Type, registers: &[Value]) -> Rvalue {
        let size = self.types.size_of(ty);
        if let Repr::Vector(_) = self.repr(ty) {
            return registers[0].into();
        }
        let memory = self.temporary(ty);
        if let Some(short) = ir::Type::int_of_bytes(size) {
            let repeated = self.ir.bitcast(registers[0], short.vector().expect("an integer is a lane"));
            let bits = self.ir.emit(Op::ExtractLane(0), short, &[repeated]);
            self.ir.write(memory, bits);
        } else {
            for (&register, index) in registers.iter().zip(0..) {
                self.ir.write(memory.advanced(index * REGISTER_BYTES), register);
            }
        }
        Rvalue::Memory(memory)
    }

    /// Applies `op` to the registers of two vectors of type `ty`. `None` if they have none.
    fn by_registers(&mut self, op: Op, ty: Type, result: Type, a: Rvalue, b: Rvalue) -> Option<Rvalue> {
        let register = vector_register(self.types, ty).filter(|_| !self.is_long_vector(ty))?;
        let output = vector_register(self.types, result)?;
        let (a, b) = (self.registers_of(a, ty, register), self.registers_of(b, ty, register));
        let registers: ir::Args =
            a.into_iter().zip(b).map(|(a, b)| self.ir.emit(op, output, &[a, b])).collect();
        if matches!(op, Op::FCmp(cond) if !matches!(cond, FloatCond::Eq | FloatCond::Ne)) {
            registers.iter().for_each(|&mask| self.ir.func[mask].flags |= InstFlags::SIGNALING);
        }
        Some(self.vector_of_registers(result, &registers))
    }

    fn by_lanes(
        &mut self,
        ty: Type,
        result: Type,
        [a, b]: [Rvalue; 2],
        mut combine: impl FnMut(&mut Self, Rvalue, Rvalue) -> Rvalue,
    ) -> Rvalue {
        if self.is_long_vector(ty) {
            return self.lane_loop(result, |this, index| {
                let (a, b) = (this.lane_at(a, ty, index), this.lane_at(b, ty, index));
                combine(this, a, b)
            });
        }
        let (a, b) = (self.lanes_of(a, ty), self.lanes_of(b, ty));
        let lanes: Vec<_> = a.into_iter().zip(b).map(|(a, b)| combine(self, a, b)).collect();
        self.vector_of_lanes(result, &lanes)
    }

    fn map_lanes(
        &mut self,
        ty: Type,
        result: Type,
        vector: Rvalue,
        mut map: impl FnMut(&mut Self, Rvalue) -> Rvalue,
    ) -> Rvalue {
        if self.is_long_vector(ty) {
            return self.lane_loop(result, |this, index| {
                let lane = this.lane_at(vector, ty, index);
                map(this, lane)
            });
        }
        let lanes: Vec<_> = self.lanes_of(vector, ty).into_iter().map(|lane| map(self, lane)).collect();
        self.vector_of_lanes(result, &lanes)
    }

    pub(super) fn splat(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let (element, lanes) = self.shape(to);
        let lane = self.convert_real(value, from, element);
        if self.is_long_vector(to) {
            return self.lane_loop(to, |_, _| lane);
        }
        self.vector_of_lanes(to, &vec![lane; lanes as usize])
    }

    pub(super) fn vector_unary(&mut self, op: UnaryOp, ty: Type, operand: Rvalue) -> Rvalue {
        let element = self.wrapping(self.shape(ty).0);
        let Some(register) = vector_register(self.types, ty).filter(|_| !self.is_long_vector(ty)) else {
            return self.map_lanes(ty, ty, operand, |this, lane| this.unary(op, element, lane));
        };
        let op = match op {
            UnaryOp::Negate if register.lane().is_float() => Op::FNeg,
            UnaryOp::Negate => Op::Neg,
            _ => Op::Not,
        };
        let registers = self.registers_of(operand, ty, register);
        let registers: ir::Args = registers.into_iter().map(|value| self.ir.unary(op, value)).collect();
        self.vector_of_registers(ty, &registers)
    }

    pub(super) fn vector_binary(&mut self, op: BinaryOp, ty: Type, a: Rvalue, b: Rvalue) -> Rvalue {
        let element = self.shape(ty).0;
        let operation = operation(op, self.types.is_float(element), self.types.is_signed(element));
        let whole = match operation {
            Op::SDiv | Op::UDiv | Op::SRem | Op::URem => None,
            Op::Shl | Op::LShr | Op::AShr => {
                self.shift_counts(b).map(|counts| self.ir.binary(operation, a.scalar(), counts).into())
            }
            _ => self.by_registers(operation, ty, ty, a, b),
        };
        let element =
            if matches!(operation, Op::Add | Op::Sub | Op::Mul) { self.wrapping(element) } else { element };
        whole.unwrap_or_else(|| self.by_lanes(ty, ty, [a, b], |this, a, b| this.binary(op, element, a, b)))
    }

    /// The counts in a register, as one `i32` if that is plainly in every lane.
    fn shift_counts(&mut self, counts: Rvalue) -> Option<Value> {
        let Rvalue::Scalar(counts) = counts else { return None };
        let inst = &self.ir.func[counts];
        if inst.op == Op::Splat {
            let count = inst.args[0];
            return Some(self.ir.resize(count, ir::Type::I32, false));
        }
        let is_everywhere =
            |&first: &u128| (0..inst.ty.lanes()).all(|at| self.ir.func.as_lane(counts, at) == Some(first));
        let uniform = self.ir.func.as_lane(counts, 0).filter(is_everywhere);
        Some(uniform.map_or(counts, |count| self.ir.constant(ir::Type::I32, count as i64)))
    }

    pub(super) fn vector_compare(
        &mut self,
        op: CompareOp,
        ty: Type,
        result: Type,
        a: Rvalue,
        b: Rvalue,
    ) -> Rvalue {
        let (element, mask) = (self.shape(ty).0, self.shape(result).0);
        let comparison = if self.types.is_float(element) {
            Op::FCmp(float_condition(op))
        } else {
            Op::ICmp(integer_condition(op, self.types.is_signed(element)))
        };
        self.by_registers(comparison, ty, result, a, b).unwrap_or_else(|| {
            self.by_lanes(ty, result, [a, b], |this, a, b| {
                let predicate = this.compare(op, element, a, b);
                let truth = this.truth_value(predicate, mask);
                this.unary(UnaryOp::Negate, mask, truth)
            })
        })
    }

    /// Picks from the lanes of `a` followed by those of `b`, two vectors of type `ty`.
    pub(super) fn shuffle(&mut self, ty: Type, result: Type, [a, b]: [Rvalue; 2], picks: &[u64]) -> Rvalue {
        let choices = 2 * self.shape(ty).1;
        let picks: Vec<u64> = picks.iter().map(|pick| pick % choices).collect();
        if let (Repr::Vector(_), Repr::Vector(to)) = (self.repr(ty), self.repr(result)) {
            let mut inputs = [a.scalar(), b.scalar()];
            while self.ir.ty(inputs[0]).bits() < to.bits() {
                let both = self.ir.concat(inputs[0], inputs[1]);
                let wider = self.ir.ty(both);
                inputs = [both, self.ir.func.undef(wider)];
            }
            let whole = self.ir.shuffle(inputs, |at| picks[at as usize % picks.len()] as u32);
            return self.ir.part_of(whole, to, 0).into();
        }
        let lanes = [self.lanes_of(a, ty), self.lanes_of(b, ty)].concat();
        self.vector_of_lanes(result, &picks.iter().map(|&pick| lanes[pick as usize]).collect::<Vec<_>>())
    }

    pub(super) fn convert_vector(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let (source, target) = (self.shape(from).0, self.shape(to).0);
        let (Repr::Vector(old), Repr::Vector(new)) = (self.repr(from), self.repr(to)) else {
            return self.map_lanes(from, to, value, |this, lane| this.convert_real(lane, source, target));
        };
        let by_sign = |ty: Type, signed, unsigned| if self.types.is_signed(ty) { signed } else { unsigned };
        let op = match (old.lane(), new.lane()) {
            _ if old == new => return value,
            (old, new) if old.is_int() && new.is_int() => {
                if new.bits() < old.bits() {
                    Op::Trunc
                } else {
                    by_sign(source, Op::SExt, Op::ZExt)
                }
            }
            (old, new) if old.is_float() && new.is_float() => Op::FConvert,
            (ir::Type::I32 | ir::Type::I64, _) => by_sign(source, Op::SIntToFloat, Op::UIntToFloat),
            (_, ir::Type::I32 | ir::Type::I64) => by_sign(target, Op::FloatToSInt, Op::FloatToUInt),
            _ => {
                return self.map_lanes(from, to, value, |this, lane| this.convert_real(lane, source, target));
            }
        };
        self.ir.emit(op, new, &[value.scalar()]).into()
    }
}
