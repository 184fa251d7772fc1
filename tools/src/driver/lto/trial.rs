//! The trial link, which asks the linker itself how it resolves the program's names.
//!
//! Each unit is replaced by a *stand-in*: an object with the same global symbols and no code. It defines one more
//! symbol, which shows in the result if the linker has taken it from its archive. The size of each of its definitions
//! is the unit's number, so the result also shows whose definition has won. The dynamic symbols show what is exported,
//! by whatever option or script.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;
use object::{Object, ObjectSymbol};
use psicc_middle::lto::{Resolution, Winner, is_routine};
use rustc_hash::FxHashSet;

use super::inputs::{Inputs, Substitute};
use super::stand_in::{FIRST_SIZE, MARKER, defines, stand_in};
use crate::driver::Outcome;
use crate::driver::command::Command;
use crate::driver::findings::{Findings, read_file, start_of, without_version};
use crate::driver::link::Image;
use crate::driver::linker_words::{NOT_INPUTS, option_name, values_of};

/// The linker's options whose value is a symbol that has to exist.
const WANTING: &[&str] = &["undefined", "require-defined", "entry", "init", "fini", "u", "e"];
/// The symbols that a linker looks for without being told.
const ALWAYS_WANTED: [&str; 4] = ["_start", "_init", "_fini", "main"];

/// The units that take part, in rising order, and what becomes of their names. Nothing if the trial fails.
pub(super) fn resolve(command: &Command, inputs: &Inputs) -> Outcome<Option<(Vec<usize>, Resolution)>> {
    let units = &inputs.units;
    let stand_ins = inputs.substituted(|unit| Ok(Substitute::Contents(stand_in(&units[unit], unit))))?;
    let Some(findings) = (command.platform().try_link)(command, &stand_ins.operands)? else {
        return Ok(None);
    };
    let Findings { defined, mut exported, mut mentioned, redirected } = findings;
    let markers = defined.iter().filter_map(|(name, _)| name.strip_prefix(MARKER)?.parse().ok());
    let mut included: Vec<usize> = markers.filter(|&unit| unit < units.len()).collect();
    included.sort_unstable();
    included.dedup();
    let left_out =
        || (0..units.len()).filter(|unit| included.binary_search(unit).is_err()).map(|it| &units[it]);
    if left_out().any(|unit| !unit.is_member) {
        return Ok(None);
    }
    let mut winners = rustc_hash::FxHashMap::default();
    for (name, size) in defined {
        match size.checked_sub(FIRST_SIZE).and_then(|unit| included.binary_search(&(unit as usize)).ok()) {
            Some(unit) => _ = winners.insert(name, Winner::Unit(unit)),
            None if mentioned.contains(&name) => _ = winners.entry(name).or_insert(Winner::Other),
            None => {}
        }
    }
    // A call that only the optimiser writes may yet fetch such a member, and that may fetch any other.
    if left_out().flat_map(|unit| unit.summary.globals()).any(|data| defines(data) && is_routine(&data.name))
    {
        mentioned.extend(left_out().flat_map(|unit| unit.summary.globals()).map(|data| data.name.clone()));
    }
    if command.link.image == Image::Relocatable {
        exported.extend(winners.keys().cloned());
    }
    let is_library = command.link.image != Image::Executable;
    Ok(Some((included, Resolution { winners, mentioned, exported, redirected, is_library })))
}

impl Findings {
    /// Notes the names in an object or an archive that the linker has read, or in a script.
    pub(in crate::driver) fn note_file(&mut self, path: &Path, bytes: &[u8], folders: &[PathBuf]) {
        let Ok(archive) = ArchiveFile::parse(bytes) else {
            return if bytes.contains(&0) {
                self.note_object(bytes)
            } else {
                self.note_script(bytes, folders)
            };
        };
        for member in archive.members().flatten() {
            if member.is_thin() {
                self.note_object(&read_file(&path.with_file_name(OsStr::from_bytes(member.name()))));
            } else {
                self.note_object(member.data(bytes).unwrap_or_default());
            }
        }
    }

    fn note_object(&mut self, bytes: &[u8]) {
        let Ok(file) = object::File::parse(bytes) else { return };
        let names = || file.symbols().filter(|it| !it.is_local()).filter_map(|it| it.name().ok());
        if !names().any(|name| name.starts_with(MARKER)) {
            self.mentioned.extend(names().map(without_version));
        }
    }

    /// Any word of a script may be a symbol that it uses or defines.
    fn note_script(&mut self, text: &[u8], folders: &[PathBuf]) {
        let text = String::from_utf8_lossy(text);
        self.redirected.extend(words_of(&text));
        for rest in text.split("INCLUDE").skip(1) {
            let name =
                rest.split([' ', '\t', '\n', '\r', '"', ';']).find(|it| !it.is_empty()).unwrap_or_default();
            // No symbol has such a name, and it keeps a script from being read twice.
            if self.redirected.insert(format!("INCLUDE {name}")) {
                self.note_script(&read_script(name.as_ref(), folders), folders);
            }
        }
    }

    /// Notes the names in the linker's options, and in the scripts that it is given. `folders` are searched for those.
    pub(in crate::driver) fn note_arguments(&mut self, words: &[OsString], folders: &[PathBuf]) {
        let values = |options| values_of(words, options).map(|value| value.to_string_lossy().into_owned());
        self.mentioned.extend(values(WANTING).chain(ALWAYS_WANTED.map(String::from)));
        self.redirected.extend(values(&["defsym"]).flat_map(|text| words_of(&text).collect::<Vec<_>>()));
        let wrapped =
            values(&["wrap"]).flat_map(|name| ["", "__wrap_", "__real_"].map(|it| it.to_owned() + &name));
        self.redirected.extend(wrapped);
        let listed = values_of(words, &["L", "library-path"]).map(PathBuf::from);
        let folders: Vec<PathBuf> = folders.iter().cloned().chain(listed).collect();
        let others: FxHashSet<&OsStr> = values_of(words, NOT_INPUTS).collect();
        let plain =
            words.iter().map(|word| &**word).filter(|it| option_name(it).is_none() && !others.contains(it));
        for name in values_of(words, &["script", "default-script", "dT", "T"]).chain(plain) {
            self.note_script(&read_script(name.as_ref(), &folders), &folders);
        }
    }
}

fn words_of(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"_$.".contains(c));
    words.filter(|word| !word.is_empty()).map(String::from)
}

/// Empty unless it is text.
fn read_script(name: &Path, folders: &[PathBuf]) -> Vec<u8> {
    let path =
        [name.into()].into_iter().chain(folders.iter().map(|it| it.join(name))).find(|it| it.is_file());
    let is_text = |start: Vec<u8>| !start.contains(&0) && !start.starts_with(b"!<");
    path.filter(|path| is_text(start_of(path))).map(|path| read_file(&path)).unwrap_or_default()
}
