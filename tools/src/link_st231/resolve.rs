//! Choosing the objects that take part, and the one definition that each global name stands for.
//!
//! All plain objects take part. An archive member does when it is the first to define a name that is still
//! wanted, wherever on the command line its archive stands, as in `lld`. A program may define a name that
//! the C library defines too, even if the library's member is needed for another: the program's wins.

use object::elf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::archive::File;
use super::builtin::ENTRY;
use super::command::Options;
use super::input::{Object, Place, Section, Symbol};
use super::script::{self, Script};
use super::{Errors, Origin, Result};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SectionId {
    pub(super) object: usize,
    pub(super) section: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SymbolId {
    pub(super) object: usize,
    pub(super) symbol: usize,
}

/// Of two definitions of a name the stronger is kept.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Library,
    Weak,
    Common,
    Strong,
}

/// What the script and the command line have to say about names.
#[derive(Default)]
pub(super) struct Demands {
    /// A symbol, or an address.
    pub(super) entry: String,
    wanted: Vec<String>,
    /// The names that the script defines whatever the objects do.
    assigned: FxHashSet<String>,
    /// For each name that it defines if nothing else does, the names that its value needs.
    provided: FxHashMap<String, Vec<String>>,
    /// What `--wrap` makes of undefined names.
    renamed: FxHashMap<String, String>,
}

impl Demands {
    pub(super) fn new(script: &Script, options: &Options) -> Demands {
        let entry = options.entry.as_ref().or(script.entry.as_ref()).map_or(ENTRY, String::as_str).to_owned();
        let wanted = [&entry].into_iter().chain(options.wanted.iter().map(|it| &it.0)).chain(&script.wanted);
        let mut demands = Demands { wanted: wanted.cloned().collect(), entry, ..Demands::default() };
        for (expression, assignment) in script.expressions() {
            let needed = expression.symbols().into_iter().map(str::to_owned);
            match assignment.and_then(|it| Some((it.name.clone()?, it.is_provided))) {
                Some((name, true)) => demands.provided.entry(name).or_default().extend(needed),
                assigned => {
                    demands.wanted.extend(needed);
                    demands.assigned.extend(assigned.map(|it| it.0));
                }
            }
        }
        for name in &options.wrapped {
            demands
                .renamed
                .extend([(name.clone(), format!("__wrap_{name}")), (format!("__real_{name}"), name.clone())]);
        }
        demands
    }
}

