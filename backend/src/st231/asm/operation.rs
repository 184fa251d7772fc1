//! One operation, from its text to the instruction that the compiler would have made of it.
//!
//! Mnemonics and formats come from the table in [`isa`](crate::st231::isa), and the syntax is the one that
//! [`text`](crate::st231::text) prints.

use super::cursor::Cursor;
use super::data::fitting;
use super::expression::Expression;
use super::source::Site;
use super::{Assembler, Result};
use crate::mir::{Inst, InstFlags, Operand, PReg};
use crate::options::Cpu;
use crate::st231::isa::{DISMISSIBLE, Format, Immediate, Mark, Op, Operation, Unit, WHEN_FALSE};
use crate::st231::registers::{self, LINK, SCRATCH, ZERO, is_branch};
use crate::st231::text::MARKS;

/// What an operation has besides registers.
#[derive(Clone, Default)]
pub(super) enum Extra {
    #[default]
    Nothing,
    /// An immediate that fits the operation's own syllable.
    Short(i32),
    /// One that does not, or that is not known yet.
    Long(Expression),
    /// Where a transfer of control goes.
    Target(Expression),
    /// The number of a `syscall`.
    Code(u32),
}

pub(super) struct Parsed {
    /// `None` for a `nop`.
    pub(super) inst: Option<Inst>,
    pub(super) extra: Extra,
    pub(super) written: Vec<PReg>,
    pub(super) mark: Option<Mark>,
    pub(super) site: Site,
}

impl Parsed {
    pub(super) fn op(&self) -> Option<Op> {
        self.inst.as_ref()?.op()
    }

    pub(super) fn uses(&self, unit: Unit) -> bool {
        self.op().is_some_and(|op| op.info().unit == unit)
    }
}

/// The registers of an operation, in the order of its [`Format`], and the rest.
type Operands = (Vec<PReg>, Extra);

fn register(cursor: &mut Cursor) -> Result<PReg> {
    if cursor.peek() != Some(b'$') {
        return Err(cursor.expected("a register"));
    }
    let name = cursor.word().unwrap_or_default();
    register_named(&name).ok_or_else(|| format!("there is no register '{name}'"))
}

/// `$r16` or `$b0`. The dollar is optional, and the older `$r0.16` names the cluster too.
pub(in crate::st231) fn register_named(name: &str) -> Option<PReg> {
    let (letter, digits) = name.strip_prefix('$').unwrap_or(name).split_at_checked(1)?;
    let number: u8 = digits.strip_prefix("0.").unwrap_or(digits).parse().ok()?;
    match (letter, number) {
        ("r" | "R", ..64) => Some(PReg(number)),
        ("b" | "B", ..8) => Some(PReg(64 + number)),
        _ => None,
    }
}

fn register_of_kind(cursor: &mut Cursor, branch: bool) -> Result<PReg> {
    let register = register(cursor)?;
    let kind = if branch { "branch" } else { "general" };
    match is_branch(register) == branch {
        true => Ok(register),
        false => Err(format!("expected a {kind} register, not '{}'", registers::name(register))),
    }
}

fn general(cursor: &mut Cursor) -> Result<PReg> {
    register_of_kind(cursor, false)
}

/// A general register, and the punctuation after it.
fn general_then(cursor: &mut Cursor, token: &str) -> Result<PReg> {
    general(cursor).and_then(|register| cursor.expect(token).map(|()| register))
}

fn branch_then(cursor: &mut Cursor, token: &str) -> Result<PReg> {
    register_of_kind(cursor, true).and_then(|register| cursor.expect(token).map(|()| register))
}

/// The operation, and for a load or a store the suffix of its mnemonic.
fn look_up(mnemonic: &str) -> Option<(Op, &str)> {
    Op::all().find_map(|op| {
        let suffix = mnemonic.strip_prefix(op.info().name)?;
        match (op.info().format, suffix) {
            (Format::Pseudo, _) => None,
            (_, "") | (Format::Load, ".d") | (Format::Load | Format::Store, "c" | "cf") => Some((op, suffix)),
            _ => None,
        }
    })
}

