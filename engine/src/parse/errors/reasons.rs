//! Why an input is rejected, when the rules alone would have let it go on.
//!
//! Each reason is shown by experiment: the input is run again with one thing changed, and gets past
//! the token at which it failed.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::error::Error;
use crate::forest::Engine;
use crate::grammar::lexicon::{Emit, LexRule, ModeId};
use crate::grammar::{Associativity, Cfg, Nonterminal, TermId};
use crate::lexer::{TokenList, TokenSpan, Tokenizer};
use crate::limits::{Halt, Limit, Limits};
use crate::parse::{Actions, Heads, Parser, Recogniser};
use crate::source::{Code, Diagnostic, Place, quoted};
use crate::table::{Action, Choice, StateId, Table, TableKind};

/// How many tokens past the error an experiment is followed.
const FOLLOWED: usize = 50;

/// How many tokens before the error may have been taken for the wrong kind.
const SUSPECTS: usize = 3;
/// A parse makes about one node for each step of a recogniser.
const BYTES_A_STEP: u64 = 20;

/// Each follow restriction that is tried costs a table.
const MOST_RESTRICTIONS: usize = 16;
/// More reasons for one error than this tell the reader nothing new.
const MOST_REASONS: usize = 3;

/// Something that stopped an input which the rules alone would have let go on.
#[derive(Clone, Debug)]
pub struct Reason {
    kind: &'static str,
    note: Diagnostic,
}

impl Reason {
    /// `precedence`, `default` (yacc's choice at a conflict), `restriction` or `token` (the lexer's choice).
    pub fn kind(&self) -> &'static str {
        self.kind
    }

    /// What happened, placed at the line of the grammar or lexer that did it.
    pub fn note(&self) -> &Diagnostic {
        &self.note
    }

    fn new(kind: &'static str, message: String, place: Place, help: String) -> Self {
        Reason { kind, note: Code::RejectionCause.note(message).at(place).with_help(help) }
    }
}

/// Which actions of a cell a parser follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Freedom {
    Default,
    Resolved,
    Unresolved,
}

/// What made `parser` reject `text`, beyond the rules themselves.
pub(crate) fn reasons(
    parser: &Parser,
    text: &str,
    mut table: Arc<Table>,
    limits: &Limits,
) -> Result<Vec<Reason>, Error> {
    let (cfg, by_default) =
        (&*parser.grammar().cfg, parser.engine() == Engine::Lr || parser.plan.is_steered());
    if table.lost_actions() {
        let mut whole = cfg.clone();
        whole.directives.keep_unreachable_states = true;
        table = Table::build(&whole, table.kind(), limits)?.into();
    }
    let TokenList { kinds, spans, .. } = parser.tokens(text, parser.method())?.straightened();
    let mut trial = Trial {
        recogniser: Recogniser::new(cfg, &table),
        usual: if by_default { Freedom::Default } else { Freedom::Resolved },
        heads: vec![Recogniser::START],
        limits,
        table: &table,
        kinds: &kinds,
        spans: &spans,
        cfg,
        text,
    };
    if trial.run_as_usual()? {
        return Ok(Vec::new());
    }
    let mut reasons = if by_default { trial.blame(Freedom::Resolved)? } else { Vec::new() };
    if reasons.is_empty() && table.lost_actions() {
        reasons = trial.blame(Freedom::Unresolved)?;
    }
    reasons.extend(trial.restriction(table.kind())?);
    let error = trial.heads.len() - 1;
    for at in (error.saturating_sub(SUSPECTS)..=error).rev() {
        if let Some(reason) = trial.other_token(at)? {
            reasons.push(reason);
            break;
        }
    }
    Ok(reasons)
}

/// A cell that holds more for a freer parser, and the token of the input that met it.
type Meeting = (usize, StateId);

struct Trial<'a> {
    cfg: &'a Cfg,
    table: &'a Table,
    limits: &'a Limits,
    text: &'a str,
    kinds: &'a [TermId],
    spans: &'a [TokenSpan],
    recogniser: Recogniser<'a>,
    usual: Freedom,
    /// Before each token, up to the wrong one.
    heads: Vec<Heads>,
}

