//! Profile feedback: `-fprofile-generate` and `-fprofile-use`.
//!
//! Both see a function as the front end left it, before any pass, so they agree on its edges at any level
//! of optimisation. The first [counts](instrument) how often it is entered and how often each choice goes
//! each way. The second turns the counts into [odds on the branches](annotate), from which the block
//! frequencies follow that inlining, if-conversion, layout and register allocation all go by. Counts only
//! ever steer choices, so a wrong profile costs speed and nothing else.

mod annotate;
mod format;
mod instrument;

use std::path::{Path, PathBuf};

use crate::ir::{Block, Function, Module, Op};

/// Each names the folder of the profiles.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Profiling {
    Generate(PathBuf),
    Use(PathBuf),
}

/// Gives the warnings.
pub(crate) fn apply(module: &mut Module, profiling: &Profiling) -> Vec<String> {
    module.functions.iter_mut().for_each(|f| _ = f.tidy());
    match profiling {
        Profiling::Generate(folder) => {
            let path = file_of(&module.source, folder);
            // The program can make a file, but portably no folder.
            let failure = path.parent().map(std::fs::create_dir_all).and_then(Result::err);
            instrument::instrument(module, &path);
            failure
                .map(|error| format!("cannot make the folder of '{}': {error}", path.display()))
                .into_iter()
                .collect()
        }
        Profiling::Use(_) if module.functions.is_empty() => Vec::new(),
        Profiling::Use(folder) => {
            let path = file_of(&module.source, folder);
            let bytes = std::fs::read(&path).map_err(|error| format!("cannot be read: {error}"));
            let complaint = match bytes.and_then(|bytes| format::read(&bytes)) {
                Ok(profile) => annotate::annotate(module, &profile).err(),
                Err(complaint) => Some(complaint),
            };
            complaint
                .map(|complaint| format!("the profile '{}' {complaint}", path.display()))
                .into_iter()
                .collect()
        }
    }
}

/// The hash keeps sources of one name in different folders apart.
fn file_of(source: &str, folder: &Path) -> PathBuf {
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
    let source = absolute(Path::new(source));
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let hash = format::hash(source.as_os_str().as_encoded_bytes().iter().copied()) as u32;
    absolute(folder).join(format!("{stem}-{hash:08x}.psiprof"))
}

/// The blocks that choose a successor. A function's counters are its entry, then these blocks' edges.
fn choices(f: &Function) -> Vec<Block> {
    let chooses = |&block: &Block| matches!(f[f.terminator(block)].op, Op::Branch(_) | Op::Switch(_));
    f.blocks.keys().filter(chooses).collect()
}

/// What tells a function's counters from those of another, or of an earlier version of it.
fn heading(f: &Function, name: &str) -> format::Heading {
    let edges =
        f.blocks.values().flat_map(|data| data.succs.iter().map(|succ| succ.as_u32()).chain([u32::MAX]));
    format::Heading {
        name: format::hash(name.bytes()),
        graph: format::hash(edges.flat_map(u32::to_le_bytes)),
        counters: 1 + choices(f).iter().map(|&block| f[block].succs.len() as u64).sum::<u64>(),
    }
}
