//! The core: it issues one bundle after another and counts the cycles.
//!
//! Every operation of a bundle reads its operands before any result is written. Results are written at
//! once, whatever their latency: the ST231 interlocks, so timing never changes what a program computes.
//! Each bundle keeps its own counters, from which `stats` adds up every figure afterwards.

use std::ops::{Index, IndexMut};

use super::bundle::{Bundle, ISSUE_WIDTH};
use super::cache::Caches;
use super::executable::Executable;
use super::host::{self, Host};
use super::interlock::Pipeline;
use super::memory::Memory;
use super::operation::{Opcode, Operation, Register};

/// Why the machine stopped.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Exit(u8),
    BadAccess { is_store: bool, address: u32, size: u32 },
    BadJump { target: u32 },
    IllegalBundle(String),
    Break,
    CycleLimit,
}

/// What one bundle has cost so far. Each execution takes one cycle, and each taken branch one more.
#[derive(Clone, Copy, Default)]
pub(super) struct Counters {
    pub(super) executions: u64,
    pub(super) taken_branches: u64,
    pub(super) interlock_cycles: u64,
    pub(super) icache_cycles: u64,
    pub(super) dcache_cycles: u64,
}

/// Has an entry for every value of a byte, so that indexing needs no check.
pub(super) struct Registers([u32; 256]);

impl Index<Register> for Registers {
    type Output = u32;

    fn index(&self, register: Register) -> &u32 {
        &self.0[usize::from(register.0)]
    }
}

impl IndexMut<Register> for Registers {
    fn index_mut(&mut self, register: Register) -> &mut u32 {
        &mut self.0[usize::from(register.0)]
    }
}

/// The bundles that control has reached.
pub(super) struct Code<'file> {
    pub(super) executable: &'file Executable<'file>,
    /// For each word of text, the position in `bundles` of the one that starts there, or one out of range.
    positions: Vec<u32>,
    pub(super) bundles: Vec<(Bundle, Counters)>,
}

impl Code<'_> {
    #[inline(always)]
    fn position_of(&mut self, address: u32) -> Result<usize, Stop> {
        // Rotating sends a misaligned address out of range.
        let word = address.wrapping_sub(self.executable.text_start).rotate_right(2) as usize;
        match self.positions.get(word) {
            Some(&position) if (position as usize) < self.bundles.len() => Ok(position as usize),
            Some(_) => self.decode(address, word),
            None => Err(Stop::BadJump { target: address }),
        }
    }

    #[cold]
    fn decode(&mut self, address: u32, word: usize) -> Result<usize, Stop> {
        let bundle = Bundle::decode(self.executable, address).map_err(Stop::IllegalBundle)?;
        self.positions[word] = self.bundles.len() as u32;
        self.bundles.push((bundle, Counters::default()));
        Ok(self.bundles.len() - 1)
    }
}

/// Everything that an operation can read or change.
pub(super) struct State {
    pub(super) registers: Registers,
    pub(super) memory: Memory,
    /// Nothing if the caches are perfect.
    pub(super) caches: Option<Caches>,
    pub(super) cycle: u64,
    host: Host,
}

/// What the operations of one bundle have to say besides their first results.
struct Effects<'bundle> {
    counters: &'bundle mut Counters,
    second_results: [u32; ISSUE_WIDTH],
    following: u32,
    jump: Option<u32>,
}

pub(super) struct Machine<'file> {
    pub(super) code: Code<'file>,
    pub(super) state: State,
    /// The bundle that is executing, or at which the machine stopped.
    pub(super) address: u32,
}

impl<'file> Machine<'file> {
    pub(super) fn new(
        executable: &'file Executable,
        memory: Memory,
        argument_count: u32,
        caches: Option<Caches>,
    ) -> Self {
        let mut registers = Registers([0; 256]);
        registers[Register::TRUE] = 1;
        registers.0[16..20].copy_from_slice(&[
            argument_count,
            memory.arguments,
            memory.heap.start,
            memory.heap.end,
        ]);
        Self {
            code: Code {
                executable,
                positions: vec![u32::MAX; executable.text.len() / 4],
                bundles: Vec::new(),
            },
            state: State { registers, memory, caches, cycle: 0, host: Host::new() },
            address: executable.entry,
        }
    }

