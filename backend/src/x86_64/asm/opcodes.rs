//! The instruction table.
//!
//! One row for each x86-64 instruction that psicc can write: its AT&T mnemonic, the shape of its
//! encoding, what it does to its first operand and to the flags, and the CPU feature that it needs.
//! The encoder, the printer, the inline assembler, the selector's operand constraints and the peepholes all read
//! this table and keep no facts of their own. Operands are always in Intel's order, destination
//! first; only the printer and the parser turn them round.

use std::sync::LazyLock;

use psicc_middle::ir::FeatureSet;
use psicc_middle::machine::x86_64::features;
use rustc_hash::FxHashMap;

use super::Size;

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
    /// `xmm, xmm/m`, then perhaps an immediate.
    Sse(u8, u32),
    /// `xmm, xmm/m` with the first opcode, `m, xmm` with the second.
    SseMove(u8, u32, u32),
    /// `m, xmm`.
    SseStore(u8, u32),
    /// By `xmm/m` with the first opcode (if not 0), by an immediate with the second and the digit.
    SseShift(u32, u32, u8),
    /// `xmm, r/m`, then perhaps an immediate.
    SseFromInteger(u8, u32),
    /// `r, xmm/m`, then perhaps an immediate.
    SseToInteger(u8, u32),
    /// `movd` and `movq`, between any two of a vector register, a general register and memory.
    SseTransfer,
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
    pub mnemonic: &'static str,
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
        pub(crate) enum Op { $($name),* }

        impl Op {
            pub(crate) const ALL: &[Op] = &[$(Op::$name),*];
        }

        static TABLE: &[Row] = {
            use Form::*;
            &[$(Row { mnemonic: $mnemonic, form: $form, role: Role::$role, flags: Flags::$flags, feature: FeatureSet::EMPTY$(.union(features::$feature))? }),*]
        };
    };
}

