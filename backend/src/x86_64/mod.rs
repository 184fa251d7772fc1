//! The x86-64 target, for Linux and the System V ABI.
//!
//! [`library`] and [`contract`] bring in instructions that only some processors have, [`legalize`] rewrites the few
//! operations that the machine lacks, and [`select`] chooses instructions,
//! each backed by a [`recipe`]. After allocation [`frame`] places the slots, [`shrink_wrap`] decides where
//! the frame is open, [`expand`] fills in the recipes, [`peephole`] tidies the result, and [`asm`] encodes
//! or prints it.

mod asm;
mod chains;
mod clobbers;
mod contract;
mod convention;
pub(crate) mod costs;
mod duplicate;
mod expand;
mod far;
mod frame;
mod hardening;
mod legalize;
mod library;
mod listing;
mod peephole;
mod profiler;
mod recipe;
mod registers;
mod select;
mod shrink_wrap;
mod template;
mod two_carries;
mod types;
mod upper_halves;

use object::elf;
use psicc_middle::ir::{self, FunctionFlags, Module, Symbols};

use self::asm::{Item, Op, Size};
use self::frame::{Frame, FrameNeeds};
use self::recipe::Recipes;
use self::template::Template;
use crate::Options;
use crate::debug::Origins;
use crate::emit::{
    Body, CallSite, CompiledFunction, DebugFormat, Format, Literal, Names, PatchArea, Pool, Text, Unwind,
    UnwindFormat,
};
use crate::mir::{self, Machine, Opcode, PReg, RegClass, RegSet, SpillCosts};
use crate::options::FunctionOptions;
use crate::target::{Context, Target};
use crate::{Error, layout};

pub(crate) struct X86_64;

/// What selection leaves beside the machine IR.
#[derive(Default)]
pub(crate) struct Tables {
    recipes: Recipes,
    templates: Vec<Template>,
    pool: Pool,
    frame: FrameNeeds,
    origins: Origins,
    /// Expansion fills this in.
    call_sites: Vec<CallSite>,
}

impl Machine for X86_64 {
    fn allocation_order(&self, class: RegClass) -> &[PReg] {
        match class {
            RegClass::General => &registers::GENERAL_ORDER,
            RegClass::Vector => &registers::VECTOR_ORDER,
            RegClass::Branch => &registers::MASK_ORDER,
        }
    }

    fn callee_saved(&self) -> RegSet {
        registers::CALLEE_SAVED
    }

    fn subsets(&self) -> &'static [RegSet] {
        &registers::SUBSETS
    }

    fn spill_costs(&self) -> SpillCosts {
        SpillCosts { store: 1.0, load: 1.0, folded_load: 0.5, remat: 0.5 }
    }

    fn register_name(&self, register: PReg) -> String {
        registers::name(register, Size::Quad).to_owned()
    }

    fn opcode_name(&self, opcode: Opcode) -> &str {
        Op::of(opcode).mnemonic()
    }
}

impl Target for X86_64 {
    type Tables = Tables;

    fn format(&self) -> &Format {
        const STACK_POINTER: u16 = 7;
        const RETURN_ADDRESS: u16 = 16;
        const INT3: u8 = 0xcc;
        &Format {
            machine: elf::EM_X86_64,
            flags: 0,
            pointer_bytes: 8,
            absolute: elf::R_X86_64_64,
            relative: elf::R_X86_64_PC32,
            code_padding: &[INT3],
            unwind: Some(UnwindFormat {
                section_kind: elf::SHT_PROGBITS,
                return_address: RETURN_ADDRESS,
                at_entry: &[Unwind::Frame(STACK_POINTER, 8), Unwind::Saved(RETURN_ADDRESS, -8)],
            }),
            debug: DebugFormat {
                section_offset: elf::R_X86_64_32,
                thread_offset: Some(elf::R_X86_64_DTPOFF64),
                register_number: registers::dwarf_number,
                frame_align: 16,
                has_call_sites: true,
            },
        }
    }

    fn has_special_attributes(&self) -> bool {
        true
    }

    fn prepare_module(&self, module: &mut Module, options: &Options) {
        hardening::define_shared_thunks(module, options);
    }

