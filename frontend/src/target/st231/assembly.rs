//! The ST231's constraints, and the instructions that an `asm goto` needs.

use psicc_middle::ir::{self, AsmPlace};

use crate::target::AsmSyntax;
use crate::target::assembly::Allowed;

pub(super) struct Syntax;

impl AsmSyntax for Syntax {
    fn constraint(&self, letters: &mut std::str::Chars) -> Option<Allowed> {
        match letters.next()? {
            'b' => Some(Allowed::Register(AsmPlace::Class('b'))),
            'I' => Some(Allowed::Constant(-256..=255)),
            _ => None,
        }
    }

    fn register_type(&self, place: &AsmPlace, _: Option<ir::Type>, size: u64) -> Option<ir::Type> {
        ir::Type::int_of_bytes(size).filter(|_| size <= 4 || *place != AsmPlace::Class('b'))
    }

    fn goto_exit(&self, label: &str, number: usize, operand: usize, next: Option<&str>) -> String {
        let jump = next.map_or(String::new(), |next| format!("\n\tgoto {next}"));
        let end_of_template = if number == 0 { ";;\n\t" } else { "" };
        format!("{end_of_template}{label}: mov %{operand} = {number}{jump}\n\t;;")
    }
}
