//! Running cleanups on the way out of their scopes.
//!
//! A jump runs its cleanups in line as long as the function's budget lasts, which is what the optimiser does
//! best with. After that the code would grow as the product of exits and cleanups, so each cleanup gets one
//! *shared* copy. A jump then stores the number of its destination and enters the innermost copy. Each copy
//! ends in a switch on that number, which leaves for a destination just outside it or goes on to the next
//! copy. Unwinding always takes this way.

use psicc_middle::instrument::{self, Landing};
use psicc_middle::ir::{self, Block, CallFlags, IntCond, Odds, Op, Value};
use rustc_hash::FxHashMap;

use super::function::{Home, Lowering};
use super::memory::Memory;
use crate::tree::{CleanupAction, CleanupId};
use crate::types::Type;

/// How many cleanups the jumps of a function may run in line.
const INLINE_BUDGET: usize = 64;
/// So few cleanups are no longer than the way to their shared copies.
const ALWAYS_INLINE: usize = 2;

/// A cleanup whose scope is open.
struct Active {
    action: CleanupAction,
    /// The start of its shared copy, once something goes there.
    entry: Option<Block>,
    /// The destinations for which it is the last cleanup to run.
    exits: Vec<Block>,
    /// How many cleanups stay in force at the outermost destination of what comes through the shared copy.
    reach: usize,
    /// Whether it or one outside it is a call.
    has_call: bool,
    /// Under `-fnon-call-exceptions`, where a trap goes while it is the innermost in force.
    landing: Option<Landing>,
}

#[derive(Default)]
pub(super) struct Cleanups {
    /// Outermost first.
    active: Vec<Active>,
    /// How many of them are in force. While a cleanup runs, it and those inside it are not.
    depth: usize,
    /// How many are in force just inside each cleanup.
    depths: FxHashMap<CleanupId, usize>,
    inlined: usize,
    /// Holds the number of the block that the shared copies lead to.
    selector: Option<Memory>,
    /// The block that goes on unwinding, and where the exception waits meanwhile.
    resume: Option<(Block, Memory)>,
    /// Where a trap goes, from each of these instructions on.
    landings: Vec<(Value, Option<Landing>)>,
}

impl Cleanups {
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// The depth at a place where this chain, which is a tail of the current one, is in force.
    pub(super) fn depth_of(&self, chain: Option<CleanupId>) -> usize {
        chain.map_or(0, |id| self.depths.get(&id).copied().unwrap_or(self.depth))
    }

    /// Whether a jump down to `depth` has to take the shared copies.
    pub(super) fn is_shared_down_to(&self, depth: usize) -> bool {
        let count = self.depth.saturating_sub(depth);
        count > ALWAYS_INLINE && self.inlined + count > INLINE_BUDGET
    }
}

impl Lowering<'_, '_> {
    pub(super) fn activate_cleanup(&mut self, id: CleanupId) {
        let (cleanups, action) = (&mut self.cleanups, self.unit.cleanups[id].action);
        let has_call = matches!(action, CleanupAction::Call(_))
            || cleanups.active.last().is_some_and(|outer| outer.has_call);
        cleanups.active.push(Active {
            action,
            has_call,
            landing: None,
            entry: None,
            exits: Vec::new(),
            reach: usize::MAX,
        });
        cleanups.depth = cleanups.active.len();
        cleanups.depths.insert(id, cleanups.depth);
        if self.options.non_call_exceptions && self.has_cleanups_for_unwinding() {
            let ((resume, waiting), block) = (self.resumption(), self.ir.new_block());
            let here = std::mem::replace(&mut self.ir.block, block);
            self.leave_through_cleanups(0, resume);
            self.ir.block = here;
            let depth = self.cleanups.depth;
            self.cleanups.active[depth - 1].landing = Some(Landing { block, exception: waiting.base });
            self.set_cleanup_depth(depth);
        }
    }

    fn set_cleanup_depth(&mut self, depth: usize) {
        self.cleanups.depth = depth;
        if self.options.non_call_exceptions {
            let landing = self.cleanups.active[..depth].last().and_then(|innermost| innermost.landing);
            self.cleanups.landings.push((self.ir.func.insts.next_key(), landing));
        }
    }

    /// Obeys `-fnon-call-exceptions`, once the whole body is lowered.
    pub(super) fn expose_traps(&mut self) {
        if self.options.non_call_exceptions {
            let landings = &self.cleanups.landings;
            let landing_of = |value| landings[..landings.partition_point(|it| it.0 <= value)].last()?.1;
            let helpers =
                instrument::expose_traps(self.ir.func, &mut self.globals.module.symbols, landing_of);
            self.globals.helpers.extend(helpers);
        }
    }

