//! Lowers token declarations and modes to lexical rules.

use regex_syntax::hir::{Hir, Look};
use rustc_hash::FxHashMap;

use super::patterns::Patterns;
use super::scan::{Kind, Word};
use super::syntax::{Change, File, Lexical, Role};
use crate::error::Error;
use crate::grammar::irregular::{Irregular, is_regular};
use crate::grammar::lexicon::{Emit, LexRule, Mode, ModeChange, ModeId, Pattern, Trigger};
use crate::grammar::{Draft, TermId};
use crate::limits::Limits;
use crate::notation::keywords;
use crate::source::{Code, Diagnostic, Source};

/// What native files call the mode that lexing starts in.
pub(in crate::notation) const MAIN_MODE: &str = "main";

/// Who wins among matches of one length; the order written decides the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::notation) enum Rank {
    Literal,
    CaselessLiteral,
    Pattern,
}

/// A literal's expression and rank.
pub(super) fn literal(text: &str, caseless: bool) -> (Rank, Hir) {
    match caseless {
        true => (Rank::CaselessLiteral, keywords::in_any_case(text)),
        false => (Rank::Literal, Hir::literal(text.as_bytes())),
    }
}

/// The rules of `file`, and its modes added to the draft. `tokens` has each entry's terminal.
pub(super) fn lower(
    file: &File,
    tokens: &[Option<TermId>],
    source: &Source,
    draft: &mut Draft,
    limits: &Limits,
) -> Result<Vec<(Rank, LexRule)>, Error> {
    let mut patterns = Patterns::new(source, limits);
    for (name, pattern) in &file.fragments {
        patterns.define(&name.text, pattern.span)?;
    }
    let mut modes = Modes::new(draft);
    let blocks: Vec<Vec<ModeId>> = file.blocks.iter().map(|names| modes.declare(names)).collect();
    let mut rules = Vec::new();
    for (entry, token) in file.lexical.iter().zip(tokens) {
        limits.poll()?;
        let emit = match (entry.role, token) {
            (Role::External, _) => continue,
            (_, &Some(id)) => Emit::Token(id),
            (Role::More, _) => Emit::More,
            (Role::Error, _) => Emit::Token(TermId::INVALID),
            _ => Emit::Skip,
        };
        let changes: Vec<_> =
            entry.changes.iter().map(|it| modes.change(it)).collect::<Result<_, _>>()?;
        let modes = entry.block.map_or(&[ModeId::INITIAL][..], |block| &blocks[block]);
        let span = entry.pattern.map_or(entry.span, |pattern| pattern.span);
        for (rank, trigger) in triggers(entry, &mut patterns)? {
            rules.push((
                rank,
                LexRule { trigger, modes: modes.to_vec(), emit, changes: changes.clone(), span },
            ));
        }
    }
    Ok(rules)
}

fn triggers(entry: &Lexical, patterns: &mut Patterns) -> Result<Vec<(Rank, Trigger)>, Error> {
    let (rank, found) = match (entry.pattern, entry.literal.or(entry.name)) {
        (Some(word), _) if word.kind == Kind::Pattern => {
            (Rank::Pattern, patterns.token(word.span, entry.before.is_some())?)
        }
        (None, Some(word)) => {
            let (rank, hir) = literal(&word.text, word.is_caseless());
            (rank, vec![Pattern::new(hir)])
        }
        _ => return Ok(vec![(Rank::Pattern, Trigger::EndOfInput)]),
    };
    let at_input_end = entry.before.is_some_and(|word| word.kind == Kind::InputEnd);
    let trailing = entry
        .before
        .filter(|_| !at_input_end)
        .map(|word| patterns.expression(word.span))
        .transpose()?;
    // Backtracking knows no trailing context, but looks ahead.
    if found.iter().map(|pattern| &pattern.hir).chain(&trailing).any(|hir| !is_regular(hir)) {
        let ahead =
            trailing.map(Irregular::followed_by).or(at_input_end.then(|| Hir::look(Look::End)));
        let looking = |pattern: Pattern| Pattern {
            at_line_start: entry.at_line_start,
            ..Pattern::new(Hir::concat([pattern.hir].into_iter().chain(ahead.clone()).collect()))
        };
        return Ok(found
            .into_iter()
            .map(|pattern| (rank, Trigger::Text(looking(pattern))))
            .collect());
    }
    let with_conditions = |pattern: Pattern| Pattern {
        at_line_start: entry.at_line_start,
        trailing: trailing.clone(),
        at_input_end,
        splits_as_flex: entry.longest_front,
        shortest: pattern.shortest || entry.shortest,
        ..pattern
    };
    Ok(found.into_iter().map(|pattern| (rank, Trigger::Text(with_conditions(pattern)))).collect())
}

struct Modes<'d> {
    draft: &'d mut Draft,
    by_name: FxHashMap<String, ModeId>,
    /// How many modes the draft had before this file.
    inherited: usize,
}

impl<'d> Modes<'d> {
    fn new(draft: &'d mut Draft) -> Self {
        let modes = draft.lexicon.modes.iter().enumerate();
        let known = modes.map(|(index, mode)| (mode.name.clone(), ModeId::new(index)));
        let by_name = [(MAIN_MODE.to_owned(), ModeId::INITIAL)].into_iter().chain(known).collect();
        Modes { by_name, inherited: draft.lexicon.modes.len(), draft }
    }

    fn declare(&mut self, names: &[&Word]) -> Vec<ModeId> {
        let modes = &mut self.draft.lexicon.modes;
        let mut ids: Vec<ModeId> = (names.iter())
            .map(|name| {
                *self.by_name.entry(name.text.to_string()).or_insert_with_key(|name| {
                    modes.push(Mode::new(name));
                    ModeId::new(modes.len() - 1)
                })
            })
            .collect();
        ids.sort();
        ids.dedup();
        ids
    }

    fn change(&mut self, change: &Change) -> Result<ModeChange, Diagnostic> {
        Ok(match change {
            Change::Pop => ModeChange::Pop,
            Change::Switch(name) => ModeChange::Set(self.find(name)?),
            Change::Push(name) => {
                let id = self.find(name)?;
                if id.index() >= self.inherited {
                    self.draft.lexicon.modes[id].may_end_input = false;
                }
                ModeChange::Push(id)
            }
        })
    }

    fn find(&self, name: &Word) -> Result<ModeId, Diagnostic> {
        self.by_name.get(&*name.text).copied().ok_or_else(|| {
            let known = self.draft.lexicon.modes.iter().map(|mode| mode.name.as_str());
            let help = format!("give it tokens with `%mode {} {{ … }}`", name.text);
            let fault = Code::UndefinedSymbol.error(format!("no mode is called `{}`", name.text));
            fault.at(self.draft.place(name.span)).suggesting(
                &name.text,
                known.chain([MAIN_MODE]),
                help,
            )
        })
    }
}
