//! Tests of the linker, on objects that are put together here.

pub(crate) mod damage;

use object::write::{self, StandardSection, Symbol, SymbolSection};
use object::{
    Architecture, BinaryFormat, Endianness, FileFlags, Object, ObjectSection, ObjectSymbol, RelocationFlags,
    SectionKind, SymbolFlags, SymbolKind, SymbolScope, elf,
};

use super::command::Job;
use super::{Input, Origin};

const RETURN: u32 = 0xb180_0000;
const CALL: u32 = 0xb000_0000;

/// The executable, or the messages without their common start.
pub(crate) fn link(inputs: &[Input]) -> Result<Vec<u8>, Vec<String>> {
    let mut job = Job::default();
    job.inputs = inputs.into();
    let shortened =
        |errors: super::Errors| errors.0.iter().map(|line| line.replace("psicc: error: ", "")).collect();
    super::link(&job).map(|linked| linked.image).map_err(shortened)
}

pub(crate) struct Builder(write::Object<'static>);

impl Builder {
    pub(crate) fn new(e_flags: u32) -> Self {
        // `object` does not know the ST231, so this borrows another 32-bit machine that has addends.
        let mut object = write::Object::new(BinaryFormat::Elf, Architecture::Riscv32, Endianness::Little);
        object.flags = FileFlags::Elf { os_abi: 0, abi_version: 0, e_flags };
        Self(object)
    }

    fn symbol(&mut self, name: &str, kind: SymbolKind, weak: bool) -> write::SymbolId {
        self.0.symbol_id(name.as_bytes()).unwrap_or_else(|| {
            let (scope, section, flags) = (SymbolScope::Linkage, SymbolSection::Undefined, SymbolFlags::None);
            self.0.add_symbol(Symbol {
                name: name.into(),
                value: 0,
                size: 0,
                kind,
                scope,
                weak,
                section,
                flags,
            })
        })
    }

    /// Each relocation is a word's index, a type, a symbol and an addend.
    fn define(
        mut self,
        section: write::SectionId,
        name: &str,
        words: &[u32],
        relocations: &[(u64, u32, &str, i64)],
    ) -> Self {
        let is_text = section == self.0.section_id(StandardSection::Text);
        let symbol = self.symbol(name, if is_text { SymbolKind::Text } else { SymbolKind::Data }, false);
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let start = self.0.add_symbol_data(symbol, section, &bytes, if is_text { 8 } else { 4 });
        for &(index, r_type, target, addend) in relocations {
            let (symbol, flags) =
                (self.symbol(target, SymbolKind::Unknown, false), RelocationFlags::Elf { r_type });
            self.0
                .add_relocation(
                    section,
                    write::Relocation { offset: start + 4 * index, symbol, addend, flags },
                )
                .unwrap();
        }
        self
    }

    pub(crate) fn function(
        mut self,
        name: &str,
        words: &[u32],
        relocations: &[(u64, u32, &str, i64)],
    ) -> Self {
        let text = self.0.section_id(StandardSection::Text);
        self.define(text, name, words, relocations)
    }

    pub(crate) fn data(
        mut self,
        section: &str,
        name: &str,
        words: &[u32],
        relocations: &[(u64, u32, &str, i64)],
    ) -> Self {
        let section = self.0.add_section(Vec::new(), section.into(), SectionKind::Data);
        self.define(section, name, words, relocations)
    }

    fn weak(mut self, name: &str) -> Self {
        self.symbol(name, SymbolKind::Data, true);
        self
    }

    fn common(mut self, name: &str, size: u64, alignment: u64) -> Self {
        let id = self.symbol(name, SymbolKind::Data, false);
        let symbol = self.0.symbol_mut(id);
        (symbol.section, symbol.size, symbol.value) = (SymbolSection::Common, size, alignment);
        self
    }

    pub(crate) fn finish(self, name: &str) -> Input {
        let mut bytes = self.0.write().unwrap();
        bytes[18..20].copy_from_slice(&elf::EM_ST200.to_le_bytes());
        Input { name: name.into(), bytes, origin: Origin::Program }
    }
}

fn object() -> Builder {
    Builder::new(super::FLAGS_ST231)
}

fn main_calling(callee: &str) -> Builder {
    object().function("main", &[CALL, RETURN], &[(0, 4, callee, 0)])
}

fn empty_main() -> Builder {
    object().function("main", &[RETURN], &[])
}

fn archive(members: &[Input], origin: Origin) -> Input {
    let members = members.iter().map(|member| (member.name.as_str(), member.bytes.as_slice()));
    Input { name: "lib.a".into(), bytes: super::archive::pack(members), origin }
}

/// The address of a symbol of the executable, and the words that it holds.
fn find(executable: &[u8], name: &str) -> Option<(u32, Vec<u32>)> {
    let file = object::File::parse(executable).unwrap();
    let symbol = file.symbol_by_name(name)?;
    let section = file.section_by_index(symbol.section_index()?).unwrap();
    let bytes = section.data_range(symbol.address(), symbol.size()).unwrap().unwrap_or_default();
    Some((
        symbol.address() as u32,
        bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect(),
    ))
}

#[test]
fn relocations_patch_their_fields() {
    let relocations = [(0, 5, "table", 0x1234), (1, 6, "table", 0x1234), (2, 4, "main", 0)];
    let program = object().function("main", &[0x1580_0000, 0x8800_0400, CALL], &relocations).data(
        ".data",
        "table",
        &[0, 0],
        &[(0, 2, "main", 4), (1, 3, "table", 0)],
    );
    let executable = link(&[program.finish("a.o")]).unwrap();
    let ((main, code), (table, data)) =
        (find(&executable, "main").unwrap(), find(&executable, "table").unwrap());
    let value = table + 0x1234;
    assert_eq!(code, [0x1580_0000 | value >> 9, 0x8800_0400 | (value & 0x1ff) << 12, CALL | 0x7f_fffe]);
    assert_eq!(data, [main + 4, -4_i32 as u32]);
}

#[test]
fn undefined_and_duplicate_names_are_reported() {
    let errors = link(&[main_calling("missing").finish("a.o")]).unwrap_err();
    assert_eq!(errors, ["undefined reference to `missing`, in `main` of a.o"]);
    let errors = link(&[empty_main().finish("a.o"), empty_main().finish("b.o")]).unwrap_err();
    assert_eq!(errors, ["multiple definition of `main`: in a.o and in b.o"]);
}

#[test]
fn only_needed_members_of_an_archive_are_linked() {
    let members = [
        object().function("second", &[RETURN], &[]).finish("a-member-with-a-long-name.o"),
        object().function("unused", &[CALL], &[(0, 4, "missing", 0)]).finish("unused.o"),
        object().function("first", &[CALL], &[(0, 4, "second", 0)]).finish("first.o"),
    ];
    let executable =
        link(&[archive(&members, Origin::Program), main_calling("first").finish("a.o")]).unwrap();
    assert!(find(&executable, "second").is_some());
    assert!(find(&executable, "unused").is_none());
}

#[test]
fn a_program_may_replace_part_of_a_member_of_the_c_library() {
    let library =
        [object().function("needed", &[RETURN], &[]).data(".data", "shared", &[1], &[]).finish("m.o")];
    let program = || main_calling("needed").data(".data", "shared", &[2], &[]).finish("a.o");
    let executable = link(&[program(), archive(&library, Origin::Runtime)]).unwrap();
    assert_eq!(find(&executable, "shared").unwrap().1, [2]);
    assert!(link(&[program(), archive(&library, Origin::Program)]).is_err());
}

#[test]
fn weak_and_common_symbols_give_way() {
    let first = (empty_main().weak("absent").weak("chosen").common("pool", 4, 4))
        .data(".data", "chosen", &[1], &[])
        .data(".data", "pointer", &[7], &[(0, 2, "absent", 0)]);
    let second = object().data(".data", "chosen", &[2], &[]).common("pool", 64, 32);
    let executable = link(&[first.finish("a.o"), second.finish("b.o")]).unwrap();
    assert_eq!(find(&executable, "chosen").unwrap().1, [2]);
    assert_eq!(find(&executable, "pointer").unwrap().1, [0]);
    let file = object::File::parse(&*executable).unwrap();
    let pool = file.symbol_by_name("pool").unwrap();
    assert_eq!((pool.size(), pool.address() % 32), (64, 0));
}

#[test]
fn constructors_are_ordered_by_priority_between_their_bounds() {
    let program = (empty_main().data(".init_array", "last", &[0], &[]))
        .data(".init_array.00200", "middle", &[0], &[])
        .data(".init_array.00101", "first", &[0], &[])
        .data(".data", "bounds", &[0, 0], &[(0, 2, "__init_array_start", 0), (1, 2, "__init_array_end", 0)]);
    let executable = link(&[program.finish("a.o")]).unwrap();
    let [first, middle, last] = ["first", "middle", "last"].map(|name| find(&executable, name).unwrap().0);
    assert_eq!([middle, last], [first + 4, first + 8]);
    assert_eq!(find(&executable, "bounds").unwrap().1, [first, last + 4]);
}