fn cell(table: &Table, state: StateId, token: TermId, freedom: Freedom) -> Actions {
    match (freedom, table.conflict_cell(state, token)) {
        (Freedom::Unresolved, Some(conflict)) => {
            let removed = conflict.choices.iter().filter(|choice| choice.1 != Choice::Reduce);
            let shift = conflict.shift.filter(|_| !conflict.keeps_shift());
            let removed = removed.map(|choice| Action::Reduce(choice.0)).chain(shift);
            conflict.left.iter().copied().chain(removed).collect()
        }
        (Freedom::Default, _) => table.actions(state, token).iter().copied().take(1).collect(),
        _ => table.actions(state, token).into(),
    }
}

impl Trial<'_> {
    /// Fills `heads`, and tells whether the input is accepted.
    fn run_as_usual(&mut self) -> Result<bool, Halt> {
        let mut heads = Recogniser::START;
        for &token in self.kinds {
            self.recogniser.check(self.limits)?;
            // It builds no forest, but must not run on where a parse would have stopped.
            let forest = usize::try_from(self.recogniser.work * BYTES_A_STEP).unwrap_or(usize::MAX);
            self.limits.check(Limit::Memory, forest, "the forest")?;
            let mut usual = |state| cell(self.table, state, token, self.usual);
            let Some(next) = self.recogniser.step_by(heads, token, &mut usual) else {
                return Ok(false);
            };
            heads = next;
            self.heads.push(heads);
        }
        Ok(true)
    }

    /// How many tokens are taken, if the parse goes on from token `from`, which is read as `first`,
    /// and has `freedom` in the cells that `is_free` picks.
    fn reach(
        &mut self,
        (from, first): (usize, TermId),
        freedom: Freedom,
        mut is_free: impl FnMut(Meeting) -> bool,
    ) -> Result<usize, Halt> {
        let (table, usual) = (self.table, self.usual);
        let (mut heads, end) =
            (self.heads[from], self.kinds.len().min(self.heads.len() + FOLLOWED));
        self.recogniser.trying(|recogniser| {
            for at in from..end {
                recogniser.check(self.limits)?;
                let token = if at == from { first } else { self.kinds[at] };
                let mut actions = |state| {
                    let [few, many] = [usual, freedom].map(|it| cell(table, state, token, it));
                    if many.len() > few.len() && is_free((at, state)) { many } else { few }
                };
                let Some(next) = recogniser.step_by(heads, token, &mut actions) else {
                    return Ok(at);
                };
                heads = next;
            }
            Ok(end)
        })
    }

    /// The fewest and latest cells in which `freedom` gets the input past its error.
    fn blame(&mut self, freedom: Freedom) -> Result<Vec<Reason>, Halt> {
        let error = self.heads.len() - 1;
        let mut distance = 0;
        let (start, goal, mut needed) = loop {
            let from = error.saturating_sub(distance);
            let (start, mut met) = ((from, self.kinds[from]), Vec::new());
            let reach = self.reach(start, freedom, |meeting| {
                met.push(meeting);
                true
            })?;
            if reach > error {
                break (start, reach, met);
            } else if from == 0 {
                return Ok(Vec::new());
            }
            distance = 2 * distance + 1;
        };
        // Drops ever smaller runs of cells, for as long as the input gets as far.
        let mut run = needed.len();
        while run > 0 {
            let mut at = 0;
            while at < needed.len() {
                let fewer = [&needed[..at], &needed[needed.len().min(at + run)..]].concat();
                let free: BTreeSet<Meeting> = fewer.iter().copied().collect();
                match self.reach(start, freedom, |meeting| free.contains(&meeting))? {
                    reach if reach >= goal => needed = fewer,
                    _ => at += run,
                }
            }
            run /= 2;
        }
        needed.retain(|&(at, _)| at <= error);
        let outcome = if goal == self.kinds.len() { "is accepted" } else { "gets past this error" };
        let accuse = |meeting| match freedom {
            Freedom::Unresolved => self.accuse_precedence(meeting, outcome),
            _ => self.accuse_default(meeting, outcome),
        };
        Ok(needed.into_iter().filter_map(accuse).take(MOST_REASONS).collect())
    }

    fn place(&self, token: usize) -> Place {
        Place::new(self.text, self.spans[token].range())
    }

    fn accuse_default(&self, (at, state): Meeting, outcome: &str) -> Option<Reason> {
        let (cfg, token) = (self.cfg, self.kinds[at]);
        let &[taken, Action::Reduce(lost), ..] = self.table.actions(state, token) else {
            return None;
        };
        let taken = match taken {
            Action::Reduce(rule) => format!("reduce by `{}`", cfg.rule_text(rule)),
            _ => "shift".to_owned(),
        };
        let (parser, cure) = match cfg.directives.is_steered {
            true => ("Lark's LALR parser", "with Lark's Earley parser"),
            false => ("the lr engine", "with an engine that follows every action"),
        };
        let message = format!(
            "a default choice removed the parse: on the {} at {}, {parser} chose to {taken} \
             rather than reduce by `{}`",
            cfg.term_label(token),
            self.place(at),
            cfg.rule_text(lost)
        );
        let help = format!("{cure}, the input {outcome}");
        Some(Reason::new("default", message, cfg.place(cfg.rules[lost].span), help))
    }

    fn accuse_precedence(&self, (at, state): Meeting, outcome: &str) -> Option<Reason> {
        let (cfg, token) = (self.cfg, self.kinds[at]);
        let &(rule, choice) = self.table.conflict_cell(state, token)?.choices.last()?;
        let (label, place, rule_text) =
            (cfg.term_label(token), self.place(at), cfg.rule_text(rule));
        let of_token = cfg.terminals[token].precedence?;
        let ranked_as = cfg.rules[rule].precedence_of?;
        let of_rule = cfg.terminals[ranked_as].precedence?;
        let why = match of_token.associativity {
            _ if of_token.level > of_rule.level => {
                format!("binds tighter than {}", cfg.term_label(ranked_as))
            }
            _ if of_token.level < of_rule.level => {
                format!("binds looser than {}", cfg.term_label(ranked_as))
            }
            Associativity::Left => "associates to the left".to_owned(),
            Associativity::Right => "associates to the right".to_owned(),
            _ => "does not associate".to_owned(),
        };
        let effect = match choice {
            Choice::Shift => format!("is shifted, and `{rule_text}` is not reduced"),
            Choice::Reduce => format!("is not shifted, and `{rule_text}` is reduced"),
            Choice::Error => format!("cannot follow `{rule_text}`"),
        };
        let message =
            format!("precedence removed the parse: the {label} at {place} {why}, so it {effect}");
        let help = format!("without that choice, the input {outcome}");
        Some(Reason::new("precedence", message, cfg.place(of_token.span), help))
    }

    /// Another kind of token that matches at token `at`, and would get the input past its error.
    fn other_token(&mut self, at: usize) -> Result<Option<Reason>, Error> {
        let (cfg, error, found) = (self.cfg, self.heads.len() - 1, self.kinds[at]);
        if found == TermId::END || found == TermId::INVALID || cfg.lexicon.by_characters {
            return Ok(None);
        }
        let mut helpful = vec![false; cfg.terminals.len()];
        for token in cfg.user_term_ids().filter(|&id| id != found && Some(id) != cfg.error_token) {
            helpful[token.index()] = self.reach((at, token), self.usual, |_| false)? > error;
        }
        let rivals = cfg.lexicon.rules.iter().filter(|rule| match rule.emit {
            Emit::Token(token) => helpful[token.index()] && rule.pattern().is_some(),
            _ => false,
        });
        let anywhere = |rule: &LexRule| LexRule {
            modes: vec![ModeId::INITIAL],
            changes: vec![],
            ..rule.clone()
        };
        let mut narrowed = cfg.clone();
        narrowed.lexicon.rules = rivals.map(anywhere).collect();
        narrowed.lexicon.stages = Default::default();
        let range = self.spans[at].range();
        let tokenizer = Tokenizer::build(&narrowed, self.limits)?;
        let (other, span) = tokenizer.source(&self.text[range.clone()], 0)?.next(&mut |_| true);
        let length = span.range().end;
        if !helpful[other.index()] || length < range.len() && at < error {
            return Ok(None);
        }
        let (text, place) = (quoted(&self.text[range.clone()]), self.place(at));
        let (is, would) = (cfg.term_label(found), cfg.term_label(other));
        let is = if is == text { "a token of its own".to_owned() } else { is };
        // A general grammar gets fixes that are tried, in its own notation.
        let cure = (!cfg.directives.is_general)
            .then(|| self.cure(found, other, &self.text[range.clone()], length));
        let (message, help) = if length == range.len() {
            let message = format!(
                "the lexer takes the {text} at {place} for {is}, but it also matches {would}, which would fit"
            );
            (message, "of two matches of one length, a keyword or the earlier rule wins")
        } else {
            let message = format!(
                "the lexer takes the {text} at {place} for {is}, but it starts with {would}, which would fit"
            );
            (message, "the longest match wins")
        };
        let help = match cfg.notation.syntax().priority {
            Some(_) if cfg.lexicon.first_match => {
                "the first terminal that matches wins: by priority, and then by the length of its pattern"
            }
            _ => help,
        };
        let help = cure.into_iter().fold(help.to_owned(), |help, cure| format!("{help}\n{cure}"));
        let mut winners = cfg.lexicon.rules.iter().filter(|rule| rule.emit == Emit::Token(found));
        let span = winners.next().map_or(cfg.terminals[found].span, |rule| rule.span);
        Ok(Some(Reason::new("token", message, cfg.place(span), help)))
    }

    /// The declaration by which `other` could stand for the first `length` bytes of a `found` token's `text`.
    fn cure(&self, found: TermId, other: TermId, text: &str, length: usize) -> String {
        let cfg = self.cfg;
        let written = |token: TermId| match cfg.notation.syntax().declares_lexing {
            true => cfg.terminals[token].spelling.clone(),
            false => cfg.term_label(token),
        };
        let with_text = |text: &str| {
            cfg.user_term_ids().find(|&id| {
                let terminal = &cfg.terminals[id];
                terminal.literal && terminal.name == text || terminal.alias.as_deref() == Some(text)
            })
        };
        let (front, rest) = text.split_at(length);
        let is_literal = with_text(text) == Some(found);
        let declaration = match with_text(rest) {
            Some(_) if is_literal && with_text(front) == Some(other) => {
                format!("%split {} {} {}", quoted(text), quoted(front), quoted(rest))
            }
            _ if is_literal && rest.is_empty() => {
                format!("%soft {} {}", written(other), written(found))
            }
            _ => format!("%contextual {}", written(found)),
        };
        let place =
            if cfg.notation.syntax().declares_lexing { "" } else { " in a further `--lexer` file" };
        format!("to allow it, declare{place}: {declaration}")
    }

    /// A follow restriction without which the wrong token could be read.
    fn restriction(&mut self, kind: TableKind) -> Result<Option<Reason>, Halt> {
        let (cfg, error) = (self.cfg, self.heads.len() - 1);
        let token = self.kinds[error];
        for id in cfg
            .nonterm_ids()
            .filter(|&id| cfg.nonterminals[id].not_before.contains(&token))
            .take(MOST_RESTRICTIONS)
        {
            let mut freer = cfg.clone();
            freer.nonterminals[id].not_before.clear();
            let mut recogniser =
                Recogniser::new(&freer, &Table::build(&freer, kind, self.limits)?.into());
            let mut tokens = self.kinds[..=error].iter();
            if tokens
                .try_fold(Recogniser::START, |heads, &token| recogniser.step(heads, token))
                .is_some()
            {
                let Nonterminal { name, span, .. } = &cfg.nonterminals[id];
                let (text, place) =
                    (quoted(&self.text[self.spans[error].range()]), self.place(error));
                let message = format!(
                    "a follow restriction removed the parse: `{name}` forbids the {text} at {place}"
                );
                let help = "without it, the input gets past this error".to_owned();
                return Ok(Some(Reason::new("restriction", message, cfg.place(*span), help)));
            }
        }
        Ok(None)
    }
}
