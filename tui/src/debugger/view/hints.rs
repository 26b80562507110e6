//! The line of key hints: what matters most here, for as much as fits. The keymap gives the words.

use glrdbg_engine::Engine;
use glrdbg_engine::trace::Kind;
use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::debugger::controls::action::Way::Forward;
use crate::debugger::controls::action::{
    Action, Edit, ForestAction, Landmark, Move, Picture, Scroll,
};
use crate::debugger::controls::keys::{Binding, Context};
use crate::debugger::model::state::State;
use crate::debugger::screen::layout::Pane;
use crate::debugger::screen::text::{faint, plain, span};
use crate::debugger::screen::theme;

const SELECT: Action = Action::Scroll(Scroll::Line(Forward));
/// The tree of a longer input seldom fits a screen.
const DRAWN_TOKENS: usize = 40;
const PAN: Action = Action::Scroll(Scroll::Pan(Forward));

pub fn line(state: &State, area: Rect) -> Line<'static> {
    hints(state, area).into_iter().flat_map(|(_, hint)| hint).collect()
}

/// The action of the hint at this column.
pub fn hint_at(state: &State, area: Rect, x: u16) -> Option<Action> {
    let mut end = usize::from(area.x);
    hints(state, area).into_iter().find_map(|(action, hint)| {
        end += hint.width();
        (usize::from(x) < end).then_some(action)
    })
}

fn hints(state: &State, area: Rect) -> Vec<(Action, Line<'static>)> {
    let (wanted, always) = wanted(state);
    let hint = |&action: &Action| {
        let has_it = |binding: &&Binding| binding.keys.iter().any(|key| key.1 == action);
        let binding = state.context().bindings().find(has_it)?;
        let word = match action {
            Action::Cancel if state.is_busy() && state.editing.is_none() => "stop",
            Action::Play if state.playing => "pause",
            Action::Confirm
                if state.context() == Context::Main && state.focus() == Pane::Forest =>
            {
                "fold"
            }
            _ => binding.hint,
        };
        let keys = span(&binding.short_keys(), theme::KEY);
        Some((action, Line::from_iter([plain(" "), keys, faint(&format!(" {word} "))])))
    };
    let always: Vec<_> = always.iter().filter_map(hint).collect();
    let mut used: usize = always.iter().map(|(_, hint)| hint.width()).sum();
    let fits = |(_, hint): &(Action, Line)| {
        used += hint.width();
        used <= usize::from(area.width)
    };
    wanted.iter().filter_map(hint).take_while(fits).chain(always).collect()
}

/// The actions in order of use, and those that end the line however narrow it is.
fn wanted(state: &State) -> (Vec<Action>, &'static [Action]) {
    let side = |side| Action::Forest(ForestAction::Side(side, Forward));
    let is_prose = state.overlay.as_ref().is_some_and(|overlay| overlay.kind.is_prose());
    let wanted = match state.context() {
        Context::Editor => {
            let edits = [Edit::NewLine, Edit::Undo, Edit::Clear, Edit::DeleteWord];
            [Action::Confirm].into_iter().chain(edits.map(Action::Edit)).collect()
        }
        Context::Prompt => vec![Action::Confirm, Action::Edit(Edit::DeleteWord)],
        Context::Main if state.is_busy() => return (vec![Action::Cancel], &[Action::Quit]),
        Context::Main => return (in_panes(state), &[Action::Help, Action::Quit]),
        Context::Picture => vec![Action::Move(Move::Step(Forward)), SELECT, PAN, Action::Search],
        Context::Comparison => vec![side(1), side(0), SELECT, PAN],
        Context::Conflicts => vec![SELECT, Action::Confirm, Action::TryFix, Action::Search],
        Context::Overlay if is_prose => {
            vec![SELECT, Action::Scroll(Scroll::Page(Forward)), Action::Search]
        }
        Context::Overlay => vec![SELECT, Action::Confirm, Action::Search],
    };
    let is_typing = matches!(state.context(), Context::Editor | Context::Prompt);
    (
        wanted,
        if is_typing {
            &[Action::Cancel, Action::Interrupt]
        } else {
            &[Action::Cancel, Action::Quit]
        },
    )
}

