//! Instruction selection: from the IR to machine IR in SSA form.
//!
//! Blocks and instructions are visited last to first, so a value's users come before its definition. A
//! user either *folds* the value into its own instruction (as an immediate, part of an address, a memory
//! operand or a comparison) or asks for its register. A definition is selected only if it has an effect
//! or its register was asked for; so what was folded everywhere disappears, and there is no separate
//! matching phase. Constants and link-time addresses are made afresh at each use and flagged, and the
//! allocator decides which deserve a register.
//!
//! The state is split by who needs it. The [`matcher`] only reads the IR, the [`emitter`] only writes machine
//! IR, and [`linking`] knows only symbols. The [`Selector`] joins them by giving values their registers:
//! [`values`] and [`address`] turn values into operands, and each other file selects one family of operations.

mod address;
mod atomic;
mod bulk;
mod call;
mod carry;
mod condition;
mod control;
mod emitter;
mod float;
mod inline_asm;
mod integer;
mod intrinsic;
mod lanes;
mod linking;
mod matcher;
mod memory;
mod refusals;
mod stack;
mod tail_call;
mod upper_registers;
mod values;
mod variadic;
mod vector;
mod x87;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use psicc_middle::ir::{self, Block, CallFlags, Effects, FunctionFlags, Op as IrOp, Shape, Type, Value};
use psicc_middle::machine::x86_64::simd::NO;
use rustc_hash::FxHashMap;

use self::call::Entry;
use self::emitter::Emitter;
use self::linking::Linking;
use self::matcher::Matcher;
use self::x87::Homes;
use super::Tables;
use super::convention::{self, Arguments};
use crate::Error;
use crate::debug::Origins;
use crate::lower::phi_edges::{PhiEdge, PhiEdges};
use crate::mir::{self, VReg};
use crate::options::FunctionOptions;
use crate::target::Context;

pub(super) fn select(context: &Context) -> Result<(mir::Function, Tables), Error> {
    refusals::check(context)?;
    let function = context.function;
    let mut selector = Selector {
        context,
        options: context.options,
        function,
        ir: Matcher::new(function, context.options),
        out: Emitter { features: context.options.features, ..Emitter::default() },
        linking: Linking { symbols: context.symbols, options: context.options },
        vregs: SecondaryMap::with_capacity(function.insts.len()),
        slots: SecondaryMap::new(),
        entry: Entry { parameters: Arguments::of(&function.signature), ..Entry::default() },
        x87: Homes::default(),
        deferred: FxHashMap::default(),
        masks: FxHashMap::default(),
        moved_masks: FxHashMap::default(),
    };
    selector.plan_frame();
    selector.copy_graph();
    let edges = PhiEdges::of(selector.function);
    for block in function.blocks.keys().rev() {
        selector.block(block, edges.leaving(block))?;
    }
    selector.out.offer_upper_registers(context.options.is_optimising());
    let Selector { out: Emitter { mut machine, mut tables, lacking, .. }, vregs, slots, entry, .. } =
        selector;
    if let Some((loc, lacking)) = lacking {
        let message = match ir::Target::X86_64
            .machine()
            .features_in(lacking)
            .next()
            .filter(|_| !lacking.contains(NO))
        {
            Some(feature) => format!("this needs the CPU feature '{}', which is turned off", feature.name),
            None => "x86-64 has no such instruction for these types".to_owned(),
        };
        return Err(context.error(loc, message));
    }
    if function.debug.is_some() {
        tables.origins = Origins { vregs, slots, parameters: entry.parameters.arrivals(), ..tables.origins };
    }
    machine.calls_setjmp = function.flags.contains(FunctionFlags::REENTERED);
    let named =
        function.attributes.fixed_registers.iter().filter_map(|name| super::registers::from_name(name));
    let fixed: crate::mir::RegSet = named.map(|(register, _)| register).collect();
    machine.reserved |= fixed;
    machine.preserved = Some(convention::preserved(&function.signature) - fixed);
    tables.frame.reserve_registers(&mut machine, context)?;
    Ok((machine, tables))
}

struct Selector<'a> {
    context: &'a Context<'a>,
    options: &'a FunctionOptions<'a>,
    function: &'a ir::Function,
    ir: Matcher<'a>,
    out: Emitter,
    linking: Linking<'a>,
    /// The register of each value for which one was asked.
    vregs: SecondaryMap<Value, PackedOption<VReg>>,
    slots: SecondaryMap<ir::Slot, PackedOption<mir::Slot>>,
    entry: Entry,
    x87: Homes,
    /// For an instruction that gives two results, the later value that wants the other one.
    deferred: FxHashMap<Value, Value>,
    /// The mask register of each value for which one was asked.
    masks: FxHashMap<Value, VReg>,
    /// The same for the integers that are made in general registers, and move to a mask register where they are defined.
    moved_masks: FxHashMap<Value, VReg>,
}

