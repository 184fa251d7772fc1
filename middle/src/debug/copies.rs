//! Keeps bindings true when blocks are copied.
//!
//! A point in a copy gets the copy's values. A point further on gets whichever definition reaches it: the
//! original, a copy, or a φ that was made for the program's own uses. If several do, the value is lost.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use rustc_hash::FxHashMap;

use super::{Binding, BindingData, Body, Point, Source, State};
use crate::ir::{Block, Function, Loc, Value};

/// How many blocks one repair may search, for each block that there is.
const SEARCH_BUDGET: usize = 200;

impl Function {
    /// At the points in these blocks, binds what was bound to a value to what `map` gives for it there.
    pub(crate) fn rebind(
        &mut self,
        blocks: impl Iterator<Item = Block>,
        mut map: impl FnMut(&Function, Value, Block) -> Source,
    ) {
        self.with_debug(|f, body| {
            let mut rebinder =
                Rebinder { body, bindings: FxHashMap::default(), states: FxHashMap::default() };
            for block in blocks {
                rebinder.states.clear();
                let mut last = (Loc::NONE, Loc::NONE);
                for position in 0..f[block].insts.len() {
                    let value = f[block].insts[position];
                    let loc = f[value].loc;
                    if loc != last.0 {
                        last = (loc, rebinder.loc(f, loc, &mut |value| map(f, value, block)));
                    }
                    f[value].loc = last.1;
                }
            }
        });
    }

    /// Follows SSA repair. `copies` pairs originals with their copies, and `phis` with the φs that were made
    /// for them; both are sorted. `is_exposed` says whether a copy of a value may reach a block.
    pub(crate) fn repair_bindings(
        &mut self,
        copies: &[(Value, Value)],
        phis: &[(Value, Value)],
        is_exposed: impl Fn(&Function, Value, Block) -> bool,
    ) {
        if self.debug.is_none() {
            return;
        }
        let mut is_copied = SecondaryMap::<Value, bool>::new();
        copies.iter().for_each(|pair| is_copied[pair.0] = true);
        let mut asked: Vec<(Value, Block)> = Vec::new();
        self.rebind(self.blocks.keys(), |f, value, block| {
            if is_copied[value] && is_exposed(f, value, block) {
                asked.push((value, block));
            }
            Source::Value(value)
        });
        asked.sort_unstable();
        asked.dedup();

        let mut search = Search { budget: SEARCH_BUDGET * self.blocks.len(), ..Search::default() };
        let mut answers = FxHashMap::default();
        for questions in asked.chunk_by(|a, b| a.0 == b.0) {
            let original = questions[0].0;
            let by_block = |value: Value| (self[value].block, value);
            let at_end = paired_with(original, copies).chain([original]).map(by_block).collect();
            let at_start = paired_with(original, phis).map(by_block).collect();
            search.run(self, &at_start, &at_end, questions.iter().map(|question| question.1).collect());
            answers
                .extend(questions.iter().map(|&key| (key, search.reaching[key.1].unwrap_or(Source::Lost))));
        }
        let mut blocks: Vec<Block> = asked.iter().map(|question| question.1).collect();
        blocks.sort_unstable();
        blocks.dedup();
        self.rebind(blocks.into_iter(), |_, value, block| {
            let answer = is_copied[value].then(|| answers.get(&(value, block)).copied());
            answer.flatten().unwrap_or(Source::Value(value))
        });
    }
}

fn paired_with(original: Value, pairs: &[(Value, Value)]) -> impl Iterator<Item = Value> {
    let from_first = &pairs[pairs.partition_point(|pair| pair.0 < original)..];
    from_first.iter().take_while(move |pair| pair.0 == original).map(|pair| pair.1)
}

/// Makes new points, states and bindings, where the old ones mention a value that is mapped to another.
struct Rebinder<'b> {
    body: &'b mut Body,
    bindings: FxHashMap<(Binding, Source), Binding>,
    /// For the current block.
    states: FxHashMap<State, PackedOption<State>>,
}

impl Rebinder<'_> {
    fn loc(&mut self, f: &Function, loc: Loc, map: &mut impl FnMut(Value) -> Source) -> Loc {
        let Some(point) = self.body.point(loc) else { return loc };
        let state = self.state(f, point.state, map);
        if state == point.state { loc } else { self.body.add_point(Point { state, ..point }) }
    }

    fn state(
        &mut self,
        f: &Function,
        state: PackedOption<State>,
        map: &mut impl FnMut(Value) -> Source,
    ) -> PackedOption<State> {
        let Some(old) = state.expand() else { return state };
        if let Some(&known) = self.states.get(&old) {
            return known;
        }
        let (own, old_outer) = self.body.layer(old);
        let mut own = smallvec::SmallVec::<[Binding; 32]>::from_slice(own);
        let outer = self.state(f, old_outer, map);
        own.iter_mut().for_each(|binding| *binding = self.binding(f, *binding, map));
        let is_same = self.body.layer(old) == (&own[..], outer);
        let new = if is_same { state } else { self.body.add_state(&own, outer) };
        self.states.insert(old, new);
        new
    }

    fn binding(&mut self, f: &Function, binding: Binding, map: &mut impl FnMut(Value) -> Source) -> Binding {
        let bindings = &mut self.body.bindings;
        let Source::Value(value) = bindings[binding].source.resolved(f) else { return binding };
        match map(value) {
            source if source == Source::Value(value) => binding,
            source => *(self.bindings.entry((binding, source)))
                .or_insert_with(|| bindings.push(BindingData { source, ..bindings[binding].clone() })),
        }
    }
}

/// Finds the definitions that reach some blocks, and makes no φ.
#[derive(Default)]
struct Search {
    budget: usize,
    /// What each block starts with, once a definition has arrived.
    reaching: SecondaryMap<Block, Option<Source>>,
    is_searched: SecondaryMap<Block, bool>,
    searched: Vec<Block>,
}

impl Search {
    /// Floods backwards from the blocks to the definitions, and then carries those forwards.
    fn run(
        &mut self,
        f: &Function,
        at_start: &FxHashMap<Block, Value>,
        at_end: &FxHashMap<Block, Value>,
        mut pending: Vec<Block>,
    ) {
        for block in self.searched.drain(..) {
            (self.is_searched[block], self.reaching[block]) = (false, None);
        }
        let mut arrivals: Vec<(Block, Source)> = Vec::new();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut self.is_searched[block], true) {
                continue;
            }
            self.searched.push(block);
            self.budget = self.budget.saturating_sub(1);
            match at_start.get(&block) {
                Some(&phi) => arrivals.push((block, Source::Value(phi))),
                None if block == Block::ENTRY || self.budget == 0 => arrivals.push((block, Source::Lost)),
                None => {
                    for pred in &f[block].preds {
                        match at_end.get(pred) {
                            Some(&value) => arrivals.push((block, Source::Value(value))),
                            None => pending.push(*pred),
                        }
                    }
                }
            }
        }
        while let Some((block, source)) = arrivals.pop() {
            let merged =
                if self.reaching[block].is_none_or(|old| old == source) { source } else { Source::Lost };
            if self.reaching[block].replace(merged) != Some(merged) && !at_end.contains_key(&block) {
                let onward = f[block]
                    .succs
                    .iter()
                    .filter(|&succ| self.is_searched[*succ] && !at_start.contains_key(succ));
                arrivals.extend(onward.map(|&succ| (succ, merged)));
            }
        }
    }
}
