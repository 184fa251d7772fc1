//! `switch` (C17 6.8.4.2): gathering its cases into a sorted table.

use super::BarrierId;
use crate::consteval::integer::{self, Exact};
use crate::sema::*;

pub(super) struct OpenSwitch {
    /// Promoted.
    value: ExprId,
    /// The type before promotion.
    written: Type,
    table: SwitchTable,
    barrier: Option<BarrierId>,
}

impl Body<'_, '_> {
    pub(crate) fn open_switch(&mut self, expr: ExprId) {
        let mut value = self.typer.value(expr);
        let is_truth = matches!(self.kind(value), ExprKind::Compare(..) | ExprKind::Logical(..))
            && !self.is(value, ExprFlags::CAST);
        let written = if is_truth && self.ty(value) == Type::INT { Type::BOOL } else { self.ty(value) };
        if !self.types().is_integer(written) {
            value = self.typer.invalid_operand(value, "a switch needs an integer, but this has type");
        }
        if self.types().is_long_bit_int(written) {
            value = self.typer.invalid_operand(value, "a switch takes at most 128 bits, but this has type");
        }
        let value = self.typer.promote(value);
        let state = &mut *self.state;
        state.switches.push(OpenSwitch {
            value,
            written,
            table: SwitchTable::default(),
            barrier: state.barrier,
        });
    }

    /// Places a label of the innermost switch, and gives the type of that switch.
    fn switch_label(&mut self, keyword: &str, span: Span) -> Option<(LabelId, Type)> {
        let Some(&OpenSwitch { value, barrier, .. }) = self.state.switches.last() else {
            self.typer.error(span, format!("'{keyword}' is not within a switch"));
            return None;
        };
        let here = self.state.barrier;
        self.check_barriers(barrier, here, span);
        let label = self.new_label(None, span);
        self.emit(StmtKind::Label(label), span);
        Some((label, self.ty(value)))
    }

    /// `case low:`, or `case low ... high:`.
    pub(crate) fn case_label(&mut self, low: ExprId, high: Option<ExprId>, span: Span) -> Option<()> {
        let (label, ty) = self.switch_label("case", span)?;
        let mut bound = |expr| {
            let constant = self.typer.integer_constant(expr, "a case label")?;
            let converted = self.typer.convert(constant, ty);
            self.typer.note(Construct::CaseValue(constant, ty));
            self.unit.integer_value(converted)
        };
        let low = bound(low)?;
        let high = high.map_or(Some(low), bound)?;
        if integer::compare(low, high, self.types().integer_format(ty)?).is_gt() {
            self.typer.warn(Warning::SwitchOutsideRange, span, "this range of cases is empty");
            return None;
        }
        self.state.switches.last_mut()?.table.cases.push(Case { low, high, label });
        Some(())
    }

    pub(crate) fn default_label(&mut self, span: Span) -> Option<()> {
        let (label, _) = self.switch_label("default", span)?;
        let earlier = self.state.switches.last_mut()?.table.default.replace(label)?;
        let earlier = self.unit.labels[earlier].span;
        self.typer.error(span, "a switch can have only one 'default'").note(earlier, "the other is here");
        None
    }

    pub(crate) fn close_switch(&mut self, body: StmtId, span: Span) {
        let Some(OpenSwitch { value, written, mut table, .. }) = self.state.switches.pop() else { return };
        if let Some(format) = self.types().integer_format(self.ty(value)) {
            table.cases.sort_by(|a, b| integer::compare(a.low, b.low, format));
            for pair in table
                .cases
                .windows(2)
                .filter(|pair| integer::compare(pair[0].high, pair[1].low, format).is_ge())
            {
                let mut labels = [pair[0].label, pair[1].label];
                labels.sort_by_key(|label| label.as_u32());
                let [earlier, later] = labels.map(|label| self.unit.labels[label].span);
                self.typer
                    .error(later, format!("duplicate case value {}", Exact::new(pair[1].low, format)))
                    .note(earlier, "the earlier case is here");
            }
            self.typer.note(Construct::Switch(self.unit.switches.next_key(), written, self.span(value)));
        }
        self.typer.note(Construct::SwitchBody(body));
        let table = self.typer.unit.switches.push(table);
        self.emit(StmtKind::Switch { value, table, body }, span);
    }
}
