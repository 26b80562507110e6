//! From lexical rules to their automaton: an [`nfa`] over a small alphabet, and then its [`subsets`].

mod contests;
mod keywords;
mod nfa;
mod program;
mod subsets;

use regex_syntax::hir::Hir;

use super::automaton::alphabet::Alphabet;
use super::automaton::backtracking::Program;
use super::automaton::dfa::{Action, Dfa, IrregularRule, Keep, ModeEntry, State};
use super::automaton::matcher::Matcher;
use super::source::Tokenizer;
use crate::grammar::irregular::is_regular;
use crate::grammar::lexicon::{Emit, LexRule, Lexicon, ModeId, Pattern};
use crate::grammar::{Cfg, TermId};
use crate::limits::{Halt, Limits};
use nfa::{Nfa, NodeId};
use subsets::{Rows, Subsets};

impl Tokenizer {
    pub(crate) fn build(cfg: &Cfg, limits: &Limits) -> Result<Self, Halt> {
        Ok(Tokenizer::new(cfg, Dfa::build(&cfg.lexicon, limits)?.into(), limits))
    }
}

impl Dfa {
    pub(crate) fn build(lexicon: &Lexicon, limits: &Limits) -> Result<Dfa, Halt> {
        let mut nfa = Nfa::new(limits);
        let mut entries = vec![[Vec::new(), Vec::new()]; lexicon.modes.len()];
        let (mut guarded, mut irregular) = (entries.clone(), Vec::new());
        let mut end_rules = vec![None; lexicon.modes.len()];
        let mut fronts = vec![None; lexicon.rules.len()];
        for (index, rule) in lexicon.rules.iter().enumerate() {
            let Some(pattern) = rule.pattern() else {
                rule.modes.iter().for_each(|mode| _ = end_rules[mode.index()].get_or_insert(index));
                continue;
            };
            let backtracks = !is_regular(&pattern.hir);
            let entry = match &pattern.trailing {
                _ if backtracks => nfa.add_trigger(index, &program::trigger(&pattern.hir))?,
                Some(trailing) => nfa.add_rule(index, &[&pattern.hir, trailing])?,
                None => nfa.add_rule(index, &[&pattern.hir])?,
            };
            for mode in &rule.modes {
                let lists =
                    [&mut guarded, &mut entries].into_iter().take(if backtracks { 1 } else { 2 });
                let places = lists
                    .flat_map(|list| &mut list[mode.index()][usize::from(pattern.at_line_start)..]);
                places.for_each(|nodes: &mut Vec<NodeId>| nodes.push(entry));
            }
            if backtracks {
                let program = Program::new(pattern, limits)?;
                irregular.push(IrregularRule {
                    rule: index,
                    first_bytes: program.first_bytes(),
                    program,
                    order: pattern.order,
                    sample: program::sample(&pattern.hir, &mut Vec::new()),
                    modes: rule.modes.clone(),
                    at_line_start: pattern.at_line_start,
                });
            }
            if let (None, Some(trailing)) = (fixed_keep(pattern), &pattern.trailing) {
                fronts[index] =
                    Some([nfa.add_part(index, &pattern.hir)?, nfa.add_part(index, trailing)?]);
            }
        }

        let mut closes = vec![false; lexicon.modes.len()];
        for rule in lexicon.rules.iter().filter(|rule| rule.pattern().is_some()) {
            for mode in rule.modes.iter().map(|mode| mode.index()) {
                closes[mode] |=
                    end_rules[mode].is_some_and(|end: usize| lexicon.rules[end].emit == rule.emit);
            }
        }
        let (alphabet, members) = Alphabet::new(&nfa.sets.iter().collect::<Vec<_>>());
        let mut subsets = Subsets::new(&nfa, lexicon, members, alphabet.len());
        let mut modes: Vec<ModeEntry> =
            (lexicon.modes.iter().zip(entries.into_iter().zip(guarded)).zip(end_rules).zip(closes))
                .map(|(((mode, (entries, guarded)), end_rule), end_closes_token)| ModeEntry {
                    starts: entries.map(|nodes| subsets.state(&nodes)),
                    guarded_starts: guarded.map(|nodes| subsets.state(&nodes)),
                    changing_rules: Vec::new(),
                    end_rule,
                    end_closes_token,
                    may_end_input: mode.may_end_input,
                })
                .collect();
        for (index, rule) in lexicon.rules.iter().enumerate().filter(|it| !it.1.changes.is_empty())
        {
            for mode in &rule.modes {
                modes[mode.index()].changing_rules.push(index);
            }
        }
        let is_contextual =
            |emit| matches!(emit, Emit::Token(kind) if lexicon.stages.is_contextual(kind));
        let actions = (lexicon.rules.iter().zip(fronts))
            .map(|(rule, front)| Action {
                changes: rule.changes.as_slice().into(),
                keep: match rule.pattern().zip(front) {
                    Some((pattern, [front, _])) if pattern.splits_as_flex => {
                        Keep::Longest(subsets.state(&[front]))
                    }
                    Some((&Pattern { shortest, .. }, parts)) => {
                        let [front, rest] = parts.map(|part| subsets.state(&[part]));
                        Keep::Split { front, rest, shortest }
                    }
                    None => rule.pattern().and_then(fixed_keep).unwrap_or(Keep::All),
                },
                less: rule.pattern().and_then(|pattern| pattern.less),
                more: rule.pattern().is_some_and(|pattern| pattern.more),
                is_contextual: is_contextual(rule.emit),
                is_ambiguous: lexicon.stages.ambiguous.as_ref().is_some_and(|listed| {
                    listed.is_empty() || listed.iter().any(|&token| rule.emit == Emit::Token(token))
                }),
                ..Action::simple(rule.emit)
            })
            .collect();
        let Rows { cells, ties, at_input_end, losers } = subsets.finish(limits)?;
        let counts_characters = lexicon.counts_characters;
        let is_plain = |rule: &LexRule| {
            rule.changes.is_empty()
                && !matches!(rule.emit, Emit::More | Emit::Token(TermId::END))
                && rule.pattern().is_some_and(|it| !it.more && it.less.is_none())
        };
        let mut dfa = Dfa {
            has_rivals: false,
            is_stateless: lexicon.rules.iter().all(is_plain) && lexicon.of_empty_input.is_none(),
            alphabet,
            cells,
            modes,
            actions,
            at_input_end,
            counts_characters,
            first_match: lexicon.first_match,
            is_strict: lexicon.is_strict,
            of_empty_input: lexicon.of_empty_input,
            ties,
            losers,
            irregular,
        };
        dfa.host_keywords(lexicon, limits)?;
        dfa.settle_contests(limits)?;
        Ok(dfa)
    }
}

