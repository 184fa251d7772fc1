//! Makes indirect calls direct and folds tests of arguments, by copying a function for the constants that some calls
//! pass: procedure cloning (Cooper, Hall and Kennedy, 1993). It runs before the inliner, which can then take the
//! comparison into a copy of the sort.
//!
//! Only the parameters that decide something count. The copy keeps its signature, and a later pass drops what it no
//! longer reads. A copy's own calls have new constants, so they get a round too.

use rustc_hash::FxHashMap;

use super::forecast::Forecast;
use super::{can_be_copied, fits, size};
use crate::analysis::{Census, Dominators, Frequencies, Loops};
use crate::ir::{
    Definition, Function, FunctionFlags, Level, Linkage, Module, Op, Passing, Switches, Symbol, SymbolData,
    SymbolKind, Value,
};
use crate::pass::ModuleContext;

const ROUNDS: usize = 3;
/// A smaller function is the inliner's business, unless it is recursive. A larger one is not copied.
const SIZES: std::ops::RangeInclusive<i32> = 45..=1200;
/// A copy pays if at most this share of the function is left, and it is called this often for a run of its callers.
const SHRINKAGE: f32 = 0.7;
const OFTEN: f32 = 2.0;

/// By how much a module may grow: so much, and one part in so many of its size.
fn budget(level: Level, module_size: i32) -> i32 {
    if level == Level::O3 { 1500 + module_size / 10 } else { 400 + module_size / 100 }
}

/// For each parameter, the constant that a copy has for it.
type Constants = Vec<Option<Op>>;

/// What a parameter is used for.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Role {
    Other,
    Tested,
    Divisor,
    Called,
}

/// The calls that one copy could serve.
struct Group {
    callee: usize,
    constants: Constants,
    calls: Vec<(usize, Value)>,
    frequency: f32,
}

pub(crate) fn specialize(module: &mut Module, context: &mut ModuleContext) {
    let level = context.options.tuning.level;
    if !matches!(level, Level::O2 | Level::O3) {
        return;
    }
    let census = context.census(module);
    let (originals, mut roles) = (module.functions.len(), FxHashMap::default());
    let mut left = budget(level, module.functions.iter().map(|f| f.size() as i32).sum());
    let mut copies: FxHashMap<(usize, Constants), Symbol> = FxHashMap::default();
    let mut callers = 0..originals;
    for _ in 0..ROUNDS {
        let first_new = module.functions.len();
        for group in groups(module, census, callers, &mut roles) {
            let key = (group.callee, group.constants.clone());
            if !copies.contains_key(&key) {
                let Some(cost) =
                    cost(module, census, &group, &roles[&group.callee], level).filter(|&it| it <= left)
                else {
                    continue;
                };
                left -= cost;
                copies.insert(key.clone(), copy(module, &group));
            }
            for (caller, call) in group.calls {
                let f = &mut module.functions[caller];
                f[call].args[0] = f.global(copies[&key], 0);
            }
        }
        callers = first_new..module.functions.len();
    }
    if module.functions.len() > originals {
        let (mut new, clean_up) = (module.functions.split_off(originals), context.clean_up);
        context.in_parallel(module, new.iter_mut().map(|f| ((), f)).collect(), |(), runner| {
            runner.follow(clean_up(runner.level()));
        });
        module.functions.append(&mut new);
        context.forget_census();
    }
}

/// The most frequent come first.
fn groups(
    module: &Module,
    census: &Census,
    callers: std::ops::Range<usize>,
    roles: &mut FxHashMap<usize, Vec<Role>>,
) -> Vec<Group> {
    let (mut groups, mut numbers) = (Vec::<Group>::new(), FxHashMap::default());
    for (index, f) in module.functions.iter().enumerate().skip(callers.start).filter(|(_, f)| is_for_speed(f))
    {
        let mut frequencies = None;
        for (call, callee) in f.placed().filter_map(|call| Some((call, census.bodies[f.callee(call)?]?))) {
            let is_constant = |op: Op| match op {
                Op::Global(symbol, 0) => census.bodies[symbol].is_some(),
                op => matches!(op, Op::Const(_)),
            };
            let ops = || f[call].args[1..].iter().map(|&arg| f[arg].op);
            if callee == index
                || !ops().any(is_constant)
                || !fits(f, call, &module.functions[callee].signature)
            {
                continue;
            }
            let constant = |(op, &role): (Op, &Role)| {
                let decides = role != Role::Other && (role == Role::Called) == matches!(op, Op::Global(..));
                (decides && is_constant(op)).then_some(op)
            };
            let constants: Constants =
                ops().zip(roles_of(module, census, callee, roles)).map(constant).collect();
            if constants.iter().all(Option::is_none) {
                continue;
            }
            let number = *numbers.entry((callee, constants.clone())).or_insert(groups.len());
            if number == groups.len() {
                groups.push(Group { callee, constants, calls: Vec::new(), frequency: 0.0 });
            }
            let frequencies = frequencies
                .get_or_insert_with(|| Frequencies::compute(f, &Loops::compute(f, &Dominators::compute(f))));
            groups[number].calls.push((index, call));
            groups[number].frequency +=
                frequencies.block(f[call].block) * f.heat.map_or(1.0, |heat| heat * OFTEN);
        }
    }
    groups.sort_by(|a, b| b.frequency.total_cmp(&a.frequency));
    groups
}

