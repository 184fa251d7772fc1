//! Calls that become jumps.
//!
//! The callee takes over the caller's return address and its room for stack arguments. A call that merely may be
//! a jump stays a call if it passes anything there. One that must be has its arguments built below the frame as
//! usual, and copied up at the last moment, when nothing can read the caller's own any more.

use psicc_middle::ir::{CallFlags, Convention, Op as IrOp, Type, Value};

use super::Selector;
use crate::Error;
use crate::mir;
use crate::x86_64::asm::{Address, Cond, FramePlace, Inst, Item, Op, Size};
use crate::x86_64::convention::{self, Arguments};
use crate::x86_64::recipe::{Kind, Recipe};
use crate::x86_64::registers::{R10, R11, RAX};

/// More bytes of arguments than this are copied in a loop.
const UNROLLED_BYTES: i32 = 128;

impl Selector<'_> {
    /// The position of the call that ends this block, if it can be a jump.
    pub(super) fn sibling_call(&self, insts: &[Value]) -> Option<usize> {
        let (&last, body) = insts.split_last()?;
        if self.ir.inst(last).op != IrOp::Return {
            return None;
        }
        let position = body.iter().rposition(|&value| !matches!(self.ir.inst(value).op, IrOp::Result(_)))?;
        let (call, flags) = (body[position], self.ir.call_flags(body[position]));
        let is_wanted = flags.contains(CallFlags::MUST_TAIL)
            || (flags.contains(CallFlags::TAIL)
                && self.options.sibling_calls
                && Arguments::of(self.ir.signature_of(call)).stack_bytes == 0);
        let is_result = |(index, &value): (usize, &Value)| match self.ir.inst(value).op {
            IrOp::Result(own) => usize::from(own) == index && self.ir.inst(value).args[0] == call,
            op => value == call || op == IrOp::Undef,
        };
        (is_wanted
            && self.ir.inst(last).args.iter().enumerate().all(is_result)
            && self.obstacle(call).is_none())
        .then_some(position)
    }

    /// What keeps a call from being a jump, wherever it stands.
    fn obstacle(&self, call: Value) -> Option<&'static str> {
        let (own, callee) = (&self.function.signature, self.ir.signature_of(call));
        let arguments = Arguments::of(callee);
        if self.ir.call_flags(call).intersects(CallFlags::CATCHES | CallFlags::RETURNS_TWICE) {
            Some("control may come back to the caller")
        } else if self.is_untracked(call)
            || (self.ir.call_flags(call).contains(CallFlags::RETURNS_INDIRECTLY)
                && self.options.protect_branches)
        {
            Some("control-flow protection treats the callee specially")
        } else if !(own.convention == callee.convention
            || (own.convention, callee.convention) == (Convention::CallerSaved, Convention::C))
            || convention::preserved(own).contains(R11)
        {
            Some("the callee does not preserve the caller's registers")
        } else if callee.results.contains(&Type::F80) && callee.results != own.results {
            Some("the results differ from the caller's")
        } else if arguments.area(callee.convention) > self.entry.parameters.area(own.convention)
            || arguments.stack_align > self.entry.parameters.stack_align.max(16)
        {
            Some("the callee takes more of the stack for its arguments than the caller does")
        } else {
            None
        }
    }

    pub(super) fn refuse_tail_call(&self, call: Value) -> Error {
        let reason = self.obstacle(call).unwrap_or("the caller has more to do after it");
        self.context.error(self.ir.inst(call).loc, format!("this call cannot be a tail call: {reason}"))
    }

    pub(super) fn jump_to_sibling(&mut self, call: Value) {
        self.check_canary();
        let mut recipe = Recipe::default();
        recipe.kind.0 = Kind::Exit;
        self.pass_arguments(call, &mut recipe);
        let callee = self.ir.inst(call).args[0];
        // The address has to outlive the frame, in a register that neither is restored nor holds an argument.
        let callee = (self.direct_callee(callee))
            .unwrap_or_else(|| recipe.operand(mir::Operand::read(self.reg(callee)).fixed(R11)).into());
        move_arguments_up(&mut recipe, &Arguments::of(self.ir.signature_of(call)));
        recipe.push(Inst::jump(callee));
        self.out.commit(recipe);
        self.describe_call(call);
    }
}

/// The function is about to end, so `r10` and `rax` hold nothing but the count of vector arguments.
fn move_arguments_up(recipe: &mut Recipe, arguments: &Arguments) {
    let bytes = arguments.stack_bytes as i32;
    let copy = |recipe: &mut Recipe, index, offset| {
        let at = |place| Address { index, ..Address::frame(place, offset) };
        recipe.push(Inst::binary(Op::Mov, Size::Quad, R10, at(FramePlace::Outgoing)));
        recipe.push(Inst::binary(Op::Mov, Size::Quad, at(FramePlace::Incoming), R10));
    };
    if bytes <= UNROLLED_BYTES {
        return (0..bytes).step_by(8).for_each(|offset| copy(recipe, None, offset));
    }
    let again = recipe.label();
    recipe.push(Inst::binary(Op::Mov, Size::Long, RAX, i64::from(bytes)));
    recipe.push(Item::Label(again));
    copy(recipe, Some(RAX), -8);
    recipe.push(Inst::binary(Op::Sub, Size::Long, RAX, 8));
    recipe.push(Inst::branch(Cond::NotEqual, again));
    recipe.push(Inst::binary(Op::Mov, Size::Long, RAX, i64::from(arguments.vectors)));
}
