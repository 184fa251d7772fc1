//! The types of an intrinsic's parameters and result, in C and in the IR.
//!
//! In the catalogue `i8` to `i64`, `f32` and `f64` are vectors of the intrinsic's width with those lanes. `/2` after one
//! halves the width, though not below 128 bits, and `/x` and `/y` make it 128 and 256 bits. `k` is a mask for the first
//! vector, and `...` repeats a type for each lane of that. `imm` is a constant. The others are C's: `long` stands for
//! `long long`, `u` for `unsigned`, and `*` and `const*` for pointers.

use psicc_middle::ir;
use psicc_middle::machine::x86_64::simd::{Kind, Layout, Simd, Traits};

use super::catalogue::Term;
use crate::target::Passed;
use crate::types::{FloatKind, IntKind, Type};

const FLOAT: Type = Type::floating(FloatKind::Float);
const LONG: Type = Type::integer(IntKind::LongLong);

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub passed: Passed,
    pub ty: ir::Type,
}

impl Slot {
    pub(super) const IMMEDIATE: Slot = Slot { passed: Passed::Immediate, ty: ir::Type::I32 };

    fn vector(lane: ir::Type, bytes: u32) -> Slot {
        let element = match lane {
            ir::Type::F32 => FLOAT,
            ir::Type::F64 => Type::DOUBLE,
            _ => LONG,
        };
        let bytes = bytes.max(16);
        Slot {
            passed: Passed::Vector { element, bytes },
            ty: lane.filling(8 * bytes).expect("a type of lanes"),
        }
    }

    pub(super) fn mask(lanes: u32) -> Slot {
        Slot::named(["uchar", "ushort", "uint", "ulong"][lanes.max(8).ilog2() as usize - 3], 16)
    }

    pub(super) fn named(word: &str, width: u32) -> Slot {
        use ir::Type::*;
        let (name, part) = word.split_once('/').unwrap_or((word, "1"));
        let scalar = |passed, ty| Slot { passed: Passed::Scalar(passed), ty };
        let integer = |kind, ty| scalar(Type::integer(kind), ty);
        let bytes = match part {
            "x" => 16,
            "y" => 32,
            divisor => width / divisor.parse::<u32>().expect("a part is a number"),
        };
        match name {
            "void" => scalar(Type::VOID, Void),
            "char" => scalar(Type::CHAR, I8),
            "uchar" => integer(IntKind::UChar, I8),
            "short" => integer(IntKind::Short, I16),
            "ushort" => integer(IntKind::UShort, I16),
            "int" => scalar(Type::INT, I32),
            "uint" => scalar(Type::UNSIGNED, I32),
            "long" => scalar(LONG, I64),
            "ulong" => integer(IntKind::ULongLong, I64),
            "float" => scalar(FLOAT, F32),
            "double" => scalar(Type::DOUBLE, F64),
            "imm" => Slot::IMMEDIATE,
            "*" | "const*" => Slot { passed: Passed::Pointer { is_const: name != "*" }, ty: I64 },
            lane => {
                let lane = [I8, I16, I32, I64, F32, F64].into_iter().find(|ty| ty.name() == lane);
                Slot::vector(lane.unwrap_or_else(|| panic!("the catalogue has no type '{word}'")), bytes)
            }
        }
    }

    /// The result and the parameters that these words name.
    pub(super) fn listed(words: &str, width: u32) -> Vec<Slot> {
        let plain = words.split_whitespace().filter(|&word| word != "k" && !word.ends_with("..."));
        let lanes =
            plain.map(|word| Slot::named(word, width).ty.lanes()).find(|&lanes| lanes > 1).unwrap_or(1);
        let slots = |word: &str| match word.strip_suffix("...") {
            Some(lane) => std::iter::repeat_n(Slot::named(lane, width), lanes as usize),
            None => {
                std::iter::repeat_n(if word == "k" { Slot::mask(lanes) } else { Slot::named(word, width) }, 1)
            }
        };
        words.split_whitespace().flat_map(slots).collect()
    }

    /// The result of an instruction, or one of its operands.
    pub(super) fn of_operand(simd: Simd, position: usize, width: u32) -> Slot {
        let row = simd.row();
        let is_like_result =
            position == 0 || (position == 1 && row.layout == Layout::Rvm && row.has(Traits::XMM));
        let lane = if is_like_result && row.kinds[0] != Kind::Mask { row.to } else { row.from };
        match row.kinds[position.min(2)] {
            _ if row.layout == Layout::Test && position == 0 => Slot::vector(lane, width),
            Kind::Mask if row.has(Traits::XMM) => Slot::mask(1),
            Kind::Mask => Slot::mask(width / lane.bytes()),
            Kind::General(8) => Slot::named("long", width),
            kind => {
                kind.vector_bytes(width).map_or(Slot::named("int", width), |bytes| Slot::vector(lane, bytes))
            }
        }
    }

    /// The result and the parameters of a body that applies an instruction to letters and numbers.
    pub(super) fn of_instruction(simd: Simd, body: &Term, width: u32) -> Vec<Slot> {
        let (row, count) = (simd.row(), simd.intrinsic().operands.len());
        let first =
            usize::from(!matches!(row.layout, Layout::Accumulate | Layout::Test) && !row.has(Traits::STORES));
        let operand = |index: usize| match first + index {
            _ if index == count => Slot::IMMEDIATE,
            at if at == row.rm_position() && row.has(Traits::STORES) => Slot::named("*", width),
            at if at == row.rm_position() && row.has(Traits::LOADS) => Slot::named("const*", width),
            at => Slot::of_operand(simd, at, width),
        };
        let result = match row.layout {
            _ if row.has(Traits::STORES) => Slot::named("void", width),
            Layout::Test => Slot::named("int", width),
            _ => Slot::of_operand(simd, 0, width),
        };
        let mut letters: Vec<(usize, usize)> = match body.operands.len() {
            0 => (0..count + usize::from(row.has(Traits::IMM))).zip(0..).collect(),
            _ => body
                .operands
                .iter()
                .zip(0..)
                .filter_map(|(term, index)| Some((term.as_letter()?, index)))
                .collect(),
        };
        letters.sort_unstable();
        letters.dedup_by_key(|letter| letter.0);
        [result].into_iter().chain(letters.into_iter().map(|letter| operand(letter.1))).collect()
    }
}
