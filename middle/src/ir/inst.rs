//! One instruction.

use cranelift_entity::packed_option::PackedOption;
use smallvec::SmallVec;

use super::{Block, CallFlags, Effects, Loc, Op, Type, Value};

pub type Args = SmallVec<[Value; 4]>;

bitflags::bitflags! {
    /// Promises about an instruction. Dropping one is always sound.
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
    pub struct InstFlags: u8 {
        /// On `add`, `sub`, `mul`, `neg` and `shl`: no signed overflow.
        const NO_SIGNED_WRAP = 1;
        /// On `add`, `sub`, `mul` and `shl`: no unsigned overflow.
        const NO_UNSIGNED_WRAP = 1 << 1;
        /// On divisions and right shifts: nothing is left over, as in a difference of pointers.
        const EXACT = 1 << 2;
        /// Not a promise but a demand, on a `load`: a bad address gives zero and no fault.
        const DISMISSIBLE = 1 << 3;
    }
}

#[derive(Clone, PartialEq, Debug)]
pub struct Inst {
    pub op: Op,
    pub ty: Type,
    pub flags: InstFlags,
    pub args: Args,
    /// A predicate. While it is false the instruction does nothing and its value is poison. φs and
    /// terminators have none.
    pub guard: PackedOption<Value>,
    /// The block that lists it; the entry, for a floating value.
    pub block: Block,
    pub loc: Loc,
}

impl Inst {
    #[inline]
    pub fn new(op: Op, ty: Type, args: &[Value]) -> Inst {
        Inst {
            op,
            ty,
            flags: InstFlags::empty(),
            args: Args::from_slice(args),
            guard: None.into(),
            block: Block::ENTRY,
            loc: Loc::NONE,
        }
    }

    pub fn with_flags(self, flags: InstFlags) -> Inst {
        Inst { flags, ..self }
    }

    pub fn at(self, loc: Loc) -> Inst {
        Inst { loc, ..self }
    }

    /// Every value that it reads: the arguments, then the guard.
    #[inline]
    pub fn operands(&self) -> impl Iterator<Item = Value> + '_ {
        self.args.iter().copied().chain(self.guard.expand())
    }

    /// Rewrites every value that it reads.
    #[inline]
    pub(crate) fn map_operands(&mut self, mut map: impl FnMut(Value) -> Value) {
        for arg in &mut self.args {
            *arg = map(*arg);
        }
        if let Some(guard) = self.guard.expand() {
            self.guard = map(guard).into();
        }
    }

    #[inline]
    pub fn effects(&self) -> Effects {
        match self.op {
            Op::Load(access) if access.volatile => Effects::READS | Effects::TRAPS | Effects::KEPT,
            Op::Load(_) if self.flags.contains(InstFlags::DISMISSIBLE) => Effects::READS,
            Op::Call(_, flags)
                if flags.contains(CallFlags::NO_WRITE)
                    && !flags.intersects(CallFlags::NO_RETURN | CallFlags::RETURNS_TWICE) =>
            {
                if flags.contains(CallFlags::NO_READ) {
                    Effects::TRAPS
                } else {
                    Effects::TRAPS | Effects::READS
                }
            }
            Op::Asm(_, false) => Effects::TRAPS | Effects::PINNED,
            op => op.info().effects,
        }
    }

    #[inline]
    pub fn is_phi(&self) -> bool {
        matches!(self.op, Op::Phi)
    }

    pub fn is_volatile(&self) -> bool {
        match self.op {
            Op::Load(access) | Op::Store(access) => access.volatile,
            Op::MemCopy(bulk) | Op::MemMove(bulk) | Op::MemFill(bulk) => bulk.volatile,
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_stays_small() {
        assert_eq!(size_of::<Op>(), 16);
        assert_eq!(size_of::<Inst>(), 56);
    }
}
