//! Machine instructions: one type for all targets, and the opcodes that they share.

use bitflags::bitflags;
use psicc_middle::ir::Symbol;
use smallvec::SmallVec;

use super::{Block, Constraint, Loc, Operand, RegSet, Slot, VReg};

/// An operation. A target numbers its own from zero; the shared ones lie at the top of the range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Opcode(pub u16);

impl Opcode {
    const FIRST_SHARED: u16 = 0xff00;

    /// Defines the parameters, each fixed in its register. It emits nothing.
    pub(crate) const ENTRY: Opcode = Opcode(Self::FIRST_SHARED);
    /// Defines a value that may be anything. It emits nothing.
    pub(crate) const UNDEF: Opcode = Opcode(Self::FIRST_SHARED + 1);
    /// Goes to the block's only successor.
    pub(crate) const JUMP: Opcode = Opcode(Self::FIRST_SHARED + 2);
    /// `[destination, source]`: copies `payload.width` bytes between registers of one class.
    pub(crate) const COPY: Opcode = Opcode(Self::FIRST_SHARED + 3);
    /// `[first, second]` written, then the same read: exchanges two whole registers of one class. Only
    /// allocation makes it.
    pub(crate) const SWAP: Opcode = Opcode(Self::FIRST_SHARED + 4);
    /// `[slot, register]`: stores `payload.width` bytes. Only allocation makes it.
    pub(crate) const SPILL: Opcode = Opcode(Self::FIRST_SHARED + 5);
    /// `[register, slot]`: loads `payload.width` bytes. Only allocation makes it.
    pub(crate) const RELOAD: Opcode = Opcode(Self::FIRST_SHARED + 6);
    /// `[destination, source]` any number of times, all at once. It exists only inside allocation.
    pub(crate) const PARALLEL_COPY: Opcode = Opcode(Self::FIRST_SHARED + 7);

    /// The name of an opcode that all targets share.
    pub(crate) fn shared_name(self) -> Option<&'static str> {
        const NAMES: [&str; 8] =
            ["entry", "undef", "jump", "copy", "swap", "spill", "reload", "parallel_copy"];
        NAMES.get(usize::from(self.0.checked_sub(Self::FIRST_SHARED)?)).copied()
    }

    pub(crate) fn is_shared(self) -> bool {
        self.0 >= Self::FIRST_SHARED
    }
}

bitflags! {
    /// What target-independent passes need to know of an instruction.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct InstFlags: u8 {
        /// A constant: operand 0 is its only definition, it uses no virtual register, clobbers nothing,
        /// and gives the same value anywhere. Allocation moves, repeats and deletes it freely.
        const REMAT = 1 << 0;
        /// Calls a function, so it returns with its clobbers destroyed.
        const CALL = 1 << 1;
        /// Allocation may exchange the use that operand 0 is tied to, or would like to be, with the use
        /// after it. The constraints stay where they are.
        const COMMUTATIVE = 1 << 2;
        /// Allocation did exchange them. A conditional move, say, must then invert its condition.
        const SWAPPED = 1 << 3;
        /// The last operand is a guard: a use that decides whether the instruction runs. What a guarded
        /// definition holds otherwise is given by the use that it is tied to, if there is one.
        const GUARDED = 1 << 4;
        /// Only computes its definitions, so it can be deleted if nothing reads them.
        const PURE = 1 << 5;
        /// Though pure, it reads memory that a store may change.
        const LOADS = 1 << 6;
    }
}

/// What an address or an immediate is relative to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    #[default]
    None,
    Symbol(Symbol),
    Slot(Slot),
    Block(Block),
    /// An entry in one of the target's own tables: constants, jump tables, inline assembly.
    Table(u32),
}

/// All of an instruction that is not a register. Each target gives the fields their exact meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Payload {
    pub immediate: i64,
    pub anchor: Anchor,
    pub displacement: i32,
    /// The size of the operation in bytes.
    pub width: u8,
    pub condition: u8,
    pub scale: u8,
    /// Which operands there are: registers, an immediate, the shape of an address.
    pub form: u8,
    /// Whatever else the target has to remember.
    pub extra: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Inst {
    pub opcode: Opcode,
    pub flags: InstFlags,
    pub operands: SmallVec<[Operand; 4]>,
    pub payload: Payload,
    /// Registers that the instruction destroys, besides those of its definitions.
    pub clobbers: RegSet,
    pub loc: Loc,
    /// Which instruction this was before allocation, for the checker. Zero for those added since.
    pub serial: u32,
}

