//! Optimal spilling by integer programming (Colombet, section 3.2).
//!
//! Only the variables that cross a *crowded* point, one with less room than variables, take part. The
//! solver has a budget, and `-fstats` says for each function whether it proved its answer optimal.

mod formulation;
mod program;

use psicc_middle::stats;

use self::formulation::Formulation;
use super::problem::{Action, Problem, Room};
use super::trail::Trail;
use crate::mir::{Function, RegClass};
use crate::options::ChildWatcher;
use crate::options::regalloc::{IlpModel, IlpRestrictions};
use crate::regalloc::Error;
use crate::regalloc::layout::Point;

/// Beyond this many ILP variables, even the relaxation takes the solver too long.
const MOST_ILP_VARIABLES: usize = 20_000;

struct Crowding {
    room: Room,
    /// For each class and point, how many variables would take room if none were spilled.
    wanted: [Vec<usize>; RegClass::COUNT],
}

impl Crowding {
    fn is_crowded(&self, class: RegClass, point: usize) -> bool {
        self.wanted[class.index()][point] > self.room.at(class, point as Point)
    }
}

fn points_of(trail: &Trail) -> impl Iterator<Item = usize> {
    trail.stops.iter().flat_map(|stop| stop.gap.indices())
}

/// `None` if the solver has no answer within its budget.
pub(super) fn plan(
    function: &Function,
    problem: &Problem,
    model: IlpModel,
    restrictions: IlpRestrictions,
    watch: Option<ChildWatcher>,
) -> Result<Option<Vec<Action>>, Error> {
    let (sites, blocks) = (problem.sites(function, |_| true), problem.live_blocks(function, |_| true));
    let points = problem.layout.point_count();
    let mut crowding =
        Crowding { room: problem.room(function), wanted: RegClass::ALL.map(|_| vec![0; points]) };
    let mut trail = Trail::new(function);
    for variable in function.vregs.keys() {
        trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
        points_of(&trail).for_each(|point| crowding.wanted[function.class(variable).index()][point] += 1);
    }
    if !RegClass::ALL.into_iter().any(|class| (0..points).any(|point| crowding.is_crowded(class, point))) {
        return Ok(Some(Vec::new()));
    }

    let mut formulation = Formulation::new(function, problem, model, restrictions);
    for variable in function.vregs.keys() {
        let class = function.class(variable);
        trail.follow(function, problem, variable, &blocks[variable], &sites[variable]);
        if sites[variable].iter().any(|site| formulation.is_memory_copy(site.inst))
            || points_of(&trail).any(|point| crowding.is_crowded(class, point))
        {
            formulation.add_variable(variable, &trail);
        } else {
            formulation.add_bystander(class, &trail);
        }
        if formulation.ilp_variable_count() > MOST_ILP_VARIABLES {
            stats::note("ilp_status", "too-large");
            return Ok(None);
        }
    }

    let (program, actions) = formulation.finish(&crowding);
    let Some(solution) = program.solve(watch).map_err(Error::Solver)? else {
        stats::note("ilp_status", "unsolved");
        return Ok(None);
    };
    stats::note("ilp_status", if solution.gap.is_none() { "optimal" } else { "feasible" });
    stats::count("ilp_gap", solution.gap.unwrap_or(0.0));
    Ok(Some(actions.into_iter().filter(|(bit, _)| solution.value(*bit)).map(|(_, action)| action).collect()))
}
