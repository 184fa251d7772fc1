//! The stored form of a module: a header, the module as [text](crate::text), the [`Summary`], and a part for each
//! definition.
//!
//! The header is [`MARK`], the version in four bytes, a checksum in sixteen of all that follows it, and in eight
//! bytes each the layout, the whole length, the length of the [`Portable`] form and that of the summary. Every version
//! starts with the first three.
//!
//! The summary and the parts are the IR's own data structures in the `postcard` encoding. They are quick to read, and
//! a part can be read without the others, which is how one function is imported. But only a psicc with the same
//! layout understands them. Any other [migrates](migrate) the module by way of the text, which every later one reads.

use std::ops::Range;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_128;

use super::summary::{Origin, Summary};
use crate::ir::{
    Data, Definition, Function, Intrinsic, Module, Positions, Stage, Symbol, Target, TopLevel, debug,
};
use crate::text;

const MARK: &[u8; 8] = b"psicc-ir";
const VERSION: u32 = 1;
/// Differs between any two builds of psicc whose IR may differ. `build.rs` works it out.
const LAYOUT: u64 = match u64::from_str_radix(env!("PSICC_STORED_LAYOUT"), 10) {
    Ok(layout) => layout,
    Err(_) => panic!("the layout is a number"),
};
/// Where what the checksum covers starts, and where the header ends.
const CHECKED: usize = 28;
const HEADER: usize = 60;

/// Why stored bytes cannot be used.
#[derive(Debug, PartialEq, Eq)]
pub enum Flaw {
    Damaged,
    /// They have this version, which is later than any that this psicc knows.
    Later(u32),
    /// They are sound, but another build of psicc wrote them, so they have to [migrate].
    OtherLayout,
    /// A linker has put several modules one after the other.
    Joined,
}

/// Where a part lies, from the end of the summary.
pub(super) type Part = Range<u64>;

/// Gives these bytes of a stored module.
pub type Reader<'a> = &'a dyn Fn(Range<u64>) -> Result<Vec<u8>, String>;

/// What a module has besides its definitions and its debug information.
#[derive(Serialize, Deserialize)]
struct Frame {
    functions: Vec<Symbol>,
    source_order: Vec<TopLevel>,
    positions: Positions,
}

/// The same in every build of this version: the fields of an [`Origin`], and the IR text as one LZ4 block.
#[derive(Serialize, Deserialize)]
struct Portable<'a> {
    flags: Vec<String>,
    fingerprint: u128,
    is_fat: bool,
    text: &'a [u8],
}

/// A module on its way into an object.
pub struct Stored {
    summary: Summary,
    parts: Vec<u8>,
    text: Vec<u8>,
}

impl Stored {
    /// The module has to be [storable](super::is_storable), and at the stage before the link.
    pub fn new(module: &Module) -> Stored {
        let text = || lz4_flex::compress_prepend_size(text::print(module).as_bytes());
        let (stored, text) = rayon::join(|| Stored::for_this_build(module), text);
        Stored { text, ..stored }
    }

    /// Leaves out the text, for a module that only this very psicc will read.
    pub fn for_this_build(module: &Module) -> Stored {
        let (mut summary, mut parts) = (Summary::new(module), Vec::new());
        for f in &module.functions {
            summary.entries[f.symbol].part = append(&mut parts, f);
        }
        for (symbol, contents) in module.symbols.iter().filter_map(|(symbol, it)| Some((symbol, it.data()?)))
        {
            summary.entries[symbol].part = append(&mut parts, contents);
        }
        let frame = Frame {
            functions: module.functions.iter().map(|f| f.symbol).collect(),
            source_order: module.source_order.clone(),
            positions: module.positions.clone(),
        };
        summary.frame = append(&mut parts, &frame);
        summary.debug = module.debug.as_ref().map(|unit| append(&mut parts, unit));
        Stored { summary, parts, text: Vec::new() }
    }

