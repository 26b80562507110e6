//! Why some tokens of an input are not a given non-terminal.
//!
//! Two parses by the rules alone tell: one of those tokens from that symbol, and one of the input with a
//! new token in their place, which only that symbol derives.

use std::ops::Range;

use super::options::ExplainOptions;
use crate::error::{Error, SyntaxError};
use crate::forest::{Engine, Forest};
use crate::grammar::{Cfg, Draft, Grammar, NontermId, Production, Symbol, TermId, Terminal};
use crate::lexer::{TokenList, TokenSpan};
use crate::parse::{Parser, ParserOptions};
use crate::source::{Code, Diagnostic, Place};

impl ExplainOptions {
    /// Why the `tokens` of `text`, counted from 0, are no `name` in any of its trees; or that they are one.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there is no such rule or token; also [`Error::Limit`] and [`Error::Cancelled`].
    pub fn why_not(
        &self,
        parser: &Parser,
        text: &str,
        name: &str,
        tokens: Range<usize>,
    ) -> Result<Diagnostic, Error> {
        let cfg = &*parser.grammar().cfg;
        let list = parser.tokens(text, parser.method())?;
        if tokens.is_empty() || tokens.end >= list.kinds.len() {
            return Err(Code::Usage
                .error(format!("the input has the tokens 1 to {}", list.kinds.len() - 1))
                .into());
        }
        let Some(symbol) = cfg.nonterm_ids().find(|&id| cfg.nonterminals[id].name == name) else {
            return Err(Code::UndefinedSymbol
                .error(format!("the grammar has no rule `{name}`"))
                .into());
        };
        let (positions, start) = (tokens.clone(), list.spans[tokens.start].start);
        let whole = TokenSpan { start, end: list.spans[tokens.end - 1].end.max(start) };
        let has_rivals = !list.cuts.is_empty();
        let TokenList { kinds, spans, .. } = list.straightened();
        // Among rivals, the longest tokens stand for all.
        let first = spans.partition_point(|span| span.end <= whole.start).min(spans.len() - 2);
        let end =
            spans.partition_point(|span| span.start < whole.end).clamp(first + 1, spans.len() - 1);
        let tokens = if has_rivals { first..end } else { tokens };
        let note = |message: String, help: String| {
            Ok(Code::RejectionCause
                .note(message)
                .at(Place::new(text, whole.range()))
                .with_help(help))
        };
        let cause = |error: &SyntaxError| {
            let fault = error.to_diagnostic();
            format!(
                "at {}: {}; {}",
                error.place(),
                fault.message(),
                fault.help().unwrap_or_default()
            )
        };

        let own_kinds = [&kinds[tokens.clone()], &[TermId::END]].concat();
        let own_spans =
            [&spans[tokens.clone()], &[TokenSpan { start: whole.end, ..whole }]].concat();
        match self
            .by_rules_alone(unrestricted(cfg), Some(name))?
            .parse_tokens(text, TokenList::of(own_kinds, own_spans, Vec::new()))
        {
            Err(Error::Syntax(error)) if error.token_index() == tokens.len() => {
                let expected = error.to_diagnostic().help().unwrap_or_default().to_owned();
                return note(
                    format!("this is only the beginning of a `{name}`"),
                    format!("after it, {expected}"),
                );
            }
            Err(Error::Syntax(error)) => {
                return note(format!("the rules of `{name}` do not derive this"), cause(&error));
            }
            derived => drop(derived?),
        }

        let (draft, stand_in) = with_stand_in(cfg, symbol);
        let (mut kinds, mut spans) = (kinds, spans);
        kinds.splice(tokens.clone(), [stand_in]);
        spans.splice(tokens.clone(), [whole]);
        match self.by_rules_alone(draft, None)?.parse_tokens(text, TokenList::of(kinds, spans, Vec::new())) {
            Err(Error::Syntax(error)) if error.token_index() == tokens.start => {
                let expected = error.to_diagnostic().help().unwrap_or_default().to_owned();
                note(format!("`{name}` derives this, but none can begin after what stands before it"), expected)
            }
            Err(Error::Syntax(error)) if error.token_index() < tokens.start => {
                note(format!("`{name}` derives this, but the input is wrong before it"), cause(&error))
            }
            Err(Error::Syntax(error)) => {
                note(format!("`{name}` derives this, but the rest of the input does not fit after one"), cause(&error))
            }
            Err(other) => Err(other),
            Ok(_) => match parser.parse(text) {
                Ok(forest) if holds(&forest, symbol, &positions) => {
                    let which = if forest.is_ambiguous() { "at least one of its trees" } else { "its tree" };
                    note(format!("this is a `{name}`"), format!("the input has it in {which}"))
                }
                Ok(_) | Err(Error::Syntax(_)) => note(
                    format!("the rules allow a `{name}` here, but that reading is removed"),
                    "by precedence, a restriction, a preference, or the lr engine's choice at a conflict".to_owned(),
                ),
                Err(other) => Err(other),
            },
        }
    }

    fn by_rules_alone(&self, draft: Draft, start: Option<&str>) -> Result<Parser, Error> {
        let options = ParserOptions::new()
            .engine(Engine::Earley)
            .all_readings(true)
            .limits(self.limits.clone());
        options.build(&Grammar::from_cfg(draft.finish(start, &self.limits)?))
    }
}

fn unrestricted(cfg: &Cfg) -> Draft {
    let mut draft = Draft::reopen(cfg);
    draft.terminals.iter_mut().for_each(|terminal| terminal.precedence = None);
    draft.nonterminals.iter_mut().for_each(|nonterminal| nonterminal.not_before.clear());
    draft
}

fn with_stand_in(cfg: &Cfg, symbol: NontermId) -> (Draft, TermId) {
    let (mut draft, own) = (unrestricted(cfg), &cfg.nonterminals[symbol]);
    let stand_in = draft.add_terminal(Terminal::named(&own.name, own.span));
    for copy in
        cfg.nonterm_ids().filter(|&id| cfg.original(Symbol::Nonterm(id)) == Symbol::Nonterm(symbol))
    {
        draft.rules.push(Production::new(copy, vec![Symbol::Term(stand_in)], own.span));
    }
    (draft, stand_in)
}

fn holds(forest: &Forest, symbol: NontermId, tokens: &Range<usize>) -> bool {
    let covering = forest.derivations_over(tokens.start as u32..tokens.end as u32);
    covering.into_iter().any(|node| {
        node.tokens() == *tokens
            && node.symbol_id() == forest.cfg().symbol_id(Symbol::Nonterm(symbol))
    })
}
