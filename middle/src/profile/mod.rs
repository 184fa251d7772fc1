//! Profile feedback: `-fprofile-generate` and `-fprofile-use`.
//!
//! Both see a function as the front end left it, before any pass, so they agree on its edges at any level
//! of optimisation. The first [counts](instrument) how often it is entered and how often each choice goes
//! each way. The second turns the counts into [odds on the branches](annotate), from which the block
//! frequencies follow that inlining, if-conversion, layout and register allocation all go by. The functions
//! that each indirect call reaches are counted too, as are divisors and the lengths of copies, for [promotion](promote). Counts only
//! ever steer choices, so a wrong profile costs speed and nothing else.

mod annotate;
mod format;
mod instrument;
mod promote;
mod writer;

use std::fs;
use std::path::{Path, PathBuf};

use crate::diagnostics::Kind;
use crate::ir::{Block, Function, Module, Op, Value};
use crate::pass::ModuleContext;
pub use crate::pass::Profiling;

const EXTENSION: &str = "psiprof";

pub(crate) fn run(module: &mut Module, context: &mut ModuleContext) {
    let Some(profiling) = context.options.profiling.as_ref().filter(|_| !module.functions.is_empty()) else {
        return;
    };
    module.functions.iter_mut().for_each(|f| _ = f.tidy());
    let outcome = match profiling {
        Profiling::Generate(folder) => {
            generate(module, folder).map_err(|message| ("missing-profile", message))
        }
        Profiling::Use(folder) => {
            let own = if folder.is_file() { folder.clone() } else { file_of(&module.source, folder) };
            let path = if own.exists() { own } else { namesake(&own).unwrap_or(own) };
            let switch = if path.exists() { "coverage-mismatch" } else { "missing-profile" };
            employ(module, &path)
                .map_err(|complaint| (switch, format!("the profile '{}' {complaint}", path.display())))
        }
    };
    if let Err((name, message)) = outcome {
        context.report(Kind::Warning(name), message);
    }
}

fn generate(module: &mut Module, folder: &Path) -> Result<(), String> {
    instrument::instrument(module, &file_of(&module.source, folder));
    // The program can make a file, but portably no folder.
    fs::create_dir_all(folder).map_err(|error| format!("cannot make '{}': {error}", folder.display()))
}

/// On failure, what is wrong with the profile. Whatever is right about it is used all the same.
fn employ(module: &mut Module, path: &Path) -> Result<(), String> {
    let bytes = fs::read(path).map_err(|error| format!("cannot be read: {error}"))?;
    let (profile, damage) = format::read(&bytes);
    let fit = annotate::annotate(module, &profile);
    damage.map_or(fit, Err)
}

/// `NAME-HASH.psiprof`. The hash keeps sources of one name in different folders apart.
fn file_of(source: &str, folder: &Path) -> PathBuf {
    let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.into());
    let source = fs::canonicalize(source).unwrap_or_else(|_| absolute(Path::new(source)));
    let stem = source.file_stem().unwrap_or_default().to_string_lossy();
    let hash = format::hash(source.as_os_str().as_encoded_bytes().iter().copied()) as u32;
    absolute(folder).join(format!("{stem}-{hash:08x}.{EXTENSION}"))
}

/// The one profile beside `missing` that is of a source of the same name. The sources may have moved.
fn namesake(missing: &Path) -> Option<PathBuf> {
    let source_name = |path: &Path| Some(path.file_stem()?.to_str()?.rsplit_once('-')?.0.to_owned());
    let wanted = source_name(missing)?;
    let files = fs::read_dir(missing.parent()?).ok()?.flatten().map(|entry| entry.path());
    let mut namesakes = files.filter(|path| {
        path.extension() == missing.extension() && source_name(path).as_ref() == Some(&wanted)
    });
    namesakes.next().filter(|_| namesakes.next().is_none())
}

/// The blocks that choose a successor. A function's counters are its entry, then these blocks' edges.
fn choices(f: &Function) -> Vec<Block> {
    let chooses = |&block: &Block| {
        matches!(f[f.terminator(block)].op, Op::Branch(_) | Op::Switch(_) | Op::IndirectJump)
    };
    f.blocks.keys().filter(chooses).collect()
}

fn indirect_calls(f: &Function) -> Vec<Value> {
    f.placed().filter(|&value| matches!(f[value].op, Op::Call(..)) && f.callee(value).is_none()).collect()
}

/// The operand of an instruction whose values are counted, because a constant there makes it much faster.
fn watched_operand(f: &Function, value: Value) -> Option<usize> {
    let operand = match f[value].op {
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem if !f.ty(value).is_vector() => 1,
        Op::MemCopy(bulk) | Op::MemMove(bulk) | Op::MemFill(bulk) if !bulk.volatile => 2,
        _ => return None,
    };
    (f.as_const(f[value].args[operand]).is_none() && f[value].guard.is_none()).then_some(operand)
}

/// What tells a function's counters from those of another, or of an earlier version of it.
fn heading(f: &Function, name: &str) -> format::Heading {
    const END_OF_BLOCK: i64 = -1;
    let mut graph: Vec<i64> = Vec::new();
    for block in f.blocks.keys() {
        graph.extend(f[block].succs.iter().map(|succ| i64::from(succ.as_u32())));
        graph.extend(tested_constants(f, block));
        graph.push(END_OF_BLOCK);
    }
    format::Heading {
        name: format::hash(name.bytes()),
        graph: format::hash(graph.into_iter().flat_map(i64::to_le_bytes)),
        counters: 1 + choices(f).iter().map(|&block| f[block].succs.len() as u64).sum::<u64>(),
        calls: indirect_calls(f).len() as u64,
    }
}

/// The constants with which the block compares a value to choose its successor.
fn tested_constants(f: &Function, block: Block) -> Vec<i64> {
    let terminator = &f[f.terminator(block)];
    match terminator.op {
        Op::Switch(table) => f.switches[table].cases.iter().map(|case| case.0).collect(),
        Op::Branch(_) => f[terminator.args[0]].args.iter().filter_map(|&arg| f.as_const(arg)).collect(),
        _ => Vec::new(),
    }
}
