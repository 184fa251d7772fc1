//! The layout of structs and unions, as gcc does it under the System V ABIs.
//!
//! Members are placed in order, counting in bits. A bit-field goes at the next free bit unless it would then
//! cross more alignment boundaries of its declared type than an object of that type does; `packed` and
//! `#pragma pack` lift that rule. A second pass picks the bytes through which each bit-field is accessed.
//!
//! Under Microsoft's rules, which `ms_struct` asks for, a bit-field instead opens a whole object of its type, and only
//! the next bit-fields whose types have that size may share it.

use super::*;

/// A member as it was declared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemberRequest {
    pub(crate) name: Option<Name>,
    pub(crate) span: Span,
    pub(crate) ty: Type,
    pub(crate) width: Option<u8>,
    pub(crate) packed: bool,
    /// From `aligned` or `_Alignas`.
    pub(crate) align: Option<u32>,
}

/// What the record's own attributes, and the pragmas in force, ask for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LayoutRules {
    pub(crate) packed: bool,
    pub(crate) align: Option<u32>,
    /// From `#pragma pack`.
    pub(crate) member_align_limit: Option<u32>,
    pub(crate) is_microsoft: bool,
}

impl Types {
    /// Completes a record. A size past `u64` saturates, for the caller to refuse.
    pub(crate) fn lay_out(&mut self, id: RecordId, members: &[MemberRequest], rules: LayoutRules) {
        let is_union = self.records[id].is_union;
        let mut record_align = rules.align.unwrap_or(1);
        let mut end = 0u128;
        let mut starts = Vec::with_capacity(members.len());
        let mut open = None;
        for member in members {
            let align = self.member_alignment(member, rules);
            if rules.is_microsoft && member.width.is_some() {
                record_align = record_align.max(match (member.width, open) {
                    (Some(0), None) => 1,
                    // This aligns its record even if that is packed.
                    (Some(0), _) => {
                        self.align_of(member.ty).min(rules.member_align_limit.unwrap_or(u32::MAX))
                    }
                    _ => align,
                });
                let free = if is_union { 0 } else { end };
                let (start, next) = self.place_in_unit(member, free, align, &mut open);
                end = end.max(if is_union { member.width.unwrap_or(0).into() } else { next });
                open = open.filter(|_| !is_union);
                starts.push(start);
                continue;
            }
            open = None;
            let start = if is_union { 0 } else { self.place(member, end, align, rules) };
            let bits = member.width.map_or(u128::from(self.size_of(member.ty)) * 8, u128::from);
            end = end.max(start + bits);
            if member.name.is_some() || member.width.is_none() {
                record_align = record_align.max(align);
            }
            // Under `#pragma pack`, a bit-field aligns its record even if it is packed.
            if let (Some(limit), Some(_), Some(_)) = (rules.member_align_limit, member.name, member.width) {
                record_align = record_align.max(self.align_of(member.ty).min(limit));
            }
            starts.push(start);
        }
        let size = saturate(end.div_ceil(8).next_multiple_of(record_align.into()));

        let first_field = self.fields.len() as u32;
        let mut run = 0..0;
        for (index, (member, &start)) in members.iter().zip(&starts).enumerate() {
            let (offset, bit_field) = match member.width {
                Some(0) => continue,
                None => (saturate(start / 8), None),
                Some(width) => {
                    if is_union {
                        run = 0..size;
                    } else if index == 0 || !is_storing_bit_field(&members[index - 1]) {
                        let next = (index..members.len()).find(|&next| !is_storing_bit_field(&members[next]));
                        run = saturate(start / 8)..next.map_or(size, |next| saturate(starts[next] / 8));
                    }
                    let (offset, bit_field) = access_unit(start, width, self.size_of(member.ty), &run);
                    (offset, Some(bit_field))
                }
            };
            let align = self.member_alignment(member, rules);
            self.fields.push(Field {
                name: member.name,
                span: member.span,
                ty: member.ty,
                offset,
                variable_offset: None,
                align,
                bit_field,
                request: AlignmentRequest { packed: member.packed, align: member.align },
            });
        }

        let member_qualifiers = members.iter().map(|member| self.qualifiers_within(member.ty)).collect();
        let fields = first_field..self.fields.len() as u32;
        let anonymous =
            members.iter().filter(|member| member.name.is_none()).filter_map(|member| self.record(member.ty));
        self.records[id] = Record {
            complete: true,
            size,
            align: record_align,
            request: AlignmentRequest { packed: rules.packed, align: rules.align },
            member_count: anonymous
                .fold(fields.len() as u32, |count, inner| count.saturating_add(inner.member_count)),
            is_padding: members.iter().all(|member| {
                (member.name.is_none() && member.width.is_some()) || self.is_padding(member.ty)
            }),
            has_zero_width_bit_field: members.iter().any(|member| member.width == Some(0)),
            fields,
            member_qualifiers,
            ..self.records[id]
        };
    }

