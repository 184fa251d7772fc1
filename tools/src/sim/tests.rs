//! Short bundle sequences, with results and cycle counts worked out from the ST231's tables.

use clap::Parser;

use super::machine::Stop;
use super::operation::Opcode;
use super::stats::{Costs, Stats};
use super::{Executable, Options, verdict};
use crate::link_st231::tests::{Builder, link};

const ST231: u32 = 0x0302;
const ST231X: u32 = 0x8302;

const NOP: u32 = 0;
const ADD: u32 = 0;
const SUB: u32 = 0x0020_0000;
const MUL32: u32 = 0x05c0_0000;
const SLCT: u32 = 0x1000_0000;
const ADDCG: u32 = 0x1200_0000;
const IMML: u32 = 0x1500_0000;
const IMMR: u32 = 0x1580_0000;
const SYSCALL: u32 = 0x1fc0_0000;
const BREAK: u32 = 0x1fe0_0000;
const LDW: u32 = 0x2000_0000;
const LDB: u32 = 0x2300_0000;
const LDL: u32 = 0x2a00_0000;
const DISMISSIBLE: u32 = 0x0080_0000;
const STW: u32 = 0x2500_0000;
const STL: u32 = 0x2b00_0000;
const PFT: u32 = 0x2680_0000;
const CALL: u32 = 0x3000_0000;
const GOTO: u32 = 0x3100_0000;
const RETURN: u32 = 0x3180_0000;
const BR: u32 = 0x3800_0000;
const BRF: u32 = 0x3c00_0000;
const LDB_IF_B0: u32 = 0x6300_0000;
const STW_IF_B0: u32 = 0x6800_0000;
const LDW_UNLESS_B0: u32 = 0x7000_0000;
/// `cmpeq $b0 = $r0, $r0`
const SET_B0: u32 = 0x0600_0000;
/// The register in which the simulator passes the start of the heap.
const HEAP: u32 = 18;
const TEXT: i32 = 0x1_0000;

fn registers(opcode: u32, result: u32, a: u32, b: u32) -> u32 {
    opcode | result << 12 | b << 6 | a
}

fn memory(opcode: u32, data: u32, base: u32, offset: i32) -> u32 {
    opcode | (offset as u32 & 0x1ff) << 12 | data << 6 | base
}

fn constant(opcode: u32, result: u32, a: u32, value: i32) -> u32 {
    memory(opcode | 0x0800_0000, result, a, value)
}

fn set(result: u32, value: i32) -> u32 {
    constant(ADD, result, 0, value)
}

struct Run {
    stop: Stop,
    complaint: String,
    registers: Vec<u32>,
    costs: Costs,
}

/// Runs the bundles, followed by a `break`, from an even word address.
fn run_with(flags: u32, options: &[&str], bundles: &[&[u32]]) -> Run {
    let mut words = Vec::new();
    for bundle in bundles.iter().chain([&[BREAK].as_slice()]) {
        words.extend(*bundle);
        *words.last_mut().unwrap() |= 1 << 31;
    }
    let file = link(&[Builder::new(flags).function("_start", &words, &[]).finish("test.o")]).unwrap();
    let executable = Executable::parse(&file).unwrap();
    let options = Options::parse_from([&["psi-sim", "--heap=1"], options, &["test"]].concat());
    let mut machine = options.machine(&executable).unwrap();
    let stop = machine.run(10_000, |_, _| {});
    let costs = Stats::of(&machine).run.total;
    let mut stepped = Options { trace: true, ..options }.machine(&executable).unwrap();
    stepped.run(10_000, |_, _| {});
    assert_eq!(stepped.state.cycle, machine.state.cycle, "the length of blocks changes nothing");
    assert_eq!(costs.cycles, machine.state.cycle);
    let registers =
        (0..72).map(|number| machine.state.registers[super::operation::Register(number)]).collect();
    Run { complaint: verdict(&machine, &stop).1.unwrap_or_default(), stop, registers, costs }
}

fn run(bundles: &[&[u32]]) -> Run {
    run_with(ST231X, &["--perfect-caches"], bundles)
}

