//! Giving each input section its output section.
//!
//! A section goes to the first description in the script that matches it. One that none matches is an orphan:
//! it joins the output section of its own name, or gets a new one after the last that is most like it.

use std::cmp::Ordering;

use object::elf::{self, SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::command::Options;
use super::input::{Object, Section};
use super::resolve::{Program, SectionId};
use super::script::{DISCARD, Expression, Item, Order, Output, OutputType, Script, Selector, Statement};
use super::{Errors, Origin, Result};

/// The sections whose parts are ordered by the priority after their names.
pub(super) const CONSTRUCTOR_TABLES: [&str; 3] = [".preinit_array", ".init_array", ".fini_array"];

/// What the contents of an output section make it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Nature {
    pub(super) flags: u32,
    /// Its bytes are in the file.
    pub(super) is_stored: bool,
}

impl Nature {
    pub(super) fn of(output: &Output, program: &Program) -> Nature {
        let members = || output.members().map(|id| program.section(id));
        let has_data = output.items.iter().any(|item| matches!(item, Item::Data(..) | Item::Fill(..)));
        let mut flags = members().fold(0, |flags, section| flags | section.flags)
            & (SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR);
        let is_at_zero = matches!(output.address, Some(Expression::Number(0)));
        if members().next().is_none() && (has_data || !is_at_zero) {
            flags = if has_data { SHF_ALLOC } else { SHF_ALLOC | SHF_WRITE };
        }
        if output.region.is_some() {
            flags |= SHF_ALLOC;
        }
        flags &= match output.kind {
            OutputType::Info => 0,
            OutputType::ReadOnly => !SHF_WRITE,
            OutputType::Plain | OutputType::NoLoad => flags,
        };
        let is_stored = has_data || members().any(|section| section.kind != elf::SHT_NOBITS);
        Nature { flags, is_stored: is_stored && output.kind != OutputType::NoLoad }
    }

    pub(super) fn is_allocated(self) -> bool {
        self.flags & SHF_ALLOC != 0
    }

    /// Its place in the usual order: code, constants, data, zeroed data, and what is not loaded.
    fn rank(self) -> usize {
        match self.flags {
            _ if !self.is_allocated() => 4,
            _ if !self.is_stored => 3,
            flags if flags & SHF_WRITE != 0 => 2,
            flags => usize::from(flags & SHF_EXECINSTR == 0),
        }
    }
}

/// Fills in the members of each input section description, and discards what is not wanted.
pub(super) fn by_script(script: &mut Script, program: &mut Program, options: &Options) {
    let mut comments = FxHashSet::default();
    let is_unwanted = |(_, section): &(SectionId, &Section)| match section.name {
        ".comment" => !comments.insert(section.bytes.to_vec()),
        _ => options.strips_debug && section.is_for_debuggers(),
    };
    let mut discarded: Vec<SectionId> = program.sections().filter(is_unwanted).map(|it| it.0).collect();
    let mut taken: FxHashSet<SectionId> = discarded.iter().copied().collect();
    // The C library has a section for each function and object. A script that says only `*(.data)`, and whose
    // start-up code copies just that, means the library's `.data.stdout` too.
    let namings: [Naming; 2] = [
        |_, section| Some(section.name),
        |object, section| (object.file.origin == Origin::Runtime).then(|| orphan_name(section)),
    ];
    for naming in namings {
        for item in script.outputs_mut().flat_map(|output| &mut output.items) {
            if let Item::Inputs(selector, members) = item {
                members.extend(select(selector, program, naming, &mut taken));
            }
        }
    }
    discarded.extend(script.outputs().filter(|output| output.name == DISCARD).flat_map(Output::members));
    script
        .statements
        .retain(|statement| !matches!(statement, Statement::Output(output) if output.name == DISCARD));
    discarded.into_iter().for_each(|id| program.section_mut(id).is_discarded = true);
}

/// The name by which a section is matched, if it is to be.
type Naming = for<'data> fn(&Object, &Section<'data>) -> Option<&'data str>;

fn select(
    selector: &Selector,
    program: &Program,
    naming: Naming,
    taken: &mut FxHashSet<SectionId>,
) -> Vec<SectionId> {
    let mut objects = program.in_link_order();
    objects.retain(|&object| selector.takes_from(&program.objects[object]));
    if selector.sorts_files() {
        objects.sort_by_key(|&object| program.objects[object].file.full_name());
    }
    let mut found = Vec::new();
    for (id, section) in objects.into_iter().flat_map(|object| program.sections_of(object)) {
        if !taken.contains(&id)
            && let Some(name) = naming(&program.objects[id.object], section)
            && let Some(orders) = selector.takes(&program.objects[id.object], section, name)
        {
            taken.insert(id);
            found.push((id, orders));
        }
    }
    // The sections that are to be sorted change places among themselves.
    let mut sorted: Vec<_> = found.iter().filter(|it| !it.1.is_empty()).copied().collect();
    let orders = sorted.first().map_or(&[][..], |first| first.1);
    sorted.sort_by(|a, b| compare(orders, program.section(a.0), program.section(b.0)));
    let mut sorted = sorted.into_iter();
    found
        .into_iter()
        .filter_map(|it| if it.1.is_empty() { Some(it) } else { sorted.next() })
        .map(|it| it.0)
        .collect()
}

