//! The flags that add counters and hooks: `--coverage`, `-pg`, `-finstrument-functions` and `-fsanitize-coverage=`.

use psicc_middle::ir::Hooks;

use crate::driver::command::Command;

/// Obeys one flag. Says whether it is one of these, or what is wrong with its value.
pub(super) fn apply_flag(command: &mut Command, flag: &str) -> Result<bool, String> {
    let (coverage, frontend) = (&mut command.coverage, &mut command.settings.frontend);
    let hooks = &mut frontend.attributes.instrumentation.hooks;
    let profiler = &mut frontend.attributes.profiler_call;
    let is_on = !flag.starts_with("-fno-") && !flag.starts_with("-mno-");
    let (name, value) = flag.split_once('=').unwrap_or((flag, ""));
    let items = || value.split(',').filter(|item| !item.is_empty());
    match name.strip_prefix("-fno-").or(name.strip_prefix("-f")).unwrap_or(name) {
        "--coverage" | "-coverage" => (coverage.counts, coverage.writes_notes) = (true, true),
        "profile-arcs" => coverage.counts = is_on,
        "test-coverage" => coverage.writes_notes = is_on,
        "profile-abs-path" => coverage.has_absolute_paths = is_on,
        "profile-update" if matches!(value, "single" | "atomic" | "prefer-atomic") => {
            coverage.is_atomic = Some(value != "single")
        }
        "-p" | "-pg" => *hooks |= Hooks::MCOUNT,
        "-mfentry" | "-mno-fentry" => profiler.is_first = is_on,
        "-mrecord-mcount" | "-mno-record-mcount" => profiler.is_listed = is_on,
        "-mnop-mcount" | "-mno-nop-mcount" => profiler.is_omitted = is_on,
        "-mfentry-name" if !value.is_empty() => profiler.callee = Some(value.to_owned()),
        "-mfentry-section" if !value.is_empty() => profiler.section = Some(value.to_owned()),
        "instrument-functions" => hooks.set(Hooks::ENTRY_AND_EXIT, is_on),
        "instrument-functions-exclude-file-list" => {
            frontend.untraced_files.extend(items().map(str::to_owned))
        }
        "instrument-functions-exclude-function-list" => {
            frontend.untraced_functions.extend(items().map(str::to_owned))
        }
        // The sanitisers' own flags see to the rest of the list.
        "sanitize" => {
            command.link.has_fuzzer =
                if items().any(|it| it == "fuzzer" || it == "all") { is_on } else { command.link.has_fuzzer };
            return Ok(false);
        }
        "sanitize-coverage" => {
            for item in items() {
                let named = Hooks::from_name(&item.to_uppercase().replace('-', "_"))
                    .filter(|&it| Hooks::FOR_FUZZERS.contains(it));
                // Every edge has its counter.
                let named = named.or(matches!(item, "edge" | "no-prune").then(Hooks::empty));
                hooks.set(named.ok_or_else(|| format!("'{item}' is not a value of '{name}='"))?, is_on);
            }
        }
        _ => return Ok(false),
    }
    hooks.set(Hooks::LINES, coverage.counts || coverage.writes_notes);
    Ok(true)
}
