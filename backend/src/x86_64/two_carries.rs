//! Lets two chains of additions that alternate keep their carries in two flags, by `adcx` and `adox`.
//!
//! It works on real instructions. A link of a chain is `add` or `adc`, after an instruction that restores the carry from a
//! register and before one that saves it. Where the next link of the same chain is the only reader of that register, both
//! can go, as long as nothing between them touches the chain's flag.

use super::asm::{Cond, Flags, Inst, Item, Op, Operand, Role};
use crate::mir::PReg;

/// The flags in which a chain can stay: the instruction that adds by each, and the condition that it is set.
const LANES: [(Op, Cond); 2] = [(Op::Adcx, Cond::Below), (Op::Adox, Cond::Overflow)];

/// More instructions than this between two links end a run.
const DISTANCE: usize = 16;

#[derive(Clone, Copy)]
struct Link {
    /// The position of its addition.
    at: usize,
    restores: Option<PReg>,
    saves: Option<PReg>,
}

fn link_at(items: &[Item], start: usize) -> Option<Link> {
    let inst = |index: usize| items.get(index).and_then(Item::as_inst);
    let register =
        |inst: &Inst| if let Operand::Reg(register) = inst.operands[0] { Some(register) } else { None };
    let restores = register(inst(start)?).filter(|&it| inst(start) == Some(&Inst::carry_from(it)));
    let at = start + usize::from(restores.is_some());
    let saves = inst(at + 1).filter(|it| (it.op, it.cond) == (Op::Set, Cond::Below)).and_then(register);
    let sum = inst(at).filter(|it| {
        register(it).is_some() && it.size.bits() >= 32 && !matches!(it.operands[1], Operand::Imm(_))
    })?;
    (if restores.is_some() { sum.op == Op::Adc } else { sum.op == Op::Add && saves.is_some() })
        .then_some(Link { at, restores, saves })
}

/// The links from `start` on that make up at most two chains, each with its lane and the link that it continues.
fn run_from(items: &[Item], start: usize) -> Vec<(Link, usize, Option<Link>)> {
    let (mut run, mut latest, mut index, mut since) = (Vec::new(), Vec::<Link>::new(), start, start);
    while index < items.len() && index - since <= DISTANCE {
        let Some(link) = link_at(items, index) else {
            match &items[index] {
                _ if run.is_empty() => break,
                Item::Inst(inst)
                    if inst.op.row().flags == Flags::Keeps
                        && (matches!(inst.op.row().role, Role::Writes | Role::Updates)
                            || inst.op == Op::Mulx) => {}
                Item::Source(_) => {}
                _ => break,
            }
            index += 1;
            continue;
        };
        let is_unread = |earlier: &Link, register| {
            let mut between = items[index.min(earlier.at + 2)..index]
                .iter()
                .chain([&items[link.at]])
                .filter_map(Item::as_inst);
            earlier.saves == Some(register)
                && !between.any(|inst| {
                    inst.operands.iter().any(|it| it.mentions(register))
                        || inst.op == Op::Mulx && register == super::registers::RDX
                })
        };
        let lane = match link.restores {
            Some(register) => latest.iter().position(|earlier| is_unread(earlier, register)),
            None => (latest.len() < LANES.len()).then_some(latest.len()),
        };
        let Some(lane) = lane else { break };
        run.push((link, lane, latest.get(lane).copied()));
        match latest.get_mut(lane) {
            Some(earlier) => *earlier = link,
            None => latest.push(link),
        }
        index = link.at + 1 + usize::from(link.saves.is_some());
        since = index;
    }
    run
}

pub(super) fn improve(items: &mut Vec<Item>) {
    let (mut index, mut is_opaque, mut clearings) = (0, false, Vec::new());
    while index < items.len() {
        if let Item::Opaque(begins) = items[index] {
            is_opaque = begins;
        }
        let run = if is_opaque { Vec::new() } else { run_from(items, index) };
        let alternates = run.windows(2).any(|pair| pair[1].2.is_some() && pair[0].1 != pair[1].1);
        let Some(&(last, ..)) = run.last().filter(|_| alternates) else {
            index += 1;
            continue;
        };
        for &(link, lane, earlier) in &run {
            let (op, cond) = LANES[lane];
            if let Item::Inst(sum) = &mut items[link.at] {
                // This clears both flags.
                clearings
                    .extend((link.at == index).then(|| {
                        (index, Inst::binary(Op::Test, sum.size, sum.operands[0], sum.operands[0]))
                    }));
                sum.op = op;
            }
            if let (Some(Item::Inst(save)), Some(_)) = (items.get_mut(link.at + 1), link.saves) {
                save.cond = cond;
            }
            for gone in earlier.into_iter().flat_map(|earlier| [earlier.at + 1, link.at - 1]) {
                items[gone] = Item::Bytes(&[]);
            }
        }
        index = last.at + 1;
    }
    if !clearings.is_empty() {
        let (old, mut clearings) = (std::mem::take(items), clearings.into_iter().peekable());
        for (index, item) in old.into_iter().enumerate() {
            items.extend(clearings.next_if(|it| it.0 == index).map(|it| Item::Inst(it.1)));
            items.push(item);
        }
    }
}
