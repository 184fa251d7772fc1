//! Operations that only one machine has. Each is a row of that machine's table, which the front end, the verifier,
//! the legaliser and the selector all read.

use super::{Builder, Effects, FeatureSet, Op, Type, Value};

#[derive(Clone, Copy, Debug)]
pub struct IntrinsicData {
    /// Unique on its machine.
    pub name: &'static str,
    pub operands: &'static [Operand],
    pub result: Operand,
    /// It takes a constant byte besides its operands. Until that is known, an `i32` after all of them stands for it.
    pub has_immediate: bool,
    /// A second constant byte, above that one, may choose a variant of it.
    pub takes_mode: bool,
    /// An integer may follow its operands, with a bit for each lane that it works on. The other lanes of the result are
    /// zero, or those of one more operand.
    pub takes_mask: bool,
    pub effects: Effects,
    pub features: FeatureSet,
    /// The generic operation that it is, on operands of this type and with a result of that. The front end emits the
    /// operation, which the optimiser understands, and the legaliser turns it into the intrinsic again.
    pub meaning: Option<(Op, Type, Type)>,
}

impl IntrinsicData {
    /// One that only computes, and needs no feature.
    pub(crate) const fn pure(
        name: &'static str,
        operands: &'static [Operand],
        result: Operand,
    ) -> IntrinsicData {
        IntrinsicData {
            name,
            operands,
            result,
            has_immediate: false,
            takes_mode: false,
            takes_mask: false,
            effects: Effects::empty(),
            features: FeatureSet::EMPTY,
            meaning: None,
        }
    }
}

/// The types that an operand or a result may have.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Is(Type),
    /// An `i32` or an `i64`, which decides the width of the instruction.
    Word,
    Integer,
    /// Any vector, or an `f32` or `f64` that stands for its lowest lane.
    Lanes,
    /// Either of the last two.
    Any,
}

impl Operand {
    pub fn accepts(self, ty: Type) -> bool {
        match self {
            Operand::Is(wanted) => ty == wanted,
            Operand::Word => matches!(ty, Type::I32 | Type::I64),
            Operand::Integer => ty.is_int(),
            Operand::Lanes => (ty.is_vector() && !ty.is_mask()) || matches!(ty, Type::F32 | Type::F64),
            Operand::Any => Operand::Integer.accepts(ty) || Operand::Lanes.accepts(ty),
        }
    }
}

/// A row of a machine's table.
#[derive(Clone, Copy)]
pub struct Intrinsic(pub(crate) &'static IntrinsicData);

impl Intrinsic {
    /// Whether an instruction with these types is a proper use of it.
    pub fn accepts(self, operands: &[Type], immediate: Option<u16>, result: Type) -> bool {
        let (operands, immediate) = match (operands, immediate) {
            ([operands @ .., Type::I32], None) if self.has_immediate => (operands, Some(0)),
            as_given => as_given,
        };
        let is_masking = match operands.get(self.operands.len()..) {
            Some([]) => true,
            Some([mask]) => self.takes_mask && mask.is_int(),
            Some(&[mask, others]) => {
                self.takes_mask && mask.is_int() && others == result && others.is_vector()
            }
            _ => false,
        };
        let fits = |bits: u16| if bits > 0xff { self.takes_mode } else { self.has_immediate };
        is_masking
            && self.operands.iter().zip(operands).all(|(operand, &ty)| operand.accepts(ty))
            && immediate.map_or(!self.has_immediate, fits)
            && self.result.accepts(result)
    }
}

impl std::ops::Deref for Intrinsic {
    type Target = IntrinsicData;

    fn deref(&self) -> &IntrinsicData {
        self.0
    }
}

impl PartialEq for Intrinsic {
    fn eq(&self, other: &Intrinsic) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Intrinsic {}

/// By name and not by address, so that tables have the same order on every run.
impl std::hash::Hash for Intrinsic {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl std::fmt::Debug for Intrinsic {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name)
    }
}

impl Builder<'_> {
    /// Emits an intrinsic, as a generic operation if it is one. `None` if the types are not its own.
    pub fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        immediate: Option<u16>,
        ty: Type,
        args: &[Value],
    ) -> Option<Value> {
        let types: Vec<Type> = args.iter().map(|&arg| self.func.ty(arg)).collect();
        intrinsic.accepts(&types, immediate, ty).then(|| match intrinsic.meaning {
            Some((op, operands, result)) => {
                let args: Vec<Value> = args.iter().map(|&arg| self.bitcast(arg, operands)).collect();
                let generic = self.emit(op, result, &args);
                self.bitcast(generic, ty)
            }
            None => self.emit(Op::Native(intrinsic, immediate), ty, args),
        })
    }
}
