//! Where variables are: DWARF's expressions, and lists of them by address.

use std::ops::Range;

use gimli::Register;
use gimli::write::{self, AttributeValue, Expression, LocationList};
use psicc_middle::debug::{Declaration, Part, Step, Storage};
use psicc_middle::ir::{Definition, Symbol, SymbolKind};

use super::{Described, Span, Target, Writer};
use crate::debug::{FrameObject, Location, Origin, Spot, Timeline};
use crate::emit::contents;

/// A list has an entry for each change of any piece, and each entry names all pieces.
const MOST_PIECES: usize = 32;

impl Writer<'_> {
    /// `None` if the optimiser has dropped the object.
    pub(super) fn static_location(&mut self, symbol: Symbol) -> Option<Expression> {
        let data = Some(&self.module.symbols[symbol]).filter(|data| contents::is_defined(data))?;
        let mut expression = Expression::new();
        if let SymbolKind::ThreadLocal(_) = data.kind {
            self.format.debug.thread_offset?;
            expression.op_addr(self.address(Target::ThreadOffset(symbol), 0));
            expression.op(gimli::DW_OP_form_tls_address);
        } else {
            expression.op_addr(self.address(Target::Symbol(symbol), 0));
        }
        Some(expression)
    }

    /// `parts` are those that are ever anywhere, in rising order of offset.
    pub(super) fn variable_location(
        &mut self,
        function: Described,
        declaration: Declaration,
        parts: &[Part],
    ) -> Option<AttributeValue> {
        let is_indirect = self.source.declarations[declaration].storage == Storage::Indirect;
        let mut entries = match *parts {
            [part] if function.body.parts[part].size == function.body.parts[part].whole_size => {
                let entry = |(range, location): &(Range<Spot>, Location)| {
                    let mut expression = Expression::new();
                    self.locate(&mut expression, function, *location, is_indirect)
                        .then(|| (range.clone(), expression))
                };
                function.record.parts[part].iter().filter_map(entry).collect()
            }
            _ if is_indirect => return None,
            _ => self.in_pieces(function, &parts[..parts.len().min(MOST_PIECES)]),
        };
        if let [(range, _)] = &entries[..]
            && *range == function.record.extent()
        {
            return entries.pop().map(|entry| AttributeValue::Exprloc(entry.1));
        }
        let (mut list, mut last_base) = (Vec::with_capacity(entries.len() + 1), None);
        for (range, data) in entries {
            let spans = self.spans(function, &range);
            for (data, span) in std::iter::repeat_n(data, spans.len()).zip(spans) {
                match span {
                    // In a split unit, gdb 13 reads no other kind of entry.
                    Span::Offsets { base, start, end } if self.is_split => {
                        let begin = self.address_in(function, u64::from(base) + start);
                        list.push(write::Location::StartLength { begin, length: end - start, data });
                    }
                    Span::Offsets { base, start: begin, end } => {
                        if last_base.replace(base) != Some(base) {
                            list.push(write::Location::BaseAddress {
                                address: self.address_in(function, base),
                            });
                        }
                        list.push(write::Location::OffsetPair { begin, end, data });
                    }
                    Span::Addresses(begin, end) => list.push(write::Location::StartEnd { begin, end, data }),
                }
            }
        }
        list.first()?;
        Some(AttributeValue::LocationListRef(self.dwarf.unit.locations.add(LocationList(list))))
    }

    fn in_pieces(&mut self, function: Described, parts: &[Part]) -> Vec<(Range<Spot>, Expression)> {
        let timelines = || parts.iter().map(|&part| &function.record.parts[part]);
        let mut changes: Vec<Spot> =
            timelines().flatten().flat_map(|(range, _)| [range.start, range.end]).collect();
        changes.sort_unstable();
        changes.dedup();
        let mut entries = Vec::new();
        for &[start, end] in changes.array_windows() {
            let (mut expression, mut described, mut is_anywhere) = (Expression::new(), 0, false);
            for (&part, timeline) in parts.iter().zip(timelines()) {
                let (Some(location), data) = (location_at(timeline, start), function.body.parts[part]) else {
                    continue;
                };
                if data.offset > described {
                    expression.op_piece(data.offset - described);
                }
                is_anywhere |= self.locate(&mut expression, function, location, false);
                expression.op_piece(data.size);
                described = data.offset + data.size;
            }
            // What a debugger makes of bytes past the last piece varies, so they get one with no location.
            let size = function.body.parts[parts[0]].whole_size;
            if size > described {
                expression.op_piece(size - described);
            }
            entries.extend(is_anywhere.then_some((start..end, expression)));
        }
        entries
    }

    /// Appends what finds a value or, if it is an address, what it points to. False if there is no way to.
    fn locate(
        &mut self,
        expression: &mut Expression,
        function: Described,
        location: Location,
        is_address: bool,
    ) -> bool {
        let is_plain = location.steps.is_none() && !is_address;
        match location.origin {
            Origin::Register(number) if is_plain => expression.op_reg(Register(number)),
            Origin::ContentsOf(object) if is_plain => push_address(expression, object),
            Origin::Symbol(symbol, _) if !self.has_plain_address(symbol) => return false,
            origin => {
                self.push_value(expression, origin);
                let steps = location.steps.map_or(&[][..], |binding| &function.record.steps[binding]);
                steps.iter().rev().for_each(|&step| take_step(expression, step));
                if !is_address {
                    expression.op(gimli::DW_OP_stack_value);
                }
            }
        }
        true
    }

    /// Debug information must not make the linker look for a symbol that the code does without.
    fn has_plain_address(&self, symbol: Symbol) -> bool {
        let data = &self.module.symbols[symbol];
        contents::is_defined(data)
            && !data.interposable
            && !matches!(data.kind, SymbolKind::ThreadLocal(_))
            && !matches!(data.definition, Definition::Indirect(_))
    }

    pub(super) fn value_of(&mut self, origin: Origin) -> Option<Expression> {
        if matches!(origin, Origin::Symbol(symbol, _) if !self.has_plain_address(symbol)) {
            return None;
        }
        let mut expression = Expression::new();
        self.push_value(&mut expression, origin);
        Some(expression)
    }

    fn push_value(&mut self, expression: &mut Expression, origin: Origin) {
        match origin {
            Origin::Register(number) => expression.op_breg(Register(number), 0),
            Origin::ContentsOf(object) => {
                push_address(expression, object);
                expression.op_deref();
            }
            Origin::AddressOf(object) => push_address(expression, object),
            Origin::EntryValue(number) => {
                let mut register = Expression::new();
                register.op_reg(Register(number));
                expression.op_entry_value(register);
            }
            Origin::Constant(bits) => push_number(expression, bits),
            Origin::Symbol(symbol, offset) => {
                expression.op_addr(self.address(Target::Symbol(symbol), offset))
            }
        }
    }
}

