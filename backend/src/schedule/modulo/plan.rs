//! The choice of how far to unroll a loop and what to do with its tests.
//!
//! Each shape is first priced by its bounds. The cheapest are then scheduled, until one's real price beats the
//! estimates of the rest. A price is the cycles of one run of the loop, plus a little for each operation of code.

use psicc_middle::ir::IntCond;

use super::body::{Body, Count};
use super::graph::{Conflicts, Edge, Graph, Kind, resource_bound};
use super::iterative::{Priority, Problem, Schedule};
use super::lifetimes;
use super::report::Obstacle;
use super::unroll::{Shape, Tests, Unrolled};
use crate::mir::{Function, RegClass};
use crate::schedule::{Limits, LoopModel, Resources};

const MOST_COPIES: u32 = 32;
/// The most operations that unrolling may lead to.
const MOST_OPERATIONS: u32 = 220;
const MOST_SHAPES_TRIED: usize = 3;
/// How many intervals are tried for a shape, from its bound up.
const MOST_INTERVALS: i32 = 6;
/// The cycles that a second loop takes to choose, to fill and to leave.
const REMAINDER_CYCLES: f32 = 12.0;
/// An operation that the remainder has must pay within its few iterations.
const REMAINDER_SIZE_PRICE: f32 = 0.05;

/// A scheduled pass.
pub(super) struct Kernel {
    pub(super) pass: Unrolled,
    pub(super) schedule: Schedule,
    /// The most values that it keeps live, without its invariants.
    pressure: Limits,
}

pub(super) struct Plan {
    pub(super) main: Kernel,
    /// Present if the main kernel is batched.
    pub(super) remainder: Option<Kernel>,
    /// The registers that the main kernel takes.
    pub(super) pressure: Limits,
}

/// What is known of how a loop runs.
#[derive(Clone, Copy)]
pub(super) struct Expectation {
    /// The iterations of one run.
    pub(super) iterations: f32,
    /// How often the count's test is reached, if that is a constant.
    pub(super) trip_count: Option<u32>,
    /// The cycles of one run that an operation of code has to save.
    pub(super) size_price: f32,
    pub(super) most_copies: u32,
}

/// The least cycles that an iteration can take.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Bounds {
    /// By the resources that its operations take, without those that step counters and test them.
    pub(super) resources: f32,
    pub(super) recurrence: f32,
    /// The recurrence would be shorter if no accesses could overlap.
    pub(super) is_through_memory: bool,
}

type Demand = [u32; Resources::KINDS];

pub(super) struct Planner<'a, M> {
    func: &'a Function,
    body: &'a Body,
    conflicts: &'a Conflicts,
    model: &'a M,
    /// The registers that are left for the values which the loop makes.
    room: Limits,
    pub(super) bounds: Bounds,
    /// The recurrence has a slow operation, during which the taken branch costs nothing.
    hides_bubble: bool,
}

