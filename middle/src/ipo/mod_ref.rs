//! Mod/ref analysis: what each function may read and write, by object and by type, and which of its pointer
//! parameters it only borrows. [`Aliases`] then treats a call as the accesses of its callee.
//!
//! Functions are visited bottom-up. Nothing is known of a call around a cycle, so it may touch anything.

use crate::analysis::{Aliases, Location};
use crate::ir::{
    AliasScope, AliasTag, Base, CallFlags, Definition, Effects, Footprint, Function, FunctionFlags, Level,
    Linkage, Module, Op, Passing, Symbols, Touch, Value,
};
use crate::pass::ModuleContext;

/// A longer list of accesses is made coarser, since every query about a call walks it.
const MOST_TOUCHES: usize = 16;

const ANYTHING: Touch = Touch { base: Base::Anything, tag: AliasTag::ANY };

/// The library functions that only read through their parameters and keep none, with how many those are.
const READERS: [(&str, usize); 8] = [
    ("strlen", 1),
    ("strnlen", 2),
    ("strcmp", 2),
    ("strncmp", 3),
    ("memcmp", 3),
    ("bcmp", 3),
    ("strspn", 2),
    ("strcspn", 2),
];

pub(crate) fn find_footprints(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    let has_all = |name: &str| module.functions.iter().all(|f| f.attributes.library.has(name));
    for (symbol, data) in &mut module.symbols {
        data.knowledge.is_confined |=
            data.data().is_some() && data.section.is_none() && !census.usage[symbol].escapes;
        if let Some(&(name, count)) = READERS.iter().find(|row| row.0 == data.name)
            && data.definition == Definition::Undefined
            && has_all(name)
        {
            let reads =
                (0..count.min(2) as u32).map(|index| Touch { base: Base::Parameter(index), ..ANYTHING });
            let footprint =
                Footprint { reads: reads.collect(), is_lent: vec![true; count], ..Footprint::default() };
            data.knowledge.footprint = Some(Box::new(footprint));
        }
    }
    for index in census.bottom_up(|_| true) {
        let f = &module.functions[index];
        let data = &module.symbols[f.symbol];
        let is_known =
            data.is_final() && data.linkage != Linkage::InlineOnly && census.usage[f.symbol].calls > 0;
        if is_known && !f.flags.contains(FunctionFlags::NO_IPA) && f.attributes.level != Some(Level::O0) {
            module.symbols[f.symbol].knowledge.footprint = footprint(f, &module.symbols).map(Box::new);
        }
    }
}

/// Nothing if that would say nothing.
fn footprint(f: &Function, symbols: &Symbols) -> Option<Footprint> {
    // Assembly and frame addresses can reach the arguments behind the IR's back.
    let is_wild = |value: Value| matches!(f[value].op, Op::Asm(..) | Op::FrameAddress | Op::VaStart);
    if f.signature.variadic || f.placed().any(is_wild) {
        return None;
    }
    let (aliases, mut footprint) = (Aliases::for_callers(f, symbols), Footprint::default());
    for value in f.placed().filter(|&value| !f[value].op.is_terminator()) {
        let (effects, callee) = (f[value].effects(), aliases.footprint(f, value));
        let own = |location: Option<Location>| location.map(|it| (it.base, it.tag));
        if effects.contains(Effects::READS) {
            let listed = callee.map(|it| &it.reads[..]);
            note(&mut footprint.reads, f, &aliases, value, own(Location::read_by(f, value)), listed);
        }
        if effects.contains(Effects::WRITES) {
            let listed = callee.map(|it| &it.writes[..]);
            note(&mut footprint.writes, f, &aliases, value, own(Location::written_by(f, value)), listed);
        }
        if f[value].is_volatile()
            || matches!(f[value].op, Op::Call(_, flags) if flags.contains(CallFlags::RETURNS_TWICE))
        {
            [&mut footprint.reads, &mut footprint.writes].into_iter().for_each(|list| add(list, ANYTHING));
        }
    }
    for &symbol in aliases.loose_globals() {
        let touch = Touch { base: Base::Global(symbol), ..ANYTHING };
        [&mut footprint.reads, &mut footprint.writes].into_iter().for_each(|list| add(list, touch));
    }
    for (index, param) in (0..).zip(&f.signature.params) {
        let is_copied = matches!(param.passing, Passing::Copy { .. });
        if is_copied {
            footprint.copied.push(index);
            add(&mut footprint.reads, Touch { base: Base::Parameter(index), ..ANYTHING });
        }
        let is_captured =
            f.existing(Op::Param(index), param.ty).is_some_and(|value| aliases.is_captured(value));
        footprint.is_lent.push(param.ty == f.pointer && (is_copied || !is_captured));
    }
    let is_opaque = footprint.reads.contains(&ANYTHING) && footprint.writes.contains(&ANYTHING);
    (!is_opaque || footprint.is_lent.contains(&true)).then_some(footprint)
}

/// Adds what an instruction reads or writes: its `own` address and tag, what its callee has `listed`, or anything.
fn note(
    list: &mut Vec<Touch>,
    f: &Function,
    aliases: &Aliases,
    value: Value,
    own: Option<(Value, AliasTag)>,
    listed: Option<&[Touch]>,
) {
    let mut add_at = |base: Option<Base>, tag: AliasTag| {
        base.into_iter()
            .for_each(|base| add(list, Touch { base, tag: AliasTag { scope: AliasScope::NONE, ..tag } }))
    };
    match (own, listed) {
        (Some((address, tag)), _) => add_at(aliases.base(f, address), tag),
        (None, Some(listed)) => listed.iter().for_each(|touch| match touch.base {
            Base::Parameter(index) => add_at(aliases.base(f, f[value].args[1 + index as usize]), touch.tag),
            base => add_at(Some(base), touch.tag),
        }),
        (None, None) => {
            add_at(Some(Base::Anything), AliasTag::ANY);
            // An access outside the generic address space has no location, and does not make its address escape.
            if let Op::Load(_) | Op::Store(_) = f[value].op {
                add_at(aliases.base(f, f[value].args[0]), AliasTag::ANY);
            }
        }
    }
}

/// Whether `wide` says all that `narrow` does. An access through a parameter stays listed, as the object may be one
/// that nothing else can reach.
fn covers(wide: Touch, narrow: Touch) -> bool {
    let has_base = wide.base == narrow.base
        || (wide.base == Base::Anything && !matches!(narrow.base, Base::Parameter(_)));
    has_base && wide.tag.union(narrow.tag) == wide.tag
}

fn add(list: &mut Vec<Touch>, touch: Touch) {
    if list.iter().any(|&known| covers(known, touch)) {
        return;
    }
    list.retain(|&known| !covers(touch, known));
    list.push(touch);
    // First the members go, then the names of globals, and then the types.
    let steps: [fn(Touch) -> Touch; 3] = [
        |touch| Touch { tag: AliasTag { member: 0, ..touch.tag }, ..touch },
        |touch| {
            if matches!(touch.base, Base::Global(_)) {
                Touch { base: Base::Anything, ..touch }
            } else {
                touch
            }
        },
        |touch| Touch { tag: AliasTag::ANY, ..touch },
    ];
    for coarsen in steps {
        if list.len() <= MOST_TOUCHES {
            break;
        }
        for touch in std::mem::take(list).into_iter().map(coarsen) {
            if !list.iter().any(|&known| covers(known, touch)) {
                list.retain(|&known| !covers(touch, known));
                list.push(touch);
            }
        }
    }
}
