//! Loads and stores for all the iterations of a batch.

use super::super::plan::{Reference, Walk};
use super::Emitter;
use crate::analysis::Loop;
use crate::ir::{Access, AliasTag, Inst, IntCond, Op, Type, Value};

impl Emitter<'_, '_> {
    pub(super) fn reference_of(&self, access: Value) -> usize {
        self.plan.references.iter().position(|it| it.access == access).expect("each access has a reference")
    }

    /// Emits an access, after those that have to come before it.
    pub(super) fn access(&mut self, index: usize) -> Option<()> {
        let (order, reference) = (self.order, &self.plan.references[index]);
        if self.finished.contains(&reference.access) {
            return Some(());
        }
        let members = if reference.writes { self.members(reference) } else { vec![index] };
        let accesses: Vec<Value> =
            members.iter().map(|&member| self.plan.references[member].access).collect();
        self.open.insert((accesses[0], Type::Void)).then_some(())?;
        for &before in members.iter().flat_map(|&member| &order.after[member]) {
            self.access(before)?;
        }
        self.in_place_of(
            reference.access,
            |e| if reference.writes { e.store(&members) } else { e.load(index) },
        )?;
        self.finished.extend(accesses);
        Some(())
    }

    /// The stores that go out with this one, in the order of their addresses.
    fn members(&self, store: &Reference) -> Vec<usize> {
        let (Walk::Group { size, member }, Some((array, offset))) = (store.walk, store.place) else {
            return vec![self.reference_of(store.access)];
        };
        let find = |index: u32| {
            let place = Some((array, offset + (i64::from(index) - i64::from(member)) * store.size()));
            let is_member = |it: &Reference| it.writes && it.place == place && it.size() == store.size();
            self.plan.references.iter().position(is_member).expect("a group of stores is complete")
        };
        (0..size).map(find).collect()
    }

    fn details(&self, reference: &Reference) -> Access {
        let (Op::Load(details) | Op::Store(details)) = self.f[reference.access].op else {
            unreachable!("an access")
        };
        details
    }

    /// The address and the details of an access with an affine address, on the first iteration of the batch.
    fn first(&mut self, reference: &Reference) -> Option<(Value, Access)> {
        let (array, offset) = reference.place?;
        Some((self.address(array), Access { offset: offset as i32, ..self.details(reference) }))
    }

    fn address(&mut self, index: usize) -> Value {
        if let Some(&known) = self.addresses.get(&(index, self.block)) {
            return known;
        }
        let (body, array) = (&self.plan.body, &self.plan.arrays[index]);
        let mut address = self.within(self.stage.setup, |e| {
            let mut b = e.builder();
            let (base, offset) =
                (array.base.build(&mut b, body), array.form.start().minus(&array.base.into()));
            if offset == 0.into() {
                return base;
            }
            let offset = offset.build(&mut b, body);
            b.binary(Op::PtrAdd, base, offset)
        });
        for id in array.form.loops().into_iter().rev() {
            let stride =
                self.within(self.stage.setup, |e| array.form.stride(id).build(&mut e.builder(), body));
            let iterations = if id == body.id { self.stage.counter } else { self.inner_counter(id) };
            address = self.within(self.f[iterations].block, |e| {
                let distance = e.binary(Op::Mul, iterations, stride);
                e.binary(Op::PtrAdd, address, distance)
            });
        }
        self.addresses.insert((index, self.block), address);
        address
    }

    /// The number of iterations that an inner loop has finished.
    fn inner_counter(&mut self, id: Loop) -> Value {
        if let Some(&known) = self.inner_counters.get(&id) {
            return known;
        }
        let (loops, pointer) = (self.plan.body.loops, self.f.pointer);
        let (original, [zero, one]) = (loops[id].header, [0, 1].map(|bits| self.f.constant(pointer, bits)));
        let phi = self.f.add_phi(self.mirror(original), pointer, &[]);
        for pred in self.f[original].preds.clone() {
            let is_latch = loops.contains(id, pred);
            let arg =
                if is_latch { self.within(self.mirror(pred), |e| e.binary(Op::Add, phi, one)) } else { zero };
            self.f[phi].args.push(arg);
        }
        self.inner_counters.insert(id, phi);
        phi
    }

