//! The whole program as a graph of symbols: which definition each name stands for, and what can be reached.
//!
//! A name is *settled* if it is sure to stand for one definition of one unit when the program runs. Only then do
//! facts and bodies cross units. Any other name is left just as a compilation by itself would leave it, and its
//! definitions are kept, so the linker can do with it whatever it was going to do.

use std::ops::{Index, IndexMut};

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::imports::Imports;
use super::summary::{self, Arguments, Entry, Reference, Summary};
use crate::ir::{CallFlags, Level, Linkage, Symbol};

/// The functions that the optimiser and the back end call on their own account, by how their names begin.
const ROUTINES: &[&str] =
    &["__", "_Unwind_", "mem", "str", "stp", "fma", "sqrt", "put", "fput", "fwrite", "mcount"];

/// Whether code may come to call a function of this name although no source does.
pub fn is_routine(name: &str) -> bool {
    ROUTINES.iter().any(|start| name.starts_with(start))
}

/// A stored module that takes part in the link.
pub struct Unit<'a> {
    pub summary: &'a Summary,
    /// Tells its local symbols from those of all other units. It should not change when the source does.
    pub tag: u32,
    /// Code moves only between units of the same class. The driver puts those apart that are hardened differently.
    pub class: u128,
}

/// Whose definition of a name the linker has taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Winner {
    Unit(usize),
    Other,
}

/// What the linker makes of the global names. By default nothing is known, so no name is settled.
#[derive(Default)]
pub struct Resolution {
    pub winners: FxHashMap<String, Winner>,
    /// The names that other objects define or refer to.
    pub mentioned: FxHashSet<String>,
    /// The names that the result of the link offers to others.
    pub exported: FxHashSet<String>,
    /// The names that a script or an option such as `--wrap` may give another meaning.
    pub redirected: FxHashSet<String>,
    /// What is exported may yet give way to another definition, as in a shared library.
    pub is_library: bool,
}

/// A symbol of a unit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node {
    pub(super) unit: usize,
    pub(super) symbol: Symbol,
}

/// What is known of a node. All but the first three are only kept for definitions.
#[derive(Clone, Default)]
pub(super) struct Facts {
    /// The definition that it stands for, if its name is local or settled.
    pub(super) target: Option<Node>,
    /// It is a definition that has given way to another.
    pub(super) has_lost: bool,
    pub(super) is_reached: bool,
    /// It is named from outside the units.
    pub(super) is_visible: bool,
    /// It is named by another unit, or by a body that another unit imports.
    pub(super) is_shared: bool,
    pub(super) is_written: bool,
    pub(super) escapes: bool,
    /// What all its calls pass, once there has been one.
    pub(super) arguments: Option<Arguments>,
    pub(super) effects: CallFlags,
}

pub struct Plan<'a> {
    pub(super) units: &'a [Unit<'a>],
    pub(super) resolution: &'a Resolution,
    facts: Vec<Vec<Facts>>,
    pub(super) imports: Vec<Imports>,
}

impl Index<Node> for Plan<'_> {
    type Output = Facts;

    fn index(&self, node: Node) -> &Facts {
        &self.facts[node.unit][node.symbol.index()]
    }
}

impl IndexMut<Node> for Plan<'_> {
    fn index_mut(&mut self, node: Node) -> &mut Facts {
        &mut self.facts[node.unit][node.symbol.index()]
    }
}

impl<'a> Plan<'a> {
    pub fn new(units: &'a [Unit<'a>], resolution: &'a Resolution) -> Plan<'a> {
        let facts = units.iter().map(|unit| vec![Facts::default(); unit.summary.entries.len()]).collect();
        let mut plan = Plan { units, resolution, facts, imports: Vec::new() };
        plan.settle_names();
        plan.trace();
        plan.infer_effects();
        plan.choose_imports();
        plan
    }

