//! The functions of `<immintrin.h>`, from the [catalogue](catalogue).
//!
//! Intel's names are regular: `_mm512_maskz_add_round_ps` is the stem `add_ps` at 512 bits, with a mask that zeroes and a
//! rounding mode. One row for the stem gives all such forms as far as its instruction has them, and the instruction's own
//! row gives the types.

mod catalogue;
mod evaluate;
mod primitives;
mod slot;

use std::sync::{LazyLock, Mutex, PoisonError};

use psicc_middle::ir::{Builder, FeatureSet, Value};
use psicc_middle::machine::x86_64::simd::{Kind, Layout, Simd, Traits};
use rustc_hash::FxHashMap;

use self::catalogue::{Definition, Term};
use self::evaluate::Evaluator;
use self::slot::Slot;
use crate::target::{IntrinsicFunction, Obstacle, Passed};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Masking {
    None,
    /// `mask_`: the lanes that are left out come from another vector, or are not touched.
    Merging,
    /// `maskz_`
    Zeroing,
}

struct Function {
    body: Term,
    width: u32,
    features: FeatureSet,
    result: Slot,
    parameters: Vec<Slot>,
    /// Which parameter each letter of the body is.
    letters: Vec<usize>,
    /// Which parameters are the mask, the vector that gives the other lanes, and the rounding mode.
    mask: Option<usize>,
    others: Option<usize>,
    rounding: Option<usize>,
}

pub(super) fn named(name: &str) -> Option<&'static dyn IntrinsicFunction> {
    static KNOWN: LazyLock<Mutex<FxHashMap<String, &'static Function>>> = LazyLock::new(Mutex::default);
    // glibc's headers ask after other builtins, and to index the catalogue would cost a small file a tenth of its time.
    if name.starts_with("__builtin_") && !name.starts_with("__builtin_ia32_") {
        return None;
    }
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if !known.contains_key(name) {
        known.insert(name.to_owned(), Box::leak(Box::new(resolve(name)?)));
    }
    Some(known[name])
}

fn resolve(name: &str) -> Option<Function> {
    let widths = [("_mm_", 16), ("_mm256_", 32), ("_mm512_", 64)];
    let (rest, width) = widths
        .into_iter()
        .find_map(|(prefix, width)| Some((name.strip_prefix(prefix)?, width)))
        .unwrap_or(("", 16));
    let prefix = &name[..name.len() - rest.len()];
    let maskings = [("", Masking::None), ("mask_", Masking::Merging), ("maskz_", Masking::Zeroing)];
    let mut readings =
        maskings.into_iter().filter_map(|(word, masking)| Some((rest.strip_prefix(word)?, masking)));
    readings.find_map(|(stem, masking)| {
        let unrounded =
            stem.rfind("_round").map(|at| format!("{}{}", &stem[..at], &stem[at + "_round".len()..]));
        [(Some(stem), false), (unrounded.as_deref(), true)].into_iter().find_map(|(stem, rounds)| {
            let mut definitions = catalogue::definitions(prefix, stem?, width);
            definitions.find_map(|definition| Function::new(definition, width, masking, rounds))
        })
    })
}

