//! The system's libraries that instrumented code calls.

use std::ffi::OsString;
use std::path::PathBuf;

use psicc_middle::ir::Sanitizers;

use crate::driver::Outcome;
use crate::driver::command::Command;
use crate::driver::link::Image;
use crate::driver::toolchain::find_in;

/// What goes before the user's operands, and what goes after them.
pub(super) fn arguments(command: &Command, folders: &[PathBuf]) -> Outcome<[Vec<OsString>; 2]> {
    let (options, instrumentation) = (&command.link, &command.settings.frontend.attributes.instrumentation);
    let [mut before, mut after] = [Vec::new(), Vec::new()];
    if options.omits_libraries || options.image == Image::Relocatable {
        return Ok([before, after]);
    }
    let wanted = instrumentation.sanitizers - instrumentation.trapping;
    // These replace `malloc`, so they come first.
    let allocators =
        [(Sanitizers::ADDRESS, "asan"), (Sanitizers::THREAD, "tsan"), (Sanitizers::LEAK, "lsan")];
    let is_static = |name: &str| options.is_static || options.static_runtimes.iter().any(|it| it == name);
    let mut needs_companions = false;
    if let Some((_, name)) = allocators.into_iter().find(|row| wanted.contains(row.0)) {
        if options.is_static {
            return Err(format!("lib{name} cannot be part of a program that is linked with '-static'").into());
        }
        let is_executable = options.image == Image::Executable;
        before.extend(
            find_in(folders, &format!("lib{name}_preinit.o")).filter(|_| is_executable).map(OsString::from),
        );
        if is_executable || !is_static(name) {
            let mode = if is_static(name) { "--whole-archive" } else { "--no-as-needed" };
            let library = locate(folders, name, is_static(name))?;
            before.extend(["--push-state".into(), mode.into(), library, "--pop-state".into()]);
            needs_companions = is_static(name);
        }
    }
    if wanted.intersects(Sanitizers::OF_UBSAN) {
        after.push(locate(folders, "ubsan", is_static("ubsan"))?);
        needs_companions |= is_static("ubsan");
    }
    after.extend(
        ["-lrt", "-ldl", "-lpthread", "-lm"].into_iter().filter(|_| needs_companions).map(OsString::from),
    );
    Ok([before, after])
}

fn locate(folders: &[PathBuf], name: &str, is_static: bool) -> Outcome<OsString> {
    let file = format!("lib{name}.{}", if is_static { "a" } else { "so" });
    let advice = format!(
        "it comes with gcc's support library, in the package libgcc-N-dev on Debian and lib{name} on Fedora"
    );
    Ok(find_in(folders, &file).ok_or_else(|| format!("cannot find '{file}': {advice}"))?.into())
}
