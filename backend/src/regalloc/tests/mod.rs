//! Every combination of algorithms must satisfy the checker on random functions, and the checker must
//! catch faults that are planted in their results.

mod generator;
mod machine;

use self::generator::random_function;
use self::machine::Toy;
use super::checker::Original;
use super::{Options, allocate};
use crate::mir::{Function, Inst, Opcode, Place};

fn options(flags: &str) -> Options {
    let mut options = Options::for_level(2);
    for flag in flags.split_whitespace() {
        assert_eq!(options.apply_flag(flag), Ok(true), "{flag}");
    }
    options.validate().unwrap();
    options
}

/// Allocates, and checks the result.
fn allocated(function: &Function, flags: &str) -> Result<Function, super::Error> {
    let mut function = function.clone();
    allocate(&mut function, &Toy, &options(flags).verifying(true)).map(|()| function)
}

fn holds_on_random_functions(flags: &str, cases: u64) {
    let scale = std::env::var("PSICC_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..cases * scale {
        let function = random_function(seed, 2 + seed as usize % 14);
        let flags = format!("{flags} {}", ["", "-fmax-regs=6", "-fmax-regs=4"][seed as usize % 3]);
        let outcome = std::panic::catch_unwind(|| allocated(&function, &flags).map(drop));
        assert!(
            matches!(outcome, Ok(Ok(()))),
            "seed {seed}, {flags}: {outcome:?}\n{}",
            function.display(&Toy)
        );
    }
}

#[test]
fn the_default_is_right() {
    holds_on_random_functions("", 600);
}

#[test]
fn linear_scan_is_right() {
    holds_on_random_functions("-fregalloc=linear-scan", 600);
}

#[test]
fn every_bias_is_right() {
    for bias in ["none", "hints", "round-robin", "caller", "move-related", "web", "hints,aggressive,caller"] {
        holds_on_random_functions(&format!("-fbias={bias}"), 60);
    }
}

#[test]
fn every_copy_motion_is_right() {
    for motion in ["none", "edge", "block", "all", "ddg"] {
        holds_on_random_functions(&format!("-fbias=none -fcopy-motion={motion}"), 100);
    }
}

#[test]
fn every_way_with_constraints_is_right() {
    holds_on_random_functions("-fconstraints=split -fbias=hints", 60);
    for constraints in ["split", "freeze", "dummy", "conservative"] {
        holds_on_random_functions(&format!("-fregalloc=irc -fconstraints={constraints}"), 60);
    }
    holds_on_random_functions("-fregalloc=brute-force", 60);
}

#[test]
fn every_spiller_is_right() {
    holds_on_random_functions("-fspill=local", 100);
    holds_on_random_functions("-fspill=everywhere", 100);
}

#[test]
fn every_integer_program_is_right() {
    for model in ["pessimistic", "basic", "basic-ssa", "appel-george", "koes-goldstein", "everywhere"] {
        holds_on_random_functions(&format!("-fspill=ilp -filp-model={model}"), 6);
    }
    holds_on_random_functions("-fspill=ilp -filp-restrict=store-at-definition,load-at-use", 6);
}

#[test]
fn every_way_out_of_ssa_is_right() {
    for method in ["standard", "sreedhar1", "sreedhar2", "sreedhar3", "forest", "briggs", "briggs-star"] {
        holds_on_random_functions(&format!("-fregalloc=chaitin-briggs -fout-of-ssa={method}"), 60);
    }
}

/// Applies `plant` to each block of some allocated functions. Wherever it finds something to spoil, the
/// checker must object.
fn assert_caught(plant: impl Fn(&mut Vec<Inst>) -> Option<()>) {
    let (mut planted, mut caught) = (0, 0);
    for seed in 0..200 {
        let mut function = random_function(seed, 8);
        // Moving an undefined value wrongly is no fault.
        for inst in function
            .blocks
            .values_mut()
            .flat_map(|block| &mut block.insts)
            .filter(|inst| inst.opcode == Opcode::UNDEF)
        {
            (inst.opcode, inst.flags) = (machine::WORK, Default::default());
        }
        let original = Original::record(&mut function, |_| {});
        allocate(&mut function, &Toy, &options("-fmax-regs=6")).unwrap();
        for block in function.blocks.keys() {
            let mut spoilt = function.clone();
            if plant(&mut spoilt.blocks[block].insts).is_some() {
                planted += 1;
                caught += usize::from(original.check(&spoilt, &Toy).is_err());
            }
        }
    }
    assert!(planted > 10);
    assert_eq!(caught, planted);
}

/// The first instruction with this opcode whose result the next one, which is no move, reads.
fn feeding(insts: &[Inst], opcode: Opcode) -> Option<usize> {
    insts.windows(2).position(|pair| {
        let written = pair[0].operands.first().and_then(|operand| operand.place());
        pair[0].opcode == opcode
            && !pair[1].opcode.is_shared()
            && pair[1].uses().any(|used| used.place() == written)
    })
}

#[test]
fn the_checker_catches_a_clobbered_register() {
    assert_caught(|insts| {
        let index = insts.iter().skip(1).position(|inst| inst.opcode == machine::BRANCH)?;
        let Some(Place::Reg(register)) = insts[index + 1].uses().next()?.place() else { return None };
        let before = Some(&mut insts[index]).filter(|inst| inst.opcode == machine::WORK)?;
        let is_untouched = before.defs().all(|def| def.reg() != register);
        is_untouched.then(|| before.clobbers.insert(register))
    });
}

#[test]
fn the_checker_catches_a_lost_reload() {
    assert_caught(|insts| {
        let index = feeding(insts, Opcode::RELOAD)?;
        insts[..index].iter().any(Inst::is_call).then(|| drop(insts.remove(index)))
    });
}

#[test]
fn the_checker_catches_a_swapped_copy() {
    assert_caught(|insts| {
        let index = feeding(insts, Opcode::COPY)?;
        let (to, from) = (insts[index].operands[0].place()?, insts[index].operands[1].place()?);
        // Unless the source has just been computed, the destination may hold the value already.
        insts[..index].last().filter(|inst| {
            inst.opcode == machine::WORK && inst.defs().any(|def| def.place() == Some(from))
        })?;
        insts[index].operands[0].set_place(from);
        insts[index].operands[1].set_place(to);
        Some(())
    });
}