    /// The address and the details of an access on one iteration.
    fn lane_address(&mut self, reference: &Reference, iteration: u32) -> Option<(Value, Access)> {
        let details = self.details(reference);
        let Some((array, _)) = reference.place.filter(|_| reference.walk != Walk::Fixed) else {
            return Some((self.scalar(self.f[reference.access].args[0], iteration)?, details));
        };
        let (address, first) = self.first(reference)?;
        if let Some(stride) = self.plan.near_stride(array) {
            return Some((
                address,
                Access { offset: first.offset + (stride * i64::from(iteration)) as i32, ..first },
            ));
        }
        let (body, stride) = (&self.plan.body, &self.plan.arrays[array].stride);
        let distance =
            self.within(self.stage.setup, |e| stride.scaled(iteration.into()).build(&mut e.builder(), body));
        Some((self.binary(Op::PtrAdd, address, distance), first))
    }

    /// Where the lowest lane of a consecutive access lies, and which lanes it has, in the order of their addresses.
    fn span(&mut self, reference: &Reference) -> Option<(Value, Access, Option<Value>)> {
        let (address, first) = self.first(reference)?;
        let below = if reference.walk == Walk::Down { self.stage.lanes as i32 - 1 } else { 0 };
        let mut guard = if reference.is_masked { self.mask(self.f[reference.access].block)? } else { None };
        if let Some(mask) = guard.filter(|_| self.goes_against(reference)) {
            let lane = reference.element.as_integers();
            let (integers, zero) = (self.emit(Op::SExt, self.wide(lane), &[mask]), self.constant(lane, 0));
            let reversed = self.reversed_if(true, integers);
            guard = Some(self.emit(Op::ICmp(IntCond::Slt), self.f.ty(mask), &[reversed, zero]));
        }
        Some((address, first.advanced(-below * reference.size() as i32), guard))
    }

    /// Whether it has its lanes in the other order than the loop's vectors do.
    fn goes_against(&self, reference: &Reference) -> bool {
        (reference.walk == Walk::Down) != self.plan.descends
    }

    /// The accesses to the vectors that hold the records of a group.
    fn records(&mut self, reference: &Reference, size: u32, member: u32) -> Option<(Value, Vec<Access>)> {
        let (address, first) = self.first(reference)?;
        let start = Access { tag: AliasTag { scope: first.tag.scope, ..AliasTag::ANY }, ..first };
        let (start, bytes) = (
            start.advanced(-((member * reference.element.bytes()) as i32)),
            self.wide(reference.element).bytes(),
        );
        Some((address, (0..size).map(|index| start.advanced((index * bytes) as i32)).collect()))
    }

    fn emit_load(&mut self, reference: &Reference, ty: Type, address: Value, access: Access) -> Value {
        let (block, inst) = (self.block, Inst::new(Op::Load(access), ty, &[address]).at(self.loc));
        let load = *self
            .loaded
            .entry((block, address, access.offset, ty))
            .or_insert_with(|| self.f.append(block, inst));
        self.stage.accesses.push((load, self.reference_of(reference.access)));
        load
    }

    fn emit_store(
        &mut self,
        reference: &Reference,
        address: Value,
        stored: Value,
        access: Access,
        guard: Option<Value>,
    ) {
        let store = self.builder().store(address, stored, access);
        self.f[store].guard = guard.into();
        self.stage.accesses.push((store, self.reference_of(reference.access)));
        self.loaded.clear();
    }

    fn load(&mut self, index: usize) -> Option<()> {
        let reference = &self.plan.references[index];
        let (value, ty) = (reference.access, self.wide(reference.element));
        let vector = match reference.walk {
            Walk::Fixed => return self.load_lane(index, 0).map(drop),
            Walk::Scattered => {
                let scalars = (0..self.stage.lanes)
                    .map(|iteration| self.load_lane(index, iteration))
                    .collect::<Option<_>>()?;
                let vector = self.pack(scalars);
                self.vectors.insert((value, reference.element), vector);
                return Some(());
            }
            Walk::Up | Walk::Down => match self.span(reference)? {
                (address, access, None) => self.emit_load(reference, ty, address, access),
                (address, access, guard) => {
                    self.emit_flagged(Op::Load(access), ty, &[address], Default::default(), guard)
                }
            },
            Walk::Group { size, member } => self.load_member(reference, size, member)?,
        };
        let vector = self.reversed_if(self.goes_against(reference), vector);
        self.vectors.insert((value, reference.element), vector);
        Some(())
    }

