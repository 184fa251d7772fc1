//! The interlocks: how long a bundle waits for the results of earlier ones.
//!
//! No result is further than four cycles from its use, so the pipeline's whole state is three sets: what
//! is not yet usable in the next cycle, in the one after, and in the one after that. Two uses are slower
//! than the others, and have members of their own in these sets: a branch register as the condition of a
//! branch, and `$r63` as the target of a jump. A cache miss freezes the pipeline, and so does not show here.

use super::operation::{Opcode, Operation, Register, Unit};

/// Bit N stands for register N. Branch registers count only as conditions of branches.
type Uses = u128;

const JUMP_TARGET: Uses = 1 << 127;

fn use_of(register: Register) -> Uses {
    1 << register.0
}

/// What one bundle waits for, and what it makes later bundles wait for.
#[derive(Default)]
struct Dependences {
    needs: Uses,
    overwrites: Uses,
    /// Results at a distance of three or more.
    slow: Uses,
    /// The one distance of four: from `ldw $r63` to a jump through it.
    loads_jump_target: bool,
}

impl Dependences {
    fn of(operations: &[Operation]) -> Self {
        let mut dependences = Self::default();
        for operation in operations {
            dependences.needs |= needs(operation);
            let unit = operation.opcode.unit();
            for result in operation.results() {
                dependences.overwrites |= use_of(result);
                if result.is_branch() || matches!(unit, Unit::Load | Unit::Multiply) {
                    dependences.slow |= use_of(result);
                }
                if result == Register::LINK {
                    dependences.overwrites |= JUMP_TARGET;
                    dependences.slow |= if unit == Unit::Control { 0 } else { JUMP_TARGET };
                    dependences.loads_jump_target = unit == Unit::Load;
                }
            }
        }
        dependences
    }
}

fn needs(operation: &Operation) -> Uses {
    let operands = use_of(operation.a) | use_of(operation.b);
    match operation.opcode {
        Opcode::Br | Opcode::Brf => use_of(operation.condition),
        Opcode::Call | Opcode::Goto if operation.is_indirect_jump() => JUMP_TARGET,
        Opcode::Stl => operands | use_of(operation.b.high()),
        Opcode::Syscall => u64::MAX.into(),
        _ => operands,
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Pipeline {
    unusable: [Uses; 3],
}

impl Pipeline {
    /// Issues a bundle as soon as it can go, and returns the number of cycles that it waited.
    pub(super) fn issue(&mut self, operations: &[Operation]) -> u16 {
        let bundle = Dependences::of(operations);
        let mut waited = 0;
        while self.unusable[0] & bundle.needs != 0 {
            *self = self.idle();
            waited += 1;
        }
        self.unusable = [
            self.unusable[1] & !bundle.overwrites | bundle.slow,
            self.unusable[2] & !bundle.overwrites | bundle.slow,
            if bundle.loads_jump_target { JUMP_TARGET } else { 0 },
        ];
        waited
    }

    /// The state after one cycle in which nothing issues.
    pub(super) fn idle(self) -> Pipeline {
        Pipeline { unusable: [self.unusable[1], self.unusable[2], 0] }
    }
}
