//! What a debugger needs of one finished function: its lines, and the ranges of its scopes and variables.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use psicc_middle::debug::{Binding, Body, Part, PointKind, Position, Scope, Source, Step};
use psicc_middle::ir::{self, Op, Symbol};

use super::moments::{Moment, Sighting};
use super::{Arrival, Moments};
use crate::mir::{Block, Loc, PReg, Place, Slot};

/// What the last stages made of a function, as far as a debugger cares.
pub(crate) struct Finished<'a> {
    /// The moment that starts at each offset of its bytes or text.
    pub sources: &'a [(u32, Loc)],
    pub length: u32,
    pub cold_start: Option<u32>,
    /// From the canonical frame address.
    pub slot_offsets: &'a SecondaryMap<Slot, i32>,
    /// That address is first rounded down to a multiple of this.
    pub realignment: u32,
    /// DWARF's number for a register.
    pub register_number: fn(PReg) -> u16,
    /// A slot that needs more alignment than this is aligned at run time.
    pub frame_align: u32,
    /// Whether callers say what they pass.
    pub has_call_sites: bool,
}

/// An address in the function. A *mark* is where a moment starts, or the function's end; in assembly text
/// it is a label, since only the assembler knows how long the code is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Spot {
    pub mark: u32,
    /// One byte further, inside the instruction. A debugger looks there for the state of a caller.
    pub is_inside: bool,
}

impl Spot {
    pub(crate) fn at(mark: usize) -> Spot {
        Spot { mark: mark as u32, is_inside: false }
    }
}

/// A row of the line table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub mark: u32,
    pub position: Position,
    pub is_statement: bool,
    pub ends_prologue: bool,
}

/// Memory at an offset from the canonical frame address, rounded up to a multiple of `align`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct FrameObject {
    /// That address is first rounded down to a multiple of this.
    pub realignment: u32,
    pub offset: i32,
    pub align: u32,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Origin {
    /// By DWARF's number.
    Register(u16),
    ContentsOf(FrameObject),
    AddressOf(FrameObject),
    Constant(i64),
    Symbol(Symbol, i64),
    /// What this register held when the function was called.
    EntryValue(u16),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Location {
    pub origin: Origin,
    /// The binding whose steps lead from there to the value, if any are needed.
    pub steps: Option<Binding>,
}

/// A call, for a debugger that looks for the entry values of its callee.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// Where it returns to, or would.
    pub end: Spot,
    pub callee: Option<Symbol>,
    pub is_tail: bool,
    /// Each with DWARF's number for its register.
    pub arguments: Vec<(u16, Origin)>,
}

/// Where a part is, in rising order of address.
pub(crate) type Timeline = Vec<(Range<Spot>, Location)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    /// The offset of each mark in the function's bytes or text.
    pub marks: Vec<u32>,
    /// The first mark of the cold part. The one before it ends the hot part.
    cold_mark: Option<usize>,
    pub rows: Vec<Row>,
    pub scopes: SecondaryMap<Scope, Vec<Range<Spot>>>,
    pub parts: SecondaryMap<Part, Timeline>,
    pub steps: SecondaryMap<Binding, Vec<Step>>,
    /// Every tail call, and each other direct call of which an argument is known.
    pub sites: Vec<Site>,
}

impl Record {
    pub(crate) fn new(function: &Finished, moments: Moments, source: &ir::Function, body: &Body) -> Record {
        let starts = marks(function);
        let mut record = Record { marks: starts.iter().map(|start| start.0).collect(), ..Record::default() };
        record.marks.push(function.length);
        record.cold_mark =
            function.cold_start.map(|start| record.marks.partition_point(|&mark| mark < start));
        let sequence: Vec<Option<&Moment>> = starts.iter().map(|start| moments.get(start.1)).collect();
        record.find_rows(&sequence, body);
        record.find_scopes(&sequence, body);
        let finder = Finder { function, moments: &moments, source };
        record.find_parts(&sequence, body, &finder);
        record.sites = sequence
            .iter()
            .zip(1..)
            .filter_map(|(moment, next)| finder.site((*moment)?, Spot::at(next)))
            .collect();
        for (binding, data) in moments.names.bindings.into_iter().filter(|(_, data)| !data.steps.is_empty()) {
            record.steps[binding] = data.steps;
        }
        record
    }

