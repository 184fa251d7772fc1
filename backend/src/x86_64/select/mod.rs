//! Instruction selection: from the IR to machine IR in SSA form.
//!
//! Blocks and instructions are visited last to first, so a value's users come before its definition. A
//! user either *folds* the value into its own instruction (as an immediate, part of an address, a memory
//! operand or a comparison) or asks for its register. A definition is selected only if it has an effect
//! or its register was asked for; so what was folded everywhere disappears, and there is no separate
//! matching phase. Constants and link-time addresses are made afresh at each use and flagged, and the
//! allocator decides which deserve a register.
//!
//! [`facts`] holds what is known beforehand, [`values`] and [`address`] turn values into operands, and
//! each other file selects one family of operations. Their methods give the register of the result.

mod address;
mod atomic;
mod bulk;
mod call;
mod condition;
mod control;
mod facts;
mod float;
mod inline_asm;
mod integer;
mod memory;
mod shuffle;
mod stack;
mod values;
mod vector;
mod x87;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use psicc_middle::ir::{self, Block, Effects, FunctionFlags, Op as IrOp, Shape, Type, Value};
use rustc_hash::FxHashMap;

use self::call::Arguments;
use self::facts::Facts;
use super::Tables;
use super::asm::{Form, Inst, Op, Role, Size};
use super::recipe::{Recipe, Source};
use super::registers::RBP;
use crate::debug::Origins;
use crate::mir::{self, InstFlags, RegClass, VReg};
use crate::target::Context;
use crate::{Error, Features, Options};

pub(super) fn select(context: &Context) -> Result<(mir::Function, Tables), Error> {
    let function = context.function;
    let mut selector = Selector {
        context,
        options: context.options,
        function,
        facts: Facts::gather(function, context.options),
        parameters: Arguments::of(&function.signature),
        parameters_in_use: Vec::new(),
        machine: mir::Function::default(),
        tables: Tables::default(),
        vregs: SecondaryMap::with_capacity(function.insts.len()),
        spare: None,
        slots: SecondaryMap::new(),
        x87_homes: FxHashMap::default(),
        x87_scratch: None,
        register_save_area: None,
        deferred: FxHashMap::default(),
        root: Value::new(0),
        position: 0,
        code: Vec::new(),
    };
    selector.plan_frame();
    let mut edges = selector.copy_graph();
    for block in function.blocks.keys().rev() {
        let first_edge = edges.partition_point(|edge| edge.from < block);
        selector.block(block, &edges[first_edge..])?;
        edges.truncate(first_edge);
    }
    let Selector { mut machine, mut tables, vregs, slots, parameters, .. } = selector;
    if function.debug.is_some() {
        tables.origins = Origins { vregs, slots, parameters: parameters.arrivals() };
    }
    machine.calls_setjmp = function.flags.contains(FunctionFlags::REENTERED);
    if tables.frame.frame_pointer {
        machine.reserved.insert(RBP);
    }
    Ok((machine, tables))
}

/// An edge into a block with φs.
struct PhiEdge {
    from: Block,
    to: Block,
    pred_index: usize,
}

struct Selector<'a> {
    context: &'a Context<'a>,
    options: &'a Options,
    function: &'a ir::Function,
    facts: Facts,
    parameters: Arguments,
    parameters_in_use: Vec<(VReg, mir::PReg)>,
    machine: mir::Function,
    tables: Tables,
    /// The register of each value for which one was asked.
    vregs: SecondaryMap<Value, PackedOption<VReg>>,
    /// A register that was made and turned out not to be needed.
    spare: Option<VReg>,
    slots: SecondaryMap<ir::Slot, PackedOption<mir::Slot>>,
    /// Where each `f80` that was asked for is kept.
    x87_homes: FxHashMap<Value, mir::Slot>,
    x87_scratch: Option<mir::Slot>,
    register_save_area: Option<mir::Slot>,
    /// For an instruction that gives two results, the later value that wants the other one.
    deferred: FxHashMap<Value, Value>,
    /// The instruction being selected, and its index in its block.
    root: Value,
    position: usize,
    /// The block so far. Finished instructions of the IR are in reverse; the root's are in order.
    code: Vec<mir::Inst>,
}