/// The cycles that the bundles take, without the final `break`.
fn cycles(bundles: &[&[u32]]) -> u64 {
    let run = run(bundles);
    assert_eq!(run.stop, Stop::Break, "{}", run.complaint);
    run.costs.cycles - 1
}

#[test]
fn alu_results_are_usable_in_the_next_bundle() {
    assert_eq!(cycles(&[&[set(1, 1), set(2, 2), set(3, 3), set(4, 4)], &[registers(ADD, 5, 1, 4)]]), 2);
    assert_eq!(cycles(&[&[SET_B0], &[registers(SLCT, 1, 2, 3)]]), 2);
    assert_eq!(cycles(&[&[SET_B0], &[memory(STW_IF_B0, 0, HEAP, 0)]]), 2);
}

#[test]
fn loads_and_multiplies_have_a_distance_of_three() {
    let (load, multiply, using) =
        (memory(LDW, 1, HEAP, 0), registers(MUL32, 1, 2, 3), registers(ADD, 5, 0, 1));
    assert_eq!(cycles(&[&[load], &[using]]), 4);
    assert_eq!(cycles(&[&[load], &[NOP], &[using]]), 4);
    assert_eq!(cycles(&[&[load], &[NOP], &[NOP], &[using]]), 4);
    assert_eq!(cycles(&[&[load], &[memory(STW, 1, HEAP, 4)]]), 4);
    assert_eq!(cycles(&[&[NOP, multiply], &[using]]), 4);
    assert_eq!(cycles(&[&[load], &[set(1, 0)], &[using]]), 3);
}

#[test]
fn a_branch_waits_for_its_condition_and_costs_a_cycle_when_taken() {
    assert_eq!(cycles(&[&[SET_B0], &[BRF | 1]]), 4);
    assert_eq!(cycles(&[&[SET_B0], &[BR | 1]]), 5);
    assert_eq!(cycles(&[&[GOTO | 2], &[NOP]]), 2);
    // The cycle lost to the jump counts towards the load's distance.
    assert_eq!(cycles(&[&[GOTO | 2, memory(LDW, 1, HEAP, 0)], &[registers(ADD, 5, 0, 1)]]), 4);
}

#[test]
fn a_jump_through_the_link_register_waits_for_it() {
    let upper = IMMR | TEXT as u32 >> 9;
    assert_eq!(cycles(&[&[upper, set(63, 12)], &[RETURN]]), 5);
    assert_eq!(
        cycles(&[&[upper, set(1, 20)], &[memory(STW, 1, HEAP, 0)], &[memory(LDW, 63, HEAP, 0)], &[RETURN]]),
        8
    );
    assert_eq!(cycles(&[&[CALL | 2], &[GOTO | 2], &[RETURN]]), 6);
}

#[test]
fn a_miss_costs_its_cycles_once_a_line() {
    let loads: [&[u32]; 3] =
        [&[memory(LDW, 1, HEAP, 0)], &[memory(LDW, 2, HEAP, 4)], &[memory(LDW, 3, HEAP, 64)]];
    let costs = run_with(ST231, &[], &loads).costs;
    assert_eq!((costs.icache_cycles, costs.dcache_cycles, costs.cycles), (120, 240, 364));
    assert_eq!(run_with(ST231, &["--miss-cycles=10"], &loads).costs.cycles, 34);
}

#[test]
fn a_set_keeps_its_most_recently_used_lines() {
    let loads = [0, 16, 0, 32, 0, 16].map(|offset| [memory(LDW, 1, HEAP, offset)]);
    let bundles: Vec<&[u32]> = loads.iter().map(|load| load.as_slice()).collect();
    assert_eq!(run_with(ST231, &["--dcache=32,2,16"], &bundles).costs.dcache_cycles, 4 * 120);
}

#[test]
fn the_write_and_prefetch_buffers_are_waited_for() {
    let load = memory(LDW, 1, HEAP, 0);
    assert_eq!(run_with(ST231, &[], &[&[memory(STW, 0, HEAP, 0)], &[load]]).costs.dcache_cycles, 6 + 120);
    assert_eq!(run_with(ST231, &[], &[&[memory(PFT, 0, HEAP, 0)], &[NOP], &[load]]).costs.dcache_cycles, 118);
}

