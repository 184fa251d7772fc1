//! The verifier: checks what passes may assume.
//!
//! - The function is [tidy](crate::ir): its blocks are numbered in reverse post-order, predecessors and
//!   successors agree, and no two edges join the same blocks.
//! - A block is φs, instructions and one terminator. An instruction is listed once, by the block that it names.
//! - A definition dominates its uses; for a φ's operand, the end of the predecessor.
//! - Operands and results have the types that their operation takes (`types.rs`).
//! - Guards are predicates or masks, and φs and terminators have none.
//! - An intrinsic has the types of its row, and the function has the features that it needs.
//! - Every symbol, slot and label that is named exists.

mod debug;
mod types;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashSet;

use crate::analysis::Dominators;
use crate::ir::{
    AliasScope, Block, Data, Definition, Function, Module, Op, RelocationTarget, Symbols, TopLevel, Type,
    Value, constant_size,
};
use crate::machine::Machine;
use crate::text::print_inst;

/// On failure, what is wrong.
type Verdict = Result<(), String>;

fn ensure(holds: bool, complaint: &str) -> Verdict {
    if holds { Ok(()) } else { Err(complaint.into()) }
}

pub fn verify_module(module: &Module) -> Result<(), String> {
    let mut bodies = vec![None; module.symbols.len()];
    for f in &module.functions {
        let name = &module.symbols[f.symbol].name;
        ensure(bodies[f.symbol.index()].replace(f).is_none(), "it has two bodies")
            .and_then(|()| verify_function(f, &module.symbols))
            .and_then(|()| verify_for_machine(f, module.target.machine()))
            .map_err(|complaint| format!("in `{name}`: {complaint}"))?;
    }
    let mut names = FxHashSet::default();
    for (symbol, data) in &module.symbols {
        let has_body = bodies[symbol.index()].is_some();
        ensure(names.insert(&data.name), "two symbols have this name")
            .and(ensure(has_body == (data.definition == Definition::Function), "body and symbol disagree"))
            .and(data.data().map_or(Ok(()), |data| verify_data(data, &bodies)))
            .map_err(|complaint| format!("in `{}`: {complaint}", data.name))?;
    }
    let exists = |entry: &TopLevel| !matches!(*entry, TopLevel::Assembly(index) if index as usize >= module.assembly.len());
    ensure(module.source_order.iter().all(exists), "the source order names assembly that does not exist")?;
    debug::check(module)
}

/// Whether the machine has all that the function names.
fn verify_for_machine(f: &Function, machine: &Machine) -> Verdict {
    ensure(f.scopes.count <= AliasScope::FAMILIES, "it has too many alias scopes")?;
    f.placed().try_for_each(|value| match f[value].op {
        Op::Native(intrinsic, _) => {
            ensure(
                machine.intrinsic(intrinsic.name) == Some(intrinsic),
                "it uses an intrinsic of another machine",
            )?;
            let missing = machine.features_in(intrinsic.features.without(machine.features_of(f))).next();
            missing.map_or(Ok(()), |feature| {
                Err(format!("`{}` needs the feature `{}`", intrinsic.name, feature.name))
            })
        }
        Op::Load(access) | Op::Store(access) => {
            ensure(access.tag.scope.family() < Some(f.scopes.count), "the function has no such alias scope")?;
            ensure(
                usize::from(access.space.0) <= machine.address_spaces.len(),
                "the machine has no such address space",
            )
        }
        _ => Ok(()),
    })
}

fn verify_data(data: &Data, bodies: &[Option<&Function>]) -> Verdict {
    ensure(data.size < 1 << 48, "it is larger than any address space")?;
    let mut end = 0;
    for (offset, bytes) in data.pieces() {
        ensure(offset >= end, "its runs of bytes overlap or are out of order")?;
        end = offset.saturating_add(bytes.len() as u64);
    }
    ensure(end <= data.size, "it has more bytes than its size")?;
    let mut free = 0;
    for relocation in &data.relocations {
        ensure(relocation.offset >= free, "its relocations overlap or are out of order")?;
        ensure(matches!(relocation.size, 1 | 2 | 4 | 8), "a relocation has a strange size")?;
        free = relocation.offset.saturating_add(relocation.size.into());
        let last_label = match relocation.target {
            RelocationTarget::Symbol(_) => continue,
            RelocationTarget::Label(_, label) => label,
            RelocationTarget::LabelDifference(_, left, right) => left.max(right),
        };
        let body = bodies[relocation.target.symbol().index()];
        ensure(body.is_some_and(|f| f.labels.is_valid(last_label)), "it names a label that does not exist")?;
    }
    ensure(free <= data.size, "a relocation lies past its end")
}

