//! Names for the values that a debugger may ask for, which last through allocation.
//!
//! An allocator renames registers, but it keeps each instruction's location and the order of its operands.
//! So the location is replaced by a tag, which leads to the names of what the instruction defines. A name is
//! a virtual register of the selected code, the same one for all copies of a value and for equal constants.

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use psicc_middle::analysis::reverse_post_order;
use psicc_middle::debug::{Binding, BindingData, Body, Source};
use psicc_middle::ir::{self, Op};
use rustc_hash::FxHashMap;

use super::calls::{self, Call};
use super::{Arrival, Origins};
use crate::mir::{Block, Function, Inst, Loc, Opcode, PReg, Payload, Phi, Place, Role, VReg};

/// An instruction of the selected code.
struct Tagged {
    loc: Loc,
    opcode: Opcode,
    /// Its part of [`Names::defined`].
    defined: Range<usize>,
    call: Option<Box<Call>>,
}

pub(crate) struct Names {
    pub(super) origins: Origins,
    /// The function's bindings, in terms of values that were selected.
    pub(super) bindings: PrimaryMap<Binding, BindingData>,
    /// The name of each binding's source, if that is in a register at some time.
    pub(super) of_binding: SecondaryMap<Binding, PackedOption<VReg>>,
    /// For each name that is followed, how many bytes a move has to take along. Zero for the others.
    pub(super) sizes: SecondaryMap<VReg, u8>,
    pub(super) at_entry: Vec<(VReg, PReg)>,
    /// Those whose results are followed.
    pub(super) phis: SecondaryMap<Block, Vec<Phi>>,
    tagged: Vec<Tagged>,
    /// Operands' indices, with the followed names that they define.
    defined: Vec<(usize, VReg)>,
    constants: FxHashMap<(Opcode, Payload), VReg>,
    /// The name of each virtual register, if any variable is followed.
    name_of: PrimaryMap<VReg, VReg>,
    /// Likewise, that of each parameter.
    parameters: Vec<VReg>,
}

impl Names {
    /// Tags the instructions of `function`, which was selected for `source`. Without origins, no variable
    /// is followed.
    pub(crate) fn give(
        function: &mut Function,
        origins: Option<Origins>,
        source: &ir::Function,
        body: &Body,
    ) -> Names {
        let (of_binding, sizes, at_entry, phis, tagged, defined, constants, name_of, parameters) =
            Default::default();
        let (origins, bindings) = origins.map(|origins| (origins, body.bindings.clone())).unwrap_or_default();
        let mut names = Names {
            origins,
            bindings,
            of_binding,
            sizes,
            at_entry,
            phis,
            tagged,
            defined,
            constants,
            name_of,
            parameters,
        };
        if !names.bindings.is_empty() {
            let name_of = names.unify(function);
            let wanted = names.name_bindings(function, source, &name_of);
            names.follow(function, wanted, &name_of);
            names.name_of = name_of;
        }
        let insts = function.blocks.values_mut().flat_map(|data| {
            let exit = data.succs.is_empty().then_some(data.insts.len());
            data.insts.iter_mut().zip(1..).map(move |(inst, count)| (inst, Some(count) == exit))
        });
        for (inst, is_exit) in insts {
            let start = names.defined.len();
            let defined =
                inst.operands.iter().enumerate().filter(|(_, def)| def.is_def() && names.sizes[def.vreg] > 0);
            names.defined.extend(defined.map(|(index, def)| (index, def.vreg)));
            let loc = if inst.opcode == Opcode::ENTRY { body.entry } else { inst.loc };
            let may_call = !names.origins.calls.is_empty() && (inst.is_call() || is_exit);
            let call = may_call
                .then(|| {
                    names
                        .origins
                        .calls
                        .get(&calls::key(inst))
                        .filter(|call| call.is_tail != inst.is_call())
                        .cloned()
                        .map(Box::new)
                })
                .flatten();
            names.tagged.push(Tagged { loc, opcode: inst.opcode, defined: start..names.defined.len(), call });
            inst.loc = Loc(names.tagged.len() as u32);
        }
        names
    }

    /// The name of each virtual register.
    fn unify(&mut self, function: &Function) -> PrimaryMap<VReg, VReg> {
        let mut name_of: PrimaryMap<VReg, VReg> = function.vregs.keys().collect();
        for data in reverse_post_order(function).into_iter().map(|block| &function.blocks[block]) {
            for phi in data.phis.iter().filter(|_| data.preds.len() == 1) {
                name_of[phi.result] = name_of[phi.args[0]];
            }
            for inst in &data.insts {
                match &inst.operands[..] {
                    [to, from]
                        if inst.opcode == Opcode::COPY && to.is_def() && from.role != Role::Physical =>
                    {
                        name_of[to.vreg] = name_of[from.vreg];
                    }
                    [to, ..] if inst.is_remat() => {
                        name_of[to.vreg] =
                            *self.constants.entry((inst.opcode, inst.payload)).or_insert(to.vreg);
                    }
                    _ => {}
                }
            }
        }
        name_of
    }

