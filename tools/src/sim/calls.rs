//! The calls that have not returned, for a backtrace.
//!
//! They are noted as they happen, so a backtrace needs no unwind tables, and is right even if the program has
//! overwritten its stack. A frame that was left without a return, as by `longjmp`, is known by its stack pointer.

struct Call {
    /// The address of the bundle that called, and of the one after it.
    site: u32,
    return_address: u32,
    stack_pointer: u32,
}

#[derive(Default)]
pub(super) struct Calls(Vec<Call>);

impl Calls {
    #[inline(always)]
    pub(super) fn enter(&mut self, site: u32, return_address: u32, stack_pointer: u32) {
        self.leave_frames(stack_pointer);
        self.0.push(Call { site, return_address, stack_pointer });
    }

    /// Notes a jump through the link register.
    #[inline(always)]
    pub(super) fn jump(&mut self, target: u32, stack_pointer: u32) {
        match self.0.last() {
            Some(last) if last.return_address == target => drop(self.0.pop()),
            Some(last) if last.stack_pointer < stack_pointer => self.leave_frames(stack_pointer),
            _ => {}
        }
    }

    /// Forgets the calls that were made from the frame at `stack_pointer`, or from below it.
    #[inline(always)]
    fn leave_frames(&mut self, stack_pointer: u32) {
        while self.0.pop_if(|last| last.stack_pointer <= stack_pointer).is_some() {}
    }

    /// From the innermost call outwards.
    pub(super) fn sites(&self) -> impl ExactSizeIterator<Item = u32> {
        self.0.iter().rev().map(|call| call.site)
    }
}
