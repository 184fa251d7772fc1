//! GNU C's records with members of variable length.
//!
//! Their sizes and offsets are worked out where the definition is reached, into hidden variables, as the lengths
//! of arrays are.

use crate::sema::*;

impl Sema<'_> {
    /// Moves the members of a record that has been laid out as if those of variable length were empty.
    pub(super) fn lay_out_at_run_time(&mut self, id: RecordId, span: Span) {
        let Record { is_union, align, .. } = self.types().records[id];
        let ids: Vec<FieldId> = self.types().records[id].field_ids().collect();
        let fields: Vec<(FieldId, Field)> = ids.into_iter().map(|id| (id, self.types().fields[id])).collect();
        let (mut end, mut has_moved) = (self.bytes(0, span), false);
        // Neighbouring bit-fields move together.
        for run in fields.chunk_by(|a, b| a.1.bit_field.is_some() && b.1.bit_field.is_some()) {
            let (first, fixed_start) = (run[0].1, run.iter().map(|it| it.1.offset).min().unwrap_or(0));
            let bit_ends =
                run.iter().filter_map(|(_, it)| Some(it.offset + u64::from(it.bit_field?.unit_size)));
            let size = match bit_ends.max() {
                Some(bit_end) => self.bytes(bit_end - fixed_start, span),
                None if self.types().is_complete(first.ty) => self.typer.size_in_bytes(first.ty, span),
                None => self.bytes(0, span),
            };
            let start = if has_moved {
                self.rounded_up(end, first.align, span)
            } else {
                self.bytes(fixed_start, span)
            };
            for &(id, field) in run.iter().filter(|_| has_moved) {
                let within = self.bytes(field.offset - fixed_start, span);
                let offset = self.typer.add_binary(BinaryOp::Add, start, within, span);
                let variable_offset = Some(self.keep(offset).0);
                self.typer.unit.types.fields[id] = Field { offset: 0, variable_offset, ..field };
            }
            let mut own_end = self.typer.add_binary(BinaryOp::Add, start, size, span);
            if is_union {
                let is_longer = self.typer.add_compare(CompareOp::Greater, own_end, end, span);
                own_end = self.typer.conditional(is_longer, own_end, end);
            }
            end = self.keep(own_end).1;
            has_moved |= !is_union && self.types().is_variable_length(first.ty);
        }
        let size = self.rounded_up(end, align, span);
        self.typer.unit.types.records[id].variable_size = Some(self.keep(size).0);
    }

    fn bytes(&mut self, count: u64, span: Span) -> ExprId {
        self.typer.integer(count.into(), self.typer.types().size_type(), span)
    }

    fn rounded_up(&mut self, bytes: ExprId, align: u32, span: Span) -> ExprId {
        let (slack, mask) =
            (self.bytes(u64::from(align) - 1, span), self.bytes(u64::from(align).wrapping_neg(), span));
        let beyond = self.typer.add_binary(BinaryOp::Add, bytes, slack, span);
        self.typer.add_binary(BinaryOp::And, beyond, mask, span)
    }

    /// A hidden variable that gets a value with the lengths of the declaration, and an expression that reads it.
    fn keep(&mut self, value: ExprId) -> (SymbolId, ExprId) {
        let (variable, assignment) = self.typer.save(value);
        self.pending_lengths.push(assignment);
        let place = self.typer.symbol_place(variable, self.typer.span(value));
        (variable, self.typer.value(place))
    }
}

impl Typer<'_> {
    /// The place in which `field` has its stated offset: `record` itself, unless the field has moved.
    pub(in crate::sema) fn shifted_for(&mut self, record: ExprId, field: FieldId, span: Span) -> ExprId {
        let Field { variable_offset: Some(offset), align, bit_field, .. } = self.types().fields[field] else {
            return record;
        };
        let (ty, align) = (self.ty(record), Some(if bit_field.is_some() { 1 } else { align }));
        let shifted = self.unit.types.varied(ty, Variation { align, ..self.unit.types.variation(ty) });
        let (pointer, offset) = (self.address_as(record, shifted, span), self.symbol_place(offset, span));
        let offset = self.value(offset);
        let index = self.convert(offset, self.types().ptrdiff_type());
        let address =
            self.add(ExprKind::PointerOffset { pointer, index, scale: Scale(1) }, self.ty(pointer), span);
        self.add(ExprKind::Deref(address), shifted, span)
    }

    /// Lowering reads the size of such a record wherever it has one as a value, so an inner function must
    /// capture that.
    pub(in crate::sema) fn mention_size(&mut self, ty: Type, span: Span) {
        if let Some(size) = self.types().record(ty).and_then(|record| record.variable_size) {
            self.symbol_place(size, span);
        }
    }
}
