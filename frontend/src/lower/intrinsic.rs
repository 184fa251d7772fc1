//! Machine instructions that the intrinsic headers declare as functions.
//!
//! The assembler name `psicc.FAMILY.MNEMONIC` makes each call of a function that one instruction. So an
//! intrinsic needs no builtin of its own and no body to inline, and its prototype does the type checking.

use psicc_middle::ir;

use super::function::Lowering;
use super::value::Rvalue;
use crate::tree::{Expr, ExprId};

#[derive(Clone, Copy)]
pub(super) struct Intrinsic {
    mnemonic: ir::Intrinsic,
    immediate: Immediate,
}

#[derive(Clone, Copy)]
enum Immediate {
    None,
    /// `MNEMONIC.3`
    Fixed(u8),
    /// `MNEMONIC.last`
    LastArgument,
}

impl Intrinsic {
    pub(super) fn named(link_name: &str, target: ir::Target) -> Option<Intrinsic> {
        let (_, name) = link_name.strip_prefix("psicc.")?.split_once('.')?;
        let (mnemonic, immediate) = match name.split_once('.') {
            None => (name, Immediate::None),
            Some((mnemonic, "last")) => (mnemonic, Immediate::LastArgument),
            Some((mnemonic, number)) => (mnemonic, Immediate::Fixed(number.parse().ok()?)),
        };
        Some(Intrinsic { mnemonic: target.machine().intrinsic(mnemonic)?, immediate })
    }
}

impl Lowering<'_, '_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, arguments: &[ExprId], call: &Expr) -> Rvalue {
        let (operands, immediate) = match (intrinsic.immediate, arguments) {
            (Immediate::Fixed(immediate), _) => (arguments, Some(immediate)),
            (Immediate::LastArgument, [operands @ .., last]) => match self.unit.integer_value(*last) {
                Some(immediate) => (operands, Some(immediate as u8)),
                None => {
                    return self.unsupported(
                        self.unit.exprs[*last].span,
                        "an immediate that is no constant",
                        call.ty,
                    );
                }
            },
            _ => (arguments, None),
        };
        let are_scalar =
            operands.iter().all(|&operand| self.repr(self.unit.type_of(operand)).scalar().is_some());
        let Some(result) = self.repr(call.ty).scalar().filter(|_| are_scalar) else {
            return self.unsupported(call.span, "an instruction of this type", call.ty);
        };
        let operands: ir::Args = operands.iter().map(|&operand| self.scalar(operand)).collect();
        match self.ir.intrinsic(intrinsic.mnemonic, immediate, result, &operands) {
            Some(value) => value.into(),
            None => self.unsupported(call.span, "an instruction of this type", call.ty),
        }
    }
}
