//! What the command line says to the back end, and what follows from that for each function.
//!
//! This is plain data, below all the code that reads it.

mod compat;
mod flags;
mod function;
pub(crate) mod regalloc;
mod st231;

use psicc_middle::ir::{
    FeatureSet, Level, PatchableEntry, StackProtector, SwitchSettings, Switches, Thunk, TlsModel,
    ZeroedRegisters,
};
use psicc_middle::machine::x86_64::features;
use psicc_middle::pipeline::Inspection;

pub use self::compat::Features;
use self::flags::choose;
pub(crate) use self::function::FunctionOptions;
use self::function::default_switches;
pub use self::st231::Cpu;

/// Where the code may be loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// In an executable, at an address below 2 GiB that the linker chooses.
    Fixed,
    /// In an executable, anywhere.
    Executable,
    /// In a shared library, so other definitions may take the place of its own.
    Shared,
}

/// How far apart code and data may lie: the code models of the x86-64 psABI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CodeModel {
    /// All is within 2 GiB.
    Small,
    /// All is in the top 2 GiB of the address space.
    Kernel,
    /// Large objects may be anywhere.
    Medium,
    /// Anything may be anywhere.
    Large,
}

/// Where the stack protector finds its canary, as far as flags have said.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Guard {
    /// In `__stack_chk_guard`, and not in a segment.
    pub is_global: bool,
    /// Whether that segment is `gs` or `fs`.
    pub is_in_gs: Option<bool>,
    pub offset: Option<i32>,
    /// Its address is the offset.
    pub symbol: Option<&'static str>,
}

/// Takes a process's id, and gives a guard that is dropped once the process has ended.
pub type ChildWatcher = fn(u32) -> Box<dyn Send>;

/// The settings of a whole module. A function's [attributes](psicc_middle::ir::Attributes) override some.
#[derive(Clone, Debug)]
pub struct Options {
    /// The number after `-O`, up to 3.
    pub level: u8,
    /// Smaller code is preferred to faster code.
    pub for_size: bool,
    /// The module's debug information is written as DWARF, of a version from 2 to 5.
    pub debug_info: bool,
    pub dwarf_version: u16,
    pub position: Position,
    /// The most general way in which thread-locals have to be reached.
    pub tls_model: TlsModel,
    /// Functions of other modules are called through the procedure linkage table.
    pub plt: bool,
    /// The least alignment of a function, in bytes.
    pub function_align: u32,
    /// The object says which compiler made it.
    pub ident: bool,
    pub function_sections: bool,
    pub data_sections: bool,
    pub unwind_tables: bool,
    pub frame_pointer: bool,
    pub red_zone: bool,
    pub jump_tables: bool,
    pub sibling_calls: bool,
    pub shrink_wrap: bool,
    /// `None` splits the functions that a profile saw run.
    pub(crate) splits_cold_parts: Option<bool>,
    pub stack_protector: StackProtector,
    pub stack_clash_protection: bool,
    /// The targets of indirect jumps and calls are marked.
    pub protect_branches: bool,
    /// The code is declared fit to run with a shadow stack.
    pub protect_returns: bool,
    /// Four of the CPU features. [`Self::feature_set`] has them all.
    pub features: Features,
    /// Which ST231 the code is for, if that is the target.
    pub cpu: Cpu,
    /// Instructions are scheduled, on a target that issues them in order.
    pub schedule_insns: bool,
    /// Innermost loops are software-pipelined, where instructions are scheduled.
    pub modulo_sched: bool,
    /// The command line, if the object is to record it.
    pub recorded_switches: Option<String>,
    /// The command line, if the debug information is to record it after the compiler's name.
    pub producer_switches: Option<String>,
    /// An object's debug sections are compressed with zlib.
    pub compresses_debug: bool,
    /// Most of the debug information goes to a file of its own, which a debugger is to find under this name.
    pub split_debug_file: Option<String>,
    /// A function whose locals take more bytes than this draws a warning.
    pub frame_limit: Option<u64>,
    /// Those of [`Options::OPTIONAL_WARNINGS`] that are on.
    pub warnings: Vec<&'static str>,
    /// So does one that takes more of the stack than this in all, or an amount that is not bounded.
    pub stack_limit: Option<u64>,
    /// The output says how much stack each function takes.
    pub stack_usage: bool,
    /// Is told of each process that the back end starts.
    pub watch_child: Option<ChildWatcher>,
    /// Statistics, dumps and verification, as in the optimiser.
    pub inspection: Inspection,
    pub(crate) regalloc: regalloc::Options,
    /// The switches that flags have set, which also hold in a function that has a level of its own.
    named_switches: SwitchSettings,
    /// The features beyond `features`, and the flags that named some, which win over a later `-march=`.
    other_features: FeatureSet,
    feature_flags: Vec<String>,
    pub(crate) code_model: CodeModel,
    large_data_threshold: u64,
    /// Thread-locals of other modules are found through descriptors, not through `__tls_get_addr`.
    pub(crate) tls_descriptors: bool,
    pub(crate) zeros_in_bss: bool,
    /// No symbol of another module is copied into the executable.
    pub(crate) symbols_stay_remote: bool,
    /// A caller may keep values in the scratch registers that its callee leaves alone.
    pub(crate) allocates_across_calls: bool,
    synchronous_unwind_tables: bool,
    exceptions: bool,
    non_call_exceptions: bool,
    /// How well aligned the stack is at a function's entry and has to be at a call, if not as the ABI says.
    incoming_stack_align: Option<u32>,
    pub(crate) preferred_stack_align: Option<u32>,
    realigns_stack: bool,
    zeroed_registers: ZeroedRegisters,
    patchable_entry: Option<PatchableEntry>,
    indirect_branch: Thunk,
    function_return: Thunk,
    /// An indirect call or jump takes its target from a register, never from memory.
    pub(crate) branches_through_registers: bool,
    /// A call or a jump to the thunk of a register has a prefix if the branch itself would have one.
    pub(crate) pads_thunk_calls: bool,
    /// Whether a trap follows each return, and each indirect jump, against straight-line speculation.
    pub(crate) traps_after: (bool, bool),
    pub(crate) guard: Guard,
    /// Assembly text has its instructions in Intel's syntax.
    pub(crate) prints_intel: bool,
}

