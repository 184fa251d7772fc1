//! The module's symbols, and the list of definitions that still have to be lowered.
//!
//! Naming a symbol only declares it. Its definition is *required* once something that is really emitted
//! refers to it, so a static function that only dead code calls is left out, as are the undefined symbols
//! that it would have brought along.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use psicc_middle::ir::{self, Symbol, SymbolData, SymbolKind, Visibility};
use rustc_hash::FxHashMap;

use super::intrinsic::{self, Intrinsic};
use super::library::{self, Callee};
use super::positions::Locator;
use crate::lex::Names;
use crate::options::Options;
use crate::source::SourceMap;
use crate::target::{IntrinsicFunction, Placer, platform};
use crate::tree::{
    self, AddressBase, DEFAULT_PRIORITY, Definition, Emission, LabelId, Linkage, StaticData, Storage,
    StringId, SymbolFlags, SymbolId, Unit,
};
use crate::types::{Type, Types};

/// What sets a copy of a function apart, such as what an inline wrapper knows of its call.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Specialization {
    /// The types of the variable arguments, if it takes them as parameters in order to forward them.
    pub(super) forwarded: Option<Vec<Type>>,
    /// The parameters that point into a member, with the bytes that are left of it.
    pub(super) member_sizes: Vec<(SymbolId, u64)>,
    /// Which of its `target_clones` it is.
    pub(super) clone: Option<usize>,
}

pub(super) struct Globals<'a> {
    pub(super) unit: &'a Unit,
    pub(super) names: &'a Names,
    pub(super) options: &'a Options,
    pub(super) locator: Locator<'a>,
    pub(super) reports: Option<Box<super::sanitize::Reports<'a>>>,
    pub(super) module: ir::Module,
    declared: SecondaryMap<SymbolId, PackedOption<Symbol>>,
    by_name: FxHashMap<Box<str>, Symbol>,
    callees: SecondaryMap<SymbolId, Option<Callee>>,
    /// The copies of inline wrappers, both ways round.
    inline_copies: FxHashMap<(SymbolId, Specialization), Symbol>,
    specializations: FxHashMap<Symbol, Specialization>,
    constants: FxHashMap<Box<[u8]>, Symbol>,
    /// For each label whose address is taken, its function and its number there.
    labels: FxHashMap<LabelId, (SymbolId, ir::Label)>,
    /// The definitions that nothing has required yet.
    waiting: SecondaryMap<Symbol, PackedOption<SymbolId>>,
    required: Vec<(Symbol, SymbolId)>,
    bodies: Vec<(SymbolId, ir::Function)>,
    /// Functions that the source does not have.
    pub(super) helpers: Vec<ir::Function>,
}

