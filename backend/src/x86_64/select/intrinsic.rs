//! The rows of the machine's table of intrinsics, each of which is the instruction of the same name.

use psicc_middle::ir::{Intrinsic, Value};

use super::Selector;
use crate::mir::{InstFlags, RegClass, VReg};
use crate::x86_64::asm::{Form, Inst, Op, Operand, Role, Size};
use crate::x86_64::recipe::Recipe;
use crate::x86_64::types::{class_of, size_of};

impl Selector<'_> {
    pub(super) fn intrinsic(&mut self, value: Value, intrinsic: Intrinsic, immediate: Option<u8>) -> VReg {
        let (inst, op) =
            (self.ir.inst(value), Op::from_mnemonic(intrinsic.name).expect("the two tables agree"));
        let types = inst.args.iter().map(|&arg| self.function.ty(arg)).chain([inst.ty]);
        let size = types.filter(|ty| ty.is_int()).map(size_of).fold(Size::Long, Size::max);
        let result = if class_of(inst.ty) == RegClass::Vector {
            self.out.new_vector()
        } else {
            self.out.new_general()
        };
        let first = self.reg(inst.args[0]);
        let second = inst.args.get(1).map(|&second| self.reg(second));
        let immediate = immediate.map_or(Operand::None, |bits| Operand::Imm(bits.into()));

        let mut recipe = Recipe::new(InstFlags::PURE);
        // Between registers, `movss` and `movsd` keep the upper lanes.
        let updates =
            op.row().role != Role::Writes || (matches!(op.row().form, Form::SseMove(..)) && second.is_some());
        let (register, operands) = match (updates, second) {
            (true, Some(second)) => (recipe.update(result, first), [recipe.read(second).into(), immediate]),
            (true, None) if immediate != Operand::None => {
                (recipe.update(result, first), [immediate, Operand::None])
            }
            (true, None) => {
                let register = recipe.update(result, first);
                (register, [register.into(), Operand::None])
            }
            (false, Some(second)) => {
                (recipe.write(result), [recipe.read(first).into(), recipe.read(second).into()])
            }
            (false, None) => (recipe.write(result), [recipe.read(first).into(), immediate]),
        };
        // A scalar form takes its upper lanes from its first operand alone.
        if op.row().role == Role::Commutes
            && !["ss", "sd"].iter().any(|scalar| op.row().mnemonic.ends_with(scalar))
        {
            recipe.flags |= InstFlags::COMMUTATIVE;
        }
        recipe.push(Inst::binary(op, size, register, operands[0]).and(operands[1]));
        self.out.commit(recipe);
        result
    }
}

#[cfg(test)]
mod tests {
    use psicc_middle::ir::Target;

    use super::*;

    #[test]
    fn each_intrinsic_is_an_instruction_that_needs_the_same_feature() {
        for intrinsic in Target::X86_64.machine().operations.intrinsics {
            let row = Op::from_mnemonic(intrinsic.name).unwrap_or_else(|| panic!("{}", intrinsic.name)).row();
            assert_eq!(row.feature, intrinsic.features, "{}", intrinsic.name);
            assert!(matches!(row.role, Role::Writes | Role::Updates | Role::Commutes), "{}", intrinsic.name);
            assert!(matches!(intrinsic.operands.len(), 1 | 2), "{}", intrinsic.name);
        }
    }
}
