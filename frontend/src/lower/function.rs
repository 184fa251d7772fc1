//! One function: its signature, the homes of its variables, its entry and its returns.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use psicc_middle::ir::{self, Block, FunctionFlags, Value};

use super::call::Argument;
use super::cleanup::Cleanups;
use super::coverage::Lines;
use super::debug::Describer;
use super::emitter::Emitter;
use super::frame::Frame;
use super::globals::{Globals, Specialization, variable_alignment};
use super::memory::Memory;
use super::restrict::{Assignments, Restrictions};
use super::rounding::Rounding;
use super::sanitize::Scopes;
use super::stmt::Jumps;
use super::value::Rvalue;
use crate::diagnostics::Diagnostics;
use crate::options::Options;
use crate::source::Span;
use crate::target::{self, Piece, Pieces, Placer, Platform, Returned};
use crate::tree::{self, Entrance, ExprId, LabelId, Settings, SymbolFlags, SymbolId, Unit};
use crate::types::{Type, Types};

/// Where an automatic variable lives.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Fixed(Memory),
    /// A variable-length array: two slots hold its address and the stack pointer from before it.
    Dynamic {
        address: Memory,
        saved_stack: Memory,
    },
}

/// What is known of variables and labels. Each belongs to one function, so one pair of tables serves all.
#[derive(Default)]
pub(super) struct Locals {
    pub(super) homes: SecondaryMap<SymbolId, Option<Home>>,
    pub(super) blocks: SecondaryMap<LabelId, PackedOption<Block>>,
    pub(super) assignments: Assignments,
}

/// The walk over one body.
pub(super) struct Lowering<'a, 'f> {
    pub(super) unit: &'a Unit,
    pub(super) types: &'a Types,
    pub(super) options: &'a Options,
    pub(super) platform: &'static Platform,
    pub(super) settings: &'a Settings,
    pub(super) globals: &'f mut Globals<'a>,
    pub(super) locals: &'f mut Locals,
    pub(super) describer: Option<&'f mut Describer<'a>>,
    pub(super) diagnostics: &'f mut Diagnostics,
    pub(super) ir: Emitter<'f>,
    pub(super) frame: Frame,
    pub(super) jumps: Jumps,
    pub(super) cleanups: Cleanups,
    pub(super) restrictions: Restrictions,
    pub(super) rounding: Rounding,
    pub(super) scopes: Scopes,
    pub(super) lines: Lines,
    /// The checks that are being emitted, and whether `-ftrapv` is.
    pub(super) sanitizers: ir::Sanitizers,
    pub(super) traps_on_overflow: bool,
    pub(super) function: SymbolId,
    pub(super) definition: &'a tree::Function,
    /// The values of `Current` and `Operand`, inside an `Update`.
    pub(super) update: (Rvalue, Rvalue),
    /// The variable arguments, in a copy of the function that forwards them.
    pub(super) forwarded: Option<Vec<Argument>>,
    /// In a copy of a wrapper, the sizes of the members that its parameters point into.
    pub(super) member_sizes: Vec<(SymbolId, u64)>,
    result: Type,
    returned: Returned,
    /// The block that returns after shared cleanups, and the slots in which the results wait meanwhile.
    shared_return: Option<(Block, Vec<Memory>)>,
}