impl<'a> Selector<'a> {
    /// Gives the machine function the same blocks, edges and φs. The edges come back in order of source.
    fn copy_graph(&mut self) -> Vec<PhiEdge> {
        let mut edges = Vec::new();
        for (block, data) in &self.function.blocks {
            let phis: Vec<mir::Phi> = (self.function.phis(block))
                .map(|phi| {
                    let result = self.vreg_of(phi);
                    mir::Phi { result, args: smallvec::smallvec![result; data.preds.len()] }
                })
                .collect();
            if !phis.is_empty() {
                let edge = |(pred_index, &from)| PhiEdge { from, to: block, pred_index };
                edges.extend(data.preds.iter().enumerate().map(edge));
            }
            self.machine.blocks.push(mir::BlockData {
                phis,
                preds: data.preds.clone(),
                succs: data.succs.clone(),
                probabilities: (0..data.succs.len())
                    .map(|index| self.facts.probability(block, index, data))
                    .collect(),
                frequency: self.facts.frequency(block),
                ..mir::BlockData::default()
            });
        }
        edges.sort_by_key(|edge| edge.from);
        edges
    }

    fn block(&mut self, block: Block, edges: &[PhiEdge]) -> Result<(), Error> {
        let insts = &self.function[block].insts;
        // With room for the constants and copies that allocation adds.
        self.code = Vec::with_capacity(insts.len() + insts.len() / 2 + 2);
        let end = self.sibling_call(insts).unwrap_or(insts.len() - 1);
        for (position, &value) in insts[..=end].iter().enumerate().rev() {
            if position != end && !self.is_needed(value) {
                continue;
            }
            (self.root, self.position) = (value, position);
            let start = self.code.len();
            if position == end {
                edges.iter().for_each(|edge| self.phi_arguments(edge));
                self.terminator(block, value);
            } else if let Some(result) = self.instruction(value)? {
                self.bind(value, result, start);
            }
            self.code[start..].reverse();
        }
        if block == Block::ENTRY {
            let start = self.code.len();
            self.entry();
            self.code[start..].reverse();
        }
        self.code.reverse();
        self.machine.blocks[block].insts = std::mem::take(&mut self.code);
        Ok(())
    }

    fn is_needed(&self, value: Value) -> bool {
        let inst = &self.function[value];
        self.vregs[value].is_some()
            || inst.effects().contains(Effects::KEPT)
            // Their results are picked up by other instructions, or have to leave the x87's stack.
            || matches!(inst.op, IrOp::Call(..) | IrOp::Asm(..))
            || (inst.ty == Type::F80 && self.x87_homes.contains_key(&value))
    }

    fn phi_arguments(&mut self, edge: &PhiEdge) {
        for (index, phi) in self.function.phis(edge.to).enumerate() {
            let argument = self.function[phi].args[edge.pred_index];
            let vreg = if self.facts.is_extended_phi(phi) {
                self.zero_extended(argument)
            } else {
                self.reg(argument)
            };
            self.machine.blocks[edge.to].phis[index].args[edge.pred_index] = vreg;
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
            IrOp::Call(..) => return effect(Self::call),
            IrOp::Result(_) => return Ok(None),
            _ if inst.ty == Type::F80 => return effect(Self::x87_definition),
            IrOp::Phi => return Ok(None),
            IrOp::Store(_) => return effect(Self::store),
            IrOp::MemCopy(_) | IrOp::MemMove(_) | IrOp::MemFill(_) => return effect(Self::bulk),
            IrOp::AtomicStore(_) | IrOp::Fence(_) | IrOp::Prefetch(_) => return effect(Self::memory_effect),
            IrOp::StackRestore | IrOp::VaStart | IrOp::Trap => return effect(Self::stack_effect),
            IrOp::Asm(..) => return self.inline_assembly(value).map(|()| None),
            IrOp::Native(..) => return self.native(value),
            IrOp::AtomicRmw(..) => return Ok(self.atomic_update(value)),
            IrOp::CompareExchange(_) => self.compare_exchange(value),
            IrOp::Load(_) | IrOp::AtomicLoad(_) => self.load(value),
            IrOp::Alloca(_) | IrOp::StackSave | IrOp::FrameAddress | IrOp::ReturnAddress => {
                self.stack_value(value)
            }
            IrOp::IsConstant => self.integer_constant(0),
            IrOp::Select => self.select(value),
            _ if inst.ty.is_vector() || operand_type.is_vector() => self.vector(value),
            _ if inst.op.info().shape == Shape::Compare => self.comparison_result(value),
            _ if inst.ty.is_float() || operand_type.is_float() => self.float(value),
            _ => return Ok(self.integer(value)),
        };
        Ok(Some(result))
    }

