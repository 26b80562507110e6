//! What can cover the panes: help, menus, lists and the comparison.

use super::selection::Viewport;
use crate::debugger::controls::command::Export;
use crate::debugger::forest::folds::Path;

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
    /// Two readings of this node of the Forest pane.
    Comparison(Path, [usize; 2]),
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
            OverlayKind::Comparison(..) => "Two readings",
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
        matches!(self, OverlayKind::Help | OverlayKind::Messages | OverlayKind::Comparison(..))
    }
}
