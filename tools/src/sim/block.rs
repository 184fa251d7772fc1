//! Blocks: runs of bundles, prepared once so that running them again is only their arithmetic.
//!
//! A block goes from the address that control came to up to the next transfer of control. How long its
//! bundles wait for each other depends only on the state in which it finds the pipeline, so a block is
//! made for one such state and knows its interlocks beforehand, as in Schnarr and Larus, "Fast
//! out-of-order processor simulation using memoization" (1998). Only the caches are left for run time.

use super::bundle::Bundle;
use super::executable::Executable;
use super::interlock::Pipeline;
use super::operation::{Opcode, Operation, Register, Unit};

/// How to cut and prepare blocks.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) most_bundles: u8,
    /// The length of a line of the instruction cache, unless the caches are perfect.
    pub(super) line_bytes: Option<u32>,
    /// Where the marked region begins and ends. No block runs across either.
    pub(super) region: Option<[u32; 2]>,
}

/// How a block ends, as far as the chain of calls goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Call,
    /// A jump through the link register, which may be a return.
    IndirectJump,
    Other,
}

/// One thing to do. A block's steps, taken one at a time, have the effect of its bundles.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) operation: Operation,
    /// The index of its bundle in the block.
    pub(super) bundle: u8,
    /// The cycles from the start of the block until it happens, if no cache stalls.
    pub(super) time: u16,
}

/// A bundle in one block.
pub(super) struct Issued {
    pub(super) bundle: Bundle,
    /// The cycles for which it waits for its operands each time.
    pub(super) interlock: u16,
    /// The cycles for which it has waited for each cache, in all its executions.
    pub(super) icache_cycles: u64,
    pub(super) dcache_cycles: u64,
}

pub(super) struct Block {
    pub(super) steps: Vec<Step>,
    pub(super) bundles: Vec<Issued>,
    /// What it takes if no cache stalls and it does not jump.
    pub(super) cycles: u16,
    /// The address of the following bundle.
    pub(super) end: u32,
    pub(super) ending: Ending,
}

impl Block {
    /// Decodes the block at `address`, and takes `pipeline` through it. An error says which rule its first
    /// bundle breaks; a later bundle that is illegal just ends the block.
    pub(super) fn decode(
        executable: &Executable,
        address: u32,
        pipeline: &mut Pipeline,
        shape: Shape,
    ) -> Result<Block, String> {
        let mut block =
            Block { steps: Vec::new(), bundles: Vec::new(), cycles: 0, end: address, ending: Ending::Other };
        let mut bundle = Bundle::decode(executable, address)?;
        loop {
            let is_last = bundle.uses(Unit::Control) || bundle.uses(Unit::System);
            block.append(bundle, pipeline, shape);
            let is_at_boundary = shape.region.is_some_and(|bounds| bounds.contains(&block.end));
            if is_last || is_at_boundary || block.bundles.len() == usize::from(shape.most_bundles) {
                return Ok(block);
            }
            // The limit on cycles is checked between blocks, and has to be before a program exits.
            match Bundle::decode(executable, block.end) {
                Ok(next) if !next.uses(Unit::System) => bundle = next,
                _ => return Ok(block),
            }
        }
    }

    pub(super) fn last_address(&self) -> u32 {
        self.bundles[self.bundles.len() - 1].bundle.address
    }

    fn append(&mut self, bundle: Bundle, pipeline: &mut Pipeline, shape: Shape) {
        if let Some(line_bytes) = shape.line_bytes {
            let line = |address: u32| address / line_bytes;
            // Within a block, the line of the word before was the last to be fetched.
            let first = if self.bundles.is_empty() { line(bundle.address) } else { line(self.end - 1) + 1 };
            for number in first..=line(bundle.end - 1) {
                self.push(Operation { immediate: number * line_bytes, ..Operation::new(Opcode::Fetch) });
            }
        }
        let interlock = pipeline.issue(&bundle.operations);
        self.cycles += interlock + 1;
        one_at_a_time(&bundle.operations).into_iter().for_each(|operation| self.push(operation));
        self.ending = match bundle.operations.first() {
            Some(first) if first.opcode == Opcode::Call => Ending::Call,
            Some(first) if first.is_indirect_jump() => Ending::IndirectJump,
            _ => Ending::Other,
        };
        self.end = bundle.end;
        self.bundles.push(Issued { bundle, interlock, icache_cycles: 0, dcache_cycles: 0 });
    }

    fn push(&mut self, operation: Operation) {
        self.steps.push(Step { operation, bundle: self.bundles.len() as u8, time: self.cycles });
    }
}

/// Operations that do in sequence what those of a bundle do at once: none reads what an earlier one wrote.
/// Where they read each other's results in a circle, one writes to spare registers and is copied last.
fn one_at_a_time(bundle: &[Operation]) -> Vec<Operation> {
    let (mut left, mut sequence, mut copies) = (bundle.to_vec(), Vec::new(), Vec::new());
    while !left.is_empty() {
        let disturbs_none = |&index: &usize| {
            let others = left.iter().enumerate().filter(|&(other, _)| other != index);
            let mut read = others.flat_map(|(_, other)| other.operands());
            !read.any(|register| left[index].results().any(|result| result == register))
        };
        if let Some(index) = (0..left.len()).find(disturbs_none) {
            sequence.push(left.remove(index));
            continue;
        }
        // A guarded load has to keep its destination. A bundle has one load, and a circle two members.
        let index = left.iter().position(|operation| operation.opcode.unit() != Unit::Load);
        let mut operation = left.remove(index.expect("a circle is not of loads alone"));
        for result in [&mut operation.result, &mut operation.second_result] {
            let spare = Register::spare(copies.len());
            let result = std::mem::replace(result, spare);
            copies.push(Operation { result, a: spare, ..Operation::new(Opcode::Add) });
        }
        sequence.push(operation);
    }
    sequence.extend(copies.into_iter().filter(|copy| copy.result != Register::DISCARD));
    sequence
}
