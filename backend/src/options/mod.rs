//! What the command line says to the back end, in gcc's spelling.

pub(crate) mod regalloc;

use bitflags::bitflags;
use psicc_middle::ir::{Loc, TlsModel};
use psicc_middle::pipeline::Inspection;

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

/// Which functions check a canary before they return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackProtector {
    None,
    /// Those that call `alloca` or keep an object of eight bytes or more in memory.
    Buffers,
    /// Those that call `alloca` or keep any object in memory.
    Strong,
    All,
}

/// A member of the ST231's family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cpu {
    St231,
    /// With guarded loads and stores, and 64-bit ones.
    St231x,
}

bitflags! {
    /// The x86-64 instructions beyond the baseline that selection may use.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u8 {
        const POPCNT = 1;
        const LZCNT = 1 << 1;
        const BMI = 1 << 2;
        const BMI2 = 1 << 3;
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    /// 0, 1 or 2.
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
    pub stack_protector: StackProtector,
    pub stack_clash_protection: bool,
    /// The targets of indirect jumps and calls are marked.
    pub protect_branches: bool,
    /// The code is declared fit to run with a shadow stack.
    pub protect_returns: bool,
    pub features: Features,
    /// Which ST231 the code is for, if that is the target.
    pub cpu: Cpu,
    /// Instructions are scheduled, on a target that issues them in order.
    pub schedule_insns: bool,
    /// Innermost loops are software-pipelined, where instructions are scheduled.
    pub modulo_sched: bool,
    /// Statistics, dumps and verification, as in the optimiser.
    pub inspection: Inspection,
    pub(crate) regalloc: regalloc::Options,
}

impl Options {
    /// Whether an instruction at `loc` has to stay for a debugger to stop at, though it does nothing.
    pub(crate) fn stops_at(&self, loc: Loc) -> bool {
        self.level == 0 && self.debug_info && loc != Loc::NONE
    }

    /// Whether code comes with notes on how to unwind it, for the program itself or for a debugger.
    pub(crate) fn describes_frames(&self) -> bool {
        self.unwind_tables || self.debug_info
    }

    /// The defaults of an optimisation level. Flags are applied to these.
    pub fn for_level(level: u8) -> Options {
        Options {
            level: level.min(2),
            for_size: false,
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
            frame_pointer: level == 0,
            red_zone: true,
            jump_tables: true,
            sibling_calls: level > 0,
            shrink_wrap: level > 0,
            stack_protector: StackProtector::None,
            stack_clash_protection: false,
            protect_branches: false,
            protect_returns: false,
            features: Features::empty(),
            cpu: Cpu::St231,
            schedule_insns: level > 0,
            modulo_sched: level > 1,
            inspection: Inspection::default(),
            regalloc: regalloc::Options::for_level(level),
        }
    }

    /// Refuses flags that make no sense together.
    pub fn validate(&self) -> Result<(), String> {
        self.regalloc.validate()
    }

