//! How one function is to be compiled. These live on the function, so they survive inlining, IR text and the
//! merging of modules. What a function leaves unset is as the command line says.

use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct Attributes {
    pub level: Option<Level>,
    pub switches: SwitchSettings,
    pub library: Library,
    /// All the CPU features that its code may use.
    pub features: Option<FeatureSet>,
    pub hardening: Hardening,
    pub instrumentation: Instrumentation,
    /// Its callers may leave the stack less aligned than the ABI says.
    pub realigns_stack: bool,
    /// Its body is assembly that needs neither prologue nor epilogue.
    pub is_naked: bool,
    /// The names of the registers that only its inline assembly may change. It does not restore them.
    pub fixed_registers: Vec<String>,
    /// The stack may be unwound from an instruction in it that traps, and not only from a call.
    pub traps_unwind: bool,
    /// How it calls the profiler, if it has the hook of `-pg`.
    pub profiler_call: ProfilerCall,
}

/// The `-O` flags.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub enum Level {
    #[default]
    O0,
    O1,
    O2,
    O3,
    Os,
}

impl Level {
    /// The level that `-O` followed by `suffix` asks for.
    pub fn named(suffix: &str) -> Option<Level> {
        match suffix {
            "0" => Some(Level::O0),
            "" | "1" | "g" => Some(Level::O1),
            "2" => Some(Level::O2),
            "s" | "z" => Some(Level::Os),
            "fast" => Some(Level::O3),
            higher => higher.parse::<u32>().ok().map(|_| Level::O3),
        }
    }
}

bitflags::bitflags! {
    /// Transformations that can be turned on or off for one function.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
    pub struct Switches: u32 {
        /// Calls in it are inlined even where `always_inline` does not demand it.
        const INLINE = 1;
        const IF_CONVERSION = 1 << 1;
        const LOOP_IDIOMS = 1 << 2;
        const LOOP_VECTORIZE = 1 << 3;
        const SLP_VECTORIZE = 1 << 4;
        const UNROLL_LOOPS = 1 << 5;
        const PEEL_LOOPS = 1 << 6;
        const UNSWITCH_LOOPS = 1 << 7;
        const THREAD_JUMPS = 1 << 8;
        /// No object is taken to be at address zero.
        const DELETE_NULL_POINTER_CHECKS = 1 << 9;
        const SIBLING_CALLS = 1 << 10;
        const JUMP_TABLES = 1 << 11;
        const SHRINK_WRAP = 1 << 12;
        const OMIT_FRAME_POINTER = 1 << 13;
        const SCHEDULE_INSNS = 1 << 14;
        const MODULO_SCHED = 1 << 15;
        const LOOP_INTERCHANGE = 1 << 16;
        const OPTIMIZE_CRC = 1 << 17;
    }
}

impl Switches {
    /// The names that gcc and clang give them after `-f` or `-fno-`.
    const FLAGS: &[(&str, Switches)] = &[
        ("inline", Self::INLINE),
        ("if-conversion", Self::IF_CONVERSION),
        ("tree-loop-distribute-patterns", Self::LOOP_IDIOMS),
        ("tree-vectorize", Self::LOOP_VECTORIZE.union(Self::SLP_VECTORIZE)),
        ("tree-loop-vectorize", Self::LOOP_VECTORIZE),
        ("vectorize", Self::LOOP_VECTORIZE),
        ("tree-slp-vectorize", Self::SLP_VECTORIZE),
        ("slp-vectorize", Self::SLP_VECTORIZE),
        ("unroll-loops", Self::UNROLL_LOOPS),
        ("peel-loops", Self::PEEL_LOOPS),
        ("unswitch-loops", Self::UNSWITCH_LOOPS),
        ("loop-interchange", Self::LOOP_INTERCHANGE),
        ("optimize-crc", Self::OPTIMIZE_CRC),
        ("thread-jumps", Self::THREAD_JUMPS),
        ("delete-null-pointer-checks", Self::DELETE_NULL_POINTER_CHECKS),
        ("optimize-sibling-calls", Self::SIBLING_CALLS),
        ("jump-tables", Self::JUMP_TABLES),
        ("shrink-wrap", Self::SHRINK_WRAP),
        ("omit-frame-pointer", Self::OMIT_FRAME_POINTER),
        ("schedule-insns", Self::SCHEDULE_INSNS),
        ("modulo-sched", Self::MODULO_SCHED),
    ];
}

/// The switches that have been set. The level decides the others.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct SwitchSettings {
    pub on: Switches,
    pub off: Switches,
}

impl SwitchSettings {
    pub fn set(&mut self, switches: Switches, is_on: bool) {
        self.on.set(switches, is_on);
        self.off.set(switches, !is_on);
    }

    pub fn get(self, switch: Switches) -> Option<bool> {
        (self.on | self.off).contains(switch).then(|| self.on.contains(switch))
    }

    /// Whether the switch has not been turned off.
    pub fn allows(self, switch: Switches) -> bool {
        !self.off.intersects(switch)
    }

    /// These settings, and those of `defaults` where these say nothing.
    pub fn or(self, defaults: SwitchSettings) -> SwitchSettings {
        SwitchSettings { on: self.on | (defaults.on - self.off), off: self.off | (defaults.off - self.on) }
    }

