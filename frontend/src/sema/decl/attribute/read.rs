//! The attributes that psicc knows, and the reading of their arguments.

use psicc_middle::ir::TlsModel;

use super::{visibility_named, without_underscores};
use crate::sema::*;

/// How an attribute is read.
#[derive(Clone, Copy)]
enum Form {
    Flag(SymbolFlags),
    /// Has a case in [`Sema::read_attribute`].
    Special,
    /// Promises or asks something that a compiler is free to make no use of.
    Hint,
    /// Changes meaning in a way that psicc does not implement.
    Unsupported,
}

fn form_of(name: &str) -> Option<Form> {
    Some(Form::Flag(match name {
        "always_inline" => SymbolFlags::ALWAYS_INLINE,
        "cold" => SymbolFlags::COLD,
        "common" => SymbolFlags::COMMON,
        "const" => SymbolFlags::CONST,
        "gnu_inline" => SymbolFlags::GNU_INLINE,
        "hot" => SymbolFlags::HOT,
        "malloc" => SymbolFlags::MALLOC,
        "nocommon" => SymbolFlags::NOCOMMON,
        "noinline" => SymbolFlags::NOINLINE,
        "noipa" => SymbolFlags::NOINLINE | SymbolFlags::NOIPA,
        "noreturn" | "_Noreturn" => SymbolFlags::NORETURN,
        "pure" => SymbolFlags::PURE,
        "returns_twice" => SymbolFlags::RETURNS_TWICE,
        "unused" | "maybe_unused" => SymbolFlags::MAYBE_UNUSED,
        "used" | "retain" => SymbolFlags::USED,
        "warn_unused_result" => SymbolFlags::NODISCARD,
        "flatten" => SymbolFlags::FLATTEN,
        "no_stack_protector" => SymbolFlags::NO_STACK_PROTECTOR,
        "weak" => SymbolFlags::WEAK,
        "alias" | "aligned" | "cleanup" | "constructor" | "copy" | "deprecated" | "destructor"
        | "fallthrough" | "format" | "ifunc" | "sentinel" | "symver" | "unavailable" | "may_alias"
        | "mode" | "nodiscard" | "nonnull" | "packed" | "section" | "tls_model" | "transparent_union"
        | "vector_size" | "visibility" | "weakref" => return Some(Form::Special),
        "access"
        | "alloc_align"
        | "alloc_size"
        | "artificial"
        | "assume_aligned"
        | "cdecl"
        | "designated_init"
        | "error"
        | "externally_visible"
        | "fastcall"
        | "force_align_arg_pointer"
        | "format_arg"
        | "gcc_struct"
        | "leaf"
        | "no_address_safety_analysis"
        | "no_icf"
        | "no_instrument_function"
        | "no_profile_instrument_function"
        | "no_reorder"
        | "no_sanitize"
        | "no_sanitize_address"
        | "no_sanitize_thread"
        | "no_sanitize_undefined"
        | "no_split_stack"
        | "nocf_check"
        | "noclone"
        | "nonstring"
        | "noplt"
        | "nothrow"
        | "optimize"
        | "regparm"
        | "reproducible"
        | "returns_nonnull"
        | "simd"
        | "stdcall"
        | "sysv_abi"
        | "target"
        | "target_clones"
        | "unsequenced"
        | "warn_if_not_aligned"
        | "warning" => return Some(Form::Hint),
        "interrupt" | "ms_abi" | "ms_struct" | "naked" | "scalar_storage_order" => {
            return Some(Form::Unsupported);
        }
        _ => return None,
    }))
}

/// The answer to `__has_attribute`.
pub(crate) fn is_attribute(name: &str) -> bool {
    let name = without_underscores(name);
    // A program that asks for `target` goes on to use instructions that psicc does not have.
    !name.starts_with("target") && form_of(name).is_some_and(|form| !matches!(form, Form::Unsupported))
}

/// The answer to `__has_c_attribute` for a name without a prefix.
pub(crate) fn standard_attribute_version(name: &str) -> u32 {
    match without_underscores(name) {
        "deprecated" | "fallthrough" | "maybe_unused" | "nodiscard" | "noreturn" | "_Noreturn"
        | "reproducible" | "unsequenced" => 202311,
        _ => 0,
    }
}

