//! Reading an attribute and its arguments.

use psicc_middle::ir::{
    AllocationSize, CallDiagnostic, CallFlags, Hooks, PatchableEntry, Sanitizers, TlsModel, ZeroedRegisters,
};

use super::settings::thunk_named;
use super::visibility_named;
use crate::accepted::Status;
use crate::accepted::attributes::{plain_name, standard_version};
use crate::sema::*;

/// The status of each name that has stood for an attribute, since headers repeat a few of them very often.
pub(in crate::sema) type Forms = FxHashMap<Name, Option<Status>>;
/// The attributes that only set flags.
pub(super) fn flags_named(name: &str) -> Option<SymbolFlags> {
    Some(match name {
        "always_inline" => SymbolFlags::ALWAYS_INLINE,
        "cold" => SymbolFlags::COLD,
        "common" => SymbolFlags::COMMON,
        "const" => SymbolFlags::CONST,
        "gnu_inline" => SymbolFlags::GNU_INLINE,
        "hot" => SymbolFlags::HOT,
        "malloc" => SymbolFlags::MALLOC,
        "nocommon" => SymbolFlags::NOCOMMON,
        "noinline" => SymbolFlags::NOINLINE,
        "noclone" | "no_icf" => SymbolFlags::UNIQUE,
        "noipa" => SymbolFlags::NOINLINE | SymbolFlags::NOIPA,
        "noreturn" | "_Noreturn" => SymbolFlags::NORETURN,
        "pure" => SymbolFlags::PURE,
        "returns_nonnull" => SymbolFlags::RETURNS_NONNULL,
        "returns_twice" => SymbolFlags::RETURNS_TWICE,
        "unused" | "maybe_unused" => SymbolFlags::MAYBE_UNUSED,
        "used" | "externally_visible" => SymbolFlags::USED,
        "retain" => SymbolFlags::USED | SymbolFlags::RETAIN,
        "no_reorder" => SymbolFlags::NO_REORDER,
        "naked" => {
            SymbolFlags::NAKED | SymbolFlags::NOINLINE | SymbolFlags::NOIPA | SymbolFlags::NO_STACK_PROTECTOR
        }
        "nodirect_extern_access" => SymbolFlags::STAYS_REMOTE,
        "nothrow" => SymbolFlags::NOTHROW,
        "no_caller_saved_registers" => SymbolFlags::PRESERVES_REGISTERS | SymbolFlags::NOINLINE,
        "uninitialized" => SymbolFlags::UNINITIALIZED,
        "warn_unused_result" => SymbolFlags::NODISCARD,
        "flatten" => SymbolFlags::FLATTEN,
        "no_stack_protector" => SymbolFlags::NO_STACK_PROTECTOR,
        "weak" => SymbolFlags::WEAK,
        _ => return None,
    })
}

