//! The instruction set: one table from which encoding, assembly text and scheduling all work.
//!
//! An operation's [`Format`] fixes the order of its operands. Where the last source may be an immediate,
//! `payload.form` says whether it is; its value is then `payload.immediate`, relative to
//! `payload.anchor`. The offset of a load or a store is held the same way. In a pipelined loop
//! `payload.displacement` is one more than the cycle that is planned for the operation.

use crate::mir::{Anchor, Inst, InstFlags, Opcode, Operand, Payload};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Format {
    /// `[result, a, b]`, where `b` may be an immediate.
    Binary,
    /// As `Binary`, but the result may be in a branch register.
    Compare,
    /// `[result, a]`.
    Unary,
    /// `[result, condition, a, b]`, where `b` may be an immediate.
    Select,
    /// `[sum, carry out, a, b, carry in]`.
    Carry,
    /// `[data, base]`. A guarded one goes on with what the data was before, if that matters, and its guard.
    Load,
    /// `[base, data]`, and the guard of a guarded one.
    Store,
    /// `[base]`.
    Hint,
    /// `[condition]`. After layout the anchor is where it goes.
    Branch,
    /// Goes to its anchor or, without one, through the link register. The operands only tell what is
    /// passed and returned.
    Jump,
    /// No operands.
    Bare,
    /// Not an operation of the machine. It is replaced after allocation, or emits nothing.
    Pseudo,
}

/// What executes an operation.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Unit {
    Alu,
    Multiplier,
    Memory,
    Control,
    /// It takes no syllable.
    Nothing,
}

#[derive(Debug)]
pub(super) struct OpInfo {
    pub(super) name: &'static str,
    /// The syllable with every operand field zero.
    pub(super) bits: u32,
    pub(super) format: Format,
    pub(super) unit: Unit,
}

