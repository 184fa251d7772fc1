//! Finding reads of variables that cannot have a value yet.
//!
//! Only certain cases are reported. A read is one if no write to the variable comes earlier in the function and
//! none that comes later can run first. A later one can, by way of a loop or a label; so a read in a loop waits
//! for the end of the outermost loop (or of the function, after a label) and is dropped if a write turns up.
//! The exception is a read that the first round of a loop is sure to make, as in a forgotten `sum = 0`.
//!
//! A variable that only one arm of a branch writes has a *gap*. That is reported, as clang does, if control
//! must go from the other arm to a read: no jump or write lies between, and the read is under no condition
//! of its own.

use super::*;

/// A read of a variable that has no value.
pub(super) struct Finding {
    pub(super) variable: SymbolId,
    pub(super) read: Span,
    /// If that is so only on one outcome of a condition, the condition and the outcome.
    pub(super) whenever: Option<(Span, bool)>,
}

#[derive(Clone, Copy)]
struct Variable {
    /// How many loops were open at its declaration.
    loop_depth: u32,
    state: State,
    /// How many writes there had been in the function at the last one to this variable.
    written_at: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unassigned,
    /// Unassigned, and read here by something that a later write may yet precede.
    Waiting(Span),
    Assigned,
}

#[derive(Clone, Copy)]
struct Gap {
    variable: SymbolId,
    whenever: (Span, bool),
    /// How many writes there had been when it opened.
    opened_at: u32,
}

/// An open branch, loop or switch.
pub(super) struct Branch {
    was_in_branch: bool,
    /// The gaps from before it, which no read inside it is sure to meet.
    outer_gaps: Vec<Gap>,
    jumps: u32,
    /// Where the current arm starts in [`Unassigned::first_writes`].
    arm_start: usize,
    /// What the first arm was the first to write, and the number of writes at its end.
    first_arm: (Vec<SymbolId>, u32),
}

#[derive(Default)]
pub(super) struct Unassigned {
    variables: FxHashMap<SymbolId, Variable>,
    waiting: Vec<SymbolId>,
    gaps: Vec<Gap>,
    /// The variables in the order in which they got a value.
    first_writes: Vec<SymbolId>,
    found: Vec<Finding>,
    writes: u32,
    jumps: u32,
    loop_depth: u32,
    /// Whether the first round of the outermost loop can pass by the current point.
    is_in_branch: bool,
    has_jumped: bool,
    has_seen_label: bool,
}

/// More gaps than this are not followed at a time, so that a read stays cheap.
const MOST_GAPS: usize = 32;

impl Unassigned {
    pub(super) fn declare(&mut self, unit: &Unit, id: SymbolId) {
        let symbol = &unit.symbols[id];
        if symbol.storage == Storage::Automatic
            && !symbol.flags.contains(SymbolFlags::ADDRESS_TAKEN)
            && !symbol.ty.is_volatile()
            && symbol.attributes.asm_label.is_none()
            && (unit.types.is_real(symbol.ty)
                || unit.types.is_pointer(symbol.ty)
                || unit.types.is_record(symbol.ty))
        {
            let variable = Variable { loop_depth: self.loop_depth, state: State::Unassigned, written_at: 0 };
            self.variables.insert(id, variable);
        }
    }

    pub(super) fn write(&mut self, id: SymbolId) {
        let Some(variable) = self.variables.get_mut(&id) else { return };
        self.writes += 1;
        variable.written_at = self.writes;
        if std::mem::replace(&mut variable.state, State::Assigned) != State::Assigned {
            self.first_writes.push(id);
        }
    }

    pub(super) fn read(&mut self, id: SymbolId, read: Span) {
        let Some(variable) = self.variables.get_mut(&id) else { return };
        let is_uncertain = self.has_seen_label
            || (self.loop_depth > 0 && (self.is_in_branch || self.has_jumped || self.loop_depth > 1));
        let whenever = match variable.state {
            State::Unassigned if is_uncertain => {
                variable.state = State::Waiting(read);
                return self.waiting.push(id);
            }
            State::Unassigned => None,
            _ => {
                match self.gaps.iter().find(|gap| gap.variable == id && gap.opened_at >= variable.written_at)
                {
                    Some(gap) => Some(gap.whenever),
                    None => return,
                }
            }
        };
        self.variables.remove(&id);
        self.found.push(Finding { variable: id, read, whenever });
    }

