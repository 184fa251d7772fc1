//! The commands of a script, by recursive descent.

use std::path::PathBuf;

use super::expression::{self, Expression};
use super::scanner::Scanner;
use super::{Assignment, Item, Output, OutputType, Region, Script, Selector, Statement, is_raw_format};
use crate::link_st231::command::read_file;
use crate::link_st231::{Errors, Result};

const MOST_INCLUDES: u32 = 100;

const UNSUPPORTED: [&str; 10] = [
    "PHDRS",
    "OVERLAY",
    "INSERT",
    "VERSION",
    "NOCROSSREFS",
    "NOCROSSREFS_TO",
    "OUTPUT",
    "TARGET",
    "ONLY_IF_RO",
    "ONLY_IF_RW",
];

const TYPES: [(&str, OutputType); 5] = [
    ("NOLOAD", OutputType::NoLoad),
    ("READONLY", OutputType::ReadOnly),
    ("INFO", OutputType::Info),
    ("COPY", OutputType::Info),
    ("DSECT", OutputType::Info),
];

const DATA: [(&str, u8); 5] = [("BYTE", 1), ("SHORT", 2), ("LONG", 4), ("QUAD", 8), ("SQUAD", 8)];

pub(super) fn script(script: &mut Script, name: &str, text: &[u8], folders: &[PathBuf]) -> Result {
    let mut parser = Parser { script, folders, items: Vec::new(), includes: 0 };
    parser.file(name, text, Parser::command)
}

pub(super) fn definition(text: &str) -> Result<Assignment> {
    let mut scanner = Scanner::new("--defsym", text);
    let assignment = plain_assignment(&mut scanner)?.ok_or_else(|| scanner.expected("'NAME=VALUE'"))?;
    if scanner.peek().is_empty() { Ok(assignment) } else { Err(scanner.expected("the end")) }
}

struct Parser<'a> {
    script: &'a mut Script,
    folders: &'a [PathBuf],
    /// Those of the output section that is being read.
    items: Vec<Item>,
    includes: u32,
}

/// Parses one of the things that may stand at some level of a script.
type Element<'a> = fn(&mut Parser<'a>, &mut Scanner) -> Result;

impl<'a> Parser<'a> {
    fn file(&mut self, name: &str, text: &[u8], element: Element<'a>) -> Result {
        let text = String::from_utf8_lossy(text);
        let mut scanner = Scanner::new(name, &text);
        while !scanner.peek().is_empty() {
            self.element(&mut scanner, element)?;
        }
        Ok(())
    }

    fn block(&mut self, scanner: &mut Scanner, element: Element<'a>) -> Result {
        scanner.expect("{")?;
        while !scanner.eat("}") {
            if scanner.peek().is_empty() {
                return Err(scanner.expected("'}'"));
            }
            self.element(scanner, element)?;
        }
        Ok(())
    }

    /// `INCLUDE` and a stray separator may stand at every level.
    fn element(&mut self, scanner: &mut Scanner, element: Element<'a>) -> Result {
        refuse_unsupported(scanner)?;
        let mut start = scanner.clone();
        if scanner.eat(";") || scanner.eat(",") {
            return Ok(());
        } else if !scanner.keyword("INCLUDE") {
            return element(self, scanner);
        }
        let name = scanner.pattern("the name of a file")?;
        let in_folders = self.folders.iter().chain(&self.script.folders).map(|folder| folder.join(name));
        let path = [PathBuf::from(name)].into_iter().chain(in_folders).find(|path| path.is_file());
        let path = path.ok_or_else(|| start.error(format!("cannot find '{name}'")))?;
        self.includes += 1;
        if self.includes > MOST_INCLUDES {
            return Err(start.error(format!("a script includes at most {MOST_INCLUDES} files")));
        }
        self.file(&path.display().to_string(), &read_file(&path).map_err(|text| start.error(text))?, element)
    }

