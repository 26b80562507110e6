//! Sorting where speed does not matter. The standard sorts add about 6 KB to a program for each
//! type and key that they are used with; these share one.

use std::cmp::Ordering;

/// Stable sorts.
pub(crate) trait Arrange<T> {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn arrange_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.arrange_by(|a, b| key(a).cmp(&key(b)));
    }

    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }
}

impl<T> Arrange<T> for [T] {
    fn arrange_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        if self.is_sorted_by(|a, b| compare(a, b).is_le()) {
            return;
        }
        let mut sources = order(self.len(), &|a, b| compare(&self[a], &self[b]));
        for first in 0..self.len() {
            // Each cycle of the permutation is walked once, and then maps to itself.
            let mut at = first;
            while sources[at] != first {
                self.swap(at, sources[at]);
                at = std::mem::replace(&mut sources[at], at);
            }
            sources[at] = at;
        }
    }
}

/// For each place, the index that belongs there.
#[inline(never)]
fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..count).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

#[cfg(test)]
mod tests {
    use super::Arrange;

    #[test]
    fn it_sorts_as_the_stable_sort_does() {
        for length in 0..60usize {
            let mut ours: Vec<(usize, usize)> =
                (0..length).map(|at| (at * at * 31 % 11, at)).collect();
            let mut theirs = ours.clone();
            ours.arrange_by_key(|pair| pair.0);
            theirs.sort_by_key(|pair| pair.0);
            assert_eq!(ours, theirs);
        }
    }
}
