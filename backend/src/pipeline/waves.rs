//! The order in which functions are compiled, for interprocedural register allocation: a call destroys only the
//! registers that its callee really writes, so the caller may keep values in the others.
//!
//! That is only of use if all that the callee calls is known in the same way, since any other call destroys every
//! scratch register. So the first wave is the leaves, each later one is the functions that call only earlier ones, and
//! the last is all the rest. The members of a wave are compiled in parallel.

use cranelift_entity::SecondaryMap;
use psicc_middle::ir::{Function, FunctionFlags, Linkage, Module, Op, Symbol, Visibility};

use crate::options::FunctionOptions;
use crate::{Options, Position};

/// Few registers are left alone by a longer chain of calls.
const EARLY_WAVES: usize = 3;

/// Whether there may be more than one wave, so that callers can learn what a function destroys.
pub(super) fn allocates_across_calls(options: &Options) -> bool {
    options.allocates_across_calls && options.level >= 2
}

/// The positions of the functions of each wave.
pub(super) fn waves(module: &Module, options: &Options) -> Vec<Vec<usize>> {
    let mut waves = Vec::new();
    let mut rest: Vec<usize> = (0..module.functions.len()).collect();
    if allocates_across_calls(options) && rest.len() > 1 {
        let callees: Vec<_> = module.functions.iter().map(|f| callees(f, module, options)).collect();
        let mut is_done = SecondaryMap::<Symbol, bool>::new();
        for _ in 0..EARLY_WAVES {
            let is_ready = |index: &mut usize| {
                callees[*index].as_ref().is_some_and(|all| all.iter().all(|&it| is_done[it]))
            };
            let wave: Vec<usize> = rest.extract_if(.., is_ready).collect();
            wave.iter().for_each(|&index| is_done[module.functions[index].symbol] = true);
            waves.push(wave);
        }
    }
    waves.push(rest);
    waves
}

/// What the function calls. Nothing if its callers may not rely on the code that it gets here, or if it makes an
/// indirect call.
fn callees(f: &Function, module: &Module, options: &Options) -> Option<Vec<Symbol>> {
    let (data, options) = (&module.symbols[f.symbol], FunctionOptions::new(options, &f.attributes));
    // Even if no other definition may take over, a call through the procedure linkage table may destroy registers.
    let is_direct = options.module.position != Position::Shared
        || data.is_local()
        || data.visibility == Visibility::Hidden;
    let is_final = is_direct && !data.interposable && data.linkage != Linkage::Weak;
    let is_plain = options.special_attribute().is_none() && options.is_optimising() && f.asms.is_empty();
    (is_final && is_plain && !f.flags.contains(FunctionFlags::NO_IPA)).then_some(())?;
    f.placed().filter(|&value| matches!(f[value].op, Op::Call(..))).map(|call| f.callee(call)).collect()
}
