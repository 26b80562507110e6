//! Trees and shared forests, in every output format. Nothing here recurses on a tree's depth.

use std::io::Write;

use glrdbg_engine::{Error, Forest, Parser, Tree};

use crate::failure::Failure;
use crate::picture::Canvas;
use crate::print::Role;
use crate::print::json::write_line;
pub use forest::NodeList;

mod events;
mod forest;
mod handout;
pub mod json;
mod picture;
mod style;
mod text;

pub use style::{Side, Style, TreeFormat};

/// How many readings of one node a shared forest shows, unless more are asked for.
pub const READINGS: usize = 100;

/// Writes `trees` as they come, under headings if there are several, and says how many there were.
pub fn write_trees<'f>(
    trees: impl IntoIterator<Item = Tree<'f>>,
    style: &Style,
    out: &mut impl Write,
) -> Result<usize, Failure> {
    if let Some(format) = style.format.picture() {
        return picture::draw_trees(trees, style, Canvas::new(format, out)?);
    }
    if let Some(markup) = style.format.markup() {
        let (handout, count) = handout::of_trees(trees, style)?;
        return Ok(handout.write(markup, out).map(|()| count)?);
    }
    let mut trees = trees.into_iter().peekable();
    let mut count = 0;
    while let Some(tree) = trees.next() {
        count += 1;
        let one_line = matches!(style.format, TreeFormat::Sexp | TreeFormat::Json);
        if !one_line && (count > 1 || trees.peek().is_some()) {
            let gap = if count > 1 { "\n" } else { "" };
            writeln!(out, "{gap}{}", style.theme.paint(Role::Strong, format!("tree {count}")))?;
        }
        match style.format {
            TreeFormat::Sexp if style.compact => text::write_compact_sexp(&tree, out),
            TreeFormat::Sexp => writeln!(out, "{tree}"),
            TreeFormat::Json => json::write_tree(&tree, style, out),
            TreeFormat::Leftmost => text::write_derivation(&tree, Side::Leftmost, style, out),
            TreeFormat::Rightmost => text::write_derivation(&tree, Side::Rightmost, style, out),
            _ => text::write_outline(&tree, style, out),
        }?;
    }
    Ok(count)
}

/// Writes a shared forest: each node once, with its readings.
pub fn write_forest(
    mut nodes: NodeList,
    style: &Style,
    out: &mut impl Write,
) -> Result<(), Failure> {
    match style.format {
        format if let Some(format) = format.picture() => {
            picture::draw_forest(&mut nodes, Canvas::new(format, out)?)
        }
        format if let Some(markup) = format.markup() => {
            Ok(handout::of_forest(&mut nodes)?.write(markup, out)?)
        }
        TreeFormat::Tree => Ok(forest::write_text(&mut nodes, style.theme, out)?),
        TreeFormat::Json => {
            Ok(write_line(&json::ForestJson::new(nodes, style.offsets.clone()), out)?)
        }
        _ => Err(Failure::invalid("this format shows one tree, not a shared forest")
            .with_help("a forest's formats are tree, json, dot, svg, latex and markdown")),
    }
}

/// The cycle that makes `forest` infinite, such as `S ⇒ A ⇒ S`. Not escaped.
pub fn cycle(forest: &Forest) -> Option<String> {
    let mut nodes = forest.cycle()?;
    nodes.push(*nodes.first()?);
    Some(nodes.iter().map(|node| node.name()).collect::<Vec<_>>().join(" ⇒ "))
}

/// What is said of an input whose forest is not whole.
pub const NOT_COUNTED: &str =
    "the readings are too many to build unasked (`trees --count` counts them)";

/// How large a forest may grow when nobody has asked for all of it.
const UNASKED_BYTES: u64 = 128 << 20;
pub const UNASKED_BYTES_A_TOKEN: u64 = 1000;

/// The forest of `text`, unless it would be huge and the grammar's tool has a first tree to give in its place.
pub fn parse_unasked<'t>(parser: &Parser, text: &'t str) -> Result<Forest<'t>, Error> {
    parser.parse_within(text, UNASKED_BYTES, UNASKED_BYTES_A_TOKEN)
}
