//! The constant evaluator.
//!
//! There is one, and it serves two masters. Checking hands it each new node whose operands are constants, so
//! that the tree is folded as it is built. Static initialisers hand it whole trees, in which it also follows
//! addresses and, as gcc does, reads `const` objects, string literals and compound literals.

mod data;
mod elementary;
mod environment;
mod float;
pub(crate) mod integer;
mod limbs;
pub(crate) mod maths;

use std::cmp::Ordering;

pub(crate) use environment::is_observable;
pub(crate) use float::Real;

use crate::tree::*;
use crate::types::{BitField, Qualifiers, Type, TypeKind};
use integer::Exact;

#[derive(Clone, Debug)]
pub(crate) enum Constant {
    /// Of integer or pointer type, wrapped by its format.
    Integer(i128),
    Float(Real),
    Address(Address),
    /// A record, an array, a vector, a complex number or an integer of more than 128 bits.
    Aggregate(Box<StaticData>),
}

/// The value of an expression, if it is known before the program runs.
pub(crate) fn evaluate(unit: &Unit, expr: ExprId) -> Option<Constant> {
    Evaluator { unit, rounding: None }.value(expr)
}

/// Whether a condition is true, if that is known before the program runs.
pub(crate) fn truth(unit: &Unit, condition: ExprId) -> Option<bool> {
    Evaluator { unit, rounding: unit.rounding_of(condition) }.truth(condition)
}

/// As [`evaluate`], for a node that need not be in the tree yet.
pub(crate) fn evaluate_node(unit: &Unit, node: &Expr) -> Option<Constant> {
    Evaluator { unit, rounding: unit.rounding() }.node(node)
}

/// The image of an object of type `ty` after an initialiser, if all of its values are constants.
pub(crate) fn evaluate_initializer(unit: &Unit, initializer: &Initializer, ty: Type) -> Option<StaticData> {
    let mut data = StaticData { size: unit.types.size_of(ty), ..StaticData::default() };
    for store in &initializer.stores {
        let value = evaluate(unit, store.value)?;
        data.write(&unit.types, store.offset, store.bit_field, unit.type_of(store.value), &value)?;
    }
    Some(data)
}

impl Unit {
    /// The mathematical value of a folded integer.
    pub(crate) fn exact_value(&self, expr: ExprId) -> Option<Exact> {
        Some(Exact::new(self.integer_value(expr)?, self.types.integer_format(self.ty(expr))?))
    }

    /// The value of a folded floating-point number.
    pub(crate) fn real_value(&self, expr: ExprId) -> Option<Real> {
        let ExprKind::Float(bits) = self.kind(expr) else { return None };
        Some(Real { format: self.types.float_format(self.ty(expr))?, bits: bits.unsigned() })
    }
}

/// What a place lies in.
#[derive(Clone, Copy)]
enum Root {
    /// Nothing: the offset is the address.
    Absolute,
    Static(AddressBase),
    Temporary(SymbolId, InitializerId),
}

#[derive(Clone, Copy)]
struct Evaluator<'a> {
    unit: &'a Unit,
    /// That of the node at hand.
    rounding: Option<Round>,
}

