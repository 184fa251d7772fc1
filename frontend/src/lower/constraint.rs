//! The constraints of inline assembly: which places a string such as `"=&rm"` allows its operand.

use std::ops::RangeInclusive;

use psicc_middle::ir::{AsmPlace, Target};

/// What one alternative of a constraint allows.
#[derive(Default)]
pub(super) struct Constraint<'a> {
    pub(super) register: Option<AsmPlace>,
    /// `A`: a value of two words is in `rax` and `rdx`.
    pub(super) is_accumulator_pair: bool,
    pub(super) memory: bool,
    immediates: Vec<RangeInclusive<i64>>,
    /// The number of the output whose place it shares.
    pub(super) tied: Option<usize>,
    /// The condition of an `=@cc` output.
    pub(super) flag: Option<&'a str>,
    pub(super) read_too: bool,
    pub(super) early_clobber: bool,
}

/// The integers that a letter stands for.
fn immediate_range(letter: char) -> Option<RangeInclusive<i64>> {
    Some(match letter {
        'i' | 'n' | 's' | 'g' | 'X' | 'E' | 'F' => i64::MIN..=i64::MAX,
        'e' => i32::MIN.into()..=i32::MAX.into(),
        'Z' | 'L' => 0..=u32::MAX.into(),
        'I' => 0..=31,
        'J' => 0..=63,
        'K' => -128..=127,
        'M' => 0..=3,
        'N' => 0..=255,
        'O' => 0..=127,
        _ => return None,
    })
}

/// The register, or the class of registers, that a letter stands for.
fn register_of(letter: char, target: Target) -> Option<AsmPlace> {
    let named = |name: &str| AsmPlace::Register(name.into());
    Some(match letter {
        'r' | 'p' | 'g' | 'X' => AsmPlace::Class('r'),
        _ if target != Target::X86_64 => return None,
        'a' | 'A' => named("rax"),
        'b' => named("rbx"),
        'c' => named("rcx"),
        'd' => named("rdx"),
        'S' => named("rsi"),
        'D' => named("rdi"),
        // The second letter of `Yz`.
        'z' => named("xmm0"),
        'v' => AsmPlace::Class('x'),
        'q' | 'Q' | 'R' | 'l' | 'x' | 't' | 'u' | 'f' => AsmPlace::Class(letter),
        _ => return None,
    })
}

impl Constraint<'_> {
    pub(super) fn parse(text: &str, alternative: usize, target: Target) -> Result<Constraint<'_>, String> {
        let mut constraint = Constraint { read_too: text.starts_with('+'), ..Constraint::default() };
        if let Some(condition) = text.strip_prefix("=@cc") {
            return Ok(Constraint {
                register: Some(AsmPlace::Class('q')),
                flag: Some(condition),
                ..constraint
            });
        }
        let letters = text.split(',').nth(alternative).unwrap_or_default();
        for letter in letters.replace("Yz", "z").chars() {
            let (register, range) = (register_of(letter, target), immediate_range(letter));
            match letter {
                '=' | '+' | '%' | '?' | '!' | '*' | ' ' => {}
                '&' => constraint.early_clobber = true,
                'm' | 'o' | 'V' | '<' | '>' | 'g' | 'X' => constraint.memory = true,
                'A' => constraint.is_accumulator_pair = true,
                _ if let Some(digit) = letter.to_digit(10) => {
                    constraint.tied = Some(10 * constraint.tied.unwrap_or(0).min(99) + digit as usize);
                }
                _ if register.is_some() || range.is_some() => {}
                _ => return Err(format!("the constraint '{letter}' is not supported")),
            }
            constraint.register = constraint.register.or(register);
            constraint.immediates.extend(range);
        }
        Ok(constraint)
    }

    pub(super) fn allows_immediate(&self) -> bool {
        !self.immediates.is_empty()
    }

    /// Whether this constant can be an immediate.
    pub(super) fn takes(&self, value: i64) -> bool {
        self.immediates.iter().any(|range| range.contains(&value))
    }
}
