//! The instruction table.
//!
//! One row for each instruction that psicc can write, but for those on vectors: its AT&T mnemonic, the shape of its
//! encoding, what it does to its first operand and to the flags, and the CPU feature that it needs.
//! The encoder, the printer, the inline assembler, the selector's operand constraints and the peepholes all read
//! this table and keep no facts of their own. Operands are always in Intel's order, destination
//! first; only the printer and the parser turn them round.

use std::sync::LazyLock;

use psicc_middle::ir::FeatureSet;
use psicc_middle::machine::x86_64::features;
use psicc_middle::machine::x86_64::simd::{Layout, Simd};
use rustc_hash::FxHashMap;

use super::Size;
use crate::mir::Opcode;

/// A family of instructions that share operand shapes. Opcodes of several bytes are written as they
/// appear in the manual, so `0x0faf` is `0f af`. A `u8` after an opcode is the digit that extends it
/// in the ModRM byte; a `u8` before it is the mandatory prefix, or 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The eight classic operations, by their digit.
    Alu(u8),
    Mov,
    /// `r, imm64`, where the immediate is given as an address without registers.
    WideImmediate,
    Test,
    Lea,
    /// `imul r, r/m` and `imul r, r/m, imm`.
    Multiply,
    /// One `r/m` operand; the opcode is that of the byte form.
    Unary(u32, u8),
    /// `r/m` by an immediate or by `cl`.
    Shift(u8),
    /// `r/m, r` by an immediate or by `cl`.
    DoubleShift(u32),
    /// `r, r/m`.
    RegRm(u8, u32),
    /// `r/m, r`; the opcode is that of the byte form.
    RmReg(u32),
    /// `r, r/m` where the source has the given, narrower size.
    Extend(u32, Size),
    /// `r/m, r` with the opcode, or `r/m, imm8` with the digit.
    BitTest(u32, u8),
    ByteSwap,
    Push,
    Pop,
    ConditionalMove,
    SetCondition,
    Branch,
    /// `jmp` and `call`: the opcode of the direct form and the digit of the indirect one.
    Transfer(u8, u8),
    /// No explicit operands.
    Bare(&'static [u8]),
    /// One memory operand whose size the mnemonic implies.
    Memory(u32, u8),
    /// One x87 register, added to the last byte.
    Stack(u32),
    /// `crc32 r, r/m`, whose size is that of the source.
    Checksum,
    /// `r, m` with the opcode, and `m, r` with the next.
    Swapping(u32),
    /// One register, in the place of `r/m`.
    Register(u32, u8),
    /// The other table says.
    Vector,
    /// VEX `r, r/m, imm8` with the implied prefix and the opcode in map `0f3a`.
    VexImmediate(u8, u8),
    /// VEX `r, r/m, r` with the implied prefix and the opcode in map `0f38`.
    VexRmReg(u8, u8),
    /// VEX `r, r, r/m`.
    VexRegRm(u8, u8),
    /// VEX `r, r/m` with the digit of opcode `0f38 f3`.
    VexUnary(u8),
}

/// What an instruction does to its first operand. It only reads the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Reads,
    Writes,
    Updates,
    /// Updates, and the two inputs may change places.
    Commutes,
    /// Touches registers or memory that its operands do not show.
    Special,
}

/// What an instruction does to the flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flags {
    Keeps,
    /// Reads them and leaves them as they were.
    Tests,
    /// Leaves them just as `test` of its result would.
    Logical,
    /// Sets the zero and sign flags by its result.
    Arithmetic,
    /// Reads them, then changes them.
    Carries,
    Clobbers,
}

/// A row of the table.
pub(crate) struct Row {
    mnemonic: &'static str,
    pub form: Form,
    pub role: Role,
    pub flags: Flags,
    /// What a function needs before selection may use it.
    pub feature: FeatureSet,
}

macro_rules! instructions {
    ($($name:ident $mnemonic:literal $form:expr, $role:ident $flags:ident $(, $feature:ident)?;)*) => {
        /// An instruction, without its size and operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Op { $($name,)* Vector(Simd) }

        enum Number { $($name),* }

        impl Op {
            /// All but the vector instructions.
            pub(crate) const ALL: &[Op] = &[$(Op::$name),*];

            /// Its number as an operation of the machine IR.
            #[inline]
            pub(crate) const fn opcode(self) -> Opcode {
                Opcode(match self {
                    $(Op::$name => Number::$name as u16,)*
                    Op::Vector(simd) => Op::ALL.len() as u16 + simd as u16,
                })
            }
        }

        static TABLE: &[Row] = {
            use Form::*;
            &[$(Row { mnemonic: $mnemonic, form: $form, role: Role::$role, flags: Flags::$flags, feature: FeatureSet::EMPTY$(.union(features::$feature))? }),*]
        };
    };
}

