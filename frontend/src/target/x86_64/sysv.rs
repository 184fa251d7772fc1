//! The System V calling convention for x86-64 (the psABI, section 3.2.3).
//!
//! A value of at most sixteen bytes is seen as two *eightbytes*. Each takes a class from the scalars that
//! lie in it, and the class picks the kind of register. If any eightbyte cannot have its register, the whole
//! value goes on the stack. A longer value has a register only if it is one vector that the function's features have a
//! register for. Where the psABI leaves a case open, gcc decides.

use std::ops::Range;

use psicc_middle::ir::{self, FeatureSet};
use psicc_middle::machine::x86_64::features::{AVX, AVX512F};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use crate::target::{Bank, Convention, Piece, Pieces, Returned, Taken, VariableArgument, VariableArguments};
use crate::types::{ArrayLength, FloatFormat, RecordId, Type, TypeKind, Types};

const INTEGER_REGISTERS: u32 = 6;
const VECTOR_REGISTERS: u32 = 8;
/// A record of up to so many bytes goes to the stack word by word, so that both sides can keep it in registers. A wider
/// copy of what narrow stores have just written would also have to wait until they reach the cache.
const LARGEST_IN_WORDS: u64 = 32;

const VA_LIST: [(&str, Type); 4] = [
    ("gp_offset", Type::UNSIGNED),
    ("fp_offset", Type::UNSIGNED),
    ("overflow_arg_area", Type::NULLPTR),
    ("reg_save_area", Type::NULLPTR),
];
const OVERFLOW_ARG_AREA: u64 = 8;
const INTEGERS: Bank = Bank { cursor: 0, area: 16, register_bytes: 8, end: 8 * INTEGER_REGISTERS };
const VECTORS: Bank =
    Bank { cursor: 4, register_bytes: 16, end: INTEGERS.end + 16 * VECTOR_REGISTERS, ..INTEGERS };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Class {
    /// Nothing but padding.
    #[default]
    Empty,
    Integer,
    Sse,
    /// The upper half of the register that the eightbyte before it is in.
    SseUp,
    X87,
    X87Up,
    Memory,
}

