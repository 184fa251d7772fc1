//! The timing of the memory system: two caches, a write buffer and a prefetch buffer on one bus.
//!
//! Only tags are kept; the data is always in `memory`. The data cache writes through and does not allocate
//! on a store. Every method takes the current cycle and returns how long the core stalls.

use std::collections::VecDeque;
use std::str::FromStr;

const WRITE_BUFFER_LINES: usize = 4;
const PREFETCH_BUFFER_LINES: usize = 8;

/// The shape of a cache, written `BYTES,WAYS,LINE`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometry {
    bytes: u32,
    ways: u32,
    line: u32,
}

impl FromStr for Geometry {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Result<Vec<u32>, _> = text.split(',').map(str::parse).collect();
        let Ok(&[bytes, ways, line]) = numbers.as_deref() else {
            return Err("expected BYTES,WAYS,LINE".into());
        };
        if ![bytes, ways, line].iter().all(|number| number.is_power_of_two()) {
            return Err("all three must be powers of two".into());
        }
        if line < 16 || bytes > 1 << 26 || bytes / line < ways {
            return Err("a cache has at most 64 MiB, at least one set, and lines of at least 16 bytes".into());
        }
        Ok(Self { bytes, ways, line })
    }
}

#[derive(Clone, Debug, clap::Args)]
pub(super) struct Parameters {
    /// The instruction cache
    #[arg(long, value_name = "BYTES,WAYS,LINE", default_value = "32768,1,64")]
    icache: Geometry,
    /// The data cache
    #[arg(long, value_name = "BYTES,WAYS,LINE", default_value = "32768,4,32")]
    dcache: Geometry,
    /// Cycles to bring a line from memory
    #[arg(long, value_name = "CYCLES", default_value_t = 120)]
    miss_cycles: u32,
    /// Cycles for which a line that leaves the write buffer holds the bus
    #[arg(long, value_name = "CYCLES", default_value_t = 6)]
    write_cycles: u32,
}

/// A set-associative cache that replaces the least recently used line.
struct Cache {
    /// Line numbers, set after set, each set's most recently used first.
    tags: Vec<u32>,
    ways: usize,
    line_shift: u32,
    set_mask: u32,
}

impl Cache {
    fn new(Geometry { bytes, ways, line }: Geometry) -> Self {
        let lines = bytes / line;
        let tags = vec![u32::MAX; lines as usize];
        Self { tags, ways: ways as usize, line_shift: line.ilog2(), set_mask: lines / ways - 1 }
    }

    #[inline(always)]
    fn line_of(&self, address: u32) -> u32 {
        address >> self.line_shift
    }

    /// Makes `line` the most recently used of its set, and says whether it was there before.
    #[inline(always)]
    fn touch(&mut self, line: u32) -> bool {
        let first = (line & self.set_mask) as usize * self.ways;
        if self.tags[first] == line {
            return true;
        }
        let mut displaced = line;
        self.tags[first..first + self.ways].iter_mut().any(|tag| {
            displaced = std::mem::replace(tag, displaced);
            displaced == line
        })
    }

    fn holds(&self, line: u32) -> bool {
        self.tags[(line & self.set_mask) as usize * self.ways..][..self.ways].contains(&line)
    }
}

pub(super) struct Caches {
    instructions: Cache,
    data: Cache,
    miss_cycles: u64,
    write_cycles: u64,
    /// The cycle at which the last line that left the write buffer is off the bus.
    bus_free: u64,
    /// Lines with stores that have not gone to memory yet, oldest first.
    write_buffer: VecDeque<u32>,
    /// Prefetched lines and when they arrive, oldest first.
    prefetched: VecDeque<(u32, u64)>,
    pub(super) instruction_misses: u64,
    pub(super) data_misses: u64,
}

impl Caches {
    pub(super) fn new(parameters: &Parameters) -> Self {
        Self {
            instructions: Cache::new(parameters.icache),
            data: Cache::new(parameters.dcache),
            miss_cycles: parameters.miss_cycles.into(),
            write_cycles: parameters.write_cycles.into(),
            bus_free: 0,
            write_buffer: VecDeque::new(),
            prefetched: VecDeque::new(),
            instruction_misses: 0,
            data_misses: 0,
        }
    }

    pub(super) fn instruction_line_bytes(&self) -> u32 {
        1 << self.instructions.line_shift
    }

    /// Fetches the line of code that holds `address`.
    #[inline(always)]
    pub(super) fn fetch(&mut self, address: u32, now: u64) -> u64 {
        if self.instructions.touch(self.instructions.line_of(address)) {
            return 0;
        }
        self.instruction_misses += 1;
        self.read_line(now)
    }

    #[inline(always)]
    pub(super) fn load(&mut self, address: u32, now: u64) -> u64 {
        let line = self.data.line_of(address);
        if self.data.touch(line) { 0 } else { self.load_miss(line, now) }
    }

    #[cold]
    fn load_miss(&mut self, line: u32, now: u64) -> u64 {
        if let Some(position) = self.prefetched.iter().position(|&(prefetched, _)| prefetched == line) {
            return self.prefetched.remove(position).map_or(0, |(_, arrival)| arrival.saturating_sub(now));
        }
        self.data_misses += 1;
        let drained = if self.write_buffer.contains(&line) { self.drain(now) } else { 0 };
        drained + self.read_line(now + drained)
    }

    fn read_line(&self, now: u64) -> u64 {
        self.bus_free.saturating_sub(now) + self.miss_cycles
    }

    pub(super) fn store(&mut self, address: u32, now: u64) -> u64 {
        let line = self.data.line_of(address);
        if self.write_buffer.iter().rev().any(|&buffered| buffered == line) {
            return 0;
        }
        let mut stall = 0;
        if self.write_buffer.len() == WRITE_BUFFER_LINES {
            self.write_buffer.pop_front();
            stall = self.bus_free.saturating_sub(now);
            self.bus_free = now + stall + self.write_cycles;
        }
        self.write_buffer.push_back(line);
        stall
    }

    /// Waits until the write buffer is empty.
    pub(super) fn drain(&mut self, now: u64) -> u64 {
        self.bus_free = self.bus_free.max(now) + self.write_buffer.len() as u64 * self.write_cycles;
        self.write_buffer.clear();
        self.bus_free - now
    }

    pub(super) fn prefetch(&mut self, address: u32, now: u64) -> u64 {
        let line = self.data.line_of(address);
        if !self.data.holds(line) && !self.prefetched.iter().any(|&(prefetched, _)| prefetched == line) {
            if self.prefetched.len() == PREFETCH_BUFFER_LINES {
                self.prefetched.pop_front();
            }
            self.prefetched.push_back((line, now + self.read_line(now)));
        }
        0
    }
}
