//! Counting through the readings of a node, or the trees of a forest.

/// Counts through sequences of decisions, where earlier ones determine which later ones exist.
#[derive(Default)]
pub(super) struct Odometer {
    pub(super) decisions: Vec<u32>,
    /// How many ways each decision had in this round.
    ways: Vec<u32>,
}

impl Odometer {
    pub(super) fn decide(&mut self, ways: usize) -> usize {
        self.ways.push(ways as u32);
        if self.decisions.len() < self.ways.len() {
            self.decisions.push(0);
        }
        self.decisions[self.ways.len() - 1] as usize
    }

    pub(super) fn decisions(&self) -> &[u32] {
        &self.decisions
    }

    /// Ends a round, and tells whether there is another.
    pub(super) fn advance(&mut self) -> bool {
        while let (Some(taken), Some(ways)) = (self.decisions.pop(), self.ways.pop()) {
            if taken + 1 < ways {
                self.decisions.push(taken + 1);
                self.ways.clear();
                return true;
            }
        }
        false
    }
}
