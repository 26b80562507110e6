//! What the user has scrolled to, and selected.

use std::ops::Range;

use glrdbg_engine::Node;

use crate::debugger::controls::command::Command;

/// Where the user has scrolled a pane to. By default it follows the parse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewport {
    pub cursor: Option<usize>,
    pub top: Option<usize>,
    /// Steps to the right.
    pub pan: isize,
}

/// What a row stands for. The other panes show it when the row is selected.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub state: Option<usize>,
    pub rule: Option<usize>,
    pub token: Option<String>,
    pub bytes: Option<Range<usize>>,
    /// The tokens of a chart's cell, or the empty range at an Earley set.
    pub tokens: Option<Range<usize>>,
    /// What Enter does.
    pub command: Option<Command>,
}

impl Selection {
    pub fn node(node: Node) -> Selection {
        let token = node.is_token().then(|| node.name().to_owned());
        Selection { token, bytes: Some(node.range()), ..Selection::default() }
    }

    pub fn command(command: Command) -> Selection {
        Selection { command: Some(command), ..Selection::default() }
    }
}
