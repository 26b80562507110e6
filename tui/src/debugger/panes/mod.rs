//! The content of each pane and overlay, as a [`Sheet`] of rows.

mod chart;
mod compare;
mod conflicts;
mod forest;
mod grammar;
mod input;
mod items;
mod lanes;
mod log;
mod menus;
mod predictive;
mod sheet;
mod stack;
mod table;
mod triangle;

use std::ops::Range;

use glrdbg_engine::trace::{Kind, Snapshot, Step, Trace};
use glrdbg_engine::{Engine, Node, inspect};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthChar;

use super::layout::Pane;
use super::outline::Outline;
use super::overlay::OverlayKind;
use super::state::{Look, State};

pub use forest::brief;
pub use input::{offset_under, rows as input_rows, token_selection};
pub use log::badge;
pub use sheet::{About, Place, Room, Sheet, Spot, faint, plain, span, wrap_words};
pub use stack::as_text as stack_as_text;

/// The columns of one step sideways.
pub const PAN: usize = 8;

/// The state at one step.
pub struct Scene<'a> {
    pub state: &'a State,
    pub trace: &'a Trace,
    pub snapshot: Snapshot<'a>,
    pub step: Step<'a>,
    pub look: Look,
}

impl<'a> Scene<'a> {
    pub fn of(state: &'a State) -> Scene<'a> {
        let trace = state.trace();
        Scene { state, trace, snapshot: trace.snapshot(), step: state.step(), look: state.look() }
    }

    /// The room of the overlay if there is one, and else of the focused pane.
    pub fn active(&self) -> (Sheet<'_>, Room) {
        let state = self.state;
        match &state.overlay {
            Some(overlay) => {
                let room = room_in(state.layout().overlay(overlay.kind.size()).1, overlay.place);
                (self.overlay(&overlay.kind, room), room)
            }
            None => {
                let room = self.room(state.focus());
                (self.pane(state.focus(), room), room)
            }
        }
    }

    pub fn room(&self, pane: Pane) -> Room {
        let area = self.state.layout().slot_of(pane).map(|slot| slot.inner());
        room_in(area.unwrap_or_default(), self.look.places[pane as usize])
    }

    pub fn pane(&self, pane: Pane, room: Room) -> Sheet<'_> {
        match (pane, self.snapshot.engine()) {
            (Pane::Input, _) => input::sheet(self),
            (Pane::Stack, Engine::Earley) => chart::sheet(self, room),
            (Pane::Stack, Engine::Cyk) => triangle::sheet(self, room),
            (Pane::Stack, Engine::Ll) => predictive::stack(self, room),
            (Pane::Stack, _) => stack::sheet(self, room),
            (Pane::Items, Engine::Earley) => chart::items(self, room),
            (Pane::Items, Engine::Cyk) => triangle::items(self, room),
            (Pane::Items, Engine::Ll) => predictive::items(self),
            (Pane::Items, _) => items::sheet(self, room),
            (Pane::Forest, _) => forest::sheet(self, room),
            (Pane::Grammar, _) => grammar::sheet(self, room),
            (Pane::Table, Engine::Ll) => predictive::table(self, room),
            (Pane::Table, _) => table::sheet(self, room),
            (Pane::Log, _) => log::sheet(self, room),
        }
    }

    pub fn overlay(&self, kind: &OverlayKind, room: Room) -> Sheet<'_> {
        match kind {
            OverlayKind::Help => menus::help(room),
            OverlayKind::Engines => menus::engines(self.state),
            OverlayKind::Tables => menus::tables(self.state),
            OverlayKind::Breakpoints => menus::breakpoints(self.state, room),
            OverlayKind::Conflicts => conflicts::sheet(self.state, room),
            OverlayKind::Messages => menus::messages(self, room),
            OverlayKind::Overwrite(export) => menus::overwrite(export),
            OverlayKind::Comparison(path, readings) => match self.outline().entry_at(*path) {
                Some(entry) => compare::sheet(entry.node, *readings, room),
                None => Sheet::of(Vec::new()),
            },
        }
    }

    pub fn outline(&self) -> Outline<'_> {
        let room = self.room(Pane::Forest);
        Outline::new(&forest::roots(self), &self.state.folds, room.width, room.height)
    }

    /// The row of the Forest pane that its keys act on.
    pub fn forest_row(&self, outline: &Outline) -> usize {
        self.look.places[Pane::Forest as usize].cursor.unwrap_or(outline.current.start)
    }

    /// The root above that row; or, if that is a token, the last root that is none.
    pub fn selected_root(&self) -> Option<Node<'_>> {
        let outline = self.outline();
        let own = outline.lineage(Some(self.forest_row(&outline))).last();
        let roots = (0..outline.lines.len()).rev().filter(|&row| outline.lines[row].depth == 0);
        let entries = own.into_iter().chain(roots).filter_map(|row| outline.entry(row));
        entries.map(|entry| *entry.chain.first().unwrap_or(&entry.node)).find(|it| !it.is_token())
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
    fn next_token(&self) -> Option<Node<'a>> {
        match self.step.kind() {
            Kind::Error | Kind::Accept => self.step.token(),
            _ => self.trace.token(self.step.position().min(self.trace.token_count() - 1)),
        }
    }

    pub fn next_bytes(&self) -> Range<usize> {
        self.next_token().map_or(0..0, Node::range)
    }

    fn bytes_of(&self, mut tokens: Range<usize>) -> Option<Range<usize>> {
        let last = self.trace.token(tokens.next_back()?)?;
        Some(self.trace.token(tokens.start)?.range().start..last.range().end)
    }

    /// The name of the next token.
    fn lookahead(&self) -> Option<&str> {
        self.next_token().map(Node::name)
    }
}

pub fn room_in(area: Rect, place: Place) -> Room {
    Room { width: area.width.into(), height: area.height.into(), place }
}

/// The columns `skip..skip + width` of `line`, with `…` where it goes on.
pub fn clip(line: Line<'static>, skip: usize, width: usize) -> Line<'static> {
    if skip == 0 && line.width() <= width {
        return line;
    }
    let padding = line.iter().rev().take_while(|span| span.content.trim_matches(' ').is_empty());
    let overflows = line.width() - padding.map(Span::width).sum::<usize>() > skip + width;
    let end = (skip + width).saturating_sub(overflows.into());
    let (mut clipped, mut column) = (Line::default(), 0);
    for span in line.spans {
        let mut text = String::new();
        for c in span.content.chars() {
            let next = column + c.width().unwrap_or(0);
            match (column >= skip, next <= end) {
                (true, true) => text.push(c),
                // Half of a wide character.
                _ if column < end && next > skip => text.push(' '),
                _ => {}
            }
            column = next;
        }
        clipped.push_span(Span::styled(text, span.style));
    }
    clipped.extend((overflows && width > 0).then(|| faint("…")));
    clipped
}
