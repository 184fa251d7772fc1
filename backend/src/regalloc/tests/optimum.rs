//! Confirms the solver's optimum by exhaustive search, on tiny functions with one loop.
//!
//! The search knows nothing of trails or of the formulation. A state says which values are in registers
//! and which in memory; between any two instructions any load or store may happen, and anything may be
//! forgotten. Every state is tried at the loop's header.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::notation::Figure;
use super::{Toy, counter};
use crate::mir::Machine;

const REGISTERS: u32 = 4;
const VALUES: usize = 5;
const ITERATIONS: f32 = 4.0;

/// Sets of values, as bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    registers: u8,
    memory: u8,
}

/// The least cost of reaching each state.
type Costs = FxHashMap<State, f32>;

#[derive(Clone, Copy)]
enum Step {
    Define(usize),
    Use(usize),
    /// Needs so many registers for itself.
    Crowd(u32),
}

fn relax(costs: &mut Costs, state: State, cost: f32) {
    costs.entry(state).and_modify(|known| *known = known.min(cost)).or_insert(cost);
}

/// Stores, then forgetting, then loads: no other order needs fewer registers.
fn spill_code(mut costs: Costs, frequency: f32) -> Costs {
    let prices = Toy.spill_costs();
    let mut for_each_value = |change: &dyn Fn(State, u8) -> Option<State>, price: f32| {
        for value in (0..VALUES).map(|value| 1 << value) {
            for (state, cost) in costs.clone() {
                change(state, value)
                    .into_iter()
                    .for_each(|next| relax(&mut costs, next, cost + price * frequency));
            }
        }
    };
    for_each_value(
        &|s, value| (s.registers & value != 0).then_some(State { memory: s.memory | value, ..s }),
        prices.store,
    );
    for_each_value(&|s, value| Some(State { registers: s.registers & !value, ..s }), 0.0);
    for_each_value(
        &|s, value| (s.memory & value != 0).then_some(State { registers: s.registers | value, ..s }),
        prices.load,
    );
    costs.retain(|state, _| state.registers.count_ones() <= REGISTERS);
    costs
}

fn run(mut costs: Costs, steps: &[Step], frequency: f32) -> Costs {
    for &step in steps {
        let after = |(state, cost): (State, f32)| match step {
            Step::Define(value) => (state.registers.count_ones() < REGISTERS)
                .then_some((State { registers: state.registers | 1 << value, ..state }, cost)),
            Step::Use(value) => (state.registers >> value & 1 != 0).then_some((state, cost)),
            Step::Crowd(count) => {
                (state.registers.count_ones() + count <= REGISTERS).then_some((state, cost))
            }
        };
        costs = spill_code(costs, frequency).into_iter().filter_map(after).collect();
    }
    costs
}

fn least_cost([entry, body, exit]: &[Vec<Step>; 3]) -> f32 {
    let start = Costs::from_iter([(State { registers: 0, memory: 0 }, 0.0)]);
    let totals = spill_code(run(start, entry, 1.0), 1.0).into_iter().filter_map(|(header, before)| {
        let at_branch = spill_code(run(Costs::from_iter([(header, before)]), body, ITERATIONS), ITERATIONS);
        let ends = at_branch.into_iter().filter_map(|(state, cost)| {
            // The back edge has code of its own, which must restore what the header counts on.
            let (missing, unsaved) = (header.registers & !state.registers, header.memory & !state.memory);
            let is_possible = missing & !state.memory == 0 && unsaved == 0;
            let back = missing.count_ones() as f32 * Toy.spill_costs().load * (ITERATIONS - 1.0);
            is_possible.then_some((state, cost + back))
        });
        run(ends.collect(), exit, 1.0).into_values().reduce(f32::min)
    });
    totals.reduce(f32::min).expect("spilling everything is possible")
}

fn random_blocks(random: &mut Rng) -> [Vec<Step>; 3] {
    let mut steps = |count: usize| -> Vec<Step> {
        let step = |_| {
            if random.u8(..3) == 0 {
                Step::Crowd(random.u32(1..4))
            } else {
                Step::Use(random.usize(..VALUES))
            }
        };
        (0..count).map(step).collect()
    };
    let entry = (0..VALUES).map(Step::Define).chain(steps(2)).collect();
    [entry, steps(5), steps(1).into_iter().chain((0..VALUES).map(Step::Use)).collect()]
}

fn text([entry, body, exit]: &[Vec<Step>; 3]) -> String {
    let statements = |steps: &[Step]| -> String {
        let statement = |step: &Step| match step {
            Step::Define(value) => format!("v{value} = op;"),
            Step::Use(value) => format!("use v{value};"),
            Step::Crowd(count) => format!("crowd {count};"),
        };
        steps.iter().map(statement).collect()
    };
    let [entry, body, exit] = [entry, body, exit].map(|steps| statements(steps));
    format!("entry 1 -> loop:; {entry} loop {ITERATIONS} -> loop exit:; {body} exit 1:; {exit}")
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn the_solver_finds_the_optimum_and_no_heuristic_beats_it() {
    for seed in 0..8 {
        let blocks = random_blocks(&mut Rng::with_seed(seed));
        let (text, optimum) = (text(&blocks), f64::from(least_cost(&blocks)));
        let function = Figure::parse(&text).function;
        let cost =
            |spiller: &str| counter(&function, &format!("-fmax-regs=4 -fspill={spiller}"), "spill_cost");
        assert_eq!(cost("ilp"), optimum, "{text}");
        for heuristic in ["belady", "local", "everywhere"] {
            assert!(cost(heuristic) >= optimum, "{heuristic}: {text}");
        }
    }
}
