//! The lines round the panes: a lasting error, the status, and the sentence or the prompt.

use glrdbg_app::print::text::plural;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::debugger::controls::command::USAGE;
use crate::debugger::model::state::{Conflicts, Prompt, Redo, SPEEDS, State};
use crate::debugger::panes::badge;
use crate::debugger::panes::scene::Scene;
use crate::debugger::screen::text::{brief, clip, faint, plain, span, wrap_words};
use crate::debugger::screen::theme;

pub fn banner(state: &State) -> Vec<Line<'static>> {
    let Some(fault) = state.faults().next() else { return Vec::new() };
    let place = fault.place().map(|place| format!("{place} · ")).unwrap_or_default();
    vec![
        Line::from_iter([
            span(" error ", theme::BAD.reversed()),
            span(&format!(" {}", fault.message()), theme::BAD),
        ]),
        Line::from_iter([
            plain(&format!(" {place}")),
            faint("the last good parse stays · W shows more"),
        ]),
    ]
}

/// The step on the left and the parser on the right, with the share of the input read between them.
pub fn line(scene: &Scene, width: usize) -> Line<'static> {
    let state = scene.state;
    let of_all = state.session.last.map(|last| format!(" of {last}")).unwrap_or_default();
    let step = span(&format!(" step {}{of_all} ", scene.step.index()), theme::CURRENT);
    let mut line = Line::from_iter([step, plain(" ")]);
    line.extend(activity(scene).into_iter().flat_map(|part| [part, plain(" ")]));
    let mut right = Line::default();
    for part in settings(state) {
        if line.width() + right.width() + part.width() + 8 <= width {
            right.extend([faint(if right.spans.is_empty() { " " } else { " · " }), part]);
        }
    }
    let room = width.saturating_sub(line.width() + right.width() + 1);
    let filled = (share(scene) * room as f64) as usize;
    line.extend([span(&"━".repeat(filled), theme::NONTERMINAL), faint(&"─".repeat(room - filled))]);
    line.extend(right);
    line
}

/// How much of the input is read, from 0 to 1, by the step or by the run that is under way.
fn share(scene: &Scene) -> f64 {
    let reached = scene.state.run.and_then(|run| scene.trace.step(run.reached));
    let step = reached.unwrap_or(scene.step);
    let (done, all) = match scene.state.session.last {
        Some(last) => (step.index(), last),
        None => (step.position(), scene.trace.token_count() - 1),
    };
    (done as f64 / all.max(1) as f64).min(1.0)
}

fn activity(scene: &Scene) -> Vec<Span<'static>> {
    let state = scene.state;
    let busy = match (&state.building, &state.conflicts) {
        (Some(building), _) => match building.redo {
            Redo::Read => "reading the grammar…".to_owned(),
            Redo::Build => "building the parser…".to_owned(),
            Redo::Parse => "parsing…".to_owned(),
        },
        _ if state.is_asking() => "looking…".to_owned(),
        _ if state.is_seeking_fixes => "looking for fixes…".to_owned(),
        (_, Conflicts::Pending(_, 0)) => "explaining…".to_owned(),
        (_, Conflicts::Pending(done, all)) => format!("explaining… {done} of {all}"),
        _ if state.paging.is_some() => "counting trees…".to_owned(),
        _ if state.run.is_some() => format!("running… {:.0}%", 100.0 * share(scene)),
        _ => {
            let (word, style) = badge(scene.step);
            let trees = state.session.trees().map(|trees| plural(brief(trees, 24), "tree"));
            let word = trees.map_or(word.clone(), |trees| format!("{word}: {trees}"));
            let hit = state.breakpoint_hit(&state.breakpoint_tokens());
            let hit = hit.map(|breakpoint| span(&format!("● {breakpoint}"), theme::BAD));
            let is_conditional = !state.session.assumed().is_empty();
            let condition = is_conditional.then(|| span("conditional (W)", theme::MARKED));
            let is_fresh = state.reloaded && state.faults().next().is_none();
            let reloaded = is_fresh.then(|| span("reloaded", theme::GOOD));
            let playing =
                state.playing.then(|| span(&format!("▶ {}/s", SPEEDS[state.speed]), theme::GOOD));
            return [span(&format!("{word:<9}"), style)]
                .into_iter()
                .chain(condition)
                .chain(hit)
                .chain(playing)
                .chain(reloaded)
                .collect();
        }
    };
    vec![span(&busy, theme::MARKED)]
}

