//! The keymap: one table for dispatch, help, hints and the key reference in the manual.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::action::Way::{Back, Forward};
use super::action::{Action, Edit, ForestAction, Landmark, Move, Picture, Scroll};
use crate::debugger::screen::layout::Pane;

/// A group of bindings that are active together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Moving,
    Scrolling,
    Panes,
    Pictures,
    Forest,
    Session,
    Comparison,
    Conflicts,
    Overlay,
    Typing,
    Editor,
    Always,
}

/// Which scopes are active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    Main,
    Overlay,
    Comparison,
    Conflicts,
    Picture,
    Prompt,
    Editor,
}

impl Context {
    fn scopes(self) -> &'static [Scope] {
        use Scope::*;
        match self {
            Context::Main => &[Moving, Scrolling, Panes, Pictures, Forest, Session, Always],
            Context::Picture => &[Moving, Scrolling, Pictures, Overlay, Always],
            Context::Overlay => &[Scrolling, Overlay, Always],
            Context::Comparison => &[Comparison, Scrolling, Overlay, Always],
            Context::Conflicts => &[Conflicts, Scrolling, Overlay, Always],
            Context::Prompt => &[Typing, Always],
            Context::Editor => &[Typing, Editor, Always],
        }
    }

    pub fn bindings(self) -> impl Iterator<Item = &'static Binding> {
        let sections = KEYMAP.iter().filter(move |section| self.scopes().contains(&section.scope));
        sections.flat_map(|section| section.bindings)
    }

    pub fn action(self, key: KeyEvent) -> Option<Action> {
        let name = name_of(key)?;
        let mut keys = self.bindings().flat_map(|binding| binding.keys);
        keys.find(|(names, _)| names.split(' ').any(|one| one == name)).map(|&(_, action)| action)
    }
}

pub struct Section {
    scope: Scope,
    pub title: &'static str,
    pub bindings: &'static [Binding],
}

/// An action, or a pair of opposite ones, each with the names of its keys.
pub struct Binding {
    pub keys: &'static [(&'static str, Action)],
    /// The word in the line of hints.
    pub hint: &'static str,
    pub help: &'static str,
}

impl Binding {
    /// The first key of each action, such as `f/F`, or `1-7` for a row of them.
    pub fn short_keys(&self) -> String {
        let firsts = self.keys.iter().filter_map(|(names, _)| names.split(' ').next());
        match &firsts.collect::<Vec<_>>()[..] {
            [first, _, .., last] => format!("{first}-{last}"),
            few => few.join("/"),
        }
    }

    /// Every key, with `quote` around each.
    pub fn all_keys(&self, quote: &str) -> String {
        let quoted = |names: &str| {
            names.split(' ').map(|name| format!("{quote}{name}{quote}")).collect::<Vec<_>>()
        };
        let groups: Vec<_> = self.keys.iter().map(|(names, _)| quoted(names).join(" ")).collect();
        groups.join(if groups.len() > 2 { " " } else { " / " })
    }
}

macro_rules! bind {
    ($($keys:literal => $action:expr),+; $hint:literal, $help:literal) => {
        Binding { keys: &[$(($keys, $action)),+], hint: $hint, help: $help }
    };
}

/// A binding for each direction.
macro_rules! pair {
    ($forward:literal $back:literal, |$way:ident| $action:expr; $hint:literal, $help:literal) => {
        bind!($forward => { let $way = Forward; $action }, $back => { let $way = Back; $action }; $hint, $help)
    };
}

