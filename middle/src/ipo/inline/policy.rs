//! Which calls are worth inlining. Sizes are in [estimated machine instructions](size_of).
//!
//! A call is inlined if the source demands it, if the program gets no larger because the callee goes away,
//! or if the growth is under a limit that rises with the call's frequency, with an `inline` in the source
//! and with what the arguments let the optimiser remove. A budget for each caller bounds the sum.

use super::Site;
use super::forecast::{Forecast, call_size, size_of};
use crate::analysis::Usage;
use crate::ir::{CallFlags, Function, FunctionFlags, Inst, Level, Linkage, Op, SymbolData};
use crate::stats;

/// The growth that one call may cause.
struct Limits {
    plain: i32,
    /// For a callee that is declared `inline`.
    hinted: i32,
}

impl Limits {
    fn of(level: Level, is_hinted: bool) -> i32 {
        let limits = match level {
            Level::O0 | Level::Os => Limits { plain: 0, hinted: 0 },
            Level::O1 => Limits { plain: 5, hinted: 30 },
            Level::O2 => Limits { plain: 17, hinted: 60 },
            Level::O3 => Limits { plain: 30, hinted: 150 },
        };
        if is_hinted { limits.hinted } else { limits.plain }
    }
}

/// A call is cold below the first of these frequencies, rare below the second, and in a loop above the third.
/// A rare call may only have come after many tests, or be in one of many cases, so small callees are still inlined.
const COLD: f32 = 0.001;
const RARE: f32 = 0.02;
const HOT: f32 = 2.0;
/// By what the limit is multiplied for a call in a loop.
const HOT_FACTOR: i32 = 3;
/// By what it is divided for a rare call.
const RARE_DIVISOR: i32 = 5;
/// By what limits and budgets are multiplied where a profile shows the heat.
const MEASURED_FACTOR: i32 = 2;
/// What a function costs besides its body: saving registers, returning, and padding.
const FRAME_SIZE: i32 = 6;
/// What it is worth to know the callee of an indirect call.
const RESOLVED_CALL_BONUS: i32 = 40;
/// Constant arguments seldom remove enough of a callee that is this much over any limit.
const FOLDABLE: i32 = 100;
/// Up to this size a caller may grow freely by functions that are called once; past it, it may double.
const LARGE_FUNCTION: i32 = 2500;
/// A body that has been copied through this many callers stays where it is, or a long chain of functions that
/// are each called once would take quadratic time.
const MOST_COPIES: u32 = 24;
/// Slots are not shared between inlined bodies, and a recursive caller pays for them at every level.
const FRAME_GROWTH: u64 = 512;

/// Whether anything in the function keeps it from being inlined.
pub(crate) fn can_be_copied(f: &Function) -> bool {
    let is_forced = f.flags.contains(FunctionFlags::ALWAYS_INLINE);
    let needs_own_frame = |inst: &Inst| match inst.op {
        Op::VaStart | Op::IndirectJump => true,
        Op::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL) => !is_forced,
        Op::Alloca(_) | Op::FrameAddress | Op::ReturnAddress => !is_forced,
        _ => false,
    };
    !f.flags.intersects(FunctionFlags::NO_INLINE | FunctionFlags::NO_IPA | FunctionFlags::REENTERED)
        && !f.attributes.is_naked
        && !f.insts.values().any(needs_own_frame)
}

pub(crate) fn size(f: &Function) -> i32 {
    f.placed().fold(0, |size, value| size.saturating_add(size_of(f, &f[value])))
}

/// The growth that a call's frequency can justify. `heat` is the caller's, if a profile has measured it.
pub(crate) fn growth_limit(level: Level, callee: FunctionFlags, heat: Option<f32>, frequency: f32) -> i32 {
    let limit = Limits::of(level, callee.contains(FunctionFlags::INLINE_HINT));
    match heat.map(|heat| heat * frequency) {
        Some(1.0..) => Limits::of(level, true) * MEASURED_FACTOR * HOT_FACTOR,
        // One call that stays is enough to keep an object in memory on the hot paths too.
        Some(_) => limit,
        None if frequency < COLD => 0,
        None if frequency < RARE => limit / RARE_DIVISOR,
        None if frequency > HOT || callee.contains(FunctionFlags::HOT) => limit * HOT_FACTOR,
        None => limit,
    }
}