impl Function {
    /// `None` if the definition has no such form.
    fn new(definition: Definition, width: u32, masking: Masking, rounds: bool) -> Option<Function> {
        let Definition { signature, mut body, features, is_maskable } = definition;
        let root = body.instruction();
        let row = root.map(Simd::row).filter(|row| !row.has(Traits::ALONE));
        let mut slots = match signature {
            Some(words) => Slot::listed(&words, width),
            None => Slot::of_instruction(root?, &body, width),
        };
        let (result, mut parameters) = (slots.remove(0), slots);
        if body.operands.is_empty() && root.is_some() {
            body.operands = (0..parameters.len()).map(Term::letter).collect();
        }
        let rounded = body.unmasked().instruction().map(Simd::row).filter(|row| !row.has(Traits::ALONE));
        let exists = root.is_none_or(|simd| simd.exists_at(width, masking != Masking::None || rounds))
            && (masking == Masking::None || row.map_or(is_maskable, |row| row.takes_mask()))
            && (!rounds
                || rounded.is_some_and(|row| row.has(Traits::SAE) && (width == 64 || row.has(Traits::XMM))));
        exists.then_some(())?;

        let mask = Slot::mask(match row {
            Some(row) if row.has(Traits::XMM) => 1,
            Some(row) if row.kinds[0] == Kind::Mask => width / row.from.bytes(),
            Some(row) => row.kinds[0].vector_bytes(width).map_or(1, |bytes| bytes / row.to.bytes()),
            None => result.ty.lanes(),
        });
        let has_target = row.is_some_and(|row| row.layout == Layout::Accumulate || row.has(Traits::STORES));
        let (mask_at, others) = match masking {
            Masking::None => (None, None),
            Masking::Zeroing => (Some(result.ty.is_vector().then_some(0)?), None),
            Masking::Merging if has_target => (Some(1), result.ty.is_vector().then_some(0)),
            Masking::Merging if result.ty.is_vector() => (Some(1), Some(0)),
            Masking::Merging => (Some(0), None),
        };
        let adds_others = others.is_some() && !has_target;
        let letters = (usize::from(adds_others)..).take(parameters.len());
        let letters =
            letters.map(|index| index + usize::from(mask_at.is_some_and(|at| at <= index))).collect();
        parameters.splice(..0, adds_others.then_some(result));
        mask_at.iter().for_each(|&at| parameters.insert(at, mask));
        let rounding = rounds.then_some(parameters.len());
        parameters.extend(rounds.then_some(Slot::IMMEDIATE));
        Some(Function { body, width, features, result, parameters, letters, mask: mask_at, others, rounding })
    }
}

impl IntrinsicFunction for Function {
    fn signature(&self) -> Vec<Passed> {
        [self.result].iter().chain(&self.parameters).map(|slot| slot.passed).collect()
    }

    fn build(
        &self,
        b: &mut Builder,
        arguments: &[Value],
        features: FeatureSet,
    ) -> Result<Option<Value>, Obstacle> {
        if !features.contains(self.features) {
            return Err(Obstacle::Lacks(self.features.without(features)));
        }
        let mut evaluator =
            Evaluator { b, features, width: self.width, result: self.result.ty, letters: Vec::new() };
        let arguments: Vec<Value> = arguments
            .iter()
            .zip(&self.parameters)
            .map(|(&value, slot)| evaluator.cast(value, slot.ty))
            .collect();
        evaluator.letters = self.letters.iter().map(|&index| arguments[index]).collect();
        let [mask, others, rounding] = [self.mask, self.others, self.rounding].map(|at| Some(arguments[at?]));
        evaluator.body(&self.body, mask, others, rounding)
    }
}

#[cfg(test)]
mod tests {
    use psicc_middle::ir::{self, Block, Signature, Symbol, Target, Type};
    use psicc_middle::machine::x86_64::features;

    use super::*;

    /// `testsuite/x86_64/intrinsics.sh` checks what they compute. This finds a misspelt row that has no counterpart there.
    #[test]
    fn every_row_defines_something_that_builds() {
        let all =
            Target::X86_64.machine().features.iter().fold(features::BASELINE, |all, row| all.union(row.bit));
        for stem in catalogue::stems() {
            let prefixes = ["", "_mm_", "_mm256_", "_mm512_", "_mm_mask_", "_mm512_mask_"];
            let found: Vec<Function> =
                prefixes.iter().filter_map(|prefix| resolve(&format!("{prefix}{stem}"))).collect();
            assert!(!found.is_empty(), "{stem}");
            for function in found {
                let mut f = ir::Function::new(Symbol::from_u32(0), Signature::default(), Type::I64);
                let arguments: Vec<Value> =
                    function.parameters.iter().map(|slot| f.constant_bits(slot.ty, 1)).collect();
                let built = function.build(&mut Builder::new(&mut f, Block::ENTRY), &arguments, all);
                assert!(
                    built.is_ok_and(|value| value.map_or(Type::Void, |it| f.ty(it)) == function.result.ty),
                    "{stem}"
                );
            }
        }
    }
}