    /// Runs until the machine stops, and shows `observe` each bundle after it has executed.
    pub(super) fn run(&mut self, cycle_limit: u64, mut observe: impl FnMut(&Bundle, &State)) -> Stop {
        let mut pipeline = Pipeline::default();
        let mut next = self.address;
        while self.state.cycle < cycle_limit {
            let position = match self.code.position_of(next) {
                Ok(position) => position,
                // The bundle to blame for a wild jump is the one that made it.
                Err(stop @ Stop::BadJump { .. }) => return stop,
                Err(stop) => {
                    self.address = next;
                    return stop;
                }
            };
            self.address = next;
            let (bundle, counters) = &mut self.code.bundles[position];
            match self.state.execute(bundle, counters, &mut pipeline) {
                Ok(address) => next = address,
                Err(stop) => return stop,
            }
            observe(bundle, &self.state);
        }
        Stop::CycleLimit
    }
}

impl State {
    /// Executes one bundle and returns the address of the next.
    #[inline(always)]
    fn execute(
        &mut self,
        bundle: &Bundle,
        counters: &mut Counters,
        pipeline: &mut Pipeline,
    ) -> Result<u32, Stop> {
        if let Some(caches) = &mut self.caches {
            let stall = caches.fetch(bundle.address, bundle.end, self.cycle);
            counters.icache_cycles += stall;
            self.cycle += stall;
        }
        let waited = pipeline.issue(&bundle.dependences);
        counters.interlock_cycles += waited;
        counters.executions += 1;
        self.cycle += waited + 1;

        let mut results = [0; ISSUE_WIDTH];
        let mut effects =
            Effects { counters, second_results: [0; ISSUE_WIDTH], following: bundle.end, jump: None };
        for (slot, operation) in bundle.operations().iter().enumerate() {
            results[slot] = self.evaluate(operation, slot, &mut effects)?;
        }
        for (operation, value) in bundle.slots.iter().zip(results) {
            self.registers[operation.result] = value;
        }
        if bundle.has_second_results {
            for (operation, value) in bundle.slots.iter().zip(effects.second_results) {
                self.registers[operation.second_result] = value;
            }
        }

        let Some(target) = effects.jump else { return Ok(bundle.end) };
        pipeline.idle();
        effects.counters.taken_branches += 1;
        self.cycle += 1;
        Ok(target)
    }

    /// Returns the operation's first result, or zero if it has none.
    #[inline(always)]
    fn evaluate(&mut self, operation: &Operation, slot: usize, effects: &mut Effects) -> Result<u32, Stop> {
        use Opcode::*;
        let a = self.registers[operation.a];
        let data = self.registers[operation.b];
        let b = data.wrapping_add(operation.immediate);
        if let Some(result) = operation.opcode.compute(a, b) {
            return Ok(result);
        }
        let condition = self.registers[operation.condition];
        Ok(match operation.opcode {
            Slct | Slctf if (condition != 0) == (operation.opcode == Slct) => a,
            Slct | Slctf => b,
            Addcg => {
                let sum = u64::from(a) + u64::from(b) + u64::from(condition);
                effects.second_results[slot] = (sum >> 32) as u32;
                sum as u32
            }
            Divs => {
                let shifted = a << 1 | condition;
                effects.second_results[slot] = a >> 31;
                if a >> 31 != 0 { shifted.wrapping_add(b) } else { shifted.wrapping_sub(b) }
            }
            Ldw => u32::from_le_bytes(self.load(operation, effects)?),
            Ldh | Ldhu | Ldb | Ldbu if self.is_skipped(operation) => self.registers[operation.result],
            Ldh => i16::from_le_bytes(self.load(operation, effects)?) as u32,
            Ldhu => u16::from_le_bytes(self.load(operation, effects)?).into(),
            Ldb => i8::from_le_bytes(self.load(operation, effects)?) as u32,
            Ldbu => u8::from_le_bytes(self.load(operation, effects)?).into(),
            Ldl => {
                let pair = u64::from_le_bytes(self.load(operation, effects)?);
                effects.second_results[slot] = (pair >> 32) as u32;
                pair as u32
            }
            Stw => self.store(operation, data.to_le_bytes(), effects)?,
            Sth => self.store(operation, (data as u16).to_le_bytes(), effects)?,
            Stb => self.store(operation, [data as u8], effects)?,
            Stl => self.store(operation, self.pair(operation.b).to_le_bytes(), effects)?,
            Pft => self.charge(effects, |caches, now| caches.prefetch(a.wrapping_add(b), now)),
            Sync => self.charge(effects, Caches::drain),
            Call | Goto => {
                effects.jump = Some(a.wrapping_add(b));
                effects.following
            }
            Br | Brf => {
                effects.jump = ((condition != 0) == (operation.opcode == Br)).then_some(b);
                0
            }
            Syscall => self.system_call()?,
            _ => return Err(Stop::Break),
        })
    }

