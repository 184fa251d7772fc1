//! Real x86-64 instructions, and their way into bytes or text.
//!
//! After allocation a function is a list of [`Item`]s: instructions, labels and directives.
//! [`assemble`] turns the list into bytes and [`print`] into AT&T text, both from the table in [`opcodes`]
//! and the one of [vector instructions](psicc_middle::machine::x86_64::simd), so the two cannot disagree about what an instruction is. [`parse`] reads the small
//! part of that text which inline assembly commonly uses.

mod assemble;
mod encode;
pub(super) mod intel;
mod opcodes;
mod parse;
mod parse_vector;
#[cfg(test)]
mod tests;
mod text;
mod vector;

pub(crate) use assemble::assemble;
pub(crate) use opcodes::{Flags, Form, Op, Role};
pub(crate) use parse::parse;
pub(crate) use text::{print, print_operand, print_symbol, takes_suffix};
pub(crate) use vector::Decoration;

use crate::emit::{Label, Referent, Unwind};
use crate::mir::{Loc, PReg, Slot};

/// The size of an integer operation, or the width of one on vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Size {
    Byte,
    Word,
    Long,
    Quad,
    Xmm,
    Ymm,
    Zmm,
}

impl Size {
    /// The sizes of integers.
    pub(crate) const ALL: [Size; 4] = [Size::Byte, Size::Word, Size::Long, Size::Quad];

    pub(crate) const EVERY: [Size; 7] =
        [Size::Byte, Size::Word, Size::Long, Size::Quad, Size::Xmm, Size::Ymm, Size::Zmm];

    /// The largest size that is no more than `bytes`.
    pub(crate) fn within(bytes: u64) -> Size {
        Size::ALL[bytes.ilog2().min(3) as usize]
    }

    /// The smallest vector register that holds so many bytes.
    pub(crate) fn of_vector(bytes: u32) -> Size {
        match bytes {
            ..=16 => Size::Xmm,
            17..=32 => Size::Ymm,
            _ => Size::Zmm,
        }
    }

    /// How many bytes wide a vector instruction of this size is.
    pub(crate) fn width(self) -> u32 {
        self.max(Size::Xmm).bits() / 8
    }

    pub(crate) fn bits(self) -> u32 {
        8 << self as u32
    }

    /// The size at which to work on a whole register, so as not to wait for its old upper part.
    pub(crate) fn widened(self) -> Size {
        self.max(Size::Long)
    }

    pub(crate) fn sign_extend(self, value: i64) -> i64 {
        value << (64 - self.bits()) >> (64 - self.bits())
    }

    pub(crate) fn zero_extend(self, value: i64) -> i64 {
        (value as u64 & u64::MAX >> (64 - self.bits())) as i64
    }

    pub(crate) fn suffix(self) -> char {
        ['b', 'w', 'l', 'q', 'x', 'y', 'z'][self as usize]
    }
}

/// A test of the flags, numbered as it is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cond {
    Overflow,
    NoOverflow,
    Below,
    AboveEqual,
    Equal,
    NotEqual,
    BelowEqual,
    Above,
    Sign,
    NoSign,
    Parity,
    NoParity,
    Less,
    GreaterEqual,
    LessEqual,
    Greater,
}

impl Cond {
    #[rustfmt::skip]
    pub(crate) const ALL: [Cond; 16] = {
        use Cond::*;
        [
            Overflow, NoOverflow, Below, AboveEqual, Equal, NotEqual, BelowEqual, Above,
            Sign, NoSign, Parity, NoParity, Less, GreaterEqual, LessEqual, Greater,
        ]
    };

    pub(crate) fn negated(self) -> Cond {
        Cond::ALL[self as usize ^ 1]
    }

    pub(crate) fn name(self) -> &'static str {
        ["o", "no", "b", "ae", "e", "ne", "be", "a", "s", "ns", "p", "np", "l", "ge", "le", "g"]
            [self as usize]
    }

    pub(crate) fn from_name(name: &str) -> Option<Cond> {
        match name {
            "c" => Some(Cond::Below),
            "z" => Some(Cond::Equal),
            "pe" => Some(Cond::Parity),
            "po" => Some(Cond::NoParity),
            _ => match name.strip_prefix('n') {
                Some(opposite) => Cond::from_name(opposite).map(Cond::negated),
                None => Cond::ALL.into_iter().find(|cond| cond.name() == name),
            },
        }
    }
}