    fn command(&mut self, scanner: &mut Scanner) -> Result {
        if let Some(assignment) = assignment(scanner)? {
            self.script.statements.push(Statement::Assignment(assignment));
            return Ok(());
        }
        let mut start = scanner.clone();
        match scanner.symbol("a command")? {
            "SECTIONS" => {
                self.script.has_sections = true;
                self.block(scanner, Parser::statement)?;
            }
            "MEMORY" => self.block(scanner, Parser::region)?,
            "ENTRY" => self.script.entry = Some(entry(scanner)?),
            "EXTERN" => self.script.wanted.extend(scanner.list("a symbol")?),
            "INPUT" | "GROUP" | "STARTUP" => self.script.inputs.extend(scanner.list("the name of a file")?),
            "SEARCH_DIR" => {
                self.script.folders.extend(scanner.list("a folder")?.into_iter().map(PathBuf::from))
            }
            "REGION_ALIAS" => match <[String; 2]>::try_from(scanner.list("the name of a region")?) {
                Ok([alias, region]) if self.script.region(&region).is_some() => {
                    self.script.aliases.push((alias, region))
                }
                _ => return Err(start.error("'REGION_ALIAS' takes a new name and that of a region")),
            },
            // Of three formats, the last is for little-endian programs.
            "OUTPUT_FORMAT" => {
                let name = scanner.list("a format")?.pop().unwrap_or_default();
                self.script.is_raw = is_raw_format(&name).map_err(|text| start.error(text))?;
            }
            "OUTPUT_ARCH" => match &scanner.list("an architecture")?[..] {
                [name] if ["lx", "st2"].iter().any(|family| name.starts_with(family)) => {}
                _ => return Err(start.error("the architecture is not 'st231', 'st200' or 'lx'")),
            },
            word => return Err(start.error(format!("unknown command '{word}'"))),
        }
        Ok(())
    }

    /// NAME ('(' ATTRIBUTES ')')? ':' 'ORIGIN' '=' expression ',' 'LENGTH' '=' expression
    fn region(&mut self, scanner: &mut Scanner) -> Result {
        let location = scanner.location();
        let name = scanner.section_name()?.to_owned();
        let attributes = if scanner.peek().starts_with('(') {
            scanner.list("attributes")?.concat().to_lowercase()
        } else {
            String::new()
        };
        if attributes.contains(|letter| !"rwxail!".contains(letter)) {
            return Err(Errors::at(&location, format!("'{attributes}' are not the attributes of a region")));
        }
        if self.script.region(&name).is_some() {
            return Err(Errors::at(&location, format!("the region '{name}' is already defined")));
        }
        scanner.expect(":")?;
        let mut field = |keywords: [&str; 3]| {
            if !keywords.iter().any(|keyword| scanner.keyword(keyword)) {
                return Err(scanner.expected(&format!("'{}'", keywords[0])));
            }
            scanner.expect("=")?;
            expression::parse(scanner).inspect(|_| _ = scanner.eat(","))
        };
        let (origin, length) = (field(["ORIGIN", "org", "o"])?, field(["LENGTH", "len", "l"])?);
        self.script.regions.push(Region { name, attributes, origin, length, location });
        Ok(())
    }

    fn statement(&mut self, scanner: &mut Scanner) -> Result {
        if scanner.keyword("ENTRY") {
            self.script.entry = Some(entry(scanner)?);
            return Ok(());
        }
        let statement = match assignment(scanner)? {
            Some(assignment) => Statement::Assignment(assignment),
            None => Statement::Output(self.output(scanner)?.into()),
        };
        self.script.statements.push(statement);
        Ok(())
    }

    /// NAME ADDRESS? TYPE? ':' (AT | ALIGN | SUBALIGN)* '{' item* '}' ('>' REGION)? ('AT' '>' REGION)? ('=' FILL)?
    fn output(&mut self, scanner: &mut Scanner) -> Result<Output> {
        let mut output = Output {
            location: scanner.location(),
            name: scanner.section_name()?.into(),
            ..Output::default()
        };
        if output_type(&mut scanner.clone()).is_none() && !scanner.peek().starts_with([':', '{']) {
            output.address = Some(expression::parse(scanner)?);
        }
        output.kind = output_type(scanner).unwrap_or_default();
        scanner.expect(":")?;
        loop {
            let field = match () {
                _ if scanner.keyword("AT") => &mut output.load_address,
                _ if scanner.keyword("ALIGN") => &mut output.alignment,
                _ if scanner.keyword("SUBALIGN") => &mut output.input_alignment,
                // A load address is always aligned as the section is.
                _ if scanner.keyword("ALIGN_WITH_INPUT") => continue,
                _ => break,
            };
            *field = Some(scanner.in_parentheses(expression::parse)?);
        }
        refuse_unsupported(scanner)?;
        self.block(scanner, Parser::item)?;
        output.items = std::mem::take(&mut self.items);
        if scanner.eat(">") {
            output.region = Some(scanner.section_name()?.into());
        }
        if scanner.keyword("AT") {
            scanner.expect(">")?;
            output.load_region = Some(scanner.section_name()?.into());
        }
        if scanner.eat("=") {
            output.items.insert(0, fill(scanner)?);
        }
        match output.load_address.is_some() && output.load_region.is_some() {
            true => Err(Errors::at(&output.location, "a section cannot have both 'AT(...)' and 'AT >'")),
            false => Ok(output),
        }
    }

