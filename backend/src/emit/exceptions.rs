//! The tables that send an exception to a function's cleanups.
//!
//! A function's unwind entry names a *personality routine* and a *language-specific data area*, which lists
//! call sites with their landing pads. The routine is libgcc's for C. It knows no handlers, only cleanups, and
//! lets an exception pass any call that is not listed.

use object::elf;

use super::sections::Placement;

pub(super) const PERSONALITY: &str = "__gcc_personality_v0";

/// Where the routine's address is kept, so that the unwind table needs no relocation at load time.
pub(super) const PERSONALITY_SECTION: &str = ".data.rel.ro";

pub(super) const RELATIVE: gimli::DwEhPe = gimli::DwEhPe(gimli::DW_EH_PE_pcrel.0 | gimli::DW_EH_PE_sdata4.0);
pub(super) const INDIRECT: gimli::DwEhPe = gimli::DwEhPe(RELATIVE.0 | gimli::DW_EH_PE_indirect.0);

/// A call site is three words (start, length and landing pad, from the function's start) and this byte.
pub(super) const NO_ACTION: u8 = 0;
const CALL_SITE_BYTES: u64 = 13;

pub(super) fn placement() -> Placement {
    Placement::new(".gcc_except_table", elf::SHT_PROGBITS, elf::SHF_ALLOC)
}

/// What comes before the call sites: no base for landing pads, no table of types, and the list's length.
pub(super) fn header(call_sites: usize) -> Vec<u8> {
    let mut bytes = vec![gimli::DW_EH_PE_omit.0, gimli::DW_EH_PE_omit.0, gimli::DW_EH_PE_udata4.0];
    gimli::leb128::write::unsigned(&mut bytes, call_sites as u64 * CALL_SITE_BYTES)
        .expect("a vector takes any bytes");
    bytes
}
