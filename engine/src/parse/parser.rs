//! The public face of the parsers.

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::driver::{Driver, End, Parse};
use super::observer::{NoObserver, Outcome};
use super::plan::{Method, Plan};
use super::run::Run;
use crate::error::Error;
use crate::forest::{Arena, Buffers, Engine, Forest, NodeRef, expect_large};
use crate::grammar::{Cfg, Grammar, TermId};
use crate::lexer::{TokenList, Tokenizer, WatchedMatch, Writer};
use crate::limits::{Halt, Limits};
use crate::source::{Code, Diagnostic, did_you_mean, quoted};
use crate::table::{Table, TableKind};

/// Guesses that spare a large parse most of its regrowth. What is not used is never touched.
const BYTES_A_TOKEN: usize = 3;
const REDUCTIONS_A_TOKEN: usize = 3;

/// A grammar with its lexer and tables, ready for any number of inputs on any number of threads.
/// Cheap to clone.
///
/// ```
/// use glrdbg_engine::{Error, Parser};
///
/// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
/// assert_eq!(parser.parse("n + n + n + n")?.count().to_u64(), Some(5));
///
/// let Err(Error::Syntax(error)) = parser.parse("n + + n") else { panic!() };
/// assert_eq!((error.offset(), error.expected()), (4, &["n".to_owned()][..]));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct Parser {
    pub(super) plan: Arc<Plan>,
    /// Tokens from outside, without `$end`.
    pub(super) given: Option<Arc<TokenList>>,
}

impl Parser {
    /// A parser on the same tables, under other limits. It is cheap, so each call can have its own.
    ///
    /// ```
    /// use glrdbg_engine::{Cancel, Error, Limits, Parser};
    ///
    /// let parser = Parser::new(&"E -> E + E | n".parse()?)?;
    /// let cancel = Cancel::new();
    /// let this_call = parser.with_limits(Limits::default().with_cancel(cancel.clone()));
    /// cancel.cancel();
    /// assert!(matches!(this_call.parse("n + n"), Err(Error::Cancelled)));
    /// assert!(parser.parse("n + n").is_ok());
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_limits(&self, limits: Limits) -> Parser {
        let mut plan = Plan::clone(&self.plan);
        plan.tokenizer = plan.tokenizer.with_limits(&limits);
        plan.options.limits = limits;
        Parser { plan: Arc::new(plan), given: self.given.clone() }
    }

    /// Its grammar.
    #[inline]
    pub fn grammar(&self) -> &Grammar {
        &self.plan.grammar
    }

    /// The engine that it was asked to use.
    pub fn engine(&self) -> Engine {
        self.plan.options.engine
    }

