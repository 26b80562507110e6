//! What a viewer asks of a node: parts whose cost it can bound, and the tree that it has picked.

use rustc_hash::FxHashSet;

use super::arena::NodeRef;
use super::count::Subforest;
use super::{Count, Node, Reading, Tree};
use crate::grammar::Rule;
use crate::limits::{Cancel, Limits};

impl<'f> Node<'f> {
    /// The rule and the last children of a node with one reading: all of them, or more than `limit`.
    /// Unlike [`readings`](Self::readings), it does not visit the rest of a long repetition.
    ///
    /// `None` for a token, and where readings differ in the part that was visited.
    pub fn last_children(self, limit: usize) -> Option<(Rule<'f>, Vec<Node<'f>>)> {
        if self.is_token() {
            return None;
        }
        let mut children = Vec::new();
        let rule = self.forest.sppf.shaped(self.placed, &mut children, limit)?;
        let children = children.into_iter().rev().map(|child| self.forest.node(child));
        Some((Rule::new(self.forest.cfg(), rule), children.collect()))
    }

    /// Its [`count`](Self::count), unless more than `work` stored alternatives lie below it.
    pub fn count_within(self, mut work: usize) -> Option<Count> {
        let (forest, arena) = (self.forest, &self.forest.sppf.arena);
        let mut pending = Vec::from_iter(forest.sppf.shared_part(self.placed.node));
        let (mut seen, mut branches) = (FxHashSet::default(), false);
        while let Some(index) = pending.pop() {
            branches |= arena.sole(NodeRef::shared(index)).is_none();
            for pair in arena.all_pairs(NodeRef::shared(index)) {
                work = work.checked_sub(1)?;
                let parts = pair.into_iter().filter_map(|side| forest.sppf.shared_part(side));
                pending.extend(parts.filter(|&part| seen.insert(part)));
            }
        }
        Some(if branches { self.count() } else { Count::from(1) })
    }

    /// Its [`count`](Self::count), unless `cancel` is raised first.
    pub fn count_unless(self, cancel: &Cancel) -> Option<Count> {
        let subforest = Subforest::of(&self.forest.sppf, self.placed.node);
        self.forest.count_within(&subforest, &Limits::default().with_cancel(cancel.clone())).ok()
    }

    /// As [`Forest::nth`](super::Forest::nth), among its own trees.
    pub fn nth(self, place: &Count) -> Option<Tree<'f>> {
        self.nth_unless(place, &Cancel::new())
    }

    /// As [`nth`](Self::nth), unless `cancel` is raised first.
    pub fn nth_unless(self, place: &Count, cancel: &Cancel) -> Option<Tree<'f>> {
        super::listing::tree_at_place(
            self,
            &Subforest::of(&self.forest.sppf, self.placed.node),
            place,
            cancel,
        )
    }

    /// The tree in which each non-terminal has the reading that `choose` gives for it. It is asked
    /// from the left, parents first, and may give up with `None`, as it must on an endless choice.
    pub fn tree_by(
        self,
        mut choose: impl FnMut(Node<'f>) -> Option<Reading<'f>>,
    ) -> Option<Tree<'f>> {
        let (mut pending, mut decisions) = (vec![self], Vec::new());
        while let Some(node) = pending.pop() {
            if !node.is_token() {
                let reading = choose(node)?;
                pending.extend(reading.children().iter().rev());
                decisions.extend(reading.decisions);
            }
        }
        Some(Tree::new(self, decisions))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Count, Parser};

    #[test]
    fn a_long_repetition_gives_only_its_end() {
        let parser = Parser::new(&r#"s : ("a" | "b")* ;"#.parse().unwrap()).unwrap();
        let text = "a".repeat(500) + "b";
        let forest = parser.parse(&text).unwrap();
        let list = forest.root().last_children(9).unwrap().1[0];
        let (_, last) = list.last_children(2).unwrap();
        assert_eq!(last.iter().map(|node| node.text()).collect::<String>(), "aab");
        assert_eq!(list.last_children(501).unwrap().1.len(), 501);
    }

    #[test]
    fn counting_stops_at_its_budget() {
        let parser = Parser::new(&"E -> E + E | n".parse().unwrap()).unwrap();
        let forest = parser.parse("n + n + n + n").unwrap();
        assert_eq!(forest.root().count_within(100), Some(Count::from(5)));
        assert_eq!(forest.root().count_within(5), None);
        assert!(forest.root().last_children(9).is_none());
    }

    #[test]
    fn the_last_readings_make_the_last_tree() {
        let parser = Parser::new(&"E -> E + E | n".parse().unwrap()).unwrap();
        let forest = parser.parse("n + n + n + n").unwrap();
        let chosen = forest.root().tree_by(|node| node.readings().last()).unwrap();
        assert_eq!(chosen.to_string(), forest.trees().last().unwrap().to_string());
    }
}
