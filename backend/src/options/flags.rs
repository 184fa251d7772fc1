//! The back end's flags, in gcc's spelling.

use psicc_middle::ir::{FeatureSet, PatchableEntry, StackProtector, Thunk, TlsModel, ZeroedRegisters};
use psicc_middle::machine::x86_64::features::{self, Support};

use super::{CodeModel, Cpu, Features, Options, Position};

const TLS_MODELS: &[(&str, TlsModel)] = &[
    ("global-dynamic", TlsModel::GeneralDynamic),
    ("local-dynamic", TlsModel::LocalDynamic),
    ("initial-exec", TlsModel::InitialExec),
    ("local-exec", TlsModel::LocalExec),
];
/// Whether branches and whether returns are protected.
const PROTECTIONS: &[(&str, (bool, bool))] =
    &[("full", (true, true)), ("branch", (true, false)), ("return", (false, true)), ("none", (false, false))];
const STRAIGHT_LINES: &[(&str, (bool, bool))] = &[
    ("none", (false, false)),
    ("return", (true, false)),
    ("indirect-jmp", (false, true)),
    ("all", (true, true)),
];
const CODE_MODELS: &[(&str, CodeModel)] = &[
    ("small", CodeModel::Small),
    ("kernel", CodeModel::Kernel),
    ("medium", CodeModel::Medium),
    ("large", CodeModel::Large),
];
const THUNKS: &[(&str, Thunk)] = &[
    ("keep", Thunk::Keep),
    ("thunk", Thunk::Shared),
    ("thunk-inline", Thunk::Inline),
    ("thunk-extern", Thunk::Extern),
];