    /// Obeys `-fNAME` or `-fno-NAME`, given without its `-f`. Says whether that names a switch.
    pub fn apply(&mut self, option: &str) -> bool {
        let (name, is_on) = option.strip_prefix("no-").map_or((option, true), |name| (name, false));
        let row = Switches::FLAGS.iter().find(|row| row.0 == name);
        row.inspect(|row| self.set(row.1, is_on)).is_some()
    }
}

/// The functions of the C library that the optimiser may call on its own account.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Library {
    /// As under `-ffreestanding` and `-fno-builtin`.
    Nothing,
    AllBut(Vec<String>),
}

impl Default for Library {
    fn default() -> Library {
        Library::AllBut(Vec::new())
    }
}

impl Library {
    pub fn has(&self, function: &str) -> bool {
        matches!(self, Library::AllBut(missing) if !missing.iter().any(|name| name == function))
    }

    /// Whether it has all that `other` has.
    pub fn includes(&self, other: &Library) -> bool {
        match self {
            Library::Nothing => *other == Library::Nothing,
            Library::AllBut(missing) => !missing.iter().any(|name| other.has(name)),
        }
    }
}

/// Some of the rows of a machine's [table of features](crate::machine::Feature).
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct FeatureSet(u128);

impl FeatureSet {
    pub const EMPTY: FeatureSet = FeatureSet(0);

    pub(crate) const fn single(number: u32) -> FeatureSet {
        FeatureSet(1 << number)
    }

    pub const fn union(self, other: FeatureSet) -> FeatureSet {
        FeatureSet(self.0 | other.0)
    }

    pub const fn without(self, other: FeatureSet) -> FeatureSet {
        FeatureSet(self.0 & !other.0)
    }

    pub const fn contains(self, other: FeatureSet) -> bool {
        other.0 & !self.0 == 0
    }

    pub const fn intersects(self, other: FeatureSet) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct Hardening {
    pub stack_protector: Option<StackProtector>,
    pub stack_clash_protection: Option<bool>,
    /// The targets of indirect jumps and calls are marked.
    pub branch_protection: Option<bool>,
    /// Its entry is not marked all the same, so only an untracked call may reach it through a pointer.
    pub has_unmarked_entry: bool,
    pub zeroed_registers: Option<ZeroedRegisters>,
    pub indirect_branch: Option<Thunk>,
    pub function_return: Option<Thunk>,
}

/// What takes the place of an indirect branch or a return, so that the processor cannot speculate past it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum Thunk {
    /// Nothing does.
    Keep,
    /// A call of a thunk that every object file brings along.
    Shared,
    Inline,
    /// A call of a thunk that is defined elsewhere.
    Extern,
}

/// Which functions check a canary before they return.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
pub enum StackProtector {
    None,
    /// Those that call `alloca` or keep an object of eight bytes or more in memory.
    Buffers,
    /// Those that call `alloca` or keep any object in memory.
    Strong,
    All,
}

/// Which of the registers that a call may change are cleared before a return.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum ZeroedRegisters {
    None,
    Some {
        /// Only those that the function uses.
        used: bool,
        /// Only the general ones.
        general: bool,
        /// Only those that can carry an argument.
        arguments: bool,
    },
}

impl ZeroedRegisters {
    /// The values of gcc's `zero_call_used_regs`.
    pub const NAMED: &[(&str, ZeroedRegisters)] = {
        const fn some(used: bool, general: bool, arguments: bool) -> ZeroedRegisters {
            ZeroedRegisters::Some { used, general, arguments }
        }
        &[
            ("skip", ZeroedRegisters::None),
            ("used", some(true, false, false)),
            ("used-gpr", some(true, true, false)),
            ("used-arg", some(true, false, true)),
            ("used-gpr-arg", some(true, true, true)),
            ("all", some(false, false, false)),
            ("all-gpr", some(false, true, false)),
            ("all-arg", some(false, false, true)),
            ("all-gpr-arg", some(false, true, true)),
        ]
    };
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct Instrumentation {
    pub patchable_entry: Option<PatchableEntry>,
    /// `-fprofile-generate` leaves it alone.
    pub is_unprofiled: bool,
    pub sanitizers: super::Sanitizers,
    /// Those of the sanitisers after whose report the program goes on.
    pub recovering: super::Sanitizers,
    /// Those that trap and report nothing.
    pub trapping: super::Sanitizers,
    /// `-ftrapv`.
    pub traps_on_overflow: bool,
    pub hooks: super::Hooks,
}

/// The departures from a plain call of `mcount`.
#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
pub struct ProfilerCall {
    /// It is the function's first instruction, and calls `__fentry__`.
    pub is_first: bool,
    /// A no-operation of its length stands in its place.
    pub is_omitted: bool,
    /// Its address is listed in a section, as it also is if `section` names one.
    pub is_listed: bool,
    pub callee: Option<String>,
    pub section: Option<String>,
}

impl ProfilerCall {
    /// Whether an ordinary call in the IR will do. The back end makes any other.
    pub fn is_plain(&self) -> bool {
        *self == ProfilerCall::default()
    }
}

/// No-operations at a function's start, for a tracer to overwrite.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct PatchableEntry {
    pub count: u16,
    /// How many of them stand before the function's address.
    pub before: u16,
}
