//! The vector instructions of x86-64, from SSE to AVX-512.
//!
//! One [`Instruction`] stands for all the widths and encodings of an opcode. The front end derives the C types of the
//! intrinsics from it, the verifier their IR types, the legaliser what is legal, and the back end the constraints, the
//! bytes and the text.

mod table;

pub(super) use self::table::ROWS;
pub use self::table::Simd;
use super::features::{AVX, AVX512BW, AVX512F, AVX512VL, SSE, SSE2};
use crate::ir::{FeatureSet, Op, Type};

/// What stands in the place of an encoding's features if there is no such encoding.
pub const NO: FeatureSet = FeatureSet::single(127);

/// What an operand is. Where it may be memory, that says how many bytes are touched.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Absent,
    /// A vector of the instruction's width, shifted right by this much.
    Part(u8),
    /// So many bytes in a vector register, whatever the width.
    Fixed(u8),
    /// A general register, or so many bytes of memory.
    General(u8),
    /// An integer of 32 or 64 bits, which decides the W bit.
    Word,
    Mask,
}

impl Kind {
    /// How many bytes of a vector operand count, in an instruction that is `width` bytes wide.
    pub fn vector_bytes(self, width: u32) -> Option<u32> {
        match self {
            Kind::Part(shift) => Some(width >> shift),
            Kind::Fixed(bytes) => Some(bytes.into()),
            _ => None,
        }
    }
}