impl Sema<'_> {
    /// Whether an attribute is honoured. The parser skips the arguments of any other unread.
    pub(crate) fn reads_arguments(&mut self, name: AttributeName) -> bool {
        matches!(self.status_of(name).1, Some(Status::Honoured { .. }))
    }

    fn status_of(&mut self, written: AttributeName) -> (Name, Option<Status>) {
        let (name, is_known) = match written {
            AttributeName::Gnu(name) => (name, true),
            AttributeName::Standard(name) => (name, standard_version(self.text(name)) != 0),
            AttributeName::Prefixed(prefix, name) => {
                let words = [prefix, name].map(|word| plain_name(self.text(word)));
                (name, matches!(words, ["gnu", _] | ["clang", "musttail"]))
            }
        };
        let look_up = || self.typer.platform.attribute_status(plain_name(self.typer.names.text(name)));
        (name, self.attribute_forms.entry(name).or_insert_with(look_up).filter(|_| is_known))
    }

    pub(crate) fn names_constant(&self, name: Name) -> bool {
        self.scopes
            .find(Namespace::Ordinary, name)
            .is_some_and(|binding| matches!(binding.entity, Entity::Enumerator(_)))
    }

    pub(crate) fn attribute(
        &mut self,
        written: AttributeName,
        arguments: &[AttributeArgument],
        span: Span,
    ) -> Option<Attribute> {
        let (name, status) = self.status_of(written);
        let text = || plain_name(self.names.text(name));
        let kind = match status {
            Some(Status::Harmless { .. }) => return None,
            Some(Status::Honoured { .. }) => {
                let errors = self.diagnostics.error_count();
                match self.read_attribute(name, arguments) {
                    Some(kind) => kind?,
                    None if errors < self.diagnostics.error_count() => return None,
                    None => {
                        self.typer
                            .error(span, format!("invalid arguments for attribute '{}'", self.text(name)));
                        return None;
                    }
                }
            }
            Some(status) => {
                // In the C library's own headers, where no warning shows, this one is obeyed.
                let kind = (text() == "simd").then_some(AttributeKind::Flag(SymbolFlags::HAS_VARIANTS));
                self.typer.diagnostics.complain(status, span, &format!("attribute '{}'", text()));
                kind?
            }
            None => {
                self.typer.warn(
                    Warning::Attributes,
                    span,
                    format!("unknown attribute '{}' is ignored", text()),
                );
                return None;
            }
        };
        Some(Attribute { kind, span, is_standard: matches!(written, AttributeName::Standard(_)) })
    }

    /// `None` if the arguments are wrong; `Some(None)` if they are right but the attribute is of no use.
    fn read_attribute(
        &mut self,
        name: Name,
        arguments: &[AttributeArgument],
    ) -> Option<Option<AttributeKind>> {
        use AttributeArgument::{Expr, Word};
        Some(Some(match (plain_name(self.names.text(name)), arguments) {
            (name, []) if let Some(flags) = flags_named(name) => AttributeKind::Flag(flags),
            // With a deallocator it says how to free the result, and not that the result is fresh.
            ("malloc", &[deallocator] | &[deallocator, Expr(_)]) => {
                let Word(function, span) = deallocator else { return Some(None) };
                let function = self.identifier(function, span, false);
                let ExprKind::Symbol(function) = self.kind(function) else { return Some(None) };
                AttributeKind::Deallocator(
                    function,
                    arguments.get(1).map_or(Some(0), |&it| self.position(it))?,
                )
            }
            ("ms_abi", []) => AttributeKind::Convention(psicc_middle::ir::Convention::Microsoft),
            ("preserve_none", []) => AttributeKind::Convention(psicc_middle::ir::Convention::PreserveNone),
            ("nocf_check", []) => AttributeKind::Tracking(CallFlags::UNTRACKED),
            ("indirect_return", []) => AttributeKind::Tracking(CallFlags::RETURNS_INDIRECTLY),
            ("scalar_storage_order", &[Expr(order)]) => match &*self.typer.literal_text(order)? {
                "big-endian" => AttributeKind::BigEndian(true),
                "little-endian" => AttributeKind::BigEndian(false),
                _ => return None,
            },
            (word @ ("ms_struct" | "gcc_struct"), []) => AttributeKind::MicrosoftLayout(word == "ms_struct"),
            ("nonstring", []) => AttributeKind::Nonstring,
            ("designated_init", []) => AttributeKind::DesignatedInit,
            ("warn_if_not_aligned", &[Expr(alignment)]) => {
                AttributeKind::ExpectedAlignment(self.typer.requested_alignment(alignment))
            }
            ("musttail", []) => AttributeKind::MustTail,
            (section @ ("noinit" | "persistent"), []) => AttributeKind::Section(format!(".{section}").into()),
            (word @ ("error" | "warning"), &[Expr(text)]) => AttributeKind::Diagnostic(CallDiagnostic {
                is_error: word == "error",
                text: self.typer.literal_text(text)?,
            }),
            ("alloc_size", &[size]) => {
                AttributeKind::Allocation(AllocationSize { size: self.position(size)?, count: None })
            }
            ("alloc_size", &[size, count]) => AttributeKind::Allocation(AllocationSize {
                size: self.position(size)?,
                count: Some(self.position(count)?),
            }),
            ("packed", []) => AttributeKind::Packed,
            ("nodiscard", []) => AttributeKind::Flag(SymbolFlags::NODISCARD),
            ("nodiscard", &[Expr(reason)]) => {
                self.typer.literal_text(reason).map(|_| AttributeKind::Flag(SymbolFlags::NODISCARD))?
            }
            ("may_alias", []) => AttributeKind::MayAlias,
            ("transparent_union", []) => AttributeKind::TransparentUnion,
            ("fallthrough", []) => AttributeKind::Fallthrough,
            ("aligned", []) => AttributeKind::Aligned(self.types().largest_alignment()),
            ("aligned", &[Expr(alignment)]) => {
                AttributeKind::Aligned(self.typer.requested_alignment(alignment))
            }
            ("mode", &[Word(mode, _)]) => AttributeKind::Mode(mode),
            ("vector_size", &[size]) => AttributeKind::VectorSize(self.numeric_argument(size)?),
            ("section", &[Expr(name)]) => AttributeKind::Section(self.typer.literal_text(name)?.into()),
            ("alias", &[Expr(name)]) => AttributeKind::Alias(self.typer.literal_text(name)?.into()),
            ("ifunc", &[Expr(name)]) => AttributeKind::Resolver(self.typer.literal_text(name)?.into()),
            ("symver", &[Expr(name)]) => AttributeKind::Version(self.typer.literal_text(name)?.into()),
            (word @ ("deprecated" | "unavailable"), [] | [Expr(_)]) => {
                let forbids = word == "unavailable";
                let reason = if let &[Expr(text)] = arguments {
                    Some(self.typer.literal_text(text)?.into())
                } else {
                    None
                };
                AttributeKind::Deprecated(Deprecation { reason, forbids })
            }
            ("weakref", []) => AttributeKind::WeakRef(None),
            ("weakref", &[Expr(name)]) => AttributeKind::WeakRef(Some(self.typer.literal_text(name)?.into())),
            ("visibility", &[Expr(name)]) => {
                AttributeKind::Visibility(visibility_named(&self.typer.literal_text(name)?)?)
            }
            ("tls_model", &[Expr(name)]) => {
                AttributeKind::TlsModel(match self.typer.literal_text(name)?.as_str() {
                    "global-dynamic" => TlsModel::GeneralDynamic,
                    "local-dynamic" => TlsModel::LocalDynamic,
                    "initial-exec" => TlsModel::InitialExec,
                    "local-exec" => TlsModel::LocalExec,
                    _ => return None,
                })
            }
            ("constructor", []) => AttributeKind::Constructor(DEFAULT_PRIORITY),
            ("constructor", &[priority]) => AttributeKind::Constructor(self.numeric_argument(priority)?),
            ("destructor", []) => AttributeKind::Destructor(DEFAULT_PRIORITY),
            ("destructor", &[priority]) => AttributeKind::Destructor(self.numeric_argument(priority)?),
            ("cleanup", &[Word(function, span)]) => {
                let function = self.identifier(function, span, false);
                self.typer.flag_variable(function, SymbolFlags::ADDRESS_TAKEN | SymbolFlags::READ);
                let ExprKind::Symbol(id) = self.kind(function) else { return None };
                self.types().is_function(self.ty(function)).then_some(AttributeKind::Cleanup(id))?
            }
            ("copy", &[model]) => {
                let model = match model {
                    Word(name, span) => self.identifier(name, span, false),
                    Expr(expr) if let ExprKind::AddressOf(place) = self.kind(expr) => place,
                    Expr(expr) => expr,
                };
                let ExprKind::Symbol(model) = self.kind(model) else { return None };
                AttributeKind::Copy(model)
            }
            ("format" | "format_arg" | "nonnull" | "sentinel" | "access", _) => {
                return Some(self.read_check(name, arguments)?.map(AttributeKind::Check));
            }
            _ => AttributeKind::Settings(self.read_adjustments(name, arguments)?),
        }))
    }

    /// As [`Self::read_attribute`], for the attributes that check calls.
    fn read_check(&mut self, name: Name, arguments: &[AttributeArgument]) -> Option<Option<CallCheck>> {
        use AttributeArgument::Word;
        Some(Some(match (plain_name(self.names.text(name)), arguments) {
            ("sentinel", []) => CallCheck::Sentinel(0),
            ("sentinel", &[following]) => CallCheck::Sentinel(self.numeric_argument(following)?),
            ("format_arg", &[format]) => CallCheck::FormatArgument(self.position(format)?),
            ("format", &[Word(style, _), format, first]) => {
                let style = match plain_name(self.text(style)) {
                    "printf" | "gnu_printf" => FormatStyle::Printf,
                    "scanf" | "gnu_scanf" => FormatStyle::Scanf,
                    "strftime" | "gnu_strftime" => FormatStyle::Strftime,
                    _ => return Some(None),
                };
                let (format, first) =
                    (self.position(format)?, self.numeric_argument::<usize>(first)?.checked_sub(1));
                CallCheck::Format(FormatCheck { style, format, first })
            }
            ("access", &[Word(mode, _), pointer, ..]) if plain_name(self.text(mode)) == "none" => {
                CallCheck::Untouched(self.position(pointer)?)
            }
            ("access", &[Word(..), _]) => return Some(None),
            ("access", &[Word(mode, _), pointer, count]) => {
                let writes = matches!(plain_name(self.text(mode)), "write_only" | "read_write");
                CallCheck::Access { pointer: self.position(pointer)?, count: self.position(count)?, writes }
            }
            ("nonnull", _) => {
                let mut mask = if arguments.is_empty() { u64::MAX } else { 0 };
                for &position in arguments {
                    mask |= 1u64.unbounded_shl(self.position(position)?);
                }
                CallCheck::Nonnull(mask)
            }
            _ => return None,
        }))
    }

    fn read_adjustments(&mut self, name: Name, arguments: &[AttributeArgument]) -> Option<Vec<Adjustment>> {
        use AttributeArgument::{Expr, Word};
        Some(vec![match (plain_name(self.names.text(name)), arguments) {
            ("target_clones", [_, ..]) => {
                let target = self.typer.names.intern("target");
                return Some(
                    self.read_adjustments(target, arguments)?
                        .into_iter()
                        .map(Adjustment::for_clone)
                        .collect(),
                );
            }
            (word @ ("optimize" | "target"), [_, ..]) => {
                let operand = |argument: &AttributeArgument| match *argument {
                    Expr(expr) => Some(expr),
                    Word(..) => None,
                };
                return self.option_list(
                    word == "target",
                    &arguments.iter().map(operand).collect::<Option<Vec<_>>>()?,
                );
            }
            ("force_align_arg_pointer", []) => Adjustment::RealignStack,
            ("no_sanitize_address" | "no_address_safety_analysis", []) => {
                Adjustment::Unsanitized(Sanitizers::ADDRESS)
            }
            ("no_instrument_function", []) => Adjustment::Unhooked(Hooks::ENTRY_AND_EXIT | Hooks::MCOUNT),
            ("no_sanitize_coverage", []) => Adjustment::Unhooked(Hooks::FOR_FUZZERS),
            ("no_sanitize_thread", []) => Adjustment::Unsanitized(Sanitizers::THREAD),
            ("no_sanitize_undefined", []) => Adjustment::Unsanitized(Sanitizers::OF_UBSAN),
            ("no_sanitize", [_, ..]) => {
                let mut kinds = Sanitizers::empty();
                for argument in arguments {
                    let &Expr(list) = argument else { return None };
                    // Headers name other compilers' sanitisers too, and those are never on.
                    kinds.extend(self.typer.literal_text(list)?.split(',').filter_map(Sanitizers::named));
                }
                Adjustment::Unsanitized(if kinds.contains(Sanitizers::UNDEFINED) {
                    kinds | Sanitizers::OF_UBSAN
                } else {
                    kinds
                })
            }
            ("fentry_name", &[Expr(name)]) => Adjustment::Profiler(self.typer.literal_text(name)?),
            ("fentry_section", &[Expr(name)]) => Adjustment::ProfilerList(self.typer.literal_text(name)?),
            ("stack_protect", []) => Adjustment::ProtectStack,
            ("no_profile_instrument_function", []) => Adjustment::Unprofiled,
            ("indirect_branch", &[Expr(kind)]) => {
                Adjustment::IndirectBranch(thunk_named(&self.typer.literal_text(kind)?)?)
            }
            ("function_return", &[Expr(kind)]) => {
                Adjustment::FunctionReturn(thunk_named(&self.typer.literal_text(kind)?)?)
            }
            ("zero_call_used_regs", &[Expr(which)]) => {
                let which = self.typer.literal_text(which)?;
                Adjustment::ZeroRegisters(ZeroedRegisters::NAMED.iter().find(|row| row.0 == which)?.1)
            }
            ("patchable_function_entry", &[count] | &[count, _]) => {
                let before = arguments.get(1).map_or(Some(0), |&before| self.numeric_argument(before))?;
                let count = self.numeric_argument(count).filter(|&count| count >= before)?;
                Adjustment::Patchable(PatchableEntry { count, before })
            }
            _ => return None,
        }])
    }

    /// The index of the parameter whose number an argument is.
    fn position<T: TryFrom<u32>>(&mut self, argument: AttributeArgument) -> Option<T> {
        self.numeric_argument::<u32>(argument)?.checked_sub(1)?.try_into().ok()
    }

    fn numeric_argument<T: TryFrom<i128>>(&mut self, argument: AttributeArgument) -> Option<T> {
        let AttributeArgument::Expr(expr) = argument else { return None };
        self.typer.constant_value(expr, "the argument of this attribute")?.try_into().ok()
    }
}
