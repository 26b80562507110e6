//! Users' own computations over all readings at once.

use rustc_hash::FxHashMap;

use super::arena::{Arena, FlatRule, Label, NodeRef, Record};
use super::shape::GAP;
use super::sppf::Placed;
use super::tree::walk;
use super::{Forest, Node, Reading, Tree};
use crate::error::Error;
use crate::grammar::{Mark, Symbol};
use crate::limits::Limit;
use crate::source::Diagnostic;

impl<'t> Forest<'t> {
    /// Computes a value for every node from the leaves up, once however many trees share it.
    ///
    /// `value` is given a node and its readings, each with its children's values. A token has no readings.
    ///
    /// ```
    /// use glrdbg_engine::Parser;
    ///
    /// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
    /// let least_height = parser.parse("n+n+n+n")?.fold(|_, readings: &[(_, Vec<&u32>)]| {
    ///     let heights = readings.iter().map(|(_, below)| below.iter().map(|&&h| h).max());
    ///     heights.flatten().min().map_or(0, |height| height + 1)
    /// })?;
    /// assert_eq!(least_height, 3);
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the forest is infinite, and [`Error::Limit`] if one node has more readings
    /// than [`Limit::Construction`].
    pub fn fold<'f, T>(
        &'f self,
        mut value: impl FnMut(Node<'f>, &[(Reading<'f>, Vec<&T>)]) -> T,
    ) -> Result<T, Error> {
        if self.subforest().cyclic {
            return Err(Diagnostic::error("an infinite forest has no leaves to start from").into());
        }
        let mut values: FxHashMap<Placed, T> = FxHashMap::default();
        let mut pending = vec![(self.root(), None)];
        while let Some((node, readings)) = pending.pop() {
            let Some(readings): Option<Vec<Reading>> = readings else {
                if !values.contains_key(&node.placed) {
                    let readings = self.all_readings(node)?;
                    let children = readings.iter().flat_map(Reading::children).rev();
                    let children: Vec<_> = children.map(|&child| (child, None)).collect();
                    pending.push((node, Some(readings)));
                    pending.extend(children);
                }
                continue;
            };
            let with_values = readings.into_iter().map(|reading| {
                let below = reading.children().iter().map(|child| &values[&child.placed]).collect();
                (reading, below)
            });
            let computed = value(node, &with_values.collect::<Vec<_>>());
            values.insert(node.placed, computed);
        }
        Ok(values.remove(&self.root).expect("the root is computed last"))
    }

    fn all_readings<'f>(&self, node: Node<'f>) -> Result<Vec<Reading<'f>>, Error> {
        let most = self.limits.get(Limit::Construction) as usize;
        let readings: Vec<_> = node.readings().take(most + 1).collect();
        self.limits.check(Limit::Construction, readings.len(), "the readings of one node")?;
        Ok(readings)
    }

    /// The tree whose readings have the least total `cost`; among equals, the first.
    ///
    /// # Errors
    ///
    /// As [`fold`](Self::fold).
    pub fn best<'f>(
        &'f self,
        mut cost: impl FnMut(Node<'f>, &Reading<'f>) -> f64,
    ) -> Result<Tree<'f>, Error> {
        let mut chosen = FxHashMap::default();
        self.fold(|node, readings: &[(_, Vec<&f64>)]| {
            let totals = readings.iter().map(|(reading, below)| {
                (below.iter().copied().sum::<f64>() + cost(node, reading), reading)
            });
            let Some((total, reading)) = totals.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return 0.0;
            };
            chosen.insert(node.placed, reading.decisions.clone());
            total
        })?;
        let (mut decisions, mut of_this_node) = (Vec::new(), [].iter());
        let choose = |parent, _: &_, _| {
            if of_this_node.len() == 0 {
                of_this_node = chosen[&parent].iter();
            }
            decisions.extend(of_this_node.next());
            decisions.last().map_or(0, |&way: &u32| way as usize)
        };
        walk(self.root(), choose).for_each(drop);
        Ok(Tree { root: self.root(), decisions })
    }

    /// The forest of those trees in which `keep` holds for every reading; `None` if there are none.
    ///
    /// # Errors
    ///
    /// As [`fold`](Self::fold).
    pub fn filter<'f>(
        &'f self,
        mut keep: impl FnMut(Node<'f>, &Reading<'f>) -> bool,
    ) -> Result<Option<Forest<'t>>, Error> {
        let mut arena = Arena::over(self.sppf.arena.spans.clone());
        let root = self.fold(|node, readings: &[(_, Vec<&Option<NodeRef>>)]| {
            if node.is_token() {
                return Some(copy_token(node, &mut arena));
            }
            let mut head = None;
            for (reading, below) in readings {
                let below: Option<Vec<NodeRef>> = below.iter().map(|&&child| child).collect();
                if let Some(below) = below.filter(|_| keep(node, reading)) {
                    let head =
                        *head.get_or_insert_with(|| arena.reserve(node.tokens().len() as u32));
                    copy_reading(node, reading, &below, head, &mut arena);
                }
            }
            head
        })?;
        Ok(root.map(|root| {
            let mut kept = Forest::new(self.grammar(), self.text.clone(), arena, &self.limits);
            kept.finish(root, self.work.clone());
            kept
        }))
    }
}

/// Only an `error` token is stored, and one that a helper stands for.
fn copy_token(token: Node, arena: &mut Arena) -> NodeRef {
    if token.placed.node == NodeRef::NONE {
        return NodeRef::NONE;
    }
    let first_record = arena.log.len() as u32;
    arena.log.push(Record::skip(arena.skips.len()));
    arena.skips.push(super::Extent { first_record, width: token.tokens().len() as u32 });
    NodeRef::logged(first_record as usize)
}

fn copy_reading(
    parent: Node,
    reading: &Reading,
    copies: &[NodeRef],
    head: NodeRef,
    arena: &mut Arena,
) {
    let children = reading.children();
    let widths = children.iter().map(|child| child.tokens().len() as u32);
    let operands = copies.iter().copied().zip(widths).filter(|&(copy, _)| copy != NodeRef::NONE);
    let pair = arena.chain(&operands.collect::<Vec<_>>());
    let label = Label::flat(arena.flat_rules.len());
    let cfg = parent.forest.cfg();
    let (mut flat, mut at) = (Vec::new(), parent.placed.start);
    let gap = |tokens: u32| std::iter::repeat_n((GAP, Mark::default()), tokens as usize);
    for Placed { node, symbol, start, end, mark } in children.iter().map(|child| child.placed) {
        let helper = match symbol {
            Symbol::Term(id) if node != NodeRef::NONE => cfg.terminals[id].helper,
            _ => None,
        };
        flat.extend(gap(start - at).chain([(helper.map_or(symbol, Symbol::Nonterm), mark)]));
        at = end;
    }
    let (symbols, marks) = flat.into_iter().chain(gap(parent.placed.end - at)).unzip();
    arena.flat_rules.push(FlatRule { rule: reading.rule().id, symbols, marks });
    arena.open(head, label, pair);
}
