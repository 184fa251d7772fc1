//! IR text round-trips: what is printed parses, and prints the same again. This holds for each function of each test
//! after every pass, and for whole modules with their debug information.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::process::Command;

use psicc_middle::{text, verify};

/// The module that psicc makes of a test, and what it dumps on the way. `None` if the test is of an error.
fn compile(psicc: &Path, file: &Path, flags: &[&str]) -> Option<(String, String)> {
    let mut command = Command::new(psicc);
    command.args(psicc_testsuite::flags_of(file)).args(flags).args(["-w", "--emit=ir", "-o", "-"]).arg(file);
    let output = command.output().expect("psicc runs");
    let [module, dumps] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    output.status.success().then_some((module, dumps))
}

fn first_difference(before: &str, after: &str) -> Result<(), String> {
    match before.lines().zip(after.lines()).find(|(old, new)| old != new) {
        Some((old, new)) => Err(format!("`{old}` comes back as `{new}`")),
        None if before != after => Err("the text comes back with another length".into()),
        None => Ok(()),
    }
}

fn check_module(printed: &str) -> Result<(), String> {
    let module = text::parse(printed).map_err(|error| error.to_string())?;
    verify::verify_module(&module)?;
    first_difference(&renumbered(printed), &renumbered(&text::print(&module)))
}

/// A dump is one function, so it gets the module's `heading` and a declaration of each symbol that it names.
fn check_function(heading: &str, dump: &str) -> Result<(), String> {
    let mut names = dump.split('@').skip(1).map(|rest| match rest.strip_prefix('"') {
        Some(quoted) => &rest[..quoted.find('"').map_or(0, |end| end + 2)],
        None => rest.split(|next: char| !next.is_alphanumeric() && !"_.$".contains(next)).next().unwrap(),
    });
    let own = names.next().unwrap();
    let others: BTreeSet<&str> = names.filter(|&name| name != own && !name.is_empty()).collect();
    let declarations: String = others.iter().map(|name| format!("function @{name}\n")).collect();
    let module =
        text::parse(&format!("{heading}{declarations}{dump}\n")).map_err(|error| error.to_string())?;
    let printed = text::print(&module);
    let start = printed.find("\n\n").ok_or("the function is lost")?;
    let end = printed.rfind("\n}").ok_or("the function is lost")? + 2;
    first_difference(&renumbered(dump), &renumbered(printed[start..end].trim_start()))
}

/// Numbers each function's values in the order in which they are named, since parsing leaves no gaps among them.
fn renumbered(text: &str) -> String {
    let (mut numbers, mut result) = (HashMap::new(), String::with_capacity(text.len()));
    for piece in text.split_inclusive(|next: char| !next.is_ascii_alphanumeric()) {
        let word = piece.trim_end_matches(|last: char| !last.is_ascii_alphanumeric());
        if !result.ends_with(['_', '.', '@'])
            && word.strip_prefix('v').is_some_and(|digits| digits.parse::<u32>().is_ok())
        {
            let next = numbers.len();
            result += &format!("v{}{}", numbers.entry(word).or_insert(next), &piece[word.len()..]);
        } else {
            if word == "function" {
                numbers.clear();
            }
            result += piece;
        }
    }
    result
}

/// Checks the tests that `flags` suit, and gives the passes after which some function was new.
fn check_suite(flags: &[&str], suits: impl Fn(&str) -> bool) -> BTreeSet<String> {
    let psicc = psicc_testsuite::programs().join("psicc");
    let (mut complaints, mut passes, mut seen) = (Vec::new(), BTreeSet::new(), HashSet::new());
    for file in psicc_testsuite::test_files() {
        let name = file.display().to_string();
        let is_source = !name.ends_with(".sh") && suits(&name);
        let Some((module, dumps)) = is_source.then(|| compile(&psicc, &file, flags)).flatten() else {
            continue;
        };
        complaints.extend(check_module(&module).err().map(|problem| format!("{name}: {problem}")));
        let heading: String = module.split_inclusive('\n').take(2).collect();
        let found = dumps.split("; after ").skip(1).find_map(|dump| {
            let (pass, function) = dump.split_once('\n')?;
            let function = &function[..function.find("\n}")? + 2];
            seen.insert(function.to_owned()).then(|| passes.insert(pass.to_owned()))?;
            check_function(&heading, function).err().map(|problem| format!("{name}, after {pass}: {problem}"))
        });
        complaints.extend(found);
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    passes
}

#[test]
fn functions_round_trip_after_every_pass() {
    let passes = check_suite(&["-O2", "-g", "-fdump-after=all"], |name| !name.contains("/st231/"));
    assert!(passes.len() > 40 && passes.contains("vectorize"), "{passes:?}");
}

#[test]
fn predicated_functions_round_trip_after_every_pass() {
    let flags = ["-O2", "-g", "-fdump-after=all", "--target=st231-elf", "-mcpu=st231x"];
    let passes = check_suite(&flags, |name| name.contains("/st231/") || name.contains("/middle/"));
    assert!(passes.contains("psi") && passes.contains("unroll"), "{passes:?}");
}

#[test]
fn unoptimised_modules_round_trip() {
    check_suite(&["-O0", "-g"], |name| name.contains("/language/"));
}
