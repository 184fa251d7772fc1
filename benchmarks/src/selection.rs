//! Which benchmarks a command line asks for.

use std::path::{Path, PathBuf};

use crate::Outcome;
use crate::manifest::{self, Benchmark};

#[derive(clap::Args)]
pub(crate) struct Selection {
    /// Only these benchmarks; `kernels` and `programs` stand for all of either kind
    names: Vec<String>,
    /// Take the benchmarks from this manifest instead of the project's own; may be repeated
    #[arg(long = "manifest", value_name = "FILE.toml")]
    manifests: Vec<PathBuf>,
}

impl Selection {
    /// Whether any of the `chosen` was asked for by its name or by a manifest, and not just with the project's suite.
    pub(crate) fn names_any(&self, chosen: &[Benchmark]) -> bool {
        !self.manifests.is_empty() || chosen.iter().any(|benchmark| self.names.contains(&benchmark.name))
    }

    /// `usual` names the suites that are taken when nothing is asked for.
    pub(crate) fn benchmarks(&self, usual: &[&str]) -> Outcome<Vec<Benchmark>> {
        let own = ["kernels.toml", "programs.toml"].map(own_manifest);
        let mut unknown: Vec<&String> = self.names.iter().collect();
        let mut chosen: Vec<Benchmark> = Vec::new();
        for path in if self.manifests.is_empty() { &own[..] } else { &self.manifests } {
            for benchmark in manifest::load(path)? {
                let suite = &*benchmark.suite;
                let is_usual =
                    self.names.is_empty() && (!self.manifests.is_empty() || usual.contains(&suite));
                let is_named = |name: &String| *name == benchmark.name || *name == suite;
                unknown.retain(|name| !is_named(name));
                if chosen.iter().any(|earlier| earlier.name == benchmark.name) {
                    return Err(format!("two benchmarks are called {:?}", benchmark.name));
                }
                if is_usual || self.names.iter().any(is_named) {
                    chosen.push(benchmark);
                }
            }
        }
        unknown.first().map_or(Ok(chosen), |name| Err(format!("there is no benchmark called {name:?}")))
    }
}

/// The project's manifests are in the tree that holds this program or, failing that, where it was built.
fn own_manifest(name: &str) -> PathBuf {
    let program = std::env::current_exe().unwrap_or_default();
    let mut beside = program.ancestors().map(|folder| folder.join("benchmarks").join(name));
    beside.find(|path| path.exists()).unwrap_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join(name))
}
