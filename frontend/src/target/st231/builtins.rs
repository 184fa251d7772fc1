//! `__builtin_st231_NAME`, for each row of the machine's table of intrinsics.

use psicc_middle::ir::{self, Operand, Target};

use crate::target::MachineBuiltin;
use crate::types::{IntKind, Type};

/// As in the mnemonics, a final `u` means that the operands have no sign.
pub(super) fn named(name: &str) -> Option<MachineBuiltin> {
    let intrinsic = Target::St231.machine().intrinsic(name.strip_prefix("st231_")?)?;
    let (operand, result) = match intrinsic.result {
        Operand::Is(ir::Type::I64) => (Type::UNSIGNED, Type::integer(IntKind::ULongLong)),
        _ if name.ends_with('u') => (Type::UNSIGNED, Type::UNSIGNED),
        _ => (Type::INT, Type::INT),
    };
    Some(MachineBuiltin::Instruction { intrinsic, operand, result })
}
