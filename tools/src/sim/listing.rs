//! Showing bundles to a person: the trace of a run, the listing of an executable, and a backtrace.

use std::io::{self, Write};

use super::bundle::Bundle;
use super::code::Code;
use super::decode::STOP_BIT;
use super::executable::Executable;
use super::machine::{Machine, State};
use super::source::{Source, Texts};
use crate::link_st231::{MARK_CODE, MARK_DATA};

/// Of a long backtrace, so many frames are shown at each end.
const SHOWN_FRAMES: usize = 16;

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
    for segment in executable.segments.iter().filter(|segment| segment.is_code) {
        let (mut starts_bundle, mut in_code) = (true, true);
        for address in segment.addresses.clone().step_by(4) {
            let Some(word) = executable.text_word(address) else { break };
            let changes = executable.marks_in(address.saturating_sub(3)..address + 1);
            if let Some(kind) = changes.filter(|kind| [MARK_CODE, MARK_DATA].contains(kind)).last() {
                (starts_bundle, in_code) = (true, kind == MARK_CODE);
            }
            if !in_code || !std::mem::replace(&mut starts_bundle, word & STOP_BIT != 0) {
                continue;
            }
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
        }
    }
    Ok(illegal)
}

/// Where the machine stopped, and the calls that led there. An inlined call has a line but no number.
pub(super) fn backtrace(out: &mut impl Write, machine: &Machine) -> io::Result<()> {
    let (executable, callers) = (machine.code.executable, machine.calls.sites());
    let (source, hidden) =
        (Source::of(executable), SHOWN_FRAMES..(callers.len() + 1).saturating_sub(SHOWN_FRAMES));
    for (depth, address) in [machine.address].into_iter().chain(callers).enumerate() {
        if hidden.contains(&depth) {
            if depth == hidden.start {
                writeln!(out, "  ... {} more frames", hidden.len())?;
            }
            continue;
        }
        let mut frames = source.frames(address);
        let at = |line: Option<_>| line.map_or(String::new(), |line| format!(" at {line}"));
        let outermost = frames.pop().and_then(|frame| frame.1);
        for (name, line) in frames {
            writeln!(out, "      inlined {}{}", name.as_deref().unwrap_or("code"), at(line))?;
        }
        writeln!(out, "  #{depth:<2} {}{}", executable.describe(address), at(outermost))?;
    }
    Ok(())
}

/// Lists the bundles that ran, in order of address, each with its executions and its stall cycles. A line
/// of the source stands above the bundles that come from it.
pub(super) fn annotate(out: &mut impl Write, code: &Code) -> io::Result<()> {
    writeln!(out, "  executions  interlock     caches")?;
    let (source, mut texts, mut last) = (Source::of(code.executable), Texts::default(), None);
    for (bundle, counters) in code.costs(false) {
        let line = source.line(bundle.address);
        if let (true, Some(line)) = (std::mem::replace(&mut last, line) != line, line) {
            writeln!(out, "{line}: {}", texts.text(line))?;
        }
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
