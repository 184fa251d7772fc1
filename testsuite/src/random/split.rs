//! Spreads the definitions of a generated C file over several files, to test link-time optimisation.
//!
//! Every file has all the text, but with a declaration in the place of each definition that is another's. One that
//! only its own file names stays `static`. This relies on the layout of our generator and of Csmith: a definition
//! starts a line, and defines one name or has no initialiser.

use std::collections::{HashMap, HashSet};

use regex_lite::Regex;

/// How the definitions begin that can be moved.
const STARTS: [&str; 4] = ["static ", "OPAQUE ", "__attribute__", "int main"];

/// Some lines, with the name that they define or declare if they can be moved.
struct Item {
    text: String,
    name: Option<String>,
}

fn items(source: &str) -> Vec<Item> {
    let attribute = Regex::new(r"__attribute__\(\((?:[^()]|\([^()]*\))*\)\)").expect("it is well formed");
    let declarator = Regex::new(r"(\w+) *[(\[=;]").expect("it is well formed");
    let (mut items, mut lines) = (Vec::new(), source.split_inclusive('\n'));
    while let Some(first) = lines.next() {
        let mut text = first.to_owned();
        // An array without a length cannot be declared.
        let moves = STARTS.iter().any(|start| first.starts_with(start)) && !head(first).contains("[][");
        while moves && (text.matches('{').count() > text.matches('}').count() || !text.contains([';', '}'])) {
            text += lines.next().expect("the definition ends");
        }
        let name = declarator.captures(&attribute.replace_all(first, "")).map(|found| found[1].to_owned());
        items.push(Item { text, name: name.filter(|_| moves) });
    }
    items
}

/// A definition without its body or initialiser.
fn head(text: &str) -> &str {
    text.split(['{', '=', ';']).next().unwrap_or_default()
}

pub(crate) fn split(source: &str, count: usize) -> Vec<String> {
    let items = items(source);
    let owner = |item: &Item| {
        let seed =
            item.name.as_ref()?.bytes().fold(0, |seed: u64, byte| seed.wrapping_mul(31) ^ u64::from(byte));
        Some(fastrand::Rng::with_seed(seed).usize(..count))
    };
    // For each word, the owners of the text that has it. Text that is in every file has none.
    let mut users: HashMap<&str, HashSet<Option<usize>>> = HashMap::new();
    for item in &items {
        for word in item.text.split(|c: char| !c.is_alphanumeric() && c != '_') {
            users.entry(word).or_default().insert(owner(item));
        }
    }
    let text_in = |file: usize, item: &Item| {
        let Some(name) = item.name.as_deref() else { return item.text.clone() };
        let is_own = owner(item) == Some(file);
        let declares_several = head(&item.text).contains(',') && !head(&item.text).contains('(');
        if users[name].len() == 1 && !declares_several {
            return if is_own { item.text.clone() } else { String::new() };
        }
        let text = item.text.strip_prefix("static inline ").or(item.text.strip_prefix("static "));
        let text = text.unwrap_or(&item.text).replacen("OPAQUE ", "__attribute__((noipa)) ", 1);
        if is_own { text } else { format!("extern {};\n", head(&text)) }
    };
    (0..count).map(|file| items.iter().map(|item| text_in(file, item)).collect()).collect()
}
