//! The Grammar pane, and how a rule is written wherever one shows.

use glrdbg_app::print::text::width;
use glrdbg_engine::Rule;
use ratatui::text::Span;

use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{faint, plain, short, span};
use crate::debugger::screen::theme;

/// Of one rule: more than a screen is wide.
const MOST_SYMBOLS: usize = 500;
/// Steps: more than a usual run of shifts, and cheap enough for each frame.
const LOOK_BACK: usize = 50;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    let rules: Vec<Rule> = scene.trace.parser().grammar().rules().collect();
    let index_of = |number| rules.iter().position(|rule| Some(rule.number()) == number);
    let current = index_of(scene.step.rule().map(Rule::number));
    let selected = index_of(scene.look.selected.rule);
    let in_progress =
        || index_of(scene.shown_state()?.kernel().next().map(|item| item.rule().number()));
    let home = selected.or(current).or_else(in_progress).or_else(|| index_of(last_rule(scene)));
    let note = rules.get(room.viewport.cursor.or(home).unwrap_or(0)).map(|rule| {
        let place = rule.place();
        let file = std::path::Path::new(place.file().unwrap_or_default()).file_name();
        faint(&format!("{}:{}", file.unwrap_or_default().display(), place.line()))
    });
    let (len, digits) = (rules.len(), rules.len().to_string().len());
    let row = move |index: usize| {
        let mut row = numbered(scene, rules[index], digits, Some(index) == current);
        if Some(index) == selected {
            row.line.spans.iter_mut().skip(3).for_each(|span| span.style = theme::SELECTED);
        }
        row
    };
    Sheet::new(len, row).at(home).noted(Vec::from_iter(note))
}

/// So that the pane rests where it was through steps that have no rule.
fn last_rule(scene: &Scene) -> Option<usize> {
    let mut earlier = (0..scene.step.index()).rev().take(LOOK_BACK);
    earlier.find_map(|index| scene.trace.step(index)?.rule()).map(Rule::number)
}

pub fn numbered(scene: &Scene, rule: Rule, digits: usize, is_current: bool) -> Row {
    let stops = scene.state.breakpoints.iter().any(|breakpoint| breakpoint.is_on(rule));
    let mut row = Row::of([
        span(if stops { "●" } else { " " }, theme::BAD),
        span(if is_current { "▶" } else { " " }, theme::GOOD),
        faint(&format!("r{:<digits$} ", rule.number())),
    ]);
    let style = if is_current { theme::STRONG } else { theme::PLAIN };
    row.line.extend(dotted(rule, None, usize::MAX).into_iter().map(|span| span.patch_style(style)));
    row.about(Selection { rule: Some(rule.number()), ..Selection::default() })
}

/// `E -> E • + E`. A long head and the symbols before the dot give way,
/// until the one after it fits in `columns`.
pub fn dotted(rule: Rule, dot: Option<usize>, columns: usize) -> Vec<Span<'static>> {
    let symbols: Vec<&str> = rule.symbols().take(dot.unwrap_or(0) + MOST_SYMBOLS).collect();
    let whole = symbols.iter().fold(width(rule.head()) + 5, |sum, symbol| sum + width(symbol) + 1);
    let head = short(
        rule.head(),
        if whole > columns { (columns / 3).max(8) } else { columns },
        theme::NONTERMINAL,
    );
    let mut room = columns.saturating_sub(head.width() + 5);
    let mut spans = vec![head, faint(" ->")];
    let mut first = 0;
    if let Some(dot) = dot {
        let needed = |range: std::ops::Range<usize>| {
            symbols[range].iter().map(|symbol| width(symbol) + 1).sum::<usize>()
        };
        room = room.saturating_sub(needed(dot..symbols.len().min(dot + 1)));
        first = dot.saturating_sub(MOST_SYMBOLS);
        while first + 1 < dot && needed(first..dot) + 2 * usize::from(first > 0) > room {
            first += 1;
        }
        if first > 0 {
            spans.push(faint(" …"));
        }
    }
    for index in first..=symbols.len() {
        if Some(index) == dot {
            spans.push(span(" •", theme::MARKED));
        }
        spans.extend(symbols.get(index).map(|symbol| plain(&format!(" {symbol}"))));
    }
    if symbols.is_empty() && dot.is_none() {
        spans.push(faint(" ε"));
    }
    spans
}
