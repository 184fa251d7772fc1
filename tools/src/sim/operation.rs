//! A decoded operation, and what the arithmetic ones compute.
//!
//! All operations have one shape, so that executing one never asks which form it was encoded in. The second
//! operand is always `b + immediate`, of which one is zero. Fields that an operation lacks name a register
//! that is harmless to read or to write. Nothing here is shared with the compiler: the simulator is its
//! independent check.

use std::fmt;

/// An index into the simulator's one register file: `$r0..$r63`, `$b0..$b7`, then some of its own.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Register(pub(super) u8);

impl Register {
    pub(super) const ZERO: Self = Self(0);
    pub(super) const STACK_POINTER: Self = Self(12);
    pub(super) const LINK: Self = Self(63);
    /// Takes the results that nobody wants, among them those addressed to `$r0`.
    pub(super) const DISCARD: Self = Self(72);
    /// Holds 1: the condition of an operation that has none.
    pub(super) const TRUE: Self = Self(73);

    /// Holds a result until the rest of its bundle has read the old value.
    pub(super) fn spare(index: usize) -> Self {
        Self(74 + index as u8)
    }

    pub(super) fn general(field: u32) -> Self {
        Self((field & 63) as u8)
    }

    pub(super) fn branch(field: u32) -> Self {
        Self(64 + (field & 7) as u8)
    }

    pub(super) fn is_branch(self) -> bool {
        (64..72).contains(&self.0)
    }

    /// The register that holds the high word of the pair that starts here.
    pub(super) fn high(self) -> Self {
        Self(self.0 + 1)
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            number @ 0..64 => write!(f, "$r{number}"),
            number @ 64..72 => write!(f, "$b{}", number - 64),
            _ => write!(f, "$r0"),
        }
    }
}

/// Each variant's name, in lower case, is its mnemonic.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[rustfmt::skip]
pub(super) enum Opcode {
    Add, Sub, Shl, Shr, Shru, Sh1add, Sh2add, Sh3add, Sh4add,
    And, Andc, Or, Orc, Xor, Max, Maxu, Min, Minu,
    Sxtb, Sxth, Bswap, Zxth, Clz,
    Cmpeq, Cmpne, Cmpge, Cmpgeu, Cmpgt, Cmpgtu, Cmple, Cmpleu, Cmplt, Cmpltu, Andl, Nandl, Orl, Norl,
    Mul32, Mul64h, Mul64hu, Mulfrac, Mullhus, Mulhhs, Mull, Mullu, Mulh, Mulhu,
    Mulll, Mulllu, Mullh, Mullhu, Mulhh, Mulhhu, Mulhs,
    Slct, Slctf, Addcg, Divs,
    Ldw, Ldh, Ldhu, Ldb, Ldbu, Ldl, Stw, Sth, Stb, Stl, Pft, Sync,
    Call, Goto, Br, Brf, Syscall, Break,
    /// No operation of the machine, but a step of a block: fetches the line of code at its immediate.
    Fetch,
}

/// The kinds of operation that the bundle rules and the timing tell apart.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Unit {
    Alu,
    Multiply,
    Load,
    /// Stores, and the other users of the memory unit that give no result.
    Store,
    Control,
    System,
}

impl Opcode {
    pub(super) fn unit(self) -> Unit {
        use Opcode::*;
        match self {
            Mul32 | Mul64h | Mul64hu | Mulfrac | Mullhus | Mulhhs | Mull | Mullu | Mulh | Mulhu | Mulll
            | Mulllu | Mullh | Mullhu | Mulhh | Mulhhu | Mulhs => Unit::Multiply,
            Ldw | Ldh | Ldhu | Ldb | Ldbu | Ldl => Unit::Load,
            Stw | Sth | Stb | Stl | Pft | Sync => Unit::Store,
            Call | Goto | Br | Brf => Unit::Control,
            Syscall | Break => Unit::System,
            _ => Unit::Alu,
        }
    }

