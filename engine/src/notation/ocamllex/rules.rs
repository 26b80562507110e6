//! The lexical rules that the cases of an entry point become in one mode.

use crate::grammar::irregular::matches_empty;
use regex_syntax::hir::Hir;

use super::meaning::{Meaning, Role};
use super::modes::{Builder, Context, Effect, Return};
use super::paths::{Ending, Path};
use super::syntax::Case;
use crate::grammar::TermId;
use crate::grammar::lexicon::{Emit, LexRule, ModeId, Pattern, Trigger};
use crate::source::{Severity, Span};

const QUOTES: [u8; 3] = *b"\"'`";

#[derive(Default)]
struct Rules {
    ranked: Vec<(Trigger, Effect, Span)>,
    /// These hold only where no other rule does.
    last_resorts: Vec<(Trigger, Effect, Span)>,
}

impl<'s> Builder<'_, 's> {
    pub(super) fn add_rules(&mut self, context: Context) {
        let mut rules = Rules::default();
        let cases = &self.file.entries[context.entry].cases;
        for (case, meaning) in cases.iter().zip(&self.meanings[context.entry]) {
            let span = case.span;
            self.report_doubt(meaning, context, span);
            for message in &meaning.assumptions {
                self.report(Severity::Warning, span, message.clone());
            }
            self.add_special_texts(case, meaning, context, &mut rules);
            self.add_case(case, meaning, context, &mut rules);
        }
        let mode = self.mode(context);
        for (trigger, Effect { emit, changes }, span) in
            rules.ranked.into_iter().chain(rules.last_resorts)
        {
            self.draft.lexicon.rules.push(LexRule {
                trigger,
                modes: vec![mode],
                emit,
                changes,
                span,
            });
        }
    }

    /// Keywords and quotes, which the action treats otherwise than the rest of what its pattern matches.
    fn add_special_texts(
        &mut self,
        case: &Case,
        meaning: &Meaning<'s>,
        context: Context,
        rules: &mut Rules,
    ) {
        let span = case.span;
        for &(ref keyword, ending) in meaning.keywords.iter().chain(&meaning.capitalised) {
            let effect = self.follow(&Path::ending_in(ending), context, None, span);
            rules.ranked.extend(keyword.lower().text.map(|hir| (text(hir), effect, span)));
        }
        for quote in self.telling_quotes(case, meaning, context) {
            let effect = self.effect(meaning, context, Some(quote), span);
            rules.ranked.push((text(Hir::literal([quote])), effect, span));
        }
    }

    /// The quotes that the case matches, if it matters which of them opens or ends a string.
    fn telling_quotes(&self, case: &Case, meaning: &Meaning, context: Context) -> Vec<u8> {
        let mut callees = meaning.path.calls.iter().filter(|&&entry| entry != context.entry);
        let opens = callees.any(|&entry| self.tells_quotes_apart(entry));
        let ends = |quote| meaning.role == Role::MayEnd && context.quote == Some(quote);
        QUOTES
            .into_iter()
            .filter(|&quote| (opens || ends(quote)) && case.regex.matches(&[quote]))
            .collect()
    }

    fn add_case(
        &mut self,
        case: &Case,
        meaning: &Meaning<'s>,
        context: Context,
        rules: &mut Rules,
    ) {
        let span = case.span;
        let quotes = self.telling_quotes(case, meaning, context);
        let set_size = case.regex.as_set().map(|set| set.iter().map(|range| range.len()).sum());
        if set_size == Some(quotes.len()) {
            return;
        }
        let lowered = case.regex.lower();
        let just_returns = meaning.path == Path::ending_in(Ending::Value);
        let effect = match lowered.text {
            None if just_returns && context.on_return == Return::ToParser => {
                Effect::giving(TermId::END)
            }
            _ => self.effect(meaning, context, None, span),
        };
        if let Some(hir) = lowered.text {
            if matches_empty(&hir) {
                rules.last_resorts.push((Trigger::EndOfInput, self.at_end(&effect, context), span));
            }
            rules.ranked.push((text(hir), effect.clone(), span));
        }
        let Some(hir) = lowered.before_end else { return };
        if matches_empty(&hir) {
            rules.ranked.push((Trigger::EndOfInput, self.at_end(&effect, context), span));
        }
        if hir.properties().maximum_len() != Some(0) {
            // The token of the end comes from the rule for the end, which is asked next.
            let emit = if self.is_end_token(effect.emit) || effect.emit == Emit::Token(TermId::END)
            {
                Emit::Skip
            } else {
                effect.emit
            };
            let pattern = Pattern { at_input_end: true, ..Pattern::new(hir) };
            rules.ranked.push((Trigger::Text(pattern), Effect { emit, ..effect }, span));
        }
    }

    /// The effect at the end of the input. An exception there is how some lexers end, and menhir's
    /// parsers stop without asking for a token that cannot follow.
    fn at_end(&mut self, effect: &Effect, context: Context) -> Effect {
        match effect.emit {
            Emit::Token(TermId::INVALID) if self.mode(context) == ModeId::INITIAL => {
                Effect::giving(TermId::END)
            }
            Emit::Token(id)
                if context.on_return == Return::ToParser && self.is_end_token(effect.emit) =>
            {
                Effect::giving(if self.tokens.is_reachable(id) { id } else { TermId::END })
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
            meaning.path.ending == ending
                && case.regex.lower().before_end.is_some_and(|hir| matches_empty(&hir))
        })
    }

    fn report_doubt(&mut self, meaning: &Meaning, context: Context, span: Span) {
        let name = |entry: usize| self.file.entries[entry].name.text;
        let (severity, message) = match (meaning.role, meaning.doubt) {
            (Role::Opens, _) => (
                Severity::Warning,
                format!("assumed that this opens one more level of `{}`", name(context.entry)),
            ),
            (Role::MayEnd, _) if context.quote.is_some() => (
                Severity::Warning,
                "assumed that a string ends at the quote that opened it".to_owned(),
            ),
            (_, None) => return,
            (_, Some(doubt)) => {
                let outcome = match (meaning.path.ending, meaning.path.calls.last()) {
                    (Ending::Constructor(token), _) => format!("gives `{token}`"),
                    (Ending::Raise, _) => "reports an error".to_owned(),
                    (_, Some(&entry)) => format!("goes on with `{}`", name(entry)),
                    (_, None) => format!("returns from `{}`", name(context.entry)),
                };
                let token = |(_, ending): &(_, Ending<'_>)| match ending {
                    Ending::Constructor(token) => Some((*token).to_owned()),
                    _ => None,
                };
                let keyword = meaning.keywords.iter().find_map(token);
                let rest = keyword.map(|token| format!(", apart from keywords such as `{token}`"));
                let capitals = meaning
                    .capitalised
                    .as_ref()
                    .and_then(token)
                    .map(|token| format!(", or `{token}` if the text starts with a capital"));
                let rest: String = capitals.into_iter().chain(rest).collect();
                (Severity::Warning, format!("this action {doubt}; assumed that it {outcome}{rest}"))
            }
        };
        self.report(severity, span, message);
    }
}

fn text(hir: Hir) -> Trigger {
    Trigger::Text(Pattern::new(hir))
}
