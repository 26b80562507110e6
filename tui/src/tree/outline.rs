//! A tree as an indented outline.

use std::io::{self, Write};

use glrdbg_engine::Tree;

use super::events::{self, TreeEvent};
use super::style::{Style, token_label};
use crate::print::Role;
use crate::print::text::{escape, quoted};

/// The indentation starts afresh after this many levels, or a deep tree's outline would be
/// quadratic in size.
const LEVELS: usize = 50;

pub fn write(tree: &Tree, style: &Style, out: &mut impl Write) -> io::Result<()> {
    let theme = style.theme;
    // For each open node, how many of its children have not begun.
    let mut awaited: Vec<u32> = Vec::new();
    let mut guides = String::new();
    for step in events::drawn(tree, style.compact, style.folds_runs) {
        if let TreeEvent::Close = step {
            awaited.pop();
            continue;
        }
        if let Some((siblings, ancestors)) = awaited.split_last_mut() {
            *siblings -= 1;
            draw_guides(ancestors, *siblings == 0, &mut guides);
            write!(out, "{}", theme.paint(Role::Faint, &guides))?;
        }
        if let Some(field) = step.field() {
            write!(out, "{} ", theme.paint(Role::Faint, format!("{}:", escape(field))))?;
        }
        match step {
            TreeEvent::Open(branch) => {
                let empty = match branch.children {
                    _ if branch.is_run => {
                        format!(" {}", theme.paint(Role::Token, quoted(branch.top.text())))
                    }
                    0 => " ε".to_owned(),
                    _ => String::new(),
                };
                let label = branch.label(" › ");
                writeln!(out, "{}{empty}", theme.paint(Role::Nonterminal, escape(&label)))?;
                awaited.push(branch.children);
            }
            TreeEvent::Token(token) => writeln!(out, "{}", token_label(token, theme))?,
            TreeEvent::Close => {}
        }
    }
    Ok(())
}

fn draw_guides(ancestors: &[u32], last: bool, guides: &mut String) {
    guides.clear();
    let hidden = ancestors.len() / LEVELS * LEVELS;
    if hidden > 0 {
        guides.push_str(&format!("+{hidden} "));
    }
    guides.extend(ancestors[hidden..].iter().map(|&more| if more > 0 { "│  " } else { "   " }));
    guides.push_str(if last { "└─ " } else { "├─ " });
}
