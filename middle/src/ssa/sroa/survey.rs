//! Finds the slots whose every use is a plain access at a known offset, and what those accesses are.

use std::collections::BTreeSet;
use std::ops::Range;

use cranelift_entity::EntityRef;

use crate::ir::{Function, Op, Slot, Type, Value};

/// More shapes than this make a slot a table rather than a set of variables.
const MOST_SHAPES: usize = 256;

/// A byte of a slot.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) slot: Slot,
    pub(super) offset: i32,
}

#[derive(Default)]
pub(super) struct Usage {
    /// The offset and type of each load and store, here or in a slot that is copied to or from here.
    pub(super) shapes: BTreeSet<(i32, Type)>,
    /// The bytes that are loaded or copied out.
    pub(super) read: Vec<Range<i32>>,
    /// The bytes of each copy and fill.
    pub(super) bulks: Vec<Range<i32>>,
    /// Bytes that are copied to or from another slot, and where they start there.
    twins: Vec<(Range<i32>, Place)>,
}

pub(super) struct Survey {
    /// For each `ptradd` of a slot's address and constants.
    places: Vec<Option<Place>>,
    /// `None` for a slot that has to stay as it is.
    pub(super) usages: Vec<Option<Usage>>,
    /// The slots that are reached by a variable index, which unrolling may yet make a constant.
    indexed: Vec<Slot>,
}

impl Survey {
    pub(super) fn take(f: &Function) -> Survey {
        let usages = f.slots.values().map(|slot| (!slot.pinned && slot.size > 0).then(Usage::default));
        let mut survey =
            Survey { places: vec![None; f.insts.len()], usages: usages.collect(), indexed: Vec::new() };
        // In reverse post-order only a φ can come before its operand, so φs wait.
        let mut phis = Vec::new();
        for value in f.placed() {
            if f[value].is_phi() { phis.push(value) } else { survey.visit(f, value) }
        }
        phis.into_iter().for_each(|phi| survey.visit(f, phi));
        survey.share_shapes();
        survey.spare_shapeless_copies();
        survey
    }

    pub(super) fn place(&self, f: &Function, address: Value) -> Option<Place> {
        match f[address].op {
            Op::Slot(slot) => Some(Place { slot, offset: 0 }),
            Op::PtrAdd => *self.places.get(address.index())?,
            _ => None,
        }
    }

    fn visit(&mut self, f: &Function, value: Value) {
        for (index, &arg) in f[value].args.iter().enumerate() {
            if let Some(place) = self.place(f, arg)
                && self.record(f, value, index, place).is_none()
            {
                let was_open = self.usages[place.slot.index()].take().is_some();
                self.indexed.extend((was_open && f[value].op == Op::PtrAdd).then_some(place.slot));
            }
        }
    }

    /// Notes that operand `index` of `value` is the address of `place`. `None` if that pins the slot.
    fn record(&mut self, f: &Function, value: Value, index: usize, place: Place) -> Option<()> {
        let inst = &f[value];
        if inst.guard.is_some() || inst.is_volatile() {
            return None;
        }
        let constant = |index: usize| i32::try_from(f.as_const(inst.args[index])?).ok();
        let bytes = |offset: i32, size: i32| {
            let start = place.offset.checked_add(offset)?;
            let end = start.checked_add(size)?;
            (0 <= start && start <= end && end as u64 <= f.slots[place.slot].size).then_some(start..end)
        };
        let twin = matches!(inst.op, Op::MemCopy(_) | Op::MemMove(_)) && index < 2;
        let twin = if twin { self.place(f, inst.args[1 - index]) } else { None };
        let usage = self.usages[place.slot.index()].as_mut()?;
        match (inst.op, index) {
            (Op::PtrAdd, 0) => {
                self.places[value.index()] =
                    Some(Place { offset: place.offset.checked_add(constant(1)?)?, ..place });
            }
            (Op::Load(access), 0) => {
                let range = bytes(access.offset, inst.ty.bytes() as i32)?;
                usage.shapes.insert((range.start, inst.ty));
                usage.read.push(range);
            }
            (Op::Store(access), 0) => {
                let ty = f.ty(inst.args[1]);
                usage.shapes.insert((bytes(access.offset, ty.bytes() as i32)?.start, ty));
            }
            (Op::MemFill(_), 0) => usage.bulks.push(constant(1).and(bytes(0, constant(2)?))?),
            (Op::MemCopy(_) | Op::MemMove(_), 0 | 1) => {
                let range = bytes(0, constant(2)?)?;
                usage.twins.extend(twin.map(|twin| (range.clone(), twin)));
                usage.read.extend((index == 1).then(|| range.clone()));
                usage.bulks.push(range);
            }
            _ => return None,
        }
        (usage.shapes.len() <= MOST_SHAPES).then_some(())
    }

    /// A mere copy of an indexed slot waits for that one's shapes. Cut now into the widest moves, it would force those on
    /// the original.
    fn spare_shapeless_copies(&mut self) {
        self.indexed.sort_unstable();
        let waits = |usage: &mut Usage| {
            usage.shapes.is_empty()
                && usage.twins.iter().any(|twin| self.indexed.binary_search(&twin.1.slot).is_ok())
        };
        self.usages.iter_mut().for_each(|usage| _ = usage.take_if(waits));
    }

    /// Passes shapes along copies, so that both sides are cut alike and a member moves as one value.
    fn share_shapes(&mut self) {
        let mut work: Vec<(usize, i32, Type)> = Vec::new();
        for (slot, usage) in self.usages.iter().enumerate() {
            let shapes = usage.iter().filter(|usage| !usage.twins.is_empty()).flat_map(|usage| &usage.shapes);
            work.extend(shapes.map(|&(offset, ty)| (slot, offset, ty)));
        }
        let mut images = Vec::new();
        while let Some((slot, offset, ty)) = work.pop() {
            for (range, twin) in self.usages[slot].iter().flat_map(|usage| &usage.twins) {
                if range.start <= offset && offset + ty.bytes() as i32 <= range.end {
                    images.push((twin.slot.index(), twin.offset.wrapping_add(offset - range.start)));
                }
            }
            for (slot, offset) in images.drain(..) {
                if let Some(usage) = &mut self.usages[slot]
                    && usage.shapes.len() < MOST_SHAPES
                    && usage.shapes.insert((offset, ty))
                {
                    work.push((slot, offset, ty));
                }
            }
        }
    }
}
