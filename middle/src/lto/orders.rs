//! What the plan means for one unit, and carrying that out.
//!
//! A unit's code depends on nothing but its stored module, its [`Orders`] and its [`Excerpts`]. Hashes of those are
//! therefore the keys under which the code can be kept for the next link.

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::excerpt::{Import, Role};
use super::plan::{Node, Plan};
use super::stored::digest;
use super::summary::Summary;
use crate::ipo::attributes::annotate_calls;
use crate::ir::{
    CallFlags, Definition, Linkage, Module, Op, RelocationTarget, Symbol, SymbolData, Visibility,
};
use crate::link;

/// Gives these bytes of the stored module of the unit with this number.
type Reader<'a> = &'a dyn Fn(usize, Range<u64>) -> Result<Vec<u8>, String>;

/// How far a symbol is seen.
#[derive(Clone, Copy, PartialEq, Serialize)]
enum Reach {
    /// As the source says.
    Unchanged,
    /// As the source says, and it is sure to stand for the units' own definition.
    Settled,
    /// In the result of the link.
    Hidden,
    Local,
}

/// What becomes of a unit's definition.
#[derive(Clone, Copy, PartialEq, Serialize)]
enum Fate {
    Kept,
    Dropped,
    /// Its name stands for another definition, but something leads to this one all the same.
    Renamed,
}

/// What the plan says of one symbol.
#[derive(Serialize)]
pub(super) struct Treatment {
    fate: Fate,
    reach: Reach,
    /// The name under which a local symbol becomes global.
    name: Option<String>,
    is_frozen: bool,
    is_confined: bool,
    pub(super) effects: CallFlags,
    constant_parameters: Vec<(usize, i64)>,
}

pub struct Orders<'a> {
    summary: &'a Summary,
    unit: usize,
    treatments: PrimaryMap<Symbol, Treatment>,
    imports: Vec<Import<'a>>,
}

/// The definitions that a unit imports, as a module for each unit that they come from.
pub struct Excerpts(Vec<Module>);

impl<'a> Plan<'a> {
    pub fn orders(&self, unit: usize) -> Orders<'a> {
        let wanted: Vec<Node> = self.imports[unit].keys().copied().collect();
        let import = |nodes: &[Node]| {
            let mut named: Vec<Node> =
                nodes.iter().flat_map(|&it| self.references(it)).map(|it| it.0).collect();
            named.extend(nodes);
            named.sort();
            named.dedup();
            let role = |node: &Node| match self.imports[unit].get(node) {
                Some(true) => Role::Copied,
                Some(false) => Role::Lent,
                None => Role::Declared,
            };
            let symbols = named.iter().map(|node| (node.symbol, role(node), self.treatment(*node))).collect();
            Import { unit: nodes[0].unit, summary: self.units[nodes[0].unit].summary, symbols }
        };
        Orders {
            summary: self.units[unit].summary,
            unit,
            treatments: self.nodes_of(unit).map(|node| self.treatment(node)).collect(),
            imports: wanted.chunk_by(|a, b| a.unit == b.unit).map(import).collect(),
        }
    }

    fn treatment(&self, node: Node) -> Treatment {
        let (facts, data) = (&self[node], &self.entry(node).symbol);
        let is_promoted = data.is_local() && facts.is_shared;
        Treatment {
            fate: match (facts.is_reached, facts.has_lost) {
                (true, false) => Fate::Kept,
                (true, true) => Fate::Renamed,
                (false, _) => Fate::Dropped,
            },
            reach: self.reach(node),
            name: is_promoted.then(|| format!("{}.lto.{:x}", data.name, self.units[node.unit].tag)),
            is_frozen: self.is_frozen(node),
            is_confined: self.is_confined(node),
            effects: facts.target.map_or(CallFlags::empty(), |target| self[target].effects),
            constant_parameters: self.constant_parameters(node),
        }
    }

    fn reach(&self, node: Node) -> Reach {
        let Some(target) = self[node].target.filter(|&target| self[target].is_reached) else {
            return Reach::Unchanged;
        };
        let (facts, data) = (&self[target], &self.entry(target).symbol);
        match (facts.is_visible, facts.is_shared) {
            // Its address has to come from the global offset table.
            _ if matches!(data.definition, Definition::Indirect(_)) && !data.is_local() => Reach::Unchanged,
            (true, _) if !self.resolution.is_library || self.resolution.exported.contains(&data.name) => {
                Reach::Settled
            }
            (true, _) | (false, true) => Reach::Hidden,
            (false, false) if node == target && !data.is_local() => Reach::Local,
            (false, false) => Reach::Unchanged,
        }
    }
}

