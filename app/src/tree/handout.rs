//! Trees, derivations and the shared forest on a handout.

use std::io;

use glrdbg_engine::Tree;

use super::events::{self, TreeEvent};
use super::forest::{self, NodeList};
use super::style::{Style, token_label};
use super::text;
use crate::failure::Failure;
use crate::handout::Handout;
use crate::print::Theme;
use crate::print::text::quoted;

/// The trees, under headings, and how many there are.
pub fn of_trees<'f>(
    trees: impl IntoIterator<Item = Tree<'f>>,
    style: &Style,
) -> Result<(Handout, usize), Failure> {
    let (mut handout, mut count) = (Handout::default(), 0);
    let plain = Style { theme: Theme::PLAIN, ..style.clone() };
    for tree in trees {
        count += 1;
        handout.heading(&format!("tree {count}"));
        match style.derivation {
            Some(side) => {
                add_text(&mut handout, |out| text::write_derivation(&tree, side, &plain, out))?
            }
            None => handout.tree(nodes(&tree, style))?,
        }
    }
    Ok((handout, count))
}

pub fn of_forest(listing: &mut NodeList) -> Result<Handout, Failure> {
    let mut handout = Handout::default();
    handout.heading("shared forest");
    add_text(&mut handout, |out| forest::write_text(listing, Theme::PLAIN, out))?;
    Ok(handout)
}

fn add_text(
    handout: &mut Handout,
    write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>,
) -> Result<(), Failure> {
    let mut text = Vec::new();
    write(&mut text)?;

    handout.lines(String::from_utf8_lossy(&text).lines())
}

/// Each label with its depth.
fn nodes<'f>(tree: &Tree<'f>, style: &Style) -> impl Iterator<Item = (usize, String)> {
    let mut depth = 0;
    events::drawn(tree, style.compact, style.folds_runs)
        .flat_map(move |event| {
            let field = event.field().map_or(String::new(), |field| format!("{field}: "));
            match event {
                TreeEvent::Open(branch) => {
                    depth += 1;
                    let leaf = match branch.children {
                        _ if branch.is_run => Some(quoted(branch.top.text()).to_string()),
                        0 => Some("ε".to_owned()),
                        _ => None,
                    };
                    [
                        Some((depth - 1, field + &branch.label(" › "))),
                        leaf.map(|leaf| (depth, leaf)),
                    ]
                }
                TreeEvent::Token(token) => {
                    [Some((depth, format!("{field}{}", token_label(token, Theme::PLAIN)))), None]
                }
                TreeEvent::Close => {
                    depth -= 1;
                    [None, None]
                }
            }
        })
        .flatten()
}
