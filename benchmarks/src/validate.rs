//! Whether a run printed the right thing.

use crate::manifest::{Benchmark, Input, Tolerance};
use crate::{Outcome, read_text};

pub(crate) fn check(benchmark: &Benchmark, input: &Input, output: &str) -> Outcome {
    if let Some(missing) = input.contains.iter().find(|text| !output.contains(*text)) {
        return Err(format!("wrong output: it lacks {missing:?}"));
    }
    if let Some(file) = &input.expected_file {
        compare(&read_text(&benchmark.path(file)?)?, output, benchmark.tolerance)?;
    }
    input.expected.as_ref().map_or(Ok(()), |expected| compare(expected, output, benchmark.tolerance))
}

/// Line by line, with no regard to a last newline.
fn compare(expected: &str, output: &str, tolerance: Option<Tolerance>) -> Outcome {
    let (mut wanted, mut printed) = (expected.lines(), output.lines());
    for number in 1.. {
        match (wanted.next(), printed.next()) {
            (None, None) => break,
            (Some(wanted), Some(printed)) if lines_agree(wanted, printed, tolerance) => {}
            (wanted, printed) => {
                let show =
                    |line: Option<&str>| line.map_or("the end".into(), |line| format!("\"{line:.80}\""));
                return Err(format!(
                    "wrong output: line {number} is {}, not {}",
                    show(printed),
                    show(wanted)
                ));
            }
        }
    }
    Ok(())
}

fn lines_agree(wanted: &str, printed: &str, tolerance: Option<Tolerance>) -> bool {
    let Some(Tolerance { absolute, relative }) = tolerance else { return wanted == printed };
    let words_agree =
        |(wanted, printed): (&&str, &&str)| match (wanted.parse::<f64>(), printed.parse::<f64>()) {
            (Ok(wanted), Ok(printed)) if wanted.is_finite() => {
                (wanted - printed).abs() <= absolute.max(relative * wanted.abs())
            }
            _ => wanted == printed,
        };
    let (wanted, printed) = (words(wanted), words(printed));
    wanted.len() == printed.len() && wanted.iter().zip(&printed).all(words_agree)
}

fn words(line: &str) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || ",;:=()[]|".contains(c))
        .filter(|word| !word.is_empty())
        .collect()
}

/// The first number on the line where `label` is printed, after it.
pub(crate) fn score(output: &str, label: &str) -> Outcome<f64> {
    let line = output.split_once(label).and_then(|(_, rest)| rest.lines().next()).unwrap_or_default();
    let number =
        words(line).into_iter().find_map(|word| word.parse().ok().filter(|score: &f64| score.is_finite()));
    number.ok_or_else(|| format!("wrong output: no number follows {label:?}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tolerance_applies_to_numbers_alone() {
        let loose = Some(Tolerance { absolute: 1e-9, relative: 1e-3 });
        assert!(compare("x=100.0, y=0\n", "x=100.05, y=1e-12", loose).is_ok());
        assert!(compare("x=100.0", "x=100.05", None).is_err());
        for wrong in ["x=100.2", "y=100.0", "x=nan", "x=100.0 1", "x=100.0\nmore", ""] {
            assert!(compare("x=100.0", wrong, loose).is_err(), "{wrong}");
        }
    }
}