/// The most telling first.
fn settings(state: &State) -> Vec<Span<'static>> {
    let (setup, automaton) = (&state.session.built.setup, state.trace().automaton());
    let engine = if setup.recover { "recover".to_owned() } else { setup.engine.to_string() };
    let trial =
        setup.trial.as_ref().map(|it| format!("fix {} of {}", it.index + 1, it.fixes.len()));
    let mut parts = Vec::from_iter(trial.map(|trial| span(&trial, theme::MARKED)));
    parts.push(span(&engine, theme::STRONG));
    if setup.all_readings {
        parts.push(span("all readings (P)", theme::MARKED));
    } else if let Some(spans) = state.session.preferred().filter(|spans| !spans.is_empty()) {
        parts.push(span(&format!("{} preferred (P)", spans.len()), theme::MARKED));
    }
    if let Some(automaton) = automaton.filter(|_| setup.uses_lr_table()) {
        parts.push(plain(automaton.kind().title()));
        let conflicts = automaton.shift_reduce() + automaton.reduce_reduce();
        if conflicts > 0 {
            parts.push(plain(&format!("{} (!)", plural(conflicts, "conflict"))));
        }
    }
    let counted =
        |count: usize, noun, key| (count > 0).then(|| plain(&(plural(count, noun) + key)));
    parts.extend(counted(state.warnings().count(), "message", " (W)"));
    parts.extend(counted(state.breakpoints.len(), "breakpoint", ""));
    parts
}

pub fn sentence(scene: &Scene, area: Rect) -> Vec<Line<'static>> {
    let (state, width) = (scene.state, usize::from(area.width).saturating_sub(2));
    let (text, style) = match (&state.prompt, &state.notice) {
        (Some(prompt), _) => return prompt_lines(prompt, width),
        (_, Some(notice)) => notice.clone(),
        _ if state.editing.is_some() && state.input.text().is_empty() => (
            "Type an input: it is parsed as you type. Enter starts stepping through it.".into(),
            theme::PLAIN,
        ),
        _ => (scene.step.explanation(), theme::PLAIN),
    };
    let mut lines = wrap_words(&text, width);
    let rest = lines.split_off(usize::from(area.height.max(1) - 1).min(lines.len()));
    lines.push(rest.join(" "));
    lines.iter().map(|line| Line::from_iter([plain(" "), span(line, style)])).collect()
}

fn prompt_lines(prompt: &Prompt, width: usize) -> Vec<Line<'static>> {
    let (before, after) = prompt.editor.text().split_at(prompt.editor.caret());
    let (under, after) = after.split_at(after.ceil_char_boundary(1.min(after.len())));
    let sign = span(if prompt.searches { " /" } else { " :" }, theme::KEY);
    let mut line = Line::from_iter([sign, plain(before)]);
    let skip = (line.width() + 2).saturating_sub(width);
    line.extend([span(if under.is_empty() { " " } else { under }, theme::CURRENT), plain(after)]);
    let advice = match prompt.searches {
        true => "text to find here; n and N find the next and the previous".to_owned(),
        false => usage(prompt.editor.text()),
    };
    vec![clip(line, skip, width + 1), Line::from(faint(&format!("  {advice}")))]
}

/// The form of the command that is being typed, or the names of those that it may become.
fn usage(typed: &str) -> String {
    let word = typed.split_whitespace().next().unwrap_or_default();
    let word = if word.starts_with(|c: char| c.is_ascii_digit()) { "N" } else { word };
    let fitting = USAGE.iter().filter(|(form, _)| form.starts_with(word));
    let mut names: Vec<_> =
        fitting.clone().filter_map(|(form, _)| form.split(' ').next()).collect();
    names.dedup();
    match ({ fitting }.next(), names.len()) {
        (Some((form, help)), 1) => format!("{form}: {help}"),
        _ => names.join(" "),
    }
}
