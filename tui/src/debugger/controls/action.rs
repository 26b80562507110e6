//! All that a key can ask for.

use crate::debugger::screen::layout::Pane;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Forward,
    Back,
}

impl Way {
    pub fn sign(self) -> isize {
        match self {
            Way::Forward => 1,
            Way::Back => -1,
        }
    }

    /// The neighbour of `index` in a ring of `len`.
    pub fn round(self, index: usize, len: usize) -> usize {
        (index + len).wrapping_add_signed(self.sign()) % len.max(1)
    }
}

/// A kind of step that one key goes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landmark {
    Fork,
    Merge,
    Death,
    Ambiguity,
    Error,
    Rule,
}

impl Landmark {
    pub fn noun(self) -> &'static str {
        ["fork", "merge", "dying head", "ambiguity", "error", "finished rule"][self as usize]
    }
}

/// A view that covers the panes, and follows the steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    Stacks,
    Shared,
    Tree,
}

/// A move through the parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Step(Way),
    Token(Way),
    Edge(Way),
    To(Landmark, Way),
    Continue(Way),
    /// To the step that made the selected node.
    Origin,
}

/// A move of a pane's cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scroll {
    Line(Way),
    Page(Way),
    Edge(Way),
    Pan(Way),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForestAction {
    UnfoldAll,
    Reading(Way),
    Tree(Way),
    Compare,
    /// Another reading on the left (0) or the right (1) of a comparison.
    Side(usize, Way),
    Chains,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Character(Way),
    Word(Way),
    Line(Way),
    LineEdge(Way),
    Delete(Way),
    DeleteWord,
    Clear,
    NewLine,
    Tab,
    Undo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Move(Move),
    Play,
    Speed(Way),
    Scroll(Scroll),
    Forest(ForestAction),
    Edit(Edit),
    Focus(Pane),
    NextPane(Way),
    Zoom,
    /// Acts on the row under the cursor, or ends typing.
    Confirm,
    /// Leaves whatever was entered last.
    Cancel,
    PreviousState,
    Search,
    Match(Way),
    Prompt,
    ToggleBreakpoint,
    EditInput,
    Export,
    Engines,
    Tables,
    Conflicts,
    TryFix,
    Show(Picture),
    Why,
    Lexer,
    Ambiguities,
    AllReadings,
    Messages,
    Help,
    Redraw,
    Suspend,
    /// Stops a long run, or else quits.
    Interrupt,
    Quit,
}
