//! The shared forest as a list of nodes, and that list as text.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::ops::Range;

use glrdbg_engine::{Node, Reading};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::print::text::{escape, quoted, width};
use crate::print::{Role, Theme};

type Numbered<'f> = (Node<'f>, usize);

/// Numbers nodes as they are met, and hands each out once, in that order.
pub struct NodeList<'f> {
    numbers: FxHashMap<Node<'f>, usize>,
    /// The nodes with one name and extent, and their numbers. Only precedence makes them several.
    alike: FxHashMap<(&'f str, Range<usize>), Vec<Numbered<'f>>>,
    /// Those that are not yet handed out, each with whether only one way leads to it.
    waiting: VecDeque<(Node<'f>, bool)>,
    /// Only one way leads to each child of the last node, so no child with a token need be remembered.
    is_unshared: bool,
    handed_out: usize,
    most_readings: usize,
    /// Counts the nodes that have had readings left out.
    abridged: &'f Cell<usize>,
}

impl<'f> NodeList<'f> {
    /// A repetition can have endless readings, so only `most_readings` of a node are given.
    /// Unless the forest `may_cycle`, memory is spent only on its ambiguous parts.
    pub fn new(
        root: Node<'f>,
        may_cycle: bool,
        most_readings: usize,
        abridged: &'f Cell<usize>,
    ) -> Self {
        let (numbers, alike, waiting) = Default::default();
        let is_unshared = !may_cycle;
        let mut listing = NodeList {
            numbers,
            alike,
            waiting,
            is_unshared,
            handed_out: 0,
            most_readings,
            abridged,
        };
        listing.number(root);
        listing
    }

    /// The first readings of `node`, and then `None` if it has more.
    pub fn readings(&self, node: Node<'f>) -> impl Iterator<Item = Option<Reading<'f>>> + use<'f> {
        let abridged = self.abridged;
        self.first_readings(node)
            .inspect(|it| abridged.update(|count| count + usize::from(it.is_none())))
    }

    fn first_readings(
        &self,
        node: Node<'f>,
    ) -> impl Iterator<Item = Option<Reading<'f>>> + use<'f> {
        let most = self.most_readings;
        let readings = node.readings().take(most.saturating_add(1)).enumerate();
        readings.map(move |(index, reading)| (index < most).then_some(reading))
    }

    /// The number of a child of the last node. An engine may store a node once for each stack that made it;
    /// the copies get one number.
    pub fn number(&mut self, node: Node<'f>) -> usize {
        let fresh = self.handed_out + self.waiting.len();
        if self.is_unshared && !node.tokens().is_empty() {
            self.waiting.push_back((node, true));
            return fresh;
        } else if let Some(&known) = self.numbers.get(&node) {
            return known;
        }
        let key = (node.name(), node.tokens());
        let copy =
            self.alike.get(&key).into_iter().flatten().find(|it| self.are_copies(node, it.0));
        let number = copy.map_or(fresh, |it| it.1);
        if number == fresh {
            self.alike.entry(key).or_default().push((node, fresh));
            self.waiting.push_back((node, false));
        }
        self.numbers.insert(node, number);
        number
    }

    /// Whether the two would be listed alike, with all that lies under them.
    fn are_copies(&self, one: Node<'f>, other: Node<'f>) -> bool {
        let outline = |node: Node<'f>| (node.name(), node.is_token(), node.tokens());
        let (mut pending, mut seen) = (vec![(one, other)], FxHashSet::default());
        while let Some((one, other)) = pending.pop() {
            if one == other || !seen.insert((one, other)) {
                continue;
            }
            let [these, those] =
                [one, other].map(|node| self.first_readings(node).collect::<Vec<_>>());
            let shape = |reading: &Option<Reading<'f>>| {
                reading.as_ref().map(|reading| (reading.rule(), reading.children().len()))
            };
            if outline(one) != outline(other)
                || !these.iter().map(shape).eq(those.iter().map(shape))
            {
                return false;
            }
            for (this, that) in these.iter().flatten().zip(those.iter().flatten()) {
                pending
                    .extend(this.children().iter().copied().zip(that.children().iter().copied()));
            }
        }
        true
    }

    pub fn next_node(&mut self) -> Option<(usize, Node<'f>)> {
        let (node, is_unshared) = self.waiting.pop_front()?;
        self.is_unshared = is_unshared && !node.is_ambiguous();
        self.handed_out += 1;
        Some((self.handed_out - 1, node))
    }
}

/// The tokens that `node` covers, such as `0..3`.
pub fn extent(node: Node) -> String {
    format!("{:?}", node.tokens())
}

/// One rule a line, as in a grammar whose symbols are the forest's nodes.
pub fn write_text(listing: &mut NodeList, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let label = |node: Node| match node.is_token() {
        true => theme.paint(Role::Token, quoted(node.text())).to_string(),
        false => {
            let name = theme.paint(Role::Nonterminal, escape(node.name()));
            format!("{name}{}", theme.paint(Role::Faint, format!("[{}]", extent(node))))
        }
    };
    while let Some((_, node)) = listing.next_node() {
        let head = label(node);
        for (index, reading) in listing.readings(node).enumerate() {
            match index {
                0 => write!(out, "{head} ->")?,
                _ => write!(out, "{:1$}  |", "", width(&head))?,
            }
            let Some(reading) = reading else {
                writeln!(out, " …")?;
                break;
            };
            for &child in reading.children() {
                let field =
                    child.field().map(|field| format!("{}=", escape(field))).unwrap_or_default();
                write!(out, " {field}{}", label(child))?;
                if !child.is_token() {
                    listing.number(child);
                }
            }
            let named = reading
                .rule()
                .label()
                .map(|label| format!(" -> {}", escape(label)))
                .unwrap_or_default();
            writeln!(out, "{}{named}", if reading.children().is_empty() { " ε" } else { "" })?;
        }
    }
    Ok(())
}
