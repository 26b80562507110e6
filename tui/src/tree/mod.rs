//! Trees and shared forests, in every output format. Nothing here recurses on a tree's depth.

mod derivation;
mod events;
mod forest;
mod handout;
mod nested;
mod outline;
mod picture;
mod style;

use std::io::Write;

use glrdbg_engine::{Forest, Node, Tree};

use crate::failure::Failure;
use crate::guard;
use crate::print::Role;

use forest::NodeList;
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
        let (graph, count) = picture::of_trees(trees, style, format)?;
        return graph.write(format, out).map(|()| count);
    }
    if let Some(markup) = style.format.markup() {
        let (handout, count) = handout::of_trees(trees, style)?;
        return Ok(handout.write(markup, out).map(|()| count)?);
    }
    let mut trees = trees.into_iter().peekable();
    let mut count = 0;
    while let Some(tree) = trees.next() {
        guard::check_clock()?;
        count += 1;
        let one_line = matches!(style.format, TreeFormat::Sexp | TreeFormat::Json);
        if !one_line && (count > 1 || trees.peek().is_some()) {
            let gap = if count > 1 { "\n" } else { "" };
            writeln!(out, "{gap}{}", style.theme.paint(Role::Strong, format!("tree {count}")))?;
        }
        match style.format {
            TreeFormat::Sexp if style.compact => nested::write_compact_sexp(&tree, out),
            TreeFormat::Sexp => writeln!(out, "{tree}"),
            TreeFormat::Json => nested::write_json(&tree, style.compact, out),
            TreeFormat::Leftmost => derivation::write(&tree, Side::Leftmost, style, out),
            TreeFormat::Rightmost => derivation::write(&tree, Side::Rightmost, style, out),
            _ => outline::write(&tree, style, out),
        }?;
    }
    Ok(count)
}

/// Writes the shared forest under `root`: each node once, with its readings.
pub fn write_forest(root: Node, style: &Style, out: &mut impl Write) -> Result<(), Failure> {
    write_abridged_forest(root, READINGS, style, out).map(drop)
}

/// Writes at most `readings` for each node, and says how many nodes have more.
pub fn write_abridged_forest(
    root: Node,
    readings: usize,
    style: &Style,
    out: &mut impl Write,
) -> Result<usize, Failure> {
    let listing = &mut NodeList::new(root, readings);
    match (style.format, style.format.picture()) {
        (_, Some(format)) => picture::of_forest(listing, format)?.write(format, out),
        (format, _) if let Some(markup) = format.markup() => {
            Ok(handout::of_forest(listing)?.write(markup, out)?)
        }
        (TreeFormat::Tree, _) => Ok(forest::write_text(listing, style.theme, out)?),
        (TreeFormat::Json, _) => Ok(forest::write_json(listing, out)?),
        _ => Err(Failure::invalid("this format shows one tree, not a shared forest")
            .with_help("a forest's formats are tree, json, dot, svg, latex and markdown")),
    }?;
    Ok(listing.abridged)
}

/// The cycle that makes `forest` infinite, such as `S ⇒ A ⇒ S`. Not escaped.
pub fn cycle(forest: &Forest) -> Option<String> {
    let mut nodes = forest.cycle()?;
    nodes.push(*nodes.first()?);
    Some(nodes.iter().map(|node| node.name()).collect::<Vec<_>>().join(" ⇒ "))
}
