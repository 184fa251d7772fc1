//! What linear scan knows of the instructions: points at which a register is blocked, spans throughout which
//! a value needs one, and hints. The constraints have been isolated.

use crate::mir::collections::{Dense, Table};
use crate::mir::{Constraint, Function, Opcode, Operand, PReg, Place, RegSet, Role, VReg};
use crate::regalloc::layout::{Layout, Point, Span, read_point, write_point};
use crate::regalloc::parallel_copy::moves_of;

#[derive(Clone, Copy)]
pub(super) enum Hint {
    Register(PReg),
    SameAs(VReg),
}

/// For each point, the registers that no value may be in.
pub(super) struct Blocked {
    pub at: Vec<RegSet>,
    /// The unions over aligned runs of `STRIDE` points, then over `STRIDE` of those, and so on.
    summaries: Vec<Vec<RegSet>>,
}

impl Blocked {
    const STRIDE: usize = 32;

    fn new(at: Vec<RegSet>) -> Blocked {
        let summarise = |finer: &Vec<RegSet>| {
            let unions =
                finer.chunks(Self::STRIDE).map(|run| run.iter().fold(RegSet::EMPTY, |all, &set| all | set));
            (finer.len() > Self::STRIDE).then(|| unions.collect())
        };
        Blocked { summaries: std::iter::successors(summarise(&at), summarise).collect(), at }
    }

    /// How far it is from `point` to the next one that may block any of `registers`, at least.
    pub(super) fn stride(&self, point: Point, registers: RegSet) -> Point {
        let (mut index, mut length) = (point as usize, 1);
        for summary in &self.summaries {
            if index % Self::STRIDE != 0 || !(summary[index / Self::STRIDE] & registers).is_empty() {
                break;
            }
            (index, length) = (index / Self::STRIDE, length * Self::STRIDE as Point);
        }
        length
    }
}

pub(super) struct Needs {
    /// For each value, the spans in which it must stay in one register, in order.
    pub uses: Table<Span>,
    pub blocked: Blocked,
    pub hints: Dense<Option<Hint>>,
}

impl Needs {
    pub(super) fn collect(function: &Function, layout: &Layout) -> Needs {
        let mut uses = Vec::with_capacity(layout.point_count() * 3 / 2);
        let mut blocked = vec![RegSet::EMPTY; layout.point_count() + 1];
        let mut hints = Dense::new(function.vregs.len(), None);
        for &block in &layout.order {
            let data = &function.blocks[block];
            for phi in &data.phis {
                hints[phi.result] = Some(Hint::SameAs(phi.args[0]));
                phi.args[1..]
                    .iter()
                    .for_each(|&arg| hints[arg] = hints[arg].or(Some(Hint::SameAs(phi.result))));
            }
            for (number, inst) in layout.insts(block).zip(&data.insts) {
                let (read, write) = (read_point(number), write_point(number));
                blocked[write as usize] |= inst.clobbers;
                if inst.opcode == Opcode::PARALLEL_COPY {
                    for [to, from] in moves_of(inst) {
                        note_move(to, from, &mut hints);
                        if to.is_open() && to.constraint == Constraint::Any {
                            uses.push((to.vreg.as_u32(), Span { from: write, to: write + 3 }));
                        }
                    }
                    continue;
                }
                let mut may_fold = true;
                for operand in inst.operands.iter().rev() {
                    let from = if operand.role == Role::Def { write } else { read };
                    let to = if operand.role == Role::Use { write } else { write + 1 };
                    if let Some(Place::Reg(register)) = operand.place() {
                        // The register is also taken on the way from or to its parallel copy.
                        let span = Span {
                            from: from - u32::from(operand.is_use()),
                            to: to + u32::from(operand.is_def()),
                        };
                        blocked[span.indices()].iter_mut().for_each(|blocked| blocked.insert(register));
                    } else if operand.constraint == Constraint::MayBeMemory
                        && operand.role == Role::Use
                        && may_fold
                    {
                        may_fold = false;
                    } else if !matches!(operand.constraint, Constraint::Tied(_)) {
                        uses.push((operand.vreg.as_u32(), Span { from, to }));
                    }
                    if let Constraint::PreferTied(input) = operand.constraint {
                        hints[operand.vreg] = Some(Hint::SameAs(inst.operands[usize::from(input)].vreg));
                    }
                }
            }
        }
        Needs { uses: Table::group(function.vregs.len(), &uses), blocked: Blocked::new(blocked), hints }
    }
}

fn note_move(to: &Operand, from: &Operand, hints: &mut Dense<Option<Hint>>) {
    let (value, hint) = match (to.is_open(), from.is_open()) {
        (true, true) => (to.vreg, Hint::SameAs(from.vreg)),
        (true, false) => (to.vreg, Hint::Register(from.reg())),
        (false, _) => (from.vreg, Hint::Register(to.reg())),
    };
    hints[value].get_or_insert(hint);
    // The copy of a φ: on an edge that goes back, its result has a register before its argument does.
    if to.is_open() && from.is_open() && to.constraint == Constraint::MayBeMemory {
        hints[from.vreg].get_or_insert(Hint::SameAs(to.vreg));
    }
}
