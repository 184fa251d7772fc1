//! Predictive commoning: carries what one iteration stores to the load that reads it on the next, as in `a[i] =
//! a[i - 1] + x`. It is the case that pays most: the way through memory lies on the loop's critical path.
//!
//! The load becomes a φ, and runs once more before the loop. A load that has become one is in turn a source,
//! for `a[i - 2]`.

use super::licm::may_stop;
use super::with_loops;
use crate::analysis::{Aliases, Dominators, Location, Shaped, Stream};
use crate::ir::{Access, Block, Effects, Function, Inst, Op, Value};
use crate::pass::{Changed, Context};

const MAX_ACCESSES: usize = 32;
/// Each takes a register for the whole loop.
const MAX_CARRIED: usize = 4;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, context, loops| {
        let mut aliases = None;
        let mut plans = Vec::new();
        for body in loops.iter().filter(|body| body.is_innermost()) {
            let Some(iteration) = Iteration::of(f, body) else { continue };
            if iteration.streams.iter().any(|load| iteration.sources(f, load).any(|source| source.writes)) {
                let aliases = aliases.get_or_insert_with(|| Aliases::compute(f, context.symbols));
                plans.push((iteration.pairs(f, aliases, context.dominators(f)), iteration));
            }
        }
        for (pairs, iteration) in &plans {
            pairs
                .iter()
                .for_each(|&(load, source)| carry(f, iteration.body, &iteration.streams[load], source));
        }
        Changed::instructions_if(plans.iter().any(|plan| !plan.0.is_empty()))
    })
}

struct Iteration<'a> {
    body: &'a Shaped<'a>,
    /// All that touches memory. One that comes later here never runs earlier in an iteration.
    accesses: Vec<Value>,
    streams: Vec<Stream>,
}

impl<'a> Iteration<'a> {
    fn of(f: &Function, body: &'a Shaped<'a>) -> Option<Iteration<'a>> {
        let touches = |&value: &Value| f[value].effects().intersects(Effects::READS | Effects::WRITES);
        let accesses: Vec<Value> = body.insts(f).filter(touches).take(MAX_ACCESSES + 1).collect();
        let has_cycle =
            |&block: &Block| block != body.header && f[block].preds.iter().any(|&pred| pred >= block);
        let is_fit = accesses.len() <= MAX_ACCESSES
            && accesses.iter().any(|&access| matches!(f[access].op, Op::Store(_)))
            && !accesses.iter().any(|&access| may_stop(f, access) || f[access].is_volatile())
            && !body.blocks().iter().any(has_cycle);
        let streams = accesses.iter().filter(|_| is_fit).filter_map(|&access| Stream::of(f, body, access));
        let streams: Vec<Stream> = streams.filter(|stream| stream.stride != 0).collect();
        (streams.len() > 1).then_some(Iteration { body, accesses, streams })
    }

    /// The accesses that had, on the iteration before, the place that `load` reads.
    fn sources<'s>(&'s self, f: &'s Function, load: &'s Stream) -> impl Iterator<Item = &'s Stream> {
        let is_plain =
            |stream: &Stream| f[stream.access].guard.is_none() && f[stream.access].flags.is_empty();
        self.streams.iter().filter(move |source| {
            !load.writes
                && load.offset.checked_add(load.stride) == Some(source.offset)
                && (source.element, &source.form) == (load.element, &load.form)
                && is_plain(load)
                && is_plain(source)
        })
    }

    /// Each load that can be carried, by its index among the streams, and its source.
    fn pairs(&self, f: &Function, aliases: &Aliases, dominators: &Dominators) -> Vec<(usize, Value)> {
        let is_on_every_iteration =
            |stream: &Stream| dominators.dominates(f[stream.access].block, self.body.latch);
        let first_exit = self.body.exits(f).iter().map(|exit| exit.0).min();
        let mut pairs: Vec<(usize, Value)> = Vec::new();
        while pairs.len() < MAX_CARRIED {
            let is_carried =
                |stream: &Stream| pairs.iter().any(|pair| self.streams[pair.0].access == stream.access);
            // The first iteration is sure to run it, so it may run before the loop.
            let mut loads = self.streams.iter().enumerate().filter(|(_, load)| {
                !is_carried(load)
                    && is_on_every_iteration(load)
                    && first_exit.is_none_or(|exit| f[load.access].block <= exit)
            });
            let Some(pair) = loads.find_map(|(index, load)| {
                let mut sources = self.sources(f, load).filter(|source| source.writes || is_carried(source));
                let source = sources
                    .find(|source| is_on_every_iteration(source) && self.arrives(f, aliases, source, load));
                Some((index, source?.access))
            }) else {
                break;
            };
            pairs.push(pair);
        }
        pairs
    }

    /// Whether nothing writes the place after `source` on one iteration, or before `load` on the next.
    fn arrives(&self, f: &Function, aliases: &Aliases, source: &Stream, load: &Stream) -> bool {
        let spares = |access: Value, place: &Stream| {
            let alike =
                self.streams.iter().find(|stream| stream.access == access && stream.form == place.form);
            match (Location::scoped_write(f, access), alike) {
                (None, _) => !f[access].effects().contains(Effects::WRITES),
                (_, Some(store)) => {
                    !(1 - store.element_size()..place.element_size()).contains(&(store.offset - place.offset))
                }
                (Some(written), None) => !aliases.may_ever_feed(f, &written, &load.location),
            }
        };
        let mut after = self.accesses.iter().skip_while(|&&access| access != source.access).skip(1);
        let mut before = self.accesses.iter().take_while(|&&access| access != load.access);
        after.all(|&access| spares(access, source)) && before.all(|&access| spares(access, load))
    }
}

fn carry(f: &mut Function, body: &Shaped, load: &Stream, source: Value) {
    let (Op::Load(access), loc) = (f[load.access].op, f[load.access].loc.displaced()) else { return };
    let address = body.before(f, |b| load.start(b, body));
    let first = Inst::new(Op::Load(Access { offset: 0, ..access }), load.element, &[address]).at(loc);
    let mut args = [f.insert_before_terminator(body.preheader, first); 2];
    let carried = if matches!(f[source].op, Op::Store(_)) { f[source].args[1] } else { source };
    args[f.pred_index(body.header, body.latch)] = carried;
    let phi = f.add_phi(body.header, load.element, &args);
    f.replace(load.access, phi);
}
