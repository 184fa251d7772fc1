//! Debug information: describes the source as it is lowered.
//!
//! Each statement and each call becomes a point, which its instructions carry as their location. A jump
//! that the source does not spell out has no point, so that a debugger never stops on a line that does not
//! run. Nothing here declares a symbol or makes a slot: the code is the same with `-g` as without, except
//! that at `-O0` variables keep their slots.

mod macros;
mod types;

use cranelift_entity::packed_option::PackedOption;
use psicc_middle::debug::{
    self, Alignment, Body, Declaration, DeclarationData, File, Lexical, LexicalData, PartData, Point,
    PointKind, Position, Scope, ScopeData, Source, Subprogram, TypeId,
};
use psicc_middle::ir::{Block, Loc, Op};
use rustc_hash::FxHashMap;

use super::function::{Home, Lowering};
use super::globals::Globals;
use crate::lex::{Name, Names};
use crate::options::{DebugLevel, Options};
use crate::source::{Pos, SourceMap};
use crate::tree::{
    self, Definition, ExprId, ExprKind, Linkage, StmtId, StmtKind, Storage, SymbolFlags, SymbolId, Unit,
};
use crate::types::Type;

/// The largest constant whose value is recorded, in case the object itself is left out.
const LARGEST_CONSTANT: u64 = 64;