impl<'a> Globals<'a> {
    pub(super) fn new(
        unit: &'a Unit,
        names: &'a Names,
        sources: &'a SourceMap,
        options: &'a Options,
    ) -> Globals<'a> {
        let spelled = |(_, text): &(usize, String)| match options.second_asm_dialect {
            true => crate::target::platform(options.target).assembly.in_second_dialect(text),
            false => text.clone(),
        };
        let assembly = unit.file_asms.iter().map(spelled).collect();
        let module = ir::Module { target: options.target, assembly, ..Default::default() };
        let mut globals = Globals {
            unit,
            names,
            options,
            reports: None,
            module,
            declared: SecondaryMap::new(),
            by_name: FxHashMap::default(),
            callees: SecondaryMap::new(),
            inline_copies: FxHashMap::default(),
            specializations: FxHashMap::default(),
            locator: Locator::new(sources),
            constants: FxHashMap::default(),
            labels: FxHashMap::default(),
            waiting: SecondaryMap::new(),
            required: Vec::new(),
            bodies: Vec::new(),
            helpers: Vec::new(),
        };
        for (id, source) in unit.symbols.iter() {
            match &source.definition {
                Definition::None => continue,
                Definition::Function(function) => {
                    let numbered = function.address_taken_labels.iter().zip(0..);
                    globals
                        .labels
                        .extend(numbered.map(|(&label, index)| (label, (id, ir::Label::from_u32(index)))));
                }
                Definition::Data(_) | Definition::Alias(_) | Definition::Indirect(_) => {}
            }
            if source.emission == Emission::Always {
                let symbol = globals.symbol(id);
                globals.require(symbol);
            }
        }
        globals.required.reverse();
        globals
    }

    /// The name under which the linker knows a symbol, unless the symbol is private to a function.
    pub(super) fn link_name(&self, id: SymbolId) -> Option<&'a str> {
        let source = &self.unit.symbols[id];
        let own = source.name.filter(|_| source.linkage != Linkage::None).map(|name| self.names.text(name));
        source.attributes.asm_label.as_deref().or(own)
    }

    /// The symbol for a function or an object with static or thread storage.
    pub(super) fn symbol(&mut self, id: SymbolId) -> Symbol {
        if let Some(symbol) = self.declared[id].expand() {
            return symbol;
        }
        let source = &self.unit.symbols[id];
        let symbol = match self.link_name(id) {
            Some(name) if let Some(&symbol) = self.by_name.get(name) => {
                self.merge_reference(symbol, id);
                symbol
            }
            Some(name) => {
                let symbol = self.declare(name.to_owned(), id);
                self.by_name.insert(name.into(), symbol);
                symbol
            }
            None => {
                let stem = source.name.map_or("literal", |name| self.names.text(name));
                self.declare(format!("{stem}.{}", self.module.symbols.len()), id)
            }
        };
        self.declared[id] = symbol.into();
        if source.attributes.asm_label.is_some()
            && let Some(Intrinsic::Function(function)) = self.callee(id).intrinsic
        {
            self.define_intrinsic(symbol, id, function);
        }
        let has_use = match source.emission {
            Emission::InlineOnly => self.options.optimize && !self.is_inline_wrapper(id),
            Emission::Always | Emission::IfReferenced => true,
        };
        if has_use && !matches!(source.definition, Definition::None) {
            self.waiting[symbol] = id.into();
        }
        symbol
    }

    /// Only an intrinsic whose address is taken has a symbol.
    fn define_intrinsic(&mut self, symbol: Symbol, id: SymbolId, function: &dyn IntrinsicFunction) {
        let (types, target) = (&self.unit.types, self.options.target);
        let Some(declared) = types.signature(self.unit.symbols[id].ty) else { return };
        let signature = |features| {
            let (mut placer, _, mut signature) = Placer::start(
                platform(target).convention(declared.convention, features),
                types,
                declared.result,
            );
            let pieces = declared.parameters.iter().flat_map(|&ty| placer.argument(ty));
            signature.params.extend(pieces.map(|piece| piece.param()));
            signature
        };
        if let Some(body) = intrinsic::body_of(function, symbol, signature, target) {
            let data = &mut self.module.symbols[symbol];
            (data.definition, data.linkage) = (ir::Definition::Function, ir::Linkage::Internal);
            self.bodies.push((id, body));
        }
    }

    /// A `weakref` leaves its target weak only as long as nothing refers to the target by its own name.
    fn merge_reference(&mut self, symbol: Symbol, id: SymbolId) {
        let (source, data) = (&self.unit.symbols[id], &mut self.module.symbols[symbol]);
        if !source.flags.contains(SymbolFlags::WEAK) && data.definition == ir::Definition::Undefined {
            data.linkage = ir::Linkage::External;
            data.visibility = source.attributes.visibility.unwrap_or(data.visibility);
        }
    }

    /// The same, but only if something has asked for it already.
    pub(super) fn existing_symbol(&self, id: SymbolId) -> Option<Symbol> {
        self.declared[id].expand()
    }

    fn declare(&mut self, name: String, id: SymbolId) -> Symbol {
        let source = &self.unit.symbols[id];
        let kind = match source.storage {
            _ if self.unit.types.is_function(source.ty) => SymbolKind::Function,
            Storage::Thread => SymbolKind::ThreadLocal(source.attributes.tls_model),
            Storage::Static | Storage::Automatic => SymbolKind::Object,
        };
        let is_weak = source.flags.contains(SymbolFlags::WEAK);
        let linkage = if is_weak { ir::Linkage::Weak } else { ir::Linkage::External };
        let diagnostic = self.call_diagnostic(id).filter(|_| source.attributes.asm_label.is_none());
        self.module.symbols.push(SymbolData {
            diagnostic,
            stays_remote: source.flags.contains(SymbolFlags::STAYS_REMOTE),
            visibility: source.attributes.visibility.unwrap_or_default(),
            align: self.unit.symbol_alignment(id).max(1),
            ..SymbolData::new(name, kind, linkage)
        })
    }

    fn call_diagnostic(&self, id: SymbolId) -> Option<Box<ir::CallDiagnostic>> {
        let source = &self.unit.symbols[id];
        source.attributes.diagnostic.as_deref().map(|&ir::CallDiagnostic { is_error, ref text }| {
            let (name, attribute) = (
                source.name.map_or("", |name| self.names.text(name)),
                if is_error { "error" } else { "warning" },
            );
            Box::new(ir::CallDiagnostic {
                is_error,
                text: format!("call to '{name}' declared with attribute {attribute}: {text}"),
            })
        })
    }

    /// The name of the [marker](ir::CallDiagnostic::MARKER_SUFFIX) that calls of this declaration need, if any.
    pub(super) fn call_marker(&mut self, id: SymbolId) -> Option<String> {
        let source = &self.unit.symbols[id];
        let diagnostic = source.attributes.asm_label.as_ref().and_then(|_| self.call_diagnostic(id))?;
        let name = format!("{}{}", self.names.text(source.name?), ir::CallDiagnostic::MARKER_SUFFIX);
        let marker = self.runtime_function(&name);
        self.module.symbols[marker].diagnostic = Some(diagnostic);
        Some(name)
    }

    /// Whether calls must take a copy of this body: it forwards its variable arguments, or it must be inlined
    /// although another unit defines the function. The C library's checked wrappers are like that, and go on
    /// to call the real function of their own name.
    pub(super) fn is_inline_wrapper(&self, id: SymbolId) -> bool {
        let source = &self.unit.symbols[id];
        let is_forced =
            source.emission == Emission::InlineOnly && source.flags.contains(SymbolFlags::ALWAYS_INLINE);
        (is_forced || source.flags.contains(SymbolFlags::FORWARDS_ARGUMENTS))
            && matches!(source.definition, Definition::Function(_))
    }

    /// A local function with the body of an inline wrapper, so that the body and the real function differ.
    pub(super) fn inline_copy(&mut self, id: SymbolId, specialization: Specialization) -> Symbol {
        let key = (id, specialization);
        if let Some(&symbol) = self.inline_copies.get(&key) {
            return symbol;
        }
        let name = format!("{}.inline.{}", self.link_name(id).unwrap_or_default(), self.inline_copies.len());
        let symbol = self.declare(name, id);
        self.specializations.insert(symbol, key.1.clone());
        self.inline_copies.insert(key, symbol);
        self.waiting[symbol] = id.into();
        symbol
    }

    /// Whether the object gets a definition of it, and not just a body to inline.
    pub(super) fn is_defined_here(&self, id: SymbolId) -> bool {
        self.unit.symbols[id].emission != Emission::InlineOnly
    }

    /// A local function that is named after another. With a specialization it is a copy of that.
    pub(super) fn companion(
        &mut self,
        id: SymbolId,
        suffix: &str,
        specialization: Option<Specialization>,
    ) -> Symbol {
        let symbol = self.declare(format!("{}.{suffix}", self.link_name(id).unwrap_or_default()), id);
        self.waiting[symbol] = specialization.is_some().then_some(id).into();
        self.specializations.insert(symbol, specialization.unwrap_or_default());
        symbol
    }

    pub(super) fn define_dispatch(&mut self, symbol: Symbol, id: SymbolId, resolver: ir::Function) {
        self.define(symbol, id, ir::Definition::Indirect(resolver.symbol));
        self.define_function(id, resolver);
    }

    /// A variable of the compiler's support library, which the program may also name.
    pub(super) fn runtime_object(&mut self, name: &str) -> Symbol {
        let symbol = self.runtime_function(name);
        self.module.symbols[symbol].kind = SymbolKind::Object;
        symbol
    }

    pub(super) fn specialization_of(&self, symbol: Symbol) -> Option<&Specialization> {
        self.specializations.get(&symbol)
    }

    pub(super) fn callee(&mut self, id: SymbolId) -> Callee {
        let callee = self.callees[id].unwrap_or_else(|| library::describe(self, id));
        self.callees[id] = Some(callee);
        callee
    }

    /// A function of the compiler's support library or of the C library.
    pub(super) fn runtime_function(&mut self, name: &str) -> Symbol {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            let symbol =
                self.module.symbols.push(SymbolData::new(name, SymbolKind::Function, ir::Linkage::External));
            self.by_name.insert(name.into(), symbol);
            symbol
        })
    }

    pub(super) fn string(&mut self, id: StringId) -> Symbol {
        let bytes = &self.unit.strings[id];
        // A wide string shows by its terminator.
        let is_terminator =
            |width: usize| bytes.len().is_multiple_of(width) && bytes.ends_with(&[0; 4][..width]);
        let align = [4, 2].into_iter().find(|&width| is_terminator(width)).unwrap_or(1);
        let symbol = self.constant(bytes, align as u32);
        self.module.symbols[symbol].has_redzone = self.adds_redzones();
        symbol
    }

    fn adds_redzones(&self) -> bool {
        self.options.attributes.instrumentation.sanitizers.contains(ir::Sanitizers::ADDRESS)
    }

    /// Read-only bytes, shared with all equal ones.
    pub(super) fn constant(&mut self, bytes: &[u8], align: u32) -> Symbol {
        let symbol = self.constants.get(bytes).copied().unwrap_or_else(|| {
            let data = ir::Data {
                runs: Vec::new(),
                size: bytes.len() as u64,
                bytes: bytes.to_vec(),
                read_only: true,
                ..Default::default()
            };
            let name = format!("constant.{}", self.constants.len());
            let symbol = self.module.symbols.push(SymbolData {
                definition: ir::Definition::Data(data),
                ..SymbolData::new(name, SymbolKind::Object, ir::Linkage::Private)
            });
            self.constants.insert(bytes.into(), symbol);
            symbol
        });
        let data = &mut self.module.symbols[symbol];
        data.align = data.align.max(align);
        symbol
    }

    pub(super) fn label(&self, label: LabelId) -> ir::Label {
        self.labels[&label].1
    }

    fn require(&mut self, symbol: Symbol) {
        if let Some(id) = self.waiting[symbol].take() {
            self.required.push((symbol, id));
        }
    }

    pub(super) fn next_required(&mut self) -> Option<(Symbol, SymbolId)> {
        self.required.pop()
    }

    fn define(&mut self, symbol: Symbol, id: SymbolId, definition: ir::Definition) {
        let source = &self.unit.symbols[id];
        let linkage = self.linkage(symbol, id);
        let data = &mut self.module.symbols[symbol];
        data.definition = definition;
        data.linkage = linkage;
        data.section = source.attributes.section.as_deref().map(str::to_owned);
        data.used = source.flags.contains(SymbolFlags::USED);
        data.retain = source.flags.contains(SymbolFlags::RETAIN);
        if data.is_local() {
            data.visibility = Visibility::Default;
        } else if linkage != ir::Linkage::InlineOnly {
            data.visibility = source.attributes.visibility.unwrap_or(self.options.visibility);
            data.interposable = self.options.interposition && data.visibility == Visibility::Default;
        }
    }

    fn linkage(&self, symbol: Symbol, id: SymbolId) -> ir::Linkage {
        let source = &self.unit.symbols[id];
        let flag = |flag| source.flags.contains(flag);
        let may_be_common = flag(SymbolFlags::TENTATIVE)
            && source.storage == Storage::Static
            && source.attributes.section.is_none();
        if source.linkage != Linkage::External || self.specializations.contains_key(&symbol) {
            ir::Linkage::Internal
        } else if source.emission == Emission::InlineOnly {
            ir::Linkage::InlineOnly
        } else if flag(SymbolFlags::WEAK) {
            ir::Linkage::Weak
        } else if may_be_common
            && (flag(SymbolFlags::COMMON) || self.options.common && !flag(SymbolFlags::NOCOMMON))
        {
            ir::Linkage::Common
        } else {
            ir::Linkage::External
        }
    }

    /// Defines an alias or an `ifunc`, which `definition` makes from its target.
    pub(super) fn define_alias(
        &mut self,
        symbol: Symbol,
        id: SymbolId,
        target: SymbolId,
        definition: fn(Symbol) -> ir::Definition,
    ) {
        let target = self.symbol(target);
        self.require(target);
        self.define(symbol, id, definition(target));
    }

    pub(super) fn define_data(&mut self, symbol: Symbol, id: SymbolId, data: &StaticData) {
        let source = &self.unit.symbols[id];
        let relocations = data
            .relocations
            .iter()
            .map(|(&offset, &relocation)| self.relocation(offset, relocation))
            .collect();
        let read_only = source.ty.is_const()
            && !source.ty.is_volatile()
            && !source.ty.is_atomic()
            && self.linkage(symbol, id) != ir::Linkage::Common;
        let mut bytes = data.bytes.leading().to_vec();
        // One byte tells `= 0` from no initialiser, for `-fno-zero-initialized-in-bss`.
        if source.flags.contains(SymbolFlags::INITIALIZED) && data.size > 0 && bytes.is_empty() {
            bytes.push(0);
        }
        let runs = data.bytes.runs().skip(1).map(|(start, run)| (start, run.to_vec())).collect();
        let data = ir::Data { size: data.size, bytes, runs, relocations, read_only };
        self.define(symbol, id, ir::Definition::Data(data));
        // The linker may put another definition in the place of a weak one, and a section may be read as an array.
        self.module.symbols[symbol].has_redzone = self.adds_redzones()
            && source.storage == Storage::Static
            && source.attributes.section.is_none()
            && !matches!(self.linkage(symbol, id), ir::Linkage::Weak | ir::Linkage::Common);
        if self.module.symbols[symbol].has_redzone
            && let Some(at) = self.locator.sources.locate(source.span.first)
        {
            self.module.symbols[symbol].origin = Some(Box::new(ir::SourceLocation {
                path: at.path.to_owned(),
                line: at.line,
                column: at.column,
            }));
        }
        if source.attributes.align.is_none() {
            self.module.symbols[symbol].align = variable_alignment(&self.unit.types, source.ty);
        }
    }

    fn relocation(&mut self, offset: u64, relocation: tree::Relocation) -> ir::Relocation {
        let tree::Relocation { size, address } = relocation;
        let target = match address.base {
            AddressBase::Symbol(id) => ir::RelocationTarget::Symbol(self.symbol(id)),
            AddressBase::String(id) => ir::RelocationTarget::Symbol(self.string(id)),
            AddressBase::Label(label) => {
                let (function, label) = self.labels[&label];
                let function = self.symbol(function);
                match address.minus {
                    Some(minus) => ir::RelocationTarget::LabelDifference(function, label, self.label(minus)),
                    None => ir::RelocationTarget::Label(function, label),
                }
            }
        };
        self.require(target.symbol());
        ir::Relocation { offset, size, target, addend: address.addend }
    }

    pub(super) fn define_function(&mut self, id: SymbolId, body: ir::Function) {
        let source = &self.unit.symbols[id];
        let symbol = body.symbol;
        // An inline body that reaches its own name may mean the real function, so it cannot stand in for it.
        if self.linkage(symbol, id) == ir::Linkage::InlineOnly
            && references(&body).any(|other| other == symbol)
        {
            return;
        }
        references(&body).for_each(|other| self.require(other));
        self.define(symbol, id, ir::Definition::Function);
        // A function that is declared `inline` is the same wherever it is defined.
        self.module.symbols[symbol].interposable &= !source.flags.intersects(SymbolFlags::INLINE);

        self.bodies.push((id, body));
    }

    /// The definitions and the assembly at file scope, if the program wants their order kept.
    fn source_order(&self) -> Vec<ir::TopLevel> {
        let Unit { definitions, file_asms, symbols, .. } = self.unit;
        if self.options.toplevel_reorder
            && !definitions.iter().any(|&id| symbols[id].flags.contains(SymbolFlags::NO_REORDER))
        {
            return Vec::new();
        }
        let assembly =
            file_asms.iter().zip(0..).map(|(&(before, _), index)| (before, ir::TopLevel::Assembly(index)));
        let mut seen = rustc_hash::FxHashSet::default();
        let defined = definitions
            .iter()
            .enumerate()
            .filter_map(|(index, &id)| Some((index, self.existing_symbol(id)?)));
        let defined = defined.filter(|&(_, symbol)| seen.insert(symbol));
        let mut order: Vec<_> =
            assembly.chain(defined.map(|(index, it)| (index, ir::TopLevel::Symbol(it)))).collect();
        order.sort_by_key(|&(index, _)| index);
        order.into_iter().map(|(_, item)| item).collect()
    }

    pub(super) fn finish(mut self) -> ir::Module {
        let mut rank = SecondaryMap::<SymbolId, u32>::new();
        self.unit.definitions.iter().zip(0..).for_each(|(&id, index)| rank[id] = index);
        self.bodies.sort_by_key(|&(id, _)| rank[id]);
        for (id, body) in &self.bodies {
            let attributes = &self.unit.symbols[*id].attributes;
            let entry = |priority: u16| (body.symbol, (priority != DEFAULT_PRIORITY).then_some(priority));
            self.module.constructors.extend(attributes.constructor.map(entry));
            self.module.destructors.extend(attributes.destructor.map(entry));
        }
        self.module.source_order = self.source_order();
        let reporters = self.finish_reports();
        self.module.positions = self.locator.positions;
        self.module.functions =
            self.bodies.into_iter().map(|(_, body)| body).chain(self.helpers).chain(reporters).collect();
        self.module
    }
}

fn references(body: &ir::Function) -> impl Iterator<Item = Symbol> {
    body.placed().flat_map(|value| &body[value].args).filter_map(|&arg| match body[arg].op {
        ir::Op::Global(symbol, _) => Some(symbol),
        _ => None,
    })
}

/// The alignment that a variable is given. An ABI may want more for a large array than its type does.
pub(super) fn variable_alignment(types: &Types, ty: Type) -> u32 {
    let for_arrays = types.layout.array_alignment;
    let is_large_array = types.is_array(ty) && types.size_of(ty) >= for_arrays.into();
    types.align_of(ty).max(if is_large_array { for_arrays } else { 1 })
}