impl Class {
    fn merge(self, other: Class) -> Class {
        use Class::*;
        match (self, other) {
            _ if self == other => self,
            (Empty, class) | (class, Empty) => class,
            (Memory, _) | (_, Memory) => Memory,
            (Integer, _) | (_, Integer) => Integer,
            (X87 | X87Up, _) | (_, X87 | X87Up) => Memory,
            _ => Sse,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Eightbytes {
    classes: [Class; 2],
    /// How many bytes of each matter. Leaving out the padding lets a piece have the type of its member.
    used: [u64; 2],
}

/// Classifies the parts of one value. Merging is not associative, so as in the psABI each aggregate is
/// finished before it joins the one around it.
struct Classifier<'a> {
    types: &'a Types,
    /// The records so far, by where they lie. Nested ones could repeat exponentially often.
    records: FxHashMap<(RecordId, u64, bool), Eightbytes>,
}

impl Classifier<'_> {
    /// A member that is out of its natural alignment sends the value to memory, but gcc looks for that in the
    /// first element of an array only.
    fn classify(&mut self, ty: Type, offset: u64, must_be_aligned: bool) -> Eightbytes {
        let (types, size) = (self.types, self.types.size_of(ty));
        match types.kind(ty) {
            // What has no size still gives its class to an eightbyte that it lies inside.
            _ if size == 0 && offset.is_multiple_of(8) => Eightbytes::default(),
            _ if size > 16 => Eightbytes::MEMORY,
            TypeKind::Array { length: ArrayLength::Unknown, .. } => Eightbytes::default(),
            TypeKind::Array { element, .. } if size == 0 => {
                self.absent_element(element, offset, must_be_aligned)
            }
            TypeKind::Record(id) if let Some(&known) = self.records.get(&(id, offset, must_be_aligned)) => {
                known
            }
            TypeKind::Record(id) => {
                let record = &types.records[id];
                // Only in a union does a bit-field of width zero count, as a character would.
                let zero_width = (record.is_union && record.has_zero_width_bit_field)
                    .then(|| Eightbytes::of(offset..offset + size.min(1), [Class::Integer; 2]));
                let whole =
                    Eightbytes::merged(zero_width.into_iter().chain(types.fields_of(id).map(|field| {
                        let start = offset + field.offset;
                        let Some(bits) = field.bit_field else {
                            return self.classify(field.ty, start, must_be_aligned);
                        };
                        let (first, width) = (u64::from(bits.shift), u64::from(bits.width));
                        // In a union it counts as the smallest integer that holds it.
                        if record.is_union
                            && must_be_aligned
                            && !offset.is_multiple_of(width.div_ceil(8).next_power_of_two())
                        {
                            return Eightbytes::MEMORY;
                        }
                        Eightbytes::of(
                            start + first / 8..start + (first + width).div_ceil(8),
                            [Class::Integer; 2],
                        )
                    })));
                self.records.insert((id, offset, must_be_aligned), whole);
                whole
            }
            TypeKind::Array { element, .. } | TypeKind::Complex(element) => {
                let starts = (0..size).step_by(types.size_of(element) as usize);
                Eightbytes::merged(
                    starts.map(|start| self.classify(element, offset + start, must_be_aligned && start == 0)),
                )
            }
            _ if must_be_aligned && !offset.is_multiple_of(size) => Eightbytes::MEMORY,
            _ => {
                let (low, high) = scalar_classes(types, ty, size);
                Eightbytes::of(offset..offset + size, [low, if size > 8 { high } else { low }])
            }
        }
    }

    /// An array without elements, inside an eightbyte: it has the class that its first element would have
    /// there.
    fn absent_element(&mut self, element: Type, offset: u64, must_be_aligned: bool) -> Eightbytes {
        let classes = self.classify(element, offset % 8, must_be_aligned).classes;
        if classes.contains(&Class::Memory) || offset % 8 + self.types.size_of(element) > 16 {
            return Eightbytes::MEMORY;
        }
        Eightbytes::of(offset..offset, [classes[0]; 2])
    }
}

impl Eightbytes {
    const MEMORY: Eightbytes = Eightbytes { classes: [Class::Memory; 2], used: [8; 2] };
    /// Gives each eightbyte that `bytes` touch its class.
    fn of(bytes: Range<u64>, classes: [Class; 2]) -> Eightbytes {
        let mut eightbytes = Eightbytes::default();
        for index in bytes.start / 8..bytes.end.div_ceil(8).min(2) {
            eightbytes.classes[index as usize] = classes[index as usize];
            eightbytes.used[index as usize] = (bytes.end - 8 * index).min(8);
        }
        eightbytes
    }

    /// The aggregate of these parts. An upper half makes sense only after its lower one.
    fn merged(parts: impl Iterator<Item = Eightbytes>) -> Eightbytes {
        let mut whole = parts.fold(Eightbytes::default(), |whole, part| Eightbytes {
            classes: [0, 1].map(|index| whole.classes[index].merge(part.classes[index])),
            used: [0, 1].map(|index| whole.used[index].max(part.used[index])),
        });
        match whole.classes {
            [low, Class::X87Up] if low != Class::X87 => whole.classes[1] = Class::Memory,
            [low, Class::SseUp] if low != Class::Sse => whole.classes[1] = Class::Sse,
            _ => {}
        }
        whole
    }

