//! Of the ways through an action, the ordinary one.
//!
//! Early returns are mostly error exits, so a token that the grammar uses beats one that it does
//! not, and among equals the last `return` wins. An identifier beats what a table might make of it.

use regex_syntax::hir::Hir;

use super::code::{Change, Flow, Path, Value, Walked};
use super::layout::Spec;
use super::tokens::Tokens;
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, Less, ModeChange, ModeId};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Effect<'a> {
    pub(super) emit: Emit,
    pub(super) changes: Vec<ModeChange>,
    pub(super) less: Option<Less>,
    pub(super) more: bool,
    /// The variables that it saves a start condition in.
    pub(super) saves: Vec<(&'a str, ModeId)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Verdict<'a> {
    /// None if the action always gives its match up with `REJECT`.
    pub(super) effect: Option<Effect<'a>>,
    /// Some way returns a computed value, which may be a keyword.
    pub(super) looks_up: bool,
    /// The keywords on which it switches condition.
    pub(super) switches: Vec<(TermId, Vec<ModeChange>)>,
    /// It leaves its condition when it has counted this variable down to nothing.
    pub(super) closes: Option<&'a str>,
    pub(super) assumptions: Vec<String>,
}

/// How ordinary a way is, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Failure,
    Rejection,
    ErrorToken,
    End,
    AfterError,
    Silent,
    Computed,
    Token,
}

struct Way<'a> {
    rank: Rank,
    /// Decides between ways of one rank.
    preference: (bool, usize),
    effect: Effect<'a>,
    is_return: bool,
    /// It returns a computed value that it has tested for this token.
    keyword: Option<TermId>,
    assumptions: Vec<String>,
}

impl Way<'_> {
    fn leaves(&self) -> bool {
        matches!(self.effect.changes[..], [ModeChange::Set(ModeId::INITIAL) | ModeChange::Pop])
    }
}

pub(super) struct Judge<'j, 'd> {
    pub(super) tokens: &'j mut Tokens<'d>,
    pub(super) spec: &'j Spec<'j>,
    /// The mode of each start condition.
    pub(super) modes: &'j [ModeId],
    /// None for `<<EOF>>`.
    pub(super) pattern: Option<&'j Hir>,
    pub(super) span: Span,
}

