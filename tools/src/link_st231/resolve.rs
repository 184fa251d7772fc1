//! Choosing the objects that take part, and the one definition that each global name stands for.
//!
//! All plain objects take part. An archive member does when it is the first to define a name that is still
//! wanted, wherever on the command line its archive stands, as in `lld`. A program may define a name that
//! the C library defines too, even if the library's member is needed for another: the program's wins.

use object::elf;
use rustc_hash::FxHashMap;

use super::archive::File;
use super::input::{Class, Object, Place, Section, Symbol};
use super::{ENTRY, Origin, primitives};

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

#[derive(Default)]
pub(super) struct Program<'data> {
    pub(super) objects: Vec<Object<'data>>,
    definitions: FxHashMap<&'data str, (SymbolId, Strength)>,
    /// The names that some object needs, in the order in which they were met.
    wanted: Vec<&'data str>,
    duplicates: Vec<String>,
}

impl<'data> Program<'data> {
    pub(super) fn resolve(files: &'data [File]) -> Result<Self, Vec<String>> {
        let mut program = Self { wanted: vec![ENTRY], ..Self::default() };
        let mut members = Vec::new();
        for File { input, is_optional } in files {
            let object = Object::parse(input.name.clone(), &input.bytes).map_err(|message| vec![message])?;
            if *is_optional {
                members.push(Some((object, input.origin)));
            } else {
                program.add(object, input.origin);
            }
        }
        members.extend(primitives::objects().into_iter().map(|object| Some((object, Origin::Runtime))));
        program.add_wanted_members(members);
        program.allocate_commons();
        if program.duplicates.is_empty() { Ok(program) } else { Err(program.duplicates) }
    }

    fn add_wanted_members(&mut self, mut members: Vec<Option<(Object<'data>, Origin)>>) {
        let mut offers = FxHashMap::default();
        for (index, (object, _)) in members.iter().flatten().enumerate() {
            for symbol in object.symbols.iter().filter(|symbol| !symbol.is_local()) {
                if symbol.place != Place::Undefined {
                    offers.entry(symbol.name).or_insert(index);
                }
            }
        }
        let mut next = 0;
        while let Some(&name) = self.wanted.get(next) {
            next += 1;
            if !self.definitions.contains_key(name)
                && let Some((object, origin)) = offers.get(name).and_then(|&index| members[index].take())
            {
                self.add(object, origin);
            }
        }
    }

    fn add(&mut self, object: Object<'data>, origin: Origin) {
        let index = self.objects.len();
        self.objects.push(object);
        for symbol in 0..self.objects[index].symbols.len() {
            let Symbol { name, place, binding, .. } = self.objects[index].symbols[symbol];
            let strength = match (place, binding) {
                (_, elf::STB_LOCAL) | (Place::Undefined, elf::STB_WEAK) => continue,
                (Place::Undefined, _) => {
                    self.wanted.push(name);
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
            self.duplicates.push(format!("multiple definition of `{name}`: in {first} and in {second}"));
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
                        name: ".bss",
                        class: Class::Zeroed,
                        alignment,
                        size: symbol.size,
                        bytes: Vec::new().into(),
                        relocations: Vec::new(),
                    }));
                }
            }
        }
    }

    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol<'data> {
        &self.objects[id.object].symbols[id.symbol]
    }

    pub(super) fn definition_named(&self, name: &str) -> Option<SymbolId> {
        self.definitions.get(name).map(|&(id, _)| id)
    }

    /// The symbol that defines what `id` refers to, which for a local one is itself.
    pub(super) fn definition(&self, id: SymbolId) -> Option<SymbolId> {
        if self.symbol(id).is_local() { Some(id) } else { self.definition_named(self.symbol(id).name) }
    }
}