    fn pair(&self, low: Register) -> u64 {
        u64::from(self.registers[low.high()]) << 32 | u64::from(self.registers[low])
    }

    #[inline(always)]
    fn is_skipped(&self, operation: &Operation) -> bool {
        self.registers[operation.condition] == u32::from(operation.skipped_on)
    }

    /// A load whose guard is false gives the bytes that its destination already holds.
    #[inline(always)]
    fn load<const SIZE: usize>(
        &mut self,
        operation: &Operation,
        effects: &mut Effects,
    ) -> Result<[u8; SIZE], Stop> {
        if self.is_skipped(operation) {
            let old = self.pair(operation.result).to_le_bytes();
            return Ok(std::array::from_fn(|index| old[index]));
        }
        let address = self.registers[operation.a].wrapping_add(operation.immediate);
        match self.memory.load(address) {
            Some(bytes) => {
                self.charge(effects, |caches, now| caches.load(address, now));
                Ok(bytes)
            }
            None if operation.dismissible => Ok([0; SIZE]),
            None => Err(Stop::BadAccess { is_store: false, address, size: SIZE as u32 }),
        }
    }

    #[inline(always)]
    fn store<const SIZE: usize>(
        &mut self,
        operation: &Operation,
        bytes: [u8; SIZE],
        effects: &mut Effects,
    ) -> Result<u32, Stop> {
        if self.is_skipped(operation) {
            return Ok(0);
        }
        let address = self.registers[operation.a].wrapping_add(operation.immediate);
        match self.memory.store(address, bytes) {
            Some(()) => Ok(self.charge(effects, |caches, now| caches.store(address, now))),
            None => Err(Stop::BadAccess { is_store: true, address, size: SIZE as u32 }),
        }
    }

    /// Stalls for as long as the caches need for `access`. Like every operation without a result, gives zero.
    #[inline(always)]
    fn charge(&mut self, effects: &mut Effects, access: impl FnOnce(&mut Caches, u64) -> u64) -> u32 {
        if let Some(caches) = &mut self.caches {
            let stall = access(caches, self.cycle);
            effects.counters.dcache_cycles += stall;
            self.cycle += stall;
        }
        0
    }

    /// `syscall` is alone in its bundle, so it may write its registers at once.
    #[cold]
    fn system_call(&mut self) -> Result<u32, Stop> {
        let registers = &mut self.registers.0;
        match registers[16] {
            host::EXIT => return Err(Stop::Exit(registers[17] as u8)),
            host::CYCLES => (registers[16], registers[17]) = (self.cycle as u32, (self.cycle >> 32) as u32),
            number => {
                let arguments = [registers[17], registers[18], registers[19]];
                registers[16] = self.host.call(number, arguments, &mut self.memory);
            }
        }
        Ok(0)
    }
}
