//! The dense containers that analyses of the machine IR are made of: rows and lists in one vector, a sparse set, and union-find.

use std::ops::{Index, IndexMut, Range};

use cranelift_entity::EntityRef;
use psicc_middle::work;

use super::VReg;

/// Rows of different lengths, stored end to end.
pub(crate) struct Table<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Table<T> {
    pub(crate) fn of_rows<'a>(rows: impl ExactSizeIterator<Item = &'a [T]>) -> Table<T>
    where
        T: 'a,
    {
        let mut table =
            Table { starts: Vec::with_capacity(rows.len() + 1), items: Vec::with_capacity(2 * rows.len()) };
        table.starts.push(0);
        for row in rows {
            table.items.extend(row.iter().copied());
            table.starts.push(table.items.len() as u32);
        }
        table
    }

    /// Puts each item in the row that it is paired with. A row keeps the order of `pairs`.
    pub(crate) fn group(rows: usize, pairs: &[(u32, T)]) -> Table<T> {
        let mut starts = vec![0; rows + 2];
        for &(row, _) in pairs {
            starts[row as usize + 2] += 1;
        }
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = pairs.first().map_or_else(Vec::new, |&(_, filler)| vec![filler; pairs.len()]);
        for &(row, item) in pairs {
            let next = &mut starts[row as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        starts.pop();
        Table { starts, items }
    }
}

impl<T> Table<T> {
    /// Has `fill` append each row in turn. They hold about `capacity` items in all.
    pub(crate) fn build(rows: usize, capacity: usize, mut fill: impl FnMut(usize, &mut Vec<T>)) -> Table<T> {
        let mut items = Vec::with_capacity(capacity);
        let ends = (0..rows).map(|row| {
            fill(row, &mut items);
            items.len() as u32
        });
        Table { starts: [0].into_iter().chain(ends).collect(), items }
    }

    pub(crate) fn row(&self, number: usize) -> &[T] {
        &self.items[self.starts[number] as usize..self.starts[number + 1] as usize]
    }

    /// Where a row lies among all the items, for side tables that run parallel to them.
    pub(crate) fn span(&self, row: impl EntityRef) -> Range<usize> {
        self.starts[row.index()] as usize..self.starts[row.index() + 1] as usize
    }

    pub(crate) fn items(&self) -> &[T] {
        &self.items
    }
}

impl<T, K: EntityRef> Index<K> for Table<T> {
    type Output = [T];

    fn index(&self, row: K) -> &[T] {
        work::visit();
        &self.items[self.span(row)]
    }
}

impl<T, K: EntityRef> IndexMut<K> for Table<T> {
    fn index_mut(&mut self, row: K) -> &mut [T] {
        let span = self.span(row);
        &mut self.items[span]
    }
}

/// A list for each virtual register, the latest item first. Unlike a [`Table`], it needs no second pass.
pub(crate) struct Lists<T> {
    heads: Dense<u32>,
    links: Vec<(T, u32)>,
}

impl<T: Copy> Lists<T> {
    const END: u32 = u32::MAX;

    pub(crate) fn new(rows: usize, capacity: usize) -> Lists<T> {
        Lists { heads: Dense::new(rows, Self::END), links: Vec::with_capacity(capacity) }
    }

    #[inline]
    pub(crate) fn push(&mut self, row: VReg, item: T) {
        let next = std::mem::replace(&mut self.heads[row], self.links.len() as u32);
        self.links.push((item, next));
    }

    #[inline]
    pub(crate) fn of(&self, row: VReg) -> impl Iterator<Item = T> {
        let mut at = self.heads[row];
        std::iter::from_fn(move || {
            let item;
            (item, at) = *self.links.get(at as usize)?;
            Some(item)
        })
    }
}

/// One item for each block or each virtual register, whose number no longer changes.
#[derive(Clone)]
pub(crate) struct Dense<T>(Vec<T>);

impl<T: Clone> Dense<T> {
    pub(crate) fn new(len: usize, item: T) -> Dense<T> {
        Dense(vec![item; len])
    }
}

impl<T> FromIterator<T> for Dense<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Dense<T> {
        Dense(items.into_iter().collect())
    }
}

