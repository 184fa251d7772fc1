//! What follows from the whole program's graph: which functions are pure, which data is constant, and which
//! parameters always have one value.

use rustc_hash::FxHashSet;

use super::plan::{Node, Plan};
use crate::ir::CallFlags;

impl Plan<'_> {
    /// Visits callees before their callers. A call around a cycle finds nothing known of its callee yet, which is
    /// right: recursion may never end, and a pure call may be deleted.
    pub(super) fn infer_effects(&mut self) {
        let mut seen = FxHashSet::default();
        let mut stack: Vec<(Node, bool)> = self.nodes().into_iter().map(|node| (node, false)).collect();
        while let Some((node, is_ready)) = stack.pop() {
            let Some(body) = &self.entry(node).body else { continue };
            let deciding = self.references(node).filter(|(_, reference)| reference.decides_effects);
            let callees = deciding.map(|(named, _)| self[named].target);
            if is_ready {
                let of_callee =
                    |callee: Option<Node>| callee.map_or(CallFlags::empty(), |it| self[it].effects);
                let of_all = callees.fold(CallFlags::all(), |all, callee| all & of_callee(callee));
                self[node].effects = body.effects & (of_all | CallFlags::NO_RETURN);
            } else if !body.effects.is_empty() && seen.insert(node) {
                stack.push((node, true));
                stack.extend(callees.flatten().map(|callee| (callee, false)));
            }
        }
    }

    /// Whether the definition is data that nothing can change, although the source does not say so.
    pub(super) fn is_frozen(&self, node: Node) -> bool {
        let facts = &self[node];
        self.entry(node).may_freeze && facts.target == Some(node) && !facts.escapes && !facts.is_written
    }

    /// Whether the name stands for data to which no pointer is ever stored or passed.
    pub(super) fn is_confined(&self, node: Node) -> bool {
        self[node].target.is_some_and(|target| {
            let data = &self.entry(target).symbol;
            data.data().is_some() && data.section.is_none() && !self[target].escapes
        })
    }

    /// The parameters of a function for which every call passes the same constant.
    pub(super) fn constant_parameters(&self, node: Node) -> Vec<(usize, i64)> {
        let (Some(body), Some(arguments)) = (&self.entry(node).body, &self[node].arguments) else {
            return Vec::new();
        };
        let pairs = body.parameters.iter().zip(arguments).enumerate().filter(|_| !self[node].escapes);
        let constant = |(index, (taken, passed)): (usize, (&Option<_>, &Option<(_, i64)>))| {
            passed.filter(|passed| Some(passed.0) == *taken).map(|passed| (index, passed.1))
        };
        pairs.filter_map(constant).collect()
    }
}
