//! The tree of entries: the unit, its functions, their blocks and inlined calls, and the variables in those.
//!
//! A function that was inlined anywhere has an *abstract* tree with its names and types. Each copy of its code
//! has a *concrete* tree that points there and adds addresses. Any other function has one tree with both.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use gimli::write::{self, Address, AttributeValue, RangeList, UnitEntryId};
use psicc_middle::debug::{Declaration, File, Lexical, Part, Position, Scope, Storage};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Described, Span, Writer};
use crate::debug::Spot;
use crate::emit::PRODUCER;

/// The parts of each variable of a function, in rising order of offset.
type Parts = FxHashMap<(Scope, Declaration), SmallVec<[Part; 1]>>;

impl Writer<'_> {
    pub(super) fn unit(&mut self, functions: &[Described], switches: Option<&str>) {
        let (root, source) = (self.dwarf.unit.root(), self.source);
        if self.is_split {
            self.set(root, gimli::DW_AT_GNU_dwo_id, AttributeValue::Data8(0));
        }
        let language = if self.dwarf.unit.version() < 5 { gimli::DW_LANG_C99 } else { gimli::DW_LANG_C11 };
        let producer = switches.map_or_else(|| PRODUCER.into(), |switches| format!("{PRODUCER} {switches}"));
        self.set_text(root, gimli::DW_AT_producer, &producer);
        self.set(root, gimli::DW_AT_language, AttributeValue::Language(language));
        self.set_text(root, gimli::DW_AT_name, &source.files[File::new(0)]);
        self.set_text(root, gimli::DW_AT_comp_dir, &source.directory);
        let ranges: Vec<write::Range> = functions.iter().flat_map(|&function| self.whole(function)).collect();
        if !ranges.is_empty() && !self.is_split {
            let ranges = self.dwarf.unit.ranges.add(RangeList(ranges));
            self.set(root, gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
            self.set(root, gimli::DW_AT_ranges, AttributeValue::RangeListRef(ranges));
        }
        source.globals.iter().for_each(|&global| _ = self.declare(root, global));
        for function in functions {
            for (scope, data) in &function.body.scopes {
                if data.call.is_some()
                    && !function.record.scopes[scope].is_empty()
                    && self.abstracts[data.lexical].is_none()
                {
                    let entry = self.abstract_tree(root, data.lexical);
                    self.set(entry, gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
                }
            }
        }
        functions.iter().for_each(|&function| self.function(function));
    }

    fn whole(&mut self, function: Described) -> Vec<write::Range> {
        let spans = self.spans(function, &function.record.extent());
        let range = |span| match span {
            Span::Offsets { base, end, .. } => {
                write::Range::StartLength { begin: self.address_in(function, base), length: end }
            }
            Span::Addresses(begin, end) => write::Range::StartEnd { begin, end },
        };
        spans.into_iter().map(range).collect()
    }

    /// The entry of a function or a block, with all that the source says of it but its contents.
    fn lexical(&mut self, parent: UnitEntryId, lexical: Lexical) -> UnitEntryId {
        let Some(function) = &self.source.lexicals[lexical].function else {
            return self.add(parent, gimli::DW_TAG_lexical_block);
        };
        let entry = self.add(parent, gimli::DW_TAG_subprogram);
        self.set_flag(entry, gimli::DW_AT_external, function.is_external);
        self.introduce(entry, Some(&function.name), function.position);
        self.set_signature(entry, &function.signature);
        entry
    }

    fn end_parameters(&mut self, entry: UnitEntryId, lexical: Lexical) {
        if self.source.lexicals[lexical]
            .function
            .as_ref()
            .is_some_and(|function| function.signature.is_variadic)
        {
            self.add(entry, gimli::DW_TAG_unspecified_parameters);
        }
    }

    fn abstract_tree(&mut self, parent: UnitEntryId, lexical: Lexical) -> UnitEntryId {
        let (entry, data) = (self.lexical(parent, lexical), &self.source.lexicals[lexical]);
        self.abstracts[lexical] = Some(entry);
        data.declarations.iter().for_each(|&declaration| _ = self.declare(entry, declaration));
        self.end_parameters(entry, lexical);
        data.children.iter().for_each(|&child| _ = self.abstract_tree(entry, child));
        entry
    }

    fn add_variable(&mut self, parent: UnitEntryId, declaration: Declaration) -> UnitEntryId {
        let tag = match self.source.declarations[declaration].storage {
            Storage::Parameter => gimli::DW_TAG_formal_parameter,
            Storage::Label => gimli::DW_TAG_label,
            _ => gimli::DW_TAG_variable,
        };
        self.add(parent, tag)
    }

    /// A label is where the first statement after it starts, if that still has code of its own.
    fn label_address(
        &mut self,
        function: Described,
        scope: Scope,
        label: Declaration,
    ) -> Option<AttributeValue> {
        let (next, ranges) = (self.source.declarations[label].position?, &function.record.scopes[scope]);
        let rows = function.record.rows.iter().filter(|row| {
            let is_inside = || ranges.iter().any(|range| range.contains(&Spot::at(row.mark as usize)));
            row.is_statement && row.position.file == next.file && is_inside()
        });
        let place = |position: Position| (position.line, position.column);
        let first =
            rows.filter(|row| place(row.position) > place(next)).min_by_key(|row| place(row.position))?;
        Some(self.address_at(function, first.mark))
    }

    /// The entry that names a variable. It also has the place of one with static storage.
    fn declare(&mut self, parent: UnitEntryId, declaration: Declaration) -> UnitEntryId {
        let (entry, data) = (self.add_variable(parent, declaration), &self.source.declarations[declaration]);
        self.declarations[declaration] = Some(entry);
        self.introduce(entry, data.name.as_deref(), data.position);
        self.set_type(entry, data.ty);
        self.set_alignment(entry, data.alignment);
        self.set_flag(
            entry,
            gimli::DW_AT_artificial,
            data.name.is_none() && data.storage != Storage::Parameter,
        );
        for attribute in [gimli::DW_AT_external, gimli::DW_AT_declaration] {
            self.set_flag(entry, attribute, data.storage == Storage::Elsewhere);
        }
        if let Storage::Static { symbol, is_external } = data.storage {
            self.set_flag(entry, gimli::DW_AT_external, is_external);
            match (symbol.and_then(|symbol| self.static_location(symbol)), &data.constant) {
                (Some(location), _) => {
                    self.set(entry, gimli::DW_AT_location, AttributeValue::Exprloc(location))
                }
                (None, Some(bytes)) => {
                    self.set(entry, gimli::DW_AT_const_value, AttributeValue::Block(bytes.clone()))
                }
                (None, None) => {}
            }
        }
        entry
    }

    fn function(&mut self, function: Described) {
        let mut parts = Parts::default();
        for (part, data) in
            function.body.parts.iter().filter(|&(part, _)| !function.record.parts[part].is_empty())
        {
            parts.entry((data.scope, data.declaration)).or_default().push(part);
        }
        parts.values_mut().for_each(|parts| parts.sort_by_key(|&part| function.body.parts[part].offset));
        // A scope comes after its parent, and has code only if its parent has.
        let mut entries = SecondaryMap::<Scope, Option<UnitEntryId>>::new();
        for (scope, data) in
            function.body.scopes.iter().filter(|&(scope, _)| !function.record.scopes[scope].is_empty())
        {
            let parent =
                data.parent.expand().and_then(|parent| entries[parent]).unwrap_or(self.dwarf.unit.root());
            let entry = self.concrete_scope(parent, function, scope);
            entries[scope] = Some(entry);
            if scope == Scope::ROOT {
                self.functions[function.symbol] = Some(entry);
            }
            let is_copy = self.abstracts[data.lexical].is_some();
            for &declaration in &self.source.lexicals[data.lexical].declarations {
                if self.source.declarations[declaration].storage == Storage::Label {
                    let address = self.label_address(function, scope, declaration);
                    self.concrete_variable(entry, declaration, is_copy, address);
                    continue;
                }
                let parts = parts.get(&(scope, declaration));
                let location = parts.and_then(|parts| self.variable_location(function, declaration, parts));
                self.concrete_variable(entry, declaration, is_copy, location);
            }
            if !is_copy {
                self.end_parameters(entry, data.lexical);
            }
        }
    }

    fn concrete_scope(&mut self, parent: UnitEntryId, function: Described, scope: Scope) -> UnitEntryId {
        let data = function.body.scopes[scope];
        let entry = match self.abstracts[data.lexical] {
            None => self.lexical(parent, data.lexical),
            Some(origin) => {
                let own_tag = self.dwarf.unit.get(origin).tag();
                let entry = self.add(parent, data.call.map_or(own_tag, |_| gimli::DW_TAG_inlined_subroutine));
                self.set(entry, gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
                entry
            }
        };
        self.set_ranges(entry, function, &function.record.scopes[scope]);
        if let Some(call) = data.call {
            self.set(entry, gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(self.files[call.file])));
            self.set_number(entry, gimli::DW_AT_call_line, call.line);
            self.set_number(entry, gimli::DW_AT_call_column, call.column);
        } else if let Some(subprogram) = &self.source.lexicals[data.lexical].function {
            let symbol = &self.module.symbols[function.symbol];
            if symbol.name != subprogram.name && !symbol.is_local() {
                self.set_text(entry, gimli::DW_AT_linkage_name, &symbol.name);
            }
            if self.format.unwind.is_some() {
                let mut base = write::Expression::new();
                base.op(gimli::DW_OP_call_frame_cfa);
                self.set(entry, gimli::DW_AT_frame_base, AttributeValue::Exprloc(base));
            }
        }
        entry
    }

    fn concrete_variable(
        &mut self,
        scope: UnitEntryId,
        declaration: Declaration,
        is_copy: bool,
        location: Option<AttributeValue>,
    ) {
        let is_parameter = self.source.declarations[declaration].storage == Storage::Parameter;
        let entry = match self.declarations[declaration].filter(|_| is_copy) {
            None => self.declare(scope, declaration),
            // What a copy leaves out is taken from the abstract tree, but parameters have an order to keep.
            Some(_) if location.is_none() && !is_parameter => return,
            Some(origin) => {
                let entry = self.add_variable(scope, declaration);
                self.set(entry, gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
                entry
            }
        };
        let is_label = self.source.declarations[declaration].storage == Storage::Label;
        let attribute = if is_label { gimli::DW_AT_low_pc } else { gimli::DW_AT_location };
        location.into_iter().for_each(|location| self.set(entry, attribute, location));
    }

    fn set_ranges(&mut self, entry: UnitEntryId, function: Described, ranges: &[Range<Spot>]) {
        let spans: Vec<Span> = ranges.iter().flat_map(|range| self.spans(function, range)).collect();
        let (low, high) = match spans[..] {
            [] => return,
            [Span::Addresses(start, end)] => (start, AttributeValue::Address(end)),
            [Span::Offsets { base, start, end }] => {
                let high = match self.dwarf.unit.version() {
                    ..4 => AttributeValue::Address(self.address_in(function, u64::from(base) + end)),
                    _ => AttributeValue::Udata(end - start),
                };
                (self.address_in(function, u64::from(base) + start), high)
            }
            _ => {
                let (mut list, mut last_base) = (Vec::with_capacity(spans.len() + 1), None);
                for span in spans {
                    match span {
                        Span::Offsets { base, start: begin, end } => {
                            if last_base.replace(base) != Some(base) {
                                list.push(write::Range::BaseAddress {
                                    address: self.address_in(function, base),
                                });
                            }
                            list.push(write::Range::OffsetPair { begin, end });
                        }
                        Span::Addresses(begin, end) => list.push(write::Range::StartEnd { begin, end }),
                    }
                }
                let list = self.dwarf.unit.ranges.add(RangeList(list));
                return self.set(entry, gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
            }
        };
        self.set(entry, gimli::DW_AT_low_pc, AttributeValue::Address(low));
        self.set(entry, gimli::DW_AT_high_pc, high);
    }
}
