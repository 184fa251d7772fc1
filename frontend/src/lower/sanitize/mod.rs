//! The checks of `-fsanitize=undefined`, which need C's types, and the scopes that `-fsanitize=address` needs.
//!
//! Most checks are one [`Op::Check`], which the optimiser may prune. A value that is wider than a word reaches the
//! handler through memory, so its check is a branch and a call from the start.

mod arithmetic;
mod pointers;
mod reports;
mod scopes;

use psicc_middle::ir::{self, CallFlags, Check, Odds, Op, Outcome, Sanitizers, Test, Value};
pub(super) use reports::{Reports, Usage};
pub(super) use scopes::Scopes;

use super::call::Argument;
use super::function::Lowering;
use super::value::Rvalue;
use crate::source::Pos;
use reports::Fault;

impl Lowering<'_, '_> {
    #[inline]
    pub(super) fn sanitizes(&self, kinds: Sanitizers) -> bool {
        self.sanitizers.intersects(kinds)
    }

    /// Lowers something that the program did not write, or whose overflow is defined.
    pub(super) fn unchecked<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (sanitizers, traps) =
            (std::mem::take(&mut self.sanitizers), std::mem::take(&mut self.traps_on_overflow));
        let result = lower(self);
        (self.sanitizers, self.traps_on_overflow) = (sanitizers, traps);
        result
    }

    fn outcome(&self, kind: Sanitizers) -> Outcome {
        let instrumentation = &self.settings.attributes.instrumentation;
        if instrumentation.trapping.intersects(kind) {
            Outcome::Trap
        } else if !instrumentation.recovering.intersects(kind) {
            Outcome::Abort
        } else if !matches!(
            self.settings.attributes.level.unwrap_or(self.options.level),
            ir::Level::O0 | ir::Level::O1
        ) {
            Outcome::Recover
        } else {
            Outcome::Call
        }
    }

    fn reporter(&mut self, fault: Fault, outcome: Outcome, pos: Pos) -> (Value, u32) {
        if outcome == Outcome::Trap {
            return (self.ir.word(0), 0);
        }
        let (reporter, site) = self.globals.add_site(fault, outcome, pos);
        (self.ir.func.global(reporter, 0), site)
    }

    fn check(&mut self, kind: Sanitizers, fault: Fault, pos: Pos, test: Test, operands: &[Value]) {
        let outcome = self.outcome(kind);
        let (reporter, site) = self.reporter(fault, outcome, pos);
        self.emit_check(Check { test, outcome, site }, reporter, operands);
    }

    fn emit_check(&mut self, check: Check, reporter: Value, operands: &[Value]) {
        let check = self.ir.emit(Op::Check(check), ir::Type::Void, &[reporter]);
        self.ir.func[check].args.extend_from_slice(operands);
    }

    fn fits_word(&self, (value, ty): Argument) -> bool {
        matches!(value, Rvalue::Scalar(_)) && self.types.size_of(ty) <= self.types.pointer_size()
    }

    /// Reports the fault, with these values, if the predicate holds.
    fn fail_if(&mut self, fails: Value, kind: Sanitizers, fault: Fault, pos: Pos, shown: &[Argument]) {
        let outcome = self.outcome(kind);
        let shown = if outcome == Outcome::Trap { &[] } else { shown };
        if shown.iter().all(|&argument| self.fits_word(argument)) {
            let operands: ir::Args =
                [fails].into_iter().chain(shown.iter().map(|it| it.0.scalar())).collect();
            return self.check(kind, fault, pos, Test::Predicate, &operands);
        }
        let (failed, next) = (self.ir.new_block(), self.ir.new_block());
        self.ir.branch(fails, Odds::new(0.0), failed, next);
        self.ir.block = failed;
        let (reporter, site) =
            self.reporter(fault, if outcome == Outcome::Recover { Outcome::Call } else { outcome }, pos);
        let mut args = [self.ir.constant(ir::Type::I32, site.into()), self.ir.word(0), self.ir.word(0)];
        args[1..].iter_mut().zip(shown).for_each(|(arg, &argument)| *arg = self.handle(argument));
        let signature = reports::reporter_signature(self.ir.pointer(), ir::Convention::default());
        self.ir.call(reporter, signature, CallFlags::COLD, &args);
        self.ir.continue_in(next);
    }

    /// A value as the runtime takes it: its bits if they fit a word, and otherwise its address.
    fn handle(&mut self, (value, ty): Argument) -> Value {
        if !self.fits_word((value, ty)) {
            let memory = self.copy_to_temporary(value, ty);
            return self.ir.address_of(memory);
        }
        let bits = ir::Type::int_of_bytes(self.types.size_of(ty)).expect("it fits a word");
        let value = self.ir.bitcast(value.scalar(), bits);
        self.ir.resize(value, self.ir.pointer(), false)
    }

    pub(super) fn check_unreachable(&mut self, pos: Pos) {
        if self.sanitizes(Sanitizers::UNREACHABLE) {
            let always = self.ir.func.boolean(true);
            self.fail_if(always, Sanitizers::UNREACHABLE, Fault::Unreachable, pos, &[]);
        }
    }
}