    fn item(&mut self, scanner: &mut Scanner) -> Result {
        let item = if let Some(assignment) = assignment(scanner)? {
            Item::Assignment(assignment)
        } else if let Some(&(_, size)) = DATA.iter().find(|data| scanner.keyword(data.0)) {
            Item::Data(scanner.in_parentheses(expression::parse)?, size)
        } else if scanner.keyword("FILL") {
            scanner.in_parentheses(fill)?
        } else if scanner.keyword("CONSTRUCTORS") || scanner.eat("SORT(CONSTRUCTORS)") {
            // It means something only for formats older than ELF.
            return Ok(());
        } else {
            Item::Inputs(Selector::parse(scanner)?, Vec::new())
        };
        self.items.push(item);
        Ok(())
    }
}

fn refuse_unsupported(scanner: &mut Scanner) -> Result {
    scanner.peek();
    match UNSUPPORTED.iter().find(|keyword| scanner.clone().keyword(keyword)) {
        Some(keyword) => Err(scanner.error(format!("'{keyword}' is not supported"))),
        None => Ok(()),
    }
}

fn entry(scanner: &mut Scanner) -> Result<String> {
    scanner.in_parentheses(|scanner| scanner.symbol("a symbol")).map(str::to_owned)
}

fn output_type(scanner: &mut Scanner) -> Option<OutputType> {
    let mut ahead = scanner.clone();
    let kind = ahead.eat("(").then(|| TYPES.iter().find(|kind| ahead.keyword(kind.0)))??.1;
    ahead.eat(")").then(|| *scanner = ahead).and(Some(kind))
}

/// A plain hexadecimal number gives as many bytes as it has digits for, and anything else four.
fn fill(scanner: &mut Scanner) -> Result<Item> {
    let digits =
        scanner.peek().strip_prefix("0x").map(|rest| rest.bytes().take_while(u8::is_ascii_hexdigit).count());
    Ok(match (expression::parse(scanner)?, digits) {
        (number @ Expression::Number(_), Some(digits)) => {
            Item::Fill(number, digits.div_ceil(2).clamp(1, 8) as u8)
        }
        (value, _) => Item::Fill(value, 4),
    })
}

/// An assignment of any kind or an `ASSERT`, if one comes next.
fn assignment(scanner: &mut Scanner) -> Result<Option<Assignment>> {
    if scanner.clone().keyword("ASSERT") {
        let location = scanner.location();
        return Ok(Some(Assignment {
            name: None,
            value: expression::parse(scanner)?,
            is_provided: false,
            location,
        }));
    }
    // Visibility means nothing in a static executable.
    if let Some(keyword) = ["PROVIDE", "PROVIDE_HIDDEN", "HIDDEN"].into_iter().find(|it| scanner.keyword(it))
    {
        let inner =
            scanner.in_parentheses(|it| plain_assignment(it)?.ok_or_else(|| it.expected("an assignment")))?;
        return Ok(Some(Assignment { is_provided: keyword != "HIDDEN", ..inner }));
    }
    let assignment = plain_assignment(scanner)?;
    if assignment.is_some() && !scanner.eat(",") {
        scanner.expect(";")?;
    }
    Ok(assignment)
}

/// NAME ('=' | '+=' | ...) expression
fn plain_assignment(scanner: &mut Scanner) -> Result<Option<Assignment>> {
    scanner.peek();
    let mut ahead = scanner.clone();
    let Ok(name) = ahead.symbol("") else { return Ok(None) };
    let operators = ["", "+", "-", "*", "/", "<<", ">>", "&", "|", "^"];
    let Some(operator) = operators.into_iter().find(|operator| ahead.eat(&format!("{operator}="))) else {
        return Ok(None);
    };
    let location = std::mem::replace(scanner, ahead).location();
    let value = match expression::parse(scanner)? {
        value if operator.is_empty() => value,
        value => Expression::binary(operator, Expression::Symbol(name.into()), value),
    };
    Ok(Some(Assignment { name: Some(name.into()), value, is_provided: false, location }))
}
