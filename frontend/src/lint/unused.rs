//! Warnings about declarations: those that nothing uses or should use, that hide others, or that lack a
//! prototype.

use super::*;

pub(super) fn check_variable(cx: &mut Context, id: SymbolId) {
    let Symbol { name: Some(name), span, ty, flags, .. } = cx.unit.symbols[id] else { return };
    if flags.contains(SymbolFlags::REGISTER)
        && ty.is_volatile()
        && cx.symbols[id].attributes.asm_label.is_some()
    {
        cx.warn(Warning::VolatileRegisterVar, span, "'volatile' does not keep the accesses to a register");
    }
    let is_parameter = flags.intersects(SymbolFlags::PARAMETER | SymbolFlags::NARROWED_PARAMETER);
    let (what, unused, only_set) = match is_parameter {
        true => ("parameter", Warning::UnusedParameter, Warning::UnusedButSetParameter),
        false => ("variable", Warning::UnusedVariable, Warning::UnusedButSetVariable),
    };
    if flags.intersects(SymbolFlags::READ | SymbolFlags::MAYBE_UNUSED | SymbolFlags::USED) {
        return;
    }
    if !flags.contains(SymbolFlags::REFERENCED) {
        report_unused(cx, unused, what, name, span);
    } else if flags.contains(SymbolFlags::ASSIGNED) && !ty.is_volatile() && cx.diagnostics.error_count() == 0
    {
        cx.warn(only_set, span, format!("{what} '{}' is set but never read", cx.text(name)));
    }
}

pub(super) fn report_unused(cx: &mut Context, warning: Warning, what: &str, name: Name, span: Span) {
    // After an error, the uses may be in what was skipped.
    if cx.wants(warning) && cx.diagnostics.error_count() == 0 {
        cx.warn(warning, span, format!("{what} '{}' is never used", cx.text(name)));
    }
}

pub(super) fn check_shadowing(
    cx: &mut Context,
    name: Name,
    [span, hidden]: [Span; 2],
    symbols: [Option<SymbolId>; 2],
) {
    let local = symbols[1].map(|id| &cx.symbols[id]).filter(|symbol| symbol.linkage == Linkage::None);
    let is_compatible =
        local.zip(symbols[0]).is_some_and(|(local, id)| cx.types.compatible(local.ty, cx.symbols[id].ty));
    let warnings = [
        (Warning::Shadow, true),
        (Warning::ShadowLocal, local.is_some()),
        (Warning::ShadowCompatibleLocal, is_compatible),
    ];
    if let Some((warning, _)) = warnings.into_iter().find(|&(warning, applies)| applies && cx.wants(warning))
        && !cx.sources.is_in_system_header(hidden.first)
    {
        cx.warn(warning, span, format!("this declaration of '{}' hides another", cx.text(name)))
            .note(hidden, "the hidden one is here");
    }
}
pub(super) fn check_linked_symbol(cx: &mut Context, id: SymbolId) {
    let Symbol { ty, span, flags, linkage, ref definition, ref attributes, .. } = cx.unit.symbols[id];
    let is_promised = flags.contains(SymbolFlags::INLINE) && !flags.contains(SymbolFlags::GNU_INLINE);
    if linkage == Linkage::External && is_promised && matches!(definition, Definition::None) {
        let message = format!("inline function '{}' is declared but never defined", cx.symbol_name(id));
        cx.warn(Warning::UndefinedInline, span, message);
        return;
    }
    if linkage != Linkage::Internal || cx.diagnostics.error_count() > 0 {
        return;
    }
    let is_wanted = flags.intersects(
        SymbolFlags::REFERENCED | SymbolFlags::USED | SymbolFlags::MAYBE_UNUSED | SymbolFlags::INLINE,
    ) || attributes.constructor.or(attributes.destructor).is_some();
    let (warning, what, problem) = match definition {
        Definition::None if flags.contains(SymbolFlags::EVALUATED) => {
            (Warning::UndefinedInternal, "function", "is used but never defined")
        }
        _ if is_wanted => return,
        Definition::None => (Warning::UnusedFunction, "function", "is declared but never defined"),
        Definition::Function(_) => (Warning::UnusedFunction, "function", "is never used"),
        Definition::Data(_) if !ty.is_const() && !ty.is_volatile() => {
            (Warning::UnusedVariable, "variable", "is never used")
        }
        // A header offers its constants to all.
        Definition::Data(_)
            if !ty.is_volatile()
                && !flags.contains(SymbolFlags::CONSTEXPR)
                && cx.wants(Warning::UnusedConstVariable)
                && (cx.sources.is_in_main_file(span.first)
                    || cx.strictness(Warning::UnusedConstVariable) >= Some(2)) =>
        {
            (Warning::UnusedConstVariable, "constant", "is never used")
        }
        _ => return,
    };
    if cx.wants(warning) {
        cx.warn(warning, span, format!("static {what} '{}' {problem}", cx.symbol_name(id)));
    }
}

pub(super) fn check_definition(
    cx: &mut Context,
    name: Name,
    ty: Type,
    earlier: Option<Type>,
    is_inline: bool,
    span: Span,
) {
    let Some(signature) = cx.types.signature(ty) else { return };
    if cx.options.hosted && cx.text(name) == "main" {
        let types = &cx.unit.types;
        let is_int = |ty| types.compatible(ty, Type::INT);
        let is_list = |&ty: &Type| types.pointee(ty).is_some_and(|string| types.is_pointer(string));
        let takes_usual = match signature.parameters[..] {
            [] => true,
            [count, ref lists @ ..] => {
                is_int(count) && matches!(lists.len(), 1 | 2) && lists.iter().all(is_list)
            }
        };
        if !is_int(signature.result) {
            cx.warn(Warning::Main, span, "'main' should return 'int'");
        } else if !takes_usual {
            cx.warn(Warning::Main, span, "'main' should take nothing, or 'int' and 'char **'");
        }
        return;
    }
    let warning = match earlier.and_then(|earlier| cx.types.signature(earlier)) {
        _ if is_inline => return,
        Some(signature) if signature.prototyped => return,
        None if !cx.wants(Warning::MissingPrototypes) => Warning::MissingDeclarations,
        _ => Warning::MissingPrototypes,
    };
    if cx.wants(warning) {
        cx.warn(warning, span, format!("external function '{}' has no earlier prototype", cx.text(name)));
    }
}