pub(crate) fn verify_function(f: &Function, symbols: &Symbols) -> Result<(), String> {
    verify_edges(f)?;
    let dominators = Dominators::compute(f);
    ensure(dominators.rpo().iter().copied().eq(f.blocks.keys()), "the blocks are not in reverse post-order")?;
    let verifier = Verifier { f, symbols, dominators, positions: positions(f)? };
    for (block, data) in &f.blocks {
        for (position, &value) in data.insts.iter().enumerate() {
            verifier
                .instruction(block, position, value)
                .map_err(|complaint| format!("{block}: `{}`: {complaint}", print_inst(f, symbols, value)))?;
        }
    }
    Ok(())
}

fn verify_edges(f: &Function) -> Verdict {
    ensure(f[Block::ENTRY].preds.is_empty(), "the entry has a predecessor")?;
    let (mut outgoing, mut incoming) = (Vec::new(), Vec::new());
    for (block, data) in &f.blocks {
        outgoing.extend(data.succs.iter().map(|&succ| (block, succ)));
        incoming.extend(data.preds.iter().map(|&pred| (pred, block)));
    }
    outgoing.sort_unstable();
    incoming.sort_unstable();
    if let Some(&[(from, to), _]) = outgoing.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(format!("there are two edges from {from} to {to}"));
    }
    let differs = |index: &usize| outgoing.get(*index) != incoming.get(*index);
    if let Some(index) = (0..outgoing.len().max(incoming.len())).find(differs) {
        let (from, to) =
            outgoing.get(index).into_iter().chain(incoming.get(index)).min().expect("one differs");
        return Err(format!("{from} and {to} disagree about the edge between them"));
    }
    let dispatches = f.placed().filter(|&value| f[value].op == Op::IndirectJump);
    ensure(dispatches.count() <= 1, "there is more than one `indirect`")?;
    let mut landings = f.labels.values().filter_map(|landing| landing.expand());
    ensure(landings.all(|block| f.blocks.is_valid(block)), "a label lands on no block")
}

/// Where each value stands in its block.
fn positions(f: &Function) -> Result<Vec<Option<u32>>, String> {
    let mut positions = vec![None; f.insts.len()];
    for (block, data) in &f.blocks {
        if data.insts.is_empty() {
            return Err(format!("{block} has no terminator"));
        }
        for (position, &value) in data.insts.iter().enumerate() {
            if positions[value.index()].replace(position as u32).is_some() {
                return Err(format!("{value} is listed twice"));
            }
            if f[value].block != block {
                return Err(format!("{value} is listed by {block} but names {}", f[value].block));
            }
        }
    }
    Ok(positions)
}

struct Verifier<'a> {
    f: &'a Function,
    symbols: &'a Symbols,
    dominators: Dominators,
    positions: Vec<Option<u32>>,
}

