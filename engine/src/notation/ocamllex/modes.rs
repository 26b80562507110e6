//! Turns entry points into lexer modes.
//!
//! A mode is an entry point together with what happens when it returns. So a call in tail position
//! sets the mode, any other call pushes one, and `STRING (string lexbuf)` enters a mode that gives
//! `STRING` in the end. Only the modes that the main entry point leads to are made.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::meaning::{Meaning, Role};
use super::paths::{Ending, Path};
use super::syntax::File;
use super::tokens::Tokens;
use crate::grammar::lexicon::{Emit, Mode, ModeChange, ModeId};
use crate::grammar::{Draft, TermId};
use crate::limits::{Halt, Limit, Limits};
use crate::source::{Code, Diagnostic, Severity, Span};

/// An entry point with this many different tokens starts tokens, and finishes none that another began.
const TOKENS_OF_A_MAIN_ENTRY: usize = 4;

/// What tells one mode from another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context {
    pub(super) entry: usize,
    pub(super) on_return: Return,
    /// The quote that opened the string, in an entry point that reads several kinds.
    pub(super) quote: Option<u8>,
}

/// What happens when an entry point returns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Return {
    /// Its value is the token.
    ToParser,
    /// Its caller gives this token, or one that the parser never sees.
    Giving(Option<TermId>),
    /// Its caller goes on. `kept` says whether the text is part of a token, and `nested` whether the
    /// caller is the same entry point, one level out.
    ToCaller { kept: bool, nested: bool },
}

/// The effect of one case in one mode.
#[derive(Clone)]
pub(super) struct Effect {
    pub(super) emit: Emit,
    pub(super) changes: Vec<ModeChange>,
}

impl Effect {
    pub(super) fn giving(token: TermId) -> Self {
        Effect { emit: Emit::Token(token), changes: Vec::new() }
    }

    fn reading_on(kept: bool, changes: Vec<ModeChange>) -> Self {
        Effect { emit: if kept { Emit::More } else { Emit::Skip }, changes }
    }
}

pub(super) struct Builder<'a, 's> {
    pub(super) draft: &'a mut Draft,
    pub(super) file: &'a File<'s>,
    pub(super) meanings: &'a [Vec<Meaning<'s>>],
    pub(super) tokens: Tokens<'s>,
    pub(super) main: usize,
    starts_tokens: Vec<bool>,
    /// The first is the initial mode.
    modes: IndexSet<Context>,
    entered: FxHashSet<usize>,
    /// How many modes other lexers have made, apart from the initial one.
    earlier_modes: usize,
    reported: FxHashSet<(Span, String)>,
}

