//! Running the system's assembler.

use std::ffi::OsString;
use std::path::Path;

use psicc_middle::stats::in_phase;

use super::COMPRESS_DEBUG;
use crate::driver::command::Command;
use crate::driver::files::Temporary;
use crate::driver::{Failure, Outcome, subprocess};

pub(super) fn assemble(command: &Command, path: &Path, text: &[u8], is_source: bool) -> Outcome<Vec<u8>> {
    let options = &command.settings.frontend;
    let object = Temporary::holding(path, "o", &[])?;
    let mut arguments: Vec<OsString> = vec!["--64".into(), "-o".into(), object.path().into()];
    for folder in &options.include_paths.user {
        arguments.extend(["-I".into(), folder.into()]);
    }
    if is_source && command.settings.backend.debug_info {
        arguments.push(format!("--gdwarf-{}", command.settings.backend.dwarf_version).into());
        for (old, new) in &options.debug_prefix_map {
            arguments.extend(["--debug-prefix-map".into(), format!("{old}={new}").into()]);
        }
    }
    arguments.extend(command.settings.backend.compresses_debug.then(|| COMPRESS_DEBUG.into()));
    arguments.extend(command.assembler_flags.iter().cloned());
    // The marker makes `as` name the user's file, not its standard input.
    let marker = format!("# 1 \"{}\"\n", path.to_string_lossy().replace(['"', '\\', '\n'], "_"));
    let input = [marker.as_bytes(), text, b"\n"].concat();
    let assembler = command.toolchain.program("as");
    in_phase(command.stats(), "assemble", || {
        subprocess::run(command, "assembler", &assembler, &arguments, Some(&input))
    })?;
    std::fs::read(object.path()).map_err(|error| Failure::io("read", object.path(), &error))
}
