//! The registers of x86-64, their names, and their parts in the System V calling convention.
//!
//! General registers have the numbers that encode them, 0 to 15. The vector registers follow, then
//! the masks, and then the x87 stack, which is never allocated.

use std::sync::LazyLock;

use super::asm::Size;
use crate::mir::{PReg, RegSet, Subset};

pub(crate) const RAX: PReg = PReg(0);
pub(crate) const RCX: PReg = PReg(1);
pub(crate) const RDX: PReg = PReg(2);
pub(crate) const RBX: PReg = PReg(3);
pub(crate) const RSP: PReg = PReg(4);
pub(crate) const RBP: PReg = PReg(5);
pub(crate) const RSI: PReg = PReg(6);
pub(crate) const RDI: PReg = PReg(7);
pub(crate) const R8: PReg = PReg(8);
pub(crate) const R9: PReg = PReg(9);
pub(crate) const R10: PReg = PReg(10);
pub(crate) const R11: PReg = PReg(11);
pub(crate) const R12: PReg = PReg(12);
pub(crate) const R13: PReg = PReg(13);
pub(crate) const R14: PReg = PReg(14);
pub(crate) const R15: PReg = PReg(15);

pub(crate) const fn xmm(number: u8) -> PReg {
    PReg(16 + number)
}

pub(crate) const fn mask(number: u8) -> PReg {
    PReg(48 + number)
}

pub(crate) const fn st(number: u8) -> PReg {
    PReg(56 + number)
}

pub(crate) fn is_general(register: PReg) -> bool {
    register.0 < 16
}

pub(crate) fn is_vector(register: PReg) -> bool {
    (xmm(0)..=xmm(31)).contains(&register)
}

/// Whether it is a vector register that only EVEX can name.
pub(crate) fn is_upper(register: PReg) -> bool {
    (xmm(16)..=xmm(31)).contains(&register)
}

pub(crate) fn is_mask(register: PReg) -> bool {
    (mask(0)..=mask(7)).contains(&register)
}

/// The number that stands for the register in an instruction.
pub(crate) fn encoding(register: PReg) -> u8 {
    match register.0 {
        number @ ..16 => number,
        number @ 16..48 => number - 16,
        number => number & 7,
    }
}

/// Those that need no REX prefix come first. `rcx` is late among them because shifts need it, and
/// `r12` and `r13` are last because an address based on them is a byte longer.
pub(crate) const GENERAL_ORDER: [PReg; 15] =
    [RAX, RDX, RSI, RDI, RCX, R8, R9, R10, R11, RBX, RBP, R14, R15, R13, R12];

pub(crate) const VECTOR_ORDER: [PReg; 32] = {
    let mut order = [xmm(0); 32];
    let mut number = 0;
    while number < 32 {
        order[number] = xmm(number as u8);
        number += 1;
    }
    order
};

/// `k0` cannot mask an instruction.
pub(crate) const MASK_ORDER: [PReg; 7] = [mask(1), mask(2), mask(3), mask(4), mask(5), mask(6), mask(7)];

pub(crate) const CALLEE_SAVED: RegSet = RegSet::of(&[RBX, RBP, R12, R13, R14, R15]);
pub(crate) const CALLER_SAVED: RegSet =
    RegSet::of(&[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11]).union(VECTOR).union(EXTENDED);

pub(crate) const GENERAL: RegSet = RegSet::range(RAX, R15).without(RSP);
pub(crate) const VECTOR: RegSet = RegSet::range(xmm(0), xmm(15));
pub(crate) const MASKS: RegSet = RegSet::range(mask(1), mask(7));
pub(crate) const UPPER: RegSet = RegSet::range(xmm(16), xmm(31));
/// The registers that AVX-512 adds, as far as they are allocated.
pub(crate) const EXTENDED: RegSet = UPPER.union(MASKS);

