//! Loads whose index has been chosen among those of earlier loads.
//!
//! A heap picks the lesser of two children and then loads it, and a search for a minimum loads the best so far. Once
//! the choice is a `select`, the load has to wait for it. Choosing among the values that were compared takes the load
//! off that chain. The index may reach the load through a φ, and then an edge without the value gets a load of its own.

use smallvec::SmallVec;

use crate::ir::{Access, Block, Effects, Function, Inst, InstFlags, Op, Type, Value};
use crate::pass::{Changed, Context};

/// How many instructions are searched, backwards from a load or from the end of a predecessor.
const REACH: usize = 40;
const MAX_PREDS: usize = 3;
/// How many choices may lie between an index and a load.
const MAX_DEPTH: u32 = 2;

/// The address `base + extension(index) * scale + offset`.
#[derive(Clone, Copy, PartialEq)]
struct Element {
    base: Value,
    index: Value,
    extension: Option<Op>,
    scale: i64,
    offset: i64,
}

impl Element {
    fn read_by(f: &Function, load: Value) -> Option<Element> {
        let (Op::Load(access), None) = (f[load].op, f[load].guard.expand()) else { return None };
        let address = &f[f.resolve(f[load].args[0])];
        let is_plain = !access.is_opaque() && f[load].flags.is_empty();
        (is_plain && address.op == Op::PtrAdd && address.guard.is_none()).then_some(())?;
        let (base, index) = (f.resolve(address.args[0]), address.args[1]);
        Element { base, index, extension: None, scale: 1, offset: access.offset.into() }.at(f, index)
    }

    /// The element with another index, from which constants and an extension are taken out.
    fn at(self, f: &Function, index: Value) -> Option<Element> {
        let index = f.resolve(index);
        let inst = Some(&f[index]).filter(|inst| inst.guard.is_none())?;
        let constant = inst.args.get(1).and_then(|&right| f.as_const(right));
        let inner = match (inst.op, constant, self.extension) {
            (Op::Shl, Some(count @ 0..32), None) => {
                Element { scale: self.scale.checked_mul(1 << count)?, ..self }
            }
            (Op::Mul, Some(factor), None) => Element { scale: self.scale.checked_mul(factor)?, ..self },
            (Op::SExt | Op::ZExt, _, None) => Element { extension: Some(inst.op), ..self },
            (Op::Add, Some(addend), _)
                if self.distributes_over(inst) && (addend >= 0 || self.extension != Some(Op::ZExt)) =>
            {
                self.plus(addend)?
            }
            _ => return Some(Element { index, ..self }),
        };
        inner.at(f, inst.args[0])
    }

    fn distributes_over(&self, sum: &Inst) -> bool {
        match self.extension {
            Some(Op::SExt) => sum.flags.contains(InstFlags::NO_SIGNED_WRAP),
            Some(_) => sum.flags.contains(InstFlags::NO_UNSIGNED_WRAP),
            None => true,
        }
    }

    fn plus(self, steps: i64) -> Option<Element> {
        let offset = self.offset.checked_add(steps.checked_mul(self.scale)?)?;
        (offset.unsigned_abs() < 1 << 24).then_some(Element { offset, ..self })
    }

    /// If the index is a choice: the condition, and the elements where it holds and where it does not.
    fn alternatives(self, f: &Function) -> Option<(Value, [Element; 2])> {
        let inst = &f[self.index];
        match (inst.op, &inst.args[..]) {
            (Op::Select, &[condition, yes, no]) => Some((condition, [self.at(f, yes)?, self.at(f, no)?])),
            (Op::Add, &[a, b]) if self.distributes_over(inst) => {
                let is_truth = |value: Value| f[value].op == Op::ZExt && f.ty(f[value].args[0]) == Type::Pred;
                let (rest, truth) =
                    [(a, b), (b, a)].into_iter().find(|&(_, truth)| is_truth(f.resolve(truth)))?;
                let lower = self.at(f, rest)?;
                Some((f[f.resolve(truth)].args[0], [self.plus(1)?.at(f, rest)?, lower]))
            }
            _ => None,
        }
    }
}

/// Where a load's value comes from.
enum Source {
    Known(Value),
    /// A new `select` on this condition, placed after the one that chose the index.
    Choice {
        after: Value,
        condition: Value,
        arms: Box<[Source; 2]>,
    },
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let loops = context.loops(f);
    let blocks: Vec<Block> = f.blocks.keys().filter(|&block| loops.depth(block) > 0).collect();
    let (mut changed, count) = (false, f.blocks.len());
    for block in blocks {
        let is_scalar_load = |&value: &Value| matches!(f[value].op, Op::Load(_)) && !f.ty(value).is_vector();
        let loads: Vec<Value> =
            f[block].insts.iter().copied().take(4 * REACH).filter(is_scalar_load).collect();
        for load in loads {
            if let Some(value) = replacement(f, load) {
                f.replace(load, value);
                changed = true;
            }
        }
    }
    Changed::graph_if(f.blocks.len() != count).max(Changed::instructions_if(changed))
}