/// How an instruction reaches a symbol, which decides its relocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    /// The address itself: relative to `rip` if no register is added, else absolute.
    Direct,
    /// The address at which the symbol is linked, wherever the code runs. It fits in 32 bits.
    Absolute,
    /// The entry in the global offset table that holds the address.
    Got,
    /// The entry that holds a thread-local's distance from the thread pointer.
    GotThreadOffset,
    /// That distance itself.
    ThreadOffset,
    /// The argument of `__tls_get_addr` for the symbol.
    GeneralDynamic,
    /// The argument of `__tls_get_addr` for the symbol's module.
    LocalDynamic,
    /// A thread-local's offset in its module's block.
    ModuleOffset,
    /// A thread-local's descriptor, and the call of the function in it.
    Descriptor,
    DescriptorCall,
    /// For `movabs`: the address itself.
    Wide,
    /// For `movabs`: its distance from the instruction.
    WideDistance,
    /// For `movabs`: the distance of the global offset table, which is the symbol, from the instruction.
    WideTableDistance,
    /// For `movabs`: the offset in that table of the entry that holds the address.
    WideGot,
}

/// The register whose base an access adds to its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Segment {
    None,
    /// The thread pointer.
    Fs,
    Gs,
}

/// What an address adds to its registers and displacement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    #[default]
    None,
    Linked(Referent),
    /// The address of the next instruction.
    Next,
    /// A place in the frame. It takes the base register's place once the frame is laid out.
    Frame(FramePlace),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FramePlace {
    Slot(Slot),
    /// The first argument that the caller left on the stack.
    Incoming,
    /// The first argument that a call takes on the stack.
    Outgoing,
    /// The end of the room for outgoing arguments, where the last `alloca` begins.
    AboveOutgoing,
}

/// A memory operand. `R` is the kind of register in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address<R = PReg> {
    pub base: Option<R>,
    pub index: Option<R>,
    /// The index is shifted left by this much.
    pub shift: u8,
    pub segment: Segment,
    pub access: Access,
    pub displacement: i32,
    pub anchor: Anchor,
}

impl<R> Address<R> {
    pub(crate) fn absolute(displacement: i32) -> Self {
        Address {
            base: None,
            index: None,
            shift: 0,
            segment: Segment::None,
            access: Access::Direct,
            displacement,
            anchor: Anchor::None,
        }
    }

    pub(crate) fn based(base: R, displacement: i32) -> Self {
        Address { base: Some(base), ..Address::absolute(displacement) }
    }

    pub(crate) fn indexed(base: R, index: R, shift: u8) -> Self {
        Address { index: Some(index), shift, ..Address::based(base, 0) }
    }

    pub(crate) fn linked(referent: Referent, access: Access) -> Self {
        Address { anchor: Anchor::Linked(referent), access, ..Address::absolute(0) }
    }

    pub(crate) fn frame(place: FramePlace, displacement: i32) -> Self {
        Address { anchor: Anchor::Frame(place), ..Address::absolute(displacement) }
    }

    pub(crate) fn slot(slot: Slot) -> Self {
        Address::frame(FramePlace::Slot(slot), 0)
    }

    pub(crate) fn offset(self, bytes: i32) -> Self {
        Address { displacement: self.displacement.wrapping_add(bytes), ..self }
    }

    pub(crate) fn within(self, segment: Segment) -> Self {
        Address { segment, ..self }
    }

    pub(crate) fn has_registers(&self) -> bool {
        self.base.is_some() || self.index.is_some()
    }

    pub(crate) fn is_rip_relative(&self) -> bool {
        matches!(self.anchor, Anchor::Linked(_) | Anchor::Next)
            && !self.has_registers()
            && !matches!(self.access, Access::Absolute | Access::ThreadOffset)
    }

