//! `switch`. The dispatch is emitted after the body, when labels that stand together have come to share a
//! block. The IR's `switch` has single values of up to 64 bits; other cases are tested on its default path.

use psicc_middle::ir::{self, Block, Odds};

use super::function::Lowering;
use super::value::Rvalue;
use crate::tree::{BinaryOp, Case, CompareOp, ExprId, StmtId, SwitchId};
use crate::types::Type;

/// The longest range that is spelled out value by value.
const SPELLED_OUT: u128 = 256;

impl Lowering<'_, '_> {
    pub(super) fn switch_statement(&mut self, value: ExprId, table: SwitchId, body: StmtId) {
        let constant = self.constant_after_effects(value);
        let (ty, value) = (self.unit.type_of(value), self.value(value));
        let (head, loc) = (self.ir.claim_block(), self.ir.loc);
        let end = self.ir.new_block();
        self.ir.abandon_block();
        let depth = self.scopes.depth();
        let outer = std::mem::replace(&mut self.scopes.at_switch, depth);
        self.breakable(body, end, None);
        self.scopes.at_switch = outer;
        self.ir.leave_for(end);

        (self.ir.block, self.ir.loc) = (head, loc);
        let table = &self.unit.switches[table];
        // Even without optimisation the other cases must go, since they may call what is not defined.
        if let Some(constant) = constant {
            let target = table.label_for(constant).map_or(end, |label| self.label_block(label));
            self.ir.jump(target);
            self.ir.block = end;
            return;
        }
        let default = table.default.map_or(end, |label| self.label_block(label));
        let mut singles = Vec::with_capacity(table.cases.len());
        let mut ranges = Vec::new();
        for case in &table.cases {
            let target = self.label_block(case.label);
            match value {
                Rvalue::Scalar(_) if case.high.abs_diff(case.low) < SPELLED_OUT => {
                    singles.extend((case.low..=case.high).map(|single| (single as i64, target)));
                }
                _ => ranges.push((case, target)),
            }
        }
        if let Rvalue::Scalar(value) = value {
            let value = self.ir.resize(value, self.ir.ty(value).max(ir::Type::I32), self.types.is_signed(ty));
            let others = if ranges.is_empty() { default } else { self.ir.new_block() };
            self.ir.switch(value, &singles, others);
            self.ir.block = others;
        }
        if !ranges.is_empty() || !matches!(value, Rvalue::Scalar(_)) {
            for (case, target) in ranges {
                self.leave_if_in_range(value, ty, case, target);
            }
            self.ir.jump(default);
        }
        self.ir.block = end;
    }

    fn leave_if_in_range(&mut self, value: Rvalue, ty: Type, case: &Case, target: Block) {
        let unsigned = self.types.integer_of_size(self.types.size_of(ty), false).expect("an integer's size");
        let low = self.constant(unsigned, case.low as u128);
        let length = self.constant(unsigned, case.high.wrapping_sub(case.low) as u128);
        let distance = self.binary(BinaryOp::Subtract, unsigned, value, low);
        let is_inside = self.compare(CompareOp::LessEqual, unsigned, distance, length);
        self.ir.leave_if(is_inside, Odds::UNKNOWN, target);
    }
}
