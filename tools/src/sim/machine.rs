//! The core: it runs one block after another and counts the cycles.
//!
//! Results are written at once, whatever their latency: the ST231 interlocks, so timing never changes what
//! a program computes.

use std::ops::{Index, IndexMut};

use super::block::{Block, Ending, Issued, Shape, Step};
use super::bundle::Bundle;
use super::cache::Caches;
use super::calls::Calls;
use super::code::Code;
use super::executable::Executable;
use super::host::{self, Host};
use super::memory::Memory;
use super::operation::{Opcode, Operation, Register};

/// Why the machine stopped.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Exit(u8),
    BadAccess {
        is_store: bool,
        address: u32,
        size: u32,
    },
    BadJump {
        target: u32,
    },
    IllegalBundle {
        address: u32,
        reason: String,
    },
    Break,
    /// The program has raised a signal that it does not handle.
    Signal(u8),
    CycleLimit,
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

/// Everything that an operation can read or change.
pub(super) struct State {
    pub(super) registers: Registers,
    pub(super) memory: Memory,
    /// Nothing if the caches are perfect.
    pub(super) caches: Option<Caches>,
    /// While a block runs, the cycle at which it began plus its stalls in the caches so far.
    pub(super) cycle: u64,
    host: Host,
}

pub(super) struct Machine<'file> {
    pub(super) code: Code<'file>,
    pub(super) state: State,
    pub(super) calls: Calls,
    /// Once the machine has stopped, the last bundle that issued.
    pub(super) address: u32,
}

impl<'file> Machine<'file> {
    /// With `single_steps`, each bundle is a block of its own, and so is shown to the observer of the run.
    pub(super) fn new(
        executable: &'file Executable,
        memory: Memory,
        host: Host,
        caches: Option<Caches>,
        single_steps: bool,
        region: Option<[u32; 2]>,
    ) -> Self {
        let mut registers = Registers([0; 256]);
        registers[Register::TRUE] = 1;
        // As the built-in start-up code does, this leaves the callee its scratch area.
        registers[Register::STACK_POINTER] = executable.stack_top.map_or(0, |top| top.wrapping_sub(32));
        registers.0[16..20].copy_from_slice(&[
            memory.argument_count,
            memory.arguments,
            memory.heap.start,
            memory.heap.end,
        ]);
        let shape = Shape {
            most_bundles: if single_steps { 1 } else { u8::MAX },
            line_bytes: caches.as_ref().map(Caches::instruction_line_bytes),
            region,
        };
        Self {
            code: Code::new(executable, shape),
            state: State { registers, memory, caches, cycle: 0, host },
            calls: Calls::default(),
            address: executable.entry,
        }
    }

    /// Runs until the machine stops, and shows `observe` the last bundle of each block after it has run.
    pub(super) fn run(&mut self, cycle_limit: u64, mut observe: impl FnMut(&Bundle, &State)) -> Stop {
        let mut position = match self.code.entry() {
            Ok(position) => position,
            Err(stop) => return stop,
        };
        loop {
            let block = self.code.block(position);
            let jump = match self.state.execute(block) {
                Ok(jump) => jump,
                Err((step, stop)) => {
                    let bundle = &block.bundles[usize::from(step.bundle)].bundle;
                    observe(bundle, &self.state);
                    self.address = bundle.address;
                    self.code.stop_in(position, usize::from(step.bundle) + 1);
                    return stop;
                }
            };
            block.bundles.last().into_iter().for_each(|last| observe(&last.bundle, &self.state));
            let (ending, last, following) = (block.ending, block.last_address(), block.end);
            position = match self.code.leave(position, jump) {
                Ok(next) if self.state.cycle < cycle_limit => next,
                outcome => {
                    self.address = last;
                    return outcome.err().unwrap_or(Stop::CycleLimit);
                }
            };
            let stack_pointer = self.state.registers[Register::STACK_POINTER];
            match (ending, jump) {
                (Ending::Call, _) => self.calls.enter(last, following, stack_pointer),
                (Ending::IndirectJump, Some(target)) => self.calls.jump(target, stack_pointer),
                _ => {}
            }
        }
    }
}

