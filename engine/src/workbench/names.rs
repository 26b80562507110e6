//! Names for the states and symbols that a construction invents.

use rustc_hash::{FxHashMap, FxHashSet};

/// Past this many primes, a number is easier to read.
const MOST_PRIMES: usize = 3;

/// The names in use.
#[derive(Clone, Default)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    last_number: FxHashMap<String, usize>,
}

impl Names {
    pub(super) fn new<'n>(taken: impl IntoIterator<Item = &'n String>) -> Self {
        Names { taken: taken.into_iter().cloned().collect(), ..Names::default() }
    }

    /// Takes `name`, and says whether it was free.
    pub(super) fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    /// `name` if it is free, and else `name'`.
    pub(super) fn claim(&mut self, name: &str) -> String {
        if self.take(name) { name.to_owned() } else { self.primed(name) }
    }

    /// `A'`, `A''` and so on.
    pub(super) fn primed(&mut self, base: &str) -> String {
        let base = base.trim_end_matches('\'');
        let mut names = (1..=MOST_PRIMES).map(|primes| suffixed(base, &"'".repeat(primes)));
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_else(|| self.numbered(base))
    }

    /// `A1`, `A2` and so on.
    pub(super) fn numbered(&mut self, base: &str) -> String {
        let base = base.trim_end_matches('\'');
        let gap = if base.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
        let number = self.last_number.entry(base.to_owned()).or_default();
        loop {
            *number += 1;
            let name = suffixed(base, &format!("{gap}{number}"));
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// The suffix goes inside the brackets of `<name>`.
fn suffixed(base: &str, suffix: &str) -> String {
    match base.strip_suffix('>').filter(|_| base.starts_with('<')) {
        Some(open) => format!("{open}{suffix}>"),
        None => format!("{base}{suffix}"),
    }
}

/// `A` to `Z`, then `AA`.
pub(super) fn letter_name(index: usize) -> String {
    let digits = std::iter::successors(Some(index), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = digits.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    letters.into_iter().rev().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn invented_names_avoid_those_in_use() {
        let mut names = Names::new(&["A", "A'", "A1"].map(String::from));
        let invented: Vec<String> = (0..3).map(|_| names.claim("A")).collect();
        assert_eq!(invented, ["A''", "A'''", "A2"]);
        assert_eq!(names.primed("<noun phrase>"), "<noun phrase'>");
        assert_eq!([0, 25, 26, 702].map(letter_name), ["A", "Z", "AA", "AAA"]);
    }
}
