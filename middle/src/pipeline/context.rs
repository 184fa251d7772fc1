//! What a pass may ask of its surroundings: the symbols, the target, how hard to try, and analyses of
//! control flow that are kept until a pass says that it changed the graph.

use std::cell::OnceCell;

use crate::analysis::{Dominators, Frequencies, Loops};
use crate::diagnostics::{Diagnostic, Kind, Sink};
use crate::ir::{Function, Level, Loc, Positions, SwitchSettings, Symbols};
use crate::machine::Machine;
use crate::psi::CostModel;
use crate::ssa::Placement;

/// What steers the passes' decisions.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    /// For the functions that have no level of their own, like the switches.
    pub level: Level,
    pub switches: SwitchSettings,
    pub placement: Placement,
    /// Without a model of the machine, branches stay as they are.
    pub if_conversion: Option<&'static CostModel>,
}

/// What a pass did, and so which analyses are out of date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(crate) enum Changed {
    Nothing,
    Instructions,
    Graph,
}

impl Changed {
    pub(crate) fn instructions_if(changed: bool) -> Changed {
        if changed { Changed::Instructions } else { Changed::Nothing }
    }

    pub(crate) fn graph_if(changed: bool) -> Changed {
        if changed { Changed::Graph } else { Changed::Nothing }
    }
}

/// What all functions of a module share while they are optimised.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'m> {
    pub(crate) symbols: &'m Symbols,
    pub(crate) positions: &'m Positions,
    pub(crate) machine: &'static Machine,
    pub(crate) tuning: &'m Tuning,
    pub(crate) sink: &'m Sink,
}

/// The surroundings of one function.
pub(crate) struct Context<'m> {
    pub(crate) symbols: &'m Symbols,
    pub(crate) machine: &'static Machine,
    /// The function's own.
    pub(crate) level: Level,
    positions: &'m Positions,
    sink: &'m Sink,
    pub(crate) tuning: &'m Tuning,
    dominators: OnceCell<Dominators>,
    loops: OnceCell<Loops>,
    frequencies: OnceCell<Frequencies>,
}

impl<'m> Context<'m> {
    pub(crate) fn new(f: &Function, surroundings: Surroundings<'m>) -> Context<'m> {
        let Surroundings { symbols, positions, machine, tuning, sink } = surroundings;
        let level = f.attributes.level.unwrap_or(tuning.level);
        let (dominators, loops, frequencies) = Default::default();
        Context { symbols, machine, level, positions, sink, tuning, dominators, loops, frequencies }
    }

    pub(crate) fn dominators(&self, f: &Function) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::compute(f))
    }

    pub(crate) fn loops(&self, f: &Function) -> &Loops {
        self.loops.get_or_init(|| Loops::compute(f, self.dominators(f)))
    }

    pub(crate) fn frequencies(&self, f: &Function) -> &Frequencies {
        self.frequencies.get_or_init(|| Frequencies::compute(f, self.loops(f)))
    }

    pub(crate) fn vector_bits(&self, f: &Function) -> u32 {
        self.machine.vector_bits(self.machine.features_of(f))
    }

    pub(crate) fn optimizes_for_size(&self) -> bool {
        self.level == Level::Os
    }

    /// Says something about the instruction of `f` that has this location.
    pub(crate) fn report(&self, f: &Function, loc: Loc, kind: Kind, message: String) {
        let (location, function) = (self.positions.locate(f, loc), Some(self.symbols[f.symbol].name.clone()));
        self.sink.report(Diagnostic { location, function, kind, message });
    }

    /// Makes the function tidy after a pass, or a step of one, and forgets what no longer holds.
    pub(crate) fn finish(&mut self, f: &mut Function, changed: Changed) {
        match changed {
            Changed::Nothing => {}
            Changed::Instructions => f.sweep(),
            Changed::Graph => {
                f.tidy();
                (self.dominators, self.loops, self.frequencies) = Default::default();
            }
        }
    }
}