/// Where the operands go in the encoding, in the terms of Intel's manual: `reg` and `r/m` of the ModRM byte, and
/// `vvvv`. A legacy encoding has no `vvvv`, so that operand is the destination too.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Layout {
    /// `reg = f(r/m)`
    Rm,
    /// `r/m = f(reg)`
    Mr,
    /// [`Rm`](Self::Rm) with the opcode, or [`Mr`](Self::Mr) with the second one.
    Move,
    /// `vvvv = f(r/m)`, with a digit in `reg`.
    Vm,
    /// `reg = f(vvvv, r/m)`
    Rvm,
    /// `r/m = f(vvvv, reg)`
    Mvr,
    /// `reg = f(reg, vvvv, r/m)`
    Accumulate,
    /// `reg = f(vvvv, r/m, third)`, where the third is in the immediate, or in a legacy encoding is `xmm0`.
    Rvmr,
    /// `flags = f(reg, r/m)`
    Test,
    /// A [`Test`](Self::Test) that also writes `ecx` or `xmm0`, and may read lengths from `eax` and `edx`.
    Strings,
    /// The kind of `r/m` is that of its index. VEX has the mask in `vvvv`.
    Gather,
    Scatter,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug)]
    pub struct Traits: u16 {
        /// A constant byte follows the operands.
        const IMM = 1;
        const COMMUTES = 1 << 1;
        /// `r/m` is never memory.
        const REGISTERS = 1 << 2;
        /// `r/m` is always memory, which is read or written.
        const LOADS = 1 << 3;
        const STORES = 1 << 4;
        /// It exists only at 128 bits, only from 256 on, or only at 512.
        const XMM = 1 << 5;
        const WIDE = 1 << 6;
        const ZMM = 1 << 7;
        /// Even EVEX takes no mask.
        const UNMASKED = 1 << 8;
        /// It may raise a floating-point exception. With the next two, EVEX can suppress that, or also set the rounding.
        const RAISES = 1 << 9;
        const SAE = 1 << 10 | Self::RAISES.bits();
        const ROUNDS = 1 << 11 | Self::SAE.bits();
        /// The W bit. Without these, only EVEX sets it, and does so for sources with lanes of 64 bits.
        const W0 = 1 << 12;
        const W1 = 1 << 13;
        /// Its intrinsic has one operand, which is both sources.
        const ALONE = 1 << 14;
        /// It reads the lengths of its strings.
        const LENGTHS = 1 << 15;
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub enum Encoding {
    #[default]
    Legacy,
    Vex,
    Evex,
}

/// A row of the table.
#[derive(Debug)]
pub struct Instruction {
    /// The mnemonic, then `_` and a word if several rows share it. VEX and EVEX put `v` before a legacy one.
    name: Name,
    /// The mandatory prefix, if any, then the opcode, as the manual writes them.
    pub opcode: u32,
    /// The digit of [`Layout::Vm`], or the last byte of the second opcode of [`Layout::Move`].
    pub extra: u8,
    pub layout: Layout,
    /// The destination first.
    pub kinds: [Kind; 3],
    pub traits: Traits,
    /// The lanes of the result and of the sources.
    pub to: Type,
    pub from: Type,
    /// What the legacy encoding needs, then VEX at 128 and at 256 bits, and EVEX.
    sets: [FeatureSet; 4],
    /// The generic operation that it does, in each 128 bits, wherever that operation is defined.
    pub meaning: Option<Op>,
}

impl Instruction {
    pub const fn name(&self) -> &str {
        self.name.prefix(self.name.length)
    }

    pub fn mnemonic(&self) -> &str {
        self.name.prefix(self.name.mnemonic_length)
    }

    pub const fn has(&self, traits: Traits) -> bool {
        self.traits.contains(traits)
    }

    /// The position of the operand that may be memory.
    pub const fn rm_position(&self) -> usize {
        match self.layout {
            Layout::Mr | Layout::Mvr | Layout::Scatter => 0,
            Layout::Rvm | Layout::Accumulate | Layout::Rvmr => 2,
            _ => 1,
        }
    }

    pub const fn takes_mask(&self) -> bool {
        !self.has(Traits::UNMASKED) && !self.sets[3].contains(NO)
    }

    /// The size of a lane that EVEX can read from memory and repeat in place of the last source. Of the instructions that
    /// can, these are the ones with more than one source, and with lanes of one size.
    pub fn broadcast_bytes(&self) -> Option<u32> {
        let can = matches!(self.layout, Layout::Rvm | Layout::Accumulate)
            && self.kinds[2] == Kind::Part(0)
            && self.takes_mask()
            && !self.traits.intersects(Traits::REGISTERS | Traits::LOADS | Traits::XMM)
            && !self.has(if self.from.bytes() == 8 { Traits::W0 } else { Traits::W1 });
        Some(self.from.bytes()).filter(|&bytes| can && bytes >= 4)
    }

    pub(super) const fn needs_as_legacy(&self) -> FeatureSet {
        self.sets[0]
    }

    /// The features that an encoding needs at a width in bytes. They include [`NO`] if it does not exist.
    pub fn needs(&self, encoding: Encoding, width: u32) -> FeatureSet {
        let least = if self.has(Traits::ZMM) { 64 } else { 16 << u32::from(self.has(Traits::WIDE)) };
        match (encoding, width) {
            _ if width < least || (width > 16 && self.has(Traits::XMM)) => NO,
            (Encoding::Legacy, 16) => self.sets[0],
            (Encoding::Vex, 16 | 32) => self.sets[width as usize / 16].union(AVX),
            (Encoding::Evex, _) if width == 64 || self.has(Traits::XMM) => self.sets[3].union(AVX512F),
            (Encoding::Evex, _) => self.sets[3].union(AVX512F).union(AVX512VL),
            _ => NO,
        }
    }

    /// Whether a function with these features has no other encoding of it than the legacy one.
    pub fn is_legacy_only(&self, features: FeatureSet) -> bool {
        self.encoding(16, features, false) == Ok(Encoding::Legacy)
    }

    /// The encoding to use, or else the features that are missing. Masks and rounding `need_evex`.
    pub fn encoding(
        &self,
        width: u32,
        features: FeatureSet,
        need_evex: bool,
    ) -> Result<Encoding, FeatureSet> {
        use Encoding::*;
        let lack = |encoding: &Encoding| self.needs(*encoding, width).without(features);
        let choices: &[Encoding] = if need_evex { &[Evex] } else { &[Vex, Legacy, Evex] };
        choices.iter().copied().find(|encoding| lack(encoding) == FeatureSet::EMPTY).ok_or_else(|| {
            let oldest = choices.iter().filter(|encoding| !lack(encoding).contains(NO)).min();
            oldest.map_or(NO, lack)
        })
    }

    /// Completes what a group of the table says with what follows from the lanes.
    const fn completed(mut self) -> Instruction {
        if matches!(self.to, Type::F64) && SSE.contains(self.sets[0]) {
            self.sets[0] = SSE2;
        }
        if matches!((self.to, self.from), (Type::I8 | Type::I16, Type::I8 | Type::I16))
            && AVX512F.contains(self.sets[3])
        {
            self.sets[3] = AVX512BW;
        }
        self
    }
}

impl Simd {
    pub fn row(self) -> &'static Instruction {
        &ROWS[self as usize]
    }

    pub fn named(name: &str) -> Option<Simd> {
        Simd::ALL.iter().copied().find(|simd| simd.row().name() == name)
    }

    /// The instruction that does the same on whole registers and has an EVEX form, if this one has none.
    pub fn for_evex(self) -> Simd {
        use Simd::*;
        match self {
            Pand | Andps | Andpd => Vpandd,
            Pandn | Andnps | Andnpd => Vpandnd,
            Por | Orps | Orpd => Vpord,
            Pxor | Xorps | Xorpd => Vpxord,
            Roundps => Vrndscaleps,
            Roundpd => Vrndscalepd,
            Roundss => Vrndscaless,
            Roundsd => Vrndscalesd,
            Vextractf128 => Vextractf32x4,
            Vextracti128 => Vextracti32x4,
            Vinsertf128 => Vinsertf32x4,
            Vinserti128 => Vinserti32x4,
            Vbroadcastf128 => Vbroadcastf32x4,
            other => other,
        }
    }

    /// The instruction that does the same and can broadcast a lane of so many bytes.
    pub fn broadcasting(self, bytes: u32) -> Option<Simd> {
        use Simd::*;
        let simd = match (self.for_evex(), bytes) {
            (Vpandd, 8) => Vpandq,
            (Vpandnd, 8) => Vpandnq,
            (Vpord, 8) => Vporq,
            (Vpxord, 8) => Vpxorq,
            (Vpternlogd, 8) => Vpternlogq,
            (other, _) => other,
        };
        (simd.row().broadcast_bytes() == Some(bytes)).then_some(simd)
    }

    /// Whether any processor has it at this width.
    pub fn exists_at(self, width: u32, need_evex: bool) -> bool {
        self.row().encoding(width, FeatureSet::EMPTY, need_evex) != Err(NO)
    }

    pub fn exists(self, width: u32, features: FeatureSet) -> bool {
        [self, self.for_evex()].iter().any(|simd| simd.row().encoding(width, features, false).is_ok())
    }

    /// The instruction that is this generic operation from one vector type to another. A shift has a count for each lane.
    pub fn doing(op: Op, from: Type, to: Type, features: FeatureSet) -> Option<Simd> {
        let (width, lanes) = (from.bytes().max(to.bytes()), (from.lane(), to.lane()));
        table::MEANINGFUL.iter().copied().find(|simd| {
            let row = simd.row();
            (row.from, row.to) == lanes && row.meaning == Some(op) && simd.exists(width, features)
        })
    }
}

/// A name that holds no pointer, so that the table needs no relocations.
#[derive(Debug)]
struct Name {
    bytes: [u8; 22],
    mnemonic_length: u8,
    length: u8,
}

impl Name {
    /// `PsllwImm` is `psllw_imm`.
    const fn of(variant: &str) -> Name {
        let (mut name, mut rest) =
            (Name { bytes: [0; 22], mnemonic_length: 0, length: 0 }, variant.as_bytes());
        while let [letter, following @ ..] = rest {
            if letter.is_ascii_uppercase() && name.length > 0 {
                name.mnemonic_length = name.length;
                name.bytes[name.length as usize] = b'_';
                name.length += 1;
            }
            name.bytes[name.length as usize] = letter.to_ascii_lowercase();
            (name.length, rest) = (name.length + 1, following);
        }
        if name.mnemonic_length == 0 {
            name.mnemonic_length = name.length;
        }
        name
    }

    const fn prefix(&self, length: u8) -> &str {
        match str::from_utf8(self.bytes.split_at(length as usize).0) {
            Ok(text) => text,
            Err(_) => panic!("a variant's name is ASCII"),
        }
    }
}
