//! A parser's tokens: from its lexer, which may ask what can come next, or from outside.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::observer::{NoObserver, Outcome};
use super::parser::Parser;
use super::plan::Method;
use super::run::Run;
use crate::error::Error;
use crate::forest::Arena;
use crate::grammar::{Cfg, TermId};
use crate::lexer::{TokenList, TokenSource, Turn, Writer};
use crate::limits::Halt;
use crate::source::{Code, Diagnostic, did_you_mean, quoted};

/// A parse that follows the lexer only as far as it is asked about.
struct Listener<'p> {
    parser: &'p Parser,
    method: Method,
    run: Option<Run>,
    arena: Arena,
    fed: usize,
    has_ended: bool,
}

impl Listener<'_> {
    fn admits(&mut self, before: &[TermId], token: TermId) -> Result<Option<bool>, Halt> {
        if self.has_ended {
            return Ok(None);
        }
        let run = match &mut self.run {
            Some(run) => run,
            none => none.insert(self.parser.start(self.method, &mut self.arena)?),
        };
        let unread = &before[std::mem::replace(&mut self.fed, before.len())..];
        self.has_ended = !unread.is_empty()
            && run.feed(unread, &mut self.arena, &mut NoObserver)? != Outcome::NeedsInput;
        (!self.has_ended).then(|| run.admits(token, &mut self.arena)).transpose()
    }
}

impl Parser {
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

    /// This parser, with the tokens that `other` was given.
    pub(crate) fn given_as(self, other: &Parser) -> Parser {
        Parser { given: other.given.clone(), ..self }
    }

    /// Whether the lexer alone, in bulk, gives its tokens.
    pub(super) fn reads_in_bulk(&self) -> bool {
        self.given.is_none() && !self.grammar().cfg.lexicon.stages.listens()
    }

    /// All tokens of `text`, as a parse by `method` reads them.
    pub(crate) fn tokens(&self, text: &str, method: Method) -> Result<TokenList, Error> {
        let source = self.tokenizer().source(text)?;
        let Some(given) = &self.given else { return Ok(self.listen(source, method)?) };
        if let Some(misfit) = given.spans.iter().find(|span| text.get(span.range()).is_none()) {
            let message = format!(
                "a token covers the bytes {:?}, which are no part of the text",
                misfit.range()
            );
            return Err(Code::BadToken.error(message).into());
        }
        let mut list = TokenList::clone(given);
        self.tokenizer().push(
            TermId::END,
            text.len()..text.len(),
            &mut list.kinds,
            &mut list.spans,
        );
        Ok(self.listen(source.replay(list), method)?)
    }

    pub(super) fn listen(&self, source: TokenSource, method: Method) -> Result<TokenList, Halt> {
        let method = if method == Method::Recovering { method } else { self.judge() };
        let mut listener = Listener {
            parser: self,
            method,
            run: None,
            arena: Arena::default(),
            fed: 0,
            has_ended: false,
        };
        let mut halt = None;
        let list = source.record_in_context(&mut |before, token| {
            listener.admits(before, token).unwrap_or_else(|error| {
                (halt, listener.has_ended) = (Some(error), true);
                None
            })
        })?;
        halt.map_or(Ok(list), Err)
    }

    /// What the lexer did for the token that starts at `offset`.
    pub(crate) fn turn_at(&self, text: &str, offset: usize) -> Result<Option<Turn>, Halt> {
        if self.given.is_some() {
            return Ok(None);
        }
        Ok(self.listen(self.tokenizer().source_watching(text, offset)?, self.method())?.turn)
    }

    /// Spells tokens as text that this parser reads back.
    pub(crate) fn writer(&self) -> Writer<'_> {
        let read = |text: &str| {
            let source = self.tokenizer().source(text).ok()?;
            match self.grammar().cfg.lexicon.stages.listens() {
                true => self.listen(source, self.method()).ok(),
                false => source.record(usize::MAX).ok(),
            }
        };
        Writer::new(&self.grammar().cfg, self.tokenizer(), Box::new(read))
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
