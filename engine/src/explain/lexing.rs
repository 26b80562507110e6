//! How the lexer chose one token.

use std::cmp::Reverse;

use super::options::ExplainOptions;
use crate::error::Error;
use crate::grammar::lexicon::{Emit, LexRule, Lexicon};
use crate::grammar::{Cfg, TermId};
use crate::lexer::{WatchedMatch, match_alone};
use crate::parse::Parser;
use crate::source::Place;

/// The rules that tried to match at one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LexerTurn {
    /// The byte at which they started.
    pub offset: usize,
    /// The lexer's mode, or start condition.
    pub mode: String,
    /// Those that matched anything or could begin to: the winner, and then the furthest first.
    pub candidates: Vec<Candidate>,
    /// Why the winner won, in a sentence.
    pub reason: String,
}

/// One lexical rule in a [`LexerTurn`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The token that it gives, or `%skip`.
    pub name: String,
    /// Where it is written.
    pub place: Place,
    /// The bytes of its match, if it has one.
    pub matched: Option<usize>,
    /// The bytes that it took before it could go no further.
    pub read: usize,
    /// Whether the lexer chose it.
    pub wins: bool,
}

impl ExplainOptions {
    /// How the token that starts at `offset` was chosen; `None` if no lexical rule was tried there.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] or [`Error::Cancelled`].
    pub fn lexer_turn(
        &self,
        parser: &Parser,
        text: &str,
        offset: usize,
    ) -> Result<Option<LexerTurn>, Error> {
        let cfg = &*parser.grammar().cfg;
        let Some(WatchedMatch { mode, at_line_start, from, winner }) =
            parser.match_at(text, offset)?
        else {
            return Ok(None);
        };
        let mut found = Vec::new();
        let mut alone = Lexicon {
            rules: Vec::new(),
            written: None,
            stages: Default::default(),
            ..cfg.lexicon.clone()
        };
        for (index, rule) in
            cfg.lexicon.rules.iter().enumerate().filter(|(_, rule)| rule.modes.contains(&mode))
        {
            alone.rules = vec![rule.clone()];
            let (matched, read) =
                match_alone(&alone, (mode, at_line_start), text, from, &self.limits)?;
            let (name, wins) = (name(cfg, rule), winner == Some(index));
            if read > 0 || wins {
                found.push((
                    rule,
                    Candidate { name, place: cfg.place(rule.span), matched, read, wins },
                ));
            }
        }
        found.sort_by_key(|(_, it)| (!it.wins, Reverse(it.matched), Reverse(it.read)));
        let reason = reason(cfg, &found);
        let candidates = found.into_iter().map(|(_, candidate)| candidate).collect();
        Ok(Some(LexerTurn {
            offset: from,
            mode: cfg.lexicon.modes[mode.index()].name.clone(),
            candidates,
            reason,
        }))
    }
}

fn name(cfg: &Cfg, rule: &LexRule) -> String {
    match rule.emit {
        Emit::Skip => "%skip".to_owned(),
        Emit::More => "part of a token".to_owned(),
        Emit::Token(TermId::INVALID) => "an error".to_owned(),
        Emit::Token(kind) => cfg.term_label(kind),
    }
}

fn reason(cfg: &Cfg, found: &[(&LexRule, Candidate)]) -> String {
    let Some((own, winner)) = found.first().filter(|first| first.1.wins) else {
        return "No rule matches.".to_owned();
    };
    let Some((other, rival)) = found.get(1).filter(|second| second.1.matched.is_some()) else {
        return format!("{} is the only rule that matches.", winner.name);
    };
    let (name, lost) = (&winner.name, &rival.name);
    let is_literal =
        |rule: &LexRule| matches!(rule.emit, Emit::Token(kind) if cfg.terminals[kind].literal);
    let rank = |rule: &LexRule| cfg.lexicon.rules.iter().position(|it| std::ptr::eq(it, rule));
    let is_contextual =
        matches!(other.emit, Emit::Token(kind) if cfg.lexicon.stages.is_contextual(kind));
    let would_win = match cfg.lexicon.first_match {
        true => rank(other) < rank(own),
        false => (rival.matched, rank(own)) > (winner.matched, rank(other)),
    };
    match () {
        _ if is_literal(own) && !is_literal(other) && winner.matched == rival.matched => {
            format!("{name} and {lost} match the same text, and a literal wins over a pattern.")
        }
        _ if would_win && is_contextual => {
            format!("{lost} would win, but no sentence can have it here, so {name} does.")
        }
        _ if would_win => {
            format!("{lost} matches more, but {name} is a rule that stops at its first match.")
        }
        _ if cfg.lexicon.first_match => format!(
            "The first rule that matches wins, however short, and {name} is tried before {lost}."
        ),
        _ if winner.matched == rival.matched => {
            format!("{name} and {lost} match the same text, and the earlier rule wins.")
        }
        _ => format!("The longest match wins, and {name} matches more than {lost}."),
    }
}
