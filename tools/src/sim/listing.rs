//! Showing bundles to a person: the trace of a run, and the listing of an executable.

use std::io::{self, Write};

use super::bundle::Bundle;
use super::code::Code;
use super::decode::STOP_BIT;
use super::executable::Executable;
use super::machine::State;

/// One line: the cycle count after `bundle`, where it is, what it says and what it wrote.
pub(super) fn trace(
    out: &mut impl Write,
    executable: &Executable,
    bundle: &Bundle,
    state: &State,
) -> io::Result<()> {
    write!(out, "{:8} {}  {bundle}", state.cycle, executable.describe(bundle.address))?;
    for register in bundle.operations.iter().flat_map(|operation| operation.results()) {
        write!(out, " {register}={:#x}", state.registers[register])?;
    }
    writeln!(out)
}

/// Lists every bundle of the text, and returns how many of them are illegal.
pub(super) fn disassemble(out: &mut impl Write, executable: &Executable) -> io::Result<usize> {
    let mut illegal = 0;
    let mut address = executable.text_start;
    while executable.text_word(address).is_some() {
        if let Some((_, name)) = executable.function_at(address).filter(|&(start, _)| start == address) {
            writeln!(out, "\n{name}:")?;
        }
        match Bundle::decode(executable, address) {
            Ok(bundle) => writeln!(out, "{address:8x}  {bundle}")?,
            Err(reason) => {
                illegal += 1;
                writeln!(out, "{address:8x}  illegal bundle: {reason}")?;
            }
        }
        while executable.text_word(address).is_some_and(|word| word & STOP_BIT == 0) {
            address += 4;
        }
        address += 4;
    }
    Ok(illegal)
}

/// Lists the bundles that ran, in order of address, each with its executions and its stall cycles.
pub(super) fn annotate(out: &mut impl Write, code: &Code) -> io::Result<()> {
    writeln!(out, "  executions  interlock     caches")?;
    for (bundle, counters) in code.costs() {
        let (place, caches) =
            (code.executable.describe(bundle.address), counters.icache_cycles + counters.dcache_cycles);
        writeln!(
            out,
            "{:12} {:10} {caches:10}  {place}  {bundle}",
            counters.executions, counters.interlock_cycles
        )?;
    }
    Ok(())
}
