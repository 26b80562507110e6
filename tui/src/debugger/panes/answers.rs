//! The answers to the user's questions.

use glrdbg_app::print::report;
use glrdbg_app::print::text::{plural, quoted};
use glrdbg_engine::explain::{Candidate, LexerTurn, Mistake, Outline, Reason};
use glrdbg_engine::trace::{BranchEnd, Fate, Kind, Step};
use ratatui::style::Style;

use super::compare::beside;
use super::menus::diagnostic_rows;
use super::scene::Scene;
use super::sheet::{Room, Row, Sheet};
use crate::debugger::controls::command::Command;
use crate::debugger::model::question::{AmbiguityKind, Answer};
use crate::debugger::model::selection::Selection;
use crate::debugger::screen::text::{brief, excerpt, faint, plain, short, span, wrap_words};
use crate::debugger::screen::theme;

/// How many dying heads are named, and how many steps back they are sought.
const MOST_DEATHS: usize = 12;
const LOOK_BACK: usize = 5000;
const MOST_OUTLINED: usize = 200;

pub fn sheet<'a>(scene: &'a Scene, room: Room) -> Sheet<'a> {
    match scene.state.answer.as_deref() {
        None => Sheet::remark("Looking…", room.width),
        Some(Answer::Error(reasons, mistake)) => {
            Sheet::of(error(scene, reasons, mistake.as_ref(), room.width))
        }
        Some(Answer::Fork(ends)) => {
            Sheet::of(ends.iter().flat_map(|end| branch(scene, end, room.width)).collect())
        }
        Some(Answer::NotA(note)) => Sheet::of(diagnostic_rows(note, room.width)),
        Some(Answer::Token(Some(turn))) => Sheet::of(lexer(scene, turn, room.width)),
        Some(Answer::Token(None)) => Sheet::remark(
            "No lexical rule was tried here: this token is given or made up.",
            room.width,
        ),
        Some(Answer::Ambiguities(kinds)) => ambiguities(scene, kinds, room),
    }
}

fn paragraph(text: &str, indent: &str, style: Style, width: usize) -> Vec<Row> {
    let lines = wrap_words(text, width.saturating_sub(indent.len()));
    lines.iter().map(|line| Row::of([plain(indent), span(line, style)])).collect()
}

fn located(scene: &Scene, step: Step) -> String {
    let offset = step.token().map_or(0, |token| token.range().start);
    let (line, column) = scene.state.wrapped(None).line_and_column(offset);
    format!("At step {} ({line}:{column}): {}", step.index(), step.explanation())
}

fn error(scene: &Scene, reasons: &[Reason], mistake: Option<&Mistake>, width: usize) -> Vec<Row> {
    let mut rows = match mistake {
        Some(mistake) => diagnostic_rows(&mistake.error().to_diagnostic(), width),
        None => {
            [paragraph(&scene.step.explanation(), "", theme::STRONG, width), vec![Row::default()]]
                .concat()
        }
    };
    rows.extend(reasons.iter().flat_map(|reason| diagnostic_rows(reason.note(), width)));
    if reasons.is_empty() {
        rows.extend(paragraph(
            "No precedence, default choice or other kind of token was found to be the cause.",
            "",
            theme::FAINT,
            width,
        ));
        rows.push(Row::default());
    }
    if let Some(mistake) = mistake.filter(|it| !it.repairs().is_empty()) {
        rows.extend(
            report::repairs(scene.trace.text(), mistake)
                .flat_map(|line| paragraph(&line, "", theme::GOOD, width)),
        );
        rows.push(Row::default());
    }
    let earlier =
        (0..scene.step.index()).rev().take(LOOK_BACK).filter_map(|index| scene.trace.step(index));
    let deaths: Vec<Step> =
        earlier.filter(|step| step.kind() == Kind::Drop).take(MOST_DEATHS).collect();
    if !deaths.is_empty() {
        rows.push(Row::of([span("Where heads died, the latest first", theme::STRONG)]));
        rows.extend(
            deaths
                .into_iter()
                .flat_map(|step| paragraph(&located(scene, step), "  ", theme::PLAIN, width)),
        );
    }
    rows
}

fn branch(scene: &Scene, end: &BranchEnd, width: usize) -> Vec<Row> {
    let rule = scene.trace.parser().grammar().rules().find(|rule| Some(rule.number()) == end.rule);
    let action = match rule {
        Some(rule) => format!("reduce by rule {}, {rule}", rule.number()),
        None => format!("shift {}", scene.lookahead_label()),
    };
    let (verdict, style) = match end.fate {
        Fate::Dies => ("✗ dies", theme::BAD),
        Fate::Ambiguous => ("◆ meets another branch, and both stay as readings", theme::MARKED),
        Fate::Survives => ("◀ is the one that goes on", theme::GOOD),
        _ => ("was still going when the search gave up", theme::FAINT),
    };
    let mut rows = paragraph(&action, "", theme::STRONG, width);
    rows.extend(paragraph(verdict, "  ", style, width));
    if let Some(step) =
        scene.trace.step(end.step).filter(|_| matches!(end.fate, Fate::Dies | Fate::Ambiguous))
    {
        rows.extend(paragraph(&located(scene, step), "  ", theme::PLAIN, width));
    }
    rows.push(Row::default());
    rows
}

