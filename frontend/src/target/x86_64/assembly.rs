//! The constraints of x86-64, and the instructions that flag outputs and `asm goto` need.

use psicc_middle::ir::{self, AsmPlace};

use crate::target::assembly::Allowed;
use crate::target::{AsmSyntax, GlobalRegister};

pub(super) struct Syntax;

impl AsmSyntax for Syntax {
    fn constraint(&self, letters: &mut std::str::Chars) -> Option<Allowed> {
        use Allowed::{Constant, Register};
        let named = |name: &str| AsmPlace::Register(name.into());
        Some(match letters.next()? {
            'a' => Register(named("rax")),
            'b' => Register(named("rbx")),
            'c' => Register(named("rcx")),
            'd' => Register(named("rdx")),
            'S' => Register(named("rsi")),
            'D' => Register(named("rdi")),
            'A' => Allowed::Pair([named("rax"), named("rdx")]),
            'Y' => match letters.next()? {
                'z' => Register(named("xmm0")),
                'k' => Register(AsmPlace::Class('k')),
                _ => return None,
            },
            'v' => Register(AsmPlace::Class('x')),
            class @ ('q' | 'Q' | 'R' | 'l' | 'U' | 'x' | 'y' | 'k' | 't' | 'u' | 'f') => {
                Register(AsmPlace::Class(class))
            }
            'e' => Constant(i32::MIN.into()..=i32::MAX.into()),
            'Z' | 'L' => Constant(0..=u32::MAX.into()),
            'I' => Constant(0..=31),
            'J' => Constant(0..=63),
            'K' => Constant(-128..=127),
            'M' => Constant(0..=3),
            'N' => Constant(0..=255),
            'O' => Constant(0..=127),
            _ => return None,
        })
    }

    fn register_type(&self, place: &AsmPlace, scalar: Option<ir::Type>, size: u64) -> Option<ir::Type> {
        let class = match place {
            AsmPlace::Class(class) | AsmPlace::ClassOrMemory(class) => *class,
            AsmPlace::Register(name) if name.get(1..3) == Some("mm") => 'x',
            _ => 'r',
        };
        match (class, scalar, size) {
            ('t' | 'u' | 'f', ..) => scalar.filter(|ty| ty.is_float()).and(Some(ir::Type::F80)),
            ('x', Some(ir::Type::F80), _) => None,
            ('x', Some(vector), _) if vector.is_vector() => scalar,
            ('x', _, 4) => Some(ir::Type::F32),
            ('x', _, 8) => Some(ir::Type::F64),
            ('x', _, 16) => Some(ir::Type::I64x2),
            ('x', ..) => None,
            ('y', _, 4 | 8) => ir::Type::int_of_bytes(size),
            ('y', ..) => None,
            _ => ir::Type::int_of_bytes(size),
        }
    }

    fn goto_exit(&self, label: &str, number: usize, operand: usize, next: Option<&str>) -> String {
        let jump = next.map_or(String::new(), |next| format!("\n\tjmp {next}"));
        format!("{label}: {{movl ${number}, %{operand}|mov %{operand}, {number}}}{jump}")
    }

    fn size_suffix(&self, modifier: &str, ty: ir::Type) -> Option<&'static str> {
        use ir::Type::*;
        Some(match (modifier, ty) {
            ("z", I8) => "b",
            ("z", I16) => "w",
            ("z", I64) => "q",
            ("Z", I64) => "ll",
            ("Z", I16) | ("z" | "Z", F32) => "s",
            ("z" | "Z", I32 | F64) => "l",
            ("z" | "Z", F80) => "t",
            _ => return None,
        })
    }

    fn sized_memory(&self, ty: ir::Type) -> Option<&'static str> {
        Some(match ty.bytes() {
            _ if ty == ir::Type::F80 => "TBYTE PTR ",
            1 => "BYTE PTR ",
            2 => "WORD PTR ",
            4 => "DWORD PTR ",
            8 => "QWORD PTR ",
            16 => "XMMWORD PTR ",
            32 => "YMMWORD PTR ",
            64 => "ZMMWORD PTR ",
            _ => return None,
        })
    }

    fn in_second_dialect(&self, text: &str) -> String {
        format!(".intel_syntax noprefix\n{text}\n.att_syntax")
    }

    /// Those that a call keeps, but for the frame pointer.
    fn global_register(&self, name: &str) -> Option<GlobalRegister> {
        const NAMES: [[&str; 4]; 6] = [
            ["spl", "sp", "esp", "rsp"],
            ["bl", "bx", "ebx", "rbx"],
            ["r12b", "r12w", "r12d", "r12"],
            ["r13b", "r13w", "r13d", "r13"],
            ["r14b", "r14w", "r14d", "r14"],
            ["r15b", "r15w", "r15d", "r15"],
        ];
        let index = NAMES.iter().position(|names| names.contains(&name))?;
        Some(GlobalRegister { names: NAMES[index], is_allocatable: index > 0, copy: "movq" })
    }

    fn copy_out(&self, name: &str) -> Option<String> {
        let stem = name.trim_start_matches(['r', 'e']);
        let numbered = stem.trim_end_matches('d').parse().ok().filter(|number: &u8| (8..16).contains(number));
        let named = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"].contains(&stem).then(|| stem.to_owned());
        named.or(numbered.map(|number| number.to_string())).map(|stem| format!("movq %%r{stem}, %0"))
    }

    fn space_prefix(&self, space: ir::AddressSpace) -> &'static str {
        ["", "%%fs:", "%%gs:"][usize::from(space.0)]
    }

    fn flag_output(&self, condition: &str, operand: usize) -> Option<String> {
        Some(format!("set{condition} %b{operand}"))
    }
}
