//! Flat lists of lists, and strongly connected components of the graphs that they describe.

use std::ops::{Index, IndexMut, Range};

/// Many lists in one allocation. As a graph, list `n` holds the successors of node `n`.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "stored", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Lists<T> {
    bounds: Vec<usize>,
    values: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Lists { bounds: vec![0], values: Vec::new() }
    }
}

impl<T: Copy> Lists<T> {
    /// `count` lists, from pairs of a list's index and a value. Values keep their order.
    pub(crate) fn grouped(count: usize, pairs: &[(u32, T)]) -> Self {
        let mut bounds = vec![0; count + 1];
        pairs.iter().for_each(|&(list, _)| bounds[list as usize] += 1);
        (0..count).for_each(|list| bounds[list + 1] += bounds[list]);
        let mut values: Vec<T> = pairs.iter().map(|&(_, value)| value).collect();
        for &(list, value) in pairs.iter().rev() {
            bounds[list as usize] -= 1;
            values[bounds[list as usize]] = value;
        }
        Lists { bounds, values }
    }
}

impl<T> Lists<T> {
    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.values.extend(list);
        self.bounds.push(self.values.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|list| &self[list])
    }

    /// Where a list lies among [`values`](Self::values).
    #[inline]
    pub(crate) fn range(&self, list: usize) -> Range<usize> {
        self.bounds[list]..self.bounds[list + 1]
    }

    /// All lists, end to end.
    pub(crate) fn values(&self) -> &[T] {
        &self.values
    }

    pub(crate) fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.bounds[..]) + size_of_val(&self.values[..])
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.values[self.range(list)]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        let range = self.range(list);
        &mut self.values[range]
    }
}

/// The strongly connected components, each after all that it can reach. This is Tarjan's
/// algorithm with its own stack, linear in the size of the graph.
pub(crate) fn components(graph: &Lists<u32>) -> Lists<u32> {
    const UNSEEN: u32 = 0;
    const DONE: u32 = u32::MAX;
    let mut low = vec![UNSEEN; graph.len()];
    let (mut open, mut calls) = (Vec::new(), Vec::new());
    let mut components = Lists::default();
    for root in 0..graph.len() {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                open.push(node as u32);
                low[node] = open.len() as u32;
                calls.push((node, open.len(), graph[node].iter().peekable()));
            }
            let Some((node, depth, successors)) = calls.last_mut() else { break };
            while let Some(&next) = successors.next_if(|&&next| low[next as usize] != UNSEEN) {
                low[*node] = low[*node].min(low[next as usize]);
            }
            entering = successors.peek().map(|&&next| next as usize);
            if entering.is_none() {
                if low[*node] as usize == *depth {
                    let members = open.drain(*depth - 1..);
                    components.push(members.inspect(|&member| low[member as usize] = DONE));
                }
                calls.pop();
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_after_what_they_reach() {
        let graph = Lists::grouped(5, &[(0, 1), (1, 2), (2, 1), (2, 3), (4, 0), (4, 4)]);
        let found = components(&graph);
        assert_eq!(found.iter().collect::<Vec<_>>(), [&[3][..], &[1, 2], &[0], &[4]]);
    }

    #[test]
    fn a_long_ring_needs_no_deep_call_stack() {
        let edges: Vec<_> = (0..200_000).map(|node| (node, (node + 1) % 200_000)).collect();
        assert_eq!(components(&Lists::grouped(200_000, &edges)).len(), 1);
    }
}