    pub(crate) fn map<S>(self, mut convert: impl FnMut(R) -> S) -> Address<S> {
        let Address { base, index, shift, segment, access, displacement, anchor } = self;
        let (base, index) = (base.map(&mut convert), index.map(convert));
        Address { base, index, shift, segment, access, displacement, anchor }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operand {
    None,
    Reg(PReg),
    Imm(i64),
    Mem(Address),
    /// Where a jump or a call goes.
    Target(Referent),
}

impl Operand {
    /// Whether the operand is `register`, or an address that uses it.
    pub(crate) fn mentions(&self, register: PReg) -> bool {
        match self {
            Operand::Reg(own) => *own == register,
            Operand::Mem(address) => address.base == Some(register) || address.index == Some(register),
            _ => false,
        }
    }

    pub(crate) fn is_memory(&self) -> bool {
        matches!(self, Operand::Mem(_))
    }
}

impl From<PReg> for Operand {
    fn from(register: PReg) -> Operand {
        Operand::Reg(register)
    }
}

impl From<i64> for Operand {
    fn from(value: i64) -> Operand {
        Operand::Imm(value)
    }
}

impl From<Address> for Operand {
    fn from(address: Address) -> Operand {
        Operand::Mem(address)
    }
}

impl From<Label> for Operand {
    fn from(label: Label) -> Operand {
        Operand::Target(Referent::Label(label))
    }
}

/// One real instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inst {
    pub op: Op,
    /// The size of the general registers and integers in memory, or the width of the vectors.
    pub size: Size,
    /// What `jcc`, `setcc` and `cmovcc` test. Other instructions ignore it.
    pub cond: Cond,
    /// The destination first.
    pub operands: [Operand; 3],
    pub decoration: Decoration,
}

impl Inst {
    pub(crate) fn bare(op: Op) -> Inst {
        let (operands, decoration) = ([Operand::None; 3], Decoration::default());
        Inst { op, size: Size::Long, cond: Cond::Overflow, operands, decoration }
    }

    pub(crate) fn unary(op: Op, size: Size, operand: impl Into<Operand>) -> Inst {
        Inst::binary(op, size, operand, Operand::None)
    }

    pub(crate) fn binary(op: Op, size: Size, first: impl Into<Operand>, second: impl Into<Operand>) -> Inst {
        Inst { size, operands: [first.into(), second.into(), Operand::None], ..Inst::bare(op) }
    }

    /// Sets the carry flag unless the lowest byte of `register` is zero, and spoils that byte.
    pub(crate) fn carry_from(register: PReg) -> Inst {
        Inst::binary(Op::Add, Size::Byte, register, 0xff)
    }

    pub(crate) fn jump(target: impl Into<Operand>) -> Inst {
        Inst::unary(Op::Jmp, Size::Quad, target)
    }

    pub(crate) fn branch(cond: Cond, target: Label) -> Inst {
        Inst::unary(Op::Jcc, Size::Quad, target).when(cond)
    }

    /// Gives a binary instruction its third operand.
    pub(crate) fn and(mut self, third: impl Into<Operand>) -> Inst {
        self.operands[2] = third.into();
        self
    }

    pub(crate) fn when(self, cond: Cond) -> Inst {
        Inst { cond, ..self }
    }
}

/// One line of a function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Inst(Inst),
    Label(Label),
    /// Pads with no-operations to a multiple of `1 << log2`, unless that takes more than `limit` bytes.
    Align {
        log2: u8,
        limit: u16,
    },
    /// How the frame is unwound from here on.
    Unwind(Unwind),
    /// Where in the source the code from here on comes from.
    Source(Loc),
    /// The rest of the function lies in another section.
    ColdPart,
    /// Bytes that are no instruction of the table, such as padding that the linker expects.
    Bytes(&'static [u8]),
    /// Inline assembly begins or ends.
    Opaque(bool),
    /// Inline assembly that only the system's assembler understands.
    Verbatim(String),
}

impl Item {
    pub(crate) fn as_inst(&self) -> Option<&Inst> {
        if let Item::Inst(inst) = self { Some(inst) } else { None }
    }
}

impl From<Inst> for Item {
    fn from(inst: Inst) -> Item {
        Item::Inst(inst)
    }
}
