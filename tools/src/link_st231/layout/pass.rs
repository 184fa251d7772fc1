//! One run through the script, from the first region to the last statement.

use std::ops::Range;

use object::elf;

use super::evaluate::Value;
use super::{Assigned, Layout, OutputSection, Piece, Placement, Region};
use crate::link_st231::Errors;
use crate::link_st231::assign::{CONSTRUCTOR_TABLES, Nature};
use crate::link_st231::command::Options;
use crate::link_st231::input::TEXT_ALIGNMENT;
use crate::link_st231::resolve::{Program, SectionId};
use crate::link_st231::script::{self, Assignment, Expression, Item, Location, Output, Script, Statement};

const ADDRESS_SPACE: u64 = 1 << 32;

pub(super) struct Pass<'a, 'data> {
    pub(super) script: &'a Script,
    pub(super) program: &'a Program<'data>,
    pub(super) options: &'a Options,
    pub(super) previous: &'a Layout,
    pub(super) layout: Layout,
    /// The location counter.
    pub(super) dot: u64,
    pub(super) errors: Errors,
}

impl Pass<'_, '_> {
    pub(super) fn run(&mut self) {
        for script::Region { name, attributes, origin, length, location } in &self.script.regions {
            let (origin, length) = (self.number(origin, location), self.number(length, location));
            if origin.saturating_add(length) > ADDRESS_SPACE {
                self.complain(location, format!("the region '{name}' ends outside the address space"));
            }
            let addresses = origin.min(ADDRESS_SPACE)..origin.saturating_add(length).min(ADDRESS_SPACE);
            let (name, attributes) = (name.clone(), attributes.clone());
            self.layout.regions.push(Region {
                name,
                attributes,
                next: addresses.start,
                addresses,
                last_load: (0, None),
            });
        }
        for statement in &self.script.statements {
            match statement {
                Statement::Assignment(assignment) => self.assign(assignment, None),
                Statement::Output(output) => self.place(output),
            }
        }
    }

    fn complain(&mut self, location: &Location, text: String) {
        self.errors.add(Errors::at(location, text));
    }

    fn value(&mut self, expression: &Expression, location: &Location) -> Option<Value> {
        self.evaluate(expression).map_err(|text| self.complain(location, text)).ok()
    }

    fn number(&mut self, expression: &Expression, location: &Location) -> u64 {
        self.value(expression, location).unwrap_or_default().number
    }

    fn alignment(&mut self, expression: &Option<Expression>, location: &Location) -> Option<u32> {
        let value = self.number(expression.as_ref()?, location).max(1);
        let alignment = u32::try_from(value).ok().filter(|it| it.is_power_of_two());
        if alignment.is_none() {
            self.complain(location, format!("the alignment {value} is not a power of two"));
        }
        alignment
    }

    /// `start` is that of the output section that the assignment stands in.
    fn assign(&mut self, Assignment { name, value, is_provided, location }: &Assignment, start: Option<u64>) {
        let is_defined =
            |name| self.layout.symbols.contains_key(name) || self.program.definition_named(name).is_some();
        if *is_provided && name.as_deref().is_some_and(|name| !self.program.uses(name) || is_defined(name)) {
            return;
        }
        let (Some(mut value), Some(name)) = (self.value(value, location), name) else { return };
        if let Some(start) = start.filter(|_| !value.is_address) {
            value = Value::address(start.wrapping_add(value.number));
        }
        if name != "." {
            let count = self.layout.sections.len();
            let output = if start.is_some() { Some(count) } else { count.checked_sub(1) };
            self.layout.symbols.insert(name.clone(), Assigned { value, output });
        } else if value.number > ADDRESS_SPACE {
            self.complain(
                location,
                format!("the program does not fit in memory: '.' would be {:#x}", value.number),
            );
        } else if start.is_some() && value.number < self.dot {
            self.complain(
                location,
                format!("'.' cannot move backwards, from {:#x} to {:#x}", self.dot, value.number),
            );
        } else {
            self.dot = value.number;
        }
    }

    fn region_named(&mut self, name: &Option<String>, location: &Location) -> Option<usize> {
        let (name, region) = name.as_ref().map(|name| (name, self.script.region(name)))?;
        if region.is_none() {
            self.complain(location, format!("there is no region '{name}'"));
        }
        region
    }

    fn place(&mut self, output: &Output) {
        let (location, nature, outer_dot) = (&output.location, Nature::of(output, self.program), self.dot);
        let input_alignment = self.alignment(&output.input_alignment, location);
        let alignments = output.members().map(|id| self.member_alignment(id, input_alignment));
        let alignment = alignments.max().max(self.alignment(&output.alignment, location)).unwrap_or(1);
        let chosen = self.options.section_starts.iter().rfind(|it| it.0 == output.name).map(|it| it.1.into());
        let stated = chosen.or_else(|| output.address.as_ref().map(|address| self.number(address, location)));
        let mut region = self.region_named(&output.region, location);
        if region.is_none() && stated.is_none() && output.members().next().is_some() {
            region = self.layout.regions.iter().position(|region| region.attracts(nature));
        }
        let next = region.map_or(self.dot, |region| self.layout.regions[region].next);
        let start = match stated {
            _ if !nature.is_allocated() => 0,
            Some(address) => address.min(ADDRESS_SPACE),
            None => next.next_multiple_of(alignment.into()),
        };
        self.dot = start;
        let pieces = self.place_items(output, start, input_alignment);
        let (size, mut load_address) = (self.dot - start, start);
        if nature.is_allocated() {
            let region =
                region.or_else(|| self.layout.regions.iter().position(|it| it.addresses.contains(&start)));
            self.occupy(region, output, start..self.dot);
            let stored_size = if nature.is_stored { size } else { 0 };
            load_address = self.load(output, region, start, stored_size, alignment);
        } else {
            self.dot = outer_dot;
        }
        self.layout.sections.push(OutputSection {
            name: output.name.clone(),
            nature,
            address: start as u32,
            load_address: load_address as u32,
            size: size.min(u32::MAX.into()) as u32,
            alignment: alignment.min(1 << start.trailing_zeros().min(31)),
            pieces,
        });
    }