fn location_at(timeline: &Timeline, spot: Spot) -> Option<Location> {
    let (range, location) = timeline.get(timeline.partition_point(|(range, _)| range.end <= spot))?;
    range.contains(&spot).then_some(*location)
}

fn push_number(expression: &mut Expression, number: i64) {
    match u64::try_from(number) {
        Ok(number) => expression.op_constu(number),
        Err(_) => expression.op_consts(number),
    }
}

fn push_address(expression: &mut Expression, object: FrameObject) {
    let align = i64::from(object.align);
    let offset = i64::from(object.offset) + align - 1;
    if object.realignment > 1 {
        expression.op_fbreg(0);
        take_step(expression, Step::And(-i64::from(object.realignment)));
        take_step(expression, Step::Add(offset));
    } else {
        expression.op_fbreg(offset);
    }
    if align > 1 {
        take_step(expression, Step::And(-align));
    }
}

fn take_step(expression: &mut Expression, step: Step) {
    let (operation, operand) = match step {
        Step::Add(number @ 0..) => return expression.op_plus_uconst(number as u64),
        Step::Add(number) => (gimli::DW_OP_plus, number),
        Step::Multiply(number) => (gimli::DW_OP_mul, number),
        Step::And(bits) => (gimli::DW_OP_and, bits),
        Step::Or(bits) => (gimli::DW_OP_or, bits),
        Step::Xor(bits) => (gimli::DW_OP_xor, bits),
        Step::ShiftLeft(count) => (gimli::DW_OP_shl, count.into()),
        Step::ShiftRight(count) => (gimli::DW_OP_shr, count.into()),
        Step::ShiftRightSigned(count) => (gimli::DW_OP_shra, count.into()),
    };
    push_number(expression, operand);
    expression.op(operation);
}