pub(super) struct Describer<'a> {
    unit: &'a Unit,
    names: &'a Names,
    sources: &'a SourceMap,
    options: &'a Options,
    described: debug::Unit,
    files: FxHashMap<&'a str, File>,
    /// For each of the described files, its path before any prefix map.
    real_paths: Vec<&'a str>,
    types: FxHashMap<types::Key, TypeId>,
    /// The variables with static storage. Their symbols are known only at the end.
    statics: Vec<(Declaration, SymbolId)>,
    /// Of the function at hand: its tables, the scope that is open, and the variables so far.
    body: Body,
    scope: PackedOption<Scope>,
    automatics: Vec<(Declaration, Scope, SymbolId)>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(
        unit: &'a Unit,
        names: &'a Names,
        sources: &'a SourceMap,
        options: &'a Options,
    ) -> Option<Self> {
        if options.debug_level == DebugLevel::None {
            return None;
        }
        let (described, files, types, statics, body, scope, automatics) = Default::default();
        let mut describer = Describer {
            unit,
            names,
            sources,
            options,
            described,
            files,
            real_paths: Vec::new(),
            types,
            statics,
            body,
            scope,
            automatics,
        };
        describer.described.directory = describer.mapped(&working_directory());
        describer.file(sources.main_path());
        Some(describer)
    }

    pub(super) fn real_paths(&self) -> &[&'a str] {
        &self.real_paths
    }

    fn has_variables(&self) -> bool {
        self.options.debug_level == DebugLevel::Full
    }

    fn mapped(&self, path: &str) -> String {
        let mut maps = self.options.debug_prefix_map.iter().rev();
        maps.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)))
            .unwrap_or_else(|| path.to_owned())
    }

    fn file(&mut self, path: &'a str) -> File {
        self.files.get(path).copied().unwrap_or_else(|| {
            // `#line` can name anything, and DWARF's strings end at a zero.
            let name = Some(self.mapped(path).replace('\0', "")).filter(|name| !name.is_empty());
            let (name, files) = (name.unwrap_or_else(|| "<unnamed>".to_owned()), &mut self.described.files);
            let known = files.iter().find(|(_, known)| **known == name).map(|(file, _)| file);
            let file = known.unwrap_or_else(|| {
                self.real_paths.push(path);
                files.push(name)
            });
            self.files.insert(path, file);
            file
        })
    }

    fn position(&mut self, pos: Pos) -> Option<Position> {
        let location = self.sources.locate(pos)?;
        Some(Position { file: self.file(location.path), line: location.line, column: location.column })
    }

    fn name(&self, name: Option<Name>) -> Option<String> {
        name.map(|name| self.names.text(name).to_owned())
    }

    fn point(&mut self, pos: Pos, kind: PointKind) -> Loc {
        let (Some(position), Some(scope)) = (self.position(pos), self.scope.expand()) else {
            return Loc::NONE;
        };
        self.body.add_point(Point { position, kind, scope, state: None.into() })
    }

    fn open_scope(&mut self) -> Lexical {
        let lexical = self.described.lexicals.push(LexicalData::default());
        if let Some(parent) = self.scope.expand() {
            self.described.lexicals[self.body.scopes[parent].lexical].children.push(lexical);
        }
        self.scope = self.body.scopes.push(ScopeData { lexical, parent: self.scope, call: None }).into();
        lexical
    }

    fn describe_variable(&mut self, id: SymbolId, storage: debug::Storage) -> Declaration {
        let symbol = &self.unit.symbols[id];
        let constant = match &symbol.definition {
            Definition::Data(data) if symbol.ty.is_const() && data.relocations.is_empty() => {
                let bytes = data.bytes.leading().iter().copied().chain(std::iter::repeat(0));
                (data.size <= LARGEST_CONSTANT).then(|| bytes.take(data.size as usize).collect())
            }
            _ => None,
        };
        let (name, position, ty) =
            (self.name(symbol.name), self.position(symbol.span.first), self.ty(symbol.ty));
        let data = DeclarationData {
            name,
            position,
            ty,
            storage,
            constant,
            alignment: Alignment(symbol.attributes.align),
        };
        let declaration = self.described.declarations.push(data);
        if symbol.storage != Storage::Automatic && storage != debug::Storage::Elsewhere {
            self.statics.push((declaration, id));
        }
        declaration
    }

    fn declare(&mut self, id: SymbolId, scope: Scope) -> Declaration {
        let symbol = &self.unit.symbols[id];
        let storage = match symbol.storage {
            Storage::Static | Storage::Thread => debug::Storage::Static { symbol: None, is_external: false },
            _ if symbol.flags.intersects(SymbolFlags::PARAMETER | SymbolFlags::NARROWED_PARAMETER) => {
                debug::Storage::Parameter
            }
            _ if self.unit.types.is_variable_length(symbol.ty) => debug::Storage::Indirect,
            _ => debug::Storage::Local,
        };
        let declaration = self.describe_variable(id, storage);
        self.described.lexicals[self.body.scopes[scope].lexical].declarations.push(declaration);
        if symbol.storage == Storage::Automatic {
            self.automatics.push((declaration, scope, id));
        }
        declaration
    }

    /// Adds what lies outside the functions.
    pub(super) fn finish(mut self, globals: &Globals) -> debug::Unit {
        if self.has_variables() {
            self.describe_globals(globals);
            self.describe_types_in_use();
            if self.options.describes_unused_types {
                self.describe_all_types();
            }
        }
        for (declaration, id) in self.statics {
            let is_external = self.unit.symbols[id].linkage == Linkage::External;
            self.described.declarations[declaration].storage =
                debug::Storage::Static { symbol: globals.existing_symbol(id), is_external };
        }
        self.described
    }

    fn describe_globals(&mut self, globals: &Globals) {
        for (id, symbol) in &self.unit.symbols {
            let wants_all = self.options.describes_unused_symbols;
            let storage = match symbol.definition {
                _ if symbol.linkage == Linkage::None => continue,
                Definition::Data(_)
                    if wants_all
                        || globals.existing_symbol(id).is_some()
                        || !self.sources.is_in_system_header(symbol.span.first) =>
                {
                    debug::Storage::Local
                }
                Definition::None if wants_all && !self.unit.types.is_function(symbol.ty) => {
                    debug::Storage::Elsewhere
                }
                _ => continue,
            };
            let declaration = self.describe_variable(id, storage);
            self.described.globals.push(declaration);
        }
    }

    /// The types that only casts name, and the program's enumerations, whose constants leave no trace.
    fn describe_types_in_use(&mut self) {
        let (unit, sources) = (self.unit, self.sources);
        for expr in unit.exprs.values() {
            if matches!(expr.kind, ExprKind::Cast(..) | ExprKind::Deref(_))
                && (unit.types.is_pointer(expr.ty) || unit.types.is_record(expr.ty))
                && !unit.types.is_variably_modified(expr.ty)
                && !self.is_described(expr.ty)
                && !sources.is_in_system_header(expr.span.first)
            {
                self.ty(expr.ty);
            }
        }
        for (id, enumeration) in &unit.types.enums {
            if !sources.is_in_system_header(enumeration.span.first) {
                self.enumeration(id);
            }
        }
    }
}

