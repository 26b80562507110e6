//! One reading of a node, at a cost that is bounded however many it has.

use glrdbg_engine::{Node, Reading, Rule};

/// How many readings of one node are counted, and how many children those may have in all.
pub const MOST_READINGS: usize = 999;
const MOST_CHILDREN: usize = 30_000;

pub struct Opened<'f> {
    pub rule: Rule<'f>,
    pub children: Vec<Node<'f>>,
    /// Which reading it is, from 0, of how many were counted: always more, if there are more.
    pub reading: (usize, usize),
    /// Whether there are readings that were not counted.
    pub more: bool,
    /// Whether earlier children are left out.
    pub partial: bool,
}

impl<'f> Opened<'f> {
    /// With at most `limit` children. `None` for a token.
    pub fn of(node: Node<'f>, index: usize, limit: usize) -> Option<Opened<'f>> {
        let (rule, mut children, reading, more) = match node.last_children(limit) {
            Some((rule, children)) => (rule, children, (0, 1), false),
            None => {
                let (count, more) = count(node, index + 2);
                let index = index.checked_rem(count)?;
                let found = node.readings().nth(index)?;
                (found.rule(), found.children().to_vec(), (index, count), more)
            }
        };
        let partial = children.drain(..children.len().saturating_sub(limit)).len() > 0;
        Some(Opened { rule, children, reading, more, partial })
    }

    /// Such as `1/2`, or `1/999+`.
    pub fn ordinal(&self, separator: &str) -> String {
        let (index, count) = self.reading;
        format!("{}{separator}{count}{}", index + 1, if self.more { "+" } else { "" })
    }
}

/// Counts on to `least` readings whatever they cost, and tells whether it left any.
fn count(node: Node, least: usize) -> (usize, bool) {
    let mut readings = affordable(node, MOST_CHILDREN).enumerate().peekable();
    let is_counted = |(index, (_, is_cheap)): &(usize, (Reading, bool))| {
        *index < least || *is_cheap && *index < MOST_READINGS
    };
    (std::iter::from_fn(|| readings.next_if(is_counted)).count(), readings.peek().is_some())
}

/// Each reading, and whether it and those before it have at most `children` in all.
pub fn affordable(node: Node<'_>, children: usize) -> impl Iterator<Item = (Reading<'_>, bool)> {
    node.readings().scan(0, move |spent, reading| {
        *spent += reading.children().len() + 1;
        Some((reading, *spent <= children))
    })
}
