//! Redzones on the stack.
//!
//! The marked slots become parts of one block, which starts with a header that describes them to the runtime. The
//! runtime may ask for that block to be on its own *fake stack*, where it outlives the call and stays poisoned. The
//! shadow of the real stack is zero wherever no such block lies, so a function clears what it has poisoned.

use cranelift_entity::SecondaryMap;

use super::{GRANULE, shadow_of};
use crate::instrument::runtime::{Runtime, exits, if_rarely, rebuild, rejoin};
use crate::ir::debug::{Declaration, Source};
use crate::ir::{
    Access, Block, Builder, Function, FunctionFlags, Inst, IntCond, Mark, Op, Sanitizers, Slot, SymbolKind,
    Type, Value,
};
use crate::machine::Machine;

/// The alignment of each variable, and the size of the header. Its shadow is one 32-bit word.
const UNIT: u64 = 32;

const LEFT_REDZONE: u8 = 0xf1;
const MIDDLE_REDZONE: u8 = 0xf2;
const RIGHT_REDZONE: u8 = 0xf3;
const OUT_OF_SCOPE: u8 = 0xf8;

/// The first word of the header, while the function runs and after it has returned.
const LIVE_FRAME: i64 = 0x41b5_8ab3;
const RETIRED_FRAME: i64 = 0x45e0_360e;

/// The fake stack has blocks of each power of two between these sizes.
const FAKE_SIZES: std::ops::RangeInclusive<u64> = 64..=1 << 16;

/// The runtime poisons a variable that is larger than this.
const POISONED_IN_LINE: u64 = 256;

#[derive(Clone, Copy, Default)]
struct Variable {
    offset: u64,
    size: u64,
    /// Whether it goes out of scope before the function returns.
    is_scoped: bool,
}

impl Variable {
    /// The shadow of the units that it lies in, with their offsets in the block.
    fn shadow(self, is_live: bool, redzone: u8) -> impl Iterator<Item = (u64, u32)> {
        let byte = move |start: u64| match self.size.saturating_sub(start) {
            0 => redzone,
            _ if !is_live => OUT_OF_SCOPE,
            rest => (rest.min(GRANULE as u64) % GRANULE as u64) as u8,
        };
        let word = move |unit: u64| {
            u32::from_le_bytes([0, 1, 2, 3].map(|index| byte(unit + index * GRANULE as u64)))
        };
        // A large variable's inside is clear already, or is the runtime's to clear.
        let first = if self.size > POISONED_IN_LINE { self.size / UNIT * UNIT } else { 0 };
        (first..self.size).step_by(UNIT as usize).map(move |unit| (self.offset + unit, word(unit)))
    }
}

struct Frame {
    variables: SecondaryMap<Slot, Option<Variable>>,
    slots: Vec<Slot>,
    size: u64,
    align: u32,
    /// The words of shadow that are not zero while every variable is in scope.
    redzones: Vec<(u64, u32)>,
    description: String,
}

impl Frame {
    fn lay_out(f: &Function, runtime: &Runtime) -> Frame {
        let header = vec![(0, u32::from_le_bytes([LEFT_REDZONE; 4]))];
        let (variables, slots, description) = Default::default();
        let mut frame =
            Frame { variables, slots, size: UNIT, align: UNIT as u32, redzones: header, description };
        for inst in f.placed().map(|value| &f[value]).filter(|inst| inst.op == Op::Mark(Mark::Begin)) {
            if let (Op::Slot(slot), Op::Global(name, _)) = (f[inst.args[0]].op, f[inst.args[1]].op)
                && frame.variables[slot].is_none()
            {
                let name = runtime.symbols[name].data().map_or(&[][..], |data| &data.bytes);
                frame.add(f, slot, String::from_utf8_lossy(name).trim_end_matches('\0'));
            }
        }
        frame.fill_to(frame.size.next_multiple_of(UNIT) + UNIT, RIGHT_REDZONE);
        frame.description.insert_str(0, &frame.slots.len().to_string());
        for value in f.placed().filter(|&value| f[value].op == Op::Mark(Mark::End) && !is_last(f, value)) {
            if let Op::Slot(slot) = f[f[value].args[0]].op
                && let Some(variable) = &mut frame.variables[slot]
            {
                variable.is_scoped = true;
            }
        }
        frame
    }