impl Options {
    /// The warnings that the back end looks for only when it is asked to.
    pub const OPTIONAL_WARNINGS: [&str; 3] = ["inline", "stack-protector", "vector-operation-performance"];

    pub(crate) fn warns_of(&self, name: &str) -> bool {
        self.warnings.contains(&name)
    }

    /// The defaults of an optimisation level. Flags are applied to these.
    pub fn new(level: Level) -> Options {
        let switches = default_switches(level);
        Options {
            level: match level {
                Level::O0 => 0,
                Level::O1 => 1,
                Level::O2 | Level::Os => 2,
                Level::O3 => 3,
            },
            for_size: level == Level::Os,
            debug_info: false,
            dwarf_version: 5,
            position: Position::Executable,
            tls_model: TlsModel::GeneralDynamic,
            plt: true,
            function_align: 1,
            ident: true,
            function_sections: false,
            data_sections: false,
            unwind_tables: true,
            frame_pointer: !switches.contains(Switches::OMIT_FRAME_POINTER),
            red_zone: true,
            jump_tables: switches.contains(Switches::JUMP_TABLES),
            sibling_calls: switches.contains(Switches::SIBLING_CALLS),
            splits_cold_parts: None,
            shrink_wrap: switches.contains(Switches::SHRINK_WRAP),
            stack_protector: StackProtector::None,
            stack_clash_protection: false,
            protect_branches: false,
            protect_returns: false,
            features: Features::empty(),
            cpu: Cpu::default(),
            schedule_insns: switches.contains(Switches::SCHEDULE_INSNS),
            modulo_sched: switches.contains(Switches::MODULO_SCHED),
            recorded_switches: None,
            producer_switches: None,
            compresses_debug: false,
            split_debug_file: None,
            frame_limit: None,
            warnings: Vec::new(),
            stack_limit: None,
            watch_child: None,
            stack_usage: false,
            inspection: Inspection::default(),
            regalloc: regalloc::Options::for_level(level),
            named_switches: SwitchSettings::default(),
            other_features: features::BASELINE,
            feature_flags: Vec::new(),
            code_model: CodeModel::Small,
            large_data_threshold: 65536,
            tls_descriptors: false,
            zeros_in_bss: true,
            allocates_across_calls: true,
            synchronous_unwind_tables: false,
            exceptions: false,
            non_call_exceptions: false,
            symbols_stay_remote: false,
            incoming_stack_align: None,
            preferred_stack_align: None,
            realigns_stack: false,
            zeroed_registers: ZeroedRegisters::None,
            patchable_entry: None,
            indirect_branch: Thunk::Keep,
            function_return: Thunk::Keep,
            branches_through_registers: false,
            pads_thunk_calls: false,
            traps_after: (false, false),
            guard: Guard::default(),
            prints_intel: false,
        }
    }

    /// The one level that [`Self::level`](Self#structfield.level) and [`Self::for_size`] stand for.
    pub(crate) fn named_level(&self) -> Level {
        match self.level {
            0 => Level::O0,
            _ if self.for_size => Level::Os,
            1 => Level::O1,
            2 => Level::O2,
            _ => Level::O3,
        }
    }

    /// Whether the program itself can unwind its frames.
    pub(crate) fn loads_unwind_tables(&self) -> bool {
        self.unwind_tables || self.synchronous_unwind_tables || self.exceptions || self.non_call_exceptions
    }

    /// Whether code comes with notes on how to unwind it, for the program itself or for a debugger.
    pub(crate) fn describes_frames(&self) -> bool {
        self.loads_unwind_tables() || self.debug_info
    }

    /// Whether an object of this size goes where 32 bits may not reach it.
    pub(crate) fn is_large_data(&self, size: u64) -> bool {
        matches!(self.code_model, CodeModel::Medium | CodeModel::Large) && size > self.large_data_threshold
    }

    /// Refuses flags that make no sense together.
    pub fn validate(&self) -> Result<(), String> {
        if self.code_model == CodeModel::Kernel && self.position != Position::Fixed {
            return Err("'-mcmodel=kernel' is not position-independent, so it needs '-fno-pie'".into());
        }
        if self.split_debug_file.is_some() && self.dwarf_version < 5 {
            return Err("'-gsplit-dwarf' needs DWARF 5".into());
        }
        self.regalloc.validate()
    }

    /// The CPU features that a function has unless it says otherwise.
    pub fn feature_set(&self) -> FeatureSet {
        self.features.laid_over(self.other_features)
    }

    /// The macros that depend on the x86-64's features and code model, and whether each is defined.
    pub fn macros(&self) -> impl Iterator<Item = (&'static str, bool)> {
        let models = [
            ("__code_model_small__", CodeModel::Small),
            ("__code_model_kernel__", CodeModel::Kernel),
            ("__code_model_medium__", CodeModel::Medium),
            ("__code_model_large__", CodeModel::Large),
        ];
        features::macros(self.feature_set())
            .chain(models.map(|(name, model)| (name, model == self.code_model)))
    }
}
