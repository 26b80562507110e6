//! What the parser that bison or menhir generates makes of an input.
//!
//! The general parser gives the verdict. The generated one is the `lr` engine on the tool's table, and
//! is run only after a conflict was met, or after a rejection that an action may overrule.

use std::sync::{Arc, OnceLock};

use super::Parser;
use super::dense_table::DenseTable;
use super::driver::{End, Parse};
use super::errors::losing_choice::{Loss, losing_choice};
use super::plan::{Method, Plan};
use crate::error::{Error, SyntaxError};
use crate::forest::{Arena, Engine, Forest};
use crate::grammar::{Notation, RuleId};
use crate::lexer::TokenList;
use crate::source::{Code, Diagnostic, Place};
use crate::table::{Action, Table, TableKind};

/// An action that ended the generated parser's run, before any syntax error.
struct Exit<'t> {
    rule: RuleId,
    /// The offset of the first token that was not shifted.
    offset: usize,
    /// If it accepted, with no token left.
    forest: Option<Forest<'t>>,
}

impl Parser {
    /// A note if the parser that bison or menhir generates would reject the input of `forest`, which
    /// this parser made. It names the conflict whose default choice loses the input.
    ///
    /// ```
    /// use glrdbg_engine::{Grammar, Parser, Source};
    ///
    /// let grammar = Grammar::read(Source::new("g.y", "%% s: 'a' 'b' 'c' | x 'b' 'd'; x: 'a';"))?;
    /// let parser = Parser::new(&grammar)?;
    /// assert!(parser.tools_rejection(&parser.parse("abc")?)?.is_none());
    /// assert!(parser.tools_rejection(&parser.parse("abd")?)?.is_some());
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] and [`Error::Cancelled`].
    pub fn tools_rejection(&self, forest: &Forest) -> Result<Option<Diagnostic>, Error> {
        let (cfg, text) = (&*self.grammar().cfg, forest.text());
        if !self.may_differ(forest) {
            return Ok(None);
        }
        let Some(generated) = self.generated()? else { return Ok(None) };
        let Some(table) = generated.lr_table() else { return Ok(None) };
        if table.conflict_counts() == (0, 0) && !table.lost_actions() {
            return Ok(None);
        }
        let error = match generated.parse(text) {
            Err(Error::Syntax(error)) => error,
            accepted => return accepted.map(|_| None),
        };
        if generated.exit(text)?.is_some_and(|exit| !cfg.rules[exit.rule].fails()) {
            return Ok(None);
        }
        let mut message = format!("{}'s own parser would reject this input here", self.tool().0);
        let mut help =
            "the rules allow it; `glrdbg explain` on the grammar looks for a fix".to_owned();
        let TokenList { kinds, spans, .. } = self.tokens(text, self.method())?.straightened();
        if let Some(Loss { at, state, taken, wanted }) =
            losing_choice(cfg, table, &kinds, self.limits())?
        {
            let taken = match taken {
                Action::Reduce(rule) => format!("reduce by `{}`", cfg.rule_text(rule)),
                Action::Shift(_) | Action::Accept => "shift".to_owned(),
            };
            message += &format!(
                ": at the conflict on {} at {}, it chooses to {taken} rather than reduce by `{}`",
                cfg.term_label(kinds[at]),
                Place::new(text, spans[at].range()),
                cfg.rule_text(wanted),
            );
            let (state, rule) = (table.number(state), cfg.place(cfg.rules[wanted].span));
            help = format!("that conflict is in state {state}, and that rule is at {rule}\n{help}");
        }
        Ok(Some(Code::ToolDiffers.note(message).at(error.place().clone()).with_help(help)))
    }

    /// The forest of a `text` that the rules reject, if an action accepts it. Otherwise `error`, which
    /// then names any action that ends the parse.
    pub(super) fn follow_jumps<'t>(
        &self,
        text: &'t str,
        mut error: SyntaxError,
    ) -> Result<Forest<'t>, Error> {
        let cfg = &*self.grammar().cfg;
        let Some(Exit { rule, offset, forest }) = self.exit(text)? else {
            return Err(Error::Syntax(error));
        };
        if let Some(forest) = forest {
            return Ok(forest);
        }
        let (action, place) = (cfg.place(cfg.rules[rule].span), Place::new(text, offset..offset));
        error.advise(match cfg.rules[rule].fails() {
            true => format!("at {place}, bison's parser gives up in the code of the rule at {action}"),
            false => format!(
                "bison's parser stops early, by the `YYACCEPT` of the rule at {action}, and accepts \
                 the text before {place}; here the whole input must parse"
            ),
        });
        Err(Error::Syntax(error))
    }

    /// Whether `text` is no sentence, but an action accepts it.
    #[cfg(feature = "trace")]
    pub(crate) fn accepts_early(&self, text: &str) -> bool {
        self.grammar().cfg.early_acceptance().is_some()
            && self.parse(text).is_ok_and(|forest| forest.arena().is_unfinished())
    }

    /// The table by which `forest` finds the tool's tree, if it may have another.
    #[inline]
    pub(crate) fn default_choices(&self, forest: &Forest) -> Option<Arc<Table>> {
        // A table that is yet to be built is worth a look at the forest.
        let is_needed =
            self.may_differ(forest) && (self.has_tools_table() || forest.is_ambiguous());
        is_needed.then(|| Some(Arc::clone(&self.tools_table().ok()??.table)))?
    }

    /// Whether the generated parser may have taken other steps than those that made `forest`.
    #[inline]
    fn may_differ(&self, forest: &Forest) -> bool {
        let met_no_conflict =
            || matches!(forest.engine(), Engine::Lr | Engine::Glr) && forest.stats().forks == 0;
        self.grammar().cfg.directives.takes_defaults
            && !(self.has_tools_table() && met_no_conflict())
    }

    /// The tool, and the kind of table that stands for its own.
    fn tool(&self) -> (&'static str, TableKind) {
        match (self.grammar().notation(), self.plan.options.table) {
            (Notation::Menhir, TableKind::Lalr) => ("ocamlyacc", TableKind::Lalr),
            (Notation::Menhir, _) => ("menhir", TableKind::Auto),
            _ => ("bison", TableKind::Auto),
        }
    }

    fn has_tools_table(&self) -> bool {
        self.plan.dense.is_some() && self.plan.options.table == self.tool().1
    }

    fn exit<'t>(&self, text: &'t str) -> Result<Option<Exit<'t>>, Error> {
        if self.grammar().cfg.jumping_rules().next().is_none() {
            return Ok(None);
        }
        let Some(parser) = self.generated()? else { return Ok(None) };
        let mut parse = parser.begin(Method::Recovering, Arena::default(), text)?;
        let is_accepted = matches!(parser.driver(text, 0)?.run(&mut parse)?, End::Accepted);
        let Parse { run, arena, root } = parse;
        let Some((rule, position)) = run.jump() else { return Ok(None) };
        let offset = arena.spans.get(position).map_or(text.len(), |span| span.range().start);
        let forest = (is_accepted && run.faults().is_empty())
            .then(|| self.forest(text.into(), arena, root, &run));
        Ok(Some(Exit { rule, offset, forest }))
    }

    /// The tool's table with its default choices, unless it is too large.
    fn tools_table(&self) -> Result<Option<Arc<DenseTable>>, Error> {
        let (plan, cfg) = (&*self.plan, &*self.grammar().cfg);
        if let Some(dense) = plan.dense.as_ref().filter(|_| self.has_tools_table()) {
            return Ok(Some(dense.yacc_twin(cfg)));
        } else if let Some(known) = plan.tools_table.get() {
            return Ok(known.clone());
        }
        let options = plan.options.clone().table(self.tool().1);
        let built =
            match (Plan { dense: None, spare_table: Arc::default(), options, ..plan.clone() })
                .table()
            {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                table => table.ok().map(|table| Arc::new(DenseTable::new(cfg, table, true))),
            };
        Ok(plan.tools_table.get_or_init(|| built).clone())
    }

    /// The `lr` engine on the tool's table, unless that or its empty trees are too large.
    fn generated(&self) -> Result<Option<Parser>, Error> {
        let on_table = |dense| Plan {
            options: self.plan.options.clone().engine(Engine::Lr).table(self.tool().1),
            method: Method::Lr,
            dense: Some(dense),
            program: Arc::default(),
            exact_method: OnceLock::new(),
            ..Plan::clone(&self.plan)
        };
        let dense = self.tools_table()?.filter(|_| self.plan.check_single_stack().is_ok());
        Ok(dense.map(|dense| Parser { plan: on_table(dense).into(), given: self.given.clone() }))
    }
}