impl Verifier<'_> {
    fn instruction(&self, block: Block, position: usize, value: Value) -> Verdict {
        let f = self.f;
        let (inst, data) = (&f[value], &f[block]);
        let previous = position.checked_sub(1).map(|before| data.insts[before]);
        ensure(!inst.op.is_floating() && !inst.op.is_gone(), "it belongs in no block")?;
        let is_last = position + 1 == data.insts.len();
        ensure(inst.op.is_terminator() == is_last, "a block must end in its only terminator")?;
        if inst.is_phi() {
            ensure(previous.is_none_or(|previous| f[previous].is_phi()), "a φ must lead its block")?;
            ensure(inst.args.len() == data.preds.len(), "a φ needs one operand for each predecessor")?;
            ensure(block != Block::ENTRY, "the entry can have no φ")?;
            for (&arg, &pred) in inst.args.iter().zip(&data.preds) {
                self.operand(arg, pred, usize::MAX)?;
            }
        } else {
            inst.operands().try_for_each(|operand| self.operand(operand, block, position))?;
        }
        if inst.guard.is_some() {
            ensure(!inst.is_phi() && !is_last, "it can have no guard")?;
        }
        types::check(f, inst)?;
        if let Op::Result(_) = inst.op {
            let source =
                |value: Value| if let Op::Result(_) = f[value].op { f[value].args[0] } else { value };
            ensure(previous.map(source) == Some(inst.args[0]), "a result must follow its call")?;
        }
        if is_last { self.successors(block, value) } else { Ok(()) }
    }

    /// Checks a use at `position` of `block`.
    fn operand(&self, operand: Value, block: Block, position: usize) -> Verdict {
        let f = self.f;
        let definition = f.insts.get(operand).ok_or("an operand does not exist")?;
        let is_sound = match definition.op {
            Op::Const(bits) => {
                (1..=64).contains(&definition.ty.bits())
                    && !definition.ty.is_vector()
                    && definition.ty.normalize(bits) == bits
            }
            Op::Wide(id) => {
                let (ty, bytes) = (definition.ty, f.wide_bytes(id));
                (ty.is_vector() || ty == Type::F80)
                    && bytes.len() >= constant_size(ty)
                    && (!ty.is_mask() || bytes.iter().all(|&lane| lane <= 1))
            }
            Op::Undef => definition.ty != Type::Void,
            Op::Param(index) => {
                f.signature.params.get(index as usize).is_some_and(|param| param.ty == definition.ty)
            }
            Op::Global(symbol, _) => self.symbols.is_valid(symbol),
            Op::Slot(slot) => f.slots.is_valid(slot),
            Op::Label(label) => f.labels.is_valid(label),
            _ => {
                let at =
                    self.positions[operand.index()].ok_or_else(|| format!("{operand} is in no block"))?;
                let dominates = match definition.block == block {
                    true => (at as usize) < position,
                    false => self.dominators.dominates(definition.block, block),
                };
                return if dominates { Ok(()) } else { Err(format!("{operand} does not dominate this use")) };
            }
        };
        ensure(is_sound, "a floating operand is malformed")
    }

    fn successors(&self, block: Block, terminator: Value) -> Verdict {
        let f = self.f;
        let succs = &f[block].succs;
        let expected = match f[terminator].op {
            Op::Jump => 1,
            Op::Branch(_) => 2,
            Op::Switch(id) => {
                let (cases, ty) = (&f.switches[id].cases, f.ty(f[terminator].args[0]));
                ensure(cases.is_sorted_by(|a, b| a.0 < b.0), "the cases must be distinct and in order")?;
                ensure(cases.iter().all(|case| ty.normalize(case.0) == case.0), "a case is out of range")?;
                let mut is_target = vec![false; succs.len().max(1)];
                for case in cases {
                    *is_target.get_mut(case.1 as usize).ok_or("a case leads to no successor")? = true;
                }
                1 + is_target[1..].iter().filter(|&&is_target| is_target).count()
            }
            Op::IndirectJump => {
                let landings: FxHashSet<Block> =
                    f.labels.values().filter_map(|block| block.expand()).collect();
                succs.iter().filter(|&&succ| landings.contains(&succ) && f[succ].preds.len() == 1).count()
            }
            _ => 0,
        };
        ensure(succs.len() == expected, "the successors do not fit the terminator")
    }
}

#[cfg(test)]
mod tests {
    use crate::text::parse;

    fn complaint(body: &str) -> String {
        let start = if body.contains("start:") { "" } else { "start:" };
        let text = format!("psi-ir 2\nfunction @f(i32, i64) -> i32 {{\n{start}\n{body}\n}}");
        super::verify_module(&parse(&text).unwrap()).unwrap_err()
    }

    #[test]
    fn broken_functions_are_refused() {
        let test = "c = icmp eq pred p0, 0\n";
        let cases = [
            ("x = add i32 p0, p1\nreturn x".to_owned(), "types"),
            ("x = add i32 y, 1\ny = add i32 p0, 1\nreturn x".into(), "does not dominate"),
            (format!("{test}branch c, a, b\na:\nx = neg i32 p0\njump b\nb:\nreturn x"), "does not dominate"),
            (format!("{test}branch c, a, a\na:\nreturn 0"), "two edges"),
            (format!("{test}return 0 if c"), "no guard"),
            ("x = neg i32 p0 if p0\nreturn x".into(), "must be a predicate"),
            ("x = psi i32 p0 ? p0\nreturn x".into(), "types"),
            ("x = neg i32 p0".into(), "terminator"),
            ("return p1".into(), "types"),
            ("v = splat i32x4 p0\nx = native paddsb i32x4 v, v, v\nreturn 0".into(), "types"),
            ("v = splat i32x4 p0\nx = native addss f32x4 v, p0\nreturn 0".into(), "types"),
            ("v = splat i32x4 p0\nx = native pshufd i32x4 v\nreturn 0".into(), "types"),
            (
                "attributes features []\nstart:\nv = splat i32x4 p0\nx = native pmovmskb i32 v\nreturn x"
                    .into(),
                "`sse2`",
            ),
            ("x = add strict i32 p0, p0\nreturn x".into(), "floating-point"),
            ("jump start".into(), "entry has a predecessor"),
        ];
        for (body, expected) in cases {
            assert!(complaint(&body).contains(expected), "{body}: {}", complaint(&body));
        }
    }
}
