//! The shared forest as a list of nodes, and that list as text.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::io::{self, Write};
use std::ops::Range;

use glrdbg_engine::{Node, Reading};

use crate::print::text::{escape, quoted, width};
use crate::print::{Role, Theme};

/// Numbers nodes as they are met, and hands each out once, in that order.
pub struct NodeList<'f> {
    numbers: HashMap<Node<'f>, usize>,
    nodes: Vec<Node<'f>>,
    /// The numbers of the nodes with one name and extent. Only precedence makes them several.
    alike: HashMap<(&'f str, Range<usize>), Vec<usize>>,
    handed_out: usize,
    most_readings: usize,
    /// Counts the nodes that have had readings left out.
    abridged: &'f Cell<usize>,
}

impl<'f> NodeList<'f> {
    /// A repetition can have endless readings, so only `most_readings` of a node are given.
    pub fn new(root: Node<'f>, most_readings: usize, abridged: &'f Cell<usize>) -> Self {
        let (numbers, alike) = (HashMap::new(), HashMap::new());
        let mut listing =
            NodeList { numbers, nodes: vec![], alike, handed_out: 0, most_readings, abridged };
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

    /// An engine may store a node once for each stack that made it; the copies get one number.
    pub fn number(&mut self, node: Node<'f>) -> usize {
        if let Some(&known) = self.numbers.get(&node) {
            return known;
        }
        let key = (node.name(), node.tokens());
        let mut alike = self.alike.get(&key).into_iter().flatten().copied();
        let number =
            alike.find(|&other| self.are_copies(node, self.nodes[other])).unwrap_or_else(|| {
                self.alike.entry(key).or_default().push(self.nodes.len());
                self.nodes.push(node);
                self.nodes.len() - 1
            });
        self.numbers.insert(node, number);
        number
    }

    /// Whether the two would be listed alike, with all that lies under them.
    fn are_copies(&self, one: Node<'f>, other: Node<'f>) -> bool {
        let outline = |node: Node<'f>| (node.name(), node.is_token(), node.tokens());
        let (mut pending, mut seen) = (vec![(one, other)], HashSet::new());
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
        let node = *self.nodes.get(self.handed_out)?;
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
