//! One instruction.

use cranelift_entity::packed_option::PackedOption;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Block, CallFlags, Effects, Loc, Op, Type, Value};

pub type Args = SmallVec<[Value; 4]>;

bitflags::bitflags! {
    /// Promises about an instruction, which it is always sound to drop, and [demands](InstFlags::DEMANDS).
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
    pub struct InstFlags: u16 {
        /// On `add`, `sub`, `mul`, `neg` and `shl`: no signed overflow.
        const NO_SIGNED_WRAP = 1;
        /// On `add`, `sub`, `mul` and `shl`: no unsigned overflow.
        const NO_UNSIGNED_WRAP = 1 << 1;
        /// On divisions and right shifts: nothing is left over, as in a difference of pointers.
        const EXACT = 1 << 2;
        /// On a `load`: a bad address gives zero and no fault.
        const DISMISSIBLE = 1 << 3;
        /// On a floating-point operation, like those below: nobody looks at the exceptions that it raises.
        const NO_TRAP = 1 << 4;
        /// Neither operands nor result are NaNs or infinite.
        const FINITE = 1 << 5;
        /// The sign of a zero does not matter.
        const NO_SIGNED_ZERO = 1 << 6;
        /// It may be regrouped as if it computed on the real numbers.
        const REASSOCIATE = 1 << 7;
        /// A division may become a multiplication by the reciprocal.
        const RECIPROCAL = 1 << 8;
        /// It may be fused with another such operation, without the rounding between them.
        const CONTRACT = 1 << 9;
        /// On `fcmp`: a quiet NaN raises the invalid exception too, as with C's `<`.
        const SIGNALING = 1 << 10;
        /// On a floating-point operation: it depends on the rounding mode or on signalling NaNs, and the
        /// program may test what it raises. So it runs just where and as often as it is written.
        const STRICT = 1 << 11;
    }
}

impl InstFlags {
    /// The flags that are part of an instruction's meaning.
    pub const DEMANDS: InstFlags = Self::DISMISSIBLE.union(Self::SIGNALING).union(Self::STRICT);
    /// The flags that only floating-point operations can have.
    pub const FLOAT: InstFlags = Self::all().difference(
        Self::NO_SIGNED_WRAP.union(Self::NO_UNSIGNED_WRAP).union(Self::EXACT).union(Self::DISMISSIBLE),
    );
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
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

    #[inline(always)]
    pub fn effects(&self) -> Effects {
        let is_refined = match self.op {
            Op::Load(access) => access.is_opaque(),
            op => matches!(op, Op::Call(..) | Op::Native(..) | Op::Asm(..) | Op::FCmp(_)),
        };
        if is_refined
            || self.flags.intersects(InstFlags::STRICT | InstFlags::NO_TRAP | InstFlags::DISMISSIBLE)
        {
            self.refined_effects()
        } else {
            self.op.info().effects
        }
    }

    /// The effects where they depend on more than the operation's row.
    fn refined_effects(&self) -> Effects {
        match self.op {
            Op::Load(access) if access.is_opaque() => Effects::READS | Effects::TRAPS | Effects::KEPT,
            Op::Load(_) if self.flags.contains(InstFlags::DISMISSIBLE) => Effects::READS,
            Op::Call(_, flags)
                if flags.contains(CallFlags::NO_WRITE)
                    && !flags.intersects(
                        CallFlags::NO_RETURN | CallFlags::RETURNS_TWICE | CallFlags::MUST_TAIL,
                    ) =>
            {
                if flags.contains(CallFlags::NO_READ) {
                    Effects::TRAPS
                } else {
                    Effects::TRAPS | Effects::READS
                }
            }
            Op::Native(intrinsic, _) if !self.flags.intersects(InstFlags::STRICT | InstFlags::NO_TRAP) => {
                intrinsic.effects
            }
            Op::Asm(_, false) => Effects::TRAPS | Effects::PINNED,
            Op::FCmp(_) if !self.flags.intersects(InstFlags::SIGNALING | InstFlags::STRICT) => {
                Effects::empty()
            }
            _ if self.flags.intersects(InstFlags::STRICT | InstFlags::NO_TRAP) => {
                match self.flags.contains(InstFlags::STRICT) {
                    true => Effects::TRAPS | Effects::KEPT | Effects::PINNED,
                    false => Effects::empty(),
                }
            }
            op => op.info().effects,
        }
    }

    #[inline]
    pub fn is_phi(&self) -> bool {
        matches!(self.op, Op::Phi)
    }

    pub fn is_volatile(&self) -> bool {
        match self.op {
            Op::Load(access) | Op::Store(access) => access.is_opaque(),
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