    /// The result of an operation that is a function of its two operands; nothing for any other.
    #[inline(always)]
    pub(super) fn compute(self, a: u32, b: u32) -> Option<u32> {
        use Opcode::*;
        let (signed_a, signed_b) = (a as i32, b as i32);
        let low = |x: u32| x as i16 as u32;
        let high = |x: u32| (x as i32 >> 16) as u32;
        let wide = |x: u32| i64::from(x as i32);
        Some(match self {
            Add => a.wrapping_add(b),
            Sub => b.wrapping_sub(a),
            Shl => a.checked_shl(b & 255).unwrap_or(0),
            Shr => (signed_a >> (b & 255).min(31)) as u32,
            Shru => a.checked_shr(b & 255).unwrap_or(0),
            Sh1add => (a << 1).wrapping_add(b),
            Sh2add => (a << 2).wrapping_add(b),
            Sh3add => (a << 3).wrapping_add(b),
            Sh4add => (a << 4).wrapping_add(b),
            And => a & b,
            Andc => !a & b,
            Or => a | b,
            Orc => !a | b,
            Xor => a ^ b,
            Max => signed_a.max(signed_b) as u32,
            Maxu => a.max(b),
            Min => signed_a.min(signed_b) as u32,
            Minu => a.min(b),
            Sxtb => a as i8 as u32,
            Sxth => low(a),
            Bswap => a.swap_bytes(),
            Zxth => a & 0xffff,
            Clz => a.leading_zeros(),
            Cmpeq => u32::from(a == b),
            Cmpne => u32::from(a != b),
            Cmpge => u32::from(signed_a >= signed_b),
            Cmpgeu => u32::from(a >= b),
            Cmpgt => u32::from(signed_a > signed_b),
            Cmpgtu => u32::from(a > b),
            Cmple => u32::from(signed_a <= signed_b),
            Cmpleu => u32::from(a <= b),
            Cmplt => u32::from(signed_a < signed_b),
            Cmpltu => u32::from(a < b),
            Andl => u32::from(a != 0 && b != 0),
            Nandl => u32::from(a == 0 || b == 0),
            Orl => u32::from(a != 0 || b != 0),
            Norl => u32::from(a == 0 && b == 0),
            Mul32 => a.wrapping_mul(b),
            Mul64h => ((wide(a) * wide(b)) >> 32) as u32,
            Mul64hu => ((u64::from(a) * u64::from(b)) >> 32) as u32,
            Mulfrac => ((wide(a) * wide(b) + (1 << 30)) >> 31).min(i32::MAX.into()) as u32,
            Mullhus => ((wide(a) * wide(b & 0xffff)) >> 32) as u32,
            Mulhhs => ((wide(a) * wide(high(b))) >> 16) as u32,
            Mulhs => a.wrapping_mul(b >> 16) << 16,
            Mull => a.wrapping_mul(low(b)),
            Mullu => a.wrapping_mul(b & 0xffff),
            Mulh => a.wrapping_mul(high(b)),
            Mulhu => a.wrapping_mul(b >> 16),
            Mulll => low(a).wrapping_mul(low(b)),
            Mulllu => (a & 0xffff) * (b & 0xffff),
            Mullh => low(a).wrapping_mul(high(b)),
            Mullhu => (a & 0xffff) * (b >> 16),
            Mulhh => high(a).wrapping_mul(high(b)),
            Mulhhu => (a >> 16) * (b >> 16),
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub(super) opcode: Opcode,
    pub(super) result: Register,
    /// The bit out of `addcg` and `divs`, or the high word of `ldl`.
    pub(super) second_result: Register,
    /// The first operand, the base of an address, or the target of an indirect jump.
    pub(super) a: Register,
    /// The second operand, or the data of a store.
    pub(super) b: Register,
    /// The branch register that is read: a selector, a carry, a guard or a branch's condition.
    pub(super) condition: Register,
    /// The value of `condition` that keeps a memory operation from running.
    pub(super) skipped_on: u8,
    pub(super) dismissible: bool,
    /// A constant operand, an offset, or the address that a direct jump leads to.
    pub(super) immediate: u32,
}

impl Operation {
    /// An operation without operands or results.
    pub(super) const fn new(opcode: Opcode) -> Self {
        Self {
            opcode,
            result: Register::DISCARD,
            second_result: Register::DISCARD,
            a: Register::ZERO,
            b: Register::ZERO,
            condition: Register::TRUE,
            skipped_on: 0,
            dismissible: false,
            immediate: 0,
        }
    }

    /// The registers that it reads.
    pub(super) fn operands(&self) -> impl Iterator<Item = Register> + use<> {
        let high = (self.opcode == Opcode::Stl).then(|| self.b.high());
        [self.a, self.b, self.condition].into_iter().chain(high)
    }

    pub(super) fn results(&self) -> impl Iterator<Item = Register> + use<> {
        [self.result, self.second_result].into_iter().filter(|&register| register != Register::DISCARD)
    }

    pub(super) fn is_indirect_jump(&self) -> bool {
        self.opcode.unit() == Unit::Control && self.a == Register::LINK
    }

    fn mnemonic(&self) -> String {
        let is_memory = matches!(self.opcode.unit(), Unit::Load | Unit::Store);
        let suffix = match (is_memory && self.condition.is_branch(), self.skipped_on) {
            (true, 0) => "c",
            (true, _) => "cf",
            _ if self.dismissible => ".d",
            _ => "",
        };
        format!("{:?}{suffix}", self.opcode).to_lowercase()
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use Opcode::*;
        let Self { result, second_result, a, b, condition, immediate, .. } = *self;
        let constant = match immediate as i32 {
            small @ -4096..4096 => small.to_string(),
            _ => format!("{immediate:#x}"),
        };
        let second = if b == Register::ZERO { constant.clone() } else { b.to_string() };
        let condition = if condition.is_branch() { format!("{condition}, ") } else { String::new() };
        let target = if self.is_indirect_jump() { a.to_string() } else { format!("{immediate:#x}") };
        write!(f, "{}", self.mnemonic())?;
        match self.opcode {
            Sync | Syscall | Break => Ok(()),
            Sub => write!(f, " {result} = {second}, {a}"),
            Sxtb | Sxth | Bswap | Zxth | Clz => write!(f, " {result} = {a}"),
            Addcg | Divs => write!(f, " {result}, {second_result} = {a}, {b}, {}", self.condition),
            Ldw | Ldh | Ldhu | Ldb | Ldbu | Ldl => write!(f, " {result} = {condition}{constant}[{a}]"),
            Stw | Sth | Stb | Stl => write!(f, " {constant}[{a}] = {condition}{b}"),
            Pft => write!(f, " {constant}[{a}]"),
            Call => write!(f, " {result} = {target}"),
            Goto | Br | Brf => write!(f, " {condition}{target}"),
            _ => write!(f, " {result} = {condition}{a}, {second}"),
        }
    }
}
