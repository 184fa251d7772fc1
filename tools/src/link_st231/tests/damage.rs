//! Assembly, scripts, objects, archives and executables that are damaged at random. Each must be refused with a
//! message or taken, and never panic or hang. `DAMAGE_CASES` sets how many of each are tried.

use psicc_backend::{Cpu, st231_assembler as assembler};

use crate::link_st231::command::Job;
use crate::link_st231::{Input, Origin, archive, link};

const ASSEMBLY: &str = r#"
	.file 1 "a.c"
	.macro twice op, step=1 ; .rept 2 ; \op $r16 = $r16, \step ;; .endr ; .endm
	.section .text.main, "ax", @progbits
	.globl main ; .type main, @function
main:	.cfi_startproc
	.loc 1 3 4 prologue_end
	add $r12 = $r12, -32 ; mul32 $r17 = $r16, table + 8 ;;
	.cfi_def_cfa_offset 32 ; .cfi_offset $r63, -16
1:	ldw.d $r18 = 4[$r12] @reload ; cmplt $b0 = $r16, (1 << 9) - 'a' ;;
	br $b0, 1b ; addcg $r1, $b1 = $r2, $r3, $b0 ;;
	.ifdef main ; twice add, step=2 ; .else ; .error "no" ; .endif
	call $r63 = absent ;; return ;;
	.cfi_endproc ; .size main, . - main
	.weak absent ; .comm pool, 8, 4 ; alias = main + 4
	.data ; .balign 8, 1
table:	.long main, 2f - table, pool - . ; .asciz "a\x41\n" ; .uleb128 2f - table
	.irp x, 1, 2 ; .fill \x, 2, 7 ; .endr
2:	.org 64 ; .double 1.5
	.section .init_array.5 ; .long alias
"#;

const SCRIPT: &str = "ENTRY(_start) MEMORY { R (rx) : o = 0, l = 64K W (w!x) : ORIGIN = 0x8000000, LENGTH = 1M }
    first = LOADADDR(.data) ? SIZEOF(.text) / 2 : ~0;
    SECTIONS {
        .text 0x100 : ALIGN(16) SUBALIGN(8) { KEEP(*:start.o(.text)) *(SORT(.text.[a-z]*)) LONG(main) . += 8; } > R = 0xff
        .data : AT(ADDR(.text) + 0x1000) { PROVIDE(last = .); *(EXCLUDE_FILE(x.o) .data*) . = ALIGN(4); } > W
        .bss (NOLOAD) : { *(COMMON) } > W AT > R
        /DISCARD/ : { *(.comment) }
        ASSERT(DEFINED(first) && MAX(first, 1) < LENGTH(R), \"big\")
    }";

/// Numbers at the edges, which damage to single bytes would hardly make.
const WORDS: [&str; 10] =
    ["0", "-1", "0x7fffffff", "0xfffffffc", "0x100000000", "0xffffffffffffffff", ".", "\"\"", "\0", "é"];

fn damaged(intact: &[u8], is_text: bool, random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = intact.to_vec();
    for _ in 0..random.usize(1..4) {
        let (at, from) = (random.usize(..bytes.len()), random.usize(..intact.len()));
        let (end, piece) =
            ((at + random.usize(1..12)).min(bytes.len()), &intact[from..(from + 12).min(intact.len())]);
        let number = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(at);
        match (random.usize(..4), is_text) {
            (0, true) => drop(bytes.splice(at..end, [b' '])),
            (1, true) => drop(bytes.splice(at..at, piece.iter().copied())),
            (_, true) => drop(bytes.splice(number..=number, WORDS[random.usize(..WORDS.len())].bytes())),
            (0, false) => bytes[at] = random.u8(..),
            (1, false) => bytes[at & !3..end.min((at & !3) + 4)].fill([0, 0xff][from % 2]),
            (2, false) if from % 8 == 0 => bytes.truncate(at + 1),
            (_, false) => bytes[at] ^= 1 << (from % 8),
        }
    }
    bytes
}

/// Fails unless `attempt` both takes and refuses some of the damaged inputs.
fn try_damaged(intact: &[u8], is_text: bool, attempt: impl Fn(&[u8]) -> bool) {
    assert!(attempt(intact), "the intact input is taken");
    let cases = std::env::var("DAMAGE_CASES").map_or(300, |count| count.parse().unwrap());
    let taken = (0..cases)
        .filter(|&seed| attempt(&damaged(intact, is_text, &mut fastrand::Rng::with_seed(seed))))
        .count();
    assert!(taken > 0 && taken < cases as usize, "{taken} of {cases} were taken");
}

fn assembled(text: &[u8]) -> Option<Vec<u8>> {
    let assembler::Assembled { object, messages } =
        assembler::assemble("a.s", text, &assembler::Options::new(Cpu::St231));
    assert!(object.is_some() || messages.contains(": error: "), "{}", text.escape_ascii());
    object
}

fn linked(input: &[u8], script: &[u8], options: &str) -> Option<Vec<u8>> {
    let mut job = Job::read(&options.split(' ').map(Into::into).collect::<Vec<_>>(), &[]).unwrap();
    job.script.add("a.ld", script, &[]).ok()?;
    job.inputs.push(Input { name: "a".into(), bytes: input.into(), origin: Origin::Program });
    link(&job).inspect_err(|errors| assert!(!errors.0.is_empty())).ok().map(|linked| linked.image)
}

fn object() -> Vec<u8> {
    assembled(ASSEMBLY.as_bytes()).unwrap()
}

pub(crate) fn try_damaged_executables(attempt: impl Fn(&[u8]) -> bool) {
    try_damaged(&linked(&object(), SCRIPT.as_bytes(), "-static").unwrap(), false, attempt);
}

#[test]
fn assembly() {
    try_damaged(ASSEMBLY.as_bytes(), true, |text| assembled(text).is_some());
}

#[test]
fn scripts() {
    let object = object();
    try_damaged(SCRIPT.as_bytes(), true, |script| {
        linked(&object, script, "-M --print-memory-usage").is_some()
            && linked(&object, script, "--oformat=binary").is_some()
    });
}

#[test]
fn objects_and_archives() {
    let object = object();
    try_damaged(&object, false, |object| linked(object, b"", "--gc-sections -M --cref").is_some());
    let library = archive::pack([("a.o", &object[..])]);
    try_damaged(&library, false, |bytes| {
        assert!(bytes == library || archive::is_whole(bytes) != Some(true));
        linked(bytes, SCRIPT.as_bytes(), "-s").is_some()
    });
}