    pub(super) fn entry(&self, node: Node) -> &'a Entry {
        &self.units[node.unit].summary.entries[node.symbol]
    }

    pub(super) fn nodes_of(&self, unit: usize) -> impl Iterator<Item = Node> + use<'a> {
        self.units[unit].summary.entries.keys().map(move |symbol| Node { unit, symbol })
    }

    pub(super) fn nodes(&self) -> Vec<Node> {
        (0..self.units.len()).flat_map(|unit| self.nodes_of(unit)).collect()
    }

    /// The references of a definition, each with the node that it names.
    pub(super) fn references(&self, node: Node) -> impl Iterator<Item = (Node, &'a Reference)> + use<'a> {
        self.entry(node).references.iter().map(move |it| (Node { symbol: it.symbol, ..node }, it))
    }

    fn settle_names(&mut self) {
        let mut namesakes: FxHashMap<&str, Vec<Node>> = FxHashMap::default();
        for node in self.nodes() {
            match &self.entry(node).symbol {
                local if local.is_local() => self[node].target = Some(node),
                global => namesakes.entry(&global.name).or_default().push(node),
            }
        }
        for (name, nodes) in namesakes {
            if let Some(&winner) = self.resolution.winners.get(name)
                && !self.resolution.redirected.contains(name)
            {
                self.settle(name, winner, &nodes);
            }
        }
    }

    fn settle(&mut self, name: &str, winner: Winner, nodes: &[Node]) {
        let definitions = nodes.iter().filter(|&&node| self.entry(node).defines());
        let (own, losers): (Vec<Node>, Vec<Node>) =
            definitions.partition(|it| winner == Winner::Unit(it.unit));
        let target = own.first().copied().filter(|&target| {
            let data = &self.entry(target).symbol;
            let may_give_way = self.resolution.is_library
                && self.resolution.exported.contains(name)
                && (data.interposable || data.linkage == Linkage::Weak);
            let is_same_kind = |&node: &Node| {
                std::mem::discriminant(&self.entry(node).symbol.kind) == std::mem::discriminant(&data.kind)
            };
            // The linker is to complain of a second strong definition, and of a name that is thread-local only here.
            let is_contested =
                losers.iter().any(|&node| self.entry(node).symbol.linkage == Linkage::External);
            !may_give_way && !is_contested && nodes.iter().all(is_same_kind)
        });
        for node in losers {
            let linkage = self.entry(node).symbol.linkage;
            self[node].has_lost =
                linkage == Linkage::Weak || (linkage == Linkage::Common && target.is_some());
        }
        nodes.iter().for_each(|&node| self[node].target = target);
    }

    /// Whether something outside the units may name this global definition.
    fn is_visible(&self, node: Node, assembly_words: &FxHashSet<&str>) -> bool {
        let data = &self.entry(node).symbol;
        self[node].target.is_none()
            || data.used
            || data.retain
            || data.section.is_some()
            || is_routine(&data.name)
            || assembly_words.contains(&*data.name)
            || self.resolution.mentioned.contains(&data.name)
            || self.resolution.exported.contains(&data.name)
    }

    /// The definitions that stay whatever refers to them.
    fn roots(&mut self) -> Vec<Node> {
        let words = self.units.iter().flat_map(|unit| &unit.summary.assembly_words).map(|it| &**it).collect();
        let mut roots = Vec::new();
        for (unit, &Unit { summary, .. }) in self.units.iter().enumerate() {
            // A debugger is to find all that the source of an unoptimised unit defines.
            let mut bodies = summary.entries.values().flat_map(|entry| &entry.body).peekable();
            let keeps_all =
                summary.keeps_order || (bodies.peek().is_some() && bodies.all(|it| it.level == Level::O0));
            for node in self.nodes_of(unit) {
                let Entry { symbol, is_pinned, .. } = self.entry(node);
                let is_root = match self[node].has_lost {
                    _ if !self.entry(node).defines() => false,
                    true => *is_pinned || symbol.used,
                    false if symbol.is_local() => symbol.used || keeps_all,
                    false => {
                        self[node].is_visible = keeps_all || self.is_visible(node, &words);
                        self[node].is_visible
                    }
                };
                self[node].escapes = is_root;
                roots.extend(is_root.then_some(node));
            }
        }
        roots
    }

    /// Finds what the roots reach, and how each definition is used by that.
    fn trace(&mut self) {
        let mut pending = self.roots();
        for (unit, &Unit { summary, .. }) in self.units.iter().enumerate() {
            for &(symbol, _) in summary.constructors.iter().chain(&summary.destructors) {
                if let Some(target) = self.follow(Node { unit, symbol }, &mut pending) {
                    self[target].escapes = true;
                }
            }
        }
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self[node].is_reached, true) {
                continue;
            }
            for (named, reference) in self.references(node) {
                let Some(target) = self.follow(named, &mut pending) else { continue };
                let facts = &mut self[target];
                facts.is_written |= reference.is_written;
                facts.escapes |= reference.escapes;
                if reference.calls > 0 {
                    let known = facts.arguments.get_or_insert_with(|| reference.arguments.clone());
                    summary::meet(known, &reference.arguments);
                }
            }
        }
    }

    /// Notes that live code names a symbol, and gives the definition that this stands for.
    fn follow(&mut self, named: Node, pending: &mut Vec<Node>) -> Option<Node> {
        if self.entry(named).symbol.linkage == Linkage::InlineOnly {
            pending.push(named);
        }
        let target = self[named].target?;
        self[target].is_shared |= target.unit != named.unit;
        pending.push(target);
        Some(target)
    }
}