    fn member_alignment(&self, member: &MemberRequest, rules: LayoutRules) -> u32 {
        let natural = if member.packed || rules.packed { 1 } else { self.align_of(member.ty) };
        natural.max(member.align.unwrap_or(1)).min(rules.member_align_limit.unwrap_or(u32::MAX))
    }

    /// The bit at which a member of a struct starts, when `free` is the first unused one.
    fn place(&self, member: &MemberRequest, free: u128, align: u32, rules: LayoutRules) -> u128 {
        let bits_of = |bytes: u32| u128::from(bytes) * 8;
        let unit = bits_of(self.align_of(member.ty));
        let width = match member.width {
            None => return free.next_multiple_of(bits_of(align)),
            // Packing does not apply to a bit-field of width zero.
            Some(0) => return free.next_multiple_of(unit.max(bits_of(member.align.unwrap_or(1)))),
            Some(width) => u128::from(width),
        };
        let start = member.align.map_or(free, |asked| free.next_multiple_of(bits_of(asked.min(align))));
        let may_straddle = member.packed || rules.packed || rules.member_align_limit.is_some();
        let units_spanned = (start % unit + width).div_ceil(unit);
        if !may_straddle && units_spanned > u128::from(self.size_of(member.ty)) * 8 / unit {
            start.next_multiple_of(unit)
        } else {
            start
        }
    }

    /// Where a bit-field starts under Microsoft's rules, and where its unit ends. `open` has the size and the first
    /// unused bit of the unit that ends at `free`, if the last member was a bit-field.
    fn place_in_unit(
        &self,
        member: &MemberRequest,
        free: u128,
        align: u32,
        open: &mut Option<(u128, u128)>,
    ) -> (u128, u128) {
        let (width, size) = (u128::from(member.width.unwrap_or(0)), u128::from(self.size_of(member.ty)) * 8);
        let aligned = free.next_multiple_of(u128::from(align) * 8);
        let (start, end) = match open.take() {
            None if width == 0 => return (free, free),
            Some(_) if width == 0 => return (aligned, aligned),
            Some((unit, next)) if unit == size && next + width <= free => (next, free),
            _ => (aligned, aligned + size),
        };
        *open = Some((size, start + width));
        (start, end)
    }

    /// Whether an object of this type holds no value at all, though it may have a size.
    pub(crate) fn is_padding(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Array { length: ArrayLength::Fixed(0) | ArrayLength::Unknown, .. } => true,
            TypeKind::Array { element, .. } => self.is_padding(element),
            TypeKind::Record(id) => self.records[id].is_padding,
            _ => false,
        }
    }

    /// The qualifiers of a type, and of its elements and members at any depth.
    pub(crate) fn qualifiers_within(&self, ty: Type) -> Qualifiers {
        ty.qualifiers()
            | match self.kind(ty) {
                TypeKind::Array { element, .. } => self.qualifiers_within(element),
                TypeKind::Record(id) => self.records[id].member_qualifiers,
                _ => Qualifiers::empty(),
            }
    }
}

fn saturate(bytes: u128) -> u64 {
    u64::try_from(bytes).unwrap_or(u64::MAX)
}

fn is_storing_bit_field(member: &MemberRequest) -> bool {
    member.width.is_some_and(|width| width > 0)
}

/// Chooses the bytes to access for `width` bits at bit `start`, within the bytes `run` that belong to this
/// bit-field and its neighbours. The declared type's own unit is preferred, since neighbours then share it.
fn access_unit(start: u128, width: u8, declared_size: u64, run: &std::ops::Range<u64>) -> (u64, BitField) {
    let first = saturate(start / 8);
    let end = saturate((start + u128::from(width)).div_ceil(8));
    let (offset, size) = [declared_size, 8, 4, 2, 1]
        .into_iter()
        .filter(|&size| size > 0 && size <= declared_size)
        .map(|size| (first / size * size, size))
        .find(|&(offset, size)| offset >= run.start && (end..=run.end).contains(&offset.saturating_add(size)))
        .unwrap_or((first, end - first));
    (
        offset,
        BitField {
            unit_size: size as u8,
            shift: (start - u128::from(offset) * 8) as u8,
            width,
            is_big_endian: false,
        },
    )
}
