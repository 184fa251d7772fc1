//! Checks the new order of a trace.
//!
//! The old order is run one instruction at a time, and the new one a bundle at a time, with all reads before all
//! writes. Each read must see the same writer in both, and so must all that is live at an exit.

use rustc_hash::FxHashMap;

use crate::mir::Inst;
use crate::schedule::liveness::Name;
use crate::schedule::traces::{Issue, Trace};
use crate::schedule::{Behaviour, Model, Resources};

pub(in crate::schedule) fn check(trace: &Trace, order: &[Issue], model: &impl Model) -> Result<(), String> {
    let count = trace.insts.len();
    let mut places = vec![None; count];
    order.iter().enumerate().for_each(|(position, issue)| places[issue.node] = Some((position, issue.cycle)));
    let places: Vec<(usize, u32)> = places.into_iter().flatten().collect();
    if order.len() != count || places.len() != count || !order.is_sorted_by_key(|issue| issue.cycle) {
        return Err("the order is no permutation of the trace".into());
    }
    resources(trace, order, model)?;
    registers(trace, order, model)?;
    effects(trace, &places, model)
}

fn transfers(trace: &Trace, node: usize, model: &impl Model) -> bool {
    let inst = &trace.insts[node];
    (inst.is_call() || trace.exit_at(node).is_some()) && model.demand(inst) != Resources::NONE
}

fn resources(trace: &Trace, order: &[Issue], model: &impl Model) -> Result<(), String> {
    for bundle in order.chunk_by(|a, b| a.cycle == b.cycle) {
        let demands = bundle.iter().map(|issue| model.demand(&trace.insts[issue.node]));
        if !demands.fold(Resources::NONE, |taken, demand| taken + demand).fits(model.capacity()) {
            return Err(format!("cycle {} takes more than the machine has", bundle[0].cycle));
        }
        let mut after_transfer =
            bundle.iter().skip_while(|issue| !transfers(trace, issue.node, model)).skip(1);
        if after_transfer.any(|issue| model.demand(&trace.insts[issue.node]) != Resources::NONE) {
            return Err(format!("cycle {} goes on after a transfer of control", bundle[0].cycle));
        }
    }
    Ok(())
}

fn registers(trace: &Trace, order: &[Issue], model: &impl Model) -> Result<(), String> {
    let written = |inst: &Inst| inst.defs().map(Name::of).collect::<Vec<_>>();
    let mut writers: FxHashMap<Name, usize> = FxHashMap::default();
    let mut expected = Vec::new();
    for (node, inst) in trace.insts.iter().enumerate() {
        expected.push(trace.reads(node).map(|name| writers.get(&name).copied()).collect::<Vec<_>>());
        writers.extend(written(inst).into_iter().map(|name| (name, node)));
    }
    let mut writers: FxHashMap<Name, Issue> = FxHashMap::default();
    for &issue @ Issue { node, cycle } in order {
        let inst = &trace.insts[node];
        if !trace.reads(node).map(|name| Some(writers.get(&name)?.node)).eq(expected[node].iter().copied()) {
            return Err(format!("instruction {node} sees another value than it did"));
        }
        for used in inst.uses() {
            if let Some(writer) = writers.get(&Name::of(used))
                && cycle < writer.cycle + model.distance(&trace.insts[writer.node], inst, used)
            {
                return Err(format!(
                    "instruction {node} issues before the result of {} is ready",
                    writer.node
                ));
            }
        }
        for name in written(inst) {
            if writers.insert(name, issue).is_some_and(|other| other.cycle == cycle && other.node != node)
                && !inst.is_call()
            {
                return Err(format!("cycle {cycle} writes a register twice"));
            }
        }
    }
    Ok(())
}

/// `places` has the position and the cycle of each node.
fn effects(trace: &Trace, places: &[(usize, u32)], model: &impl Model) -> Result<(), String> {
    let behaviours: Vec<Behaviour> = trace.insts.iter().map(|inst| model.behaviour(inst)).collect();
    // The nodes so far, by their new positions. Those beyond a node's own are the ones that it overtook.
    let mut earlier: Vec<usize> = Vec::new();
    for second in 0..places.len() {
        let at = earlier.partition_point(|&first| places[first].0 < places[second].0);
        for &first in &earlier[at..] {
            let is_exit = |node| trace.exit_at(node).is_some();
            let is_free = |node: usize| matches!(behaviours[node], Behaviour::Computes | Behaviour::Reads);
            let may_cross = match (behaviours[first], behaviours[second]) {
                _ if is_exit(first) && is_exit(second) => false,
                // What is no instruction of the machine may stand anywhere in its bundle.
                _ if places[first].1 == places[second].1
                    && [first, second]
                        .iter()
                        .any(|&node| model.demand(&trace.insts[node]) == Resources::NONE) =>
                {
                    true
                }
                (Behaviour::Barrier, _) => is_exit(first) && is_free(second),
                (_, Behaviour::Barrier) => is_exit(second) && is_free(first),
                (Behaviour::Computes, _) | (_, Behaviour::Computes) => true,
                (Behaviour::Writes, _) | (_, Behaviour::Writes) => {
                    !model.may_conflict(&trace.insts[first], &trace.insts[second])
                }
                _ => true,
            };
            if !may_cross {
                return Err(format!("instruction {second} overtook instruction {first}"));
            }
        }
        earlier.insert(at, second);
    }
    Ok(())
}