    /// Where it departs from what was asked, or may give less than the grammar allows.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.plan.warnings
    }

    /// The kind of its LR table, if it needed one.
    pub fn table(&self) -> Option<TableKind> {
        self.lr_table().map(|table| table.kind())
    }

    /// Builds the forest of all trees of `text`.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence, and [`Error::Invalid`] if that depends on prose or on
    /// an undefined rule of a standard's grammar; also [`Error::Limit`] and [`Error::Cancelled`].
    pub fn parse<'t>(&self, text: &'t str) -> Result<Forest<'t>, Error> {
        self.parse_in(text, &mut Buffers::default())
    }

    /// Builds a forest that keeps `text` itself.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence, [`Error::Limit`] and [`Error::Cancelled`].
    pub fn parse_owned(&self, text: String) -> Result<Forest<'static>, Error> {
        let without_text = self.parse(&text)?.with_text(Cow::Borrowed(""));
        Ok(without_text.with_text(text.into()))
    }

    /// Builds the forest of `text` in the memory that `buffers` took from an earlier forest.
    ///
    /// # Errors
    ///
    /// [`Error::Syntax`] if `text` is no sentence, [`Error::Limit`] and [`Error::Cancelled`].
    pub fn parse_in<'t>(&self, text: &'t str, buffers: &mut Buffers) -> Result<Forest<'t>, Error> {
        let forest = self.parse_by_rules(text, buffers)?;
        #[cfg(feature = "antlr")]
        self.check_late_predicates(&forest)?;
        Ok(forest)
    }

    #[inline]
    pub(super) fn parse_by_rules<'t>(
        &self,
        text: &'t str,
        buffers: &mut Buffers,
    ) -> Result<Forest<'t>, Error> {
        let method = if self.needs_guide() { self.exact_method() } else { self.method() };
        let is_own = self.is_own(method);
        let mut parse = self.begin(method, std::mem::take(&mut buffers.arena), text)?;
        let mut driver = self.driver(text, buffers.scanned)?.keeping_kinds(!is_own);
        buffers.scanned = buffers.scanned.saturating_add(text.len());
        driver.kinds = std::mem::take(&mut buffers.kinds);
        driver.kinds.clear();
        let error = match driver.run(&mut parse)? {
            End::Accepted if is_own => {
                buffers.kinds = driver.kinds;
                let Parse { run, arena, root } = parse;
                return Ok(self.forest(text.into(), arena, root, &run).with_room_of(buffers));
            }
            End::Accepted => {
                let Arena { spans, cuts, .. } = parse.arena;
                return self.parse_tokens(text, TokenList::of(driver.kinds, spans, cuts));
            }
            End::Refused(wrong) => self.refusal(text, &mut parse, (driver.last_kind, wrong))?,
            End::Rejected => None,
        };
        drop(parse);
        let exact = || Ok::<_, Error>(self.syntax_error(text, self.tokens(text, self.method())?)?);
        let mut error = error.map_or_else(exact, Ok)?;
        self.lost_by(text).into_iter().for_each(|advice| error.advise(advice));
        #[cfg(feature = "antlr")]
        self.lost_by_predicate(text).into_iter().for_each(|advice| error.advise(advice));
        self.needs_no_prose(text, &error)?;
        self.follow_jumps(text, error)
    }

    /// The choice by which the grammar's own tool loses `text`, if the rules have a reading of it.
    fn lost_by(&self, text: &str) -> Option<String> {
        let mut plan = self.plan.is_steered().then(|| Plan::clone(&self.plan))?;
        plan.options.all_readings = true;
        let general = Parser { plan: plan.into(), given: self.given.clone() };
        general.parse(text).ok()?;
        let choice = match self.parse_tokens(text, general.tokens(text, self.method()).ok()?) {
            Ok(_) => "its lexer offers a token that only another use of this LALR state takes",
            Err(_) => "it takes the shift, or the higher priority, at a conflict",
        };
        Some(format!(
            "the rules have a reading (--all-readings), which Lark's LALR parser loses: {choice}"
        ))
    }

    /// Whether the tokens depend on what can come next, which only the [exact method](Self::exact_method) tells.
    #[inline]
    pub(super) fn needs_guide(&self) -> bool {
        self.grammar().cfg.directives.optional_end
            || self.given.is_none() && self.tokenizer().asks_parser()
    }

    /// Whether a parse by `method` is one by the engine that was asked for.
    #[inline]
    pub(super) fn is_own(&self, method: Method) -> bool {
        method == self.method()
            || self.method() == Method::ForkingOrEarley && method == self.forking()
    }

    /// `scanned` counts the bytes of the texts before this one.
    #[inline(always)]
    pub(super) fn driver<'a>(&'a self, text: &'a str, scanned: usize) -> Result<Driver<'a>, Error> {
        let tokenizer = self.tokenizer();
        let mut source = tokenizer.source(text, scanned)?;
        if let Some(given) = &self.given {
            if let Some(misfit) = given.spans.iter().find(|span| text.get(span.range()).is_none()) {
                let range = misfit.range();
                let message =
                    format!("a token covers the bytes {range:?}, which are no part of the text");
                return Err(Code::BadToken.error(message).into());
            }
            source = source.giving(given);
        }
        let has_rivals = tokenizer.dfa.has_rivals
            && self.given.is_none()
            && !matches!(self.method(), Method::Lr | Method::Ll);
        Ok(Driver::new(source, &tokenizer.is_contested, has_rivals))
    }

    /// A parse of `text` in the memory of `arena`.
    #[inline]
    pub(super) fn begin(
        &self,
        method: Method,
        mut arena: Arena,
        text: &str,
    ) -> Result<Parse, Halt> {
        let tokens = text.len() / BYTES_A_TOKEN;
        if tokens > arena.spans.capacity() {
            expect_large(&mut arena.spans, tokens, self.limits());
            expect_large(&mut arena.log, tokens * REDUCTIONS_A_TOKEN, self.limits());
        }
        Ok(Parse { run: self.start(method, &mut arena)?, arena, root: NodeRef::NONE })
    }

    /// Parses tokens that are already found. The last is `$end`.
    pub(crate) fn parse_tokens<'t>(
        &self,
        text: impl Into<Cow<'t, str>>,
        TokenList { kinds, spans, cuts }: TokenList,
    ) -> Result<Forest<'t>, Error> {
        let (text, mut arena) = (text.into(), Arena::over(spans, cuts));
        let mut run = self.start(self.method(), &mut arena)?;
        if let Outcome::Accepted(root) = run.feed(&kinds, &mut arena, &mut NoObserver)? {
            return Ok(self.forest(text, arena, root, &run));
        }
        Err(Error::Syntax(self.syntax_error(&text, TokenList::of(kinds, arena.spans, arena.cuts))?))
    }

    pub(crate) fn start(&self, method: Method, arena: &mut Arena) -> Result<Run, Halt> {
        Run::new(&self.plan, method, arena)
    }

    pub(super) fn forest<'t>(
        &self,
        text: Cow<'t, str>,
        arena: Arena,
        root: NodeRef,
        run: &Run,
    ) -> Forest<'t> {
        let mut forest = Forest::new(self.grammar(), text, arena, self.limits());
        forest.finish(root, run.work());
        forest.set_default_choices(self.default_choices(&forest));
        forest
    }

    /// This parser, or if it has no LR table, one that runs `engine` on a table.
    pub(crate) fn with_table(&self, engine: Engine) -> Result<Parser, Error> {
        Ok(self.on_table(engine, self.plan.table()?))
    }

    /// This parser, or if it has no LR table, one that runs `engine` on `table`.
    pub(crate) fn on_table(&self, engine: Engine, table: Arc<Table>) -> Parser {
        match self.plan.dense {
            Some(_) => self.clone(),
            None => Parser { plan: self.plan.on_table(engine, table).into(), ..self.clone() },
        }
    }

    pub(crate) fn method(&self) -> Method {
        self.plan.method
    }

    pub(crate) fn forking(&self) -> Method {
        self.plan.forking
    }

    /// Its own table, or one that was built for an earlier error.
    #[cfg(feature = "explain")]
    pub(crate) fn known_table(&self) -> Option<&Arc<Table>> {
        self.lr_table().or(self.plan.spare_table.get().map(|dense| &dense.table))
    }

    pub(crate) fn lr_table(&self) -> Option<&Arc<Table>> {
        self.plan.dense.as_ref().map(|dense| &dense.table)
    }

    #[inline]
    pub(crate) fn tokenizer(&self) -> &Tokenizer {
        &self.plan.tokenizer
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.plan.options.limits
    }

    /// A parser that takes `tokens` for those of its input, and uses no lexical rule. Each has a
    /// kind, named as for [`Session::push`](super::Session::push), and the bytes that it covers.
    ///
    /// ```
    /// use glrdbg_engine::Parser;
    ///
    /// let parser = Parser::new(&"E -> E + num | num".parse()?)?;
    /// let given = parser.with_tokens([("num", 0..2), ("+", 3..7), ("num", 8..9)])?;
    /// assert_eq!(given.parse("12 plus 7")?.tree().to_string(), r#"(E (E "12") "plus" "7")"#);
    /// # Ok::<(), glrdbg_engine::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the grammar has no such kind, or if a token starts before the last one
    /// ends. Parsing a text that the tokens do not fit gives that error too.
    pub fn with_tokens<'k>(
        &self,
        tokens: impl IntoIterator<Item = (&'k str, Range<usize>)>,
    ) -> Result<Parser, Error> {
        let (names, mut list, mut end) =
            (KindNames::new(&self.grammar().cfg), TokenList::default(), 0);
        for ((name, range), number) in tokens.into_iter().zip(1..) {
            if range.start < end || range.end < range.start || u32::try_from(range.end).is_err() {
                let message = format!(
                    "token {number} covers the bytes {range:?}, and the one before ends at {end}"
                );
                return Err(Code::BadToken.error(message).into());
            }
            end = range.end;
            self.tokenizer().push(names.find(name)?, range, &mut list.kinds, &mut list.spans);
        }
        Ok(Parser { given: Some(Arc::new(list)), ..self.clone() })
    }

    /// All tokens of `text`, as a parse by `method` reads them. Past an error they are the usual ones.
    pub(crate) fn tokens(&self, text: &str, method: Method) -> Result<TokenList, Error> {
        let (mut driver, mut list) =
            (self.driver(text, 0)?.keeping_kinds(true), TokenList::default());
        if self.needs_guide() {
            let method = if method == Method::Recovering { method } else { self.exact_method() };
            let mut parse = self.begin(method, Arena::default(), text)?;
            let is_refused = matches!(driver.run(&mut parse)?, End::Refused(_));
            let wrong = is_refused.then(|| driver.ask(&mut parse)).transpose()?;
            list = TokenList::of(driver.kinds, parse.arena.spans, parse.arena.cuts);
            wrong.into_iter().for_each(|wrong| list.push(wrong));
        }
        self.tokenizer().finish(driver.source, &mut list)?;
        Ok(list)
    }

    /// What the lexer did for the token that starts at `offset`.
    pub(crate) fn match_at(
        &self,
        text: &str,
        offset: usize,
    ) -> Result<Option<WatchedMatch>, Error> {
        if self.given.is_some() {
            return Ok(None);
        }
        let TokenList { kinds, spans, .. } = self.tokens(text, self.method())?.straightened();
        Ok(self.tokenizer().match_at(text, kinds.into_iter().zip(spans), offset))
    }

    /// Spells tokens as text that this parser reads back.
    pub(crate) fn writer(&self) -> Writer<'_> {
        let reader = Parser { plan: Arc::clone(&self.plan), given: None };
        let scanned = Cell::new(0);
        let read = move |text: &str| {
            if reader.grammar().cfg.lexicon.stages.asks_parser() {
                return reader.tokens(text, reader.method()).ok();
            }
            let (tokenizer, mut list) = (reader.tokenizer(), TokenList::default());
            let source =
                tokenizer.source(text, scanned.replace(scanned.get() + text.len())).ok()?;
            tokenizer.finish(source, &mut list).ok().map(|()| list)
        };
        Writer::new(&self.grammar().cfg, self.tokenizer(), Box::new(read))
    }
}