fn shows_ambiguity(state: &State) -> bool {
    let is_ambiguous = || state.session.trees().is_none_or(|trees| trees.to_u64() != Some(1));
    state.step().adds_reading() || state.step().kind() == Kind::Accept && is_ambiguous()
}

fn in_panes(state: &State) -> Vec<Action> {
    let forest = Action::Forest;
    let to = |landmark| Action::Move(Move::To(landmark, Forward));
    let mut wanted = vec![Action::Move(Move::Step(Forward))];
    if state.playing {
        wanted.extend([Action::Play, Action::Speed(Forward)]);
    }
    if matches!(state.step().kind(), Kind::Fork | Kind::Error | Kind::Fault) {
        wanted.push(Action::Why);
    }
    if !state.breakpoints.is_empty() {
        wanted.push(Action::Move(Move::Continue(Forward)));
    }
    let has_cursor = state.look().viewports[state.focus() as usize].cursor.is_some();
    let readings = [forest(ForestAction::Reading(Forward)), forest(ForestAction::Compare)];
    match state.focus() {
        Pane::Forest if has_cursor => {
            wanted.extend(
                [Action::Confirm]
                    .into_iter()
                    .chain(readings.into_iter().filter(|_| may_be_ambiguous(state))),
            );
            wanted.extend([Action::Move(Move::Origin), forest(ForestAction::Chains)]);
        }
        Pane::Forest if shows_ambiguity(state) => {
            wanted.extend(readings.into_iter().chain([
                forest(ForestAction::Tree(Forward)),
                Action::Show(Picture::Shared),
                Action::Ambiguities,
            ]));
        }
        Pane::Forest => {}
        Pane::Input => wanted.extend([Action::EditInput, Action::Lexer, SELECT, Action::Search]),
        Pane::Items => wanted.extend([SELECT, Action::Confirm, Action::PreviousState]),
        Pane::Stack if state.may_fork() => {
            wanted.extend([SELECT, Action::Show(Picture::Stacks), Action::Confirm, PAN])
        }
        Pane::Grammar => wanted.extend([SELECT, Action::ToggleBreakpoint, Action::Search]),
        Pane::Stack | Pane::Table | Pane::Log => wanted.extend([SELECT, Action::Confirm, PAN]),
    }
    let general = [
        Action::Move(Move::Edge(Forward)),
        to(Landmark::Fork),
        Action::Show(Picture::Stacks),
        Action::Show(Picture::Tree),
        Action::Focus(Pane::Input),
        Action::EditInput,
        Action::Zoom,
        Action::Play,
        Action::Move(Move::Token(Forward)),
        to(Landmark::Ambiguity),
        Action::Engines,
        Action::Tables,
        Action::Conflicts,
        Action::ToggleBreakpoint,
        Action::Export,
        Action::Prompt,
    ];
    let rest: Vec<_> = general.into_iter().filter(|action| !wanted.contains(action)).collect();
    [wanted, rest].concat().into_iter().filter(|&action| applies(state, action)).collect()
}

fn may_be_ambiguous(state: &State) -> bool {
    let is_chart = matches!(state.trace().snapshot().engine(), Engine::Earley | Engine::Cyk);
    (state.may_fork() || is_chart)
        && state.session.trees().is_none_or(|trees| trees.to_u64() != Some(1))
}

fn applies(state: &State, action: Action) -> bool {
    let snapshot = state.trace().snapshot();
    match action {
        Action::Move(Move::To(Landmark::Fork, _)) => state.may_fork(),
        Action::Move(Move::To(Landmark::Ambiguity, _)) => may_be_ambiguous(state),
        Action::Show(Picture::Stacks) => {
            snapshot.heads().len() > 1 || state.focus() == Pane::Stack && state.may_fork()
        }
        Action::Show(Picture::Tree) => state.trace().token_count() <= DRAWN_TOKENS,
        Action::Tables => state.session.built.setup.uses_lr_table(),
        Action::Conflicts => {
            state.trace().automaton().is_some_and(|it| it.shift_reduce() + it.reduce_reduce() > 0)
        }
        Action::PreviousState => !state.look().trail.is_empty(),
        _ => true,
    }
}
