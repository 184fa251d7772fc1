//! Conversions between arithmetic types. Those that involve 128 bits and a float are library calls.

use psicc_middle::ir::{self, Op};

use super::function::Lowering;
use super::half::SINGLE;
use super::value::{Repr, Rvalue};
use crate::tree::Cast;
use crate::types::{FloatFormat, IntKind, Type};

impl Lowering<'_, '_> {
    pub(super) fn cast(&mut self, cast: Cast, value: Rvalue, from: Type, to: Type) -> Rvalue {
        match cast {
            _ if self.types.is_long_bit_int(from) || self.types.is_long_bit_int(to) => {
                self.convert_long(value, from, to)
            }
            Cast::Integer => self.convert_integer(value, from, to),
            Cast::IntegerToFloat => self.integer_to_float(value, from, to),
            Cast::FloatToInteger => self.float_to_integer(value, from, to),
            Cast::Float => self.convert_float(value, from, to),
            Cast::Reinterpret => self.reinterpret(value, from, to),
            Cast::Splat => self.splat(value, from, to),
            Cast::ToVoid | Cast::ToBool => unreachable!("these need the expression, not its value"),
        }
    }

    /// Converts between any two real types.
    pub(super) fn convert_real(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        match (self.types.is_float(from), self.types.is_float(to)) {
            (false, false) => self.convert_integer(value, from, to),
            (false, true) => self.integer_to_float(value, from, to),
            (true, false) => self.float_to_integer(value, from, to),
            (true, true) => self.convert_float(value, from, to),
        }
    }

    pub(super) fn convert_integer(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let signed = self.types.is_signed(from);
        let result = match (value, self.repr(to)) {
            (Rvalue::Scalar(low) | Rvalue::Pair(low, _), Repr::Int(ty)) => {
                self.ir.resize(low, ty, signed).into()
            }
            (Rvalue::Scalar(value), _) => self.ir.widen(value, signed).into(),
            _ => value,
        };
        self.trim_bit_int(result, to)
    }

    /// The support library's letter for a floating format.
    pub(super) fn mode_letter(&self, ty: Type) -> char {
        match self.types.float_format(ty) {
            Some(FloatFormat::Single) => 's',
            Some(FloatFormat::Double) => 'd',
            Some(FloatFormat::X87) => 'x',
            _ => 't',
        }
    }

    /// The integer type in which the support library takes or gives a `ty`, and its letter.
    fn library_integer(&self, ty: Type) -> (Type, char) {
        let (kind, letter) =
            if self.repr(ty) == Repr::Wide { (IntKind::Int128, 't') } else { (IntKind::LongLong, 'd') };
        (Type::integer(if self.types.is_signed(ty) { kind } else { kind.unsigned() }), letter)
    }

    fn integer_to_float(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let signed = self.types.is_signed(from);
        if self.repr(to) == Repr::Half {
            // An integer that a `float` cannot hold exactly is infinite anyway.
            let single = self.integer_to_float(value, from, SINGLE);
            return self.narrow_to_half(single, SINGLE, to);
        }
        if let (Repr::Int(source), Repr::Float(target)) = (self.repr(from), self.repr(to)) {
            let value = self.ir.resize(value.scalar(), source.max(ir::Type::I32), signed);
            let op = if signed || source < ir::Type::I32 { Op::SIntToFloat } else { Op::UIntToFloat };
            return self.ir.emit(op, target, &[value]).into();
        }
        let (passed, letter) = self.library_integer(from);
        let value = self.convert_integer(value, from, passed);
        let name = format!("__float{}{letter}i{}f", if signed { "" } else { "un" }, self.mode_letter(to));
        self.call_arithmetic(&name, to, &[(value, passed)])
    }

    fn float_to_integer(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let signed = self.types.is_signed(to);
        if self.repr(from) == Repr::Half {
            let single = self.widen_half(value, from);
            return self.float_to_integer(single, SINGLE, to);
        }
        if let (Repr::Float(_), Repr::Int(target)) = (self.repr(from), self.repr(to)) {
            let op = if signed || target < ir::Type::I32 { Op::FloatToSInt } else { Op::FloatToUInt };
            let converted = self.ir.emit(op, target.max(ir::Type::I32), &[value.scalar()]);
            let converted = self.ir.resize(converted, target, signed);
            return self.trim_bit_int(converted.into(), to);
        }
        let (returned, letter) = self.library_integer(to);
        let name = format!("__fix{}{}f{letter}i", if signed { "" } else { "uns" }, self.mode_letter(from));
        let converted = self.call_arithmetic(&name, returned, &[(value, from)]);
        self.convert_integer(converted, returned, to)
    }

    fn convert_float(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        let name = match (self.repr(from), self.repr(to)) {
            (source, target) if source == target => return value,
            (Repr::Float(_), Repr::Float(target)) => {
                return self.ir.emit(Op::FConvert, target, &[value.scalar()]).into();
            }
            (_, Repr::Half) => return self.narrow_to_half(value, from, to),
            (Repr::Half, _) => {
                let single = self.widen_half(value, from);
                return self.convert_float(single, SINGLE, to);
            }
            (Repr::Quad, _) => format!("__trunctf{}f2", self.mode_letter(to)),
            _ => format!("__extend{}ftf2", self.mode_letter(from)),
        };
        self.call_arithmetic(&name, to, &[(value, from)])
    }

    fn reinterpret(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        match (value, self.repr(to).scalar()) {
            _ if self.repr(from) == self.repr(to) => value,
            (Rvalue::Scalar(value), Some(target)) => self.ir.bitcast(value, target).into(),
            _ => {
                let memory = self.in_memory(value, from);
                self.read_value(memory, to)
            }
        }
    }
}
