//! Load elimination: a load gives what the write that clobbers it put there, or what an earlier load with
//! the same clobber gave. A store of what memory holds already goes too.

use rustc_hash::FxHashMap;

use crate::analysis::{Location, MemorySsa, Version};
use crate::ir::{Inst, Op, Type, Value};
use crate::opt::simplify::Simplifier;

pub(super) struct Loads<'a> {
    memory: MemorySsa<'a>,
    /// The latest load of each base, offset and type under each clobber.
    seen: FxHashMap<(Version, Value, i64, Type), Value>,
}

impl<'a> Loads<'a> {
    pub(super) fn new(memory: MemorySsa<'a>) -> Loads<'a> {
        Loads { memory, seen: FxHashMap::default() }
    }

    /// The value that a load is known to give.
    pub(super) fn visit(&mut self, simplifier: &mut Simplifier, value: Value) -> Option<Value> {
        let f = &*simplifier.f;
        let inst = &f[value];
        if inst.is_volatile() || inst.guard.is_some() || !inst.flags.is_empty() {
            return None;
        }
        match inst.op {
            Op::Load(_) => self.load(simplifier, value),
            Op::Store(_) => {
                let (stored, location) = (inst.args[1], Location::written_by(f, value)?);
                let read = Location::read_by(f, stored).filter(|read| read.covers(&location))?;
                let clobber = |at: Value| self.memory.clobber(f, self.memory.before(at), &location.untyped());
                if !f[stored].is_volatile()
                    && (read.tag.class, read.tag.member) == (location.tag.class, location.tag.member)
                    && self.memory.knows(stored)
                    && clobber(value) == clobber(stored)
                {
                    simplifier.remove(value);
                }
                None
            }
            _ => None,
        }
    }

    fn load(&mut self, simplifier: &mut Simplifier, load: Value) -> Option<Value> {
        let f = &*simplifier.f;
        let (ty, location) = (f.ty(load), MemorySsa::read_by(f, load)?);
        let clobber = self.memory.clobber(f, self.memory.before(load), &location);
        let key = (clobber, location.base, location.offset, ty);
        if let Some(&earlier) = self.seen.get(&key)
            && self.memory.dominators().dominates(f[earlier].block, f[load].block)
        {
            let tag = location.tag;
            if let Op::Load(access) = &mut simplifier.f[earlier].op {
                access.tag = access.tag.union(tag);
            }
            return Some(earlier);
        }
        if let Version::After(write) = clobber
            && let Some(known) = self.forward(simplifier, write, &location, ty)
        {
            return Some(known);
        }
        self.seen.insert(key, load);
        None
    }

    /// What `write` leaves in a location, if it covers all of it.
    fn forward(
        &self,
        simplifier: &mut Simplifier,
        write: Value,
        location: &Location,
        ty: Type,
    ) -> Option<Value> {
        let f = &mut *simplifier.f;
        let written = Location::written_by(f, write).filter(|written| written.covers(location))?;
        if f[write].is_volatile() || f[write].guard.is_some() {
            return None;
        }
        let (skipped, source) = (location.offset - written.offset, f.resolve(f[write].args[1]));
        match f[write].op {
            Op::Store(_) => extract(simplifier, source, skipped, ty),
            Op::MemFill(_) => {
                let byte = f.as_bits(source)?;
                Some(f.constant_from(ty, |_| byte as u8))
            }
            _ => simplifier.constant_at(&Location { base: source, offset: skipped, ..*location }, ty),
        }
    }
}

/// The part of `whole` that starts `skipped` bytes in and has the type `ty`.
fn extract(simplifier: &mut Simplifier, whole: Value, skipped: i64, ty: Type) -> Option<Value> {
    let from = simplifier.f.ty(whole);
    if from == ty {
        return Some(whole);
    }
    if let Some(bits) = simplifier.f.as_bits(whole) {
        return Some(simplifier.f.constant_bits(ty, bits >> (8 * skipped)));
    }
    if from.bits() == ty.bits() {
        return Some(simplifier.convert(Op::Bitcast, ty, whole));
    }
    if from.lane() == ty.lane() && skipped % i64::from(ty.bytes()) == 0 {
        let lane = (skipped / i64::from(ty.lane().bytes())) as u8;
        let op = if ty.is_vector() { Op::Slice(lane) } else { Op::ExtractLane(lane) };
        return Some(simplifier.build(Inst::new(op, ty, &[whole])));
    }
    let (wide, narrow) = (Type::int_of_bytes(from.bytes().into())?, Type::int_of_bytes(ty.bytes().into())?);
    let bits = simplifier.convert(Op::Bitcast, wide, whole);
    let moved = simplifier.imm(Op::LShr, bits, 8 * skipped);
    let part = simplifier.convert(Op::Trunc, narrow, moved);
    Some(simplifier.convert(Op::Bitcast, ty, part))
}
