//! How the values of each C type are held.
//!
//! An integer is held extended to its IR type, so the spare bits of a `_BitInt` or a `bool` can be trusted.
//! A value in memory is not a copy: it may be the very variable that was read, and is good only until the
//! program next changes that.

use psicc_middle::ir::{self, Block, Odds, Value};
use smallvec::SmallVec;

use super::function::Lowering;
use super::half::HALF;
use super::memory::Memory;
use super::wide::Wide;
use crate::types::{FloatFormat, Type, TypeKind, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Repr {
    Void,
    /// Pointers too.
    Int(ir::Type),
    /// An integer of more than 64 bits.
    Wide,
    Float(ir::Type),
    /// `_Float16`, whose bits are in a [`HALF`].
    Half,
    /// `_Float128`, whose bits are in a [`QUAD`].
    Quad,
    /// With the type of its parts.
    Complex(ir::Type),
    /// A vector that may fill one register. The back end splits it if the function has none so wide.
    Vector(ir::Type),
    /// Records, arrays and all other vectors.
    Memory,
}

pub(super) const QUAD: ir::Type = ir::Type::I64x2;

const WHOLE_VECTORS: [u64; 3] = [16, 32, 64];

impl Repr {
    pub(super) fn of(types: &Types, ty: Type) -> Repr {
        match types.kind(ty) {
            TypeKind::Pointer(_) | TypeKind::NullPtr => Repr::Int(types.layout.pointer),
            TypeKind::Int(_) | TypeKind::BitInt(_) | TypeKind::Enum(_) => {
                ir::Type::int_of_bytes(types.size_of(ty)).map_or(Repr::Wide, Repr::Int)
            }
            TypeKind::Float(_) => match types.float_format(ty) {
                Some(FloatFormat::Single) => Repr::Float(ir::Type::F32),
                Some(FloatFormat::Double) => Repr::Float(ir::Type::F64),
                Some(FloatFormat::X87) => Repr::Float(ir::Type::F80),
                Some(FloatFormat::Half) => Repr::Half,
                _ => Repr::Quad,
            },
            TypeKind::Complex(part) => Repr::of(types, part).scalar().map_or(Repr::Memory, Repr::Complex),
            TypeKind::Vector { .. } if WHOLE_VECTORS.contains(&types.size_of(ty)) => {
                vector_register(types, ty).map_or(Repr::Memory, Repr::Vector)
            }
            TypeKind::Vector { .. }
            | TypeKind::Array { .. }
            | TypeKind::Record(_)
            | TypeKind::LongBitInt { .. } => Repr::Memory,
            TypeKind::Void | TypeKind::Function(_) | TypeKind::Error => Repr::Void,
        }
    }

    /// The IR type, if one IR value holds it all.
    pub(super) fn scalar(self) -> Option<ir::Type> {
        match self {
            Repr::Int(ty) | Repr::Float(ty) | Repr::Vector(ty) => Some(ty),
            Repr::Half => Some(HALF),
            Repr::Quad => Some(QUAD),
            Repr::Void | Repr::Wide | Repr::Complex(_) | Repr::Memory => None,
        }
    }

    /// The IR type of each half, if two IR values hold it.
    pub(super) fn half(self) -> Option<ir::Type> {
        match self {
            Repr::Wide => Some(ir::Type::I64),
            Repr::Complex(part) => Some(part),
            _ => None,
        }
    }
}

/// The type of the registers in which the target computes on the lanes of a vector type.
pub(super) fn vector_register(types: &Types, ty: Type) -> Option<ir::Type> {
    let lane = Some(Repr::of(types, types.element(ty)?)).filter(|&lane| lane != Repr::Half)?.scalar()?;
    let size = Some(types.size_of(ty)).filter(|size| WHOLE_VECTORS.contains(size)).unwrap_or(16);
    lane.filling(8 * size as u32).filter(|_| types.has_vector_registers)
}

/// The value of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rvalue {
    Void,
    Scalar(Value),
    /// The halves in the order of their addresses.
    Pair(Value, Value),
    Memory(Memory),
}

impl Rvalue {
    pub(super) fn scalar(self) -> Value {
        match self {
            Rvalue::Scalar(value) => value,
            other => unreachable!("the type of {other:?} was checked to be scalar"),
        }
    }

    pub(super) fn pair(self) -> (Value, Value) {
        match self {
            Rvalue::Pair(first, second) => (first, second),
            other => unreachable!("the type of {other:?} was checked to have two halves"),
        }
    }

    pub(super) fn wide(self) -> Wide {
        let (low, high) = self.pair();
        Wide { low, high }
    }
}

impl From<Value> for Rvalue {
    fn from(value: Value) -> Rvalue {
        Rvalue::Scalar(value)
    }
}

impl From<Wide> for Rvalue {
    fn from(value: Wide) -> Rvalue {
        Rvalue::Pair(value.low, value.high)
    }
}

/// Where paths meet that each bring a value of one type.
pub(super) struct Join {
    block: Block,
    ty: Type,
    /// Where a value in memory is brought.
    meeting_place: Option<Memory>,
    incoming: SmallVec<[Rvalue; 2]>,
}

impl Lowering<'_, '_> {
    pub(super) fn repr(&self, ty: Type) -> Repr {
        Repr::of(self.types, ty)
    }

    pub(super) fn undefined(&mut self, ty: Type) -> Rvalue {
        self.build_value(ty, |this, ty, _| this.ir.func.undef(ty)).unwrap_or_else(|| self.temporary_value(ty))
    }

    fn temporary_value(&mut self, ty: Type) -> Rvalue {
        Rvalue::Memory(self.temporary(ty))
    }

