//! Finding the word that a misspelt one was meant to be.

/// Past this many errors nobody reads the hints, and searching for them would be quadratic.
const MOST_ERRORS: usize = 50;
const MOST_CANDIDATES: usize = 20_000;
const LONGEST_WORD: usize = 100;

/// The end of a message about an unknown word. It may be empty.
#[derive(Default)]
pub(crate) struct Hint {
    pub(crate) text: String,
    /// What could stand in the word's place.
    pub(crate) word: Option<String>,
}

impl std::fmt::Display for Hint {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.text)
    }
}

impl super::Diagnostics {
    /// The candidate that is spelled most like `word`, if any is close.
    pub(crate) fn closest<'a>(
        &self,
        word: &str,
        candidates: impl Iterator<Item = &'a str>,
    ) -> Option<&'a str> {
        if self.error_count() > MOST_ERRORS || word.len() > LONGEST_WORD {
            return None;
        }
        let tolerance = word.len() / 3;
        let distance = |candidate: &str| {
            if candidate.eq_ignore_ascii_case(word) { 0 } else { strsim::osa_distance(word, candidate) }
        };
        candidates
            .take(MOST_CANDIDATES)
            .filter(|&candidate| candidate != word && candidate.len().abs_diff(word.len()) <= tolerance)
            .map(|candidate| (distance(candidate), candidate))
            .filter(|&(distance, _)| distance <= tolerance)
            .min_by_key(|&(distance, _)| distance)
            .map(|(_, candidate)| candidate)
    }

    /// "; did you mean ...?" with the closest candidate, or nothing.
    pub(crate) fn did_you_mean<'a>(&self, word: &str, candidates: impl Iterator<Item = &'a str>) -> Hint {
        let hint =
            |meant: &str| Hint { text: format!("; did you mean '{meant}'?"), word: Some(meant.to_owned()) };
        self.closest(word, candidates).map(hint).unwrap_or_default()
    }
}
