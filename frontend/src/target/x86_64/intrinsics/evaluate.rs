//! Turns the body of an intrinsic into IR.
//!
//! A term is a letter, a number, a vector instruction by its name in the machine's table, or a
//! [primitive](super::primitives). An instruction that sets the flags has the condition to give as its suffix. One that has
//! a generic meaning becomes the generic operation, so that the optimiser understands it, unless it is masked or rounded.

use psicc_middle::ir::{Builder, FeatureSet, Op, Type, Value};
use psicc_middle::machine::x86_64::simd::{Kind, Layout, Simd, Traits};

use super::catalogue::Term;
use super::slot::Slot;
use crate::target::Obstacle;

pub(super) type Built<T = Value> = Result<T, Obstacle>;

pub(super) struct Evaluator<'a, 'f> {
    pub b: &'a mut Builder<'f>,
    pub features: FeatureSet,
    pub width: u32,
    pub result: Type,
    pub letters: Vec<Value>,
}

/// What a form of an intrinsic adds to its outermost instruction.
#[derive(Clone, Copy, Default)]
pub(super) struct Form {
    pub mask: Option<Value>,
    pub others: Option<Value>,
    /// The upper byte of the immediate.
    pub mode: u8,
}

impl Evaluator<'_, '_> {
    pub(super) fn body(
        &mut self,
        term: &Term,
        mask: Option<Value>,
        others: Option<Value>,
        rounding: Option<Value>,
    ) -> Built<Option<Value>> {
        const CURRENT_DIRECTION: i64 = 4;
        let mode = match rounding.map_or(Some(CURRENT_DIRECTION), |mode| self.b.func.as_const(mode)) {
            Some(CURRENT_DIRECTION) => 0,
            Some(mode @ 8..=12) => mode as u8,
            _ => return Err(Obstacle::Argument("a constant that is a valid rounding mode")),
        };
        let value = self.in_form(term, Form { mask, others, mode })?;
        Ok((self.result != Type::Void).then(|| self.cast(value, self.result)))
    }

    pub(super) fn ty(&self, value: Value) -> Type {
        self.b.func.ty(value)
    }

    /// The same bits as another type. An integer is cut or extended with zeros, and a constant stays one.
    pub(super) fn cast(&mut self, value: Value, ty: Type) -> Value {
        let (from, inst) = (self.ty(value), &self.b.func[value]);
        match inst.op {
            _ if from == ty => value,
            Op::Const(bits) if ty.is_vector() => self.b.func.constant_lanes(ty, |_| bits as u128),
            Op::Const(bits) => self.b.constant(ty, from.unsigned(bits) as i64),
            Op::Wide(id) => {
                let bytes = self.b.func.wide_bytes(id).to_vec();
                self.b.func.constant_from(ty, |at| bytes[at])
            }
            Op::Bitcast => self.cast(inst.args[0], ty),
            _ if from.is_int() && ty.is_int() => self.b.resize(value, ty, false),
            _ => self.b.bitcast(value, ty),
        }
    }

    /// The same vector with other lanes.
    pub(super) fn with_lanes(&mut self, vector: Value, lane: Type) -> Value {
        let ty = lane.filling(self.ty(vector).bits()).expect("a vector");
        self.cast(vector, ty)
    }

    pub(super) fn evaluate(&mut self, term: &Term) -> Built {
        self.in_form(term, Form::default())
    }

    pub(super) fn operands(&mut self, terms: &[Term]) -> Built<Vec<Value>> {
        terms.iter().map(|term| self.evaluate(term)).collect()
    }

    fn in_form(&mut self, term: &Term, form: Form) -> Built {
        if let Some(simd) = term.instruction() {
            let condition = ["o", "no", "b", "ae", "e", "ne", "be", "a", "s"].into_iter().zip(1..);
            let mode = condition
                .into_iter()
                .find(|row| Some(row.0) == term.suffix.as_deref())
                .map_or(form.mode, |row| row.1);
            let operands = self.operands(&term.operands)?;
            return self.instruction(simd, operands, Form { mode, ..form });
        }
        let value = match (term.as_letter(), term.word.parse::<i64>()) {
            (Some(index), _) => self.letters[index],
            (_, Ok(number)) => self.b.constant(Type::I64, number),
            _ if term.word == "masked" => {
                let masking = self.operands(&term.operands[1..])?;
                let form = Form { mask: Some(masking[0]), others: masking.get(1).copied(), ..form };
                return self.in_form(&term.operands[0], form);
            }
            _ => self.primitive(term)?,
        };
        if form.mask.is_none() {
            return Ok(value);
        }
        let value = if self.result.is_vector() { self.cast(value, self.result) } else { value };
        let moves = [Simd::Vmovdqu8, Simd::Vmovdqu16, Simd::Vmovdqu32, Simd::Vmovdqu64];
        self.instruction(moves[self.ty(value).lane().bytes().ilog2() as usize], vec![value], form)
    }