impl<'a, M: LoopModel> Planner<'a, M> {
    pub(super) fn new(
        func: &'a Function,
        body: &'a Body,
        conflicts: &'a Conflicts,
        room: Limits,
        model: &'a M,
    ) -> Planner<'a, M> {
        let mut planner =
            Planner { func, body, conflicts, model, room, bounds: Bounds::default(), hides_bubble: false };
        let graph = Graph::build(&planner.unroll(Shape { copies: 1, tests: Tests::Kept }), conflicts, model);
        // A counter's step is no recurrence to an unrolled loop, but it is shorter than any other.
        let bound = |latency: &dyn Fn(&Edge) -> Option<i32>| {
            graph.recurrence_bound(|edge| {
                latency(edge).filter(|_| edge.kind != Kind::Control || edge.latency == 0)
            })
        };
        let recurrence = bound(&|edge| Some(edge.latency));
        let (_, each) = planner.demands(if body.count.is_some() { Tests::Batched } else { Tests::Kept });
        let resources = resource_bound(each, model.capacity());
        let binds = recurrence > resources;
        planner.hides_bubble = binds && bound(&|edge| Some(edge.latency.min(1))) < recurrence;
        let is_through_memory =
            binds && bound(&|edge| (edge.kind == Kind::Register).then_some(edge.latency)) < recurrence;
        planner.bounds = Bounds { resources, recurrence, is_through_memory };
        planner
    }

    fn unroll(&self, shape: Shape) -> Unrolled {
        Unrolled::new(self.body, shape, &|name| self.func.vregs[name], self.model)
    }

    /// What a pass of one copy demands, and what each further copy adds.
    fn demands(&self, tests: Tests) -> (Demand, Demand) {
        let [two, three] = [2, 3].map(|copies| self.unroll(Shape { copies, tests }).demand());
        let each: Demand = std::array::from_fn(|kind| three[kind].saturating_sub(two[kind]));
        (std::array::from_fn(|kind| two[kind].saturating_sub(each[kind])), each)
    }

    pub(super) fn plan(&self, expected: Expectation, limits: Limits) -> Result<Plan, Obstacle> {
        let (main, remainder) = (self.best_kernel(expected, true)?, None);
        let pressure =
            std::array::from_fn(|class| limits[class] + 1 - self.room[class] + main.pressure[class]);
        if main.pass.shape.tests != Tests::Batched {
            return Ok(Plan { main, remainder, pressure });
        }
        let iterations = (main.pass.shape.copies + 1) as f32 / 2.0;
        let rest = Expectation { iterations, trip_count: None, size_price: REMAINDER_SIZE_PRICE, ..expected };
        Ok(Plan { main, pressure, remainder: Some(self.best_kernel(rest, false)?) })
    }

    fn best_kernel(&self, expected: Expectation, may_batch: bool) -> Result<Kernel, Obstacle> {
        let mut shapes = self.estimates(expected, may_batch);
        shapes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut best: Result<(f32, Kernel), Obstacle> = Err(Obstacle::NoSchedule);
        let mut most_copies = u32::MAX;
        for attempt in 1..=MOST_SHAPES_TRIED {
            let is_last_hope = attempt == MOST_SHAPES_TRIED && best.is_err();
            let Some(at) =
                shapes.iter().position(|shape| shape.1.copies <= if is_last_hope { 1 } else { most_copies })
            else {
                break;
            };
            let (estimate, shape) = shapes.remove(at);
            if best.as_ref().is_ok_and(|best| best.0 <= 1.01 * estimate) {
                break;
            }
            match self.schedule(shape) {
                Ok(kernel) => {
                    let price =
                        self.price(shape, kernel.schedule.interval as f32, kernel.pass.demand()[0], expected);
                    if !best.as_ref().is_ok_and(|best| best.0 <= price) {
                        best = Ok((price, kernel));
                    }
                }
                Err(obstacle) => (most_copies, best) = (shape.copies.div_ceil(2), best.or(Err(obstacle))),
            }
        }
        best.map(|best| best.1)
    }

    fn estimates(&self, expected: Expectation, may_batch: bool) -> Vec<(f32, Shape)> {
        let kinds: &[Tests] = match (self.body.count, expected.trip_count) {
            (None, _) => &[Tests::Kept],
            (_, Some(_)) => &[Tests::OnlyIn(0)],
            (Some(count), _) if is_exact(&count) => &[Tests::CountedDown, Tests::Batched],
            _ => &[Tests::Kept, Tests::Batched],
        };
        let single = Shape { copies: 1, tests: Tests::Kept };
        let mut shapes = vec![(self.estimate(single, self.unroll(single).demand(), expected), single)];
        for &tests in kinds.iter().filter(|&&tests| may_batch || tests != Tests::Batched) {
            let (first, each) = self.demands(tests);
            let most = (MOST_OPERATIONS / each[0].max(1)).min(MOST_COPIES).min(expected.most_copies);
            for copies in 2..=most.min(expected.trip_count.unwrap_or(most)) {
                let tests = expected.trip_count.map_or(tests, |trips| Tests::OnlyIn((trips - 1) % copies));
                let shape = Shape { copies, tests };
                let mut demand: Demand = std::array::from_fn(|kind| first[kind] + (copies - 1) * each[kind]);
                let steps = self.body.carried.iter().filter_map(|carried| carried.step);
                let is_newly_chained = |step| {
                    shape.chains(step, self.model) && !Shape { copies: 3, tests }.chains(step, self.model)
                };
                demand[0] += (copies - 1) * steps.filter(|step| is_newly_chained(step.0)).count() as u32;
                // The demands were taken with the test in the middle, where a jump has to close the loop.
                demand[0] -= u32::from(tests == Tests::OnlyIn(copies - 1));
                shapes.push((self.estimate(shape, demand, expected), shape));
            }
        }
        shapes
    }

    fn estimate(&self, shape: Shape, demand: Demand, expected: Expectation) -> f32 {
        let bubble = self.model.taken_branch_cycles() as f32;
        let by_resources = resource_bound(demand, self.model.capacity()).ceil() + bubble;
        let by_recurrence = (self.bounds.recurrence * shape.copies as f32 - 0.01).ceil();
        let interval = by_resources.max(by_recurrence + if self.hides_bubble { 0.0 } else { bubble });
        self.price(shape, interval, demand[0], expected)
    }

    fn price(&self, shape: Shape, interval: f32, operations: u32, expected: Expectation) -> f32 {
        let (copies, iterations) = (shape.copies as f32, expected.iterations);
        let each = interval / copies;
        let ending = match shape.tests {
            // The remainder is about a cycle and a half slower for each iteration.
            Tests::Batched => REMAINDER_CYCLES + 1.5 * iterations.min((copies + 1.0) / 2.0),
            Tests::OnlyIn(last) if last + 1 == shape.copies => 0.0,
            _ if shape.copies == 1 => 0.0,
            // A way out of the middle is a taken branch, and often a jump as well.
            _ => 2.0,
        };
        each * iterations + ending + expected.size_price * operations as f32
    }

    fn schedule(&self, shape: Shape) -> Result<Kernel, Obstacle> {
        let pass = self.unroll(shape);
        let graph = Graph::build(&pass, self.conflicts, self.model);
        let (capacity, bubble) = (self.model.capacity(), self.model.taken_branch_cycles() as i32);
        let problem = Problem { pass: &pass, graph: &graph, capacity, bubble };
        let demand = pass.demand();
        let share = |kind: usize| demand[kind] as f32 / f32::from(capacity.0[kind]);
        let busiest = (1..Resources::KINDS).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0);
        let by_resources = resource_bound(demand, capacity).ceil() as i32 + bubble;
        let bound = by_resources.max((self.bounds.recurrence * shape.copies as f32 - 0.01).ceil() as i32);
        let priorities =
            match 4 * by_resources < 5 * bound && self.bounds.recurrence < 0.75 * self.bounds.resources {
                true => [Priority::Time, Priority::Unit(busiest)],
                false => [Priority::Recurrences, Priority::Time],
            };
        let mut obstacle = Obstacle::NoSchedule;
        let (mut interval, mut tries) = (bound, 0);
        while tries < MOST_INTERVALS && interval <= 2 * bound + MOST_INTERVALS {
            if let Some(least) = problem.least_leads(interval) {
                for mut schedule in
                    priorities.iter().filter_map(|&order| problem.solve(interval, &least, order))
                {
                    let mut pass = pass.clone();
                    if lifetimes::expand(&mut pass, &mut schedule, self.model).is_none()
                        || !lifetimes::offsets_fit(&pass, &schedule, self.model)
                    {
                        continue;
                    }
                    let pressure = lifetimes::pressure(&pass, &schedule);
                    if RegClass::ALL.iter().all(|class| pressure[class.index()] <= self.room[class.index()]) {
                        return Ok(Kernel { pass, schedule, pressure });
                    }
                    obstacle = Obstacle::Registers;
                }
                tries += 1;
            }
            interval += 1 + (tries - 1).max(0) * bound / 48;
        }
        Err(obstacle)
    }
}

/// Whether the countdown is zero exactly when the test fails. Otherwise it only shows that the test passes.
fn is_exact(count: &Count) -> bool {
    count.goes_on == IntCond::Ne
        || (count.step.abs() == 1 && !count.goes_on.accepts(std::cmp::Ordering::Equal))
}
