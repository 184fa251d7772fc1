//! The few routines that C cannot express, supplied by the linker as if from a last archive.
//!
//! They are short enough to encode here, which spares the project an assembler. Each operation has a bundle
//! to itself; the interlocks make that correct.

use object::elf;

use super::input::{Class, Object, Place, Relocation, Section, Symbol};
use super::relocate::{R_LX_23_PCREL, R_LX_HI23, R_LX_LO9};
use super::{ENTRY, FLAGS_ST231};

const STOP: u32 = 1 << 31;
const ADD_IMMEDIATE: u32 = 0x0800_0000;
const COMPARE_EQUAL_IMMEDIATE: u32 = 0x0c00_0000;
const IMMR: u32 = 0x1580_0000;
const SYSCALL: u32 = 0x1fc0_0000;
const LOAD_WORD: u32 = 0x2000_0000;
const STORE_WORD: u32 = 0x2500_0000;
const CALL: u32 = 0x3000_0000;
const RETURN: u32 = 0x3180_0000;

const STACK_POINTER: u32 = 12;
/// The first argument, and the result.
const FIRST: u32 = 16;
const SECOND: u32 = 17;
/// What a `jmp_buf` holds: the link register, the stack pointer and the callee-saved registers.
const PRESERVED: [u32; 10] = [63, STACK_POINTER, 1, 2, 3, 4, 5, 6, 7, 14];

/// The bytes above the stack pointer that belong to the callee, rounded up to keep it well aligned.
const SCRATCH_AREA: i32 = 32;
const EXIT: u32 = 1;

pub(super) fn objects() -> Vec<Object<'static>> {
    vec![start(), bare_start(), system_call(), set_jump(), long_jump()]
}

/// Sets the stack pointer, and leaves the simulator's four arguments to the C library.
fn start() -> Object<'static> {
    let mut routine = Routine::default();
    routine.refer(R_LX_HI23, "__stack_top", -SCRATCH_AREA);
    routine.words.push(IMMR);
    routine.refer(R_LX_LO9, "__stack_top", -SCRATCH_AREA);
    routine.immediate(ADD_IMMEDIATE, STACK_POINTER, 0, 0);
    routine.call("__libc_start");
    routine.finish(&[ENTRY])
}

/// Stands in for the C library's start-up in a program linked without it: `_exit(main(argc, argv))`.
fn bare_start() -> Object<'static> {
    let mut routine = Routine::default();
    routine.call("main");
    routine.immediate(ADD_IMMEDIATE, SECOND, FIRST, 0);
    routine.immediate(ADD_IMMEDIATE, FIRST, 0, EXIT);
    routine.bundle(SYSCALL);
    routine.finish(&["__libc_start"])
}

/// A system call takes its arguments where a function does. The second name is for a 64-bit result.
fn system_call() -> Object<'static> {
    let mut routine = Routine::default();
    routine.bundle(SYSCALL);
    routine.bundle(RETURN);
    routine.finish(&["__syscall", "__syscall64"])
}

fn set_jump() -> Object<'static> {
    let mut routine = Routine::default();
    routine.transfer_preserved(STORE_WORD);
    routine.immediate(ADD_IMMEDIATE, FIRST, 0, 0);
    routine.bundle(RETURN);
    routine.finish(&["setjmp", "_setjmp"])
}

fn long_jump() -> Object<'static> {
    let mut routine = Routine::default();
    routine.transfer_preserved(LOAD_WORD);
    // The result is `value + (value == 0)`; the register form of `add` has the opcode zero.
    routine.immediate(COMPARE_EQUAL_IMMEDIATE, FIRST, SECOND, 0);
    routine.bundle(FIRST << 12 | SECOND << 6 | FIRST);
    routine.bundle(RETURN);
    routine.finish(&["longjmp", "_longjmp"])
}

#[derive(Default)]
struct Routine {
    words: Vec<u32>,
    symbols: Vec<Symbol<'static>>,
    relocations: Vec<Relocation>,
}

impl Routine {
    fn bundle(&mut self, syllable: u32) {
        self.words.push(syllable | STOP);
    }

    /// An operation in the form that arithmetic with an immediate, loads and stores have in common.
    fn immediate(&mut self, opcode: u32, data: u32, source: u32, immediate: u32) {
        self.bundle(opcode | immediate << 12 | data << 6 | source);
    }

    fn transfer_preserved(&mut self, opcode: u32) {
        for (offset, register) in (0..).step_by(4).zip(PRESERVED) {
            self.immediate(opcode, register, FIRST, offset);
        }
    }

    fn call(&mut self, name: &'static str) {
        self.refer(R_LX_23_PCREL, name, 0);
        self.bundle(CALL);
    }

    /// Puts a relocation on the next syllable.
    fn refer(&mut self, kind: u32, name: &'static str, addend: i32) {
        let offset = 4 * self.words.len() as u32;
        self.relocations.push(Relocation { offset, kind, symbol: self.symbols.len(), addend });
        self.symbols.push(Symbol {
            name,
            place: Place::Undefined,
            size: 0,
            binding: elf::STB_GLOBAL,
            kind: elf::STT_NOTYPE,
        });
    }

    /// The routine as an object that defines each of `names` at its start.
    fn finish(mut self, names: &[&'static str]) -> Object<'static> {
        let size = 4 * self.words.len() as u32;
        let place = Place::InSection { section: 0, offset: 0 };
        let definition = |&name| Symbol { name, place, size, binding: elf::STB_GLOBAL, kind: elf::STT_FUNC };
        self.symbols.extend(names.iter().map(definition));
        let bytes = self.words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let text = Section {
            name: ".text",
            class: Class::Text,
            alignment: 8,
            size,
            bytes,
            relocations: self.relocations,
        };
        Object {
            name: "the start-up code".into(),
            flags: FLAGS_ST231,
            sections: vec![Some(text)],
            symbols: self.symbols,
        }
    }
}