/// What is consumed of the pattern's matches, if lengths alone tell.
fn fixed_keep(pattern: &Pattern) -> Option<Keep> {
    let length = |hir: &Hir| {
        let properties = hir.properties();
        properties.minimum_len().filter(|&least| Some(least) == properties.maximum_len())
    };
    let Some(trailing) = &pattern.trailing else {
        return Some(if is_regular(&pattern.hir) { Keep::All } else { Keep::Undecided });
    };
    length(&pattern.hir).map(Keep::First).or(length(trailing).map(Keep::AllBut))
}

/// For a lexicon of one rule: the length of its match at `from`, and how many bytes it can read there.
pub(crate) fn match_alone(
    lexicon: &Lexicon,
    place: (ModeId, bool),
    text: &str,
    from: usize,
    limits: &Limits,
) -> Result<(Option<usize>, usize), Halt> {
    let dfa = Dfa::build(lexicon, limits)?;
    let matched = Matcher::new(&dfa, text)
        .find_among(place, from, from, &mut |_| true)
        .map(|it| it.matched - from);
    let mut state = dfa.start(place.0, place.1);
    let stop = (from..text.len()).find(|&at| {
        state = dfa.step(state, text, at);
        state == State::DEAD
    });
    let read = text.floor_char_boundary(stop.unwrap_or(text.len())) - from;
    Ok((matched, read.max(matched.unwrap_or(0))))
}
