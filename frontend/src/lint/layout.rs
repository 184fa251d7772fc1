//! Warnings about how records and objects lie in memory: padding, packing and size.

use super::*;

pub(super) fn check_record(cx: &mut Context, id: RecordId) {
    let record = &cx.unit.types.records[id];
    if record.variable_size.is_some() {
        return;
    }
    if cx.wants(Warning::Padded) {
        check_padding(cx, id);
    }
    if record.request.packed {
        check_packing(cx, id);
    }
    for field in cx.unit.types.fields_of(id) {
        if let Some(bits) = field.bit_field.filter(|_| field.name.is_some())
            && let TypeKind::Enum(values) = cx.types.kind(field.ty)
            && let format = (IntegerFormat { bits: bits.width, signed: cx.types.is_signed(field.ty) })
            && let Some(&(name, _)) =
                cx.types.enums[values].enumerators.iter().find(|it| format.wrap(it.1) != it.1)
        {
            let message = format!("this bit-field is too narrow for enumerator '{}'", cx.text(name));
            cx.warn(Warning::NarrowEnumBitField, field.span, message);
        }
    }
}

fn check_padding(cx: &mut Context, id: RecordId) {
    let (types, mut end) = (&cx.unit.types, 0);
    for field in types.fields_of(id) {
        let (start, width) = match field.bit_field {
            Some(bits) => (8 * u128::from(field.offset) + u128::from(bits.shift), bits.width.into()),
            None => (8 * u128::from(field.offset), 8 * u128::from(types.size_of(field.ty))),
        };
        if start > end && field.bit_field.is_none() {
            cx.warn(
                Warning::Padded,
                field.span,
                format!("{} bits of padding align this member", start - end),
            );
        }
        end = end.max(start + width);
    }
    let Record { size, span, .. } = types.records[id];
    if let rest @ 1.. = (8 * u128::from(size)).saturating_sub(end) {
        cx.warn(Warning::Padded, span, format!("{rest} bits of padding end this record"));
    }
}

fn check_packing(cx: &mut Context, id: RecordId) {
    let (types, record) = (&cx.unit.types, &cx.unit.types.records[id]);
    let is_aligned_to = |field: &Field, align: u32| (field.offset | record.size).is_multiple_of(align.into());
    let is_natural =
        |field: &Field| field.bit_field.is_none() && is_aligned_to(field, types.align_of(field.ty));
    if cx.wants(Warning::Packed) && types.fields_of(id).all(is_natural) {
        cx.warn(
            Warning::Packed,
            record.span,
            "'packed' moves no member of this record, and only lowers its alignment",
        );
    }
    for field in types.fields_of(id).filter(|field| field.request.align.is_none()) {
        if let Some(asked) = types.record(field.ty).and_then(|inner| inner.request.align)
            && !(field.offset | u64::from(record.align)).is_multiple_of(asked.into())
        {
            let message = format!("this member is packed, though its type asks for an alignment of {asked}");
            cx.warn(Warning::PackedNotAligned, field.span, message);
        }
    }
}

pub(super) fn check_object_size(cx: &mut Context, id: SymbolId) {
    let Symbol { ty, span, .. } = cx.unit.symbols[id];
    if cx.wants(Warning::LargerThan)
        && let Some((size, limit)) =
            cx.types.constant_size(ty).zip(cx.options.warnings.limit(Warning::LargerThan))
        && size > limit
    {
        let message = format!("'{}' has {size} bytes, which is more than {limit}", cx.symbol_name(id));
        cx.warn(Warning::LargerThan, span, message);
    }
}
