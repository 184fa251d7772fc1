//! How the compiler's work grows with its input.
//!
//! A *template* is C text that stands for an input of any size. It is compiled at two sizes, and the work of each
//! pass is compared. Work is what `-fstats` counts in a build with debug assertions: visited instructions,
//! allocations and allocated bytes. Those are the same on every run, as time is not.

use serde_json::{Map, Value};

use crate::sandbox::Sandbox;

/// The flags under which a shape must hold, unless it names its own.
pub(crate) const USUAL_FLAGS: [&str; 4] = ["-O0", "-O2", "-O2 -g", "-O2 --target=st231-elf"];
/// Figures of `-fstats`, each with an amount that is too small to judge by.
pub(crate) const COUNTS: &[(&str, f64)] = &[("visits", 5e4), ("allocations", 5e3), ("bytes", 1e6)];
pub(crate) const TIME: &[(&str, f64)] = &[("seconds", 0.05)];

/// How many times larger the second input is, and how many times more it may cost. A quadratic pass costs 64.
const FACTOR: usize = 8;
const MOST_GROWTH: f64 = 20.0;
/// A pass may also take this share of what the whole would if it were linear, since a small one can start late.
const ALLOWANCE: f64 = 0.1;

/// Writes each line that has `$i`, `$next`, `$far` or `$each` once for every index below `size`. These become the
/// index, the one after it, some other index, and nothing. `$size` is the size, on any line.
pub(crate) fn expand(template: &str, size: usize) -> String {
    let mut text = String::new();
    for line in template.replace("$size", &size.to_string()).split_inclusive('\n') {
        for index in 0..if line.contains('$') { size } else { 1 } {
            let values = [("$i", index), ("$next", index + 1), ("$far", (index * 7919 + 3) % size)];
            let line = line.replace("$each", "");
            text += &values.iter().fold(line, |line, (name, value)| line.replace(name, &value.to_string()));
        }
    }
    text
}

/// What one compilation cost.
struct Cost {
    /// The total of `-fstats`.
    figures: Map<String, Value>,
    object_bytes: f64,
}

impl Cost {
    fn of(sandbox: &Sandbox, source: &str, flags: &[String]) -> Result<Cost, String> {
        sandbox.write("shape.c", source.as_bytes())?;
        let fixed = ["-w", "-c", "shape.c", "-fstats=shape.json"].into_iter();
        sandbox.execute("psicc", fixed.chain(flags.iter().map(String::as_str)))?.expect_status(0)?;
        let stats: Value =
            serde_json::from_slice(&sandbox.read("shape.json")?).map_err(|error| error.to_string())?;
        let figures = stats["total"].as_object().cloned().unwrap_or_default();
        Ok(Cost { figures, object_bytes: sandbox.read("shape.o")?.len() as f64 })
    }

    fn by_pass(&self, figure: &str) -> impl Iterator<Item = (&String, f64)> {
        let passes = self.figures.get(figure).and_then(Value::as_object).into_iter().flatten();
        passes.map(|(pass, amount)| (pass, amount.as_f64().unwrap_or(0.0)))
    }
}

/// Whether psicc is a build that counts its work.
pub(crate) fn counts_work(sandbox: &Sandbox) -> Result<bool, String> {
    Ok(Cost::of(sandbox, "", &[])?.figures.contains_key("visits"))
}

/// Which of the `figures`, and whether the object, grow too fast from the template's `size` on.
pub(crate) fn excesses(
    sandbox: &Sandbox,
    template: &str,
    size: usize,
    flags: &[String],
    figures: &[(&str, f64)],
) -> Result<Vec<String>, String> {
    let [small, large] = [size, size * FACTOR].map(|size| Cost::of(sandbox, &expand(template, size), flags));
    Ok(compare(&small?, &large?, figures))
}

fn compare(small: &Cost, large: &Cost, figures: &[(&str, f64)]) -> Vec<String> {
    let mut found = Vec::new();
    let mut judge = |what: String, before: f64, after: f64, allowance: f64| {
        if after > MOST_GROWTH * before + allowance {
            let digits = if after < 100.0 { 3 } else { 0 };
            found.push(format!(
                "{what} go from {before:.digits$} to {after:.digits$}, {:.0} times",
                after / before
            ));
        }
    };
    judge("the object's bytes".into(), small.object_bytes, large.object_bytes, 0.0);
    for &(figure, negligible) in figures {
        let allowance =
            ALLOWANCE * FACTOR as f64 * small.by_pass(figure).map(|(_, amount)| amount).sum::<f64>();
        for (pass, after) in large.by_pass(figure) {
            let before = small.by_pass(figure).find(|row| row.0 == pass).map_or(0.0, |row| row.1);
            judge(format!("the {figure} of `{pass}`"), before, after, allowance.max(negligible));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_with_an_index_repeat() {
        assert_eq!(expand("a[$size];\nv$i = v$next;\n}$each\n", 2), "a[2];\nv0 = v1;\nv1 = v2;\n}\n}\n");
    }

    #[test]
    fn a_quadratic_pass_stands_out_of_a_linear_total() {
        let cost = |size: u32| {
            let figures = serde_json::json!({"visits": {"linear": 4000 * size, "square": size * size}});
            Cost { figures: figures.as_object().unwrap().clone(), object_bytes: size.into() }
        };
        assert_eq!(
            compare(&cost(100), &cost(800), COUNTS),
            ["the visits of `square` go from 10000 to 640000, 64 times"]
        );
    }
}
