//! Switches become trees of tests, with bit tests and jump tables at their leaves.
//!
//! Neighbouring cases with one successor make a *run*. Runs are gathered, left to right, into
//! *clusters*: a dense stretch becomes a table, a narrow one with few successors becomes a test of a bit
//! in a constant, and any other run is a comparison. A balanced tree of signed comparisons then finds the
//! cluster. Each subtree knows the bounds of the value, and leaves out the checks that they settle.
//!
//! Afterwards every `switch` is a jump table: its operand is as wide as an address and lies between zero
//! and its last case, and its first successor stands for the cases that are missing.

use crate::options::FunctionOptions;
use psicc_middle::ir::{Block, Builder, Function, Inst, IntCond, Odds, Op, SwitchTable, Type, Value};

/// A table has at least this many runs, and at most this many entries for each.
const TABLE_RUNS: usize = 5;
const ENTRIES_PER_RUN: u64 = 10;
const ENTRIES_PER_RUN_FOR_SIZE: u64 = 3;
/// The search for the end of a table gives up after this many runs in a row that leave it too sparse.
const PATIENCE: usize = 64;
/// So many clusters are tested in turn rather than by halving.
const LINEAR_CLUSTERS: usize = 3;
/// A case that a profile finds this likely is tested first.
const DOMINANT: f32 = 0.6;

/// The values from `low` to `high`, both included.
#[derive(Clone, Copy)]
struct Span {
    low: i64,
    high: i64,
}

impl Span {
    fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// One less than the number of values.
    fn width(self) -> u64 {
        self.high.abs_diff(self.low)
    }
}

#[derive(Clone, Copy)]
struct Run {
    span: Span,
    to: Block,
}