    /// Makes `result`, which the code from `start` on computed, the register of `value`.
    fn bind(&mut self, value: Value, result: VReg, start: usize) {
        let wanted = self.vreg_of(value);
        let operands = self.code[start..].iter_mut().flat_map(|inst| &mut inst.operands);
        let mut is_new = false;
        for operand in operands.filter(|operand| operand.vreg == result) {
            is_new |= operand.is_def();
            if is_new {
                operand.vreg = wanted;
            }
        }
        if is_new {
            self.spare = Some(result);
        } else {
            self.code.push(mir::Inst::copy(wanted, result));
        }
    }

    fn has(&self, feature: Features) -> bool {
        self.options.features.contains(feature)
    }

    fn inst(&self, value: Value) -> &'a ir::Inst {
        &self.function[value]
    }

    fn new_vreg(&mut self, class: RegClass, size: u8) -> VReg {
        let vreg = self.spare.take().unwrap_or_else(|| self.machine.new_vreg(class, size));
        self.machine.vregs[vreg] = mir::VRegData { class, size };
        vreg
    }

    fn new_general(&mut self) -> VReg {
        self.new_vreg(RegClass::General, 8)
    }

    fn new_vector(&mut self) -> VReg {
        self.new_vreg(RegClass::Vector, 16)
    }

    /// A register for the first operand of `op`. A transfer's is in the class that `source` is not in.
    fn new_result(&mut self, op: Op, source: Source) -> VReg {
        match (op.row().form, source) {
            (Form::SseTransfer, Source::Reg(from)) if self.machine.class(from) == RegClass::Vector => {
                self.new_general()
            }
            (Form::Sse(..) | Form::SseMove(..) | Form::SseShift(..), _) => self.new_vector(),
            (Form::SseFromInteger(..) | Form::SseTransfer, _) => self.new_vector(),
            _ => self.new_general(),
        }
    }

    fn commit(&mut self, recipe: Recipe) {
        let inst = self.tables.recipes.add(recipe).with_loc(self.function[self.root].loc);
        self.code.push(inst);
    }

    /// One instruction that computes a new value from `first` and `second`. If it updates its first
    /// operand, `first` is that operand's old value, and `third` may follow.
    fn apply3(&mut self, op: Op, size: Size, first: Source, second: Source, third: Source) -> VReg {
        let result = self.new_result(op, first);
        let reads_memory = [first, second].iter().any(|source| matches!(source, Source::Mem(_)));
        let mut recipe =
            Recipe::new(if reads_memory && op != Op::Lea { InstFlags::empty() } else { InstFlags::PURE });
        let inst = match (op.row().role, first) {
            (role @ (Role::Updates | Role::Commutes), Source::Reg(old) | Source::Any(old)) => {
                if role == Role::Commutes && matches!(second, Source::Reg(_) | Source::Any(_)) {
                    recipe.flags |= InstFlags::COMMUTATIVE;
                }
                Inst::binary(op, size, recipe.update(result, old), recipe.source(second))
                    .and(recipe.source(third))
            }
            _ => {
                Inst::binary(op, size, recipe.write(result), recipe.source(first)).and(recipe.source(second))
            }
        };
        recipe.push(inst);
        self.commit(recipe);
        result
    }

    /// `op source`, for an instruction that writes its first operand.
    fn compute(&mut self, op: Op, size: Size, source: Source) -> VReg {
        self.apply3(op, size, source, Source::None, Source::None)
    }

    /// `left op right`.
    fn apply(&mut self, op: Op, size: Size, left: VReg, right: Source) -> VReg {
        self.apply3(op, size, Source::Reg(left), right, Source::None)
    }

    /// An instruction that defines no register.
    fn perform(&mut self, op: Op, size: Size, first: Source, second: Source) {
        let mut recipe = Recipe::default();
        let inst = Inst::binary(op, size, recipe.source(first), recipe.source(second));
        recipe.push(inst);
        self.commit(recipe);
    }
}

/// The size of an integer type. A predicate is a whole 32-bit zero or one.
fn size_of(ty: Type) -> Size {
    if ty == Type::Pred { Size::Long } else { Size::within(ty.bytes().into()) }
}
