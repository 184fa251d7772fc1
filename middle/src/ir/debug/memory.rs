//! Variables that stay in the frame: when their memory cannot be believed, and when it is cut into pieces.

use std::ops::Range;

use super::{Binding, BindingData, Body, PartData, Point, Source};
use crate::ir::{Function, Op, Slot, Value};

/// How far after a dropped write the one that makes up for it is looked for, and in how large a block.
const WINDOW: usize = 64;
const LARGEST_BLOCK: usize = 4096;

impl Function {
    /// To be called before a write is dropped. The variable that it wrote is hidden until the same bytes are
    /// next written, or for good if that is not soon.
    pub(crate) fn note_dropped_write(&mut self, write: Value) {
        self.with_debug(|f, body| {
            let Some((home, bytes)) = written_by(f, write) else { return };
            if body.parts.values().all(|part| part.home != home) {
                return;
            }
            match bytes.and_then(|bytes| until_overwritten(f, write, home, bytes)) {
                Some(span) => hide(f, body, home, &span),
                None => forget(body, home),
            }
        });
    }

    /// Says that the memory at `address` no longer keeps up with the program.
    pub(crate) fn note_stale_memory(&mut self, address: Value) {
        self.with_debug(|f, body| forget(body, object_of(f, address).0));
    }

    /// Says that each slot for which `pieces` gives any is now those: an offset, a size and a new slot each.
    pub(crate) fn split_debug_parts<I: Iterator<Item = (u64, u64, Slot)>>(
        &mut self,
        pieces: impl Fn(Slot) -> Option<I>,
    ) {
        let Some(body) = &mut self.debug else { return };
        for part in body.parts.keys() {
            let whole = body.parts[part];
            let Source::Floating(Op::Slot(slot)) = whole.home else { continue };
            let Some(pieces) = pieces(slot) else { continue };
            body.parts[part].home = Source::Lost;
            // A slot that several variables share may be larger than this one.
            for (offset, size, slot) in pieces.filter(|piece| piece.0 < whole.size) {
                body.parts.push(PartData {
                    offset: whole.offset + offset,
                    size: size.min(whole.size - offset),
                    home: Source::Floating(Op::Slot(slot)),
                    ..whole
                });
            }
        }
    }
}

/// What `address` points into, and at which offset if that is a constant.
fn object_of(f: &Function, address: Value) -> (Source, Option<i64>) {
    let (mut address, mut offset) = (f.resolve(address), Some(0i64));
    while let (Op::PtrAdd, &[base, step]) = (f[address].op, &f[address].args[..]) {
        offset = offset.and_then(|offset| offset.checked_add(f.as_const(f.resolve(step))?));
        address = f.resolve(base);
    }
    (Source::of(f, address), offset)
}

/// If the instruction writes to what may be a variable's home: that, and which bytes if they are known.
fn written_by(f: &Function, write: Value) -> Option<(Source, Option<Range<i64>>)> {
    let inst = &f[write];
    let (start, size) = match inst.op {
        Op::Store(access) => (access.offset.into(), Some(f.ty(inst.args[1]).bytes().into())),
        Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => (0, f.as_const(f.resolve(inst.args[2]))),
        _ => return None,
    };
    let (object, offset) = object_of(f, inst.args[0]);
    let start = offset.and_then(|offset| offset.checked_add(start));
    let bytes = start.zip(size).map(|(start, size)| start..start.saturating_add(size));
    matches!(object, Source::Floating(Op::Slot(_) | Op::Param(_))).then_some((object, bytes))
}

/// The instructions after `write`, up to one in its block that covers it.
fn until_overwritten(f: &Function, write: Value, home: Source, bytes: Range<i64>) -> Option<Vec<Value>> {
    let insts = Some(&f[f[write].block].insts).filter(|insts| insts.len() <= LARGEST_BLOCK)?;
    let after = &insts[insts.iter().position(|&value| value == write)? + 1..];
    let covers = |&later: &Value| match written_by(f, later) {
        Some((object, Some(more))) => object == home && more.start <= bytes.start && bytes.end <= more.end,
        _ => false,
    };
    Some(after[..=after.iter().take(WINDOW).position(covers)?].to_vec())
}

fn hide(f: &mut Function, body: &mut Body, home: Source, span: &[Value]) {
    let parts = body.parts.iter().filter(|(_, data)| data.home == home);
    let lost = |(part, _)| body.bindings.push(BindingData { part, source: Source::Lost, steps: Vec::new() });
    let bindings: Vec<Binding> = parts.map(lost).collect();
    for &value in span {
        if let Some(point) = body.point(f[value].loc) {
            let hidden = body.bindings[bindings[0]].part;
            let newest = body.bindings_of(point.state).next();
            if newest.is_none_or(|newest| body.bindings[newest].part != hidden) {
                let state = body.add_state(&bindings, point.state);
                f[value].loc = body.add_point(Point { state, ..point });
            }
        }
    }
}

fn forget(body: &mut Body, home: Source) {
    body.parts.values_mut().filter(|part| part.home == home).for_each(|part| part.home = Source::Lost);
}
