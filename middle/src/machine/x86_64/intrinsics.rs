//! The intrinsics of x86-64: one for each [vector instruction](super::simd), and a few on integers.
//!
//! A vector intrinsic is as wide as its widest operand or its result. Its operands are the instruction's sources, after
//! the address if it stores. A mask is an integer. The upper byte of the immediate is a rounding mode as
//! `_MM_FROUND_` numbers it, or for an instruction that sets the flags, one more than the condition code to give.

use super::features::{AVX, BMI, BMI2, CRC32, LZCNT, SSE, SSE2};
use super::simd::{Instruction, Kind, Layout, NO, ROWS, Simd, Traits};
use crate::ir::{Effects, FeatureSet, Intrinsic, IntrinsicData, Operand, Type};

const ADDRESS: Operand = Operand::Is(Type::I64);
const INT: Operand = Operand::Is(Type::I32);
const WORD: Operand = Operand::Word;

const fn integer(name: &'static str, operands: &'static [Operand], features: FeatureSet) -> IntrinsicData {
    IntrinsicData { features, ..IntrinsicData::pure(name, operands, WORD) }
}

const ON_INTEGERS: [IntrinsicData; 13] = [
    integer("crc32", &[WORD, Operand::Integer], CRC32),
    integer("pdep", &[WORD, WORD], BMI2),
    integer("pext", &[WORD, WORD], BMI2),
    integer("bzhi", &[WORD, WORD], BMI2),
    integer("bextr", &[WORD, WORD], BMI),
    integer("tzcnt", &[WORD], BMI),
    integer("lzcnt", &[WORD], LZCNT),
    // Two terms and a carry, which is one unless it is zero. These give the sum, or else the next carry.
    integer("adc", &[WORD, WORD, Operand::Is(Type::I8)], FeatureSet::EMPTY),
    integer("sbb", &[WORD, WORD, Operand::Is(Type::I8)], FeatureSet::EMPTY),
    IntrinsicData::pure("adc_carry", &[WORD, WORD, Operand::Is(Type::I8)], Operand::Is(Type::I8)),
    IntrinsicData::pure("sbb_carry", &[WORD, WORD, Operand::Is(Type::I8)], Operand::Is(Type::I8)),
    // They keep their places among the accesses to memory.
    IntrinsicData { effects: ORDERED, features: AVX, ..IntrinsicData::pure("vzeroupper", &[], NOTHING) },
    IntrinsicData { effects: ORDERED, features: AVX, ..IntrinsicData::pure("vzeroall", &[], NOTHING) },
];

const NOTHING: Operand = Operand::Is(Type::Void);
const ORDERED: Effects = Effects::READS.union(Effects::WRITES).union(Effects::TRAPS).union(Effects::KEPT);

const fn operand(kind: Kind) -> Operand {
    match kind {
        Kind::Part(_) | Kind::Fixed(_) => Operand::Lanes,
        Kind::Word => WORD,
        _ => Operand::Integer,
    }
}

/// The operands, of which so many count, and the result.
const fn signature(row: &Instruction) -> ([Operand; 4], usize, Operand) {
    use Operand::{Any, Lanes};
    let [first, second, third] = [operand(row.kinds[0]), operand(row.kinds[1]), operand(row.kinds[2])];
    let (loads, stores) = (row.has(Traits::LOADS), row.has(Traits::STORES));
    match row.layout {
        Layout::Gather => ([Lanes, ADDRESS, Lanes, Any], 4, Lanes),
        Layout::Scatter => ([ADDRESS, Lanes, Lanes, Operand::Integer], 4, NOTHING),
        Layout::Mvr => ([ADDRESS, Lanes, Lanes, Any], 3, NOTHING),
        _ if stores => ([ADDRESS, second, Any, Any], 2, NOTHING),
        Layout::Rvm if row.has(Traits::ALONE) => ([Lanes; 4], 1, Lanes),
        Layout::Rvm => ([second, if loads { ADDRESS } else { third }, Any, Any], 2, first),
        Layout::Accumulate | Layout::Rvmr => ([Lanes; 4], 3, Lanes),
        Layout::Test => ([first, second, Any, Any], 2, INT),
        Layout::Strings if row.has(Traits::LENGTHS) => ([Lanes, INT, Lanes, INT], 4, Any),
        Layout::Strings => ([Lanes; 4], 2, Any),
        _ => ([if loads { ADDRESS } else { second }; 4], 1, first),
    }
}

static OPERANDS: [[Operand; 4]; ROWS.len()] = {
    let (mut all, mut index) = ([[WORD; 4]; ROWS.len()], 0);
    while index < ROWS.len() {
        (all[index], index) = (signature(&ROWS[index]).0, index + 1);
    }
    all
};

const fn vector(index: usize) -> IntrinsicData {
    let row = &ROWS[index];
    let (_, count, result) = signature(row);
    let legacy = row.needs_as_legacy();
    IntrinsicData {
        has_immediate: row.has(Traits::IMM),
        takes_mode: row.has(Traits::SAE) || matches!(row.layout, Layout::Test | Layout::Strings),
        takes_mask: row.takes_mask() && !matches!(row.layout, Layout::Gather | Layout::Scatter),
        effects: match () {
            _ if row.has(Traits::STORES) => ORDERED,
            _ if row.has(Traits::LOADS) => Effects::READS.union(Effects::TRAPS),
            _ if row.has(Traits::RAISES) => Effects::TRAPS,
            _ => Effects::empty(),
        },
        // Selection knows the width, and checks the rest.
        features: if legacy.contains(NO) {
            AVX
        } else if legacy.contains(SSE) {
            SSE
        } else {
            SSE2
        },
        ..IntrinsicData::pure(row.name(), OPERANDS[index].split_at(count).0, result)
    }
}

pub(super) static TABLE: [IntrinsicData; ROWS.len() + ON_INTEGERS.len()] = {
    let (mut all, mut index) = ([ON_INTEGERS[0]; ROWS.len() + ON_INTEGERS.len()], 0);
    while index < all.len() {
        all[index] = if index < ROWS.len() { vector(index) } else { ON_INTEGERS[index - ROWS.len()] };
        index += 1;
    }
    all
};

impl Simd {
    pub fn intrinsic(self) -> Intrinsic {
        Intrinsic(&TABLE[self as usize])
    }

    /// The instruction that an intrinsic is, if it is one on vectors.
    pub fn of(intrinsic: Intrinsic) -> Option<Simd> {
        Simd::ALL.get(TABLE.element_offset(intrinsic.0)?).copied()
    }
}
