//! Real programs come from the crates that ship their C sources, so none is copied into this project.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use serde::Deserialize;

use crate::Outcome;

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    manifest_path: PathBuf,
}

/// The folder of the crate `NAME@VERSION`, which cargo downloads if it has not yet.
pub(crate) fn root(specification: &str) -> Outcome<PathBuf> {
    static ROOTS: Mutex<BTreeMap<String, Outcome<PathBuf>>> = Mutex::new(BTreeMap::new());
    let mut roots = ROOTS.lock().unwrap_or_else(PoisonError::into_inner);
    let fetched = || fetch(specification).map_err(|reason| format!("cannot fetch {specification}: {reason}"));
    roots.entry(specification.to_owned()).or_insert_with(fetched).clone()
}

/// Asks cargo about a throwaway package that depends on the crate. Nothing of the crate is built or run.
fn fetch(specification: &str) -> Result<PathBuf, Box<dyn std::error::Error>> {
    let (name, version) = specification.split_once('@').ok_or("a crate is written NAME@VERSION")?;
    let folder = tempfile::tempdir()?;
    let package = "[package]\nname = \"fetch\"\nedition = \"2021\"\n[lib]\npath = \"lib.rs\"\n[workspace]\n";
    fs::write(folder.path().join("lib.rs"), "")?;
    fs::write(
        folder.path().join("Cargo.toml"),
        format!("{package}[dependencies]\n{name:?} = {:?}\n", format!("={version}")),
    )?;
    let output = Command::new("cargo")
        .args(["metadata", "--quiet", "--format-version=1"])
        .current_dir(&folder)
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).trim().into());
    }
    let metadata: Metadata = serde_json::from_slice(&output.stdout)?;
    let package =
        metadata.packages.into_iter().find(|package| package.name == name).ok_or("cargo did not list it")?;
    Ok(package.manifest_path.with_file_name("").components().collect())
}
