//! What the link knows of a module without reading its bodies: its symbols, and how each definition uses others.

use std::collections::BTreeMap;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::stored::Part;
use crate::analysis::{self, Dominators, Frequencies, Loops, Use};
use crate::ipo::{attributes, inline, statics};
use crate::ir::{
    CallFlags, Data, Definition, Function, FunctionFlags, Level, Linkage, Module, Op, Passing,
    RelocationTarget, Symbol, SymbolData, SymbolKind, Target, Type, Value, Visibility,
};

/// A constant of at most so many bytes may be imported, so that loads from it fold.
const LARGEST_IMPORTED_CONSTANT: u64 = 1024;

/// With these, assembly in a function defines symbols or reads files, which no summary would show.
const OPAQUE_DIRECTIVES: &[&str] = &[
    ".globl", ".global", ".weak", ".weakref", ".symver", ".comm", ".set", ".equ", ".hidden", ".include",
    ".incbin", ".macro",
];

/// What the driver records of the compilation that stored a module.
#[derive(Default, Serialize, Deserialize)]
pub struct Origin {
    /// The flags with which the module is to be finished.
    pub flags: Vec<String>,
    /// A hash of the object around it, which tells whether some tool has changed that since.
    pub fingerprint: u128,
    /// The object's own code is fully optimised.
    pub is_fat: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Summary {
    pub target: Target,
    /// The name of the source file.
    pub source: String,
    pub origin: Origin,
    pub(super) entries: PrimaryMap<Symbol, Entry>,
    pub(super) constructors: Vec<(Symbol, Option<u16>)>,
    pub(super) destructors: Vec<(Symbol, Option<u16>)>,
    /// The words of its inline assembly, any of which may be the name of a symbol.
    pub(super) assembly_words: Vec<String>,
    /// Every definition stays, because the source wants their order kept.
    pub(super) keeps_order: bool,
    pub(super) frame: Part,
    pub(super) debug: Option<Part>,
    /// These two come from the header of the stored form.
    #[serde(skip)]
    pub(super) checksum: u128,
    #[serde(skip)]
    pub(super) parts_start: u64,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    /// Data is here without its contents.
    pub(super) symbol: SymbolData,
    pub(super) part: Part,
    pub(super) references: Vec<Reference>,
    /// A copy of the definition would mean the same in another unit.
    pub(super) is_portable: bool,
    /// It is data that would be a constant if nothing wrote to it.
    pub(super) may_freeze: bool,
    /// An alias or the address of a label leads to this very definition, whichever one its name comes to stand for.
    pub(super) is_pinned: bool,
    pub(super) body: Option<Body>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Body {
    /// As the inliner counts.
    pub(super) size: i32,
    pub(super) flags: FunctionFlags,
    pub(super) level: Level,
    pub(super) heat: Option<f32>,
    /// What holds of it if the callees on which [its effects depend](Reference::decides_effects) touch no memory.
    pub(super) effects: CallFlags,
    /// The type of each parameter that a constant could stand for.
    pub(super) parameters: Vec<Option<Type>>,
}

/// All that one definition does with one symbol.
#[derive(Serialize, Deserialize)]
pub(super) struct Reference {
    pub(super) symbol: Symbol,
    pub(super) is_written: bool,
    pub(super) escapes: bool,
    pub(super) calls: u32,
    /// How often the most frequent call runs for one run of the caller.
    pub(super) frequency: f32,
    /// Some call of it does not say what it does to memory.
    pub(super) decides_effects: bool,
    /// For each argument, the constant that every call passes.
    pub(super) arguments: Arguments,
}

pub(super) type Arguments = Vec<Option<(Type, i64)>>;

/// Keeps of `known` what `other` agrees with.
pub(super) fn meet(known: &mut Arguments, other: &Arguments) {
    known.truncate(other.len());
    known.iter_mut().zip(other).for_each(|(known, other)| _ = known.take_if(|it| Some(*it) != *other));
}

impl Reference {
    fn to(symbol: Symbol, escapes: bool) -> Reference {
        Reference {
            symbol,
            is_written: false,
            escapes,
            calls: 0,
            frequency: 0.0,
            decides_effects: false,
            arguments: Vec::new(),
        }
    }
}

fn words_of_assembly(f: &Function) -> impl Iterator<Item = &str> {
    let is_separator = |c: char| !c.is_alphanumeric() && !"_.".contains(c);
    f.asms.values().flat_map(move |asm| asm.template.split(is_separator)).filter(|word| !word.is_empty())
}

/// Whether a summary can tell all that the module defines and needs. If not, it has to be compiled by itself.
pub fn is_storable(module: &Module) -> bool {
    let mut words = module.functions.iter().flat_map(words_of_assembly);
    module.assembly.is_empty() && !words.any(|word| OPAQUE_DIRECTIVES.contains(&word))
}

/// `-fwhole-program`: makes local every definition that nothing outside the module is known to want.
pub fn internalize(module: &mut Module) {
    let in_functions: FxHashSet<&str> = module.functions.iter().flat_map(words_of_assembly).collect();
    for data in module.symbols.values_mut() {
        let is_wanted = data.used
            || data.retain
            || data.name == "main"
            || super::is_routine(&data.name)
            || in_functions.contains(&*data.name)
            || module.assembly.iter().any(|text| text.contains(&data.name));
        let is_global = matches!(data.linkage, Linkage::External | Linkage::Weak | Linkage::Common);
        if is_global && data.definition != Definition::Undefined && !is_wanted {
            (data.linkage, data.visibility, data.interposable) =
                (Linkage::Internal, Visibility::Default, false);
        }
    }
}

impl Summary {
    pub(super) fn new(module: &Module) -> Summary {
        let words: FxHashSet<&str> = module.functions.iter().flat_map(words_of_assembly).collect();
        let mut entries: PrimaryMap<Symbol, Entry> = module.symbols.values().map(Entry::new).collect();
        for data in module.symbols.values() {
            match &data.definition {
                Definition::Alias(other) | Definition::Indirect(other) => entries[*other].is_pinned = true,
                Definition::Data(data) => {
                    let labels = data.relocations.iter().filter(|it| !is_plain(it.target));
                    labels.for_each(|it| entries[it.target.symbol()].is_pinned = true);
                }
                Definition::Undefined | Definition::Function => {}
            }
        }
        let named =
            entries.values_mut().filter(|it| it.symbol.is_local() && words.contains(&*it.symbol.name));
        let locals: FxHashSet<String> = named
            .map(|entry| {
                entry.symbol.used = true;
                entry.symbol.name.clone()
            })
            .collect();
        for f in &module.functions {
            // A label or a directive may be meant for the rest of its own file.
            let has_tied_assembly = f.asms.values().any(|asm| asm.template.contains([':', '.']))
                || words_of_assembly(f).any(|word| locals.contains(word));
            let entry = &mut entries[f.symbol];
            entry.is_portable = inline::can_be_copied(f) && !has_tied_assembly;
            (entry.references, entry.body) = (references(f), Some(Body::new(f, module)));
        }
        let mut assembly_words: Vec<String> = words.into_iter().map(String::from).collect();
        assembly_words.sort();
        Summary {
            target: module.target,
            source: module.source.clone(),
            origin: Origin::default(),
            entries,
            constructors: module.constructors.clone(),
            destructors: module.destructors.clone(),
            assembly_words,
            keeps_order: !module.source_order.is_empty(),
            frame: Part::default(),
            debug: None,
            checksum: 0,
            parts_start: 0,
        }
    }

    /// The global symbols that it defines or refers to. Data is there without its contents.
    pub fn globals(&self) -> impl Iterator<Item = &SymbolData> {
        let references = self.entries.values().flat_map(|entry| &entry.references);
        let named: FxHashSet<Symbol> = references.map(|reference| reference.symbol).collect();
        let globals = self.entries.iter().filter(|(_, entry)| !entry.symbol.is_local());
        globals
            .filter(move |(symbol, entry)| entry.defines() || named.contains(symbol))
            .map(|it| &it.1.symbol)
    }

    /// Roughly how many instructions its functions have.
    pub fn size(&self) -> usize {
        self.entries.values().flat_map(|entry| &entry.body).map(|body| body.size as usize).sum()
    }
}

fn is_plain(target: RelocationTarget) -> bool {
    matches!(target, RelocationTarget::Symbol(_))
}

impl Entry {
    fn new(data: &SymbolData) -> Entry {
        let mut entry = Entry {
            symbol: data.clone(),
            part: Part::default(),
            references: Vec::new(),
            is_portable: false,
            may_freeze: false,
            is_pinned: false,
            body: None,
        };
        match &mut entry.symbol.definition {
            Definition::Alias(other) | Definition::Indirect(other) => {
                entry.references.push(Reference::to(*other, true));
            }
            Definition::Data(contents) => {
                let mut named: Vec<Symbol> =
                    contents.relocations.iter().map(|it| it.target.symbol()).collect();
                named.sort();
                named.dedup();
                entry.references.extend(named.into_iter().map(|symbol| Reference::to(symbol, true)));
                let is_ordinary = data.kind == SymbolKind::Object && data.section.is_none();
                entry.is_portable = is_ordinary
                    && contents.size <= LARGEST_IMPORTED_CONSTANT
                    && contents.relocations.iter().all(|it| is_plain(it.target));
                entry.may_freeze = is_ordinary
                    && (contents.pieces().next().is_some() || contents.size <= statics::MOST_ZEROS);
                *contents = Data { size: contents.size, read_only: contents.read_only, ..Data::default() };
            }
            Definition::Undefined | Definition::Function => {}
        }
        entry
    }

    /// Whether its unit's object has a definition of it.
    pub(super) fn defines(&self) -> bool {
        self.symbol.definition != Definition::Undefined && self.symbol.linkage != Linkage::InlineOnly
    }
}

/// Whether it is a direct call that would be pure if its callee were known to be.
fn is_undecided(f: &Function, value: Value) -> bool {
    let telling =
        CallFlags::NO_WRITE | CallFlags::NO_RETURN | CallFlags::RETURNS_TWICE | CallFlags::MUST_TAIL;
    matches!(f[value].op, Op::Call(_, flags) if !flags.intersects(telling)) && f.callee(value).is_some()
}

impl Body {
    fn new(f: &Function, module: &Module) -> Body {
        let level = f.attributes.level.unwrap_or_default();
        // Assembly may look for the arguments where the calling convention puts them.
        let is_open = level != Level::O0 && !f.flags.contains(FunctionFlags::NO_IPA) && f.asms.is_empty();
        let parameters = f.signature.params.iter().filter(|_| is_open);
        Body {
            size: inline::size(f),
            flags: f.flags,
            level,
            heat: f.measured_heat(),
            effects: match level == Level::O0 || f.flags.contains(FunctionFlags::NO_IPA) {
                true => CallFlags::empty(),
                false => attributes::infer(f, &module.symbols, |value| is_undecided(f, value)),
            },
            parameters: parameters.map(|it| (it.passing == Passing::Direct).then_some(it.ty)).collect(),
        }
    }
}

fn references(f: &Function) -> Vec<Reference> {
    let mut all = BTreeMap::new();
    for (symbol, how) in analysis::references(f) {
        let reference = all.entry(symbol).or_insert_with(|| Reference::to(symbol, false));
        reference.is_written |= how == Use::Write;
        reference.escapes |= how == Use::Escape;
    }
    let mut frequencies = None;
    for (call, callee) in f.placed().filter_map(|call| Some((call, f.callee(call)?))) {
        let frequencies = frequencies
            .get_or_insert_with(|| Frequencies::compute(f, &Loops::compute(f, &Dominators::compute(f))));
        let reference = all.get_mut(&callee).expect("a call is a reference");
        let arguments = f[call].args[1..].iter().map(|&arg| Some((f.ty(arg), f.as_const(arg)?))).collect();
        match reference.calls {
            0 => reference.arguments = arguments,
            _ => meet(&mut reference.arguments, &arguments),
        }
        reference.calls += 1;
        reference.frequency = reference.frequency.max(frequencies.block(f[call].block));
        reference.decides_effects |= is_undecided(f, call);
    }
    all.into_values().collect()
}
