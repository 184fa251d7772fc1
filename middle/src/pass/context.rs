//! What a pass may ask of its surroundings: the symbols, the machine, how hard to try, and analyses of
//! control flow that are kept until a pass says that it changed the graph.

use std::cell::OnceCell;

use super::{Options, Tuning};
use crate::analysis::{Dominators, Frequencies, Loops};
use crate::diagnostics::{Diagnostic, Kind, Sink};
use crate::ir::{
    Function, FunctionFlags, Level, Linkage, Loc, Module, Positions, SwitchSettings, Switches, Symbol,
    Symbols,
};
use crate::machine::Machine;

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
    pub(crate) machine: &'static Machine,
    /// The function's own, like the switches.
    pub(crate) level: Level,
    pub(crate) switches: SwitchSettings,
    positions: &'m Positions,
    sink: &'m Sink,
    pub(crate) tuning: &'m Tuning,
    dominators: OnceCell<Dominators>,
    loops: OnceCell<Loops>,
    frequencies: OnceCell<Frequencies>,
}

impl<'m> Context<'m> {
    pub(super) fn new(f: &Function, module: &'m Module, options: &'m Options) -> Context<'m> {
        let tuning = &options.tuning;
        Context {
            symbols: &module.symbols,
            machine: module.target.machine(),
            level: f.attributes.level.unwrap_or(tuning.level),
            switches: f.attributes.switches.or(tuning.switches),
            positions: &module.positions,
            sink: &options.inspection.diagnostics,
            tuning,
            dominators: OnceCell::new(),
            loops: OnceCell::new(),
            frequencies: OnceCell::new(),
        }
    }

    pub(crate) fn dominators(&self, f: &Function) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::of_ordered(f))
    }

    pub(crate) fn loops(&self, f: &Function) -> &Loops {
        self.loops.get_or_init(|| Loops::compute(f, self.dominators(f)))
    }

    pub(crate) fn frequencies(&self, f: &Function) -> &Frequencies {
        self.frequencies.get_or_init(|| Frequencies::compute(f, self.loops(f)))
    }

    /// A weak symbol may be left undefined, and `-fno-delete-null-pointer-checks` lets any lie at address zero.
    pub(crate) fn is_never_null(&self, symbol: Symbol) -> bool {
        self.symbols[symbol].linkage != Linkage::Weak
            && self.switches.allows(Switches::DELETE_NULL_POINTER_CHECKS)
    }

    pub(crate) fn vector_bits(&self, f: &Function) -> u32 {
        self.machine.vector_bits(self.machine.features_of(f))
    }

    /// To be called before vectors are made of scalars. The widest registers may slow the processor down, so they are used
    /// only in a function that has vectors of that size already.
    pub(crate) fn keep_vectors_narrow(&self, f: &mut Function) {
        let (features, preferred) = (self.machine.features_of(f), self.vector_bits(f));
        let has_wider = self.machine.vectors.iter().any(|row| row.0 > preferred && features.contains(row.1));
        let types =
            f.insts.values().map(|inst| inst.ty).chain(f.signature.params.iter().map(|param| param.ty));
        if has_wider && types.into_iter().all(|ty| ty.bits() <= preferred) {
            f.flags |= FunctionFlags::NARROW_VECTORS;
        }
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