impl Op {
    #[inline]
    pub(crate) fn row(self) -> &'static Row {
        const fn vector(role: Role, flags: Flags) -> Row {
            Row { mnemonic: "", form: Form::Vector, role, flags, feature: FeatureSet::EMPTY }
        }
        match self {
            Op::Vector(simd) => match simd.row().layout {
                Layout::Test => const { &vector(Role::Reads, Flags::Clobbers) },
                Layout::Strings | Layout::Gather | Layout::Scatter => {
                    const { &vector(Role::Special, Flags::Clobbers) }
                }
                _ => const { &vector(Role::Writes, Flags::Keeps) },
            },
            _ => &TABLE[usize::from(self.opcode().0)],
        }
    }

    pub(crate) fn of(opcode: Opcode) -> Op {
        let number = usize::from(opcode.0);
        Op::ALL.get(number).copied().unwrap_or_else(|| Op::Vector(Simd::ALL[number - Op::ALL.len()]))
    }

    pub(crate) fn mnemonic(self) -> &'static str {
        if let Op::Vector(simd) = self { simd.row().mnemonic() } else { self.row().mnemonic }
    }

    /// The instruction with this mnemonic, which has no size suffix or condition.
    pub(crate) fn from_mnemonic(mnemonic: &str) -> Option<Op> {
        // Reversed, so that the first of two rows with one mnemonic wins.
        static BY_NAME: LazyLock<FxHashMap<&str, Op>> =
            LazyLock::new(|| Op::ALL.iter().rev().map(|&op| (op.row().mnemonic, op)).collect());
        BY_NAME.get(mnemonic).copied()
    }
}

impl From<Simd> for Op {
    fn from(simd: Simd) -> Op {
        Op::Vector(simd)
    }
}