fn replacement(f: &mut Function, load: Value) -> Option<Value> {
    let (element, block) = (Element::read_by(f, load)?, f[load].block);
    (matches!(f[element.index].op, Op::Select | Op::Add | Op::Phi) && f.ty(load) != Type::F80)
        .then_some(())?;
    if !f[element.index].is_phi() {
        element.alternatives(f)?;
        let source = find(f, load, element, &history(f, block, f.position(load)), 0)?;
        return Some(realise(f, load, &source));
    }
    let preds = f[block].preds.clone();
    (f[element.index].block == block && preds.len() <= MAX_PREDS && comes_first(f, load, element))
        .then_some(())?;
    let mut sources = SmallVec::<[(Element, Option<Source>); MAX_PREDS]>::new();
    for (&pred, &index) in preds.iter().zip(&f[element.index].args) {
        let there = element.at(f, index).filter(|_| !f.has_fixed_edges(pred))?;
        let is_chosen = there.alternatives(f).is_some();
        sources.push((
            there,
            is_chosen.then(|| find(f, load, there, &history(f, pred, f[pred].insts.len()), 0)).flatten(),
        ));
    }
    sources.iter().any(|(_, source)| matches!(source, Some(Source::Choice { .. }))).then_some(())?;
    let values = preds.iter().zip(sources).map(|(&pred, (there, source))| match source {
        Some(source) => realise(f, load, &source),
        None => load_on_edge(f, load, there, pred),
    });
    let values: SmallVec<[Value; MAX_PREDS]> = values.collect();
    Some(f.add_phi(block, f.ty(load), &values))
}

/// Whether the load could as well run on the edges into its block.
fn comes_first(f: &Function, load: Value, element: Element) -> bool {
    let block = f[load].block;
    let mut earlier = f[block].insts.iter().take_while(|&&value| value != load);
    (f[element.base].op.is_floating() || f[element.base].block != block)
        && earlier.all(|&value| !f[value].effects().contains(Effects::WRITES) && !f[value].op.is_protective())
}

/// The instructions that have run before a position since memory last changed, the latest first.
fn history(f: &Function, block: Block, position: usize) -> SmallVec<[Value; REACH]> {
    let sole_pred = |block: Block| if let [pred] = f[block].preds[..] { Some(pred) } else { None };
    let above = std::iter::successors(sole_pred(block), |&block| sole_pred(block));
    let insts =
        f[block].insts[..position].iter().rev().chain(above.flat_map(|block| f[block].insts.iter().rev()));
    insts.copied().take(REACH).take_while(|&value| !f[value].effects().contains(Effects::WRITES)).collect()
}

fn find(f: &Function, load: Value, element: Element, history: &[Value], depth: u32) -> Option<Source> {
    let tag = |load: Value| if let Op::Load(access) = f[load].op { Some(access.tag) } else { None };
    let is_alike = |&other: &Value| {
        tag(other) == tag(load) && f.ty(other) == f.ty(load) && Element::read_by(f, other) == Some(element)
    };
    if let Some(known) = history.iter().copied().find(is_alike) {
        return Some(Source::Known(known));
    }
    let (condition, [yes, no]) = element.alternatives(f).filter(|_| depth < MAX_DEPTH)?;
    let earlier = &history[history.iter().position(|&value| value == element.index)?..];
    let arms = Box::new([find(f, load, yes, earlier, depth + 1)?, find(f, load, no, earlier, depth + 1)?]);
    Some(Source::Choice { after: element.index, condition, arms })
}

fn realise(f: &mut Function, load: Value, source: &Source) -> Value {
    match *source {
        Source::Known(value) => value,
        Source::Choice { after, condition, ref arms } => {
            let args = [condition, realise(f, load, &arms[0]), realise(f, load, &arms[1])];
            let select = Inst::new(Op::Select, f.ty(load), &args).at(f[after].loc);
            f.insert(f[after].block, f.position(after) + 1, select)
        }
    }
}

fn load_on_edge(f: &mut Function, load: Value, element: Element, pred: Block) -> Value {
    let Op::Load(access) = f[load].op else { unreachable!("an element is read by a load") };
    let (ty, pointer) = (f.ty(load), f.pointer);
    let edge = if f[pred].succs.len() > 1 { f.split_edge(pred, f[load].block) } else { pred };
    f.build_at(edge, f[edge].insts.len() - 1, |b| {
        let index = element.extension.map_or(element.index, |op| b.emit(op, pointer, &[element.index]));
        let distance = b.binary_imm(Op::Mul, index, element.scale);
        let address = b.binary(Op::PtrAdd, element.base, distance);
        b.load(ty, address, Access { offset: element.offset as i32, ..access })
    })
}