    fn prepare(&self, function: &mut ir::Function, symbols: &Symbols, options: &FunctionOptions) {
        if options.is_optimising() {
            library::replace_calls(function, symbols, options.features);
            contract::contract(function, options.features);
            chains::run(function);
        }
        legalize::legalize(function, options);
    }

    fn select(&self, context: &Context) -> Result<(mir::Function, Tables), Error> {
        select::select(context)
    }

    fn explain(
        &self,
        inst: &mir::Inst,
        succs: &[mir::Block],
        tables: &Tables,
        context: &Context,
    ) -> Option<String> {
        (!inst.opcode.is_shared()).then(|| listing::explain(inst, succs, tables, context))
    }

    fn origins(&self, tables: &mut Tables) -> Option<Origins> {
        Some(std::mem::take(&mut tables.origins))
    }

    fn clobbers(&self, function: &mir::Function, context: &Context) -> Option<RegSet> {
        clobbers::of_function(function, context)
    }

    fn finish(
        &self,
        mut function: mir::Function,
        mut tables: Tables,
        context: &Context,
    ) -> Result<CompiledFunction, Error> {
        let options = context.options;
        let frame = Frame::lay_out(&function, &tables.frame, context)?;
        layout::bypass_empty_blocks(&mut function, options);
        let extents = if options.shrink_wrap && frame.may_open_late() {
            shrink_wrap::shrink_wrap(&mut function, &tables.recipes)
        } else {
            shrink_wrap::whole_function()
        };
        let mut order = layout::order(&function, options);
        if options.is_optimising() && !options.for_size() {
            duplicate::duplicate_tails(
                &mut function,
                &mut order,
                &extents,
                frame.epilogue_length(),
                context.function.heat,
            );
        }
        let cold_start = layout::set_cold_part_apart(&function, &mut order, context);
        let mut items =
            expand::expand(&function, &order, cold_start, &frame, &extents, &mut tables, context)?;

        let Tables { pool, call_sites, .. } = tables;
        let in_tables: rustc_hash::FxHashSet<_> = (pool.literals.iter())
            .flat_map(|literal| match literal {
                Literal::Distances(labels) | Literal::Addresses(labels) => &labels[..],
                Literal::Constant(_) => &[],
            })
            .collect();
        if options.is_optimising() && options.features.contains(psicc_middle::machine::x86_64::features::ADX)
        {
            two_carries::improve(&mut items);
        }
        peephole::improve(
            &mut items,
            |label| label.block_number().is_none() || in_tables.contains(&label),
            options,
        );
        if !options.module.describes_frames() {
            items.retain(|item| !matches!(item, Item::Unwind(_)));
        }

        let symbol = context.function.symbol;
        let body = if context.wants_text || items.iter().any(|item| matches!(item, Item::Verbatim(_))) {
            let mut text = Text::default();
            let print = if options.module.prints_intel { asm::intel::print } else { asm::print };
            print(&mut text, &items, &Names { symbols: context.symbols, function: symbol, pool: &pool })
                .expect("a string takes any text");
            Body::Text(text)
        } else {
            Body::Code(asm::assemble(&items))
        };
        let compiled = CompiledFunction::new(symbol, alignment(&items, context), body, pool);
        Ok(CompiledFunction {
            call_sites,
            patch_area: patch_area(options),
            stack: frame.usage,
            realignment: frame.realignment(),
            slot_offsets: frame.into_slot_offsets(),
            ..compiled
        })
    }
}

/// The mark of a branch target has to come first, so the no-operations after the function's address follow it.
fn patch_area(options: &FunctionOptions) -> Option<PatchArea> {
    const NOP: u8 = 0x90;
    const ENDBR64_BYTES: i64 = 4;
    let before = options.patchable_entry?.before;
    let offset = if before == 0 && options.marks_entry { ENDBR64_BYTES } else { -i64::from(before) };
    Some(PatchArea { prefix: vec![NOP; before.into()], offset })
}

/// Padding inside a function is reckoned from its start, so that has to be aligned at least as well.
fn alignment(items: &[Item], context: &Context) -> u32 {
    let is_small = context.options.for_size() || context.function.flags.contains(FunctionFlags::COLD);
    let inner = items.iter().map(|item| if let Item::Align { log2, .. } = item { 1 << log2 } else { 1 });
    inner.fold(if is_small || !context.options.is_optimising() { 1 } else { 16 }, u32::max)
}