instructions! {
    // Moves.
    Mov "mov" Mov, Writes Keeps;
    Movzb "movzb" Extend(0x0fb6, Size::Byte), Writes Keeps;
    Movzw "movzw" Extend(0x0fb7, Size::Word), Writes Keeps;
    Movsb "movsb" Extend(0x0fbe, Size::Byte), Writes Keeps;
    Movsw "movsw" Extend(0x0fbf, Size::Word), Writes Keeps;
    Movsl "movsl" Extend(0x63, Size::Long), Writes Keeps;
    Movabs "movabs" WideImmediate, Writes Keeps;
    Movbe "movbe" Swapping(0x0f38f0), Writes Keeps, MOVBE;
    Lea "lea" Lea, Writes Keeps;
    Xchg "xchg" RmReg(0x86), Special Keeps;
    Push "push" Push, Special Keeps;
    Pop "pop" Pop, Special Keeps;
    Cmov "cmov" ConditionalMove, Updates Tests;
    Set "set" SetCondition, Writes Tests;
    Cltd "cltd" Bare(&[0x99]), Special Keeps;
    Cqto "cqto" Bare(&[0x48, 0x99]), Special Keeps;

    // Integer arithmetic.
    Add "add" Alu(0), Commutes Arithmetic;
    Or "or" Alu(1), Commutes Logical;
    Adc "adc" Alu(2), Commutes Carries;
    Sbb "sbb" Alu(3), Updates Carries;
    And "and" Alu(4), Commutes Logical;
    Sub "sub" Alu(5), Updates Arithmetic;
    Xor "xor" Alu(6), Commutes Logical;
    Cmp "cmp" Alu(7), Reads Clobbers;
    Test "test" Test, Reads Clobbers;
    Inc "inc" Unary(0xfe, 0), Updates Arithmetic;
    Dec "dec" Unary(0xfe, 1), Updates Arithmetic;
    Not "not" Unary(0xf6, 2), Updates Keeps;
    Neg "neg" Unary(0xf6, 3), Updates Arithmetic;
    Imul "imul" Multiply, Commutes Clobbers;
    MulWide "mul" Unary(0xf6, 4), Special Clobbers;
    ImulWide "imul" Unary(0xf6, 5), Special Clobbers;
    Mulx "mulx" VexRegRm(0xf2, 0xf6), Special Keeps, BMI2;
    Adcx "adcx" RegRm(0x66, 0x0f38f6), Commutes Carries, ADX;
    Adox "adox" RegRm(0xf3, 0x0f38f6), Commutes Carries, ADX;
    Div "div" Unary(0xf6, 6), Special Clobbers;
    Idiv "idiv" Unary(0xf6, 7), Special Clobbers;

    // Bits.
    Rol "rol" Shift(0), Updates Clobbers;
    Ror "ror" Shift(1), Updates Clobbers;
    Shl "shl" Shift(4), Updates Clobbers;
    Shr "shr" Shift(5), Updates Clobbers;
    Sar "sar" Shift(7), Updates Clobbers;
    Shld "shld" DoubleShift(0x0fa4), Updates Clobbers;
    Shrd "shrd" DoubleShift(0x0fac), Updates Clobbers;
    Bt "bt" BitTest(0x0fa3, 4), Reads Clobbers;
    Bts "bts" BitTest(0x0fab, 5), Updates Clobbers;
    Btr "btr" BitTest(0x0fb3, 6), Updates Clobbers;
    Btc "btc" BitTest(0x0fbb, 7), Updates Clobbers;
    Bsf "bsf" RegRm(0, 0x0fbc), Writes Clobbers;
    Bsr "bsr" RegRm(0, 0x0fbd), Writes Clobbers;
    Tzcnt "tzcnt" RegRm(0xf3, 0x0fbc), Writes Clobbers;
    Lzcnt "lzcnt" RegRm(0xf3, 0x0fbd), Writes Clobbers, LZCNT;
    Popcnt "popcnt" RegRm(0xf3, 0x0fb8), Writes Clobbers, POPCNT;
    Bswap "bswap" ByteSwap, Updates Keeps;
    Andn "andn" VexRegRm(0, 0xf2), Writes Clobbers, BMI;
    Pdep "pdep" VexRegRm(0xf2, 0xf5), Writes Keeps, BMI2;
    Pext "pext" VexRegRm(0xf3, 0xf5), Writes Keeps, BMI2;
    Bzhi "bzhi" VexRmReg(0, 0xf5), Writes Clobbers, BMI2;
    Shlx "shlx" VexRmReg(0x66, 0xf7), Writes Keeps, BMI2;
    Shrx "shrx" VexRmReg(0xf2, 0xf7), Writes Keeps, BMI2;
    Sarx "sarx" VexRmReg(0xf3, 0xf7), Writes Keeps, BMI2;
    Bextr "bextr" VexRmReg(0, 0xf7), Writes Clobbers, BMI;
    Rorx "rorx" VexImmediate(0xf2, 0xf0), Writes Keeps, BMI2;
    Crc32 "crc32" Checksum, Updates Keeps, CRC32;
    Rdrand "rdrand" Register(0x0fc7, 6), Special Clobbers, RDRND;
    Rdseed "rdseed" Register(0x0fc7, 7), Special Clobbers, RDSEED;
    Blsr "blsr" VexUnary(1), Writes Clobbers, BMI;
    Blsmsk "blsmsk" VexUnary(2), Writes Clobbers, BMI;
    Blsi "blsi" VexUnary(3), Writes Clobbers, BMI;

    // Control.
    Jcc "j" Branch, Reads Tests;
    Jmp "jmp" Transfer(0xe9, 4), Reads Keeps;
    Call "call" Transfer(0xe8, 2), Special Clobbers;
    Ret "ret" Bare(&[0xc3]), Special Keeps;
    Leave "leave" Bare(&[0xc9]), Special Keeps;
    Ud2 "ud2" Bare(&[0x0f, 0x0b]), Special Keeps;
    Int3 "int3" Bare(&[0xcc]), Special Keeps;
    Nop "nop" Bare(&[0x90]), Reads Keeps;
    Endbr64 "endbr64" Bare(&[0xf3, 0x0f, 0x1e, 0xfa]), Reads Keeps;
    Syscall "syscall" Bare(&[0x0f, 0x05]), Special Clobbers;
    Cpuid "cpuid" Bare(&[0x0f, 0xa2]), Special Keeps;
    Xgetbv "xgetbv" Bare(&[0x0f, 0x01, 0xd0]), Special Keeps;
    Rdtsc "rdtsc" Bare(&[0x0f, 0x31]), Special Keeps;
    Rdtscp "rdtscp" Bare(&[0x0f, 0x01, 0xf9]), Special Keeps;

    // Prefixes, which the assembler too accepts as statements of their own.
    Lock "lock" Bare(&[0xf0]), Special Keeps;
    Rep "rep" Bare(&[0xf3]), Special Keeps;
    Notrack "notrack" Bare(&[0x3e]), Special Keeps;

    // Memory: strings, atomics, fences and caches.
    RepMovsq "rep movsq" Bare(&[0xf3, 0x48, 0xa5]), Special Keeps;
    Xadd "xadd" RmReg(0x0fc0), Special Clobbers;
    Cmpxchg "cmpxchg" RmReg(0x0fb0), Special Clobbers;
    Mfence "mfence" Bare(&[0x0f, 0xae, 0xf0]), Special Keeps;
    Lfence "lfence" Bare(&[0x0f, 0xae, 0xe8]), Special Keeps;
    Sfence "sfence" Bare(&[0x0f, 0xae, 0xf8]), Special Keeps;
    Pause "pause" Bare(&[0xf3, 0x90]), Special Keeps;
    Prefetchnta "prefetchnta" Memory(0x0f18, 0), Reads Keeps;
    Prefetcht0 "prefetcht0" Memory(0x0f18, 1), Reads Keeps;
    Prefetcht1 "prefetcht1" Memory(0x0f18, 2), Reads Keeps;
    Prefetcht2 "prefetcht2" Memory(0x0f18, 3), Reads Keeps;
    Clflush "clflush" Memory(0x0fae, 7), Special Keeps;
    Ldmxcsr "ldmxcsr" Memory(0x0fae, 2), Special Keeps, SSE;
    Stmxcsr "stmxcsr" Memory(0x0fae, 3), Special Keeps, SSE;

    // x87. The subtraction and division have the names that AT&T syntax gives these bytes: both
    // take st(1) as their left operand.
    Flds "flds" Memory(0xd9, 0), Special Keeps, X87;
    Fldl "fldl" Memory(0xdd, 0), Special Keeps, X87;
    Fldt "fldt" Memory(0xdb, 5), Special Keeps, X87;
    Fildll "fildll" Memory(0xdf, 5), Special Keeps, X87;
    Fstps "fstps" Memory(0xd9, 3), Special Keeps, X87;
    Fstpl "fstpl" Memory(0xdd, 3), Special Keeps, X87;
    Fstpt "fstpt" Memory(0xdb, 7), Special Keeps, X87;
    Fistpl "fistpl" Memory(0xdb, 3), Special Keeps, X87;
    Fistpll "fistpll" Memory(0xdf, 7), Special Keeps, X87;
    Fadds "fadds" Memory(0xd8, 0), Special Keeps, X87;
    Fsubs "fsubs" Memory(0xd8, 4), Special Keeps, X87;
    Fldcw "fldcw" Memory(0xd9, 5), Special Keeps, X87;
    Fnstcw "fnstcw" Memory(0xd9, 7), Special Keeps, X87;
    Fstp "fstp" Stack(0xddd8), Special Keeps, X87;
    Fucomip "fucomip" Stack(0xdfe8), Special Clobbers, X87;
    Fcomip "fcomip" Stack(0xdff0), Special Clobbers, X87;
    Fldz "fldz" Bare(&[0xd9, 0xee]), Special Keeps, X87;
    Faddp "faddp" Bare(&[0xde, 0xc1]), Special Keeps, X87;
    Fmulp "fmulp" Bare(&[0xde, 0xc9]), Special Keeps, X87;
    Fsubrp "fsubrp" Bare(&[0xde, 0xe9]), Special Keeps, X87;
    Fdivrp "fdivrp" Bare(&[0xde, 0xf9]), Special Keeps, X87;
    Fchs "fchs" Bare(&[0xd9, 0xe0]), Special Keeps, X87;
    Fabs "fabs" Bare(&[0xd9, 0xe1]), Special Keeps, X87;
    Fsqrt "fsqrt" Bare(&[0xd9, 0xfa]), Special Keeps, X87;

    Vzeroupper "vzeroupper" Bare(&[0xc5, 0xf8, 0x77]), Special Keeps, AVX;
    Vzeroall "vzeroall" Bare(&[0xc5, 0xfc, 0x77]), Special Keeps, AVX;
}