    /// The module again.
    pub fn module(&self) -> Module {
        let read = |part: Part| Ok(self.parts[part.start as usize..part.end as usize].to_vec());
        self.summary.read_module(&read).expect("what was written can be read")
    }

    pub fn into_bytes(mut self, origin: Origin) -> Vec<u8> {
        let mut bytes = vec![0; HEADER];
        let Origin { fingerprint, is_fat, .. } = origin;
        let portable = Portable { flags: origin.flags.clone(), fingerprint, is_fat, text: &self.text };
        let portable = append(&mut bytes, &portable);
        self.summary.origin = origin;
        let summary = append(&mut bytes, &self.summary);
        bytes.append(&mut self.parts);
        let words = [LAYOUT, bytes.len() as u64, portable.end - portable.start, summary.end - summary.start];
        let words = words.map(u64::to_le_bytes);
        bytes[CHECKED..HEADER].copy_from_slice(words.as_flattened());
        let start = [&MARK[..], &VERSION.to_le_bytes(), &xxh3_128(&bytes[CHECKED..]).to_le_bytes()].concat();
        bytes[..CHECKED].copy_from_slice(&start);
        bytes
    }
}

fn append(bytes: &mut Vec<u8>, value: &impl Serialize) -> Part {
    let start = bytes.len() as u64;
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("a vector takes any number of bytes");
    start..bytes.len() as u64
}

/// A hash of all that `value` holds, wide enough to stand for it.
pub fn digest(value: &impl Serialize) -> u128 {
    xxh3_128(&postcard::to_allocvec(value).expect("a vector takes any number of bytes"))
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    postcard::from_bytes(bytes).map_err(|_| "it has changed during the link".into())
}

/// What the header says of sound bytes.
struct Header {
    checksum: u128,
    layout: u64,
    portable: Range<usize>,
    summary: Range<usize>,
}

impl Header {
    /// Checks the whole of a stored module.
    fn read(bytes: &[u8]) -> Result<Header, Flaw> {
        let header = bytes.first_chunk::<HEADER>().filter(|it| it.starts_with(MARK)).ok_or(Flaw::Damaged)?;
        let number =
            |at: Range<usize>| header[at].iter().rev().fold(0, |sum, &byte| sum << 8 | u128::from(byte));
        match number(8..12) as u32 {
            VERSION => {}
            0 => return Err(Flaw::Damaged),
            later => return Err(Flaw::Later(later)),
        }
        let [layout, length, portable, summary] = [28, 36, 44, 52].map(|at| number(at..at + 8));
        let (own, rest) = bytes.split_at_checked(length as usize).ok_or(Flaw::Damaged)?;
        let checksum = number(12..CHECKED);
        if HEADER as u128 + portable + summary > length || xxh3_128(&own[CHECKED..]) != checksum {
            return Err(Flaw::Damaged);
        }
        if !rest.is_empty() {
            return Err(if rest.starts_with(MARK) { Flaw::Joined } else { Flaw::Damaged });
        }
        let portable = HEADER..HEADER + portable as usize;
        let summary = portable.end..portable.end + summary as usize;
        Ok(Header { checksum, layout: layout as u64, portable, summary })
    }
}

/// Stores anew, in the layout of this psicc, what another build has stored. There is no result if the text uses
/// something that this one does not know, as that of a later psicc may.
pub fn migrate(bytes: &[u8]) -> Option<Vec<u8>> {
    let Portable { flags, fingerprint, is_fat, text } =
        postcard::from_bytes(&bytes[Header::read(bytes).ok()?.portable]).ok()?;
    let text = String::from_utf8(lz4_flex::decompress_size_prepended(text).ok()?).ok()?;
    let module = text::parse(&text).ok()?;
    Some(Stored::for_this_build(&module).into_bytes(Origin { flags, fingerprint, is_fat }))
}