    fn load_member(&mut self, reference: &Reference, size: u32, member: u32) -> Option<Value> {
        let ((address, records), element) = (self.records(reference, size, member)?, reference.element);
        let vectors: Vec<Value> =
            records.iter().map(|&it| self.emit_load(reference, self.wide(element), address, it)).collect();
        // A record that is a small integer gives up its members to shifts.
        let vector = match Type::int_of_bytes((size * element.bytes()).into()).filter(|&it| it <= Type::I32) {
            Some(record) => {
                let all = self.emit_load(reference, self.wide(record), address, records[0]);
                let moved = if member == 0 {
                    all
                } else {
                    self.shift_by(Op::LShr, all, (member * element.bits()).into())
                };
                self.resize(moved, element, false)
            }
            None => self.deinterleave(&vectors, member),
        };
        self.members.insert(vector, (vectors, member));
        Some(vector)
    }

    fn load_lane(&mut self, index: usize, iteration: u32) -> Option<Value> {
        let reference = &self.plan.references[index];
        let (address, access) = self.lane_address(reference, iteration)?;
        let block = if self.order.is_free(index) { self.earliest(&[address]) } else { self.block };
        let scalar = self.within(block, |e| e.emit_load(reference, reference.element, address, access));
        self.scalars.insert((reference.access, iteration), scalar);
        Some(scalar)
    }

    /// What a load gives on one iteration. If no store is in the way, it is loaded again and not taken from a vector.
    pub(super) fn loaded_lane(&mut self, load: Value, iteration: u32) -> Option<Value> {
        let index = self.reference_of(load);
        if self.order.is_free(index) && !self.plan.references[index].is_masked {
            return self.load_lane(index, iteration);
        }
        self.access(index)?;
        self.scalars.get(&(load, iteration)).copied().or_else(|| self.extract(load, iteration))
    }

    fn store(&mut self, members: &[usize]) -> Option<()> {
        let (references, last) = (&self.plan.references, self.stage.lanes - 1);
        let reference = &references[members[0]];
        if let Walk::Fixed | Walk::Scattered = reference.walk {
            let lane = |iteration: u32| {
                let stored = self.scalar(self.f[reference.access].args[1], iteration)?;
                Some((stored, self.lane_address(reference, iteration)?))
            };
            let first = if reference.walk == Walk::Fixed { last } else { 0 };
            for (stored, (address, access)) in (first..=last).map(lane).collect::<Option<Vec<_>>>()? {
                self.emit_store(reference, address, stored, access, None);
            }
            return Some(());
        }
        let stored: Vec<Value> =
            members.iter().map(|&member| self.f[references[member].access].args[1]).collect();
        let Walk::Group { size, .. } = reference.walk else {
            let vector = self.in_memory_order(reference, stored[0])?;
            let (address, access, guard) = self.span(reference)?;
            self.emit_store(reference, address, vector, access, guard);
            return Some(());
        };
        let is_uniform = stored.iter().all(|&it| self.f.ty(it) == reference.element);
        let vectors = is_uniform.then(|| self.rolled(&stored)).flatten().or_else(|| {
            let member = |&value: &Value| {
                let (vector, ty) = (self.in_memory_order(reference, value)?, self.wide(reference.element));
                Some(if self.f.ty(vector) == ty { vector } else { self.emit(Op::Bitcast, ty, &[vector]) })
            };
            let members: Vec<Value> = stored.iter().map(member).collect::<Option<_>>()?;
            Some(self.interleave(&members))
        })?;
        let (address, records) = self.records(reference, size, 0)?;
        for (vector, access) in vectors.into_iter().zip(records) {
            self.emit_store(reference, address, vector, access, None);
        }
        Some(())
    }

    fn in_memory_order(&mut self, reference: &Reference, value: Value) -> Option<Value> {
        let vector = self.whole(value)?;
        Some(self.reversed_if(self.goes_against(reference), vector))
    }
}