    fn member_alignment(&self, id: SectionId, stated: Option<u32>) -> u32 {
        let section = self.program.section(id);
        stated.unwrap_or(section.alignment).max(if section.has(elf::SHF_EXECINSTR) {
            TEXT_ALIGNMENT
        } else {
            1
        })
    }

    fn place_items(
        &mut self,
        output: &Output,
        start: u64,
        input_alignment: Option<u32>,
    ) -> Vec<(Range<u32>, Piece)> {
        let (mut pieces, mut fill) = (Vec::new(), Vec::new());
        let mut add = |addresses: Range<u64>, piece| {
            if !addresses.is_empty() || matches!(piece, Piece::Input(_)) {
                pieces.push(((addresses.start - start) as u32..(addresses.end - start) as u32, piece));
            }
            addresses.end
        };
        for item in &output.items {
            let before = self.dot;
            match item {
                Item::Assignment(assignment) => {
                    self.assign(assignment, Some(start));
                    add(before..self.dot, Piece::Bytes(fill.clone()));
                }
                Item::Data(value, size) => {
                    let bytes =
                        self.number(value, &output.location).to_le_bytes()[..usize::from(*size)].to_vec();
                    self.dot = add(before..before + u64::from(*size), Piece::Bytes(bytes));
                }
                Item::Fill(value, size) => {
                    fill =
                        self.number(value, &output.location).to_be_bytes()[8 - usize::from(*size)..].to_vec()
                }
                Item::Inputs(_, members) => {
                    for &id in members {
                        let aligned =
                            self.dot.next_multiple_of(self.member_alignment(id, input_alignment).into());
                        add(self.dot..aligned, Piece::Bytes(fill.clone()));
                        self.dot = add(
                            aligned..aligned + u64::from(self.program.section(id).size),
                            Piece::Input(id),
                        );
                        self.note_placement(id, aligned as u32..self.dot as u32);
                    }
                }
            }
        }
        pieces
    }

    fn note_placement(&mut self, id: SectionId, addresses: Range<u32>) {
        self.layout
            .placements
            .insert(id, Placement { output: self.layout.sections.len(), address: addresses.start });
        let name = self.program.section(id).name;
        let table = CONSTRUCTOR_TABLES.into_iter().find(|table| name.starts_with(table));
        if let Some(name) = table.or(Some(name).filter(|name| !name.starts_with('.'))) {
            self.layout.spans.entry(name.into()).or_insert(addresses.clone()).end = addresses.end;
        }
    }

    /// Gives a section its load address. Without one of its own, it is loaded as the last in its region was.
    fn load(&mut self, output: &Output, region: Option<usize>, start: u64, size: u64, alignment: u32) -> u64 {
        let in_no_region = || {
            self.layout
                .allocated()
                .next_back()
                .map_or(0, |(_, it)| u64::from(it.load_address).wrapping_sub(it.address.into()))
        };
        let last =
            region.map_or_else(|| (in_no_region(), None), |region| self.layout.regions[region].last_load);
        let (address, load_region) =
            match (&output.load_address, self.region_named(&output.load_region, &output.location)) {
                (Some(address), _) => {
                    let address = self.number(address, &output.location).min(ADDRESS_SPACE);
                    (address, self.layout.regions.iter().position(|it| it.addresses.contains(&address)))
                }
                (_, Some(named)) if Some(named) == region => (start, None),
                (_, None) if output.address.is_some() => (start, None),
                (_, named) => match named.or(last.1) {
                    Some(index) => {
                        (self.layout.regions[index].next.next_multiple_of(alignment.into()), Some(index))
                    }
                    None => (start.wrapping_add(last.0) % ADDRESS_SPACE, None),
                },
            };
        if address != start && size > 0 {
            self.occupy(load_region, output, address..address + size);
        }
        if let Some(region) = region {
            self.layout.regions[region].last_load =
                (address.wrapping_sub(start), load_region.filter(|_| address != start));
        }
        address
    }

    fn occupy(
        &mut self,
        region: Option<usize>,
        Output { name, location, .. }: &Output,
        addresses: Range<u64>,
    ) {
        let complaint = match region.map(|index| &mut self.layout.regions[index]) {
            Some(Region { name: region, addresses: bounds, next, .. }) => {
                let was_full = std::mem::replace(next, addresses.end) > bounds.end;
                match addresses.end.saturating_sub(bounds.end) {
                    _ if addresses.start < bounds.start => {
                        format!("'{name}' starts before the region '{region}'")
                    }
                    excess @ 1.. if !was_full => {
                        format!("'{name}' does not fit: the region '{region}' overflows by {excess} bytes")
                    }
                    _ if addresses.end < ADDRESS_SPACE
                        || addresses.end <= bounds.end && addresses.start > 0 =>
                    {
                        return;
                    }
                    _ => format!("'{name}' ends outside the address space"),
                }
            }
            None if addresses.end < ADDRESS_SPACE => return,
            None => format!("the program does not fit in memory: '{name}' would end at {:#x}", addresses.end),
        };
        self.complain(location, complaint);
    }
}