macro_rules! operations {
    ($($(#[$doc:meta])* $op:ident = $name:literal, $bits:literal, $format:ident, $unit:ident;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub(super) enum Op {
            $($(#[$doc])* $op,)*
        }

        const TABLE: &[(Op, OpInfo)] = &[
            $((Op::$op, OpInfo { name: $name, bits: $bits, format: Format::$format, unit: Unit::$unit }),)*
        ];
    };
}

operations! {
    Add = "add", 0x0000_0000, Binary, Alu;
    /// `b - a`, so that an immediate is what is subtracted from.
    Sub = "sub", 0x0020_0000, Binary, Alu;
    /// Shifts read eight bits of the count, and one of 32 or more shifts everything out.
    Shl = "shl", 0x0040_0000, Binary, Alu;
    Shr = "shr", 0x0060_0000, Binary, Alu;
    Shru = "shru", 0x0080_0000, Binary, Alu;
    /// `(a << 1) + b`.
    Sh1add = "sh1add", 0x00a0_0000, Binary, Alu;
    Sh2add = "sh2add", 0x00c0_0000, Binary, Alu;
    Sh3add = "sh3add", 0x00e0_0000, Binary, Alu;
    Sh4add = "sh4add", 0x0100_0000, Binary, Alu;
    And = "and", 0x0120_0000, Binary, Alu;
    /// `!a & b`.
    Andc = "andc", 0x0140_0000, Binary, Alu;
    Or = "or", 0x0160_0000, Binary, Alu;
    /// `!a | b`.
    Orc = "orc", 0x0180_0000, Binary, Alu;
    Xor = "xor", 0x01a0_0000, Binary, Alu;
    Max = "max", 0x0200_0000, Binary, Alu;
    Maxu = "maxu", 0x0220_0000, Binary, Alu;
    Min = "min", 0x0240_0000, Binary, Alu;
    Minu = "minu", 0x0260_0000, Binary, Alu;

    Sxtb = "sxtb", 0x09c0_0000, Unary, Alu;
    Sxth = "sxth", 0x09c0_1000, Unary, Alu;
    Bswap = "bswap", 0x09c0_2000, Unary, Alu;
    Zxth = "zxth", 0x09c0_3000, Unary, Alu;
    /// Gives 32 for zero.
    Clz = "clz", 0x09c0_4000, Unary, Alu;

    Cmpeq = "cmpeq", 0x0400_0000, Compare, Alu;
    Cmpne = "cmpne", 0x0420_0000, Compare, Alu;
    Cmpge = "cmpge", 0x0440_0000, Compare, Alu;
    Cmpgeu = "cmpgeu", 0x0460_0000, Compare, Alu;
    Cmpgt = "cmpgt", 0x0480_0000, Compare, Alu;
    Cmpgtu = "cmpgtu", 0x04a0_0000, Compare, Alu;
    Cmple = "cmple", 0x04c0_0000, Compare, Alu;
    Cmpleu = "cmpleu", 0x04e0_0000, Compare, Alu;
    Cmplt = "cmplt", 0x0500_0000, Compare, Alu;
    Cmpltu = "cmpltu", 0x0520_0000, Compare, Alu;
    /// The logical operations take any operand but zero as true.
    Andl = "andl", 0x0540_0000, Compare, Alu;
    Nandl = "nandl", 0x0560_0000, Compare, Alu;
    Orl = "orl", 0x0580_0000, Compare, Alu;
    Norl = "norl", 0x05a0_0000, Compare, Alu;

    Mul32 = "mul32", 0x05c0_0000, Binary, Multiplier;
    Mul64h = "mul64h", 0x05e0_0000, Binary, Multiplier;
    Mul64hu = "mul64hu", 0x07c0_0000, Binary, Multiplier;
    /// `a` times the low half of `b`. A final `u` reads the halves without a sign.
    Mull = "mull", 0x02a0_0000, Binary, Multiplier;
    Mullu = "mullu", 0x02c0_0000, Binary, Multiplier;
    /// `a` times the high half of `b`.
    Mulh = "mulh", 0x02e0_0000, Binary, Multiplier;
    Mulhu = "mulhu", 0x0300_0000, Binary, Multiplier;
    /// A half of `a` times a half of `b`.
    Mulll = "mulll", 0x0320_0000, Binary, Multiplier;
    Mulllu = "mulllu", 0x0340_0000, Binary, Multiplier;
    Mullh = "mullh", 0x0360_0000, Binary, Multiplier;
    Mullhu = "mullhu", 0x0380_0000, Binary, Multiplier;
    Mulhh = "mulhh", 0x03a0_0000, Binary, Multiplier;
    Mulhhu = "mulhhu", 0x03c0_0000, Binary, Multiplier;
    /// `a` times a half of `b`, shifted: the high half left by 16 or right by 16, the low one right by 32.
    Mulhs = "mulhs", 0x03e0_0000, Binary, Multiplier;
    Mulhhs = "mulhhs", 0x0280_0000, Binary, Multiplier;
    Mullhus = "mullhus", 0x01e0_0000, Binary, Multiplier;
    /// The rounded and saturated product of two fractions of 31 bits.
    Mulfrac = "mulfrac", 0x07e0_0000, Binary, Multiplier;

    /// `a` if the condition holds, else `b`.
    Slct = "slct", 0x1000_0000, Select, Alu;
    Slctf = "slctf", 0x1100_0000, Select, Alu;
    Addcg = "addcg", 0x1200_0000, Carry, Alu;
    /// One step of non-restoring division.
    Divs = "divs", 0x1400_0000, Carry, Alu;

    Ldw = "ldw", 0x2000_0000, Load, Memory;
    Ldh = "ldh", 0x2100_0000, Load, Memory;
    Ldhu = "ldhu", 0x2200_0000, Load, Memory;
    Ldb = "ldb", 0x2300_0000, Load, Memory;
    Ldbu = "ldbu", 0x2400_0000, Load, Memory;
    /// On the st231x. The data is two operands, a pair of registers.
    Ldl = "ldl", 0x2a00_0000, Load, Memory;
    Stw = "stw", 0x2500_0000, Store, Memory;
    Sth = "sth", 0x2580_0000, Store, Memory;
    Stb = "stb", 0x2600_0000, Store, Memory;
    /// As `ldl`.
    Stl = "stl", 0x2b00_0000, Store, Memory;
    Pft = "pft", 0x2680_0000, Hint, Memory;
    Sync = "sync", 0x2800_0000, Bare, Memory;

    /// Before layout it ends a block, and goes to the first successor if its condition holds.
    Br = "br", 0x3800_0000, Branch, Control;
    Brf = "brf", 0x3c00_0000, Branch, Control;
    Call = "call", 0x3000_0000, Jump, Control;
    Goto = "goto", 0x3100_0000, Jump, Control;
    Break = "break", 0x1fe0_0000, Bare, Control;
    Syscall = "syscall", 0x1fc0_0000, Bare, Control;

    /// A call whose last operand is the callee's address.
    CallIndirect = "call_indirect", 0, Pseudo, Control;
    /// `[address]`.
    GotoIndirect = "goto_indirect", 0, Pseudo, Control;
    /// `[offset]`: goes to the address that is so many bytes into the table that is its anchor.
    GotoTable = "goto_table", 0, Pseudo, Control;
    /// Gives the frame back, then goes where a `goto` would: to the caller, or on to another function.
    Leave = "leave", 0, Pseudo, Control;
    /// `[value]`: sets the stack pointer.
    SetStack = "set_stack", 0, Pseudo, Alu;
    /// Inline assembly. `payload.extra` is the index of its template.
    Assembly = "asm", 0, Pseudo, Control;
    /// Nothing moves across it.
    Barrier = "barrier", 0, Pseudo, Nothing;
    /// Ends a block whose successor is next in the layout, or that has none.
    Fall = "fall", 0, Pseudo, Nothing;
}

impl Op {
    pub(super) fn info(self) -> &'static OpInfo {
        &TABLE[self as usize].1
    }

    pub(super) fn all() -> impl Iterator<Item = Op> {
        TABLE.iter().map(|row| row.0)
    }

    pub(super) fn opcode(self) -> Opcode {
        Opcode(self as u16)
    }

    /// `None` for an opcode that all targets share.
    pub(super) fn from_opcode(opcode: Opcode) -> Option<Op> {
        TABLE.get(usize::from(opcode.0)).map(|row| row.0)
    }

    /// The operation that gives the same result when the sources are exchanged.
    pub(super) fn swapped(self) -> Option<Op> {
        use Op::*;
        Some(match self {
            Add | And | Or | Xor | Max | Maxu | Min | Minu | Cmpeq | Cmpne | Andl | Nandl | Orl | Norl => {
                self
            }
            Mul32 | Mul64h | Mul64hu | Mulll | Mulllu | Mulhh | Mulhhu => self,
            Cmpge => Cmple,
            Cmple => Cmpge,
            Cmpgeu => Cmpleu,
            Cmpleu => Cmpgeu,
            Cmpgt => Cmplt,
            Cmplt => Cmpgt,
            Cmpgtu => Cmpltu,
            Cmpltu => Cmpgtu,
            _ => return None,
        })
    }

    /// The comparison, selection or branch with the opposite sense.
    pub(super) fn negated(self) -> Option<Op> {
        use Op::*;
        const OPPOSITES: [(Op, Op); 9] = [
            (Cmpeq, Cmpne),
            (Cmpge, Cmplt),
            (Cmpgeu, Cmpltu),
            (Cmpgt, Cmple),
            (Cmpgtu, Cmpleu),
            (Andl, Nandl),
            (Orl, Norl),
            (Slct, Slctf),
            (Br, Brf),
        ];
        OPPOSITES.iter().find_map(|&(a, b)| (self == a).then_some(b).or((self == b).then_some(a)))
    }

    /// How many bytes a load or a store moves.
    pub(super) fn access_size(self) -> u32 {
        match self {
            Op::Ldb | Op::Ldbu | Op::Stb => 1,
            Op::Ldh | Op::Ldhu | Op::Sth => 2,
            Op::Ldl | Op::Stl => 8,
            _ => 4,
        }
    }

    /// How many registers hold the data of a load or a store.
    pub(super) fn data_registers(self) -> usize {
        self.access_size().div_ceil(4) as usize
    }
}

/// The value of an immediate: a constant, or an offset from an address that is known later.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) struct Immediate {
    pub(super) anchor: Anchor,
    pub(super) offset: i32,
}

impl Immediate {
    pub(super) const fn constant(offset: i32) -> Immediate {
        Immediate { anchor: Anchor::None, offset }
    }

    pub(super) const fn at(anchor: Anchor) -> Immediate {
        Immediate { anchor, offset: 0 }
    }

    pub(super) fn plus(self, delta: i32) -> Immediate {
        Immediate { offset: self.offset.wrapping_add(delta), ..self }
    }

    /// Whether it needs an extension syllable. Until the frame is laid out, a slot is taken to be near.
    pub(super) fn is_long(self) -> bool {
        !matches!(self.anchor, Anchor::None | Anchor::Slot(_)) || !(-256..256).contains(&self.offset)
    }
}

/// Why allocation added an operation. The simulator counts each kind.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Mark {
    Copy = 1,
    Spill = 2,
    Reload = 3,
}