pub(super) struct Program<'data> {
    pub(super) objects: Vec<Object<'data>>,
    pub(super) demands: &'data Demands,
    /// The names that are needed whatever the objects refer to.
    pub(super) roots: Vec<&'data str>,
    /// Each member of an archive that takes part, the name that it was wanted for, and the object that wanted it.
    pub(super) inclusions: Vec<(usize, &'data str, Option<usize>)>,
    definitions: FxHashMap<&'data str, (SymbolId, Strength)>,
    /// The names that are needed, in the order in which they were met, and by which object.
    wanted: Vec<(&'data str, Option<usize>)>,
    /// Those, and the names that are referred to weakly.
    used: FxHashSet<&'data str>,
    /// For each object, the position of its file on the command line.
    positions: Vec<usize>,
    duplicates: Errors,
}

impl<'data> Program<'data> {
    pub(super) fn resolve(files: &'data [File], demands: &'data Demands, options: &Options) -> Result<Self> {
        let (objects, roots, inclusions, definitions, wanted, used, positions, duplicates) =
            Default::default();
        let mut program =
            Self { objects, demands, roots, inclusions, definitions, wanted, used, positions, duplicates };
        program.add_roots(&demands.wanted);
        let mut members = Vec::new();
        for (position, file) in files.iter().enumerate() {
            let mut object = Some(Object::parse(file)?);
            if let Some(object) = object.take_if(|_| !file.is_optional) {
                program.add(object, position);
            }
            members.push(object);
        }
        program.add_wanted_members(members);
        program.allocate_commons();
        let mut errors =
            if options.allows_duplicates { Errors::default() } else { program.duplicates.clone() };
        let required = options.wanted.iter().filter(|it| it.1).map(|it| ("required symbol", &it.0));
        let entry = Some(("entry", &demands.entry)).filter(|it| script::number(it.1).is_none());
        for (role, name) in required.chain(entry) {
            if !program.definitions.contains_key(&**name)
                && !demands.assigned.contains(name)
                && !demands.provided.contains_key(name)
            {
                errors.add(format!("the {role} `{name}` is not defined"));
            }
        }
        errors.or(program)
    }

    fn add_roots(&mut self, names: &'data [String]) {
        for name in names {
            self.roots.push(name);
            self.want(name, None);
        }
    }

    fn want(&mut self, name: &'data str, by: Option<usize>) {
        self.used.insert(name);
        self.wanted.push((name, by));
    }

    /// `members` is parallel to the files.
    fn add_wanted_members(&mut self, mut members: Vec<Option<Object<'data>>>) {
        let mut offers = FxHashMap::default();
        for (position, object) in members.iter().enumerate() {
            for symbol in object.iter().flat_map(|object| &object.symbols) {
                if !symbol.is_local() && symbol.place != Place::Undefined {
                    offers.entry(symbol.name).or_insert(position);
                }
            }
        }
        let (mut next, mut provided) = (0, FxHashSet::default());
        while let Some(&(name, by)) = self.wanted.get(next) {
            next += 1;
            if self.definitions.contains_key(name) || self.demands.assigned.contains(name) {
                continue;
            }
            if let Some((position, object)) = offers.get(name).and_then(|&at| Some((at, members[at].take()?)))
            {
                self.inclusions.push((self.objects.len(), name, by));
                self.add(object, position);
            } else if let Some(needed) = self.demands.provided.get(name).filter(|_| provided.insert(name)) {
                self.add_roots(needed);
            }
        }
    }

    fn add(&mut self, object: Object<'data>, position: usize) {
        let (index, origin) = (self.objects.len(), object.file.origin);
        self.objects.push(object);
        self.positions.push(position);
        for symbol in 0..self.objects[index].symbols.len() {
            let Symbol { name, place, binding, .. } = self.objects[index].symbols[symbol];
            let strength = match (place, binding) {
                (_, elf::STB_LOCAL) => continue,
                (Place::Undefined, _) => {
                    let name = self.demands.renamed.get(name).map_or(name, String::as_str);
                    self.objects[index].symbols[symbol].name = name;
                    self.used.insert(name);
                    if binding != elf::STB_WEAK || self.demands.provided.contains_key(name) {
                        self.want(name, Some(index));
                    }
                    continue;
                }
                _ if origin == Origin::Runtime => Strength::Library,
                (_, elf::STB_WEAK) => Strength::Weak,
                (Place::Common { .. }, _) => Strength::Common,
                _ => Strength::Strong,
            };
            self.define(name, SymbolId { object: index, symbol }, strength);
        }
    }

    fn define(&mut self, name: &'data str, id: SymbolId, strength: Strength) {
        let &mut (old, old_strength) = self.definitions.entry(name).or_insert((id, strength));
        let new = *self.symbol(id);
        if strength > old_strength {
            self.definitions.insert(name, (id, strength));
        } else if strength == Strength::Strong && old != id {
            let (first, second) = (&self.objects[old.object].name, &self.objects[id.object].name);
            self.duplicates.add(format!("multiple definition of `{name}`: in {first} and in {second}"));
        } else if let kept = &mut self.objects[old.object].symbols[old.symbol]
            && let (Place::Common { alignment }, Place::Common { alignment: other }) =
                (&mut kept.place, new.place)
        {
            *alignment = other.max(*alignment);
            kept.size = kept.size.max(new.size);
        }
    }

    /// Gives each common symbol that was kept a section of its own.
    fn allocate_commons(&mut self) {
        for (index, object) in self.objects.iter_mut().enumerate() {
            for (position, symbol) in object.symbols.iter_mut().enumerate() {
                let id = SymbolId { object: index, symbol: position };
                if let Place::Common { alignment } = symbol.place
                    && (symbol.is_local() || self.definitions[symbol.name].0 == id)
                {
                    symbol.place = Place::InSection { section: object.sections.len(), offset: 0 };
                    object.sections.push(Some(Section {
                        name: "COMMON",
                        kind: elf::SHT_NOBITS,
                        flags: elf::SHF_ALLOC | elf::SHF_WRITE,
                        alignment,
                        size: symbol.size,
                        bytes: Vec::new().into(),
                        relocations: Vec::new(),
                        is_discarded: false,
                    }));
                }
            }
        }
    }

    /// Whether an object, the script or the command line refers to this name.
    pub(super) fn uses(&self, name: &str) -> bool {
        self.used.contains(name)
    }

    pub(super) fn note_use(&mut self, name: &'data str) {
        self.used.insert(name);
    }

    /// The objects as the command line has them, each member where its archive stands.
    pub(super) fn in_link_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.objects.len()).collect();
        order.sort_by_key(|&object| self.positions[object]);
        order
    }

    pub(super) fn sections_of(&self, object: usize) -> impl Iterator<Item = (SectionId, &Section<'data>)> {
        let sections = self.objects[object].sections.iter().enumerate();
        sections.filter_map(move |(section, data)| Some((SectionId { object, section }, data.as_ref()?)))
    }

    /// In link order, with those that are discarded.
    pub(super) fn sections(&self) -> impl Iterator<Item = (SectionId, &Section<'data>)> {
        self.in_link_order().into_iter().flat_map(|object| self.sections_of(object))
    }

    pub(super) fn section(&self, id: SectionId) -> &Section<'data> {
        self.objects[id.object].sections[id.section].as_ref().expect("only sections with contents have ids")
    }

    pub(super) fn section_mut(&mut self, id: SectionId) -> &mut Section<'data> {
        self.objects[id.object].sections[id.section].as_mut().expect("only sections with contents have ids")
    }

    /// The section that a definition is in.
    pub(super) fn section_of(&self, id: SymbolId) -> Option<SectionId> {
        let Place::InSection { section, .. } = self.symbol(id).place else { return None };
        self.objects[id.object].sections[section].as_ref().and(Some(SectionId { object: id.object, section }))
    }

    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol<'data> {
        &self.objects[id.object].symbols[id.symbol]
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = &Symbol<'data>> {
        self.definitions.values().map(|&(id, _)| self.symbol(id))
    }

    pub(super) fn definition_named(&self, name: &str) -> Option<SymbolId> {
        self.definitions.get(name).map(|&(id, _)| id)
    }

    /// The symbol that defines what `id` refers to, which for a local one is itself.
    pub(super) fn definition(&self, id: SymbolId) -> Option<SymbolId> {
        if self.symbol(id).is_local() { Some(id) } else { self.definition_named(self.symbol(id).name) }
    }
}
