//! The registers that a modulo schedule needs.
//!
//! A value that lives longer than the initiation interval would be overwritten by the next pass. Unrolling has
//! made that rare, and what is left of modulo variable expansion (Lam, "Software pipelining", 1988) is done by
//! copies in slots that the schedule left free.

use smallvec::smallvec;

use super::body::Value;
use super::iterative::Schedule;
use super::unroll::{Node, Read, Unrolled};
use crate::mir::RegClass;
use crate::schedule::{Limits, LoopModel, Primitive, Resources};

/// The lead until which a node needs what it reads. A branch comes last in its row, so nothing in that row can
/// take over its registers.
fn needed_until(pass: &Unrolled, schedule: &Schedule, node: usize) -> i32 {
    schedule.leads[node] - i32::from(pass.nodes[node].leaves.is_some())
}

/// Gives every value a life of one interval at most. `None` if there is no room for the copies, or a
/// condition would need one.
pub(super) fn expand(pass: &mut Unrolled, schedule: &mut Schedule, model: &impl LoopModel) -> Option<()> {
    let first_copy = pass.nodes.len();
    let mut node = 0;
    while node < pass.nodes.len() {
        let mut index = 0;
        while let Some(&read) = pass.nodes[node].reads.get(index) {
            let until = needed_until(pass, schedule, node);
            let producer = pass.producer(read);
            let born =
                producer.map(|(from, _, passes)| schedule.leads[from] + passes as i32 * schedule.interval);
            let (Some((from, result, _)), Some(born @ 0..)) =
                (producer, born.filter(|born| born - until > schedule.interval))
            else {
                index += 1;
                continue;
            };
            let data = Some(pass.nodes[from].results[result]).filter(|&data| data == model.word())?;
            let copy = Node::new(Primitive::Copy, smallvec![read], None, Some(data), model);
            let latency = (pass.nodes[node].inst.uses().nth(index))
                .map_or(0, |used| model.distance(&copy.inst, &pass.nodes[node].inst, used));
            let lowest = (born - schedule.interval).max(schedule.leads[node] + latency as i32);
            let leads = lowest..=born - model.latency(&pass.nodes[from].inst) as i32;
            let serves =
                |&other: &usize| pass.nodes[other].reads[0] == read && leads.contains(&schedule.leads[other]);
            let made = match (first_copy..pass.nodes.len()).filter(|&other| other != node).find(serves) {
                Some(made) => made,
                None => {
                    let has_room = |lead: &i32| {
                        (schedule.taken[schedule.row(*lead)] + copy.demand).fits(model.capacity())
                    };
                    let lead = leads.into_iter().find(has_room)?;
                    let row = schedule.row(lead);
                    schedule.taken[row] = schedule.taken[row] + copy.demand;
                    schedule.leads.push(lead);
                    pass.nodes.push(copy);
                    pass.nodes.len() - 1
                }
            };
            pass.nodes[node].reads[index] = Read::Exact(Value::Result(made, 0));
        }
        node += 1;
    }
    Some(())
}

/// The most values of each class that the kernel itself keeps live at once.
pub(super) fn pressure(pass: &Unrolled, schedule: &Schedule) -> Limits {
    let mut ends: Vec<[i32; 2]> = schedule.leads.iter().map(|&lead| [lead - 1; 2]).collect();
    for (node, data) in pass.nodes.iter().enumerate() {
        for &read in &data.reads {
            if let Some((from, result, passes)) = pass.producer(read) {
                let until = needed_until(pass, schedule, node) - passes as i32 * schedule.interval;
                ends[from][result] = ends[from][result].min(until);
            }
        }
    }
    let mut live = vec![[0; RegClass::COUNT]; schedule.interval as usize];
    for (node, data) in pass.nodes.iter().enumerate() {
        for (result, end) in data.results.iter().zip(ends[node]) {
            (end..schedule.leads[node]).for_each(|lead| live[schedule.row(lead)][result.class.index()] += 1);
        }
    }
    std::array::from_fn(|class| live.iter().map(|row| row[class]).max().unwrap_or(0))
}

/// How many steps ahead of a node's own pass a counter is when the node issues. Within a row, a step comes after
/// all but a branch.
pub(super) fn steps_ahead(pass: &Unrolled, schedule: &Schedule, node: usize, counter: usize) -> i32 {
    let (step, _) = pass.next[counter].expect("a counter that is read is stepped");
    let (own, other) = (schedule.row(schedule.leads[node]), schedule.row(schedule.leads[step]));
    let is_stepped = other > own || (other == own && pass.nodes[node].leaves.is_some());
    schedule.stage(step) + i32::from(is_stepped) - schedule.stage(node)
}

/// Whether the rows still hold their nodes once each floating one has its final offset, which may be longer.
pub(super) fn offsets_fit(pass: &Unrolled, schedule: &Schedule, model: &impl LoopModel) -> bool {
    let mut taken = vec![Resources::NONE; schedule.interval as usize];
    pass.nodes.iter().enumerate().all(|(node, data)| {
        let demand = match data.reads.first() {
            Some(&Read::Floating(counter, _)) => {
                let mut inst = data.inst.clone();
                model.displace(&mut inst, -steps_ahead(pass, schedule, node, counter) * pass.steps[counter]);
                model.demand(&inst)
            }
            _ => data.demand,
        };
        let row = &mut taken[schedule.row(schedule.leads[node])];
        *row = *row + demand;
        row.fits(model.capacity())
    })
}