impl<'a, 's> Builder<'a, 's> {
    pub(super) fn new(
        draft: &'a mut Draft,
        file: &'a File<'s>,
        meanings: &'a [Vec<Meaning<'s>>],
        tokens: Tokens<'s>,
    ) -> Self {
        let counts: Vec<usize> = meanings.iter().map(|cases| token_count(cases, &tokens)).collect();
        let named = file.entries.iter().position(|entry| entry.name.text == "token");
        let richest = (0..counts.len()).rev().max_by_key(|&index| counts[index]).unwrap_or(0);
        let main = named.unwrap_or(richest);
        let starts = |index: usize| index == main || counts[index] >= TOKENS_OF_A_MAIN_ENTRY;
        Builder {
            earlier_modes: draft.lexicon.modes.len() - 1,
            draft,
            file,
            meanings,
            tokens,
            main,
            starts_tokens: (0..counts.len()).map(starts).collect(),
            modes: IndexSet::from([Context {
                entry: main,
                on_return: Return::ToParser,
                quote: None,
            }]),
            entered: FxHashSet::from_iter([main]),
            reported: FxHashSet::default(),
        }
    }

    pub(super) fn build(mut self, limits: &Limits) -> Result<(), Halt> {
        let main = &self.file.entries[self.main];
        self.draft.lexicon.modes[0].shortest = main.shortest;
        let (mut done, mut size) = (0, 0usize);
        while let Some(&context) = self.modes.get_index(done) {
            let cases = &self.file.entries[context.entry].cases;
            size += cases.iter().map(|case| case.regex.size).sum::<usize>();
            limits.check(Limit::LexerStates, size, "the lexer")?;
            self.add_rules(context);
            done += 1;
        }
        for (index, entry) in self.file.entries.iter().enumerate() {
            if self.starts_tokens[index] && !self.entered.contains(&index) {
                let (main, name) = (main.name.text, entry.name.text);
                let message = format!("assumed that the parser calls `{main}`, and never `{name}`");
                self.report(Severity::Warning, entry.name.span, message);
            }
        }
        Ok(())
    }

    /// The effect of a case as a whole; `quote` is what it matched, if that is one.
    pub(super) fn effect(
        &mut self,
        meaning: &Meaning<'s>,
        context: Context,
        quote: Option<u8>,
        span: Span,
    ) -> Effect {
        let kept = self.keeps_text(context.entry, context.on_return);
        match (meaning.role, context.on_return) {
            (Role::Opens, _) => {
                let on_return = Return::ToCaller { kept, nested: true };
                let inner = self.mode(Context { on_return, ..context });
                Effect::reading_on(kept, vec![ModeChange::Push(inner)])
            }
            (Role::Closes, Return::ToCaller { nested: true, .. }) => {
                Effect::reading_on(kept, vec![ModeChange::Pop])
            }
            (Role::MayEnd, _) if context.quote.is_some() && quote != context.quote => {
                Effect::reading_on(kept, Vec::new())
            }
            _ => self.follow(&meaning.path, context, quote, span),
        }
    }

    pub(super) fn follow(
        &mut self,
        path: &Path<'s>,
        context: Context,
        quote: Option<u8>,
        span: Span,
    ) -> Effect {
        let on_return = match (path.ending, context.on_return) {
            (Ending::Raise, _) => return Effect::giving(TermId::INVALID),
            (Ending::Constructor(name), Return::ToParser) => Return::Giving(self.token(name, span)),
            (_, on_return) => on_return,
        };
        let mut effect = match (path.calls.split_last(), on_return) {
            (Some((&last, earlier)), _) => {
                let kept = self.keeps_text(last, on_return);
                let mut changes =
                    vec![ModeChange::Set(self.called(last, on_return, context, quote))];
                for &entry in earlier.iter().rev() {
                    let on_return = Return::ToCaller { kept, nested: false };
                    changes.push(ModeChange::Push(self.called(entry, on_return, context, quote)));
                }
                Effect::reading_on(kept, changes)
            }
            (None, Return::ToCaller { kept, .. }) => {
                Effect::reading_on(kept, vec![ModeChange::Pop])
            }
            (None, Return::Giving(token)) => Effect {
                emit: token.map_or(Emit::Skip, Emit::Token),
                changes: vec![ModeChange::Set(ModeId::INITIAL)],
            },
            (None, Return::ToParser) => {
                let message =
                    "cannot tell which token this gives; assumed that the text is an error";
                self.report(Severity::Warning, span, message.to_owned());
                return Effect::giving(TermId::INVALID);
            }
        };
        let present = ModeChange::Set(self.mode(context));
        effect.changes.retain(|&change| change != present);
        effect
    }

    fn called(
        &mut self,
        entry: usize,
        on_return: Return,
        from: Context,
        quote: Option<u8>,
    ) -> ModeId {
        let quote = match entry == from.entry {
            true => from.quote,
            false => quote.filter(|_| self.tells_quotes_apart(entry)),
        };
        self.mode(Context { entry, on_return, quote })
    }

    pub(super) fn tells_quotes_apart(&self, entry: usize) -> bool {
        !self.starts_tokens[entry] && self.meanings[entry].iter().any(|it| it.role == Role::MayEnd)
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

    pub(super) fn mode(&mut self, context: Context) -> ModeId {
        let (index, is_new) = self.modes.insert_full(context);
        if is_new {
            let entry = &self.file.entries[context.entry];
            let name = match self.entered.insert(context.entry) {
                true => entry.name.text.to_owned(),
                false => format!("{}_{index}", entry.name.text),
            };
            let mode = Mode { may_end_input: false, shortest: entry.shortest, ..Mode::new(name) };
            self.draft.lexicon.modes.push(mode);
        }
        if index == 0 { ModeId::INITIAL } else { ModeId::new(self.earlier_modes + index) }
    }

    /// Once for each place, though it may be in several modes.
    pub(super) fn report(&mut self, severity: Severity, span: Span, message: String) {
        if self.reported.insert((span, message.clone())) {
            let help = "if that is wrong, declare the token in a further `--lexer` file";
            let diagnostic = Diagnostic::new(severity, message)
                .with_code(Code::AssumedCode)
                .at(self.draft.place(span));
            self.draft.warnings.push(diagnostic.with_help(help));
        }
    }
}

fn token_count(cases: &[Meaning], tokens: &Tokens) -> usize {
    let keywords = cases.iter().flat_map(|meaning| &meaning.keywords).map(|keyword| keyword.1);
    let endings = cases.iter().map(|meaning| meaning.path.ending).chain(keywords);
    let is_token =
        |ending: &Ending| matches!(ending, Ending::Constructor(name) if tokens.knows(name));
    endings.filter(is_token).collect::<FxHashSet<_>>().len()
}
