//! Inline assembly among other statements: tied, early-clobbered, fixed, flag and memory operands, clobbers
//! and `asm goto`. Each statement is a macro, which has the same meaning on both targets.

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
#define CLOBBER(name, st231_name) __asm__ volatile("movq $-1, %%" name : : : name)
#define JUMP_IF(test, label) __asm__ goto("testl %0, %0\n\tjnz %l1" : : "r"(test) : "cc" : label)
#else
#define ADD(to, from, IN) __asm__("add %0 = %0, %1" : "+r"(to) : "ir"((i32)(from)))
#define ADD_TO_MEMORY(to, from) __asm__("ldw $r62 = %0 ;; add $r62 = $r62, %1 ;; stw %0 = $r62" : "+m"(to) : "r"((u32)(from)))
#define DIFFERENCE(to, a, b, IN) __asm__("mov %0 = %1 ;; sub %0 = %0, %2" : "=&r"(to) : "r"((u32)(a)), "r"((u32)(b)))
#define TIED(to, a, b, IN) __asm__("xor %0 = %0, %2" : "=r"(to) : "0"((u32)(a)), "r"((u32)(b)))
#define HIGH(to, a, b) __asm__("mov %0 = %H1" : "=r"(to) : "r"((u64)(u32)(a) * (u32)(b)))
#define SHIFT(to, count) __asm__("and $r20 = %1, 31 ;; shl %0 = %0, $r20" : "+r"(to) : "r"((u32)(count)) : "r20")
#define BELOW(to, a, b) __asm__("cmpltu %0 = %1, %2" : "=b"(to) : "r"((u32)(a)), "r"((u32)(b)))
#define STORE(to, from) __asm__ volatile("stw 0[%0] = %1" : : "r"(&(to)), "r"((u32)(from)) : "memory")
#define CLOBBER(x86_name, name) __asm__ volatile("mov $" name " = -1" : : : name)
#define JUMP_IF(test, label) __asm__ goto("br %0, %l1" : : "b"(test) : : label)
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
        8 => {
            let x86_name = w.pick(&["rax", "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r12"]);
            format!("CLOBBER(\"{x86_name}\", \"r{}\");", w.pick(&[1, 2, 8, 9, 14, 16, 17, 24]))
        }
        _ => {
            let (label, test) = (w.local_name("skip"), w.condition(0));
            format!("{{ JUMP_IF({test}, {label}); {} {label}:; }}", w.assignment())
        }
    }
}
