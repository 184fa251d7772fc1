//! The objects of earlier links, by the hash of all that went into each.
//!
//! An entry is the object and then its checksum. A cache that is damaged or cannot be written only costs time, and
//! any number of links may share one.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::SystemTime;

use psicc_middle::lto::digest;
use xxhash_rust::xxh3::xxh3_128;

use crate::driver::command::Command;
use crate::driver::{cache, files, warn};

const EXTENSION: &str = "psilto";
/// Past this size, the entries that have been unused for longest go.
const MOST_BYTES: u64 = 1 << 30;
/// Adding up the sizes takes a while, so it is done for one new entry in so many.
const PRUNING_PERIOD: u128 = 128;

pub(super) struct Cache {
    folder: PathBuf,
    build: u64,
}

impl Cache {
    pub(super) fn open(command: &Command) -> Option<Cache> {
        // Whoever looks inside the compiler wants to see it work.
        let looks_inside =
            !command.settings.middle.inspection.dump_after.is_empty() || command.stats_file.is_some();
        if command.lto.shuns_cache || looks_inside {
            return None;
        }
        let folder = command.lto.cache_folder.clone().or_else(|| Some(cache::folder()?.join("lto")))?;
        if let Err(error) = fs::create_dir_all(&folder) {
            if command.lto.cache_folder.is_some() {
                warn(&format!("cannot make the cache '{}': {error}", folder.display()));
            }
            return None;
        }
        Some(Cache { folder, build: cache::build_hash()? })
    }

    fn path(&self, key: u128) -> PathBuf {
        self.folder.join(format!("{:032x}.{EXTENSION}", digest(&(self.build, key))))
    }

    pub(super) fn get(&self, key: u128) -> Option<Vec<u8>> {
        let path = self.path(key);
        let mut bytes = fs::read(&path).ok()?;
        let (object, checksum) = bytes.split_last_chunk()?;
        let length = (xxh3_128(object) == u128::from_le_bytes(*checksum)).then_some(object.len())?;
        _ = File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        bytes.truncate(length);
        Some(bytes)
    }

    pub(super) fn put(&self, key: u128, object: &[u8]) {
        _ = files::write_output(&self.path(key), &[object, &xxh3_128(object).to_le_bytes()].concat());
        if key.is_multiple_of(PRUNING_PERIOD) {
            self.prune();
        }
    }

    /// Lets `new` lead to the entry of `known` too.
    pub(super) fn add_key(&self, known: u128, new: u128) {
        _ = fs::remove_file(self.path(new));
        _ = fs::hard_link(self.path(known), self.path(new));
    }

    fn prune(&self) {
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let own = paths.filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION));
        let describe =
            |path: PathBuf| path.metadata().ok().and_then(|it| Some((it.modified().ok()?, it.len(), path)));
        let mut entries: Vec<_> = own.filter_map(describe).collect();
        entries.sort();
        let mut total = 0;
        for (_, size, path) in entries.into_iter().rev() {
            total += size;
            if total > MOST_BYTES {
                _ = fs::remove_file(path);
            }
        }
    }
}
