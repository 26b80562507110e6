//! Styles. Colours come from the terminal's own palette, on its own ground, so they read on light
//! and dark terminals. None carries meaning alone: each comes with a sign, a word or an attribute.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dim();
pub const NONTERMINAL: Style = Style::new().cyan();
pub const TOKEN: Style = Style::new().green();
pub const KEY: Style = Style::new().cyan().bold();
pub const GOOD: Style = Style::new().green().bold();
pub const BAD: Style = Style::new().red().bold();
/// A fork, a conflict, an ambiguity or a difference.
pub const MARKED: Style = Style::new().magenta().bold();
pub const MERGED: Style = Style::new().cyan().bold();
/// What the step is about: the lookahead, the cell, the head.
pub const CURRENT: Style = Style::new().reversed().bold();
/// The row under the cursor.
pub const CURSOR: Style = Style::new().fg(Color::Reset).reversed().not_dim();
/// What a selection in another pane stands for.
pub const SELECTED: Style = Style::new().magenta().bold().underlined().not_dim();
/// What the step covered.
pub const COVERED: Style = Style::new().cyan().underlined().not_dim();
pub const FOCUSED: Style = Style::new().cyan().bold().reversed();

/// Leaves only the attributes, for `NO_COLOR`.
pub fn remove_colour(buffer: &mut Buffer) {
    for cell in &mut buffer.content {
        cell.set_fg(Color::Reset).set_bg(Color::Reset);
    }
}
