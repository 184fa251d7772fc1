//! Restores SSA form for the values that were used after a loop, and now have a definition at each of its exits.
//!
//! Each use looks backwards for the definition that reaches it, and a φ is made wherever paths join (Braun and
//! others, "Simple and efficient construction of static single assignment form", 2013).

use rustc_hash::FxHashMap;

use crate::mir::{Block, Function, Phi, VReg};

#[derive(Default)]
pub(super) struct Definitions {
    /// What each old value is throughout a block.
    in_block: FxHashMap<(VReg, Block), VReg>,
    /// The one definition of an old value, or `None` if it has several.
    only: FxHashMap<VReg, Option<VReg>>,
    /// The φs that have been made, each with its old value.
    phis: Vec<(VReg, Block, Phi)>,
}

impl Definitions {
    /// The block must not use `old`, and no way leads from it to a use of `old` past another such block.
    pub(super) fn add(&mut self, old: VReg, block: Block, new: VReg) {
        self.in_block.insert((old, block), new);
        self.only.entry(old).and_modify(|only| *only = None).or_insert(Some(new));
    }

    pub(super) fn repair(mut self, func: &mut Function) {
        if self.only.is_empty() {
            return;
        }
        for block in func.blocks.keys() {
            let data = &mut func.blocks[block];
            let (mut phis, mut insts) = (std::mem::take(&mut data.phis), std::mem::take(&mut data.insts));
            for (edge, arg) in phis.iter_mut().flat_map(|phi| phi.args.iter_mut().enumerate()) {
                *arg = self.reaching(func, *arg, func.blocks[block].preds[edge]);
            }
            for used in
                insts.iter_mut().flat_map(|inst| &mut inst.operands).filter(|operand| operand.is_use())
            {
                used.vreg = self.reaching(func, used.vreg, block);
            }
            (func.blocks[block].phis, func.blocks[block].insts) = (phis, insts);
        }
        let mut next = 0;
        while let Some(&(old, block, _)) = self.phis.get(next) {
            let preds = func.blocks[block].preds.clone();
            self.phis[next].2.args = preds.into_iter().map(|pred| self.reaching(func, old, pred)).collect();
            next += 1;
        }
        self.install_phis(func);
    }

    fn reaching(&mut self, func: &mut Function, old: VReg, start: Block) -> VReg {
        let (mut passed, mut block) = (Vec::new(), start);
        let found = match self.only.get(&old) {
            None => return old,
            Some(&Some(only)) => return self.reaching(func, only, start),
            Some(None) => loop {
                if let Some(&known) = self.in_block.get(&(old, block)) {
                    // A loop may hand on what an earlier loop left.
                    break self.reaching(func, known, block);
                }
                passed.push(block);
                if let [pred] = func.blocks[block].preds[..] {
                    block = pred;
                    continue;
                }
                let result = func.vregs.push(func.vregs[old]);
                self.phis.push((old, block, Phi { result, args: Default::default() }));
                break result;
            },
        };
        self.in_block.extend(passed.into_iter().map(|block| ((old, block), found)));
        found
    }

    /// Adds the φs that choose between different values, and replaces the others.
    fn install_phis(mut self, func: &mut Function) {
        let mut same_as: FxHashMap<VReg, VReg> = FxHashMap::default();
        let resolve = |same_as: &FxHashMap<VReg, VReg>, value| {
            std::iter::successors(Some(value), |value| same_as.get(value).copied()).last().unwrap_or(value)
        };
        self.phis.reverse();
        // A φ that further rounds would remove does no harm.
        for _ in 0..4 {
            self.phis.retain(|(_, _, phi)| {
                let mut others =
                    phi.args.iter().map(|&arg| resolve(&same_as, arg)).filter(|&arg| arg != phi.result);
                let only = others.next().filter(|&first| others.all(|arg| arg == first));
                same_as.extend(only.map(|only| (phi.result, only)));
                only.is_none()
            });
        }
        self.phis.into_iter().for_each(|(_, block, phi)| func.blocks[block].phis.push(phi));
        for data in func.blocks.values_mut().filter(|_| !same_as.is_empty()) {
            let uses =
                data.insts.iter_mut().flat_map(|inst| &mut inst.operands).filter(|operand| operand.is_use());
            for name in
                uses.map(|used| &mut used.vreg).chain(data.phis.iter_mut().flat_map(|phi| &mut phi.args))
            {
                *name = resolve(&same_as, *name);
            }
        }
    }
}
