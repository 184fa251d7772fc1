//! Which definitions of other units each unit gets a copy of: the functions that its inliner may well take, and small
//! constants.
//!
//! An import costs little unless it names something local. That has to become global, and its own unit then no longer
//! sees all its uses. So the limits here are the inliner's own, with only a little to spare.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::plan::{Node, Plan};
use super::summary::{Body, Reference};
use crate::ipo::inline;
use crate::ir::{Definition, FunctionFlags, Level, Linkage};

/// What a callee may be over the limit of growth: the call itself goes, and its arguments may fold some of it.
const SLACK: i32 = 8;
const SLACK_FOR_A_CONSTANT: i32 = 12;
/// A callee of at most this weight will have been inlined into the function that is weighed.
const SMALL: i32 = 18;
/// What a unit may import in all: so much, and so many times its own size.
const BUDGET: (usize, usize) = (4000, 4);

/// For each imported definition, whether it is a local function that only has calls. The unit then has one of its own,
/// and the original stays local.
pub(super) type Imports = BTreeMap<Node, bool>;

/// The size of each function with its small callees inlined, or nothing if it cannot be imported.
type Weights = FxHashMap<Node, Option<i32>>;

impl Plan<'_> {
    pub(super) fn choose_imports(&mut self) {
        let mut weights = Weights::default();
        for unit in 0..self.units.len() {
            let mut imports = self.imports_of(unit, &mut weights);
            let references: Vec<_> = imports.keys().flat_map(|&node| self.references(node)).collect();
            for (named, reference) in &references {
                imports.entry(*named).and_modify(|is_copy| *is_copy &= !reference.escapes);
            }
            for (named, _) in references.into_iter().filter(|it| imports.get(&it.0) != Some(&true)) {
                if let Some(target) = self[named].target.filter(|target| target.unit != unit) {
                    self[target].is_shared = true;
                }
            }
            self.imports.push(imports);
        }
    }

    fn imports_of(&self, unit: usize, weights: &mut Weights) -> Imports {
        let mut budget = BUDGET.0 + BUDGET.1 * self.units[unit].summary.size();
        let mut imports = Imports::new();
        let is_optimised =
            |&node: &Node| self.entry(node).body.as_ref().is_some_and(|it| it.level != Level::O0);
        let mut pending: VecDeque<Node> =
            self.nodes_of(unit).filter(|&node| self[node].is_reached).filter(is_optimised).collect();
        while let Some(user) = pending.pop_front() {
            for (named, reference) in self.references(user) {
                let Some(wanted) = self.body_for(named) else { continue };
                let is_foreign =
                    wanted.unit != unit && self.units[wanted.unit].class == self.units[unit].class;
                if !is_foreign || imports.contains_key(&wanted) {
                    continue;
                }
                let Some(weight) = self.weigh(wanted, weights) else { continue };
                let entry = self.entry(wanted);
                let is_forced = entry.body.as_ref().is_some_and(is_forced);
                let caller = self.entry(user).body.as_ref();
                let limit =
                    entry.body.as_ref().map_or(0, |callee| self.limit(unit, caller, reference, callee));
                if is_forced || (weight <= limit && budget > 0) {
                    budget = budget.saturating_sub(1 + weight as usize);
                    imports.insert(wanted, entry.symbol.is_local() && entry.body.is_some());
                    pending.push_back(wanted);
                }
            }
        }
        imports
    }

    /// The definition that code may take a name to stand for.
    fn body_for(&self, named: Node) -> Option<Node> {
        if self.entry(named).symbol.linkage == Linkage::InlineOnly { Some(named) } else { self[named].target }
    }

    /// The greatest weight at which a function is imported for this reference.
    fn limit(&self, unit: usize, caller: Option<&Body>, reference: &Reference, callee: &Body) -> i32 {
        // A function whose address is passed or stored may be called directly once other calls are inlined.
        let Some(caller) = caller.filter(|_| reference.calls > 0) else { return SMALL };
        let level = inline::boldness(caller.level, self.units[unit].summary.target.machine());
        let has_constant = reference.arguments.iter().any(Option::is_some);
        let slack = SLACK + if has_constant { SLACK_FOR_A_CONSTANT } else { 0 };
        inline::growth_limit(level, callee.flags, caller.heat, reference.frequency) + slack
    }

    fn weigh(&self, node: Node, weights: &mut Weights) -> Option<i32> {
        if let Some(&known) = weights.get(&node) {
            return known;
        }
        // A function that leads back to itself counts there as a call.
        weights.insert(node, None);
        let weight = self.weigh_anew(node, weights);
        weights.insert(node, weight);
        weight
    }

    fn weigh_anew(&self, node: Node, weights: &mut Weights) -> Option<i32> {
        let entry = self.entry(node);
        if !entry.is_portable || entry.is_pinned || self.references(node).any(|it| self.is_tied(it.0)) {
            return None;
        }
        let Some(body) = &entry.body else {
            return (entry.symbol.data()?.read_only || self.is_frozen(node)).then_some(0);
        };
        let mut weight = Some(body.size).filter(|_| body.level != Level::O0)?;
        for (named, reference) in self.references(node).filter(|it| it.1.calls > 0) {
            let Some(callee) = self.body_for(named) else { continue };
            let inlined = match self.entry(callee).body.as_ref() {
                // It may make no sense but inlined, so it has to come along.
                Some(body) if is_forced(body) => Some(self.weigh(callee, weights)?),
                Some(body) if body.size <= SMALL => self.weigh(callee, weights).filter(|&it| it <= SMALL),
                _ => None,
            };
            let growth = inlined.map_or(0, |size| (size - 1 - reference.arguments.len() as i32).max(0));
            weight = weight.saturating_add(growth.saturating_mul(reference.calls as i32));
        }
        Some(weight)
    }

    /// Whether a reference to the symbol would mean something else in another unit. That one would not know of an
    /// object's second name, `--wrap` spares the unit that defines a name, and assembly may rely on a local name.
    fn is_tied(&self, named: Node) -> bool {
        let has_two_names = |node: Node| {
            let entry = self.entry(node);
            (entry.is_pinned && entry.body.is_none())
                || matches!(entry.symbol.definition, Definition::Alias(_) | Definition::Indirect(_))
        };
        let data = &self.entry(named).symbol;
        has_two_names(named)
            || self[named].target.is_some_and(has_two_names)
            || self.resolution.redirected.contains(&data.name)
            || (data.is_local() && data.used)
    }
}

fn is_forced(body: &Body) -> bool {
    body.flags.contains(FunctionFlags::ALWAYS_INLINE)
}