/// What the policy needs to know of a function, as a callee and as a caller.
pub(super) struct Summary {
    flags: FunctionFlags,
    heat: Option<f32>,
    pub(super) is_inlinable: bool,
    /// How many calls it has, and whether it goes away with the last of them.
    calls: i32,
    is_removable: bool,
    pub(super) size: i32,
    /// The bytes of its slots.
    frame: u64,
    /// How often its oldest instruction has been copied on the way into it.
    pub(super) depth: u32,
}

impl Summary {
    pub(super) fn new(f: &Function, symbol: &SymbolData, usage: Usage) -> Summary {
        let is_forced = f.flags.contains(FunctionFlags::ALWAYS_INLINE);
        // C lets any of an inline function's definitions be used, so it is no matter if another takes over.
        let is_known = symbol.is_final()
            || is_forced
            || (f.flags.contains(FunctionFlags::INLINE_HINT) && symbol.linkage != Linkage::Weak);
        let is_inlinable = is_known && can_be_copied(f);
        let (calls, is_removable) = (usage.calls as i32, !usage.escapes);
        let mut summary = Summary {
            flags: f.flags,
            heat: f.measured_heat(),
            is_inlinable,
            calls,
            is_removable,
            size: 0,
            frame: 0,
            depth: 0,
        };
        summary.measure(f);
        summary
    }

    pub(super) fn measure(&mut self, f: &Function) {
        self.size = size(f);
        self.frame = f.slots.values().fold(0, |sum, slot| sum.saturating_add(slot.size));
    }

    pub(super) fn is_forced(&self) -> bool {
        self.flags.contains(FunctionFlags::ALWAYS_INLINE)
    }

    fn is_called_once(&self) -> bool {
        self.is_removable && self.calls == 1
    }

    fn limit(&self, level: Level) -> i32 {
        Limits::of(level, self.flags.contains(FunctionFlags::INLINE_HINT))
    }

    /// Whether any call of it could be worth inlining.
    pub(super) fn is_candidate(&self, level: Level) -> bool {
        let limit = if self.heat >= Some(1.0) {
            Limits::of(level, true) * MEASURED_FACTOR
        } else {
            self.limit(level)
        };
        let is_near_limit = self.size <= limit * HOT_FACTOR + FOLDABLE;
        self.is_inlinable
            && (self.is_forced() || (level != Level::O0 && (self.is_called_once() || is_near_limit)))
    }

    pub(super) fn is_shared_candidate(&self, level: Level) -> bool {
        self.is_candidate(level) && self.calls > 0 && !self.is_called_once()
    }
}

/// Why a call is to be inlined, and what that takes from the budget.
pub(super) struct Verdict {
    reason: Reason,
    growth: i32,
    frame: u64,
    /// The budget goes to the highest first.
    pub(super) priority: f32,
}