    /// All of the function.
    pub(crate) fn extent(&self) -> Range<Spot> {
        Spot::at(0)..Spot::at(self.marks.len() - 1)
    }

    /// The hot part, and the cold part if there is one.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = Range<Spot>> + use<> {
        let Range { start, end } = self.extent();
        let hot = start..self.cold_mark.map_or(end, |mark| Spot::at(mark - 1));
        std::iter::once(hot).chain(self.cold_mark.map(|mark| Spot::at(mark)..end))
    }

    pub(crate) fn offset(&self, spot: Spot) -> u32 {
        self.marks[spot.mark as usize] + u32::from(spot.is_inside)
    }

    fn find_rows(&mut self, sequence: &[Option<&Moment>], body: &Body) {
        let point = |moment: &Moment| body.point(moment.loc).expect("a moment has a point");
        let is_past_prologue =
            |moment: &Moment| moment.block == Block::ENTRY && point(moment).kind != PointKind::Prologue;
        let prologue_end =
            sequence.iter().position(|moment| moment.is_some_and(is_past_prologue)).unwrap_or(0);
        let mut last = None;
        for (mark, moment) in sequence.iter().enumerate() {
            let Some(moment) = moment.filter(|_| self.marks[mark] < self.marks[mark + 1]) else { continue };
            let (position, ends_prologue) = (point(moment).position, mark == prologue_end);
            // A debugger that arrives in the middle of a row does not stop, so each block starts one.
            if last.replace((position, moment.block)) != Some((position, moment.block)) || ends_prologue {
                self.rows.push(Row {
                    mark: mark as u32,
                    position,
                    is_statement: !moment.is_borrowed,
                    ends_prologue,
                });
            }
        }
    }

    fn find_scopes(&mut self, sequence: &[Option<&Moment>], body: &Body) {
        let scope_of = |moment: &Option<&Moment>| Some(body.point((*moment)?.loc)?.scope);
        let (mut start, mut scope) = (0, Scope::ROOT);
        for run in sequence.chunk_by(|a, b| scope_of(a) == scope_of(b)) {
            let range = Spot::at(start)..Spot::at(start + run.len());
            start += run.len();
            // Code without a moment goes on with the line before it, and so with its scope.
            scope = scope_of(&run[0]).unwrap_or(scope);
            for scope in std::iter::successors(Some(scope), |&scope| body.scopes[scope].parent.expand()) {
                match self.scopes[scope].last_mut() {
                    Some(last) if last.end == range.start => last.end = range.end,
                    _ => self.scopes[scope].push(range.clone()),
                }
            }
        }
    }

    fn find_parts(&mut self, sequence: &[Option<&Moment>], body: &Body, finder: &Finder) {
        let mut homes = SecondaryMap::<Part, Option<(Spot, Location)>>::new();
        for (part, data) in &body.parts {
            if let Some(Origin::AddressOf(object)) = finder.floating(data.home) {
                homes[part] =
                    Some((Spot::at(0), Location { origin: Origin::ContentsOf(object), steps: None }));
            }
        }
        for (mark, moment) in sequence.iter().enumerate() {
            let (start, next) = (Spot::at(mark), Spot::at(mark + 1));
            for sighting in
                moment.map_or(&[][..], |moment| &finder.moments.sightings[moment.sightings.clone()])
            {
                let part = body.bindings[sighting.binding].part;
                let timeline = &mut self.parts[part];
                if let Some((since, home)) = &mut homes[part] {
                    extend(timeline, std::mem::replace(since, next)..start, *home);
                } else if let Some(location) = finder.location(sighting) {
                    let end = if sighting.is_fleeting { Spot { is_inside: true, ..start } } else { next };
                    extend(timeline, start..end, location);
                    if let Some(location) = finder.location(&Sighting { place: None, ..*sighting }) {
                        extend(timeline, end..next, location);
                    }
                }
            }
        }
        let end = self.extent().end;
        for (part, &home) in homes.iter() {
            home.into_iter().for_each(|(since, home)| extend(&mut self.parts[part], since..end, home));
        }
    }
}

