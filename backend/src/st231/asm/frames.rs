//! Unwind tables, from the `.cfi_` directives.

use gimli::write::{
    CallFrameInstruction, CommonInformationEntry, DebugFrame, EhFrame, FrameDescriptionEntry, FrameTable,
};
use gimli::{Encoding, Register, SectionId};

use super::cursor::Cursor;
use super::operation::register_named;
use super::sections::Address;
use super::source::Site;
use super::{Assembler, Result};
use crate::emit::Relocatable;
use crate::st231::registers::{LINK, STACK_POINTER};

struct Frame {
    site: Site,
    start: Address,
    steps: Vec<(u32, CallFrameInstruction)>,
    /// The offset of the canonical frame address, after those that `.cfi_remember_state` has put aside.
    offsets: Vec<i32>,
}

#[derive(Default)]
pub(super) struct Frames {
    open: Option<Frame>,
    /// Each with its length.
    finished: Vec<(Frame, u32)>,
    /// What `.cfi_sections` chose in place of `.eh_frame`.
    tables: Option<Vec<SectionId>>,
}

impl Frames {
    pub(super) fn open_frame(&self) -> Option<Site> {
        self.open.as_ref().map(|frame| frame.site)
    }
}

impl Assembler<'_> {
    /// `name` is without its `.cfi_`.
    pub(super) fn frame_directive(&mut self, name: &str, cursor: &mut Cursor) -> Result {
        let here = self.sections.here();
        match (name, self.frames.open.take()) {
            ("sections", open) => {
                self.frames.open = open;
                let tables = self.frames.tables.insert(Vec::new());
                while tables.is_empty() || cursor.eat(",") {
                    let known = [SectionId::EhFrame, SectionId::DebugFrame]
                        .into_iter()
                        .find(|id| cursor.eat(id.name()));
                    tables.push(known.ok_or_else(|| cursor.expected("'.eh_frame' or '.debug_frame'"))?);
                }
            }
            ("startproc", Some(_)) => return Err("the last '.cfi_startproc' has no '.cfi_endproc'".into()),
            ("startproc", None) => {
                self.frames.open =
                    Some(Frame { site: self.site, start: here, steps: Vec::new(), offsets: vec![0] });
            }
            (_, None) => return Err(format!("'.cfi_{name}' has no '.cfi_startproc'")),
            (_, Some(frame)) if frame.start.section != here.section => {
                return Err(format!("'.cfi_{name}' is in another section than its '.cfi_startproc'"));
            }
            ("endproc", Some(frame)) => {
                let length = here.offset - frame.start.offset;
                self.frames.finished.push((frame, length));
            }
            (_, Some(mut frame)) => {
                let step = self.frame_step(name, cursor, &mut frame.offsets);
                let frame = self.frames.open.insert(frame);
                frame.steps.push((here.offset - frame.start.offset, step?));
            }
        }
        Ok(())
    }

    fn frame_step(
        &mut self,
        name: &str,
        cursor: &mut Cursor,
        offsets: &mut Vec<i32>,
    ) -> Result<CallFrameInstruction> {
        use CallFrameInstruction::*;
        let current = offsets[offsets.len() - 1];
        let step = match name {
            "def_cfa" => Cfa(self.frame_register(cursor)?, self.frame_offset(cursor, 0)?),
            "def_cfa_register" => CfaRegister(self.frame_register(cursor)?),
            "def_cfa_offset" => CfaOffset(self.frame_offset(cursor, 0)?),
            "adjust_cfa_offset" => CfaOffset(self.frame_offset(cursor, current.into())?),
            "offset" => Offset(self.frame_register(cursor)?, self.frame_offset(cursor, 0)?),
            "rel_offset" => {
                Offset(self.frame_register(cursor)?, self.frame_offset(cursor, -i64::from(current))?)
            }
            "register" => Register(self.frame_register(cursor)?, self.frame_register(cursor)?),
            "restore" => Restore(self.frame_register(cursor)?),
            "undefined" => Undefined(self.frame_register(cursor)?),
            "same_value" => SameValue(self.frame_register(cursor)?),
            "remember_state" => RememberState,
            "restore_state" if offsets.len() > 1 => RestoreState,
            "restore_state" => return Err("no state has been remembered".into()),
            _ => return Err(format!("unknown directive '.cfi_{name}'")),
        };
        match step {
            Cfa(_, offset) | CfaOffset(offset) => *offsets.last_mut().expect("one is always left") = offset,
            RememberState => offsets.push(current),
            RestoreState => drop(offsets.pop()),
            _ => {}
        }
        Ok(step)
    }

    /// By name or by DWARF's number, and with the comma after it.
    fn frame_register(&mut self, cursor: &mut Cursor) -> Result<Register> {
        let number = match cursor.peek() {
            Some(b'$') => {
                cursor.word().and_then(|name| register_named(&name)).map(|register| register.0.into())
            }
            _ => u16::try_from(self.constant(cursor)?).ok(),
        };
        cursor.eat(",");
        number.map(Register).ok_or_else(|| "there is no such register".into())
    }

    fn frame_offset(&mut self, cursor: &mut Cursor, base: i64) -> Result<i32> {
        let offset = i32::try_from(self.constant(cursor)?.saturating_add(base)).ok();
        offset.filter(|offset| offset % 4 == 0).ok_or_else(|| "an offset is a 32-bit multiple of four".into())
    }

    pub(super) fn add_unwind_tables(&mut self) -> Result {
        let Frames { finished, tables, .. } = std::mem::take(&mut self.frames);
        for id in tables.unwrap_or(vec![SectionId::EhFrame]).into_iter().filter(|_| !finished.is_empty()) {
            let encoding = Encoding { address_size: 4, format: gimli::Format::Dwarf32, version: 1 };
            let mut common = CommonInformationEntry::new(encoding, 1, -4, Register(LINK.0.into()));
            if id == SectionId::EhFrame {
                common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
            }
            common.add_instruction(CallFrameInstruction::Cfa(Register(STACK_POINTER.0.into()), 0));
            let mut table = FrameTable::default();
            let common = table.add_cie(common);
            for (frame, length) in &finished {
                let mut entry = FrameDescriptionEntry::new(self.debug_address(frame.start), *length);
                frame.steps.iter().for_each(|(offset, step)| entry.add_instruction(*offset, step.clone()));
                table.add_fde(common, entry);
            }
            let (mut loaded, mut unloaded) =
                (EhFrame(Relocatable::default()), DebugFrame(Relocatable::default()));
            let written = match id {
                SectionId::EhFrame => table.write_eh_frame(&mut loaded).map(|()| loaded.0),
                _ => table.write_debug_frame(&mut unloaded).map(|()| unloaded.0),
            };
            self.add_dwarf(id, written.map_err(|error| error.to_string())?)?;
        }
        Ok(())
    }
}