#[derive(Clone, Copy)]
enum Cluster<'a> {
    Single(&'a Run),
    Bits(&'a [Run]),
    Table(&'a [Run]),
}

impl<'a> Cluster<'a> {
    fn runs(self) -> &'a [Run] {
        match self {
            Cluster::Single(run) => std::slice::from_ref(run),
            Cluster::Bits(runs) | Cluster::Table(runs) => runs,
        }
    }
}

fn span_of(runs: &[Run]) -> Span {
    Span { low: runs[0].span.low, high: runs[runs.len() - 1].span.high }
}

pub(crate) fn lower(function: &mut Function, options: &FunctionOptions) {
    if function.switches.is_empty() {
        return;
    }
    for block in function.blocks.keys() {
        if let Op::Switch(table) = function[function.terminator(block)].op {
            let table = std::mem::take(&mut function.switches[table]);
            lower_switch(function, block, &table, options);
        }
    }
    function.tidy();
}

fn lower_switch(function: &mut Function, block: Block, table: &SwitchTable, options: &FunctionOptions) {
    let switch = function.terminator(block);
    let succs = std::mem::take(&mut function[block].succs);
    let mut runs: Vec<Run> = Vec::new();
    for &(value, index) in table.cases.iter().filter(|case| case.1 != 0) {
        match runs.last_mut() {
            Some(run) if run.to == succs[index as usize] && run.span.high + 1 == value => {
                run.span.high = value
            }
            _ => runs.push(Run { span: Span { low: value, high: value }, to: succs[index as usize] }),
        }
    }
    let favourite = take_favourite(&mut runs, &table.odds);
    let odds: Vec<_> = (table.odds.iter())
        .filter(|case| favourite.is_none_or(|(run, _)| !run.span.contains(case.0)))
        .map(|&(case, odds)| {
            (
                case,
                favourite
                    .zip(odds.probability())
                    .map_or(odds, |((_, taken), chance)| Odds::new(chance / (1.0 - taken))),
            )
        })
        .collect();
    let clusters = clusters(&runs, function.pointer.bits().into(), options);

    let value = function[switch].args[0];
    let mut bounds = known_bounds(function, value);
    let default = succs[0];
    let default_is_unreachable = function[function[default].insts[0]].op == Op::Unreachable;
    if default_is_unreachable && !runs.is_empty() {
        bounds = span_of(&runs);
    }
    let mut tree =
        Tree { function, switch, origin: block, value, default, odds: &odds, stated: chance(&odds) };
    let mut root = tree.search(&clusters, bounds);
    if let Some((run, chance)) = favourite {
        root = tree.cluster(Cluster::Single(&run), Span { low: i64::MIN, high: i64::MAX }, chance, root);
    }
    for succ in succs {
        function.remove_pred(succ, block);
    }
    function.rewrite(switch, Op::Jump, &[]);
    function.add_edge(block, root);
}

/// Takes out the one run that most values fall in, if there is one, to be tested ahead of the tree.
fn take_favourite(runs: &mut Vec<Run>, odds: &[(i64, Odds)]) -> Option<(Run, f32)> {
    let (value, chance) = odds.iter().find_map(|&(value, odds)| {
        Some(value).zip(odds.probability().filter(|&chance| chance >= DOMINANT))
    })?;
    let index = runs.iter().position(|run| run.span.contains(value))?;
    let is_alone = runs.iter().filter(|other| other.to == runs[index].to).count() == 1;
    (is_alone && runs.len() > 1).then(|| (runs.remove(index), chance))
}

fn chance(odds: &[(i64, Odds)]) -> f32 {
    odds.iter().filter_map(|case| case.1.probability()).sum()
}

fn known_bounds(function: &Function, value: Value) -> Span {
    let inst = &function[value];
    let whole = |ty: Type| Span { low: ty.signed_min(), high: ty.signed_max() };
    match (inst.op, inst.args.get(1).and_then(|&right| function.as_const(right))) {
        (Op::And, Some(mask @ 0..)) => Span { low: 0, high: mask },
        (Op::LShr, Some(count @ 1..64)) => Span { low: 0, high: (inst.ty.mask() >> count) as i64 },
        (Op::ZExt, _) => Span { low: 0, high: function.ty(inst.args[0]).mask() as i64 },
        (Op::SExt, _) => whole(function.ty(inst.args[0])),
        _ => whole(inst.ty),
    }
}

fn clusters<'a>(mut runs: &'a [Run], word_bits: u64, options: &FunctionOptions) -> Vec<Cluster<'a>> {
    let mut clusters = Vec::new();
    while let Some(first) = runs.first() {
        let (table, bits) = (table_length(runs, options), bit_test_length(runs, word_bits));
        let cluster = match table.max(bits) {
            0 => Cluster::Single(first),
            length if length == bits => Cluster::Bits(&runs[..length]),
            length => Cluster::Table(&runs[..length]),
        };
        runs = &runs[cluster.runs().len()..];
        clusters.push(cluster);
    }
    clusters
}

/// How many of the first runs are worth a table.
fn table_length(runs: &[Run], options: &FunctionOptions) -> usize {
    let entries_per_run = if options.for_size() { ENTRIES_PER_RUN_FOR_SIZE } else { ENTRIES_PER_RUN };
    let mut best = 0;
    for length in (1..=runs.len()).filter(|_| options.jump_tables) {
        if span_of(&runs[..length]).width() < entries_per_run * length as u64 {
            best = length;
        } else if length > best + PATIENCE {
            break;
        }
    }
    if best >= TABLE_RUNS { best } else { 0 }
}

/// How many of the first runs are worth bit tests, of which there is one for each successor.
fn bit_test_length(runs: &[Run], word_bits: u64) -> usize {
    const COMPARISONS_SAVED: [usize; 3] = [3, 5, 6];
    let mut targets = Vec::new();
    let mut best = 0;
    for (run, length) in runs.iter().zip(1..) {
        if !targets.contains(&run.to) {
            targets.push(run.to);
        }
        match COMPARISONS_SAVED.get(targets.len() - 1) {
            Some(&needed) if span_of(&runs[..length]).width() < word_bits => {
                best = if length >= needed { length } else { best };
            }
            _ => break,
        }
    }
    best
}