impl Op {
    pub(crate) fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }

    /// The instruction with this mnemonic, which has no size suffix or condition.
    pub(crate) fn from_mnemonic(mnemonic: &str) -> Option<Op> {
        // Reversed, so that the first of two rows with one mnemonic wins.
        static BY_NAME: LazyLock<FxHashMap<&str, Op>> =
            LazyLock::new(|| Op::ALL.iter().rev().map(|&op| (op.row().mnemonic, op)).collect());
        BY_NAME.get(mnemonic).copied()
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

    // Vector moves.
    Movss "movss" SseMove(0xf3, 0x0f10, 0x0f11), Writes Keeps, SSE;
    Movsd "movsd" SseMove(0xf2, 0x0f10, 0x0f11), Writes Keeps, SSE2;
    Movups "movups" SseMove(0, 0x0f10, 0x0f11), Writes Keeps, SSE;
    Movaps "movaps" SseMove(0, 0x0f28, 0x0f29), Writes Keeps, SSE;
    Movdqu "movdqu" SseMove(0xf3, 0x0f6f, 0x0f7f), Writes Keeps, SSE2;
    Movdqa "movdqa" SseMove(0x66, 0x0f6f, 0x0f7f), Writes Keeps, SSE2;
    Movhlps "movhlps" Sse(0, 0x0f12), Updates Keeps, SSE;
    Movlhps "movlhps" Sse(0, 0x0f16), Updates Keeps, SSE;
    Movntps "movntps" SseStore(0, 0x0f2b), Writes Keeps, SSE;
    Movntpd "movntpd" SseStore(0x66, 0x0f2b), Writes Keeps, SSE2;
    Movntdq "movntdq" SseStore(0x66, 0x0fe7), Writes Keeps, SSE2;
    Movd "movd" SseTransfer, Writes Keeps, SSE2;
    Movq "movq" SseTransfer, Writes Keeps, SSE2;
    Movmskps "movmskps" SseToInteger(0, 0x0f50), Writes Keeps, SSE;
    Movmskpd "movmskpd" SseToInteger(0x66, 0x0f50), Writes Keeps, SSE2;
    Pmovmskb "pmovmskb" SseToInteger(0x66, 0x0fd7), Writes Keeps, SSE2;
    Pextrw "pextrw" SseToInteger(0x66, 0x0fc5), Writes Keeps, SSE2;
    Pinsrw "pinsrw" SseFromInteger(0x66, 0x0fc4), Updates Keeps, SSE2;

    // Floating-point arithmetic. A scalar form keeps its first operand's upper lanes; it commutes
    // only where those do not matter.
    Addss "addss" Sse(0xf3, 0x0f58), Commutes Keeps, SSE;
    Addsd "addsd" Sse(0xf2, 0x0f58), Commutes Keeps, SSE2;
    Addps "addps" Sse(0, 0x0f58), Commutes Keeps, SSE;
    Addpd "addpd" Sse(0x66, 0x0f58), Commutes Keeps, SSE2;
    Mulss "mulss" Sse(0xf3, 0x0f59), Commutes Keeps, SSE;
    Mulsd "mulsd" Sse(0xf2, 0x0f59), Commutes Keeps, SSE2;
    Mulps "mulps" Sse(0, 0x0f59), Commutes Keeps, SSE;
    Mulpd "mulpd" Sse(0x66, 0x0f59), Commutes Keeps, SSE2;
    Subss "subss" Sse(0xf3, 0x0f5c), Updates Keeps, SSE;
    Subsd "subsd" Sse(0xf2, 0x0f5c), Updates Keeps, SSE2;
    Subps "subps" Sse(0, 0x0f5c), Updates Keeps, SSE;
    Subpd "subpd" Sse(0x66, 0x0f5c), Updates Keeps, SSE2;
    Divss "divss" Sse(0xf3, 0x0f5e), Updates Keeps, SSE;
    Divsd "divsd" Sse(0xf2, 0x0f5e), Updates Keeps, SSE2;
    Divps "divps" Sse(0, 0x0f5e), Updates Keeps, SSE;
    Divpd "divpd" Sse(0x66, 0x0f5e), Updates Keeps, SSE2;
    Minss "minss" Sse(0xf3, 0x0f5d), Updates Keeps, SSE;
    Minsd "minsd" Sse(0xf2, 0x0f5d), Updates Keeps, SSE2;
    Minps "minps" Sse(0, 0x0f5d), Updates Keeps, SSE;
    Minpd "minpd" Sse(0x66, 0x0f5d), Updates Keeps, SSE2;
    Maxss "maxss" Sse(0xf3, 0x0f5f), Updates Keeps, SSE;
    Maxsd "maxsd" Sse(0xf2, 0x0f5f), Updates Keeps, SSE2;
    Maxps "maxps" Sse(0, 0x0f5f), Updates Keeps, SSE;
    Maxpd "maxpd" Sse(0x66, 0x0f5f), Updates Keeps, SSE2;
    Cmpss "cmpss" Sse(0xf3, 0x0fc2), Updates Keeps, SSE;
    Cmpsd "cmpsd" Sse(0xf2, 0x0fc2), Updates Keeps, SSE2;
    Cmpps "cmpps" Sse(0, 0x0fc2), Updates Keeps, SSE;
    Cmppd "cmppd" Sse(0x66, 0x0fc2), Updates Keeps, SSE2;
    Sqrtss "sqrtss" Sse(0xf3, 0x0f51), Updates Keeps, SSE;
    Sqrtsd "sqrtsd" Sse(0xf2, 0x0f51), Updates Keeps, SSE2;
    Sqrtps "sqrtps" Sse(0, 0x0f51), Writes Keeps, SSE;
    Sqrtpd "sqrtpd" Sse(0x66, 0x0f51), Writes Keeps, SSE2;
    Rsqrtss "rsqrtss" Sse(0xf3, 0x0f52), Updates Keeps, SSE;
    Rsqrtps "rsqrtps" Sse(0, 0x0f52), Writes Keeps, SSE;
    Rcpss "rcpss" Sse(0xf3, 0x0f53), Updates Keeps, SSE;
    Rcpps "rcpps" Sse(0, 0x0f53), Writes Keeps, SSE;
    Andps "andps" Sse(0, 0x0f54), Commutes Keeps, SSE;
    Andpd "andpd" Sse(0x66, 0x0f54), Commutes Keeps, SSE2;
    Andnps "andnps" Sse(0, 0x0f55), Updates Keeps, SSE;
    Andnpd "andnpd" Sse(0x66, 0x0f55), Updates Keeps, SSE2;
    Orps "orps" Sse(0, 0x0f56), Commutes Keeps, SSE;
    Orpd "orpd" Sse(0x66, 0x0f56), Commutes Keeps, SSE2;
    Xorps "xorps" Sse(0, 0x0f57), Commutes Keeps, SSE;
    Xorpd "xorpd" Sse(0x66, 0x0f57), Commutes Keeps, SSE2;
    Unpcklps "unpcklps" Sse(0, 0x0f14), Updates Keeps, SSE;
    Unpcklpd "unpcklpd" Sse(0x66, 0x0f14), Updates Keeps, SSE2;
    Unpckhps "unpckhps" Sse(0, 0x0f15), Updates Keeps, SSE;
    Unpckhpd "unpckhpd" Sse(0x66, 0x0f15), Updates Keeps, SSE2;
    Shufps "shufps" Sse(0, 0x0fc6), Updates Keeps, SSE;
    Shufpd "shufpd" Sse(0x66, 0x0fc6), Updates Keeps, SSE2;
    Ucomiss "ucomiss" Sse(0, 0x0f2e), Reads Clobbers, SSE;
    Ucomisd "ucomisd" Sse(0x66, 0x0f2e), Reads Clobbers, SSE2;
    Comiss "comiss" Sse(0, 0x0f2f), Reads Clobbers, SSE;
    Comisd "comisd" Sse(0x66, 0x0f2f), Reads Clobbers, SSE2;

    // Conversions.
    Cvtsi2ss "cvtsi2ss" SseFromInteger(0xf3, 0x0f2a), Updates Keeps, SSE;
    Cvttss2si "cvttss2si" SseToInteger(0xf3, 0x0f2c), Writes Keeps, SSE;
    Cvtss2si "cvtss2si" SseToInteger(0xf3, 0x0f2d), Writes Keeps, SSE;
    Cvtsi2sd "cvtsi2sd" SseFromInteger(0xf2, 0x0f2a), Updates Keeps, SSE2;
    Cvttsd2si "cvttsd2si" SseToInteger(0xf2, 0x0f2c), Writes Keeps, SSE2;
    Cvtsd2si "cvtsd2si" SseToInteger(0xf2, 0x0f2d), Writes Keeps, SSE2;
    Cvtss2sd "cvtss2sd" Sse(0xf3, 0x0f5a), Updates Keeps, SSE2;
    Cvtsd2ss "cvtsd2ss" Sse(0xf2, 0x0f5a), Updates Keeps, SSE2;
    Cvtps2pd "cvtps2pd" Sse(0, 0x0f5a), Writes Keeps, SSE2;
    Cvtpd2ps "cvtpd2ps" Sse(0x66, 0x0f5a), Writes Keeps, SSE2;
    Cvtdq2ps "cvtdq2ps" Sse(0, 0x0f5b), Writes Keeps, SSE2;
    Cvtps2dq "cvtps2dq" Sse(0x66, 0x0f5b), Writes Keeps, SSE2;
    Cvttps2dq "cvttps2dq" Sse(0xf3, 0x0f5b), Writes Keeps, SSE2;
    Cvtdq2pd "cvtdq2pd" Sse(0xf3, 0x0fe6), Writes Keeps, SSE2;
    Cvtpd2dq "cvtpd2dq" Sse(0xf2, 0x0fe6), Writes Keeps, SSE2;
    Cvttpd2dq "cvttpd2dq" Sse(0x66, 0x0fe6), Writes Keeps, SSE2;

    // Integer vectors.
    Paddb "paddb" Sse(0x66, 0x0ffc), Commutes Keeps, SSE2;
    Paddw "paddw" Sse(0x66, 0x0ffd), Commutes Keeps, SSE2;
    Paddd "paddd" Sse(0x66, 0x0ffe), Commutes Keeps, SSE2;
    Paddq "paddq" Sse(0x66, 0x0fd4), Commutes Keeps, SSE2;
    Paddsb "paddsb" Sse(0x66, 0x0fec), Commutes Keeps, SSE2;
    Paddsw "paddsw" Sse(0x66, 0x0fed), Commutes Keeps, SSE2;
    Paddusb "paddusb" Sse(0x66, 0x0fdc), Commutes Keeps, SSE2;
    Paddusw "paddusw" Sse(0x66, 0x0fdd), Commutes Keeps, SSE2;
    Pmullw "pmullw" Sse(0x66, 0x0fd5), Commutes Keeps, SSE2;
    Pmulhw "pmulhw" Sse(0x66, 0x0fe5), Commutes Keeps, SSE2;
    Pmulhuw "pmulhuw" Sse(0x66, 0x0fe4), Commutes Keeps, SSE2;
    Pmuludq "pmuludq" Sse(0x66, 0x0ff4), Commutes Keeps, SSE2;
    Pmaddwd "pmaddwd" Sse(0x66, 0x0ff5), Commutes Keeps, SSE2;
    Pavgb "pavgb" Sse(0x66, 0x0fe0), Commutes Keeps, SSE2;
    Pavgw "pavgw" Sse(0x66, 0x0fe3), Commutes Keeps, SSE2;
    Pminub "pminub" Sse(0x66, 0x0fda), Commutes Keeps, SSE2;
    Pmaxub "pmaxub" Sse(0x66, 0x0fde), Commutes Keeps, SSE2;
    Pminsw "pminsw" Sse(0x66, 0x0fea), Commutes Keeps, SSE2;
    Pmaxsw "pmaxsw" Sse(0x66, 0x0fee), Commutes Keeps, SSE2;
    Psadbw "psadbw" Sse(0x66, 0x0ff6), Commutes Keeps, SSE2;
    Pand "pand" Sse(0x66, 0x0fdb), Commutes Keeps, SSE2;
    Por "por" Sse(0x66, 0x0feb), Commutes Keeps, SSE2;
    Pxor "pxor" Sse(0x66, 0x0fef), Commutes Keeps, SSE2;
    Pcmpeqb "pcmpeqb" Sse(0x66, 0x0f74), Commutes Keeps, SSE2;
    Pcmpeqw "pcmpeqw" Sse(0x66, 0x0f75), Commutes Keeps, SSE2;
    Pcmpeqd "pcmpeqd" Sse(0x66, 0x0f76), Commutes Keeps, SSE2;
    Psubb "psubb" Sse(0x66, 0x0ff8), Updates Keeps, SSE2;
    Psubw "psubw" Sse(0x66, 0x0ff9), Updates Keeps, SSE2;
    Psubd "psubd" Sse(0x66, 0x0ffa), Updates Keeps, SSE2;
    Psubq "psubq" Sse(0x66, 0x0ffb), Updates Keeps, SSE2;
    Psubsb "psubsb" Sse(0x66, 0x0fe8), Updates Keeps, SSE2;
    Psubsw "psubsw" Sse(0x66, 0x0fe9), Updates Keeps, SSE2;
    Psubusb "psubusb" Sse(0x66, 0x0fd8), Updates Keeps, SSE2;
    Psubusw "psubusw" Sse(0x66, 0x0fd9), Updates Keeps, SSE2;
    Pandn "pandn" Sse(0x66, 0x0fdf), Updates Keeps, SSE2;
    Pcmpgtb "pcmpgtb" Sse(0x66, 0x0f64), Updates Keeps, SSE2;
    Pcmpgtw "pcmpgtw" Sse(0x66, 0x0f65), Updates Keeps, SSE2;
    Pcmpgtd "pcmpgtd" Sse(0x66, 0x0f66), Updates Keeps, SSE2;
    Packsswb "packsswb" Sse(0x66, 0x0f63), Updates Keeps, SSE2;
    Packssdw "packssdw" Sse(0x66, 0x0f6b), Updates Keeps, SSE2;
    Packuswb "packuswb" Sse(0x66, 0x0f67), Updates Keeps, SSE2;
    Punpcklbw "punpcklbw" Sse(0x66, 0x0f60), Updates Keeps, SSE2;
    Punpcklwd "punpcklwd" Sse(0x66, 0x0f61), Updates Keeps, SSE2;
    Punpckldq "punpckldq" Sse(0x66, 0x0f62), Updates Keeps, SSE2;
    Punpcklqdq "punpcklqdq" Sse(0x66, 0x0f6c), Updates Keeps, SSE2;
    Punpckhbw "punpckhbw" Sse(0x66, 0x0f68), Updates Keeps, SSE2;
    Punpckhwd "punpckhwd" Sse(0x66, 0x0f69), Updates Keeps, SSE2;
    Punpckhdq "punpckhdq" Sse(0x66, 0x0f6a), Updates Keeps, SSE2;
    Punpckhqdq "punpckhqdq" Sse(0x66, 0x0f6d), Updates Keeps, SSE2;
    Pshufd "pshufd" Sse(0x66, 0x0f70), Writes Keeps, SSE2;
    Pshuflw "pshuflw" Sse(0xf2, 0x0f70), Writes Keeps, SSE2;
    Pshufhw "pshufhw" Sse(0xf3, 0x0f70), Writes Keeps, SSE2;
    Psllw "psllw" SseShift(0x0ff1, 0x0f71, 6), Updates Keeps, SSE2;
    Pslld "pslld" SseShift(0x0ff2, 0x0f72, 6), Updates Keeps, SSE2;
    Psllq "psllq" SseShift(0x0ff3, 0x0f73, 6), Updates Keeps, SSE2;
    Psrlw "psrlw" SseShift(0x0fd1, 0x0f71, 2), Updates Keeps, SSE2;
    Psrld "psrld" SseShift(0x0fd2, 0x0f72, 2), Updates Keeps, SSE2;
    Psrlq "psrlq" SseShift(0x0fd3, 0x0f73, 2), Updates Keeps, SSE2;
    Psraw "psraw" SseShift(0x0fe1, 0x0f71, 4), Updates Keeps, SSE2;
    Psrad "psrad" SseShift(0x0fe2, 0x0f72, 4), Updates Keeps, SSE2;
    Pslldq "pslldq" SseShift(0, 0x0f73, 7), Updates Keeps, SSE2;
    Psrldq "psrldq" SseShift(0, 0x0f73, 3), Updates Keeps, SSE2;
}
