//! The lexical rule that comes closest to a text which no token matches.

use std::cmp::Reverse;

use indexmap::IndexSet;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, Look};

use super::automaton::backtracking::Program;
use super::automaton::progress::{Progress, Want};
use super::scanner::Scanner;
use super::source::Tokenizer;
use crate::error::Closest;
use crate::grammar::irregular::Irregular;
use crate::grammar::lexicon::{Emit, LexRule, ModeId, Pattern};
use crate::grammar::{Cfg, TermId, characters};
use crate::limits::Limits;
use crate::source::{Place, quoted, shortened};

/// The steps that one rule may take. One that needs more is not named.
const STEPS: usize = 1 << 21;

/// How many things that a rule wants are named, and how many characters of each.
const MOST_WANTS: usize = 4;
const MOST_CHARACTERS: usize = 32;

/// A match of the scanner: its rule, its start, and the mode there.
type Match = (usize, usize, ModeId);

impl Tokenizer {
    /// The rule that gets furthest at `offset`, or from the match that ends there. Among equals, that
    /// of an `expected` token comes first.
    #[cold]
    pub(crate) fn closest(
        &self,
        cfg: &Cfg,
        text: &str,
        offset: usize,
        expected: &[TermId],
    ) -> Option<Closest> {
        let (mode, before) = self.state_at(text, offset);
        let rules = cfg.lexicon.rules.iter().enumerate();
        let programs: Vec<(usize, &LexRule, Program)> = rules
            .filter(|(_, rule)| !is_error(cfg, rule))
            .filter_map(|(index, rule)| Some((index, rule, program(rule.pattern()?)?)))
            .collect();
        let (mut misses, mut elsewhere, mut beaten) = (Vec::new(), None, None);
        for (index, rule, program) in &programs {
            let run = |from, is_lenient| program.progress(text, from, is_lenient, &mut { STEPS });
            let passes = |it: &Progress| it.matched.is_some_and(|end| end > offset);
            let is_expected = matches!(rule.emit, Emit::Token(id) if expected.contains(&id));
            match run(offset, false) {
                Some(here) if !rule.modes.contains(&mode) => {
                    let key = (is_expected, here.matched, Reverse(*index));
                    elsewhere = elsewhere.max(Some(key).filter(|_| passes(&here)));
                }
                // The error has another cause, such as a mode that is never left.
                Some(here) if passes(&here) => return None,
                Some(here) => {
                    let is_barred = run(offset, true).is_some_and(|it| passes(&it));
                    if here.stop > offset || is_barred {
                        misses.push(((here.stop, is_barred, is_expected), *rule, offset, here));
                    }
                }
                None => {}
            }
            let Some((winner, from, _)) = before.filter(|it| rule.modes.contains(&it.2)) else {
                continue;
            };
            let is_own = winner == *index && rule.emit != Emit::Skip;
            match run(from, false) {
                Some(it) if passes(&it) => beaten = beaten.or((winner != *index).then_some(*rule)),
                Some(it) if it.stop > offset || it.stop == offset && is_own => {
                    misses.push(((it.stop, false, false), *rule, from, it))
                }
                _ => {}
            }
        }
        let name = |rule: &LexRule| match rule.emit {
            Emit::Token(id) => cfg.term_label(id),
            _ => "the pattern".to_owned(),
        };
        let mode_name = |id: ModeId| match id {
            ModeId::INITIAL => "the first mode".to_owned(),
            _ => format!("the mode `{}`", cfg.lexicon.modes[id].name),
        };
        let best = misses.into_iter().min_by_key(|miss| Reverse(miss.0));
        let is_poor = best.as_ref().is_none_or(|it| it.3.stop == offset && !it.0.1);
        let (rule, stop, what) = match (beaten.zip(before), elsewhere) {
            (Some((rule, (winner, from, _))), _) if is_poor && cfg.lexicon.first_match => {
                let (from, winner) = (Place::new(text, from..from), &cfg.lexicon.rules[winner]);
                (
                    rule,
                    offset,
                    format!("matches from {from} on, but {} is tried first", name(winner)),
                )
            }
            (_, Some((.., Reverse(index)))) if is_poor => {
                let rule = &cfg.lexicon.rules[index];
                let [own, now] = [*rule.modes.first()?, mode].map(mode_name);
                (rule, offset, format!("matches in {own}, but the lexer is in {now}"))
            }
            _ => {
                let (_, rule, from, progress) = best?;
                (rule, progress.stop, failure(cfg, rule, text, from, &progress))
            }
        };
        let pattern = cfg.place(rule.span);
        let message = format!("{} at {pattern} comes closest: it {what}", name(rule));
        Some(Closest { pattern, stop: Place::new(text, stop..stop), message })
    }

