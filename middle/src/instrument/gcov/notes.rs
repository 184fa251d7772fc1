//! The `.gcno` file, as gcov reads it from version 12 on: a header, and records that start with a tag and a length.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::Coverage;
use super::graph::{Graph, Spot};
use crate::ir::Positions;
use crate::ir::debug::File;

const MAGIC: u32 = u32::from_be_bytes(*b"gcno");

const FUNCTION: u32 = 0x0100_0000;
const BLOCKS: u32 = 0x0141_0000;
const ARCS: u32 = 0x0143_0000;
const LINES: u32 = 0x0145_0000;

const ON_TREE: u32 = 1;
const FAKE: u32 = 2;
const FALLS_THROUGH: u32 = 4;

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn words(&mut self, words: &[u32]) {
        self.0.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }

    fn string(&mut self, text: &str) {
        self.words(&[text.len() as u32 + 1]);
        self.0.extend(text.bytes().chain([0]));
    }

    fn record(&mut self, tag: u32, fill: impl FnOnce(&mut Writer)) {
        let mut body = Writer::default();
        fill(&mut body);
        self.words(&[tag, body.0.len() as u32]);
        self.0.extend(body.0);
    }
}

fn digest(data: impl Hash) -> u32 {
    let mut hasher = FxHasher::default();
    data.hash(&mut hasher);
    hasher.finish() as u32
}

/// What the notes and the counters of a function must agree on: its number, and checksums of its place and graph.
pub(super) fn identity(number: usize, graph: &Graph) -> [u32; 3] {
    let arcs: Vec<usize> = graph.nodes.iter().flat_map(|node| &node.arcs).map(|arc| arc.to).collect();
    [number as u32 + 1, graph.start.line, digest(arcs)]
}

/// The file, and the stamp by which a data file is known to belong to it.
pub(super) fn write<'a>(
    coverage: &Coverage,
    positions: &Positions,
    functions: impl Iterator<Item = (&'a str, &'a Graph)>,
) -> (Vec<u8>, u32) {
    let folder = std::env::current_dir().unwrap_or_default();
    let path = |file: File| match coverage.has_absolute_paths {
        true => folder.join(&positions.files[file]).to_string_lossy().into_owned(),
        false => positions.files[file].clone(),
    };
    let mut records = Writer::default();
    for (number, (name, graph)) in functions.enumerate() {
        write_function(&mut records, identity(number, graph), name, graph, &path);
    }
    let (stamp, mut file) = (digest(&records.0), Writer::default());
    file.words(&[MAGIC, coverage.version, stamp, 0]);
    file.string(&folder.to_string_lossy());
    // gcov may flag the lines of which only a part ran.
    file.words(&[1]);
    file.0.extend(records.0);
    (file.0, stamp)
}

fn write_function(
    out: &mut Writer,
    identity: [u32; 3],
    name: &str,
    graph: &Graph,
    path: &impl Fn(File) -> String,
) {
    let lines = graph.nodes.iter().flat_map(|node| &node.lines).filter(|line| line.file == graph.start.file);
    let end = lines.map(|line| (line.line, line.column)).max().unwrap_or_default();
    out.record(FUNCTION, |out| {
        out.words(&identity);
        out.string(name);
        // It is not artificial.
        out.words(&[0]);
        out.string(&path(graph.start.file));
        out.words(&[graph.start.line, graph.start.column, end.0, end.1]);
    });
    out.record(BLOCKS, |out| out.words(&[graph.nodes.len() as u32]));
    for (node, number) in graph.nodes.iter().zip(0..).filter(|(node, _)| !node.arcs.is_empty()) {
        out.record(ARCS, |out| {
            out.words(&[number]);
            for arc in &node.arcs {
                let kind = match arc.spot {
                    None if number as usize + 1 < graph.nodes.len() => FAKE,
                    Some(Spot::Edge(..)) if arc.to != number as usize + 1 => 0,
                    _ => FALLS_THROUGH,
                };
                out.words(&[arc.to as u32, kind | if arc.is_on_tree { ON_TREE } else { 0 }]);
            }
        });
    }
    for (node, number) in graph.nodes.iter().zip(0..).filter(|(node, _)| !node.lines.is_empty()) {
        out.record(LINES, |out| {
            out.words(&[number]);
            for run in node.lines.chunk_by(|a, b| a.file == b.file) {
                let mut lines: Vec<u32> =
                    run.iter().map(|position| position.line).filter(|&line| line > 0).collect();
                lines.sort_unstable();
                lines.dedup();
                out.words(&[0]);
                out.string(&path(run[0].file));
                out.words(&lines);
            }
            out.words(&[0, 0]);
        });
    }
}
