//! Which section each function and object goes to, by the names and flags that linkers expect.

use object::elf::{
    SHF_ALLOC, SHF_EXECINSTR, SHF_GNU_RETAIN, SHF_LINK_ORDER, SHF_MERGE, SHF_STRINGS, SHF_TLS, SHF_WRITE,
    SHT_FINI_ARRAY, SHT_INIT_ARRAY, SHT_NOBITS, SHT_NOTE, SHT_PREINIT_ARRAY, SHT_PROGBITS,
};
use psicc_middle::ir::{
    Data, Definition, FunctionFlags, Linkage, Module, RelocationTarget, Symbol, SymbolData, SymbolKind,
};
use rustc_hash::FxHashMap;

use super::named_sections::{self, Request, SHF_X86_64_LARGE};
use super::{Format, Literal, PRODUCER, contents};
use crate::options::CodeModel;
use crate::{Options, Position};

/// A section's name, ELF type and ELF flags.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Placement {
    pub name: String,
    pub kind: u32,
    pub flags: u32,
    /// The size of what the linker may merge, or zero.
    pub entry_size: u32,
    /// The function whose section this one is kept or dropped with.
    pub follows: Option<Symbol>,
}

/// The most bytes of data in an object file. Zeros that take no room in it do not count.
const STORED_LIMIT: u64 = 1 << 32;

const CODE: u32 = SHF_ALLOC | SHF_EXECINSTR;
const VARIABLES: u32 = SHF_ALLOC | SHF_WRITE;

/// The sections whose names have a meaning. A name that continues after a dot means the same.
const KNOWN: &[(&str, u32, u32)] = &[
    (".text", SHT_PROGBITS, CODE),
    (".rodata", SHT_PROGBITS, SHF_ALLOC),
    (".data", SHT_PROGBITS, VARIABLES),
    (".bss", SHT_NOBITS, VARIABLES),
    (".tdata", SHT_PROGBITS, VARIABLES | SHF_TLS),
    (".tbss", SHT_NOBITS, VARIABLES | SHF_TLS),
    (".lrodata", SHT_PROGBITS, SHF_ALLOC | SHF_X86_64_LARGE),
    (".ldata", SHT_PROGBITS, VARIABLES | SHF_X86_64_LARGE),
    (".lbss", SHT_NOBITS, VARIABLES | SHF_X86_64_LARGE),
    (".sbss", SHT_NOBITS, VARIABLES),
    (".noinit", SHT_NOBITS, VARIABLES),
    (".persistent.bss", SHT_NOBITS, VARIABLES),
    (".persistent", SHT_PROGBITS, VARIABLES),
    (".gnu.linkonce.b", SHT_NOBITS, VARIABLES),
    (".init_array", SHT_INIT_ARRAY, VARIABLES),
    (".fini_array", SHT_FINI_ARRAY, VARIABLES),
    (".preinit_array", SHT_PREINIT_ARRAY, VARIABLES),
    (".note", SHT_NOTE, 0),
];

impl Placement {
    pub(super) fn new(name: impl Into<String>, kind: u32, flags: u32) -> Placement {
        Placement {
            name: name.into(),
            kind,
            flags,
            entry_size: (flags & SHF_MERGE != 0).into(),
            follows: None,
        }
    }

    /// The section with the type and the flags that its name implies.
    fn implied_by(name: String) -> Placement {
        let means = |known: &str| {
            name.strip_prefix(known).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let (kind, flags) =
            KNOWN.iter().find(|known| means(known.0)).map_or((SHT_PROGBITS, 0), |known| (known.1, known.2));
        Placement::new(name, kind, flags)
    }

    pub(super) fn is_mergeable(&self) -> bool {
        self.flags & SHF_MERGE != 0
    }
}

pub(super) struct Sections<'a> {
    pub options: &'a Options,
    /// The sections that the source names. Each has what its name implies and what any of its contents needs.
    named: FxHashMap<&'a str, Placement>,
    /// The sections of the functions that a profile saw run, and of those that it did not. Linkers gather each kind.
    by_heat: FxHashMap<&'a str, &'static str>,
}