impl Treatment {
    /// Changes a symbol's name, linkage and visibility.
    pub(super) fn apply(&self, data: &mut SymbolData) {
        if let Some(name) = &self.name {
            data.name.clone_from(name);
        }
        if let (true, Definition::Data(contents)) = (self.is_frozen, &mut data.definition) {
            contents.read_only = true;
        }
        data.knowledge.is_confined = self.is_confined;
        let global = if data.linkage == Linkage::InlineOnly { data.linkage } else { Linkage::External };
        (data.linkage, data.visibility) = match self.reach {
            Reach::Unchanged => return,
            Reach::Settled => (global, data.visibility),
            Reach::Hidden => (global, Visibility::Hidden),
            Reach::Local => (Linkage::Internal, Visibility::Default),
        };
        data.interposable = false;
    }
}

impl Orders<'_> {
    /// A key that costs no reading. It changes with any edit to a unit that something is imported from.
    pub fn rough_key(&self) -> u128 {
        let imports: Vec<_> = self.imports.iter().map(|it| (it.summary.checksum, &it.symbols)).collect();
        digest(&(self.summary.checksum, &self.treatments, imports))
    }

    /// A key that changes only if what is imported does.
    pub fn exact_key(&self, excerpts: &Excerpts) -> u128 {
        let contents: Vec<_> = excerpts.0.iter().map(|it| (&it.symbols, &it.functions, &it.debug)).collect();
        digest(&(self.summary.checksum, &self.treatments, contents))
    }

    pub fn excerpts(&self, read: Reader) -> Result<Excerpts, String> {
        let wants_debug = self.summary.debug.is_some();
        let excerpt = |import: &Import| import.excerpt(wants_debug, &|range| read(import.unit, range));
        self.imports.iter().map(excerpt).collect::<Result<_, _>>().map(Excerpts)
    }

    /// The unit's module, ready for the [optimiser](crate::pipeline::run).
    pub fn module(&self, excerpts: Excerpts, read: Reader) -> Result<Module, String> {
        let mut module = self.summary.read_module(&|range| read(self.unit, range))?;
        module.functions.retain(|f| self.treatments[f.symbol].fate != Fate::Dropped);
        let mut effects = SecondaryMap::new();
        self.treatments.iter().for_each(|(symbol, treatment)| effects[symbol] = treatment.effects);
        for f in &mut module.functions {
            annotate_calls(f, &effects);
            // The signature stays, as other units call the function.
            for &(index, bits) in &self.treatments[f.symbol].constant_parameters {
                f.bind_parameter(index, Op::Const(bits));
            }
        }
        for (symbol, treatment) in &self.treatments {
            if treatment.fate == Fate::Renamed {
                rename_definition(&mut module, symbol);
            }
            let data = &mut module.symbols[symbol];
            if treatment.fate != Fate::Kept && data.definition != Definition::Undefined {
                declare(data);
            }
            treatment.apply(data);
        }
        // Assembly may know these by their names, so they cannot make way for an imported global.
        let fixed = module.symbols.values().filter(|data| data.is_local() && data.used);
        let fixed: FxHashSet<String> = fixed.map(|data| data.name.clone()).collect();
        for excerpt in excerpts.0 {
            if !excerpt.symbols.values().any(|data| fixed.contains(&data.name)) {
                link::merge(&mut module, excerpt)?;
            }
        }
        Ok(module)
    }
}

/// Makes a definition the declaration of one that is somewhere else.
pub(super) fn declare(data: &mut SymbolData) {
    (data.definition, data.section) = (Definition::Undefined, None);
    (data.used, data.retain, data.interposable) = (false, false, false);
    if !data.is_local() {
        data.linkage = Linkage::External;
    }
}

/// Moves a definition to a new local symbol, together with its aliases and labels.
fn rename_definition(module: &mut Module, old: Symbol) {
    let data = module.symbols[old].clone();
    let new = module.symbols.push(SymbolData {
        name: format!("{}.overridden", data.name),
        linkage: Linkage::Internal,
        visibility: Visibility::Default,
        interposable: false,
        ..data
    });
    let redirect = |symbol: &mut Symbol| *symbol = if *symbol == old { new } else { *symbol };
    module.functions.iter_mut().for_each(|f| redirect(&mut f.symbol));
    for data in module.symbols.values_mut() {
        match &mut data.definition {
            Definition::Alias(symbol) | Definition::Indirect(symbol) => redirect(symbol),
            Definition::Data(data) => data.relocations.iter_mut().for_each(|entry| match &mut entry.target {
                RelocationTarget::Label(symbol, _) | RelocationTarget::LabelDifference(symbol, ..) => {
                    redirect(symbol)
                }
                RelocationTarget::Symbol(_) => {}
            }),
            Definition::Undefined | Definition::Function => {}
        }
    }
}
