//! The attributes and pragmas that change how a function is compiled.
//!
//! Each is kept as an [`Adjustment`], and a definition applies them to the command line's [`Settings`]: first
//! those of the pragmas in force, and then those of its declarations.

use psicc_middle::ir::{Hooks, PatchableEntry, Sanitizers, StackProtector, Thunk, ZeroedRegisters};

use crate::accepted::{Status, flags};
use crate::options::Contraction;
use crate::sema::*;

#[derive(Clone, Debug)]
pub(crate) enum Adjustment {
    Optimize(Box<str>),
    Target(Box<str>),
    /// One item of `target_clones`, which leaves the function's own settings alone.
    Clone(Box<str>),
    RealignStack,
    ZeroRegisters(ZeroedRegisters),
    Patchable(PatchableEntry),
    /// What `-pg` calls, and the section that lists the call.
    Profiler(String),
    ProfilerList(String),
    ProtectStack,
    Unprofiled,
    Unsanitized(Sanitizers),
    Unhooked(Hooks),
    IndirectBranch(Thunk),
    FunctionReturn(Thunk),
    /// `#pragma STDC FENV_ACCESS`
    AccessEnvironment(bool),
    /// `#pragma STDC FENV_ROUND`, and whether it names a constant mode.
    Round(bool),
    /// `#pragma STDC FP_CONTRACT`
    Contract(bool),
    /// `#pragma STDC CX_LIMITED_RANGE`
    LimitComplexRange(bool),
}

impl Adjustment {
    /// False if it has no effect.
    fn apply(&self, settings: &mut Settings, options: &Options) -> bool {
        let attributes = &mut settings.attributes;
        match *self {
            Adjustment::Optimize(ref item) => {
                let flag = || format!("-f{}", item.strip_prefix("-f").unwrap_or(item));
                return settings.optimize(item)
                    || matches!(flags::status(&flag()), Some(Status::Harmless { .. }));
            }
            Adjustment::Target(ref item) => {
                let features = attributes.features.get_or_insert(options.target.machine().baseline);
                return (crate::target::platform(options.target).apply_feature)(features, item)
                    || &**item == "default";
            }
            Adjustment::Clone(_) => {}
            Adjustment::RealignStack => attributes.realigns_stack = true,
            Adjustment::ZeroRegisters(which) => attributes.hardening.zeroed_registers = Some(which),
            Adjustment::Patchable(entry) => attributes.instrumentation.patchable_entry = Some(entry),
            Adjustment::Profiler(ref name) => attributes.profiler_call.callee = Some(name.clone()),
            Adjustment::ProfilerList(ref name) => attributes.profiler_call.section = Some(name.clone()),
            Adjustment::ProtectStack => attributes.hardening.stack_protector = Some(StackProtector::All),
            Adjustment::Unsanitized(kinds) => attributes.instrumentation.sanitizers -= kinds,
            Adjustment::Unhooked(hooks) => attributes.instrumentation.hooks -= hooks,
            Adjustment::Unprofiled => {
                attributes.instrumentation.is_unprofiled = true;
                attributes.instrumentation.hooks -= Hooks::LINES;
            }
            Adjustment::IndirectBranch(thunk) => attributes.hardening.indirect_branch = Some(thunk),
            Adjustment::FunctionReturn(thunk) => attributes.hardening.function_return = Some(thunk),
            Adjustment::AccessEnvironment(is_on) => settings.accesses_environment = is_on,
            Adjustment::Round(is_constant) => settings.has_constant_rounding = is_constant,
            Adjustment::Contract(is_on) => {
                settings.float.contraction = if is_on { Contraction::On } else { Contraction::Off }
            }
            Adjustment::LimitComplexRange(is_on) => settings.float.cx_limited_range = is_on,
        }
        true
    }

    pub(super) fn for_clone(self) -> Adjustment {
        if let Adjustment::Target(item) = self { Adjustment::Clone(item) } else { self }
    }

    /// Whether it takes a liberty away, so that a whole function can obey it for the sake of one block.
    pub(in crate::sema) fn is_restriction(&self) -> bool {
        use Adjustment::*;
        matches!(self, AccessEnvironment(true) | Round(true) | Contract(false) | LimitComplexRange(false))
    }
}

pub(super) fn thunk_named(name: &str) -> Option<Thunk> {
    Some(match name {
        "keep" => Thunk::Keep,
        "thunk" => Thunk::Shared,
        "thunk-inline" => Thunk::Inline,
        "thunk-extern" => Thunk::Extern,
        _ => return None,
    })
}

impl Sema<'_> {
    /// The operands of `optimize` or of `target`: numbers, and strings of items with commas between them.
    pub(crate) fn option_list(&mut self, is_target: bool, operands: &[ExprId]) -> Option<Vec<Adjustment>> {
        let mut adjustments = Vec::new();
        for &operand in operands {
            let level = self.unit.integer_value(operand).filter(|_| !is_target);
            let text = level.map(|level| level.to_string()).or_else(|| self.typer.literal_text(operand))?;
            for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
                let (adjustment, because) = match is_target {
                    true => (Adjustment::Target(item.into()), "psicc generates no code for it"),
                    false => {
                        (Adjustment::Optimize(item.into()), "psicc has no such option for a single function")
                    }
                };
                if !adjustment.apply(&mut self.settings.clone(), self.options) {
                    self.typer.diagnostics.complain(
                        Status::Idle { because },
                        self.span(operand),
                        &format!("'{item}'"),
                    );
                }
                adjustments.push(adjustment);
            }
        }
        Some(adjustments)
    }

    /// Makes the settings those of the function that is about to be defined.
    pub(in crate::sema) fn adopt_settings(&mut self, function: SymbolId) {
        let own = self.facts.get(&function).map_or(&[][..], |facts| &facts.adjustments);
        let (settings, options) = (&mut self.typer.settings, self.typer.options);
        for adjustment in self.pragmas.adjustments().chain(own) {
            adjustment.apply(settings, options);
        }
        for item in
            own.iter().filter_map(|it| if let Adjustment::Clone(item) = it { Some(item) } else { None })
        {
            let mut clone = Settings { clones: Vec::new(), ..settings.clone() };
            let is_new = &**item != "default" && settings.clones.iter().all(|known| known.0 != *item);
            if is_new && Adjustment::Target(item.clone()).apply(&mut clone, options) {
                settings.clones.push((item.clone(), clone));
            }
        }
    }

    /// `#pragma STDC FENV_ROUND`, which holds to the end of its block.
    pub(crate) fn rounding_pragma(&mut self, mode: Option<Round>) {
        self.typer.unit.set_rounding(mode);
        self.standard_pragma(Adjustment::Round(mode.is_some()));
    }

    /// One of the standard's pragmas. In a function it holds for all of it, if it restricts, or else not at
    /// all.
    pub(crate) fn standard_pragma(&mut self, adjustment: Adjustment) {
        if !self.is_in_function() {
            self.pragmas.set_standard(adjustment);
        } else if adjustment.is_restriction() {
            for (_, clone) in &mut self.typer.settings.clones {
                adjustment.apply(clone, self.typer.options);
            }
            adjustment.apply(&mut self.typer.settings, self.typer.options);
        }
    }
}
