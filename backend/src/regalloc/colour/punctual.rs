//! Punctual coalescing (Pereira and Palsberg, 2010; Colombet, section 6.3.2).
//!
//! The function is in elementary form, so a live range reaches only from one instruction to the next, and each
//! instruction is a puzzle of its own. The one before it is the *guider*: every value stays in the register that it
//! had there, unless a constraint of this instruction moves it. Nothing looks ahead, and nothing moves back.

use super::{Chooser, Request};
use crate::mir::{PReg, RegClass, VReg};
use crate::regalloc::registers::Registers;

pub(super) struct Punctual<'a>(pub &'a Registers);

impl Chooser for Punctual<'_> {
    fn home(&mut self, Request { vacant, writable, hint, .. }: Request) -> PReg {
        let fitting = vacant.preferring(writable);
        let cheapest = || RegClass::ALL.into_iter().find_map(|class| self.0.cheapest(class, fitting));
        hint.filter(|&guide| fitting.contains(guide)).or_else(cheapest).expect("a register is vacant")
    }

    fn intended_home(&self, _: VReg) -> Option<PReg> {
        None
    }
}
