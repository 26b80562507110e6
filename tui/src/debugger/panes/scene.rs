//! The state at one step, with what several panes ask of it.

use std::ops::Range;

use glrdbg_engine::trace::{Kind, Snapshot, Step, Trace};
use glrdbg_engine::{Node, inspect};

use super::sheet::{Room, room_in};
use crate::debugger::controls::command::Command;
use crate::debugger::forest::folds::Path;
use crate::debugger::forest::outline::{Outline, Roots};
use crate::debugger::model::selection::Selection;
use crate::debugger::model::state::{Arrangement, State};
use crate::debugger::screen::layout::Pane;
use crate::debugger::screen::text::label;

/// How many roots show at first: more than a screen holds, and few enough to lay out in each frame.
const FIRST_ROOTS: usize = 100;

pub struct Scene<'a> {
    pub state: &'a State,
    pub trace: &'a Trace,
    pub snapshot: Snapshot<'a>,
    pub step: Step<'a>,
    pub look: Arrangement,
}

impl<'a> Scene<'a> {
    pub fn of(state: &'a State) -> Scene<'a> {
        let trace = state.trace();
        Scene { state, trace, snapshot: trace.snapshot(), step: state.step(), look: state.look() }
    }

    pub fn room(&self, pane: Pane) -> Room {
        let area = self.state.layout().slot_of(pane).map(|slot| slot.inner());
        room_in(area.unwrap_or_default(), self.look.viewports[pane as usize])
    }

    /// The nodes that have no parent yet.
    fn roots(&self) -> Roots<'_> {
        let most = self.state.folds.shown(Path::TOP, FIRST_ROOTS);
        let mut nodes: Vec<Node> = self.snapshot.nodes().take(most + 1).collect();
        let partial = nodes.len() > most;
        nodes.truncate(most);
        nodes.reverse();
        let made = self.step.node().filter(|node| !node.is_token());
        Roots { current: nodes.iter().rposition(|&node| Some(node) == made), nodes, partial }
    }

    pub fn outline(&self) -> Outline<'_> {
        let room = self.room(Pane::Forest);
        Outline::new(&self.roots(), &self.state.folds, room.width, room.height)
    }

    /// The row of the Forest pane that its keys act on.
    pub fn forest_row(&self, outline: &Outline) -> usize {
        self.look.viewports[Pane::Forest as usize].cursor.unwrap_or(outline.current.start)
    }

    /// The root above that row; or, if that is a token, the last root that is none.
    pub fn selected_root(&self) -> Option<Node<'_>> {
        let outline = self.outline();
        let own = outline.lineage(Some(self.forest_row(&outline))).last();
        let roots = (0..outline.lines.len()).rev().filter(|&row| outline.lines[row].depth == 0);
        let entries = own.into_iter().chain(roots).filter_map(|row| outline.entry(row));
        entries.map(|entry| *entry.chain.first().unwrap_or(&entry.node)).find(|it| !it.is_token())
    }

    /// The node of the step, or one in its CYK cell, that has several readings.
    pub fn ambiguous_node(&self) -> Option<Node<'a>> {
        let cell = self.step.origin().filter(|_| self.step.kind() == Kind::Cell);
        let in_cell = cell
            .and_then(|start| self.snapshot.cell(start, self.step.position()))
            .unwrap_or_default();
        self.step.node().into_iter().chain(in_cell).find(|node| node.is_ambiguous())
    }

    /// The node of a comparison.
    pub fn compared(&self, path: Path) -> Option<Node<'_>> {
        if path == Path::TOP {
            self.ambiguous_node()
        } else {
            Some(self.outline().entry_at(path)?.node)
        }
    }

    /// The LR state that is browsed, or else that of the head which the step concerned.
    pub fn shown_state(&self) -> Option<inspect::State<'_>> {
        let automaton = self.trace.automaton()?;
        match self.look.trail.last() {
            Some(&number) => automaton.state(number),
            None => self.snapshot.focus().map(|vertex| vertex.state()).or(self.step.state()),
        }
    }

    /// The token that is next, or that the parse failed on.
    pub fn next_token(&self) -> Option<Node<'a>> {
        match self.step.kind() {
            Kind::Error | Kind::Accept => self.step.token(),
            _ => self.trace.token(self.step.position().min(self.trace.token_count() - 1)),
        }
    }

    pub fn next_bytes(&self) -> Range<usize> {
        self.next_token().map_or(0..0, Node::range)
    }

    pub fn bytes_of(&self, tokens: Range<usize>) -> Option<Range<usize>> {
        let is_inside = !tokens.is_empty() && tokens.end <= self.trace.token_count();
        is_inside.then(|| self.trace.bytes(tokens))
    }

    pub fn about_tokens(&self, tokens: Range<usize>, command: Command) -> Selection {
        Selection {
            bytes: self.bytes_of(tokens.clone()),
            tokens: Some(tokens),
            ..Selection::command(command)
        }
    }

    /// The next token as a sentence names it: a literal stands in quotes.
    pub fn lookahead_label(&self) -> String {
        self.next_token().map_or(String::new(), |token| label(token.name(), token.is_literal()))
    }

    /// The name of the next token.
    pub fn lookahead(&self) -> Option<&str> {
        self.next_token().map(Node::name)
    }
}
