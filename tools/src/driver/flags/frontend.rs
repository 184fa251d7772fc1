//! The flags of the front end: the dialect, what a program means, and the messages.

use std::io::IsTerminal;

use psicc_frontend::options::{AutoVarInit, Charset, Contraction, Options, Standard};
use psicc_middle::ir::{Switches, Visibility};

use super::settings::number;

/// Obeys one flag. Says whether it is the front end's, or what is wrong with its value.
pub(super) fn apply_flag(options: &mut Options, flag: &str) -> Result<bool, String> {
    match flag {
        "-w" => options.warnings.silent = true,
        "-W" => return Ok(options.warnings.apply("extra")),
        "-pedantic" => return Ok(options.warnings.apply("pedantic")),
        "-pedantic-errors" => options.warnings.pedantic_errors = true,
        "-Wfatal-errors" => options.appearance.max_errors = 1,
        "-ansi" => return apply_value(options, "-std", "c89"),
        "-Wno-fatal-errors" => options.appearance.max_errors = 0,
        "-fdiagnostics-plain-output" => {
            let appearance = &mut options.appearance;
            (appearance.colour, appearance.omits_source, appearance.omits_line_numbers) = (false, true, true);
        }
        "-masm=att" | "-masm=intel" => options.second_asm_dialect = flag == "-masm=intel",
        "-mms-bitfields" | "-mno-ms-bitfields" => options.microsoft_layout = flag == "-mms-bitfields",
        "-trigraphs" => options.trigraphs = true,
        _ if let Some(name) = flag.strip_prefix("-W") => return Ok(options.warnings.apply(name)),
        _ if let Some((name, value)) = flag.split_once('=') => return apply_value(options, name, value),
        _ if let Some(name) = flag.strip_prefix("-fno-") => return Ok(apply_switch(options, name, false)),
        _ if let Some(name) = flag.strip_prefix("-f") => return Ok(apply_switch(options, name, true)),
        _ => return Ok(false),
    }
    Ok(true)
}

fn apply_switch(options: &mut Options, name: &str, is_on: bool) -> bool {
    match name {
        "signed-char" => options.char_is_signed = is_on,
        "unsigned-char" => options.char_is_signed = !is_on,
        "wrapv" => options.wrapv = is_on,
        "strict-overflow" => options.wrapv = !is_on,
        "strict-aliasing" => options.strict_aliasing = is_on,
        "common" => options.common = is_on,
        "short-enums" => options.short_enums = is_on,
        "ms-extensions" => options.ms_extensions = is_on,
        "gnu89-inline" => options.gnu89_inline = is_on,
        "hosted" => options.hosted = is_on,
        "freestanding" => options.hosted = !is_on,
        "builtin" => options.builtins = is_on,
        "math-errno" => options.math_errno = is_on,
        "fast-math" => {
            options.math_errno = !is_on;
            options.float.apply_switch(name, is_on);
        }
        "short-wchar" => options.short_wchar = is_on,
        "pack-struct" => options.pack_struct = is_on,
        "signed-bitfields" => options.signed_bitfields = is_on,
        "unsigned-bitfields" => options.signed_bitfields = !is_on,
        "strict-flex-arrays" => options.strict_flex_arrays = if is_on { 3 } else { 0 },
        "lax-vector-conversions" => options.lax_vector_conversions = is_on,
        "openmp" => options.openmp = is_on,
        "openmp-simd" => options.openmp_simd = is_on,
        "ident" => options.obeys_ident = is_on,
        "exceptions" => options.exceptions = is_on,
        "non-call-exceptions" => options.non_call_exceptions = is_on,
        "eliminate-unused-debug-types" => options.describes_unused_types = !is_on,
        "eliminate-unused-debug-symbols" => options.describes_unused_symbols = !is_on,
        "toplevel-reorder" | "unit-at-a-time" => options.toplevel_reorder = is_on,
        "keep-inline-functions" => options.keep_inline_functions = is_on,
        "keep-static-functions" => options.keep_static_functions = is_on,
        "delete-null-pointer-checks" => {
            options.attributes.switches.set(Switches::DELETE_NULL_POINTER_CHECKS, is_on);
        }
        "dollars-in-identifiers" => options.dollars_in_identifiers = is_on,
        "asm" => options.gnu_keywords = Some(is_on),
        "diagnostics-show-caret" | "caret-diagnostics" => options.appearance.omits_source = !is_on,
        "diagnostics-show-line-numbers" => options.appearance.omits_line_numbers = !is_on,
        "diagnostics-show-option" => options.appearance.omits_flag = !is_on,
        "diagnostics-parseable-fixits" => options.appearance.lists_fixes = is_on,
        "show-column" => options.appearance.omits_column = !is_on,
        "diagnostics-color" | "color-diagnostics" => options.appearance.colour = is_on,
        _ if is_on && let Some(register) = name.strip_prefix("fixed-") => {
            options.attributes.fixed_registers.push(register.to_owned())
        }
        _ if !is_on && let Some(function) = name.strip_prefix("builtin-") => {
            options.disabled_builtins.push(function.to_owned())
        }
        _ => return options.float.apply_switch(name, is_on),
    }
    true
}

