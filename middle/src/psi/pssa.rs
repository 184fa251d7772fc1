//! Predicated SSA (Carter and others, 1999; French 2004, section 5.3), the rival of ψ-SSA.
//!
//! Within a *hyperblock* it merges no values. An operation after a join, whose operands have several versions, is
//! duplicated for each path that leads to it, and each duplicate reads the versions of its own path. So nothing waits
//! for a predicate, at the price of more operations. The duplicates are speculated at once, as in the paper's
//! *predicated speculation*.
//!
//! A list of versions with their *full-path predicates* is written as a ψ. That comes to nothing if all its users are
//! duplicated too. Otherwise it stands for the copies that the paper inserts last, to restore consistency.

use smallvec::{SmallVec, smallvec};

use super::CostModel;
use crate::ir::{Args, Block, Builder, Function, Op, Type, Value};
use crate::stats;

/// Paths multiply, so an operation with more reads merged values instead.
const MOST_PATHS: usize = 8;
/// How many operations in a row are duplicated after a join.
const MOST_DEPTH: u8 = 4;

/// The operands that an operation has on one path. `None` is the predicate of the path that all others override.
struct Path {
    predicate: Option<Value>,
    args: Args,
}

pub(super) fn run(f: &mut Function, model: &CostModel) {
    // A hyperblock is a chain of blocks with no way in but the first, by which it is known.
    let mut hyperblocks: Vec<Block> = f.blocks.keys().collect();
    let mut depths = rustc_hash::FxHashMap::default();
    for block in f.blocks.keys() {
        if let [pred] = f[block].preds[..] {
            hyperblocks[block.as_u32() as usize] = hyperblocks[pred.as_u32() as usize];
        }
        let hyperblock = |block: Block| hyperblocks[block.as_u32() as usize];
        for value in std::mem::take(&mut f[block].insts) {
            f.resolve_operands(value);
            let depth_of = |operand: Value| depths.get(&operand).copied().unwrap_or(0);
            let has_versions = |operand: &Value| {
                f[*operand].op == Op::Psi
                    && f[*operand].guard.is_none()
                    && hyperblock(f[*operand].block) == hyperblock(block)
                    && depth_of(*operand) < MOST_DEPTH
            };
            let joined: Args = f[value].args.iter().copied().filter(has_versions).collect();
            if joined.is_empty() || !can_duplicate(f, value, &joined, model) {
                f[block].insts.push(value);
                continue;
            }
            let depth = 1 + joined.iter().map(|&psi| depth_of(psi)).max().unwrap_or(0);
            let versions = duplicate(&mut Builder { loc: f[value].loc, func: f, block }, value, &joined);
            depths.insert(versions, depth);
            f.replace(value, versions);
        }
    }
}

fn predicates(f: &Function, psi: Value) -> impl Iterator<Item = Value> {
    f[psi].args.iter().skip(2).step_by(2).map(|&predicate| f.resolve(predicate))
}

fn have_same_paths(f: &Function, first: Value, second: Value) -> bool {
    predicates(f, first).eq(predicates(f, second))
}

/// Only integer arithmetic is: it can run on any path, and is poison just where an operand is.
fn can_duplicate(f: &Function, value: Value, joined: &[Value], model: &CostModel) -> bool {
    let inst = &f[value];
    let is_arithmetic = matches!(
        inst.op,
        Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor | Op::Shl | Op::LShr | Op::AShr | Op::PtrAdd
    );
    let count = |psi: Value| f[psi].args.len() / 2;
    let paths = match *joined {
        [first, second] if !have_same_paths(f, first, second) => count(first) * count(second),
        _ => count(joined[0]),
    };
    let is_scalar = |ty: Type| ty != Type::Pred && ty == ty.lane();
    is_arithmetic
        && inst.guard.is_none()
        && is_scalar(inst.ty)
        && paths <= MOST_PATHS
        && joined
            .iter()
            .flat_map(|&psi| predicates(f, psi))
            .all(|condition| (model.select)(f, condition, inst.ty).is_some())
}

/// Builds the operation once for each path, and gives the list of its versions.
fn duplicate(b: &mut Builder, value: Value, joined: &[Value]) -> Value {
    let mut paths: SmallVec<[Path; 4]> =
        smallvec![Path { predicate: None, args: b.func[value].args.clone() }];
    let is_one_join = joined.iter().all(|&psi| have_same_paths(b.func, psi, joined[0]));
    for join in joined.chunks(if is_one_join { joined.len() } else { 1 }) {
        paths = paths.into_iter().flat_map(|path| fork(b, &path, join)).collect();
    }
    let always = b.func.boolean(true);
    let (op, ty, flags) = (b.func[value].op, b.func[value].ty, b.func[value].flags);
    let mut pairs = Args::new();
    for Path { predicate, args } in &paths {
        let version = b.emit(op, ty, args);
        b.func[version].flags = flags;
        pairs.extend([predicate.unwrap_or(always), version]);
    }
    stats::count("pssa_duplicates", paths.len() as u32 - 1);
    b.emit(Op::Psi, ty, &pairs)
}

/// The ways in which `path` goes on through a join, whose ψs these are. A later one overrides an earlier one.
fn fork(b: &mut Builder, path: &Path, psis: &[Value]) -> SmallVec<[Path; 4]> {
    let own: SmallVec<[Value; 4]> = predicates(b.func, psis[0]).collect();
    let ways = std::iter::once(None).chain(own.into_iter().map(Some)).enumerate();
    ways.map(|(index, predicate)| {
        let f = &*b.func;
        let version =
            |&arg: &Value| if psis.contains(&arg) { f.resolve(f[arg].args[2 * index + 1]) } else { arg };
        let args = path.args.iter().map(version).collect();
        let predicate = match (path.predicate, predicate) {
            (Some(outer), Some(inner)) => Some(b.binary(Op::And, outer, inner)),
            (outer, inner) => outer.or(inner),
        };
        Path { predicate, args }
    })
    .collect()
}