impl Verdict {
    pub(super) fn demanded_growth(&self) -> i32 {
        if self.reason == Reason::Demanded { self.growth.max(0) + 1 } else { 0 }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Reason {
    Demanded,
    /// The body moves here, and the callee goes away.
    Moved,
    Faster,
}

pub(super) struct Caller<'s> {
    summary: &'s Summary,
    level: Level,
    pub(super) flattens: bool,
}

impl<'s> Caller<'s> {
    pub(super) fn new(summary: &'s Summary, level: Level) -> Caller<'s> {
        Caller {
            summary,
            level,
            flattens: summary.flags.contains(FunctionFlags::FLATTEN) && level != Level::O0,
        }
    }

    /// `None` if the call is to stay.
    pub(super) fn judge(
        &self,
        site: &Site,
        call: &Inst,
        callee: &Summary,
        forecast: &Forecast,
    ) -> Option<Verdict> {
        let growth = forecast.size - call_size(call);
        let priority = site.frequency / (growth.max(0) + FRAME_SIZE) as f32;
        let verdict = |reason| Some(Verdict { reason, growth, frame: callee.frame, priority });
        if callee.is_forced() || self.flattens {
            return verdict(Reason::Demanded);
        }
        let is_idle = self.level == Level::O0 || callee.depth >= MOST_COPIES;
        if is_idle || self.summary.flags.contains(FunctionFlags::REENTERED) {
            return None;
        }
        let is_unwanted = matches!(call.op, Op::Call(_, flags) if flags.intersects(CallFlags::COLD | CallFlags::NO_RETURN))
            || callee.flags.contains(FunctionFlags::COLD);
        let shrinks = growth.saturating_mul(callee.calls) <= callee.size + FRAME_SIZE;
        if callee.is_removable
            && shrinks
            && site.origins.is_empty()
            && !is_unwanted
            && !self.would_outgrow(growth)
        {
            return verdict(Reason::Moved);
        }
        let limit = match self.limit_at(site, callee) {
            limit if limit == 0 || is_unwanted => 0,
            limit => {
                limit + 2 * forecast.slot_accesses + RESOLVED_CALL_BONUS * forecast.resolved_calls.min(2)
            }
        };
        if growth <= limit { verdict(Reason::Faster) } else { None }
    }

    /// The growth that the call's frequency, measured or guessed, can justify.
    fn limit_at(&self, site: &Site, callee: &Summary) -> i32 {
        match self.summary.flags.contains(FunctionFlags::COLD) {
            true => 0,
            false => growth_limit(self.level, callee.flags, self.summary.heat, site.frequency),
        }
    }

    /// Whether this much growth would keep the caller from being inlined at its own calls, or be copied to
    /// each of them. That is the fate of a fast path whose slow path is a function of its own.
    fn would_outgrow(&self, growth: i32) -> bool {
        let (caller, limit) = (self.summary, self.summary.limit(self.level) + FRAME_SIZE);
        caller.is_shared_candidate(self.level)
            && (caller.is_forced() || caller.size <= limit)
            && caller.size + growth > limit
    }
}

/// What a caller may still grow by.
pub(super) struct Budget {
    size: i32,
    /// The largest of the bodies that make it up.
    largest_part: i32,
    for_speed: i32,
    /// The part of that for callees that lead back to the caller. Each brings more such calls, so there is no
    /// end to them.
    for_recursion: i32,
    frame: u64,
}

impl Budget {
    pub(super) fn new(caller: &Summary, level: Level) -> Budget {
        let for_speed =
            (8 * Limits::of(level, true) + caller.size) * caller.heat.map_or(1, |_| MEASURED_FACTOR);
        let frame = FRAME_GROWTH.saturating_add(caller.frame.saturating_mul(4));
        Budget { size: caller.size, largest_part: caller.size, for_speed, for_recursion: caller.size, frame }
    }

    /// Whether there is room. If so, it is taken.
    pub(super) fn admits(&mut self, verdict: &Verdict, is_recursive: bool) -> bool {
        let Verdict { reason, growth, frame, .. } = *verdict;
        let has_room = match reason {
            Reason::Demanded => true,
            Reason::Moved => self.size + growth <= LARGE_FUNCTION.max(2 * self.largest_part.max(growth)),
            Reason::Faster => growth <= self.for_speed && (!is_recursive || growth <= self.for_recursion),
        };
        if reason != Reason::Demanded && (frame > self.frame || (!has_room && growth > 0)) {
            stats::count("inlining_over_budget", 1);
            return false;
        }
        self.size = self.size.saturating_add(growth);
        self.largest_part = self.largest_part.max(growth);
        if reason != Reason::Demanded {
            self.frame -= frame;
        }
        if reason == Reason::Faster {
            self.for_speed -= growth;
            self.for_recursion -= if is_recursive { growth.max(1) } else { 0 };
        }
        true
    }
}
