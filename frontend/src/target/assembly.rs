//! The constraints of inline assembly: which places a string such as `"=&rm"` allows its operand.

use std::ops::RangeInclusive;

use psicc_middle::ir::{self, AsmPlace};

/// A machine's side of inline assembly.
pub(crate) trait AsmSyntax: Sync {
    /// Takes one of the machine's own constraints from the front of `letters`.
    fn constraint(&self, letters: &mut std::str::Chars) -> Option<Allowed>;

    /// The type that a value has in a register, if it can be there. `scalar` is the type that holds it
    /// otherwise.
    fn register_type(&self, place: &AsmPlace, scalar: Option<ir::Type>, size: u64) -> Option<ir::Type>;

    /// The code at `label` that sets an output operand to `number`, and then jumps to `next` if there is one.
    fn goto_exit(&self, label: &str, number: usize, operand: usize, next: Option<&str>) -> String;

    /// What a modifier prints for a memory operand of this type, if it is one that prints a size.
    fn size_suffix(&self, _modifier: &str, _ty: ir::Type) -> Option<&'static str> {
        None
    }

    /// What says the size of a memory operand of this type, in the machine's second syntax.
    fn sized_memory(&self, _ty: ir::Type) -> Option<&'static str> {
        None
    }

    /// Text in the machine's second syntax, for an assembler that is reading the first.
    fn in_second_dialect(&self, text: &str) -> String {
        text.to_owned()
    }

    /// The register of this name, if a global variable may have it.
    fn global_register(&self, _name: &str) -> Option<GlobalRegister> {
        None
    }

    /// A template that copies a general register, under any of its names, to its operand.
    fn copy_out(&self, _name: &str) -> Option<String> {
        None
    }

    /// What stands before a memory operand in this address space.
    fn space_prefix(&self, _space: ir::AddressSpace) -> &'static str {
        ""
    }

    /// The code that sets a byte operand to a condition of the flags, if the machine has flags.
    fn flag_output(&self, _condition: &str, _operand: usize) -> Option<String> {
        None
    }
}

#[derive(Clone, Copy)]
pub(crate) struct GlobalRegister {
    /// Those of its low 1, 2, 4 and 8 bytes.
    pub(crate) names: [&'static str; 4],
    /// False for the stack pointer.
    pub(crate) is_allocatable: bool,
    /// The instruction that copies a word from its first operand to its second.
    pub(crate) copy: &'static str,
}

/// What one constraint letter allows.
pub(crate) enum Allowed {
    Register(AsmPlace),
    /// The first register, and both for a value of two words.
    Pair([AsmPlace; 2]),
    Constant(RangeInclusive<i64>),
}

/// What one alternative of a constraint allows.
#[derive(Default)]
pub(crate) struct Constraint<'a> {
    pub(crate) register: Option<AsmPlace>,
    /// The registers that it names after that one, as `"ad"` does.
    other_registers: Vec<AsmPlace>,
    /// The registers of a value of two words, if the constraint names them.
    pub(crate) pair: Option<[AsmPlace; 2]>,
    pub(crate) memory: bool,
    /// `"p"`: the value is an address, which may be a symbol as well as a register.
    pub(crate) is_address: bool,
    immediates: Vec<RangeInclusive<i64>>,
    /// The number of the output whose place it shares.
    pub(crate) tied: Option<usize>,
    /// The condition of an `=@cc` output.
    pub(crate) flag: Option<&'a str>,
    pub(crate) read_too: bool,
    pub(crate) early_clobber: bool,
}

impl Constraint<'_> {
    pub(crate) fn parse<'t>(
        text: &'t str,
        alternative: usize,
        syntax: &dyn AsmSyntax,
    ) -> Result<Constraint<'t>, String> {
        let mut constraint = Constraint { read_too: text.starts_with('+'), ..Constraint::default() };
        if let Some(condition) = text.strip_prefix("=@cc").filter(|it| syntax.flag_output(it, 0).is_some()) {
            return Ok(Constraint {
                register: Some(AsmPlace::Class('q')),
                flag: Some(condition),
                ..constraint
            });
        }
        let mut letters = text.split(',').nth(alternative).unwrap_or_default().chars();
        while let Some(letter) = letters.clone().next() {
            if constraint.allow_common(letter) {
                letters.next();
            } else {
                let allowed = syntax.constraint(&mut letters);
                constraint
                    .allow(allowed.ok_or_else(|| format!("the constraint '{letter}' is not supported"))?);
            }
        }
        Ok(constraint)
    }

    fn allow(&mut self, allowed: Allowed) {
        match allowed {
            Allowed::Register(place) if self.register.is_some() => self.other_registers.push(place),
            Allowed::Register(place) => self.register = Some(place),
            Allowed::Pair(pair) => {
                self.register.get_or_insert(pair[0].clone());
                self.pair = Some(pair);
            }
            Allowed::Constant(range) => self.immediates.push(range),
        }
    }

    /// Takes a letter if it means the same on all machines.
    fn allow_common(&mut self, letter: char) -> bool {
        match letter {
            '=' | '+' | '%' | '?' | '!' | '*' | ' ' => {}
            '&' => self.early_clobber = true,
            'm' | 'o' | 'V' | '<' | '>' => self.memory = true,
            'r' | 'p' => {
                self.is_address |= letter == 'p';
                self.allow(Allowed::Register(AsmPlace::Class('r')))
            }
            'i' | 'n' | 's' | 'E' | 'F' => self.allow(Allowed::Constant(i64::MIN..=i64::MAX)),
            'g' | 'X' => return "rmi".chars().all(|letter| self.allow_common(letter)),
            _ if let Some(digit) = letter.to_digit(10) => {
                self.tied = Some(10 * self.tied.unwrap_or(0).min(99) + digit as usize);
            }
            _ => return false,
        }
        true
    }

    pub(crate) fn has_choice(&self) -> bool {
        !self.other_registers.is_empty()
    }

    /// Settles on the first register or class that is not among the `taken` registers, and adds it to those.
    pub(crate) fn choose_register(&mut self, taken: &mut Vec<AsmPlace>) {
        let is_free = |place: &&AsmPlace| !matches!(place, AsmPlace::Register(_)) || !taken.contains(place);
        if let Some(free) = self.register.iter().chain(&self.other_registers).find(is_free).cloned() {
            taken.push(free.clone());
            self.register = Some(free);
        }
    }

    pub(crate) fn allows_immediate(&self) -> bool {
        !self.immediates.is_empty()
    }

    /// Whether this constant can be an immediate.
    pub(crate) fn takes(&self, value: i64) -> bool {
        self.immediates.iter().any(|range| range.contains(&value))
    }
}