impl Summary {
    /// Checks the whole of a stored module, and gives its summary.
    pub fn read(bytes: &[u8]) -> Result<Summary, Flaw> {
        let Header { checksum, layout, summary, .. } = Header::read(bytes)?;
        if layout != LAYOUT {
            return Err(Flaw::OtherLayout);
        }
        let parts_start = summary.end as u64;
        Ok(Summary { checksum, parts_start, ..decode(&bytes[summary]).map_err(|_| Flaw::Damaged)? })
    }

    fn bytes_of(&self, part: &Part, read: Reader) -> Result<Vec<u8>, String> {
        read(self.parts_start + part.start..self.parts_start + part.end)
    }

    pub(super) fn read_function(&self, symbol: Symbol, read: Reader) -> Result<Function, String> {
        let mut f: Function = decode(&self.bytes_of(&self.entries[symbol].part, read)?)?;
        f.intern_floating();
        Ok(f)
    }

    pub(super) fn read_data(&self, symbol: Symbol, read: Reader) -> Result<Data, String> {
        decode(&self.bytes_of(&self.entries[symbol].part, read)?)
    }

    pub(super) fn read_debug(&self, read: Reader) -> Result<Option<debug::Unit>, String> {
        self.debug.as_ref().map(|part| decode(&self.bytes_of(part, read)?)).transpose()
    }

    pub(super) fn read_module(&self, read: Reader) -> Result<Module, String> {
        let Frame { functions, source_order, positions } = decode(&self.bytes_of(&self.frame, read)?)?;
        let mut module = Module {
            target: self.target,
            source: self.source.clone(),
            stage: Stage::Linkable,
            symbols: self.entries.values().map(|entry| entry.symbol.clone()).collect(),
            functions: functions
                .into_iter()
                .map(|it| self.read_function(it, read))
                .collect::<Result<_, _>>()?,
            constructors: self.constructors.clone(),
            destructors: self.destructors.clone(),
            assembly: Vec::new(),
            source_order,
            positions,
            debug: self.read_debug(read)?,
        };
        for (symbol, data) in &mut module.symbols {
            if let Definition::Data(contents) = &mut data.definition {
                *contents = self.read_data(symbol, read)?;
            }
        }
        Ok(module)
    }
}

/// An intrinsic is stored as its name.
impl Serialize for Intrinsic {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let has_it = |target: &Target| target.machine().intrinsic(self.name) == Some(*self);
        (Target::ALL.into_iter().find(has_it), self.name).serialize(out)
    }
}

impl<'de> Deserialize<'de> for Intrinsic {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Intrinsic, D::Error> {
        let (target, name) = <(Option<Target>, &str)>::deserialize(input)?;
        target
            .and_then(|it| it.machine().intrinsic(name))
            .ok_or_else(|| D::Error::custom("no such intrinsic"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored() -> Vec<u8> {
        let module = text::parse("psi-ir 2\nobject @x = data 4 \"abc\"\n").unwrap();
        Stored::new(&module).into_bytes(Origin::default())
    }

    #[test]
    fn any_damage_is_noticed() {
        let sound = stored();
        assert!(Summary::read(&sound).is_ok());
        for at in 0..sound.len() {
            assert_eq!(Summary::read(&sound[..at]).err(), Some(Flaw::Damaged));
            let mut altered = sound.clone();
            altered[at] ^= 8;
            let flaw = Summary::read(&altered).err().unwrap();
            assert!(if at / 4 == 2 { matches!(flaw, Flaw::Later(_)) } else { flaw == Flaw::Damaged });
        }
    }

    #[test]
    fn sound_bytes_that_cannot_be_used_are_told_from_damage() {
        assert_eq!(Summary::read(&stored().repeat(2)).err(), Some(Flaw::Joined));
        let mut other = stored();
        other[CHECKED] ^= 1;
        let checksum = xxh3_128(&other[CHECKED..]);
        other[12..CHECKED].copy_from_slice(&checksum.to_le_bytes());
        assert_eq!(Summary::read(&other).err(), Some(Flaw::OtherLayout));
        let migrated = Summary::read(&migrate(&other).unwrap()).unwrap();
        assert!(migrated.globals().any(|it| it.name == "x"));
    }
}
