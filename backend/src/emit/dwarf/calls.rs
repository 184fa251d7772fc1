//! The entries of call sites. DWARF 4 has them as an extension of gcc's, under other names.

use gimli::write::{AttributeValue, Expression, UnitEntryId};
use gimli::{DwAt, DwTag, Register};
use psicc_middle::ir::Symbol;

use super::{Described, Writer};

struct Vocabulary {
    site: DwTag,
    parameter: DwTag,
    return_address: DwAt,
    callee: DwAt,
    value: DwAt,
    is_tail: DwAt,
    has_all_tail_calls: DwAt,
}

const STANDARD: Vocabulary = Vocabulary {
    site: gimli::DW_TAG_call_site,
    parameter: gimli::DW_TAG_call_site_parameter,
    return_address: gimli::DW_AT_call_return_pc,
    callee: gimli::DW_AT_call_origin,
    value: gimli::DW_AT_call_value,
    is_tail: gimli::DW_AT_call_tail_call,
    has_all_tail_calls: gimli::DW_AT_call_all_tail_calls,
};

const GNU: Vocabulary = Vocabulary {
    site: gimli::DW_TAG_GNU_call_site,
    parameter: gimli::DW_TAG_GNU_call_site_parameter,
    return_address: gimli::DW_AT_low_pc,
    callee: gimli::DW_AT_abstract_origin,
    value: gimli::DW_AT_GNU_call_site_value,
    is_tail: gimli::DW_AT_GNU_tail_call,
    has_all_tail_calls: gimli::DW_AT_GNU_all_tail_call_sites,
};

impl Writer<'_> {
    /// This comes after all functions have their entries.
    pub(super) fn call_sites(&mut self, function: Described) {
        let words = match self.dwarf.unit.version() {
            5.. => &STANDARD,
            4 => &GNU,
            _ => return,
        };
        let Some(caller) = self.functions[function.symbol].filter(|_| !function.record.sites.is_empty())
        else {
            return;
        };
        self.set_flag(caller, words.has_all_tail_calls, true);
        for site in &function.record.sites {
            let (entry, end) = (self.add(caller, words.site), self.address_at(function, site.end.mark));
            self.set(entry, words.return_address, end);
            self.set_flag(entry, words.is_tail, site.is_tail);
            if let Some(callee) = site.callee {
                let callee = self.callee(callee);
                self.set(entry, words.callee, AttributeValue::UnitRef(callee));
            }
            for &(register, origin) in &site.arguments {
                let Some(value) = self.value_of(origin) else { continue };
                let (parameter, mut location) = (self.add(entry, words.parameter), Expression::new());
                location.op_reg(Register(register));
                self.set(parameter, gimli::DW_AT_location, AttributeValue::Exprloc(location));
                self.set(parameter, words.value, AttributeValue::Exprloc(value));
            }
        }
    }

    /// A debugger finds a function from elsewhere by its name.
    fn callee(&mut self, symbol: Symbol) -> UnitEntryId {
        self.functions[symbol].unwrap_or_else(|| {
            let entry = self.add(self.dwarf.unit.root(), gimli::DW_TAG_subprogram);
            self.set_flag(entry, gimli::DW_AT_external, true);
            self.set_flag(entry, gimli::DW_AT_declaration, true);
            self.introduce(entry, Some(&self.module.symbols[symbol].name), None);
            *self.functions[symbol].insert(entry)
        })
    }
}
