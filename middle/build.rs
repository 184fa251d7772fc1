//! Names the layout of stored modules. They are the IR's own data structures, written field by field, so any change
//! to the files that define those may change what the bytes mean.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

const FOLDERS: [&str; 3] = ["src/ir", "src/lto", "src/machine"];

fn main() -> std::io::Result<()> {
    let (mut pending, mut hasher) = (Vec::from(FOLDERS.map(PathBuf::from)), DefaultHasher::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir()?.flatten().map(|entry| entry.path()));
            pending.sort();
        } else {
            std::fs::read(path)?.hash(&mut hasher);
        }
    }
    FOLDERS.iter().for_each(|folder| println!("cargo::rerun-if-changed={folder}"));
    println!("cargo::rustc-env=PSICC_STORED_LAYOUT={}", hasher.finish());
    Ok(())
}
