//! `-fsanitize=` and its kin.

use psicc_frontend::options::Options;
use psicc_middle::ir::{Hooks, Sanitizers};

/// Obeys one flag. Says whether it is one of these, or what is wrong with its value.
pub(super) fn apply_flag(options: &mut Options, flag: &str) -> Result<bool, String> {
    let instrumentation = &mut options.attributes.instrumentation;
    let Some(switch) = flag.strip_prefix("-f") else { return Ok(false) };
    let (switch, is_on) = switch.strip_prefix("no-").map_or((switch, true), |name| (name, false));
    let (name, list) = switch.split_once('=').map_or((switch, None), |(name, list)| (name, Some(list)));
    let (set, possible) = match (name, list) {
        ("sanitize", Some(_)) => (&mut instrumentation.sanitizers, Sanitizers::all()),
        ("sanitize-recover", _) => {
            (&mut instrumentation.recovering, Sanitizers::all() - Sanitizers::UNREACHABLE)
        }
        ("sanitize-trap", _) | ("sanitize-undefined-trap-on-error", None) => {
            (&mut instrumentation.trapping, Sanitizers::OF_UBSAN)
        }
        ("sanitize-address-use-after-scope", None) => {
            options.sanitizes_scopes = is_on;
            return Ok(true);
        }
        ("trapv", None) => {
            instrumentation.traps_on_overflow = is_on;
            options.wrapv &= !is_on;
            return Ok(true);
        }
        _ => return Ok(false),
    };
    let Some(list) = list else {
        set.set(Sanitizers::OF_UBSAN & possible, is_on);
        return Ok(true);
    };
    for item in list.split(',').filter(|item| !item.is_empty()) {
        if let ("sanitize", "fuzzer" | "fuzzer-no-link") = (name, item) {
            instrumentation.hooks.set(
                Hooks::INLINE_8BIT_COUNTERS | Hooks::PC_TABLE | Hooks::TRACE_CMP | Hooks::INDIRECT_CALLS,
                is_on,
            );
            continue;
        }
        let kinds = Sanitizers::named(item).filter(|_| (name, item, is_on) != ("sanitize", "all", true));
        let Some(kinds) = kinds else {
            // A check that psicc lacks is off already.
            if is_on {
                return Err(format!("'{item}' is not a value of '-f{name}='"));
            }
            continue;
        };
        if is_on && !kinds.is_empty() && !kinds.intersects(possible) {
            return Err(format!(
                "'-f{name}={item}' is not supported, because that check cannot end in that way"
            ));
        }
        set.set(kinds & possible, is_on);
    }
    Ok(true)
}

/// What holds before any flag.
pub(super) fn set_defaults(options: &mut Options) {
    options.attributes.instrumentation.recovering = Sanitizers::OF_UBSAN - Sanitizers::UNREACHABLE;
}

/// Refuses the sanitisers that cannot work together or on this target, and forgets what concerns none that is on.
pub(super) fn finish(options: &mut Options) -> Result<(), String> {
    let instrumentation = &mut options.attributes.instrumentation;
    let mut wanted = instrumentation.sanitizers;
    wanted.set(Sanitizers::BOUNDS, wanted.intersects(Sanitizers::BOUNDS | Sanitizers::BOUNDS_STRICT));
    instrumentation.recovering &= wanted;
    instrumentation.trapping &= wanted;
    let has = |kinds| wanted.intersects(kinds);
    let complaint = if has(Sanitizers::THREAD) && has(Sanitizers::ADDRESS | Sanitizers::LEAK) {
        "'-fsanitize=thread' cannot be combined with 'address' or 'leak'"
    } else if has(Sanitizers::POINTER_COMPARE | Sanitizers::POINTER_SUBTRACT) && !has(Sanitizers::ADDRESS) {
        "'-fsanitize=pointer-compare' and 'pointer-subtract' need '-fsanitize=address'"
    } else if has(!Sanitizers::OF_UBSAN) && options.target.machine().checking.shadow_offset.is_none() {
        "this target has no runtime for '-fsanitize=address', 'leak' or 'thread'"
    } else {
        return Ok(());
    };
    Err(complaint.to_owned())
}