    /// Makes each IR value of a `ty` from its type and its index. `None` if it is held in memory.
    fn build_value(
        &mut self,
        ty: Type,
        mut make: impl FnMut(&mut Self, ir::Type, u64) -> Value,
    ) -> Option<Rvalue> {
        let repr = self.repr(ty);
        match (repr.scalar(), repr.half()) {
            (Some(scalar), _) => Some(Rvalue::Scalar(make(self, scalar, 0))),
            (_, Some(half)) => Some(Rvalue::Pair(make(self, half, 0), make(self, half, 1))),
            _ => (repr == Repr::Void).then_some(Rvalue::Void),
        }
    }

    pub(super) fn read_value(&mut self, memory: Memory, ty: Type) -> Rvalue {
        let read = self.build_value(ty, |this, scalar, index| {
            let memory = if index == 0 { memory } else { memory.advanced(this.types.size_of(ty) / 2) };
            this.ir.read(scalar, memory)
        });
        match read {
            Some(value) => self.trim_bit_int(value, ty),
            None if memory.volatile || memory.space != ir::AddressSpace::GENERIC => {
                self.detach(Rvalue::Memory(memory), ty)
            }
            None => Rvalue::Memory(memory),
        }
    }

    pub(super) fn write_value(&mut self, memory: Memory, value: Rvalue, ty: Type) {
        match value {
            Rvalue::Void => {}
            Rvalue::Scalar(value) => self.ir.write(memory, value),
            Rvalue::Pair(first, second) => {
                self.ir.write(memory, first);
                self.ir.write(memory.advanced(self.types.size_of(ty) / 2), second);
            }
            Rvalue::Memory(source) if let Some(size) = self.variable_size(ty) => {
                self.ir.copy_bytes(memory, source, size)
            }
            Rvalue::Memory(source) => self.ir.copy(memory, source, self.types.size_of(ty)),
        }
    }

    /// The size of a record that has a member of variable length.
    pub(super) fn variable_size(&mut self, ty: Type) -> Option<Value> {
        let size = self.automatic(self.types.record(ty)?.variable_size?);
        Some(self.ir.read(self.ir.pointer(), size))
    }

    /// Memory that holds the value.
    pub(super) fn in_memory(&mut self, value: Rvalue, ty: Type) -> Memory {
        match value {
            Rvalue::Memory(memory) => memory,
            _ => self.copy_to_temporary(value, ty),
        }
    }

    pub(super) fn copy_to_temporary(&mut self, value: Rvalue, ty: Type) -> Memory {
        let temporary = self.temporary(ty);
        self.write_value(temporary, value, ty);
        temporary
    }

    /// The same value, which no later store can change.
    pub(super) fn detach(&mut self, value: Rvalue, ty: Type) -> Rvalue {
        match value {
            Rvalue::Memory(_) => Rvalue::Memory(self.copy_to_temporary(value, ty)),
            _ => value,
        }
    }

    /// Keeps the low `bits` of an integer, and extends them over the rest.
    pub(super) fn trim(&mut self, value: Rvalue, bits: u8, signed: bool) -> Rvalue {
        match value {
            Rvalue::Scalar(value) => self.ir.extend_in_place(value, bits.into(), signed).into(),
            _ => self.ir.wide_extend_in_place(value.wide(), bits.into(), signed).into(),
        }
    }

    /// Restores the spare bits of a `_BitInt`. Values of other types pass unchanged.
    pub(super) fn trim_bit_int(&mut self, value: Rvalue, ty: Type) -> Rvalue {
        match self.types.kind(ty) {
            TypeKind::BitInt(format) => self.trim(value, format.bits, format.signed),
            _ => value,
        }
    }

    pub(super) fn open_join(&mut self, ty: Type) -> Join {
        let meeting_place = (self.repr(ty) == Repr::Memory).then(|| self.temporary(ty));
        Join { block: self.ir.new_block(), ty, meeting_place, incoming: SmallVec::new() }
    }

    /// Ends the current block by bringing `value` to the join.
    pub(super) fn arrive(&mut self, join: &mut Join, value: Rvalue) {
        if self.ir.is_dead() {
            return;
        }
        if let Some(memory) = join.meeting_place {
            self.write_value(memory, value, join.ty);
        }
        join.incoming.push(value);
        self.ir.jump(join.block);
    }

    /// Goes on after the join, with the value that was brought.
    pub(super) fn close_join(&mut self, join: Join) -> Rvalue {
        self.ir.block = join.block;
        let merged = self.build_value(join.ty, |this, ty, index| {
            let part = |value: &Rvalue| match *value {
                Rvalue::Pair(first, second) => [first, second][index as usize],
                other => other.scalar(),
            };
            this.ir.phi(ty, &join.incoming.iter().map(part).collect::<ir::Args>())
        });
        merged.or(join.meeting_place.map(Rvalue::Memory)).expect("a value is in registers or in memory")
    }

    /// `usual`, except that on the rare occasions when the predicate holds, `rare` gives the value.
    pub(super) fn unless_rarely(
        &mut self,
        predicate: Value,
        ty: Type,
        usual: Rvalue,
        rare: impl FnOnce(&mut Self) -> Rvalue,
    ) -> Rvalue {
        let rare_block = self.ir.new_block();
        let mut join = self.open_join(ty);
        self.ir.leave_if(predicate, Odds::new(0.001), rare_block);
        self.arrive(&mut join, usual);
        self.ir.block = rare_block;
        let value = rare(self);
        self.arrive(&mut join, value);
        self.close_join(join)
    }
}