impl<'a> Sections<'a> {
    pub(super) fn plan(
        module: &'a Module,
        format: &Format,
        options: &'a Options,
    ) -> Result<Sections<'a>, String> {
        let by_heat = module.functions.iter().filter_map(|f| {
            Some((
                &*module.symbols[f.symbol].name,
                if f.heat? == 0.0 { ".text.unlikely" } else { ".text.hot" },
            ))
        });
        let mut sections = Sections { options, named: FxHashMap::default(), by_heat: by_heat.collect() };
        for symbol in module.symbols.values().filter(|symbol| contents::is_defined(symbol)) {
            if let (Some(text), Definition::Function | Definition::Data(_)) =
                (&symbol.section, &symbol.definition)
            {
                sections.request(named_sections::parse(text)?, symbol);
            }
        }
        sections.check_sizes(module, format).map(|()| sections)
    }

    fn check_sizes(&self, module: &Module, format: &Format) -> Result<(), String> {
        let address_limit = u64::MAX >> (65 - 8 * u32::from(format.pointer_bytes));
        let room =
            |symbol: Symbol, data: &Data| data.size.saturating_add(module.symbols[symbol].align.into());
        let total = contents::objects(module)
            .fold(0u64, |sum, (symbol, data)| sum.saturating_add(room(symbol, data)));
        if total > address_limit {
            return Err(format!("the objects together are larger than the limit of {address_limit} bytes"));
        }
        let mut stored = 0;
        for (symbol, data) in contents::objects(module).take_while(|_| total > STORED_LIMIT) {
            let name = &module.symbols[symbol].name;
            stored += if self.of_data(&module.symbols[symbol], data).kind == SHT_NOBITS {
                0
            } else {
                room(symbol, data)
            };
            if stored > STORED_LIMIT {
                return Err(format!("'{name}' takes the object file's data past the limit of 4 GiB"));
            }
        }
        Ok(())
    }

    fn request(&mut self, request: Request<'a>, symbol: &SymbolData) {
        let needed = match symbol.data() {
            None => CODE,
            Some(_) if is_thread_local(symbol) => VARIABLES | SHF_TLS,
            Some(data) if data.read_only && !self.loader_writes(data) => SHF_ALLOC,
            Some(_) => VARIABLES,
        };
        let section = self.named.entry(request.name).or_insert_with(|| {
            let implied = Placement::implied_by(request.name.into());
            Placement {
                kind: request.kind.unwrap_or(implied.kind),
                entry_size: request.entry_size,
                ..implied
            }
        });
        section.flags |= request.flags.unwrap_or(needed) | if symbol.retain { SHF_GNU_RETAIN } else { 0 };
        if section.kind == SHT_NOBITS && !symbol.data().is_some_and(is_all_zero) {
            section.kind = SHT_PROGBITS;
        }
    }

    fn of_name(&self, text: &str) -> Placement {
        self.named[named_sections::name_in(text)].clone()
    }

    /// A standard section, or the part of it that `owner` has to itself if it `is_alone` or is retained.
    fn standard(&self, name: &str, owner: &SymbolData, is_alone: bool) -> Placement {
        let name = if is_alone || owner.retain { format!("{name}.{}", owner.name) } else { name.to_owned() };
        let mut placement = self.shared(name);
        placement.flags |= if owner.retain { SHF_GNU_RETAIN } else { 0 };
        placement
    }

    pub(super) fn shared(&self, name: String) -> Placement {
        self.named.get(&*name).cloned().unwrap_or_else(|| Placement::implied_by(name))
    }

    pub(super) fn of_function(&self, symbol: &SymbolData) -> Placement {
        match &symbol.section {
            Some(text) => self.of_name(text),
            None => {
                let name = self.by_heat.get(&*symbol.name).unwrap_or(&".text");
                self.standard(name, symbol, self.options.function_sections)
            }
        }
    }

    pub(super) fn of_cold_part(&self, function: &SymbolData) -> Placement {
        self.standard(".text.unlikely", function, self.options.function_sections)
    }

    /// Whether literals lie in their function's section, since it may be far from all others.
    pub(super) fn keeps_literals_near(&self) -> bool {
        self.options.code_model == CodeModel::Large
    }

    /// A table goes with its function, so that the linker can drop the two together.
    pub(super) fn of_literal(&self, literal: &Literal, function: &SymbolData) -> Placement {
        let is_alone = self.options.function_sections;
        match literal {
            _ if self.keeps_literals_near() => self.of_function(function),
            Literal::Constant { .. } => self.shared(".rodata".into()),
            Literal::Addresses(_) if self.options.position != Position::Fixed => {
                self.standard(".data.rel.ro.local", function, is_alone)
            }
            Literal::Addresses(_) | Literal::Distances(_) => self.standard(".rodata", function, is_alone),
        }
    }

    /// The list of the places that tracers may patch, for the section of `function`.
    pub(super) fn of_patch_list(&self, function: Symbol) -> Placement {
        let list = Placement::new("__patchable_function_entries", SHT_PROGBITS, VARIABLES | SHF_LINK_ORDER);
        Placement { follows: Some(function), ..list }
    }

    fn loader_writes(&self, data: &Data) -> bool {
        self.options.position != Position::Fixed
            && data
                .relocations
                .iter()
                .any(|entry| !matches!(entry.target, RelocationTarget::LabelDifference(..)))
    }

    pub(super) fn of_data(&self, symbol: &SymbolData, data: &Data) -> Placement {
        if let Some(text) = &symbol.section {
            return self.of_name(text);
        }
        let is_large = self.options.is_large_data(data.size);
        if !is_large && is_mergeable_string(symbol, data) {
            return Placement::new(".rodata.str1.1", SHT_PROGBITS, SHF_ALLOC | SHF_MERGE | SHF_STRINGS);
        }
        // An object that has no initialiser has no bytes at all.
        let is_blank = || is_all_zero(data) && (self.options.zeros_in_bss || data.pieces().next().is_none());
        let [name, large_name] = match (is_thread_local(symbol), data.read_only) {
            (true, _) if is_blank() => [".tbss"; 2],
            (true, _) => [".tdata"; 2],
            (_, true) if self.loader_writes(data) => [".data.rel.ro", ".ldata.rel.ro"],
            (_, true) => [".rodata", ".lrodata"],
            _ if is_blank() => [".bss", ".lbss"],
            _ => [".data", ".ldata"],
        };
        self.standard(if is_large { large_name } else { name }, symbol, self.options.data_sections)
    }

    /// Each constructor and destructor, with the section that lists its address.
    pub(super) fn start_and_exit_functions(&self, module: &Module) -> Vec<(Placement, Symbol)> {
        let lists = [(".init_array", &module.constructors), (".fini_array", &module.destructors)];
        let entries = lists.into_iter().flat_map(|(name, list)| {
            list.iter().map(move |&(function, priority)| {
                let name =
                    priority.map_or_else(|| name.to_owned(), |priority| format!("{name}.{priority:05}"));
                (self.shared(name), function)
            })
        });
        entries.collect()
    }
}

