//! Words that the program puts together, or takes apart, byte by byte.
//!
//! For an `or` of shifted and masked pieces, each byte of the result is traced to a byte of some value or
//! of memory. If they are one word in order or reversed, the whole tree is that word, a load, or a byte swap of either.
//! Likewise, consecutive stores of the bytes of one word, or of constants, become one store.

use smallvec::SmallVec;

use crate::analysis::Location;
use crate::ir::{Access, Block, Builder, Effects, Function, Inst, Op, Type, Value};
use crate::pass::{Changed, Context};

const MAX_DEPTH: u32 = 12;
/// How many instructions are traced for one tree.
const BUDGET: u32 = 64;
/// How far back in its block the loads of one word may stand.
const WINDOW: usize = 64;

/// Byte number `.1` of the value `.0`; `None` is a zero byte.
type Byte = Option<(Value, u8)>;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let in_memory = context.machine.tuning.allows_misalignment;
    let is_tree = |f: &Function, value: Value| {
        let is_piece = |&arg: &Value| {
            matches!(f[arg].op, Op::Shl | Op::LShr | Op::And | Op::Or | Op::Add | Op::ZExt | Op::Load(_))
        };
        let inst = &f[value];
        let has_shift =
            || inst.args.iter().any(|&arg| matches!(f[arg].op, Op::Shl | Op::Or | Op::Add | Op::And));
        matches!(inst.op, Op::Or | Op::Add)
            && inst.ty.is_int()
            && inst.args.iter().all(is_piece)
            && has_shift()
    };
    let mut changed = false;
    for block in f.blocks.keys() {
        // Roots come last, and once one is replaced the trees inside it are dead.
        let mut position = f[block].insts.len();
        while position > 0 {
            position -= 1;
            let value = f[block].insts[position];
            if is_tree(f, value) && f[value].guard.is_none() {
                changed |= gather(f, value, position, in_memory).is_some();
            }
        }
        if in_memory {
            changed |= merge_stores(f, block);
        }
    }
    Changed::instructions_if(changed)
}

/// Where each byte of an integer comes from.
fn trace(f: &Function, value: Value, depth: u32, budget: &mut u32) -> [Byte; 8] {
    let (inst, width) = (&f[value], f.ty(value).bytes() as usize);
    let itself = std::array::from_fn(|at| (at < width).then_some((value, at as u8)));
    if depth == MAX_DEPTH || *budget == 0 || inst.args.first().is_none_or(|&arg| !f.ty(arg).is_int()) {
        return itself;
    }
    *budget -= 1;
    let mut operand = |index: usize| trace(f, f.resolve(inst.args[index]), depth + 1, budget);
    let constant = inst.args.get(1).and_then(|&right| f.as_const(right));
    let moved = |bytes: [Byte; 8], from: &dyn Fn(usize) -> usize| {
        std::array::from_fn(|at| bytes.get(from(at)).copied().flatten().filter(|_| at < width))
    };
    let count = constant
        .filter(|count| count % 8 == 0 && (0..8 * width as i64).contains(count))
        .map(|count| count as usize / 8);
    match (inst.op, count, constant) {
        (Op::ZExt | Op::Trunc, ..) => moved(operand(0), &|at| at),
        (Op::ByteSwap, ..) => moved(operand(0), &|at| (width - 1).wrapping_sub(at)),
        (Op::Shl, Some(count), _) => moved(operand(0), &|at| at.wrapping_sub(count)),
        (Op::LShr, Some(count), _) => moved(operand(0), &|at| at + count),
        (Op::AShr, Some(count), _) => {
            let low: [Byte; 8] = moved(operand(0), &|at| at + count);
            std::array::from_fn(|at| if at + count < width { low[at] } else { itself[at] })
        }
        (Op::And, _, Some(mask)) if mask.to_le_bytes().iter().all(|&byte| byte == 0 || byte == 0xff) => {
            moved(operand(0), &|at| if mask.to_le_bytes()[at] == 0 { 8 } else { at })
        }
        (Op::Or | Op::Add | Op::Xor, _, None) => {
            let (left, right) = (operand(0), operand(1));
            let apart = left.iter().zip(&right).all(|(a, b)| a.is_none() || b.is_none());
            if apart { std::array::from_fn(|at| left[at].or(right[at])) } else { itself }
        }
        _ => itself,
    }
}

/// Whether the numbers count up by one (`false`) or down (`true`), and the least of them.
fn as_run(numbers: &[i64]) -> Option<(bool, i64)> {
    let steps_by = |step: i64| numbers.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == step);
    (steps_by(1) || steps_by(-1))
        .then(|| (numbers[0] > numbers[1], numbers[0].min(numbers[numbers.len() - 1])))
}

