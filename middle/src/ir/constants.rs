//! Constants that do not fit an [`Op::Const`]: vectors and `f80`s, as little-endian bytes. A lane of a mask is a byte.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Function, Op, Type, Value, WideId};

type Bytes = SmallVec<[u8; 16]>;

/// Interned strings of bytes. Shorter ones are padded with zeros to the size of a `u128`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Wides {
    bytes: PrimaryMap<WideId, Bytes>,
    ids: FxHashMap<Bytes, WideId>,
}

/// How many bytes one lane of a constant takes.
fn lane_size(ty: Type) -> usize {
    ty.lane().bytes().max(1) as usize
}

pub(crate) fn constant_size(ty: Type) -> usize {
    lane_size(ty) * ty.lanes() as usize
}

fn little_endian(bytes: &[u8]) -> u128 {
    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte))
}

impl Function {
    pub fn intern_bytes(&mut self, bytes: &[u8]) -> WideId {
        let Wides { bytes: table, ids } = &mut self.wides;
        let mut padded = Bytes::from_slice(bytes);
        padded.resize(bytes.len().max(16), 0);
        *ids.entry(padded).or_insert_with_key(|padded| table.push(padded.clone()))
    }

    pub fn intern_wide(&mut self, bits: u128) -> WideId {
        self.intern_bytes(&bits.to_le_bytes())
    }

    pub fn wide_bytes(&self, id: WideId) -> &[u8] {
        &self.wides.bytes[id]
    }

    /// The first sixteen bytes.
    pub fn wide(&self, id: WideId) -> u128 {
        little_endian(&self.wide_bytes(id)[..16])
    }

    /// The constant of any type whose bytes these are, by their offsets.
    pub fn constant_from(&mut self, ty: Type, byte: impl FnMut(usize) -> u8) -> Value {
        let bytes: Bytes = (0..constant_size(ty)).map(byte).collect();
        if ty.bits() <= 64 && !ty.is_vector() {
            return self.constant(ty, little_endian(&bytes) as i64);
        }
        let id = self.intern_bytes(&bytes);
        self.floating(Op::Wide(id), ty)
    }

    /// The constant of any type with the low bits of `bits`, and zeros above those.
    pub fn constant_bits(&mut self, ty: Type, bits: u128) -> Value {
        if ty.bits() <= 64 && !ty.is_vector() {
            return self.constant(ty, bits as i64);
        }
        self.constant_from(ty, |at| bits.unbounded_shr(8 * at as u32) as u8)
    }

    /// The `f32` or `f64`, or a vector of them, that is nearest to a number.
    pub(crate) fn real(&mut self, ty: Type, number: f64) -> Value {
        let bits =
            if ty.lane() == Type::F32 { (number as f32).to_bits().into() } else { number.to_bits().into() };
        self.constant_lanes(ty, |_| bits)
    }

    /// The constant with the low bits of these in its lanes.
    pub fn constant_lanes(&mut self, ty: Type, lane: impl Fn(u32) -> u128) -> Value {
        let (size, mask) = (lane_size(ty), if ty.lane() == Type::Pred { 1 } else { u8::MAX });
        self.constant_from(ty, |at| (lane((at / size) as u32) >> (8 * (at % size))) as u8 & mask)
    }

    /// The bits of a constant, zero-extended, if it is no mask and has at most 128.
    #[inline]
    pub fn as_bits(&self, value: Value) -> Option<u128> {
        let inst = &self.insts[value];
        match inst.op {
            Op::Const(bits) => Some(inst.ty.unsigned(bits).into()),
            Op::Wide(id) if inst.ty.bits() <= 128 && !inst.ty.is_mask() => Some(self.wide(id)),
            _ => None,
        }
    }

    /// The bits of one lane of a constant. A scalar is the same in every lane.
    pub fn as_lane(&self, value: Value, lane: u32) -> Option<u128> {
        match (self.insts[value].op, self.ty(value)) {
            (Op::Wide(id), ty) if ty.is_vector() => {
                Some(little_endian(&self.wide_bytes(id)[lane as usize * lane_size(ty)..][..lane_size(ty)]))
            }
            _ => self.as_bits(value),
        }
    }
}
