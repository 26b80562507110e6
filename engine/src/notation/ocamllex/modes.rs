//! Turns entry points into lexer modes.
//!
//! A mode is an entry point together with what happens when it returns. So a call in tail position
//! sets the mode, any other call pushes one, and `STRING (string lexbuf)` enters a mode that gives
//! `STRING` in the end. Only the modes that the main entry point leads to are made.

use indexmap::IndexSet;
use regex_syntax::hir::Hir;
use rustc_hash::FxHashSet;

use super::meaning::{Meaning, Nesting};
use super::paths::{Ending, Path};
use super::syntax::{Case, File};
use super::tokens::Tokens;
use crate::grammar::lexicon::{Emit, LexRule, Mode, ModeChange, ModeId, Pattern, Trigger};
use crate::grammar::{Draft, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Diagnostic, Severity, Span};

const OVERRIDE: &str = "if that is wrong, declare the token in a further `--lexer` file";

/// An entry point with this many different tokens starts tokens, and finishes none that another began.
const TOKENS_OF_A_MAIN_ENTRY: usize = 4;

/// What happens when an entry point returns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Return {
    /// Its value is the token.
    ToParser,
    /// Its caller gives this token, or one that the parser never sees.
    Giving(Option<TermId>),
    /// Its caller goes on. `kept` says whether the text is part of a token, and `nested` whether the
    /// caller is the same entry point, one level out.
    ToCaller { kept: bool, nested: bool },
}

pub(super) struct Builder<'a, 's> {
    draft: &'a mut Draft,
    source: u32,
    file: &'a File<'s>,
    meanings: &'a [Vec<Meaning<'s>>],
    tokens: Tokens<'s>,
    main: usize,
    starts_tokens: Vec<bool>,
    /// The first is the initial mode.
    modes: IndexSet<(usize, Return)>,
    /// How many modes other lexers have made, apart from the initial one.
    earlier_modes: usize,
    reported: FxHashSet<Span>,
}

/// The effect of one case in one mode.
#[derive(Clone)]
struct Effect {
    emit: Emit,
    changes: Vec<ModeChange>,
}