#[test]
fn operands_are_read_before_results_are_written() {
    let run = run(&[&[set(1, 5), set(2, 7), set(0, 9)], &[registers(ADD, 1, 2, 0), registers(SUB, 2, 1, 0)]]);
    assert_eq!(run.registers[..3], [0, 7, -5_i32 as u32]);
    assert_eq!(run.costs.operations, 6);
}

#[test]
fn a_bundle_may_exchange_registers_through_a_load_or_a_jump() {
    let copy = |to, from| registers(ADD, to, from, 0);
    let run = run(&[
        &[set(1, 1), set(2, 2), set(3, 3), memory(STW, HEAP, HEAP, 0)],
        &[copy(1, 2), copy(2, 3), copy(3, 1), copy(4, HEAP)],
        &[memory(LDW, 5, 4, 0), copy(4, 5)],
        &[CALL | 2, copy(6, 63)],
    ]);
    assert_eq!(run.registers[1..7], [2, 3, 1, 0, run.registers[HEAP as usize], 0]);
}

#[test]
fn a_bundle_waits_according_to_the_way_by_which_it_was_reached() {
    // The first turn finds a load under way, and the other two do not.
    let count_down = constant(ADD, 2, 2, -1);
    let is_positive = 0x0e80_0000 | 2;
    let loop_of_three: [&[u32]; 4] = [
        &[set(2, 2), memory(LDW, 1, HEAP, 0)],
        &[registers(ADD, 5, 0, 1), is_positive],
        &[count_down],
        &[BR | -3_i32 as u32 & 0x7f_ffff],
    ];
    assert_eq!(cycles(&loop_of_three), 1 + 2 + 3 * 4 + 2);
}

#[test]
fn long_immediates_and_carries() {
    let run = run(&[
        &[IMMR | 0x7f_ffff, set(1, 0x1ff)],
        &[NOP, set(2, 0x178), IMML | 0x1234_5678 >> 9],
        &[registers(ADDCG | 1 << 18, 3, 1, 2)],
        &[registers(ADDCG | 1 << 21, 4, 0, 0)],
    ]);
    assert_eq!(run.registers[1..5], [u32::MAX, 0x1234_5678 & !0x1ff | 0x178, 0x1234_5777, 1]);
}

#[test]
fn arithmetic_that_is_easy_to_get_wrong() {
    use Opcode::*;
    const MIN: u32 = 1 << 31;
    #[rustfmt::skip]
    let cases = [
        (Sub, 1, 5, 4), (Andc, 1, 3, 2), (Orc, !4, 1, 5), (Sh3add, 2, 1, 17), (Clz, 0, 0, 32),
        (Shl, 1, 32, 0), (Shl, 1, 257, 2), (Shr, MIN, 200, u32::MAX), (Shru, MIN, 32, 0),
        (Mulfrac, MIN, MIN, MIN - 1), (Mulfrac, 1 << 30, 3, 2), (Mul64h, u32::MAX, 2, u32::MAX), (Mul64hu, u32::MAX, 2, 1),
        (Mull, 3, 0xffff, -3_i32 as u32), (Mullu, 3, 0x1_ffff, 0x2_fffd), (Mullh, 0xffff, 0x2_0000, -2_i32 as u32),
        (Mulhs, 3, 0x2_0001, 0x6_0000), (Mulhhs, 0x3_0000, 0xffff_0000, -3_i32 as u32), (Mullhus, 1 << 30, 8, 2),
    ];
    for (opcode, a, b, expected) in cases {
        assert_eq!(opcode.compute(a, b), Some(expected), "{opcode:?} {a:#x}, {b:#x}");
    }
}

