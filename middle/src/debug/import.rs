//! Brings along as much of an inlined function's debug information as its copy has use for.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use super::{Binding, BindingData, Body, Part, PartData, Point, PointKind, Scope, ScopeData, Source, State};
use crate::ir::{Function, Loc, Op, Slot, Value};

impl Function {
    /// Translates the locations of the instructions from `first` on, which were copied from `callee` for a
    /// call at `call`. `values` has the copies by the callee's numbers.
    pub(crate) fn import_debug(
        &mut self,
        callee: &Function,
        call: Loc,
        first: Value,
        arguments: &[Value],
        values: &[PackedOption<Value>],
    ) {
        // Without debug information a location means something else.
        if self.debug.is_none() && callee.debug.is_some() {
            return self.insts.values_mut().skip(first.index()).for_each(|inst| inst.loc = call);
        }
        self.with_debug(|f, body| {
            let site = body.point(call).or(body.point(body.entry));
            let (Some(from), Some(site)) = (callee.debug.as_deref(), site) else {
                return f.insts.values_mut().skip(first.index()).for_each(|inst| inst.loc = Loc::NONE);
            };
            let mut slots = SecondaryMap::new();
            for (old, inst) in &callee.insts {
                if let Op::Slot(slot) = inst.op {
                    slots[slot] = values[old.index()];
                }
            }
            let (scopes, parts, bindings, states, locs) = Default::default();
            let copies = Copies { caller: f, callee, arguments, values, slots };
            let mut importer =
                Importer { body, from, copies, call, site, scopes, parts, bindings, states, locs };
            let new: Vec<Loc> =
                f.insts.values().skip(first.index()).map(|inst| importer.loc(inst.loc)).collect();
            for (part, data) in &from.parts {
                if importer.scopes[data.scope].is_some() && data.home != Source::Lost {
                    importer.part(part);
                }
            }
            f.insts.values_mut().skip(first.index()).zip(new).for_each(|(inst, loc)| inst.loc = loc);
        });
    }
}

/// What the callee's values are in the caller.
struct Copies<'a> {
    caller: &'a Function,
    callee: &'a Function,
    arguments: &'a [Value],
    values: &'a [PackedOption<Value>],
    slots: SecondaryMap<Slot, PackedOption<Value>>,
}

impl Copies<'_> {
    fn of(&self, source: Source) -> Source {
        let copy = match source.resolved(self.callee) {
            Source::Value(value) => self.values[value.index()].expand(),
            Source::Floating(Op::Param(index)) => Some(self.arguments[index as usize]),
            Source::Floating(Op::Slot(slot)) => self.slots[slot].expand(),
            same => return same,
        };
        copy.map_or(Source::Lost, |copy| Source::of(self.caller, copy))
    }
}

struct Importer<'a> {
    body: &'a mut Body,
    from: &'a Body,
    copies: Copies<'a>,
    call: Loc,
    site: Point,
    /// What has been imported so far, by the callee's numbers.
    scopes: SecondaryMap<Scope, PackedOption<Scope>>,
    parts: SecondaryMap<Part, PackedOption<Part>>,
    bindings: SecondaryMap<Binding, PackedOption<Binding>>,
    states: SecondaryMap<State, PackedOption<State>>,
    locs: FxHashMap<Loc, Loc>,
}

impl Importer<'_> {
    fn loc(&mut self, old: Loc) -> Loc {
        let Some(point) = self.from.origin(old) else { return Loc::NONE };
        // To a debugger, the callee begins when its parameters are in place.
        if point.kind == PointKind::Prologue {
            return self.call;
        }
        if let Some(&known) = self.locs.get(&old) {
            return known;
        }
        let point = Point { scope: self.scope(point.scope), state: self.state(point.state), ..point };
        let new = self.body.add_point(point);
        *self.locs.entry(old).or_insert(if old.is_displaced() { new.displaced() } else { new })
    }

    fn scope(&mut self, old: Scope) -> Scope {
        self.scopes[old].expand().unwrap_or_else(|| {
            let data = self.from.scopes[old];
            let data = match data.parent.expand() {
                Some(parent) => ScopeData { parent: self.scope(parent).into(), ..data },
                None => ScopeData { parent: self.site.scope.into(), call: Some(self.site.position), ..data },
            };
            self.scopes[old] = self.body.scopes.next_key().into();
            self.body.scopes.push(data)
        })
    }

    fn part(&mut self, old: Part) -> Part {
        self.parts[old].expand().unwrap_or_else(|| {
            let data = self.from.parts[old];
            let data = PartData { scope: self.scope(data.scope), home: self.copies.of(data.home), ..data };
            self.parts[old] = self.body.parts.next_key().into();
            self.body.parts.push(data)
        })
    }

    fn binding(&mut self, old: Binding) -> Binding {
        self.bindings[old].expand().unwrap_or_else(|| {
            let BindingData { part, source, ref steps } = self.from.bindings[old];
            let data =
                BindingData { part: self.part(part), source: self.copies.of(source), steps: steps.clone() };
            self.bindings[old] = self.body.bindings.next_key().into();
            self.body.bindings.push(data)
        })
    }

    /// The caller's variables stay as they were at the call.
    fn state(&mut self, old: PackedOption<State>) -> PackedOption<State> {
        let Some(old) = old.expand() else { return self.site.state };
        if self.states[old].is_none() {
            let (own, outer) = self.from.layer(old);
            let own: Vec<Binding> = own.iter().map(|&binding| self.binding(binding)).collect();
            let outer = self.state(outer);
            self.states[old] = self.body.add_state(&own, outer);
        }
        self.states[old]
    }
}
