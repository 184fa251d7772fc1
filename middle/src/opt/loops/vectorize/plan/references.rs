//! The loads and stores of a loop, and how each walks memory from one lane to the next.

use super::{Outcome, Plan};
use crate::analysis::{Address, Affine, Atom, Location};
use crate::ir::{Function, Op, Type, Value};

const MAX_REFERENCES: usize = 96;
/// The most elements in a record whose members are loaded or stored together.
const MAX_GROUP: i64 = 8;
/// Offsets and strides below this leave room in an access for those of all lanes.
const NEAR: u64 = 1 << 22;

/// The accesses whose addresses differ by constants.
pub(in super::super) struct Array {
    pub(in super::super) base: Atom,
    pub(in super::super) form: Affine,
    /// How far an iteration moves it.
    pub(in super::super) stride: Affine,
    pub(super) is_exact: bool,
    pub(super) conditions: Vec<Affine>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) enum Walk {
    /// All lanes have one address.
    Fixed,
    /// Element by element, upwards or downwards.
    Up,
    Down,
    /// Through records of `size` elements, of which it is the `member`.
    Group {
        size: u32,
        member: u32,
    },
    /// Each lane has an access of its own.
    Scattered,
}

impl Walk {
    pub(super) fn direction(self) -> i32 {
        match self {
            Walk::Up | Walk::Group { .. } => 1,
            Walk::Down => -1,
            _ => 0,
        }
    }
}

pub(in super::super) struct Reference {
    pub(in super::super) access: Value,
    pub(in super::super) writes: bool,
    pub(in super::super) element: Type,
    pub(super) location: Location,
    /// Its array and its offset there, if the address is affine.
    pub(in super::super) place: Option<(usize, i64)>,
    pub(in super::super) walk: Walk,
    /// It must touch nothing in the lanes that do not run it.
    pub(in super::super) is_masked: bool,
}

impl Reference {
    pub(in super::super) fn size(&self) -> i64 {
        self.element.bytes().into()
    }
}