    pub(super) fn instruction(&mut self, simd: Simd, mut operands: Vec<Value>, form: Form) -> Built {
        let row = simd.row();
        let is_indexed = matches!(row.layout, Layout::Gather | Layout::Scatter);
        let widest = operands.iter().map(|&operand| self.ty(operand).bytes()).fold(16, u32::max);
        let width = match row.kinds[1] {
            _ if row.has(Traits::XMM) => 16,
            Kind::Part(0) if !row.has(Traits::LOADS) && !is_indexed => widest,
            _ => self.width,
        };
        let rounds = form.mode != 0 && row.has(Traits::SAE);
        let needs_evex = form.mask.is_some() || rounds || (is_indexed && self.ty(operands[3]).is_int());
        row.encoding(width, self.features, needs_evex).map_err(Obstacle::Lacks)?;

        // An immediate that is no constant yet follows all the operands, and selection looks at it again.
        let last = row.has(Traits::IMM).then(|| operands.pop()).flatten();
        let immediate = last.and_then(|last| self.b.func.as_const(last)).map(|bits| bits as u8);
        let late = last.filter(|_| immediate.is_none());
        if (late.is_some() && (form.mode != 0 || is_indexed))
            || (is_indexed && !matches!(immediate, Some(1 | 2 | 4 | 8)))
        {
            return Err(Obstacle::Argument(if is_indexed {
                "a scale of 1, 2, 4 or 8"
            } else {
                "a constant"
            }));
        }
        let ty = match row.layout {
            _ if row.has(Traits::STORES) => Type::Void,
            Layout::Test => Type::I32,
            Layout::Strings => self.result,
            _ if row.kinds[0] == Kind::Word => self.result,
            _ => Slot::of_operand(simd, 0, width).ty,
        };
        let is_plain = !needs_evex && late.is_none();
        if let Some(generic) =
            is_plain.then(|| self.generic(simd, &operands, immediate.unwrap_or(0), ty)).flatten()
        {
            return Ok(generic);
        }
        operands.extend(form.mask);
        operands.extend(form.others.map(|others| self.cast(others, ty)));
        operands.extend(late.map(|late| self.cast(late, Type::I32)));
        let bits = (immediate.is_some() || form.mode != 0)
            .then(|| u16::from_le_bytes([immediate.unwrap_or(0), form.mode]));
        Ok(self.b.emit(Op::Native(simd.intrinsic(), bits), ty, &operands))
    }

    /// The instruction as generic operations, if they mean the same for all operands.
    fn generic(&mut self, simd: Simd, operands: &[Value], immediate: u8, ty: Type) -> Option<Value> {
        use Simd::*;
        let (row, block) = (simd.row(), (16 / simd.row().to.bytes()));
        let field = |at: u32| u32::from(immediate >> (at % 4 * 2) & 3);
        // For a lane of a block, which operand it comes from and which lane of that block it is.
        let pick: &dyn Fn(u32) -> (u32, u32) = match simd {
            Punpcklbw | Punpcklwd | Punpckldq | Punpcklqdq | Unpcklps | Unpcklpd => &|at| (at % 2, at / 2),
            Punpckhbw | Punpckhwd | Punpckhdq | Punpckhqdq | Unpckhps | Unpckhpd => {
                &|at| (at % 2, (block + at) / 2)
            }
            Pshufd | VpermilpsImm => &|at| (0, field(at)),
            Pshuflw => &|at| (0, if at < 4 { field(at) } else { at }),
            Pshufhw => &|at| (0, if at < 4 { at } else { 4 + field(at) }),
            Shufps => &|at| (at / 2, field(at)),
            _ => return self.arithmetic(simd, operands, ty),
        };
        let inputs = [0, operands.len() - 1].map(|side| self.with_lanes(operands[side], row.to));
        Some(self.b.shuffle(inputs, |at| {
            let (side, lane) = pick(at % block);
            side * ty.lanes() + at / block * block + lane
        }))
    }

    fn arithmetic(&mut self, simd: Simd, operands: &[Value], ty: Type) -> Option<Value> {
        use Simd::*;
        let row = simd.row();
        let (op, negated): (Op, &[usize]) = match simd {
            Vfmsub213ps | Vfmsub213pd => (Op::Fma, &[2]),
            Vfnmadd213ps | Vfnmadd213pd => (Op::Fma, &[0]),
            Vfnmsub213ps | Vfnmsub213pd => (Op::Fma, &[0, 2]),
            _ => (row.meaning?, &[]),
        };
        let is_same = match op {
            // The generic ones are poison for some operands.
            Op::FloatToSInt | Op::FloatToUInt | Op::Shl | Op::LShr | Op::AShr => false,
            Op::SNarrow | Op::UNarrow => ty.bytes() == 16,
            Op::DotPairs | Op::SumDistances => true,
            _ => self.ty(operands[0]).bytes() / row.from.bytes() == ty.lanes(),
        };
        let operands = operands.iter().enumerate().filter(|_| is_same).map(|(index, &operand)| {
            let operand = self.with_lanes(operand, row.from);
            if negated.contains(&index) { self.b.unary(Op::FNeg, operand) } else { operand }
        });
        let operands: Vec<Value> = operands.collect();
        is_same.then(|| self.b.emit(op, ty, &operands))
    }
}
