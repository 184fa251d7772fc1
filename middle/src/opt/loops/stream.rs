//! A load or a store whose address moves by a constant on each trip of its loop.

use super::Shaped;
use super::linear::Linear;
use crate::analysis::Location;
use crate::ir::{Builder, Function, Op, Type, Value};

pub(super) struct Stream {
    pub(super) access: Value,
    pub(super) stride: i64,
    /// The address is the form plus the offset.
    pub(super) form: Linear,
    pub(super) offset: i64,
    pub(super) element: Type,
    pub(super) location: Location,
    pub(super) writes: bool,
}

impl Stream {
    pub(super) fn of(f: &Function, body: &Shaped, access: Value) -> Option<Stream> {
        let (Op::Load(details) | Op::Store(details)) = f[access].op else { return None };
        let stored = f[access].args.get(1).copied();
        let (form, constant) = Linear::of(f, body, f[access].args[0])?;
        let offset = constant.checked_add(details.offset.into());
        Some(Stream {
            access,
            stride: form.constant_stride(f, body)?,
            form,
            offset: offset.filter(|offset| offset.unsigned_abs() < 1 << 40)?,
            element: f.ty(stored.unwrap_or(access)),
            location: Location::read_by(f, access).or_else(|| Location::written_by(f, access))?,
            writes: stored.is_some(),
        })
    }

    pub(super) fn element_size(&self) -> i64 {
        self.element.bytes().into()
    }

    /// Its address on the first trip.
    pub(super) fn start(&self, b: &mut Builder, body: &Shaped) -> Value {
        let start = self.form.initial(b, body);
        b.binary_imm(Op::PtrAdd, start, self.offset)
    }

    /// How many bytes it covers in so many trips.
    pub(super) fn extent(&self, b: &mut Builder, trips: Value) -> Value {
        let walked = b.binary_imm(Op::Mul, trips, self.stride.abs());
        b.binary_imm(Op::Add, walked, self.element_size() - self.stride.abs())
    }
}