fn is_for_speed(f: &Function) -> bool {
    matches!(f.attributes.level, None | Some(Level::O2 | Level::O3))
        && f.attributes.switches.allows(Switches::INLINE)
        && !f.flags.intersects(FunctionFlags::COLD | FunctionFlags::ALWAYS_INLINE)
}

/// Empty if the function is not to be copied. A parameter also counts as called if a callee calls it.
fn roles_of<'r>(
    module: &Module,
    census: &Census,
    index: usize,
    known: &'r mut FxHashMap<usize, Vec<Role>>,
) -> &'r [Role] {
    if !known.contains_key(&index) {
        known.insert(index, Vec::new());
        let f = &module.functions[index];
        let data = &module.symbols[f.symbol];
        let is_own = !f.flags.contains(FunctionFlags::UNIQUE)
            && data.is_final()
            && data.linkage != Linkage::InlineOnly
            && data.diagnostic.is_none();
        if is_own
            && is_for_speed(f)
            && f.size() <= 2 * *SIZES.end() as usize
            && can_be_copied(f)
            && f.asms.is_empty()
        {
            let roles = find_roles(module, census, f, known);
            known.insert(index, roles);
        }
    }
    &known[&index]
}

fn find_roles(
    module: &Module,
    census: &Census,
    f: &Function,
    known: &mut FxHashMap<usize, Vec<Role>>,
) -> Vec<Role> {
    let mut roles = vec![Role::Other; f.signature.params.len()];
    for value in f.placed() {
        for (position, &arg) in f[value].args.iter().enumerate() {
            let Op::Param(parameter) = f[arg].op else { continue };
            let callee = || census.bodies[f.callee(value)?].filter(|_| f.ty(arg) == f.pointer);
            let role = match (f[value].op, position) {
                _ if f.signature.params[parameter as usize].passing != Passing::Direct => continue,
                (Op::Call(..), 0) => Role::Called,
                (Op::Call(..), _) if let Some(callee) = callee() => {
                    match roles_of(module, census, callee, known).get(position - 1) {
                        Some(Role::Called) => Role::Called,
                        _ => continue,
                    }
                }
                (Op::SDiv | Op::UDiv | Op::SRem | Op::URem, 1) => Role::Divisor,
                (Op::Switch(_), _) => Role::Tested,
                (Op::ICmp(_) | Op::And, 0) if f.as_const(f[value].args[1]).is_some() => Role::Tested,
                _ => continue,
            };
            if role > roles[parameter as usize] {
                roles[parameter as usize] = role;
            }
        }
    }
    roles
}

/// By how much a copy would make the module grow, if it is worth making.
fn cost(module: &Module, census: &Census, group: &Group, roles: &[Role], level: Level) -> Option<i32> {
    let f = &module.functions[group.callee];
    let recursive_calls = f.placed().filter(|&call| f.callee(call) == Some(f.symbol)).count();
    let (whole, usage) = (size(f), census.usage[f.symbol]);
    let best = group
        .constants
        .iter()
        .zip(roles)
        .filter(|it| it.0.is_some())
        .map(|it| *it.1)
        .reduce(|a, b| if a > b { a } else { b })?;
    let is_only_group = !usage.escapes && usage.calls as usize == group.calls.len() + recursive_calls;
    if whole > *SIZES.end() || (whole < *SIZES.start() && recursive_calls == 0 && best != Role::Called) {
        return None;
    }
    // The constants that all calls agree on get there without a copy, but too late for the inliner.
    if is_only_group {
        return (best == Role::Called).then_some(0);
    }
    let left = Forecast::size_with(f, &group.constants).unwrap_or(whole);
    let is_frequent = group.frequency >= if level == Level::O3 { 1.0 } else { OFTEN };
    let pays = match best {
        Role::Called => group.frequency >= 0.25,
        Role::Divisor => is_frequent,
        Role::Tested | Role::Other => is_frequent && left as f32 <= SHRINKAGE * whole as f32,
    };
    pays.then_some(left)
}

fn copy(module: &mut Module, group: &Group) -> Symbol {
    let mut f = module.functions[group.callee].clone();
    let original = &module.symbols[f.symbol];
    let name = format!("{}.constprop.{}", original.name, module.symbols.len());
    f.symbol = module.symbols.push(SymbolData {
        definition: Definition::Function,
        section: original.section.clone(),
        align: original.align,
        ..SymbolData::new(name, SymbolKind::Function, Linkage::Internal)
    });
    for (index, constant) in group.constants.iter().enumerate() {
        constant.inspect(|&constant| f.bind_parameter(index, constant));
    }
    let known: Vec<Value> = (0..f.signature.params.len())
        .map(|index| {
            f.floating(
                group.constants[index].unwrap_or(Op::Param(index as u32)),
                f.signature.params[index].ty,
            )
        })
        .collect();
    f.rebind_parameters(|index| known[index]);
    module.functions.push_mut(f).symbol
}