/// As the shell spells it, if it can be believed, since prefix maps are written that way.
fn working_directory() -> String {
    let real = std::env::current_dir().unwrap_or_default();
    let spelled = std::env::var_os("PWD").map(std::path::PathBuf::from);
    let spelled =
        spelled.filter(|path| path.is_absolute() && path.canonicalize().is_ok_and(|path| path == real));
    spelled.unwrap_or(real).to_string_lossy().into_owned()
}

/// An old-style parameter may arrive in a wider type. Then the one that has its name is a local variable.
fn as_declared(unit: &Unit, function: &tree::Function, parameter: SymbolId) -> SymbolId {
    let arriving = &unit.symbols[parameter];
    let is_narrowed = |local: &SymbolId| {
        let local = &unit.symbols[*local];
        local.flags.contains(SymbolFlags::NARROWED_PARAMETER) && local.span == arriving.span
    };
    let narrowed = arriving.name.is_none().then(|| function.locals.iter().copied().find(is_narrowed));
    narrowed.flatten().unwrap_or(parameter)
}

impl Lowering<'_, '_> {
    fn point(&mut self, pos: Pos, kind: PointKind) -> Loc {
        match &mut self.describer {
            Some(describer) => describer.point(pos, kind),
            None => self.globals.locator.locate(pos),
        }
    }

    /// The instructions from now on belong to the statement, or the part of one, that starts here.
    #[inline]
    pub(super) fn begin_statement(&mut self, pos: Pos) {
        self.ir.loc = self.point(pos, PointKind::Statement);
    }

    #[inline]
    pub(super) fn describe_statement(&mut self, kind: StmtKind, pos: Pos) {
        match kind {
            StmtKind::Block(_) => {}
            // The jump to a label is no statement, but a breakpoint on the function needs one outside all
            // loops.
            StmtKind::Label(_) if self.ir.block != Block::ENTRY => self.ir.loc = Loc::NONE,
            StmtKind::Declare { symbol, .. }
                if self.unit.symbols[symbol].flags.contains(SymbolFlags::NARROWED_PARAMETER) =>
            {
                self.ir.loc = self.ir.func.loc
            }
            _ => self.begin_statement(pos),
        }
    }

    pub(super) fn describe_label(&mut self, label: tree::LabelId) {
        let tree::Label { name, span, .. } = self.unit.labels[label];
        if let Some(describer) = self.describer.as_mut().filter(|it| it.has_variables() && name.is_some()) {
            let (name, position) = (describer.name(name), describer.position(span.first));
            let data = DeclarationData {
                name,
                position,
                ty: None,
                storage: debug::Storage::Label,
                constant: None,
                alignment: Alignment(None),
            };
            let (declaration, function) =
                (describer.described.declarations.push(data), describer.body.scopes[Scope::ROOT].lexical);
            describer.described.lexicals[function].declarations.push(declaration);
        }
    }

    /// For an expression that a debugger stops at, such as a loop's condition.
    #[inline]
    pub(super) fn begin_expression(&mut self, expr: ExprId) {
        self.begin_statement(self.unit.exprs[expr].span.first);
    }

    /// Lets `emit` make the instructions of the call that is written here.
    #[inline]
    pub(super) fn at_call<T>(&mut self, pos: Pos, emit: impl FnOnce(&mut Self) -> T) -> T {
        let statement = self.ir.loc;
        self.ir.loc = self.point(pos, PointKind::Call);
        let result = emit(self);
        self.ir.loc = statement;
        result
    }