impl Selector<'_> {
    /// Gives the machine function the same blocks, edges and φs.
    fn copy_graph(&mut self) {
        for (block, data) in &self.function.blocks {
            let phis: Vec<mir::Phi> = (self.function.phis(block))
                .map(|phi| {
                    let result = self.vreg_of(phi);
                    mir::Phi { result, args: smallvec::smallvec![result; data.preds.len()] }
                })
                .collect();
            self.out.machine.blocks.push(mir::BlockData {
                phis,
                preds: data.preds.clone(),
                succs: data.succs.clone(),
                probabilities: (0..data.succs.len())
                    .map(|index| self.ir.facts.probability(block, index, data))
                    .collect(),
                frequency: self.ir.facts.frequency(block),
                ..mir::BlockData::default()
            });
        }
    }

    fn block(&mut self, block: Block, edges: &[PhiEdge]) -> Result<(), Error> {
        let insts = &self.function[block].insts;
        // With room for the constants and copies that allocation adds.
        self.out.code = Vec::with_capacity(insts.len() + insts.len() / 2 + 2);
        self.out.frequency = self.ir.facts.frequency(block);
        let end = self.sibling_call(insts).unwrap_or(insts.len() - 1);
        for (position, &value) in insts[..=end].iter().enumerate().rev() {
            if !self.moved_masks.is_empty() {
                self.move_to_mask(value);
            }
            if position != end && !self.is_needed(value) {
                continue;
            }
            (self.ir.root, self.ir.position) = (value, position);
            self.out.loc = self.function[value].loc;
            self.out.is_strict = self.function[value].flags.contains(ir::InstFlags::STRICT);
            let start = self.out.code.len();
            if position == end {
                edges.iter().for_each(|edge| self.phi_arguments(edge));
                self.terminator(block, value);
            } else if let Some(result) = self.instruction(value)? {
                self.bind(value, result, start);
            }
            self.out.code[start..].reverse();
        }
        if block == Block::ENTRY {
            let mut parameters: Vec<Value> = self.moved_masks.keys().copied().collect();
            parameters.sort();
            parameters.into_iter().for_each(|parameter| self.move_to_mask(parameter));
            let start = self.out.code.len();
            self.entry();
            self.out.code[start..].reverse();
        }
        self.out.code.reverse();
        self.out.machine.blocks[block].insts = std::mem::take(&mut self.out.code);
        Ok(())
    }

    fn is_needed(&self, value: Value) -> bool {
        let inst = &self.function[value];
        self.vregs[value].is_some()
            || inst.effects().contains(Effects::KEPT)
            // Their results are picked up by other instructions, or have to leave the x87's stack.
            || matches!(inst.op, IrOp::Call(..) | IrOp::Asm(..))
            || (matches!(inst.op, IrOp::Native(..)) && self.masks.contains_key(&value))
            || (inst.ty == Type::F80 && self.x87.homes.contains_key(&value))
    }

    fn phi_arguments(&mut self, edge: &PhiEdge) {
        for (index, phi) in self.function.phis(edge.to).enumerate() {
            let argument = self.function[phi].args[edge.pred_index];
            let vreg = if self.ir.facts.is_extended_phi(phi) {
                self.zero_extended(argument)
            } else {
                self.reg(argument)
            };
            self.out.machine.blocks[edge.to].phis[index].args[edge.pred_index] = vreg;
        }
    }

    /// Selects an instruction that is no terminator. Gives the register of its value, unless it has none
    /// or has put it where it belongs.
    fn instruction(&mut self, value: Value) -> Result<Option<VReg>, Error> {
        let inst = &self.function[value];
        let operand_type = inst.args.first().map_or(inst.ty, |&first| self.function.ty(first));
        let mut effect = |select: fn(&mut Self, Value)| {
            select(self, value);
            Ok(None)
        };
        let result = match inst.op {
            IrOp::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL) => {
                return Err(self.refuse_tail_call(value));
            }
            IrOp::Call(..) => return effect(Self::call),
            IrOp::Result(_) => return Ok(None),
            _ if inst.ty == Type::F80 => return effect(Self::x87_definition),
            IrOp::Phi => return Ok(None),
            IrOp::Store(_) => return effect(Self::store),
            IrOp::MemCopy(_) | IrOp::MemMove(_) | IrOp::MemFill(_) => return effect(Self::bulk),
            IrOp::AtomicStore(_) | IrOp::Fence(_) | IrOp::Prefetch(_) => return effect(Self::memory_effect),
            IrOp::StackRestore | IrOp::VaStart | IrOp::Trap => return effect(Self::stack_effect),
            IrOp::Asm(..) => return self.inline_assembly(value).map(|()| None),
            IrOp::Native(intrinsic, _) => return Ok(self.intrinsic(value, intrinsic)),
            IrOp::AtomicRmw(..) => return Ok(self.atomic_update(value)),
            IrOp::CompareExchange(_) => self.compare_exchange(value),
            IrOp::Load(_) | IrOp::AtomicLoad(_) => self.load(value),
            IrOp::Alloca(_) | IrOp::StackSave | IrOp::FrameAddress | IrOp::ReturnAddress => {
                self.stack_value(value)
            }
            IrOp::Select => self.select(value),
            _ if inst.ty.is_vector() || operand_type.is_vector() => self.vector(value),
            _ if matches!(inst.op.info().shape, Shape::Compare | Shape::Overflow) => {
                self.comparison_result(value)
            }
            _ if inst.ty.is_float() || operand_type.is_float() => self.float(value),
            _ => return Ok(self.integer(value)),
        };
        Ok(Some(result))
    }

    /// Makes `result`, which the code from `start` on computed, the register of `value`.
    fn bind(&mut self, value: Value, result: VReg, start: usize) {
        let wanted = self.vreg_of(value);
        let operands = self.out.code[start..].iter_mut().flat_map(|inst| &mut inst.operands);
        let mut is_new = false;
        for operand in operands.filter(|operand| operand.vreg == result) {
            is_new |= operand.is_def();
            if is_new {
                operand.vreg = wanted;
            }
        }
        if is_new {
            self.out.spare = Some(result);
        } else {
            self.out.code.push(mir::Inst::copy(wanted, result));
        }
    }
}