fn gather(f: &mut Function, root: Value, position: usize, in_memory: bool) -> Option<()> {
    let traced = trace(f, root, 0, &mut { BUDGET });
    let bytes: SmallVec<[(Value, u8); 8]> = traced.iter().map_while(|&byte| byte).collect();
    let ty = Type::int_of_bytes(bytes.len() as u64).filter(|&ty| ty != Type::I8)?;
    if traced[bytes.len()..].iter().any(Option::is_some) || bytes[0].0 == root {
        return None;
    }
    let (block, result) = (f[root].block, f.ty(root));
    let one_value = bytes.iter().all(|byte| byte.0 == bytes[0].0);
    let (start, places): (Value, SmallVec<[i64; 8]>) = if one_value {
        (bytes[0].0, bytes.iter().map(|byte| byte.1.into()).collect())
    } else {
        let base = Location::read_by(f, bytes[0].0).filter(|_| in_memory)?.base;
        let unchanged = f[block].insts[..position].iter().rev().take(WINDOW);
        let unchanged = unchanged.take_while(|&&value| !f[value].effects().contains(Effects::WRITES));
        let place = |&(load, byte): &(Value, u8)| {
            let is_plain = !f[load].is_volatile() && f[load].guard.is_none() && f[load].flags.is_empty();
            let read = Location::read_by(f, load).filter(|read| read.base == base && is_plain)?;
            unchanged.clone().any(|&value| value == load).then(|| read.offset + i64::from(byte))
        };
        (base, bytes.iter().map(place).collect::<Option<_>>()?)
    };
    let (reversed, least) = as_run(&places).filter(|&(_, least)| !one_value || least == 0)?;
    let offset = i32::try_from(least).ok()?;
    let replacement = f.build_at(block, position, |b| {
        let word = if one_value {
            b.resize(start, ty, false)
        } else {
            b.load(ty, start, Access { offset, ..Access::default() })
        };
        let word = if reversed { b.unary(Op::ByteSwap, word) } else { word };
        b.resize(word, result, false)
    });
    f.replace(root, replacement);
    Some(())
}

/// Merges within each run of plain integer stores through one base that nothing else in memory interrupts.
fn merge_stores(f: &mut Function, block: Block) -> bool {
    let mut runs: Vec<Vec<Value>> = Vec::new();
    let mut base = None;
    for &value in &f[block].insts {
        let inst = &f[value];
        if matches!(inst.op, Op::Store(_))
            && f.ty(inst.args[1]).is_int()
            && !inst.is_volatile()
            && inst.guard.is_none()
        {
            if base.replace(inst.args[0]) != Some(inst.args[0])
                || runs.last().is_some_and(|run| run.len() == WINDOW)
            {
                runs.pop_if(|run| run.len() < 2);
                runs.push(Vec::new());
            }
            runs.last_mut().expect("a run was started").push(value);
        } else if inst.effects().intersects(Effects::READS | Effects::WRITES | Effects::KEPT) {
            base = None;
        }
    }
    runs.iter().filter(|run| run.len() > 1).fold(false, |changed, run| merge_run(f, run) | changed)
}

#[derive(Clone, Copy)]
struct Piece {
    store: Value,
    offset: i32,
    size: i32,
    /// Its place in program order.
    rank: usize,
}

fn merge_run(f: &mut Function, run: &[Value]) -> bool {
    let piece = |(rank, &store): (usize, &Value)| match f[store].op {
        Op::Store(access) => {
            Some(Piece { store, offset: access.offset, size: f.ty(f[store].args[1]).bytes() as i32, rank })
        }
        _ => None,
    };
    let mut pieces: Vec<Piece> = run.iter().enumerate().filter_map(piece).collect();
    pieces.sort_unstable_by_key(|piece| piece.offset);
    if pieces.windows(2).any(|pair| pair[0].offset + pair[0].size > pair[1].offset) {
        return false;
    }
    let (mut start, mut changed) = (0, false);
    while start < pieces.len() {
        let merged = [Type::I64x2, Type::I64, Type::I32, Type::I16].into_iter().find_map(|ty| {
            let end = pieces[start].offset + ty.bytes() as i32;
            let count = pieces[start..].iter().take_while(|piece| piece.offset + piece.size <= end).count();
            let group = &pieces[start..start + count];
            let is_full = count > 1 && group.iter().map(|piece| piece.size).sum::<i32>() == ty.bytes() as i32;
            is_full.then(|| merge_group(f, group, ty)).flatten().map(|()| count)
        });
        changed |= merged.is_some();
        start += merged.unwrap_or(1);
    }
    changed
}

/// Stores a whole word where the last of its pieces was stored.
fn merge_group(f: &mut Function, group: &[Piece], ty: Type) -> Option<()> {
    let last = group.iter().max_by_key(|piece| piece.rank)?.store;
    let stored = |f: &Function, piece: &Piece| f.resolve(f[piece.store].args[1]);
    let constant = group.iter().try_fold(0u128, |bits, piece| {
        Some(bits | f.as_bits(stored(f, piece))? << (8 * (piece.offset - group[0].offset)))
    });
    let word = match constant {
        // Any other vector than zero is a load from a constant in memory.
        _ if ty.is_vector() && !constant.is_some_and(|bits| bits == 0 || group.len() > 3) => return None,
        // A wider immediate takes an instruction of its own, and then two stores are no worse.
        Some(bits) if group.len() == 2 && i32::try_from(ty.normalize(bits as i64)).is_err() => return None,
        Some(bits) => f.constant_bits(ty, bits),
        None => {
            let traced = |piece: &Piece| {
                trace(f, stored(f, piece), 0, &mut { BUDGET }).into_iter().take(piece.size as usize)
            };
            let bytes: SmallVec<[(Value, u8); 8]> = group.iter().flat_map(traced).collect::<Option<_>>()?;
            let places: SmallVec<[i64; 8]> = bytes.iter().map(|byte| byte.1.into()).collect();
            let (reversed, least) =
                as_run(&places).filter(|_| bytes.iter().all(|byte| byte.0 == bytes[0].0))?;
            let block = f[last].block;
            let position = f[block].insts.iter().position(|&value| value == last)?;
            f.build_at(block, position, |b: &mut Builder| {
                let moved = b.binary_imm(Op::LShr, bytes[0].0, 8 * least);
                let word = b.resize(moved, ty, false);
                if reversed { b.unary(Op::ByteSwap, word) } else { word }
            })
        }
    };
    let access = Access { offset: group[0].offset, ..Access::default() };
    f[last] = Inst { op: Op::Store(access), ..f[last].clone() };
    f[last].args[1] = word;
    group.iter().filter(|piece| piece.store != last).for_each(|piece| f.remove(piece.store));
    Some(())
}
