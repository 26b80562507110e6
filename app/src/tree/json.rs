//! Trees and shared forests as JSON, written node by node.

use std::io::{self, Write};
use std::ops::Not;

use glrdbg_engine::{Node, Reading, Tree};
use serde::Serialize;

use super::events::{self, Chain, TreeEvent};
use super::forest::NodeList;
use super::style::Style;
use crate::print::Offsets;
use crate::print::json::{Stream, write_open};

record! {
    /// The members that a node has in both trees and forests.
    pub struct NodeJson<'f>(node: Node<'f>, offsets: &Offsets) {
        name: &'f str = node.name(),
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<&'f str> = node.is_token().then(|| node.text()),
        #[serde(skip_serializing_if = "Not::not")]
        inserted: bool = node.is_inserted(),
        #[serde(skip_serializing_if = "Not::not")]
        skipped: bool = node.is_skipped() && !node.is_inserted(),
        start: usize = offsets.in_file(node.range().start),
        end: usize = offsets.in_file(node.range().end),
    }

    /// A token of a tree, or the top of a `chain` without its children.
    pub struct TreeNodeJson<'a>(node: Node<'a>, chain: Option<&'a Chain<'a>>, offsets: &Offsets) {
        #[serde(flatten)]
        node: NodeJson<'a> = NodeJson::new(node, offsets),
        #[serde(skip_serializing_if = "Option::is_none")]
        label: Option<&'a str> = chain.and_then(|it| it.top_label),
        #[serde(skip_serializing_if = "Option::is_none")]
        field: Option<&'a str> = node.field(),
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        folded: &'a [&'a str] = chain.map_or(&[], |it| &it.names_below),
        #[serde(skip_serializing_if = "Option::is_none")]
        rule: Option<usize> = chain.map(|it| it.rule.number()),
    }

    /// A reading, whose children are indices into the forest's nodes.
    pub struct ReadingJson<'f>(reading: &Reading<'f>, nodes: &mut NodeList<'f>) {
        rule: usize = reading.rule().number(),
        children: Vec<usize> = reading.children().iter().map(|&it| nodes.number(it)).collect(),
        #[serde(skip_serializing_if = "Option::is_none")]
        label: Option<&'f str> = reading.rule().label(),
        #[serde(skip_serializing_if = "Option::is_none")]
        fields: Option<Vec<Option<&'f str>>> = {
            let fields = || reading.children().iter().map(|child| child.field());
            fields().any(|field| field.is_some()).then(|| fields().collect())
        },
    }
}

/// The nodes of a shared forest, with the root first.
#[derive(Serialize)]
pub struct ForestJson<'f> {
    pub nodes: Stream<'f, ForestNodeJson<'f>>,
}

#[derive(Serialize)]
pub struct ForestNodeJson<'f> {
    #[serde(flatten)]
    pub node: NodeJson<'f>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub readings: Option<Vec<ReadingJson<'f>>>,
    #[serde(skip_serializing_if = "Not::not")]
    pub more_readings: bool,
}

impl<'f> ForestJson<'f> {
    pub fn new(mut nodes: NodeList<'f>, offsets: Offsets) -> Self {
        let next = move || {
            let (_, node) = nodes.next_node()?;
            let mut more_readings = false;
            let readings = (!node.is_token()).then(|| {
                let all = nodes.readings(node).inspect(|reading| more_readings = reading.is_none());
                all.flatten().map(|reading| ReadingJson::new(&reading, &mut nodes)).collect()
            });
            Some(ForestNodeJson { node: NodeJson::new(node, &offsets), readings, more_readings })
        };
        ForestJson { nodes: Stream::new(std::iter::from_fn(next)) }
    }
}

pub fn write_tree(tree: &Tree, style: &Style, out: &mut impl Write) -> io::Result<()> {
    let mut is_first = true;
    for event in events::drawn(tree, style.compact, false) {
        let (node, chain, end) = match &event {
            TreeEvent::Open(chain) => (chain.top, Some(chain), r#", "children": ["#),
            TreeEvent::Token(token) => (*token, None, "}"),
            TreeEvent::Close => {
                is_first = false;
                out.write_all(b"]}")?;
                continue;
            }
        };
        if !std::mem::replace(&mut is_first, chain.is_some()) {
            out.write_all(b", ")?;
        }
        write_open(&TreeNodeJson::new(node, chain, &style.offsets), out)?;
        out.write_all(end.as_bytes())?;
    }
    writeln!(out)
}