/// What the steps of a block have to say besides their results.
struct Effects<'block> {
    bundles: &'block mut [Issued],
    following: u32,
    jump: Option<u32>,
}

impl State {
    /// Runs a block and gives where it jumps, if it does; or else the step at which the machine stops.
    #[inline(always)]
    fn execute(&mut self, block: &mut Block) -> Result<Option<u32>, (Step, Stop)> {
        let mut effects = Effects { bundles: &mut block.bundles, following: block.end, jump: None };
        for step in &block.steps {
            match self.evaluate(step, &mut effects) {
                Ok(result) => self.registers[step.operation.result] = result,
                Err(stop) => {
                    self.cycle += u64::from(step.time);
                    return Err((*step, *stop));
                }
            }
        }
        self.cycle += u64::from(block.cycles) + u64::from(effects.jump.is_some());
        Ok(effects.jump)
    }

    /// Returns the operation's first result, or zero if it has none. The rare `Stop` is boxed, so that the
    /// outcome stays in registers.
    #[inline(always)]
    fn evaluate(&mut self, step: &Step, effects: &mut Effects) -> Result<u32, Box<Stop>> {
        use Opcode::*;
        let operation = &step.operation;
        let a = self.registers[operation.a];
        let data = self.registers[operation.b];
        let b = data.wrapping_add(operation.immediate);
        if let Some(result) = operation.opcode.compute(a, b) {
            return Ok(result);
        }
        let condition = |state: &State| state.registers[operation.condition];
        Ok(match operation.opcode {
            Slct => std::hint::select_unpredictable(condition(self) != 0, a, b),
            Slctf => std::hint::select_unpredictable(condition(self) == 0, a, b),
            Addcg => {
                let sum = u64::from(a) + u64::from(b) + u64::from(condition(self));
                self.registers[operation.second_result] = (sum >> 32) as u32;
                sum as u32
            }
            Divs => {
                let shifted = a << 1 | condition(self);
                self.registers[operation.second_result] = a >> 31;
                if a >> 31 != 0 { shifted.wrapping_add(b) } else { shifted.wrapping_sub(b) }
            }
            Ldw => self.load(step, effects, u32::from_le_bytes)?,
            Ldh => self.load(step, effects, |bytes| i16::from_le_bytes(bytes) as u32)?,
            Ldhu => self.load(step, effects, |bytes| u16::from_le_bytes(bytes).into())?,
            Ldb => self.load(step, effects, |bytes| i8::from_le_bytes(bytes) as u32)?,
            Ldbu => self.load(step, effects, |bytes| u8::from_le_bytes(bytes).into())?,
            Ldl => {
                let mut high = self.registers[operation.second_result];
                let low = self.load(step, effects, |bytes| {
                    high = (u64::from_le_bytes(bytes) >> 32) as u32;
                    u64::from_le_bytes(bytes) as u32
                })?;
                self.registers[operation.second_result] = high;
                low
            }
            Stw => self.store(step, data.to_le_bytes(), effects)?,
            Sth => self.store(step, (data as u16).to_le_bytes(), effects)?,
            Stb => self.store(step, [data as u8], effects)?,
            Stl => {
                let pair = u64::from(self.registers[operation.b.high()]) << 32 | u64::from(data);
                self.store(step, pair.to_le_bytes(), effects)?
            }
            Pft => self.use_data_cache(step, effects, |caches, now| caches.prefetch(a.wrapping_add(b), now)),
            Sync => self.use_data_cache(step, effects, Caches::drain),
            Fetch => {
                if let stall @ 1.. = self.stall(step, |caches, now| caches.fetch(b, now)) {
                    effects.bundles[usize::from(step.bundle)].icache_cycles += stall;
                }
                0
            }
            Call | Goto => {
                effects.jump = Some(a.wrapping_add(b));
                effects.following
            }
            Br | Brf => {
                effects.jump = ((condition(self) != 0) == (operation.opcode == Br)).then_some(b);
                0
            }
            Syscall => self.system_call(self.cycle + u64::from(step.time))?,
            _ => return Err(Stop::Break.into()),
        })
    }

