//! Manifests: what a benchmark is made of, how it is run, and what it must print.
//!
//! A manifest is data alone, so a suite that we cannot ship is added without code. `docs/benchmarking.md`
//! describes the format.

use std::collections::BTreeMap;
use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::{Outcome, crates};

const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Target {
    #[value(name = "x86_64")]
    X86_64,
    St231,
}

/// The three inputs of a benchmark: a quick check, one to train a profile on, and the one to time.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Size {
    Test,
    Train,
    Ref,
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// How far a number in the output may be from the expected one.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Tolerance {
    pub(crate) absolute: f64,
    pub(crate) relative: f64,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Input {
    pub(crate) args: Vec<String>,
    pub(crate) stdin: Option<String>,
    /// Copied to the folder in which the program runs.
    pub(crate) files: Vec<String>,
    /// A file that the program writes there, which is checked in place of what it prints.
    pub(crate) output_file: Option<String>,
    pub(crate) expected: Option<String>,
    pub(crate) expected_file: Option<String>,
    /// For a program whose output also holds its timings.
    pub(crate) contains: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Benchmark {
    #[serde(skip)]
    pub(crate) name: String,
    /// The name of the manifest's file, without its extension.
    #[serde(skip)]
    pub(crate) suite: String,
    /// The manifest's folder.
    #[serde(skip)]
    pub(crate) home: PathBuf,
    #[serde(rename = "crate")]
    source_crate: Option<String>,
    pub(crate) sources: Vec<String>,
    skip: Vec<String>,
    /// A shell command that takes the place of `sources`.
    pub(crate) build: Option<String>,
    pub(crate) flags: Vec<String>,
    pub(crate) libraries: Vec<String>,
    /// More flags and libraries for one target.
    pub(crate) target_flags: BTreeMap<Target, Vec<String>>,
    pub(crate) target_libraries: BTreeMap<Target, Vec<String>>,
    targets: Option<Vec<Target>>,
    pub(crate) tolerance: Option<Tolerance>,
    /// The text before a figure of merit that the program prints.
    pub(crate) score: Option<String>,
    /// The output for each input that gives none of its own.
    expected: Option<String>,
    test: Option<Input>,
    train: Option<Input>,
    #[serde(rename = "ref")]
    reference: Option<Input>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    version: u32,
    #[serde(default)]
    defaults: toml::Table,
    benchmark: toml::Table,
}

/// The benchmarks of a manifest, in order of name.
pub(crate) fn load(path: &Path) -> Outcome<Vec<Benchmark>> {
    read(path).map_err(|reason| format!("{}: {}", path.display(), reason.trim_end()))
}

fn read(path: &Path) -> Outcome<Vec<Benchmark>> {
    let text = fs::read_to_string(path).map_err(|error| error.to_string())?;
    let manifest: Manifest = toml::from_str(&text).map_err(|error| error.to_string())?;
    if manifest.benchmark.is_empty() {
        return Err("it has no benchmark".into());
    }
    if manifest.version != FORMAT_VERSION {
        return Err(format!("its version is {}, and psi-bench reads {FORMAT_VERSION}", manifest.version));
    }
    let mut home = std::path::absolute(path).map_err(|error| error.to_string())?;
    home.pop();
    let suite = path.file_stem().unwrap_or_default().to_string_lossy();
    let benchmark = |(name, mut entry): (String, toml::Value)| {
        inherit(&mut entry, &manifest.defaults);
        let parsed =
            entry.try_into::<Benchmark>().map_err(|error| error.to_string()).and_then(Benchmark::checked);
        let parsed = parsed.map_err(|reason| format!("benchmark {name:?}: {reason}"))?;
        Ok(Benchmark { name, suite: suite.to_string(), home: home.clone(), ..parsed })
    };
    manifest.benchmark.into_iter().map(benchmark).collect()
}

/// Gives a table the defaults for the keys that it lacks, at any depth.
fn inherit(entry: &mut toml::Value, defaults: &toml::Table) {
    let Some(table) = entry.as_table_mut() else { return };
    for (key, default) in defaults {
        match (table.get_mut(key), default) {
            (None, _) => _ = table.insert(key.clone(), default.clone()),
            (Some(own), toml::Value::Table(defaults)) => inherit(own, defaults),
            (Some(_), _) => {}
        }
    }
}

impl Benchmark {
    fn checked(mut self) -> Outcome<Self> {
        if self.sources.is_empty() == self.build.is_none() {
            return Err("it needs either `sources` or `build`".into());
        }
        if self.test.is_none() && self.train.is_none() && self.reference.is_none() {
            return Err("it needs a `test`, `train` or `ref` input".into());
        }
        for input in [&mut self.test, &mut self.train, &mut self.reference].into_iter().flatten() {
            if input.expected.is_none() && input.expected_file.is_none() && input.contains.is_empty() {
                input.expected = Some(
                    self.expected
                        .clone()
                        .ok_or("each input needs `expected`, `expected_file` or `contains`")?,
                );
            }
        }
        Ok(self)
    }

    pub(crate) fn runs_on(&self, target: Target) -> bool {
        self.targets.as_ref().is_none_or(|targets| targets.contains(&target))
    }

    pub(crate) fn input(&self, size: Size) -> Outcome<&Input> {
        let input = match size {
            Size::Test => &self.test,
            Size::Train => &self.train,
            Size::Ref => &self.reference,
        };
        input.as_ref().ok_or_else(|| format!("the manifest gives no `{size}` input"))
    }

    /// Replaces `{here}`, `{name}`, `{crate}` and `{crate:NAME@VERSION}`. Other braces stay.
    pub(crate) fn expand(&self, text: &str) -> Outcome<String> {
        let mut pieces = text.split('{');
        let mut expanded = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (key, rest) = piece.split_once('}').unwrap_or_default();
            let value = match (key, key.strip_prefix("crate:")) {
                ("here", _) => self.home.clone(),
                ("name", _) => self.name.clone().into(),
                ("crate", _) => self.crate_folder()?.ok_or("`{crate}` needs a `crate` key")?,
                (_, Some(specification)) => crates::root(specification)?,
                _ => {
                    expanded.extend(["{", piece]);
                    continue;
                }
            };
            expanded.extend([&*value.to_string_lossy(), rest]);
        }
        Ok(expanded)
    }

    pub(crate) fn expand_all<'a>(&self, texts: impl IntoIterator<Item = &'a String>) -> Outcome<Vec<String>> {
        texts.into_iter().map(|text| self.expand(text)).collect()
    }

    pub(crate) fn path(&self, text: &str) -> Outcome<PathBuf> {
        Ok(self.home.join(self.expand(text)?))
    }

    /// The folder of the benchmark's crate, if it has one.
    pub(crate) fn crate_folder(&self) -> Outcome<Option<PathBuf>> {
        self.source_crate.as_deref().map(crates::root).transpose()
    }

    /// The files that these patterns name. The last part of each may hold one `*`.
    pub(crate) fn files(&self, patterns: &[String]) -> Outcome<Vec<PathBuf>> {
        let mut files = Vec::new();
        for pattern in patterns {
            let path = self.path(pattern)?;
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let Some((prefix, suffix)) = name.split_once('*') else {
                files.push(path);
                continue;
            };
            let entries = path.parent().into_iter().flat_map(fs::read_dir).flatten().flatten();
            let mut names: Vec<String> =
                entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
            names.retain(|name| {
                name.starts_with(prefix) && name.ends_with(suffix) && !self.skip.contains(name)
            });
            if names.is_empty() {
                return Err(format!("no file matches {}", path.display()));
            }
            names.sort();
            files.extend(names.iter().map(|name| path.with_file_name(name)));
        }
        Ok(files)
    }
}
