//! A 0-1 linear program, and its solution by the `cbc` program.

use std::fmt::Write;
use std::io::{self, Seek};
use std::process::{Command, Stdio};

use crate::options::ChildWatcher;

/// The search nodes that one program may take. A limit of time would make builds differ from run to run.
const NODE_BUDGET: &str = "300";
/// That budget does not bound the solver's cuts, heuristics and trial branches, which take minutes on more
/// ILP variables than this. Such a program gets a plain search, depth first.
const LARGE: usize = 10_000;
const PLAIN_SEARCH: [&str; 10] =
    ["cuts", "off", "heuristics", "off", "strong", "0", "trust", "0", "nodeStrategy", "depth"];

/// A value that is 0 or 1: known already, or for the solver to find.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Bit {
    Known(bool),
    Variable(u32),
}

pub(super) const ZERO: Bit = Bit::Known(false);
pub(super) const ONE: Bit = Bit::Known(true);

#[derive(Default)]
pub(super) struct Program {
    costs: Vec<f64>,
    rows: String,
    row_count: usize,
}

pub(super) struct Solution {
    values: Vec<bool>,
    /// How far the cost may be above the optimum, as a share of it. `None` if the optimum is proved.
    pub gap: Option<f64>,
}

impl Solution {
    pub(super) fn value(&self, bit: Bit) -> bool {
        match bit {
            Bit::Known(value) => value,
            Bit::Variable(index) => self.values[index as usize],
        }
    }
}

impl Program {
    pub(super) fn variable(&mut self, cost: f32) -> Bit {
        self.costs.push(cost.into());
        Bit::Variable(self.costs.len() as u32 - 1)
    }

    pub(super) fn size(&self) -> usize {
        self.costs.len()
    }

    /// The sum of `left` is at most that of `right` and `slack`.
    pub(super) fn at_most(&mut self, left: &[Bit], right: &[Bit], slack: usize) {
        let mut terms: Vec<(Bit, i64)> =
            left.iter().map(|&bit| (bit, 1)).chain(right.iter().map(|&bit| (bit, -1))).collect();
        terms.sort_unstable();
        let (mut bound, mut most, mut row) = (slack as i64, 0, String::new());
        for same in terms.chunk_by(|left, right| left.0 == right.0) {
            let factor: i64 = same.iter().map(|term| term.1).sum();
            match same[0].0 {
                Bit::Known(value) => bound -= factor * i64::from(value),
                Bit::Variable(index) if factor != 0 => {
                    most += factor.max(0);
                    _ = write!(row, " {factor:+} x{index}");
                }
                Bit::Variable(_) => {}
            }
        }
        if most > bound {
            assert!(!row.is_empty(), "spilling everything meets every constraint");
            self.row_count += 1;
            _ = writeln!(self.rows, " c{}:{row} <= {bound}", self.row_count);
        }
    }

    pub(super) fn equal(&mut self, left: &[Bit], right: &[Bit]) {
        self.at_most(left, right, 0);
        self.at_most(right, left, 0);
    }

    fn text(&self) -> String {
        let mut text = String::from("Minimize\n cost:\n");
        self.costs.iter().enumerate().for_each(|(index, cost)| _ = writeln!(text, " {cost:+.9} x{index}"));
        text += &format!("Subject To\n{}Binary\n", self.rows);
        (0..self.size()).for_each(|index| _ = writeln!(text, " x{index}"));
        text + "End\n"
    }

    /// The solver's log and its solution. The files have no names, so no signal can leave them behind.
    fn run_solver(&self, watch: Option<ChildWatcher>) -> io::Result<(String, String)> {
        let (mut input, mut output) = (tempfile::tempfile()?, tempfile::tempfile()?);
        io::Write::write_all(&mut input, self.text().as_bytes())?;
        input.rewind()?;
        let solver = Command::new("cbc")
            .args(["-import", "stdin_lp"])
            .args(if self.size() > LARGE { &PLAIN_SEARCH[..] } else { &[] })
            .args(["maxNodes", NODE_BUDGET, "solve", "solution", "/dev/stderr"])
            .stdin(input)
            .stderr(output.try_clone()?)
            .stdout(Stdio::piped())
            .spawn()?;
        let guard = watch.map(|watch| watch(solver.id()));
        let log = solver.wait_with_output()?;
        drop(guard);
        output.rewind()?;
        match io::read_to_string(output)? {
            answer if answer.is_empty() => Err(io::Error::other("it wrote no solution")),
            answer => Ok((String::from_utf8_lossy(&log.stdout).into_owned(), answer)),
        }
    }

    /// `None` if the budget ran out before any solution was found.
    pub(super) fn solve(&self, watch: Option<ChildWatcher>) -> io::Result<Option<Solution>> {
        let (log, answer) = self.run_solver(watch)?;
        let status = answer.lines().next().unwrap_or_default();
        let is_proved = status.starts_with("Optimal");
        if !is_proved && (!status.starts_with("Stopped") || status.contains("no integer solution")) {
            return Ok(None);
        }
        let mut values = vec![false; self.size()];
        for line in answer.lines().skip(1) {
            let mut words = line.split_whitespace().skip_while(|word| !word.starts_with('x'));
            let index = words.next().and_then(|name| name[1..].parse::<usize>().ok());
            if let (Some(index), Some(value)) =
                (index, words.next().and_then(|value| value.parse::<f64>().ok()))
            {
                values[index] = value > 0.5;
            }
        }
        let cost: f64 =
            self.costs.iter().zip(&values).filter(|(_, value)| **value).map(|(cost, _)| cost).sum();
        let bound =
            log.lines().find_map(|line| line.strip_prefix("Lower bound:")?.trim().parse::<f64>().ok());
        Ok(Some(Solution { values, gap: (!is_proved).then(|| 1.0 - bound.unwrap_or(0.0) / cost) }))
    }
}