    /// Obeys one flag. Says whether it is the back end's, or what is wrong with its value.
    pub fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        if self.regalloc.apply_flag(flag)? {
            return Ok(true);
        }
        if let Some((name, value)) = flag.split_once('=') {
            return self.apply_value(name, value);
        }
        let (family, name) = flag.split_at_checked(2).unwrap_or_default();
        let (name, on) = name.strip_prefix("no-").map_or((name, true), |name| (name, false));
        match (family, name) {
            ("-f", "pic" | "PIC" | "pie" | "PIE") if !on => self.position = Position::Fixed,
            ("-f", "pic" | "PIC") => self.position = Position::Shared,
            ("-f", "pie" | "PIE") => self.position = Position::Executable,
            ("-f", "plt") => self.plt = on,
            ("-f", "ident") => self.ident = on,
            ("-f", "function-sections") => self.function_sections = on,
            ("-f", "data-sections") => self.data_sections = on,
            ("-f", "asynchronous-unwind-tables") => self.unwind_tables = on,
            ("-f", "unwind-tables") => self.unwind_tables |= on,
            ("-f", "omit-frame-pointer") => self.frame_pointer = !on,
            ("-f", "jump-tables") => self.jump_tables = on,
            ("-f", "optimize-sibling-calls") => self.sibling_calls = on,
            ("-f", "shrink-wrap") => self.shrink_wrap = on,
            ("-f", "stack-protector") if !on => self.stack_protector = StackProtector::None,
            ("-f", "stack-protector") => self.stack_protector = StackProtector::Buffers,
            ("-f", "stack-protector-strong") if on => self.stack_protector = StackProtector::Strong,
            ("-f", "stack-protector-all") if on => self.stack_protector = StackProtector::All,
            ("-f", "stack-clash-protection") => self.stack_clash_protection = on,
            ("-f", "cf-protection") => (self.protect_branches, self.protect_returns) = (on, on),
            ("-f", "schedule-insns") => self.schedule_insns = on,
            ("-f", "modulo-sched") => self.modulo_sched = on,
            ("-m", "red-zone") => self.red_zone = on,
            ("-m", "popcnt") => self.features.set(Features::POPCNT, on),
            ("-m", "lzcnt") => self.features.set(Features::LZCNT, on),
            ("-m", "bmi") => self.features.set(Features::BMI, on),
            ("-m", "bmi2") => self.features.set(Features::BMI2, on),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn apply_value(&mut self, name: &str, value: &str) -> Result<bool, String> {
        match name {
            "-ftls-model" => {
                let models = [
                    ("global-dynamic", TlsModel::GeneralDynamic),
                    ("local-dynamic", TlsModel::LocalDynamic),
                    ("initial-exec", TlsModel::InitialExec),
                    ("local-exec", TlsModel::LocalExec),
                ];
                self.tls_model = choose(name, value, &models)?;
            }
            "-fcf-protection" => {
                let kinds = [
                    ("full", (true, true)),
                    ("branch", (true, false)),
                    ("return", (false, true)),
                    ("none", (false, false)),
                ];
                (self.protect_branches, self.protect_returns) = choose(name, value, &kinds)?;
            }
            "-falign-functions" => {
                let bytes = value.split(':').next().and_then(|bytes| bytes.parse::<u16>().ok());
                let bytes = bytes.ok_or_else(|| format!("'{name}=' needs a number of bytes"))?;
                self.function_align = u32::from(bytes).next_power_of_two();
            }
            "-mcpu" => {
                self.cpu = choose(name, value, &[("st231", Cpu::St231), ("st231x", Cpu::St231x)])?;
                self.regalloc = self.regalloc.with_pairs(self.cpu == Cpu::St231x);
            }
            "-mcmodel" => choose(name, value, &[("small", ())])?,
            "-masm" => choose(name, value, &[("att", ())])?,
            "-march" if value == "native" => self.features = Features::of_this_machine(),
            "-march" => self.features = choose(name, value, PROCESSORS)?,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

pub(crate) fn choose<T: Copy>(flag: &str, value: &str, choices: &[(&str, T)]) -> Result<T, String> {
    choices.iter().find(|choice| choice.0 == value).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        format!("'{value}' is not a value of '{flag}=', which takes {}", names.join(", "))
    })
}

const PROCESSORS: &[(&str, Features)] = &[
    ("x86-64", Features::empty()),
    ("x86-64-v2", Features::POPCNT),
    ("x86-64-v3", Features::all()),
    ("x86-64-v4", Features::all()),
    ("k8", Features::empty()),
    ("nocona", Features::empty()),
    ("core2", Features::empty()),
    ("nehalem", Features::POPCNT),
    ("corei7", Features::POPCNT),
    ("westmere", Features::POPCNT),
    ("sandybridge", Features::POPCNT),
    ("ivybridge", Features::POPCNT),
    ("haswell", Features::all()),
    ("core-avx2", Features::all()),
    ("broadwell", Features::all()),
    ("skylake", Features::all()),
    ("skylake-avx512", Features::all()),
    ("cascadelake", Features::all()),
    ("icelake-client", Features::all()),
    ("icelake-server", Features::all()),
    ("tigerlake", Features::all()),
    ("alderlake", Features::all()),
    ("sapphirerapids", Features::all()),
    ("znver1", Features::all()),
    ("znver2", Features::all()),
    ("znver3", Features::all()),
    ("znver4", Features::all()),
    ("znver5", Features::all()),
];

impl Features {
    /// The macros that tell a program of these features.
    pub fn macros(self) -> impl Iterator<Item = String> {
        self.iter_names().map(|(name, _)| format!("__{name}__"))
    }

    fn of_this_machine() -> Features {
        #[cfg(target_arch = "x86_64")]
        let present = [
            (Features::POPCNT, is_x86_feature_detected!("popcnt")),
            (Features::LZCNT, is_x86_feature_detected!("lzcnt")),
            (Features::BMI, is_x86_feature_detected!("bmi1")),
            (Features::BMI2, is_x86_feature_detected!("bmi2")),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let present: [(Features, bool); 0] = [];
        present.into_iter().filter_map(|(feature, is_present)| is_present.then_some(feature)).collect()
    }
}
