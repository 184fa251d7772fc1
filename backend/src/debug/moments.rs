//! Gives each allocated instruction its moment: a point of the source, and the places of the variables.
//!
//! An instruction that is not where the program has it (a copy, a constant, hoisted code) belongs to the
//! next one in its block that is, or else to the last.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use psicc_middle::debug::{Binding, Body, Part, Source, State};

use super::Names;
use super::calls::Site;
use super::holdings::{Holdings, overwrites};
use crate::mir::{Block, Function, Inst, Loc, Opcode, Place};

pub(super) struct Moment {
    /// In the IR's terms.
    pub loc: Loc,
    /// Its block has no point of its own, and goes on with that of the block before.
    pub is_borrowed: bool,
    pub block: Block,
    pub sightings: Range<usize>,
    /// A call has a moment to itself, so that the next starts at its return address.
    pub site: Option<Box<Site>>,
}

/// A binding that holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Sighting {
    pub binding: Binding,
    /// Where its source is, unless that needs no place.
    pub place: Option<Place>,
    /// The instruction overwrites the place, so it is good only until the instruction has begun.
    pub is_fleeting: bool,
}

pub(crate) struct Moments {
    pub(super) names: Names,
    moments: Vec<Moment>,
    pub(super) sightings: Vec<Sighting>,
}

impl Moments {
    /// From here on, the location of an instruction of `function` is the number of its moment.
    pub(crate) fn find(function: &mut Function, names: Names, body: &Body) -> Moments {
        let mut at_start = Holdings::at_blocks(function, &names);
        let own = |inst: &Inst| Some(names.own_loc(inst)).filter(|&loc| body.point(loc).is_some());
        let mut last_locs = SecondaryMap::<Block, Option<Loc>>::new();
        for (block, data) in &function.blocks {
            last_locs[block] = data.insts.iter().rev().find_map(own);
        }
        let (mut moments, mut sightings) = (Vec::<Moment>::new(), Vec::new());
        let (mut visible, mut locs) = (Visible::default(), Vec::new());
        for (block, data) in &mut function.blocks {
            let is_borrowed = last_locs[block].is_none();
            let borrowed = || match data.preds[..] {
                [pred] => last_locs[pred],
                _ => None,
            };
            let is_empty = matches!(&data.insts[..], [only] if only.opcode == Opcode::JUMP);
            let Some(mut next) = last_locs[block].or_else(borrowed).filter(|_| !(is_borrowed && is_empty))
            else {
                data.insts.iter_mut().for_each(|inst| inst.loc = Loc::NONE);
                continue;
            };
            locs.extend(data.insts.iter().rev().map(|inst| {
                next = own(inst).unwrap_or(next);
                next
            }));
            let mut held = at_start[block].take().unwrap_or_default();
            while let Some(loc) = locs.pop() {
                let leaves = locs.is_empty() && data.succs.is_empty();
                let index = data.insts.len() - 1 - locs.len();
                let (inst, start) = (&mut data.insts[index], sightings.len());
                let point = body.point(loc).filter(|_| !names.bindings.is_empty());
                let bindings = visible.at(point.and_then(|point| point.state.expand()).into(), body);
                sightings.extend(
                    bindings.iter().filter_map(|&binding| sight(binding, &names, &held, inst, leaves)),
                );
                let site = names.call(inst).map(|call| {
                    let kept = |&(_, source): &(_, Source)| {
                        let mut places = held.places_of(names.of_source(source).filter(|_| !call.is_tail)?);
                        places.find(|&place| !overwrites(inst, place))
                    };
                    Box::new(Site { call: call.clone(), places: call.arguments.iter().map(kept).collect() })
                });
                let is_same = |last: &Moment| {
                    site.is_none()
                        && last.site.is_none()
                        && (last.loc, last.block) == (loc, block)
                        && sightings[last.sightings.clone()] == sightings[start..]
                };
                if moments.last().is_some_and(is_same) {
                    sightings.truncate(start);
                } else {
                    moments.push(Moment { loc, is_borrowed, block, sightings: start..sightings.len(), site });
                }
                held.step(inst, &names);
                inst.loc = Loc(moments.len() as u32);
            }
        }
        Moments { names, moments, sightings }
    }

    pub(super) fn get(&self, loc: Loc) -> Option<&Moment> {
        self.moments.get(loc.0.checked_sub(1)? as usize)
    }

    /// The IR's location for a moment.
    pub(crate) fn origin(&self, loc: Loc) -> Loc {
        self.get(loc).map_or(Loc::NONE, |moment| moment.loc)
    }
}

/// `leaves` says that the instruction takes down the frame, and so restores the caller's registers.
fn sight(binding: Binding, names: &Names, held: &Holdings, inst: &Inst, leaves: bool) -> Option<Sighting> {
    let Some(name) = names.of_binding[binding].expand() else {
        debug_assert!(!matches!(names.bindings[binding].source, Source::Value(_)));
        return Some(Sighting { binding, place: None, is_fleeting: false });
    };
    let sightings = held.places_of(name).map(|place| {
        let is_fleeting = overwrites(inst, place) || (leaves && matches!(place, Place::Reg(_)));
        Sighting { binding, place: Some(place), is_fleeting }
    });
    // Of equals this takes the last. That is a slot if there is one, which makes for long ranges.
    let is_parameter = matches!(names.bindings[binding].source, Source::Floating(_));
    let on_entry = is_parameter.then_some(Sighting { binding, place: None, is_fleeting: false });
    sightings.max_by_key(|sighting| !sighting.is_fleeting).or(on_entry)
}

/// The bindings of the latest state that was asked for, one for each part.
#[derive(Default)]
struct Visible {
    state: PackedOption<State>,
    bindings: Vec<Binding>,
    is_bound: SecondaryMap<Part, bool>,
}

impl Visible {
    fn at(&mut self, state: PackedOption<State>, body: &Body) -> &[Binding] {
        if std::mem::replace(&mut self.state, state) != state {
            let part = |binding: Binding| body.bindings[binding].part;
            self.bindings.drain(..).for_each(|binding| self.is_bound[part(binding)] = false);
            let is_first = |&binding: &Binding| !std::mem::replace(&mut self.is_bound[part(binding)], true);
            self.bindings.extend(body.bindings_of(state).filter(is_first));
        }
        &self.bindings
    }
}