fn compare(orders: &[Order], a: &Section, b: &Section) -> Ordering {
    orders.iter().fold(Ordering::Equal, |so_far, order| {
        so_far.then(match order {
            Order::Name => a.name.cmp(b.name),
            Order::Alignment => b.alignment.cmp(&a.alignment),
            Order::Priority => priority(a.name).cmp(&priority(b.name)),
        })
    })
}

/// `.init_array.N` comes before `.init_array.N+1`, and all of them before plain `.init_array`. The older
/// `.ctors.N` and `.dtors.N` count down.
fn priority(name: &str) -> u32 {
    match name.rsplit_once('.').and_then(|(table, number)| Some((table, number.parse::<u16>().ok()?))) {
        Some((".ctors" | ".dtors", number)) => (u16::MAX - number).into(),
        Some((_, number)) => number.into(),
        None => u32::MAX,
    }
}

/// The name of the output section for an orphan. The parts of a usual section stay together.
fn orphan_name<'data>(section: &Section<'data>) -> &'data str {
    let is_part_of =
        |whole: &&str| section.name.strip_prefix(whole).is_some_and(|rest| rest.starts_with('.'));
    let usual = match (section.has(SHF_EXECINSTR), section.has(SHF_WRITE), section.kind == elf::SHT_NOBITS) {
        _ if section.name == "COMMON" => return ".bss",
        (true, false, false) => ".text",
        (false, false, false) => ".rodata",
        (false, true, false) => ".data",
        (false, true, true) => ".bss",
        _ => section.name,
    };
    CONSTRUCTOR_TABLES.into_iter().chain([usual]).find(is_part_of).unwrap_or(section.name)
}

pub(super) fn orphans(script: &mut Script, program: &Program, options: &Options) -> Result {
    let placed: FxHashSet<SectionId> = script.outputs().flat_map(Output::members).collect();
    let (mut groups, mut by_name) = (Vec::<(&str, Vec<SectionId>)>::new(), FxHashMap::default());
    let mut errors = Errors::default();
    for (id, section) in
        program.sections().filter(|(id, section)| !section.is_discarded && !placed.contains(id))
    {
        if options.refuses_orphans && section.has(SHF_ALLOC) && section.size > 0 {
            errors.add(format!(
                "the script has no place for {} of {}",
                section.name, program.objects[id.object].name
            ));
        }
        let group = *by_name.entry(orphan_name(section)).or_insert_with_key(|&name| {
            groups.push((name, Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push(id);
    }
    let mut by_rank: [Vec<Output>; 5] = Default::default();
    for (name, mut members) in groups {
        if CONSTRUCTOR_TABLES.contains(&name) {
            members.sort_by_key(|&id| priority(program.section(id).name));
        }
        let kind =
            if program.section(members[0]).is_for_debuggers() { OutputType::Info } else { OutputType::Plain };
        let items = vec![Item::Inputs(Selector::default(), members)];
        let orphan = Output { name: name.into(), kind, items, location: "psicc".into(), ..Output::default() };
        let nature = Nature::of(&orphan, program);
        // It must not make constants writable, nor lose its contents in a section that is not loaded.
        let suits = |output: &&mut Output| {
            output.name == name
                && (output.members().next().is_none() && output.kind == OutputType::Plain
                    || Nature::of(output, program) == nature)
        };
        match script.outputs_mut().find(suits) {
            Some(output) => output.items.extend(orphan.items),
            None => by_rank[nature.rank()].push(orphan),
        }
    }
    by_rank.into_iter().enumerate().for_each(|(rank, orphans)| insert(script, program, rank, orphans));
    errors.or(())
}

/// Puts orphans after the last section of their rank or else of the nearest lower one, and in its regions.
fn insert(script: &mut Script, program: &Program, rank: usize, mut orphans: Vec<Output>) {
    let rank_of = |output: &Output| match output.members().next() {
        Some(_) => Some(Nature::of(output, program).rank()),
        None => [".text", ".rodata", ".data", ".bss"].iter().position(|&name| name == output.name),
    };
    let ranked = script.statements.iter().enumerate().filter_map(|(position, statement)| match statement {
        Statement::Output(output) => Some((rank_of(output).filter(|&it| it <= rank)?, position, output)),
        Statement::Assignment(_) => None,
    });
    let anchor = ranked.max_by_key(|it| (it.0, it.1)).filter(|_| rank < 4);
    // Data does not follow constants into a read-only region.
    let inherited = anchor.filter(|it| (it.0 < 2) == (rank < 2) || script.regions.len() < 2);
    for (orphan, (_, _, anchor)) in orphans.iter_mut().zip(inherited.into_iter().cycle()) {
        (orphan.region, orphan.load_region) = (anchor.region.clone(), anchor.load_region.clone());
    }
    let position = anchor.map_or(script.statements.len(), |it| it.1 + 1);
    script
        .statements
        .splice(position..position, orphans.into_iter().map(|orphan| Statement::Output(orphan.into())));
}
