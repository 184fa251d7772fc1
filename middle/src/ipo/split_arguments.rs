//! Passes the members of a struct in place of the struct, to a function whose calls are all in sight and which only
//! reads a few of them. The caller's struct can then often live in registers too.
//!
//! The callers do the loads. That is always right for a struct that is passed by copy. For one that is passed by
//! address, the callee has to do them first of all. The old parameter is left for the next pass to drop.

use super::inline::fits;
use crate::ir::{
    Access, AliasScope, AliasTag, Block, Builder, Convention, Effects, Function, FunctionFlags, Inst, Level,
    Module, Op, Param, Passing, Type, Value,
};
use crate::pass::ModuleContext;

/// How many members may stand for one parameter, and how many parameters a function may come to have.
const MOST_MEMBERS: usize = 3;
const MOST_PARAMETERS: usize = 6;

/// A new parameter: the old one that it is loaded through, and how.
#[derive(Clone, Copy)]
struct Member {
    parameter: usize,
    ty: Type,
    access: Access,
}

pub(crate) fn split_arguments(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    let allows_misalignment = module.target.machine().tuning.allows_misalignment;
    let plan = |f: &Function| {
        let is_closed = !census.usage[f.symbol].escapes && !f.flags.contains(FunctionFlags::NO_IPA);
        let is_plain = f.attributes.instrumentation.sanitizers.is_empty()
            && !f.signature.variadic
            && f.signature.convention == Convention::C
            && f.asms.is_empty()
            && !f.has_demanded_tail_call();
        if is_closed && is_plain && f.attributes.level != Some(Level::O0) {
            members(f, allows_misalignment)
        } else {
            Vec::new()
        }
    };
    let mut plans: Vec<Vec<Member>> = module.functions.iter().map(plan).collect();
    let is_concerned =
        |&index: &usize| census.named_by(index).iter().any(|&callee| !plans[callee].is_empty());
    let callers: Vec<usize> = (0..plans.len()).filter(is_concerned).collect();
    let body_of = |f: &Function, call: Value| census.bodies[f.callee(call)?];
    for f in callers.iter().map(|&index| &module.functions[index]) {
        for (call, body) in f.placed().filter_map(|call| Some((call, body_of(f, call)?))) {
            if !fits(f, call, &module.functions[body].signature)
                || f[call].guard.is_some()
                || !f.attributes.instrumentation.sanitizers.is_empty()
            {
                plans[body].clear();
            }
        }
    }
    if !callers.is_empty() {
        module.forget_interfaces();
    }
    for index in callers {
        let members = |f: &Function, call: Value| body_of(f, call).map_or(&[][..], |body| &plans[body]);
        let f = &mut module.functions[index];
        f.expand(
            |f, call| !members(f, call).is_empty(),
            |b, call| pass_members(b, call, members(b.func, call)),
        );
        f.sweep();
    }
    for (f, members) in module.functions.iter_mut().zip(&plans).filter(|(_, members)| !members.is_empty()) {
        take_members(f, members);
    }
}

fn members(f: &Function, allows_misalignment: bool) -> Vec<Member> {
    let params = &f.signature.params;
    if params.iter().any(|param| param.passing == Passing::EvenSlot) {
        return Vec::new();
    }
    let mut found: Vec<Option<Vec<Member>>> = vec![Some(Vec::new()); params.len()];
    let mut is_first = true;
    for inst in f.placed().map(|value| &f[value]) {
        is_first &= inst.block == Block::ENTRY && !inst.effects().intersects(Effects::WRITES | Effects::KEPT);
        for operand in inst.operands() {
            let Op::Param(parameter) = f[operand].op else { continue };
            let (parameter, passing) = (parameter as usize, params[parameter as usize].passing);
            let member = as_member(f, inst, passing, is_first, allows_misalignment);
            match (member, &mut found[parameter]) {
                (Some(access), Some(list))
                    if !list.iter().any(|it| (it.ty, it.access.offset) == (inst.ty, access.offset)) =>
                {
                    list.push(Member { parameter, ty: inst.ty, access });
                    found[parameter].take_if(|list| list.len() > MOST_MEMBERS);
                }
                (Some(_), _) => {}
                (None, list) => *list = None,
            }
        }
    }
    let (mut count, mut all) = (params.len(), Vec::new());
    for list in found.into_iter().flatten().filter(|list| !list.is_empty()) {
        if list.len() == 1 || count + list.len() - 1 <= MOST_PARAMETERS {
            count += list.len() - 1;
            all.extend(list);
        }
    }
    all
}

/// The access with which a caller can do this instruction's work, if it is such a load.
fn as_member(
    f: &Function,
    inst: &Inst,
    passing: Passing,
    is_first: bool,
    allows_misalignment: bool,
) -> Option<Access> {
    let Op::Load(access) = inst.op else { return None };
    let is_word = matches!(inst.ty, Type::I32 | Type::I64 | Type::F32 | Type::F64)
        && inst.ty.bits() <= f.pointer.bits();
    (is_word && !access.is_opaque() && inst.guard.is_none() && inst.flags.is_empty()).then_some(())?;
    match passing {
        Passing::Direct if is_first => {
            Some(Access { tag: AliasTag { scope: AliasScope::NONE, ..access.tag }, ..access })
        }
        // The original may be a member of a packed struct.
        Passing::Copy { size, .. } if allows_misalignment => {
            let is_inside = u32::try_from(access.offset).is_ok_and(|offset| offset + inst.ty.bytes() <= size);
            is_inside.then_some(Access { offset: access.offset, ..Access::default() })
        }
        _ => None,
    }
}

/// Builds the loads, and the call with them.
fn pass_members(b: &mut Builder, call: Value, members: &[Member]) -> Value {
    let mut inst = b.func[call].clone();
    let Op::Call(id, flags) = inst.op else { unreachable!("only calls have members") };
    let mut signature = b.func.signatures[id].clone();
    for member in members {
        inst.args.push(b.load(member.ty, inst.args[1 + member.parameter], member.access));
        signature.params.push(Param::direct(member.ty));
    }
    inst.op = Op::Call(b.func.signatures.push(signature), flags);
    b.func.append(b.block, inst)
}

fn take_members(f: &mut Function, members: &[Member]) {
    let first = f.signature.params.len();
    f.signature.params.extend(members.iter().map(|member| Param::direct(member.ty)));
    for load in f.placed().collect::<Vec<_>>() {
        let Op::Load(access) = f[load].op else { continue };
        let is_its = |member: &Member| {
            f[f[load].args[0]].op == Op::Param(member.parameter as u32)
                && (member.ty, member.access.offset) == (f.ty(load), access.offset)
        };
        if let Some(position) = members.iter().position(is_its) {
            let parameter = f.param(first + position);
            f.replace(load, parameter);
        }
    }
    f.sweep();
}
