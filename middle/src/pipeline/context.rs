//! What a pass may ask of its surroundings: the symbols, the target, how hard to try, and analyses of
//! control flow that are kept until a pass says that it changed the graph.

use std::cell::OnceCell;

use crate::analysis::{Dominators, Frequencies, Loops};
use crate::ir::{Function, Symbols, Target};
use crate::psi::CostModel;
use crate::ssa::Placement;

/// The `-O` flags.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Level {
    #[default]
    O0,
    O1,
    O2,
    O3,
    Os,
}

/// What steers the passes' decisions.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    pub level: Level,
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

/// The surroundings of one function.
pub(crate) struct Context<'m> {
    pub(crate) symbols: &'m Symbols,
    pub(crate) target: Target,
    pub(crate) tuning: &'m Tuning,
    dominators: OnceCell<Dominators>,
    loops: OnceCell<Loops>,
    frequencies: OnceCell<Frequencies>,
}

impl<'m> Context<'m> {
    pub(crate) fn new(symbols: &'m Symbols, target: Target, tuning: &'m Tuning) -> Context<'m> {
        let (dominators, loops, frequencies) = Default::default();
        Context { symbols, target, tuning, dominators, loops, frequencies }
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

    pub(crate) fn optimizes_for_size(&self) -> bool {
        self.tuning.level == Level::Os
    }

    /// Makes the function tidy after a pass, or a step of one, and forgets what no longer holds.
    pub(crate) fn finish(&mut self, f: &mut Function, changed: Changed) {
        match changed {
            Changed::Nothing => {}
            Changed::Instructions => f.sweep(),
            Changed::Graph => {
                f.tidy();
                *self = Context::new(self.symbols, self.target, self.tuning);
            }
        }
    }
}