/// The registers with a second byte of their own, those that need no REX prefix, those that calls destroy, and those
/// that VEX can name.
pub(crate) const SUBSETS: [RegSet; 4] = [
    RegSet::range(RAX, RBX),
    RegSet::range(RAX, RDI).without(RSP),
    RegSet::of(&[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, R11]),
    VECTOR,
];
pub(crate) const WITH_HIGH_BYTE: Subset = Subset(0);
pub(crate) const LEGACY: Subset = Subset(1);
pub(crate) const SCRATCH: Subset = Subset(2);
pub(crate) const LOWER: Subset = Subset(3);

pub(crate) const INTEGER_ARGUMENTS: [PReg; 6] = [RDI, RSI, RDX, RCX, R8, R9];
pub(crate) const VECTOR_ARGUMENT_COUNT: u8 = 8;
pub(crate) const INTEGER_RESULTS: [PReg; 2] = [RAX, RDX];

const GENERAL_NAMES: [[&str; 4]; 16] = [
    ["al", "ax", "eax", "rax"],
    ["cl", "cx", "ecx", "rcx"],
    ["dl", "dx", "edx", "rdx"],
    ["bl", "bx", "ebx", "rbx"],
    ["spl", "sp", "esp", "rsp"],
    ["bpl", "bp", "ebp", "rbp"],
    ["sil", "si", "esi", "rsi"],
    ["dil", "di", "edi", "rdi"],
    ["r8b", "r8w", "r8d", "r8"],
    ["r9b", "r9w", "r9d", "r9"],
    ["r10b", "r10w", "r10d", "r10"],
    ["r11b", "r11w", "r11d", "r11"],
    ["r12b", "r12w", "r12d", "r12"],
    ["r13b", "r13w", "r13d", "r13"],
    ["r14b", "r14w", "r14d", "r14"],
    ["r15b", "r15w", "r15d", "r15"],
];

/// For each register after the general ones, its names at the three widths.
static OTHER_NAMES: LazyLock<Vec<[String; 3]>> = LazyLock::new(|| {
    let names = |register: PReg| {
        ['x', 'y', 'z'].map(|width| match encoding(register) {
            number if is_vector(register) => format!("{width}mm{number}"),
            number if is_mask(register) => format!("k{number}"),
            number => format!("st({number})"),
        })
    };
    (xmm(0).0..=st(7).0).map(PReg).map(names).collect()
});

/// The name, without its `%`, of as much of a register as `size` says.
pub(crate) fn name(register: PReg, size: Size) -> &'static str {
    match GENERAL_NAMES.get(register.index()) {
        Some(names) => names[size.min(Size::Quad) as usize],
        None => &OTHER_NAMES[register.index() - GENERAL_NAMES.len()][size.width() as usize / 32],
    }
}

/// The register with this name, and the size that the name gives it.
pub(crate) fn from_name(wanted: &str) -> Option<(PReg, Size)> {
    let general = (RAX.0..=R15.0).flat_map(|number| Size::ALL.map(|size| (PReg(number), size)));
    let others = (xmm(0).0..=st(7).0)
        .flat_map(|number| [Size::Xmm, Size::Ymm, Size::Zmm].map(|size| (PReg(number), size)));
    general.chain(others).find(|&(register, size)| name(register, size) == wanted)
}

/// The register with this number in gcc, which a list of clobbers may give in place of its name.
pub(crate) fn from_number(number: u8) -> Option<PReg> {
    match number {
        0..8 => Some([RAX, RDX, RCX, RBX, RSI, RDI, RBP, RSP][usize::from(number)]),
        8..16 => Some(st(number - 8)),
        20..28 => Some(xmm(number - 20)),
        36..44 => Some(PReg(R8.0 + number - 36)),
        44..52 => Some(xmm(number - 36)),
        _ => None,
    }
}

/// The register's number in DWARF, which orders the first eight differently.
pub(crate) fn dwarf_number(register: PReg) -> u16 {
    match register.0 {
        number @ 0..8 => [0, 2, 1, 3, 7, 6, 4, 5][usize::from(number)],
        number @ 8..16 => number.into(),
        number @ 16..32 => u16::from(number) + 1,
        _ if is_upper(register) => u16::from(encoding(register)) + 51,
        _ if is_mask(register) => u16::from(encoding(register)) + 118,
        _ => u16::from(encoding(register)) + 33,
    }
}