pub(super) fn lower<'a>(
    symbol: ir::Symbol,
    id: SymbolId,
    definition: &'a tree::Function,
    globals: &mut Globals<'a>,
    locals: &mut Locals,
    describer: Option<&mut Describer<'a>>,
    diagnostics: &mut Diagnostics,
) -> ir::Function {
    let (unit, options) = (globals.unit, globals.options);
    let types = &unit.types;
    let declared = types.signature(unit.symbols[id].ty).expect("a function has a function's type");
    let platform = target::platform(options.target);
    let features = definition.settings.features(options);
    let (mut placer, returned, mut signature) =
        Placer::start(platform.convention(declared.convention, features), types, declared.result);
    let specialization = globals.specialization_of(symbol).cloned();
    if specialization.is_some() {
        // Another copy may have been here.
        *locals = Locals::default();
    }
    let Specialization { forwarded, member_sizes, clone } = specialization.unwrap_or_default();
    let settings = clone.map_or(&definition.settings, |index| &definition.settings.clones[index].1);
    signature.variadic = declared.variadic && forwarded.is_none();
    signature.convention = declared.convention;
    if unit.symbols[id].flags.contains(SymbolFlags::PRESERVES_REGISTERS)
        && declared.convention == ir::Convention::C
    {
        signature.convention = ir::Convention::PreserveAll;
    }
    let closure = unit.closures.get(&id).filter(|closure| closure.entrance != Entrance::Plain);
    let mut record_parameter = signature.params.len();
    if closure.is_some_and(|closure| closure.entrance == Entrance::Argument) {
        signature.params.extend(placer.argument(Type::NULLPTR).iter().map(Piece::param));
    }
    let first_parameter = signature.params.len();
    let mut parameters = Vec::with_capacity(definition.parameters.len());
    for &parameter in &definition.parameters {
        let ty = unit.symbols[parameter].ty;
        let pieces = placer.argument(ty);
        let restrict = ty.is_restrict() && types.is_pointer(ty);
        signature.params.extend(pieces.iter().map(|piece| ir::Param { restrict, ..piece.param() }));
        parameters.push((parameter, pieces));
    }

    placer.continue_by(platform.convention(declared.convention, ir::FeatureSet::EMPTY));
    let first_forwarded = signature.params.len();
    let forwarded: Option<Vec<(Type, Pieces)>> =
        forwarded.map(|extra| extra.into_iter().map(|ty| (ty, placer.argument(ty))).collect());
    signature.params.extend(forwarded.iter().flatten().flat_map(|(_, pieces)| pieces).map(Piece::param));
    if closure.is_some_and(|closure| closure.entrance == Entrance::Trampoline) {
        record_parameter = signature.params.len();
        signature
            .params
            .push(ir::Param { passing: ir::Passing::StaticChain, ..ir::Param::direct(types.layout.pointer) });
    }
    let mut func = ir::Function::new(symbol, signature, types.layout.pointer);
    func.flags = function_flags(unit.symbols[id].flags);
    func.attributes = settings.attributes.clone();
    func.attributes.fixed_registers.extend_from_slice(&unit.fixed_registers);
    func.attributes.is_naked = unit.symbols[id].flags.contains(SymbolFlags::NAKED);
    func.attributes.hardening.has_unmarked_entry = declared.tracking.contains(ir::CallFlags::UNTRACKED);
    if func.attributes.is_naked {
        func.attributes.instrumentation.sanitizers = ir::Sanitizers::empty();
    }
    let instrumentation = func.attributes.instrumentation;
    let mut lowering = Lowering {
        settings,
        member_sizes,
        unit,
        types,
        options,
        platform,
        globals,
        locals,
        describer,
        diagnostics,
        ir: Emitter::new(&mut func),
        frame: Frame::default(),
        jumps: Jumps::default(),
        cleanups: Cleanups::default(),
        restrictions: Restrictions::default(),
        rounding: Rounding::default(),
        shared_return: None,
        scopes: Scopes::default(),
        lines: Lines::default(),
        sanitizers: instrumentation.sanitizers,
        traps_on_overflow: instrumentation.traps_on_overflow,
        function: id,
        definition,
        update: (Rvalue::Void, Rvalue::Void),
        forwarded: None,
        result: declared.result,
        returned,
    };
    lowering.describe_function(definition);
    lowering.choose_hooks();
    lowering.check_stack_arguments(
        definition.parameters.iter().map(|&it| unit.symbols[it].ty),
        unit.symbols[id].span,
    );
    if !lowering.ir.func.attributes.is_naked {
        lowering.receive(first_parameter, &parameters);
    }
    if let Some(closure) = closure {
        let record = lowering.ir.func.param(record_parameter);
        lowering.open_record(closure, record);
    }
    definition.nested.iter().for_each(|&nested| _ = lowering.enclose(nested));
    lowering.prepare_landings();
    lowering.forwarded = forwarded.map(|extra| lowering.receive_forwarded(first_forwarded, &extra));
    lowering.statement(definition.body);
    if lowering.ir.func.attributes.is_naked {
        lowering.ir.stop();
    } else if !lowering.ir.is_dead() {
        lowering.begin_statement(unit.stmts[definition.body].span.last);
        if !lowering.lines.has_bare_return {
            lowering.cover(unit.stmts[definition.body].span.last);
        }
        lowering.return_statement(None);
    }
    lowering.emit_shared_return(unit.stmts[definition.body].span);
    lowering.ir.loc = ir::Loc::NONE;
    lowering.emit_resume();
    lowering.dispatch_computed_gotos(&definition.address_taken_labels);
    lowering.finish_restrictions();
    lowering.finish_description();
    lowering.forget_homes();
    lowering.apply_rounding();
    super::float::annotate(lowering.ir.func, settings, options.target.machine());
    lowering.expose_traps();
    func.tidy();
    func
}

