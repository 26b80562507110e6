//! From the parses that a search finds to examples that users can run.

use rustc_hash::FxHashMap;

use super::report::Example;
use crate::analysis::yields::Act;
use crate::error::Error;
use crate::explain::options::ExplainOptions;
use crate::explain::outline::Outline;
use crate::explain::search::Run;
use crate::forest::Forest;
use crate::grammar::{Cfg, Grammar, RuleId, TermId};
use crate::lexer::Writer;
use crate::lexer::{TokenList, TokenSpan};
use crate::parse::Parser;
use crate::table::{Action, StateId, Table};

pub(super) struct ExampleBuilder<'a> {
    parser: &'a Parser,
    table: &'a Table,
    options: &'a ExplainOptions,
    writer: &'a Writer<'a>,
    /// For the other start symbols.
    parsers: FxHashMap<RuleId, Parser>,
}

impl<'a> ExampleBuilder<'a> {
    pub(super) fn new(
        parser: &'a Parser,
        table: &'a Table,
        options: &'a ExplainOptions,
        writer: &'a Writer<'a>,
    ) -> Self {
        ExampleBuilder { parser, table, options, writer, parsers: FxHashMap::default() }
    }

    /// The steps that spelling has taken so far.
    pub(super) fn work(&self) -> u64 {
        self.writer.speller.sampler.work.get()
    }

    fn cfg(&self) -> &'a Cfg {
        &self.parser.grammar().cfg
    }

    /// The examples of two parses of one sentence, if the real parser finds it ambiguous too.
    pub(super) fn confirm(
        &mut self,
        cell: (StateId, TermId),
        runs: &[Run; 2],
    ) -> Result<Option<[Example; 2]>, Error> {
        let (mut first, mut spans) = self.example(cell, &runs[0]);
        let tree = Outline::of_acts(self.cfg(), &runs[1].acts, &first.text, &spans);
        if tree == first.tree {
            return Ok(None);
        }
        let parser = self.parser_from(runs[0].prefix.start)?;
        let parsed = if first.by_name {
            spans.push(TokenSpan::new(first.text.len()..first.text.len()));
            let kinds = [&first.tokens[..], &[TermId::END]].concat();
            parser.parse_tokens(&first.text, TokenList::of(kinds, spans, Vec::new()))
        } else {
            parser.parse(&first.text)
        };
        let judge = |forest: Forest| match forest.is_ambiguous() {
            true => Some(None),
            false => forest.preferred().first().map(|it| Some(it.declaration())),
        };
        match parsed.map(judge) {
            Ok(Some(preference)) => {
                first.preference = preference;
                let second = Example { branch: self.branch(cell, &runs[1]), tree, ..first.clone() };
                Ok(Some([first, second]))
            }
            Ok(None) | Err(Error::Syntax(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The example of one parse, and where its tokens lie.
    pub(super) fn example(&self, cell: (StateId, TermId), run: &Run) -> (Example, Vec<TokenSpan>) {
        let (cfg, tokens) = (self.cfg(), run.tokens());
        let spelled = self.writer.speller.spell(&tokens);
        let by_name = spelled.is_none();
        let spelling = spelled.unwrap_or_else(|| self.writer.names(&tokens));
        let token_index =
            run.acts[..run.fork].iter().filter_map(Act::token).count().min(tokens.len());
        let lookahead = spelling.spans.get(token_index);
        let start = cfg.rules[cfg.start_rules[run.prefix.start.index()]].rhs[0];
        let example = Example {
            start: (run.prefix.start != self.table.initial()).then(|| cfg.name(start).to_owned()),
            branch: self.branch(cell, run),
            offset: lookahead.map_or(spelling.text.len(), |span| span.range().start),
            tree: Outline::of_acts(cfg, &run.acts, &spelling.text, &spelling.spans),
            text: spelling.text,
            tokens,
            by_name,
            token_index,
            preference: None,
        };
        (example, spelling.spans)
    }

    fn branch(&self, (state, token): (StateId, TermId), run: &Run) -> usize {
        let Some(&Act::Reduce(rule)) = run.acts.get(run.fork) else { return 0 };
        let mut actions = self.table.actions(state, token).iter();
        actions.position(|&action| action == Action::Reduce(rule)).unwrap_or(0)
    }

    fn parser_from(&mut self, start: StateId) -> Result<&Parser, Error> {
        if start == self.table.initial() {
            return Ok(self.parser);
        }
        let start_rule = self.cfg().start_rules[start.index()];
        if !self.parsers.contains_key(&start_rule) {
            let grammar = Grammar::from_cfg(Cfg { start_rule, ..self.cfg().clone() });
            self.parsers.insert(start_rule, self.options.parser(&grammar)?);
        }
        Ok(&self.parsers[&start_rule])
    }
}