fn apply_value(options: &mut Options, name: &str, value: &str) -> Result<bool, String> {
    let invalid = || format!("'{value}' is not a value of '{name}='");
    match name {
        "-std" => {
            (options.standard, options.gnu) =
                (standard_named(value).ok_or_else(invalid)?, value.starts_with("gnu"));
            options.is_amended = value == "iso9899:199409";
        }
        "-fvisibility" => {
            options.visibility = match value {
                "default" => Visibility::Default,
                "protected" => Visibility::Protected,
                "hidden" => Visibility::Hidden,
                "internal" => Visibility::Internal,
                _ => return Err(invalid()),
            }
        }
        "-ffile-prefix-map" | "-fdebug-prefix-map" | "-fmacro-prefix-map" => {
            let (old, new) = value.rsplit_once('=').ok_or_else(invalid)?;
            let mapping = (old.to_owned(), new.to_owned());
            options.debug_prefix_map.extend((name != "-fmacro-prefix-map").then(|| mapping.clone()));
            options.macro_prefix_map.extend((name != "-fdebug-prefix-map").then_some(mapping));
        }
        "-finput-charset" => options.input_charset = Charset::named(value, None)?,
        "-fexec-charset" => options.narrow_charset = Charset::named(value, Some(&[1]))?,
        "-fwide-exec-charset" => options.wide_charset = Charset::named(value, Some(&[2, 4]))?,
        "-fsso-struct" => {
            options.big_endian_records = match value {
                "big-endian" => true,
                "little-endian" | "native" => false,
                _ => return Err(invalid()),
            }
        }
        "-fpack-struct" => {
            let limit = value.parse().ok().filter(|&limit: &u32| limit.is_power_of_two() && limit <= 16);
            options.member_align_limit = Some(limit.ok_or_else(invalid)?);
        }
        "-fstrict-flex-arrays" => {
            options.strict_flex_arrays = value.parse().ok().filter(|&level| level <= 3).ok_or_else(invalid)?
        }
        "-ftrivial-auto-var-init" => {
            options.auto_var_init = match value {
                "uninitialized" => AutoVarInit::Uninitialized,
                "zero" => AutoVarInit::Zero,
                "pattern" => AutoVarInit::Pattern,
                _ => return Err(invalid()),
            }
        }
        "-ffp-contract" => {
            options.float.names_contraction = true;
            options.float.contraction = match value {
                "off" => Contraction::Off,
                "on" => Contraction::On,
                "fast" => Contraction::Fast,
                _ => return Err(invalid()),
            }
        }
        "-fmax-include-depth" => options.max_include_depth = number(name, value)?,
        "-fmax-errors" | "-ferror-limit" => options.appearance.max_errors = number(name, value)?,
        // As in gcc, a width that makes no sense is ignored.
        "-ftabstop" => options.appearance.tab_width = value.parse().ok().filter(|it| (1..=100).contains(it)),
        "-fdiagnostics-format"
            if let (format @ ("text" | "json" | "sarif"), sink @ ("stderr" | "file")) =
                value.split_once('-').unwrap_or((value, "stderr")) =>
        {
            let appearance = &mut options.appearance;
            (appearance.is_json, appearance.is_sarif, appearance.is_filed) =
                (format != "text", format == "sarif", sink == "file");
        }
        "-fdiagnostics-column-origin" => {
            options.appearance.first_column = Some(value.parse().map_err(|_| invalid())?)
        }
        "-fdiagnostics-column-unit" if matches!(value, "display" | "byte") => {
            options.appearance.counts_cells = Some(value == "display")
        }
        "-fdiagnostics-column-unit" => return Err(invalid()),
        "-fdiagnostics-color" => {
            options.appearance.colour = match value {
                "always" => true,
                "never" => false,
                "auto" => terminal_has_colour(),
                _ => return Err(invalid()),
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn standard_named(name: &str) -> Option<Standard> {
    let edition = ["gnu", "c", "iso9899:"].iter().find_map(|family| name.strip_prefix(family))?;
    match edition {
        "89" | "90" | "1990" | "199409" => Some(Standard::C89),
        "99" | "9x" | "1999" | "199x" => Some(Standard::C99),
        "11" | "1x" | "2011" => Some(Standard::C11),
        "17" | "18" | "2017" | "2018" => Some(Standard::C17),
        "23" | "2x" | "2024" => Some(Standard::C23),
        _ => None,
    }
}

pub(super) fn terminal_has_colour() -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    std::io::stderr().is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}
