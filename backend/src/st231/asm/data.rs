//! The directives that put numbers, strings and padding in a section.

use super::cursor::{Cursor, text};
use super::sections::Field;
use super::{Assembler, Result};

const MOST_ALIGNMENT: i64 = 1 << 28;

/// Checks that a number fits `size` bytes, with a sign or without.
pub(super) fn fitting(value: i64, size: u8) -> Result<i64> {
    let limit = 1_i128 << (8 * size);
    match (-limit / 2..limit).contains(&value.into()) {
        true => Ok(value),
        false => Err(format!("{value} does not fit in {} bits", 8 * size)),
    }
}

impl Assembler<'_> {
    pub(super) fn data_directive(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        match name {
            ".byte" => self.list(cursor, |this, cursor| this.integer(cursor, 1)),
            ".short" | ".half" | ".hword" | ".2byte" => {
                self.list(cursor, |this, cursor| this.integer(cursor, 2))
            }
            ".long" | ".int" | ".word" | ".4byte" => {
                self.list(cursor, |this, cursor| this.integer(cursor, 4))
            }
            ".quad" | ".8byte" => self.list(cursor, |this, cursor| this.integer(cursor, 8)),
            ".uleb128" | ".sleb128" => {
                self.list(cursor, |this, cursor| this.leb128(cursor, name == ".sleb128"))
            }
            ".float" | ".single" | ".double" => {
                self.list(cursor, |this, cursor| this.real(cursor, name == ".double"))
            }
            ".ascii" | ".asciz" | ".string" => self.list(cursor, |this, cursor| {
                this.sections.append(&cursor.string()?)?;
                while cursor.peek() == Some(b'"') {
                    this.sections.append(&cursor.string()?)?;
                }
                this.sections.fill(&[0], (name != ".ascii").into())
            }),
            ".zero" | ".space" | ".skip" => {
                let (size, filler) = (self.size(cursor)?, self.filler(cursor)?);
                self.sections.fill(&[filler.unwrap_or(0)], size.into())
            }
            ".fill" => {
                let count = self.size(cursor)?;
                let size = self.optional(cursor)?.unwrap_or(1);
                let bytes = u64::from(self.optional(cursor)?.unwrap_or(0) as u32).to_le_bytes();
                let pattern = bytes.get(..size as usize).ok_or("the size of an item is from 0 to 8")?;
                self.sections.fill(pattern, count.into())
            }
            ".align" | ".balign" | ".p2align" => {
                let align = match name {
                    ".p2align" => checked_alignment(1 << self.size(cursor)?.min(62))?,
                    _ => self.alignment(cursor)?,
                };
                let (filler, most) = (self.filler(cursor)?, self.optional(cursor)?.filter(|&most| most > 0));
                self.sections.align(align, filler, most.map_or(u64::MAX, |most| most as u64))
            }
            ".org" => self.advance_to(cursor),
            ".incbin" => {
                let (_, bytes) = self.read_named_file(cursor)?;
                let rest = bytes.get(self.optional(cursor)?.unwrap_or(0) as usize..);
                let part = match self.optional(cursor)? {
                    Some(count) => rest.and_then(|rest| rest.get(..count as usize)),
                    None => rest,
                };
                let part = part.ok_or("the file is not that long")?;
                // Reading a large file for a small part, over and over, must end too.
                self.reader.charge(1, (bytes.len() - part.len()) / 16)?;
                self.sections.append(part)
            }
            _ => Err(format!("unknown directive '{name}'")),
        }
    }

    fn list(&mut self, cursor: &mut Cursor, item: impl Fn(&mut Self, &mut Cursor) -> Result) -> Result {
        let mut has_more = cursor.peek().is_some();
        while has_more {
            item(self, cursor)?;
            has_more = cursor.eat(",");
        }
        Ok(())
    }

    /// A constant after a comma. Either may be missing.
    fn optional(&mut self, cursor: &mut Cursor) -> Result<Option<i64>> {
        (cursor.eat(",") && cursor.peek() != Some(b',')).then(|| self.constant(cursor)).transpose()
    }

    fn filler(&mut self, cursor: &mut Cursor) -> Result<Option<u8>> {
        self.optional(cursor)?.map(|byte| Ok(fitting(byte, 1)? as u8)).transpose()
    }

    pub(super) fn size(&mut self, cursor: &mut Cursor) -> Result<u32> {
        let size = self.constant(cursor)?;
        u32::try_from(size).map_err(|_| format!("{size} is negative or too large"))
    }

    pub(super) fn alignment(&mut self, cursor: &mut Cursor) -> Result<u32> {
        checked_alignment(self.size(cursor)?.max(1).into())
    }

    fn integer(&mut self, cursor: &mut Cursor, size: u8) -> Result {
        let (value, address) = (self.expression(cursor)?, self.sections.here());
        let known = value.known(&self.symbols);
        self.sections.append(&fitting(known.unwrap_or(0), size)?.to_le_bytes()[..size.into()])?;
        known.map_or_else(|| self.sections.defer(address, Field::Data(size), value, self.site), |_| Ok(()))
    }

    fn leb128(&mut self, cursor: &mut Cursor, is_signed: bool) -> Result {
        let (value, address) = (self.expression(cursor)?, self.sections.here());
        let mut bytes = Vec::new();
        let written = match value.known(&self.symbols) {
            Some(number) if is_signed => gimli::leb128::write::signed(&mut bytes, number),
            Some(number) => gimli::leb128::write::unsigned(&mut bytes, number as u64),
            None => {
                self.sections.append(&[0x80, 0x80, 0x80, 0x80, 0])?;
                return self.sections.defer(address, Field::Leb128, value, self.site);
            }
        };
        written.expect("a vector takes any bytes");
        self.sections.append(&bytes)
    }

    fn real(&mut self, cursor: &mut Cursor, is_double: bool) -> Result {
        let word = text(cursor.take_while(|byte| byte != b',').trim_ascii_end());
        let digits = word.strip_prefix("0f").or(word.strip_prefix("0d")).unwrap_or(&word);
        let bytes = match is_double {
            true => digits.parse().map(|number: f64| number.to_le_bytes().to_vec()),
            false => digits.parse().map(|number: f32| number.to_le_bytes().to_vec()),
        };
        self.sections.append(&bytes.map_err(|_| format!("'{word}' is not a floating-point number"))?)
    }

    /// `.org`: pads up to an offset, or to an address in this section.
    pub(super) fn advance_to(&mut self, cursor: &mut Cursor) -> Result {
        let (target, here) = (self.expression(cursor)?, self.sections.here());
        let gap = match target.evaluate(&self.symbols, 0)?.constant() {
            Some(offset) => Some(offset.saturating_sub(here.offset.into())),
            None => target.minus(self.symbols.anonymous(here)).known(&self.symbols),
        };
        let gap = u64::try_from(gap.ok_or("the address is not in this section")?);
        let filler = self.filler(cursor)?.unwrap_or(0);
        self.sections.fill(&[filler], gap.map_err(|_| "the location cannot move backwards")?)
    }
}

fn checked_alignment(align: i64) -> Result<u32> {
    match align <= MOST_ALIGNMENT && (align as u32).is_power_of_two() {
        true => Ok(align as u32),
        false => Err(format!("an alignment is a power of two, up to {MOST_ALIGNMENT}")),
    }
}