impl Judge<'_, '_> {
    pub(super) fn verdict<'a>(&mut self, walked: &Walked<'a>) -> Verdict<'a> {
        let mut ways: Vec<Way> = walked.paths.iter().map(|path| self.way(path)).collect();
        let looks_up = ways.iter().any(|way| way.rank == Rank::Computed);
        let keywords = ways.extract_if(.., |way| looks_up && way.keyword.is_some());
        let switches = keywords.filter(|way| !way.effect.changes.is_empty());
        let switches =
            switches.filter_map(|way| Some((way.keyword?, way.effect.changes))).collect();
        ways.iter_mut().filter(|way| way.rank == Rank::Computed).for_each(|way| self.guess(way));
        // Of the words that a table gives, few switch condition.
        let stays = |way: &Way| looks_up && way.effect.changes.is_empty();
        // What counts down does so to leave, and mostly from a count of one.
        let counts_down = walked.counts.iter().any(|&(_, is_up)| !is_up);
        let is_usual = |way: &Way| stays(way) || counts_down && !looks_up && way.leaves();
        ways.sort_by_key(|way| (way.rank, way.preference.0, is_usual(way), way.preference.1));
        let mut best = ways.pop().unwrap_or_else(|| self.way(&Path::default()));
        let was_rejected = ways.iter().any(|way| way.rank == Rank::Rejection);
        // A way that acts alike may do so only by assumption.
        let alike = ways.iter().filter(|way| way.effect == best.effect);
        best.assumptions
            .extend(alike.flat_map(|way| way.assumptions.clone()).chain(walked.doubts.clone()));
        ways.retain(|way| (way.is_return || way.rank >= Rank::Silent) && way.effect != best.effect);
        let closes = closed_counter(walked, &best, &ways);
        let mut causes = Vec::new();
        if closes.is_some() {
            causes.push("this action counts a depth down to the outermost level");
        } else if looks_up {
            causes.push("this action computes the token that it returns");
        } else if best.rank == Rank::Rejection {
            // Leaving the rule out is just what `REJECT` does, unless it changes something first.
            let doubt = "this action steers the scanner before `REJECT`; assumed that it does not";
            let Effect { changes, less, more, saves, .. } = &best.effect;
            if !changes.is_empty() || less.is_some() || *more || !saves.is_empty() {
                best.assumptions.push(doubt.into());
            }
        } else if !ways.is_empty() || was_rejected {
            causes.push("this action can end in several ways");
        }
        if walked.is_cut_short {
            causes.push("this action is too intricate to follow");
        }
        let outcome = self.describe(&best.effect);
        best.assumptions
            .extend(causes.iter().map(|cause| format!("{cause}; assumed that it {outcome}")));
        let effect = (best.rank != Rank::Rejection).then_some(best.effect);
        Verdict { effect, looks_up, switches, closes, assumptions: best.assumptions }
    }

    /// Gives a way that computes its token the likeliest one.
    fn guess(&mut self, way: &mut Way) {
        let Some(pattern) = self.pattern else { return };
        let Some(id) = self.tokens.guess(pattern, self.span) else { return };
        way.effect.emit = Emit::Token(id);
        if self.tokens.is_identifier(id) && pattern.properties().maximum_len().is_none() {
            (way.rank, way.preference.0) = (Rank::Token, true);
        }
    }

    fn way<'a>(&mut self, path: &Path<'a>) -> Way<'a> {
        let mut assumptions = Vec::new();
        let changes = self.changes(path, &mut assumptions);
        let saves: Vec<_> = path
            .saves
            .iter()
            .filter_map(|&(name, value)| Some((name, self.mode(value)?)))
            .collect();
        if saves.len() < path.saves.len() {
            assumptions.push(
                "this action saves a computed start condition; assumed that it does not".into(),
            );
        }
        let invalid = Emit::Token(TermId::INVALID);
        let (rank, emit) = match path.flow {
            Flow::Aborted => (Rank::Failure, invalid),
            Flow::Rejected => (Rank::Rejection, Emit::Skip),
            Flow::Returned(_) => self.returned(path, &mut assumptions),
            _ if path.reports_error => (Rank::Failure, invalid),
            _ if self.pattern.is_none() && changes.is_empty() => {
                (Rank::Silent, Emit::Token(TermId::END))
            }
            _ => (Rank::Silent, if path.more { Emit::More } else { Emit::Skip }),
        };
        let preference = match (path.flow, emit) {
            (Flow::Returned(order), Emit::Token(id)) => (self.tokens.is_identifier(id), order),
            _ => (!changes.is_empty(), 0),
        };
        let is_return = matches!(path.flow, Flow::Returned(_));
        let is_supposed = path.supposed.map(Value::Name) == Some(path.value);
        let keyword = match emit {
            Emit::Token(id) if is_supposed && is_return && !self.tokens.is_identifier(id) => {
                Some(id)
            }
            _ => None,
        };
        Way {
            keyword,
            rank,
            preference,
            effect: Effect { emit, changes, less: path.less, more: path.more, saves },
            is_return,
            assumptions,
        }
    }

    fn returned(&mut self, path: &Path, assumptions: &mut Vec<String>) -> (Rank, Emit) {
        let invalid = Emit::Token(TermId::INVALID);
        let is_failure = path.reports_error || path.complains;
        let at_end = self.pattern.is_none();
        let Some(id) = self.tokens.find(path.value, self.span) else {
            return match path.value {
                _ if is_failure => (Rank::Failure, invalid),
                Value::Name(name) if !name.contains(char::is_lowercase) => {
                    assumptions.push(format!(
                        "`{name}` is no token of the grammar; assumed to be an error"
                    ));
                    (Rank::ErrorToken, invalid)
                }
                _ if at_end => (Rank::Silent, Emit::Token(TermId::END)),
                _ => (Rank::Computed, invalid),
            };
        };
        if let Value::Passed(name) = path.value {
            assumptions.push(format!(
                "this action calls code of another file; assumed that it returns `{name}`"
            ));
        }
        let is_used = id != TermId::END && self.tokens.is_used(id);
        let doubt = self.tokens.doubt_of_byte(path.value, self.pattern);
        assumptions.extend(doubt.filter(|_| is_used && id != TermId::INVALID).map(str::to_owned));
        let rank = match id {
            _ if is_failure && !is_used => return (Rank::Failure, invalid),
            TermId::END if at_end => Rank::Silent,
            TermId::END => Rank::End,
            _ if !is_used => Rank::ErrorToken,
            _ if path.reports_error || (at_end && !self.tokens.can_be_last(id)) => Rank::AfterError,
            _ => Rank::Token,
        };
        (rank, Emit::Token(id))
    }

    fn mode(&self, value: Value) -> Option<ModeId> {
        let index = match value {
            Value::Name(name) => self.spec.conditions.get_index_of(name)?,
            Value::Number(number) => number.try_into().ok()?,
            _ => return None,
        };
        self.modes.get(index).copied()
    }

    fn changes(&self, path: &Path, assumptions: &mut Vec<String>) -> Vec<ModeChange> {
        let known = |change: &Change| match *change {
            Change::Set(value) => self.mode(value).map(ModeChange::Set),
            Change::Push(value) => self.mode(value).map(ModeChange::Push),
            Change::Pop => Some(ModeChange::Pop),
        };
        let changes: Vec<ModeChange> = path.changes.iter().filter_map(known).collect();
        if changes.len() < path.changes.len() {
            assumptions.push(
                "this action computes a start condition; assumed that it stays the same".into(),
            );
        }
        changes
    }

    fn describe(&self, effect: &Effect) -> String {
        let draft = &self.tokens.draft;
        let emit = match effect.emit {
            Emit::Skip | Emit::More => "returns nothing".into(),
            Emit::Token(TermId::END) => "ends the input".into(),
            Emit::Token(TermId::INVALID) => "reports an error".into(),
            Emit::Token(id) => format!("returns `{}`", draft.terminals[id].spelling),
        };
        match effect.changes.last() {
            None => emit,
            Some(ModeChange::Pop) => format!("{emit} and leaves its start condition"),
            Some(ModeChange::Set(mode) | ModeChange::Push(mode)) => {
                format!("{emit} and enters `{}`", draft.lexicon.modes[*mode].name)
            }
        }
    }
}

/// The `depth` of `if (--depth == 0) BEGIN(INITIAL);`, which ends a nested comment or block.
fn closed_counter<'a>(walked: &Walked<'a>, best: &Way, others: &[Way]) -> Option<&'a str> {
    let stays = |way: &Way| {
        (way.rank == Rank::Silent || way.effect.emit == best.effect.emit)
            && way.effect.changes.is_empty()
    };
    let ends_token = best.rank == Rank::Token && !best.effect.changes.is_empty();
    let fits = (best.rank == Rank::Silent && best.leaves() || ends_token)
        && !others.is_empty()
        && others.iter().all(stays);
    walked.counts.iter().find(|&&(_, is_up)| fits && !is_up).map(|&(name, _)| name)
}
