//! Completing the list of folders in which headers are looked for.

use crate::driver::cache;
use crate::driver::command::Command;
use crate::driver::toolchain::environment_paths;

pub(super) fn complete_include_paths(command: &mut Command, omits_standard_headers: bool) {
    let platform = command.platform();
    let (frontend, toolchain) = (&mut command.settings.frontend, &command.toolchain);
    let paths = &mut frontend.include_paths;
    paths.user.extend(environment_paths("CPATH"));
    let beside_programs = toolchain.prefixes.iter().map(|prefix| prefix.join("include"));
    paths.system.splice(0..0, beside_programs.filter(|folder| folder.is_dir()));
    paths.system.extend(environment_paths("C_INCLUDE_PATH"));
    for list in [&mut paths.user, &mut paths.system, &mut paths.quote, &mut paths.standard] {
        *list = list.drain(..).map(|path| toolchain.resolve(path)).collect();
    }
    if omits_standard_headers {
        return;
    }
    // A second copy of psicc's own headers would keep their `#include_next` from the C library's.
    for list in [&mut paths.user, &mut paths.system] {
        list.retain(|folder| !folder.ends_with(cache::HEADER_FOLDER));
    }
    paths.embedded =
        vec![psicc_runtime::FREESTANDING_HEADERS, platform.compiler_headers, platform.library_headers];
    paths.standard.splice(0..0, (platform.include_folders)(toolchain));
    // Scripts open the files that `-H` names. A listing must not name the copies: ccache distrusts a header
    // that is newer than the compilation, and distcc would put the cache's path into the debug information.
    if frontend.traces_includes
        && let (Ok(own), Ok(library)) = (cache::compiler_headers(platform), cache::library_headers(platform))
    {
        paths.embedded_copies = vec![own.clone(), own, library];
    }
}
