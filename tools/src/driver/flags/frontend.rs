//! The flags of the front end: the dialect, what a program means, and the messages.

use std::io::IsTerminal;

use psicc_frontend::options::{Options, Standard};
use psicc_middle::ir::Visibility;

use super::settings::number;

/// Obeys one flag. Says whether it is the front end's, or what is wrong with its value.
pub(super) fn apply_flag(options: &mut Options, flag: &str) -> Result<bool, String> {
    match flag {
        "-w" => options.warnings.silent = true,
        "-W" => return Ok(options.warnings.apply("extra")),
        "-pedantic" | "--pedantic" => return Ok(options.warnings.apply("pedantic")),
        "-pedantic-errors" | "--pedantic-errors" => options.warnings.pedantic_errors = true,
        "-Wfatal-errors" => options.appearance.max_errors = 1,
        "-ansi" => (options.standard, options.gnu) = (Standard::C89, false),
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
        "fast-math" => options.math_errno = !is_on,
        "diagnostics-color" | "color-diagnostics" => options.appearance.colour = is_on,
        _ if !is_on && let Some(function) = name.strip_prefix("builtin-") => {
            options.disabled_builtins.push(function.to_owned())
        }
        _ => return false,
    }
    true
}

fn apply_value(options: &mut Options, name: &str, value: &str) -> Result<bool, String> {
    let invalid = || format!("'{value}' is not a value of '{name}='");
    match name {
        "-std" => {
            (options.standard, options.gnu) =
                (standard_named(value).ok_or_else(invalid)?, value.starts_with("gnu"))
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
        "-fmax-errors" | "-ferror-limit" => options.appearance.max_errors = number(name, value)?,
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
        "99" | "9x" | "1999" => Some(Standard::C99),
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
