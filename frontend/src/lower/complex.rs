//! Complex arithmetic, on pairs of real values.
//!
//! Annex G wants infinities out of products and quotients that the schoolbook formulas turn into NaNs. As
//! gcc does, a product is computed in line and redone by the support library if it came out as a NaN, and a
//! quotient is always left to the library.

use psicc_middle::ir::FloatCond;

use super::function::Lowering;
use super::value::{Repr, Rvalue};
use crate::tree::BinaryOp::{self, Add, Divide, Multiply, Subtract};
use crate::tree::UnaryOp;
use crate::types::Type;

type Parts = [Rvalue; 2];

fn complex([real, imaginary]: Parts) -> Rvalue {
    Rvalue::Pair(real.scalar(), imaginary.scalar())
}

impl Lowering<'_, '_> {
    pub(super) fn parts(&mut self, value: Rvalue, part: Type) -> Parts {
        match value {
            Rvalue::Memory(memory) => {
                [0, self.types.size_of(part)].map(|offset| self.read_value(memory.advanced(offset), part))
            }
            _ => <[_; 2]>::from(value.pair()).map(Rvalue::Scalar),
        }
    }

    fn part_type(&self, ty: Type) -> Type {
        self.types.element(ty).expect("a complex type has parts")
    }

    pub(super) fn complex_unary(&mut self, op: UnaryOp, ty: Type, operand: Rvalue) -> Rvalue {
        let part = self.part_type(ty);
        let [real, imaginary] = self.parts(operand, part);
        let real = if op == UnaryOp::Negate { self.unary(op, part, real) } else { real };
        complex([real, self.unary(UnaryOp::Negate, part, imaginary)])
    }

    pub(super) fn complex_binary(&mut self, op: BinaryOp, ty: Type, a: Rvalue, b: Rvalue) -> Rvalue {
        let part = self.part_type(ty);
        let (a, b) = (self.parts(a, part), self.parts(b, part));
        match (op, self.repr(part)) {
            (Add | Subtract, _) => complex([0, 1].map(|index| self.binary(op, part, a[index], b[index]))),
            (Multiply, _) if self.settings.float.cx_limited_range => {
                complex(self.schoolbook_product(part, a, b))
            }
            (Divide, _) if self.settings.float.cx_limited_range => {
                complex(self.schoolbook_quotient(part, a, b))
            }
            (Multiply, Repr::Int(_)) => complex(self.schoolbook_product(part, a, b)),
            (Multiply, Repr::Float(_)) => self.checked_product(ty, a, b),
            (Multiply, _) => self.complex_by_library("mul", ty, a, b),
            (_, Repr::Int(_)) => complex(self.schoolbook_quotient(part, a, b)),
            _ => self.complex_by_library("div", ty, a, b),
        }
    }

    /// `a * b op c * d`
    fn combine_products(&mut self, part: Type, [a, b]: Parts, op: BinaryOp, [c, d]: Parts) -> Rvalue {
        let (left, right) = (self.binary(Multiply, part, a, b), self.binary(Multiply, part, c, d));
        self.binary(op, part, left, right)
    }

    fn schoolbook_product(&mut self, part: Type, [a, b]: Parts, [c, d]: Parts) -> Parts {
        [
            self.combine_products(part, [a, c], Subtract, [b, d]),
            self.combine_products(part, [a, d], Add, [b, c]),
        ]
    }

    fn schoolbook_quotient(&mut self, part: Type, a: Parts, b: Parts) -> Parts {
        let promoted = if self.types.size_of(part) < 4 { Type::INT } else { part };
        let [[a, b], [c, d]] =
            [a, b].map(|parts| parts.map(|value| self.convert_real(value, part, promoted)));
        let norm = self.combine_products(promoted, [c, c], Add, [d, d]);
        let real = self.combine_products(promoted, [a, c], Add, [b, d]);
        let imaginary = self.combine_products(promoted, [b, c], Subtract, [a, d]);
        [real, imaginary].map(|value| {
            let quotient = self.binary(Divide, promoted, value, norm);
            self.convert_real(quotient, promoted, part)
        })
    }

    fn checked_product(&mut self, ty: Type, a: Parts, b: Parts) -> Rvalue {
        let product = self.schoolbook_product(self.part_type(ty), a, b);
        let has_nan = self.ir.fcmp(FloatCond::Unordered, product[0].scalar(), product[1].scalar());
        self.unless_rarely(has_nan, ty, complex(product), |this| this.complex_by_library("mul", ty, a, b))
    }

    fn complex_by_library(&mut self, verb: &str, ty: Type, a: Parts, b: Parts) -> Rvalue {
        let part = self.part_type(ty);
        let name = format!("__{verb}{}c3", self.mode_letter(part));
        self.call_arithmetic(&name, ty, &[a[0], a[1], b[0], b[1]].map(|value| (value, part)))
    }
}
