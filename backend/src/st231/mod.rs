//! The ST231: a VLIW that issues four operations a cycle, has 64 general and 8 branch registers, and
//! leaves floating point and division to software.
//!
//! [`select`] makes machine IR, which is scheduled and allocated by the passes that all targets share.
//! Then [`frame`] and [`expand`] replace all that is not an operation of the machine, [`branches`] lays
//! out the blocks, the scheduler forms bundles, and [`bundle`] gives each syllable its address, for
//! [`encode`] or [`text`].

pub mod asm;
mod branches;
mod bundle;
pub(crate) mod costs;
mod encode;
mod expand;
mod frame;
mod isa;
mod loops;
mod registers;
mod remarks;
mod select;
mod tables;
mod template;
mod text;
mod timing;
mod unwind;

use psicc_middle::ir::Module;

use self::frame::Frame;
use self::registers::Registers;
use self::select::Selected;
use self::tables::{FrameNeeds, Links, Tables};
use self::timing::Timing;
use crate::debug::Origins;
use crate::emit::{Body, CompiledFunction, DebugFormat, Format, StackUse};
use crate::mir::{self, EdgeCosts, Loc, Machine, Opcode, PReg, RegClass, RegSet};
use crate::options::{Cpu, FunctionOptions};
use crate::target::{Context, Target};
use crate::{Error, Goal, Options, Output, pipeline, schedule};

const STACK_ALIGN: u32 = 8;
/// The bytes at the top of the stack that a caller leaves for its callee.
const SCRATCH_AREA: u32 = 16;
/// Two syllables, so that linking keeps odd addresses odd.
const CODE_ALIGN: u32 = 8;

/// What the st231x adds.
#[derive(Clone, Copy)]
struct Features {
    /// Loads and stores that a branch register can turn off.
    guards: bool,
    /// Loads and stores of 64 bits.
    pairs: bool,
}

pub(crate) fn compile(module: Module, options: &Options, goal: Goal) -> Result<Output, Error> {
    pipeline::compile(&St231::new(options), module, options, goal)
}

struct St231 {
    registers: Registers,
    features: Features,
    format: Format,
}

impl St231 {
    fn new(options: &Options) -> St231 {
        let is_extended = options.cpu == Cpu::St231x;
        St231 {
            registers: Registers::new(),
            features: Features { guards: is_extended, pairs: is_extended },
            format: Format {
                machine: object::elf::EM_ST200,
                flags: encode::elf_flags(options.cpu),
                pointer_bytes: 4,
                absolute: encode::R_LX_32,
                relative: encode::R_LX_32_PCREL,
                code_padding: &encode::EMPTY_BUNDLE,
                unwind: Some(unwind::FORMAT),
                debug: DebugFormat {
                    section_offset: encode::R_LX_32,
                    thread_offset: None,
                    register_number: |register| register.0.into(),
                    frame_align: STACK_ALIGN,
                    has_call_sites: false,
                },
            },
        }
    }

    /// How many values scheduling may keep live. Saving a register costs more than scheduling gains from
    /// it, and the operations of a bundle, taken one by one, need a few more than the bundle does.
    fn pressure_limits(&self, options: &FunctionOptions) -> schedule::Limits {
        RegClass::ALL.map(|class| {
            let order = self.allocation_order(class).iter();
            let free = order.filter(|&&register| !self.callee_saved().contains(register)).count();
            match class {
                RegClass::General => options.regalloc.max_regs.map_or(free, |most| most.min(free)) - 2,
                _ => free.saturating_sub(1),
            }
        })
    }
}

impl Machine for St231 {
    fn allocation_order(&self, class: RegClass) -> &[PReg] {
        self.registers.allocation_order(class)
    }

    fn callee_saved(&self) -> RegSet {
        registers::CALLEE_SAVED
    }

    /// Colombet's model of four issue slots (section 7.3.1.1): the rest of a bundle, and a jump with its penalty.
    fn edge_costs(&self) -> EdgeCosts {
        EdgeCosts { isolation: 3.0, jump: 5.0 }
    }

    fn reuse_is_costly(&self) -> bool {
        true
    }

    fn swaps_cheaply(&self) -> bool {
        true
    }

    fn register_name(&self, register: PReg) -> String {
        registers::name(register)
    }

    fn opcode_name(&self, opcode: Opcode) -> &str {
        isa::Op::from_opcode(opcode).map_or("?", |op| op.info().name)
    }
}

impl Target for St231 {
    type Tables = (Tables, FrameNeeds);

    fn format(&self) -> &Format {
        &self.format
    }

    fn select(&self, context: &Context) -> Result<(mir::Function, Self::Tables), Error> {
        let Selected { func, tables, frame } = select::select(context, self.features).map_err(|lack| {
            context.error(lack.loc, format!("{} is not supported on the ST231", lack.what))
        })?;
        Ok((func, (tables, frame)))
    }

    fn origins(&self, (tables, _): &mut Self::Tables) -> Option<Origins> {
        Some(std::mem::take(&mut tables.origins))
    }

    fn schedule(&self, func: &mut mir::Function, (tables, _): &mut Self::Tables, context: &Context) {
        if context.options.schedule_insns {
            let most_copies = |header: mir::Block| {
                if context.function[header].hints.unroll.is_none() { u32::MAX } else { 1 }
            };
            let advice = schedule::Advice {
                is_measured: context.function.measured_heat().is_some(),
                most_copies: &most_copies,
            };
            let advice = context.options.modulo_sched.then_some(&advice);
            let limits = self.pressure_limits(context.options);
            let reports = schedule::before_allocation(
                func,
                &mut Timing::new(tables, context),
                limits,
                !context.options.for_size(),
                advice,
            );
            remarks::publish(&reports, context);
        }
    }

    fn finish(
        &self,
        mut func: mir::Function,
        (mut tables, needs): Self::Tables,
        context: &Context,
    ) -> Result<CompiledFunction, Error> {
        let frame = Frame::lay_out(&func, &needs).ok_or_else(|| {
            context.error(Loc::NONE, "its local objects do not fit the ST231's address space")
        })?;
        expand::expand(&mut func, &frame, &mut tables);
        let order = branches::lay_out(&mut func, context.options);
        let mut timing = Timing::new(&mut tables, context);
        let bundles = match context.options.schedule_insns {
            true => schedule::after_allocation(&mut func, &mut timing),
            false => schedule::pack(&func, &timing),
        };
        let listing = bundle::place(&func, &order, &bundles, context.function);
        let links = Links::new(&tables, &func, context.function.symbol);
        let notes = if context.options.module.describes_frames() {
            unwind::notes(&listing, &func, &frame)
        } else {
            vec![]
        };
        let body = match context.wants_text || !tables.templates.is_empty() {
            true => Body::Text(text::print(&listing, &notes, &tables.templates, &links, context)),
            false => Body::Code(encode::encode(&listing, &notes, &links)),
        };
        let stack = StackUse { bytes: frame.size as u32, is_dynamic: needs.is_dynamic };
        let compiled = CompiledFunction::new(context.function.symbol, CODE_ALIGN, body, links.pool);
        Ok(CompiledFunction { stack, slot_offsets: frame.into_slot_offsets(), ..compiled })
    }
}