fn is_thread_local(symbol: &SymbolData) -> bool {
    matches!(symbol.kind, SymbolKind::ThreadLocal(_))
}

fn is_all_zero(data: &Data) -> bool {
    data.relocations.is_empty() && data.pieces().all(|piece| piece.1.iter().all(|&byte| byte == 0))
}

/// Whether the linker may keep one copy of equal objects: nameless text with one zero, at its end.
fn is_mergeable_string(symbol: &SymbolData, data: &Data) -> bool {
    let length = data.bytes.iter().position(|&byte| byte == 0).unwrap_or(data.bytes.len());
    symbol.linkage == Linkage::Private
        && symbol.kind == SymbolKind::Object
        && symbol.align == 1
        && data.read_only
        && data.relocations.is_empty()
        && data.runs.is_empty()
        && length as u64 + 1 == data.size
}

/// The sections that speak of the whole file, each with its alignment and its bytes.
pub(super) fn notes(
    module: &Module,
    options: &Options,
) -> impl Iterator<Item = (Placement, u32, Vec<u8>)> + use<> {
    let switches = options.recorded_switches.as_ref().map(|switches| {
        let section = Placement::new(".GCC.command.line", SHT_PROGBITS, SHF_MERGE | SHF_STRINGS);
        (section, 1, format!("{PRODUCER} {switches}\0").into_bytes())
    });
    // The flags of this empty one say whether code runs on the stack.
    let has_trampoline =
        module.functions.iter().any(|function| function.flags.contains(FunctionFlags::TRAMPOLINE));
    let flags = if has_trampoline { SHF_EXECINSTR } else { 0 };
    let stack = (Placement::new(".note.GNU-stack", SHT_PROGBITS, flags), 1, Vec::new());
    property_note(module, options).into_iter().chain(switches).chain([stack])
}

/// Tells the linker which kinds of control-flow protection all code here obeys, and whether it relies on no symbol
/// being copied into the executable.
fn property_note(module: &Module, options: &Options) -> Option<(Placement, u32, Vec<u8>)> {
    use object::elf::{GNU_PROPERTY_1_NEEDED, GNU_PROPERTY_X86_FEATURE_1_AND, NT_GNU_PROPERTY_TYPE_0};
    let features = u32::from(options.protect_branches) | u32::from(options.protect_returns) << 1;
    let shuns_copies =
        options.symbols_stay_remote || module.symbols.values().any(|symbol| symbol.stays_remote);
    let properties =
        [(GNU_PROPERTY_1_NEEDED, u32::from(shuns_copies)), (GNU_PROPERTY_X86_FEATURE_1_AND, features)];
    let listed: Vec<u32> =
        properties.into_iter().filter(|it| it.1 != 0).flat_map(|(kind, bits)| [kind, 4, bits, 0]).collect();
    let header = [4, 4 * listed.len() as u32, NT_GNU_PROPERTY_TYPE_0, u32::from_le_bytes(*b"GNU\0")];
    let bytes = || header.iter().chain(&listed).flat_map(|word| word.to_le_bytes()).collect();
    (!listed.is_empty()).then(|| (Placement::new(".note.gnu.property", SHT_NOTE, SHF_ALLOC), 8, bytes()))
}
