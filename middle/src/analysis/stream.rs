//! A load or a store whose address moves by a constant on each iteration of its loop.

use super::{Linear, Location, Shaped};
use crate::ir::{Builder, Function, Op, Type, Value};

pub(crate) struct Stream {
    pub(crate) access: Value,
    pub(crate) stride: i64,
    /// The address is the form plus the offset.
    pub(crate) form: Linear,
    pub(crate) offset: i64,
    pub(crate) element: Type,
    pub(crate) location: Location,
    pub(crate) writes: bool,
}

impl Stream {
    pub(crate) fn of(f: &Function, body: &Shaped, access: Value) -> Option<Stream> {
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
            location: body.location(f, access)?,
            writes: stored.is_some(),
        })
    }

    pub(crate) fn element_size(&self) -> i64 {
        self.element.bytes().into()
    }

    /// Its address on the first iteration.
    pub(crate) fn start(&self, b: &mut Builder, body: &Shaped) -> Value {
        let start = self.form.initial(b, body);
        b.binary_imm(Op::PtrAdd, start, self.offset)
    }

    /// How many bytes it covers in so many iterations.
    pub(crate) fn extent(&self, b: &mut Builder, iterations: Value) -> Value {
        let walked = b.binary_imm(Op::Mul, iterations, self.stride.abs());
        b.binary_imm(Op::Add, walked, self.element_size() - self.stride.abs())
    }
}