impl<T> IntoIterator for Dense<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T, K: EntityRef> Index<K> for Dense<T> {
    type Output = T;

    fn index(&self, key: K) -> &T {
        work::visit();
        &self.0[key.index()]
    }
}

impl<T, K: EntityRef> IndexMut<K> for Dense<T> {
    fn index_mut(&mut self, key: K) -> &mut T {
        work::visit();
        &mut self.0[key.index()]
    }
}

/// Briggs and Torczon's sparse set: clearing and iterating cost only what it holds.
pub(crate) struct VRegSet {
    members: Vec<VReg>,
    position: Dense<u32>,
}

impl VRegSet {
    pub(crate) fn new(universe: usize) -> VRegSet {
        VRegSet { members: Vec::new(), position: Dense::new(universe, 0) }
    }

    pub(crate) fn contains(&self, vreg: VReg) -> bool {
        self.members.get(self.position[vreg] as usize) == Some(&vreg)
    }

    /// Whether it was absent.
    pub(crate) fn insert(&mut self, vreg: VReg) -> bool {
        let absent = !self.contains(vreg);
        if absent {
            self.position[vreg] = self.members.len() as u32;
            self.members.push(vreg);
        }
        absent
    }

    /// Whether it was present.
    pub(crate) fn remove(&mut self, vreg: VReg) -> bool {
        let present = self.contains(vreg);
        if present {
            let hole = self.position[vreg];
            self.position[self.members[self.members.len() - 1]] = hole;
            self.members.swap_remove(hole as usize);
        }
        present
    }

    pub(crate) fn clear(&mut self) {
        self.members.clear();
    }

    pub(crate) fn members(&self) -> &[VReg] {
        &self.members
    }
}

/// Disjoint classes of virtual registers, each with a leader and a ring of its members.
pub(crate) struct Partition {
    leader: Dense<VReg>,
    next: Dense<VReg>,
    size: Dense<u32>,
}

impl Partition {
    pub(crate) fn new(len: usize) -> Partition {
        let alone: Dense<VReg> = (0..len).map(VReg::new).collect();
        Partition { leader: alone.clone(), next: alone, size: Dense::new(len, 1) }
    }

    /// How many virtual registers there are.
    pub(crate) fn len(&self) -> usize {
        self.leader.0.len()
    }

    pub(crate) fn leader(&self, vreg: VReg) -> VReg {
        self.leader[vreg]
    }

    pub(crate) fn together(&self, first: VReg, second: VReg) -> bool {
        self.leader[first] == self.leader[second]
    }

    pub(crate) fn is_alone(&self, vreg: VReg) -> bool {
        self.next[vreg] == vreg
    }

    /// The leaders of the classes that have several members.
    pub(crate) fn shared_leaders(&self) -> impl Iterator<Item = VReg> {
        (0..self.len()).map(VReg::new).filter(|&vreg| self.leader[vreg] == vreg && !self.is_alone(vreg))
    }

    pub(crate) fn size(&self, vreg: VReg) -> usize {
        self.size[self.leader[vreg]] as usize
    }

    pub(crate) fn members(&self, vreg: VReg) -> impl Iterator<Item = VReg> {
        std::iter::successors(Some(vreg), move |&member| Some(self.next[member]).filter(|&next| next != vreg))
    }

    /// Leaves each member of the class of `vreg` alone.
    pub(crate) fn dissolve(&mut self, mut vreg: VReg) {
        while !self.is_alone(vreg) {
            (self.leader[vreg], self.size[vreg]) = (vreg, 1);
            vreg = std::mem::replace(&mut self.next[vreg], vreg);
        }
    }

    /// Relabels the smaller class, so a member changes leader at most log n times.
    pub(crate) fn join(&mut self, first: VReg, second: VReg) {
        let (mut large, mut small) = (self.leader[first], self.leader[second]);
        if large == small {
            return;
        }
        if self.size[large] < self.size[small] {
            (large, small) = (small, large);
        }
        let mut member = small;
        while self.leader[member] == small {
            self.leader[member] = large;
            member = self.next[member];
        }
        self.size[large] += self.size[small];
        (self.next[large], self.next[small]) = (self.next[small], self.next[large]);
    }
}