    fn add(&mut self, f: &Function, slot: Slot, name: &str) {
        let (size, align) = (f.slots[slot].size.max(1), f.slots[slot].align);
        self.align = self.align.max(align);
        self.fill_to(self.size.next_multiple_of(align.into()), MIDDLE_REDZONE);
        let variable = Variable { offset: self.size, size, is_scoped: false };
        self.description += &format!(" {} {size} {} {name}", variable.offset, name.len());
        self.redzones.extend(variable.shadow(true, MIDDLE_REDZONE).filter(|word| word.1 != 0));
        self.size += size.next_multiple_of(UNIT);
        let redzone = if size <= UNIT / 2 { UNIT / 2 } else { (size / 8).clamp(UNIT, 8 * UNIT) };
        self.fill_to((variable.offset + size + redzone).next_multiple_of(UNIT), MIDDLE_REDZONE);
        self.variables[slot] = Some(variable);
        self.slots.push(slot);
    }

    fn fill_to(&mut self, end: u64, redzone: u8) {
        let units = (self.size..end).step_by(UNIT as usize);
        self.redzones.extend(units.map(|unit| (unit, u32::from_le_bytes([redzone; 4]))));
        self.size = end;
    }

    fn variable(&self, f: &Function, address: Value) -> Option<Variable> {
        if let Op::Slot(slot) = f[address].op { self.variables[slot] } else { None }
    }
}

/// Whether only other marks stand between this one and a return.
fn is_last(f: &Function, mark: Value) -> bool {
    let mut last = f[f[mark].block].insts.iter().rev();
    last.next().is_some_and(|&exit| f[exit].op == Op::Return)
        && last.take_while(|&&value| matches!(f[value].op, Op::Mark(_))).take(64).any(|&value| value == mark)
}

/// Gives the variables that a debugger now finds through a pointer in their old slots.
pub(super) fn protect(f: &mut Function, runtime: &mut Runtime, machine: &Machine) -> Vec<Declaration> {
    let has_allocas =
        super::sanitizes(f, Sanitizers::ADDRESS) && f.placed().any(|it| matches!(f[it].op, Op::Alloca(_)));
    if has_allocas {
        protect_allocas(f, runtime);
    }
    let frame = Frame::lay_out(f, runtime);
    let is_idle = |&value: &Value| match f[value].op {
        Op::Mark(Mark::Line) => true,
        Op::Mark(_) => {
            !frame.variable(f, f[value].args[0]).is_some_and(|it| it.is_scoped) || is_last(f, value)
        }
        _ => false,
    };
    f.placed().filter(is_idle).collect::<Vec<_>>().into_iter().for_each(|value| f.remove(value));
    f.sweep();
    if frame.slots.is_empty() {
        return Vec::new();
    }
    let (slot, placeholder) = (f.add_slot(frame.size, frame.align), f.undef(f.pointer));
    let real = f.slot_address(slot);
    Protector { frame, runtime, machine, real, base: placeholder }.rewrite(f)
}

struct Protector<'a, 'm> {
    frame: Frame,
    runtime: &'a mut Runtime<'m>,
    machine: &'a Machine,
    /// The block on the real stack, and the one that is in use.
    real: Value,
    base: Value,
}

impl Protector<'_, '_> {
    fn rewrite(mut self, f: &mut Function) -> Vec<Declaration> {
        let (exits, mut is_first) = (exits(f), true);
        rebuild(f, |b, value| {
            if std::mem::take(&mut is_first) {
                let loc = std::mem::replace(&mut b.loc, b.func.loc);
                self.enter(b);
                b.loc = loc;
            }
            if exits.contains(&value) {
                self.leave(b);
            }
            let Op::Mark(mark) = b.func[value].op else {
                self.relocate(b, value);
                return true;
            };
            let variable = self.frame.variable(b.func, b.func[value].args[0]).expect("other marks are gone");
            self.set_scope(b, variable, mark == Mark::Begin);
            false
        });
        for phi in f.placed().filter(|&value| f[value].is_phi()).collect::<Vec<_>>() {
            for index in 0..f[phi].args.len() {
                if let Some(variable) = self.frame.variable(f, f[phi].args[index]) {
                    let (pred, offset) =
                        (f[f[phi].block].preds[index], f.constant(f.pointer, variable.offset as i64));
                    let address = Inst::new(Op::PtrAdd, f.pointer, &[self.base, offset]);
                    f[phi].args[index] = f.insert_before_terminator(pred, address);
                }
            }
        }
        f.tidy();
        self.vacate_slots(f)
    }

