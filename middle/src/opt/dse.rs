//! Dead store elimination.
//!
//! A write is dead if its object is private and never read, if every path overwrites it before anything can
//! read it, or if it is in the frame and every path returns first. One backward walk carries a few
//! locations at a time, and assumes nothing across the edges that close loops.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::analysis::{Aliases, Location};
use crate::ir::{Effects, Function, FunctionFlags, Op, Value};
use crate::pass::{Changed, Context};

const MAX_TRACKED: usize = 12;

/// What every path from a point does to memory.
#[derive(Clone, Default)]
struct Future {
    /// Written before anything reads them.
    overwritten: SmallVec<[Location; 2]>,
    /// All that reads memory before the function returns, if that is little enough to list.
    last_readers: Option<SmallVec<[Value; 4]>>,
}

impl Future {
    fn meet(mut self, other: &Future) -> Future {
        self.overwritten.retain(|location| other.overwritten.iter().any(|also| also.covers(location)));
        self.last_readers =
            self.last_readers.zip(other.last_readers.as_ref()).and_then(|(mut readers, more)| {
                readers.extend(
                    more.iter()
                        .copied()
                        .filter(|reader| !readers.contains(reader))
                        .collect::<SmallVec<[_; 4]>>(),
                );
                (readers.len() <= MAX_TRACKED).then_some(readers)
            });
        self
    }

    fn ignores(&self, f: &Function, aliases: &Aliases, written: &Location) -> bool {
        self.overwritten.iter().any(|later| later.covers(written))
            || self.last_readers.as_ref().is_some_and(|readers| {
                aliases.is_in_frame(f, written)
                    && !readers.iter().any(|&reader| aliases.may_read(f, reader, written))
            })
    }

    fn note_reader(&mut self, f: &Function, aliases: &Aliases, reader: Value) {
        self.overwritten.retain(|location| !aliases.may_read(f, reader, location));
        self.last_readers.take_if(|readers| {
            readers.push(reader);
            readers.len() > MAX_TRACKED
        });
    }
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if f.flags.contains(FunctionFlags::REENTERED) {
        return Changed::Nothing;
    }
    let aliases = Aliases::compute(f, context.symbols);
    let read: FxHashSet<Value> =
        f.placed().filter_map(|value| aliases.private_object(f, Location::read_by(f, value)?.base)).collect();
    let mut futures = vec![Future::default(); f.blocks.len()];
    let mut dead = Vec::new();
    for (block, data) in f.blocks.iter().rev() {
        let mut after = data.succs.iter().map(|succ| &futures[succ.as_u32() as usize]);
        let mut future = match after.next() {
            Some(first) => after.fold(first.clone(), Future::meet),
            None => Future { overwritten: SmallVec::new(), last_readers: Some(SmallVec::new()) },
        };
        for &value in data.insts.iter().rev() {
            let inst = &f[value];
            if let Some(written) = Location::written_by(f, value).filter(|_| !inst.is_volatile()) {
                let is_unread =
                    aliases.private_object(f, written.base).is_some_and(|object| !read.contains(&object));
                if is_unread || future.ignores(f, &aliases, &written) {
                    dead.push(value);
                    continue;
                }
                if inst.guard.is_none() && written.size.is_some() {
                    future.overwritten.truncate(MAX_TRACKED - 1);
                    future.overwritten.insert(0, written);
                }
            }
            if inst.effects().contains(Effects::READS) && inst.op != Op::Return {
                future.note_reader(f, &aliases, value);
            }
        }
        futures[block.as_u32() as usize] = future;
    }
    dead.iter().for_each(|&value| f.remove(value));
    Changed::instructions_if(!dead.is_empty())
}
