//! The shared forest as a list of nodes, in text or JSON.

use std::collections::HashMap;
use std::io::{self, Write};

use glrdbg_engine::Node;

use super::nested::write_json_members;
use crate::print::text::{escape, quoted, width};
use crate::print::{Role, Theme};

/// Numbers nodes as they are met, and hands each out once, in that order.
pub struct Census<'f> {
    numbers: HashMap<Node<'f>, usize>,
    nodes: Vec<Node<'f>>,
    handed_out: usize,
}

impl<'f> Census<'f> {
    pub fn from_root(root: Node<'f>) -> Self {
        Census { numbers: HashMap::from([(root, 0)]), nodes: vec![root], handed_out: 0 }
    }

    pub fn number(&mut self, node: Node<'f>) -> usize {
        *self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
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
pub fn write_text(root: Node, theme: Theme, out: &mut impl Write) -> io::Result<()> {
    let label = |node: Node| match node.is_token() {
        true => theme.paint(Role::Token, quoted(node.text())).to_string(),
        false => {
            let name = theme.paint(Role::Nonterminal, escape(node.name()));
            format!("{name}{}", theme.paint(Role::Faint, format!("[{}]", extent(node))))
        }
    };
    let mut census = Census::from_root(root);
    while let Some((_, node)) = census.next_node() {
        let head = label(node);
        for (index, reading) in node.readings().enumerate() {
            match index {
                0 => write!(out, "{head} ->")?,
                _ => write!(out, "{:1$}  |", "", width(&head))?,
            }
            for &child in reading.children() {
                write!(out, " {}", label(child))?;
                if !child.is_token() {
                    census.number(child);
                }
            }
            writeln!(out, "{}", if reading.children().is_empty() { " ε" } else { "" })?;
        }
    }
    Ok(())
}

/// One line: the nodes, with the root first. A reading's children are indices into that list.
pub fn write_json(root: Node, out: &mut impl Write) -> io::Result<()> {
    let comma = |index| if index == 0 { "" } else { ", " };
    let mut census = Census::from_root(root);
    write!(out, r#"{{"nodes": ["#)?;
    while let Some((number, node)) = census.next_node() {
        write!(out, "{}{{", comma(number))?;
        write_json_members(node, out)?;
        if !node.is_token() {
            write!(out, r#", "readings": ["#)?;
            for (index, reading) in node.readings().enumerate() {
                let children: Vec<_> =
                    reading.children().iter().map(|&c| census.number(c)).collect();
                let rule = reading.rule().number();
                write!(out, r#"{}{{"rule": {rule}, "children": {children:?}}}"#, comma(index))?;
            }
            write!(out, "]")?;
        }
        write!(out, "}}")?;
    }
    writeln!(out, "]}}")
}