    /// A slot in which a debugger looks for a variable now holds its address. Any other takes no room.
    fn vacate_slots(&self, f: &mut Function) -> Vec<Declaration> {
        let (word, mut indirect) = (u64::from(f.pointer.bytes()), Vec::new());
        let moved = |source| match source {
            Source::Floating(Op::Slot(slot)) if self.frame.variables[slot].is_some() => Some(slot),
            _ => None,
        };
        f.with_debug(|f, body| {
            for part in body.parts.values_mut() {
                match moved(part.home) {
                    Some(slot) if f.slots[slot].pinned => {
                        (part.size, part.whole_size) = (word, word);
                        indirect.push(part.declaration);
                    }
                    Some(_) => part.home = Source::Lost,
                    None => {}
                }
            }
            body.bindings
                .values_mut()
                .filter(|it| moved(it.source).is_some())
                .for_each(|it| it.source = Source::Lost);
        });
        for &slot in &self.frame.slots {
            let data = &mut f.slots[slot];
            (data.size, data.align) = if data.pinned { (word, word as u32) } else { (0, 1) };
        }
        indirect
    }

    /// Makes an instruction find the variables in the block.
    fn relocate(&self, b: &mut Builder, value: Value) {
        for index in 0..b.func[value].args.len() {
            let Some(Variable { offset, .. }) = self.frame.variable(b.func, b.func[value].args[index]) else {
                continue;
            };
            b.func[value].args[index] = match &mut b.func[value].op {
                Op::Load(access) | Op::Store(access)
                    if index == 0 && offset < 1 << 24 && access.offset < 1 << 28 =>
                {
                    access.offset += offset as i32;
                    self.base
                }
                _ => self.address(b, offset),
            };
        }
    }

    fn address(&self, b: &mut Builder, offset: u64) -> Value {
        b.binary_imm(Op::PtrAdd, self.base, offset as i64)
    }

    /// The size class of the fake stack that the block may be put in.
    fn fake_class(&self, f: &Function) -> Option<u32> {
        let size = self.frame.size.next_power_of_two().max(*FAKE_SIZES.start());
        let may_move = FAKE_SIZES.contains(&size) && !f.flags.contains(FunctionFlags::REENTERED);
        may_move.then(|| (size / FAKE_SIZES.start()).ilog2())
    }

    fn enter(&mut self, b: &mut Builder) {
        let word = b.func.pointer;
        self.base = self.real;
        if let Some(class) = self.fake_class(b.func) {
            let option =
                self.runtime.import("__asan_option_detect_stack_use_after_return", SymbolKind::Object);
            let option = b.func.global(option, 0);
            let option = b.load(Type::I32, option, Access::aligned(4));
            let is_wanted = b.icmp_imm(IntCond::Ne, option, 0);
            let join = if_rarely(b, is_wanted);
            let size = b.constant(word, self.frame.size as i64);
            let fake = self.runtime.call_for(b, &format!("__asan_stack_malloc_{class}"), &[size], Some(word));
            let fake = fake.expect("a result was asked for");
            let is_refused = b.icmp_imm(IntCond::Eq, fake, 0);
            let chosen = b.select(is_refused, self.real, fake);
            rejoin(b, join);
            self.base = b.emit(Op::Phi, word, &[self.real, chosen]);
        }
        let description = self.runtime.string(self.frame.description.as_bytes());
        let header =
            [b.constant(word, LIVE_FRAME), b.func.global(description, 0), b.func.global(b.func.symbol, 0)];
        for (value, index) in header.into_iter().zip(0..) {
            b.store(self.base, value, Access::aligned(UNIT).advanced(index * word.bytes() as i32));
        }
        self.write_shadow(b, self.frame.redzones.iter().copied());
        for &slot in &self.frame.slots {
            if let Some(variable) = self.frame.variables[slot].filter(|_| b.func.slots[slot].pinned) {
                let (holder, address) = (b.func.slot_address(slot), self.address(b, variable.offset));
                b.store(holder, address, Access::aligned(word.bytes().into()));
            }
        }
    }

