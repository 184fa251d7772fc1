//! The link map and the other reports, laid out as GNU ld's are, since scripts and people read those.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use object::elf;

use super::command::Options;
use super::input::Place;
use super::layout::{Layout, OutputSection, Piece};
use super::resolve::{Program, SectionId, SymbolId};
use super::write::{self, Exported};

/// The text for the file of `-Map`, and that for the standard output.
pub(super) fn describe(program: &Program, layout: &Layout, options: &Options) -> (String, String) {
    let (mut map, mut report) =
        (Printer { program, layout, out: String::new() }, Printer { program, layout, out: String::new() });
    let mut print = || {
        if options.traces_files {
            program
                .in_link_order()
                .iter()
                .try_for_each(|&object| writeln!(report.out, "{}", report.file(object)))?;
        }
        if options.map_file.is_some() || options.prints_map {
            map.map()?;
        }
        if options.cross_references {
            if options.map_file.is_some() || options.prints_map { &mut map } else { &mut report }
                .cross_references()?;
        }
        if options.prints_map {
            report.out += &map.out;
        }
        if options.prints_memory_usage { report.memory_usage() } else { Ok(()) }
    };
    print().expect("a string takes any text");
    (map.out, report.out)
}

struct Printer<'a, 'data> {
    program: &'a Program<'data>,
    layout: &'a Layout,
    out: String,
}

impl Printer<'_, '_> {
    fn file(&self, object: usize) -> String {
        self.program.objects[object].file.full_name()
    }

    fn map(&mut self) -> fmt::Result {
        let (program, layout) = (self.program, self.layout);
        writeln!(self.out, "Archive member included to satisfy reference by file (symbol)\n")?;
        for &(member, name, by) in &program.inclusions {
            let by = by.map_or(String::new(), |object| self.file(object) + " ");
            writeln!(self.out, "{}\n{:30}{by}({name})", self.file(member), "")?;
        }
        writeln!(self.out, "\nDiscarded input sections\n")?;
        for (id, _) in program.sections().filter(|it| it.1.is_discarded && it.1.has(elf::SHF_ALLOC)) {
            self.input(id, 0)?;
        }
        writeln!(
            self.out,
            "\nMemory Configuration\n\nName             Origin             Length             Attributes"
        )?;
        for region in &layout.regions {
            let (origin, length) = (region.addresses.start, region.addresses.end - region.addresses.start);
            writeln!(
                self.out,
                "{:16} {origin:#010x}         {length:#010x}         {}",
                region.name, region.attributes
            )?;
        }
        writeln!(
            self.out,
            "*default*        0x00000000         0xffffffff\n\nLinker script and memory map\n"
        )?;
        let mut by_output = BTreeMap::<_, Vec<Exported>>::new();
        write::symbols(program, layout)
            .into_iter()
            .for_each(|it| by_output.entry(it.output).or_default().push(it));
        by_output.remove(&None).iter().flatten().try_for_each(|symbol| self.symbol(symbol))?;
        for (index, section) in layout.sections.iter().enumerate() {
            let symbols = by_output.remove(&Some(index)).unwrap_or_default();
            if section.size > 0 || !symbols.is_empty() {
                self.output(section, symbols)?;
            }
        }
        Ok(())
    }

    fn output(&mut self, section: &OutputSection, mut symbols: Vec<Exported>) -> fmt::Result {
        writeln!(self.out)?;
        self.row(&section.name, section.address, section.size)?;
        if section.load_address != section.address && section.nature.is_stored {
            write!(self.out, " load address {:#010x}", section.load_address)?;
        }
        writeln!(self.out)?;
        symbols.sort_by_key(|symbol| (symbol.value, symbol.definition.is_some()));
        let mut symbols = symbols.iter().peekable();
        for (offsets, piece) in section.pieces.iter().filter(|piece| !piece.0.is_empty()) {
            let address = section.address + offsets.start;
            while let Some(symbol) =
                symbols.next_if(|it| (it.value, it.definition.is_some()) < (address, true))
            {
                self.symbol(symbol)?;
            }
            match piece {
                Piece::Input(id) => self.input(*id, address)?,
                Piece::Bytes(_) => self
                    .row(" *fill*", address, offsets.end - offsets.start)
                    .and_then(|()| writeln!(self.out))?,
            }
        }
        symbols.try_for_each(|symbol| self.symbol(symbol))
    }

    /// A long name has a line to itself.
    fn row(&mut self, name: &str, address: u32, size: u32) -> fmt::Result {
        let name = if name.len() < 16 { format!("{name:16}") } else { format!("{name}\n{:16}", "") };
        write!(self.out, "{name}{address:#010x} {size:#10x}")
    }

    fn input(&mut self, id: SectionId, address: u32) -> fmt::Result {
        let section = self.program.section(id);
        self.row(&format!(" {}", section.name), address, section.size)?;
        writeln!(self.out, " {}", self.file(id.object))
    }

    fn symbol(&mut self, symbol: &Exported) -> fmt::Result {
        writeln!(self.out, "{:16}{:#010x}{:16}{}", "", symbol.value, "", symbol.name)
    }

    /// For each global name, the file that defines it and then those that use it.
    fn cross_references(&mut self) -> fmt::Result {
        let mut files = BTreeMap::<&str, Vec<(bool, usize)>>::new();
        for object in self.program.in_link_order() {
            for (index, symbol) in
                self.program.objects[object].symbols.iter().enumerate().filter(|it| !it.1.is_local())
            {
                let id = SymbolId { object, symbol: index };
                let is_use = symbol.place == Place::Undefined || self.program.definition(id) != Some(id);
                files.entry(symbol.name).or_default().push((is_use, object));
            }
        }
        writeln!(self.out, "\nCross Reference Table\n\n{:50}File", "Symbol")?;
        for (mut name, mut files) in files {
            files.sort_by_key(|file| file.0);
            files.iter().try_for_each(|file| {
                writeln!(self.out, "{:49} {}", std::mem::take(&mut name), self.file(file.1))
            })?;
        }
        Ok(())
    }

    fn memory_usage(&mut self) -> fmt::Result {
        let in_units = |bytes: u64| {
            let exact = [("GB", 30), ("MB", 20), ("KB", 10)]
                .into_iter()
                .find(|unit| bytes > 0 && bytes.trailing_zeros() >= unit.1);
            exact.map_or(format!("{bytes} B"), |(unit, shift)| format!("{} {unit}", bytes >> shift))
        };
        writeln!(self.out, "Memory region         Used Size  Region Size  %age Used")?;
        for region in &self.layout.regions {
            let (used, size) =
                (region.next - region.addresses.start, region.addresses.end - region.addresses.start);
            let share = 100.0 * used as f64 / size.max(1) as f64;
            writeln!(
                self.out,
                "{:>16}: {:>13} {:>12} {share:9.2}%",
                region.name,
                in_units(used),
                in_units(size)
            )?;
        }
        Ok(())
    }
}
