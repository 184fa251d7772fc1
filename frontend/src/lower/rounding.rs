//! Constant rounding modes.
//!
//! The dynamic mode is what the program's other functions see, so the constant one is set just around each operation
//! that rounds, and around each call of a library function that the standard puts under it.

use psicc_middle::ir::{self, Op, Value};

use super::function::Lowering;
use super::memory::Memory;
use crate::target::Primitive;
use crate::tree::Round;

#[derive(Default)]
pub(super) struct Rounding {
    pub(super) mode: Option<Round>,
    /// The mode from each of these instructions on.
    spans: Vec<(Value, Option<Round>)>,
    scratch: Option<Memory>,
}

/// Whether a function of the C library converts between text and floating-point numbers.
pub(super) fn converts_text(name: &str) -> bool {
    let formats = name.strip_suffix("printf").or(name.strip_suffix("scanf"));
    let reads = name.strip_prefix("strto").or(name.strip_prefix("wcsto")).or(name.strip_prefix("strfrom"));
    formats.is_some_and(|prefix| prefix.chars().all(|letter| "vfsnw".contains(letter)))
        || reads.is_some_and(|suffix| suffix.starts_with(['d', 'f']) || suffix == "ld")
        || matches!(name, "atof" | "strfroml")
}

impl Lowering<'_, '_> {
    /// Puts the instructions that follow under `mode`. Gives the mode before.
    #[inline]
    pub(super) fn change_rounding(&mut self, mode: Option<Round>) -> Option<Round> {
        if mode != self.rounding.mode {
            self.rounding.spans.push((self.ir.func.insts.next_key(), mode));
        }
        std::mem::replace(&mut self.rounding.mode, mode)
    }

    /// Lets `emit` make instructions that run with the machine in this mode, if there is one.
    pub(super) fn rounded<T>(&mut self, mode: Option<Round>, emit: impl FnOnce(&mut Self) -> T) -> T {
        let Some(mode) = mode else { return emit(self) };
        let dynamic = self.switch_rounding(Primitive::SetRounding(mode), &[]);
        let result = emit(self);
        self.switch_rounding(Primitive::RestoreRounding, &[dynamic]);
        result
    }

    fn switch_rounding(&mut self, primitive: Primitive, inputs: &[Value]) -> Value {
        let scratch = *self.rounding.scratch.get_or_insert_with(|| self.ir.new_slot(8, 4));
        let code = self.primitive(primitive).expect("only a machine with rounding modes takes the pragma");
        self.ir.assembly(code, true, &[&[scratch.base], inputs].concat())[0]
    }

    /// Sets the mode around each operation that rounds, once the whole body is lowered.
    pub(super) fn apply_rounding(&mut self) {
        let spans = std::mem::take(&mut self.rounding.spans);
        if spans.is_empty() {
            return;
        }
        for block in self.ir.func.blocks.keys() {
            self.ir.block = block;
            for value in std::mem::take(&mut self.ir.func[block].insts) {
                let ir::Inst { op, loc, .. } = self.ir.func[value];
                let rounds = op.may_raise() && !matches!(op, Op::FCmp(_) | Op::FloatToSInt | Op::FloatToUInt);
                let mode =
                    spans[..spans.partition_point(|span| span.0 <= value)].last().and_then(|span| span.1);
                self.ir.loc = loc;
                self.rounded(mode.filter(|_| rounds), |this| this.ir.func[block].insts.push(value));
            }
        }
    }
}
