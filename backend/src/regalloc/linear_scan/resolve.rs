//! Resolution (Wimmer and Franz, section 6): writes the scan's result into the code.
//!
//! Each operand gets the place of its value at its point. A piece that was split off starts with a
//! reload. On each edge, one parallel copy serves the φs and the values whose places differ at its ends.

use super::scan::Piece;
use crate::mir::collections::{Dense, Table};
use crate::mir::{Block, Constraint, Function, Inst, Opcode, Operand, Place, Slot, VReg};
use crate::regalloc::layout::{Layout, Point, Span, insert_before, read_point, write_point};
use crate::regalloc::slots::{reload, spill};

struct Resolver<'a> {
    layout: &'a Layout,
    /// For each block, the values with a slot that are live into it. No others change places.
    spilled_live_in: Table<VReg>,
    pieces: &'a Table<Piece>,
    slots: Dense<Option<Slot>>,
}

pub(super) fn resolve(
    function: &mut Function,
    layout: &Layout,
    intervals: &Table<Span>,
    pieces: &Table<Piece>,
    slots: Dense<Option<Slot>>,
) {
    let spilled_live_in = live_in(function, layout, intervals, |value| slots[value].is_some());
    let resolver = Resolver { layout, spilled_live_in, pieces, slots };
    let mut reloads: Vec<Piece> = (pieces.items().iter().copied())
        .filter(|piece| piece.span.from > intervals[piece.value][0].from)
        .filter(|piece| !piece.starts_loop && !piece.span.is_empty())
        // Out of SSA, a piece may start with another definition.
        .filter(|piece| piece.span.from == read_point(piece.span.from / 2))
        .collect();
    reloads.sort_by_key(|piece| std::cmp::Reverse(piece.span.from));
    let mut added = Vec::new();
    for &block in &layout.order {
        if let [pred] = function.blocks[block].preds[..] {
            added.extend(resolver.edge_copy(function, pred, block).map(|copy| (0, copy)));
        }
        let Function { blocks, vregs, .. } = function;
        for (index, (number, inst)) in layout.insts(block).zip(&mut blocks[block].insts).enumerate() {
            while let Some(Piece { value, register, .. }) =
                reloads.pop_if(|piece| piece.span.from == read_point(number))
            {
                let to = Operand::write(value).at(Place::Reg(register));
                added.push((index, reload(to, resolver.slot(value), vregs[value].size).with_loc(inst.loc)));
            }
            for operand in inst.operands.iter_mut().filter(|operand| operand.is_open()) {
                let point = if operand.is_def() { write_point(number) } else { read_point(number) };
                operand.set_place(resolver.place(operand.vreg, point));
                let is_tied_input =
                    inst.opcode == Opcode::PARALLEL_COPY && operand.constraint == Constraint::Any;
                if operand.is_def() && !is_tied_input && inst.opcode != Opcode::UNDEF {
                    let store = resolver.store(operand.vreg, point, vregs[operand.vreg].size);
                    added.extend(store.map(|store| (index + 1, store.with_loc(inst.loc))));
                }
            }
        }
        if let Some(merge) = layout.merge_after(block) {
            let jump = function.blocks[block].insts.len() - 1;
            added.extend(resolver.edge_copy(function, block, merge).map(|copy| (jump, copy)));
        }
        insert_before(&mut function.blocks[block].insts, &mut added);
    }
    function.blocks.values_mut().for_each(|data| data.phis = Vec::new());
}

/// The `wanted` values that are live into each block, as their intervals tell.
fn live_in(
    function: &Function,
    layout: &Layout,
    intervals: &Table<Span>,
    wanted: impl Fn(VReg) -> bool,
) -> Table<VReg> {
    let mut pairs = Vec::new();
    for value in function.vregs.keys().filter(|&value| wanted(value)) {
        for span in &intervals[value] {
            let from = span.from.max(intervals[value][0].from + 1);
            let later =
                &layout.order[layout.order.partition_point(|&block| layout.points(block).from < from)..];
            let entered = later.iter().take_while(|&&block| layout.points(block).from < span.to);
            pairs.extend(entered.map(|block| (block.as_u32(), value)));
        }
    }
    Table::group(function.blocks.len(), &pairs)
}

impl Resolver<'_> {
    fn slot(&self, value: VReg) -> Slot {
        self.slots[value].expect("a value without a register has a slot")
    }

    fn piece(&self, value: VReg, point: Point) -> Option<&Piece> {
        let pieces = &self.pieces[value];
        pieces
            .get(pieces.partition_point(|piece| piece.span.to <= point))
            .filter(|piece| piece.span.from <= point)
    }

    fn place(&self, value: VReg, point: Point) -> Place {
        self.piece(value, point)
            .map_or_else(|| Place::Slot(self.slot(value)), |piece| Place::Reg(piece.register))
    }

    /// The store after a definition at `point`, if the value is spilled and was not born in its slot.
    fn store(&self, value: VReg, point: Point, size: u8) -> Option<Inst> {
        let slot = self.slots[value]?;
        Some(spill(slot, Operand::read(value).at(Place::Reg(self.piece(value, point)?.register)), size))
    }

    fn edge_copy(&self, function: &Function, from: Block, to: Block) -> Option<Inst> {
        let (end, start) = (self.layout.points(from).to - 1, self.layout.points(to).from);
        let mut copy = Inst::new(Opcode::PARALLEL_COPY, []);
        let mut add = |value: VReg, place: Place, source: VReg| {
            let source_place = self.place(source, end);
            if place != source_place {
                copy.operands
                    .extend([Operand::write(value).at(place), Operand::read(source).at(source_place)]);
            }
        };
        for &value in &self.spilled_live_in[to] {
            if let Some(piece) =
                self.piece(value, start).filter(|piece| piece.span.from < start || piece.starts_loop)
            {
                add(value, Place::Reg(piece.register), value);
            }
        }
        for phi in &function.blocks[to].phis {
            let arg = phi.args[self.layout.pred_index(from)];
            if let Some(piece) = self.piece(phi.result, start) {
                add(phi.result, Place::Reg(piece.register), arg);
            }
            if let Some(slot) = self.slots[phi.result].filter(|&slot| self.slots[arg] != Some(slot)) {
                add(phi.result, Place::Slot(slot), arg);
            }
        }
        (!copy.operands.is_empty()).then_some(copy)
    }
}