    #[inline(always)]
    fn is_skipped(&self, operation: &Operation) -> bool {
        self.registers[operation.condition] == u32::from(operation.skipped_on)
    }

    /// What `extend` makes of the bytes that are loaded. A load whose guard is false changes nothing.
    #[inline(always)]
    fn load<const SIZE: usize>(
        &mut self,
        step: &Step,
        effects: &mut Effects,
        extend: impl FnOnce([u8; SIZE]) -> u32,
    ) -> Result<u32, Box<Stop>> {
        let operation = &step.operation;
        if self.is_skipped(operation) {
            return Ok(self.registers[operation.result]);
        }
        let address = self.registers[operation.a].wrapping_add(operation.immediate);
        match self.memory.load(address) {
            Some(bytes) => {
                self.use_data_cache(step, effects, |caches, now| caches.load(address, now));
                Ok(extend(bytes))
            }
            None if operation.dismissible => Ok(extend([0; SIZE])),
            None => Err(Stop::BadAccess { is_store: false, address, size: SIZE as u32 }.into()),
        }
    }

    #[inline(always)]
    fn store<const SIZE: usize>(
        &mut self,
        step: &Step,
        bytes: [u8; SIZE],
        effects: &mut Effects,
    ) -> Result<u32, Box<Stop>> {
        let operation = &step.operation;
        if self.is_skipped(operation) {
            return Ok(0);
        }
        let address = self.registers[operation.a].wrapping_add(operation.immediate);
        match self.memory.store(address, bytes) {
            Some(()) => Ok(self.use_data_cache(step, effects, |caches, now| caches.store(address, now))),
            None => Err(Stop::BadAccess { is_store: true, address, size: SIZE as u32 }.into()),
        }
    }

    /// Charges the step's bundle for `access`. Like every operation without a result, gives zero.
    #[inline(always)]
    fn use_data_cache(
        &mut self,
        step: &Step,
        effects: &mut Effects,
        access: impl FnOnce(&mut Caches, u64) -> u64,
    ) -> u32 {
        if let stall @ 1.. = self.stall(step, access) {
            effects.bundles[usize::from(step.bundle)].dcache_cycles += stall;
        }
        0
    }

    /// Stalls for as long as the caches need for `access`, and gives how long that is.
    #[inline(always)]
    fn stall(&mut self, step: &Step, access: impl FnOnce(&mut Caches, u64) -> u64) -> u64 {
        let Some(caches) = &mut self.caches else { return 0 };
        let stall = access(caches, self.cycle + u64::from(step.time));
        self.cycle += stall;
        stall
    }

    /// `syscall` is alone in its bundle, so it may write its registers at once.
    #[cold]
    fn system_call(&mut self, now: u64) -> Result<u32, Box<Stop>> {
        let registers = &mut self.registers.0;
        match registers[16] {
            host::EXIT => return Err(Stop::Exit(registers[17] as u8).into()),
            host::KILL if (1..128).contains(&registers[18]) => {
                return Err(Stop::Signal(registers[18] as u8).into());
            }
            host::CLOCK => {
                let microseconds = now / u64::from(self.host.megahertz);
                (registers[16], registers[17]) = (microseconds as u32, (microseconds >> 32) as u32);
            }
            number => {
                let arguments = [registers[17], registers[18], registers[19]];
                registers[16] = self.host.call(number, arguments, &mut self.memory);
            }
        }
        Ok(0)
    }
}