impl Plan<'_> {
    pub(super) fn find_references(&mut self, f: &Function) -> Outcome<()> {
        for access in self.body.insts(f) {
            let (Op::Load(details) | Op::Store(details)) = f[access].op else { continue };
            let (address, stored) = (f[access].args[0], f[access].args.get(1).copied());
            let location = self.body.location(f, access).expect("it is not volatile");
            let place = Address::of(f, &self.body, address).map(|it| self.enter(it, details.offset.into()));
            let element = f.ty(stored.unwrap_or(access));
            let walk = match place.and_then(|place| self.arrays[place.0].stride.as_constant()) {
                _ if !self.varies(address) => Walk::Fixed,
                Some(stride) if stride == i64::from(element.bytes()) => Walk::Up,
                Some(stride) if stride == -i64::from(element.bytes()) => Walk::Down,
                _ => Walk::Scattered,
            };
            let is_masked = self.is_masked(f[access].block);
            self.references.push(Reference {
                access,
                writes: stored.is_some(),
                element,
                location,
                place,
                walk,
                is_masked,
            });
        }
        if self.references.len() > MAX_REFERENCES {
            return Err("its body is too large");
        }
        for index in 0..self.references.len() {
            self.references[index].is_masked &= !self.can_always_load(f, &self.references[index]);
        }
        for index in 0..self.references.len() {
            if let Some((walk, has_gap)) = self.group(&self.references[index]) {
                self.references[index].walk = walk;
                self.leaves_last |= has_gap;
            }
        }
        match self.references.iter().any(|it| it.is_masked && !matches!(it.walk, Walk::Up | Walk::Down)) {
            true => Err("it has a conditional access that is not consecutive"),
            false => Ok(()),
        }
    }

    fn enter(&mut self, Address { base, form, is_exact, conditions }: Address, offset: i64) -> (usize, i64) {
        let whole = form.shifted(offset);
        let offset = Some(whole.constant()).filter(|offset| offset.unsigned_abs() < 1 << 30).unwrap_or(0);
        let form = whole.shifted(-offset);
        let index = self.arrays.iter().position(|array| array.form == form).unwrap_or_else(|| {
            let stride = form.stride(self.body.id);
            self.arrays.push(Array { base, form, stride, is_exact: true, conditions: Vec::new() });
            self.arrays.len() - 1
        });
        self.arrays[index].is_exact &= is_exact;
        self.arrays[index].conditions.extend(conditions);
        (index, offset)
    }

    /// The array's stride, if the offsets of all lanes can be constants.
    pub(in super::super) fn near_stride(&self, array: usize) -> Option<i64> {
        self.arrays[array].stride.as_constant().filter(|stride| stride.unsigned_abs() < NEAR)
    }

    /// Whether it is a load that cannot fault on any iteration: every way through the body touches the same bytes, or they
    /// lie within a variable.
    fn can_always_load(&self, f: &Function, load: &Reference) -> bool {
        if load.place.is_none() || !load.is_masked || load.writes {
            return false;
        }
        let mut untouched = vec![self.body.header];
        for &block in self.body.blocks() {
            let touches = |it: &Reference| {
                f[it.access].block == block && it.place == load.place && it.size() >= load.size()
            };
            if self.references.iter().any(touches) {
                untouched.retain(|&other| other != block);
            } else if untouched.contains(&block) && block != self.body.latch {
                untouched.extend(&f[block].succs);
            }
        }
        !untouched.contains(&self.body.latch) || self.is_within_variable(f, load)
    }

    /// Whether the access lies within one variable on every iteration that the latch allows.
    pub(super) fn is_within_variable(&self, f: &Function, load: &Reference) -> bool {
        let Some((array, offset)) = load.place else { return false };
        let Array { base, form, stride, .. } = &self.arrays[array];
        let size = match *base {
            Atom::Symbol(symbol) => self.facts.symbols[symbol].data().map(|data| data.size),
            Atom::Signed(value) if let Op::Slot(slot) = f[value].op => Some(f.slots[slot].size),
            _ => None,
        };
        let is_within = |at: &Affine| {
            let end = at.as_constant().and_then(|at| u64::try_from(at).ok()?.checked_add(load.size() as u64));
            end.zip(size).is_some_and(|(end, size)| end <= size)
        };
        let first = form.start().minus(&(*base).into()).shifted(offset);
        let last =
            Affine::repeats(f, &self.body, self.body.id).map(|repeats| first.plus(&stride.times(&repeats)));
        is_within(&first) && last.is_some_and(|last| is_within(&last))
    }

    /// The group of a strided access, and whether it lacks its last member. One of stores has each member once.
    fn group(&self, reference: &Reference) -> Option<(Walk, bool)> {
        let (array, offset) =
            reference.place.filter(|_| reference.walk == Walk::Scattered && !self.is_outer())?;
        let (stride, element) = (self.near_stride(array)?, reference.size());
        if stride % element != 0 || !(2..=MAX_GROUP).contains(&(stride / element)) {
            return None;
        }
        let fellows = self
            .references
            .iter()
            .filter(|it| (it.writes, it.size(), it.is_masked) == (reference.writes, element, false));
        let offsets = fellows.filter_map(|it| it.place.filter(|place| place.0 == array)).map(|place| place.1);
        let mut members: Vec<i64> = offsets.filter(|other| (other - offset) % element == 0).collect();
        members.sort_unstable();
        // A record starts at each member that the one before does not reach.
        let lower = members.iter().copied().take_while(|&other| other <= offset);
        let start = lower.reduce(|start, other| if other - start < stride { start } else { other })?;
        members.retain(|at| (start..start + stride).contains(at));
        let is_complete = members.iter().copied().eq((start..start + stride).step_by(element as usize));
        let walk =
            Walk::Group { size: (stride / element) as u32, member: ((offset - start) / element) as u32 };
        (is_complete || !reference.writes)
            .then(|| (walk, members.last() != Some(&(start + stride - element))))
    }
}
