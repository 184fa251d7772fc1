//! Inline assembly among other statements: tied, early-clobbered, fixed, flag and memory operands, clobbers
//! and `asm goto`. Each statement is a macro, which other machines define with an empty template and C.

use super::{Family, Needs};
use crate::random::scalar::Scalar::U32;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family =
    Family::new("assembly", 2, write).needing(Needs::Machine).with_prelude(PRELUDE);

const PRELUDE: &str = r#"#ifdef __x86_64__
#define ADD(to, from, IN) __asm__("addl %1, %0" : "+r"(to) : IN((u32)(from)) : "cc")
#define ADD_TO_MEMORY(to, from) __asm__("addl %1, %0" : "+m"(to) : "ir"((u32)(from)) : "cc")
#define DIFFERENCE(to, a, b, IN) __asm__("movl %1, %0\n\tsubl %2, %0" : "=&r"(to) : IN((u32)(a)), IN((u32)(b)) : "cc")
#define TIED(to, a, b, IN) __asm__("xorl %2, %0" : "=r"(to) : "0"((u32)(a)), IN((u32)(b)) : "cc")
#define HIGH(to, a, b) ({ u32 low = (a); __asm__("mull %2" : "=d"(to), "+a"(low) : "rm"((u32)(b)) : "cc"); })
#define SHIFT(to, count) __asm__("shll %%cl, %0" : "+rm"(to) : "c"((u32)(count)) : "cc")
#define BELOW(to, a, b) __asm__("cmpl %2, %1" : "=@ccb"(to) : "r"((u32)(a)), "g"((u32)(b)))
#define STORE(to, from) __asm__ volatile("movl %1, (%0)" : : "r"(&(to)), "r"((u32)(from)) : "memory")
#define CLOBBER(name) __asm__ volatile("movq $-1, %%" name : : : name)
#define JUMP_IF(test, label) __asm__ goto("testl %0, %0\n\tjnz %l1" : : "r"(test) : "cc" : label)
#else
#define THROUGH(value) ({ u32 copy = (value); __asm__("" : "+r"(copy)); copy; })
#define ADD(to, from, IN) to += THROUGH(from)
#define ADD_TO_MEMORY(to, from) ({ u32 sum = to + (from); __asm__("" : "+m"(sum)); to = sum; })
#define DIFFERENCE(to, a, b, IN) to = THROUGH(a) - (b)
#define TIED(to, a, b, IN) __asm__("" : "=r"(to) : "0"((u32)((a) ^ (b))))
#define HIGH(to, a, b) to = (u64)THROUGH(a) * (u32)(b) >> 32
#define SHIFT(to, count) to <<= THROUGH(count) & 31
#define BELOW(to, a, b) to = THROUGH(a) < (u32)(b)
#define STORE(to, from) ({ to = (from); __asm__ volatile("" : : "r"(&(to)) : "memory"); })
#define CLOBBER(name) __asm__ volatile("")
#define JUMP_IF(test, label) if (THROUGH(test)) goto label
#endif
"#;

fn write(w: &mut Writer) -> String {
    let call = w.function("u32 *p", "data", |w| {
        let ((first, one), (second, other)) = (w.variable(U32), w.variable(U32));
        w.add_array("p", U32, 8);
        w.scope.special = Some(assembly);
        let (opening, statements) = (w.scoped(|w| assembly(w, 0)), w.statements(2..6, 1));
        format!("{one}{other}{opening}\n{statements}mix({first}), mix({second});\n")
    });
    format!("u32 data[8];\nfill_u32(data, 8);\n{}", trials(4, &format!("{call}mix_u32(data, 8);\n")))
}

fn assembly(w: &mut Writer, _: u32) -> String {
    let to = w.place_where(|ty, is_writable| ty == U32 && is_writable).expect("the array has that type").text;
    let (a, b, constraint) = (w.integer(1).text, w.integer(0).text, w.pick(&["r", "g", "rm", "ir"]));
    match w.below(10) {
        0 => format!("ADD({to}, {a}, \"{constraint}\");"),
        1 => format!("ADD_TO_MEMORY({to}, {a});"),
        2 => format!("DIFFERENCE({to}, {a}, {b}, \"{constraint}\");"),
        3 => format!("TIED({to}, {a}, {b}, \"{constraint}\");"),
        4 => format!("HIGH({to}, {a}, {b});"),
        5 => format!("SHIFT({to}, {b});"),
        6 => format!("BELOW({to}, {a}, {b});"),
        7 => format!("STORE({to}, {a});"),
        8 => format!("CLOBBER(\"{}\");", w.pick(&["rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r12"])),
        _ => {
            let (label, test) = (w.local_name("skip"), w.condition(0));
            format!("{{ JUMP_IF({test}, {label}); {} {label}:; }}", w.assignment())
        }
    }
}
