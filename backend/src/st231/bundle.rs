//! The place of each syllable.
//!
//! A transfer of control is the first syllable of its bundle. A multiply stands at an odd word address.
//! So does an operation with a long immediate, and its extension stands just before or just after it.
//! Other operations fill the gaps, and a `nop` does when there is none.

use cranelift_entity::SecondaryMap;
use psicc_middle::ir;
use smallvec::SmallVec;

use super::isa::{Operation, Unit};
use crate::emit::Label;
use crate::mir::{Block, Function, Inst, Loc};
use crate::schedule::Bundles;

#[derive(Clone, Copy)]
pub(super) enum Syllable<'f> {
    Operation(&'f Inst),
    /// The upper bits of the immediate of the operation that comes next (`immr`).
    ExtensionOfNext(&'f Inst),
    /// The same for the operation that came last (`imml`).
    ExtensionOfLast(&'f Inst),
    Nop,
}

pub(super) type Bundle<'f> = SmallVec<[Syllable<'f>; 4]>;

/// Where in the source a bundle comes from: where the first of its operations that has a location does.
pub(super) fn source_of(bundle: &Bundle) -> Option<Loc> {
    bundle.iter().find_map(|syllable| match syllable {
        Syllable::Operation(inst) if inst.loc != Loc::NONE => Some(inst.loc),
        _ => None,
    })
}

pub(super) enum Item<'f> {
    Label(Label),
    Bundle(Bundle<'f>),
}

/// A function's labels and bundles, to an even number of syllables.
pub(super) fn place<'f>(
    func: &'f Function,
    order: &[Block],
    bundles: &Bundles,
    source: &ir::Function,
) -> Vec<Item<'f>> {
    // A label that nothing can reach still has an address.
    let mut taken = SecondaryMap::<Block, Vec<Label>>::new();
    for (label, landing) in &source.labels {
        taken[landing.expand().filter(|block| !func.blocks[*block].insts.is_empty()).unwrap_or(Block::ENTRY)]
            .push(Label::taken(label));
    }
    let mut items = Vec::new();
    let mut is_odd = false;
    for &block in order {
        items.extend(taken[block].iter().copied().chain([Label::block(block)]).map(Item::Label));
        let numbered: Vec<(&Inst, u32)> =
            func.blocks[block].insts.iter().zip(bundles[block].iter().copied()).collect();
        for group in numbered.chunk_by(|a, b| a.1 == b.1) {
            let bundle = arrange(group.iter().map(|member| member.0), is_odd);
            is_odd ^= bundle.len() % 2 == 1;
            items.extend((!bundle.is_empty()).then_some(Item::Bundle(bundle)));
        }
    }
    items.extend(is_odd.then(|| Item::Bundle([Syllable::Nop].into_iter().collect())));
    items
}

/// Orders operations that fit one bundle, for a bundle that starts at an odd address or an even one.
fn arrange<'f>(operations: impl DoubleEndedIterator<Item = &'f Inst>, starts_odd: bool) -> Bundle<'f> {
    let mut bundle = Bundle::new();
    let [mut extended, mut multiplies, mut free] = [(); 3].map(|()| SmallVec::<[&Inst; 4]>::new());
    for inst in operations.rev() {
        match inst.op().expect("shared opcodes were expanded").info().unit {
            Unit::Nothing => {}
            Unit::Control => bundle.push(Syllable::Operation(inst)),
            _ if inst.is_long() => extended.push(inst),
            Unit::Multiplier => multiplies.push(inst),
            Unit::Alu | Unit::Memory => free.push(inst),
        }
    }
    loop {
        let is_odd = starts_odd != (bundle.len() % 2 == 1);
        match (extended.pop(), is_odd) {
            (Some(inst), true) => bundle.extend([Syllable::Operation(inst), Syllable::ExtensionOfLast(inst)]),
            (Some(inst), false) => {
                bundle.extend([Syllable::ExtensionOfNext(inst), Syllable::Operation(inst)])
            }
            (None, _) if multiplies.is_empty() && free.is_empty() => break,
            (None, _) => {
                let next = if is_odd { multiplies.pop() } else { None }.or_else(|| free.pop());
                bundle.push(next.map_or(Syllable::Nop, Syllable::Operation));
            }
        }
    }
    assert!(bundle.len() <= 4, "a bundle has at most four syllables");
    bundle
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::Resources;
    use crate::st231::isa::{Immediate, Op};
    use crate::st231::timing::{CAPACITY, demand};

    fn obeys_the_rules(bundle: &Bundle, starts_odd: bool) -> bool {
        bundle.iter().enumerate().all(|(position, syllable)| {
            let is_odd = starts_odd != (position % 2 == 1);
            match syllable {
                Syllable::Operation(inst) if inst.op() == Some(Op::Goto) => position == 0,
                Syllable::Operation(inst) => is_odd || !(inst.is_long() || inst.op() == Some(Op::Mul32)),
                Syllable::ExtensionOfNext(_) | Syllable::ExtensionOfLast(_) => !is_odd,
                Syllable::Nop => true,
            }
        })
    }

    #[test]
    fn whatever_fits_the_resources_can_be_placed_at_any_address() {
        let long = |op| Inst::of(op, []).with_immediate(Immediate::constant(1 << 20));
        let short = [Op::Fall, Op::Add, Op::Mul32, Op::Ldw, Op::Goto].map(|op| Inst::of(op, []));
        let kinds: Vec<Inst> = short.into_iter().chain([Op::Add, Op::Mul32, Op::Ldw].map(long)).collect();
        for choice in 0..kinds.len().pow(4) {
            let insts = [0, 1, 2, 3].map(|digit| &kinds[choice / kinds.len().pow(digit) % kinds.len()]);
            if insts.iter().fold(Resources::NONE, |taken, inst| taken + demand(inst)).fits(CAPACITY) {
                for starts_odd in [false, true] {
                    let bundle = arrange(insts.into_iter(), starts_odd);
                    let placed = bundle.iter().filter(|syllable| matches!(syllable, Syllable::Operation(_)));
                    assert_eq!(
                        placed.count(),
                        insts.iter().filter(|inst| inst.op() != Some(Op::Fall)).count()
                    );
                    assert!(obeys_the_rules(&bundle, starts_odd), "{insts:?}");
                }
            }
        }
    }
}