    fn run_cleanup(&mut self, index: usize) {
        let depth = self.cleanups.depth;
        self.set_cleanup_depth(index);
        match self.cleanups.active[index].action {
            CleanupAction::Call(call) => self.discard(call),
            CleanupAction::FreeStack(array) => {
                if let Some(Home::Dynamic { saved_stack, .. }) = self.locals.homes[array] {
                    let stack = self.ir.read(self.ir.pointer(), saved_stack);
                    self.ir.emit(Op::StackRestore, ir::Type::Void, &[stack]);
                }
            }
            CleanupAction::KeepStack => {}
        }
        self.set_cleanup_depth(depth);
    }

    /// Runs the cleanups in line until `depth` of them are left.
    pub(super) fn run_cleanups_down_to(&mut self, depth: usize) {
        for index in (depth..self.cleanups.depth).rev() {
            self.cleanups.inlined += 1;
            self.run_cleanup(index);
        }
    }

    /// Ends the current block by going to `target`, where `depth` cleanups are in force, through the shared
    /// copies.
    pub(super) fn leave_through_cleanups(&mut self, depth: usize, target: Block) {
        let selector = *self.cleanups.selector.get_or_insert_with(|| self.ir.new_slot(4, 4));
        let number = self.ir.constant(ir::Type::I32, target.as_u32().into());
        self.ir.write(selector, number);
        self.cleanups.active[depth].exits.push(target);
        let entry = self.shared_entry(self.cleanups.depth - 1, depth);
        self.ir.jump(entry);
    }

    /// Whether a call here must come back when the stack is unwound.
    pub(super) fn has_cleanups_for_unwinding(&self) -> bool {
        let innermost = self.cleanups.active[..self.cleanups.depth].last();
        self.options.unwinds() && self.platform.has_unwinder && innermost.is_some_and(|it| it.has_call)
    }

    /// Runs all the cleanups in force and goes on unwinding, unless `exception` is null.
    pub(super) fn unwind_if_thrown(&mut self, exception: Value) {
        let (resume, waiting) = self.resumption();
        let (is_thrown, landing) = (self.ir.icmp_imm(IntCond::Ne, exception, 0), self.ir.new_block());
        self.ir.leave_if(is_thrown, Odds::new(0.0), landing);
        let next = std::mem::replace(&mut self.ir.block, landing);
        self.ir.write(waiting, exception);
        self.leave_through_cleanups(0, resume);
        self.ir.block = next;
    }

    fn resumption(&mut self) -> (Block, Memory) {
        let word = self.ir.pointer().bytes();
        *self
            .cleanups
            .resume
            .get_or_insert_with(|| (self.ir.new_block(), self.ir.new_slot(word.into(), word)))
    }

    pub(super) fn emit_resume(&mut self) {
        let Some((resume, waiting)) = self.cleanups.resume else { return };
        self.ir.block = resume;
        let exception = self.read_value(waiting, Type::NULLPTR);
        self.call_runtime(
            "_Unwind_Resume",
            CallFlags::NO_RETURN | CallFlags::COLD,
            Type::VOID,
            &[(exception, Type::NULLPTR)],
        );
    }

    fn shared_entry(&mut self, index: usize, reach: usize) -> Block {
        let cleanup = &mut self.cleanups.active[index];
        cleanup.reach = cleanup.reach.min(reach);
        *cleanup.entry.get_or_insert_with(|| self.ir.new_block())
    }

    /// Ends the scopes of the cleanups past `depth`: runs them if control is here, and emits their shared
    /// copies.
    pub(super) fn close_cleanups(&mut self, depth: usize) {
        if !self.ir.is_dead() {
            (depth..self.cleanups.depth).rev().for_each(|index| self.run_cleanup(index));
        }
        let here = self.ir.block;
        for index in (depth..self.cleanups.active.len()).rev() {
            self.set_cleanup_depth(index + 1);
            self.emit_shared_copy(index);
            self.cleanups.active.pop();
        }
        self.ir.block = here;
        self.set_cleanup_depth(depth);
    }

    fn emit_shared_copy(&mut self, index: usize) {
        let Active { entry: Some(entry), reach, .. } = self.cleanups.active[index] else { return };
        self.ir.block = entry;
        self.run_cleanup(index);
        let mut exits = std::mem::take(&mut self.cleanups.active[index].exits);
        exits.sort_unstable();
        exits.dedup();
        let default = if reach < index { self.shared_entry(index - 1, reach) } else { exits[0] };
        let cases: Vec<(i64, Block)> = exits.into_iter().map(|exit| (exit.as_u32().into(), exit)).collect();
        let number = self.ir.read(ir::Type::I32, self.cleanups.selector.expect("a jump has set it"));
        self.ir.switch(number, &cases, default);
    }
}