/// The value of `payload.form` when the last source is an immediate.
const IMMEDIATE_FORM: u8 = 1;
/// In `payload.condition` of a load: a bad address gives zero.
pub(super) const DISMISSIBLE: u8 = 1;
/// In `payload.condition` of a guarded operation: it runs when its guard is false.
pub(super) const WHEN_FALSE: u8 = 2;

/// An instruction, read as an operation of the ST231.
pub(super) trait Operation: Sized {
    fn of(op: Op, operands: impl IntoIterator<Item = Operand>) -> Self;
    /// `None` for an opcode that all targets share.
    fn op(&self) -> Option<Op>;
    fn immediate(&self) -> Option<Immediate>;
    fn set_immediate(&mut self, immediate: Immediate);
    fn marked(self, mark: Mark) -> Self;
    /// The number of its [`Mark`].
    fn mark(&self) -> Option<u8>;
    /// Whether it is guarded and, if so, the value of the guard at which it runs.
    fn guard_sense(&self) -> Option<bool>;

    fn with_immediate(mut self, immediate: Immediate) -> Self {
        self.set_immediate(immediate);
        self
    }

    fn is_long(&self) -> bool {
        self.immediate().is_some_and(Immediate::is_long)
    }
}

impl Operation for Inst {
    fn of(op: Op, operands: impl IntoIterator<Item = Operand>) -> Inst {
        Inst::new(op.opcode(), operands)
    }

    fn op(&self) -> Option<Op> {
        Op::from_opcode(self.opcode)
    }

    fn immediate(&self) -> Option<Immediate> {
        let Payload { form, anchor, immediate, .. } = self.payload;
        (form == IMMEDIATE_FORM).then_some(Immediate { anchor, offset: immediate as i32 })
    }

    fn set_immediate(&mut self, immediate: Immediate) {
        self.payload.form = IMMEDIATE_FORM;
        self.payload.anchor = immediate.anchor;
        self.payload.immediate = immediate.offset.into();
    }

    fn marked(mut self, mark: Mark) -> Inst {
        self.payload.scale = mark as u8;
        self
    }

    fn mark(&self) -> Option<u8> {
        Some(self.payload.scale).filter(|&mark| mark != 0)
    }

    fn guard_sense(&self) -> Option<bool> {
        self.flags.contains(InstFlags::GUARDED).then_some(self.payload.condition & WHEN_FALSE == 0)
    }
}
