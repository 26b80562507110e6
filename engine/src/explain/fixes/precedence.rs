//! Writes [ranks](super::ranks) into a grammar's text, among the lines that it has.

use std::collections::BTreeMap;

use super::patch::{Change, Patch};
use super::ranks::{Clash, Rank, rank};
use super::version::Version;
use crate::grammar::TermId;
use crate::source::Span;

/// Where the tokens of a rank go.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    /// On a new line, after so many declared ones.
    After(usize),
    /// On the declared line with this index.
    On(usize),
}

pub(super) fn declare(
    version: &Version,
    clashes: &[Clash],
    text: &dyn Fn(TermId) -> String,
) -> Option<Patch> {
    if !version.syntax().has_precedence {
        return None;
    }
    let (cfg, source) = (version.cfg(), version.text());
    let ranks = rank(cfg, clashes, text);
    let mut patch = Patch { change: Change::Precedence, ..Patch::default() };
    let mut names: BTreeMap<Rank, Vec<String>> = BTreeMap::new();
    for (token, rank) in ranks.tokens {
        names.entry(rank).or_default().push(cfg.terminals[token].spelling.clone());
    }
    for (rule, rank) in ranks.rules {
        let Some(written) = version.site_of(rule).map(|site| site.branch()) else { continue };
        let name = version.unused_name(match rank {
            Rank::Prefix => "UNARY",
            Rank::Juxtaposed => "APPLY",
            _ => "LOWEST",
        });
        let last = written.parts.last().map(|part| &part.range).or(written.empty_mark.as_ref());
        let end = last.map_or(written.opener.end, |last| last.end);
        // Several productions may come of one alternative.
        if written.precedence_mark.is_none()
            && !patch.edits.iter().any(|(range, _)| range.start == end)
        {
            let gap =
                if source[end..].starts_with(|c: char| c.is_alphanumeric()) { " " } else { "" };
            patch.insert(end, format!(" %prec {name}{gap}"));
            let line = names.entry(rank).or_default();
            line.extend((!line.contains(&name)).then_some(name));
        }
    }
    let declared: Vec<Vec<TermId>> =
        cfg.precedence_levels().into_iter().map(|(_, tokens)| tokens).collect();
    let span = |token: TermId| {
        cfg.terminals[token].precedence.map_or(Span::default(), |it| it.span).range()
    };
    let line_end = |index: usize| declared[index].last().map(|&token| span(token).end);
    let mut places: BTreeMap<Place, Vec<String>> = BTreeMap::new();
    for (rank, names) in names {
        let place = place(version, &declared, rank, text);
        let keyword =
            if matches!(place, Place::On(_)) { "" } else { rank.associativity().keyword() };
        places.entry(place).or_default().push(format!("{keyword} {}", names.join(" ")));
    }
    // A token joins a line before a new line is put after that.
    for (place, lines) in places.into_iter().rev() {
        let joined = lines.join("\n");
        match place {
            Place::On(index) => patch.insert(line_end(index)?, lines.concat()),
            Place::After(0) if declared.is_empty() => {
                patch.insert_line_before(source, first_place(version)?, &joined)
            }
            Place::After(0) => patch.insert_line_before(
                source,
                source[..span(declared[0][0]).start].rfind('%')?,
                &joined,
            ),
            Place::After(count) => patch.insert_line_after(source, line_end(count - 1)?, &joined),
        }
    }
    (!patch.edits.is_empty()).then_some(patch)
}

/// Where the first precedence line of a file goes.
fn first_place(version: &Version) -> Option<usize> {
    version.document().section_mark.or(version.rules().next().map(|rule| rule.span.range().start))
}

/// An operator goes among the declared ones as custom has it, whatever order they are in.
fn place(
    version: &Version,
    declared: &[Vec<TermId>],
    rank: Rank,
    text: &dyn Fn(TermId) -> String,
) -> Place {
    let customs = |line: &Vec<TermId>| -> Vec<Rank> {
        line.iter()
            .filter_map(|&token| Rank::customary(version.cfg(), token, &text(token)))
            .collect()
    };
    let lines = || declared.iter().map(customs);
    match rank {
        Rank::Loose => Place::After(0),
        Rank::Like(token) => {
            Place::On(declared.iter().position(|line| line.contains(&token)).unwrap_or_default())
        }
        Rank::Unfamiliar | Rank::Custom(_) => {
            let beside = lines().position(|line| line.contains(&rank)).map(Place::On);
            let below = lines().position(|line| line.iter().any(|&other| other > rank));
            let above = lines().rposition(|line| !line.is_empty()).map(|last| last + 1);
            beside.unwrap_or(Place::After(below.or(above).unwrap_or(declared.len())))
        }
        Rank::Prefix | Rank::Juxtaposed | Rank::Tight => Place::After(declared.len()),
    }
}