impl Options {
    /// Obeys one flag. Says whether it is the back end's, or what is wrong with its value.
    pub fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        if self.regalloc.apply_flag(flag)? {
            return Ok(true);
        }
        if let Some((name, value)) = flag.split_once('=') {
            return self.apply_value(name, value);
        }
        let (family, option) = flag.split_at_checked(2).unwrap_or_default();
        if family == "-f" {
            self.named_switches.apply(option);
        }
        let (name, on) = option.strip_prefix("no-").map_or((option, true), |name| (name, false));
        match (family, name) {
            ("-f", "pic" | "PIC" | "pie" | "PIE") if !on => self.position = Position::Fixed,
            ("-f", "pic" | "PIC") => self.position = Position::Shared,
            ("-f", "pie" | "PIE") => self.position = Position::Executable,
            ("-f", "plt") => self.plt = on,
            ("-f", "reorder-blocks-and-partition") => self.splits_cold_parts = Some(on),
            ("-f", "ipa-ra") => self.allocates_across_calls = on,
            ("-f", "ident") => self.ident = on,
            ("-f", "function-sections") => self.function_sections = on,
            ("-f", "data-sections") => self.data_sections = on,
            ("-f", "zero-initialized-in-bss") => self.zeros_in_bss = on,
            ("-f", "asynchronous-unwind-tables") => self.unwind_tables = on,
            ("-f", "unwind-tables") => self.synchronous_unwind_tables = on,
            ("-f", "stack-usage") => self.stack_usage = on,
            ("-f", "exceptions") => self.exceptions = on,
            ("-f", "non-call-exceptions") => self.non_call_exceptions = on,
            ("-m", "direct-extern-access") => self.symbols_stay_remote = !on,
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
            ("-g", "z") if on => self.compresses_debug = true,
            ("-m", "indirect-branch-register") => self.branches_through_registers = on,
            ("-m", "indirect-branch-cs-prefix") => self.pads_thunk_calls = on,
            // The attribute protects its function whatever the flags say.
            ("-f", "stack-protector-explicit") if on => self.stack_protector = StackProtector::None,
            ("-m", "red-zone") => self.red_zone = on,
            ("-m", "stackrealign") => self.realigns_stack = on,
            ("-m", _) => return Ok(self.apply_feature(option)),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A feature whose instructions are not generated is not the back end's to take.
    fn apply_feature(&mut self, option: &str) -> bool {
        let mut set = self.feature_set();
        let is_taken = features::apply(&mut set, option) == Some(Support::Generated);
        if is_taken {
            self.set_features(set);
            self.feature_flags.push(option.into());
        }
        is_taken
    }

    fn set_features(&mut self, set: FeatureSet) {
        (self.features, self.other_features) = (Features::among(set), set);
    }

    fn apply_value(&mut self, name: &str, value: &str) -> Result<bool, String> {
        match name {
            "-ftls-model" => self.tls_model = choose(name, value, TLS_MODELS)?,
            "-mtls-dialect" => self.tls_descriptors = choose(name, value, &[("gnu", false), ("gnu2", true)])?,
            "-fcf-protection" => {
                (self.protect_branches, self.protect_returns) = choose(name, value, PROTECTIONS)?
            }
            "-fzero-call-used-regs" => self.zeroed_registers = choose(name, value, ZeroedRegisters::NAMED)?,
            "-fpatchable-function-entry" => self.patchable_entry = Some(patchable_entry(name, value)?),
            "-mindirect-branch" => self.indirect_branch = choose(name, value, THUNKS)?,
            "-mharden-sls" => self.traps_after = choose(name, value, STRAIGHT_LINES)?,
            "-mstack-protector-guard" => {
                self.guard.is_global = choose(name, value, &[("tls", false), ("global", true)])?
            }
            "-mstack-protector-guard-reg" => {
                self.guard.is_in_gs = Some(choose(name, value, &[("fs", false), ("gs", true)])?)
            }
            "-mstack-protector-guard-offset" => {
                let hexadecimal =
                    value.strip_prefix("0x").and_then(|digits| i32::from_str_radix(digits, 16).ok());
                self.guard.offset = Some(hexadecimal.map_or_else(|| number_of_bytes(name, value), Ok)?);
            }
            "-mstack-protector-guard-symbol" => self.guard.symbol = Some(value.to_owned().leak()),
            "-mfunction-return" => self.function_return = choose(name, value, THUNKS)?,
            "-mincoming-stack-boundary" => self.incoming_stack_align = Some(stack_boundary(name, value)?),
            "-mpreferred-stack-boundary" => self.preferred_stack_align = Some(stack_boundary(name, value)?),
            "-falign-functions" => {
                let bytes: u16 = number_of_bytes(name, value.split(':').next().unwrap_or_default())?;
                self.function_align = u32::from(bytes).next_power_of_two();
            }
            "-mcpu" => {
                self.cpu = choose(name, value, Cpu::NAMED)?;
                self.regalloc = self.regalloc.with_pairs(self.cpu.has_pairs());
            }
            "-mcmodel" => self.code_model = choose(name, value, CODE_MODELS)?,
            "-mlarge-data-threshold" => self.large_data_threshold = number_of_bytes(name, value)?,
            "-gz" => self.compresses_debug = choose(name, value, &[("none", false), ("zlib", true)])?,
            "-mprefer-vector-width" if self.apply_feature(&format!("prefer-vector-width={value}")) => {}
            "-mprefer-vector-width" => {
                return Err(not_among(name, value, ["128", "256", "512", "none"].into_iter()));
            }
            "-masm" => self.prints_intel = choose(name, value, &[("att", false), ("intel", true)])?,
            "-mtune" => return Ok(self.apply_feature(&format!("tune={value}"))),
            "-march" => {
                let known = || features::processor_names().chain(["native"]);
                let mut set = features::of_processor(value).ok_or_else(|| not_among(name, value, known()))?;
                features::apply(&mut set, &format!("tune={value}"));
                self.feature_flags.iter().for_each(|option| _ = features::apply(&mut set, option));
                self.set_features(set);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

pub(super) fn choose<T: Copy>(flag: &str, value: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let chosen = choices.iter().find(|choice| choice.0 == value).map(|choice| choice.1);
    chosen.ok_or_else(|| not_among(flag, value, choices.iter().map(|choice| choice.0)))
}

fn not_among<'a>(flag: &str, value: &str, names: impl Iterator<Item = &'a str>) -> String {
    format!("'{value}' is not a value of '{flag}=', which takes {}", names.collect::<Vec<_>>().join(", "))
}

fn number_of_bytes<T: std::str::FromStr>(flag: &str, value: &str) -> Result<T, String> {
    value.parse().map_err(|_| format!("'{flag}=' needs a number of bytes"))
}

/// The alignment in bytes, from its logarithm.
fn stack_boundary(flag: &str, value: &str) -> Result<u32, String> {
    let exponent = value.parse::<u32>().ok().filter(|exponent| (3..=12).contains(exponent));
    exponent.map(|exponent| 1 << exponent).ok_or_else(|| format!("'{flag}=' takes a number from 3 to 12"))
}

fn patchable_entry(flag: &str, value: &str) -> Result<PatchableEntry, String> {
    let (count, before) = value.split_once(',').unwrap_or((value, "0"));
    match (count.parse(), before.parse()) {
        (Ok(count), Ok(before)) if before <= count => Ok(PatchableEntry { count, before }),
        _ => Err(format!("'{flag}=' takes N or N,M, where M is at most N and N at most 65535")),
    }
}
