//! `-flto`: the driver's part of link-time optimisation. `docs/lto.md` gives the reasons for the design.
//!
//! An object carries its stored module in a [section](object) of its own. At the link:
//!
//! 1. [`inputs`] finds such objects among the operands and in their archives;
//! 2. a [trial] link, with a small stand-in for each, shows how the linker resolves every name;
//! 3. the middle end [plans](psicc_middle::lto) the whole program from the summaries;
//! 4. the units are [finished](finish) in parallel, or come from the [cache];
//! 5. the real link has each new object in the place of the old one.

mod archive;
mod cache;
mod finish;
mod inputs;
pub(super) mod object;
mod options;
mod stand_in;
mod trial;

use std::ffi::OsString;
use std::path::Path;

use psicc_middle::lto::Resolution;
use psicc_middle::stats::in_phase;

use self::inputs::{Inputs, Substitute};
pub(super) use self::options::LtoOptions;
use super::command::Command;
use super::{Failure, Outcome, warn};

/// Links `operands`, and optimises together the stored modules among them.
pub(super) fn link(command: &Command, operands: &[OsString], output: &Path) -> Outcome {
    let link = |operands: &[OsString]| {
        in_phase(command.stats(), "link", || (command.platform().link)(command, operands, output))
    };
    let inputs = Inputs::find(command, operands)?;
    // Without the flag, objects whose own code is fully optimised are taken as they are.
    let is_needless =
        command.lto.is_on != Some(true) && inputs.units.iter().all(|it| it.summary.origin.is_fat);
    if inputs.units.is_empty() || is_needless {
        return link(operands);
    }
    let is_refused = command.lto.is_on == Some(false);
    let resolve = || in_phase(command.stats(), "trial link", || trial::resolve(command, &inputs));
    if let Some((included, resolution)) = if is_refused { None } else { resolve()? } {
        let objects = finish::finish(command, &inputs, &included, &resolution)?;
        let substitute = |unit| match included.binary_search(&unit) {
            Ok(index) => Substitute::Object(objects[index].path().into()),
            Err(_) => Substitute::Itself,
        };
        return link(&inputs.substituted(|unit| Ok(substitute(unit)))?.operands);
    }
    // Each unit is finished by itself, and the linker chooses among them or says what is wrong.
    let objects =
        finish::finish(command, &inputs, &Vec::from_iter(0..inputs.units.len()), &Resolution::default())?;
    let read = |path: &Path| std::fs::read(path).map_err(|error| Failure::io("read", path, &error));
    link(&inputs.substituted(|unit| read(objects[unit].path()).map(Substitute::Contents))?.operands)?;
    if !is_refused {
        warn(
            "each file was optimised by itself, because the linker did not say how it resolves their symbols",
        );
    }
    Ok(())
}