    /// `None` stands for memory.
    fn pieces(&self) -> Option<Pieces> {
        match self.classes {
            [Class::X87, Class::X87Up] => return Some(smallvec![Piece::exact(0, ir::Type::F80)]),
            [Class::Sse, Class::SseUp] => return Some(smallvec![Piece::exact(0, ir::Type::I64x2)]),
            _ => {}
        }
        let mut pieces = Pieces::new();
        for (offset, (class, used)) in [0, 8].into_iter().zip(self.classes.into_iter().zip(self.used)) {
            match class {
                Class::Empty => {}
                Class::Integer => pieces.push(Piece::integer(offset, used)),
                Class::Sse | Class::SseUp => {
                    let carrier = if used > 4 { ir::Type::F64 } else { ir::Type::F32 };
                    pieces.push(Piece { size: used, ..Piece::exact(offset, carrier) });
                }
                Class::X87 | Class::X87Up | Class::Memory => return None,
            }
        }
        Some(pieces)
    }
}

/// The classes of a scalar's or a vector's first eightbyte, and of its second if it has one.
fn scalar_classes(types: &Types, ty: Type, size: u64) -> (Class, Class) {
    match types.kind(ty) {
        TypeKind::Float(_) if types.float_format(ty) == Some(FloatFormat::X87) => (Class::X87, Class::X87Up),
        TypeKind::Vector { element, lanes: 1 } if types.is_float(element) => (Class::Memory, Class::Memory),
        TypeKind::Vector { .. } if size < 8 => (Class::Integer, Class::Integer),
        TypeKind::Float(_) | TypeKind::Vector { .. } => (Class::Sse, Class::SseUp),
        _ => (Class::Integer, Class::Integer),
    }
}

/// Whether all that is in a value would lie in one vector register from its start, with no lane apart.
fn is_one_vector(types: &Types, ty: Type) -> bool {
    let size = types.size_of(ty);
    match types.kind(ty) {
        _ if size <= 16 => {
            let classes = Classifier { types, records: FxHashMap::default() }.classify(ty, 0, true).classes;
            matches!(classes, [Class::Sse | Class::Empty, Class::SseUp | Class::Empty])
        }
        TypeKind::Vector { element, .. } => types.size_of(element) <= 8,
        TypeKind::Array { element, .. } => types.size_of(element) == size && is_one_vector(types, element),
        TypeKind::Record(id) => {
            let filled = || types.fields_of(id).filter(|field| types.size_of(field.ty) > 0);
            filled().any(|field| types.size_of(field.ty) == size)
                && filled().all(|field| field.offset == 0 && is_one_vector(types, field.ty))
        }
        _ => false,
    }
}

impl SystemV {
    fn classify(&self, types: &Types, ty: Type) -> Option<Pieces> {
        match types.size_of(ty) {
            ..=16 => Classifier { types, records: FxHashMap::default() }.classify(ty, 0, true).pieces(),
            size if size <= self.vector_bytes && is_one_vector(types, ty) => {
                Some(smallvec![Piece::exact(0, ir::Type::I64.filling(8 * size as u32)?)])
            }
            _ => None,
        }
    }