    /// The return at the end of a `return` statement. When stepping, it is a stop of its own, on the brace.
    pub(super) fn begin_epilogue(&mut self) {
        if self.options.debug_level == DebugLevel::Full && !self.options.optimize {
            let exit = self.ir.new_block();
            self.ir.continue_in(exit);
            self.begin_statement(self.unit.stmts[self.body()].span.last);
        }
    }

    pub(super) fn body(&self) -> StmtId {
        self.definition.body
    }

    pub(super) fn describe_function(&mut self, definition: &tree::Function) {
        let symbol = &self.unit.symbols[self.function];
        let Some(describer) = &mut self.describer else {
            self.ir.func.loc = self.globals.locator.locate(symbol.span.first);
            self.ir.loc = self.ir.func.loc;
            return;
        };
        let lexical = describer.open_scope();
        let mut signature = describer.signature(self.types.signature(symbol.ty).expect("it is a function"));
        signature.parameters.clear();
        let subprogram = Subprogram {
            name: describer.name(symbol.name).unwrap_or_default(),
            position: describer.position(symbol.span.first),
            signature,
            is_external: symbol.linkage == Linkage::External,
        };
        describer.described.lexicals[lexical].function = Some(Box::new(subprogram));
        for &parameter in &definition.parameters {
            if describer.has_variables() {
                describer.declare(as_declared(self.unit, definition, parameter), Scope::ROOT);
            }
        }
        for capture in self.unit.closures.get(&self.function).into_iter().flat_map(|it| &it.captures) {
            if describer.has_variables() && self.unit.symbols[capture.variable].name.is_some() {
                let declaration = describer.declare(capture.variable, Scope::ROOT);
                describer.described.declarations[declaration].storage = debug::Storage::Local;
            }
        }
        describer.body.entry =
            describer.point(self.unit.stmts[definition.body].span.first, PointKind::Prologue);
        (self.ir.loc, self.ir.func.loc) = (describer.body.entry, describer.body.entry);
    }

    /// Declares the variables of a block. Gives the scope to come back to with [`Self::leave_scope`].
    pub(super) fn enter_scope(&mut self, block: StmtId, statements: &[StmtId]) -> PackedOption<Scope> {
        let is_body = block == self.body();
        let Some(describer) = &mut self.describer else { return None.into() };
        let (unit, outer) = (self.unit, describer.scope);
        for &stmt in statements.iter().filter(|_| self.options.debug_level == DebugLevel::Full) {
            if let StmtKind::Declare { symbol: id, .. } | StmtKind::Allocate { symbol: id, .. } =
                unit.stmts[stmt].kind
                && unit.symbols[id].name.is_some()
                && unit.symbols[id].linkage == Linkage::None
                && !unit.symbols[id].flags.contains(SymbolFlags::NARROWED_PARAMETER)
                && describer.automatics.last().is_none_or(|last| last.2 != id)
            {
                if describer.scope == outer && !is_body {
                    describer.open_scope();
                }
                describer.declare(id, describer.scope.unwrap());
            }
        }
        outer
    }

    pub(super) fn leave_scope(&mut self, outer: PackedOption<Scope>) {
        if let Some(describer) = &mut self.describer {
            describer.scope = outer;
        }
    }

    /// Says where the variables have come to live, and gives the function its tables.
    pub(super) fn finish_description(&mut self) {
        let Some(describer) = &mut self.describer else { return };
        let (func, mut body) = (&mut *self.ir.func, std::mem::take(&mut describer.body));
        describer.scope = None.into();
        for (declaration, scope, id) in describer.automatics.drain(..) {
            let (memory, ty) = match self.locals.homes[id] {
                Some(Home::Fixed(memory)) => (memory, self.unit.symbols[id].ty),
                Some(Home::Dynamic { address, .. }) => (address, Type::NULLPTR),
                None => continue,
            };
            if let Op::Slot(slot) = func[memory.base].op {
                func.slots[slot].pinned |= !self.options.optimize;
            }
            let (size, home) = (self.types.size_of(ty), Source::of(func, memory.base));
            body.parts.push(PartData { declaration, scope, offset: 0, size, whole_size: size, home });
        }
        func.debug = Some(Box::new(body));
    }
}
