//! Rules on the shape of the compiler's own source, which `docs/architecture.md` explains.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use regex_lite::Regex;

const CRATES: [&str; 4] = ["frontend", "middle", "backend", "tools"];
/// A folder or file belongs to a target if its path has one of these. The simulator is the ST231's.
const TARGET_NAMES: [&str; 3] = ["x86_64", "st231", "src/sim/"];
/// In each crate, the one place that maps a target's name to its folder.
const PICKERS: [&str; 4] = [
    "frontend/src/target/mod.rs",
    "middle/src/machine/mod.rs",
    "backend/src/lib.rs",
    "tools/src/driver/target/mod.rs",
];

struct File {
    /// From the root of the workspace.
    path: String,
    /// Without comments and without its tests.
    code: String,
}

impl File {
    /// The path of its module, with the crate first.
    fn module(&self) -> Vec<&str> {
        let parts = self.path.trim_end_matches(".rs").split('/');
        parts.filter(|part| !["src", "mod", "lib"].contains(part)).collect()
    }
}

/// The code of the crates, without tests and without the old names that `compat.rs` keeps.
fn sources() -> Vec<File> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut pending: Vec<PathBuf> = CRATES.iter().map(|name| root.join(name).join("src")).collect();
    let mut files = Vec::new();
    while let Some(path) = pending.pop() {
        match path.file_name().unwrap().to_str().unwrap() {
            "tests" | "tests.rs" | "compat.rs" => {}
            _ if path.is_dir() => pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path())),
            name if name.ends_with(".rs") => {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                let code = code.map(|line| if line.trim_start().starts_with("//") { "" } else { line });
                let path = path.strip_prefix(root).unwrap().display().to_string();
                files.push(File { path, code: code.collect::<Vec<_>>().join("\n") });
            }
            _ => {}
        }
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    files
}

#[test]
fn shared_code_names_no_target() {
    let naming = Regex::new(concat!(
        r"\b(Target|Cpu)::(X86_64|St231x?\b|\*|\{)",
        r#"|(==|!=|contains\(|starts_with\() *"(st231|x86)|"(st231|x86)[^"]*" *(==|!=|=>|\|)"#,
    ))
    .unwrap();
    let is_shared = |file: &&File| {
        !PICKERS.contains(&file.path.as_str()) && !TARGET_NAMES.iter().any(|name| file.path.contains(name))
    };
    let mut found = Vec::new();
    for file in sources().iter().filter(is_shared) {
        let lines = file.code.lines().zip(1..).filter(|(line, _)| naming.is_match(line));
        found.extend(lines.map(|(line, number)| format!("{}:{number}: {}", file.path, line.trim())));
    }
    assert!(found.is_empty(), "ask the machine's description instead:\n{}", found.join("\n"));
}

/// The paths that start with `crate` or `super`, with each list in braces spelt out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let tokens = Regex::new(r"\w+|::|\S").unwrap();
    let tokens: Vec<&str> = tokens.find_iter(code).map(|token| token.as_str()).collect();
    let (mut found, mut rest) = (Vec::new(), &tokens[..]);
    while let Some(start) = rest.windows(2).position(|pair| matches!(pair, ["crate" | "super", "::"])) {
        rest = read_tree(&rest[start..], Vec::new(), &mut found);
    }
    found
}

/// Reads `name :: name :: { tree, tree }`, and gives the tokens after it.
fn read_tree<'t, 'c>(
    mut rest: &'t [&'c str],
    mut prefix: Vec<&'c str>,
    found: &mut Vec<Vec<&'c str>>,
) -> &'t [&'c str] {
    while let [name, "::", after @ ..] = rest {
        prefix.push(name);
        rest = after;
    }
    if rest[0] != "{" {
        found.push([&prefix[..], &rest[..1]].concat());
        return &rest[if rest.get(1) == Some(&"as") { 3 } else { 1 }..];
    }
    while rest[0] != "}" && rest[1] != "}" {
        rest = read_tree(&rest[1..], prefix.clone(), found);
    }
    &rest[if rest[0] == "}" { 1 } else { 2 }..]
}

/// For each folder, the sibling folders that it uses, with a file that does. At a crate's top a file counts too.
fn dependencies(files: &[File]) -> BTreeMap<String, BTreeMap<String, &str>> {
    let modules: BTreeSet<Vec<&str>> = files.iter().map(File::module).collect();
    let is_folder =
        |module: &[&str]| modules.iter().any(|inner| inner.len() > module.len() && inner.starts_with(module));
    let is_node = |module: &[&str]| is_folder(module) || (module.len() == 2 && modules.contains(module));
    let mut graph = BTreeMap::<String, BTreeMap<String, &str>>::new();
    for file in files {
        let user = file.module();
        for path in paths(&file.code) {
            let ups = path.iter().take_while(|&&part| part == "super").count();
            let used = match ups {
                0 => [&user[..1], &path[1..]].concat(),
                _ => [&user[..user.len().saturating_sub(ups)], &path[ups..]].concat(),
            };
            if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b)
                && is_node(&user[..=fork])
                && is_node(&used[..=fork])
            {
                graph.entry(user[..=fork].join("/")).or_default().insert(used[..=fork].join("/"), &file.path);
            }
        }
    }
    graph
}

/// The shortest circle from each folder that is on one, unless an earlier folder's has shown it.
fn circles(files: &[File]) -> Vec<String> {
    let (graph, mut shown, mut found) = (dependencies(files), BTreeSet::new(), Vec::new());
    for start in graph.keys() {
        let (mut queue, mut seen) = (VecDeque::from([(start, start.clone())]), BTreeSet::new());
        while let Some((folder, way)) = queue.pop_front() {
            if folder == start && !seen.is_empty() {
                found.push(way);
                shown.insert(start);
                break;
            }
            let uses = graph.get(folder).into_iter().flatten();
            for (next, file) in uses.filter(|&(next, _)| !shown.contains(next) && seen.insert(next)) {
                queue.push_back((next, format!("{way} uses {next} (in {file}), which")));
            }
        }
    }
    found.iter().map(|way| way.trim_end_matches(", which").to_owned()).collect()
}

#[test]
fn folders_depend_one_way() {
    let circles = circles(&sources());
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_however_it_is_imported() {
    let files = [
        ("c/src/a/mod.rs", "use crate::{b::{One, Two as Three}, lib_item,};"),
        ("c/src/b/deep.rs", "fn f() { super::super::top::g(); }"),
        ("c/src/top.rs", "use crate::a;"),
        ("c/src/a/inner.rs", "use super::*;"),
    ];
    let files = files.map(|(path, code)| File { path: path.into(), code: code.into() });
    assert_eq!(circles(&files).len(), 1);
    assert!(circles(&files[..2]).is_empty());
}
