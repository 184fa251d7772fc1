//! `_Float16`, which is held as its bits and computed on as `float`.
//!
//! Each operation rounds its result. `float` has more than twice the digits, so rounding twice does no harm there.

use psicc_middle::ir::{self, Op, Value};

use super::function::Lowering;
use super::value::{Repr, Rvalue};
use crate::types::{FloatKind, Type};

pub(super) const HALF: ir::Type = ir::Type::I16;
pub(super) const HALF_SIGN: i64 = 0x8000;
pub(super) const SINGLE: Type = Type::floating(FloatKind::Float);

impl Lowering<'_, '_> {
    pub(super) fn widen_half(&mut self, value: Rvalue, ty: Type) -> Rvalue {
        (self.by_instruction(0, &[value.scalar()]))
            .unwrap_or_else(|| self.call_arithmetic("__extendhfsf2", SINGLE, &[(value, ty)]))
    }

    /// From any other floating type, with one rounding.
    pub(super) fn narrow_to_half(&mut self, value: Rvalue, from: Type, to: Type) -> Rvalue {
        const CURRENT_ROUNDING: i64 = 4;
        let mode = self.ir.constant(ir::Type::I32, CURRENT_ROUNDING);
        let is_single = self.repr(from) == Repr::Float(ir::Type::F32);
        is_single.then(|| self.by_instruction(1, &[value.scalar(), mode])).flatten().unwrap_or_else(|| {
            self.call_arithmetic(&format!("__trunc{}fhf2", self.mode_letter(from)), to, &[(value, from)])
        })
    }

    /// One of the machine's two conversions, if the function has the features for it.
    fn by_instruction(&mut self, which: usize, arguments: &[Value]) -> Option<Rvalue> {
        let conversion = (self.platform.intrinsic)(self.platform.half_conversions.get(which)?)?;
        let features = self.settings.features(self.options);
        (!self.settings.is_strict()).then_some(())?;
        conversion.build(&mut self.ir, arguments, features).ok()?.map(Rvalue::Scalar)
    }

    /// To or from the `f32` in whose low bits it crosses a call.
    pub(super) fn recarry_half(&mut self, value: Value, ty: ir::Type) -> Value {
        if ty == HALF {
            let bits = self.ir.bitcast(value, ir::Type::I32);
            return self.ir.emit(Op::Trunc, HALF, &[bits]);
        }
        let bits = self.ir.resize(value, ir::Type::I32, false);
        self.ir.bitcast(bits, ty)
    }
}
