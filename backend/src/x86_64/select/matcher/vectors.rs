//! Questions about vectors, which see through the casts between their types.

use psicc_middle::ir::{Op as IrOp, Type, Value};
use smallvec::SmallVec;

use super::Matcher;
use super::facts::gives_mask;

/// How many operations deep to look for one instruction's work.
const DEPTH: u32 = 3;

impl<'a> Matcher<'a> {
    /// The vector that `value` is a cast of, or else `value`.
    pub(crate) fn uncast(&self, value: Value) -> Value {
        match self.inst(value) {
            inst if inst.op == IrOp::Bitcast && inst.ty.is_vector() => self.uncast(inst.args[0]),
            _ => value,
        }
    }

    /// As [`Self::uncast`], as far as nothing else needs the casts.
    pub(crate) fn solely_uncast(&self, value: Value) -> Value {
        match self.sole(value, IrOp::Bitcast) {
            Some([inner]) if self.function.ty(value).is_vector() => self.solely_uncast(inner),
            _ => value,
        }
    }

    /// The bytes of a constant vector.
    pub(crate) fn vector_bytes(&self, value: Value) -> Option<&'a [u8]> {
        match self.inst(self.uncast(value)) {
            inst if let (IrOp::Wide(id), true) = (inst.op, inst.ty.is_vector()) => {
                Some(self.function.wide_bytes(id))
            }
            _ => None,
        }
    }

    pub(crate) fn is_constant(&self, value: Value) -> bool {
        matches!(self.inst(self.uncast(value)).op, IrOp::Const(_) | IrOp::Wide(_))
    }

    pub(crate) fn is_zero(&self, vector: Value) -> bool {
        self.vector_bytes(vector).is_some_and(|bytes| bytes.iter().all(|&byte| byte == 0))
    }

    /// The vector that `value` is the complement of.
    pub(crate) fn inverse(&self, value: Value) -> Option<Value> {
        let inst = self.inst(self.uncast(value));
        (inst.op == IrOp::Not && !self.is_hoisted(self.uncast(value))).then(|| inst.args[0])
    }

    /// The load that gives the lowest `bytes` of `value` and can be folded, with its alignment.
    pub(crate) fn load_under(&self, value: Value, bytes: u32) -> Option<(Value, u64)> {
        let value = self.solely_uncast(value);
        let inst = self.inst(value);
        match inst.op {
            _ if inst.ty.bytes() < bytes => None,
            IrOp::Load(access) => self.can_move_load(value, 1).then(|| (value, access.align())),
            IrOp::Slice(0) if self.is_sole(value) => self.load_under(inst.args[0], bytes),
            IrOp::InsertLane(0) if self.is_sole(value) => self.load_under(inst.args[1], bytes),
            _ => None,
        }
    }

    /// The load that gives each lane of a vector, if it can be folded.
    pub(crate) fn splat_load(&self, value: Value) -> Option<Value> {
        let [lane] = self.sole(self.solely_uncast(value), IrOp::Splat)?;
        self.is_foldable_load(lane).then_some(lane)
    }

    /// The load of 128 bits that gives both halves of a vector, and nothing else.
    pub(crate) fn repeated_load(&self, low: Value, high: Value) -> Option<Value> {
        let (load, is_cast) = (self.uncast(low), self.uncast(low) != low);
        let has_no_other_use = if is_cast {
            self.facts.usage(low).count == 2 && self.inst(low).args[0] == load && self.can_move_load(load, 1)
        } else {
            self.can_move_load(load, 2)
        };
        (low == high && self.function.ty(low).bytes() == 16 && has_no_other_use).then_some(load)
    }

    /// If each 64-bit lane of `value` is the extension of its low half: a vector with those halves in the same places.
    pub(crate) fn low_halves(&self, value: Value, signed: bool) -> Option<Value> {
        let inst = self.inst(value);
        let fits = |constant: Value| {
            (0..inst.ty.lanes()).all(|at| {
                let lane = self.function.as_lane(constant, at).map(|bits| bits as i64);
                lane.is_some_and(|lane| {
                    if signed { i32::try_from(lane).is_ok() } else { u32::try_from(lane).is_ok() }
                })
            })
        };
        let keeps_half = |mask: Value| {
            (0..inst.ty.lanes()).all(|at| self.function.as_lane(mask, at) == Some(u32::MAX.into()))
        };
        match inst.op {
            _ if inst.ty.lane() != Type::I64 => None,
            IrOp::And if !signed && keeps_half(inst.args[1]) => Some(inst.args[0]),
            IrOp::ZExt => (!signed).then_some(value),
            IrOp::SExt => signed.then_some(value),
            IrOp::LShr | IrOp::AShr if self.immediate(inst.args[1]) >= Some(32) => {
                (signed == (inst.op == IrOp::AShr)).then_some(value)
            }
            IrOp::Wide(_) => fits(value).then_some(value),
            _ => None,
        }
    }

    /// If `value` is made by more logical operations than one instruction does otherwise: its truth table, and the
    /// three vectors that it is a function of.
    pub(crate) fn truth_table(&self, value: Value) -> Option<(u8, [Value; 3])> {
        (1..DEPTH).rev().flat_map(|depth| [[depth; 2], [depth, 0], [0, depth]]).find_map(|depths| {
            let (mut leaves, mut operations) = (SmallVec::new(), 0);
            let table = self.evaluate_logic(value, depths, &mut leaves, &mut operations)?;
            let is_and_not = operations == 2 && leaves.len() == 2 && table.count_ones() == 2;
            (operations > 1 && leaves.len() > 1 && !is_and_not)
                .then(|| (table, [0, 1, leaves.len() - 1].map(|index| leaves[index])))
        })
    }

    /// `depths` says how far to go into each operand.
    fn evaluate_logic(
        &self,
        value: Value,
        depths: [u32; 2],
        leaves: &mut SmallVec<[Value; 3]>,
        operations: &mut u32,
    ) -> Option<u8> {
        let inst = self.inst(value);
        *operations += 1;
        let mut operand = |side: usize| {
            let inner = self.solely_uncast(inst.args[side]);
            let is_logic = matches!(self.inst(inner).op, IrOp::And | IrOp::Or | IrOp::Xor | IrOp::Not);
            let is_shift = |&arg: &Value| matches!(self.inst(self.uncast(arg)).op, IrOp::Shl | IrOp::LShr);
            let may_rotate = self.inst(inner).args.iter().all(is_shift);
            if depths[side] > 0 && is_logic && !may_rotate && self.is_sole(inner) {
                return self.evaluate_logic(inner, [depths[side] - 1; 2], leaves, operations);
            }
            let index = leaves
                .iter()
                .position(|&leaf| self.uncast(leaf) == self.uncast(inner))
                .unwrap_or_else(|| {
                    leaves.push(inner);
                    leaves.len() - 1
                });
            [0xf0u8, 0xcc, 0xaa].get(index).copied()
        };
        Some(match inst.op {
            IrOp::And => operand(0)? & operand(1)?,
            IrOp::Or => operand(0)? | operand(1)?,
            IrOp::Xor => operand(0)? ^ operand(1)?,
            _ => !operand(0)?,
        })
    }

    /// Whether an integer is made in a mask register, with zeros above its own bits.
    pub(crate) fn is_born_in_mask(&self, value: Value) -> bool {
        self.is_born_within(value, DEPTH)
    }

    fn is_born_within(&self, value: Value, depth: u32) -> bool {
        let inst = self.inst(value);
        match inst.op {
            IrOp::Native(..) => gives_mask(self.function, inst),
            IrOp::ZExt => self.is_born_within(inst.args[0], depth),
            IrOp::And | IrOp::Or | IrOp::Xor => {
                depth > 0
                    && self.is_sole(value)
                    && inst.args.iter().all(|&arg| self.is_born_within(arg, depth - 1))
            }
            _ => false,
        }
    }
}