impl Inst {
    pub(crate) fn new(opcode: Opcode, operands: impl IntoIterator<Item = Operand>) -> Inst {
        Inst {
            opcode,
            flags: InstFlags::empty(),
            operands: operands.into_iter().collect(),
            payload: Payload::default(),
            clobbers: RegSet::EMPTY,
            loc: Loc::default(),
            serial: 0,
        }
    }

    pub(crate) fn jump() -> Inst {
        Inst::new(Opcode::JUMP, [])
    }

    /// A copy, which allocation will remove. It may be wider or narrower than its source: the bytes
    /// are then those that the source's definition left in the register.
    pub(crate) fn copy(destination: VReg, source: VReg) -> Inst {
        Inst::new(Opcode::COPY, [Operand::write(destination), Operand::read(source)])
    }

    pub(crate) fn undef(destination: VReg) -> Inst {
        Inst::new(Opcode::UNDEF, [Operand::write(destination)]).with_flags(InstFlags::REMAT)
    }

    pub(crate) fn with_flags(mut self, flags: InstFlags) -> Inst {
        self.flags |= flags;
        self
    }

    pub(crate) fn with_payload(self, payload: Payload) -> Inst {
        Inst { payload, ..self }
    }

    pub(crate) fn with_clobbers(self, clobbers: RegSet) -> Inst {
        Inst { clobbers, ..self }
    }

    pub(crate) fn with_loc(self, loc: Loc) -> Inst {
        Inst { loc, ..self }
    }

    pub(crate) fn guarded_by(mut self, guard: VReg) -> Inst {
        self.operands.push(Operand::read(guard));
        self.with_flags(InstFlags::GUARDED)
    }

    pub(crate) fn guard(&self) -> Option<&Operand> {
        self.operands.last().filter(|_| self.flags.contains(InstFlags::GUARDED))
    }

    pub(crate) fn uses(&self) -> impl Iterator<Item = &Operand> {
        self.operands.iter().filter(|operand| operand.is_use())
    }

    pub(crate) fn defs(&self) -> impl Iterator<Item = &Operand> {
        self.operands.iter().filter(|operand| operand.is_def())
    }

    /// The uses that have no place yet.
    pub(crate) fn open_uses(&self) -> impl Iterator<Item = &Operand> {
        self.operands.iter().filter(|operand| operand.is_open_use())
    }

    pub(crate) fn open_defs(&self) -> impl Iterator<Item = &Operand> {
        self.operands.iter().filter(|operand| operand.is_open_def())
    }

    /// Whether a definition must have the register of the use with this index.
    pub(crate) fn is_tied_use(&self, index: usize) -> bool {
        self.operands.iter().any(|operand| operand.constraint == Constraint::Tied(index as u8))
    }

    /// Whether the operand with this index is either half of a register pair.
    pub(crate) fn is_in_pair(&self, index: usize) -> bool {
        self.operands[index..].iter().take(2).any(|operand| operand.constraint == Constraint::PairHigh)
    }

    /// Whether the operand with this index is confined to a few registers, though not to one: a pair or a subset.
    pub(crate) fn is_confined(&self, index: usize) -> bool {
        self.is_in_pair(index) || matches!(self.operands[index].constraint, Constraint::Within(_))
    }

    /// The index of the first of two uses that allocation is still free to exchange.
    pub(crate) fn commutable(&self) -> Option<usize> {
        if !self.flags.contains(InstFlags::COMMUTATIVE) {
            return None;
        }
        let first = self.operands[0].partner()?;
        let is_free = |operand: &Operand| {
            operand.is_open_use() && matches!(operand.constraint, Constraint::Any | Constraint::MayBeMemory)
        };
        self.operands.get(first..first + 2)?.iter().all(is_free).then_some(first)
    }

    /// Exchanges the values of the uses `first` and `first + 1`.
    pub(crate) fn commute(&mut self, first: usize) {
        let (left, right) = (self.operands[first], self.operands[first + 1]);
        (self.operands[first].vreg, self.operands[first].dies) = (right.vreg, right.dies);
        (self.operands[first + 1].vreg, self.operands[first + 1].dies) = (left.vreg, left.dies);
        self.flags.toggle(InstFlags::SWAPPED);
    }

    /// A copy between two values that have no place yet, which renaming can remove.
    pub(crate) fn is_plain_copy(&self) -> bool {
        self.opcode == Opcode::COPY
            && self.operands.len() == 2
            && self.operands.iter().all(|operand| operand.is_open() && operand.constraint == Constraint::Any)
    }

    pub(crate) fn is_call(&self) -> bool {
        self.flags.contains(InstFlags::CALL)
    }

    pub(crate) fn is_remat(&self) -> bool {
        self.flags.contains(InstFlags::REMAT)
    }
}
