//! Tests of the schedulers and of their checker, on a made-up machine.

mod machine;

use psicc_middle::ir::IntCond;
use smallvec::smallvec;

use self::machine::{ADD, Fault, LOAD, MULTIPLY, RETURN, STORE, Toy, inst};
use super::liveness::Liveness;
use super::traces::{Issue, Trace};
use super::{Advice, LoopModel, Primitive, Report, Scheduler, Source, before_allocation, checker};
use crate::mir::{Block, Function, Inst, Opcode, Operand, Phi, RegClass, VReg};

/// `do { *to++ = *from++ * factor; } while (from != end);`. If it `chains`, each product is the next factor.
fn scaling_loop(toy: &Toy, chains: bool) -> Function {
    let mut func = Function::default();
    let [entry, body, exit] = [1.0, 100.0, 1.0].map(|frequency| func.new_block(frequency));
    let [first, output, end, start, from, to, factor, element, product, next_from, next_to, goes_on] =
        [(); 12].map(|()| func.vregs.push(toy.word()));
    func.blocks[entry].insts =
        vec![Inst::new(Opcode::ENTRY, [first, output, end, start].map(Operand::write)), Inst::jump()];
    let phi = |result: VReg, first, next| Phi { result, args: smallvec![first, next] };
    func.blocks[body].phis = vec![phi(from, first, next_from), phi(to, output, next_to)];
    func.blocks[body].phis.extend(chains.then(|| phi(factor, start, product)));
    func.blocks[body].insts = vec![
        inst(LOAD, Some(element), &[from], Some(0)),
        inst(MULTIPLY, Some(product), &[element, if chains { factor } else { start }], None),
        inst(STORE, None, &[to, product], Some(0)),
        inst(ADD, Some(next_from), &[from], Some(4)),
        inst(ADD, Some(next_to), &[to], Some(4)),
        toy.make(Primitive::Compare(IntCond::Ne), goes_on, next_from, Source::Register(end)),
        toy.make(Primitive::Branch, goes_on, goes_on, Source::Constant(0)),
    ];
    func.blocks[exit].insts = vec![inst(RETURN, None, &[product, next_to], None)];
    for (from, to, probability) in [(entry, body, 1.0), (body, body, 0.99), (body, exit, 0.01)] {
        func.add_edge(from, to, probability);
    }
    func
}

fn pipelined(mut toy: Toy, chains: bool, registers: usize) -> Report {
    let mut func = scaling_loop(&toy, chains);
    let advice = Advice { is_measured: false, most_copies: &|_| u32::MAX };
    before_allocation(&mut func, &mut toy, [registers; RegClass::COUNT], true, Some(&advice)).remove(0)
}

#[test]
fn a_loop_comes_near_its_resource_bound() {
    let report = pipelined(Toy::default(), false, 40);
    assert_eq!((report.bounds(), report.limit()), (Some((2.0, 1.0)), "resources"));
    assert!(report.initiation_interval().unwrap() <= 2.1, "{report}");
}

#[test]
fn a_slow_recurrence_hides_the_taken_branch() {
    let report = pipelined(Toy::default(), true, 40);
    assert_eq!((report.bounds(), report.limit()), (Some((2.0, 4.0)), "a recurrence"));
    assert!(report.initiation_interval().unwrap() <= 4.1, "{report}");
}

#[test]
fn a_store_that_may_feed_the_next_load_is_a_recurrence() {
    let report = pipelined(Toy { aliases: true, ..Toy::default() }, false, 40);
    assert_eq!(report.bounds(), Some((2.0, 9.0)));
    assert!(report.limit().contains("overlap") && report.initiation_interval().unwrap() >= 9.0, "{report}");
}

#[test]
fn a_loop_is_left_alone_without_registers() {
    let report = pipelined(Toy::default(), false, 3);
    assert!(report.initiation_interval().is_none() && report.limit().contains("registers"), "{report}");
}

fn plant(fault: Fault) {
    pipelined(Toy { aliases: fault == Fault::HidesDependences, fault: Some(fault).into() }, false, 40);
}

#[test]
#[should_panic(expected = "the schedule is wrong")]
fn the_checker_sees_a_dependence_broken_across_iterations() {
    plant(Fault::HidesDependences);
}

#[test]
#[should_panic(expected = "may fault")]
fn the_checker_sees_a_load_that_runs_ahead_and_may_fault() {
    plant(Fault::NeverDismisses);
}

#[test]
#[should_panic(expected = "the schedule is wrong")]
fn the_checker_sees_a_wrong_offset() {
    plant(Fault::LosesOffsets);
}

#[test]
fn the_checker_takes_a_list_schedule_and_no_damaged_one() {
    let mut toy = Toy { aliases: true, ..Toy::default() };
    let func = scaling_loop(&toy, false);
    let trace = Trace::copy(&func, &[Block::from_u32(1)], &Liveness::compute(&func));
    let (_, order) = Scheduler::new(&func, &mut toy, None).order(&func, &trace);
    assert_eq!(checker::trace::check(&trace, &order, &toy), Ok(()));
    assert_eq!(order[order.len() - 1].cycle, 8, "a load, a product, and a store beside the branch");

    let verdict = |issues: [(usize, u32); 7]| {
        checker::trace::check(&trace, &issues.map(|(node, cycle)| Issue { node, cycle }), &toy).unwrap_err()
    };
    assert!(
        verdict([(0, 0), (3, 0), (4, 0), (5, 1), (1, 4), (2, 8), (6, 8)]).contains("more than the machine")
    );
    assert!(verdict([(0, 0), (3, 0), (4, 1), (5, 1), (1, 3), (2, 8), (6, 8)]).contains("is ready"));
    assert!(verdict([(0, 0), (5, 0), (3, 1), (4, 1), (1, 4), (2, 8), (6, 8)]).contains("another value"));
    assert!(verdict([(0, 0), (3, 0), (4, 1), (5, 1), (1, 4), (6, 8), (2, 9)]).contains("overtook"));
}
