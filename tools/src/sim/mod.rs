//! `psi-sim`: runs an ST231 executable and counts its cycles.
//!
//! The simulator decodes the executable's bytes and knows nothing of the compiler, so it checks the code
//! generator's encodings and bundles as well as its logic. `decode` and `bundle` turn words into
//! operations, `block` and `code` keep them ready to run, `machine` runs them, `interlock` and `cache` say
//! how long that takes, and `host` lends the program its files. This file is the command line, and the words
//! for a run that went wrong.

mod block;
mod bundle;
mod cache;
mod calls;
mod code;
mod decode;
mod executable;
mod host;
mod interlock;
mod listing;
mod machine;
mod memory;
mod operation;
mod source;
mod stats;
#[cfg(test)]
mod tests;

use std::ffi::OsString;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Parser;

use cache::Caches;
use executable::Executable;
use host::Host;
use machine::{Machine, Stop};
use memory::Memory;
use stats::Stats;

/// The functions of `<psi_sim.h>` that mark a region.
const REGION_MARKS: [&str; 2] = ["psi_sim_region_begin", "psi_sim_region_end"];

/// Runs an ST231 executable, and exits with its status.
#[derive(Parser)]
#[command(name = "psi-sim", version)]
struct Options {
    /// Write cycles, operations and a per-function profile as JSON
    #[arg(long, value_name = "FILE.json")]
    stats: Option<PathBuf>,
    /// Print each function's cycles on standard error
    #[arg(long)]
    profile: bool,
    /// Print each bundle that ran, with its executions, stalls and source line, on standard error
    #[arg(long)]
    annotate: bool,
    /// Print each bundle as it runs, with the registers that it wrote, on standard error
    #[arg(long)]
    trace: bool,
    /// List the program's bundles and check them, without running it
    #[arg(long, conflicts_with_all = ["stats", "profile", "annotate", "trace", "region"])]
    disassemble: bool,
    /// Also report what runs from each arrival at the first symbol to the next at the second
    #[arg(long, value_name = "BEGIN,END")]
    region: Option<String>,
    /// Stop with status 124 after this many cycles
    #[arg(long, value_name = "N")]
    max_cycles: Option<u64>,
    /// The size of the heap
    #[arg(long, value_name = "MIB", default_value_t = 512, value_parser = clap::value_parser!(u32).range(..=3072))]
    heap: u32,
    /// The frequency by which the program's clocks turn cycles into time
    #[arg(long, value_name = "MHZ", default_value_t = 400, value_parser = clap::value_parser!(u32).range(1..))]
    clock: u32,
    /// Let no access to memory cost a cycle
    #[arg(long, conflicts_with_all = ["icache", "dcache", "miss_cycles", "write_cycles"])]
    perfect_caches: bool,
    #[command(flatten)]
    caches: cache::Parameters,
    /// The executable, and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true)]
    command: Vec<OsString>,
}

impl Options {
    fn machine<'file>(&self, executable: &'file Executable) -> Result<Machine<'file>, String> {
        let region = self.region(executable)?;
        let memory = Memory::new(executable, &self.command, self.heap << 20)?;
        let caches = (!self.perfect_caches).then(|| Caches::new(&self.caches));
        Ok(Machine::new(executable, memory, Host::new(self.clock), caches, self.trace, region))
    }

    /// The addresses at which the marked region begins and ends, if there is one.
    fn region(&self, executable: &Executable) -> Result<Option<[u32; 2]>, String> {
        let Some(names) = &self.region else {
            let [begin, end] = REGION_MARKS.map(|name| executable.address_of(name));
            return Ok(begin.map(|begin| [begin, end.unwrap_or(u32::MAX)]));
        };
        let (begin, end) =
            names.split_once(',').ok_or("'--region' takes two symbols with a comma between")?;
        let in_code = |address: &u32| executable.text_word(*address).is_some();
        let find = |name| {
            executable.address_of(name).filter(in_code).ok_or(format!("its code has no symbol '{name}'"))
        };
        match [find(begin)?, find(end)?] {
            [first, second] if first == second => Err(format!("'{begin}' and '{end}' are the same address")),
            bounds => Ok(Some(bounds)),
        }
    }
}