    fn leave(&mut self, b: &mut Builder) {
        let done = self.fake_class(b.func).map(|class| {
            let is_fake = b.icmp(IntCond::Ne, self.base, self.real);
            let (usual, done) = (if_rarely(b, is_fake), b.func.add_block());
            let [retired, size] =
                [RETIRED_FRAME, self.frame.size as i64].map(|it| b.constant(b.func.pointer, it));
            b.store(self.base, retired, Access::aligned(UNIT));
            self.runtime.call(b, &format!("__asan_stack_free_{class}"), &[self.base, size]);
            b.jump(done);
            b.block = usual;
            done
        });
        let mut dirty: Vec<u64> = self.frame.redzones.iter().map(|word| word.0).collect();
        let variables: Vec<Variable> =
            self.frame.slots.iter().filter_map(|&slot| self.frame.variables[slot]).collect();
        for variable in variables.into_iter().filter(|variable| variable.is_scoped) {
            self.set_inside(b, variable, true);
            dirty.extend(variable.shadow(false, 0).map(|word| word.0));
        }
        dirty.sort_unstable();
        dirty.dedup();
        self.write_shadow(b, dirty.into_iter().map(|unit| (unit, 0)));
        done.into_iter().for_each(|done| rejoin(b, done));
    }

    fn set_scope(&mut self, b: &mut Builder, variable: Variable, is_live: bool) {
        self.set_inside(b, variable, is_live);
        self.write_shadow(b, variable.shadow(is_live, MIDDLE_REDZONE));
    }

    /// Has the runtime poison or clear the whole units of a large variable.
    fn set_inside(&mut self, b: &mut Builder, variable: Variable, is_live: bool) {
        if variable.size > POISONED_IN_LINE {
            let args = [
                self.address(b, variable.offset),
                b.constant(b.func.pointer, (variable.size / UNIT * UNIT) as i64),
            ];
            self.runtime.call(
                b,
                if is_live { "__asan_unpoison_stack_memory" } else { "__asan_poison_stack_memory" },
                &args,
            );
        }
    }

    fn write_shadow(&self, b: &mut Builder, words: impl Iterator<Item = (u64, u32)>) {
        let (shadow, start) = shadow_of(b, self.machine, self.base, 0);
        let mut words = words.peekable();
        while let Some((unit, bytes)) = words.next() {
            let is_long = bytes == 0 && words.next_if_eq(&(unit + UNIT, 0)).is_some();
            let bytes = b.constant(if is_long { Type::I64 } else { Type::I32 }, bytes.into());
            let granule = (unit / GRANULE as u64) as i64;
            match i32::try_from(granule + i64::from(start.offset)) {
                Ok(offset) => b.store(shadow, bytes, Access { offset, ..start }),
                Err(_) => {
                    let far = b.binary_imm(Op::PtrAdd, shadow, granule);
                    b.store(far, bytes, start)
                }
            };
        }
    }
}

/// Each `alloca` takes room for redzones, which the runtime poisons, and clears again when the stack shrinks.
fn protect_allocas(f: &mut Function, runtime: &mut Runtime) {
    let (word, exits) = (f.pointer, exits(f));
    // The stack pointer will not do for a mark, since the room for outgoing arguments may lie between it and the objects.
    let nothing = f.constant(word, 0);
    let mark = Inst::new(Op::Alloca(0), word, &[nothing]);
    let at_entry = f.insert(Block::ENTRY, 0, mark.clone());
    rebuild(f, |b, value| {
        let restored = match b.func[value].op {
            _ if value == at_entry => return true,
            Op::Alloca(align_log2) => {
                let (size, left) = (b.func[value].args[0], UNIT.max(1 << align_log2));
                let rounded = b.binary_imm(Op::Or, size, UNIT as i64 - 1);
                let padded = b.binary_imm(Op::Add, rounded, (1 + left + UNIT) as i64);
                let start = b.emit(Op::Alloca(left.ilog2() as u8), word, &[padded]);
                let object = b.binary_imm(Op::PtrAdd, start, left as i64);
                runtime.call(b, "__asan_alloca_poison", &[object, size]);
                b.func.replace(value, object);
                return false;
            }
            Op::StackRestore => Some(b.func[value].args[0]),
            _ if exits.contains(&value) => None,
            _ => return true,
        };
        let top = b.emit(mark.op, word, &mark.args);
        let bottom = restored.map_or(at_entry, |saved| {
            b.emit(Op::StackRestore, Type::Void, &[saved]);
            b.emit(mark.op, word, &mark.args)
        });
        runtime.call(b, "__asan_allocas_unpoison", &[top, bottom]);
        true
    });
    f.tidy();
}
