//! What can cover the panes: help, menus, lists and the comparison.

use super::selection::Viewport;
use crate::debugger::controls::action::Picture;
use crate::debugger::controls::command::Export;
use crate::debugger::forest::folds::Path;

pub const AMBIGUITIES: &str = "Ambiguities";

pub struct Overlay {
    pub kind: OverlayKind,
    pub viewport: Viewport,
}

pub enum OverlayKind {
    Help,
    Engines,
    Tables,
    Breakpoints,
    Conflicts,
    Messages,
    Overwrite(Export),
    /// Two readings of this node of the Forest pane; at [`Path::TOP`], of the node that the step is about.
    Comparison(Path, [usize; 2]),
    /// The answer to a question, under this title.
    Answer(&'static str),
    /// The readings of one kind in the list of ambiguities.
    Ambiguity(usize),
    Picture(Picture),
}

impl OverlayKind {
    pub fn title(&self) -> &'static str {
        match self {
            OverlayKind::Help => "Help",
            OverlayKind::Engines => "Engine",
            OverlayKind::Tables => "Kind of table",
            OverlayKind::Breakpoints => "Breakpoints",
            OverlayKind::Conflicts => "Conflicts",
            OverlayKind::Messages => "Messages",
            OverlayKind::Overwrite(_) => "Export",
            OverlayKind::Comparison(..) | OverlayKind::Ambiguity(_) => "Two readings",
            OverlayKind::Answer(title) => title,
            OverlayKind::Picture(Picture::Stacks) => "Stacks",
            OverlayKind::Picture(Picture::Shared) => "Shared forest",
            OverlayKind::Picture(Picture::Tree) => "Tree",
        }
    }

    /// The columns and rows of a menu. Any other overlay covers all panes.
    pub fn size(&self) -> Option<(u16, u16)> {
        match self {
            OverlayKind::Engines => Some((66, 7)),
            OverlayKind::Tables => Some((71, 6)),
            OverlayKind::Breakpoints => Some((56, 8)),
            OverlayKind::Overwrite(_) => Some((56, 3)),
            _ => None,
        }
    }

    /// Whether it is only read, and has no row to choose.
    pub fn is_prose(&self) -> bool {
        use OverlayKind::*;
        match self {
            Answer(title) => *title != AMBIGUITIES,
            Picture(picture) => *picture != self::Picture::Shared,
            _ => matches!(self, Help | Messages | Comparison(..) | Ambiguity(_)),
        }
    }
}