/// Does what `psi-sim` does with this command line, whose first word is ignored, and returns the exit status.
pub fn main(command_line: impl IntoIterator<Item = OsString>) -> u8 {
    let options = match Options::try_parse_from(command_line) {
        Ok(options) => options,
        Err(error) => return u8::from(error.print().is_err() || error.use_stderr()),
    };
    simulate(&options).unwrap_or_else(|message| {
        _ = writeln!(io::stderr(), "psi-sim: error: {message}");
        1
    })
}

fn simulate(options: &Options) -> Result<u8, String> {
    let path = Path::new(&options.command[0]);
    crate::process::set_subject("psi-sim", Some(path));
    let file = crate::link_st231::command::read_file(path)?;
    let cannot_run = |reason| format!("cannot run {}: {reason}", path.display());
    let executable = Executable::parse(&file).map_err(cannot_run)?;
    if options.disassemble {
        return match listing::disassemble(&mut BufWriter::new(io::stdout().lock()), &executable) {
            Ok(0) => Ok(0),
            Ok(illegal) => Err(format!("{illegal} illegal bundles")),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(0),
            Err(error) => Err(error.to_string()),
        };
    }

    let mut machine = options.machine(&executable).map_err(cannot_run)?;
    let cycle_limit = options.max_cycles.unwrap_or(u64::MAX);
    let mut log = BufWriter::new(io::stderr());
    let stop = if options.trace {
        machine.run(cycle_limit, |bundle, state| {
            // A reader such as `head` has seen enough.
            if listing::trace(&mut log, &executable, bundle, state).is_err() {
                std::process::exit(1);
            }
        })
    } else {
        machine.run(cycle_limit, |_, _| {})
    };

    let stats = Stats::of(&machine);
    let (status, complaint) = verdict(&machine, &stop);
    let mut report = || {
        if let Some(complaint) = &complaint {
            writeln!(log, "psi-sim: {complaint}")?;
            listing::backtrace(&mut log, &machine)?;
        }
        if options.annotate {
            listing::annotate(&mut log, &machine.code)?;
        }
        if options.profile {
            stats.write_profile(&mut log)?;
        } else if let (Some(region), true) =
            (&stats.region, options.region.is_some() && options.stats.is_none())
        {
            writeln!(
                log,
                "psi-sim: the region took {} cycles (entries: {})",
                region.profile.total.cycles, region.entries
            )?;
        }
        log.flush()
    };
    report().map_err(|error| error.to_string())?;
    if let Some(path) = &options.stats {
        let json = serde_json::to_string_pretty(&stats).map_err(|error| error.to_string())?;
        fs::write(path, json + "\n").map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    }
    Ok(status)
}

/// The exit status, which for a fault is what a shell reports for the like signal, and what went wrong.
fn verdict(machine: &Machine, stop: &Stop) -> (u8, Option<String>) {
    let executable = machine.code.executable;
    let place = executable.describe(machine.address);
    let (status, complaint) = match *stop {
        Stop::Exit(status) => return (status, None),
        Stop::BadAccess { is_store, address, size } => {
            let access = if is_store { "store to" } else { "load from" };
            let objection = machine.state.memory.objection(address, size);
            let stack_pointer = machine.state.registers[operation::Register::STACK_POINTER];
            let overflowed =
                objection != "misaligned" && stack_pointer != 0 && address.abs_diff(stack_pointer) < 1 << 16;
            let hint = if overflowed { ": the stack has overflowed" } else { "" };
            (139, format!("{size}-byte {access} {objection} address {address:#x} at {place}{hint}"))
        }
        Stop::BadJump { target } => (139, format!("jump to {target:#x}, which is not code, at {place}")),
        Stop::IllegalBundle { address, ref reason } => {
            (132, format!("illegal bundle at {}: {reason}", executable.describe(address)))
        }
        Stop::Break => (133, format!("trap at {place}")),
        Stop::Signal(number) => {
            let name = [(libc::SIGABRT, " (abort)"), (libc::SIGFPE, " (arithmetic error)")]
                .into_iter()
                .find(|it| it.0 == i32::from(number));
            (128 + number, format!("signal {number}{} at {place}", name.map_or("", |it| it.1)))
        }
        Stop::CycleLimit => (124, format!("stopped after {} cycles at {place}", machine.state.cycle)),
    };
    (status, Some(complaint))
}
