//! The short way for the numbers of a static array of integers, which makes no node for them. Embedded files
//! and generated tables have millions.

use super::{MAX_REACH, Stores};
use crate::sema::*;

impl Flattener<'_, '_> {
    /// If the next values plainly are elements of a static array of integers: their format, their size, and
    /// how many more of them the array takes.
    #[inline]
    fn plain_elements(&self) -> Option<(IntegerFormat, u64, u64)> {
        let (types, level) = (self.types(), *self.open.levels.last()?);
        let TypeKind::Array { element, length } = types.kind(level.object.ty) else { return None };
        let is_plain = matches!(types.kind(element), TypeKind::Int(_))
            && !element.is_big_endian()
            && self.open.is_static()
            && !level.is_whole
            && self.open.repeats.is_empty()
            && self.open.lost_at.is_none()
            && !self.open.must_be_exact
            && !(self.open.has_designators && self.wants(Warning::OverrideInit));
        let size = is_plain.then(|| types.size_of(element))?;
        let length = if let ArrayLength::Fixed(length) = length { length } else { u64::MAX };
        let room =
            length.min(MAX_REACH.saturating_sub(level.object.offset) / size).saturating_sub(level.next);
        (room > 0).then_some((types.integer_format(element)?, size, room))
    }

    /// Gives the next `count` elements, for which there is room, these bytes.
    #[inline]
    fn put_elements(&mut self, count: u64, bytes: &[u8]) -> Option<()> {
        self.open.top().next += count - 1;
        let last = self.step()?;
        let end = last.offset + self.types().size_of(last.ty);
        if let Stores::Static(data) = &mut self.open.stores {
            data.write_bytes(end - bytes.len() as u64, bytes);
        }
        self.open.is_lone_zero = !self.open.has_values && count == 1 && bytes.iter().all(|&byte| byte == 0);
        (self.open.reach, self.open.has_values) = (self.open.reach.max(end), true);
        Some(())
    }

    /// Takes a value that is one number, if the short way is open to it.
    pub(crate) fn initializer_number(&mut self, spelling: Name) -> Option<()> {
        let (value, (format, size, _)) = (i128::from(self.plain_int(spelling)?), self.plain_elements()?);
        (value >> (format.bits - u8::from(self.wants(Warning::SignConversion) && format.signed)).min(32)
            == 0)
            .then_some(())?;
        self.put_elements(1, &value.to_le_bytes()[..size as usize])
    }

    /// Takes each byte as a value of type `int`.
    pub(crate) fn initializer_bytes(&mut self, mut bytes: &[u8], span: Span) {
        let mut scratch = None;
        while let Some(&first) = bytes.first() {
            let mut count = 1;
            match self.plain_elements().filter(|(format, ..)| format.bits >= 8) {
                Some((_, 1, room)) => {
                    count = room.min(bytes.len() as u64);
                    self.put_elements(count, &bytes[..count as usize]);
                }
                Some((_, size, _)) => {
                    _ = self.put_elements(1, &u128::from(first).to_le_bytes()[..size as usize])
                }
                None => {
                    // Nothing but the store keeps the node, and a static object has no stores.
                    let value = match scratch.filter(|_| self.open.is_static()) {
                        Some(node) => {
                            self.typer.unit.exprs[node].kind = ExprKind::Integer(Bits(first.into()));
                            node
                        }
                        None => *scratch.insert(self.typer.embedded_byte(first, span)),
                    };
                    self.initializer_value(value);
                }
            }
            bytes = &bytes[count as usize..];
        }
    }
}
