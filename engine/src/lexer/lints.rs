//! Tokens that can never be found, and rules that compete for the same text.

use super::Tokenizer;
use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashSet;

use super::automaton::dfa::{Dfa, Tie};
use super::automaton::witnesses::{Characters, Witnesses};
use crate::grammar::lexicon::{Emit, LexRule, ModeChange, ModeId};
use crate::grammar::{Cfg, Symbol, TermId};
use crate::source::{Code, Diagnostic, Span, quoted};

pub(crate) fn lints(cfg: &Cfg, tokenizer: &Tokenizer) -> Vec<Diagnostic> {
    let dfa = &tokenizer.dfa;
    let rules = &cfg.lexicon.rules;
    let ends = dfa.modes.iter().filter_map(|mode| mode.end_rule);
    // Each contextual rule may stand aside for the next.
    let may_win =
        |state| dfa.all_accepted(state).take_while(|&rule| dfa.actions[rule].is_contextual).count();
    let winners = dfa
        .states()
        .flat_map(|state| dfa.all_accepted(state).take(1 + may_win(state)))
        .chain(ends)
        .chain((0..rules.len()).filter(|&rule| dfa.actions[rule].is_ambiguous))
        .chain(dfa.at_input_end.values().copied());
    // A reader may make several rules of one that was written.
    let winning = winners.filter_map(|rule| Some(rules.get(rule)?.span)).collect();
    let starts = dfa.modes.iter().flat_map(|mode| mode.starts);
    let witnesses = Witnesses::new(dfa, &Characters::new(&cfg.lexicon, dfa), starts);
    let linter = Linter { cfg, dfa, winning, witnesses, entered: entered_modes(cfg) };
    let mut told = FxHashSet::from_iter([Span::default()]);
    let mut found = linter.tokens_without_rules();
    for (index, rule) in rules.iter().enumerate() {
        if !told.contains(&rule.span)
            && let Some(lint) = linter.lint(index, rule)
        {
            told.insert(rule.span);
            found.push(lint.at(cfg.place(rule.span)));
        }
    }
    found
}

struct Linter<'a> {
    cfg: &'a Cfg,
    dfa: &'a Dfa,
    /// The rules that win some match.
    winning: FxHashSet<Span>,
    witnesses: Witnesses,
    entered: FxHashSet<ModeId>,
}

impl Linter<'_> {
    fn tokens_without_rules(&self) -> Vec<Diagnostic> {
        let cfg = self.cfg;
        let given: FxHashSet<TermId> = cfg
            .lexicon
            .rules
            .iter()
            .filter_map(token)
            .chain(cfg.lexicon.stages.made_tokens())
            .collect();
        let used: FxHashSet<Symbol> =
            cfg.rules.iter().flat_map(|rule| rule.rhs.iter().copied()).collect();
        let is_missing = |id: &TermId| {
            let needs_none = Some(*id) == cfg.error_token || cfg.terminals[*id].is_prose;
            used.contains(&Symbol::Term(*id)) && !given.contains(id) && !needs_none
        };
        let lint = |id| {
            let spelling = cfg.spelling(Symbol::Term(id));
            Code::UnmatchedToken
                .warning(format!("token `{spelling}` can never match: no lexical rule gives it"))
                .at(cfg.place(cfg.terminals[id].span))
                .with_help("give it a pattern, or remove the rules that hold it")
        };
        cfg.user_term_ids().filter(is_missing).map(lint).collect()
    }

    fn lint(&self, index: usize, rule: &LexRule) -> Option<Diagnostic> {
        let (subject, rules) = (self.subject(rule), &self.cfg.lexicon.rules);
        if token(rule).is_some() && !rule.modes.iter().any(|mode| self.entered.contains(mode)) {
            let mode = &self.cfg.lexicon.modes[*rule.modes.first()?].name;
            let message = format!("{subject} can never match: no rule enters its mode `{mode}`");
            return Some(
                Code::UnmatchedToken
                    .warning(message)
                    .with_help("let another token's rule enter it"),
            );
        }
        let from = self.dfa.ties.partition_point(|tie| (tie.loser as usize) < index);
        let mut ties = self.dfa.ties[from..].iter().take_while(|tie| tie.loser as usize == index);
        // Overrides from another file are meant to win.
        let is_rival = |tie: &&Tie| {
            rules[tie.winner as usize].span.source == rule.span.source
                && !self.dfa.actions[tie.winner as usize].is_contextual
                && !self.dfa.actions[index].is_ambiguous
        };
        let (message, tie) = if self.winning.contains(&rule.span) {
            let tie = ties
                .filter(is_rival)
                .find(|tie| is_surprising(&rules[tie.winner as usize], rule))?;
            (format!("{subject} overlaps {}", self.subject(&rules[tie.winner as usize])), tie)
        } else if token(rule).is_some() || !is_catch_all(&rule.pattern()?.hir) {
            (
                format!("{subject} can never match: earlier rules take all of its texts"),
                ties.find(is_rival)?,
            )
        } else {
            return None;
        };
        let winner = &rules[tie.winner as usize];
        let text = self.witnesses.text(tie.state).map_or("some texts".into(), |text| quoted(&text));
        let (rival, line) = (self.subject(winner), self.cfg.place(winner.span).line());
        let help = format!("it matches {text}, but so does {rival} on line {line}, which wins");
        Some(Code::UnmatchedToken.warning(message).with_help(help))
    }

    fn subject(&self, rule: &LexRule) -> String {
        match token(rule) {
            Some(id) => format!("token `{}`", self.cfg.spelling(Symbol::Term(id))),
            None if rule.emit == Emit::Skip && rule.changes.is_empty() => {
                "a rule that skips".into()
            }
            None => "a rule that gives no token".into(),
        }
    }
}

fn token(rule: &LexRule) -> Option<TermId> {
    match rule.emit {
        Emit::Token(TermId::END | TermId::INVALID) | Emit::Skip | Emit::More => None,
        Emit::Token(id) => Some(id),
    }
}

fn entered_modes(cfg: &Cfg) -> FxHashSet<ModeId> {
    let entered =
        cfg.lexicon.rules.iter().flat_map(|rule| &rule.changes).filter_map(|change| match change {
            ModeChange::Set(mode) | ModeChange::Push(mode) => Some(*mode),
            ModeChange::Pop => None,
        });
    entered.chain([ModeId::INITIAL]).collect()
}

/// A keyword before an identifier, a rule with a context of its own, and a last rule for any other
/// character all overlap on purpose.
fn is_surprising(winner: &LexRule, loser: &LexRule) -> bool {
    let (Some(first), Some(second)) = (winner.pattern(), loser.pattern()) else { return false };
    let is_bounded = |hir: &Hir| hir.properties().maximum_len().is_some();
    let is_keyword = matches!(first.hir.kind(), HirKind::Literal(_))
        || (is_bounded(&first.hir) && !is_bounded(&second.hir));
    let has_context =
        first.at_line_start || first.trailing.is_some() || winner.modes != loser.modes;
    token(loser).is_some()
        && winner.emit != loser.emit
        && !is_keyword
        && !has_context
        && !is_catch_all(&second.hir)
}

fn is_catch_all(hir: &Hir) -> bool {
    const MOST_OF_ASCII: usize = 100;
    match hir.kind() {
        HirKind::Class(Class::Bytes(class)) => {
            class.iter().map(|r| r.len()).sum::<usize>() > MOST_OF_ASCII
        }
        HirKind::Class(Class::Unicode(class)) => class.iter().any(|range| range.end() == char::MAX),
        HirKind::Alternation(choices) => choices.iter().any(is_catch_all),
        _ => false,
    }
}
