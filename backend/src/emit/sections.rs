//! Which section each function and object goes to, by the names and flags that linkers expect.

use object::elf::{
    SHF_ALLOC, SHF_EXECINSTR, SHF_MERGE, SHF_STRINGS, SHF_TLS, SHF_WRITE, SHT_FINI_ARRAY, SHT_INIT_ARRAY,
    SHT_NOBITS, SHT_NOTE, SHT_PREINIT_ARRAY, SHT_PROGBITS,
};
use psicc_middle::ir::{Data, Definition, Linkage, Module, RelocationTarget, Symbol, SymbolData, SymbolKind};

use super::{CompiledFunction, Literal, PRODUCER};
use crate::{Options, Position};

/// A section's name, ELF type and ELF flags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Placement {
    pub name: String,
    pub kind: u32,
    pub flags: u32,
}

/// The sections whose names have a meaning. A name that continues after a dot means the same.
const KNOWN: [(&str, u32, u32); 10] = [
    (".text", SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR),
    (".rodata", SHT_PROGBITS, SHF_ALLOC),
    (".data", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE),
    (".bss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE),
    (".tdata", SHT_PROGBITS, SHF_ALLOC | SHF_WRITE | SHF_TLS),
    (".tbss", SHT_NOBITS, SHF_ALLOC | SHF_WRITE | SHF_TLS),
    (".init_array", SHT_INIT_ARRAY, SHF_ALLOC | SHF_WRITE),
    (".fini_array", SHT_FINI_ARRAY, SHF_ALLOC | SHF_WRITE),
    (".preinit_array", SHT_PREINIT_ARRAY, SHF_ALLOC | SHF_WRITE),
    (".note", SHT_NOTE, SHF_ALLOC),
];

impl Placement {
    pub(super) fn new(name: impl Into<String>, kind: u32, flags: u32) -> Placement {
        Placement { name: name.into(), kind, flags }
    }

    /// The section of this name, which has `flags` unless its name implies others.
    fn named(name: String, flags: u32) -> Placement {
        let means = |known: &str| {
            name.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let known = KNOWN.iter().find(|known| means(known.0));
        let (kind, flags) = known.map_or((SHT_PROGBITS, flags), |known| (known.1, known.2));
        Placement { name, kind, flags }
    }

    /// A standard section, or the part of it that `owner` has to itself.
    fn standard(name: &str, owner: Option<&SymbolData>) -> Placement {
        Placement::named(owner.map_or_else(|| name.to_owned(), |owner| format!("{name}.{}", owner.name)), 0)
    }

    pub(super) fn of_function(symbol: &SymbolData, options: &Options) -> Placement {
        match &symbol.section {
            Some(name) => Placement::new(name, SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR),
            None => Placement::standard(".text", options.function_sections.then_some(symbol)),
        }
    }

    /// A table goes with its function, so that the linker can drop the two together.
    pub(super) fn of_literal(literal: &Literal, function: &SymbolData, options: &Options) -> Placement {
        let owner = options.function_sections.then_some(function);
        match literal {
            Literal::Constant { .. } => Placement::standard(".rodata", None),
            Literal::Addresses(_) if options.position != Position::Fixed => {
                Placement::standard(".data.rel.ro.local", owner)
            }
            Literal::Addresses(_) | Literal::Distances(_) => Placement::standard(".rodata", owner),
        }
    }

    pub(super) fn of_data(symbol: &SymbolData, data: &Data, options: &Options) -> Placement {
        let thread_local = matches!(symbol.kind, SymbolKind::ThreadLocal(_));
        let loader_writes = options.position != Position::Fixed
            && data
                .relocations
                .iter()
                .any(|entry| !matches!(entry.target, RelocationTarget::LabelDifference(..)));
        if let Some(name) = &symbol.section {
            let writable = if data.read_only && !loader_writes && !thread_local { 0 } else { SHF_WRITE };
            return Placement::named(
                name.clone(),
                SHF_ALLOC | writable | if thread_local { SHF_TLS } else { 0 },
            );
        }
        if is_mergeable_string(symbol, data) {
            return Placement::new(".rodata.str1.1", SHT_PROGBITS, SHF_ALLOC | SHF_MERGE | SHF_STRINGS);
        }
        let all_zero = || data.relocations.is_empty() && data.bytes.iter().all(|&byte| byte == 0);
        let name = match (thread_local, data.read_only) {
            (true, _) if all_zero() => ".tbss",
            (true, _) => ".tdata",
            (_, true) if loader_writes => ".data.rel.ro",
            (_, true) => ".rodata",
            _ if all_zero() => ".bss",
            _ => ".data",
        };
        Placement::standard(name, options.data_sections.then_some(symbol))
    }

    pub(super) fn is_mergeable(&self) -> bool {
        self.flags & SHF_MERGE != 0
    }
}

/// Whether the linker may keep one copy of equal objects: nameless text with one zero, at its end.
fn is_mergeable_string(symbol: &SymbolData, data: &Data) -> bool {
    let length = data.bytes.iter().position(|&byte| byte == 0).unwrap_or(data.bytes.len());
    symbol.linkage == Linkage::Private
        && symbol.kind == SymbolKind::Object
        && symbol.align == 1
        && data.read_only
        && data.relocations.is_empty()
        && length as u64 + 1 == data.size
}

/// Each constructor and destructor, with the section that lists its address.
pub(super) fn start_and_exit_functions(module: &Module) -> impl Iterator<Item = (Placement, Symbol)> {
    let lists = [(".init_array", &module.constructors), (".fini_array", &module.destructors)];
    lists.into_iter().flat_map(|(name, list)| {
        list.iter().map(move |&(function, priority)| {
            let name = priority.map_or_else(|| name.to_owned(), |priority| format!("{name}.{priority:05}"));
            (Placement::named(name, 0), function)
        })
    })
}

/// The sections that speak of the whole file, each with its alignment and its bytes.
pub(super) fn notes(options: &Options) -> impl Iterator<Item = (Placement, u32, Vec<u8>)> {
    let comment = Placement::new(".comment", SHT_PROGBITS, SHF_MERGE | SHF_STRINGS);
    let producer = options.ident.then(|| (comment, 1, format!("\0{PRODUCER}\0").into_bytes()));
    // An empty one says that no code runs on the stack.
    let stack = (Placement::new(".note.GNU-stack", SHT_PROGBITS, 0), 1, Vec::new());
    protection_note(options).into_iter().chain(producer).chain([stack])
}

/// Tells the linker which kinds of control-flow protection all code here obeys.
fn protection_note(options: &Options) -> Option<(Placement, u32, Vec<u8>)> {
    use object::elf::{GNU_PROPERTY_X86_FEATURE_1_AND, NT_GNU_PROPERTY_TYPE_0};
    let features = u32::from(options.protect_branches) | u32::from(options.protect_returns) << 1;
    let owner = u32::from_le_bytes(*b"GNU\0");
    let words = [4, 16, NT_GNU_PROPERTY_TYPE_0, owner, GNU_PROPERTY_X86_FEATURE_1_AND, 4, features, 0];
    let bytes = || words.into_iter().flat_map(u32::to_le_bytes).collect();
    (features != 0).then(|| (Placement::standard(".note.gnu.property", None), 8, bytes()))
}

/// The source's name in the symbol table. It has no folder, so that objects do not depend on where they are built.
pub(super) fn file_name(module: &Module) -> &str {
    module.source.rsplit('/').next().unwrap_or_default()
}

pub(super) fn function_align(function: &CompiledFunction, symbol: &SymbolData, options: &Options) -> u32 {
    function.align.max(symbol.align).max(options.function_align)
}

/// Whether this object file defines the symbol.
pub(super) fn is_defined(symbol: &SymbolData) -> bool {
    symbol.definition != Definition::Undefined && symbol.linkage != Linkage::InlineOnly
}

/// The object, if it is left to the linker to find room for it.
pub(super) fn common(symbol: &SymbolData) -> Option<&Data> {
    symbol.data().filter(|_| symbol.linkage == Linkage::Common)
}

/// The objects that go in a section.
pub(super) fn objects(module: &Module) -> impl Iterator<Item = (Symbol, &Data)> {
    let placed = module.symbols.iter().filter(|(_, data)| is_defined(data) && common(data).is_none());
    placed.filter_map(|(symbol, data)| Some((symbol, data.data()?)))
}