fn function_flags(source: SymbolFlags) -> FunctionFlags {
    const MEANINGS: [(SymbolFlags, FunctionFlags); 10] = [
        (SymbolFlags::UNIQUE, FunctionFlags::UNIQUE),
        (SymbolFlags::NOIPA, FunctionFlags::NO_IPA),
        (SymbolFlags::FLATTEN, FunctionFlags::FLATTEN),
        (SymbolFlags::NO_STACK_PROTECTOR, FunctionFlags::NO_STACK_PROTECTOR),
        (SymbolFlags::INLINE, FunctionFlags::INLINE_HINT),
        (SymbolFlags::ALWAYS_INLINE, FunctionFlags::ALWAYS_INLINE),
        (SymbolFlags::NOINLINE, FunctionFlags::NO_INLINE),
        (SymbolFlags::RETURNS_TWICE, FunctionFlags::NO_INLINE),
        (SymbolFlags::COLD, FunctionFlags::COLD),
        (SymbolFlags::HOT, FunctionFlags::HOT),
    ];
    MEANINGS.into_iter().filter(|&(flag, _)| source.contains(flag)).map(|(_, flag)| flag).collect()
}

impl Lowering<'_, '_> {
    pub(super) fn unsupported(&mut self, span: Span, what: &str, ty: Type) -> Rvalue {
        self.diagnostics.error(span, format!("{what} is not supported"));
        self.undefined(ty)
    }

    /// Memory for a value, good until the end of the statement.
    pub(super) fn temporary(&mut self, ty: Type) -> Memory {
        let align = self.types.align_of(ty).max(1);
        match self.variable_size(ty) {
            Some(size) => Memory::at(self.allocate_stack(size, align), align),
            None => self.scoped_memory(self.types.size_of(ty), align),
        }
    }

    pub(super) fn scoped_memory(&mut self, size: u64, align: u32) -> Memory {
        let slot = self.frame.take(self.ir.func, size, align);
        Memory::at(self.ir.func.slot_address(slot), align)
    }

    fn variable_layout(&self, id: SymbolId) -> (u64, u32) {
        let source = &self.unit.symbols[id];
        let align = source.attributes.align.unwrap_or_else(|| variable_alignment(self.types, source.ty));
        (self.types.size_of(source.ty), align)
    }

    /// Gives a variable memory until the end of the current scope.
    pub(super) fn house_in_scope(&mut self, id: SymbolId) -> Memory {
        if self.unit.has_flag(id, SymbolFlags::CAPTURED) {
            return self.automatic(id);
        }
        let (size, align) = self.variable_layout(id);
        let memory =
            if self.is_watched(id) { self.ir.new_slot(size, align) } else { self.scoped_memory(size, align) };
        self.locals.homes[id] = Some(Home::Fixed(memory));
        if self.is_watched(id) {
            self.begin_variable(id, memory, true);
        }
        memory
    }

    /// The memory of an automatic variable. One that no scope declares lives as long as the call.
    pub(super) fn automatic(&mut self, id: SymbolId) -> Memory {
        match self.locals.homes[id] {
            Some(Home::Fixed(memory)) => memory,
            Some(Home::Dynamic { address, .. }) => {
                Memory::at(self.ir.read(self.ir.pointer(), address), self.unit.symbol_alignment(id))
            }
            None => {
                let (size, align) = self.variable_layout(id);
                let memory = self.ir.new_slot(size, align);
                self.locals.homes[id] = Some(Home::Fixed(memory));
                if self.is_watched(id) {
                    self.begin_variable(id, memory, false);
                }
                memory
            }
        }
    }