/// The blocks that take one switch's place. They are made leaves first: each method gives the block
/// where its part of the tree is entered.
struct Tree<'a> {
    function: &'a mut Function,
    switch: Value,
    origin: Block,
    value: Value,
    default: Block,
    odds: &'a [(i64, Odds)],
    /// The sum of those.
    stated: f32,
}

impl Tree<'_> {
    /// The stated odds of the values in the runs.
    fn odds_in(&self, runs: &[Run]) -> &[(i64, Odds)] {
        let (span, odds) = (span_of(runs), self.odds);
        &odds
            [odds.partition_point(|case| case.0 < span.low)..odds.partition_point(|case| case.0 <= span.high)]
    }

    /// How likely the clusters are, on a scale where the default weighs about one.
    fn weight(&self, clusters: &[Cluster]) -> f32 {
        if self.odds.is_empty() {
            return clusters.iter().map(|cluster| cluster.runs().len()).sum::<usize>() as f32;
        }
        let stated: f32 = clusters.iter().map(|cluster| chance(self.odds_in(cluster.runs()))).sum();
        stated.max(1e-6) / (1.0 - self.stated).max(1e-4)
    }

    /// Where to halve: by stated odds, but never so unevenly that the tree gets deep.
    fn middle(&self, clusters: &[Cluster]) -> usize {
        if self.odds.is_empty() {
            return clusters.len() / 2;
        }
        let mut left = self.weight(clusters) / 2.0;
        let lighter = clusters.iter().take_while(|&&cluster| {
            let weight = self.weight(&[cluster]);
            left -= weight;
            left > -weight / 2.0
        });
        let least = clusters.len().div_ceil(8);
        lighter.count().clamp(least, clusters.len() - least)
    }

    fn search(&mut self, clusters: &[Cluster], bounds: Span) -> Block {
        if clusters.len() > LINEAR_CLUSTERS {
            let (left, right) = clusters.split_at(self.middle(clusters));
            let pivot = span_of(right[0].runs()).low;
            let below = self.search(left, Span { high: pivot - 1, ..bounds });
            let above = self.search(right, Span { low: pivot, ..bounds });
            let block = self.function.add_block();
            let value = self.value;
            let test = self.at(block).icmp_imm(IntCond::Slt, value, pivot);
            return self.branch(block, test, self.weight(left) / self.weight(clusters), below, above);
        }
        let Some((&first, rest)) = clusters.split_first() else { return self.default };
        let span = span_of(first.runs());
        let starts_the_bounds = span.low <= bounds.low && span.high < bounds.high;
        let otherwise =
            self.search(rest, if starts_the_bounds { Span { low: span.high + 1, ..bounds } } else { bounds });
        self.cluster(first, bounds, self.weight(&[first]) / (self.weight(clusters) + 1.0), otherwise)
    }

    /// Tests for one cluster, which the value is in with this `chance`.
    fn cluster(&mut self, cluster: Cluster, bounds: Span, chance: f32, otherwise: Block) -> Block {
        let mut span = span_of(cluster.runs());
        // A few more entries, or bits, save the subtraction. The values that they add are no case's, as
        // long as the bounds hold no earlier cluster, or an earlier cluster has been tested already.
        let starts_near_zero = match cluster {
            Cluster::Single(_) => false,
            Cluster::Bits(_) => span.low > 0 && span.high < self.function.pointer.bits().into(),
            Cluster::Table(_) => (1..=4).contains(&span.low),
        };
        if starts_near_zero {
            span.low = 0;
        }
        let (block, value) = (self.function.add_block(), self.value);
        let offset = match span.low {
            low if low == 0 || span.width() == 0 => value,
            low => self.at(block).binary_imm(Op::Add, value, low.wrapping_neg()),
        };
        let inside = match cluster {
            Cluster::Single(run) => run.to,
            Cluster::Bits(runs) => self.bit_tests(runs, offset, span.low),
            Cluster::Table(runs) => self.table(runs, offset, span.low),
        };
        let mut builder = self.at(block);
        if span.low <= bounds.low && bounds.high <= span.high {
            builder.emit(Op::Jump, Type::Void, &[]);
            self.connect(block, inside);
            return block;
        }
        let test = match span.width() {
            0 => builder.icmp_imm(IntCond::Eq, value, span.low),
            width => builder.icmp_imm(IntCond::Ule, offset, width as i64),
        };
        self.branch(block, test, chance, inside, otherwise)
    }

    fn bit_tests(&mut self, runs: &[Run], offset: Value, low: i64) -> Block {
        let mut masks: Vec<(Block, u64)> = Vec::new();
        for run in runs {
            let bits = u64::MAX >> (63 - run.span.width()) << (run.span.low - low);
            match masks.iter_mut().find(|mask| mask.0 == run.to) {
                Some(mask) => mask.1 |= bits,
                None => masks.push((run.to, bits)),
            }
        }
        masks.sort_by_key(|mask| mask.1.count_ones());
        let word = self.function.pointer;
        masks.into_iter().fold(self.default, |otherwise, (to, mask)| {
            let block = self.function.add_block();
            let mut builder = self.at(block);
            let (mask, count) = (builder.constant(word, mask as i64), builder.resize(offset, word, false));
            let shifted = builder.binary(Op::LShr, mask, count);
            let bit = builder.binary_imm(Op::And, shifted, 1);
            let test = builder.icmp_imm(IntCond::Ne, bit, 0);
            self.branch(block, test, 0.5, to, otherwise)
        })
    }

    fn table(&mut self, runs: &[Run], offset: Value, low: i64) -> Block {
        let filled: u64 = runs.iter().map(|run| run.span.width() + 1).sum();
        let has_holes = filled <= span_of(runs).high.abs_diff(low);
        let mut succs: Vec<Block> = runs.iter().map(|run| run.to).collect();
        succs.sort_unstable();
        succs.dedup();
        let index_of = |to: Block| (succs.partition_point(|&succ| succ < to) + usize::from(has_holes)) as u32;
        let cases = runs.iter().flat_map(|run| {
            let index = index_of(run.to);
            (run.span.low..=run.span.high).map(move |value| (value - low, index))
        });
        let odds = self.odds_in(runs).iter().map(|&(value, odds)| (value - low, odds)).collect();
        let table = self.function.switches.push(SwitchTable { cases: cases.collect(), odds });

        let (block, word) = (self.function.add_block(), self.function.pointer);
        let index = self.at(block).resize(offset, word, false);
        let loc = self.function[self.switch].loc;
        self.function.append(block, Inst::new(Op::Switch(table), Type::Void, &[index]).at(loc));
        for succ in has_holes.then_some(self.default).into_iter().chain(succs) {
            self.connect(block, succ);
        }
        block
    }

    fn at(&mut self, block: Block) -> Builder<'_> {
        let loc = self.function[self.switch].loc;
        Builder { func: self.function, block, loc }
    }

    fn branch(&mut self, block: Block, test: Value, chance: f32, yes: Block, no: Block) -> Block {
        self.at(block).emit(Op::Branch(Odds::new(chance)), Type::Void, &[test]);
        self.connect(block, yes);
        self.connect(block, no);
        block
    }

    /// Adds an edge. If it leads out of the tree, it brings the φs there what the switch brought them.
    fn connect(&mut self, from: Block, to: Block) {
        if self.function[to].preds.contains(&self.origin) {
            self.function[from].succs.push(to);
            self.function.add_pred_like(to, from, self.origin, |value| value);
        } else {
            self.function.add_edge(from, to);
        }
    }
}