#[rustfmt::skip]
pub const KEYMAP: &[Section] = &[
    Section { scope: Scope::Moving, title: "Moving through the parse", bindings: &[
        pair!("→ l" "← h", |way| Action::Move(Move::Step(way)); "step", "step forward / back"),
        pair!("w" "b", |way| Action::Move(Move::Token(way)); "token", "next / previous token"),
        pair!(")" "(", |way| Action::Move(Move::To(Landmark::Rule, way)); "rule", "next / previous named rule that ends, of several tokens"),
        pair!("G" "g", |way| Action::Move(Move::Edge(way)); "end/start", "the end / the start"),
        pair!("f" "F", |way| Action::Move(Move::To(Landmark::Fork, way)); "fork", "next / previous fork"),
        pair!("m" "M", |way| Action::Move(Move::To(Landmark::Merge, way)); "merge", "next / previous merge"),
        pair!("d" "D", |way| Action::Move(Move::To(Landmark::Death, way)); "drop", "next / previous dying head"),
        pair!("a" "A", |way| Action::Move(Move::To(Landmark::Ambiguity, way)); "ambiguity", "next / previous ambiguity"),
        pair!("x" "X", |way| Action::Move(Move::To(Landmark::Error, way)); "error", "next / previous error"),
        pair!("c" "C", |way| Action::Move(Move::Continue(way)); "continue", "run to the next / previous breakpoint"),
        bind!("B" => Action::ToggleBreakpoint; "break", "set or clear a breakpoint on the selection"),
        bind!("Space p" => Action::Play; "play", "play or pause"),
        pair!("+ =" "-", |way| Action::Speed(way); "speed", "play faster / slower"),
    ]},
    Section { scope: Scope::Scrolling, title: "In a pane or a list", bindings: &[
        pair!("↓ j" "↑ k", |way| Action::Scroll(Scroll::Line(way)); "select", "select the next / previous row"),
        pair!("PgDn" "PgUp", |way| Action::Scroll(Scroll::Page(way)); "page", "a page down / up"),
        pair!("End" "Home", |way| Action::Scroll(Scroll::Edge(way)); "last/first", "the last / first row"),
        pair!("L >" "H <", |way| Action::Scroll(Scroll::Pan(way)); "pan", "scroll right / left"),
        bind!("Enter" => Action::Confirm; "open", "fold a node, or go to a state, step or token"),
        bind!("/" => Action::Search; "search", "search the pane"),
        pair!("n" "N", |way| Action::Match(way); "match", "next / previous match"),
        bind!("Esc" => Action::Cancel; "close", "stop a run, close, or follow the parse again"),
    ]},
    Section { scope: Scope::Panes, title: "Panes", bindings: &[
        pair!("Tab" "Shift-Tab", |way| Action::NextPane(way); "pane", "next / previous pane"),
        bind!("1" => Action::Focus(Pane::Input), "2" => Action::Focus(Pane::Stack),
              "3" => Action::Focus(Pane::Items), "4" => Action::Focus(Pane::Forest),
              "5" => Action::Focus(Pane::Grammar), "6" => Action::Focus(Pane::Table),
              "7" => Action::Focus(Pane::Log); "pane", "the pane with this number"),
        bind!("z" => Action::Zoom; "zoom", "zoom in on the pane, or out"),
        bind!("Backspace" => Action::PreviousState; "back", "back to the state browsed before"),
    ]},
    Section { scope: Scope::Pictures, title: "Pictures and questions", bindings: &[
        bind!("S" => Action::Show(Picture::Stacks); "stacks", "list the stacks of the selected head, or of all, one a line"),
        bind!("V" => Action::Show(Picture::Shared); "shared", "the shared forest: each node once, with its readings and users"),
        bind!("T" => Action::Show(Picture::Tree); "draw", "draw the tree top-down over the text"),
        bind!("y" => Action::Why; "why", "why this error; how each branch of this fork ends"),
        bind!("Y" => Action::Lexer; "lexer", "how the lexer chose the selected token, or the next"),
        bind!("#" => Action::Ambiguities; "ambiguities", "list each kind of ambiguity, with its count"),
    ]},
    Section { scope: Scope::Forest, title: "The forest", bindings: &[
        pair!("r" "R", |way| Action::Forest(ForestAction::Reading(way)); "reading", "next / previous reading of the node"),
        pair!("]" "[", |way| Action::Forest(ForestAction::Tree(way)); "tree", "next / previous whole tree"),
        bind!("v" => Action::Forest(ForestAction::Compare); "compare", "compare two readings side by side"),
        bind!("*" => Action::Forest(ForestAction::UnfoldAll); "unfold all", "unfold all below the node"),
        bind!("u" => Action::Forest(ForestAction::Chains); "chains", "fold chains of single children, or not"),
        bind!("o" => Action::Move(Move::Origin); "origin", "go to the step that made the node"),
    ]},
    Section { scope: Scope::Session, title: "The session", bindings: &[
        bind!("i" => Action::EditInput; "edit", "edit the input"),
        bind!("e" => Action::Engines; "engine", "switch the engine"),
        bind!("t" => Action::Tables; "table", "switch the kind of table"),
        bind!("!" => Action::Conflicts; "conflicts", "list the conflicts, with examples to load"),
        bind!("P" => Action::AllReadings; "all readings", "set the preferences of the grammar aside, or apply them again"),
        bind!("W" => Action::Messages; "messages", "show errors and warnings in full"),
        bind!("s" => Action::Export; "export", "export the tree or the stack"),
        bind!(":" => Action::Prompt; "command", "type a command"),
        bind!("?" => Action::Help; "help", "help"),
        bind!("Ctrl-Z" => Action::Suspend; "suspend", "suspend"),
        bind!("q" => Action::Quit; "quit", "quit"),
    ]},
    Section { scope: Scope::Comparison, title: "In a comparison", bindings: &[
        pair!("→ l" "← h", |way| Action::Forest(ForestAction::Side(1, way)); "right reading", "next / previous reading on the right"),
        pair!("r" "R", |way| Action::Forest(ForestAction::Side(0, way)); "left reading", "next / previous reading on the left"),
    ]},
    Section { scope: Scope::Conflicts, title: "In the list of conflicts", bindings: &[
        bind!("f" => Action::TryFix; "fix", "try the next fix on the parse; after the last, the file again"),
    ]},
    Section { scope: Scope::Overlay, title: "In help and menus", bindings: &[
        bind!("? v" => Action::Cancel; "close", "close, as Esc does"),
        bind!("q" => Action::Quit; "quit", "quit"),
    ]},
    Section { scope: Scope::Typing, title: "While typing", bindings: &[
        bind!("Enter" => Action::Confirm; "done", "done"),
        bind!("Esc" => Action::Cancel; "leave", "leave; an edited input stays"),
        pair!("→" "←", |way| Action::Edit(Edit::Character(way)); "move", "a character right / left"),
        pair!("Ctrl-→" "Ctrl-←", |way| Action::Edit(Edit::Word(way)); "word", "a word right / left"),
        pair!("End Ctrl-E" "Home Ctrl-A", |way| Action::Edit(Edit::LineEdge(way)); "end/start", "the line's end / start"),
        pair!("Delete" "Backspace Ctrl-H", |way| Action::Edit(Edit::Delete(way)); "delete", "delete right / left"),
        bind!("Ctrl-W" => Action::Edit(Edit::DeleteWord); "delete word", "delete a word"),
        bind!("Ctrl-U" => Action::Edit(Edit::Clear); "clear", "delete everything"),
        bind!("Ctrl-Z" => Action::Edit(Edit::Undo); "undo", "undo"),
    ]},
    Section { scope: Scope::Editor, title: "While editing the input", bindings: &[
        pair!("↓" "↑", |way| Action::Edit(Edit::Line(way)); "line", "a line down / up"),
        bind!("Ctrl-J Alt-Enter" => Action::Edit(Edit::NewLine); "new line", "start a new line"),
        bind!("Tab" => Action::Edit(Edit::Tab); "tab", "insert a tab"),
    ]},
    Section { scope: Scope::Always, title: "Anywhere", bindings: &[
        bind!("Ctrl-C" => Action::Interrupt; "quit", "stop a long run, or else quit"),
        bind!("Ctrl-L" => Action::Redraw; "redraw", "draw the screen afresh"),
    ]},
];