#[test]
fn guarded_dismissible_and_paired_accesses() {
    let run = run(&[
        &[set(2, -2), set(3, 3), set(6, 200), set(7, 7)],
        &[memory(STL, 2, HEAP, 8)],
        &[memory(STW_IF_B0, 2, 0, 0)],
        &[memory(LDB_IF_B0, 6, 0, 0)],
        &[memory(LDW | DISMISSIBLE, 7, 0, 0)],
        &[memory(LDL, 4, HEAP, 8)],
        &[memory(LDW_UNLESS_B0, 8, HEAP, 12)],
    ]);
    assert_eq!(run.stop, Stop::Break);
    assert_eq!(run.registers[4..9], [-2_i32 as u32, 3, 200, 0, 3]);
}

#[test]
fn illegal_bundles_are_named() {
    let (load, add) = (memory(LDW, 1, HEAP, 0), set(2, 1));
    let cases: [(&[u32], &str); 11] = [
        (&[NOP; 5], "more than four syllables"),
        (&[add, GOTO | 2], "is not the first syllable"),
        (&[registers(MUL32, 1, 2, 3)], "is at an even word address"),
        (&[add, IMML], "extension is at an odd word address"),
        (&[IMMR, registers(ADD, 1, 2, 3)], "no immediate to extend"),
        (&[load, memory(STW, 0, HEAP, 0)], "more than one memory operation"),
        (&[add, add], "writes $r2 twice"),
        (&[memory(LDB, 63, HEAP, 0)], "cannot write $r63"),
        (&[SYSCALL, add], "is not alone"),
        (&[memory(LDL, 2, HEAP, 0)], "needs st231x"),
        (&[0x4000_0000], "is not an operation"),
    ];
    for (bundle, reason) in cases {
        let complaint = run_with(ST231, &[], &[bundle]).complaint;
        assert!(
            complaint.starts_with("illegal bundle at 0x10000 <_start+0x0>") && complaint.contains(reason),
            "{complaint}"
        );
    }
}

#[test]
fn faults_say_what_and_where() {
    let complaint = |bundle: &[u32]| run(&[&[NOP, NOP], bundle]).complaint;
    assert_eq!(
        complaint(&[memory(LDW, 1, 0, 8)]),
        "4-byte load from unmapped address 0x8 at 0x10008 <_start+0x8>"
    );
    assert!(complaint(&[memory(LDW, 1, HEAP, 2)]).contains("load from misaligned address"));
    assert!(
        complaint(&[IMMR | TEXT as u32 >> 9, memory(STW, 1, 0, 0)])
            .contains("store to read-only address 0x10000")
    );
    assert_eq!(complaint(&[RETURN]), "jump to 0x0, which is not code, at 0x10008 <_start+0x8>");
    assert!(complaint(&[GOTO]).starts_with("stopped after 10001 cycles"));
}

#[test]
fn the_start_up_code_exits_with_the_result_of_main() {
    let main = Builder::new(ST231).function(
        "main",
        &[RETURN, constant(ADD, 16, 16, 40) | 1 << 31],
        &[(1, 0, "main", 1)],
    );
    let file = link(&[main.finish("main.o")]).unwrap();
    let executable = Executable::parse(&file).unwrap();
    let mut machine =
        Options::parse_from(["psi-sim", "--heap=1", "test", "--trace"]).machine(&executable).unwrap();
    assert_eq!(machine.run(10_000, |_, _| {}), Stop::Exit(42));
    assert_eq!(serde_json::to_value(Stats::of(&machine)).unwrap()["copies"], 1);
    for length in (0..file.len()).step_by(61) {
        assert!(Executable::parse(&file[..length]).is_err());
    }
}

#[test]
fn a_damaged_executable_is_refused_or_runs() {
    crate::link_st231::tests::damage::try_damaged_executables(|file| {
        let Ok(executable) = Executable::parse(file) else { return false };
        let Ok(mut machine) = Options::parse_from(["psi-sim", "--heap=1", "test"]).machine(&executable)
        else {
            return false;
        };
        let stop = machine.run(1000, |_, _| {});
        verdict(&machine, &stop);
        let mut out = std::io::sink();
        super::listing::disassemble(&mut out, &executable).unwrap();
        super::listing::annotate(&mut out, &machine.code).unwrap();
        super::listing::backtrace(&mut out, &machine).is_ok()
    });
}
