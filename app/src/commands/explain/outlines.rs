//! Trees drawn side by side, and as bracketed text.

use std::collections::BTreeSet;
use std::io::{self, Write};

use glrdbg_engine::explain::{Line, Outline};

use crate::print::text::{cut, escape, pad, quoted, width};
use crate::print::{Columns, Output, Role, Theme};

const INDENT: usize = 2;
const GAP: usize = 4;
/// A taller tree no longer fits on a screen beside its example.
const MOST_ROWS: usize = 60;
/// Two trees with leaves this wide still fit beside each other.
const WIDEST_TEXT: usize = 30;
/// Room for an indent and a title such as `reduce 1234:`.
const WIDEST_TITLE: usize = 16;
/// A longer chain of only children shows its ends alone.
const LONGEST_CHAIN: usize = 3;

/// Adds a row for each tree, with brackets around its inner nodes, if that tells them apart.
pub fn add_grouped(table: &mut Columns, trees: &[(String, &Outline)], out: &Output) {
    let theme = out.theme;
    let lines: Vec<String> = trees.iter().map(|(_, tree)| grouped(tree.lines(), theme)).collect();
    let room = out.columns.saturating_sub(WIDEST_TITLE);
    let differ = lines.iter().collect::<BTreeSet<_>>().len() == lines.len();
    if lines.is_empty() || !differ || lines.iter().any(|line| width(line) > room) {
        return;
    }
    for ((title, _), line) in trees.iter().zip(lines) {
        table.row([format!("{title}:"), line]);
    }
    table.row([""]);
}

fn grouped(lines: &[Line], theme: Theme) -> String {
    let (mut words, mut open, mut groups) = (Vec::new(), Vec::new(), BTreeSet::new());
    for line in lines {
        groups.extend(open.drain(line.depth()..).map(|first| (first, words.len())));
        open.push(words.len());
        let text = line.text().filter(|text| !text.is_empty());
        words.extend(text.map(|text| escape(&cut(text, WIDEST_TEXT)).into_owned()));
    }
    groups.extend(open.into_iter().map(|first| (first, words.len())));
    let is_taken = words.iter().any(|word| word.contains(['[', ']']));
    let [left, right] = if is_taken { ['⟦', '⟧'] } else { ['[', ']'] };
    for (first, end) in groups {
        if (2..words.len()).contains(&(end - first)) {
            words[first].insert_str(0, &theme.paint(Role::Marked, left).to_string());
            words[end - 1] += &theme.paint(Role::Marked, right).to_string();
        }
    }
    words.join(" ")
}

/// Writes each tree under its title, with as many beside each other as fit.
pub fn write(trees: &[(String, &Outline)], out: &mut Output) -> io::Result<()> {
    let (theme, room) = (out.theme, out.columns);
    let mut page: Vec<String> = Vec::new();
    for (title, tree) in trees {
        let mut column = vec![theme.paint(Role::Strong, title).to_string()];
        column.extend(rows(tree.lines(), theme));
        let widest = |rows: &[String]| rows.iter().map(|row| width(row)).max();
        let mut left = widest(&page).map_or(INDENT, |used| used + GAP);
        if !page.is_empty() && left + widest(&column).unwrap_or(0) > room {
            page.drain(..).try_for_each(|row| writeln!(out, "{row}"))?;
            writeln!(out)?;
            left = INDENT;
        }
        page.resize(page.len().max(column.len()), String::new());
        for (row, cell) in page.iter_mut().zip(column) {
            *row = pad(row, left) + &cell;
        }
    }
    page.iter().try_for_each(|row| writeln!(out, "{row}"))
}

fn rows(lines: &[Line], theme: Theme) -> Vec<String> {
    let is_last = last_children(lines);
    let has_child =
        |at: usize| lines.get(at + 1).is_some_and(|next| next.depth() > lines[at].depth());
    // The depth of each ancestor that has a row, and whether more of its siblings follow.
    let (mut rows, mut above, mut at) = (Vec::new(), Vec::<(usize, bool)>::new(), 0);
    while at < lines.len() && rows.len() < MOST_ROWS {
        let first = at;
        while has_child(at) && is_last[at + 1] {
            at += 1;
        }
        above.retain(|&(depth, _)| depth < lines[first].depth());
        let mut guides: String =
            above.iter().skip(1).map(|&(_, more)| if more { "│  " } else { "   " }).collect();
        if first > 0 {
            guides.push_str(if is_last[first] { "└─ " } else { "├─ " });
        }
        above.push((lines[first].depth(), !is_last[first]));
        let label = label(&lines[first..=at], has_child(at), theme);
        rows.push(format!("{}{label}", theme.paint(Role::Faint, guides)));
        at += 1;
    }
    if at < lines.len() {
        rows.push(format!("… and {} more nodes", lines.len() - at));
    }
    rows
}

fn last_children(lines: &[Line]) -> Vec<bool> {
    let (mut is_last, mut has_later) = (vec![true; lines.len()], Vec::new());
    for (at, line) in lines.iter().enumerate().rev() {
        has_later.resize(line.depth() + 1, false);
        is_last[at] = !std::mem::replace(&mut has_later[line.depth()], true);
    }
    is_last
}

fn label(chain: &[Line], has_children: bool, theme: Theme) -> String {
    let mut names: Vec<_> = chain.iter().filter_map(Line::name).map(escape).collect();
    if names.len() > LONGEST_CHAIN {
        names.splice(1..names.len() - 1, ["…".into()]);
    }
    let mut parts = Vec::new();
    if !names.is_empty() {
        parts.push(theme.paint(Role::Nonterminal, names.join(" › ")).to_string());
    }
    match chain.last().and_then(Line::text).unwrap_or_default() {
        _ if has_children => {}
        "" if !names.is_empty() => parts.push("ε".to_owned()),
        text => {
            let text = quoted(&cut(text, WIDEST_TEXT)).to_string();
            parts.push(theme.paint(Role::Token, text).to_string());
        }
    }
    parts.join(" ")
}
