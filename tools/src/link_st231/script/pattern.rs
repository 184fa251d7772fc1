//! Input section descriptions, such as `KEEP(*crt0.o(.text SORT(.text.*)))`, and what they match.

use object::elf;

use super::scanner::Scanner;
use crate::link_st231::Result;
use crate::link_st231::input::{Object, Section};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::link_st231) enum Order {
    Name,
    Alignment,
    /// That of constructors, by the number at the end of the name.
    Priority,
}

const ORDERS: [(&str, Option<Order>); 5] = [
    ("SORT", Some(Order::Name)),
    ("SORT_BY_NAME", Some(Order::Name)),
    ("SORT_BY_ALIGNMENT", Some(Order::Alignment)),
    ("SORT_BY_INIT_PRIORITY", Some(Order::Priority)),
    ("SORT_NONE", None),
];

const FLAGS: [(&str, u32); 7] = [
    ("SHF_WRITE", elf::SHF_WRITE),
    ("SHF_ALLOC", elf::SHF_ALLOC),
    ("SHF_EXECINSTR", elf::SHF_EXECINSTR),
    ("SHF_MERGE", elf::SHF_MERGE),
    ("SHF_STRINGS", elf::SHF_STRINGS),
    ("SHF_TLS", elf::SHF_TLS),
    ("SHF_GNU_RETAIN", elf::SHF_GNU_RETAIN),
];

/// A wildcard for files or for sections.
#[derive(Clone, Default)]
struct Pattern {
    wildcard: String,
    excluded_files: Vec<String>,
    /// The outermost first.
    orders: Vec<Order>,
}

#[derive(Clone, Default)]
pub(in crate::link_st231) struct Selector {
    files: Pattern,
    sections: Vec<Pattern>,
    required_flags: u32,
    forbidden_flags: u32,
    /// `--gc-sections` leaves what it takes.
    pub(in crate::link_st231) keeps: bool,
}

impl Pattern {
    fn parse(scanner: &mut Scanner, what: &str) -> Result<Pattern> {
        let (mut pattern, mut open) = (Pattern::default(), 0);
        loop {
            if let Some((_, order)) = ORDERS.iter().find(|order| scanner.keyword(order.0)) {
                scanner.expect("(")?;
                pattern.orders.extend(order);
                open += 1;
            } else if scanner.keyword("EXCLUDE_FILE") {
                pattern.excluded_files.extend(scanner.list("the name of a file")?);
            } else {
                pattern.wildcard = scanner.pattern(what)?.into();
                return (0..open).try_for_each(|_| scanner.expect(")")).map(|()| pattern);
            }
        }
    }

    fn excludes(&self, object: &Object) -> bool {
        self.excluded_files.iter().any(|wildcard| names_file(wildcard, object))
    }
}

impl Selector {
    /// 'KEEP' '(' plain ')' | plain, where plain: flags? files ('(' sections* ')')?
    pub(super) fn parse(scanner: &mut Scanner) -> Result<Selector> {
        match scanner.keyword("KEEP") {
            true => Ok(Selector { keeps: true, ..scanner.in_parentheses(Selector::plain)? }),
            false => Selector::plain(scanner),
        }
    }

    fn plain(scanner: &mut Scanner) -> Result<Selector> {
        let mut selector = Selector::default();
        if scanner.keyword("INPUT_SECTION_FLAGS") {
            scanner.in_parentheses(|scanner| selector.flags(scanner))?;
        }
        let mut start = scanner.clone();
        selector.files = Pattern::parse(scanner, "an input section description or '}'")?;
        if scanner.eat("(") {
            while !scanner.eat(")") {
                selector.sections.push(Pattern::parse(scanner, "the name of a section or ')'")?);
                scanner.eat(",");
            }
        } else if selector.files.wildcard.ends_with(['*', ':'])
            || [".o", ".a"].iter().any(|it| selector.files.wildcard.ends_with(it))
        {
            selector.sections.push(Pattern { wildcard: "*".into(), ..Pattern::default() });
        } else {
            return Err(start.expected("an input section description, such as '*(.text)',"));
        }
        Ok(selector)
    }