    /// Gives the names that the bindings need, each with the size of its value.
    fn name_bindings(
        &mut self,
        function: &Function,
        source: &ir::Function,
        name_of: &PrimaryMap<VReg, VReg>,
    ) -> Vec<(VReg, u8)> {
        let vregs = &self.origins.vregs;
        let mut wanted = Vec::new();
        // A parameter that nothing reads has no virtual register, but stays where it came for a while.
        let mut parameters: Vec<VReg> = (0..self.origins.parameters.len())
            .map(|index| VReg::from_u32((function.vregs.len() + index) as u32))
            .collect();
        for (value, inst) in &source.insts {
            if let (Op::Param(index), Some(vreg)) = (inst.op, vregs[value].expand()) {
                parameters[index as usize] = name_of[vreg];
            }
        }
        for (&name, &arrival) in parameters.iter().zip(&self.origins.parameters) {
            if let Arrival::Register(register) = arrival {
                self.at_entry.push((name, register));
            }
        }
        for (binding, data) in &mut self.bindings {
            data.salvage(source, |value| vregs[value].is_some() && source.ty(value) != ir::Type::F80);
            let (name, ty) = match data.source {
                Source::Value(value) => (name_of[vregs[value].unwrap()], source.ty(value)),
                Source::Floating(Op::Param(index))
                    if let Some(Arrival::Register(_)) = self.origins.parameters.get(index as usize) =>
                {
                    (parameters[index as usize], source.signature.params[index as usize].ty)
                }
                _ => continue,
            };
            self.of_binding[binding] = name.into();
            wanted.push((name, ty.bytes().max(1) as u8));
        }
        self.parameters = parameters;
        wanted
    }

    /// A φ is wherever its arguments were, so those have to be followed too.
    fn follow(&mut self, function: &Function, mut wanted: Vec<(VReg, u8)>, name_of: &PrimaryMap<VReg, VReg>) {
        let merges = function.blocks.iter().filter(|(_, data)| data.preds.len() > 1);
        let phis: FxHashMap<VReg, (Block, &Phi)> = merges
            .flat_map(|(block, data)| data.phis.iter().map(move |phi| (phi.result, (block, phi))))
            .collect();
        while let Some((name, size)) = wanted.pop() {
            let old = self.sizes[name];
            self.sizes[name] = old.max(size);
            if let Some(&(block, phi)) = phis.get(&name).filter(|_| size > old) {
                let args = phi.args.iter().map(|&arg| name_of[arg]);
                wanted.extend(args.clone().map(|arg| (arg, size)));
                if old == 0 {
                    self.phis[block].push(Phi { result: name, args: args.collect() });
                }
            }
        }
    }

    /// What an allocated instruction was, unless allocation made it or may have moved it.
    fn original(&self, inst: &Inst) -> Option<&Tagged> {
        let tagged = self.tagged.get(inst.loc.0.checked_sub(1)? as usize)?;
        (tagged.opcode == inst.opcode && inst.opcode != Opcode::COPY && !inst.is_remat()).then_some(tagged)
    }

    /// The IR's location of an instruction that stands where the program has it.
    pub(super) fn own_loc(&self, inst: &Inst) -> Loc {
        self.original(inst).map_or(Loc::NONE, |tagged| tagged.loc)
    }

    /// The call that an allocated instruction makes.
    pub(super) fn call(&self, inst: &Inst) -> Option<&Call> {
        self.original(inst)?.call.as_deref()
    }

    pub(super) fn of_source(&self, source: Source) -> Option<VReg> {
        match source {
            Source::Value(value) => self.name_of.get(self.origins.vregs[value].expand()?).copied(),
            Source::Floating(Op::Param(index)) => self.parameters.get(index as usize).copied(),
            _ => None,
        }
    }

    /// The followed names that an allocated instruction defines, with their places.
    pub(super) fn defined_by(&self, inst: &Inst) -> impl Iterator<Item = (VReg, Place)> {
        let constant = inst.is_remat().then(|| self.constants.get(&(inst.opcode, inst.payload))).flatten();
        let constant = constant.filter(|&&name| self.sizes[name] > 0).map(|&name| (0, name));
        let own = self.original(inst).map_or(&[][..], |tagged| &self.defined[tagged.defined.clone()]);
        let all = own.iter().copied().chain(constant);
        all.filter_map(|(index, name)| Some((name, inst.operands.get(index)?.place()?)))
    }
}