    /// The pieces of an argument, if there are registers for all of them; `None` if it never goes in any.
    fn register_pieces(&self, types: &Types, ty: Type) -> Option<Pieces> {
        self.classify(types, ty).filter(|pieces| pieces.iter().all(|piece| piece.carrier != ir::Type::F80))
    }
}

/// How many integer and how many vector registers the pieces take.
fn registers_needed(pieces: &[Piece]) -> (u32, u32) {
    let integer = pieces.iter().filter(|piece| piece.carrier.is_int()).count() as u32;
    (integer, pieces.len() as u32 - integer)
}

/// The alignment of an argument on the stack. What a typedef asks for does not count.
fn stack_alignment(types: &Types, ty: Type) -> u32 {
    let natural = match types.kind(ty) {
        TypeKind::Record(record) => types.records[record].align,
        TypeKind::Complex(part) => types.size_of(part) as u32,
        TypeKind::BitInt(_) => 8,
        _ => types.size_of(ty) as u32,
    };
    natural.max(8)
}

/// The eightbyte of a record at `offset`, on its way to the stack.
fn stack_word(types: &Types, ty: Type, offset: u64) -> Piece {
    let word = match is_double_at(types, ty, offset) {
        true => Piece::exact(offset, ir::Type::F64),
        false => Piece::integer(offset, (types.size_of(ty) - offset).min(8)),
    };
    Piece { passing: ir::Passing::OnStack, ..word }
}

fn is_double_at(types: &Types, ty: Type, offset: u64) -> bool {
    match types.kind(ty) {
        TypeKind::Record(id) => {
            let holds = |start: u64, member: Type| (start..start + types.size_of(member)).contains(&offset);
            let first = types.fields_of(id).find(|field| holds(field.offset, field.ty));
            !types.records[id].is_union
                && first.is_some_and(|field| is_double_at(types, field.ty, offset - field.offset))
        }
        TypeKind::Array { element, .. } => is_double_at(types, element, offset % types.size_of(element)),
        _ => ty == Type::DOUBLE && offset == 0,
    }
}

pub(super) struct SystemV {
    /// How wide the vector registers are.
    vector_bytes: u64,
}

pub(super) const BASELINE: SystemV = SystemV { vector_bytes: 16 };

pub(super) fn with_features(features: FeatureSet) -> &'static dyn Convention {
    match () {
        _ if features.contains(AVX512F) => &SystemV { vector_bytes: 64 },
        _ if features.contains(AVX) => &SystemV { vector_bytes: 32 },
        _ => &BASELINE,
    }
}

impl VariableArguments for SystemV {
    fn va_list_members(&self) -> &'static [(&'static str, Type)] {
        &VA_LIST
    }

    fn variable_argument(&self, types: &Types, ty: Type) -> VariableArgument {
        let with_bank = |piece: Piece| (piece, if piece.carrier.is_int() { INTEGERS } else { VECTORS });
        VariableArgument {
            registers: self
                .register_pieces(types, ty)
                .map(|pieces| pieces.into_iter().map(with_bank).collect()),
            stack_cursor: OVERFLOW_ARG_AREA,
            stack_size: if types.is_padding(ty) { 0 } else { types.size_of(ty) },
            stack_alignment: stack_alignment(types, ty),
        }
    }
}

impl Convention for SystemV {
    fn returns_result_address(&self) -> bool {
        true
    }

    fn result(&self, types: &Types, ty: Type) -> Returned {
        match types.kind(ty) {
            TypeKind::Complex(part) if types.float_format(part) == Some(FloatFormat::X87) => {
                Returned::Pieces(smallvec![Piece::exact(0, ir::Type::F80), Piece::exact(16, ir::Type::F80)])
            }
            _ => match self.classify(types, ty) {
                None if !types.is_padding(ty) => Returned::Memory,
                pieces => Returned::Pieces(pieces.unwrap_or_default()),
            },
        }
    }

    fn argument(&self, types: &Types, ty: Type, taken: &mut Taken) -> Pieces {
        if types.float_format(ty) == Some(FloatFormat::X87) {
            return smallvec![Piece::exact(0, ir::Type::F80)];
        }
        if let Some(pieces) = self.register_pieces(types, ty) {
            let (integer, vector) = registers_needed(&pieces);
            if taken.integer + integer <= INTEGER_REGISTERS && taken.vector + vector <= VECTOR_REGISTERS {
                taken.integer += integer;
                taken.vector += vector;
                return pieces;
            }
            // The back end puts a lone scalar on the stack by itself.
            if pieces.len() == 1 && !types.is_record(ty) {
                return pieces;
            }
        }
        // A record that is all padding takes registers, but no room on the stack.
        if types.is_padding(ty) {
            return Pieces::new();
        }
        match (types.size_of(ty), stack_alignment(types, ty)) {
            (size @ 1..=LARGEST_IN_WORDS, 8) if types.is_record(ty) => {
                (0..size).step_by(8).map(|offset| stack_word(types, ty, offset)).collect()
            }
            (size, align) => smallvec![Piece::copied(size, align, types)],
        }
    }
}