impl Evaluator<'_> {
    fn value(self, expr: ExprId) -> Option<Constant> {
        Evaluator { rounding: self.unit.rounding_of(expr), ..self }.node(&self.unit.exprs[expr])
    }

    fn node(self, node: &Expr) -> Option<Constant> {
        let types = &self.unit.types;
        let boolean = |truth: bool| Some(Constant::Integer(truth.into()));
        match node.kind {
            ExprKind::Integer(bits) => Some(Constant::Integer(bits.signed())),
            ExprKind::Float(bits) => {
                Some(Constant::Float(Real { format: types.float_format(node.ty)?, bits: bits.unsigned() }))
            }
            ExprKind::Load(place) => self.load(place, node.ty),
            ExprKind::AddressOf(place) => match self.locate(place)? {
                (Root::Absolute, offset) => self.wrapped(offset.into(), node.ty),
                (Root::Static(base), addend) => {
                    Some(Constant::Address(Address { base, minus: None, addend }))
                }
                (Root::Temporary(..), _) => None,
            },
            ExprKind::LabelAddress(label) => {
                Some(Constant::Address(Address { base: AddressBase::Label(label), minus: None, addend: 0 }))
            }
            ExprKind::Cast(_, operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Binary(_, operand, _)
            | ExprKind::Compare(_, operand, _)
                if types.is_long_bit_int(node.ty) || types.is_long_bit_int(self.unit.ty(operand)) =>
            {
                self.with_limbs(node)
            }
            ExprKind::Cast(cast, operand) => self.cast(cast, operand, node.ty),
            ExprKind::Unary(UnaryOp::Not, operand) => boolean(!self.truth(operand)?),
            ExprKind::Unary(op, operand) => self.unary(op, self.value(operand)?, node.ty),
            ExprKind::Binary(op, a, b) => self.binary(op, self.value(a)?, self.value(b)?, node.ty),
            ExprKind::Compare(op, a, b) => boolean(op.accepts(self.compare(op, a, b)?)),
            ExprKind::Logical(LogicalOp::And, a, b) => boolean(self.truth(a)? && self.truth(b)?),
            ExprKind::Logical(LogicalOp::Or, a, b) => boolean(self.truth(a)? || self.truth(b)?),
            ExprKind::PointerOffset { pointer, index, scale } => {
                let bytes = self.integer(index)?.wrapping_mul(scale.bytes().into());
                self.binary(BinaryOp::Add, self.value(pointer)?, Constant::Integer(bytes), node.ty)
            }
            ExprKind::PointerDifference { left, right, size } => {
                let bytes =
                    self.binary(BinaryOp::Subtract, self.value(left)?, self.value(right)?, node.ty)?;
                match self.integer(size)? {
                    1 => Some(bytes),
                    size => self.binary(BinaryOp::Divide, bytes, Constant::Integer(size), node.ty),
                }
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.value(if self.truth(condition)? { then } else { otherwise })
            }
            ExprKind::MakeComplex { real, imaginary } => {
                self.aggregate(node.ty, |i| self.value([real, imaginary][i]))
            }
            ExprKind::MakeVector(lanes) => {
                self.aggregate(node.ty, |i| self.value(self.unit.expr_list(lanes)[i]))
            }
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(builtin, self.unit.expr_list(arguments), node.ty)
            }
            _ => None,
        }
    }

    fn integer(self, expr: ExprId) -> Option<i128> {
        match self.value(expr)? {
            Constant::Integer(value) => Some(value),
            _ => None,
        }
    }

    fn real(self, expr: ExprId) -> Option<Real> {
        match self.value(expr)? {
            Constant::Float(value) => Some(value),
            _ => None,
        }
    }

    fn wrapped(self, value: i128, ty: Type) -> Option<Constant> {
        Some(Constant::Integer(self.unit.types.integer_format(ty)?.wrap(value)))
    }

    fn truth(self, condition: ExprId) -> Option<bool> {
        match self.value(condition)? {
            Constant::Integer(value) => Some(value != 0),
            Constant::Address(address) => self.is_never_null(address).then_some(true),
            _ => None,
        }
    }

    fn is_never_null(self, address: Address) -> bool {
        let may_be_null = |id: SymbolId| {
            self.unit.symbols[id].flags.contains(SymbolFlags::WEAK)
                || !(self.unit.delete_null_pointer_checks || self.is_defined(id))
        };
        address.minus.is_none() && !matches!(address.base, AddressBase::Symbol(id) if may_be_null(id))
    }

    /// Whether an address is the start of something that this unit defines, and so of nothing else.
    fn is_own_definition(self, address: Address) -> bool {
        let Address { base: AddressBase::Symbol(id), addend: 0, .. } = address else { return false };
        self.is_defined(id) && self.is_never_null(address)
    }

    fn is_defined(self, id: SymbolId) -> bool {
        let symbol = &self.unit.symbols[id];
        matches!(symbol.definition, Definition::Data(_) | Definition::Function(_))
            || symbol.flags.contains(SymbolFlags::TENTATIVE)
    }

    /// Builds a vector or a complex number from its elements.
    fn aggregate(self, ty: Type, mut element_at: impl FnMut(usize) -> Option<Constant>) -> Option<Constant> {
        let types = &self.unit.types;
        let element = types.element(ty)?;
        let mut data = StaticData { size: types.size_of(ty), ..StaticData::default() };
        for (index, offset) in (0..data.size).step_by(types.size_of(element) as usize).enumerate() {
            data.write(types, offset, None, element, &element_at(index)?)?;
        }
        Some(Constant::Aggregate(Box::new(data)))
    }

    /// An element of a vector, and its type. Complex arithmetic on constants is folded before it gets here.
    fn lane(self, vector: &StaticData, ty: Type, index: usize) -> Option<(Constant, Type)> {
        let types = &self.unit.types;
        let TypeKind::Vector { element, .. } = types.kind(ty) else { return None };
        Some((vector.read(types, index as u64 * types.size_of(element), None, element)?, element))
    }

    fn cast(self, cast: Cast, operand: ExprId, to: Type) -> Option<Constant> {
        let types = &self.unit.types;
        let from = self.unit.type_of(operand);
        Some(match cast {
            Cast::ToVoid => return None,
            Cast::ToBool => Constant::Integer(self.truth(operand)?.into()),
            Cast::Integer => match self.value(operand)? {
                Constant::Integer(value) => self.wrapped(value, to)?,
                Constant::Address(address)
                    if address.minus.is_some() || types.size_of(to) == types.pointer_size() =>
                {
                    Constant::Address(address)
                }
                _ => return None,
            },
            Cast::IntegerToFloat => Constant::Float(Real::from_integer_in(
                self.integer(operand)?,
                types.is_signed(from),
                types.float_format(to)?,
                self.rounding,
            )),
            Cast::FloatToInteger => {
                Constant::Integer(self.real(operand)?.to_integer(types.integer_format(to)?))
            }
            Cast::Float => {
                Constant::Float(self.real(operand)?.convert_in(types.float_format(to)?, self.rounding))
            }
            Cast::Reinterpret => {
                let mut data = StaticData { size: types.size_of(from), ..StaticData::default() };
                data.write(types, 0, None, from, &self.value(operand)?)?;
                data.read(types, 0, None, to)?
            }
            Cast::Splat => self.aggregate(to, |_| self.value(operand))?,
        })
    }

    fn unary(self, op: UnaryOp, operand: Constant, ty: Type) -> Option<Constant> {
        match (op, operand) {
            (UnaryOp::Negate, Constant::Integer(value)) => self.wrapped(value.wrapping_neg(), ty),
            (UnaryOp::Complement, Constant::Integer(value)) => self.wrapped(!value, ty),
            (UnaryOp::Negate, Constant::Float(value)) => {
                Some(Constant::Float(value.with_sign(!value.is_negative())))
            }
            (_, Constant::Aggregate(vector)) => self.aggregate(ty, |index| {
                let (lane, element) = self.lane(&vector, ty, index)?;
                self.unary(op, lane, element)
            }),
            _ => None,
        }
    }

    fn binary(self, op: BinaryOp, a: Constant, b: Constant, ty: Type) -> Option<Constant> {
        use Constant::{Address as At, Aggregate, Float, Integer};
        let moved = |address: Address, by: i128| {
            At(Address { addend: address.addend.wrapping_add(by as i64), ..address })
        };
        Some(match (op, a, b) {
            (_, Integer(a), Integer(b)) => {
                Integer(integer::binary(op, a, b, self.unit.types.integer_format(ty)?)?)
            }
            (_, Float(a), Float(b)) => Float(a.binary(op, b, self.rounding)?.value),
            (BinaryOp::Add, At(address), Integer(by)) | (BinaryOp::Add, Integer(by), At(address)) => {
                moved(address, by)
            }
            (BinaryOp::Subtract, At(address), Integer(by)) => moved(address, by.wrapping_neg()),
            (BinaryOp::Subtract, At(a), At(b)) if a.minus.is_none() && b.minus.is_none() => {
                let addend = a.addend.wrapping_sub(b.addend);
                match (a.base, b.base) {
                    (x, y) if x == y => self.wrapped(addend.into(), ty)?,
                    (base @ AddressBase::Label(_), AddressBase::Label(minus)) => {
                        At(Address { base, minus: Some(minus), addend })
                    }
                    _ => return None,
                }
            }
            (_, Aggregate(a), Aggregate(b)) => self.aggregate(ty, |index| {
                let ((a, element), (b, _)) = (self.lane(&a, ty, index)?, self.lane(&b, ty, index)?);
                self.binary(op, a, b, element)
            })?,
            _ => return None,
        })
    }

    /// The inner `None` means unequal and unordered.
    fn compare(self, op: CompareOp, a: ExprId, b: ExprId) -> Option<Option<Ordering>> {
        Some(match (self.value(a)?, self.value(b)?) {
            (Constant::Integer(x), Constant::Integer(y)) => {
                Some(integer::compare(x, y, self.unit.types.integer_format(self.unit.type_of(a))?))
            }
            (Constant::Float(x), Constant::Float(y)) => x.compare(y),
            (Constant::Address(x), Constant::Address(y)) if (x.base, x.minus) == (y.base, y.minus) => {
                Some(x.addend.cmp(&y.addend))
            }
            (Constant::Address(x), Constant::Address(y))
                if op.is_equality() && self.is_own_definition(x) && self.is_own_definition(y) =>
            {
                None
            }
            (Constant::Address(x), Constant::Integer(0)) if self.is_never_null(x) => Some(Ordering::Greater),
            (Constant::Integer(0), Constant::Address(y)) if self.is_never_null(y) => Some(Ordering::Less),
            _ => return None,
        })
    }

    fn builtin(self, builtin: Builtin, arguments: &[ExprId], ty: Type) -> Option<Constant> {
        let &first = arguments.first()?;
        let format = self.unit.types.integer_format(self.unit.type_of(first));
        let unused_bits = || format.map_or(0, |format| 128 - u32::from(format.bits));
        let bits = || self.integer(first).map(|value| value as u128);
        let count = |count: u32| Constant::Integer(count.into());
        Some(match builtin {
            Builtin::Expect => self.value(first)?,
            // Where the answer cannot wait for the optimiser, it is no.
            Builtin::IsConstant => count(0),
            Builtin::ObjectSize(kind) => self.wrapped(if kind & 2 == 0 { -1 } else { 0 }, ty)?,
            Builtin::LeadingZeros => count(bits()?.leading_zeros() - unused_bits()),
            Builtin::TrailingZeros => count(bits()?.trailing_zeros().min(128 - unused_bits())),
            Builtin::PopCount => count(bits()?.count_ones()),
            Builtin::ByteSwap => self.wrapped((bits()?.swap_bytes() >> unused_bits()) as i128, ty)?,
            Builtin::FloatAbs => Constant::Float(self.real(first)?.with_sign(false)),
            Builtin::CopySign => {
                Constant::Float(self.real(first)?.with_sign(self.real(arguments[1])?.is_negative()))
            }
            Builtin::SignBit => count(self.real(first)?.is_negative().into()),
            _ => return None,
        })
    }

    fn locate(self, place: ExprId) -> Option<(Root, i64)> {
        let types = &self.unit.types;
        let size = types.size_of(self.unit.type_of(place)) as i64;
        let (base, offset) = match self.unit.exprs[place].kind {
            ExprKind::Symbol(symbol) if self.unit.has_fixed_address(symbol) => {
                return Some((Root::Static(AddressBase::Symbol(symbol)), 0));
            }
            ExprKind::String(string) => return Some((Root::Static(AddressBase::String(string)), 0)),
            ExprKind::Temporary { symbol, initializer } => {
                return Some((Root::Temporary(symbol, initializer), 0));
            }
            ExprKind::Deref(pointer) => {
                return match self.value(pointer)? {
                    Constant::Integer(address) => Some((Root::Absolute, address as i64)),
                    Constant::Address(Address { base, minus: None, addend }) => {
                        Some((Root::Static(base), addend))
                    }
                    _ => None,
                };
            }
            ExprKind::Member { base, field } => (base, types.fields[field].offset as i64),
            ExprKind::Part { base, imaginary } => (base, i64::from(imaginary) * size),
            ExprKind::Lane { base, index } => (base, (self.integer(index)? as i64).wrapping_mul(size)),
            _ => return None,
        };
        self.locate(base).map(|(root, start)| (root, start.wrapping_add(offset)))
    }

    fn load(self, place: ExprId, ty: Type) -> Option<Constant> {
        let unit = self.unit;
        if unit
            .type_of(place)
            .qualifiers()
            .intersects(Qualifiers::VOLATILE | Qualifiers::SPACE | Qualifiers::BIG_ENDIAN)
        {
            return None;
        }
        if let ExprKind::Symbol(symbol) = unit.exprs[place].kind
            && let Some(&value) = unit.local_constants.get(&symbol)
        {
            return self.value(value);
        }
        let bit_field: Option<BitField> = match unit.exprs[place].kind {
            ExprKind::Member { field, .. } => unit.types.fields[field].bit_field,
            _ => None,
        };
        let (root, offset) = self.locate(place)?;
        let read = |data: &StaticData| data.read(&unit.types, u64::try_from(offset).ok()?, bit_field, ty);
        match root {
            Root::Static(AddressBase::Symbol(symbol)) => {
                let symbol = &unit.symbols[symbol];
                let is_fixed = (symbol.ty.is_const() || symbol.name.is_none())
                    && !symbol.flags.contains(SymbolFlags::WEAK);
                match &symbol.definition {
                    Definition::Data(data) if is_fixed => read(data),
                    _ => None,
                }
            }
            Root::Static(AddressBase::String(string)) => {
                // Only the part that is read is copied.
                let rest = unit.strings[string].get(usize::try_from(offset).ok()?..)?;
                let mut data = StaticData { size: unit.types.size_of(ty), ..StaticData::default() };
                data.write_bytes(0, rest.get(..data.size as usize)?);
                data.read(&unit.types, 0, bit_field, ty)
            }
            Root::Temporary(symbol, initializer) => {
                read(&evaluate_initializer(unit, &unit.initializers[initializer], unit.symbols[symbol].ty)?)
            }
            Root::Absolute | Root::Static(AddressBase::Label(_)) => None,
        }
    }
}
