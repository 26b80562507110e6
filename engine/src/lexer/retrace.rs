//! The matches behind tokens that are known: what was skipped, and what won at one place.
//!
//! The tokens themselves tell which rules could match, so no parser is asked.

use super::automaton::matcher::Found;
use super::scanner::Scanner;
use super::source::Tokenizer;
use super::span::TokenSpan;
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, ModeId};

/// A match that the parser does not get.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Skipped {
    pub(crate) span: TokenSpan,
    /// It began in a mode that an earlier match entered, as the inside of a comment may.
    pub(crate) is_inner: bool,
    pub(crate) rule: usize,
}

/// Where the scanner stood, and the rule that it took.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WatchedMatch {
    pub(crate) mode: ModeId,
    pub(crate) at_line_start: bool,
    pub(crate) from: usize,
    pub(crate) winner: Option<usize>,
}

impl Tokenizer {
    /// The skipped matches between the `tokens` of `text`, which are sorted.
    pub(crate) fn skipped(
        &self,
        text: &str,
        tokens: impl Iterator<Item = TokenSpan>,
    ) -> Vec<Skipped> {
        let mut scanner = Scanner::new(&self.dfa, None, text);
        let mut skipped = Vec::new();
        let end = TokenSpan::new(text.len()..text.len());
        for token in tokens.filter(|token| token.start < token.end).chain([end]) {
            while scanner.state.at < token.range().end && !scanner.state.finished {
                let start = scanner.state.token_start;
                if scanner.is_stateless() && start >= token.range().start {
                    scanner.jump(token.range().end);
                    break;
                }
                let (found, is_inner) =
                    (self.match_for(&mut scanner, token, None), scanner.is_inner());
                let skip = found.filter(|it| self.dfa.actions[it.rule].emit == Emit::Skip);
                if let (None, Some(Found { rule, .. })) = (scanner.take(found), skip) {
                    let span = TokenSpan::new(start..scanner.state.at);
                    skipped.push(Skipped { span, is_inner, rule });
                }
            }
        }
        skipped
    }

    /// Calls `visit` with the rule and the text of each match, up to the token at `last_offset`.
    pub(crate) fn each_match(
        &self,
        text: &str,
        last_offset: usize,
        mut visit: impl FnMut(usize, &[u8]),
    ) {
        let mut scanner = Scanner::new(&self.dfa, None, text);
        while scanner.state.token_start <= last_offset && !scanner.state.finished {
            let (at, mode) = (scanner.state.at, &self.dfa.modes[scanner.place().0.index()]);
            let found = scanner.winner();
            match (found, mode.end_rule) {
                (Some(Found { rule, matched, .. }), _) => {
                    visit(rule, &text.as_bytes()[at..matched])
                }
                (None, Some(rule)) if at == text.len() => visit(rule, &[]),
                _ => {}
            }
            scanner.take(found);
        }
    }

    /// The last match for the token that starts at `offset`, among the `tokens` of `text`.
    pub(crate) fn match_at(
        &self,
        text: &str,
        tokens: impl Iterator<Item = (TermId, TokenSpan)>,
        offset: usize,
    ) -> Option<WatchedMatch> {
        let (mut scanner, mut watched) = (Scanner::new(&self.dfa, None, text), None);
        for (kind, token) in tokens {
            while scanner.state.at < token.range().end && !scanner.state.finished {
                if scanner.state.token_start > offset {
                    return watched;
                }
                let found = self.match_for(&mut scanner, token, Some(kind));
                if scanner.state.token_start == offset {
                    let ((mode, at_line_start), winner) =
                        (scanner.place(), found.map(|it| it.rule));
                    watched =
                        Some(WatchedMatch { mode, at_line_start, from: scanner.state.at, winner });
                }
                scanner.take(found);
            }
        }
        watched
    }

    /// The match that leads on to `token`, or that is it.
    fn match_for(
        &self,
        scanner: &mut Scanner,
        token: TokenSpan,
        kind: Option<TermId>,
    ) -> Option<Found> {
        let (usual, token) = (scanner.winner(), token.range());
        let is_before = scanner.state.token_start < token.start;
        let fits = |found: &Found| {
            let action = &self.dfa.actions[found.rule];
            match action.emit {
                Emit::Token(_) if is_before => !action.is_contextual && found.end <= token.start,
                Emit::Token(own) => kind.map_or(found.end == token.end, |kind| kind == own),
                Emit::Skip => is_before && found.end <= token.start,
                Emit::More => true,
            }
        };
        match usual.as_ref().is_none_or(fits) || !self.asks_parser() {
            true => usual,
            false => scanner.all_matches().into_iter().find(fits).or(usual),
        }
    }
}