impl Sema<'_> {
    /// Whether the arguments of an attribute are of any use; if not, the parser skips them unread.
    pub(crate) fn reads_arguments(&self, name: AttributeName) -> bool {
        matches!(
            self.form_named(name).1,
            Some(Form::Special | Form::Flag(SymbolFlags::MAYBE_UNUSED | SymbolFlags::NORETURN))
        )
    }

    fn form_named(&self, written: AttributeName) -> (Name, Option<Form>) {
        let (name, is_known) = match written {
            AttributeName::Gnu(name) => (name, true),
            AttributeName::Standard(name) => (name, standard_attribute_version(self.text(name)) != 0),
            AttributeName::Prefixed(prefix, name) => (name, without_underscores(self.text(prefix)) == "gnu"),
        };
        (name, form_of(without_underscores(self.text(name))).filter(|_| is_known))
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
        let (name, form) = self.form_named(written);
        let text = || without_underscores(self.names.text(name));
        let kind = match form {
            Some(Form::Flag(flags)) if arguments.is_empty() => AttributeKind::Flag(flags),
            Some(Form::Hint) => return None,
            Some(Form::Special | Form::Flag(_)) => {
                let errors = self.diagnostics.error_count();
                match self.read_attribute(name, arguments) {
                    Some(kind) => kind?,
                    None if errors < self.diagnostics.error_count() => return None,
                    None => {
                        self.error(span, format!("invalid arguments for attribute '{}'", self.text(name)));
                        return None;
                    }
                }
            }
            Some(Form::Unsupported) => {
                self.error(span, format!("attribute '{}' is not supported", text()));
                return None;
            }
            None => {
                self.warn(Warning::Attributes, span, format!("unknown attribute '{}' is ignored", text()));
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
        Some(Some(match (without_underscores(self.names.text(name)), arguments) {
            ("packed", []) => AttributeKind::Packed,
            ("nodiscard", []) => AttributeKind::Flag(SymbolFlags::NODISCARD),
            ("nodiscard", &[Expr(reason)]) => {
                self.literal_text(reason).map(|_| AttributeKind::Flag(SymbolFlags::NODISCARD))?
            }
            ("may_alias", []) => AttributeKind::MayAlias,
            ("transparent_union", []) => AttributeKind::TransparentUnion,
            ("fallthrough", []) => AttributeKind::Fallthrough,
            ("aligned", []) => AttributeKind::Aligned(self.types().largest_alignment()),
            ("aligned", &[Expr(alignment)]) => AttributeKind::Aligned(self.requested_alignment(alignment)),
            ("mode", &[Word(mode, _)]) => AttributeKind::Mode(mode),
            ("vector_size", &[size]) => AttributeKind::VectorSize(self.numeric_argument(size)?),
            ("section", &[Expr(name)]) => AttributeKind::Section(self.literal_text(name)?.into()),
            ("alias", &[Expr(name)]) => AttributeKind::Alias(self.literal_text(name)?.into()),
            ("ifunc", &[Expr(name)]) => AttributeKind::Resolver(self.literal_text(name)?.into()),
            ("symver", &[Expr(name)]) => AttributeKind::Version(self.literal_text(name)?.into()),
            ("sentinel", []) => AttributeKind::Sentinel(0),
            ("sentinel", &[following]) => AttributeKind::Sentinel(self.numeric_argument(following)?),
            (word @ ("deprecated" | "unavailable"), [] | [Expr(_)]) => {
                let forbids = word == "unavailable";
                let reason =
                    if let &[Expr(text)] = arguments { Some(self.literal_text(text)?.into()) } else { None };
                AttributeKind::Deprecated(Deprecation { reason, forbids })
            }
            ("weakref", []) => AttributeKind::WeakRef(None),
            ("weakref", &[Expr(name)]) => AttributeKind::WeakRef(Some(self.literal_text(name)?.into())),
            ("visibility", &[Expr(name)]) => {
                AttributeKind::Visibility(visibility_named(&self.literal_text(name)?)?)
            }
            ("tls_model", &[Expr(name)]) => {
                AttributeKind::TlsModel(match self.literal_text(name)?.as_str() {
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
                let function = self.value(function);
                AttributeKind::Cleanup(self.called_function(function)?)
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
            ("format", &[Word(style, _), format, first]) => {
                let style = match without_underscores(self.text(style)) {
                    "printf" | "gnu_printf" => FormatStyle::Printf,
                    "scanf" | "gnu_scanf" => FormatStyle::Scanf,
                    _ => return Some(None),
                };
                let format = self.numeric_argument::<usize>(format)?.checked_sub(1)?;
                AttributeKind::Format(FormatCheck {
                    style,
                    format,
                    first: self.numeric_argument::<usize>(first)?.checked_sub(1),
                })
            }
            ("nonnull", _) => {
                let mut mask = if arguments.is_empty() { u64::MAX } else { 0 };
                for &position in arguments {
                    mask |= 1u64
                        .checked_shl(self.numeric_argument::<u32>(position)?.checked_sub(1)?)
                        .unwrap_or(0);
                }
                if !self.wants(Warning::Nonnull) {
                    return Some(None);
                }
                AttributeKind::Nonnull(mask)
            }
            _ => return None,
        }))
    }

    fn numeric_argument<T: TryFrom<i128>>(&mut self, argument: AttributeArgument) -> Option<T> {
        let AttributeArgument::Expr(expr) = argument else { return None };
        self.constant_value(expr, "the argument of this attribute")?.try_into().ok()
    }
}
