//! Operations that only one machine has. Each is a row of that machine's table, which the front end, the verifier,
//! the legaliser and the selector all read.

use super::{Builder, Effects, FeatureSet, Op, Type, Value};

#[derive(Debug)]
pub struct IntrinsicData {
    /// Unique on its machine.
    pub name: &'static str,
    pub operands: &'static [Operand],
    pub result: Operand,
    /// It takes a constant byte besides its operands.
    pub has_immediate: bool,
    pub effects: Effects,
    pub features: FeatureSet,
    /// The generic operation that it is, on operands of this type and with a result of that. The front end emits the
    /// operation, which the optimiser understands, and the legaliser turns it into the intrinsic again.
    pub meaning: Option<(Op, Type, Type)>,
}

/// The types that an operand or a result may have.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    Is(Type),
    /// An `i32` or an `i64`, which decides the width of the instruction.
    Word,
    /// A vector of so many bits, with integer lanes of any width.
    Integers(u32),
}

impl Operand {
    pub fn accepts(self, ty: Type) -> bool {
        match self {
            Operand::Is(wanted) => ty == wanted,
            Operand::Word => matches!(ty, Type::I32 | Type::I64),
            Operand::Integers(bits) => ty.is_vector() && ty.lane().is_int() && ty.bits() == bits,
        }
    }
}

/// A row of a machine's table.
#[derive(Clone, Copy)]
pub struct Intrinsic(pub(crate) &'static IntrinsicData);

impl Intrinsic {
    /// Whether an instruction with these types is a proper use of it.
    pub fn accepts(self, operands: &[Type], immediate: Option<u8>, result: Type) -> bool {
        self.operands.len() == operands.len()
            && self.operands.iter().zip(operands).all(|(operand, &ty)| operand.accepts(ty))
            && self.has_immediate == immediate.is_some()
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
        immediate: Option<u8>,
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
