//! How one function is compiled: its own attributes, and the command line where those say nothing.

use psicc_middle::ir::{
    Attributes, FeatureSet, Level, Loc, PatchableEntry, StackProtector, Switches, Thunk, ZeroedRegisters,
};

use super::{Options, regalloc};

#[derive(Clone, Copy)]
pub(crate) struct FunctionOptions<'a> {
    /// What is the same for all functions.
    pub module: &'a Options,
    pub level: Level,
    pub features: FeatureSet,
    pub frame_pointer: bool,
    pub jump_tables: bool,
    pub sibling_calls: bool,
    pub shrink_wrap: bool,
    pub schedule_insns: bool,
    pub modulo_sched: bool,
    pub stack_protector: StackProtector,
    pub stack_clash_protection: bool,
    pub protect_branches: bool,
    /// Its entry is marked as a target of indirect calls.
    pub marks_entry: bool,
    pub zeroed_registers: ZeroedRegisters,
    pub patchable_entry: Option<PatchableEntry>,
    pub indirect_branch: Thunk,
    pub function_return: Thunk,
    /// How well aligned its callers leave the stack, if not as the ABI says.
    pub incoming_stack_align: Option<u32>,
    pub is_naked: bool,
    pub regalloc: regalloc::Options,
}

/// The back end's switches that are on at a level.
pub(super) fn default_switches(level: Level) -> Switches {
    let optimising = Switches::OMIT_FRAME_POINTER
        | Switches::SIBLING_CALLS
        | Switches::SHRINK_WRAP
        | Switches::SCHEDULE_INSNS;
    Switches::JUMP_TABLES
        | match level {
            Level::O0 => Switches::empty(),
            Level::O1 | Level::Os => optimising,
            Level::O2 | Level::O3 => optimising | Switches::MODULO_SCHED,
        }
}

impl<'a> FunctionOptions<'a> {
    pub(crate) fn new(module: &'a Options, attributes: &Attributes) -> FunctionOptions<'a> {
        let level = attributes.level.unwrap_or_else(|| module.named_level());
        let switch = |switch: Switches, of_module: bool| {
            let of_level =
                |level| module.named_switches.get(switch).unwrap_or(default_switches(level).contains(switch));
            attributes.switches.get(switch).or(attributes.level.map(of_level)).unwrap_or(of_module)
        };
        let (hardening, is_naked) = (attributes.hardening, attributes.is_naked);
        let indirect_branch = hardening.indirect_branch.unwrap_or(module.indirect_branch);
        let stack_protector = hardening.stack_protector.unwrap_or(module.stack_protector);
        let incoming_stack_align = match attributes.realigns_stack || module.realigns_stack {
            true => Some(1),
            false => module.incoming_stack_align.or(module.preferred_stack_align),
        };
        let patchable_entry = attributes.instrumentation.patchable_entry.or(module.patchable_entry);
        let protect_branches = hardening.branch_protection.unwrap_or(module.protect_branches);
        FunctionOptions {
            module,
            level,
            features: attributes.features.unwrap_or_else(|| module.feature_set()),
            frame_pointer: !switch(Switches::OMIT_FRAME_POINTER, !module.frame_pointer) && !is_naked,
            // A thunk makes the jump through a table slower than a tree of tests.
            jump_tables: switch(Switches::JUMP_TABLES, module.jump_tables)
                && indirect_branch == Thunk::Keep
                && !module.branches_through_registers,
            sibling_calls: switch(Switches::SIBLING_CALLS, module.sibling_calls),
            shrink_wrap: switch(Switches::SHRINK_WRAP, module.shrink_wrap),
            schedule_insns: switch(Switches::SCHEDULE_INSNS, module.schedule_insns),
            modulo_sched: switch(Switches::MODULO_SCHED, module.modulo_sched),
            stack_protector: if is_naked { StackProtector::None } else { stack_protector },
            stack_clash_protection: hardening.stack_clash_protection.unwrap_or(module.stack_clash_protection),
            protect_branches,
            marks_entry: protect_branches && !hardening.has_unmarked_entry,
            zeroed_registers: hardening.zeroed_registers.unwrap_or(module.zeroed_registers),
            patchable_entry: patchable_entry.filter(|entry| entry.count > 0),
            indirect_branch,
            function_return: hardening.function_return.unwrap_or(module.function_return),
            incoming_stack_align: incoming_stack_align.filter(|_| !is_naked),
            is_naked,
            regalloc: module
                .regalloc
                .for_function(level, module.watch_child)
                .verifying(module.inspection.verify),
        }
    }

    pub(crate) fn is_optimising(&self) -> bool {
        self.level != Level::O0
    }

    pub(crate) fn for_size(&self) -> bool {
        self.level == Level::Os
    }

    /// Whether code may grow much to get a little faster.
    pub(crate) fn for_speed(&self) -> bool {
        matches!(self.level, Level::O2 | Level::O3)
    }

    /// Whether an instruction at `loc` has to stay for a debugger to stop at, though it does nothing.
    pub(crate) fn stops_at(&self, loc: Loc) -> bool {
        !self.is_optimising() && self.module.debug_info && loc != Loc::NONE
    }

    pub(crate) fn branches_through_registers(&self) -> bool {
        self.indirect_branch != Thunk::Keep || self.module.branches_through_registers
    }

    /// The name of some attribute that shapes the function's entry, exits or indirect branches, if it has one.
    pub(crate) fn special_attribute(&self) -> Option<&'static str> {
        let attributes = [
            ("zero_call_used_regs", self.zeroed_registers != ZeroedRegisters::None),
            ("patchable_function_entry", self.patchable_entry.is_some()),
            ("indirect_branch", self.indirect_branch != Thunk::Keep),
            ("function_return", self.function_return != Thunk::Keep),
            ("force_align_arg_pointer", self.incoming_stack_align.is_some()),
            ("naked", self.is_naked),
        ];
        attributes.into_iter().find(|attribute| attribute.1).map(|attribute| attribute.0)
    }
}
