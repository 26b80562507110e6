//! What the parser that bison or menhir generates makes of an input.
//!
//! The general parser gives the verdict. The generated one is the `lr` engine on the tool's table, and
//! is run only after a conflict was met, or after a rejection that an action may overrule.

use std::sync::{Arc, OnceLock};

use super::Parser;
use super::dense_table::DenseTable;
use super::driver::{End, Parse};
use super::plan::{Method, Plan};
use crate::error::{Error, SyntaxError};
use crate::forest::{Arena, Engine, Forest, Visit};
use crate::grammar::{Cfg, RuleId, Symbol, TermId};
use crate::source::{Code, Diagnostic, Place};
use crate::table::{Action, StateId, Table, TableKind};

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
        let Some(tool) = cfg.default_taking_tool() else { return Ok(None) };
        let ran_alike = matches!(forest.engine(), Engine::Lr | Engine::Glr)
            && self.plan.options.table == TableKind::Auto
            && forest.stats().forks == 0;
        if ran_alike {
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
        let mut message = format!("{tool}'s own parser would reject this input here");
        let mut help =
            "the rules allow it; `glrdbg explain` on the grammar looks for a fix".to_owned();
        if let Some(Departure { state, token, place, wanted }) = first_departure(forest, table) {
            let words = |action: Action| match action.rule() {
                Some(rule) => format!("reduce by `{}`", cfg.rule_text(rule)),
                None => "shift".to_owned(),
            };
            let taken = table.actions(state, token).first().copied();
            message += &format!(
                ": at the conflict on {} at {place}, it chooses to {} rather than {}",
                cfg.term_label(token),
                taken.map_or("report an error".to_owned(), words),
                words(wanted.map_or(Action::Accept, Action::Reduce)),
            );
            let rule = wanted.or(taken.and_then(Action::rule));
            let written =
                rule.map(|rule| format!(", for the rule at {}", cfg.place(cfg.rules[rule].span)));
            let number = table.number(state);
            help = format!(
                "that conflict is in state {number}{}\n{help}",
                written.unwrap_or_default()
            );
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

    /// The table by which an infinite forest finds the tool's tree.
    #[inline]
    pub(crate) fn default_choices(&self) -> Option<Arc<Table>> {
        self.plan.cyclic.then(|| self.grammar().cfg.default_taking_tool())??;
        self.generated().ok()??.lr_table().cloned()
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

    /// The `lr` engine on the table that the grammar asks for, unless that or its trees are too large.
    fn generated(&self) -> Result<Option<Parser>, Error> {
        let (plan, cfg) = (&*self.plan, &*self.grammar().cfg);
        let dense = match (&plan.dense, plan.tools_table.get()) {
            (Some(dense), _) if plan.options.table == TableKind::Auto => Some(dense.yacc_twin(cfg)),
            (_, Some(known)) => known.clone(),
            _ => {
                let mut bare = Plan { dense: None, ..plan.clone() };
                bare.options.table = TableKind::Auto;
                let built = match bare.table() {
                    Err(Error::Cancelled) => return Err(Error::Cancelled),
                    table => table.ok().map(|table| Arc::new(DenseTable::new(cfg, table, true))),
                };
                plan.tools_table.get_or_init(|| built).clone()
            }
        };
        let on_table = |dense| Plan {
            options: plan.options.clone().engine(Engine::Lr).table(TableKind::Auto),
            method: Method::Lr,
            dense: Some(dense),
            program: Arc::default(),
            exact_method: OnceLock::new(),
            ..plan.clone()
        };
        let dense = dense.filter(|_| plan.check_single_stack().is_ok());
        Ok(dense.map(|dense| Parser { plan: on_table(dense).into(), given: self.given.clone() }))
    }
}

/// A cell in which a tree needs another action than the default.
struct Departure {
    state: StateId,
    token: TermId,
    place: Place,
    /// The reduction that it needs; `None` for a shift.
    wanted: Option<RuleId>,
}

/// The first tree keeps to the default choices for as long as any tree does. So where it first
/// departs from them, the default has no way on to the end.
fn first_departure(forest: &Forest, table: &Table) -> Option<Departure> {
    let (cfg, text) = (forest.cfg(), forest.text());
    let (mut open, mut reductions) = (Vec::new(), Vec::new());
    let mut stack = vec![table.initial()];
    let mut take =
        |token, range: std::ops::Range<usize>, reductions: &mut Vec<RuleId>, is_last: bool| {
            let shift = (!is_last).then_some(None);
            let mut steps = reductions.drain(..).map(Some).chain(shift);
            let (state, wanted) = steps.find_map(|wanted| {
                let state = *stack.last()?;
                step(cfg, table, &mut stack, token, wanted).is_none().then_some((state, wanted))
            })?;
            Some(Departure { state, token, place: Place::new(text, range), wanted })
        };
    let tree = forest.tree();
    let inside = tree.walk().find_map(|visit| {
        match visit {
            Visit::Enter(_, rule) => open.push(rule.id),
            Visit::Leave => reductions.extend(open.pop()),
            Visit::Token(leaf) => {
                let Symbol::Term(token) = leaf.placed.symbol else { return None };
                return take(token, leaf.range(), &mut reductions, false);
            }
        }
        None
    });
    let departure =
        inside.or_else(|| take(TermId::END, text.len()..text.len(), &mut reductions, true))?;
    table.conflict_cell(departure.state, departure.token).map(|_| departure)
}

/// Takes the default action on `token`, if that is the `wanted` one.
fn step(
    cfg: &Cfg,
    table: &Table,
    stack: &mut Vec<StateId>,
    token: TermId,
    wanted: Option<RuleId>,
) -> Option<()> {
    let next = match *table.actions(*stack.last()?, token).first()? {
        Action::Shift(next) if wanted.is_none() => next,
        Action::Reduce(rule) if wanted == Some(cfg.rules[rule].original) => {
            stack.truncate(stack.len().checked_sub(cfg.rules[rule].rhs.len())?);
            table.goto(*stack.last()?, cfg.rules[rule].lhs)?
        }
        _ => return None,
    };
    stack.push(next);
    Some(())
}