    fn flags(&mut self, scanner: &mut Scanner) -> Result {
        loop {
            let set = if scanner.eat("!") { &mut self.forbidden_flags } else { &mut self.required_flags };
            let flag = FLAGS.iter().find(|flag| scanner.keyword(flag.0));
            *set |= flag.ok_or_else(|| scanner.expected("a section flag"))?.1;
            if !scanner.eat("&") {
                return Ok(());
            }
        }
    }

    pub(in crate::link_st231) fn takes_from(&self, object: &Object) -> bool {
        names_file(&self.files.wildcard, object) && !self.files.excludes(object)
    }

    /// If it takes this section, under `name`, of an object that it takes from: the orders by which the section is sorted.
    pub(in crate::link_st231) fn takes(
        &self,
        object: &Object,
        section: &Section,
        name: &str,
    ) -> Option<&[Order]> {
        let has_flags = section.flags & (self.required_flags | self.forbidden_flags) == self.required_flags;
        let mut patterns = self.sections.iter().filter(|_| has_flags);
        patterns.find(|it| matches(&it.wildcard, name) && !it.excludes(object)).map(|it| &it.orders[..])
    }

    pub(in crate::link_st231) fn sorts_files(&self) -> bool {
        !self.files.orders.is_empty()
    }
}

/// `ARCHIVE:MEMBER`, of which either may be empty, or the name of a file, a member or its archive.
fn names_file(wildcard: &str, object: &Object) -> bool {
    let names = |wildcard, path: &str| {
        matches(wildcard, path) || path.rsplit_once('/').is_some_and(|it| matches(wildcard, it.1))
    };
    match (wildcard.split_once(':'), object.file.archive.as_deref()) {
        (None, archive) => {
            names(wildcard, &object.file.name) || archive.is_some_and(|it| names(wildcard, it))
        }
        (Some(("", file)), None) => names(file, &object.file.name),
        (Some((outer, member)), Some(archive)) => {
            names(outer, archive) && (member.is_empty() || names(member, &object.file.name))
        }
        (Some(_), None) => false,
    }
}

/// The shell's wildcards: `*`, `?` and `[a-z]`. After a mismatch, only the last `*` has to take more.
fn matches(wildcard: &str, name: &str) -> bool {
    let (mut wildcard, mut name) = (wildcard.as_bytes(), name.as_bytes());
    let mut retry = None;
    while let Some((&letter, rest)) = name.split_first() {
        if let Some(after) = wildcard.strip_prefix(b"*") {
            (wildcard, retry) = (after, Some((after, name)));
        } else if let Some(after) = after_letter(wildcard, letter) {
            (wildcard, name) = (after, rest);
        } else if let Some((after, [_, shorter @ ..])) = retry {
            (wildcard, name, retry) = (after, shorter, Some((after, shorter)));
        } else {
            return false;
        }
    }
    wildcard.iter().all(|&byte| byte == b'*')
}

/// The rest of `wildcard`, if its first element takes `letter`.
fn after_letter(wildcard: &[u8], letter: u8) -> Option<&[u8]> {
    match wildcard {
        [b'[', rest @ ..] if let Some(end) = rest.iter().position(|&byte| byte == b']') => {
            let is_negated = matches!(rest[0], b'!' | b'^');
            let set = &rest[usize::from(is_negated)..end];
            let in_range = set.windows(3).any(|it| it[1] == b'-' && (it[0]..=it[2]).contains(&letter));
            let is_listed = if letter == b'-' {
                set.starts_with(b"-") || set.ends_with(b"-")
            } else {
                set.contains(&letter)
            };
            ((in_range || is_listed) != is_negated).then_some(&rest[end + 1..])
        }
        [first, rest @ ..] => (*first == b'?' || *first == letter).then_some(rest),
        [] => None,
    }
}

#[test]
fn wildcards_match_as_in_the_shell() {
    for (wildcard, name) in [("*", ""), (".text.*", ".text.a.b"), ("*a*b", "aabab"), ("?[a-c][!x]", "zby")] {
        assert!(matches(wildcard, name), "{wildcard} {name}");
    }
    for (wildcard, name) in
        [(".text", ".text.a"), ("*a*b", "aaba"), ("[a-c]", "-"), ("[!x]", "x"), ("[]", "a")]
    {
        assert!(!matches(wildcard, name), "{wildcard} {name}");
    }
}
