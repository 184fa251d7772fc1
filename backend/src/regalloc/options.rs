//! The flags that choose among the allocator's algorithms.

use bitflags::bitflags;

use crate::options::choose;

/// Fewer registers than this would not hold the operands of an ordinary instruction.
const FEWEST_REGISTERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Allocator {
    TreeScan,
    LinearScan,
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Bias: u8 {
        const HINTS = 1 << 0;
        const ROUND_ROBIN = 1 << 1;
        const CALLER = 1 << 2;
        const MOVE_RELATED = 1 << 3;
        const WEB = 1 << 4;
        const AGGRESSIVE = 1 << 5;
        const LOOKAHEAD = 1 << 6;
    }
}

const ALLOCATORS: &[(&str, Allocator)] =
    &[("tree-scan", Allocator::TreeScan), ("linear-scan", Allocator::LinearScan)];

const BIASES: &[(&str, Bias)] = &[
    ("none", Bias::empty()),
    ("hints", Bias::HINTS),
    ("round-robin", Bias::ROUND_ROBIN),
    ("caller", Bias::CALLER),
    ("move-related", Bias::MOVE_RELATED),
    ("web", Bias::WEB),
    ("aggressive", Bias::AGGRESSIVE),
    ("lookahead", Bias::LOOKAHEAD),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Prove each allocation right with the checker.
    pub(super) verify: bool,
    pub(super) allocator: Allocator,
    pub(super) bias: Bias,
    pub(crate) max_regs: Option<usize>,
    /// `None` leaves it to the machine.
    pub(super) hide_latency: Option<bool>,
}

impl Options {
    pub(crate) fn for_level(level: u8) -> Options {
        let allocator = if level == 0 { Allocator::LinearScan } else { Allocator::TreeScan };
        Options { verify: false, allocator, bias: Bias::LOOKAHEAD, max_regs: None, hide_latency: None }
    }

    pub(crate) fn verifying(self, verify: bool) -> Options {
        Options { verify, ..self }
    }

    /// Whether the flag is one of the allocator's.
    pub(crate) fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        if matches!(flag, "-fhide-latency" | "-fno-hide-latency") {
            self.hide_latency = Some(flag == "-fhide-latency");
            return Ok(true);
        }
        let Some((name, value)) = flag.split_once('=') else { return Ok(false) };
        match name {
            "-fregalloc" => self.allocator = choose(name, value, ALLOCATORS)?,
            "-fbias" => {
                self.bias =
                    value.split(',').map(|item| choose(name, item, BIASES)).collect::<Result<_, _>>()?
            }
            "-fmax-regs" => {
                let count = value.parse().ok().filter(|&count| count >= FEWEST_REGISTERS);
                self.max_regs = Some(
                    count.ok_or_else(|| format!("`{name}` takes a number, {FEWEST_REGISTERS} or more"))?,
                );
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Refuses flags that make no sense together.
    pub(crate) fn validate(&self) -> Result<(), String> {
        if self.hide_latency == Some(true) && self.allocator == Allocator::LinearScan {
            return Err(
                "`-fhide-latency` works between spilling and colouring, which linear scan does at once"
                    .into(),
            );
        }
        if self.bias.contains(Bias::LOOKAHEAD) && self.bias != Bias::LOOKAHEAD {
            return Err("`-fbias=lookahead` makes every choice itself, so it takes no other bias".into());
        }
        Ok(())
    }
}