impl<'a, 's> Builder<'a, 's> {
    pub(super) fn new(
        draft: &'a mut Draft,
        source: u32,
        file: &'a File<'s>,
        meanings: &'a [Vec<Meaning<'s>>],
        tokens: Tokens<'s>,
    ) -> Self {
        let counts: Vec<usize> = meanings.iter().map(|cases| token_count(cases, &tokens)).collect();
        let named = file.entries.iter().position(|entry| entry.name.text == "token");
        let richest = (0..counts.len()).rev().max_by_key(|&index| counts[index]).unwrap_or(0);
        let main = named.filter(|&index| counts[index] > 0).unwrap_or(richest);
        let starts = |index: usize| index == main || counts[index] >= TOKENS_OF_A_MAIN_ENTRY;
        Builder {
            earlier_modes: draft.lexicon.modes.len() - 1,
            draft,
            source,
            file,
            meanings,
            tokens,
            main,
            starts_tokens: (0..counts.len()).map(starts).collect(),
            modes: IndexSet::from([(main, Return::ToParser)]),
            reported: FxHashSet::default(),
        }
    }

    pub(super) fn build(mut self, limits: &Limits) -> Result<(), Halt> {
        self.draft.lexicon.modes[0].name = self.file.entries[self.main].name.text.to_owned();
        let (mut done, mut size) = (0, 0usize);
        while let Some(&(entry, on_return)) = self.modes.get_index(done) {
            size +=
                self.file.entries[entry].cases.iter().map(|case| case.regex.size).sum::<usize>();
            limits.check(Limit::LexerStates, size, "the lexer")?;
            self.add_rules(entry, on_return);
            done += 1;
        }
        for (index, entry) in self.file.entries.iter().enumerate() {
            if self.starts_tokens[index] && self.modes.iter().all(|&(used, _)| used != index) {
                let (main, name) = (self.file.entries[self.main].name.text, entry.name.text);
                let message =
                    format!("assumed that the parser calls `{main}` alone, and never `{name}`");
                self.report(Severity::Warning, Span::new(self.source, entry.name.range()), message);
            }
        }
        Ok(())
    }

    fn add_rules(&mut self, entry: usize, on_return: Return) {
        let mode = self.mode(entry, on_return);
        let shortest = self.file.entries[entry].shortest;
        let text = |hir| Trigger::Text(Pattern { shortest, ..Pattern::new(hir) });
        // These hold only where no other rule does.
        let mut last_resorts = Vec::new();
        for (case, meaning) in self.file.entries[entry].cases.iter().zip(&self.meanings[entry]) {
            let span = Span::new(self.source, case.range.clone());
            let rule = |trigger, Effect { emit, changes }| LexRule {
                trigger,
                modes: vec![mode],
                emit,
                changes,
                span,
            };
            for (keyword, token) in &meaning.keywords {
                let path = Path { calls: Vec::new(), ending: Ending::Constructor(token) };
                let effect = self.follow(&path, mode, on_return, span);
                self.draft
                    .lexicon
                    .rules
                    .extend(keyword.lower().text.map(|hir| rule(text(hir), effect)));
            }
            let lowered = case.regex.lower();
            let is_end_alone = lowered.text.is_none() && mode == ModeId::INITIAL;
            let effect = match meaning.path.ending {
                Ending::Value if is_end_alone && meaning.path.calls.is_empty() => {
                    fixed(TermId::END)
                }
                _ => self.effect(case, meaning, entry, on_return),
            };
            if let Some(hir) = lowered.text {
                if may_be_empty(&hir) {
                    last_resorts
                        .push(rule(Trigger::EndOfInput, self.at_end(&effect, mode, on_return)));
                }
                self.draft.lexicon.rules.push(rule(text(hir), effect.clone()));
            }
            match lowered.before_end {
                Some(hir) if may_be_empty(&hir) => {
                    let effect = self.at_end(&effect, mode, on_return);
                    self.draft.lexicon.rules.push(rule(Trigger::EndOfInput, effect));
                }
                Some(hir) if meaning.path.ending != Ending::Raise => {
                    let emit =
                        if self.is_end_token(effect.emit) { Emit::Skip } else { effect.emit };
                    last_resorts.push(rule(text(hir), Effect { emit, ..effect }));
                    let message =
                        "assumed that this matches without its `eof` if no other case does";
                    self.report(Severity::Note, span, message.to_owned());
                }
                _ => {}
            }
        }
        self.draft.lexicon.rules.extend(last_resorts);
    }

    fn effect(
        &mut self,
        case: &Case,
        meaning: &Meaning<'s>,
        entry: usize,
        on_return: Return,
    ) -> Effect {
        let span = Span::new(self.source, case.range.clone());
        let mode = self.mode(entry, on_return);
        let kept = self.keeps_text(entry, on_return);
        let emit = if kept { Emit::More } else { Emit::Skip };
        let effect = match (meaning.nesting, on_return) {
            (Nesting::Opens, _) => {
                let name = self.file.entries[entry].name.text;
                let message = format!("assumed that this opens one more level of `{name}`");
                self.report(Severity::Note, span, message);
                let inner = self.mode(entry, Return::ToCaller { kept, nested: true });
                Effect { emit, changes: vec![ModeChange::Push(inner)] }
            }
            (Nesting::Closes, Return::ToCaller { nested: true, .. }) => {
                Effect { emit, changes: vec![ModeChange::Pop] }
            }
            _ => self.follow(&meaning.path, mode, on_return, span),
        };
        if let Some(doubt) = meaning.doubt {
            let mut message =
                format!("this action {doubt}; assumed that it {}", self.describe(&meaning.path));
            if let Some((_, token)) = meaning.keywords.first() {
                message += &format!(", apart from keywords such as `{token}`");
            }
            self.report(Severity::Warning, span, message);
        }
        effect
    }

    fn follow(&mut self, path: &Path<'s>, mode: ModeId, on_return: Return, span: Span) -> Effect {
        let on_return = match (path.ending, on_return) {
            (Ending::Raise, _) => return fixed(TermId::INVALID),
            (Ending::Constructor(name), Return::ToParser) => Return::Giving(self.token(name, span)),
            _ => on_return,
        };
        let (emit, mut changes) = match (path.calls.split_last(), on_return) {
            (Some((&last, earlier)), _) => {
                let kept = self.keeps_text(last, on_return);
                let mut changes = vec![ModeChange::Set(self.mode(last, on_return))];
                for &entry in earlier.iter().rev() {
                    let inner = self.mode(entry, Return::ToCaller { kept, nested: false });
                    changes.push(ModeChange::Push(inner));
                }
                (if kept { Emit::More } else { Emit::Skip }, changes)
            }
            (None, Return::ToCaller { kept, .. }) => {
                (if kept { Emit::More } else { Emit::Skip }, vec![ModeChange::Pop])
            }
            (None, Return::Giving(token)) => {
                (token.map_or(Emit::Skip, Emit::Token), vec![ModeChange::Set(ModeId::INITIAL)])
            }
            (None, Return::ToParser) => {
                let message =
                    "cannot tell which token this gives; assumed that the text is an error";
                self.report(Severity::Warning, span, message.to_owned());
                return fixed(TermId::INVALID);
            }
        };
        changes.retain(|&change| change != ModeChange::Set(mode));
        Effect { emit, changes }
    }

    /// The effect at the end of the input. An exception there is how some lexers end, and menhir's
    /// parsers stop without asking for a token that cannot follow.
    fn at_end(&self, effect: &Effect, mode: ModeId, on_return: Return) -> Effect {
        match effect.emit {
            Emit::Token(TermId::INVALID) if mode == ModeId::INITIAL => fixed(TermId::END),
            Emit::Token(id) if on_return == Return::ToParser && self.is_end_token(effect.emit) => {
                fixed(if self.tokens.is_reachable(id) { id } else { TermId::END })
            }
            _ => effect.clone(),
        }
    }

    /// Whether the main entry point gives this at the end of the input.
    fn is_end_token(&self, emit: Emit) -> bool {
        let Emit::Token(id) = emit else { return false };
        let ending = Ending::Constructor(&self.draft.terminals[id].name);
        let mut cases = self.file.entries[self.main].cases.iter().zip(&self.meanings[self.main]);
        cases.any(|(case, meaning)| {
            meaning.path.ending == ending && case.regex.lower().before_end.is_some()
        })
    }

    fn keeps_text(&self, entry: usize, on_return: Return) -> bool {
        match on_return {
            Return::ToParser => !self.starts_tokens[entry],
            Return::Giving(token) => token.is_some(),
            Return::ToCaller { kept, .. } => kept,
        }
    }

    fn token(&mut self, name: &'s str, span: Span) -> Option<TermId> {
        if self.tokens.is_filtered(name) {
            let message = format!("no rule uses `{name}`; assumed that the parser never sees it");
            self.report(Severity::Warning, span, message);
            return None;
        }
        Some(self.tokens.id(name, self.draft, span).unwrap_or_else(|| {
            let message =
                format!("the grammar has no token `{name}`; assumed that the text is an error");
            self.report(Severity::Warning, span, message);
            TermId::INVALID
        }))
    }

    fn mode(&mut self, entry: usize, on_return: Return) -> ModeId {
        let (index, is_new) = self.modes.insert_full((entry, on_return));
        if is_new {
            let name = self.file.entries[entry].name.text;
            let first = self.modes.iter().position(|&(other, _)| other == entry) == Some(index);
            let name = if first { name.to_owned() } else { format!("{name}_{index}") };
            self.draft.lexicon.modes.push(Mode { may_end_input: false, ..Mode::new(name) });
        }
        if index == 0 { ModeId::INITIAL } else { ModeId::new(self.earlier_modes + index) }
    }

    fn describe(&self, path: &Path) -> String {
        match (path.ending, path.calls.last()) {
            (Ending::Constructor(name), _) => format!("gives `{name}`"),
            (Ending::Raise, _) => "reports an error".to_owned(),
            (_, Some(&entry)) => format!("goes on with `{}`", self.file.entries[entry].name.text),
            (_, None) => "returns".to_owned(),
        }
    }

    /// Once for each place, though it may be in several modes.
    fn report(&mut self, severity: Severity, span: Span, message: String) {
        if self.reported.insert(span) {
            let diagnostic = Diagnostic::new(severity, message).at(self.draft.place(span));
            self.draft.warnings.push(diagnostic.with_help(OVERRIDE));
        }
    }
}

fn fixed(token: TermId) -> Effect {
    Effect { emit: Emit::Token(token), changes: Vec::new() }
}

fn may_be_empty(hir: &Hir) -> bool {
    hir.properties().minimum_len() == Some(0)
}

fn token_count(cases: &[Meaning], tokens: &Tokens) -> usize {
    let own = cases.iter().filter_map(|meaning| match meaning.path.ending {
        Ending::Constructor(name) if tokens.knows(name) => Some(name),
        _ => None,
    });
    let keywords = cases.iter().flat_map(|meaning| &meaning.keywords).map(|&(_, name)| name);
    own.chain(keywords).collect::<FxHashSet<_>>().len()
}