    /// Brings each parameter from its pieces to its home.
    fn receive(&mut self, mut next: usize, parameters: &[(SymbolId, Pieces)]) {
        for (id, pieces) in parameters {
            let ty = self.unit.symbols[*id].ty;
            let carriers: ir::Args =
                (next..next + pieces.len()).map(|index| self.ir.func.param(index)).collect();
            next += pieces.len();
            if let [piece] = pieces[..]
                && let ir::Passing::Copy { align, .. } = piece.passing
                && align >= self.unit.symbol_alignment(*id)
                && !self.is_watched(*id)
            {
                self.locals.homes[*id] = Some(Home::Fixed(Memory::at(carriers[0], align)));
                continue;
            }
            if self.types.is_variable_length(ty) {
                self.locals.homes[*id] = Some(Home::Fixed(Memory::at(carriers[0], self.types.align_of(ty))));
                continue;
            }
            let home = self.house_in_scope(*id);
            let value = self.assemble(ty, pieces, &carriers, Some(home));
            let place = self.variable(*id);
            if value != Rvalue::Memory(home) {
                self.write_value(self.tagged(&place), value, ty);
            }
        }
    }

    fn receive_forwarded(&mut self, mut next: usize, extra: &[(Type, Pieces)]) -> Vec<Argument> {
        let receive = |(ty, pieces): &(Type, Pieces)| {
            let carriers: ir::Args =
                (next..next + pieces.len()).map(|index| self.ir.func.param(index)).collect();
            next += pieces.len();
            (self.assemble(*ty, pieces, &carriers, None), *ty)
        };
        extra.iter().map(receive).collect()
    }

    pub(super) fn return_statement(&mut self, value: Option<ExprId>) {
        let mut results = ir::Args::new();
        match (self.returned.clone(), value) {
            (Returned::Memory, _) => {
                let address: Value = self.ir.func.param(0);
                if let Some(value) = value {
                    self.evaluate_into(value, Memory::at(address, self.types.align_of(self.result)));
                }
                results.extend(self.ir.func.signature.results.iter().map(|_| address));
            }
            (Returned::Pieces(pieces), Some(returned)) => {
                let value = self.value(returned);
                self.check_result(value, returned);
                self.split(value, self.result, &pieces, &mut results);
            }
            (Returned::Pieces(pieces), None) => {
                results.extend(pieces.iter().map(|piece| self.ir.func.undef(piece.carrier)));
            }
        }
        self.lines.has_bare_return |= value.is_none();
        if self.cleanups.is_shared_down_to(0) {
            self.return_through_cleanups(&results);
        } else {
            self.run_cleanups_down_to(0);
            self.begin_epilogue();
            self.end_variables(0);
            self.ir.ret(&results);
        }
        self.ir.abandon_block();
    }

    fn return_through_cleanups(&mut self, results: &[Value]) {
        let (block, slots) = self.shared_return.get_or_insert_with(|| {
            let sizes: Vec<u32> =
                results.iter().map(|&it| self.ir.ty(it).bytes().next_power_of_two()).collect();
            (self.ir.new_block(), sizes.into_iter().map(|size| self.ir.new_slot(size.into(), size)).collect())
        });
        slots.iter().zip(results).for_each(|(&slot, &result)| self.ir.write(slot, result));
        let block = *block;
        self.leave_through_cleanups(0, block);
    }

    fn emit_shared_return(&mut self, body: Span) {
        let Some((block, slots)) = self.shared_return.take() else { return };
        self.ir.block = block;
        self.begin_statement(body.last);
        let types = self.ir.func.signature.results.clone();
        let results: ir::Args =
            types.into_iter().zip(slots).map(|(ty, slot)| self.ir.read(ty, slot)).collect();
        self.ir.ret(&results);
    }
}