impl fmt::Debug for Parser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Parser").field("options", &self.plan.options).finish_non_exhaustive()
    }
}

/// The terminals that a caller can name.
#[derive(Clone)]
pub(super) struct KindNames<'g> {
    cfg: &'g Cfg,
    by_name: FxHashMap<&'g str, TermId>,
}

impl<'g> KindNames<'g> {
    pub(super) fn new(cfg: &'g Cfg) -> Self {
        let tokens = || cfg.user_term_ids().filter(|&id| Some(id) != cfg.error_token);
        let is_piece =
            |id: &TermId| cfg.lexicon.stages.splits.iter().any(|split| split.pieces.contains(id));
        let names =
            tokens().filter(|id| !is_piece(id)).map(|id| (cfg.terminals[id].name.as_str(), id));
        let spellings = tokens().map(|id| (cfg.terminals[id].spelling.as_str(), id));
        KindNames { cfg, by_name: names.chain(spellings).collect() }
    }

    pub(super) fn find(&self, kind: &str) -> Result<TermId, Diagnostic> {
        // Scripts write a native grammar's "+" as '+', and leave out the `i` of a literal in any case.
        let in_single_quotes = || {
            let (text, rest) = kind.strip_prefix('\'')?.rsplit_once('\'')?;
            let spelling = format!("\"{}\"{rest}", text.replace("\\'", "'").replace('"', "\\\""));
            self.by_name.get(&*spelling).or_else(|| self.by_name.get(&*(spelling + "i"))).copied()
        };
        self.by_name.get(kind).copied().or_else(in_single_quotes).ok_or_else(|| {
            let fault = Code::BadToken.error(format!("the grammar has no token {}", quoted(kind)));
            let names = self
                .cfg
                .terminals
                .iter()
                .skip(TermId::RESERVED)
                .map(|terminal| terminal.name.as_str());
            match did_you_mean(kind, names) {
                Some(near) => fault.with_help(format!("did you mean `{near}`?")),
                None => fault,
            }
        })
    }
}
