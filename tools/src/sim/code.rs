//! The blocks that control has reached, how they follow each other, and what each bundle has cost.
//!
//! Code that runs both inside the marked region and outside has blocks for each, so the two are counted
//! separately at no cost to the run.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::block::{Block, Shape};
use super::bundle::Bundle;
use super::executable::Executable;
use super::interlock::Pipeline;
use super::machine::Stop;

/// What one bundle has cost. Each execution takes one cycle, and each taken branch one more.
#[derive(Clone, Copy, Default)]
pub(super) struct Counters {
    pub(super) executions: u64,
    pub(super) taken_branches: u64,
    pub(super) interlock_cycles: u64,
    pub(super) icache_cycles: u64,
    pub(super) dcache_cycles: u64,
}

/// One of the two ways out of a block: on to the next bundle, or by its jump.
#[derive(Clone, Copy)]
struct Exit {
    count: u64,
    /// The state in which it leaves the pipeline, as an index into [`Code::pipelines`].
    pipeline: u32,
    /// The address and the block to which it led last.
    link: Option<(u32, u32)>,
}

pub(super) struct Code<'file> {
    pub(super) executable: &'file Executable<'file>,
    pub(super) shape: Shape,
    /// Each block with its exits, of which the second is the jump.
    blocks: Vec<(Block, [Exit; 2])>,
    /// For each block, whether it is the copy for the marked region.
    in_region: Vec<bool>,
    /// The block for each address, state of the pipeline and side of the region.
    positions: FxHashMap<(u32, u32, bool), usize>,
    pipelines: Vec<Pipeline>,
    pipeline_numbers: FxHashMap<Pipeline, u32>,
    /// The block in which the machine stopped, and how many of its bundles had issued.
    unfinished: Option<(usize, usize)>,
}

impl<'file> Code<'file> {
    pub(super) fn new(executable: &'file Executable, shape: Shape) -> Self {
        Code {
            executable,
            shape,
            blocks: Vec::new(),
            in_region: Vec::new(),
            positions: FxHashMap::default(),
            pipelines: Vec::new(),
            pipeline_numbers: FxHashMap::default(),
            unfinished: None,
        }
    }

    /// The position of the block at which the program starts.
    pub(super) fn entry(&mut self) -> Result<usize, Stop> {
        let empty = self.number(Pipeline::default());
        self.find(self.executable.entry, empty, false)
    }

    #[inline(always)]
    pub(super) fn block(&mut self, position: usize) -> &mut Block {
        &mut self.blocks[position].0
    }

    /// Counts a run of the block at `position` to its end, and gives the position of the next.
    #[inline(always)]
    pub(super) fn leave(&mut self, position: usize, jump: Option<u32>) -> Result<usize, Stop> {
        let (block, exits) = &mut self.blocks[position];
        let (way, target) = (usize::from(jump.is_some()), jump.unwrap_or(block.end));
        exits[way].count += 1;
        match exits[way] {
            Exit { link: Some((address, next)), .. } if address == target => Ok(next as usize),
            Exit { pipeline, .. } => {
                let next = self.find(target, pipeline, self.in_region[position])?;
                self.blocks[position].1[way].link = Some((target, next as u32));
                Ok(next)
            }
        }
    }

    /// Counts a run of the first `bundles` bundles of the block at `position`, which is the last of all.
    pub(super) fn stop_in(&mut self, position: usize, bundles: usize) {
        self.unfinished = Some((position, bundles));
    }

    #[inline(never)]
    fn find(&mut self, address: u32, pipeline: u32, was_in_region: bool) -> Result<usize, Stop> {
        let in_region =
            self.shape.region.is_some_and(|[begin, end]| address == begin || was_in_region && address != end);
        if let Some(&position) = self.positions.get(&(address, pipeline, in_region)) {
            return Ok(position);
        }
        if !address.is_multiple_of(4) || self.executable.text_word(address).is_none() {
            return Err(Stop::BadJump { target: address });
        }
        let mut after = self.pipelines[pipeline as usize];
        let block = Block::decode(self.executable, address, &mut after, self.shape)
            .map_err(|reason| Stop::IllegalBundle { address, reason })?;
        let exits =
            [after, after.idle()].map(|state| Exit { count: 0, pipeline: self.number(state), link: None });
        self.positions.insert((address, pipeline, in_region), self.blocks.len());
        self.blocks.push((block, exits));
        self.in_region.push(in_region);
        Ok(self.blocks.len() - 1)
    }

    fn number(&mut self, pipeline: Pipeline) -> u32 {
        *self.pipeline_numbers.entry(pipeline).or_insert_with(|| {
            self.pipelines.push(pipeline);
            self.pipelines.len() as u32 - 1
        })
    }

    /// The bundles that ran, in order of address, each with its costs in all the blocks that hold it.
    pub(super) fn costs(&self, region_only: bool) -> impl Iterator<Item = (&Bundle, Counters)> {
        let mut costs = BTreeMap::new();
        for (position, (block, [onward, jump])) in
            self.blocks.iter().enumerate().filter(|it| !region_only || self.in_region[it.0])
        {
            let cut_short = self.unfinished.filter(|last| last.0 == position).map_or(0, |last| last.1);
            for (index, issued) in block.bundles.iter().enumerate() {
                let executions = onward.count + jump.count + u64::from(index < cut_short);
                let (_, counters) =
                    costs.entry(issued.bundle.address).or_insert((&issued.bundle, Counters::default()));
                counters.executions += executions;
                counters.taken_branches += if issued.bundle.end == block.end { jump.count } else { 0 };
                counters.interlock_cycles += executions * u64::from(issued.interlock);
                counters.icache_cycles += issued.icache_cycles;
                counters.dcache_cycles += issued.dcache_cycles;
            }
        }
        costs.into_values().filter(|(_, counters)| counters.executions > 0)
    }
}