/// Where each moment starts, without those that have no code. The first is at the function's start.
fn marks(function: &Finished) -> Vec<(u32, Loc)> {
    let mut marks = vec![(0, Loc::NONE)];
    for &(offset, loc) in function.sources {
        marks.pop_if(|last| last.0 == offset);
        marks.push((offset, loc));
    }
    let end = function.length;
    marks.pop_if(|last| last.0 == end && end > 0);
    marks
}

fn extend(timeline: &mut Timeline, range: Range<Spot>, location: Location) {
    match timeline.last_mut() {
        _ if range.is_empty() => {}
        Some((last, same)) if last.end == range.start && *same == location => last.end = range.end,
        _ => timeline.push((range, location)),
    }
}

/// Says in the machine's terms where things are.
struct Finder<'a> {
    function: &'a Finished<'a>,
    moments: &'a Moments,
    source: &'a ir::Function,
}

impl Finder<'_> {
    fn location(&self, sighting: &Sighting) -> Option<Location> {
        let binding = &self.moments.names.bindings[sighting.binding];
        let origin = self.origin(sighting.place, binding.source)?;
        Some(Location { origin, steps: (!binding.steps.is_empty()).then_some(sighting.binding) })
    }

    fn origin(&self, place: Option<Place>, source: Source) -> Option<Origin> {
        match place {
            Some(Place::Reg(register)) => Some(Origin::Register((self.function.register_number)(register))),
            Some(Place::Slot(slot)) => Some(Origin::ContentsOf(self.in_slot(slot, 1))),
            None => self.floating(source),
        }
    }

    fn site(&self, moment: &Moment, end: Spot) -> Option<Site> {
        let super::calls::Site { call, places } = moment.site.as_deref()?;
        let known = call.arguments.iter().zip(places).filter_map(|(&(register, source), &place)| {
            // A tail call has given up its frame.
            let origin = self.origin(place, source)?;
            let is_in_frame = matches!(origin, Origin::ContentsOf(_) | Origin::AddressOf(_));
            (!(call.is_tail && is_in_frame)).then(|| ((self.function.register_number)(register), origin))
        });
        let site = Site { end, callee: call.callee, is_tail: call.is_tail, arguments: known.collect() };
        (site.is_tail || (site.callee.is_some() && !site.arguments.is_empty())).then_some(site)
    }

    fn in_slot(&self, slot: Slot, align: u32) -> FrameObject {
        FrameObject {
            realignment: self.function.realignment,
            offset: self.function.slot_offsets[slot],
            align,
        }
    }

    /// A source that is the same throughout the function.
    fn floating(&self, source: Source) -> Option<Origin> {
        let (Source::Floating(op), origins) = (source, &self.moments.names.origins) else { return None };
        Some(match op {
            Op::Const(bits) => Origin::Constant(bits),
            Op::Global(symbol, offset) => Origin::Symbol(symbol, offset),
            Op::Slot(slot) => {
                let align =
                    Some(self.source.slots[slot].align).filter(|&align| align > self.function.frame_align);
                Origin::AddressOf(self.in_slot(origins.slots[slot].expand()?, align.unwrap_or(1)))
            }
            Op::Param(index) => match *origins.parameters.get(index as usize)? {
                Arrival::Stack(offset) => {
                    Origin::ContentsOf(FrameObject { realignment: 1, offset, align: 1 })
                }
                Arrival::Copy(offset) => Origin::AddressOf(FrameObject { realignment: 1, offset, align: 1 }),
                Arrival::Register(register)
                    if self.function.has_call_sites
                        && self.source.signature.params[index as usize].ty.is_int() =>
                {
                    Origin::EntryValue((self.function.register_number)(register))
                }
                Arrival::Register(_) | Arrival::Elsewhere => return None,
            },
            _ => return None,
        })
    }
}