    pub(super) fn enter_branch(&mut self) -> Branch {
        Branch {
            was_in_branch: std::mem::replace(&mut self.is_in_branch, true),
            outer_gaps: std::mem::take(&mut self.gaps),
            jumps: self.jumps,
            arm_start: self.first_writes.len(),
            first_arm: (Vec::new(), self.writes),
        }
    }

    /// The variables that the arm which ends here gave their first value, and that no earlier round of a
    /// loop and no `goto` can have given one.
    fn take_arm(&mut self, branch: &Branch) -> Vec<SymbolId> {
        let mut written = self.first_writes.split_off(branch.arm_start);
        let is_fresh = |variable: &Variable| variable.loop_depth == self.loop_depth && !self.has_seen_label;
        written.retain(|id| self.variables.get(id).is_some_and(is_fresh));
        written.truncate(MOST_GAPS);
        written
    }

    /// Goes from the arm for a true condition to the one for a false one, which sees nothing of the first.
    pub(super) fn switch_arms(&mut self, branch: &mut Branch) {
        branch.first_arm = (self.take_arm(branch), self.writes);
        for id in &branch.first_arm.0 {
            self.variables.entry(*id).and_modify(|variable| variable.state = State::Unassigned);
        }
        if branch.jumps != self.jumps {
            branch.outer_gaps.clear();
        }
        branch.outer_gaps.append(&mut self.gaps);
        branch.jumps = self.jumps;
    }

    /// Ends a branch on `condition`. `arrive` tells if its true and its false arm can run on to here.
    pub(super) fn join_arms(&mut self, mut branch: Branch, condition: Span, arrive: [bool; 2]) {
        let (in_first, first_arm_end) = std::mem::take(&mut branch.first_arm);
        let in_second = self.take_arm(&branch);
        self.leave_branch(branch);
        for &id in in_first.iter().chain(in_second.iter().filter(|id| !in_first.contains(id))) {
            let Some(variable) = self.variables.get_mut(&id) else { continue };
            variable.state = State::Assigned;
            let is_written = [in_first.contains(&id), variable.written_at > first_arm_end];
            self.first_writes.push(id);
            if arrive == [true; 2] && is_written != [true; 2] && self.gaps.len() < MOST_GAPS {
                self.gaps.push(Gap {
                    variable: id,
                    whenever: (condition, !is_written[0]),
                    opened_at: self.writes,
                });
            }
        }
    }

    pub(super) fn leave_branch(&mut self, mut branch: Branch) {
        self.is_in_branch = branch.was_in_branch;
        if branch.jumps == self.jumps {
            self.gaps.append(&mut branch.outer_gaps);
            self.gaps.truncate(MOST_GAPS);
        }
    }

    /// Control leaves by a jump, or by a call that does not return.
    pub(super) fn jump(&mut self) {
        self.has_jumped = true;
        self.jumps += 1;
        self.gaps.clear();
    }

    /// Control may come in from elsewhere. Unless it is by a `case`, that may be from further on.
    pub(super) fn label(&mut self, is_case: bool) {
        self.has_seen_label |= !is_case;
        self.gaps.clear();
    }

    pub(super) fn enter_loop(&mut self) -> Branch {
        let branch = self.enter_branch();
        if self.loop_depth == 0 {
            (self.is_in_branch, self.has_jumped) = (false, false);
        }
        self.loop_depth += 1;
        branch
    }

    pub(super) fn leave_loop(&mut self, branch: Branch) {
        self.gaps.clear();
        self.leave_branch(branch);
        self.loop_depth -= 1;
        if self.loop_depth == 0 && !self.has_seen_label {
            self.settle();
        }
    }

    fn settle(&mut self) {
        for variable in self.waiting.drain(..) {
            if let Some(&Variable { state: State::Waiting(read), .. }) = self.variables.get(&variable) {
                self.variables.remove(&variable);
                self.found.push(Finding { variable, read, whenever: None });
            }
        }
    }

    pub(super) fn finish(mut self) -> Vec<Finding> {
        self.settle();
        self.found
    }
}
