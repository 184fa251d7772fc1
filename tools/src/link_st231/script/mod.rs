//! Linker scripts, in GNU ld's language: what one says, once it has been parsed.

mod expression;
mod parse;
mod pattern;
mod scanner;

use std::path::PathBuf;
use std::rc::Rc;

pub(super) use self::expression::{Expression, Function, number};
pub(super) use self::pattern::{Order, Selector};
use super::Result;
use super::resolve::SectionId;

/// `file:line:column`.
pub(super) type Location = Rc<str>;

pub(super) const DISCARD: &str = "/DISCARD/";

/// The built-in script. Its stack comes before the data, but last in a raw binary, which would hold the gap.
const DEFAULT_CODE: &str = include_str!("../builtin/code.ld");
pub(super) const DEFAULT_STACK: &str = include_str!("../builtin/stack.ld");
const DEFAULT_DATA: &str = include_str!("../builtin/data.ld");

#[derive(Clone, Default)]
pub(super) struct Script {
    pub(super) statements: Vec<Statement>,
    /// How many of those come from the command line.
    definition_count: usize,
    pub(super) regions: Vec<Region>,
    /// `REGION_ALIAS`: a further name, and the region that it stands for.
    pub(super) aliases: Vec<(String, String)>,
    pub(super) has_sections: bool,
    pub(super) entry: Option<String>,
    /// `EXTERN`.
    pub(super) wanted: Vec<String>,
    /// `INPUT` and `GROUP`, until they have been read.
    pub(super) inputs: Vec<String>,
    /// `SEARCH_DIR`.
    pub(super) folders: Vec<PathBuf>,
    pub(super) is_raw: bool,
}

#[derive(Clone)]
pub(super) struct Region {
    pub(super) name: String,
    pub(super) attributes: String,
    pub(super) origin: Expression,
    pub(super) length: Expression,
    pub(super) location: Location,
}

#[derive(Clone)]
pub(super) enum Statement {
    Assignment(Assignment),
    Output(Box<Output>),
}

/// An `ASSERT` is an assignment to no name.
#[derive(Clone)]
pub(super) struct Assignment {
    pub(super) name: Option<String>,
    pub(super) value: Expression,
    /// It counts only if the name is used and nothing else defines it.
    pub(super) is_provided: bool,
    pub(super) location: Location,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum OutputType {
    #[default]
    Plain,
    /// It has addresses, but nothing is loaded there.
    NoLoad,
    ReadOnly,
    /// It takes no memory.
    Info,
}

/// The description of an output section.
#[derive(Clone, Default)]
pub(super) struct Output {
    pub(super) name: String,
    pub(super) kind: OutputType,
    pub(super) address: Option<Expression>,
    pub(super) load_address: Option<Expression>,
    pub(super) alignment: Option<Expression>,
    /// `SUBALIGN`.
    pub(super) input_alignment: Option<Expression>,
    pub(super) region: Option<String>,
    pub(super) load_region: Option<String>,
    pub(super) items: Vec<Item>,
    pub(super) location: Location,
}

#[derive(Clone)]
pub(super) enum Item {
    Assignment(Assignment),
    /// With the sections that it has been found to take.
    Inputs(Selector, Vec<SectionId>),
    /// A number of so many bytes.
    Data(Expression, u8),
    /// What fills the gaps from here on: so many bytes of a number, the most significant first.
    Fill(Expression, u8),
}

impl Output {
    pub(super) fn members(&self) -> impl Iterator<Item = SectionId> {
        self.items
            .iter()
            .flat_map(|item| if let Item::Inputs(_, members) = item { &members[..] } else { &[] })
            .copied()
    }
}

impl Script {
    /// Appends the commands of a script. `INCLUDE` looks in `folders`.
    pub(super) fn add(&mut self, name: &str, text: &[u8], folders: &[PathBuf]) -> Result {
        parse::script(self, name, text, folders)
    }

    /// Adds `NAME=EXPRESSION` before every script, so that `DEFINED` and `PROVIDE` see it.
    pub(super) fn add_definition(&mut self, text: &str) -> Result {
        self.statements.insert(self.definition_count, Statement::Assignment(parse::definition(text)?));
        self.definition_count += 1;
        Ok(())
    }

    pub(super) fn add_built_in(&mut self, text: &str) -> Result {
        self.add("<built-in script>", text.as_bytes(), &[])
    }

    pub(super) fn add_default_sections(&mut self, is_raw: bool) -> Result {
        let rest = if is_raw { [DEFAULT_DATA, DEFAULT_STACK] } else { [DEFAULT_STACK, DEFAULT_DATA] };
        [DEFAULT_CODE].into_iter().chain(rest).try_for_each(|text| self.add_built_in(text))
    }

    pub(super) fn outputs(&self) -> impl DoubleEndedIterator<Item = &Output> {
        self.statements
            .iter()
            .filter_map(|it| if let Statement::Output(output) = it { Some(&**output) } else { None })
    }

    pub(super) fn outputs_mut(&mut self) -> impl Iterator<Item = &mut Output> {
        self.statements
            .iter_mut()
            .filter_map(|it| if let Statement::Output(output) = it { Some(&mut **output) } else { None })
    }

    /// Every expression, with the assignment that it is the value of, if it is one.
    pub(super) fn expressions(&self) -> Vec<(&Expression, Option<&Assignment>)> {
        let mut all: Vec<_> =
            self.regions.iter().flat_map(|it| [(&it.origin, None), (&it.length, None)]).collect();
        for statement in &self.statements {
            match statement {
                Statement::Assignment(assignment) => all.push((&assignment.value, Some(assignment))),
                Statement::Output(output) => {
                    let own =
                        [&output.address, &output.load_address, &output.alignment, &output.input_alignment];
                    all.extend(own.into_iter().flatten().map(|expression| (expression, None)));
                    all.extend(output.items.iter().filter_map(|item| match item {
                        Item::Assignment(assignment) => Some((&assignment.value, Some(assignment))),
                        Item::Data(value, _) | Item::Fill(value, _) => Some((value, None)),
                        Item::Inputs(..) => None,
                    }));
                }
            }
        }
        all
    }

    /// The index of the region that has this name or alias.
    pub(super) fn region(&self, name: &str) -> Option<usize> {
        let name = self.aliases.iter().find(|alias| alias.0 == name).map_or(name, |alias| &alias.1);
        self.regions.iter().position(|region| region.name == name)
    }
}

/// For `--oformat` and `OUTPUT_FORMAT`.
pub(super) fn is_raw_format(name: &str) -> std::result::Result<bool, String> {
    match name {
        "binary" => Ok(true),
        "elf32-littlelx" | "elf32-little" => Ok(false),
        _ => Err(format!("the output format is 'elf32-littlelx' or 'binary', not '{name}'")),
    }
}
