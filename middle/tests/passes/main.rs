//! Random programs go through the passes, with the verifier after each and the interpreter as the oracle.
//!
//! `PSICC_SEEDS=FROM:TO` tries other programs than the usual few. A failure leaves its program in a file for
//! `psi-opt`.

mod generator;

use std::panic::AssertUnwindSafe;

use fastrand::Rng;
use psicc_middle::interp::{Interpreter, Stop};
use psicc_middle::ir::{Module, Odds, Op, Target};
use psicc_middle::pipeline::{self, Level, Options};
use psicc_middle::psi::{Cost, CostModel, RiskyLoads};
use psicc_middle::{text, verify};

const INPUTS: [[u128; 2]; 4] = [[0, 0], [1, 7], [0xffff_fffd, 200], [0x1234_5678, 0x8000_0001]];

/// A machine on which a branch never pays.
const EAGER: CostModel = CostModel {
    issue_width: 4.0,
    memory_width: 4.0,
    exposed_latency: 0.0,
    branch: 1000.0,
    unpredictability: 0.0,
    largest_region: 100,
    risky_loads: RiskyLoads::Guarded,
    guarded_store: Some(0.0),
    cost: |_, _| Some(Cost::SIMPLE),
    select: |_, _, _| Some(Cost::SIMPLE),
};

static MACHINES: [CostModel; 3] = [
    EAGER,
    CostModel { risky_loads: RiskyLoads::Dismissible, ..EAGER },
    CostModel { risky_loads: RiskyLoads::Refused, guarded_store: None, ..EAGER },
];

/// The results of a run, what it printed, and what it left in memory.
type Behaviour = (Vec<u128>, Vec<u8>, Vec<u8>);

fn behaviour(module: &Module, args: &[u128]) -> Result<Behaviour, Stop> {
    let mut interpreter = Interpreter::load(module, 2_000_000)?;
    let results = interpreter.call("main", args)?;
    let memory = interpreter.contents("shared").expect("the module exports it").to_vec();
    Ok((results, interpreter.output, memory))
}

/// What is done to a program.
#[derive(Debug)]
enum Treatment {
    Level(Level),
    /// `-O2`, with a profile that is made up from this seed.
    Profiled(u64),
    Passes(Vec<&'static str>),
    /// If-conversion, then printing and parsing.
    RoundTrip,
}

impl Treatment {
    fn apply(&self, module: &mut Module, machine: &'static CostModel) {
        let mut options =
            Options::for_level(if let Treatment::Level(level) = *self { level } else { Level::O2 });
        options.inspection.verify = true;
        options.tuning.if_conversion = Some(machine);
        match self {
            Treatment::Level(_) => _ = pipeline::optimize(module, &options),
            &Treatment::Profiled(seed) => {
                invent_profile(module, &mut Rng::with_seed(seed));
                pipeline::optimize(module, &options);
            }
            Treatment::Passes(passes) => pipeline::run_passes(module, passes, &options).unwrap(),
            Treatment::RoundTrip => {
                pipeline::run_passes(module, &["ssa", "if-convert"], &options).unwrap();
                let printed = text::print(module);
                *module = text::parse(&printed).unwrap();
                assert_eq!(text::print(module), printed);
            }
        }
    }
}

/// Every function is hot, and most branches are lopsided.
fn invent_profile(module: &mut Module, random: &mut Rng) {
    for f in &mut module.functions {
        f.heat = Some(100.0);
        for inst in f.insts.values_mut().filter(|inst| matches!(inst.op, Op::Branch(_))) {
            inst.op = Op::Branch(Odds::new(random.choice([0.01, 0.5, 0.99, 0.99]).unwrap()));
        }
    }
}

/// Checks that each seed's program behaves as before after the treatment that is chosen for it.
fn check(count: u64, choose: impl Fn(&mut Rng) -> Treatment) {
    let range = std::env::var("PSICC_SEEDS").unwrap_or(format!("0:{count}"));
    let (from, to) = range.split_once(':').expect("FROM:TO");
    let seeds = from.parse::<u64>().unwrap()..to.parse().unwrap();
    let mut compared = 0;
    for seed in seeds.clone() {
        let mut random = Rng::with_seed(seed);
        let target = if seed % 3 == 0 { Target::St231 } else { Target::X86_64 };
        let original = generator::module(&mut random, target);
        verify::verify_module(&original).unwrap();

        let (machine, treatment) = (&MACHINES[random.usize(..MACHINES.len())], choose(&mut random));
        let what = format!("after {treatment:?} with {:?} loads", machine.risky_loads);
        let mut module = original.clone();
        if std::panic::catch_unwind(AssertUnwindSafe(|| treatment.apply(&mut module, machine))).is_err() {
            fail(seed, &original, &format!("{what}, a panic"));
        }
        for args in &INPUTS {
            // A program that faults may be turned into anything.
            let Ok(expected) = behaviour(&original, args) else { continue };
            compared += 1;
            match behaviour(&module, args) {
                Ok(found) if found == expected => {}
                Ok(_) => fail(seed, &original, &format!("{what}, {args:?} gives something else")),
                Err(stop) => fail(seed, &original, &format!("{what}, on {args:?} {stop}")),
            }
        }
    }
    assert!(compared >= seeds.count() * INPUTS.len() / 2, "too many of the programs fault");
}

fn fail(seed: u64, module: &Module, what: &str) -> ! {
    let path = format!("{}/seed-{seed}.ir", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, text::print(module)).unwrap();
    panic!("seed {seed}: {what}; the program is {path}");
}

/// The `first` passes, then up to `most` others.
fn random_passes(random: &mut Rng, first: &[&'static str], most: usize) -> Treatment {
    let names: Vec<&str> = pipeline::pass_names().filter(|&name| name != "input").collect();
    let others = (0..random.usize(..=most)).map(|_| names[random.usize(..names.len())]);
    Treatment::Passes(first.iter().copied().chain(others).collect())
}

#[test]
fn each_level_keeps_behaviour() {
    let levels = [Level::O0, Level::O1, Level::O2, Level::O2, Level::O3, Level::Os];
    check(150, |random| Treatment::Level(random.choice(levels).unwrap()));
}

#[test]
fn any_profile_keeps_behaviour() {
    check(100, |random| Treatment::Profiled(random.u64(..)));
}

#[test]
fn passes_keep_behaviour_in_any_order() {
    check(300, |random| random_passes(random, &["ssa"], 12));
}

#[test]
fn passes_keep_behaviour_in_psi_form() {
    check(200, |random| {
        let first = ["ssa", "cfg", "if-convert", "psi"];
        let count = random.usize(3..=4);
        random_passes(random, &first[..count], 3)
    });
}

#[test]
fn the_text_form_keeps_everything() {
    check(30, |_| Treatment::RoundTrip);
}

#[test]
fn the_thread_count_changes_nothing() {
    let pools = [1, 3].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in 0..10 {
        let [alone, together] = pools.each_ref().map(|pool| {
            let mut module = generator::module(&mut Rng::with_seed(seed), Target::X86_64);
            pool.install(|| pipeline::optimize(&mut module, &Options::for_level(Level::O2)));
            text::print(&module)
        });
        assert_eq!(alone, together);
    }
}