fn lexer(scene: &Scene, turn: &LexerTurn, width: usize) -> Vec<Row> {
    let (line, column) = scene.state.wrapped(None).line_and_column(turn.offset);
    let mut rows = paragraph(
        &format!("At {line}:{column}, in the mode {}. {}", turn.mode, turn.reason),
        "",
        theme::STRONG,
        width,
    );
    rows.push(Row::default());
    let text = |length: usize| {
        quoted(&excerpt_of(&scene.trace.text()[turn.offset..][..length])).to_string()
    };
    let row = |it: &Candidate| {
        let mut row = Row::of([
            span(if it.wins { "▶ " } else { "  " }, theme::GOOD),
            short(&it.name, 20, theme::TOKEN),
        ]);
        row.pad_to(24);
        row.add(faint(&format!("line {:<5}", it.place.line())));
        row.add(match it.matched {
            Some(length) if length < it.read => {
                plain(&format!("matches {}, and backs up from {}", text(length), text(it.read)))
            }
            Some(length) => plain(&format!("matches {}", text(length))),
            None => faint(&format!("no match: it stops after {}", text(it.read))),
        });
        row
    };
    rows.extend(turn.candidates.iter().map(row));
    rows
}

fn excerpt_of(text: &str) -> String {
    glrdbg_app::print::text::cut(&text[..text.floor_char_boundary(200)], 24).into_owned()
}

fn ambiguities<'a>(scene: &'a Scene, kinds: &'a [AmbiguityKind], room: Room) -> Sheet<'a> {
    if kinds.is_empty() {
        return Sheet::remark("The input has one tree.", room.width);
    }
    let row = move |index: usize| {
        let kind = &kinds[index];
        let mut row = Row::of([
            span(&format!("{:>6}  ", kind.occurrences), theme::MARKED),
            short(&kind.name, 24, theme::NONTERMINAL),
        ]);
        row.pad_to(33);
        row.add(faint(&format!(
            "{:<9}",
            format!("{}:{}", kind.sample.line(), kind.sample.column())
        )));
        row.add(plain(&excerpt(
            &scene.trace.text()[kind.sample.range()],
            room.width.saturating_sub(43).max(10),
        )));
        row.about(Selection::command(Command::Ambiguity(index)))
    };
    let header =
        vec![Row::of([span(" spans  of                       shortest", theme::FAINT.italic())])];
    let note =
        format!("{} of smallest ambiguous span · Enter compares", plural(kinds.len(), "kind"));
    Sheet { header, ..Sheet::new(kinds.len(), row) }.noted(faint(&note))
}

/// The first two readings of one kind's shortest span.
pub fn ambiguity<'a>(scene: &'a Scene, index: usize, room: Room) -> Sheet<'a> {
    let Some(Answer::Ambiguities(kinds)) = scene.state.answer.as_deref() else {
        return Sheet::of(Vec::new());
    };
    let (kind, half) = (&kinds[index], room.width.saturating_sub(3) / 2);
    let (text, place) = (excerpt(&scene.trace.text()[kind.sample.range()], 2 * half), &kind.sample);
    let mut rows =
        vec![Row::of([span(&text, theme::STRONG)]), Row::of([faint("The readings differ in:")])];
    rows.extend(kind.rules.iter().map(|rule| Row::of([plain("  "), plain(rule)])));
    rows.push(Row::default());
    let side =
        |at: usize| kind.readings.get(at).map_or(Vec::new(), |reading| outline(reading, half));
    rows.extend(beside(side(0), side(1), 0, half));
    let note = format!(
        "{} at {}:{}, with {} trees",
        kind.name,
        place.line(),
        place.column(),
        brief(&kind.count, 12)
    );
    Sheet::of(rows).noted(faint(&note))
}

fn outline(reading: &Outline, width: usize) -> Vec<Row> {
    let lines = reading.lines();
    let has_sibling = |index: usize, depth| {
        lines[index + 1..]
            .iter()
            .map(|it| it.depth())
            .take_while(|&it| it >= depth)
            .any(|it| it == depth)
    };
    let row = |(index, line): (usize, &glrdbg_engine::explain::Line)| {
        let guide = |depth| {
            [["  ", "│ "], ["└ ", "├ "]][usize::from(depth == line.depth())]
                [usize::from(has_sibling(index, depth))]
        };
        let mut row = Row::of([faint(
            &(line.depth().saturating_sub(width / 4) + 1..=line.depth())
                .map(guide)
                .collect::<String>(),
        )]);
        row.line.extend(line.name().map(|name| span(&format!("{name}  "), theme::NONTERMINAL)));
        let style = if line.name().is_some() { theme::FAINT } else { theme::TOKEN };
        row.line.extend(line.text().map(|text| span(&excerpt(text, width / 2), style)));
        row
    };
    lines.iter().enumerate().take(MOST_OUTLINED).map(row).collect()
}