/// The key's name as the keymap spells it.
fn name_of(key: KeyEvent) -> Option<String> {
    let control = key.modifiers.contains(KeyModifiers::CONTROL);
    let name = match key.code {
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(c) if control => c.to_ascii_uppercase().to_string(),
        KeyCode::Char(c) => c.to_string(),
        code => NAMED.iter().find(|(named, _)| *named == code)?.1.to_owned(),
    };
    let alt = if key.modifiers.contains(KeyModifiers::ALT) { "Alt-" } else { "" };
    Some(format!("{}{alt}{name}", if control { "Ctrl-" } else { "" }))
}

pub const NAMED: [(KeyCode, &str); 14] = [
    (KeyCode::Right, "→"),
    (KeyCode::Left, "←"),
    (KeyCode::Up, "↑"),
    (KeyCode::Down, "↓"),
    (KeyCode::PageUp, "PgUp"),
    (KeyCode::PageDown, "PgDn"),
    (KeyCode::Home, "Home"),
    (KeyCode::End, "End"),
    (KeyCode::Enter, "Enter"),
    (KeyCode::Esc, "Esc"),
    (KeyCode::Tab, "Tab"),
    (KeyCode::BackTab, "Shift-Tab"),
    (KeyCode::Backspace, "Backspace"),
    (KeyCode::Delete, "Delete"),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_means_two_things_at_once() {
        use Context::*;
        for context in [Main, Overlay, Comparison, Conflicts, Prompt, Editor] {
            let keys = context.bindings().flat_map(|binding| binding.keys);
            let mut names: Vec<_> = keys.flat_map(|(names, _)| names.split(' ')).collect();
            names.sort_unstable();
            let clash = names.windows(2).find(|pair| pair[0] == pair[1]);
            assert_eq!(clash, None, "in {context:?}");
        }
    }

    #[test]
    fn typing_leaves_every_printable_key_free() {
        for c in ' '..='~' {
            assert_eq!(Context::Editor.action(KeyCode::Char(c).into()), None, "{c}");
        }
    }
}