    /// The mode at `offset`, and the match that ends there.
    fn state_at(&self, text: &str, offset: usize) -> (ModeId, Option<Match>) {
        let (mut scanner, mut last) = (Scanner::new(&self.dfa, None, text), None);
        while scanner.state.at < offset && !scanner.state.finished {
            let found = scanner.winner();
            last = found.map(|it| (it.rule, scanner.state.at, scanner.place().0));
            scanner.take(found);
        }
        (scanner.place().0, last.filter(|_| scanner.state.at == offset))
    }
}

fn is_error(cfg: &Cfg, rule: &LexRule) -> bool {
    matches!(rule.emit, Emit::Token(id) if id == TermId::INVALID || Some(id) == cfg.error_token)
}

/// The pattern with its conditions as anchors and look-ahead.
fn program(pattern: &Pattern) -> Option<Program> {
    let parts = [
        pattern.at_line_start.then(|| Hir::look(Look::StartLF)),
        Some(pattern.hir.clone()),
        pattern.trailing.clone().map(Irregular::followed_by),
        pattern.at_input_end.then(|| Hir::look(Look::End)),
    ];
    let whole = Pattern::new(Hir::concat(parts.into_iter().flatten().collect()));
    let whole = Pattern { subroutines: pattern.subroutines.clone(), ..whole };
    Program::new(&whole, &Limits::default()).ok()
}

/// Words that follow "it".
fn failure(cfg: &Cfg, rule: &LexRule, text: &str, from: usize, progress: &Progress) -> String {
    let stop = text.floor_char_boundary(progress.stop.max(from));
    // A condition comes first, since the text before it is whole.
    let is_condition = |it: &&(Want, bool)| it.1 || !matches!(it.0, Want::Text(_) | Want::Class(_));
    let mut wants: Vec<_> = progress.wants.iter().collect();
    wants.sort_by_key(|it| (!is_condition(it), !matches!(it.0, Want::Text(_))));
    let words = |&(want, looks_ahead): &(Want, bool)| {
        wanted(cfg, rule, want) + if looks_ahead { " in its look-ahead" } else { "" }
    };
    let mut wants = Vec::from_iter(wants.into_iter().map(words).collect::<IndexSet<_>>());
    if wants.len() > MOST_WANTS {
        wants.splice(MOST_WANTS.., ["more".to_owned()]);
    }
    let read = match &text[from..stop] {
        "" => String::new(),
        read => format!("reads {}, and ", shortened(read, MOST_CHARACTERS, quoted)),
    };
    let found = text[stop..].chars().next().map(|c| quoted(&c.to_string()));
    let found = found.map_or("the input ends".to_owned(), |it| format!("{it} stands"));
    let place = Place::new(text, stop..stop);
    format!("{read}wants {} at {place}, where {found}", wants.join(" or "))
}

fn wanted(cfg: &Cfg, rule: &LexRule, want: Want) -> String {
    let words = match want {
        Want::Text(text) => {
            return shortened(&String::from_utf8_lossy(text), MOST_CHARACTERS, quoted);
        }
        Want::Class(class) => {
            return shortened(
                &characters::written(&members(class)),
                MOST_CHARACTERS,
                str::to_owned,
            );
        }
        Want::Anchor(Look::Start) => "the start of the input",
        Want::Anchor(Look::End) => "the end of the input",
        Want::Anchor(Look::StartLF | Look::StartCRLF) => "the start of a line",
        Want::Anchor(Look::EndLF | Look::EndCRLF) => "the end of a line",
        Want::Anchor(Look::WordAsciiNegate | Look::WordUnicodeNegate) => "no word boundary",
        Want::Anchor(_) => {
            let is_implied =
                rule.span.source == 0 && !cfg.place(rule.span).excerpt().marked.contains(r"\b");
            match cfg.notation.syntax().adds_word_boundaries.filter(|_| is_implied) {
                Some(tool) => return format!("the word boundary that {tool} implies after a word"),
                None => "a word boundary",
            }
        }
        Want::Around { behind: false, .. } => "a text that its negative look-ahead allows",
        Want::Around { negated: false, .. } => "its look-behind to hold",
        Want::Around { .. } => "its negative look-behind to hold",
    };
    words.to_owned()
}

/// A byte beyond ASCII stands for all such characters.
fn members(class: &Class) -> ClassUnicode {
    match class {
        Class::Unicode(class) => class.clone(),
        Class::Bytes(class) => ClassUnicode::new(class.iter().map(|it| {
            let end = if it.end().is_ascii() { it.end().into() } else { char::MAX };
            ClassUnicodeRange::new(it.start().min(0x80).into(), end)
        })),
    }
}