impl Assembler<'_> {
    pub(super) fn operation(&mut self, mnemonic: &str, cursor: &mut Cursor) -> Result<Parsed> {
        let mut parsed =
            Parsed { inst: None, extra: Extra::Nothing, written: vec![], mark: None, site: self.site };
        let (op, suffix, (registers, extra)) = match look_up(mnemonic) {
            Some((op, suffix)) => (op, suffix, self.operands(op, suffix.starts_with('c'), cursor)?),
            None if mnemonic == "nop" => return Ok(parsed),
            None => self.alias(mnemonic, cursor).map(|(op, operands)| (op, "", operands))?,
        };
        if self.cpu != Cpu::St231x && (suffix.starts_with('c') || op.data_registers() == 2) {
            return Err(format!("'{mnemonic}' needs '-mcpu=st231x'"));
        }
        parsed.written = match op.info().format {
            Format::Binary | Format::Compare | Format::Unary | Format::Select => registers[..1].to_vec(),
            Format::Carry => registers[..2].to_vec(),
            Format::Load => registers[..op.data_registers()].to_vec(),
            _ => (op == Op::Call).then_some(LINK).into_iter().collect(),
        };
        if parsed.written.contains(&LINK)
            && op != Op::Ldw
            && matches!(op.info().unit, Unit::Multiplier | Unit::Memory)
        {
            return Err(format!("'{mnemonic}' cannot write $r63"));
        }
        let mut inst = Inst::of(op, registers.into_iter().map(Operand::physical));
        inst.flags.set(InstFlags::GUARDED, suffix.starts_with('c'));
        inst.payload.condition = match suffix {
            ".d" => DISMISSIBLE,
            "cf" => WHEN_FALSE,
            _ => 0,
        };
        if cursor.eat("@") {
            let name = cursor.name()?;
            let mark = MARKS.into_iter().find(|mark| mark.1 == name).map(|mark| mark.0);
            parsed.mark = Some(mark.ok_or_else(|| format!("unknown mark '@{name}'"))?);
        }
        Ok(Parsed { inst: Some(inst), extra, ..parsed })
    }

    fn operands(&mut self, op: Op, is_guarded: bool, cursor: &mut Cursor) -> Result<Operands> {
        let plain = |registers| Ok((registers, Extra::Nothing));
        match op.info().format {
            Format::Binary if op == Op::Sub => {
                let result = general_then(cursor, "=")?;
                let (b, extra) = self.last_source(vec![], cursor)?;
                cursor.expect(",")?;
                Ok(([&[result, general(cursor)?], &b[..]].concat(), extra))
            }
            Format::Binary => {
                self.last_source(vec![general_then(cursor, "=")?, general_then(cursor, ",")?], cursor)
            }
            Format::Compare => {
                let result = register(cursor)?;
                cursor.expect("=")?;
                self.last_source(vec![result, general_then(cursor, ",")?], cursor)
            }
            Format::Unary => plain(vec![general_then(cursor, "=")?, general(cursor)?]),
            Format::Select => {
                let first =
                    vec![general_then(cursor, "=")?, branch_then(cursor, ",")?, general_then(cursor, ",")?];
                self.last_source(first, cursor)
            }
            Format::Carry => plain(vec![
                general_then(cursor, ",")?,
                branch_then(cursor, "=")?,
                general_then(cursor, ",")?,
                general_then(cursor, ",")?,
                register_of_kind(cursor, true)?,
            ]),
            Format::Load => {
                let data = data_registers(op, general_then(cursor, "=")?)?;
                let guard = is_guarded.then(|| branch_then(cursor, ",")).transpose()?;
                let (base, offset) = self.address(cursor)?;
                Ok((data.chain([base]).chain(guard).collect(), offset))
            }
            Format::Store => {
                let (base, offset) = self.address(cursor)?;
                cursor.expect("=")?;
                let guard = is_guarded.then(|| branch_then(cursor, ",")).transpose()?;
                let data = data_registers(op, general(cursor)?)?;
                Ok(([base].into_iter().chain(data).chain(guard).collect(), offset))
            }
            Format::Hint => self.address(cursor).map(|(base, offset)| (vec![base], offset)),
            Format::Branch => Ok((vec![branch_then(cursor, ",")?], Extra::Target(self.expression(cursor)?))),
            Format::Jump => {
                let has_result = op == Op::Call && cursor.peek() == Some(b'$');
                let is_indirect = has_result && link(cursor).map(|()| !cursor.eat("="))?;
                if is_indirect || cursor.peek() == Some(b'$') && link(cursor).map(|()| true)? {
                    return plain(vec![]);
                }
                Ok((vec![], Extra::Target(self.expression(cursor)?)))
            }
            Format::Bare if op == Op::Syscall && cursor.peek().is_some() => match self.size(cursor)? {
                code @ ..0x20_0000 => Ok((vec![], Extra::Code(code))),
                code => Err(format!("{code} does not fit in 21 bits")),
            },
            Format::Bare | Format::Pseudo => plain(vec![]),
        }
    }

    /// ST's other names for special cases of operations.
    fn alias(&mut self, mnemonic: &str, cursor: &mut Cursor) -> Result<(Op, Operands)> {
        Ok(match mnemonic {
            "mov" | "mtb" | "convib" | "mfb" | "convbi" => {
                let result = match mnemonic {
                    "mov" => register(cursor)?,
                    _ => register_of_kind(cursor, matches!(mnemonic, "mtb" | "convib"))?,
                };
                cursor.expect("=")?;
                let reads_branch = register(&mut cursor.clone()).is_ok_and(is_branch);
                if is_branch(result) && cursor.peek() == Some(b'$') {
                    (Op::Orl, (vec![result, general(cursor)?, ZERO], Extra::Nothing))
                } else if is_branch(result) {
                    (Op::Orl, self.last_source(vec![result, ZERO], cursor)?)
                } else if reads_branch || mnemonic != "mov" {
                    (Op::Slctf, (vec![result, register_of_kind(cursor, true)?, ZERO], Extra::Short(1)))
                } else {
                    (Op::Add, self.last_source(vec![result, ZERO], cursor)?)
                }
            }
            "zxtb" => (Op::And, (vec![general_then(cursor, "=")?, general(cursor)?], Extra::Short(255))),
            "return" => {
                cursor.peek().map_or(Ok(()), |_| link(cursor))?;
                (Op::Goto, Operands::default())
            }
            "idle" => (Op::Goto, (vec![], Extra::Target(self.expression(&mut Cursor::new(b"."))?))),
            _ => return Err(format!("unknown operation '{mnemonic}'")),
        })
    }

    /// Completes `registers` with a source that is a general register or an immediate.
    fn last_source(&mut self, mut registers: Vec<PReg>, cursor: &mut Cursor) -> Result<Operands> {
        if cursor.peek() == Some(b'$') {
            registers.push(general(cursor)?);
            return Ok((registers, Extra::Nothing));
        }
        Ok((registers, self.immediate(cursor)?))
    }

    fn immediate(&mut self, cursor: &mut Cursor) -> Result<Extra> {
        let value = self.expression(cursor)?;
        let known = value.known(&self.symbols).map(|number| fitting(number, 4)).transpose()?;
        let short =
            known.map(|number| number as i32).filter(|&number| !Immediate::constant(number).is_long());
        Ok(short.map_or(Extra::Long(value), Extra::Short))
    }

    /// `OFFSET[BASE]`, where the offset may be left out.
    fn address(&mut self, cursor: &mut Cursor) -> Result<(PReg, Extra)> {
        let offset = if cursor.peek() == Some(b'[') { Extra::Short(0) } else { self.immediate(cursor)? };
        cursor.expect("[")?;
        Ok((general_then(cursor, "]")?, offset))
    }
}

fn link(cursor: &mut Cursor) -> Result {
    if register(cursor)? == LINK {
        Ok(())
    } else {
        Err("a jump or a call can use no register but $r63".into())
    }
}

fn data_registers(op: Op, first: PReg) -> Result<impl Iterator<Item = PReg>> {
    if op.data_registers() == 2 && (first.0 % 2 == 1 || first == ZERO || first == SCRATCH) {
        return Err("a pair starts at an even register from $r2 to $r60".into());
    }
    Ok((first.0..).take(op.data_registers()).map(PReg))
}
